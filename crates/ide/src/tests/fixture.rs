//! A workspace from one text. A line `//- Name` starts a module, and each `$` is a cursor.

use crate::{
    Analyzer, Edit, LineIndex, Link, Location, Note, SourceFile, Target, TextRange, TextSize,
};

pub(super) struct Fixture {
    pub(super) analyzer: Analyzer,
    pub(super) files: Vec<SourceFile>,
    pub(super) cursors: Vec<(SourceFile, TextSize)>,
}

impl Fixture {
    pub(super) fn new(marked: &str) -> Fixture {
        let (mut analyzer, mut files, mut cursors) = (Analyzer::default(), Vec::new(), Vec::new());
        let marked = if marked.starts_with("//- ") {
            marked.to_owned()
        } else {
            format!("//- Main\n{marked}")
        };
        for (name, text) in marked.split("//- ").filter_map(|module| module.split_once('\n')) {
            let file = analyzer.add_file(name, text.replace('$', ""));
            let marks = text.match_indices('$').enumerate();
            cursors.extend(
                marks.map(|(earlier, (at, _))| (file, TextSize::new((at - earlier) as u32))),
            );
            files.push(file);
        }
        let link = |module: &crate::Name| {
            let found = files.iter().find(|it| it.module(&analyzer.db) == module)?;
            Some(Link { module: module.clone(), target: Target::Found(*found) })
        };
        let links = |&file: &SourceFile| {
            (file, analyzer.imported_modules(file).iter().filter_map(link).collect())
        };
        analyzer.link(files.iter().map(links).collect());
        Fixture { analyzer, files, cursors }
    }

    /// A line or more for each cursor.
    pub(super) fn each(&self, answer: impl Fn(SourceFile, TextSize) -> String) -> String {
        self.cursors
            .iter()
            .map(|&(file, offset)| answer(file, offset).trim_end().to_owned() + "\n")
            .collect()
    }

    pub(super) fn name(&self, file: SourceFile) -> &str {
        file.module(&self.analyzer.db)
    }

    pub(super) fn text(&self, at: Location) -> &str {
        &self.analyzer.text(at.file)[at.range]
    }

    /// As `Main:2 name`. The prelude's lines are left out, as they change.
    pub(super) fn show(&self, at: Location) -> String {
        let line = LineIndex::new(self.analyzer.text(at.file)).line_of(at.range.start()) + 1;
        let line = (at.file != self.analyzer.prelude()).then(|| format!(":{line}"));
        format!("{}{} {}", self.name(at.file), line.unwrap_or_default(), self.text(at))
    }

    pub(super) fn steps(&self, notes: &[Note]) -> String {
        notes.iter().map(|it| format!("  {}: {}\n", self.show(it.location), it.message)).collect()
    }

    pub(super) fn whole(&self, file: SourceFile) -> TextRange {
        TextRange::up_to(TextSize::of(self.analyzer.text(file)))
    }

    /// The text of each file that has edits, after them.
    pub(super) fn apply(&self, edits: &[Edit]) -> String {
        let edited =
            self.files.iter().filter(|&&file| edits.iter().any(|it| it.location.file == file));
        let apply = |&file: &SourceFile| {
            let mut text = self.analyzer.text(file).to_owned();
            for edit in edits.iter().rev().filter(|it| it.location.file == file) {
                text.replace_range(std::ops::Range::<usize>::from(edit.location.range), &edit.text);
            }
            text
        };
        edited.map(apply).collect::<Vec<_>>().join("--\n")
    }
}
