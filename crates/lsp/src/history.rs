//! Which edits a leak has appeared with. One of those that lies on its way is the likeliest
//! mistake.

use rustc_hash::FxHashMap;
use sfun_ide::{Analyzer, Diagnostic, Location, Note, Severity, SourceFile, TextRange, TextSize};

/// Of each document. Typing one word, or deleting at one place, counts as one.
const MAX_EDITS: usize = 64;
/// A file's later leaks are not followed, as each edit moves all that are.
const MAX_LEAKS: usize = 100;

/// How many edits had been made.
type Moment = u64;

#[derive(Default)]
pub(crate) struct History {
    now: Moment,
    files: FxHashMap<SourceFile, Past>,
}

/// Its ranges are in the text as it is now.
#[derive(Default)]
struct Past {
    edits: Vec<(TextRange, Moment)>,
    /// When it last had no errors but leaks. Any other error can hide a leak.
    settled: Option<Moment>,
    /// The leaks that it had then, each with the first and the last moment of the edits that
    /// brought it.
    leaks: Vec<(TextRange, [Moment; 2])>,
}

/// What differs between two texts: where it is in the old one, and how long it is in the new one.
fn difference(old: &str, new: &str) -> (TextRange, TextSize) {
    let length = |pair: (char, char)| (pair.0 == pair.1).then(|| pair.0.len_utf8());
    let start: usize = old.chars().zip(new.chars()).map_while(length).sum();
    let end: usize =
        old[start..].chars().rev().zip(new[start..].chars().rev()).map_while(length).sum();
    let size = |bytes: usize| TextSize::new(bytes as u32);
    (TextRange::new(size(start), size(old.len() - end)), size(new.len() - end - start))
}

/// Where `range` is once so many bytes have taken the place of `replaced`. What is inserted at
/// either of its ends stays outside it.
fn moved(range: TextRange, replaced: TextRange, length: TextSize) -> TextRange {
    let after = |it: TextSize| it.max(replaced.end()) - replaced.len() + length;
    let start = if range.start() < replaced.end() {
        range.start().min(replaced.start())
    } else {
        after(range.start())
    };
    TextRange::new(
        start,
        if range.end() <= replaced.start() { range.end().max(start) } else { after(range.end()) },
    )
}

impl History {
    /// The text `old`, which starts at `start` in `file`, becomes `new`.
    pub(crate) fn edit(&mut self, file: SourceFile, start: TextSize, old: &str, new: &str) {
        if old == new {
            return;
        }
        let (replaced, length) = difference(old, new);
        let (past, replaced) = (self.files.entry(file).or_default(), replaced + start);
        let ranges = past
            .edits
            .iter_mut()
            .map(|it| &mut it.0)
            .chain(past.leaks.iter_mut().map(|it| &mut it.0));
        ranges.for_each(|it| *it = moved(*it, replaced, length));

        let mut written = TextRange::at(replaced.start(), length);
        let inserted = &new[TextRange::at(replaced.start() - start, length)];
        // Layout brings no leak. It also ends a word, since the next edit will not touch the last.
        if inserted.trim().is_empty() && old[replaced - start].trim().is_empty() {
            return;
        }
        let has_brought_a_leak =
            |moment| past.leaks.iter().any(|(_, [first, last])| (first..=last).contains(&&moment));
        if let Some(typed) =
            past.edits.pop_if(|it| it.0.intersect(written).is_some() && !has_brought_a_leak(it.1))
        {
            written = written.cover(typed.0);
        }
        self.now += 1;
        past.edits.drain(..(past.edits.len() + 1).saturating_sub(MAX_EDITS));
        past.edits.push((written, self.now));
    }

    pub(crate) fn forget(&mut self, file: SourceFile) {
        self.files.remove(&file);
    }

    /// These are the diagnostics of `file` now.
    pub(crate) fn observe(&mut self, file: SourceFile, found: &[Diagnostic]) {
        if found.iter().all(|it| it.leak.is_some() || it.code.severity() == Severity::Warning) {
            let leaks = found.iter().filter(|it| it.leak.is_some()).take(MAX_LEAKS);
            let leaks = leaks.map(|it| (it.location.range, self.appearance(it.location))).collect();
            let past = self.files.entry(file).or_default();
            (past.leaks, past.settled) = (leaks, Some(self.now));
        }
    }

    /// For a leak that has been there all along, no moment lies between the two.
    fn appearance(&self, leak: Location) -> [Moment; 2] {
        let Some(past) = self.files.get(&leak.file) else { return [1, 0] };
        let known =
            past.leaks.iter().find(|it| it.0.intersect(leak.range).is_some()).map(|it| it.1);
        let is_new = past.settled.filter(|_| past.leaks.len() < MAX_LEAKS);
        known.or(is_new.map(|it| [it + 1, self.now])).unwrap_or([1, 0])
    }

    /// The latest edit on the way of a leak, of those that it has appeared with.
    pub(crate) fn edit_behind(&self, analyzer: &Analyzer, found: &Diagnostic) -> Option<Note> {
        let (steps, [first, last]) = (&found.leak.as_ref()?.trace, self.appearance(found.location));
        let mut on_the_way = Vec::new();
        for step in steps.iter().map(|it| it.location) {
            let edits = self.files.get(&step.file).into_iter().flat_map(|it| &it.edits);
            for &(range, moment) in edits.filter(|it| (first..=last).contains(&it.1)) {
                // What was deleted has no place of its own.
                let place = match range.is_empty() {
                    true => with_brackets(analyzer.text(step.file), step.range)
                        .contains_range(range)
                        .then_some(step),
                    // Of several lines that came at once, the last step among them is meant.
                    false => {
                        step.range.intersect(range).filter(|it| !it.is_empty()).map(|common| {
                            let is_long = analyzer.text(step.file)[range].contains(['\n', '\r']);
                            Location { range: if is_long { common } else { range }, ..step }
                        })
                    }
                };
                on_the_way.extend(place.map(|it| (moment, it)));
            }
        }
        let (_, location) = on_the_way
            .into_iter()
            .max_by_key(|(moment, at)| (*moment, at.range.end(), at.range.len()))?;
        Some(Note {
            location,
            message: "the leak appeared with this edit, which is on its way".to_owned(),
        })
    }
}

/// A `declassify` that is deleted leaves those of its operand.
fn with_brackets(text: &str, range: TextRange) -> TextRange {
    let before = text[..range.start().into()].trim_end_matches(['(', ' ']);
    let after = text[range.end().into()..].trim_start_matches([')', ' ']);
    TextRange::new(TextSize::of(before), TextSize::of(text) - TextSize::of(after))
}
