//! The second stage: picks the constraint to blame from a minimal unsatisfiable set, after Weijers
//! et al., section 6.
//!
//! ```text
//! pin :: Int^High
//! main = print (pin + 1)
//! ```
//!
//! Without any one constraint between `pin` and `print` there would be no leak, so the solver
//! cannot say which is wrong. Each heuristic narrows the list of *candidates*. Here `+` is cleared,
//! as it only passes the level on, and the argument of `print` is trusted less than the signature
//! of `pin`.
//!
//! The list stays in order from source to sink, and is never empty. A new heuristic is a file in
//! this folder and a row of `STEPS`.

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

/// How the culprit is chosen. Users get [`Method::Full`]. The others are baselines for measuring
/// it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Method {
    /// All the heuristics.
    Full,
    /// All the heuristics but the steps with this name.
    Without(&'static str),
    /// Always the constraint that fails.
    Sink,
    /// The constraint that inference made first.
    Earliest,
}

impl Method {
    pub fn all() -> Vec<Method> {
        // The last step only breaks ties.
        let mut steps = Vec::from_iter(
            STEPS[..STEPS.len() - 1].iter().map(|(name, _, _)| Method::Without(name)),
        );
        steps.dedup();
        [Method::Full, Method::Sink, Method::Earliest].into_iter().chain(steps).collect()
    }
}

/// Takes the candidates, from source to sink, and returns the ones that remain.
type Step = fn(&Case<'_, '_>, &[EdgeId]) -> Vec<EdgeId>;

/// The steps in the order of section 6.5, each with its name. A step that has a `Heuristic` settles
/// the blame if it leaves one candidate. A step without one only filters.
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

/// The culprit, and the heuristic that chose it.
pub(crate) fn blame(case: &Case<'_, '_>, method: Method) -> (EdgeId, Heuristic) {
    match case.view.rule(case.sink) {
        _ if method == Method::Sink => (case.sink, Heuristic::Earliest),
        _ if method == Method::Earliest => {
            (case.slice.path.iter().copied().fold(case.sink, EdgeId::min), Heuristic::Earliest)
        }
        // A definition gives more than its signature promises. However the body comes by that
        // level, the signature is what disagrees with it.
        Rule::Promise { .. } => blame_among(case, method, vec![case.sink]),
        _ => blame_among(case, method, case.slice.path.clone()),
    }
}

/// The culprit, then the constraint that would be blamed if the culprit were cleared, and so on.
pub(crate) fn ranking(case: &Case<'_, '_>) -> impl Iterator<Item = EdgeId> {
    let mut candidates = irrefutable::remove(case, &case.slice.path);
    let (culprit, _) = blame(case, Method::Full);
    std::iter::successors(Some(culprit), move |&cleared| {
        candidates.retain(|&candidate| candidate != cleared);
        (!candidates.is_empty()).then(|| blame_among(case, Method::Full, candidates.clone()).0)
    })
}

fn blame_among(
    case: &Case<'_, '_>,
    method: Method,
    mut candidates: Vec<EdgeId>,
) -> (EdgeId, Heuristic) {
    for (_, step, heuristic) in
        STEPS.into_iter().filter(|&(name, _, _)| method != Method::Without(name))
    {
        let remaining = step(case, &candidates);
        match (&remaining[..], heuristic) {
            // Something is to blame, so a step that would clear everyone is ignored.
            ([], _) => {}
            (&[culprit], Some(heuristic)) => return (culprit, heuristic),
            _ => candidates = remaining,
        }
    }
    (candidates[0], Heuristic::Earliest)
}
