//! What every heuristic is given.

use sfun_lattice::{EdgeId, Slice};

use crate::leak::path::failures::Failure;
use crate::view::View;

/// One failed constraint with its slice, as the heuristics see it.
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
    /// The case for the first of `failures`, which all have one receiver.
    pub(crate) fn new(view: &'a View<'db>, failures: &'a [Failure]) -> Case<'a, 'db> {
        let Failure { sink, slice } = &failures[0];
        Case {
            view,
            slice,
            sink: *sink,
            is_write: view.is_about_context(&slice.path),
            is_alone: failures.len() == 1,
        }
    }

    /// Whether removing `edge` would mend everything that fails at this receiver.
    pub(crate) fn is_only_cause(&self, edge: EdgeId) -> bool {
        self.is_alone && self.slice.is_only_cause(edge)
    }
}

pub(super) fn keep(candidates: &[EdgeId], is_kept: impl Fn(EdgeId) -> bool) -> Vec<EdgeId> {
    candidates.iter().copied().filter(|&edge| is_kept(edge)).collect()
}
