//! Renames, unless that would change what any name means.

use rustc_hash::FxHashSet;
use sfun_diagnose::{Edit, Location, has_unknown_types};
use sfun_hir::{BUILT_IN_TYPES, Db, SourceFile, program_of};
use sfun_syntax::{SyntaxKind, TextRange, TextSize, parse};

use crate::occurrences::{self, Occurrence, Role};
use crate::symbol::Symbol;
use crate::{Analyzer, LineIndex, Purpose, navigation};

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
    analyzer: &Analyzer,
    files: &[SourceFile],
    file: SourceFile,
    offset: TextSize,
    new: &str,
) -> Result<Vec<Edit>, String> {
    let db = &analyzer.db;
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
    if let Some(at) = files.iter().find_map(|&file| skipped(db, file, old)) {
        return Err(format!("a syntax error hides what `{old}` in {} means", place(db, at)));
    }
    if let Some(at) = own.symbol.is_member(db).then(|| guessed_member(db, files, old)).flatten() {
        return Err(format!("an error may hide which `{old}` {} means", place(db, at)));
    }
    let outcome = analyzer.guard(files, &|_, _| None).check(&edits, Purpose::Rename(new));
    outcome.map(|()| edits).map_err(|reason| format!("with that name, {reason}"))
}

fn place(db: &dyn Db, at: Location) -> String {
    let line = LineIndex::new(at.file.text(db)).line_of(at.range.start()) + 1;
    format!("line {line} of `{}`", at.file.module(db))
}

/// Where `name` stands in text that the parser gave up on.
fn skipped(db: &dyn Db, file: SourceFile, name: &str) -> Option<Location> {
    let parse = Some(sfun_hir::parse(db, file)).filter(|it| !it.errors().is_empty())?;
    let lost = parse.syntax().descendants().filter(|it| it.kind() == SyntaxKind::Error);
    let mut tokens = lost.flat_map(|it| it.children_with_tokens()).filter_map(|it| it.into_token());
    let range: TextRange = tokens.find(|it| it.text() == name)?.text_range();
    Some(Location { file, range })
}

/// A use of a field or method that several types have, where an error may hide its type.
fn guessed_member(db: &dyn Db, files: &[SourceFile], name: &str) -> Option<Location> {
    let in_file = |&file: &SourceFile| {
        let found = occurrences::in_file(db, file, &[name]).into_iter();
        found.filter(|it| it.symbol.is_member(db)).map(move |it| (file, it))
    };
    let members: Vec<(SourceFile, Occurrence<'_>)> = files.iter().flat_map(in_file).collect();
    let families: FxHashSet<Symbol<'_>> = members.iter().map(|it| it.1.symbol.family(db)).collect();
    let mut uses = members.iter().filter(|it| it.1.role != Role::Declaration && families.len() > 1);
    let (file, found) = uses.rfind(|it| has_unknown_types(db, it.0))?;
    Some(Location { file: *file, range: found.range })
}

/// `None` unless `text` is one token.
fn token_kind(text: &str) -> Option<SyntaxKind> {
    let token = parse(text).syntax().descendants_with_tokens().find_map(|it| it.into_token())?;
    (token.text() == text).then(|| token.kind())
}
