//! Finds the names that must be integers or truth values, without inference.
//!
//! The logic can express `a == b` only for those, because two arrays can be equal now and differ
//! later. In
//!
//! ```text
//! same a b = if a == b then assert (b + 1 > b)
//! ```
//!
//! `b + 1` shows that `b` is an integer, and the comparison passes that on to `a`.
//!
//! Invariant: a name gets a sort only if a well-typed body forces it. Missing one loses only facts.

use rustc_hash::FxHashMap;
use sfun_hir::{
    BaseType, BinaryOp, Body, Control, Expr, ExprId, LocalId, Pattern, TypeId, TypeShape, UnaryOp,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Local(LocalId),
    Global(usize),
}

fn as_name(body: &Body, expr: ExprId) -> Option<Name> {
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
        let mut clues =
            Clues { body, sorted: declared_sorts(body), compared: FxHashMap::default() };
        body.exprs.iter().for_each(|(id, _)| clues.read(id));
        let mut sorts = FxHashMap::default();
        while let Some((name, sort)) = clues.sorted.pop() {
            sorts.insert(name, sort);
            let others = clues.compared.remove(&name).unwrap_or_default();
            clues.sorted.extend(others.into_iter().map(|other| (other, sort)));
        }
        Sorts(sorts)
    }

    /// The sort of `expr`, if it is a name that has one.
    pub(crate) fn get(&self, body: &Body, expr: ExprId) -> Option<BaseType> {
        self.0.get(&as_name(body, expr)?).copied()
    }
}

struct Clues<'a> {
    body: &'a Body,
    /// The names whose sort is known, but has not been passed on yet.
    sorted: Vec<(Name, BaseType)>,
    /// For each name, the names with which `==` or `!=` compares it.
    compared: FxHashMap<Name, Vec<Name>>,
}

impl Clues<'_> {
    /// Notes what `expr` says about the sorts of its direct parts.
    fn read(&mut self, expr: ExprId) {
        if let Control::Branch { condition, .. } | Control::Loop { condition, .. } =
            self.body.control(expr)
        {
            self.note(condition, BaseType::Bool);
        }
        match self.body.exprs[expr] {
            Expr::Index { array: _, index } => self.note(index, BaseType::Int),
            Expr::Unary { op: UnaryOp::Negate, operand } => self.note(operand, BaseType::Int),
            Expr::Unary { op: UnaryOp::Not, operand } => self.note(operand, BaseType::Bool),
            Expr::Chain { first, ref rest } => self.read_chain(first, rest),
            _ => {}
        }
    }

    fn read_chain(&mut self, first: ExprId, rest: &[(BinaryOp, ExprId)]) {
        let Some(&(op, second)) = rest.first() else { return };
        let operand_sort = |op: BinaryOp| op.signature().0;
        if let Some(sort) = operand_sort(op) {
            for &(op, operand) in rest {
                if operand_sort(op).is_some() {
                    self.note(operand, sort);
                }
            }
            self.note(first, sort);
        } else if let Expr::Literal(literal) = &self.body.exprs[second] {
            self.note(first, literal.ty());
        } else if let Some((a, b)) = as_name(self.body, first).zip(as_name(self.body, second)) {
            self.compared.entry(a).or_default().push(b);
            self.compared.entry(b).or_default().push(a);
        }
    }

    fn note(&mut self, expr: ExprId, sort: BaseType) {
        if let Some(name) = as_name(self.body, expr) {
            self.sorted.push((name, sort));
        }
    }
}

/// The locals to which a pattern or a signature gives a base type.
fn declared_sorts(body: &Body) -> Vec<(Name, BaseType)> {
    let mut typed =
        Vec::from_iter(body.locals.iter().filter_map(|(id, local)| Some((id, local.ty?))));
    for binding in &body.bindings {
        let (Some(signature), Some(Control::Closure { parameters, .. })) =
            (&binding.signature, binding.value.map(|value| body.control(value)))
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
    let with_base_type = |(local, ty): (LocalId, TypeId)| match body.types[ty].shape {
        TypeShape::Base(sort) => Some((Name::Local(local), sort)),
        _ => None,
    };
    typed.into_iter().filter_map(with_base_type).collect()
}
