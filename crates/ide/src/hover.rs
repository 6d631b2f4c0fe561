//! What a name or an expression is: its plain type, what its scheme means, its type where it
//! stands, and its scheme.

mod classes;
mod data;
mod definitions;
mod import;
mod places;
mod sentences;
mod state;

use sfun_hir::{Body, Db, Definition, Expr, ExprId, FileLattice, Item, LevelId, LevelRef, LocalId};
use sfun_hir::{Builtin, LocalKind, Meaning};
use sfun_hir::{Pattern, PatternId, Site, SourceFile, TypeShape};
use sfun_hir::{file_lattice, item_body, item_source_map, outline, parse};
use sfun_infer::{
    Described, Inspector, Scheme, Slot, affordable_items, distinct_names, item_analysis,
    item_exports,
};
use sfun_infer::{is_cut_off_in_import, scheme_of_name};
use sfun_lattice::Level;
use sfun_syntax::{TextRange, TextSize};

pub(crate) use self::classes::class_summary;
use self::sentences::{Known, sentences};
use crate::comments::{comment_above, comment_of};

/// More parameters or levels than this are not listed by name.
const MAX_LISTED: usize = 6;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// Code: a name with its type, without levels.
    pub plain: Option<String>,
    /// Sentences that say what the scheme of a name means.
    pub meaning: Option<String>,
    /// Code: a name with its scheme, or the type of an expression.
    pub signature: String,
    /// Code: the type of a polymorphic name at this use.
    pub instance: Option<String>,
    /// The one value that it can have there, as a literal.
    pub constant: Option<String>,
    /// A sentence about the level.
    pub level: Option<String>,
    /// A sentence about how high a variable, or the context of a command, may be.
    pub limit: Option<String>,
    pub documentation: Option<String>,
}

pub(crate) fn hover(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let root = parse(db, file).syntax();
    let offset = offset.min(root.text_range().end());
    // `token_at_offset` would visit every declaration.
    let beside = [Some(offset), offset.checked_sub(1.into())]
        .into_iter()
        .flatten()
        .map(|it| TextRange::at(it, 1.into()));
    let mut tokens = beside
        .filter(|&it| root.text_range().contains_range(it))
        .filter_map(|it| root.covering_element(it).into_token());
    let token = tokens.find(|token| !token.kind().is_trivia())?;
    let lattice = file_lattice(db, file);
    if lattice.is_broken {
        return None;
    }
    let (names, affordable) = (Names { db, file, lattice }, affordable_items(db, file));
    if is_cut_off_in_import(db, file) {
        return None;
    }
    let Some((item, span)) = outline(db, file).locate(db, token.text_range()) else {
        return names.in_import(token.text_range());
    };
    if !affordable.contains(&item) {
        return None;
    }
    let map = item_source_map(db, item);
    let body = &item_body(db, item).body;
    let binding = body.binding_at(map, span);
    let context = binding.map(|binding| Context { names, item, body, binding });
    if let Some(hover) = names.in_class(item, &token, span.part) {
        return Some(Hover { range: token.text_range(), ..hover });
    }
    let site = map.site_at(span)?;
    let hover = match (site, context) {
        (Site::Level(level), _) => names.level(body, level),
        (Site::Type(ty), _) => match body.types[ty].shape {
            TypeShape::Data { data, .. } => Some(names.data(data)),
            _ => None,
        },
        (Site::Local(local), None) => names.member(item, span.part, local),
        (Site::Local(local), Some(context)) => context.local(local, None),
        (Site::Expr(expr), context) => context?.expr(expr),
        (Site::Pattern(pattern), context) => context?.pattern(pattern),
        (Site::Field(field), context) => context?.field(field),
    };
    let limit = context.and_then(|context| context.limit(site));
    let constant = context.and_then(|context| context.constant(site));
    Some(Hover { range: outline(db, file).range(item, map.span(site)), limit, constant, ..hover? })
}

/// Describes what is declared in any file, with the levels of the one that holds the cursor.
#[derive(Clone, Copy)]
struct Names<'db> {
    db: &'db dyn Db,
    file: SourceFile,
    lattice: &'db FileLattice,
}

/// The definition that holds the cursor.
#[derive(Clone, Copy)]
struct Context<'db> {
    names: Names<'db>,
    item: Item<'db>,
    body: &'db Body,
    binding: usize,
}

impl Context<'_> {
    fn describe(&self, site: impl Into<Site>) -> Option<Described> {
        let Names { db, lattice, .. } = self.names;
        let analysis = item_analysis(db, self.item);
        let site = site.into();
        let slots = Inspector::new(db, self.body, analysis).contents(site).map(|it| it.slots);
        let names = distinct_names(db, slots.iter().flatten());
        analysis.describe(self.body, self.binding, site, &lattice.order, &names)
    }

    fn expr(&self, expr: ExprId) -> Option<Hover> {
        let (names, here) = (self.names, self.describe(expr));
        match self.body.exprs[expr] {
            Expr::Missing => None,
            Expr::Local(local) => self.local(local, here),
            Expr::Global(index) => {
                names.definition(item_body(names.db, self.item).uses[index], here)
            }
            Expr::Constructor(constructor, _) => names.constructor(constructor, here),
            Expr::Builtin(builtin) => {
                let scheme = scheme_of_name(names.db, names.file, Expr::Builtin(builtin))?;
                let known = Known { prints: builtin == Builtin::Print, ..Known::default() };
                let hover = names.named(builtin.name(), &scheme, &known, here);
                Some(Hover { documentation: Some(builtin.documentation().to_owned()), ..hover })
            }
            _ => here.map(|here| self.value(here)),
        }
    }

    fn pattern(&self, pattern: PatternId) -> Option<Hover> {
        let matched = self.value(self.describe(pattern)?);
        match self.body.patterns[pattern] {
            Pattern::Constructor { constructor, .. } => {
                Some(Hover { level: matched.level, ..self.names.constructor(constructor, None)? })
            }
            _ => Some(matched),
        }
    }

    fn value(&self, value: Described) -> Hover {
        Hover { level: Some(self.level_of(&value, None)), signature: value.ty, ..Hover::default() }
    }

    fn local(&self, local: LocalId, here: Option<Described>) -> Option<Hover> {
        if let Some(binding) = self.body.binding_named(local) {
            return self.names.definition(Definition { item: self.item, binding }, here);
        }
        let name = &self.body.locals[local].name;
        let db = self.names.db;
        let analysis = item_analysis(db, self.item);
        let documentation = comment_above(db, self.item, local);
        if let Some(scheme) =
            analysis.local_scheme(local).filter(|it| it.slots[0] == Slot::Function)
        {
            let known = definitions::of_local(db, self.item, local);
            return Some(Hover { documentation, ..self.names.named(name, scheme, &known, here) });
        }
        let value = here.or_else(|| self.describe(local))?;
        let keyword = if self.body.locals[local].kind == LocalKind::Constant { "" } else { "var " };
        let (signature, level) =
            (format!("{keyword}{name} :: {}", value.ty), Some(self.level_of(&value, Some(local))));
        let plain = Some(format!("{keyword}{name} :: {}", value.plain));
        Some(Hover { plain, signature, level, documentation, ..Hover::default() })
    }

    fn level_of(&self, value: &Described, own: Option<LocalId>) -> String {
        let (outer, lattice) = (self.outer_level_of(value, own), &self.names.lattice.order);
        match lattice.leq(value.inside, value.level) {
            true => outer,
            false => format!("{outer}, but it holds {} data", lattice.name(value.inside)),
        }
    }

    fn outer_level_of(&self, value: &Described, own: Option<LocalId>) -> String {
        let least = self.names.lattice.order.name(value.level);
        if !value.is_open {
            return format!("Level: {least}");
        }
        let others = value.depends_on.iter().filter(|&&local| Some(local) != own);
        let names = listed(others.map(|&local| format!("`{}`", self.body.locals[local].name)));
        let source =
            names.map_or("chosen by the caller".to_owned(), |it| format!("depends on {it}"));
        match value.level == Level::BOTTOM {
            true => format!("Level: {source}"),
            false => format!("Level: {source}, and at least {least}"),
        }
    }
}

impl<'db> Names<'db> {
    fn named(&self, name: &str, scheme: &Scheme, known: &Known, here: Option<Described>) -> Hover {
        let printed = scheme.display(&self.lattice.order, &scheme.distinct_names(self.db));
        with_scheme(self.explained(name, scheme, known), name, &printed, here)
    }

    /// The plain type of a name, and what its scheme means.
    fn explained(&self, name: &str, scheme: &Scheme, known: &Known) -> Hover {
        let plain = scheme.display_plain(&scheme.distinct_names(self.db));
        Hover {
            plain: Some(format!("{name} :: {plain}")),
            meaning: sentences(self.db, scheme, known, &self.lattice.order),
            ..Hover::default()
        }
    }

    fn definition(&self, definition: Definition<'db>, here: Option<Described>) -> Option<Hover> {
        let Definition { item, binding } = definition;
        let body = &item_body(self.db, item).body;
        let name = body.name(binding);
        let binding = body.owner_of(binding).and_then(|it| it.1).map_or(binding, |it| it.binding);
        let known = definitions::of_definition(self.db, Definition { item, binding });
        let hover = match item_exports(self.db, item)[binding].scheme() {
            Some(scheme) if !body.data.is_empty() => self.method(body, binding, scheme, &known),
            Some(scheme) => {
                let name = format!("{}{name}", if scheme.is_location { "var " } else { "" });
                let names = scheme.distinct_names(self.db);
                let printed = scheme.display_for(body, binding, &self.lattice.order, &names);
                with_scheme(self.explained(&name, scheme, &known), &name, &printed, here)
            }
            None => Hover {
                signature: name.to_string(),
                level: Some(
                    "Its type is not known, because its declaration has an error.".to_owned(),
                ),
                ..Hover::default()
            },
        };
        let documentation = comment_of(self.db, Meaning::Value(Definition { item, binding }));
        Some(Hover { documentation, ..hover })
    }

    fn level(&self, body: &Body, at: LevelId) -> Option<Hover> {
        let LevelRef::Named(name) = &body.levels[at] else { return None };
        let order = &self.lattice.order;
        let level = order.level(name)?;
        let above = order.levels().filter(|&other| other != level && order.leq(level, other));
        let sentence = match listed(above.map(|other| order.name(other).to_owned())) {
            Some(names) => format!("A level. It may flow to {names}."),
            None => "The top level. It may flow to no other.".to_owned(),
        };
        Some(Hover { signature: name.to_string(), level: Some(sentence), ..Hover::default() })
    }
}

fn with_scheme(explained: Hover, name: &str, scheme: &str, here: Option<Described>) -> Hover {
    let instance = here.filter(|here| here.ty != scheme);
    Hover {
        signature: signature_text(name, scheme),
        instance: instance.map(|here| signature_text(name, &here.ty)),
        ..explained
    }
}

fn listed(names: impl Iterator<Item = String>) -> Option<String> {
    let mut names: Vec<String> = names.take(MAX_LISTED + 1).collect();
    if let Some(last) = names.get_mut(MAX_LISTED) {
        "more".clone_into(last);
    }
    let last = names.pop()?;
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}

/// A long scheme gets a line of its own for its constraints.
fn signature_text(name: &str, scheme: &str) -> String {
    match scheme.split_once(" => ") {
        Some((constraints, ty)) if name.len() + scheme.len() > 60 => {
            format!("{name} :: {constraints} =>\n  {ty}")
        }
        _ => format!("{name} :: {scheme}"),
    }
}
