//! Checks the type that a certificate gives a local against the local's annotation.

use rustc_hash::FxHashMap;
use sfun_hir::{LevelId, LevelRef, LocalId, Name, TypeId, TypeShape};
use sfun_levels::Variance;

use crate::checker::{BROKEN, Checker, Outcome};
use crate::terms::{Role, Term};
use crate::types::{Annotated, Ty};

/// What each variable of an annotation stands for, as settled by its first occurrence.
#[derive(Default)]
struct Met<'a> {
    types: FxHashMap<&'a Name, Ty>,
    levels: FxHashMap<&'a Name, Term>,
}

impl<'db> Checker<'_, 'db> {
    /// The type of `name`, which is `given` a value.
    pub(super) fn annotated(
        &mut self,
        name: LocalId,
        written: TypeId,
        given: Annotated,
    ) -> Outcome<Annotated> {
        let claimed = self.claimed(&self.claims.locals, name)?;
        self.ascribe(claimed, written, given)
    }

    pub(super) fn ascribe(
        &mut self,
        claimed: Annotated,
        written: TypeId,
        given: Annotated,
    ) -> Outcome<Annotated> {
        self.conform(claimed, written, &mut Met::default())?;
        self.world.subtype(given, claimed)?;
        Ok(claimed)
    }

    fn conform(&mut self, claimed: Annotated, written: TypeId, met: &mut Met<'db>) -> Outcome {
        let written = &self.body.types[written];
        written
            .level
            .into_iter()
            .try_for_each(|level| self.conform_level(claimed.level, Some(level), met))?;
        if let TypeShape::Variable(name) = &written.shape {
            return self.world.relate_types(
                claimed.ty,
                *met.types.entry(name).or_insert(claimed.ty),
                Variance::BOTH,
            );
        }
        let (own, stated) =
            (self.world.shape(claimed.ty).head, self.head_of(&written.shape, |_| Err(BROKEN))?);
        let head = if self.is_same_split(own, stated)? { own } else { stated };
        let mut parts = self.world.expect(claimed.ty, head)?;
        if let TypeShape::Function { effect, .. } = written.shape {
            self.conform_level(parts.remove(1).level, effect, met)?;
        }
        parts
            .into_iter()
            .zip(written.shape.parts())
            .try_for_each(|(part, ty)| self.conform(part, ty, met))
    }

    /// Requires that `claimed` equals the `written` level. `None` is the effect of a plain arrow.
    fn conform_level(
        &mut self,
        claimed: Term,
        written: Option<LevelId>,
        met: &mut Met<'db>,
    ) -> Outcome {
        let stated = match written.map(|at| (at, &self.body.levels[at])) {
            Some((_, LevelRef::Variable(name)))
                if !self.world.lattice.is_spelled_like_a_level(name) =>
            {
                *met.levels.entry(name).or_insert(claimed)
            }
            Some((at, _)) => self.world.constant(self.named_level(at)?),
            None => self.world.top(),
        };
        self.world.require(claimed, stated, Role::Value)?;
        self.world.require(stated, claimed, Role::Value)
    }
}
