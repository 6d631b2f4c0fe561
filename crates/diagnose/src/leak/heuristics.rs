//! Picks the constraint to blame from a minimal unsatisfiable set (Weijers et al., section 6).

pub(crate) mod case;
mod dependency;
mod earliest;
mod irrefutable;
mod majority;
mod propagation;
mod sibling;
mod trust;
pub(crate) mod underline;

use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use self::case::Case;
use crate::diagnostic::Heuristic;

/// How the culprit is chosen. Users get [`Method::Full`]; the others are what that is measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Method {
    Full,
    /// Without the steps of this name.
    Without(&'static str),
    Sink,
    /// The constraint that inference made first.
    Earliest,
}

impl Method {
    pub fn all() -> Vec<Method> {
        // The last step only breaks ties.
        let mut steps =
            Vec::from_iter(STEPS[..STEPS.len() - 1].iter().map(|it| Method::Without(it.0)));
        steps.dedup();
        [Method::Full, Method::Sink, Method::Earliest].into_iter().chain(steps).collect()
    }
}

/// Takes the suspects, from source to sink, and returns those that remain so.
type Step = fn(&Case<'_, '_>, &[EdgeId]) -> Vec<EdgeId>;

/// The order of section 6.5. A step with a heuristic settles the blame if it leaves one suspect.
const STEPS: [(&str, Step, Option<Heuristic>); 11] = [
    ("irrefutable", irrefutable::remove, None),
    ("dependency", dependency::condition, Some(Heuristic::Dependency)),
    ("dependency", dependency::list_structure, Some(Heuristic::Dependency)),
    ("dependency", dependency::function_level, Some(Heuristic::Dependency)),
    ("dependency", dependency::pair_level, Some(Heuristic::Dependency)),
    ("dependency", dependency::record_level, Some(Heuristic::Dependency)),
    ("propagation", propagation::remove, None),
    ("sibling", sibling::select, Some(Heuristic::Sibling)),
    ("majority", majority::select, Some(Heuristic::Majority)),
    ("trust", trust::least_trusted, Some(Heuristic::Trust)),
    ("earliest", earliest::select, Some(Heuristic::Earliest)),
];

pub(crate) fn blame(case: &Case<'_, '_>, method: Method) -> (EdgeId, Heuristic) {
    match case.view.rule(case.sink) {
        _ if method == Method::Sink => (case.sink, Heuristic::Earliest),
        _ if method == Method::Earliest => {
            (case.slice.path.iter().copied().fold(case.sink, EdgeId::min), Heuristic::Earliest)
        }
        // However the body comes by its level, the signature is what disagrees with it.
        Rule::Promise { .. } => blame_among(case, method, vec![case.sink]),
        _ => blame_among(case, method, case.slice.path.clone()),
    }
}

/// The culprit, then who would be if that were cleared, and so on.
pub(crate) fn ranking(case: &Case<'_, '_>) -> impl Iterator<Item = EdgeId> {
    let mut suspects = irrefutable::remove(case, &case.slice.path);
    std::iter::successors(Some(blame(case, Method::Full).0), move |&cleared| {
        suspects.retain(|&it| it != cleared);
        (!suspects.is_empty()).then(|| blame_among(case, Method::Full, suspects.clone()).0)
    })
}

fn blame_among(
    case: &Case<'_, '_>,
    method: Method,
    mut suspects: Vec<EdgeId>,
) -> (EdgeId, Heuristic) {
    for (_, step, name) in STEPS.into_iter().filter(|it| method != Method::Without(it.0)) {
        let remaining = step(case, &suspects);
        match (&remaining[..], name) {
            // Something is to blame, so a step that would clear everyone is ignored.
            ([], _) => {}
            (&[culprit], Some(name)) => return (culprit, name),
            _ => suspects = remaining,
        }
    }
    (suspects[0], Heuristic::Earliest)
}
