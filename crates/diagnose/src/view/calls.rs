//! The places where a value is handed over: to a function, a field, a variable or a cell.

use sfun_hir::{Expr, ExprId, FieldId, LocalId, Pattern, Span, Statement};
use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use crate::view::View;

/// One step of an application: `function … argument`. Giving a value to something else counts as
/// one too, with the record, the target or the block as the function.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub(crate) function: ExprId,
    pub(crate) receiver: Receiver,
    /// The function with the arguments before this one.
    pub(crate) callee: Span,
    /// The callee with this argument.
    pub(crate) span: Span,
    /// The callee with all the arguments that it is given.
    pub(crate) whole: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Receiver {
    Function,
    Field(FieldId),
    /// A variable or a cell.
    Place,
    /// A local with a type after its name.
    Local(LocalId),
}

impl Call {
    pub(crate) fn field(self) -> Option<FieldId> {
        if let Receiver::Field(field) = self.receiver { Some(field) } else { None }
    }
}

impl View<'_> {
    /// The call of which `argument` is the argument.
    pub(crate) fn call_with(&self, argument: ExprId) -> Option<Call> {
        let apply = self.parent(argument)?;
        // Expressions are numbered in the order of the text.
        if let Expr::Record { fields, .. } = &self.body.exprs[apply] {
            let (field, _) = fields[fields.binary_search_by_key(&argument, |it| it.1).ok()?];
            let (callee, whole) = (self.map.span(field), self.map.span(apply));
            let span = callee.cover(self.map.span_with_parentheses(argument));
            return Some(Call {
                function: apply,
                receiver: Receiver::Field(field),
                callee,
                span,
                whole,
            });
        }
        if let Expr::Assign { target, value } = self.body.exprs[apply] {
            let (callee, whole) = (self.map.span(target), self.map.span(apply));
            let call =
                Call { function: target, receiver: Receiver::Place, callee, span: whole, whole };
            return (value == argument).then_some(call);
        }
        if let Some((name, true)) = self.declared_with(argument) {
            let callee = self.map.span(name);
            let whole = callee.cover(self.map.span_with_parentheses(argument));
            return Some(Call {
                function: apply,
                receiver: Receiver::Local(name),
                callee,
                span: whole,
                whole,
            });
        }
        let Expr::Apply { function, ref arguments } = self.body.exprs[apply] else { return None };
        let index = arguments.binary_search(&argument).ok()?;
        let through = |last: ExprId| {
            self.map.span_with_parentheses(function).cover(self.map.span_with_parentheses(last))
        };
        let callee = match index.checked_sub(1) {
            Some(previous) => through(arguments[previous]),
            None => self.map.span(function),
        };
        Some(Call {
            function,
            receiver: Receiver::Function,
            callee,
            span: through(argument),
            whole: self.map.span(apply),
        })
    }

    /// The local whose first value is `value`, and whether a type follows its name.
    pub(crate) fn declared_with(&self, value: ExprId) -> Option<(LocalId, bool)> {
        let Expr::Block { statements, .. } = &self.body.exprs[self.parent(value)?] else {
            return None;
        };
        match statements[statements.binary_search_by_key(&value, |it| it.value()).ok()?] {
            Statement::Var { name, ty, .. } => Some((name, ty.is_some())),
            Statement::Let { pattern, ty, .. }
                if let Pattern::Name(name) = self.body.patterns[pattern] =>
            {
                Some((name, ty.is_some()))
            }
            _ => None,
        }
    }

    /// The call that gives `function` its first argument.
    pub(crate) fn call_of(&self, function: ExprId) -> Option<Call> {
        match &self.body.exprs[self.parent(function)?] {
            Expr::Apply { function: called, arguments } if *called == function => {
                self.call_with(arguments[0])
            }
            _ => None,
        }
    }

    pub(crate) fn is_callee_or_target(&self, expr: ExprId) -> bool {
        let is_target = |parent: ExprId| matches!(self.body.exprs[parent], Expr::Assign { target, .. } if target == expr);
        self.call_of(expr).is_some() || self.parent(expr).is_some_and(is_target)
    }

    /// The call at whose argument `edge` was made.
    pub(crate) fn call_at(&self, edge: EdgeId) -> Option<Call> {
        let reason = self.edge(edge).reason;
        let is_of_call = matches!(
            reason.rule,
            Rule::Argument
                | Rule::Stored
                | Rule::Initial
                | Rule::Assigned
                | Rule::WriteContext
                | Rule::WriteIndex
                | Rule::WrittenArray
                | Rule::Return
                | Rule::FunctionLevel
                | Rule::CallContext
                | Rule::WriterLevel
                | Rule::Unified(_)
                | Rule::Inside
        );
        self.call_with(reason.expr().filter(|_| is_of_call)?)
    }

    /// How a message names what receives the argument of `call`.
    pub(crate) fn receiver(&self, call: Call) -> String {
        match (call.receiver, &self.body.exprs[call.function]) {
            (Receiver::Field(field), _) => format!("the field `{}`", self.body.fields[field].name),
            (Receiver::Local(name), _) => format!("`{}`", self.body.locals[name].name),
            (Receiver::Place, &Expr::Index { array, .. }) => self.named_or(array, "the array"),
            _ => self.named_or(call.function, "the function"),
        }
    }

    /// Whether what `path` brings to its sink is the context of a write, rather than a value.
    pub(crate) fn is_about_context(&self, path: &[EdgeId]) -> bool {
        let mut calls =
            path.iter().rev().filter_map(|&edge| Some((edge, self.call_at(edge)?.whole)));
        let Some(last) = calls.next() else {
            return path.last().is_some_and(|&it| self.is_write(it));
        };
        // The tie between an array and the parameter that takes it says nothing either way.
        let same_call = [last].into_iter().chain(calls).take_while(|it| it.1 == last.1);
        let decisive =
            same_call.map(|it| self.rule(it.0)).find(|rule| !matches!(rule, Rule::Unified(_)));
        self.is_write(path[path.len() - 1])
            || matches!(decisive, Some(Rule::CallContext | Rule::WriterLevel | Rule::WriteContext))
    }
}
