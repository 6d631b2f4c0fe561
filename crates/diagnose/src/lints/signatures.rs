//! Warns of a signature whose name is misspelt.
//!
//! ```text
//! totl :: Int^Low
//! total = 3
//! ```
//!
//! A signature without a definition declares an input, so this program is valid. But `total` is not
//! checked against the signature that was meant for it.

use sfun_hir::{Db, Item, Outline, SourceFile, item_body, item_source_map, outline};
use sfun_syntax::SyntaxKind;

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Place};
use crate::errors::guess::{MAX_GUESSES, closest, did_you_mean};

/// A warning for each unused signature that stands above a definition with nearly its name and no
/// signature.
pub(super) fn misspelt(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let Outline { items, assumptions, .. } = outline(db, file);
    let pairs = assumptions
        .iter()
        .filter_map(|&index| items.get(index..index + 2))
        .filter(|pair| pair[1].parts(db)[0].green.kind() == SyntaxKind::Definition.into());
    let slips = pairs.filter_map(|pair| {
        let [signature, next] = [pair[0], pair[1]].map(|item| &item_body(db, item).body);
        let meant = closest(signature.name(0), [next.name(0).as_str()].into_iter())
            .filter(|meant| meant != signature.name(0))?;
        Some((pair[0], &**signature, meant))
    });
    let is_used = |item| {
        items.iter().any(|&user| item_body(db, user).uses.iter().any(|used| used.item == item))
    };
    let warn = |(item, signature, meant): (Item<'_>, &sfun_hir::Body, &str)| {
        let at =
            Place { item, span: item_source_map(db, item).span(signature.first_name()) }.locate(db);
        let message =
            format!("`{}` has a signature, but is neither defined nor used", signature.name(0));
        did_you_mean(Diagnostic::new(Code::LintUnusedName, at, message), meant)
            .with_label("the definition below is not checked against it")
    };
    slips.take(MAX_GUESSES).filter(|&(item, _, _)| !is_used(item)).map(warn).collect()
}
