//! The scheme that a certificate shows an override to have.
//!
//! A call through the parent class relies on the parent's scheme, so the body of an override must
//! be derived at that scheme, however much better its own is.
//!
//! ```text
//! class Page { method title () :: String^High = "" }
//! class Home extends Page { method title () :: String = "Home" }  -- derived with a High result
//! ```
//!
//! The result keeps the slots of the override, and takes its bounds and flows from the replaced
//! method. A class parameter that the parent lacks gets the range that `new` enforces.

use rustc_hash::FxHashMap;
use sfun_hir::Db;
use sfun_lattice::{Lattice, Level};

use crate::check::classes::comparison::{FIRST_PARAMETER, Ports, gives_state, narrowed};
use crate::scheme::form::Scheme;

/// The scheme of an override as seen by callers who know only the `replaced` one. `ranges` has the
/// least and the greatest level of each parameter of the override's class. `None` if the plain
/// types differ.
pub(super) fn as_inherited(
    db: &dyn Db,
    (overriding, arity): (&Scheme, usize),
    replaced: &Scheme,
    ranges: &[[Level; 2]],
    lattice: &Lattice,
) -> Option<Scheme> {
    let ports = Ports::between(db, overriding, replaced)?;
    let mut scheme = Scheme { cases: Vec::new(), ..overriding.clone() };
    let replaced = narrowed(replaced.clone(), overriding, &ports, ranges, lattice);
    let Ports(ports) = ports;
    // From each port of the replaced method back to the port of the override.
    let back = FxHashMap::from_iter(
        ports.iter().zip(0..).filter_map(|(other, port)| Some(((*other)? as u32, port))),
    );
    // The input half and the output half of each class parameter that the parent lacks.
    let hidden =
        Vec::from_iter(overriding.invariant_ports().filter(|&(input, _)| ports[input].is_none()));
    for (port, other) in scheme.summary.ports.iter_mut().zip(&ports) {
        port.bound = other.map_or(port.bound, |other| replaced.bound_of(other));
    }
    for &(input, output) in &hidden {
        [scheme.summary.ports[output].bound, scheme.summary.ports[input].bound] =
            ranges[output - FIRST_PARAMETER];
    }
    [scheme.summary.flows, scheme.summary.stored] =
        [&replaced.summary.flows, &replaced.summary.stored].map(|flows| {
            let known = flows
                .iter()
                .filter_map(|(input, output)| Some((*back.get(input)?, *back.get(output)?)));
            let through_hidden =
                hidden.iter().map(|&(input, output)| (input as u32, output as u32));
            let mut flows = Vec::from_iter(known.chain(through_hidden));
            flows.sort_unstable();
            flows
        });
    // Callers cannot reach the cells that such an override makes, so it keeps its stored flows.
    if !gives_state(db, overriding, arity) {
        scheme.summary.stored.extend(&overriding.summary.stored);
        scheme.summary.stored.sort_unstable();
    }
    Some(scheme)
}
