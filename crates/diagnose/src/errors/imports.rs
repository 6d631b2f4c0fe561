//! The wording for imports that cannot be followed, and for names that their modules lack.

use sfun_hir::{Db, Import, MAX_IMPORT_DEPTH, Name, SourceFile, Space, Target, exports, imports};

use super::guess::{MAX_GUESSES, closest, suggest};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, Location};

/// A longer cycle is shown by its start.
const MAX_CYCLE_SHOWN: usize = 8;

pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for import in imports(db, file).iter().filter(|import| !import.is_malformed) {
        let (at, module) = (Location { file, range: import.range }, &import.module);
        let error = |code, message: String| Diagnostic::new(code, at, message);
        match file.target(db, module) {
            Some(&Target::Found(source)) => errors.extend(unknown_names(db, file, import, source)),
            Some(Target::Missing { nearby }) => errors.push(missing(at, module, nearby)),
            Some(Target::Unreadable(reason)) => errors.push(error(
                Code::NameUnknownModule,
                format!("the module `{module}` cannot be read: {reason}"),
            )),
            Some(Target::Cycle { through, .. }) => errors.push(cycle(at, file.module(db), through)),
            Some(Target::TooDeep) => errors.push(error(
                Code::LimitNesting,
                format!("this starts a chain of more than {MAX_IMPORT_DEPTH} imports"),
            )),
            None if module == sfun_hir::PRELUDE_NAME => {
                errors.extend(
                    file.prelude(db)
                        .into_iter()
                        .flat_map(|prelude| unknown_names(db, file, import, prelude)),
                );
            }
            None => errors.push(missing(at, module, &[])),
        }
    }
    errors
}

fn missing(at: Location, module: &str, nearby: &[Name]) -> Diagnostic {
    let error =
        Diagnostic::new(Code::NameUnknownModule, at, format!("there is no module `{module}`"));
    suggest(
        error,
        closest(module, nearby.iter().map(Name::as_str).filter(|&other| other != module)),
        || {
            let path = module.replace('.', "/");
            format!("it would be `{path}.sfun`, in the folder of this file or in one above it")
        },
    )
}

fn cycle(at: Location, importer: &Name, through: &[Name]) -> Diagnostic {
    let mut way: Vec<&str> = through.iter().take(MAX_CYCLE_SHOWN).map(Name::as_str).collect();
    if through.len() > MAX_CYCLE_SHOWN {
        way.push("…");
    }
    let message = match way.join(" → ") {
        way if way.is_empty() => format!("`{importer}` imports itself"),
        way => format!("these imports form a cycle: {importer} → {way} → {importer}"),
    };
    Diagnostic::new(Code::NameImportCycle, at, message)
        .with_help("move what the modules share into one that imports none of them")
}

fn unknown_names(
    db: &dyn Db,
    file: SourceFile,
    import: &Import,
    source: SourceFile,
) -> impl Iterator<Item = Diagnostic> {
    let offered = exports(db, source);
    let is_offered = |name: &str| {
        [Space::Value, Space::Type, Space::Permission]
            .iter()
            .any(|&space| offered.get(space, name).is_some())
    };
    import.names.iter().filter(move |listed| !is_offered(&listed.name)).enumerate().map(
        move |(index, listed)| {
            let message = format!("`{}` has no `{}`", import.module, listed.name);
            let error =
                Diagnostic::new(Code::NameUnknown, Location { file, range: listed.range }, message);
            let known = offered
                .names
                .iter()
                .filter(|_| index < MAX_GUESSES)
                .map(|visible| visible.name.as_str());
            suggest(
                error,
                closest(&listed.name, known),
                || "a module offers only what it declares itself",
            )
        },
    )
}
