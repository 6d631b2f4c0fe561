//! Warnings for code that is allowed, but does nothing or hides something.

mod hiding;
mod imports;
mod signatures;

use rustc_hash::FxHashSet;
use sfun_hir::{Db, Expr, ExprId, LocalId, Permission, SourceFile, Span};
use sfun_infer::Inspector;

use crate::code::{Code, Severity};
use crate::diagnostic::{Diagnostic, Fix, ItemDiagnostic};
use crate::effort::MAX_WARNED;
use crate::errors::unknown_types::has_unknown_types;
use crate::fixes::comments::comments_in;
use crate::fixes::levels;
use crate::fixes::verify::Verifier;
use crate::view::View;

/// The warnings that depend on one item alone.
pub(crate) fn of_item<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
) -> Vec<ItemDiagnostic<'db>> {
    let analysis = view.analysis;
    let mut warnings: Vec<_> = analysis
        .findings
        .raising_declassifications
        .iter()
        .filter_map(|&at| raising(view, verifier, at))
        .collect();
    let repeated = view.body.repeated_parameters.iter().take(MAX_WARNED);
    warnings.extend(repeated.map(|&pair| hiding::parameter(view, pair)));
    // The remaining warnings could be mere effects of an error, as when the one use of a name is
    // misspelt.
    if !analysis.has_errors() && view.body.problems.is_empty() {
        let mut inspector = Inspector::new(view.db, view.body, analysis);
        warnings.extend(
            analysis
                .findings
                .idle_declassifications
                .iter()
                .take(MAX_WARNED)
                .filter_map(|&at| idle(view, &mut inspector, at)),
        );
        warnings.extend(
            view.body
                .denied
                .iter()
                .take(MAX_WARNED)
                .map(|&(at, permission)| not_granted(view, at, permission)),
        );
        let fields = view.body.fields.iter().map(|(field, _)| view.map.span(field)).collect();
        warnings.extend(
            view.body.unused.iter().take(MAX_WARNED).map(|&name| unused(view, name, &fields)),
        );
    }
    warnings
}

/// Adds the warnings that depend on the whole file to its other `diagnostics`. An error in the file
/// or in an import can hide a use or a level, and so make other code seem idle. Warnings that could
/// come from that are dropped.
pub(crate) fn add_file_lints(db: &dyn Db, file: SourceFile, diagnostics: &mut Vec<Diagnostic>) {
    let needs_sound_program = |diagnostic: &Diagnostic| {
        matches!(
            diagnostic.code,
            Code::LintDeclassifyChangesNothing
                | Code::LintDeclassifyRaises
                | Code::LintUnusedImport
        )
    };
    let is_sound = diagnostics.iter().all(|diagnostic| {
        diagnostic.leak.is_some() || diagnostic.code.severity() == Severity::Warning
    });
    if is_sound {
        diagnostics.extend(imports::unused(db, file));
        diagnostics.extend(signatures::misspelt(db, file));
    }
    if diagnostics.iter().any(needs_sound_program)
        && (!is_sound || file.imported_files(db).any(|import| has_unknown_types(db, import)))
    {
        diagnostics.retain(|diagnostic| !needs_sound_program(diagnostic));
    }
    diagnostics.extend(hiding::of_file(db, file));
}

/// Warns of a `declassify` that raises a level, and was probably meant to be a `protect`. Raising
/// is safe, so unlike the reverse mistake this is no error.
fn raising<'db>(
    view: &View<'db>,
    verifier: &Verifier<'_, 'db>,
    at: ExprId,
) -> Option<ItemDiagnostic<'db>> {
    let Expr::Relabel { operand, .. } = view.body.exprs[at] else { return None };
    let [from, to] = [operand, at].map(|expr| view.lattice.name(view.lower(expr)));
    let message = format!("this `declassify` raises the level from {from} to {to}");
    let mut diagnostic = Diagnostic::new(Code::LintDeclassifyRaises, view.relabel(at), message)
        .with_label("`declassify` is for lowering a level")
        .with_help("to raise a level, write `protect`");
    let fix = levels::swap_sibling(view, at);
    if verifier.holds(&fix, &[]) {
        diagnostic.fixes.push(fix);
    }
    Some(diagnostic)
}

/// Warns of a `declassify` whose operand already has its level.
fn idle<'db>(
    view: &View<'db>,
    inspector: &mut Inspector<'_>,
    at: ExprId,
) -> Option<ItemDiagnostic<'db>> {
    let Expr::Relabel { operand, .. } = view.body.exprs[at] else { return None };
    let level = view.lower(at);
    let contents = inspector.contents(operand.into())?;
    let inside = inspector.level_inside(&contents, view.lattice);
    let (reason, help) = match view.lattice.leq(inside, level) {
        true => (
            format!("its operand is already {}", view.lattice.name(level)),
            "remove it, so that each `declassify` that is left reveals something",
        ),
        false => (
            format!("what is {} is inside its operand", view.lattice.name(inside)),
            "it changes only the outer level; take the value apart, and `declassify` the parts",
        ),
    };
    let message = format!("this `declassify` changes nothing: {reason}");
    let mut warning =
        Diagnostic::new(Code::LintDeclassifyChangesNothing, view.relabel(at), message);
    let (whole, kept) =
        (view.text(view.map.span(at)), view.text(view.map.span_with_parentheses(operand)));
    let fix = Fix::replace("Remove `declassify`".to_owned(), view.place(at), kept);
    if comments_in(whole) == comments_in(kept) {
        warning.fixes.push(fix);
    }
    Some(warning.with_help(help))
}

/// Warns of an `enable` outside a class that grants the permission.
fn not_granted<'db>(view: &View<'db>, at: ExprId, permission: Permission) -> ItemDiagnostic<'db> {
    let name = view.type_name(permission);
    let (reason, help) = match view.body.data.get(view.map.span(at).part) {
        Some(class) => (
            format!("`{}` does not grant it", class.name.name),
            format!("write `grants {name}` in its head; a subclass does not inherit that"),
        ),
        None => (
            "only a class can".to_owned(),
            format!("move this into a method of a class that `grants {name}`"),
        ),
    };
    Diagnostic::new(
        Code::LintNotGranted,
        view.keyword(at),
        format!("this does not enable `{name}`, as {reason}"),
    )
    .with_help(help)
}

/// Warns of a local that is never used. `fields` are the places that name a field: the pattern `{ x
/// }` names one and binds a local at once, so it must become `{ x = _ }`.
fn unused<'db>(view: &View<'db>, local: LocalId, fields: &FxHashSet<Span>) -> ItemDiagnostic<'db> {
    let (name, at) = (&view.body.locals[local].name, view.place(local));
    let text = if fields.contains(&at.span) { format!("{name} = _") } else { "_".to_owned() };
    Diagnostic::new(Code::LintUnusedName, at, format!("`{name}` is never used"))
        .with_help("remove it, or start its name with `_`")
        .with_fix(Fix::replace(format!("Write `{text}`"), at, text))
}
