//! The places where a value is handed over: as an argument, or to a field of a record.

use sfun_hir::{Expr, ExprId, FieldId, Span};
use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use super::View;

/// One step of an application: `function … argument`. Giving a field its value counts as one too,
/// with the record as the function.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub(crate) function: ExprId,
    pub(crate) field: Option<FieldId>,
    /// The function with the arguments before this one.
    pub(crate) callee: Span,
    /// The callee with this argument.
    pub(crate) span: Span,
    /// The callee with all the arguments that it is given.
    pub(crate) whole: Span,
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
            return Some(Call { function: apply, field: Some(field), callee, span, whole });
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
            field: None,
            callee,
            span: through(argument),
            whole: self.map.span(apply),
        })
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

    /// The call at whose argument `edge` was made.
    pub(crate) fn call_at(&self, edge: EdgeId) -> Option<Call> {
        let reason = self.edge(edge).reason;
        let is_of_call = matches!(
            reason.rule,
            Rule::Argument
                | Rule::Stored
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
        match call.field {
            Some(field) => format!("the field `{}`", self.body.fields[field].name),
            None => self.named_or(call.function, "the function"),
        }
    }
}
