//! Where the parts of a body are written.

use la_arena::ArenaMap;
use sfun_syntax::{TextRange, TextSize};

use crate::{ExprId, FieldId, LevelId, LocalId, PatternId, TypeId};

/// A range within one of an item's parts. It stays the same when text above the part changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    pub part: usize,
    pub range: TextRange,
}

impl Span {
    pub fn contains(self, other: Span) -> bool {
        self.part == other.part && self.range.contains_range(other.range)
    }

    /// The smallest span that holds both, which must be in one part.
    pub fn cover(self, other: Span) -> Span {
        Span { part: self.part, range: self.range.cover(other.range) }
    }

    /// Orders spans by where they start.
    pub fn position(self) -> (usize, TextSize) {
        (self.part, self.range.start())
    }
}

/// Anything in a body that is written somewhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    Expr(ExprId),
    Pattern(PatternId),
    Field(FieldId),
    Local(LocalId),
    Type(TypeId),
    Level(LevelId),
}

macro_rules! site_from {
    ($($id:ident => $variant:ident),*) => {$(
        impl From<$id> for Site {
            fn from(id: $id) -> Site {
                Site::$variant(id)
            }
        }
    )*};
}

site_from! {
    ExprId => Expr, PatternId => Pattern, FieldId => Field, LocalId => Local, TypeId => Type,
    LevelId => Level
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub(crate) exprs: ArenaMap<ExprId, Span>,
    /// Only for expressions in parentheses.
    pub(crate) parenthesised: rustc_hash::FxHashMap<ExprId, Span>,
    pub(crate) patterns: ArenaMap<PatternId, Span>,
    pub(crate) fields: ArenaMap<FieldId, Span>,
    pub(crate) locals: ArenaMap<LocalId, Span>,
    pub(crate) types: ArenaMap<TypeId, Span>,
    pub(crate) levels: ArenaMap<LevelId, Span>,
    /// For each signature, by its name: all that follows the `::`.
    pub(crate) schemes: ArenaMap<LocalId, Span>,
}

impl SourceMap {
    /// An expression's span leaves out the parentheses around it.
    pub fn span(&self, site: impl Into<Site>) -> Span {
        match site.into() {
            Site::Expr(id) => self.exprs[id],
            Site::Pattern(id) => self.patterns[id],
            Site::Field(id) => self.fields[id],
            Site::Local(id) => self.locals[id],
            Site::Type(id) => self.types[id],
            Site::Level(id) => self.levels[id],
        }
    }

    pub fn span_with_parentheses(&self, expr: ExprId) -> Span {
        self.parenthesised.get(&expr).copied().unwrap_or(self.exprs[expr])
    }

    /// All that follows the `::` of the signature whose name is `name`.
    pub fn scheme_span(&self, name: LocalId) -> Span {
        self.schemes[name]
    }

    pub fn locals(&self) -> impl Iterator<Item = (LocalId, Span)> {
        self.locals.iter().map(|(id, &span)| (id, span))
    }

    /// The innermost thing that holds `span`.
    pub fn site_at(&self, span: Span) -> Option<Site> {
        let exprs = self.exprs.iter().map(|(id, _)| (id.into(), self.span_with_parentheses(id)));
        let locals = self.locals.iter().map(|(id, &span)| (id.into(), span));
        let types = self.types.iter().map(|(id, &span)| (id.into(), span));
        let levels = self.levels.iter().map(|(id, &span)| (id.into(), span));
        let patterns = self.patterns.iter().map(|(id, &span)| (id.into(), span));
        let fields = self.fields.iter().map(|(id, &span)| (id.into(), span));
        let all = locals.chain(levels).chain(exprs).chain(fields).chain(patterns).chain(types);
        let around = all.filter(|site| site.1.contains(span));
        around.min_by_key(|(_, span)| span.range.len()).map(|(site, _)| site)
    }
}
