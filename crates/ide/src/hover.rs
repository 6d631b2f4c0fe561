//! What a name or an expression is: its scheme, its type where it stands, and its level.

use sfun_hir::{Body, Db, Definition, Expr, ExprId, FileLattice, Item, LevelId, LevelRef, LocalId};
use sfun_hir::{
    Outline, Site, SourceFile, file_lattice, item_body, item_source_map, outline, parse,
};
use sfun_infer::{Described, Slot, affordable_items, builtin_scheme, item_analysis, item_exports};
use sfun_lattice::Level;
use sfun_syntax::{SyntaxKind, TextRange, TextSize, ast};

/// More parameters or levels than this are not listed by name.
const MAX_LISTED: usize = 6;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// Code: a name with its scheme, or the type of an expression.
    pub signature: String,
    /// Code: the type of a polymorphic name at this use.
    pub instance: Option<String>,
    /// A sentence about the level.
    pub level: Option<String>,
    pub documentation: Option<String>,
}

pub(crate) fn hover(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Hover> {
    let root = parse(db, file).syntax();
    let offset = offset.min(root.text_range().end());
    let tokens = root.token_at_offset(offset).filter(|token| !token.kind().is_trivia());
    let token = tokens.last()?;
    let outline = outline(db, file);
    let (item, span) = outline.locate(db, token.text_range())?;
    let lattice = file_lattice(db, file);
    if lattice.is_broken || !affordable_items(db, &outline.items).contains(&item) {
        return None;
    }
    let map = item_source_map(db, item);
    let body = &item_body(db, item).body;
    let holds_cursor = |binding: &sfun_hir::Binding| {
        let signature = binding.signature.iter().map(|signature| signature.name);
        signature.chain([binding.name]).any(|name| map.span(name).part == span.part)
    };
    let binding = body.bindings.iter().position(holds_cursor)?;
    let context = Context { db, outline, item, body, binding, lattice };
    let site = map.site_at(span)?;
    let hover = match site {
        Site::Expr(expr) => context.expr(expr),
        Site::Local(local) => context.local(local, None),
        Site::Level(level) => context.level(level),
        Site::Type(_) => None,
    };
    Some(Hover { range: outline.range(item, map.span(site)), ..hover? })
}

struct Context<'db> {
    db: &'db dyn Db,
    outline: &'db Outline<'db>,
    item: Item<'db>,
    body: &'db Body,
    /// The binding of the item that holds the cursor.
    binding: usize,
    lattice: &'db FileLattice,
}

impl<'db> Context<'db> {
    fn expr(&self, expr: ExprId) -> Option<Hover> {
        let analysis = item_analysis(self.db, self.item);
        let here = analysis.describe_expr(self.body, self.binding, expr, &self.lattice.order);
        match self.body.exprs[expr] {
            Expr::Missing => None,
            Expr::Local(local) => self.local(local, here),
            Expr::Global(index) => self.definition(item_body(self.db, self.item).uses[index], here),
            Expr::Builtin(builtin) => {
                let scheme = builtin_scheme(builtin, self.lattice)?.display(&self.lattice.order);
                let hover = named(builtin.name(), &scheme, here);
                Some(Hover { documentation: Some(builtin.documentation().to_owned()), ..hover })
            }
            _ => here.map(|here| Hover {
                level: Some(self.level_of(&here, None)),
                signature: here.ty,
                ..Hover::default()
            }),
        }
    }

    fn local(&self, local: LocalId, here: Option<Described>) -> Option<Hover> {
        if let Some(binding) = self.body.binding_named(local) {
            return self.definition(Definition { item: self.item, binding }, here);
        }
        let name = &self.body.locals[local].name;
        let analysis = item_analysis(self.db, self.item);
        let documentation = self.comment_above(self.item, local);
        if let Some(scheme) =
            analysis.local_scheme(local).filter(|it| it.slots[0] == Slot::Function)
        {
            return Some(Hover {
                documentation,
                ..named(name, &scheme.display(&self.lattice.order), here)
            });
        }
        let defined =
            || analysis.describe_local(self.body, self.binding, local, &self.lattice.order);
        let value = here.or_else(defined)?;
        let (signature, level) =
            (format!("{name} :: {}", value.ty), Some(self.level_of(&value, Some(local))));
        Some(Hover { signature, level, documentation, ..Hover::default() })
    }

    fn definition(&self, definition: Definition<'db>, here: Option<Described>) -> Option<Hover> {
        let Definition { item, binding } = definition;
        let body = &item_body(self.db, item).body;
        let name = body.name(binding);
        let hover = match item_exports(self.db, item)[binding].scheme() {
            Some(scheme) => {
                named(name, &scheme.display_for(body, binding, &self.lattice.order), here)
            }
            None => Hover {
                signature: name.to_string(),
                level: Some(
                    "Its type is not known, because its declaration has an error.".to_owned(),
                ),
                ..Hover::default()
            },
        };
        let binding = &body.bindings[binding];
        let signature = binding.signature.as_ref().map(|signature| signature.name);
        let names = signature.into_iter().chain(binding.value.map(|_| binding.name));
        let comments: Vec<String> =
            names.filter_map(|name| self.comment_above(item, name)).collect();
        Some(Hover {
            documentation: (!comments.is_empty()).then(|| comments.join("\n\n")),
            ..hover
        })
    }

    /// The comment above the declaration or `let` that binds `name`.
    fn comment_above(&self, item: Item<'db>, name: LocalId) -> Option<String> {
        let range = self.outline.range(item, item_source_map(self.db, item).span(name));
        let root = parse(self.db, item.file(self.db)).syntax();
        let binder = root.covering_element(range).into_token()?.parent()?;
        let owner = binder.parent().filter(|owner| owner.kind() != SyntaxKind::Lambda)?;
        ast::documentation(&owner).filter(|_| owner.first_child() == Some(binder))
    }

    fn level_of(&self, value: &Described, own: Option<LocalId>) -> String {
        let least = self.lattice.order.name(value.level);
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

    fn level(&self, at: LevelId) -> Option<Hover> {
        let LevelRef::Named(name) = &self.body.levels[at] else { return None };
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

fn named(name: &str, scheme: &str, here: Option<Described>) -> Hover {
    let instance = here.filter(|here| here.ty != scheme);
    Hover {
        signature: signature_text(name, scheme),
        instance: instance.map(|here| signature_text(name, &here.ty)),
        ..Hover::default()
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
