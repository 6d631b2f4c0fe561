//! The query that finds the kind and the level of each name in one item.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_diagnose::is_inferred;
use sfun_hir::{Body, Db, Expr, Item, LocalId, LocalKind, Meaning, Site, Span, Statement};
use sfun_hir::{file_lattice, item_body, item_source_map, lattice_home};
use sfun_infer::{Inspector, Slot, item_analysis};
use sfun_lattice::{Lattice, Level};
use sfun_syntax::TextSize;

use super::{MIDDLE_SHADES, Shade, Token};
use crate::occurrences::{Facts, Occurrence, Role, resolve};
use crate::symbol::{Kind, Symbol, kind_of};

#[derive(PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) part: usize,
    pub(super) token: Token,
    pub(super) hint: Option<String>,
}

fn shade(lattice: &Lattice, level: Level) -> Option<Shade> {
    match level {
        Level::BOTTOM => None,
        _ if level == lattice.top() => Some(Shade::Top),
        _ => lattice
            .levels()
            .skip(1)
            .position(|it| it == level)
            .map(|it| Shade::Middle(it % MIDDLE_SHADES)),
    }
}

/// Without what only inference knows.
pub(super) fn plain<'db>(db: &'db dyn Db, found: &Occurrence<'db>, lattice: &Lattice) -> Token {
    let (mut is_mutable, mut own_shade) = (false, None);
    let kind = match found.symbol {
        Symbol::Declared(Meaning::Value(it)) => {
            is_mutable = item_body(db, it.item).body.bindings[it.binding].is_location;
            if item_body(db, it.item).body.data.is_empty() { Kind::Value } else { Kind::Method }
        }
        Symbol::Declared(other) => kind_of(db, other),
        Symbol::Local(item, local) => {
            is_mutable = item_body(db, item).body.locals[local].kind != LocalKind::Constant;
            Kind::Value
        }
        Symbol::Field(data, _) => {
            is_mutable = data.is_class(db);
            Kind::Field
        }
        Symbol::Level(_, ref name) => {
            own_shade = lattice.level(name).and_then(|level| shade(lattice, level));
            Kind::Level
        }
        Symbol::Variable(..) => Kind::TypeVariable,
        Symbol::Module(_) => Kind::Module,
        Symbol::BuiltIn(kind, _) => kind,
    };
    let is_declaration = found.role == Role::Declaration;
    Token {
        range: found.range,
        kind,
        is_declaration,
        is_mutable,
        shade: own_shade,
        only_holds: false,
    }
}

/// What the text says of some locals, and which expression each name stands for.
#[derive(Default)]
struct Roles {
    parameters: FxHashSet<LocalId>,
    /// Their levels are there to read already.
    typed: FxHashSet<LocalId>,
    /// By where a field's name ends, the value that it has. By a target, its assignment.
    values: FxHashMap<(usize, TextSize), sfun_hir::ExprId>,
}

impl Roles {
    fn of(body: &Body, span_of: impl Fn(Site) -> Span) -> Roles {
        let mut roles = Roles::default();
        let end = |site: Site| (span_of(site).part, span_of(site).range.end());
        for (id, expr) in body.exprs.iter() {
            match expr {
                Expr::Lambda { parameters, .. } => {
                    parameters.iter().for_each(|&it| {
                        body.for_each_binder(it, &mut |name| _ = roles.parameters.insert(name))
                    });
                }
                Expr::Block { statements, .. } => statements.iter().for_each(|it| match *it {
                    Statement::Var { name, ty: Some(ty), .. } if body.types[ty].level.is_some() => {
                        _ = roles.typed.insert(name)
                    }
                    Statement::Let { pattern, ty: Some(ty), .. }
                        if body.types[ty].level.is_some() =>
                    {
                        body.for_each_binder(pattern, &mut |name| _ = roles.typed.insert(name));
                    }
                    _ => {}
                }),
                &Expr::Field { field, .. } => _ = roles.values.insert(end(field.into()), id),
                &Expr::Assign { target, .. } if matches!(body.exprs[target], Expr::Local(_)) => {
                    _ = roles.values.insert(end(target.into()), id)
                }
                _ => {}
            }
        }
        let has_level = |ty: sfun_hir::TypeId| body.types[ty].level.is_some();
        roles
            .typed
            .extend(body.locals.iter().filter(|it| it.1.ty.is_some_and(has_level)).map(|it| it.0));
        let signed =
            body.bindings.iter().filter_map(|it| Some((it.name, it.signature.as_ref()?.name)));
        roles.typed.extend(signed.flat_map(<[LocalId; 2]>::from));
        roles
    }
}

/// Two queries, since salsa would never free one that took `is_inferred` as a second argument.
pub(super) fn item_marks<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Mark] {
    if is_inferred(db, item) { marks_with_levels(db, item) } else { marks_without_levels(db, item) }
}

#[salsa::tracked(returns(deref))]
fn marks_with_levels<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Mark> {
    marks(db, item, true)
}

#[salsa::tracked(returns(deref))]
fn marks_without_levels<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Mark> {
    marks(db, item, false)
}

fn marks<'db>(db: &'db dyn Db, item: Item<'db>, is_inferred: bool) -> Vec<Mark> {
    let facts = Facts { is_inferred, lattice: lattice_home(db, item.file(db)) };
    let (body, lattice) = (&*item_body(db, item).body, &*file_lattice(db, item.file(db)).order);
    let roles = Roles::of(body, |site| item_source_map(db, item).span(site));
    let analysis = facts.is_inferred.then(|| item_analysis(db, item));
    let mut inspector = analysis.map(|analysis| Inspector::new(db, body, analysis));
    let mut found = resolve(db, item, facts, |_| true, &|_| None);
    found.retain(|(_, it)| !(it.is_shorthand && matches!(it.symbol, Symbol::Field(..))));
    let mark = |(part, it): (usize, Occurrence<'db>)| {
        let mut mark = Mark { part, token: plain(db, &it, lattice), hint: None };
        let around = roles.values.get(&(part, it.range.end())).copied();
        let site = it.site.or(around.map(Site::from));
        let (Some(analysis), Some(inspector)) = (analysis, inspector.as_mut()) else { return mark };
        let Some(contents) = site
            .filter(|_| mark.token.kind != Kind::Constructor)
            .and_then(|it| inspector.contents(it))
        else {
            return mark;
        };
        let written = around.and_then(|assignment| analysis.level_written_by(assignment));
        let is_typed = |local| roles.typed.contains(&local);
        let written =
            written.filter(|_| !matches!(it.symbol, Symbol::Local(_, local) if is_typed(local)));
        let (own, inside) = (
            analysis.ranges.lower(written.unwrap_or(contents.outer)),
            inspector.level_inside(&contents, lattice),
        );
        let is_function = contents.slots[0] == Slot::Function;
        mark.token.shade = shade(lattice, own).or(shade(lattice, inside));
        mark.token.only_holds = own == Level::BOTTOM && inside != Level::BOTTOM;
        mark.token.kind = match it.symbol {
            Symbol::Local(_, local) if roles.parameters.contains(&local) => Kind::Parameter,
            _ if is_function && mark.token.kind == Kind::Value => Kind::Function,
            _ => mark.token.kind,
        };
        if written.is_some() || matches!(it.site, Some(Site::Local(local)) if !is_typed(local)) {
            let outer = (own != Level::BOTTOM).then(|| format!("^{}", lattice.name(own)));
            let inside = contents.inferred_inside(analysis, lattice);
            let inner = (!is_function && !lattice.leq(inside, own))
                .then(|| format!(" (holds {})", lattice.name(inside)));
            mark.hint =
                Some(outer.into_iter().chain(inner).collect()).filter(|it: &String| !it.is_empty());
        }
        mark
    };
    found.into_iter().map(mark).collect()
}
