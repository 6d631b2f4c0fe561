//! Reads signatures: resolves their names, and takes their types apart into slots.
//!
//! ```text
//! pick :: Bool^High -> Int -> Int
//! pick c x = if c then x else 0
//! ```
//!
//! A signature may state some levels and leave others out. The stated ones are promises that the
//! definition must keep, and the others are inferred from it: here the result becomes `High`.
//!
//! | Step | Where |
//! | --- | --- |
//! | Resolve the text to a [`ResolvedSignature`] | this file |
//! | Resolve its joins, and check where they stand | `joins` |
//! | Find what `<=` between type variables implies | `subtypes` |
//! | Make a scheme of what it states, and a type to infer the definition against | `stating` |
//! | Fix the levels of top-level state | `state` |
//! | Infer the levels left out, and check those stated | `conformance` |
//!
//! **Invariant.** The slots of a signature's type are in the order of those of its definition's
//! scheme, so one index means the same place in both.

mod conformance;
mod joins;
mod state;
mod stating;
mod subtypes;

use rustc_hash::FxHashSet;
use sfun_hir::{Binding, TypeId, TypeShape};
use sfun_hir::{Constraint, Expr, LevelId, LevelRef, LocalId, Name, Signature, Site};
use sfun_lattice::{Exhausted, Level};

use crate::Outcome;
use crate::environment::Environment;
use crate::head::{MAX_TYPE_SIZE, Slot, arrows_in, number};
use crate::proofs::Proofs;
use crate::result::errors::TypeError;
use crate::result::findings::Findings;
use crate::result::provenance::{BindingSchemes, GeneralisedId, Provenance};
use crate::result::typed::TypedBody;
use crate::scheme::arrays::invariant_slots;
use crate::scheme::form::Related;
use crate::solver::Solver;
use crate::solver::types::Ty;

/// A signature with its names resolved.
pub(crate) struct ResolvedSignature {
    name: LocalId,
    /// As in a scheme: the type's slots, then the input halves of the invariant ones, then the
    /// `Deep` bounds.
    slots: Vec<Slot>,
    /// For each slot of the type, the level that is written there, if any, and its site.
    levels: Vec<(Option<Stated>, Site)>,
    /// Each constraint before `=>`, as its lower side, its upper side and its site.
    constraints: Vec<(Stated, Stated, Site)>,
    /// The names of the type variables, by their numbers in `Slot::Variable`.
    variable_names: Vec<Name>,
    /// For each type variable, the first that `<=` gives the same shape.
    families: Vec<u32>,
    /// As in a scheme.
    subtyping: Vec<Related>,
    /// The type variables and level variables that it marks as `Mutable`.
    mutable: Vec<Name>,
    /// The scheme that the signature states, with nothing inferred from the definition.
    stated: Option<GeneralisedId>,
    /// The slots before this one are those of parameters that the definition names.
    given_slots: usize,
    /// The unknowns that stand for the type variables while the definition is inferred.
    unknowns: Vec<Ty>,
}

/// A level as a signature writes it.
#[derive(Clone, PartialEq)]
enum Stated {
    Level(Level),
    Variable(Name),
    /// All levels inside the type variable of this number.
    Deep(u32),
    /// The least level above these members, each with its site. At least one is a variable.
    Join(Vec<(Stated, Site)>),
}

impl ResolvedSignature {
    pub(crate) fn stated(&self) -> GeneralisedId {
        self.stated.expect("a signature is stated as it is read")
    }

    /// The level that is written for `slot`, if the definition may assume it. That holds for a
    /// named level inside one of the definition's own parameters, but not for an effect.
    fn given_level(&self, slot: usize) -> Option<Level> {
        match self.levels.get(slot)? {
            (Some(Stated::Level(level)), _)
                if slot < self.given_slots && self.slots[slot] != Slot::Effect =>
            {
                Some(*level)
            }
            _ => None,
        }
    }

    /// The level that is written for `slot`, and its site. Both halves of an invariant place share
    /// one.
    fn at(&self, slot: usize) -> Option<&(Option<Stated>, Site)> {
        match self.slots.get(slot)? {
            &Slot::InputHalf(output) => self.levels.get(output as usize),
            _ => self.levels.get(slot),
        }
    }

    pub(crate) fn is_left_out(&self, slot: usize) -> bool {
        self.at(slot).is_some_and(|(stated, _)| stated.is_none())
    }

    /// The slot for the `Deep` bound of a type variable, if the signature has such a constraint on
    /// it.
    fn deep_slot(&self, variable: u32) -> Option<usize> {
        let after_type = &self.slots[self.levels.len()..];
        let offset = after_type.iter().position(|&slot| slot == Slot::Deep(variable))?;
        Some(self.levels.len() + offset)
    }
}

/// Reads, applies and checks the signatures of one item. It borrows the parts of the checker that
/// it needs.
pub(crate) struct Signatures<'s, 'a> {
    pub(crate) env: Environment<'a>,
    pub(crate) solver: &'s mut Solver<'a>,
    pub(crate) proofs: &'s mut Proofs,
    pub(crate) typed: &'s mut TypedBody,
    pub(crate) bindings: &'s mut [BindingSchemes],
    pub(crate) provenance: &'s mut Provenance,
    pub(crate) findings: &'s mut Findings,
}

impl Signatures<'_, '_> {
    /// The signature of each binding, or `None` where a binding has none or has one with an error.
    pub(crate) fn read_all(&mut self) -> Outcome<Vec<Option<ResolvedSignature>>> {
        let mut signatures = Vec::new();
        for binding in &self.env.body.bindings {
            signatures.push(self.signature_of(binding)?);
        }
        // In a recursive group, a function without a signature shares its level variables with its
        // callers. A level given to a caller's parameter would raise that function's levels too, so
        // none is given then.
        if signatures.iter().all(Option::is_some) {
            for (written, binding) in signatures.iter_mut().flatten().zip(&self.env.body.bindings) {
                self.give_levels(written, binding);
            }
        }
        Ok(signatures)
    }

    pub(crate) fn signature_of(&mut self, binding: &Binding) -> Outcome<Option<ResolvedSignature>> {
        let Some(signature) = &binding.signature else { return Ok(None) };
        let Some(written) = self.read_signature(signature)? else { return Ok(None) };
        if self.report_misplaced_joins(&written, binding) {
            return Ok(None);
        }
        self.with_stated_scheme(written, binding)
    }

    /// Lets the parameters of the definition have the levels that are written for them.
    pub(crate) fn give_levels(&self, written: &mut ResolvedSignature, binding: &Binding) {
        if let Some(Expr::Lambda { parameters, .. }) =
            binding.value.map(|value| &self.env.body.exprs[value])
        {
            let arrows = arrows_in(&written.slots);
            written.given_slots =
                arrows.iter().take(parameters.len()).next_back().map_or(0, |&(_, effect)| effect);
        }
    }

    /// Resolves a signature. Returns `None` if it has an error.
    fn read_signature(&mut self, signature: &Signature) -> Outcome<Option<ResolvedSignature>> {
        if signature.is_malformed {
            return Ok(None);
        }
        let errors_before = self.findings.errors.len();
        let mut written = ResolvedSignature {
            name: signature.name,
            slots: Vec::new(),
            levels: Vec::new(),
            constraints: Vec::new(),
            variable_names: Vec::new(),
            families: Vec::new(),
            subtyping: Vec::new(),
            mutable: Vec::new(),
            stated: None,
            given_slots: 0,
            unknowns: Vec::new(),
        };
        self.read_type(signature.ty, &mut written)?;
        let invariant = invariant_slots(self.solver, &written.slots);
        written.slots.extend(invariant.into_iter().map(|slot| Slot::InputHalf(slot as u32)));
        let (mut subtypes, mut inspections) = (Vec::new(), Vec::new());
        for constraint in &signature.constraints {
            let (low, high) = match *constraint {
                Constraint::Order { low, high } => (self.stated(low), high),
                Constraint::Mutable(ref name) => {
                    written.mutable.push(name.clone());
                    continue;
                }
                Constraint::Deep { subject, bound } => {
                    let variable = self.variable(subject, &mut written);
                    inspections.extend(
                        variable.map(|variable| (variable, self.stated(bound), bound.into())),
                    );
                    continue;
                }
                Constraint::Subtype { lower, upper } => {
                    let ends =
                        self.variable(lower, &mut written).zip(self.variable(upper, &mut written));
                    subtypes.extend(ends.map(|(low, high)| (low, high, upper.into())));
                    continue;
                }
            };
            written.constraints.push((low, self.stated(high), high.into()));
        }
        written.relate_variables(self.solver, &subtypes, inspections)?;
        self.report_levels_in_lower_case(signature, &written);
        // The constraints that `l + m <= Typo` stands for share their upper side, and its error.
        let mut errors = self.findings.errors.split_off(errors_before);
        errors.dedup();
        self.findings.errors.extend(errors);
        Ok((self.findings.errors.len() == errors_before).then_some(written))
    }

    /// The number of the type variable that a constraint names at `id`.
    fn variable(&self, id: TypeId, written: &mut ResolvedSignature) -> Option<u32> {
        let TypeShape::Variable(name) = &self.env.body.types[id].shape else { return None };
        Some(number(&mut written.variable_names, name.clone()))
    }

    /// Reports a variable that looks like a misspelt level, as in `Int^high`. Listing it after
    /// `forall`, or comparing it with another variable as in `high <= l`, shows that a variable is
    /// meant.
    fn report_levels_in_lower_case(&mut self, signature: &Signature, written: &ResolvedSignature) {
        let mut exempt: FxHashSet<&Name> = signature.quantified.iter().collect();
        for constraint in &written.constraints {
            if let (Stated::Variable(low), Stated::Variable(high), _) = constraint {
                exempt.extend([low, high]);
            }
        }
        let in_type =
            written.levels.iter().filter_map(|(stated, site)| Some((stated.as_ref()?, site)));
        let in_type = in_type.flat_map(|(stated, site)| stated.members(site));
        let upper_sides = written.constraints.iter().map(|(_, high, site)| (high, site));
        for (stated, site) in in_type.chain(upper_sides) {
            if let (Stated::Variable(name), &Site::Level(at)) = (stated, site)
                && !exempt.contains(name)
                && self.env.lattice.is_spelled_like_a_level(name)
            {
                self.findings.errors.push(TypeError::UnknownLevel { at });
            }
        }
    }

    fn stated(&mut self, level: LevelId) -> Stated {
        match &self.env.body.levels[level] {
            LevelRef::Variable(name) => Stated::Variable(name.clone()),
            LevelRef::Join(members) => self.stated_join(members),
            _ => Stated::Level(
                self.env.named_level(level, &mut self.findings.errors).unwrap_or(Level::BOTTOM),
            ),
        }
    }

    /// Appends the slots of the type `id` to `written`, each with the level that is written for it.
    fn read_type(&mut self, id: TypeId, written: &mut ResolvedSignature) -> Outcome<()> {
        if written.slots.len() >= MAX_TYPE_SIZE {
            return Err(Exhausted);
        }
        let ty = &self.env.body.types[id];
        let site = ty.level.map_or(id.into(), Site::from);
        written.levels.push((ty.level.map(|level| self.stated(level)), site));
        match ty.shape {
            TypeShape::Missing => unreachable!("a signature with a missing type is malformed"),
            TypeShape::Base(base) => written.slots.push(Slot::Base(base)),
            TypeShape::Variable(ref name) => {
                written
                    .slots
                    .push(Slot::Variable(number(&mut written.variable_names, name.clone())));
            }
            TypeShape::List(item) => {
                written.slots.push(Slot::List);
                self.read_type(item, written)?;
            }
            TypeShape::Array(item) => {
                written.slots.push(Slot::Array);
                self.read_type(item, written)?;
            }
            TypeShape::Split { ref parts, .. } => {
                let split = self.proofs.written_split(self.env, id);
                let count = split.parts(self.env.db).len();
                written.slots.push(Slot::Split(split, count as u16));
                parts.iter().try_for_each(|&part| self.read_type(part, written))?;
                // `(i => _)` has more parts than are written, and leaves out their levels.
                written.slots.extend((parts.len()..count).map(|_| Slot::Level));
                written.levels.resize(written.slots.len(), (None, id.into()));
            }
            TypeShape::Pair(first, second) => {
                written.slots.push(Slot::Pair);
                self.read_type(first, written)?;
                self.read_type(second, written)?;
            }
            TypeShape::Level => written.slots.push(Slot::Level),
            TypeShape::Data { data, ref arguments } => {
                written.slots.push(Slot::Data(data, arguments.len() as u16));
                arguments.iter().try_for_each(|&argument| self.read_type(argument, written))?;
            }
            TypeShape::Function { parameter, effect, result } => {
                written.slots.push(Slot::Function);
                self.read_type(parameter, written)?;
                written.slots.push(Slot::Effect);
                // A plain arrow writes nothing, so any context may call it.
                written.levels.push(match effect {
                    Some(effect) if self.env.body.levels[effect] == LevelRef::LeftOut => {
                        (None, effect.into())
                    }
                    Some(effect) => (Some(self.stated(effect)), effect.into()),
                    None => (Some(Stated::Level(self.env.lattice.top())), id.into()),
                });
                self.read_type(result, written)?;
            }
        }
        Ok(())
    }
}
