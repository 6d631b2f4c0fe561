//! A secure program, which can be tried with edits.

use std::ops::Range;
use std::path::Path;

use anyhow::{Error, Result, ensure};
use sfun_ide::{Analyzer, Diagnostic, Edit, Method, Severity, SourceFile};
use sfun_project::Project;

pub(super) struct Example {
    project: Project,
    /// As `sfun check` reports them.
    pub(super) files: Vec<SourceFile>,
}

impl Example {
    pub(super) fn read(path: &Path) -> Result<Example> {
        let mut project = Project::default();
        let main = project.read(path).map_err(Error::msg)?;
        let example = Example { files: project.link([main]), project };
        ensure!(example.errors(Method::Full).is_empty(), "{} has errors", path.display());
        Ok(example)
    }

    pub(super) fn analyzer(&self) -> &Analyzer {
        self.project.analyzer()
    }

    pub(super) fn errors(&self, method: Method) -> Vec<Diagnostic> {
        let all = self.files.iter().flat_map(|&it| self.analyzer().diagnostics_by(it, method));
        all.filter(|it| it.code.severity() == Severity::Error).collect()
    }

    /// Does `work` on the program as it is after the `edits`, which are in the order of the text.
    pub(super) fn with<T>(&mut self, edits: &[Edit], work: impl FnOnce(&mut Example) -> T) -> T {
        let mut originals = Vec::new();
        for Edit { location, text } in edits.iter().rev() {
            let mut edited = self.analyzer().text(location.file).to_owned();
            originals.push((location.file, edited.clone()));
            edited.replace_range(Range::<usize>::from(location.range), text);
            self.project.edit(location.file, edited);
        }
        let result = work(self);
        originals.into_iter().rev().for_each(|(file, text)| self.project.edit(file, text));
        result
    }
}
