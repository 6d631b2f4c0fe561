//! `Deep t <= l`: every level inside the type `t` is at most `l`, and `t` holds no function.
//!
//! `print`, `show` and `==` look at all of a value, whatever its type:
//!
//! ```text
//! same x y = x == y        -- Deep a <= l => a^l -> a^l -> Bool^l
//! ```
//!
//! Where the type is known, its levels are constrained at once. An unknown keeps the bound instead,
//! and unification applies it when the unknown is solved.

use rustc_hash::FxHashSet;
use sfun_hir::{DataId, Site};
use sfun_lattice::{Exhausted, Level, Var};

use super::Solver;
use super::types::{Shape, Ty, Types};
use super::unify::Clash;
use crate::Outcome;
use crate::head::Slot;
use crate::result::reason::Rule;

impl Solver<'_> {
    /// [T-Deep]
    pub(crate) fn constrain_inside(&mut self, ty: Ty, bound: Var, at: Site) -> Result<(), Clash> {
        self.walk(ty, |solver, ty, mut shape| {
            match shape {
                Shape::Known { head: Slot::Function, .. } => return Err(Clash::HoldsFunction),
                Shape::Known { head: Slot::Data(data, _), .. } => {
                    solver.constrain_declared_levels(data, bound, at)?;
                }
                Shape::Unknown { depth, deep: None } => {
                    shape = Shape::Unknown { depth, deep: Some(solver.graph.fresh(depth)) };
                    solver.types.set(ty, shape);
                }
                Shape::Known { .. } | Shape::Unknown { .. } => {}
            }
            for level in solver.types.levels_in(shape) {
                solver.budget.spend(4)?;
                solver.graph.constrain(level, bound, Rule::Inside.at(at));
            }
            Ok(())
        })
    }

    /// The levels that the fields of `data` have whatever its arguments are, as in
    /// `type Card = { pin :: Int^High }`.
    fn constrain_declared_levels(
        &mut self,
        data: DataId,
        bound: Var,
        at: Site,
    ) -> Result<(), Clash> {
        let data = self.data(data);
        if data.holds_function {
            return Err(Clash::HoldsFunction);
        }
        for &written in data.inside.iter().filter(|written| written.level != Level::BOTTOM) {
            self.budget.spend(8)?;
            // A variable in between lets the trace show both the declaration and the look inside.
            let (held, rule) = (self.fresh_level(), self.rule_for(written));
            self.constrain(written.level, held, rule.at(at));
            self.constrain(held, bound, Rule::Inside.at(at));
        }
        Ok(())
    }

    /// Adds all levels inside `ty` to `levels`, and all its unknowns to `unknowns`.
    pub(crate) fn gather_inside(
        &mut self,
        ty: Ty,
        levels: &mut FxHashSet<Var>,
        unknowns: &mut FxHashSet<Ty>,
    ) -> Outcome<()> {
        self.walk(ty, |solver, ty, shape| {
            levels.extend(solver.types.levels_in(shape));
            if let Shape::Unknown { .. } = shape {
                unknowns.insert(ty);
            }
            Ok(())
        })
    }

    /// Visits the root of `ty` and of each type inside it, leaving out those that hold no level. A part
    /// that is shared is entered only once.
    pub(super) fn walk<E: From<Exhausted>>(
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
            let (root, shape) = self.types.root_and_shape(ty);
            match shape.head() {
                None => {}
                Some(Slot::Base(_) | Slot::Level) => continue,
                Some(_) if !seen.insert(root) => continue,
                Some(_) => {
                    for part in
                        self.types.parts(shape).iter().filter(|part| part.ty != Types::EFFECT)
                    {
                        pending.extend(next.replace(part.ty));
                    }
                }
            }
            visit(self, root, shape)?;
        }
        Ok(())
    }
}
