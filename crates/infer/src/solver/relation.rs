//! The ways in which two types of one shape can be related, and what each means for their parts.

use sfun_lattice::{Polarity, Variance};

use crate::result::reason::{Passage, Reason, Rule};

/// How the levels inside an *actual* type are related to those inside an *expected* one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    /// The actual type is a subtype of the expected one.
    Subtype,
    Supertype,
    Equal,
    /// The two have a common supertype, as the operands of `==` must. So their invariant parts are
    /// equal, and their other parts unrelated.
    Alike,
    /// No value passes between the two, so only their shapes must agree.
    SameShape,
}

impl Relation {
    /// The relation under which data moves as `variance` says.
    pub(crate) fn of(variance: Variance) -> Relation {
        Relation::Subtype.inside(variance)
    }

    /// The relation between two parts that have this `variance` within related types.
    pub(super) fn inside(self, variance: Variance) -> Relation {
        match variance {
            _ if self == Relation::SameShape => self,
            Variance::GIVES => self,
            Variance::TAKES => self.converse(),
            _ => Relation::Equal,
        }
    }

    /// The same relation, seen from the expected type.
    pub(crate) fn converse(self) -> Relation {
        match self {
            Relation::Subtype => Relation::Supertype,
            Relation::Supertype => Relation::Subtype,
            Relation::Equal | Relation::Alike | Relation::SameShape => self,
        }
    }

    /// Whether a value of the actual type may be used at the expected one.
    pub(crate) fn is_subtyping(self) -> bool {
        matches!(self, Relation::Subtype | Relation::Equal)
    }
}

/// Why two types meet, and how far inside them the solver has come.
#[derive(Debug, Clone, Copy)]
pub(super) struct Meeting {
    pub(super) relation: Relation,
    /// That of the whole meeting. `Meeting::reason` adapts it to one constraint.
    pub(super) reason: Reason,
    /// Whether data moves out of the actual type here, or into it. Only traces care.
    pub(super) polarity: Polarity,
    pub(super) nesting: u32,
    /// Neither type can contain the other, so the occurs check need not be repeated.
    pub(super) is_acyclic: bool,
}

impl Meeting {
    pub(super) fn new(relation: Relation, reason: Reason) -> Meeting {
        Meeting { relation, reason, polarity: Polarity::Output, nesting: 0, is_acyclic: false }
    }

    /// The meeting of two parts that have this `variance`.
    pub(super) fn inside(self, variance: Variance) -> Meeting {
        let polarity =
            if variance == Variance::TAKES { self.polarity.flip() } else { self.polarity };
        let (relation, nesting) = (self.relation.inside(variance), self.nesting + 1);
        Meeting { relation, polarity, nesting, ..self }
    }

    /// The reason for a constraint between two levels that meet here. It has the site of the
    /// meeting, however much later the shapes became known.
    pub(super) fn reason(self, passage: Passage) -> Reason {
        match self.reason.rule {
            Rule::Unified(_) => Reason { rule: Rule::Unified(passage), ..self.reason },
            _ => self.reason,
        }
    }
}
