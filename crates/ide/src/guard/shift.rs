//! Which text after some edits is which text before them.

use sfun_diagnose::Edit;
use sfun_hir::{Db, SourceFile};
use sfun_syntax::{TextRange, TextSize};

/// A place that is the same before and after the edits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    /// Untouched text, by where it started before.
    Kept(TextSize),
    /// What one edit of the file replaces, or writes.
    Edit(usize),
}

pub(super) struct Change<'a> {
    old: TextRange,
    new: TextRange,
    pub(super) text: &'a str,
}

/// The changes of each edited file, in the order of its text.
pub(super) struct Shifts<'a>(Vec<(SourceFile, Vec<Change<'a>>)>);

/// The changes of one file.
#[derive(Clone, Copy)]
pub(super) struct Shift<'a>(pub(super) &'a [Change<'a>]);

impl<'a> Shifts<'a> {
    pub(super) fn of(db: &dyn Db, edits: &'a [Edit]) -> Result<Shifts<'a>, String> {
        let mut sorted: Vec<&Edit> = edits.iter().collect();
        sorted.sort_by_key(|it| (key(it.location.file), it.location.range.start()));
        let of_file = |edits: &[&'a Edit]| {
            let file = edits[0].location.file;
            if file.is_prelude(db) {
                return Err("the prelude cannot be changed".to_owned());
            }
            let (mut old_end, mut new_end) = (TextSize::default(), TextSize::default());
            let change = |edit: &&'a Edit| {
                let old = edit.location.range;
                let kept = file.text(db).get(old_end.into()..old.start().into())?;
                file.text(db).get(std::ops::Range::<usize>::from(old))?;
                let new = TextRange::at(new_end + TextSize::of(kept), TextSize::of(&edit.text));
                (old_end, new_end) = (old.end(), new.end());
                Some(Change { old, new, text: &edit.text })
            };
            let changes = edits.iter().map(change).collect::<Option<_>>();
            Ok((file, changes.ok_or("the edits do not fit the text")?))
        };
        let by_file = sorted.chunk_by(|a, b| a.location.file == b.location.file);
        by_file.map(of_file).collect::<Result<_, _>>().map(Shifts)
    }

    pub(super) fn files(&self) -> impl Iterator<Item = SourceFile> {
        self.0.iter().map(|it| it.0)
    }

    pub(super) fn of_file(&self, file: SourceFile) -> Shift<'_> {
        let found = self.0.binary_search_by_key(&key(file), |it| key(it.0));
        Shift(found.map_or(&[], |index| &self.0[index].1))
    }

    /// Each edited file with its new text.
    pub(super) fn texts(&self, db: &dyn Db) -> Vec<(SourceFile, String)> {
        let apply = |(file, changes): &(SourceFile, Vec<Change<'_>>)| {
            let (old, mut text, mut done) = (file.text(db), String::new(), TextSize::default());
            for change in changes {
                text.extend([&old[TextRange::new(done, change.old.start())], change.text]);
                done = change.old.end();
            }
            (*file, text + &old[done.into()..])
        };
        self.0.iter().map(apply).collect()
    }
}

fn key(file: SourceFile) -> salsa::Id {
    salsa::plumbing::AsId::as_id(&file)
}

impl Shift<'_> {
    /// For a range of the old text.
    pub(super) fn before(self, range: TextRange) -> Anchor {
        self.touching(range, |it| it.old).map_or(Anchor::Kept(range.start()), Anchor::Edit)
    }

    /// For a range of the new text. An empty one stands for a whole file, and so stays.
    pub(super) fn after(self, range: TextRange) -> Anchor {
        match self.touching(range, |it| it.new) {
            Some(index) => Anchor::Edit(index),
            None if range.is_empty() => Anchor::Kept(range.start()),
            None => Anchor::Kept(self.old_offset(range.start())),
        }
    }

    /// What an edit writes is taken to be at the end of what it replaces.
    pub(super) fn old_offset(self, new: TextSize) -> TextSize {
        match self.0[..self.0.partition_point(|it| it.new.start() <= new)].last() {
            Some(last) => last.old.end() + new.checked_sub(last.new.end()).unwrap_or_default(),
            None => new,
        }
    }

    fn touching(self, range: TextRange, side: fn(&Change<'_>) -> TextRange) -> Option<usize> {
        let first = self.0.partition_point(|it| side(it).end() <= range.start());
        self.0.get(first).filter(|it| side(it).start() < range.end()).map(|_| first)
    }
}
