//! What a certificate adds to a signature. The verifier reads the rest itself, and names its variables.

use sfun_certificate::format::Binding;
use sfun_hir::TypeId;
use sfun_lattice::{Level, Polarity};

use super::writer::Writer;
use super::{Input, Names};
use crate::signature::{Says, written_places};
use crate::{Scheme, Slot};

fn place(scheme: &Scheme, port: usize) -> usize {
    if let Slot::Intake(slot) = scheme.slots[port] { slot as usize } else { port }
}

fn name(scheme: &Scheme, port: usize) -> String {
    if let Slot::Deep(number) = scheme.slots[port] {
        format!("d{number}")
    } else {
        format!("s{}", place(scheme, port))
    }
}

pub(super) fn names(scheme: &Scheme) -> Names {
    let inputs = scheme
        .summary
        .ports
        .iter()
        .enumerate()
        .filter(|it| it.1.polarity == Polarity::Input && !scheme.is_location);
    let variables = scheme
        .slots
        .iter()
        .filter_map(|it| if let Slot::Variable(number) = it { Some(number + 1) } else { None });
    Names {
        inputs: inputs
            .map(|(port, _)| Input { port, name: name(scheme, port), stand_in: None })
            .collect(),
        types: (0..variables.max().unwrap_or(0)).map(|it| format!("t{it}")).collect(),
    }
}

impl Writer<'_, '_> {
    pub(super) fn signature(&self, binding: usize) -> Binding {
        let (body, analysis) = (self.solution.body, self.solution.analysis);
        let (Some(signature), Some(own), Some(seen)) = (
            &body.bindings[binding].signature,
            analysis.bindings[binding].own,
            analysis.exported_scheme(binding),
        ) else {
            return Binding::default();
        };
        let (mut claims, names) = (
            Binding { left_out: self.left_out(signature.ty, seen), ..Binding::default() },
            self.solution.names(own),
        );
        for input in &names.inputs {
            let Some(port) = seen.counterpart(&analysis.generalised[own].scheme, input.port) else {
                continue;
            };
            claims.instance.insert(input.name.clone(), self.level_at(seen, port));
            claims
                .instance
                .extend(input.stand_in.clone().map(|(name, bound)| (name, self.join(bound, None))));
        }
        claims.instance.extend(names.types.into_iter().zip((0..).map(|it| format!("t{it}"))));
        let levels = seen.mutable_inputs().into_iter().map(|it| name(seen, it));
        claims.mutable =
            levels.chain(seen.mutable_variables().map(|it| format!("t{it}"))).collect();
        claims
    }

    /// That of an input, in the variables of the signature.
    fn level_at(&self, seen: &Scheme, port: usize) -> String {
        let (summary, output) = (&seen.summary, place(seen, port));
        let sources = summary
            .flows
            .iter()
            .filter(|it| it.1 as usize == output)
            .map(|it| name(seen, it.0 as usize));
        match output == port {
            _ if seen.is_location => self.join(summary.ports[port].bound, None),
            true => name(seen, port),
            false => self.join(summary.ports[output].bound, sources),
        }
    }

    fn left_out(&self, ty: TypeId, seen: &Scheme) -> Vec<[String; 2]> {
        let (body, mut constraints) = (self.solution.body, Vec::new());
        let found = written_places(body, ty, &seen.slots);
        let is_left_out = |port: usize| found.get(place(seen, port)) == Some(&Says::Nothing);
        for (port, own) in seen.summary.ports.iter().enumerate().filter(|it| is_left_out(it.0)) {
            let (name, bound) = (name(seen, port), self.join(own.bound, None));
            constraints.extend(match own.polarity {
                Polarity::Input if !seen.is_location => {
                    (own.bound != self.solution.lattice.top()).then_some([name, bound])
                }
                _ => (own.bound != Level::BOTTOM).then_some([bound, name]),
            });
        }
        let flows = seen.summary.flows.iter().map(|it| [it.0 as usize, it.1 as usize]);
        constraints.extend(
            flows
                .filter(|it| it.iter().any(|&it| is_left_out(it)))
                .map(|it| it.map(|port| name(seen, port))),
        );
        constraints
    }
}
