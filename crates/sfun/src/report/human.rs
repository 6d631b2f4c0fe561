//! `--format human`: the source, with what matters underlined.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use sfun_ide::{Diagnostic, Leak, Location, Note, Severity, SourceFile, TextRange, TextSize};

use super::{Shown, is_command, printable};

/// Marks that are further apart get snippets of their own, so the text between is never read.
const MAX_GAP_LINES: usize = 200;
/// A trace that is no longer than this says nothing that the marks do not.
const OBVIOUS_STEPS: usize = 4;
const SUSPECTS_SHOWN: usize = 2;
const STEPS_AT_EACH_END: usize = 8;
/// Steps are not aligned with a place that is longer than this.
const MAX_PLACE_WIDTH: usize = 32;
/// The renderer takes time in the length of a line for each mark, so it is not given long ones.
const MAX_LINE_BYTES: usize = 2_000;

struct Mark<'a> {
    kind: AnnotationKind,
    at: Location,
    label: Option<&'a str>,
}

pub(super) fn render(shown: &Shown<'_>, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.code.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.code.as_str());
    let mut group = with_marks(Group::with_title(title), shown, clusters(shown, diagnostic));
    let trace =
        diagnostic.leak.as_ref().and_then(|leak| trace(shown, leak, diagnostic.location.file));
    group = group.elements(trace.map(|trace| Level::NOTE.message(trace)));
    group =
        group.elements(diagnostic.help.as_ref().map(|help| Level::HELP.message(printable(help))));
    Renderer::styled().render(&[group])
}

pub(super) fn render_failure(shown: &Shown<'_>, at: Location, message: &str) -> String {
    let group = Group::with_title(Level::ERROR.primary_title(printable(message)));
    let mark = Mark { kind: AnnotationKind::Primary, at, label: Some("the program stopped here") };
    Renderer::styled().render(&[with_marks(group, shown, vec![vec![mark]])])
}

fn with_marks<'a>(
    mut group: Group<'a>,
    shown: &Shown<'_>,
    clusters: Vec<Vec<Mark<'a>>>,
) -> Group<'a> {
    for cluster in clusters {
        let path = printable(shown.sources.name(cluster[0].at.file));
        group = match snippet(shown, &cluster) {
            Some(snippet) => group.element(snippet.path(path.clone())),
            None => cluster.iter().fold(group, |group, mark| {
                let at = shown.start(mark.at);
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
        at: diagnostic.location,
        label: diagnostic.label.as_deref(),
    };
    let related = diagnostic.related.iter().map(|note| Mark {
        kind: AnnotationKind::Context,
        at: note.location,
        label: Some(&note.message),
    });
    let mut marks: Vec<Mark<'_>> = related.chain([own]).collect();
    marks.sort_by_key(|mark| (shown.sources.name(mark.at.file), mark.at.range.start()));
    let mut clusters: Vec<Vec<Mark<'_>>> = Vec::new();
    let mut last_line = 0;
    for mark in marks {
        let (lines, file) = (shown.lines.of(mark.at.file), mark.at.file);
        let (first, last) =
            (lines.line_of(mark.at.range.start()), lines.line_of(mark.at.range.end()));
        match clusters.last_mut() {
            Some(cluster) if cluster[0].at.file == file && first <= last_line + MAX_GAP_LINES => {
                cluster.push(mark);
                last_line = last_line.max(last);
            }
            _ => {
                clusters.push(vec![mark]);
                last_line = last;
            }
        }
    }
    clusters.sort_by_key(|cluster| cluster.iter().all(|mark| mark.kind != AnnotationKind::Primary));
    clusters
}

/// `None` if a line is too long to show.
fn snippet<'a>(
    shown: &Shown<'_>,
    marks: &[Mark<'a>],
) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let lines = shown.lines.of(marks.first()?.at.file);
    let covered = marks.iter().map(|mark| mark.at.range).reduce(TextRange::cover)?;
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
            .span(moved(mark.at.range.start())..moved(mark.at.range.end()))
            .label(mark.label.map(printable))
    });
    let annotations: Vec<_> = annotations.collect();
    Some(Snippet::source(source).line_start(first + 1).annotations(annotations))
}

fn visible(c: char) -> char {
    if is_command(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c }
}

/// A step in the `own` file goes without its name.
fn trace(shown: &Shown<'_>, leak: &Leak, own: SourceFile) -> Option<String> {
    let steps = &leak.trace;
    if steps.len() <= OBVIOUS_STEPS {
        return None;
    }
    let place = |step: &Note| {
        let (at, file) = (shown.start(step.location), step.location.file);
        let name = (file != own).then(|| format!("{}:", printable(shown.sources.name(file))));
        format!("{}{}:{}", name.unwrap_or_default(), at.line, at.column)
    };
    let width =
        steps.iter().map(|step| place(step).chars().count()).max()?.clamp(7, MAX_PLACE_WIDTH);
    let line = |step: &Note| format!("{:<width$} {}", place(step), printable(&step.message));
    let mut lines = vec!["how it gets there:".to_owned()];
    match steps.len().checked_sub(2 * STEPS_AT_EACH_END).filter(|&hidden| hidden > 1) {
        Some(hidden) => {
            lines.extend(steps[..STEPS_AT_EACH_END].iter().map(line));
            lines.push(format!("{:<width$} {hidden} more steps; `--format json` lists them", "…"));
            lines.extend(steps[STEPS_AT_EACH_END + hidden..].iter().map(line));
        }
        None => lines.extend(steps.iter().map(line)),
    }
    let suspects = Vec::from_iter(leak.suspects.iter().take(SUSPECTS_SHOWN).map(place));
    lines.extend(
        (!suspects.is_empty()).then(|| {
            format!("if the mistake is elsewhere, look at {}", suspects.join(" and then "))
        }),
    );
    Some(lines.join("\n"))
}
