//! Looks up the fields and methods of a class, along its chain of parents.

use sfun_hir::{Class, DataId, Db, Method, Name};

use crate::declared::data::data_type;

#[derive(Clone, Copy)]
pub enum Member<'a> {
    /// Its place among those of the class that declares it.
    Field(usize),
    Method(&'a Method),
}

/// With the nearest class that declares it.
pub fn member_of<'a>(
    db: &'a dyn Db,
    mut class: DataId,
    name: &Name,
) -> Option<(DataId, Member<'a>)> {
    loop {
        let data = Some(data_type(db, class)).filter(|it| !it.is_broken)?;
        let own = data.class.as_deref()?;
        if let Some(member) = data
            .field_named(name)
            .map(Member::Field)
            .or_else(|| own.method(name).map(Member::Method))
        {
            return Some((class, member));
        }
        class = own.parent.as_ref()?.class;
    }
}

/// The nearest one of its name that `class` inherits, with the class that declares it.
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
