//! Finds the names that must be integers or truth values, without inference. The logic can express
//! `a == b` only for those: two arrays can be equal now and differ later.

use rustc_hash::FxHashMap;
use sfun_hir::{BaseType, Body, Expr, ExprId, LocalId, Pattern, TypeId, TypeShape, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Local(LocalId),
    Global(usize),
}

fn name(body: &Body, expr: ExprId) -> Option<Name> {
    match body.exprs[expr] {
        Expr::Local(local) => Some(Name::Local(local)),
        Expr::Global(index) => Some(Name::Global(index)),
        _ => None,
    }
}

#[derive(Default)]
pub(crate) struct Sorts(FxHashMap<Name, BaseType>);

impl Sorts {
    pub(crate) fn of(body: &Body) -> Sorts {
        let (mut pending, mut compared) = (stated(body), FxHashMap::<Name, Vec<Name>>::default());
        let mut note = |expr, sort| pending.extend(name(body, expr).map(|it| (it, sort)));
        for expr in body.exprs.values() {
            match *expr {
                Expr::Index { index: operand, .. }
                | Expr::Unary { op: UnaryOp::Negate, operand } => note(operand, BaseType::Int),
                Expr::If { condition, .. }
                | Expr::While { condition, .. }
                | Expr::Unary { operand: condition, .. } => note(condition, BaseType::Bool),
                Expr::Chain { first, ref rest } if !rest.is_empty() => {
                    match (rest[0].0.signature().0, &body.exprs[rest[0].1]) {
                        (Some(sort), _) => rest
                            .iter()
                            .filter(|it| it.0.signature().0.is_some())
                            .map(|it| it.1)
                            .chain([first])
                            .for_each(|it| note(it, sort)),
                        (None, Expr::Literal(literal)) => note(first, literal.ty()),
                        (None, _) => {
                            let both = name(body, first)
                                .zip(name(body, rest[0].1))
                                .into_iter()
                                .flat_map(|(a, b)| [(a, b), (b, a)]);
                            both.for_each(|(a, b)| compared.entry(a).or_default().push(b));
                        }
                    }
                }
                _ => {}
            }
        }
        let mut found = FxHashMap::default();
        while let Some((next, sort)) = pending.pop() {
            found.insert(next, sort);
            pending.extend(compared.remove(&next).into_iter().flatten().map(|it| (it, sort)));
        }
        Sorts(found)
    }

    pub(crate) fn get(&self, body: &Body, expr: ExprId) -> Option<BaseType> {
        self.0.get(&name(body, expr)?).copied()
    }
}

/// The parameters to which a pattern or a signature gives a base type.
fn stated(body: &Body) -> Vec<(Name, BaseType)> {
    let mut typed =
        Vec::from_iter(body.locals.iter().filter_map(|(local, it)| Some((local, it.ty?))));
    for binding in &body.bindings {
        let (Some(signature), Some(Expr::Lambda { parameters, .. })) =
            (&binding.signature, binding.value.map(|it| &body.exprs[it]))
        else {
            continue;
        };
        let mut ty = signature.ty;
        for &pattern in parameters {
            let TypeShape::Function { parameter, result, .. } = body.types[ty].shape else { break };
            if let Pattern::Name(local) = body.patterns[pattern] {
                typed.push((local, parameter));
            }
            ty = result;
        }
    }
    let base = |(local, ty): (LocalId, TypeId)| {
        if let TypeShape::Base(sort) = body.types[ty].shape {
            Some((Name::Local(local), sort))
        } else {
            None
        }
    };
    typed.into_iter().filter_map(base).collect()
}
