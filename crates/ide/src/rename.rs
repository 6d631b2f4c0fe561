//! Renames, unless that would change what any name means.
//!
//! Names can capture each other in many ways: as locals, as signatures, as the latest record with
//! a field. So no way is looked for. The edits are tried on a copy, which is resolved again.

mod trial;

use sfun_diagnose::{Edit, Location};
use sfun_hir::{BUILT_IN_TYPES, Db, SourceFile, program_of};
use sfun_syntax::{SyntaxKind, TextSize, parse};

use self::trial::try_on_copy;
use crate::navigation;
use crate::occurrences::{self, Occurrence};
use crate::symbol::Symbol;

/// The error says why the name at `offset` cannot be renamed.
pub(crate) fn prepare(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
) -> Result<Occurrence<'_>, String> {
    let own = occurrences::at(db, file, offset).ok_or("there is no known name here")?;
    let name = &file.text(db)[own.range];
    match (&own.symbol, own.symbol.declaration(db)) {
        (Symbol::Module(_), _) => {
            Err("a module has the name of its file, or of its import".to_owned())
        }
        (Symbol::Level(..), None) => Err(format!("`{name}` is not declared by a `lattice`")),
        (_, None) => Err(format!("`{name}` is built in")),
        (_, Some(at)) if at.file.is_prelude(db) => Err(format!("`{name}` belongs to the prelude")),
        _ => Ok(own),
    }
}

/// `files` are the whole program, with all that they import.
pub(crate) fn rename(
    db: &dyn Db,
    files: &[SourceFile],
    file: SourceFile,
    offset: TextSize,
    new: &str,
) -> Result<Vec<Edit>, String> {
    let own = prepare(db, file, offset)?;
    let old = &file.text(db)[own.range];
    match (token_kind(old), token_kind(new)) {
        _ if BUILT_IN_TYPES.contains(&new) || matches!(new, "True" | "False" | "Nil" | "Cons") => {
            return Err(format!("`{new}` is built in"));
        }
        (before, after) if before == after => {}
        (Some(SyntaxKind::UpperName), Some(SyntaxKind::LowerName)) => {
            return Err("this name must start with a capital letter".to_owned());
        }
        (_, Some(SyntaxKind::UpperName)) => {
            return Err("this name must start with a lower-case letter or `_`".to_owned());
        }
        _ => return Err("that is not a name, or is a reserved word".to_owned()),
    }
    let edit = |(file, it): (SourceFile, Occurrence<'_>)| {
        let text = match (it.is_shorthand && old != new, it.symbol) {
            (false, _) => new.to_owned(),
            (true, Symbol::Field(..)) => format!("{new} = {old}"),
            (true, _) => format!("{old} = {new}"),
        };
        Edit { location: Location { file, range: it.range }, text }
    };
    let edits: Vec<Edit> = navigation::alike(db, files, file, &own).into_iter().map(edit).collect();
    let files = if own.symbol.only_item().is_some() { &program_of(db, file) } else { files };
    try_on_copy(db, files, &edits, [old, new]).map(|()| edits)
}

/// `None` unless `text` is one token.
fn token_kind(text: &str) -> Option<SyntaxKind> {
    let token = parse(text).syntax().descendants_with_tokens().find_map(|it| it.into_token())?;
    (token.text() == text).then(|| token.kind())
}
