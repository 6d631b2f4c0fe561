//! Each name in the text, with what it stands for.

mod outside;
mod resolver;

use sfun_diagnose::is_inferred;
use sfun_hir::{Db, Item, Scope, Site, SourceFile, lattice_home, outline};
use sfun_syntax::{GreenNodeData, NodeOrToken, TextRange, TextSize};

pub(crate) use self::outside::outside_items;
pub(crate) use self::resolver::{Facts, resolve};
use crate::symbol::Symbol;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Declaration,
    Use,
    Write,
}

#[derive(Debug, Clone)]
pub(crate) struct Occurrence<'db> {
    /// Without the modules that qualify it.
    pub(crate) range: TextRange,
    pub(crate) symbol: Symbol<'db>,
    pub(crate) role: Role,
    /// It is the `x` of `{ x }`, which occurs twice: as a field, and then as a value.
    pub(crate) is_shorthand: bool,
    /// The value that it is or binds.
    pub(crate) site: Option<Site>,
}

/// In the order of the text, with ranges in the file.
pub(crate) fn in_part<'db>(db: &'db dyn Db, item: Item<'db>, part: usize) -> Vec<Occurrence<'db>> {
    in_parts(db, item, |index| index == part)
}

pub(crate) fn in_parts<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    is_wanted: impl Fn(usize) -> bool,
) -> Vec<Occurrence<'db>> {
    let file = item.file(db);
    let facts = Facts { is_inferred: is_inferred(db, item), lattice: lattice_home(db, file) };
    let scope = Scope { db, file, offset: outline(db, file).end(db, item) };
    let module = |name: &str| scope.module(name);
    let found = resolve(db, item, facts, is_wanted, &module).into_iter();
    let moved = |(part, found): (usize, Occurrence<'db>)| Occurrence {
        range: found.range + outline(db, file).part_range(db, item, part).start(),
        ..found
    };
    found.map(moved).collect()
}

/// Those that are spelled like one of `names`, in the order of the text.
pub(crate) fn in_file<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    names: &[&str],
) -> Vec<Occurrence<'db>> {
    let text = file.text(db);
    if !names.iter().any(|name| text.contains(name)) {
        return Vec::new();
    }
    let mentions = |item: Item<'db>| item.parts(db).iter().any(|it| has_word(&it.green, names));
    let mut found = in_items(db, file, mentions);
    found.retain(|it| names.contains(&&text[it.range]));
    found
}

/// Those of the items that are wanted, and those outside all items, in the order of the text.
pub(crate) fn in_items<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    is_wanted: impl Fn(Item<'db>) -> bool,
) -> Vec<Occurrence<'db>> {
    let mut found = outside_items(db, file);
    for &item in outline(db, file).items.iter().filter(|&&item| is_wanted(item)) {
        found.extend(in_parts(db, item, |_| true));
    }
    found.sort_by_key(|it| it.range.start());
    found
}

fn has_word(node: &GreenNodeData, words: &[&str]) -> bool {
    node.children().any(|child| match child {
        NodeOrToken::Node(inner) => has_word(inner, words),
        NodeOrToken::Token(token) => words.contains(&token.text()),
    })
}

/// The one that holds or touches `offset`. Of a shorthand that is the value.
pub(crate) fn at(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Occurrence<'_>> {
    let found = match outline(db, file).locate(db, TextRange::empty(offset)) {
        Some((item, span)) => in_part(db, item, span.part),
        None => outside_items(db, file),
    };
    found.into_iter().rfind(|it| it.range.contains_inclusive(offset))
}
