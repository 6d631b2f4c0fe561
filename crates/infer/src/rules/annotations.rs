//! The type that is written after the name of a local.

use rustc_hash::FxHashMap;
use sfun_hir::{LevelId, LevelRef, LocalId, Name, Site, TypeId, TypeShape};
use sfun_lattice::{Term, Var};

use crate::Rule;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Arrow, Parts, Shape, Ty, Types};

/// Its variables are not quantified. Each stands for one type or level, which is inferred.
struct Annotation<'a> {
    owner: LocalId,
    types: FxHashMap<&'a Name, Ty>,
    levels: FxHashMap<&'a Name, Var>,
}

impl<'a> Inference<'a> {
    /// A level that is named on the whole type is applied only if `with_outer_level`.
    pub(super) fn annotation(
        &mut self,
        owner: LocalId,
        ty: TypeId,
        with_outer_level: bool,
    ) -> Outcome<Annotated> {
        let mut annotation =
            Annotation { owner, types: FxHashMap::default(), levels: FxHashMap::default() };
        let value = self.unmarked(ty, &mut annotation)?;
        let applies = |&at: &LevelId| {
            with_outer_level || matches!(self.body.levels[at], LevelRef::Variable(_))
        };
        if let Some(at) = self.body.types[ty].level.filter(applies) {
            self.mark(value.level, at, &mut annotation);
        }
        Ok(value)
    }

    fn marked(&mut self, ty: TypeId, annotation: &mut Annotation<'a>) -> Outcome<Annotated> {
        let value = self.unmarked(ty, annotation)?;
        self.body.types[ty].level.into_iter().for_each(|at| self.mark(value.level, at, annotation));
        Ok(value)
    }

    fn unmarked(&mut self, id: TypeId, annotation: &mut Annotation<'a>) -> Outcome<Annotated> {
        self.budget.spend(4)?;
        let written = &self.body.types[id].shape;
        let parts = written.parts().into_iter().map(|part| self.marked(part, annotation));
        let mut parts: Parts = parts.collect::<Outcome<_>>()?;
        let shape = match *written {
            TypeShape::Missing => return Ok(self.recovered()),
            TypeShape::Base(base) => return Ok(self.base(base)),
            TypeShape::Level => return Ok(self.annotate(Types::LEVEL)),
            TypeShape::Variable(ref name) => {
                let ty = *annotation.types.entry(name).or_insert_with(|| self.unknown().ty);
                return Ok(self.annotate(ty));
            }
            TypeShape::List(_) => Shape::List(parts[0]),
            TypeShape::Array(_) => Shape::Array(parts[0]),
            TypeShape::Split { .. } => {
                let split = self.written_split(id);
                parts.resize_with(split.parts(self.db).len(), || self.annotate(Types::LEVEL));
                self.found.types.split(split, &parts)
            }
            TypeShape::Pair(..) => Shape::Pair(parts[0], parts[1]),
            TypeShape::Data { data, .. } => self.found.types.data(data, &parts),
            TypeShape::Function { effect: written, .. } => {
                let effect = self.fresh_level();
                match written {
                    Some(at) => self.mark(effect, at, annotation),
                    None => {
                        self.make_equal(effect, self.lattice.top().into(), annotation, id.into())
                    }
                }
                Shape::Function(Arrow { parameter: parts[0], effect, result: parts[1] })
            }
        };
        Ok(self.make(shape))
    }

    fn mark(&mut self, var: Var, at: LevelId, annotation: &mut Annotation<'a>) {
        let stated = match &self.body.levels[at] {
            LevelRef::Variable(name) if !self.lattice.is_spelled_like_a_level(name) => {
                Some((*annotation.levels.entry(name).or_insert_with(|| self.fresh_level())).into())
            }
            _ => self.named_level(at).map(Term::Level),
        };
        stated.into_iter().for_each(|stated| self.make_equal(var, stated, annotation, at.into()));
    }

    fn make_equal(&mut self, var: Var, stated: Term, annotation: &Annotation<'_>, site: Site) {
        let reason = Rule::Annotated(annotation.owner).at(site);
        self.flow(stated, var, reason);
        self.flow(var, stated, reason);
    }
}
