//! Notes on a type error that may only follow from one name hiding another.
//!
//! It is fine for a local to take any name, and for a declaration to take one of the prelude. So
//! nothing is said until a use of that name does not fit.

use sfun_hir::{
    Builtin, Expr, ExprId, Meaning, PRELUDE_NAME, Pattern, Scope, Site, Space, exports,
    item_source_map,
};
use sfun_infer::{Expectation, TypeError};

use crate::code::Code;
use crate::diagnostic::{ItemDiagnostic, Note, Place};
use crate::view::View;

/// How many errors of an item are looked at.
const MAX_NOTED: usize = 20;

/// Adds a note to each type error at a name that hides another, as `length` does in `let length = 3
/// in length [1]`.
pub(crate) fn point_out<'db>(view: &View<'db>, diagnostics: &mut [ItemDiagnostic<'db>]) {
    for error in view.analysis.findings.errors.iter().take(MAX_NOTED) {
        let (at, function): (Site, Option<ExprId>) = match *error {
            TypeError::Mismatch { at, why: Expectation::Argument { function }, .. } => {
                (at, Some(function))
            }
            TypeError::Mismatch { at, .. } => (at, None),
            TypeError::PatternArguments { at, .. } => (at.into(), None),
            TypeError::NotAFunction { call, .. } => (head(view, call).into(), None),
            _ => continue,
        };
        let is_type_error = |code: Code| code.as_str().starts_with("type/");
        let mut type_errors =
            diagnostics.iter_mut().filter(|diagnostic| is_type_error(diagnostic.code));
        let Some(diagnostic) = type_errors.find(|diagnostic| diagnostic.location == view.place(at))
        else {
            continue;
        };
        let suspects = function.map(Site::from).into_iter().chain([at]);
        diagnostic.related.extend(suspects.filter_map(|site| note(view, site)).take(1));
    }
}

/// Drops `Prelude.` from the code in a leak's help wherever nothing hides the function. The cached
/// query that wrote the help cannot know which names are in scope.
pub(crate) fn shorten_helps<'db>(view: &View<'db>, diagnostics: &mut [ItemDiagnostic<'db>]) {
    let db = view.db;
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.leak.is_some()) {
        let (Some(help), at) = (&mut diagnostic.help, diagnostic.location) else { continue };
        for name in ["map", "mapOption"] {
            let qualified = format!("{PRELUDE_NAME}.{name} (fn x =>");
            if !help.contains(&qualified) {
                continue;
            }
            let at = at.locate(db);
            let meaning =
                Scope { db, file: at.file, offset: at.range.start() }.find(Space::Value, name);
            let owner = meaning.and_then(|meaning| meaning.item(db));
            if owner.is_some_and(|item| item.file(db).is_prelude(db))
                && view.body.locals.values().all(|local| local.name != name)
            {
                *help = help.replace(&qualified, &format!("{name} (fn x =>"));
            }
        }
    }
}

/// The function of a call, and any other expression itself.
fn head(view: &View<'_>, expr: ExprId) -> ExprId {
    if let Expr::Apply { function, .. } = view.body.exprs[expr] { function } else { expr }
}

/// A note at the declaration of the name with which `site` starts, if that name hides another.
fn note<'db>(view: &View<'db>, site: Site) -> Option<Note<Place<'db>>> {
    let db = view.db;
    let (name, local) = match site {
        Site::Expr(expr) => {
            let expr = head(view, expr);
            let local =
                if let Expr::Local(local) = view.body.exprs[expr] { Some(local) } else { None };
            (view.body.name_of(expr)?, local)
        }
        Site::Pattern(at) if matches!(view.body.patterns[at], Pattern::Constructor { .. }) => {
            (view.text(view.leading_name(at).span), None)
        }
        _ => return None,
    };
    let outside = view.item.find(db, Space::Value, name);
    let predefined = exports(db, view.item.file(db).prelude(db)?).get(Space::Value, name);
    let is_built_in = Builtin::ALL.iter().any(|builtin| builtin.name() == name);
    let declared = outside
        .filter(|_| outside != predefined)
        .and_then(|meaning: Meaning<'db>| meaning.declaration(db));
    let location = match local {
        Some(local) => view.place(local),
        None => declared
            .map(|(item, name)| Place { item, span: item_source_map(db, item).span(name) })?,
    };
    let hidden = match predefined {
        _ if local.is_some() && declared.is_some() => "one that is declared above".to_owned(),
        Some(_) => format!("the prelude's, which is still `{PRELUDE_NAME}.{name}`"),
        None if is_built_in => "the built-in one".to_owned(),
        None => return None,
    };
    Some(Note { location, message: format!("this `{name}` hides {hidden}") })
}
