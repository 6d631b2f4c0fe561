//! Lists every `declassify`, with the sources that it reveals. Noninterference holds for everything
//! else, so this list is what a reviewer must read.
//!
//! ```text
//! pin :: Int^High
//! main = print (declassify (pin == 1234) Low)
//! ```
//!
//! The one entry here goes from High to Low, and has the signature of `pin` as its source. An entry
//! is listed even where an error hides its levels, and is then marked as incomplete.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Db, Expr, ExprId, Item, LevelRef, Relabel, SourceFile, item_body, item_source_map, outline,
};
use sfun_infer::{Rule, affordable_items};

use super::backward;
use super::program::Program;
use crate::diagnostic::{Location, Place};
use crate::errors::unknown_types::is_inferred;
use crate::leak::trace::steps;
use crate::view::View;

/// How many sources are listed for one `declassify`.
const MAX_SOURCES: usize = 1_000;

/// One `declassify` of a program.
#[derive(Debug, PartialEq, Eq)]
pub struct Declassification {
    pub location: Location,
    pub operand: Location,
    /// The name of the declaration that holds it.
    pub declaration: String,
    /// The highest level that its operand has in the program, or may be given by a function that
    /// nothing calls. `None` if an error hides that.
    pub from: Option<String>,
    pub to: String,
    /// The sources whose level is not at most `to`, nearest first.
    pub sources: Vec<Source>,
    /// Its operand depends on a parameter of a function that the program does not call.
    pub depends_on_callers: bool,
    /// Neither an error nor a limit can have kept a source from being listed.
    pub is_complete: bool,
}

/// A place whose level reaches a `declassify`.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub location: Location,
    pub level: String,
    /// Such as "the signature of `pin`".
    pub description: String,
}

/// Every `declassify`, in the order of `files` and of their text.
pub fn audit(db: &dyn Db, files: &[SourceFile]) -> Vec<Declassification> {
    let program = Program::new(db, files);
    let mut entries = Vec::new();
    for &file in files {
        affordable_items(db, file);
        let first = entries.len();
        for &item in &outline(db, file).items {
            let forms = item_body(db, item).body.exprs.iter();
            let mut forms = forms
                .filter(|(_, expr)| matches!(expr, Expr::Relabel { kind: Relabel::Declassify, .. }))
                .peekable();
            let view = forms.peek().filter(|_| is_inferred(db, item)).map(|_| View::new(db, item));
            entries.extend(
                forms.filter_map(|(form, _)| examine(db, &program, item, view.as_ref(), form)),
            );
        }
        entries[first..].sort_by_key(|entry: &Declassification| entry.location.range.start());
    }
    entries
}

/// The entry for the `declassify` at `form`. `view` is `None` if the item's levels mean nothing.
fn examine<'db>(
    db: &'db dyn Db,
    program: &Program<'_, 'db>,
    item: Item<'db>,
    view: Option<&View<'db>>,
    form: ExprId,
) -> Option<Declassification> {
    let (body, map) = (&item_body(db, item).body, item_source_map(db, item));
    let Expr::Relabel { operand, level, .. } = body.exprs[form] else { return None };
    let [location, at_operand] =
        [form, operand].map(|expr| Place { item, span: map.span(expr) }.locate(db));
    // Expressions are numbered after their parts, so the first value that is not before `form`
    // holds it.
    let holder = body.bindings.iter().position(|binding| binding.value >= Some(form))?;
    let mut entry = Declassification {
        location,
        operand: at_operand,
        declaration: body.title(holder).to_string(),
        from: None,
        to: if let LevelRef::Named(name) = &body.levels[level] {
            name.to_string()
        } else {
            String::new()
        },
        sources: Vec::new(),
        depends_on_callers: false,
        is_complete: false,
    };
    let Some(view) = view else { return Some(entry) };
    let (Some(start), Some(to)) = (view.analysis.level_of(operand), view.lattice.level(&entry.to))
    else {
        return Some(entry);
    };
    let search = backward::find_sources(program, [(item, start)].into_iter());
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let revealed = search
        .sources
        .iter()
        .filter(|source| !view.lattice.leq(source.level, to))
        .take(MAX_SOURCES + 1);
    entry.sources = revealed
        .map(|&source| {
            describe(views.entry(source.item).or_insert_with(|| view.visit(source.item)), source)
        })
        .collect();
    let has_errors = program.has_errors_around(item.file(db));
    entry.is_complete = search.is_complete && !has_errors && entry.sources.len() <= MAX_SOURCES;
    entry.sources.truncate(MAX_SOURCES);
    let mut seen = FxHashSet::default();
    entry.sources.retain(|source| seen.insert((source.location, source.level.clone())));

    // Where some sources are unknown, the operand may be as high as its constraints allow.
    let unseen = (search.depends_on_callers || !search.is_complete)
        .then(|| view.analysis.ranges.upper(start));
    let levels = search.sources.iter().map(|source| source.level).chain(unseen);
    let from = levels.fold(view.lower(operand), |joined, level| view.lattice.join(joined, level));
    entry.from = (!has_errors).then(|| view.lattice.name(from).to_owned());
    Some(Declassification { depends_on_callers: search.depends_on_callers, ..entry })
}

fn describe<'db>(view: &View<'db>, source: backward::Source<'db>) -> Source {
    let (db, level) = (view.db, view.lattice.name(source.level).to_owned());
    let Some((edge, reason)) = source.edge.map(|edge| (edge, view.edge(edge).reason)) else {
        let description = format!("whatever is stored in `{}`", view.body.name(0));
        return Source {
            location: view.place(view.body.first_name()).locate(db),
            level,
            description,
        };
    };
    let holder = view.declared_name(reason.site);
    let mut place = steps::source(view, edge, source.level).location;
    let description = match (reason.rule, reason.expr().map(|expr| &view.body.exprs[expr])) {
        (Rule::Relabelled, Some(Expr::Relabel { kind: Relabel::Protect, .. })) => {
            format!("a `protect` in `{holder}`")
        }
        (Rule::Relabelled, _) => format!("a `declassify` in `{holder}`"),
        (Rule::Written(id), _) => {
            let written = view.analysis.provenance.written[id];
            let type_view = view.visit(written.data.item(db));
            place = type_view.place(written.owner);
            let [owner, ty] = [written.owner, written.data.declaration(db).name.local]
                .map(|local| &type_view.body.locals[local].name);
            format!("`{owner}` of the type `{ty}`")
        }
        (Rule::Annotated(local), _) => {
            format!("the type of `{}` in `{holder}`", view.body.locals[local].name)
        }
        (Rule::Instance(_), _) if let Some(method) = reason.expr() => {
            format!("the signature of {}", view.named_or(method, "a method"))
        }
        _ => format!("the signature of `{holder}`"),
    };
    Source { location: place.locate(db), level, description }
}
