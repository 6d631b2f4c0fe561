//! Turns the type that is written after a local's name into a type with level constraints.
//!
//! ```text
//! let xs :: List Int^High = [1] in xs       -- the items are exactly High; the list's level is inferred
//! ```
//!
//! **Invariant.** A written level is an equation, with a constraint each way. A level that is left
//! out is a fresh variable, except that a plain arrow means a function that writes nothing.

use rustc_hash::FxHashMap;
use sfun_hir::{LevelId, LevelRef, LocalId, Name, Site, TypeId, TypeShape};
use sfun_lattice::{Term, Var};

use crate::Outcome;
use crate::check::Checker;
use crate::head::Slot;
use crate::result::reason::Rule;
use crate::solver::types::{Annotated, Arrow, Parts, Ty, Types};

/// The variables of one annotation. Unlike those of a signature they are not quantified: each
/// stands for one type or level, which is inferred.
struct Annotation<'a> {
    owner: LocalId,
    types: FxHashMap<&'a Name, Ty>,
    levels: FxHashMap<&'a Name, Var>,
}

impl<'a> Checker<'a> {
    /// [T-Annotation]. A level that is named on the whole type, as in `Int^High`, is applied only
    /// if `with_outer_level`. A `var` applies that level itself, at each read and write.
    pub(super) fn annotation(
        &mut self,
        owner: LocalId,
        ty: TypeId,
        with_outer_level: bool,
    ) -> Outcome<Annotated> {
        let mut annotation =
            Annotation { owner, types: FxHashMap::default(), levels: FxHashMap::default() };
        let value = self.without_outer_level(ty, &mut annotation)?;
        let applies = |&at: &LevelId| {
            with_outer_level || matches!(self.env.body.levels[at], LevelRef::Variable(_))
        };
        if let Some(at) = self.env.body.types[ty].level.filter(applies) {
            self.mark(value.level, at, &mut annotation);
        }
        Ok(value)
    }

    /// The written type `ty`, with all its levels.
    fn written_type(&mut self, ty: TypeId, annotation: &mut Annotation<'a>) -> Outcome<Annotated> {
        let value = self.without_outer_level(ty, annotation)?;
        if let Some(at) = self.env.body.types[ty].level {
            self.mark(value.level, at, annotation);
        }
        Ok(value)
    }

    /// The written type `id`, with the levels inside it but a fresh outer level.
    fn without_outer_level(
        &mut self,
        id: TypeId,
        annotation: &mut Annotation<'a>,
    ) -> Outcome<Annotated> {
        self.solver.spend(4)?;
        let written = &self.env.body.types[id].shape;
        let parts = written.parts().into_iter().map(|part| self.written_type(part, annotation));
        let mut parts: Parts = parts.collect::<Outcome<_>>()?;
        let head = match *written {
            TypeShape::Missing => return Ok(self.recovered()),
            TypeShape::Base(base) => return Ok(self.solver.base(base)),
            TypeShape::Level => return Ok(self.solver.annotate(Types::LEVEL)),
            TypeShape::Variable(ref name) => {
                let ty = *annotation.types.entry(name).or_insert_with(|| self.solver.unknown().ty);
                return Ok(self.solver.annotate(ty));
            }
            TypeShape::List(_) => Slot::List,
            TypeShape::Array(_) => Slot::Array,
            TypeShape::Split { .. } => {
                let split = self.proofs.written_split(self.env, id);
                parts.resize_with(split.parts(self.env.db).len(), || {
                    self.solver.annotate(Types::LEVEL)
                });
                Slot::Split(split, parts.len() as u16)
            }
            TypeShape::Pair(..) => Slot::Pair,
            TypeShape::Data { data, .. } => Slot::Data(data, parts.len() as u16),
            TypeShape::Function { effect: written, .. } => {
                let effect = self.solver.fresh_level();
                match written {
                    Some(at) => self.mark(effect, at, annotation),
                    None => self.make_equal(
                        effect,
                        self.env.lattice.top().into(),
                        annotation,
                        id.into(),
                    ),
                }
                return Ok(self.solver.function(Arrow {
                    parameter: parts[0],
                    effect,
                    result: parts[1],
                }));
            }
        };
        Ok(self.solver.make(head, &parts))
    }

    /// Makes `var` equal to the level that is written `at`.
    fn mark(&mut self, var: Var, at: LevelId, annotation: &mut Annotation<'a>) {
        let stated = match &self.env.body.levels[at] {
            LevelRef::Variable(name) if !self.env.lattice.is_spelled_like_a_level(name) => Some(
                (*annotation.levels.entry(name).or_insert_with(|| self.solver.fresh_level()))
                    .into(),
            ),
            // `Int^high` comes here too, and is reported as an unknown level.
            _ => self.named_level(at).map(Term::Level),
        };
        if let Some(stated) = stated {
            self.make_equal(var, stated, annotation, at.into());
        }
    }

    fn make_equal(&mut self, var: Var, stated: Term, annotation: &Annotation<'_>, site: Site) {
        let reason = Rule::Annotated(annotation.owner).at(site);
        self.flow(stated, var, reason);
        self.flow(var, stated, reason);
    }
}
