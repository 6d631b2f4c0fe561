//! The places where a value is handed over: to a function, a field, a variable or a cell.
//!
//! ```text
//! main = max 1 2
//! ```
//!
//! This application has two calls, one for each argument. Blame treats `{ size = 1 }`, `count := 1`
//! and the first value of a local with a type as calls too, since each also puts a value where a
//! limit may apply.

use sfun_hir::{Expr, ExprId, FieldId, LocalId, Pattern, Span, Statement};
use sfun_infer::Rule;
use sfun_lattice::EdgeId;

use crate::view::View;

/// The handing over of one argument. For a record, an assignment or a local, `function` is the
/// record, the target or the block.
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

/// What takes the argument of a call.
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
        let parent = self.parent(argument)?;
        // Expressions are numbered in the order of the text, which allows the binary searches here.
        if let Expr::Record { fields, .. } = &self.body.exprs[parent] {
            let (field, _) =
                fields[fields.binary_search_by_key(&argument, |&(_, value)| value).ok()?];
            let (callee, whole) = (self.map.span(field), self.map.span(parent));
            let span = callee.cover(self.map.span_with_parentheses(argument));
            return Some(Call {
                function: parent,
                receiver: Receiver::Field(field),
                callee,
                span,
                whole,
            });
        }
        if let Expr::Assign { target, value } = self.body.exprs[parent] {
            let (callee, whole) = (self.map.span(target), self.map.span(parent));
            let call =
                Call { function: target, receiver: Receiver::Place, callee, span: whole, whole };
            return (value == argument).then_some(call);
        }
        if let Some((name, true)) = self.declared_with(argument) {
            let callee = self.map.span(name);
            let whole = callee.cover(self.map.span_with_parentheses(argument));
            return Some(Call {
                function: parent,
                receiver: Receiver::Local(name),
                callee,
                span: whole,
                whole,
            });
        }
        let Expr::Apply { function, ref arguments } = self.body.exprs[parent] else { return None };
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
            whole: self.map.span(parent),
        })
    }

    /// The local whose first value is `value`, and whether a type follows its name.
    pub(crate) fn declared_with(&self, value: ExprId) -> Option<(LocalId, bool)> {
        let Expr::Block { statements, .. } = &self.body.exprs[self.parent(value)?] else {
            return None;
        };
        match statements
            [statements.binary_search_by_key(&value, |statement| statement.value()).ok()?]
        {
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
        let is_target = |parent: ExprId| match self.body.exprs[parent] {
            Expr::Assign { target, .. } => target == expr,
            _ => false,
        };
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
        let Some((last_edge, last_call)) = calls.next() else {
            return path.last().is_some_and(|&sink| self.is_write(sink));
        };
        // The last call on the path decides. Unification within that call, such as of an array with
        // the parameter that takes it, says nothing either way.
        let same_call = [(last_edge, last_call)]
            .into_iter()
            .chain(calls)
            .take_while(|&(_, whole)| whole == last_call);
        let decisive = same_call
            .map(|(edge, _)| self.rule(edge))
            .find(|rule| !matches!(rule, Rule::Unified(_)));
        self.is_write(path[path.len() - 1])
            || matches!(decisive, Some(Rule::CallContext | Rule::WriterLevel | Rule::WriteContext))
    }
}
