//! A workspace from one text. A line `//- Name` starts a module, and each `$` is a cursor.

use std::path::Path;

use crate::{
    Analyzer, Diagnostic, Edit, Fix, LineIndex, Link, Location, Note, Purpose, SourceFile, Target,
    TextRange, TextSize,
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
            let named = |name: &str| files.iter().find(|it| it.module(&analyzer.db) == name);
            let found = named(module).or_else(|| named(module.rsplit('.').next()?))?;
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

    pub(super) fn module(&self, name: &str) -> Option<SourceFile> {
        self.files.iter().copied().find(|&it| self.name(it) == name)
    }

    /// Whether the guard lets `edits` pass.
    pub(super) fn guard(&self, edits: &[Edit], purpose: Purpose<'_>) -> Result<(), String> {
        self.analyzer.guard(&self.files, &|_, name| self.module(name)).check(edits, purpose)
    }

    /// All that is offered for `found`, before the guard has seen it.
    pub(super) fn fixes(&self, found: &Diagnostic) -> Vec<Fix> {
        let path_to = |module| Some(self.name(module).to_owned());
        [self.analyzer.add_imports(&self.files, found, &path_to), found.fixes.clone()].concat()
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

/// Each as a fixture with the modules of its folder, where `$` stands for its own text.
#[expect(clippy::disallowed_methods, reason = "the examples are files")]
pub(super) fn examples() -> Vec<(String, String)> {
    fn programs(folder: &Path) -> Vec<(String, String)> {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let own = |path: std::path::PathBuf| match std::fs::read_to_string(&path) {
            _ if path.is_dir() => programs(&path),
            Ok(text) if path.extension().is_some_and(|it| it == "sfun") => {
                let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("-->"));
                let stem = path.file_stem().unwrap().to_str().unwrap();
                vec![(stem[..1].to_uppercase() + &stem[1..], lines.collect())]
            }
            _ => Vec::new(),
        };
        paths.flat_map(own).collect()
    }
    let all = programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/examples"));
    assert!(all.len() > 12);
    let module = |(name, text): &(String, String)| format!("//- {name}\n{text}");
    let modules: String = all.iter().map(module).collect();
    all.into_iter().map(|(_, text)| (format!("{modules}//- Typed\n$"), text)).collect()
}
