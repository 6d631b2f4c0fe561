//! The interface of a file, as source text.

use sfun_hir::{Db, SourceFile, file_lattice, item_body, outline};
use sfun_infer::{affordable_items, item_exports};

/// A declaration that has no type because of an error is left out.
pub(crate) fn of_file(db: &dyn Db, file: SourceFile) -> String {
    let lattice = file_lattice(db, file);
    let mut text = String::new();
    if lattice.is_broken {
        return text;
    }
    if !lattice.chains.is_empty() {
        let chains: Vec<String> = lattice.chains.iter().map(|chain| chain.join(" < ")).collect();
        text += &format!("lattice {}\n", chains.join(", "));
    }
    for &item in affordable_items(db, &outline(db, file).items) {
        let body = &item_body(db, item).body;
        for (binding, export) in item_exports(db, item).iter().enumerate() {
            if let Some(scheme) = export.scheme() {
                text += &format!(
                    "{} :: {}\n",
                    body.name(binding),
                    scheme.display_for(body, binding, &lattice.order)
                );
            }
        }
    }
    text
}
