//! What the command line and the server ask of a program. Both ask here, so they cannot disagree.
//!
//! Everything is in byte offsets and plain data. This crate knows no LSP and does no I/O.

mod assists;
mod calls;
mod certificates;
mod colours;
mod comments;
mod completion;
mod data_flow;
mod editing;
mod guard;
mod hover;
mod lines;
mod links;
mod matching;
mod moves;
mod navigation;
mod occurrences;
mod probe;
mod ranges;
mod rename;
mod signature_help;
mod signatures;
mod structure;
mod symbol;
#[cfg(test)]
mod tests;
mod typing;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;

pub use calls::Calls;
pub use certificates::{Rejected, Verified};
pub use colours::{Hint, MIDDLE_SHADES, Shade, Token};
pub use completion::{Completion, Completions};
pub use data_flow::{Remark, TypedCommand};
pub use guard::{FindModule, Guard, Purpose};
pub use hover::Hover;
pub use lines::{ColumnUnit, FileLines, LineIndex, Position};
pub use moves::MovedImport;
pub use occurrences::Role;
pub use ranges::{Fold, FoldKind};
pub use salsa::CancellationToken;
use salsa::{Database, Setter};
pub use sfun_dataflow::{Facts, Kind as AnalysisKind};
pub use sfun_diagnose::{Code, Diagnostic, Edit, Fix, Leak, Location, Note, Severity};
pub use sfun_diagnose::{Declassification, Flows, LeakView, Method, Source};
pub use sfun_eval::{Failure, InputProblem, limit_memory_of_process};
pub use sfun_hir::{Link, Name, PRELUDE_NAME, SourceFile, Target, analysis_thread};
pub use sfun_syntax::{MAX_FILE_BYTES, TextRange, TextSize};
pub use signature_help::CallHelp;
pub use structure::Declared;
pub use symbol::Kind;
pub use typing::TYPING_TRIGGERS;

#[salsa::db]
#[derive(Default, Clone)]
struct RootDatabase {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl Database for RootDatabase {}

/// Holds files, and remembers what it has worked out about them.
pub struct Analyzer {
    db: RootDatabase,
    prelude: SourceFile,
    /// Where edits are tried. It is made when first needed.
    copy: RefCell<Option<Box<guard::WorkingCopy>>>,
}

impl Default for Analyzer {
    fn default() -> Analyzer {
        Analyzer::with(RootDatabase::default())
    }
}

/// Why a question got no answer.
#[derive(Debug)]
pub enum Interrupted {
    Cancelled,
    /// A bug in sfun, with its message. The analyzer can still be used.
    Panicked(String),
}

impl Analyzer {
    fn with(db: RootDatabase) -> Analyzer {
        Analyzer { prelude: SourceFile::new_prelude(&db), db, copy: RefCell::default() }
    }

    /// Messages call it `module`. Its imports find nothing until it is [linked](Analyzer::link).
    pub fn add_file(&mut self, module: &str, text: String) -> SourceFile {
        self.prelude.new_user(&self.db, module, text)
    }

    /// If it is not, every `var` has one level.
    pub fn set_flow_sensitive(&mut self, is_flow_sensitive: bool) {
        self.prelude.settings(&self.db).set_is_flow_sensitive(&mut self.db).to(is_flow_sensitive);
    }

    fn is_flow_sensitive(&self) -> bool {
        self.prelude.settings(&self.db).is_flow_sensitive(&self.db)
    }

    pub fn set_wants_remarks(&mut self, file: SourceFile, wants_remarks: bool) {
        if file.wants_remarks(&self.db) != wants_remarks {
            file.set_wants_remarks(&mut self.db).to(wants_remarks);
        }
    }

    pub fn prelude(&self) -> SourceFile {
        self.prelude
    }

    pub fn set_module(&mut self, file: SourceFile, module: &str) {
        file.set_module(&mut self.db).to(module.into());
    }

    /// The modules that `file` imports, each once.
    pub fn imported_modules(&self, file: SourceFile) -> &[Name] {
        // Inside a question a cancellation lasts until that question ends, so no retry would pass.
        let is_own = |db: &dyn salsa::Database| std::ptr::addr_eq(db, &self.db);
        if salsa::with_attached_database(is_own) == Some(true) {
            return sfun_hir::imported_modules(&self.db, file);
        }
        loop {
            match self.guarded(|| sfun_hir::imported_modules(&self.db, file)) {
                Ok(modules) => return modules,
                Err(Interrupted::Cancelled) => {}
                // Its diagnostics will run into the same bug, and report it.
                Err(Interrupted::Panicked(_)) => return &[],
            }
        }
    }

    /// Says what the imports of each file mean. Every file that is found must be among `files`.
    pub fn link(&mut self, files: Vec<(SourceFile, Vec<Link>)>) {
        for (file, links) in links::without_cycles(&self.db, files) {
            if file.links(&self.db) != links {
                file.set_links(&mut self.db).to(links);
            }
        }
    }

    /// The same for all files whose imports lead to each other, and `None` for any other.
    pub fn knot(&self, file: SourceFile) -> Option<SourceFile> {
        file.links(&self.db).iter().find_map(|link| match link.target {
            Target::Cycle { knot, .. } => Some(knot),
            _ => None,
        })
    }

    pub fn set_text(&mut self, file: SourceFile, text: String) {
        // If this is cancelled or fails, the text is read when it is needed.
        let is_edit = !text.is_empty() && !self.text(file).is_empty();
        let known = is_edit
            .then(|| self.guarded(|| sfun_hir::reading_after_edit(&self.db, file, &text)).ok());
        file.set_text(&mut self.db).to(text);
        file.set_known_reading(&mut self.db).to(known.flatten());
    }

    /// Infers `files` and their imports on two cores. Any question would do so on one.
    pub fn warm_up(&self, files: &[SourceFile]) {
        let files = &sfun_hir::with_imports(&self.db, files);
        let bytes: usize = files.iter().map(|&it| self.text(it).len()).sum();
        if bytes >= sfun_hir::BYTES_WORTH_A_THREAD {
            // A handle that has made many items clears a table of that size in each later query.
            let used_once = self.db.clone();
            files.iter().for_each(|&it| _ = sfun_hir::outline(&used_once, it));
            let (work, own, other) =
                (&sfun_infer::SharedWork::default(), &self.db, self.db.clone());
            sfun_hir::in_parallel(|| work.help(own, files), move || work.help(&other, files));
        }
    }

    /// Frees what is known about `file`, which may be given a new text later.
    pub fn clear(&mut self, file: SourceFile) {
        self.copy.get_mut().take_if(|copy| copy.holds(file));
        self.set_text(file, String::new());
        file.set_links(&mut self.db).to(Vec::new());
        // If this is cancelled, the items are freed when the file is next used.
        let _ = self.guarded(|| sfun_hir::outline(&self.db, file));
    }

    pub fn text(&self, file: SourceFile) -> &str {
        file.text(&self.db)
    }

    /// In the order of the text.
    pub fn diagnostics(&self, file: SourceFile) -> Vec<Diagnostic> {
        self.diagnostics_by(file, Method::Full)
    }

    /// The same, but without the fixes for leaks, which take most of the time.
    pub fn verdicts(&self, file: SourceFile) -> Vec<Diagnostic> {
        sfun_diagnose::file_verdicts(&self.db, file)
    }

    pub fn diagnostics_by(&self, file: SourceFile, method: Method) -> Vec<Diagnostic> {
        sfun_diagnose::file_diagnostics(&self.db, file, method)
    }

    pub fn hover(&self, file: SourceFile, offset: TextSize) -> Option<Hover> {
        hover::hover(&self.db, file, offset)
    }

    /// Every `declassify` in `files`.
    pub fn audit(&self, files: &[SourceFile]) -> Vec<Declassification> {
        sfun_diagnose::audit(&self.db, files)
    }

    pub fn assumed_functions(&self, files: &[SourceFile]) -> Vec<Declared> {
        files.iter().flat_map(|&file| structure::assumed_functions(&self.db, file)).collect()
    }

    /// Source text that can stand in for the file. `path_to` says how it would import another.
    pub fn signatures(
        &self,
        file: SourceFile,
        path_to: &dyn Fn(SourceFile) -> Option<String>,
    ) -> String {
        signatures::of_file(self, file, path_to)
    }

    /// Evaluates a program that has no errors but leaks. `inputs` are names with literals, and
    /// `print` takes each line, or stops the program.
    pub fn run(
        &self,
        file: SourceFile,
        inputs: &[(String, String)],
        print: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        sfun_eval::run(&self.db, file, inputs, print)
    }

    /// As [`Analyzer::run`], but the program is stopped after so many steps.
    pub fn run_for(
        &self,
        file: SourceFile,
        inputs: &[(String, String)],
        max_steps: u64,
        print: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        sfun_eval::run_for(&self.db, file, inputs, max_steps, print)
    }

    /// Lets another thread stop whatever runs under [`Analyzer::guarded`].
    pub fn cancellation_token(&self) -> CancellationToken {
        self.db.cancellation_token()
    }

    pub fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
        // A cancellation is forgotten when the outermost query ends. This makes `work` that query.
        // The working copy is asked in the middle of a question to its original, hence the change.
        let work = || sfun_infer::catch_bug(work);
        let attached = AssertUnwindSafe(|| salsa::attach_allow_change(&self.db, work));
        match salsa::Cancelled::catch(attached) {
            Ok(outcome) => outcome.map_err(Interrupted::Panicked),
            Err(_) => Err(Interrupted::Cancelled),
        }
    }
}
