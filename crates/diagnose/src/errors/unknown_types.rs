//! Whether errors leave types or levels unknown, so that answers based on them would mislead.

use sfun_hir::{Db, Item, SourceFile, file_lattice, item_body, outline, parse};
use sfun_infer::{
    Status, affordable_items, first_unaffordable, item_analysis, item_status, unclean_items,
};

use super::{imports, lattices};

/// Whether an error in `file` or in an import leaves some type or level unknown. A leak does not.
#[salsa::tracked(returns(copy))]
pub fn has_unknown_types(db: &dyn Db, file: SourceFile) -> bool {
    let is_ill_typed = |&index: &usize| {
        let item = affordable_items(db, file)[index];
        match item_status(db, item) {
            Status::Clean | Status::HasWarnings => false,
            Status::Crashed(_) => true,
            Status::HasErrors => has_name_or_type_errors(db, item),
        }
    };
    file.imported_files(db).any(|import| has_unknown_types(db, import))
        || !parse(db, file).errors().is_empty()
        || !imports::diagnostics(db, file).is_empty()
        || lattices::diagnostics(db, file).next().is_some()
        || first_unaffordable(db, file).is_some()
        || unclean_items(db, file).iter().any(is_ill_typed)
}

pub(crate) fn has_name_or_type_errors<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    !item_body(db, item).body.problems.is_empty() || {
        let analysis = item_analysis(db, item);
        !analysis.findings.errors.is_empty()
    }
}

/// Whether the levels of `item` mean something: its lattice is valid, its file's budget reached it,
/// and inference did not crash.
pub fn is_inferred<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let file = item.file(db);
    let affordable = affordable_items(db, file);
    !file_lattice(db, file).is_broken
        && (affordable.len() == outline(db, file).items.len() || affordable.contains(&item))
        && !matches!(item_status(db, item), Status::Crashed(_))
}
