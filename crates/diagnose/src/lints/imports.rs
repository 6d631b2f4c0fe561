//! Warns of imports, and of names in them, that nothing uses.

use rustc_hash::FxHashSet;
use sfun_hir::{
    Db, Expr, Import, Item, Meaning, SourceFile, Space, exports, file_lattice, imports, item_body,
    lattice_home, outline, program_of,
};
use sfun_infer::item_analysis;
use sfun_syntax::{TextRange, TextSize};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Fix, Location};
use crate::effort::MAX_WARNED;
use crate::errors::unknown_types::is_inferred;
use crate::fixes::comments::comments_in;

/// What a file takes from others.
#[derive(Default)]
struct Uses<'db> {
    qualifiers: FxHashSet<&'db str>,
    /// What bare names mean. A constructor counts for its type too.
    bare: FxHashSet<Meaning<'db>>,
    fields: FxHashSet<&'db str>,
}

impl<'db> Uses<'db> {
    fn of(db: &'db dyn Db, file: SourceFile) -> Uses<'db> {
        let mut uses = Uses::default();
        for &item in &outline(db, file).items {
            let body = &item_body(db, item).body;
            uses.fields.extend(body.fields.values().map(|field| field.name.as_str()));
            // The scope lists each name that the item mentions, even where a local of that name is
            // meant.
            let is_global = |meaning: Meaning<'db>| match meaning {
                Meaning::Value(definition) => item_body(db, item).uses.contains(&definition),
                _ => true,
            };
            for visible in item.scope(db).iter().filter(|visible| visible.space <= Space::Type) {
                match (visible.name.rsplit_once('.'), visible.meaning) {
                    (Some((qualifier, _)), _) => _ = uses.qualifiers.insert(qualifier),
                    (None, meaning @ Meaning::Constructor(constructor)) => {
                        uses.bare.extend([meaning, Meaning::Type(constructor.data)])
                    }
                    (None, meaning)
                        if meaning.item(db).is_some_and(|item| item.file(db) != file)
                            && is_global(meaning) =>
                    {
                        uses.bare.insert(meaning);
                    }
                    _ => {}
                }
            }
        }
        uses
    }
}

pub(super) fn unused(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    if imports(db, file).is_empty() {
        return Vec::new();
    }
    let uses = Uses::of(db, file);
    let mut warnings: Vec<Diagnostic> = Vec::new();
    let mut is_lattice_given = lattice_home(db, file) == Some(file);
    let mut seen = FxHashSet::default();
    for import in imports(db, file).iter().take(MAX_WARNED) {
        let Some(module) = import.file(db, file) else { continue };
        let offered = exports(db, module);
        let is_used = |name: &str| {
            let mut meanings = [Space::Value, Space::Type, Space::Permission]
                .into_iter()
                .filter_map(|space| offered.get(space, name));
            meanings.any(|meaning| uses.bare.contains(&meaning))
        };
        let unused: Vec<usize> =
            (0..import.names.len()).filter(|&index| !is_used(&import.names[index].name)).collect();
        let home = lattice_home(db, module);
        let gives_lattice = home == Some(module) || home.is_some() && !is_lattice_given;
        is_lattice_given |= gives_lattice;
        let is_first = seen.insert(module);
        // An import does more than bring its listed names. The first one of a module also brings
        // the lattice, fields and permissions, and runs the module.
        let is_needed = unused.len() < import.names.len()
            || import
                .qualifiers()
                .iter()
                .any(|qualifier| uses.qualifiers.contains(qualifier.as_str()))
            || is_first
                && (gives_lattice
                    || uses.fields.iter().any(|field| offered.has_field(field))
                    || offered.names.iter().any(|visible| {
                        visible.space == Space::Permission && uses.bare.contains(&visible.meaning)
                    })
                    || writes(db, module));
        match is_needed {
            true => warnings.extend(
                unused.into_iter().take(MAX_WARNED).map(|index| name(db, file, import, index)),
            ),
            false => warnings.push(whole(db, file, import)),
        }
    }
    let keeps_comments = |fix: &Fix| comments_in(&file.text(db)[fix.edits[0].location.range]) == 0;
    warnings.iter_mut().for_each(|warning| warning.fixes.retain(keeps_comments));
    warnings
}

/// Whether running `module`, as an import does, can print or assign.
fn writes(db: &dyn Db, module: SourceFile) -> bool {
    let writes = |&item: &Item<'_>| {
        let (body, lattice) = (&item_body(db, item).body, &file_lattice(db, item.file(db)).order);
        let value = body.bindings.first().and_then(|binding| binding.value);
        value.filter(|&value| !matches!(body.exprs[value], Expr::Lambda { .. })).is_some_and(
            |value| {
                !is_inferred(db, item)
                    || body.exprs.values().any(|expr| matches!(expr, Expr::Assign { .. }))
                    || item_analysis(db, item).highest_context(body, value, lattice)
                        != lattice.top()
            },
        )
    };
    program_of(db, module).into_iter().any(|file| outline(db, file).items.iter().any(writes))
}

/// The warning for an import of which nothing is used.
fn whole(db: &dyn Db, file: SourceFile, import: &Import) -> Diagnostic {
    let rest = &file.text(db)[import.whole.end().into()..];
    let ending =
        ["\r\n", "\n", "\r"].into_iter().find(|ending| rest.starts_with(ending)).unwrap_or("");
    let line = Location {
        file,
        range: import.whole.cover_offset(import.whole.end() + TextSize::of(ending)),
    };
    let message = format!("nothing of `{}` is used", import.module);
    Diagnostic::new(Code::LintUnusedImport, Location { file, range: import.whole }, message)
        .with_help("remove it")
        .with_fix(Fix::replace("Remove the import".to_owned(), line, ""))
}

/// The warning for the unused name at `index` of an import's list.
fn name(db: &dyn Db, file: SourceFile, import: &Import, index: usize) -> Diagnostic {
    let imported = &import.names[index];
    // Remove a comma with the name, or the parentheses if it is the only name.
    let removed = match (import.names.get(index + 1), index.checked_sub(1)) {
        (Some(next), _) => imported.range.cover_offset(next.range.start()),
        (None, Some(previous)) => imported.range.cover_offset(import.names[previous].range.end()),
        (None, None) => {
            let before =
                &file.text(db)[TextRange::new(import.whole.start(), imported.range.start())];
            let kept = before
                .trim_end()
                .strip_suffix('(')
                .map(str::trim_end)
                .filter(|kept| !kept.contains("--"));
            kept.map_or(imported.range, |kept| {
                TextRange::new(import.whole.start() + TextSize::of(kept), import.whole.end())
            })
        }
    };
    let message = format!("`{}` is imported, but never used", imported.name);
    let fix =
        Fix::replace(format!("Remove `{}`", imported.name), Location { file, range: removed }, "");
    Diagnostic::new(Code::LintUnusedImport, Location { file, range: imported.range }, message)
        .with_fix(fix)
}
