//! The scheme that a certificate shows an override to have.

use rustc_hash::FxHashMap;
use sfun_hir::Db;
use sfun_lattice::{Lattice, Level};

use crate::Scheme;
use crate::classes::comparison::{FIRST_PARAMETER, Ports, gives_state, narrowed};

/// The scheme that an override whose own is `own` has for those who know only the `replaced` one.
/// `ranges` are those of its class.
pub(super) fn as_inherited(
    db: &dyn Db,
    (own, arity): (&Scheme, usize),
    replaced: &Scheme,
    ranges: &[[Level; 2]],
    lattice: &Lattice,
) -> Option<Scheme> {
    let (ports, mut scheme) =
        (Ports::between(db, own, replaced)?, Scheme { cases: Vec::new(), ..own.clone() });
    let (replaced, Ports(ports)) =
        (narrowed(replaced.clone(), own, &ports, ranges, lattice), ports);
    let back = FxHashMap::from_iter(
        ports.iter().zip(0..).filter_map(|(other, own)| Some(((*other)? as u32, own))),
    );
    let hidden = Vec::from_iter(own.intakes().filter(|it| ports[it.0].is_none()));
    for (port, other) in scheme.summary.ports.iter_mut().zip(&ports) {
        port.bound = other.map_or(port.bound, |it| replaced.bound_of(it));
    }
    for &(input, output) in &hidden {
        [scheme.summary.ports[output].bound, scheme.summary.ports[input].bound] =
            ranges[output - FIRST_PARAMETER];
    }
    [scheme.summary.flows, scheme.summary.stored] =
        [&replaced.summary.flows, &replaced.summary.stored].map(|flows| {
            let known = flows.iter().filter_map(|it| Some((*back.get(&it.0)?, *back.get(&it.1)?)));
            let mut all =
                Vec::from_iter(known.chain(hidden.iter().map(|it| (it.0 as u32, it.1 as u32))));
            all.sort_unstable();
            all
        });
    if !gives_state(db, own, arity) {
        scheme.summary.stored.extend(&own.summary.stored);
        scheme.summary.stored.sort_unstable();
    }
    Some(scheme)
}
