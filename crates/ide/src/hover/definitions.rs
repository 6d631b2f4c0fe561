//! Reads off a function's definition what its scheme does not say: the names of its parameters,
//! and whether what it writes is output.

use rustc_hash::FxHashSet;
use sfun_hir::{Body, Builtin, Db, Definition, Expr, ExprId, Item, LocalId, Pattern, PatternId};
use sfun_hir::{Statement, item_body};

use super::sentences::Known;

/// The search for a `print` reads at most so many functions beside the first.
const MAX_CALLEES: usize = 64;

pub(super) fn of_definition(db: &dyn Db, definition: Definition<'_>) -> Known {
    let Definition { item, binding } = definition;
    let body = &item_body(db, item).body;
    match body.bindings[binding].value {
        // A `var` may hold another function by now.
        Some(_) if body.bindings[binding].is_location => Known::default(),
        Some(value) => of_value(db, item, value),
        None if body.owner_of(binding).is_some_and(|(_, method)| method.is_some()) => {
            Known { parameters: vec![Some("self".to_owned())], prints: false }
        }
        None => Known::default(),
    }
}

/// For a name that a `let` binds.
pub(super) fn of_local(db: &dyn Db, item: Item<'_>, local: LocalId) -> Known {
    let body = &item_body(db, item).body;
    let statements = body.exprs.values().flat_map(|expr| match expr {
        Expr::Block { statements, .. } => &statements[..],
        _ => &[],
    });
    let mut values = statements.filter_map(|statement| match *statement {
        Statement::Let { pattern, value, .. } if body.patterns[pattern] == Pattern::Name(local) => {
            Some(value)
        }
        _ => None,
    });
    values.next().map_or_else(Known::default, |value| of_value(db, item, value))
}

fn of_value(db: &dyn Db, item: Item<'_>, value: ExprId) -> Known {
    let body = &item_body(db, item).body;
    let (parameters, code) = uncurried(body, value);
    let name = |&parameter: &PatternId| match body.patterns[parameter] {
        Pattern::Name(local) => Some(body.locals[local].name.to_string()),
        _ => None,
    };
    let prints = !parameters.is_empty() && prints(db, item, code);
    Known { parameters: parameters.iter().map(name).collect(), prints }
}

/// The parameters of the functions directly inside each other at `value`, and the innermost body.
fn uncurried(body: &Body, mut value: ExprId) -> (Vec<PatternId>, ExprId) {
    let mut all = Vec::new();
    while let Expr::Lambda { parameters, body: inner, .. } = &body.exprs[value] {
        all.extend(parameters);
        value = *inner;
    }
    (all, value)
}

/// Whether `code` calls `print`, itself or through top-level functions that it gives all their
/// arguments. A function that it only makes or passes on may never run, and does not count.
fn prints<'db>(db: &'db dyn Db, item: Item<'db>, code: ExprId) -> bool {
    let (mut pending, mut callees) = (vec![(item, code)], FxHashSet::default());
    while let Some((item, expr)) = pending.pop() {
        let lowered = item_body(db, item);
        let body = &lowered.body;
        match &body.exprs[expr] {
            Expr::Lambda { .. } | Expr::Assert(_) => continue,
            Expr::Apply { function, arguments } => match body.exprs[*function] {
                Expr::Builtin(Builtin::Print) => return true,
                Expr::Global(index) if callees.len() < MAX_CALLEES => {
                    let callee = lowered.uses[index];
                    let code = code_of(db, callee, arguments.len());
                    pending.extend(
                        code.filter(|_| callees.insert(callee)).map(|code| (callee.item, code)),
                    );
                }
                _ => {}
            },
            _ => {}
        }
        body.exprs[expr].for_each_part(|part| pending.push((item, part)));
    }
    false
}

/// The body of `callee`, if a call with so many arguments runs it.
fn code_of(db: &dyn Db, callee: Definition<'_>, arguments: usize) -> Option<ExprId> {
    let body = &item_body(db, callee.item).body;
    let binding = Some(&body.bindings[callee.binding]).filter(|binding| !binding.is_location)?;
    let (parameters, code) = uncurried(body, binding.value?);
    (1..=arguments).contains(&parameters.len()).then_some(code)
}
