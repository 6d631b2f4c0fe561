//! Reads signatures, and makes schemes of them.

mod conformance;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Constraint, LevelId, LevelRef, LocalId, Name, Signature, Site, TypeId, TypeShape};
use sfun_lattice::{Exhausted, Level, Polarity, Ranges, Term, Var};

use crate::generalise::Builder;
use crate::inference::{Inference, Outcome};
use crate::scheme::polarities;
use crate::types::{Annotated, Shape, Ty, number};
use crate::{GeneralisedId, MAX_TYPE_SIZE, Rule, Slot, TypeError};

/// A signature with its names resolved.
pub(crate) struct Written {
    name: LocalId,
    /// As in a scheme.
    slots: Vec<Slot>,
    /// For each slot of the type, what is written there and where.
    levels: Vec<(Option<Stated>, Site)>,
    constraints: Vec<(Stated, Stated, Site)>,
    variable_names: Vec<Name>,
    /// The unknowns that stand for the type variables while the definition is inferred.
    unknowns: Vec<Ty>,
}

#[derive(Clone, PartialEq)]
enum Stated {
    Level(Level),
    Variable(Name),
    /// All levels inside the type variable of this number.
    Deep(u32),
}

impl Written {
    fn is_left_out(&self, slot: usize) -> bool {
        self.levels.get(slot).is_some_and(|(stated, _)| stated.is_none())
    }

    fn deep_slot(&self, variable: u32) -> Option<usize> {
        let after_type = &self.slots[self.levels.len()..];
        let found = after_type.iter().position(|&slot| slot == Slot::Deep(variable))?;
        Some(self.levels.len() + found)
    }
}

impl Inference<'_> {
    /// `None` if the signature has an error.
    pub(crate) fn read_signature(&mut self, signature: &Signature) -> Outcome<Option<Written>> {
        if signature.is_malformed {
            return Ok(None);
        }
        let errors_before = self.found.errors.len();
        let mut written = Written {
            name: signature.name,
            slots: Vec::new(),
            levels: Vec::new(),
            constraints: Vec::new(),
            variable_names: Vec::new(),
            unknowns: Vec::new(),
        };
        self.read_type(signature.ty, &mut written)?;
        let mut inspected = Vec::new();
        for constraint in &signature.constraints {
            let (low, high) = match *constraint {
                Constraint::Order { low, high } => (self.stated(low), high),
                Constraint::Deep { subject, bound } => {
                    let TypeShape::Variable(name) = &self.body.types[subject].shape else {
                        continue;
                    };
                    let variable = number(&mut written.variable_names, name.clone());
                    inspected.push(variable);
                    (Stated::Deep(variable), bound)
                }
            };
            written.constraints.push((low, self.stated(high), high.into()));
        }
        inspected.sort_unstable();
        inspected.dedup();
        written.slots.extend(inspected.into_iter().map(Slot::Deep));
        Ok((self.found.errors.len() == errors_before).then_some(written))
    }

    fn stated(&mut self, level: LevelId) -> Stated {
        match &self.body.levels[level] {
            LevelRef::Variable(name) => Stated::Variable(name.clone()),
            _ => Stated::Level(self.named_level(level).unwrap_or(Level::BOTTOM)),
        }
    }

    fn read_type(&mut self, id: TypeId, written: &mut Written) -> Outcome<()> {
        if written.slots.len() >= MAX_TYPE_SIZE {
            return Err(Exhausted);
        }
        let ty = &self.body.types[id];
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
            TypeShape::Pair(first, second) => {
                written.slots.push(Slot::Pair);
                self.read_type(first, written)?;
                self.read_type(second, written)?;
            }
            TypeShape::Function { parameter, effect, result } => {
                written.slots.push(Slot::Function);
                self.read_type(parameter, written)?;
                written.slots.push(Slot::Effect);
                // A plain arrow writes nothing, so any context may call it.
                written.levels.push(match effect {
                    Some(effect) => (Some(self.stated(effect)), effect.into()),
                    None => (Some(Stated::Level(self.lattice.top())), id.into()),
                });
                self.read_type(result, written)?;
            }
        }
        Ok(())
    }

    /// The plain type of the signature, for its definition to be inferred against.
    ///
    /// A parameter with a stated level has that level from the start, so that a leak of it is
    /// reported where it happens. Not in a group: its functions share their variables, so one
    /// signature would raise the levels of the others.
    pub(crate) fn type_for_definition(&mut self, written: &mut Written) -> Annotated {
        let slots = &written.slots[..written.levels.len()];
        let first = self.found.graph.fresh_run(self.depth, slots.len());
        for (index, polarity) in polarities(slots).into_iter().enumerate() {
            if let (Some(level), Polarity::Input) = (self.given_level(written, index), polarity) {
                self.flow(level, first.plus(index), Rule::Declared.at(written.levels[index].1));
            }
        }
        let (value, unknowns) =
            Builder::new(&mut self.found.types, slots, first, &[], self.depth).build();
        written.unknowns = unknowns;
        value
    }

    /// The level that [`Self::type_for_definition`] gives to the input at `slot`.
    fn given_level(&self, written: &Written, slot: usize) -> Option<Level> {
        let is_given = self.body.bindings.len() == 1 && written.slots[slot] != Slot::Effect;
        match written.levels.get(slot)? {
            (Some(Stated::Level(level)), _) if is_given => Some(*level),
            _ => None,
        }
    }

    /// Reports a definition, of type `ty`, that fixes or equates the signature's type variables.
    pub(crate) fn check_generality(&mut self, written: &Written, name: LocalId, ty: Ty) {
        let types = &mut self.found.types;
        let mut roots = FxHashSet::default();
        let mut is_free = |&unknown: &Ty| {
            matches!(types.shape(unknown), Shape::Unknown { .. })
                && roots.insert(types.root(unknown))
        };
        if !written.unknowns.iter().all(&mut is_free) {
            let declared = crate::display::plain_slots(&written.slots, &written.variable_names);
            let [found] = self.plain([ty]);
            self.found.errors.push(TypeError::Signature { name, declared, found });
        }
    }

    /// The scheme that users of a binding with this signature see.
    pub(crate) fn apply_signature(
        &mut self,
        binding: usize,
        written: &Written,
    ) -> Outcome<Option<GeneralisedId>> {
        let start = self.found.graph.mark();
        let own = self.found.bindings[binding].own;
        let first = self.found.graph.fresh_run(self.depth, written.slots.len());
        let is_consistent = self.state(written, first);
        if self.body.bindings[binding].value.is_none() {
            self.share_left_out_levels(written, first);
        }
        let region = self.found.graph.region(start, self.depth);
        let graph = &self.found.graph;
        let ranges = Ranges::solve(graph, &region, self.lattice);
        if !is_consistent || !ranges.violations(graph, &region, self.lattice).is_empty() {
            self.found.errors.push(TypeError::Unsatisfiable { name: written.name });
            return Ok(own);
        }
        let ports: Vec<Var> = (0..written.slots.len()).map(|slot| first.plus(slot)).collect();
        let stated = self.summarise(written.slots.clone(), ports.clone(), Vec::new(), region)?;
        let Some(own) = own else { return Ok(Some(stated)) };

        self.fill_in_left_out_levels(written, own, first);
        let region = self.found.graph.region(start, self.depth);
        let completed = self.summarise(written.slots.clone(), ports, Vec::new(), region)?;
        self.check_conformance(binding, written, own, stated);
        Ok(Some(completed))
    }

    /// Adds what the signature says of its slots, whose variables start at `first`. Returns
    /// whether its constraints between two levels hold.
    fn state(&mut self, written: &Written, first: Var) -> bool {
        let mut variables: FxHashMap<Name, Var> = FxHashMap::default();
        let mut term = |this: &mut Self, stated: &Stated| match stated {
            Stated::Level(level) => Term::Level(*level),
            Stated::Variable(name) => {
                Term::Var(*variables.entry(name.clone()).or_insert_with(|| this.fresh_level()))
            }
            Stated::Deep(variable) => {
                Term::Var(first.plus(written.deep_slot(*variable).expect("it was given a slot")))
            }
        };
        for (slot, (stated, site)) in written.levels.iter().enumerate() {
            if let Some(stated) = stated {
                let stated = term(self, stated);
                self.flow(stated, first.plus(slot), Rule::Declared.at(*site));
                self.flow(first.plus(slot), stated, Rule::Declared.at(*site));
            }
        }
        written.constraints.iter().all(|(low, high, site)| {
            match (term(self, low), term(self, high)) {
                (Term::Level(low), Term::Level(high)) => self.lattice.leq(low, high),
                (low, high) => {
                    self.flow(low, high, Rule::Declared.at(*site));
                    true
                }
            }
        })
    }

    /// In an assumption, the levels left out are one variable.
    ///
    /// The assumed function itself is fixed, so it and its partial applications are public:
    /// otherwise `encrypt :: Int -> Int^Low` could not mean what it says. What they write still
    /// counts as a use of that variable.
    fn share_left_out_levels(&mut self, written: &Written, first: Var) {
        let shared = self.fresh_level();
        let spine = spine(&written.slots);
        for (slot, (_, site)) in written.levels.iter().enumerate() {
            let reason = Rule::Declared.at(*site);
            match spine.iter().find(|(function, _)| *function == slot) {
                _ if !written.is_left_out(slot) => {}
                Some(&(_, effect)) => self.flow(shared, first.plus(effect), reason),
                None => {
                    self.flow(shared, first.plus(slot), reason);
                    self.flow(first.plus(slot), shared, reason);
                }
            }
        }
    }
}

/// The slots of the outermost function and of those that it returns, each with its effect.
fn spine(slots: &[Slot]) -> Vec<(usize, usize)> {
    let mut spine = Vec::new();
    let mut function = 0;
    while slots[function] == Slot::Function {
        let effect = function + 1 + Slot::type_length(&slots[function + 1..]);
        spine.push((function, effect));
        function = effect + 1;
    }
    spine
}
