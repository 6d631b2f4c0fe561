//! Looks up the fields and methods of a class, along its chain of parents.
//!
//! ```text
//! class A { var n :: Int = 0   method get () :: Int = self.n }
//! class B extends A { method get () :: Int = 1 }
//! ```
//!
//! In `B`, the name `n` means the field of `A`, and `get` means the method of `B`, which replaces
//! that of `A`.

use sfun_hir::{Class, DataId, Db, Method, Name};

use crate::declared::data::data_type;

#[derive(Clone, Copy)]
pub enum Member<'a> {
    /// The field's index among the fields of the class that declares it.
    Field(usize),
    Method(&'a Method),
}

/// The member `name` of `class`, with the nearest class that declares it. The search gives `None`
/// at a class whose declaration has an error.
pub fn member_of<'a>(
    db: &'a dyn Db,
    mut class: DataId,
    name: &Name,
) -> Option<(DataId, Member<'a>)> {
    loop {
        let data = Some(data_type(db, class)).filter(|data| !data.is_broken)?;
        let declared = data.class.as_deref()?;
        if let Some(member) = data
            .field_named(name)
            .map(Member::Field)
            .or_else(|| declared.method(name).map(Member::Method))
        {
            return Some((class, member));
        }
        class = declared.parent.as_ref()?.class;
    }
}

/// The inherited method that `method` of `class` overrides, with the class that declares it.
pub fn replaced_method<'a>(
    db: &'a dyn Db,
    class: &Class,
    method: &Method,
) -> Option<(DataId, &'a Method)> {
    match member_of(db, class.parent.as_ref()?.class, &method.name.name)? {
        (owner, Member::Method(replaced)) => Some((owner, replaced)),
        (_, Member::Field(_)) => None,
    }
}
