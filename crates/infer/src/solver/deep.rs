//! `Deep t <= l`: every level inside the type `t` is at most `l`, and `t` holds no function.
//!
//! `print`, `show` and `==` look at all of a value, whatever its type:
//!
//! ```text
//! same x y = x == y        -- Deep a <= l => a^l -> a^l -> Bool^l
//! ```
//!
//! Where the type is known, its levels are constrained at once. An unknown keeps the bound instead,
//! which is applied when its shape becomes known.
//!
//! **Invariant.** Either all unknowns of a family have a bound, or none has. The bound of a subtype
//! flows to that of its supertype, so a scheme's summary says what looks inside each of its
//! variables.

use rustc_hash::FxHashSet;
use sfun_hir::{DataId, Site};
use sfun_lattice::{Exhausted, Level, Var};

use super::Solver;
use super::links::End;
use super::subtyping::Clash;
use super::types::{Shape, Ty, Types, Unknown};
use crate::Outcome;
use crate::head::Slot;
use crate::result::reason::Rule;

impl Solver<'_> {
    /// [T-Deep]
    pub(crate) fn constrain_inside(&mut self, ty: Ty, bound: Var, at: Site) -> Result<(), Clash> {
        self.walk(ty, |solver, ty, shape| {
            let Shape::Known { head, .. } = shape else {
                let inside = solver.deep_bound(ty)?;
                solver.graph.constrain(inside, bound, Rule::Inside.at(at));
                return Ok(());
            };
            solver.refuse_function(head)?;
            if let Slot::Data(data, _) = head {
                solver.constrain_declared_levels(data, bound, at)?;
            }
            for level in solver.types.levels_in(shape) {
                solver.budget.spend(4)?;
                solver.graph.constrain(level, bound, Rule::Inside.at(at));
            }
            Ok(())
        })
    }

    /// Fails if a value of the type `ty` can hold a function.
    pub(super) fn refuse_functions(&mut self, ty: Ty) -> Result<(), Clash> {
        self.walk(ty, |solver, _, shape| {
            shape.head().map_or(Ok(()), |head| solver.refuse_function(head))
        })
    }

    fn refuse_function(&self, head: Slot) -> Result<(), Clash> {
        match head {
            Slot::Function => Err(Clash::HoldsFunction),
            Slot::Data(data, _) if self.data(data).holds_function => Err(Clash::HoldsFunction),
            _ => Ok(()),
        }
    }

    /// The bound on all levels inside the unknown `ty`. If it has none yet, its whole family gets
    /// some.
    pub(super) fn deep_bound(&mut self, ty: Ty) -> Outcome<Var> {
        let mut pending = Vec::new();
        let bound = self.own_deep_bound(ty, &mut pending);
        while let Some(end) = pending.pop() {
            self.budget.spend(1)?;
            let link = self.types.links().link(end);
            let (ends, meeting) = ([link.actual, link.expected], link.meeting);
            let [actual, expected] = ends.map(|ty| self.own_deep_bound(ty, &mut pending));
            // Each link comes up twice, once from each of its unknowns.
            if end.is_of_actual() {
                self.relate_levels(actual, expected, meeting)?;
            }
        }
        Ok(bound)
    }

    /// The bound of the unknown `ty` alone. If that is new, the links of `ty` are added to
    /// `pending`.
    fn own_deep_bound(&mut self, ty: Ty, pending: &mut Vec<End>) -> Var {
        let Shape::Unknown(unknown) = self.types.shape(ty) else {
            unreachable!("a family is all known or all unknown")
        };
        unknown.deep.unwrap_or_else(|| {
            let bound = self.graph.fresh(unknown.depth);
            self.types.set(ty, Shape::Unknown(Unknown { deep: Some(bound), ..unknown }));
            pending.extend(self.types.links().ends(unknown.links));
            bound
        })
    }

    /// The levels that the fields of `data` have whatever its arguments are, as in
    /// `type Card = { pin :: Int^High }`.
    fn constrain_declared_levels(&mut self, data: DataId, bound: Var, at: Site) -> Outcome<()> {
        let data = self.data(data);
        for &written in data.inside.iter().filter(|written| written.level != Level::BOTTOM) {
            self.budget.spend(8)?;
            // A variable in between lets the trace show both the declaration and the look inside.
            let (held, rule) = (self.fresh_level(), self.rule_for(written));
            self.constrain(written.level, held, rule.at(at));
            self.constrain(held, bound, Rule::Inside.at(at));
        }
        Ok(())
    }

    /// Adds all levels inside `ty` to `levels`, and all its unknowns to `unknowns`. The `Deep`
    /// bound of an unknown is no level of a value, and is left out.
    pub(crate) fn gather_inside(
        &mut self,
        ty: Ty,
        levels: &mut FxHashSet<Var>,
        unknowns: &mut FxHashSet<Ty>,
    ) -> Outcome<()> {
        self.walk(ty, |solver, ty, shape| {
            match shape {
                Shape::Known { .. } => levels.extend(solver.types.levels_in(shape)),
                Shape::Unknown(_) => _ = unknowns.insert(ty),
            }
            Ok(())
        })
    }

    /// Visits the root of `ty` and of each type inside it, leaving out those that hold no level. A
    /// part that is shared is entered only once.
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
