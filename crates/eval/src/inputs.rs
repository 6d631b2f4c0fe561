//! Gives values to the signatures that have no definition.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{BaseType, Body, Builtin, Db, Expr, ExprId, Item, Literal};
use sfun_hir::{item_body, lower_closed_expression};
use sfun_infer::{Slot, item_exports};

use crate::value::Value;

/// Each `ty` is printed without levels.
#[derive(Debug, PartialEq, Eq)]
pub enum InputProblem {
    Missing {
        name: String,
        ty: String,
    },
    Mismatch {
        name: String,
        ty: String,
        given: String,
    },
    /// The program uses an assumption, such as a function, for which there is no literal.
    NoLiteral {
        name: String,
        ty: String,
    },
    Unknown {
        name: String,
    },
    /// The program declares two inputs of this name.
    Ambiguous {
        name: String,
    },
    Repeated {
        name: String,
    },
}

pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    items: &[Item<'db>],
    given: &[(String, String)],
) -> Result<FxHashMap<Item<'db>, Value>, Vec<InputProblem>> {
    let mut problems = Vec::new();
    let mut texts = FxHashMap::default();
    for (name, text) in given {
        if texts.insert(name.as_str(), text).is_some() {
            problems.push(InputProblem::Repeated { name: name.clone() });
        }
    }
    let uses = items.iter().flat_map(|&item| &item_body(db, item).uses);
    let used: FxHashSet<Item<'db>> = uses.map(|definition| definition.item).collect();
    let mut declared = FxHashSet::default();
    let mut values = FxHashMap::default();
    for &item in items {
        let (body, export) = (&item_body(db, item).body, &item_exports(db, item)[0]);
        let Some(scheme) = export.scheme().filter(|_| body.bindings[0].value.is_none()) else {
            continue;
        };
        let is_first = declared.insert(body.name(0).as_str());
        let (name, ty) = (body.name(0).to_string(), scheme.display_plain());
        let has_literal = !scheme.slots.contains(&Slot::Function)
            && !matches!(scheme.slots[0], Slot::Variable(_));
        match texts.get(name.as_str()) {
            None if has_literal => problems.push(InputProblem::Missing { name, ty }),
            None if used.contains(&item) => problems.push(InputProblem::NoLiteral { name, ty }),
            None => {}
            // The two may have different levels, so one value cannot serve both.
            Some(_) if !is_first => problems.push(InputProblem::Ambiguous { name }),
            Some(text) => match parse(text, &scheme.slots) {
                Some(value) => drop(values.insert(item, value)),
                None => problems.push(InputProblem::Mismatch { name, ty, given: (*text).clone() }),
            },
        }
    }
    let unknown = given.iter().filter(|(name, _)| !declared.contains(name.as_str()));
    problems.extend(unknown.map(|(name, _)| InputProblem::Unknown { name: name.clone() }));
    if problems.is_empty() { Ok(values) } else { Err(problems) }
}

fn parse(text: &str, ty: &[Slot]) -> Option<Value> {
    let body = lower_closed_expression(text)?;
    literal(&body, body.bindings[0].value?, ty)
}

/// The value of `expr`, if it is a literal of the type with which `ty` starts.
fn literal(body: &Body, expr: ExprId, ty: &[Slot]) -> Option<Value> {
    let inner = &ty[1..];
    match (ty[0], &body.exprs[expr]) {
        (Slot::Base(BaseType::Unit), Expr::Literal(literal @ Literal::Unit))
        | (Slot::Base(BaseType::Bool), Expr::Literal(literal @ Literal::Bool(_)))
        | (Slot::Base(BaseType::Int), Expr::Literal(literal @ Literal::Int(_)))
        | (Slot::Base(BaseType::String), Expr::Literal(literal @ Literal::Text(_))) => {
            Some(Value::literal(literal))
        }
        (Slot::List, Expr::Builtin(Builtin::Nil)) => Some(Value::Nil),
        (Slot::List, Expr::List(items)) => {
            let items: Option<Vec<Value>> =
                items.iter().map(|&item| literal(body, item, inner)).collect();
            Some(Value::list(items?.into_iter()))
        }
        (Slot::Pair, &Expr::Pair(first, second)) => Some(Value::pair(
            literal(body, first, inner)?,
            literal(body, second, &inner[Slot::type_length(inner)..])?,
        )),
        _ => None,
    }
}
