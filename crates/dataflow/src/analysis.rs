//! What a data-flow analysis consists of: a kind of fact, a direction, and transfer functions
//! (section 2 of Laud et al.). The driver supplies the rules for sequences, choices and loops.

use sfun_hir::ExprId;

use crate::program::{Condition, Step};
use crate::state::{Key, State};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// The transfer functions of one analysis.
///
/// They must be monotone, and repeated merging must reach a fixed point. An analysis starts from
/// the empty state. Each function is given the state on the side from which the analysis comes, so
/// a backward one is given the state *after* a step. None is given an unreachable state.
pub trait Analysis {
    type Fact: Clone + PartialEq;

    const DIRECTION: Direction;

    fn step(&self, step: &Step, state: &mut State<Self::Fact>);

    /// Crosses a test at `depth`, on the edge where its condition has this `outcome`.
    fn assume(
        &self,
        _condition: &Condition,
        _outcome: bool,
        _depth: u32,
        _state: &mut State<Self::Fact>,
    ) {
    }

    /// The fact that holds where two paths meet. It is asked only for facts that differ, and `None`
    /// is the absence of a fact.
    fn merge(&self, a: Option<&Self::Fact>, b: Option<&Self::Fact>) -> Option<Self::Fact>;

    /// Turns the state in which the loop `at` is entered into a candidate for its invariant. This
    /// stands in for widening, in a domain where merging alone would not reach a fixed point.
    fn skip_ahead(&self, _at: ExprId, _state: &mut State<Self::Fact>) {}

    /// Enters the choice or loop whose conditions have `depth`.
    fn branch(&self, _depth: u32, _state: &mut State<Self::Fact>) {}

    /// Leaves that choice or loop. `entry` is the state from before [`Analysis::branch`].
    fn combine(&self, _depth: u32, _entry: &State<Self::Fact>, _state: &mut State<Self::Fact>) {}
}

/// How the facts of an analysis are written, for people and in certificates.
pub(crate) trait Notation: Analysis {
    fn show(&self, fact: &Self::Fact) -> String;

    /// The inverse of [`Notation::show`].
    fn parse(&self, text: &str) -> Option<Self::Fact>;

    /// The program-counter level that the guards of `state` amount to, if the analysis has one.
    fn context(&self, _state: &State<Self::Fact>) -> Option<Self::Fact> {
        None
    }

    /// Each [`Key::Other`] that the analysis uses, with its text.
    fn others(&self) -> Vec<(Key, String)> {
        Vec::new()
    }
}
