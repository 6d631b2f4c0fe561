//! Lowers one expression: emits the commands for its effects, and returns the [`Value`] that is
//! left.
//!
//! A new construct that only evaluates its operands joins the last arm of `operation`. One with a
//! new kind of [`Control`] gets an arm in `value`.

use la_arena::ArenaMap;
use sfun_hir::{Body, Control, Expr, ExprId, Literal, LocalId, LocalKind};

use super::Lowering;
use crate::program::{Form, Step, Value, Variable};

/// For each expression, whether it consists of literals, names and operators alone.
pub(super) fn purity(body: &Body) -> ArenaMap<ExprId, bool> {
    let mut purity = ArenaMap::with_capacity(body.exprs.len());
    for (id, expr) in body.exprs.iter() {
        let mut is_pure =
            matches!(expr, Expr::Literal(_) | Expr::Unary { .. } | Expr::Chain { .. })
                || body.name_of(id).is_some();
        // Parts come before their whole in the arena.
        expr.for_each_part(|part| is_pure &= purity[part]);
        purity.insert(id, is_pure);
    }
    purity
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, at: ExprId) -> Value {
        match self.body.control(at) {
            Control::Operation(operands) => self.operation(at, &operands),
            Control::Read(local) => self.read(at, local),
            Control::Write { local, target: _, value } => self.write(at, local, value),
            Control::Sequence { statements: _, result: _ } => {
                let variable = Variable::Temporary(at);
                self.scoped(|this| {
                    this.ending_with(at, |value| Step::Assign { variable, value, guards: 0..0 })
                });
                self.temporary(at)
            }
            Control::Branch { condition, then, otherwise } => {
                self.conditional(at, condition, then, otherwise)
            }
            Control::Match { subject, arms } => self.match_with(at, subject, arms),
            // Skipping an operand of `i < n && ok` skips no effect, so that needs no choice.
            Control::ShortCircuit { operands, decisive: _ } if self.is_pure[at] => {
                self.operation(at, &operands)
            }
            Control::ShortCircuit { operands, decisive } => {
                self.short_circuit(at, &operands, decisive)
            }
            Control::Loop { condition, invariants: _, body } => self.repeat(at, condition, body),
            Control::Closure { parameters, body, first_local: _ } => {
                self.function(Some(at), parameters, body, Step::Give);
                // Making the closure hands it the variables that it reads.
                let operands = std::mem::take(&mut self.current().captures);
                self.emit(Step::Operate { at, operands });
                self.temporary(at)
            }
            // The step evaluates nothing. It marks the point at which the claim must be proved.
            Control::Claim(_) => self.operate(at, &[]),
        }
    }

    /// Lowers an expression that evaluates all its `operands`. [`Expr`] only says what is then
    /// computed from them.
    fn operation(&mut self, at: ExprId, operands: &[ExprId]) -> Value {
        let form = match self.body.exprs[at] {
            Expr::Literal(ref literal) => Form::Literal(literal.clone()),
            Expr::Global(index) => Form::Outside { can_change: self.locations[index] },
            Expr::Builtin(_) | Expr::Constructor(_, _) => Form::Outside { can_change: false },
            Expr::Unary { op, operand } => Form::Unary(op, self.value(operand).into()),
            Expr::Chain { first: _, ref rest } => {
                let mut values = self.values(operands);
                let first = values.remove(0);
                Form::Chain(first.into(), rest.iter().map(|&(op, _)| op).zip(values).collect())
            }
            Expr::Assign { target: _, value: _ } => {
                self.operate(at, operands);
                Form::Literal(Literal::Unit)
            }
            Expr::Local(_)
            | Expr::Block { statements: _, result: _ }
            | Expr::If { condition: _, then: _, otherwise: _ }
            | Expr::Match { subject: _, arms: _ }
            | Expr::While { condition: _, invariants: _, body: _ }
            | Expr::Lambda { own_name: _, parameters: _, body: _, first_local: _ }
            | Expr::Assert(_)
            | Expr::ForAll { names: _, claim: _ } => unreachable!("its control is no operation"),
            Expr::Missing
            | Expr::Pair(_, _)
            | Expr::List(_)
            | Expr::Apply { function: _, arguments: _ }
            | Expr::Relabel { kind: _, operand: _, level: _ }
            | Expr::Record { record: _, original: _, fields: _ }
            | Expr::Field { record: _, subject: _, field: _ }
            | Expr::Index { array: _, index: _ }
            | Expr::New(_)
            | Expr::Cast { operand: _, class: _, is_test: _ }
            | Expr::Enabled { permission: _, answer: _ } => return self.operate(at, operands),
        };
        Value { at, form }
    }

    /// Emits an operation that the analyses do not look into, and returns its result.
    fn operate(&mut self, at: ExprId, operands: &[ExprId]) -> Value {
        let operands = self.values(operands);
        self.emit(Step::Operate { at, operands });
        self.temporary(at)
    }

    /// Lowers `operands` from left to right.
    fn values(&mut self, operands: &[ExprId]) -> Vec<Value> {
        let last_with_effects =
            operands.iter().rposition(|&operand| !self.is_pure[operand]).unwrap_or(0);
        let value_of = |(index, &operand): (usize, &ExprId)| {
            let value = self.value(operand);
            // In `x + (x := 0; 1)` the first operand is the old `x`.
            if index < last_with_effects { self.saved(value) } else { value }
        };
        operands.iter().enumerate().map(value_of).collect()
    }

    /// Copies `value` into a temporary, if a later assignment to a local could change it.
    pub(super) fn saved(&mut self, value: Value) -> Value {
        let is_stable = match value.form {
            Form::Read(Variable::Local(name)) => self.body.locals[name].kind == LocalKind::Constant,
            Form::Unary(_, _) | Form::Chain(_, _) => false,
            Form::Literal(_)
            | Form::Read(Variable::Temporary(_))
            | Form::Outside { can_change: _ } => true,
        };
        if is_stable {
            return value;
        }
        let at = value.at;
        self.emit(Step::Assign { variable: Variable::Temporary(at), value, guards: 0..0 });
        self.temporary(at)
    }

    /// Declares the temporary of `at`, and returns a read of it.
    pub(super) fn temporary(&mut self, at: ExprId) -> Value {
        self.current().live.push(Variable::Temporary(at));
        Value { at, form: Form::Read(Variable::Temporary(at)) }
    }

    fn read(&mut self, at: ExprId, name: LocalId) -> Value {
        // A shared `var` and the name of a recursive function have no declaration.
        if let Some(declaration) = self.declarations.get(name) {
            let read = Value { at, form: Form::Read(Variable::Local(name)) };
            if declaration.function + 1 == self.open.len() {
                return read;
            }
            self.open[declaration.function].captures.push(read);
        }
        let can_change = self.body.locals[name].kind != LocalKind::Constant;
        Value { at, form: Form::Outside { can_change } }
    }

    fn write(&mut self, at: ExprId, name: LocalId, value: ExprId) -> Value {
        // Assigning to a constant is an error that inference reports.
        if self.body.locals[name].kind == LocalKind::Constant || self.shared.contains(&name) {
            self.operate(at, &[value]);
        } else {
            let value = self.value(value);
            let guards = self.declarations[name].depth..self.current().depth;
            self.emit(Step::Assign { variable: Variable::Local(name), value, guards });
        }
        Value::unit(at)
    }
}
