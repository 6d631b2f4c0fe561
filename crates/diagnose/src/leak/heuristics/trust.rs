//! Keeps the candidates from the kind of construct that goes wrong most often. In `print pin`, the
//! call is a likelier mistake than the scheme of either name.

use sfun_infer::{Passage, Rule};
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

/// Least trusted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    /// A call hands over just the kind of thing that the sink objects to: a context if the sink
    /// limits a write, and otherwise a value.
    Call,
    /// A call plays some other part.
    OtherCall,
    /// Any other code, such as a condition.
    Construct,
    /// The scheme of a name was found consistent where the name was defined.
    Scheme,
}

pub(super) fn least_trusted(case: &Case<'_, '_>, candidates: &[EdgeId]) -> Vec<EdgeId> {
    let least = candidates.iter().map(|&edge| trust(case, edge)).min();
    keep(candidates, |edge| Some(trust(case, edge)) == least)
}

fn trust(case: &Case<'_, '_>, edge: EdgeId) -> Trust {
    match (case.view.rule(edge), case.view.call_at(edge)) {
        (Rule::CallContext | Rule::WriterLevel | Rule::WriteContext | Rule::Creation, _)
            if case.is_write =>
        {
            Trust::Call
        }
        (
            Rule::Argument
            | Rule::Stored
            | Rule::Initial
            | Rule::Assigned
            | Rule::WriteIndex
            | Rule::WrittenArray
            | Rule::Inside
            | Rule::Unified(Passage::Out),
            Some(_),
        ) if !case.is_write => Trust::Call,
        (_, Some(_)) => Trust::OtherCall,
        (Rule::Instance(_) | Rule::Declared | Rule::Annotated(_), _) => Trust::Scheme,
        _ => Trust::Construct,
    }
}
