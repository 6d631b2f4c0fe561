//! How much work an explanation may take.

use sfun_lattice::Region;

/// How many warnings of one sort a file or a declaration gets.
pub(crate) const MAX_WARNED: usize = 1_000;

/// How far a leak is followed through other bindings. A file's first leaks are followed to their
/// ends. If all were, many leaks at the end of one long chain would take quadratic time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    /// Follows a leak to both its ends.
    Full,
    /// Follows a leak through a limited number of small bindings.
    Brief,
    /// As `Brief`, and no fix is tried.
    Verdict,
}

impl Effort {
    /// The effort for the next leak, once so many have been explained.
    pub(crate) fn after(leaks_explained: usize) -> Effort {
        if leaks_explained < 20 { Effort::Full } else { Effort::Brief }
    }

    /// The effort for the leak at `index` among those of one item.
    pub(crate) fn for_leak(self, index: usize) -> Effort {
        if self == Effort::Full { Effort::after(index) } else { self }
    }

    /// Whether to look inside a binding that has these constraints.
    pub(crate) fn enters(self, region: &Region) -> bool {
        self == Effort::Full || region.edges().len() <= 2_000
    }

    /// How many bindings to follow, towards the source and towards the sink each.
    pub(crate) fn bindings(self) -> usize {
        match self {
            Effort::Full => usize::MAX,
            Effort::Brief | Effort::Verdict => 50,
        }
    }
}
