//! Tries edits on a copy of the program before they are offered.
//!
//! Names can capture each other in many ways: as locals, through imports, as the latest record
//! with a field. So no way is looked for. The edited copy is checked again, and must agree with the
//! original on what each name means, have no new error, and keep each comment in its place.
//!
//! A guard starts no thread and may not be used inside a query. The copy lasts from one try to the
//! next, so a try costs about what the same edit would cost in an editor.

mod comparison;
mod copy;
mod shift;
mod survey;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_diagnose::{Code, Diagnostic, Edit, Severity};
use sfun_hir::{SourceFile, imported_modules, with_imports};

use self::comparison::Comparison;
pub(crate) use self::copy::WorkingCopy;
use self::shift::Shifts;
use self::survey::Survey;
use crate::{Analyzer, RootDatabase};

/// Says which file an import would mean, if the first file wrote it.
pub type FindModule<'a> = &'a dyn Fn(SourceFile, &str) -> Option<SourceFile>;

/// What some edits are for. That decides what they may change.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// They give something this name, and may not make it capture or hide another.
    Rename(&'a str),
    /// They mend this, and may change what was only guessed because of it.
    Mend(&'a Diagnostic),
    /// They say the same in another way.
    Rewrite,
}

pub struct Guard<'a> {
    analyzer: &'a Analyzer,
    files: &'a [SourceFile],
    find_module: FindModule<'a>,
    originals: RefCell<FxHashMap<SourceFile, Rc<Survey>>>,
}

impl Analyzer {
    /// Those of `files` that import an edited file are checked with it.
    pub fn guard<'a>(&'a self, files: &'a [SourceFile], find_module: FindModule<'a>) -> Guard<'a> {
        Guard { analyzer: self, files, find_module, originals: RefCell::default() }
    }
}

impl Guard<'_> {
    /// The error says what would go wrong. The edits may not overlap.
    pub fn check(&self, edits: &[Edit], purpose: Purpose<'_>) -> Result<(), String> {
        let db = &self.analyzer.db;
        let shifts = Shifts::of(db, edits)?;
        let affected = self.affected(&shifts);
        let before: Vec<Rc<Survey>> = affected.iter().map(|&file| self.original(file)).collect();
        self.analyzer.with_copy(&affected, shifts.texts(db), self.find_module, |copy| {
            let changes_imports = shifts.files().any(|file| {
                copy.analyzer().imported_modules(copy.twin(file)) != imported_modules(db, file)
            });
            let strictness = Strictness::of(purpose, changes_imports);
            for (&file, before) in affected.iter().zip(&before) {
                salsa::Database::unwind_if_revision_cancelled(db);
                let survey =
                    |db: &RootDatabase| Survey::of(db, copy.twin(file), |it| copy.original(it));
                let after = copy.ask(survey).ok_or("the edit could not be tried")?;
                Comparison {
                    db,
                    file,
                    before,
                    after: &after,
                    shifts: &shifts,
                    purpose,
                    strictness,
                }
                .check()?;
            }
            Ok(())
        })
    }

    /// The edited files and all that import them, each after its imports.
    fn affected(&self, shifts: &Shifts<'_>) -> Vec<SourceFile> {
        let db = &self.analyzer.db;
        let mut affected: FxHashSet<SourceFile> = shifts.files().collect();
        let roots: Vec<SourceFile> = shifts.files().chain(self.files.iter().copied()).collect();
        let mut ordered = with_imports(db, &roots);
        ordered.retain(|&file| {
            if file.imported_files(db).any(|import| affected.contains(&import)) {
                affected.insert(file);
            }
            affected.contains(&file)
        });
        ordered
    }

    fn original(&self, file: SourceFile) -> Rc<Survey> {
        let survey = || Rc::new(Survey::of(&self.analyzer.db, file, |it| it));
        self.originals.borrow_mut().entry(file).or_insert_with(survey).clone()
    }
}

/// What is compared. Text with a syntax error has no meaning yet, so a mend of that has none to
/// keep.
#[derive(Clone, Copy)]
struct Strictness {
    names: bool,
    /// Those of fields and methods, which types decide.
    member_names: bool,
    errors: bool,
}

impl Strictness {
    fn of(purpose: Purpose<'_>, changes_imports: bool) -> Strictness {
        let all = Strictness { names: true, member_names: true, errors: true };
        let Purpose::Mend(mended) = purpose else { return all };
        match mended.code {
            code if code.severity() == Severity::Warning || mended.leak.is_some() => all,
            code if is_syntax(code) => {
                Strictness { names: false, member_names: false, errors: false }
            }
            // A new import brings records, which can take over a field.
            _ => Strictness { member_names: changes_imports, ..all },
        }
    }
}

fn is_syntax(code: Code) -> bool {
    code.as_str().starts_with("syntax/")
}
