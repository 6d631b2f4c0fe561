//! Keeps state monomorphic, with imperative type variables, and levels treated likewise.
//!
//! Inference lists the *cells* that it meets: arrays and captured variables that may be made. If
//! evaluating a binding can make them, their variables are not generalised. If it only makes a
//! function that can, the scheme says which of its variables they reach, for each use to list again.

use la_arena::RawIdx;
use rustc_hash::FxHashSet;
use sfun_hir::{Expr, ExprId, LocalId};
use sfun_lattice::{Level, Ranges, Region, Var};

use crate::analysis::LocalType;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Flat, Shape, Ty};
use crate::variance::Variance;
use crate::{Generalised, GeneralisedId, Rule, Slot};

/// Something that state can reach.
#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Level(Var),
    /// An input of a scheme that flows into a cell. As with a type variable, all that it is used
    /// for counts as state.
    Entry(Var),
    /// With all that is inside it.
    Type(Ty),
}

/// All that some cells reach, as far as it is known.
#[derive(Debug, Default)]
pub(crate) struct Reached {
    pub(crate) levels: FxHashSet<Var>,
    /// Those of `levels` that only lead to cells.
    pub(crate) entries: FxHashSet<Var>,
    pub(crate) unknowns: FxHashSet<Ty>,
}

impl Inference<'_> {
    pub(crate) fn add_cell(&mut self, contents: Annotated) {
        self.cells.extend([Cell::Level(contents.level), Cell::Type(contents.ty)]);
    }

    /// What a local function takes from its environment and stores.
    pub(crate) fn list_captured_entries(&mut self, function: GeneralisedId) {
        let Generalised { scheme, ports, .. } = &self.found.generalised[function];
        let captured = scheme.mutable_inputs().into_iter().filter(|&it| it >= scheme.slots.len());
        self.cells.extend(captured.map(|port| Cell::Entry(ports[port])));
    }

    /// What the cells since the `first` reach.
    pub(crate) fn reached_by_cells(&mut self, first: usize) -> Outcome<Reached> {
        let mut reached = Reached::default();
        for index in first..self.cells.len() {
            self.budget.spend(1)?;
            match self.cells[index] {
                Cell::Level(level) => _ = reached.levels.insert(level),
                Cell::Entry(level) => _ = reached.entries.insert(level),
                Cell::Type(ty) => self.walk(ty, |this, ty, shape| {
                    reached.levels.extend(this.levels_in(shape));
                    reached.unknowns.extend(matches!(shape, Shape::Unknown { .. }).then_some(ty));
                    Outcome::Ok(())
                })?,
            }
        }
        reached.entries.retain(|&entry| reached.levels.insert(entry));
        Ok(reached)
    }

    /// Hands the variables that the cells reach to the environment of the current binding.
    pub(crate) fn keep_monomorphic(&mut self, reached: &Reached) {
        let outer = self.depth - 1;
        reached.levels.iter().for_each(|&level| self.found.graph.expose(level, outer));
        for &ty in &reached.unknowns {
            if let Shape::Unknown { depth, deep } = self.found.types.shape(ty) {
                self.found.types.set(ty, Shape::Unknown { depth: depth.min(outer), deep });
            }
        }
    }

    /// A top-level name has no environment to share with. So each of `levels` is fixed at the
    /// least that it can be, if each of the `given` levels flows to its variable.
    pub(crate) fn fix_levels(
        &mut self,
        name: LocalId,
        levels: impl IntoIterator<Item = Var>,
        given: &[(Level, Var)],
        region: &Region,
    ) {
        let mut levels = Vec::from_iter(levels);
        if levels.is_empty() {
            return;
        }
        let without = Ranges::solve(&self.found.graph, region, self.lattice);
        let ranges = Ranges::solve_given(&self.found.graph, region, self.lattice, given);
        levels.sort_unstable();
        levels.dedup();
        self.found.fixed.extend(&levels);
        self.found.fixed.sort_unstable();
        for var in levels {
            let least = ranges.lower(var);
            if least != without.lower(var) {
                self.flow(least, var, Rule::Fixed.at(name));
            }
            // A limit that is there already says better where it comes from.
            if !self.lattice.leq(without.upper(var), least) {
                self.flow(var, least, Rule::Fixed.at(name));
            }
        }
    }

    /// Once the cells are fixed, so is each of their `entries` that a user of the name can reach:
    /// at the level of those cells.
    pub(crate) fn fix_entries(
        &mut self,
        name: LocalId,
        own: &Flat,
        cells: &Reached,
        region: &Region,
    ) {
        if cells.entries.is_empty() {
            return;
        }
        let inputs = own.levels.iter().zip(self.variances(&own.slots)).filter(|it| it.1.takes);
        let open = self.found.graph.descendants(inputs.map(|it| *it.0));
        let ranges = Ranges::solve(&self.found.graph, region, self.lattice);
        let mut entries = Vec::from_iter(cells.entries.intersection(&open).copied());
        entries.sort_unstable();
        for var in
            entries.into_iter().filter(|&it| !self.lattice.leq(ranges.upper(it), ranges.lower(it)))
        {
            self.flow(ranges.upper(var), var, Rule::Fixed.at(name));
        }
    }

    /// The slots in the arrays that a value of this type gives out: in those that it has already,
    /// and in those that a call of it may make.
    pub(crate) fn in_arrays(&self, slots: &[Slot]) -> [Vec<usize>; 2] {
        let mut found = [Vec::new(), Vec::new()];
        if !slots.iter().any(|slot| slot.may_be_invariant()) {
            return found;
        }
        let variances = self.variances(slots);
        // For each slot still to come: whether it is in such an array, and whether in a function.
        let mut pending = vec![(false, false)];
        for (index, slot) in slots.iter().enumerate() {
            let Some((in_array, in_function)) = pending.pop() else { break };
            found[usize::from(in_function)].extend(in_array.then_some(index));
            let is_given = variances[index].gives;
            match *slot {
                array @ (Slot::Array | Slot::Split(..)) => {
                    pending.extend(vec![(in_array || is_given, in_function); array.arity()])
                }
                Slot::Function => pending.extend([(in_array, in_function || !in_array); 3]),
                Slot::Data(data, _) => {
                    let data = self.data(data);
                    let is_held =
                        |&it: &Variance| data.holds_array && is_given && it == Variance::BOTH;
                    let in_function =
                        in_function || !in_array && data.holds_array && !data.has_array;
                    pending.extend(
                        data.variances
                            .iter()
                            .rev()
                            .map(|it| (in_array || is_held(it), in_function)),
                    );
                }
                other => pending.extend(vec![(in_array, in_function); other.arity()]),
            }
        }
        found
    }

    /// Whether `id`, or a call of it if it is a function, can give anyone a way to use its cells
    /// afterwards: an array or a function, in its result or by way of a parameter or a name from outside.
    /// An unknown may yet become one, unless it `is_generalised` next.
    pub(crate) fn lets_cells_out(
        &mut self,
        id: ExprId,
        parameters: &[Ty],
        result: Ty,
        is_generalised: bool,
    ) -> Outcome<bool> {
        let mut pending = vec![(result, Variance::GIVES)];
        pending.extend(parameters.iter().map(|&parameter| (parameter, Variance::TAKES)));
        pending.extend(self.used_from_outside(id)?);
        let mut seen = FxHashSet::default();
        while let Some((ty, variance)) = pending.pop() {
            self.budget.spend(1)?;
            if !seen.insert((self.found.types.root(ty), variance)) {
                continue;
            }
            let shape = self.found.types.shape(ty);
            let inner = match shape {
                Shape::Function(_) | Shape::Array(_) | Shape::Split(..) if variance.gives => {
                    return Ok(true);
                }
                Shape::Unknown { depth, .. } if !is_generalised || depth < self.depth => {
                    return Ok(true);
                }
                Shape::Function(_) => &[Variance::TAKES, Variance::GIVES][..],
                Shape::Array(_) | Shape::Split(..) => &[Variance::BOTH],
                Shape::Data(data, _) => match self.data(data) {
                    data if data.holds_function || data.holds_array && variance.gives => {
                        return Ok(true);
                    }
                    data if data.holds_array => &vec![Variance::BOTH; data.variances.len()],
                    data => &data.variances,
                },
                _ => &[Variance::GIVES; 2],
            };
            let parts = self.found.types.parts(shape).into_iter().zip(inner);
            pending.extend(parts.map(|(part, &inner)| (part.ty, variance.around(inner))));
        }
        Ok(false)
    }

    /// The type of each use, in the function `id`, of a local that is bound outside it.
    fn used_from_outside(&mut self, id: ExprId) -> Outcome<Vec<(Ty, Variance)>> {
        let Expr::Lambda { first_local, .. } = self.body.exprs[id] else { return Ok(Vec::new()) };
        let inside = self.body.first_part(id).into_raw().into_u32()..id.into_raw().into_u32();
        self.budget.spend(inside.len() / 4)?;
        let uses = inside.map(|it| ExprId::from_raw(RawIdx::from(it))).filter_map(|used| {
            let Expr::Local(local) = self.body.exprs[used] else { return None };
            let is_variable = matches!(self.found.locals.get(local), Some(LocalType::Variable(_)));
            let variance = if is_variable { Variance::BOTH } else { Variance::TAKES };
            Some((self.found.exprs.get(used).filter(|_| local < first_local)?.ty, variance))
        });
        Ok(uses.collect())
    }
}
