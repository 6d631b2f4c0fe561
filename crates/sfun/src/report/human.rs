//! `--format human`: the source, with what matters underlined.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use sfun_ide::{Diagnostic, Leak, Note, Severity, TextRange, TextSize};

use super::{Shown, is_command, printable};

/// Marks that are further apart get snippets of their own, so the text between is never read.
const MAX_GAP_LINES: usize = 200;
/// A trace that is no longer than this says nothing that the marks do not.
const OBVIOUS_STEPS: usize = 4;
const STEPS_AT_EACH_END: usize = 8;
/// The renderer takes time in the length of a line for each mark, so it is not given long ones.
const MAX_LINE_BYTES: usize = 2_000;

struct Mark<'a> {
    kind: AnnotationKind,
    range: TextRange,
    label: Option<&'a str>,
}

pub(super) fn render(shown: &Shown<'_>, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.code.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.code.as_str());
    let mut group = with_marks(Group::with_title(title), shown, clusters(shown, diagnostic));
    let trace = diagnostic.leak.as_ref().and_then(|leak| trace(shown, leak));
    group = group.elements(trace.map(|trace| Level::NOTE.message(trace)));
    group =
        group.elements(diagnostic.help.as_ref().map(|help| Level::HELP.message(printable(help))));
    Renderer::styled().render(&[group])
}

pub(super) fn render_failure(shown: &Shown<'_>, range: TextRange, message: &str) -> String {
    let group = Group::with_title(Level::ERROR.primary_title(printable(message)));
    let mark =
        Mark { kind: AnnotationKind::Primary, range, label: Some("the program stopped here") };
    Renderer::styled().render(&[with_marks(group, shown, vec![vec![mark]])])
}

fn with_marks<'a>(
    mut group: Group<'a>,
    shown: &Shown<'_>,
    clusters: Vec<Vec<Mark<'a>>>,
) -> Group<'a> {
    let path = printable(shown.name);
    for cluster in clusters {
        group = match snippet(shown, &cluster) {
            Some(snippet) => group.element(snippet.path(path.clone())),
            None => cluster.iter().fold(group, |group, mark| {
                let at = shown.position(mark.range.start());
                let origin = annotate_snippets::Origin::path(path.clone());
                let group = group.element(origin.line(at.line).char_column(at.column));
                group.elements(mark.label.map(|label| Level::NOTE.message(printable(label))))
            }),
        };
    }
    group
}

/// The marks in groups of nearby lines, the one with the diagnostic's own place first.
fn clusters<'a>(shown: &Shown<'_>, diagnostic: &'a Diagnostic) -> Vec<Vec<Mark<'a>>> {
    let own = Mark {
        kind: AnnotationKind::Primary,
        range: diagnostic.location.range,
        label: diagnostic.label.as_deref(),
    };
    let related = diagnostic.related.iter().map(|note| Mark {
        kind: AnnotationKind::Context,
        range: note.location.range,
        label: Some(&note.message),
    });
    let mut marks: Vec<Mark<'_>> = related.chain([own]).collect();
    marks.sort_by_key(|mark| mark.range.start());
    let mut clusters: Vec<Vec<Mark<'_>>> = Vec::new();
    let mut last_line = 0;
    for mark in marks {
        let (first, last) =
            (shown.lines.line_of(mark.range.start()), shown.lines.line_of(mark.range.end()));
        match clusters.last_mut().filter(|_| first <= last_line + MAX_GAP_LINES) {
            Some(cluster) => cluster.push(mark),
            None => clusters.push(vec![mark]),
        }
        last_line = last_line.max(last);
    }
    clusters.sort_by_key(|cluster| cluster.iter().all(|mark| mark.kind != AnnotationKind::Primary));
    clusters
}

/// `None` if a line is too long to show.
fn snippet<'a>(
    shown: &Shown<'_>,
    marks: &[Mark<'a>],
) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let lines = &shown.lines;
    let covered = marks.iter().map(|mark| mark.range).reduce(TextRange::cover)?;
    let (first, last) = (lines.line_of(covered.start()), lines.line_of(covered.end()));
    let mut source = String::new();
    let mut starts = Vec::new();
    for line in (first..=last).map(|line| lines.line_range(line)) {
        if line.len() > MAX_LINE_BYTES {
            return None;
        }
        starts.push(source.len());
        source.extend(lines.text()[line].chars().map(visible));
        source.push('\n');
    }
    let moved = |offset: TextSize| {
        let line = lines.line_of(offset);
        let range = lines.line_range(line);
        let before = &lines.text()[range.start..range.end.min(offset.into())];
        starts[line - first] + before.chars().map(|c| visible(c).len_utf8()).sum::<usize>()
    };
    let annotations = marks.iter().map(|mark| {
        mark.kind
            .span(moved(mark.range.start())..moved(mark.range.end()))
            .label(mark.label.map(printable))
    });
    let annotations: Vec<_> = annotations.collect();
    Some(Snippet::source(source).line_start(first + 1).annotations(annotations))
}

fn visible(c: char) -> char {
    if is_command(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c }
}

fn trace(shown: &Shown<'_>, leak: &Leak) -> Option<String> {
    let steps = &leak.trace;
    if steps.len() <= OBVIOUS_STEPS {
        return None;
    }
    let line = |step: &Note| {
        let at = shown.position(step.location.range.start());
        let place = format!("{}:{}", at.line, at.column);
        format!("{place:<7} {}", printable(&step.message))
    };
    let mut lines = vec!["how it gets there:".to_owned()];
    match steps.len().checked_sub(2 * STEPS_AT_EACH_END).filter(|&hidden| hidden > 1) {
        Some(hidden) => {
            lines.extend(steps[..STEPS_AT_EACH_END].iter().map(line));
            lines.push(format!("{:<7} {hidden} more steps; `--format json` lists them", "…"));
            lines.extend(steps[STEPS_AT_EACH_END + hidden..].iter().map(line));
        }
        None => lines.extend(steps.iter().map(line)),
    }
    Some(lines.join("\n"))
}
