//! Some constructs go wrong more often than others.

use sfun_infer::{Passage, Rule};
use sfun_lattice::EdgeId;

use super::case::{Case, keep};

/// Least trusted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    /// A call brings together just what the sink objects to: a context, or else a value.
    Call,
    /// A call plays some other part.
    OtherCall,
    Construct,
    /// The scheme of a name was found consistent where the name was defined.
    Scheme,
}

pub(super) fn least_trusted(case: &Case<'_, '_>, suspects: &[EdgeId]) -> Vec<EdgeId> {
    let least = suspects.iter().map(|&edge| trust(case, edge)).min();
    keep(suspects, |edge| Some(trust(case, edge)) == least)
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
