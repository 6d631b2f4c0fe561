//! The built-in functions. One type settles each instance: that of the result for those that make
//! a list or an array, and otherwise that of the parameter.

use sfun_hir::{BaseType, Builtin};

use crate::checker::{Checker, Outcome};
use crate::terms::{Role, Term};
use crate::types::{Annotated, Head, MISMATCH};

/// Whether the argument's type settles the instance, so that a call needs no entry in a
/// certificate.
pub fn follows_from_argument(builtin: Builtin) -> bool {
    !matches!(builtin, Builtin::Nil | Builtin::Cons | Builtin::Array)
}

impl Checker<'_, '_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, given: Annotated) -> Outcome<Annotated> {
        let world = &mut *self.world;
        let [int, truth, text] =
            [BaseType::Int, BaseType::Bool, BaseType::String].map(|base| world.base(base).ty);
        let result = match builtin {
            Builtin::Nil => return world.expect(given.ty, Head::List).map(|_| given),
            Builtin::Cons => {
                let (item, partial) =
                    (world.expect(given.ty, Head::List)?[0], world.pure(given, given));
                return Ok(world.pure(item, partial));
            }
            Builtin::Array => {
                let cell = world.expect(given.ty, Head::Array)?[0];
                let partial = world.pure(cell, given);
                self.cells.push(cell);
                return Ok(world.pure(int.at(given.level), partial));
            }
            Builtin::Print => {
                let inside = world.inside(given.ty)?;
                [given.level, inside]
                    .into_iter()
                    .try_for_each(|level| world.require(level, Term::BOTTOM, Role::Value))?;
                return Ok(world.function(given, Term::BOTTOM, given));
            }
            Builtin::Fst => world.expect(given.ty, Head::Pair)?[0],
            Builtin::Snd => world.expect(given.ty, Head::Pair)?[1],
            Builtin::Hd => world.expect(given.ty, Head::List)?[0],
            Builtin::Tl => world.expect(given.ty, Head::List).map(|_| given)?,
            Builtin::Null => world.expect(given.ty, Head::List).map(|_| truth.at(Term::BOTTOM))?,
            Builtin::Size if world.shape(given.ty).head.is_array() => int.at(Term::BOTTOM),
            Builtin::Size => return Err(MISMATCH),
            Builtin::Show => text.at(world.inside(given.ty)?),
            Builtin::CodePoints => {
                world.expect(given.ty, Head::Base(BaseType::String))?;
                world.make(Head::List, &[int.at(given.level)])
            }
            Builtin::FromCodePoints => {
                let code = world.expect(given.ty, Head::List)?[0];
                world.expect(code.ty, Head::Base(BaseType::Int)).map(|_| text.at(code.level))?
            }
        };
        let result = world.raised(result, &[given.level])?;
        Ok(world.pure(given, result))
    }
}
