//! Picks the constraint to blame from a minimal unsatisfiable set (Weijers et al., section 6).

mod dependency;
mod earliest;
mod irrefutable;
mod majority;
mod propagation;
mod sibling;
mod trust;

use sfun_infer::Rule;
use sfun_lattice::{EdgeId, Slice};

use crate::leak::Failure;
use crate::view::View;

/// The kind of heuristic that settled the blame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heuristic {
    Dependency,
    Sibling,
    Majority,
    Trust,
    Earliest,
}

impl Heuristic {
    pub fn as_str(self) -> &'static str {
        match self {
            Heuristic::Dependency => "dependency",
            Heuristic::Sibling => "sibling",
            Heuristic::Majority => "majority",
            Heuristic::Trust => "trust",
            Heuristic::Earliest => "earliest",
        }
    }
}

/// One failed constraint, as the heuristics see it.
pub(crate) struct Case<'a, 'db> {
    pub(crate) view: &'a View<'db>,
    pub(crate) slice: &'a Slice,
    pub(crate) sink: EdgeId,
    /// The sink limits the context of a write, rather than a value.
    pub(crate) is_write: bool,
    /// No other constraint fails at the same receiver.
    is_alone: bool,
}

impl<'a, 'db> Case<'a, 'db> {
    /// The first of the `failures` of one receiver.
    pub(crate) fn new(view: &'a View<'db>, failures: &'a [Failure]) -> Case<'a, 'db> {
        let (sink, slice) = &failures[0];
        Case {
            view,
            slice,
            sink: *sink,
            is_write: view.is_about_context(&slice.path),
            is_alone: failures.len() == 1,
        }
    }

    /// Whether the receiver would be content without this constraint.
    pub(crate) fn is_only_cause(&self, edge: EdgeId) -> bool {
        self.is_alone && self.slice.is_only_cause(edge)
    }
}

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

pub(crate) fn blame(case: &Case<'_, '_>) -> (EdgeId, Heuristic) {
    match case.view.rule(case.sink) {
        _ if case.view.method == Method::Sink => (case.sink, Heuristic::Earliest),
        _ if case.view.method == Method::Earliest => {
            (case.slice.path.iter().copied().fold(case.sink, EdgeId::min), Heuristic::Earliest)
        }
        // However the body comes by its level, the signature is what disagrees with it.
        Rule::Promise { .. } => blame_among(case, vec![case.sink]),
        _ => blame_among(case, case.slice.path.clone()),
    }
}

/// The culprit, then who would be if that were cleared, and so on.
pub(crate) fn ranking(case: &Case<'_, '_>) -> impl Iterator<Item = EdgeId> {
    let mut suspects = irrefutable::remove(case, &case.slice.path);
    std::iter::successors(Some(blame(case).0), move |&cleared| {
        suspects.retain(|&it| it != cleared);
        (!suspects.is_empty()).then(|| blame_among(case, suspects.clone()).0)
    })
}

fn blame_among(case: &Case<'_, '_>, mut suspects: Vec<EdgeId>) -> (EdgeId, Heuristic) {
    for (_, step, name) in STEPS.into_iter().filter(|it| case.view.method != Method::Without(it.0))
    {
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

fn keep(suspects: &[EdgeId], is_suspect: impl Fn(EdgeId) -> bool) -> Vec<EdgeId> {
    suspects.iter().copied().filter(|&edge| is_suspect(edge)).collect()
}
