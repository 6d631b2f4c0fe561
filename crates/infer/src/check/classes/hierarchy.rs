//! Views the type of an object as that of one of its superclasses.
//!
//! ```text
//! if c then new Circle else new Square      -- a `Shape`, if both classes extend that
//! ```
//!
//! The solver knows no subclasses, so the rules upcast a type before they relate it to another.
//!
//! **Invariant.** An upcast only selects among the level parameters. It makes no level variable and
//! no constraint, so both views of an object agree on the levels of its fields.

use sfun_hir::{Class, DataId};

use crate::check::Checker;
use crate::declared::data::data_type;
use crate::head::Slot;
use crate::solver::types::{Parts, Ty};

impl<'a> Checker<'a> {
    /// The class of `ty` and its level arguments, if `ty` is known to be the type of an object.
    pub(crate) fn class_of(&mut self, ty: Ty) -> Option<(&'a Class, Parts)> {
        let Some(Slot::Data(data, _)) = self.solver.head(ty) else { return None };
        Some((self.env.data(data).class.as_deref()?, self.solver.parts(ty)))
    }

    pub(crate) fn class_id(&mut self, ty: Ty) -> Option<DataId> {
        self.class_of(ty).map(|(class, _)| class.id)
    }

    /// The class of `ty` and then each superclass, with the level arguments that it has there.
    pub(crate) fn ancestors(
        &mut self,
        ty: Ty,
    ) -> impl Iterator<Item = (&'a Class, Parts)> + use<'a> {
        let db = self.env.db;
        std::iter::successors(self.class_of(ty), move |(class, arguments)| {
            let parent = class.parent.as_ref().filter(|_| !data_type(db, class.id).is_broken)?;
            Some((
                data_type(db, parent.class).class.as_deref()?,
                parent.arguments.iter().map(|&index| arguments[index]).collect(),
            ))
        })
    }

    /// `ty` as an object of `class`, or `None` if it neither is nor extends that class.
    pub(crate) fn upcast(&mut self, ty: Ty, class: DataId) -> Option<Ty> {
        let (steps, (_, arguments)) =
            self.ancestors(ty).enumerate().find(|(_, (ancestor, _))| ancestor.id == class)?;
        let head = Slot::Data(class, arguments.len() as u16);
        Some(if steps == 0 { ty } else { self.solver.make_type(head, &arguments) })
    }

    /// `ty`, upcast to the nearest class that it shares with `other` if there is one.
    pub(crate) fn wide_enough(&mut self, ty: Ty, other: Ty) -> Ty {
        let others = Vec::from_iter(self.ancestors(other).map(|(class, _)| class.id));
        let shared =
            self.ancestors(ty).map(|(class, _)| class.id).find(|class| others.contains(class));
        shared.and_then(|class| self.upcast(ty, class)).unwrap_or(ty)
    }
}
