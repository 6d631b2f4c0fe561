//! Compares the inferred scheme of a definition with its signature.
//!
//! ```text
//! f :: Int^l -> Int^m       -- promises that the result does not depend on the parameter
//! f x = x                   -- the inferred flow from parameter to result breaks that promise
//! ```
//!
//! Both are summaries over the same slots, so they are compared port by port. Only their `Deep`
//! bounds may differ, and those are matched by type variable. A level that the signature leaves
//! out, as in `f :: Int -> Int`, is first filled in from the definition.
//!
//! **Invariant.** Each constraint of the definition either concerns a level that the signature
//! leaves out, and is added to the signature, or must follow from what the signature states.

use sfun_hir::Site;
use sfun_lattice::{Level, Polarity, Term, Var};

use super::ResolvedSignature;
use crate::declared::signature::Signatures;
use crate::head::Slot;
use crate::result::errors::{SignatureViolation, ViolationKind};
use crate::result::provenance::{GeneralisedId, Instance, Origin};
use crate::result::reason::Rule;
use crate::scheme::form::Scheme;

impl ResolvedSignature {
    /// The slot of the signature that matches a port of the `inferred` scheme. It is `None` for a
    /// `Deep` bound that the signature lacks.
    fn counterpart(&self, inferred: &Scheme, port: usize) -> Option<usize> {
        match inferred.slots[port] {
            Slot::Deep(variable) => self.deep_slot(variable),
            _ => Some(port),
        }
    }
}

impl Signatures<'_, '_> {
    /// Copies the constraints of the definition that concern a level left out of the signature,
    /// whose variables start at `stated`. Returns the cells that its stored flows pass through.
    pub(super) fn fill_in_left_out_levels(
        &mut self,
        written: &ResolvedSignature,
        inferred: GeneralisedId,
        stated: Var,
    ) -> Vec<Var> {
        let scheme = &self.provenance.generalised[inferred].scheme;

        let slots = scheme.slots.len();
        // A variable for each port, and then one for the cell on the way to each port.
        let first = self.solver.fresh_levels(2 * slots);
        let instance = Instance::new(Origin::Local(inferred), first, slots, 2);
        let is_left_out = |term: Term| {
            let slot = term.var().and_then(|var| instance.slot_of(var));
            slot.is_some_and(|slot| written.is_left_out(slot))
        };
        let constraints = scheme.summary.constraints(self.env.lattice, |port| first.plus(port));
        let needed: Vec<_> =
            constraints.filter(|&(from, to)| is_left_out(from) || is_left_out(to)).collect();
        let reason = Rule::Instance(self.provenance.instances.alloc(instance)).at(written.name);
        for (from, to) in needed {
            self.solver.constrain(from, to, reason);
        }
        for port in 0..slots {
            let Some(slot) = written.counterpart(scheme, port) else { continue };
            let (from, to) = match scheme.summary.ports[port].polarity {
                Polarity::Input => (stated.plus(slot), first.plus(port)),
                Polarity::Output => (first.plus(port), stated.plus(slot)),
            };
            self.solver.constrain(from, to, Rule::Alias.at(written.name));
        }
        let stored =
            scheme.summary.stored.iter().map(|&(input, output)| (input as usize, output as usize));
        let needed = stored
            .filter(|&(input, output)| written.is_left_out(input) || written.is_left_out(output));
        let cell_for = |(input, output)| {
            self.solver.constrain(first.plus(input), first.plus(slots + output), reason);
            self.solver.constrain(
                first.plus(slots + output),
                first.plus(output),
                Rule::Alias.at(written.name),
            );
            first.plus(slots + output)
        };
        needed.map(cell_for).collect()
    }

    /// Checks that the `inferred` scheme keeps what the `stated` one promises.
    pub(super) fn check_conformance(
        &mut self,
        binding: usize,
        written: &ResolvedSignature,
        inferred: GeneralisedId,
        stated: GeneralisedId,
    ) {
        let site = |port: usize| written.at(port).map_or(written.name.into(), |&(_, site)| site);
        let actual = &self.provenance.generalised[inferred];
        let promised = &self.provenance.generalised[stated].scheme.summary;
        // Comparing by numbers is sound only if the definition has kept the signature's variables.
        let is_variable = |slot: &&Slot| matches!(slot, Slot::Variable(_));
        let [own, stated_variables] =
            [&actual.scheme.slots, &written.slots].map(|slots| slots.iter().filter(is_variable));
        assert!(own.eq(stated_variables), "a definition has the type variables of its signature");
        let sites: Vec<Site> = (0..actual.ports.len()).map(site).collect();

        // An output that is too secret, as in `n :: Int^Low` with `n = pin`, becomes a constraint
        // that fails. It is then explained as any other leak, with a trace.
        let mut is_kept = true;
        for (port, actual_port) in actual.scheme.summary.ports.iter().enumerate() {
            if actual_port.polarity == Polarity::Output
                && !written.is_left_out(port)
                && !self.env.lattice.leq(actual_port.bound, promised.ports[port].bound)
            {
                let reason = Rule::Promise { binding: binding as u32 }.at(sites[port]);
                self.solver.constrain(actual.ports[port], promised.ports[port].bound, reason);
                is_kept = false;
            }
        }
        if is_kept {
            let violation = self.first_violation(binding, written, inferred, stated);
            self.findings.signature_violations.extend(violation);
        }
        self.bindings[binding].sites = sites;
    }

    /// The first demand of the definition that the signature does not state: a `Deep` bound, a
    /// limit on an input, a flow from an input to an output, a subtyping, or a variable that state
    /// reaches.
    fn first_violation(
        &self,
        binding: usize,
        written: &ResolvedSignature,
        inferred: GeneralisedId,
        stated: GeneralisedId,
    ) -> Option<SignatureViolation> {
        let actual = &self.provenance.generalised[inferred].scheme;
        let promised = &self.provenance.generalised[stated].scheme.summary;
        let inputs = actual.summary.ports.iter().enumerate();
        for (input, port) in inputs.filter(|(_, port)| port.polarity == Polarity::Input) {
            let violation =
                |kind, from, to| Some(SignatureViolation { binding, kind, input, from, to });
            let Some(slot) = written.counterpart(actual, input) else {
                return violation(ViolationKind::LooksInside, self.env.lattice.top(), port.bound);
            };
            let allowed = promised.ports[slot].bound;
            // If the definition was given this level, too low a limit shows up as an ordinary leak
            // inside it.
            let is_checked = written.is_left_out(slot) || written.given_level(slot).is_some();
            if !is_checked && !self.env.lattice.leq(allowed, port.bound) {
                return violation(ViolationKind::Limit, allowed, port.bound);
            }
        }
        let stated = &self.provenance.generalised[stated].scheme;
        let marked = stated.mutable_inputs();
        let flow_violation = |&(input, output): &(u32, u32)| {
            let slot = written.counterpart(actual, input as usize)?;
            let (from, to) = (promised.ports[slot].bound, promised.ports[output as usize].bound);
            if written.is_left_out(slot)
                || written.is_left_out(output as usize)
                || self.env.lattice.leq(from, to)
            {
                return None;
            }
            let kind = if !promised.entails(slot as u32, output, self.env.lattice) {
                ViolationKind::Flow { output: output as usize }
            } else if actual.summary.stored.binary_search(&(input, output)).is_ok()
                && marked.binary_search(&slot).is_err()
            {
                ViolationKind::Stores { output: Some(output as usize) }
            } else {
                return None;
            };
            Some(SignatureViolation { binding, kind, input: input as usize, from, to })
        };
        let place = |variable: Slot| actual.slots.iter().position(|&slot| slot == variable);
        let subtype_violation = || {
            // The families agree, or the definition would have a type error.
            let mut order =
                actual.subtyping.iter().filter(|(_, relation, _)| relation.is_subtyping());
            // Both lists are sorted, so one pass over each will do.
            let mut allowed = stated.subtyping.iter();
            let &(lower, _, upper) =
                order.find(|&related| !allowed.any(|other| other == related))?;
            let (kind, input) = (ViolationKind::Subtype { output: place(upper)? }, place(lower)?);
            Some(SignatureViolation {
                binding,
                kind,
                input,
                from: self.env.lattice.top(),
                to: Level::BOTTOM,
            })
        };
        actual.summary.flows.iter().find_map(flow_violation).or_else(subtype_violation).or_else(
            || {
                let unmarked =
                    *actual.mutable.iter().find(|variable| !stated.mutable.contains(variable))?;
                let input = place(Slot::Variable(unmarked))?;
                let kind = ViolationKind::Stores { output: None };
                Some(SignatureViolation {
                    binding,
                    kind,
                    input,
                    from: self.env.lattice.top(),
                    to: Level::BOTTOM,
                })
            },
        )
    }
}
