//! Turns expressions into commands, in the order of evaluation.

mod control;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Body, Db, Expr, ExprId, Item, Literal, LocalId, LocalKind, Pattern, PatternId, Statement,
    item_body,
};

use crate::{Command, Form, Function, Part, Program, Step, Value, Variable};

impl<'a> Program<'a> {
    pub fn of(db: &'a dyn Db, item: Item<'a>) -> Program<'a> {
        Program::of_body(&item_body(db, item).body, locations(db, item))
    }

    /// `locations` says for each of the body's globals whether it can change.
    pub fn of_body(body: &'a Body, locations: Vec<bool>) -> Program<'a> {
        let captured = body.locals.iter().filter(|it| it.1.kind == LocalKind::Captured);
        Program::new(body, locations, captured.map(|it| it.0).collect())
    }

    /// For an analysis of values alone, which can follow a `var` that closures only read.
    pub fn for_values(body: &'a Body, locations: Vec<bool>) -> Program<'a> {
        let mut written = FxHashSet::default();
        for value in body.bindings.iter().filter_map(|it| it.value) {
            find_written_by_closures(body, value, None, &mut written);
        }
        Program::new(body, locations, written)
    }

    fn new(body: &'a Body, locations: Vec<bool>, shared: FxHashSet<LocalId>) -> Program<'a> {
        let mut lowering = Lowering {
            body,
            locations,
            shared,
            is_pure: purity(body),
            homes: ArenaMap::new(),
            with_one_level: FxHashSet::default(),
            shadowing: FxHashSet::default(),
            in_scope: FxHashMap::default(),
            open: Vec::new(),
            functions: Vec::new(),
            binding: 0,
            looped: 0,
        };
        let names = FxHashSet::from_iter(body.bindings.iter().map(|it| it.name));
        let is_recursive =
            body.exprs.values().any(|it| matches!(it, Expr::Local(name) if names.contains(name)));
        for (index, binding) in body.bindings.iter().enumerate() {
            let Some(value) = binding.value else { continue };
            let is_free = !is_recursive && !binding.is_location && binding.signature.is_none();
            let end = if is_free { Step::Discard } else { Step::Give };
            lowering.binding = index;
            match &body.exprs[value] {
                Expr::Lambda { parameters, body, .. } => {
                    lowering.function(None, parameters, *body, end)
                }
                _ => lowering.function(None, &[], value, end),
            }
        }
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        let namesakes = body.locals.iter().map(|(id, local)| {
            let count = counts.entry(&local.name).or_default();
            (id, std::mem::replace(count, *count + 1))
        });
        let Lowering { functions, with_one_level, shadowing, .. } = lowering;
        Program { body, functions, with_one_level, shadowing, namesakes: namesakes.collect() }
    }
}

/// For each of the globals of `item`, whether it is declared with `var`.
pub fn locations<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<bool> {
    let uses = item_body(db, item).uses.iter();
    uses.map(|it| item_body(db, it.item).body.bindings[it.binding].is_location).collect()
}

/// `first_local` is that of the function around `expr`.
fn find_written_by_closures(
    body: &Body,
    expr: ExprId,
    mut first_local: Option<LocalId>,
    found: &mut FxHashSet<LocalId>,
) {
    match body.exprs[expr] {
        Expr::Lambda { first_local: own, .. } => first_local = Some(own),
        Expr::Assign { target, .. } if let Expr::Local(name) = body.exprs[target] => {
            found.extend((Some(name) < first_local).then_some(name))
        }
        _ => {}
    }
    body.exprs[expr].for_each_part(|part| find_written_by_closures(body, part, first_local, found));
}

/// Which expressions are a [`Value`] as they stand.
fn purity(body: &Body) -> ArenaMap<ExprId, bool> {
    let mut found = ArenaMap::with_capacity(body.exprs.len());
    for (id, expr) in body.exprs.iter() {
        let mut is_pure =
            matches!(expr, Expr::Literal(_) | Expr::Unary { .. } | Expr::Chain { .. })
                || body.name_of(id).is_some();
        expr.for_each_part(|part| is_pure &= found[part]);
        found.insert(id, is_pure);
    }
    found
}

struct Lowering<'a> {
    body: &'a Body,
    /// For each of the body's globals.
    locations: Vec<bool>,
    /// The variables that are not followed.
    shared: FxHashSet<LocalId>,
    is_pure: ArenaMap<ExprId, bool>,
    /// For each variable, its function among the `open` ones, and the depth of its declaration.
    homes: ArenaMap<LocalId, (usize, u32)>,
    with_one_level: FxHashSet<LocalId>,
    shadowing: FxHashSet<LocalId>,
    /// How many variables have each name.
    in_scope: FxHashMap<&'a str, usize>,
    /// Innermost last.
    open: Vec<Open>,
    functions: Vec<Function>,
    binding: usize,
    /// How many expressions have been inside loops.
    looped: usize,
}

/// A function that is being lowered.
#[derive(Default)]
struct Open {
    commands: Vec<Command>,
    /// How many conditions are in force. The context of the call is the first.
    depth: u32,
    /// The variables that have not been forgotten, oldest first.
    live: Vec<Variable>,
    /// Where the function inside it that is being lowered reads its variables.
    captures: Vec<Value>,
}

impl Lowering<'_> {
    fn current(&mut self) -> &mut Open {
        self.open.last_mut().expect("an expression is inside a function")
    }

    fn emit(&mut self, step: Step) {
        self.current().commands.push(Command::Step(step));
    }

    /// The commands that `work` emits, which then are not the current ones.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Vec<Command>, T) {
        let outer = std::mem::take(&mut self.current().commands);
        let result = work(self);
        (std::mem::replace(&mut self.current().commands, outer), result)
    }

    fn part(&mut self, part: Part, work: impl FnOnce(&mut Self)) {
        let commands = self.apart(work).0;
        self.current().commands.push(Command::Part(part, commands));
    }

    /// Forgets the variables that `work` declares.
    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = self.current().live.len();
        work(self);
        let own = self.current().live.split_off(outer);
        self.leave_scope(&own);
        if !own.is_empty() {
            self.emit(Step::Forget(own));
        }
    }

    fn function(
        &mut self,
        at: Option<ExprId>,
        parameters: &[PatternId],
        body: ExprId,
        end: fn(Value) -> Step,
    ) {
        self.open.push(Open { depth: 1, ..Open::default() });
        parameters.iter().for_each(|&parameter| self.receive(parameter));
        self.body_of(body, end);
        let Open { commands, live, .. } = self.open.pop().unwrap_or_default();
        self.leave_scope(&live);
        self.functions.push(Function { binding: self.binding, at, commands });
    }

    /// `end` says what becomes of its value.
    fn body_of(&mut self, id: ExprId, end: impl FnOnce(Value) -> Step) {
        self.part(Part::Body(id), |this| this.scoped(|this| this.ending_with(id, end)));
    }

    fn ending_with(&mut self, id: ExprId, end: impl FnOnce(Value) -> Step) {
        let mut last = id;
        while let Expr::Block { statements, result } = &self.body.exprs[last] {
            statements.iter().for_each(|&statement| self.statement(statement));
            last = *result;
        }
        self.part(Part::Statement(last.into(), last), |this| {
            let value = this.value(last);
            this.emit(end(value));
        });
    }

    fn bring_into_scope(&mut self, name: LocalId) {
        let home = (self.open.len() - 1, self.current().depth);
        self.homes.insert(name, home);
        self.current().live.push(Variable::Local(name));
        let count = self.in_scope.entry(&self.body.locals[name].name).or_default();
        self.shadowing.extend((std::mem::replace(count, *count + 1) > 0).then_some(name));
    }

    fn leave_scope(&mut self, variables: &[Variable]) {
        for variable in variables {
            if let &Variable::Local(name) = variable {
                self.in_scope.entry(&self.body.locals[name].name).and_modify(|it| *it -= 1);
            }
        }
    }

    fn receive(&mut self, pattern: PatternId) {
        let body = self.body;
        body.for_each_binder(pattern, &mut |name| {
            self.bring_into_scope(name);
            self.emit(Step::Receive(name));
        });
    }

    fn statement(&mut self, statement: Statement) {
        let (body, value) = (self.body, statement.value());
        let (start, name, ty) = match statement {
            Statement::Discard(_) => (value.into(), None, None),
            Statement::Var { name, ty, .. } => (name.into(), Some(name), ty),
            Statement::Let { pattern, ty, .. } => match body.patterns[pattern] {
                Pattern::Name(name) => (pattern.into(), Some(name), ty.or(body.locals[name].ty)),
                _ => (pattern.into(), None, None),
            },
        };
        let name = name.filter(|it| !self.shared.contains(it));
        self.with_one_level
            .extend(name.filter(|_| ty.is_some_and(|it| body.types[it].level.is_some())));
        self.part(Part::Statement(start, value), |this| {
            this.scoped(|this| {
                let value = this.value(value);
                this.emit(match (name, statement) {
                    (Some(name), _) => {
                        Step::Assign { variable: Variable::Local(name), value, guards: 0..0 }
                    }
                    (None, Statement::Discard(_)) => Step::Discard(value),
                    (None, _) => Step::Give(value),
                });
            });
            match (name, statement) {
                (Some(name), _) => this.bring_into_scope(name),
                (None, Statement::Let { pattern, .. }) => this.receive(pattern),
                (None, _) => {}
            }
        });
    }

    /// Declares the temporary of `at`, and reads it.
    fn temporary(&mut self, at: ExprId) -> Value {
        self.current().live.push(Variable::Temporary(at));
        Value { at, form: Form::Read(Variable::Temporary(at)) }
    }

    /// A value that later commands cannot change.
    fn saved(&mut self, value: Value) -> Value {
        let is_stable = match value.form {
            Form::Read(Variable::Local(name)) => self.body.locals[name].kind == LocalKind::Constant,
            Form::Unary(..) | Form::Chain(..) => false,
            _ => true,
        };
        if is_stable {
            return value;
        }
        let at = value.at;
        self.emit(Step::Assign { variable: Variable::Temporary(at), value, guards: 0..0 });
        self.temporary(at)
    }

    fn values(&mut self, parts: &[ExprId]) -> Vec<Value> {
        let last_with_effects = parts.iter().rposition(|&it| !self.is_pure[it]).unwrap_or(0);
        let value_of = |(index, &part): (usize, &ExprId)| {
            let value = self.value(part);
            if index < last_with_effects { self.saved(value) } else { value }
        };
        parts.iter().enumerate().map(value_of).collect()
    }

    fn value(&mut self, at: ExprId) -> Value {
        let form = match self.body.exprs[at] {
            Expr::Literal(ref literal) => Form::Literal(literal.clone()),
            Expr::Local(name) => self.read(at, name),
            Expr::Global(index) => Form::Outside { can_change: self.locations[index] },
            Expr::Builtin(_) | Expr::Constructor(..) => Form::Outside { can_change: false },
            Expr::Unary { op, operand } => Form::Unary(op, self.value(operand).into()),
            Expr::Chain { first, ref rest } => {
                let parts = Vec::from_iter([first].into_iter().chain(rest.iter().map(|it| it.1)));
                match rest.first().and_then(|it| it.0.decisive_operand()) {
                    Some(decisive) if !self.is_pure[at] => {
                        return self.short_circuit(at, &parts, decisive);
                    }
                    _ => {}
                }
                let mut values = self.values(&parts);
                Form::Chain(
                    values.remove(0).into(),
                    rest.iter().map(|it| it.0).zip(values).collect(),
                )
            }
            Expr::Block { .. } => {
                let variable = Variable::Temporary(at);
                self.scoped(|this| {
                    this.ending_with(at, |value| Step::Assign { variable, value, guards: 0..0 })
                });
                return self.temporary(at);
            }
            Expr::If { condition, then, otherwise } => {
                return self.conditional(at, condition, then, otherwise);
            }
            Expr::Match { subject, ref arms } => return self.match_with(at, subject, arms),
            Expr::While { condition, body, .. } => self.repeat(at, condition, body),
            Expr::Assert(_) | Expr::ForAll { .. } => return self.operate(at, &[]),
            Expr::Assign { target, value } => self.assign(at, target, value),
            Expr::Lambda { ref parameters, body, .. } => {
                self.function(Some(at), parameters, body, Step::Give);
                let operands = std::mem::take(&mut self.current().captures);
                self.emit(Step::Operate { at, operands });
                return self.temporary(at);
            }
            ref other => {
                let mut parts = Vec::new();
                other.for_each_part(|part| parts.push(part));
                return self.operate(at, &parts);
            }
        };
        Value { at, form }
    }

    fn operate(&mut self, at: ExprId, parts: &[ExprId]) -> Value {
        let operands = self.values(parts);
        self.emit(Step::Operate { at, operands });
        self.temporary(at)
    }

    fn read(&mut self, at: ExprId, name: LocalId) -> Form {
        let form = Form::Read(Variable::Local(name));
        match self.homes.get(name) {
            Some(&(function, _)) if function + 1 == self.open.len() => return form,
            Some(&(function, _)) => self.open[function].captures.push(Value { at, form }),
            None => {}
        }
        Form::Outside { can_change: self.body.locals[name].kind != LocalKind::Constant }
    }

    fn assign(&mut self, at: ExprId, target: ExprId, value: ExprId) -> Form {
        match self.body.exprs[target] {
            Expr::Local(name)
                if self.body.locals[name].kind != LocalKind::Constant
                    && !self.shared.contains(&name) =>
            {
                let (value, guards) = (self.value(value), self.homes[name].1..self.current().depth);
                self.emit(Step::Assign { variable: Variable::Local(name), value, guards });
            }
            Expr::Index { array, index } => _ = self.operate(at, &[array, index, value]),
            Expr::Field { subject, .. } => _ = self.operate(at, &[subject, value]),
            _ => _ = self.operate(at, &[value]),
        }
        Form::Literal(Literal::Unit)
    }
}
