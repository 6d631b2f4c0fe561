//! Splits a file into items, the unit of incremental work, and resolves the names between them.

use rustc_hash::FxHashMap;
use sfun_syntax::{GreenNode, GreenNodeData, NodeOrToken, SyntaxKind, SyntaxNode};
use sfun_syntax::{TextRange, TextSize};

use crate::grouping::{Declaration, group};
use crate::{Db, Name, SourceFile, Span, parse};

/// A definition with its signature, a group of functions with theirs, or an assumption.
///
/// Its identity is its first name, so it survives edits above it. Each field is compared on its
/// own, so a query that reads one runs again only if that one changed.
#[salsa::tracked(debug)]
pub struct Item<'db> {
    #[returns(copy)]
    pub file: SourceFile,
    first_name: Name,
    /// In the order of the text.
    #[tracked]
    #[returns(deref)]
    pub parts: Vec<Part>,
    /// The earlier definitions whose names occur in the parts, sorted by name.
    #[tracked]
    #[returns(deref)]
    pub(crate) scope: Vec<Visible<'db>>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Visible<'db> {
    pub(crate) name: Name,
    pub(crate) definition: Definition<'db>,
}

/// One declaration of an item.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    pub green: GreenNode,
    pub is_malformed: bool,
}

impl Part {
    /// The declaration, as if it started its file.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }
}

/// One of the names that an item binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Definition<'db> {
    pub item: Item<'db>,
    /// An index into the bindings of the item's body.
    pub binding: usize,
}

/// The items of a file and where they are. This changes with nearly every edit, so no query for
/// a single item may read it.
#[derive(Debug, Default, salsa::SalsaValue)]
pub struct Outline<'db> {
    /// Each comes after all that it uses.
    pub items: Vec<Item<'db>>,
    starts: FxHashMap<Item<'db>, Vec<u32>>,
}

impl<'db> Outline<'db> {
    /// Where a span of `item` is in the file.
    pub fn range(&self, item: Item<'db>, span: Span) -> TextRange {
        span.range + TextSize::new(self.starts[&item][span.part])
    }

    /// The item that holds `range`, and that range as a span of it.
    pub fn locate(&self, db: &'db dyn Db, range: TextRange) -> Option<(Item<'db>, Span)> {
        let parts = self.items.iter().flat_map(|&item| {
            let starts = self.starts[&item].iter().enumerate();
            starts.map(move |(part, &start)| (TextSize::new(start), item, part))
        });
        let (start, item, part) =
            parts.filter(|(start, ..)| *start <= range.start()).max_by_key(|(start, ..)| *start)?;
        let range = range - start;
        (range.end() <= item.parts(db)[part].green.text_len())
            .then_some((item, Span { part, range }))
    }
}

/// Resolves names by handing each item the definitions that it mentions. If items looked them up
/// in a shared table instead, adding one declaration would invalidate them all.
#[salsa::tracked(no_eq)]
pub fn outline(db: &dyn Db, file: SourceFile) -> Outline<'_> {
    let declarations = Declaration::all(parse(db, file));
    let mut outline = Outline::default();
    let mut visible: FxHashMap<&str, Definition<'_>> = FxHashMap::default();
    for members in group(&declarations) {
        let mut scope = Vec::new();
        for member in members.iter().filter(|member| member.is_definition()) {
            for_each_name(member.green, &mut |name| {
                let found = visible.get(name);
                scope.extend(found.map(|&definition| Visible { name: name.into(), definition }));
            });
        }
        scope.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        scope.dedup_by(|a, b| a.name == b.name);

        let is_assumption = !members.iter().any(|member| member.is_definition());
        let binders = members.iter().filter(|member| is_assumption || member.is_definition());
        let names: Vec<&str> = binders.map(|member| member.name).collect();
        let parts = members.iter().map(|member| member.part()).collect();
        let item = Item::new(db, file, Name::new(names[0]), parts, scope);
        for (binding, name) in names.into_iter().enumerate() {
            visible.insert(name, Definition { item, binding });
        }
        outline.items.push(item);
        outline.starts.insert(item, members.iter().map(|member| member.start.into()).collect());
    }
    outline
}

/// Visits every name that is used under `node`, whether or not a local shadows it.
pub(crate) fn for_each_name<'a>(node: &'a GreenNodeData, visit: &mut impl FnMut(&'a str)) {
    let is_use = SyntaxKind::from(node.kind()) == SyntaxKind::NameRef;
    for child in node.children() {
        match child {
            NodeOrToken::Node(inner) => for_each_name(inner, visit),
            NodeOrToken::Token(token) if is_use => visit(token.text()),
            NodeOrToken::Token(_) => {}
        }
    }
}
