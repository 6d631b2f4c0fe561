//! The wording for imports that cannot be followed, and for names that their modules lack.

use sfun_hir::{Db, Import, MAX_IMPORT_DEPTH, Name, SourceFile, Space, Target, exports, imports};

use super::guess::{MAX_GUESSES, closest, suggest};
use crate::code::Code;
use crate::diagnostic::{Diagnostic, Location};

/// A longer cycle is shown by its start.
const MAX_CYCLE_SHOWN: usize = 8;

pub(crate) fn diagnostics(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for import in imports(db, file).iter().filter(|import| !import.is_malformed) {
        let (at, module) = (Location { file, range: import.range }, &import.module);
        let error = |code, message: String| Diagnostic::new(code, at, message);
        match file.target(db, module) {
            Some(&Target::Found(source)) => found.extend(unknown_names(db, file, import, source)),
            Some(Target::Missing { nearby }) => found.push(missing(at, module, nearby)),
            Some(Target::Unreadable(reason)) => found.push(error(
                Code::NameUnknownModule,
                format!("the module `{module}` cannot be read: {reason}"),
            )),
            Some(Target::Cycle { through, .. }) => found.push(cycle(at, file.module(db), through)),
            Some(Target::TooDeep) => found.push(error(
                Code::LimitNesting,
                format!("this starts a chain of more than {MAX_IMPORT_DEPTH} imports"),
            )),
            None if module == sfun_hir::PRELUDE_NAME => {
                found.extend(
                    file.prelude(db).into_iter().flat_map(|it| unknown_names(db, file, import, it)),
                );
            }
            None => found.push(missing(at, module, &[])),
        }
    }
    found
}

fn missing(at: Location, module: &str, nearby: &[Name]) -> Diagnostic {
    let error =
        Diagnostic::new(Code::NameUnknownModule, at, format!("there is no module `{module}`"));
    suggest(
        error,
        closest(module, nearby.iter().map(Name::as_str).filter(|&it| it != module)),
        || {
            let path = module.replace('.', "/");
            format!("it would be `{path}.sfun`, in the folder of this file or in one above it")
        },
    )
}

fn cycle(at: Location, own: &Name, through: &[Name]) -> Diagnostic {
    let mut way: Vec<&str> = through.iter().take(MAX_CYCLE_SHOWN).map(Name::as_str).collect();
    way.extend((through.len() > MAX_CYCLE_SHOWN).then_some("…"));
    let message = match way.join(" → ") {
        way if way.is_empty() => format!("`{own}` imports itself"),
        way => format!("these imports form a cycle: {own} → {way} → {own}"),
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
            .any(|&it| offered.get(it, name).is_some())
    };
    import.names.iter().filter(move |it| !is_offered(&it.name)).enumerate().map(
        move |(index, it)| {
            let message = format!("`{}` has no `{}`", import.module, it.name);
            let error =
                Diagnostic::new(Code::NameUnknown, Location { file, range: it.range }, message);
            let known =
                offered.names.iter().filter(|_| index < MAX_GUESSES).map(|it| it.name.as_str());
            suggest(
                error,
                closest(&it.name, known),
                || "a module offers only what it declares itself",
            )
        },
    )
}
