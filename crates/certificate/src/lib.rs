//! Certificates, and the verifier that holds a program against one.
//!
//! A certificate has the parts of a typing derivation that are hard to find. With those, one pass
//! computes each type from the types of its parts, and only compares. The rules here stand by
//! themselves: whatever a certificate says, a program that passes has termination-insensitive
//! noninterference, apart from its declassifications and assumptions.
//!
//! This crate must not know inference or the solver, so that whoever verifies need not trust them.

mod arrows;
mod checker;
mod classes;
mod data;
pub mod format;
mod items;
mod notation;
mod relations;
mod rules;
mod schemes;
mod signature;
mod splits;
mod terms;
mod types;
mod unions;

use sfun_dataflow::{Failure, Kind, Program, Report, Typing};
use sfun_hir::{
    Db, Definition, ExprId, Item, Site, SourceFile, file_lattice, imported_modules, item_body,
    parse, program_items, program_of,
};

use crate::checker::{BROKEN, Checker, World};
pub use crate::checker::{MAX_DEPTH, number};
use crate::format::Certificate;
pub use crate::rules::follows_from_argument;

const OTHER_PROGRAM: &str = "it is for another program, or another version of this one";

/// The program keeps its secrets, but for what is listed here.
#[derive(Default)]
pub struct Verified<'db> {
    pub declassifications: Vec<(Item<'db>, ExprId)>,
    pub assumptions: Vec<Definition<'db>>,
    /// The results of the certificate's analyses, for each item of the main file.
    pub analyses: Vec<(Kind, Vec<(Item<'db>, Report)>)>,
}

pub struct Rejection<'db> {
    pub at: Option<(Item<'db>, Site)>,
    pub reason: String,
}

impl Rejection<'_> {
    fn of_whole_program(reason: impl Into<String>) -> Self {
        Rejection { at: None, reason: reason.into() }
    }
}

pub fn verify<'db>(
    db: &'db dyn Db,
    main: SourceFile,
    certificate: &Certificate,
) -> Result<Verified<'db>, Rejection<'db>> {
    let (mut verified, typings) =
        check_types(db, main, certificate, !certificate.analyses.is_empty())?;
    for (name, invariants) in &certificate.analyses {
        let kind = Kind::named(name)
            .ok_or_else(|| Rejection::of_whole_program(format!("there is no analysis `{name}`")))?;
        if invariants.len() != typings.len() {
            return Err(Rejection::of_whole_program(format!(
                "its `{name}` is for another program"
            )));
        }
        let check = |((item, typing), given): (&(Item<'db>, Typing), &Vec<_>)| {
            let report =
                kind.run(&Program::of(db, *item), file_lattice(db, main), typing, Some(given));
            report.map(|report| (*item, report)).map_err(|failure| match failure {
                Failure::WrongInvariant(at) => Rejection {
                    at: Some((*item, at.into())),
                    reason: format!("it has no invariant of `{name}` that holds for this loop"),
                },
                Failure::Exhausted => {
                    Rejection::of_whole_program(format!("checking its `{name}` takes too long"))
                }
            })
        };
        verified
            .analyses
            .push((kind, typings.iter().zip(invariants).map(check).collect::<Result<_, _>>()?));
    }
    Ok(verified)
}

/// What the analyses of each item of the main file may take from a certificate.
pub fn typings<'db>(
    db: &'db dyn Db,
    main: SourceFile,
    certificate: &Certificate,
) -> Result<Vec<(Item<'db>, Typing)>, Rejection<'db>> {
    check_types(db, main, certificate, true).map(|(_, typings)| typings)
}

fn check_types<'db>(
    db: &'db dyn Db,
    main: SourceFile,
    certificate: &Certificate,
    keeps_typings: bool,
) -> Result<(Verified<'db>, Vec<(Item<'db>, Typing)>), Rejection<'db>> {
    if let Some(broken) = program_of(db, main).into_iter().find(|&file| !is_whole(db, file)) {
        let reason = format!(
            "the module `{}` has a syntax error, a wrong lattice or an import that is missing; see `sfun check`",
            broken.module(db)
        );
        return Err(Rejection::of_whole_program(reason));
    }
    let items = program_items(db, main);
    let size = items.iter().map(|&item| item_body(db, item).body.exprs.len()).sum();
    let mut world = World::new(db, &file_lattice(db, main).order, size);
    let (mut verified, mut typings) = (Verified::default(), Vec::new());
    check_names(db, &items, certificate)?;
    for (item, claims) in items.into_iter().zip(&certificate.declarations) {
        let body = &item_body(db, item).body;
        let mut checker =
            Checker::new(&mut world, item, claims, keeps_typings && item.file(db) == main);
        checker.item().map_err(|fault| Rejection {
            at: Some((item, checker.at)),
            reason: match fault.0 == BROKEN.0 {
                true => fault.0.to_owned(),
                false => format!("{}; unless it was altered, {OTHER_PROGRAM}", fault.0),
            },
        })?;
        checker.declassifications.sort_unstable();
        checker.declassifications.dedup();
        verified.declassifications.extend(checker.declassifications.iter().map(|&at| (item, at)));
        let assumed =
            (0..body.bindings.len()).filter(|&binding| body.bindings[binding].value.is_none());
        verified.assumptions.extend(assumed.map(|binding| Definition { item, binding }));
        typings.extend(checker.typing.map(|typing| (item, typing)));
    }
    Ok((verified, typings))
}

/// Checks that the certificate lists the program's items. This comes before any item is checked, or
/// a fault in an early one would hide the plainer reason that the certificate is for another
/// program.
fn check_names<'db>(
    db: &'db dyn Db,
    items: &[Item<'db>],
    certificate: &Certificate,
) -> Result<(), Rejection<'db>> {
    let mut claims = certificate.declarations.iter();
    for &item in items {
        let body = &item_body(db, item).body;
        let name = body.locals[body.first_name()].name.as_str();
        if claims.next().is_none_or(|declaration| declaration.name != name) {
            let at = Some((item, body.first_name().into()));
            return Err(match item.file(db).is_prelude(db) {
                true => Rejection::of_whole_program(OTHER_PROGRAM),
                false => {
                    Rejection { at, reason: format!("{OTHER_PROGRAM}, without `{name}` here") }
                }
            });
        }
    }
    claims.next().map_or(Ok(()), |_| Err(Rejection::of_whole_program(OTHER_PROGRAM)))
}

/// Whether `file` parses, has a valid lattice, and finds all its imports.
fn is_whole(db: &dyn Db, file: SourceFile) -> bool {
    let modules =
        imported_modules(db, file).iter().filter(|&module| module != sfun_hir::PRELUDE_NAME);
    parse(db, file).errors().is_empty()
        && !file_lattice(db, file).is_broken
        && modules
            .into_iter()
            .all(|module| file.target(db, module).is_some_and(|target| target.file().is_some()))
}
