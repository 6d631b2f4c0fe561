//! Chooses the type variables of a scheme, where subtyping has left several unknowns of one shape.
//!
//! ```text
//! orElse c x y = (if c then x else y, x)
//! ```
//!
//! The type has three linked unknowns: those of `x`, of `y` and of the `if`. As with levels, all
//! that a user must know is which unknowns that take reach which unknowns that give. Two unknowns
//! become one variable wherever that adds no such *flow*. Here `y` and the `if` do, and the result
//! is `a <= b => Bool -> a -> b -> (b, a)`. Most schemes end with one variable for each shape, and
//! then they are instantiated as cheaply as in Hindley–Milner.
//!
//! **Invariant.** Each source of a variable has a flow to each of its targets. So no chain of `<=`
//! between variables implies a flow that the definition lacks.

use rustc_hash::FxHashSet;
use sfun_lattice::{Lattice, Level, Summary, Variance};
use smallvec::SmallVec;

use super::form::Related;
use crate::Outcome;
use crate::control::cells::MutableParts;
use crate::head::{Slot, number};
use crate::solver::Solver;
use crate::solver::relation::Relation;
use crate::solver::types::{Flat, Shape, Ty, Unknown};

/// An unknown in the type that is generalised, and which the binding owns.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Occurrence {
    pub(crate) ty: Ty,
    /// What it was when it was generalised. If the environment shares its shape, it may be solved
    /// later.
    pub(crate) unknown: Unknown,
    /// That of all its places in the type together.
    pub(crate) variance: Variance,
    /// The variable that it has become, or the type of the environment that stands in for it.
    pub(crate) slot: Slot,
    /// Whether a cell can hold a value of its shape.
    pub(crate) is_mutable: bool,
}

/// What each occurrence's `Deep` bound flows to: its port in the summary, if it has one.
pub(super) struct Inspection {
    pub(super) summary: Summary,
    pub(super) ports: Vec<Option<u32>>,
}

/// One end of a flow: the index of an occurrence, or of a captured type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Own(usize),
    Captured(u32),
}

type Ends = SmallVec<[End; 4]>;

/// Some occurrences of one family that share a variable.
struct Variable {
    family: Ty,
    members: SmallVec<[usize; 4]>,
    /// What reaches a member, and what a member reaches.
    sources: Ends,
    targets: Ends,
}

/// The flows between the occurrences of one type.
pub(super) struct Flows<'o> {
    occurrences: &'o mut [Occurrence],
    /// Sorted pairs of a source and a target.
    pairs: Vec<(End, End)>,
    /// For each family whose shape the environment shares, one captured type of that family.
    anchors: Vec<(Ty, u32)>,
    /// All unknowns of those families that the binding owns, in its type or not.
    pub(super) open: FxHashSet<Ty>,
}

impl<'o> Flows<'o> {
    /// Adds the types of the environment that the occurrences are related to to `captured`.
    pub(super) fn find(
        solver: &mut Solver<'_>,
        occurrences: &'o mut [Occurrence],
        captured: &mut Vec<Ty>,
    ) -> Outcome<Flows<'o>> {
        let (mut pairs, mut anchors, mut open) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (index, occurrence) in occurrences.iter().enumerate() {
            let Occurrence { ty, unknown, variance, .. } = *occurrence;
            let is_open = solver.is_shape_captured(unknown);
            if variance.takes {
                let (own, outside) = reach(solver, ty, Relation::is_subtyping)?;
                solver.spend(own.len() * occurrences.len() / 8)?;
                let is_reached =
                    |other: &Occurrence| other.variance.gives && own.contains(&other.ty);
                let reached =
                    (0..occurrences.len()).filter(|&other| is_reached(&occurrences[other]));
                let outside = capture(solver, outside, captured)?;
                pairs.extend(reached.map(End::Own).chain(outside).map(|to| (End::Own(index), to)));
            }
            if variance.gives && is_open {
                let (_, outside) =
                    reach(solver, ty, |relation| relation.converse().is_subtyping())?;
                let outside = capture(solver, outside, captured)?;
                pairs.extend(outside.into_iter().map(|from| (from, End::Own(index))));
            }
            // Two occurrences of one family may be connected only through the environment.
            if is_open && !open.contains(&ty) {
                let (own, outside) = reach(solver, ty, |_| true)?;
                open.extend(own);
                let family = solver.family(ty);
                if anchors.iter().all(|&(known, _)| known != family) {
                    anchors
                        .extend(outside.first().map(|&anchor| (family, number(captured, anchor))));
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(Flows { occurrences, pairs, anchors, open })
    }

    /// Gives each occurrence its variable, renumbers the slots of `flat`, and returns how the
    /// variables are related. Without `may_share`, each occurrence stays a variable of its own.
    pub(super) fn choose_variables(
        &mut self,
        solver: &mut Solver<'_>,
        flat: &mut Flat,
        inspection: Option<&Inspection>,
        may_share: bool,
    ) -> Outcome<Vec<Related>> {
        let mut variables: Vec<Variable> = Vec::new();
        for index in 0..self.occurrences.len() {
            solver.spend(1 + self.pairs.len() / 4)?;
            let alone = self.variable_of(solver, index);
            let mut shared = None;
            for other in
                variables.iter_mut().filter(|other| may_share && other.family == alone.family)
            {
                solver.spend(
                    alone.sources.len() * other.targets.len()
                        + other.sources.len() * alone.targets.len(),
                )?;
                if self.may_feed(&alone, other, inspection, solver.lattice())
                    && self.may_feed(other, &alone, inspection, solver.lattice())
                {
                    shared = Some(other);
                    break;
                }
            }
            match shared {
                Some(other) => other.take_in(alone),
                None => variables.push(alone),
            }
        }

        let mut related = Vec::new();
        let mut first_of_family: Vec<(Ty, Slot)> =
            self.anchors.iter().map(|&(family, anchor)| (family, Slot::Captured(anchor))).collect();
        let mut count = 0;
        for variable in &variables {
            let slot = self.stand_in(variable).unwrap_or_else(|| {
                let slot = Slot::Variable(count);
                count += 1;
                match first_of_family.iter().find(|(family, _)| *family == variable.family) {
                    Some(&(_, first)) => related.push((slot, Relation::Alike, first)),
                    None => first_of_family.push((variable.family, slot)),
                }
                slot
            });
            variable.members.iter().for_each(|&member| self.occurrences[member].slot = slot);
        }
        for slot in &mut flat.slots {
            if let Slot::Variable(occurrence) = *slot {
                *slot = self.occurrences[occurrence as usize].slot;
            }
        }
        related.extend(self.order());
        Ok(related)
    }

    /// The flows as `<=` between the variables that have been chosen, in a canonical order.
    fn order(&self) -> impl Iterator<Item = Related> {
        let key = |end: End| match end {
            End::Own(index) if let Slot::Variable(number) = self.occurrences[index].slot => {
                End::Own(number as usize)
            }
            End::Own(index) if let Slot::Captured(number) = self.occurrences[index].slot => {
                End::Captured(number)
            }
            other => other,
        };
        let pairs = self.pairs.iter().map(|&(from, to)| (key(from), key(to)));
        let mut pairs = Vec::from_iter(pairs.filter(|(from, to)| from != to));
        pairs.sort_unstable();
        pairs.dedup();
        let slot = |end: End| match end {
            End::Own(number) => Slot::Variable(number as u32),
            End::Captured(number) => Slot::Captured(number),
        };
        pairs.into_iter().map(move |(from, to)| (slot(from), Relation::Subtype, slot(to)))
    }

    fn variable_of(&self, solver: &mut Solver<'_>, index: usize) -> Variable {
        let (Occurrence { ty, variance, .. }, own) = (self.occurrences[index], End::Own(index));
        let mut sources = Ends::from_iter(variance.takes.then_some(own));
        let mut targets = Ends::from_iter(variance.gives.then_some(own));
        for &(from, to) in self.pairs.iter().filter(|(from, to)| from != to) {
            sources.extend((to == own).then_some(from));
            targets.extend((from == own).then_some(to));
        }
        Variable {
            family: solver.family(ty),
            members: [index].into_iter().collect(),
            sources,
            targets,
        }
    }

    /// Whether all that reaches `giver` may also go wherever `taker` goes.
    fn may_feed(
        &self,
        giver: &Variable,
        taker: &Variable,
        inspection: Option<&Inspection>,
        lattice: &Lattice,
    ) -> bool {
        let port = |end: End| match end {
            End::Own(index) => inspection?.ports[index],
            End::Captured(_) => None,
        };
        giver.sources.iter().all(|&source| {
            let bound = inspection.zip(port(source)).map(|(seen, port)| seen.bound(port));
            // A value that is public throughout fits every type of its shape.
            let reaches = |&target: &End| {
                bound == Some(Level::BOTTOM) || self.pairs.binary_search(&(source, target)).is_ok()
            };
            let mut inspected = taker.members.iter().filter_map(|&member| port(End::Own(member)));
            taker.targets.iter().all(reaches)
                && inspection.is_none_or(|seen| {
                    inspected.all(|other| seen.implies(port(source), other, lattice))
                })
        })
    }

    /// The type of the environment that `variable` only hands on, or only hands values to. No cell
    /// lies in between, as `keep_open_state_monomorphic` has handed those to the environment.
    fn stand_in(&self, variable: &Variable) -> Option<Slot> {
        let members = || variable.members.iter().map(|&member| &self.occurrences[member]);
        match (&variable.sources[..], &variable.targets[..]) {
            (&[End::Captured(only)], _) => Some(Slot::Captured(only)),
            (_, &[End::Captured(only)])
                if members().all(|member| member.unknown.deep.is_none()) =>
            {
                Some(Slot::Captured(only))
            }
            _ => None,
        }
    }
}

impl Variable {
    fn take_in(&mut self, other: Variable) {
        self.members.extend(other.members);
        for (ends, more) in [(&mut self.sources, other.sources), (&mut self.targets, other.targets)]
        {
            ends.extend(more);
            ends.sort_unstable();
            ends.dedup();
        }
    }
}

impl Inspection {
    fn bound(&self, port: u32) -> Level {
        self.summary.ports[port as usize].bound
    }

    /// Whether the `Deep` constraints at `port`, where `None` has none, imply those at `other`.
    fn implies(&self, port: Option<u32>, other: u32, lattice: &Lattice) -> bool {
        let mut outputs = self.summary.flows.iter().filter(|&&(input, _)| input == other);
        lattice.leq(port.map_or(lattice.top(), |port| self.bound(port)), self.bound(other))
            && outputs.all(|&(_, output)| {
                port.is_some_and(|port| self.summary.entails(port, output, lattice))
            })
    }
}

/// Hands to the environment each family whose shape the environment shares, and which one of the
/// `cells` holds.
///
/// ```text
/// f use = let make = fn x => var c = x in (fn next => c := next, fn () => use c) in make [0]
/// ```
///
/// When `make` is generalised, nothing says yet which levels `c` has inside. They must all count as
/// state in the scheme of `f`, and they do if every use of `make` shares them.
pub(crate) fn keep_open_state_monomorphic(
    solver: &mut Solver<'_>,
    cells: &MutableParts,
) -> Outcome<()> {
    for &cell in &cells.unknowns {
        if let Shape::Unknown(unknown) = solver.shape(cell)
            && unknown.depth >= solver.depth()
            && solver.is_shape_captured(unknown)
        {
            let (own, _) = reach(solver, cell, |_| true)?;
            solver.keep_monomorphic(&FxHashSet::default(), &own.into_iter().collect());
        }
    }
    Ok(())
}

/// The root `start`, and the unknowns of the current binding that its values can reach.
pub(crate) fn supertypes(solver: &mut Solver<'_>, start: Ty) -> Outcome<Vec<Ty>> {
    reach(solver, start, Relation::is_subtyping).map(|(own, _)| own)
}

/// Numbers the unknowns from `outside` among the `captured` ones, to which the new ones are added.
fn capture(solver: &mut Solver<'_>, outside: Vec<Ty>, captured: &mut Vec<Ty>) -> Outcome<Vec<End>> {
    solver.spend(outside.len() * (captured.len() + outside.len()) / 8)?;
    Ok(outside.into_iter().map(|ty| End::Captured(number(captured, ty))).collect())
}

/// Follows the links whose relation `is_followed` from `start`, through the unknowns that the
/// current binding owns. Returns those, with `start`, and the unknowns of the environment at which
/// it stops.
fn reach(
    solver: &mut Solver<'_>,
    start: Ty,
    is_followed: impl Fn(Relation) -> bool,
) -> Outcome<(Vec<Ty>, Vec<Ty>)> {
    /// Up to this many unknowns, scanning a list is faster than hashing.
    const FEW: usize = 16;
    let (mut own, mut outside, mut seen) = (vec![start], Vec::new(), FxHashSet::default());
    let mut next = 0;
    while let Some(Shape::Unknown(unknown)) = own.get(next).map(|&ty| solver.shape(ty)) {
        next += 1;
        let linked = solver.linked_with(unknown).filter(|&(_, relation)| is_followed(relation));
        let linked: SmallVec<[_; 8]> = linked.collect();
        solver.spend(1 + linked.len())?;
        for (other, _) in linked {
            let (other, shape) = (solver.root(other), solver.shape(other));
            let is_own =
                matches!(shape, Shape::Unknown(unknown) if unknown.depth >= solver.depth());
            let found = if is_own { &mut own } else { &mut outside };
            if !found[..found.len().min(FEW)].contains(&other)
                && (found.len() < FEW || seen.insert(other))
            {
                found.push(other);
            }
        }
    }
    Ok((own, outside))
}
