//! A signature with a slip in its name is an input, and protects nothing.

use sfun_hir::{Db, Item, Outline, SourceFile, item_body, item_source_map, outline};
use sfun_syntax::SyntaxKind;

use crate::code::Code;
use crate::diagnostic::{Diagnostic, Place};
use crate::errors::guess::{MAX_GUESSES, closest, did_you_mean};

/// Each that nothing uses, if the definition below it has none and nearly its name.
pub(super) fn misspelt(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let Outline { items, assumptions, .. } = outline(db, file);
    let pairs = assumptions
        .iter()
        .filter_map(|&index| items.get(index..index + 2))
        .filter(|it| it[1].parts(db)[0].green.kind() == SyntaxKind::Definition.into());
    let slips = pairs.filter_map(|pair| {
        let [own, next] = [pair[0], pair[1]].map(|it| &item_body(db, it).body);
        let meant = closest(own.name(0), [next.name(0).as_str()].into_iter())
            .filter(|it| it != own.name(0))?;
        Some((pair[0], &**own, meant))
    });
    let is_used =
        |item| items.iter().any(|&user| item_body(db, user).uses.iter().any(|it| it.item == item));
    let warn = |(item, own, meant): (Item<'_>, &sfun_hir::Body, &str)| {
        let at = Place { item, span: item_source_map(db, item).span(own.first_name()) }.locate(db);
        let message = format!("`{}` has a signature, but is neither defined nor used", own.name(0));
        did_you_mean(Diagnostic::new(Code::LintUnusedName, at, message), meant)
            .with_label("the definition below is not checked against it")
    };
    slips.take(MAX_GUESSES).filter(|it| !is_used(it.0)).map(warn).collect()
}
