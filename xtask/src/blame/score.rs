//! What the first diagnostic of a program says of its one mistake.

use sfun_ide::{Analyzer, Diagnostic, Location, Method, Note, TextRange};
use sfun_syntax::SyntaxKind::{Binder, Signature};
use sfun_syntax::parse;

use super::example::Example;
use super::mistakes::Mistake;

pub(super) struct Score {
    pub(super) underline: TextRange,
    is_underlined: bool,
    /// The first is the underline with the first `because`. The suspects follow.
    place: Option<usize>,
    is_within_reach: bool,
    is_a_jump_away: bool,
    is_in_trace: bool,
    is_mended: bool,
    pub(super) steps: usize,
}

type Column = (&'static str, fn(&Score) -> bool);

pub(super) const COLUMNS: [Column; 7] = [
    ("Underline", |it| it.is_underlined),
    ("First place", |it| it.place == Some(1)),
    ("At best", |it| it.is_within_reach),
    ("Or a jump away", |it| it.place == Some(1) || it.is_a_jump_away),
    ("First three", |it| it.place.is_some_and(|it| it <= 3)),
    ("In the trace", |it| it.is_in_trace),
    ("First fix", |it| it.is_mended),
];

impl Score {
    /// Of the program as it is now. `None` if its first error is no leak.
    pub(super) fn of(example: &mut Example, mistake: Location, method: Method) -> Option<Score> {
        let first = example.errors(method).into_iter().next()?;
        let is_mended = first
            .fixes
            .first()
            .is_some_and(|fix| example.with(&fix.edits, |it| it.errors(method).is_empty()));
        let (leak, analyzer) = (first.leak?, example.analyzer());
        let hits = |at: Location| hits(analyzer, at, mistake);
        let is_first = hits(first.location) || leak.because.first().is_some_and(|&it| hits(it));
        let suspect = leak.suspects.iter().position(|it| hits(it.location));
        Some(Score {
            underline: first.location.range,
            is_underlined: hits(first.location),
            place: if is_first { Some(1) } else { suspect.map(|it| it + 2) },
            is_within_reach: is_first || is_in_same_declaration(analyzer, first.location, mistake),
            is_a_jump_away: leak
                .because
                .first()
                .is_some_and(|&it| is_declared_with(analyzer, it, mistake)),
            is_in_trace: leak.trace.iter().any(|it| hits(it.location)),
            is_mended,
            steps: leak.trace.len(),
        })
    }

    pub(super) fn misses(&self) -> Vec<&'static str> {
        COLUMNS[1..].iter().filter(|it| !it.1(self)).map(|it| it.0).collect()
    }
}

fn lines(analyzer: &Analyzer, at: Location) -> [usize; 2] {
    [at.range.start(), at.range.end()].map(|it| analyzer.lines(at.file).line_of(it) + 1)
}

/// It must keep to the lines of the mistake, as a place that covers half a page would hit anything.
fn hits(analyzer: &Analyzer, at: Location, mistake: Location) -> bool {
    let ([start, end], [first, last]) = (lines(analyzer, at), lines(analyzer, mistake));
    let overlaps = at.range.intersect(mistake.range).is_some_and(|it| !it.is_empty());
    at.file == mistake.file && overlaps && start >= first && end <= last
}

fn is_in_same_declaration(analyzer: &Analyzer, at: Location, mistake: Location) -> bool {
    let mut declarations = parse(analyzer.text(at.file)).syntax().children();
    let own = declarations.find(|it| it.text_range().contains_range(at.range));
    at.file == mistake.file && own.is_some_and(|it| it.text_range().contains_range(mistake.range))
}

/// Whether `used` is a name, and the definition, signature, field or method that declares it has
/// the mistake.
fn is_declared_with(analyzer: &Analyzer, used: Location, mistake: Location) -> bool {
    let is_name = !analyzer.text(used.file)[used.range].contains(char::is_whitespace);
    let name = analyzer
        .definition(used.file, used.range.end())
        .filter(|it| is_name && it.file == mistake.file);
    let binder = name.and_then(|it| {
        parse(analyzer.text(it.file))
            .syntax()
            .covering_element(it.range)
            .ancestors()
            .find(|it| it.kind() == Binder)
    });
    // The first binder of a declaration is its name. Any other is a parameter.
    let Some((own, name)) = binder
        .filter(|it| it.prev_sibling().is_none())
        .and_then(|it| Some((it.parent()?, it.to_string())))
    else {
        return false;
    };
    let signature = own.prev_sibling().filter(|it| {
        it.kind() == Signature && it.first_child().is_some_and(|it| it.text() == name.as_str())
    });
    signature.into_iter().chain([own]).any(|it| it.text_range().contains_range(mistake.range))
}

/// For whoever tunes the rules.
pub(super) fn describe(analyzer: &Analyzer, mistake: &Mistake, found: &Diagnostic) -> String {
    let quote = |at: Location| {
        format!(
            "{} `{}`",
            lines(analyzer, at)[0],
            analyzer.text(at.file)[at.range].lines().next().unwrap_or_default()
        )
    };
    let list = |notes: &[Note]| {
        String::from_iter(
            notes.iter().map(|it| format!("    {}: {}\n", quote(it.location), it.message)),
        )
    };
    let mut text = format!(
        "  mistake {}\n  {} at {}\n",
        quote(mistake.place()),
        found.code.as_str(),
        quote(found.location)
    );
    text.extend(found.fixes.first().map(|it| format!("  fix: {}\n", it.title)));
    if let Some(leak) = &found.leak {
        text.extend(leak.because.first().map(|&it| format!("  because of {}\n", quote(it))));
        text += &format!("  suspects\n{}  trace\n{}", list(&leak.suspects), list(&leak.trace));
    }
    text
}
