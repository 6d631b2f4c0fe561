//! Holds the scheme of a definition against its signature.
//!
//! Both are summaries over the same slots, so each constraint of the definition either concerns
//! a level that was left out, and joins the signature, or must follow from what is stated.

use sfun_hir::Site;
use sfun_lattice::{Level, Polarity, Term, Var};

use super::Written;
use crate::declared::signature::Signatures;
use crate::head::Slot;
use crate::result::errors::{SignatureViolation, ViolationKind};
use crate::result::provenance::{GeneralisedId, Instance, Origin};
use crate::result::reason::Rule;
use crate::scheme::form::Scheme;

impl Written {
    /// The slot of the signature that matches a port of its definition's scheme.
    fn counterpart(&self, own: &Scheme, port: usize) -> Option<usize> {
        match own.slots[port] {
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
        written: &Written,
        own: GeneralisedId,
        stated: Var,
    ) -> Vec<Var> {
        let scheme = &self.provenance.generalised[own].scheme;

        let slots = scheme.slots.len();
        let first = self.solver.fresh_levels(2 * slots);
        let instance = Instance::new(Origin::Local(own), first, slots, 2);
        let is_left_out = |term: Term| {
            let slot = term.var().and_then(|var| instance.slot_of(var));
            slot.is_some_and(|slot| written.is_left_out(slot))
        };
        let constraints = scheme.summary.constraints(self.env.lattice, |port| first.plus(port));
        let needed: Vec<_> = constraints.filter(|c| is_left_out(c.0) || is_left_out(c.1)).collect();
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
        let stored = scheme.summary.stored.iter().map(|it| (it.0 as usize, it.1 as usize));
        let needed = stored.filter(|it| written.is_left_out(it.0) || written.is_left_out(it.1));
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

    /// Records the first way in which `own` is not as good as the `stated` scheme.
    pub(super) fn check_conformance(
        &mut self,
        binding: usize,
        written: &Written,
        own: GeneralisedId,
        stated: GeneralisedId,
    ) {
        let site = |port: usize| written.at(port).map_or(written.name.into(), |l| l.1);
        let actual = &self.provenance.generalised[own];
        let promised = &self.provenance.generalised[stated].scheme.summary;
        let sites: Vec<Site> = (0..actual.ports.len()).map(site).collect();

        let mut is_kept = true;
        for (port, found) in actual.scheme.summary.ports.iter().enumerate() {
            if found.polarity == Polarity::Output
                && !written.is_left_out(port)
                && !self.env.lattice.leq(found.bound, promised.ports[port].bound)
            {
                let reason = Rule::Promise { binding: binding as u32 }.at(sites[port]);
                self.solver.constrain(actual.ports[port], promised.ports[port].bound, reason);
                is_kept = false;
            }
        }
        if is_kept {
            let violation = self.first_violation(binding, written, own, stated);
            self.findings.signature_violations.extend(violation);
        }
        self.bindings[binding].sites = sites;
    }

    fn first_violation(
        &self,
        binding: usize,
        written: &Written,
        own: GeneralisedId,
        stated: GeneralisedId,
    ) -> Option<SignatureViolation> {
        let actual = &self.provenance.generalised[own].scheme;
        let promised = &self.provenance.generalised[stated].scheme.summary;
        let inputs = actual.summary.ports.iter().enumerate();
        for (input, port) in inputs.filter(|(_, port)| port.polarity == Polarity::Input) {
            let violation =
                |kind, from, to| Some(SignatureViolation { binding, kind, input, from, to });
            let Some(slot) = written.counterpart(actual, input) else {
                return violation(ViolationKind::LooksInside, self.env.lattice.top(), port.bound);
            };
            let allowed = promised.ports[slot].bound;
            // A level that the definition was given shows up as an ordinary leak inside it.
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
        actual.summary.flows.iter().find_map(flow_violation).or_else(|| {
            let unmarked = *actual.mutable.iter().find(|it| !stated.mutable.contains(it))?;
            let input = actual.slots.iter().position(|&slot| slot == Slot::Variable(unmarked))?;
            let kind = ViolationKind::Stores { output: None };
            Some(SignatureViolation {
                binding,
                kind,
                input,
                from: self.env.lattice.top(),
                to: Level::BOTTOM,
            })
        })
    }
}
