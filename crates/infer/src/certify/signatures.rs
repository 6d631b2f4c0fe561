//! What a certificate adds to a signature: the constraints on the levels that the signature leaves
//! out, and the instance of the definition that meets it.
//!
//! ```text
//! succ :: Int -> Int   -- the certificate adds `s1 <= s3`: the parameter flows to the result
//! succ x = x + 1
//! ```
//!
//! The verifier reads the signature itself and names its variables by position, so the names here
//! must agree: `s4` is the level of slot 4, `t0` the first type variable, and `d0` all levels
//! inside `t0`.

use sfun_certificate::format::Binding;
use sfun_hir::TypeId;
use sfun_lattice::{Level, Polarity};

use super::type_variables::Replacement;
use super::writer::Writer;
use super::{Input, Names};
use crate::declared::written::{Says, written_places};
use crate::head::Slot;
use crate::scheme::form::Scheme;

/// The slot of the type that `port` belongs to. Both halves of an invariant slot have the same.
fn slot_of(scheme: &Scheme, port: usize) -> usize {
    if let Slot::InputHalf(slot) = scheme.slots[port] { slot as usize } else { port }
}

fn name(scheme: &Scheme, port: usize) -> String {
    if let Slot::Deep(number) = scheme.slots[port] {
        format!("d{number}")
    } else {
        format!("s{}", slot_of(scheme, port))
    }
}

/// The verifier's names for the variables of a signature. A top-level `var` has fixed levels, so it
/// has no inputs.
pub(super) fn names(scheme: &Scheme) -> Names {
    let inputs = scheme
        .summary
        .ports
        .iter()
        .enumerate()
        .filter(|(_, port)| port.polarity == Polarity::Input && !scheme.is_location);
    let variable = |number| (format!("t{number}"), Replacement::Variable(number));
    Names {
        inputs: inputs
            .map(|(port, _)| Input { port, name: name(scheme, port), stand_in: None })
            .collect(),
        types: (0..scheme.variable_count()).map(variable).collect(),
        has_unions: !scheme.subtyping.is_empty(),
    }
}

impl Writer<'_, '_> {
    /// All claims about `binding` but its type. They are empty if it has no signature.
    pub(super) fn signature(&self, binding: usize) -> Binding {
        let body = self.solution.body;
        let analysis = self.solution.analysis;
        let (Some(signature), Some(inferred), Some(stated)) = (
            &body.bindings[binding].signature,
            analysis.bindings[binding].own,
            analysis.exported_scheme(binding),
        ) else {
            return Binding::default();
        };
        let mut claims =
            Binding { left_out: self.left_out(signature.ty, stated), ..Binding::default() };
        let names = self.solution.names(inferred);
        for input in &names.inputs {
            let Some(port) =
                stated.counterpart(&analysis.provenance.generalised[inferred].scheme, input.port)
            else {
                continue;
            };
            claims.instance.insert(input.name.clone(), self.level_at(stated, port));
            claims
                .instance
                .extend(input.stand_in.clone().map(|(name, bound)| (name, self.join(bound, None))));
        }
        for (name, replacement) in names.types {
            let ty = match replacement {
                Replacement::Variable(number) => format!("t{number}"),
                Replacement::Captured(_) | Replacement::Never => "Never".to_owned(),
            };
            claims.instance.insert(name, ty);
        }
        let levels = stated.mutable_inputs().into_iter().map(|port| name(stated, port));
        claims.mutable = levels
            .chain(stated.mutable_variables().into_iter().map(|number| format!("t{number}")))
            .collect();
        claims
    }

    /// The level of the input `port`, in the variables of the signature.
    fn level_at(&self, stated: &Scheme, port: usize) -> String {
        let summary = &stated.summary;
        let output = slot_of(stated, port);
        let sources = summary
            .flows
            .iter()
            .filter(|&&(_, to)| to as usize == output)
            .map(|&(from, _)| name(stated, from as usize));
        if stated.is_location {
            self.join(summary.ports[port].bound, None)
        } else if output == port {
            name(stated, port)
        } else {
            // The input half of an invariant slot has the level of the output half.
            self.join(summary.ports[output].bound, sources)
        }
    }

    /// The constraints, as `[lower, upper]`, on the levels that the written type `ty` leaves out.
    fn left_out(&self, ty: TypeId, stated: &Scheme) -> Vec<[String; 2]> {
        let body = self.solution.body;
        let mut constraints = Vec::new();
        let written = written_places(body, ty, &stated.slots);
        let is_left_out = |port: usize| written.get(slot_of(stated, port)) == Some(&Says::Nothing);
        for (port, summarised) in
            stated.summary.ports.iter().enumerate().filter(|&(port, _)| is_left_out(port))
        {
            let name = name(stated, port);
            let bound = self.join(summarised.bound, None);
            if summarised.polarity == Polarity::Input && !stated.is_location {
                if summarised.bound != self.solution.lattice.top() {
                    constraints.push([name, bound]);
                }
            } else if summarised.bound != Level::BOTTOM {
                constraints.push([bound, name]);
            }
        }
        let flows =
            stated.summary.flows.iter().map(|&(input, output)| [input as usize, output as usize]);
        constraints.extend(
            flows
                .filter(|ends| ends.iter().any(|&port| is_left_out(port)))
                .map(|ends| ends.map(|port| name(stated, port))),
        );
        constraints
    }
}
