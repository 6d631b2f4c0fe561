//! Edits that are offered without a diagnostic of their own, or that need the whole workspace.

use sfun_diagnose::{Code, Diagnostic, Fix, Location};
use sfun_hir::Scope;
use sfun_hir::{
    Db, Definition, Meaning, SourceFile, Space, exports, file_lattice, imports, item_body, parse,
    program_of,
};
use sfun_infer::Slot;
use sfun_syntax::{SyntaxKind, TextRange, TextSize};

use crate::occurrences::{self, Role};
use crate::symbol::{Symbol, scheme_of, uses_broken};

const MAX_IMPORTS_OFFERED: usize = 8;

fn line_ending(text: &str) -> &'static str {
    let rest = &text[text.find(['\n', '\r']).unwrap_or(text.len())..];
    ["\r\n", "\r"].into_iter().find(|it| rest.starts_with(it)).unwrap_or("\n")
}

/// For the name of a definition that has none.
pub(crate) fn add_signature(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Fix> {
    let own = occurrences::at(db, file, offset).filter(|it| it.role == Role::Declaration)?;
    let Symbol::Declared(Meaning::Value(definition @ Definition { item, binding })) = own.symbol
    else {
        return None;
    };
    let body = &item_body(db, item).body;
    let is_wanted = body.bindings[binding].signature.is_none() && body.name(binding) != "_";
    let scheme = scheme_of(db, definition).filter(|_| is_wanted && !uses_broken(db, item))?;
    let start = parse(db, file).syntax().child_or_token_at_range(own.range)?.text_range().start();
    let scope = Scope { db, file, offset: start };
    let can_be_written = |slot: &Slot| match *slot {
        Slot::Data(data, _) => scope.spelling(data).is_some(),
        _ => slot.built_in_name().is_none_or(|name| scope.find(Space::Type, name).is_none()),
    };
    let names = sfun_infer::TypeNames::new(db, |data| scope.spelling(data).unwrap_or_default());
    let ty = scheme
        .slots
        .iter()
        .all(can_be_written)
        .then(|| scheme.display(&file_lattice(db, file).order, &names))?;
    let (text, name) = (file.text(db), body.name(binding));
    let (at, inserted) = match scheme.is_location {
        true => (own.range.end(), format!(" :: {ty}")),
        false => {
            let before = &text[..start.into()];
            let indent = &before[before.rfind(['\n', '\r']).map_or(0, |at| at + 1)..];
            let ending = line_ending(text);
            let [first, last] = if indent.trim().is_empty() { ["", indent] } else { [ending, ""] };
            (start, format!("{first}{name} :: {ty}{ending}{last}"))
        }
    };
    Some(Fix::replace(
        format!("Add the signature of `{name}`"),
        Location { file, range: TextRange::empty(at) },
        inserted,
    ))
}

/// For a name or a module that is unknown. `path_to` says how its file would import one of `files`.
pub(crate) fn add_imports(
    db: &dyn Db,
    files: &[SourceFile],
    error: &Diagnostic,
    path_to: &dyn Fn(SourceFile) -> Option<String>,
) -> Vec<Fix> {
    let Location { file, range } = error.location;
    let written: String = file.text(db)[range].split_whitespace().collect();
    let (qualifier, name) = written.rsplit_once('.').unwrap_or(("", &written));
    let has_it = |module: SourceFile| {
        let has = |space| exports(db, module).get(space, name).is_some();
        match error.code {
            Code::NameUnknown => qualifier.is_empty() && has(Space::Value),
            Code::NameUnknownType => qualifier.is_empty() && has(Space::Type),
            Code::NameUnknownField => exports(db, module).has_field(name),
            Code::NameUnknownLevel => {
                sfun_hir::declared_chains(db, module).iter().flatten().any(|it| it == name)
            }
            Code::NameUnknownModule => {
                qualifier.rsplit('.').next() == Some(module.module(db))
                    && (has(Space::Value) || has(Space::Type))
            }
            _ => false,
        }
    };
    let fix = |module: SourceFile| {
        let path = if qualifier.contains('.') { qualifier.to_owned() } else { path_to(module)? };
        let by_name = matches!(error.code, Code::NameUnknown | Code::NameUnknownType);
        let earlier = || {
            imports(db, file).iter().filter(|it| it.whole.end() < range.start() && !it.is_malformed)
        };
        let existing = earlier().find(|it| by_name && it.file(db, file) == Some(module));
        let (at, text) = match (existing, earlier().next_back()) {
            (Some(import), _) => match import.names.last() {
                Some(last) => (last.range.end(), format!(", {name}")),
                None if file.text(db)[import.whole].ends_with(')') => {
                    (import.whole.end() - TextSize::of(')'), name.to_owned())
                }
                None => (import.whole.end(), format!(" ({name})")),
            },
            (None, last) => {
                let line = if by_name {
                    format!("import {path} ({name})")
                } else {
                    format!("import {path}")
                };
                let ending = line_ending(file.text(db));
                let rest_of_line = last.and_then(|it| {
                    file.text(db)[it.whole.end().into()..].split(['\n', '\r']).next()
                });
                match last.zip(rest_of_line) {
                    Some((last, rest)) if rest.contains("(*") => {
                        (last.whole.start(), line + ending)
                    }
                    Some((last, rest)) => {
                        (last.whole.end() + TextSize::of(rest), format!("{ending}{line}"))
                    }
                    None => (top_of(db, file), line + ending),
                }
            }
        };
        let title = if by_name {
            format!("Import `{name}` from `{path}`")
        } else {
            format!("Import `{path}`")
        };
        Some(Fix::replace(title, Location { file, range: TextRange::empty(at) }, text))
    };
    let modules = files
        .iter()
        .copied()
        .filter(|&it| it != file && has_it(it) && !program_of(db, it).contains(&file));
    modules.filter_map(fix).take(MAX_IMPORTS_OFFERED).collect()
}

/// Below the comments that open the file, but above those of its first declaration.
fn top_of(db: &dyn Db, file: SourceFile) -> TextSize {
    let opening = parse(db, file).syntax().children_with_tokens().map_while(|it| it.into_token());
    let blank_lines = opening.filter(|it| {
        it.kind() == SyntaxKind::Whitespace
            && it.text().replace("\r\n", "\n").matches(['\n', '\r']).count() > 1
    });
    blank_lines.last().map_or(0.into(), |it| it.text_range().end())
}
