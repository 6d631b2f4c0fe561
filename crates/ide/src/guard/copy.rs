//! A second database, in which files can be given other texts without disturbing the first.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{Link, Name, PRELUDE_NAME, SourceFile, Target};

use super::FindModule;
use crate::{Analyzer, RootDatabase};

#[derive(Default)]
pub(crate) struct WorkingCopy {
    analyzer: Analyzer,
    twins: FxHashMap<SourceFile, SourceFile>,
    originals: FxHashMap<SourceFile, SourceFile>,
    /// A database never frees a file, so those that are no longer needed are used again.
    spare: Vec<SourceFile>,
}

impl Analyzer {
    /// Runs `work` on a copy of `files` and all that they import, in which some have other `texts`.
    pub(crate) fn with_copy<T>(
        &self,
        files: &[SourceFile],
        texts: Vec<(SourceFile, String)>,
        find_module: FindModule<'_>,
        work: impl FnOnce(&WorkingCopy) -> T,
    ) -> T {
        let mut kept = self.copy.borrow_mut();
        let copy = kept.get_or_insert_default();
        copy.load(self, files, texts.into_iter().collect(), find_module);
        work(copy)
    }
}

impl WorkingCopy {
    pub(crate) fn analyzer(&self) -> &Analyzer {
        &self.analyzer
    }

    pub(crate) fn holds(&self, original: SourceFile) -> bool {
        self.twins.contains_key(&original)
    }

    pub(crate) fn twin(&self, original: SourceFile) -> SourceFile {
        self.twins[&original]
    }

    pub(super) fn original(&self, twin: SourceFile) -> SourceFile {
        self.originals[&twin]
    }

    /// `None` if it runs into a bug. `question` may not ask the first database anything.
    pub(crate) fn ask<T>(&self, question: impl FnOnce(&RootDatabase) -> T) -> Option<T> {
        self.analyzer.guarded(|| question(&self.analyzer.db)).ok()
    }

    fn load(
        &mut self,
        source: &Analyzer,
        files: &[SourceFile],
        mut texts: FxHashMap<SourceFile, String>,
        find_module: FindModule<'_>,
    ) {
        let db = &source.db;
        if self.analyzer.is_flow_sensitive() != source.is_flow_sensitive() {
            self.analyzer.set_flow_sensitive(source.is_flow_sensitive());
        }
        self.pair(source.prelude, self.analyzer.prelude);
        let mut needed = FxHashSet::from_iter([source.prelude]);
        let (mut pending, mut linked) = (files.to_vec(), Vec::new());
        while let Some(file) = pending.pop() {
            if !needed.insert(file) {
                continue;
            }
            let (twin, edited) = (self.twin_for(file), texts.remove(&file));
            if twin.module(&self.analyzer.db) != file.module(db) {
                self.analyzer.set_module(twin, file.module(db));
            }
            let text = edited.as_deref().unwrap_or(file.text(db));
            if self.analyzer.text(twin) != text {
                self.analyzer.set_text(twin, text.to_owned());
            }
            let modules: Vec<Name> = self.analyzer.imported_modules(twin).to_vec();
            let link = |module: Name| {
                let known = file.target(db, &module).cloned();
                // After a move, an import that is written as before can mean another file.
                let found = edited.as_ref().and_then(|_| find_module(file, &module));
                let target = match found.map(Target::Found).or(known) {
                    Some(Target::Found(import)) => {
                        pending.push(import);
                        Target::Found(self.twin_for(import))
                    }
                    Some(Target::Cycle { through, .. }) => Target::Cycle { through, knot: twin },
                    Some(broken) => broken,
                    None if module == PRELUDE_NAME => return None,
                    None => Target::Missing { nearby: Vec::new() },
                };
                Some(Link { module, target })
            };
            linked.push((twin, modules.into_iter().filter_map(link).collect()));
        }
        self.analyzer.link(linked);
        for (_, twin) in self.twins.extract_if(|file, _| !needed.contains(file)) {
            self.originals.remove(&twin);
            self.analyzer.clear(twin);
            self.spare.push(twin);
        }
    }

    fn twin_for(&mut self, original: SourceFile) -> SourceFile {
        if !self.holds(original) {
            let twin =
                self.spare.pop().unwrap_or_else(|| self.analyzer.add_file("", String::new()));
            self.pair(original, twin);
        }
        self.twin(original)
    }

    fn pair(&mut self, original: SourceFile, twin: SourceFile) {
        self.twins.insert(original, twin);
        self.originals.insert(twin, original);
    }
}
