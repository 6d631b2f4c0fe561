//! The comment above a declaration, which is its documentation.

use sfun_hir::{Db, Definition, Item, LocalId, Meaning, SourceFile};
use sfun_hir::{item_body, item_source_map, outline, parse};
use sfun_syntax::ast::{self, AstNode};
use sfun_syntax::{SyntaxKind, TextRange};

/// A value may have one above its signature and one above its definition.
pub(crate) fn comment_of<'db>(db: &'db dyn Db, meaning: Meaning<'db>) -> Option<String> {
    let Meaning::Value(Definition { item, binding }) = meaning else {
        let (item, name) = meaning.declaration(db)?;
        return comment_above(db, item, name);
    };
    let binding = &item_body(db, item).body.bindings[binding];
    let signature = binding.signature.as_ref().map(|signature| signature.name);
    let names = signature.into_iter().chain(binding.value.map(|_| binding.name));
    let mut comments: Vec<String> =
        names.filter_map(|name| comment_above(db, item, name)).collect();
    comments.dedup();
    (!comments.is_empty()).then(|| comments.join("\n\n"))
}

/// The comment above the declaration or `let` that binds `name`.
pub(crate) fn comment_above<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    name: LocalId,
) -> Option<String> {
    let file = item.file(db);
    comment_at(db, file, outline(db, file).range(item, item_source_map(db, item).span(name)))
}

/// The same, for the name that is written at `binder`.
pub(crate) fn comment_at(db: &dyn Db, file: SourceFile, binder: TextRange) -> Option<String> {
    let binder = parse(db, file).syntax().covering_element(binder).into_token()?.parent()?;
    let owner = binder.parent().filter(|owner| ast::Pattern::cast(owner.clone()).is_none())?;
    let owner = Some(owner).filter(|owner| owner.kind() != SyntaxKind::Lambda)?;
    ast::documentation(&owner).filter(|_| owner.first_child() == Some(binder))
}
