//! Imports, and names in them, that nothing uses.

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
            // A value that is mentioned may be a local.
            let is_global = |it: Meaning<'db>| match it {
                Meaning::Value(definition) => item_body(db, item).uses.contains(&definition),
                _ => true,
            };
            for visible in item.scope(db).iter().filter(|it| it.space <= Space::Type) {
                match (visible.name.rsplit_once('.'), visible.meaning) {
                    (Some((qualifier, _)), _) => _ = uses.qualifiers.insert(qualifier),
                    (None, own @ Meaning::Constructor(it)) => {
                        uses.bare.extend([own, Meaning::Type(it.data)])
                    }
                    (None, own)
                        if own.item(db).is_some_and(|it| it.file(db) != file) && is_global(own) =>
                    {
                        uses.bare.insert(own);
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
    let (uses, mut found) = (Uses::of(db, file), Vec::<Diagnostic>::new());
    let (mut is_lattice_given, mut seen) =
        (lattice_home(db, file) == Some(file), FxHashSet::default());
    for import in imports(db, file).iter().take(MAX_WARNED) {
        let Some(module) = import.file(db, file) else { continue };
        let offered = exports(db, module);
        let is_used = |name: &str| {
            let mut meanings = [Space::Value, Space::Type, Space::Permission]
                .into_iter()
                .filter_map(|it| offered.get(it, name));
            meanings.any(|it| uses.bare.contains(&it))
        };
        let unused: Vec<usize> =
            (0..import.names.len()).filter(|&it| !is_used(&import.names[it].name)).collect();
        let home = lattice_home(db, module);
        let gives_lattice = home == Some(module) || home.is_some() && !is_lattice_given;
        is_lattice_given |= gives_lattice;
        let is_first = seen.insert(module);
        let is_needed = unused.len() < import.names.len()
            || import.qualifiers().iter().any(|it| uses.qualifiers.contains(it.as_str()))
            || is_first
                && (gives_lattice
                    || uses.fields.iter().any(|it| offered.has_field(it))
                    || offered.names.iter().any(|it| {
                        it.space == Space::Permission && uses.bare.contains(&it.meaning)
                    })
                    || writes(db, module));
        match is_needed {
            true => found
                .extend(unused.into_iter().take(MAX_WARNED).map(|it| name(db, file, import, it))),
            false => found.push(whole(db, file, import)),
        }
    }
    let keeps_comments = |fix: &Fix| comments_in(&file.text(db)[fix.edits[0].location.range]) == 0;
    found.iter_mut().for_each(|warning| warning.fixes.retain(keeps_comments));
    found
}

/// Whether running `module`, as an import does, can print or assign.
fn writes(db: &dyn Db, module: SourceFile) -> bool {
    let writes = |&item: &Item<'_>| {
        let (body, lattice) = (&item_body(db, item).body, &file_lattice(db, item.file(db)).order);
        let value = body.bindings.first().and_then(|it| it.value);
        value.filter(|&it| !matches!(body.exprs[it], Expr::Lambda { .. })).is_some_and(|value| {
            !is_inferred(db, item)
                || body.exprs.values().any(|it| matches!(it, Expr::Assign { .. }))
                || item_analysis(db, item).highest_context(body, value, lattice) != lattice.top()
        })
    };
    program_of(db, module).into_iter().any(|file| outline(db, file).items.iter().any(writes))
}

fn whole(db: &dyn Db, file: SourceFile, import: &Import) -> Diagnostic {
    let rest = &file.text(db)[import.whole.end().into()..];
    let ending = ["\r\n", "\n", "\r"].into_iter().find(|it| rest.starts_with(it)).unwrap_or("");
    let line = Location {
        file,
        range: import.whole.cover_offset(import.whole.end() + TextSize::of(ending)),
    };
    let message = format!("nothing of `{}` is used", import.module);
    Diagnostic::new(Code::LintUnusedImport, Location { file, range: import.whole }, message)
        .with_help("remove it")
        .with_fix(Fix::replace("Remove the import".to_owned(), line, ""))
}

fn name(db: &dyn Db, file: SourceFile, import: &Import, index: usize) -> Diagnostic {
    let own = &import.names[index];
    let removed = match (import.names.get(index + 1), index.checked_sub(1)) {
        (Some(next), _) => own.range.cover_offset(next.range.start()),
        (None, Some(previous)) => own.range.cover_offset(import.names[previous].range.end()),
        (None, None) => {
            let before = &file.text(db)[TextRange::new(import.whole.start(), own.range.start())];
            let kept = before
                .trim_end()
                .strip_suffix('(')
                .map(str::trim_end)
                .filter(|it| !it.contains("--"));
            kept.map_or(own.range, |kept| {
                TextRange::new(import.whole.start() + TextSize::of(kept), import.whole.end())
            })
        }
    };
    let message = format!("`{}` is imported, but never used", own.name);
    let fix = Fix::replace(format!("Remove `{}`", own.name), Location { file, range: removed }, "");
    Diagnostic::new(Code::LintUnusedImport, Location { file, range: own.range }, message)
        .with_fix(fix)
}
