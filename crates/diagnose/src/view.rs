//! One item with all that is known of it, and the questions that an explanation asks about it.
//!
//! An *item* is a declaration with its signature, or a group that is joined by `and`. Each
//! declaration or signature in it is a *part*, and a `Span` is relative to one part. A view is
//! cheap to make: it borrows the results of queries, and builds its own tables on first use.

pub(crate) mod calls;
mod permissions;
pub(crate) mod samples;

use std::cell::OnceCell;

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use sfun_hir::{
    Body, DataId, Db, Definition, Expr, ExprId, Item, Meaning, PatternId, Site, SourceMap, Space,
    Span, file_lattice, item_body, item_source_map,
};
use sfun_infer::{Analysis, Origin, Reason, Rule, Scheme, Slot, item_analysis, item_exports};
use sfun_lattice::{Edge, EdgeId, Lattice, Level, Var};
use sfun_syntax::{TextRange, TextSize};

use crate::diagnostic::Place;

/// Longer code is not quoted in a message.
const MAX_QUOTED_CHARS: usize = 48;

pub(crate) struct View<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) item: Item<'db>,
    pub(crate) body: &'db Body,
    /// The top-level names that the item uses, by the index in `Expr::Global`.
    pub(crate) uses: &'db [Definition<'db>],
    pub(crate) map: &'db SourceMap,
    pub(crate) analysis: &'db Analysis,
    pub(crate) lattice: &'db Lattice,
    /// The expression that each expression is a part of.
    parents: OnceCell<ArenaMap<ExprId, ExprId>>,
    /// The expression whose outer level each variable is.
    owners: OnceCell<FxHashMap<Var, ExprId>>,
    /// The `match` and the index of the arm, for the pattern of each arm.
    arms: OnceCell<ArenaMap<PatternId, (ExprId, usize)>>,
    /// The text of each part.
    texts: OnceCell<Vec<String>>,
}

impl<'db> View<'db> {
    pub(crate) fn new(db: &'db dyn Db, item: Item<'db>) -> View<'db> {
        let resolved = item_body(db, item);
        View {
            db,
            item,
            body: &resolved.body,
            uses: &resolved.uses,
            map: item_source_map(db, item),
            analysis: item_analysis(db, item),
            lattice: &file_lattice(db, item.file(db)).order,
            parents: OnceCell::new(),
            owners: OnceCell::new(),
            arms: OnceCell::new(),
            texts: OnceCell::new(),
        }
    }

    /// A view of another item that keeps this item's lattice. A module that names no level works
    /// under any lattice, so its levels must be named as its user names them.
    pub(crate) fn visit(&self, item: Item<'db>) -> View<'db> {
        View { lattice: self.lattice, ..View::new(self.db, item) }
    }

    pub(crate) fn is_in_prelude(&self) -> bool {
        self.item.file(self.db).is_prelude(self.db)
    }

    /// Prints a scheme as a signature in this item could write it.
    pub(crate) fn display(&self, scheme: &Scheme) -> String {
        scheme.display(self.lattice, &self.type_names())
    }

    /// Names each type as this item writes it, which may be with a module.
    pub(crate) fn type_names(&self) -> sfun_infer::TypeNames<'_> {
        let name = |data: DataId| {
            let mut mentioned =
                self.item.scope(self.db).iter().filter(|mention| mention.space == Space::Type);
            let written = mentioned.find(|mention| mention.meaning == Meaning::Type(data));
            written
                .map_or(&data.declaration(self.db).name.name, |mention| &mention.name)
                .to_string()
        };
        sfun_infer::TypeNames::new(self.db, name)
    }

    pub(crate) fn edge(&self, id: EdgeId) -> &'db Edge<Reason> {
        &self.analysis.graph[id]
    }

    pub(crate) fn rule(&self, id: EdgeId) -> Rule {
        self.edge(id).reason.rule
    }

    pub(crate) fn at(&self, span: Span) -> Place<'db> {
        Place { item: self.item, span }
    }

    pub(crate) fn place(&self, site: impl Into<Site>) -> Place<'db> {
        self.at(self.map.span(site))
    }

    /// The whole declaration that holds `site`. In a class or a type it is only `site`, as the
    /// whole would be too long.
    pub(crate) fn declaration(&self, site: impl Into<Site>) -> Place<'db> {
        let span = self.map.span(site);
        let range = TextRange::up_to(self.item.parts(self.db)[span.part].green.text_len());
        self.at(if self.body.data.is_empty() { Span { range, ..span } } else { span })
    }

    /// The name that the declaration or the method holding `site` defines or describes.
    pub(crate) fn declared_name(&self, site: impl Into<Site>) -> &'db str {
        self.body
            .binding_at(self.map, self.map.span(site))
            .map_or("", |binding| self.body.name(binding))
    }

    pub(crate) fn type_name(&self, data: DataId) -> &'db str {
        &data.declaration(self.db).name.name
    }

    /// Whether a type that this item mentions or declares is a class.
    pub(crate) fn names_class(&self, name: &str) -> bool {
        let is_class = |meaning| matches!(meaning, Meaning::Type(data) if data.is_class(self.db));
        self.body.classes().any(|class| self.type_name(class.id) == name)
            || self.item.find(self.db, Space::Type, name).is_some_and(is_class)
    }

    /// The object, if `expr` is a field or a method of one.
    pub(crate) fn object_of(&self, expr: ExprId) -> Option<ExprId> {
        let Expr::Field { subject, field, .. } = self.body.exprs[expr] else { return None };
        let (owner, _) = self.analysis.method(field).or(self.analysis.field(field))?;
        owner.is_class(self.db).then_some(subject)
    }

    pub(crate) fn is_method(&self, expr: ExprId) -> bool {
        let Expr::Field { field, .. } = self.body.exprs[expr] else { return false };
        self.analysis.method(field).is_some()
    }

    /// The name, with the modules that qualify it, with which a type or a pattern starts.
    pub(crate) fn leading_name(&self, site: impl Into<Site>) -> Place<'db> {
        let span = self.map.span(site);
        let text = self.text(span);
        let is_in_name = |c: char| !c.is_whitespace() && !"()[]{}^,\"".contains(c);
        let start = text.find(is_in_name).unwrap_or(0);
        let length = text[start..].find(|c| !is_in_name(c)).unwrap_or(text.len() - start);
        let range = TextRange::at(TextSize::new(start as u32), TextSize::new(length as u32));
        self.at(Span { range: range + span.range.start(), ..span })
    }

    /// The keyword with which `expr` starts.
    pub(crate) fn keyword(&self, expr: ExprId) -> Place<'db> {
        let span = self.map.span(expr);
        let length = self.text(span).bytes().take_while(u8::is_ascii_alphabetic).count();
        let range = TextRange::at(span.range.start(), TextSize::new(length as u32));
        self.at(Span { range, ..span })
    }

    /// A `protect` or `declassify` form, or just its keyword where it spans lines.
    pub(crate) fn relabel(&self, expr: ExprId) -> Place<'db> {
        let is_long = self.text(self.map.span(expr)).contains(['\n', '\r']);
        if is_long { self.keyword(expr) } else { self.place(expr) }
    }

    pub(crate) fn part_text(&self, part: usize) -> &str {
        let texts = || self.item.parts(self.db).iter().map(|part| part.green.to_string()).collect();
        &self.texts.get_or_init(texts)[part]
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        &self.part_text(span.part)[span.range]
    }

    /// The text, if it is short and plain enough to stand between backticks in a message.
    pub(crate) fn quotable(&self, span: Span) -> Option<String> {
        let is_plain =
            |c: char| c != '`' && (c.is_ascii_graphic() || c == ' ' || c.is_alphanumeric());
        let chars = self.text(span).chars().take(MAX_QUOTED_CHARS + 1);
        let text: String =
            chars.map(|c| if matches!(c, '\t' | '\u{a0}') { ' ' } else { c }).collect();
        (text.chars().count() <= MAX_QUOTED_CHARS && text.chars().all(is_plain)).then_some(text)
    }

    /// The code in backticks if it can be quoted, and otherwise the description.
    pub(crate) fn quoted_or(&self, span: Span, description: &str) -> String {
        self.quotable(span).map_or_else(|| description.to_owned(), |code| format!("`{code}`"))
    }

    /// The name in backticks if `expr` is a name, a field or a `new`, and otherwise the
    /// description.
    pub(crate) fn named_or(&self, expr: ExprId, description: &str) -> String {
        let name = match self.body.exprs[expr] {
            Expr::Field { field, .. } => Some(self.body.fields[field].name.as_str()),
            Expr::New(class) => return format!("`new {}`", self.type_name(class)),
            _ => self.body.name_of(expr),
        };
        name.map_or_else(|| description.to_owned(), |name| format!("`{name}`"))
    }

    /// The `match` of which `pattern` is an arm, and the number of that arm.
    pub(crate) fn match_of(&self, pattern: PatternId) -> Option<(ExprId, usize)> {
        let arms = self.arms.get_or_init(|| {
            let mut by_pattern = ArenaMap::new();
            for (id, expr) in self.body.exprs.iter() {
                let Expr::Match { arms, .. } = expr else { continue };
                by_pattern
                    .extend(arms.iter().enumerate().map(|(index, arm)| (arm.pattern, (id, index))));
            }
            by_pattern
        });
        arms.get(pattern).copied()
    }

    /// Whether `expr` can stand as an argument without parentheses.
    pub(crate) fn is_atom(&self, expr: ExprId) -> bool {
        self.body.name_of(expr).is_some()
            || matches!(
                self.body.exprs[expr],
                Expr::Pair(..) | Expr::List(_) | Expr::Record { .. } | Expr::Field { .. }
            )
    }

    /// Whether `expr` is a `match` with no parentheses around it.
    pub(crate) fn is_bare_match(&self, expr: ExprId) -> bool {
        matches!(self.body.exprs[expr], Expr::Match { .. })
            && self.map.span(expr) == self.map.span_with_parentheses(expr)
    }

    /// Whether `expr` is the subject or an arm of a `match`.
    pub(crate) fn is_in_match(&self, expr: ExprId) -> bool {
        self.parent(expr)
            .is_some_and(|parent| matches!(self.body.exprs[parent], Expr::Match { .. }))
    }

    pub(crate) fn parent(&self, expr: ExprId) -> Option<ExprId> {
        let parents = self.parents.get_or_init(|| {
            let mut parents = ArenaMap::new();
            for (id, expr) in self.body.exprs.iter() {
                expr.for_each_part(|part| {
                    parents.insert(part, id);
                });
            }
            parents
        });
        parents.get(expr).copied()
    }

    /// The expression whose outer level `var` is.
    pub(crate) fn owner(&self, var: Var) -> Option<ExprId> {
        let owners = || self.analysis.levels().map(|(expr, var)| (var, expr)).collect();
        self.owners.get_or_init(owners).get(&var).copied()
    }

    /// The least outer level of `expr`.
    pub(crate) fn lower(&self, expr: ExprId) -> Level {
        self.analysis.level_of(expr).map_or(Level::BOTTOM, |var| self.analysis.ranges.lower(var))
    }

    /// The scheme that an instance copies. `None` if an error has left the name without one.
    pub(crate) fn scheme_of(&self, origin: Origin) -> Option<&'db Scheme> {
        match origin {
            Origin::Local(id) => Some(&self.analysis.provenance.generalised[id].scheme),
            Origin::Member(binding) => self.analysis.exported_scheme(binding),
            Origin::Method(class, binding) => {
                item_exports(self.db, class.item(self.db))[binding].scheme()
            }
            Origin::Global(index) => {
                let used = self.uses[index];
                item_exports(self.db, used.item)[used.binding].scheme()
            }
        }
    }

    /// Whether `sink` limits the context of a write, rather than a value.
    pub(crate) fn is_write(&self, sink: EdgeId) -> bool {
        let id = match self.rule(sink) {
            Rule::Instance(id) => id,
            Rule::Written(id) => return self.analysis.provenance.written[id].is_effect,
            rule => return matches!(rule, Rule::PrintEffect | Rule::Masked(_)),
        };
        let instance = &self.analysis.provenance.instances[id];
        let slot = self.edge(sink).from.var().and_then(|var| instance.slot_of(var));
        slot.zip(self.scheme_of(instance.origin))
            .is_some_and(|(slot, scheme)| scheme.slots[slot] == Slot::Effect)
    }

    /// A limit in words: "at most Medium", or "only Low" for the bottom level.
    pub(crate) fn at_most(&self, level: Level) -> String {
        let words = if level == Level::BOTTOM { "only" } else { "at most" };
        format!("{words} {}", self.lattice.name(level))
    }
}
