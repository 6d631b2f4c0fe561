//! What each token is and how secret, for semantic tokens and for inlay hints.

mod marks;

use sfun_hir::{Db, Item, SourceFile, file_lattice, outline, parse};
use sfun_syntax::{NodeOrToken, SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use self::marks::{Mark, item_marks, plain};
use crate::occurrences::outside_items;
use crate::symbol::Kind;

/// How many colours the levels between the bottom and the top share.
pub const MIDDLE_SHADES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shade {
    Middle(usize),
    Top,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    pub range: TextRange,
    pub kind: Kind,
    pub is_declaration: bool,
    pub is_mutable: bool,
    /// `None` at the bottom level.
    pub shade: Option<Shade>,
    /// The value itself is public, and the shade is that of what it holds or gives.
    pub only_holds: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Hint {
    /// The end of a name.
    pub offset: TextSize,
    pub label: String,
}

/// Those of the items that touch `range`, each with how far its part is from the start of the file.
fn marks_in(
    db: &dyn Db,
    file: SourceFile,
    range: TextRange,
) -> impl Iterator<Item = (TextSize, &Mark)> {
    let outline = outline(db, file);
    let touches = move |&&item: &&Item<'_>| {
        (0..item.parts(db).len())
            .any(|it| outline.part_range(db, item, it).intersect(range).is_some())
    };
    outline.items.iter().filter(touches).flat_map(move |&item| {
        item_marks(db, item)
            .iter()
            .map(move |mark| (outline.part_range(db, item, mark.part).start(), mark))
    })
}

/// In the order of the text. A comment may span lines.
pub(crate) fn tokens(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Token> {
    let lattice = &file_lattice(db, file).order;
    let mut all: Vec<Token> =
        outside_items(db, file).iter().map(|it| plain(db, it, lattice)).collect();
    all.extend(
        marks_in(db, file, range)
            .map(|(start, it)| Token { range: it.token.range + start, ..it.token }),
    );
    let near = parse(db, file)
        .syntax()
        .children_with_tokens()
        .filter(|it| it.text_range().intersect(range).is_some());
    for element in near {
        let inside = element.as_node().into_iter().flat_map(|it| it.descendants_with_tokens());
        all.extend(inside.chain([element.clone()]).filter_map(|it| lexical(&it)));
    }
    all.retain(|it| it.range.intersect(range).is_some());
    all.sort_by_key(|it| it.range.start());
    all
}

/// For editors that have no grammar for the language.
fn lexical(element: &NodeOrToken<SyntaxNode, SyntaxToken>) -> Option<Token> {
    let (kind, range) = (element.kind(), element.text_range());
    let kind = match kind {
        SyntaxKind::Int => Kind::Number,
        SyntaxKind::Text => Kind::Text,
        // `extends` and `grants` are not reserved.
        SyntaxKind::LowerName if element.parent()?.kind() == SyntaxKind::ClassDefinition => {
            Kind::Keyword
        }
        _ if kind.is_comment() => Kind::Comment,
        _ if kind.is_keyword() => Kind::Keyword,
        _ => return None,
    };
    Some(Token {
        range,
        kind,
        is_declaration: false,
        is_mutable: false,
        shade: None,
        only_holds: false,
    })
}

/// The levels above the bottom that names are bound or assigned, where no type says them.
pub(crate) fn hints(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
    let hint = |(start, mark): (TextSize, &Mark)| {
        Some(Hint { offset: mark.token.range.end() + start, label: mark.hint.clone()? })
    };
    marks_in(db, file, range)
        .filter_map(hint)
        .filter(|it| range.contains_inclusive(it.offset))
        .collect()
}
