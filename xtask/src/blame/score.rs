//! What the first diagnostic of a program says of its one mistake.

use sfun_ide::{Location, Method, Note, TextRange};
use sfun_syntax::parse;

use super::example::Example;
use super::mistakes::Mistake;

#[derive(Debug)]
pub(super) struct Score {
    pub(super) underline: TextRange,
    pub(super) is_underlined: bool,
    /// The first is the underline with the first `because`. The suspects follow.
    place: Option<usize>,
    /// The first place is the mistake, or ends with a name whose declaration holds that.
    pub(super) is_a_jump_away: bool,
    is_in_trace: bool,
    is_mended: bool,
    pub(super) steps: usize,
}

impl Score {
    /// First place, first three, trace, and fix.
    pub(super) fn hits(&self) -> [bool; 4] {
        [
            self.place == Some(1),
            self.place.is_some_and(|it| it <= 3),
            self.is_in_trace,
            self.is_mended,
        ]
    }

    /// Also gives the diagnostic as text. `None` if it is no leak.
    pub(super) fn of(
        example: &mut Example,
        mistake: &Mistake,
        method: Method,
    ) -> Option<(Score, String)> {
        example.with(std::slice::from_ref(&mistake.edit), |example| {
            let errors = example.errors(method);
            let (first, own) = (errors.first()?, mistake.place());
            let leak = first.leak.as_ref()?;
            let is_mended = first.fixes.first().is_some_and(|fix| example.with(&fix.edits, |it| it.errors(method).is_empty()));

            let analyzer = example.analyzer();
            let lines = |at: Location| [at.range.start(), at.range.end()].map(|it| analyzer.lines(at.file).line_of(it) + 1);
            // A place that covers half a page would hit anything.
            let hits = |at: Location| {
                let ([start, end], [first, last]) = (lines(at), lines(own));
                at.file == own.file && at.range.intersect(own.range).is_some_and(|it| !it.is_empty()) && start >= first && end <= last
            };
            let is_first = hits(first.location) || leak.because.first().is_some_and(|&it| hits(it));
            let place = if is_first { Some(1) } else { leak.suspects.iter().position(|it| hits(it.location)).map(|it| it + 2) };
            let declares_it = |name: Location| {
                let declaration = parse(analyzer.text(name.file)).syntax().child_or_token_at_range(name.range);
                name.file == own.file && declaration.is_some_and(|it| it.text_range().contains_range(own.range)) || hits(name)
            };
            let is_a_jump_away = is_first || leak.because.first().and_then(|it| analyzer.definition(it.file, it.range.end())).is_some_and(declares_it);
            let is_in_trace = leak.trace.iter().any(|it| hits(it.location));

            let quote = |at: Location| format!("{} `{}`", lines(at)[0], analyzer.text(at.file)[at.range].lines().next().unwrap_or_default());
            let list = |notes: &[Note]| String::from_iter(notes.iter().map(|it| format!("    {}: {}\n", quote(it.location), it.message)));
            let told = format!(
                "  mistake {}\n  first of {}: {} at {}, because {:?}\n  fix {:?}\n  suspects\n{}  trace\n{}",
                quote(own),
                errors.len(),
                first.code.as_str(),
                quote(first.location),
                leak.because.first().map(|&it| quote(it)),
                first.fixes.first().map(|it| &it.title),
                list(&leak.suspects),
                list(&leak.trace),
            );
            let (is_underlined, steps) = (hits(first.location), leak.trace.len());
Some((Score { underline: first.location.range, is_underlined, place, is_a_jump_away, is_in_trace, is_mended, steps }, told))
        })
    }
}
