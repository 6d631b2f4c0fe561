//! Looks at all that is inside a type.

use rustc_hash::FxHashSet;
use sfun_hir::{DataId, ExprId, Site};
use sfun_lattice::{Exhausted, Level, Var};

use crate::inference::{Inference, Outcome};
use crate::types::{Shape, Ty};
use crate::unify::Clash;
use crate::{Rule, TypeError};

impl Inference<'_> {
    /// `Deep ty <= bound`, where `ty` is the type of `at`. Returns whether it holds no function.
    pub(crate) fn look_inside(&mut self, at: ExprId, ty: Ty, bound: Var) -> Outcome<bool> {
        // Where the code never runs, the type must still hold no function, but nothing is limited.
        let bound = if self.context.is_ruled_out { self.fresh_level() } else { bound };
        match self.constrain_inside(at.into(), ty, bound) {
            Ok(()) => Ok(true),
            Err(Clash::Exhausted) => Err(Exhausted),
            Err(_) => {
                self.report_at(at, TypeError::HoldsFunction { at: at.into() });
                Ok(false)
            }
        }
    }

    pub(crate) fn constrain_inside(&mut self, at: Site, ty: Ty, bound: Var) -> Result<(), Clash> {
        self.walk(ty, |this, ty, mut shape| {
            match &mut shape {
                Shape::Function(_) => return Err(Clash::HoldsFunction),
                Shape::Data(data, _) => this.constrain_declared_levels(at, *data, bound)?,
                Shape::Unknown { depth, deep: deep @ None } => {
                    *deep = Some(this.found.graph.fresh(*depth));
                    this.found.types.set(ty, shape);
                }
                _ => {}
            }
            for level in this.levels_in(shape) {
                this.budget.spend(4)?;
                this.require(level, bound, Rule::Inside.at(at));
            }
            Ok(())
        })
    }

    /// The levels that the fields of `data` have whatever its arguments are.
    fn constrain_declared_levels(
        &mut self,
        at: Site,
        data: DataId,
        bound: Var,
    ) -> Result<(), Clash> {
        let data = self.data(data);
        if data.holds_function {
            return Err(Clash::HoldsFunction);
        }
        for &written in data.inside.iter().filter(|written| written.level != Level::BOTTOM) {
            self.budget.spend(8)?;
            let (held, rule) =
                (self.fresh_level(), Rule::Written(self.found.written.alloc(written)));
            self.require(written.level, held, rule.at(at));
            self.require(held, bound, Rule::Inside.at(at));
        }
        Ok(())
    }

    /// Visits `ty` and each type inside it once.
    pub(crate) fn walk<E: From<Exhausted>>(
        &mut self,
        ty: Ty,
        mut visit: impl FnMut(&mut Self, Ty, Shape) -> Result<(), E>,
    ) -> Result<(), E> {
        // Most types have no parts, and then neither of these allocates.
        let mut seen = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some(ty);
        while let Some(ty) = next.take().or_else(|| pending.pop()) {
            self.budget.spend(1)?;
            let (ty, shape) = (self.found.types.root(ty), self.found.types.shape(ty));
            match shape {
                Shape::Base(_) | Shape::Level => continue,
                Shape::Unknown { .. } => {}
                _ if !seen.insert(ty) => continue,
                Shape::List(item) => next = Some(item.ty),
                _ => pending.extend(self.found.types.parts(shape).iter().map(|part| part.ty)),
            }
            visit(self, ty, shape)?;
        }
        Ok(())
    }

    /// The levels directly inside a type.
    pub(crate) fn levels_in(&self, shape: Shape) -> impl Iterator<Item = Var> + use<> {
        let extra = match shape {
            Shape::Unknown { deep, .. } => deep,
            Shape::Function(arrow) => Some(arrow.effect),
            _ => None,
        };
        self.found.types.parts(shape).into_iter().map(|part| part.level).chain(extra)
    }
}
