//! What an analysis consists of (section 2 of the paper).

use sfun_hir::ExprId;

use crate::{Condition, Key, State, Step};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// Its functions must be monotone, and merging must come to an end. Each starts from the empty
/// state, and takes a state in its own direction. None is given an unreachable one.
pub trait Analysis {
    type Fact: Clone + PartialEq;

    const DIRECTION: Direction;

    fn step(&self, step: &Step, state: &mut State<Self::Fact>);

    /// The condition, which is at `depth`, has this `outcome`.
    fn assume(
        &self,
        _condition: &Condition,
        _outcome: bool,
        _depth: u32,
        _state: &mut State<Self::Fact>,
    ) {
    }

    /// What holds where two ways meet: the join going forward, and the meet going backward.
    fn merge(&self, a: Option<&Self::Fact>, b: Option<&Self::Fact>) -> Option<Self::Fact>;

    /// Turns the state in which the loop `at` is entered into a candidate for its invariant. This is
    /// for a domain in which merging alone would not come to an end.
    fn skip_ahead(&self, _at: ExprId, _state: &mut State<Self::Fact>) {}

    /// A choice or a loop is entered.
    fn branch(&self, _depth: u32, _state: &mut State<Self::Fact>) {}

    /// It is left, and was entered in the state `entry`.
    fn combine(&self, _depth: u32, _entry: &State<Self::Fact>, _state: &mut State<Self::Fact>) {}
}

/// How the facts of an analysis are written, for people and in certificates.
pub(crate) trait Notation: Analysis {
    fn show(&self, fact: &Self::Fact) -> String;

    fn parse(&self, text: &str) -> Option<Self::Fact>;

    /// What the guards of `state` amount to, if it has a use for them.
    fn context(&self, _state: &State<Self::Fact>) -> Option<Self::Fact> {
        None
    }

    /// Each [`Key::Other`], with its text.
    fn others(&self) -> Vec<(Key, String)> {
        Vec::new()
    }
}
