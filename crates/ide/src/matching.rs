//! How well a name fits what has been typed.

/// The best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Exact,
    Start,
    /// It has the letters in order, in either case.
    Letters,
}

impl Fit {
    pub(crate) fn of(typed: &str, name: &str) -> Option<Fit> {
        if name.starts_with(typed) {
            return Some(if name.len() == typed.len() { Fit::Exact } else { Fit::Start });
        }
        let mut letters = name.chars();
        let is_same = |a: char, b: char| {
            if a.is_ascii() {
                a.eq_ignore_ascii_case(&b)
            } else {
                a.to_lowercase().eq(b.to_lowercase())
            }
        };
        typed.chars().all(|wanted| letters.any(|it| is_same(wanted, it))).then_some(Fit::Letters)
    }
}
