//! Lists every `declassify`, with what it reveals. The promise holds for all else.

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

/// Of one `declassify`.
const MAX_SOURCES: usize = 1_000;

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
    /// Those that are not at most `to`, nearest first.
    pub sources: Vec<Source>,
    /// Its operand depends on a parameter of a function that the program does not call.
    pub depends_on_callers: bool,
    /// Neither an error nor a limit can have kept a source from being listed.
    pub is_complete: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    pub location: Location,
    pub level: String,
    /// Such as "the signature of `pin`".
    pub description: String,
}

/// In the order of `files`, and of their text.
pub fn audit(db: &dyn Db, files: &[SourceFile]) -> Vec<Declassification> {
    let (program, mut all) = (Program::new(db, files), Vec::new());
    for &file in files {
        affordable_items(db, file);
        let first = all.len();
        for &item in &outline(db, file).items {
            let forms = item_body(db, item).body.exprs.iter();
            let mut forms = forms
                .filter(|it| matches!(it.1, Expr::Relabel { kind: Relabel::Declassify, .. }))
                .peekable();
            let view = forms.peek().filter(|_| is_inferred(db, item)).map(|_| View::new(db, item));
            all.extend(
                forms.filter_map(|(form, _)| examine(db, &program, item, view.as_ref(), form)),
            );
        }
        all[first..].sort_by_key(|it: &Declassification| it.location.range.start());
    }
    all
}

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
        [form, operand].map(|it| Place { item, span: map.span(it) }.locate(db));
    let holder = body.bindings.iter().position(|it| it.value >= Some(form))?;
    let mut found = Declassification {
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
    let Some((view, (start, to))) = view
        .and_then(|it| Some((it, it.analysis.level_of(operand).zip(it.lattice.level(&found.to))?)))
    else {
        return Some(found);
    };
    let origins = backward::find_sources(program, [(item, start)].into_iter());
    let mut views: FxHashMap<Item<'db>, View<'db>> = FxHashMap::default();
    let revealed =
        origins.sources.iter().filter(|it| !view.lattice.leq(it.level, to)).take(MAX_SOURCES + 1);
    found.sources = revealed
        .map(|&it| source(views.entry(it.item).or_insert_with(|| view.visit(it.item)), it))
        .collect();
    let has_errors = program.has_errors_around(item.file(db));
    found.is_complete = origins.is_complete && !has_errors && found.sources.len() <= MAX_SOURCES;
    found.sources.truncate(MAX_SOURCES);
    let mut seen = FxHashSet::default();
    found.sources.retain(|it| seen.insert((it.location, it.level.clone())));

    let unseen = (origins.depends_on_callers || !origins.is_complete)
        .then(|| view.analysis.ranges.upper(start));
    let levels = origins.sources.iter().map(|it| it.level).chain(unseen);
    let from = levels.fold(view.lower(operand), |a, b| view.lattice.join(a, b));
    found.from = (!has_errors).then(|| view.lattice.name(from).to_owned());
    Some(Declassification { depends_on_callers: origins.depends_on_callers, ..found })
}

fn source<'db>(view: &View<'db>, origin: backward::Source<'db>) -> Source {
    let (db, level) = (view.db, view.lattice.name(origin.level).to_owned());
    let Some((edge, reason)) = origin.edge.map(|it| (it, view.edge(it).reason)) else {
        let description = format!("whatever is stored in `{}`", view.body.name(0));
        return Source {
            location: view.place(view.body.first_name()).locate(db),
            level,
            description,
        };
    };
    let holder = view.declared_name(reason.site);
    let mut place = steps::source(view, edge, origin.level).location;
    let description = match (reason.rule, reason.expr().map(|it| &view.body.exprs[it])) {
        (Rule::Relabelled, Some(Expr::Relabel { kind: Relabel::Protect, .. })) => {
            format!("a `protect` in `{holder}`")
        }
        (Rule::Relabelled, _) => format!("a `declassify` in `{holder}`"),
        (Rule::Written(id), _) => {
            let written = view.analysis.written[id];
            let there = view.visit(written.data.item(db));
            place = there.place(written.owner);
            let [owner, ty] = [written.owner, written.data.declaration(db).name.local]
                .map(|it| &there.body.locals[it].name);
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
