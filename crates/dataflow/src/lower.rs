//! Turns the expressions of a body into the commands of a [`Program`].
//!
//! An sFun++ expression can have effects anywhere inside it, but an analysis is simplest where
//! only commands have effects. So each effect becomes a command, and a temporary carries its result
//! to the place that uses it:
//!
//! ```text
//! total := total + next ()        t1 := total
//!                                 t2 := operate(next, ())
//!                                 total := t1 + t2
//! ```
//!
//! Invariant: the commands run in the order in which the program evaluates, and a [`Value`] has no
//! effects. That order comes from [`Body::control`] alone. This file handles functions, statements
//! and scopes, `expressions` dispatches on [`Control`], and `control` makes choices and loops.

mod control;
mod expressions;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Body, Control, Db, Expr, ExprId, Item, LocalId, LocalKind, Pattern, PatternId, Statement,
    TypeId, item_body,
};

use crate::program::{Command, Function, Part, Program, Step, Value, Variable};

impl<'a> Program<'a> {
    pub fn of(db: &'a dyn Db, item: Item<'a>) -> Program<'a> {
        Program::of_body(&item_body(db, item).body, locations(db, item))
    }

    /// `locations` says for each of the body's globals whether it can change. A `var` that a
    /// closure uses is not followed, because it has one level for its whole scope.
    pub fn of_body(body: &'a Body, locations: Vec<bool>) -> Program<'a> {
        let captured = body.locals.iter().filter(|(_, local)| local.kind == LocalKind::Captured);
        Program::new(body, locations, captured.map(|(id, _)| id).collect())
    }

    /// A program for an analysis of values rather than levels. Such an analysis can also follow a
    /// `var` that closures only read, as no call changes its value.
    pub fn for_values(body: &'a Body, locations: Vec<bool>) -> Program<'a> {
        let mut written = FxHashSet::default();
        for value in body.bindings.iter().filter_map(|binding| binding.value) {
            find_written_by_closures(body, value, None, &mut written);
        }
        Program::new(body, locations, written)
    }

    fn new(body: &'a Body, locations: Vec<bool>, shared: FxHashSet<LocalId>) -> Program<'a> {
        let mut lowering = Lowering {
            body,
            locations,
            shared,
            is_pure: expressions::purity(body),
            declarations: ArenaMap::new(),
            with_one_level: FxHashSet::default(),
            shadowing: FxHashSet::default(),
            in_scope: FxHashMap::default(),
            open: Vec::new(),
            functions: Vec::new(),
            binding: 0,
            exprs_in_loops: 0,
        };
        let names = FxHashSet::from_iter(body.bindings.iter().map(|binding| binding.name));
        let is_recursive = body
            .exprs
            .values()
            .any(|expr| matches!(expr, Expr::Local(name) if names.contains(name)));
        for (index, binding) in body.bindings.iter().enumerate() {
            let Some(value) = binding.value else { continue };
            // A signature, a location or a recursive call limits the level of the result. Without
            // any of them, the binding's scheme takes whatever level the result has.
            let is_limited = is_recursive || binding.is_location || binding.signature.is_some();
            let end = if is_limited { Step::Give } else { Step::Discard };
            lowering.binding = index;
            if let Control::Closure { parameters, body, first_local: _ } = body.control(value) {
                lowering.function(None, parameters, body, end);
            } else {
                lowering.function(None, &[], value, end);
            }
        }
        let Lowering { functions, with_one_level, shadowing, .. } = lowering;
        Program { body, functions, with_one_level, shadowing, namesakes: namesakes(body) }
    }
}

/// For each of the globals of `item`, whether it is declared with `var`.
pub fn locations<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<bool> {
    let uses = item_body(db, item).uses.iter();
    uses.map(|used| item_body(db, used.item).body.bindings[used.binding].is_location).collect()
}

/// For each local, how many earlier locals have the same name.
fn namesakes(body: &Body) -> ArenaMap<LocalId, usize> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let numbered = body.locals.iter().map(|(id, local)| {
        let count = counts.entry(&local.name).or_default();
        (id, std::mem::replace(count, *count + 1))
    });
    numbered.collect()
}

/// Collects the locals that a closure assigns but does not declare. The locals before
/// `first_local` are bound outside the innermost closure around `expr`.
fn find_written_by_closures(
    body: &Body,
    expr: ExprId,
    mut first_local: Option<LocalId>,
    written: &mut FxHashSet<LocalId>,
) {
    match body.control(expr) {
        Control::Closure { parameters: _, body: _, first_local: first } => {
            first_local = Some(first)
        }
        Control::Write { local, target: _, value: _ } => {
            if first_local.is_some_and(|first| local < first) {
                written.insert(local);
            }
        }
        Control::Operation(_)
        | Control::Read(_)
        | Control::Sequence { statements: _, result: _ }
        | Control::Branch { condition: _, then: _, otherwise: _ }
        | Control::Match { subject: _, arms: _ }
        | Control::ShortCircuit { operands: _, decisive: _ }
        | Control::Loop { condition: _, invariants: _, body: _ }
        | Control::Claim(_) => {}
    }
    body.exprs[expr]
        .for_each_part(|part| find_written_by_closures(body, part, first_local, written));
}

struct Lowering<'a> {
    body: &'a Body,
    /// For each of the body's globals, whether it can change.
    locations: Vec<bool>,
    /// The variables that are shared with a closure, and therefore not followed.
    shared: FxHashSet<LocalId>,
    /// Whether each expression is a [`Value`] that needs no commands.
    is_pure: ArenaMap<ExprId, bool>,
    /// Where each followed local is declared.
    declarations: ArenaMap<LocalId, Declaration>,
    with_one_level: FxHashSet<LocalId>,
    shadowing: FxHashSet<LocalId>,
    /// For each name, how many locals in scope have it.
    in_scope: FxHashMap<&'a str, usize>,
    /// The functions around the current expression, innermost last.
    open: Vec<OpenFunction>,
    /// The functions that are finished.
    functions: Vec<Function>,
    /// The top-level binding that is being lowered.
    binding: usize,
    /// How many expressions lie inside the loops that are finished.
    exprs_in_loops: usize,
}

#[derive(Clone, Copy)]
struct Declaration {
    /// An index into [`Lowering::open`].
    function: usize,
    /// How many conditions are in force at the declaration.
    depth: u32,
}

/// A function that is being lowered.
#[derive(Default)]
struct OpenFunction {
    commands: Vec<Command>,
    /// How many conditions are in force. The context of the call counts as the first.
    depth: u32,
    /// The variables that have not been forgotten, oldest first.
    live: Vec<Variable>,
    /// The reads of this function's variables by the closure that is being lowered inside it.
    captures: Vec<Value>,
}

impl Lowering<'_> {
    fn current(&mut self) -> &mut OpenFunction {
        self.open.last_mut().expect("an expression is inside a function")
    }

    fn emit(&mut self, step: Step) {
        self.current().commands.push(Command::Step(step));
    }

    /// Returns the commands that `work` emits, instead of adding them to the current function.
    fn commands_of(&mut self, work: impl FnOnce(&mut Self)) -> Vec<Command> {
        let outer = std::mem::take(&mut self.current().commands);
        work(self);
        std::mem::replace(&mut self.current().commands, outer)
    }

    /// Labels the commands that `work` emits with the part of the source that they come from.
    fn part(&mut self, part: Part, work: impl FnOnce(&mut Self)) {
        let commands = self.commands_of(work);
        self.current().commands.push(Command::Part(part, commands));
    }

    /// Runs `work`, and then forgets the variables that it declared, which keeps states small.
    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = self.current().live.len();
        work(self);
        let declared = self.current().live.split_off(outer);
        self.leave_scope(&declared);
        if !declared.is_empty() {
            self.emit(Step::Forget(declared));
        }
    }

    /// `end` makes the step that takes the function's result.
    fn function(
        &mut self,
        at: Option<ExprId>,
        parameters: &[PatternId],
        body: ExprId,
        end: fn(Value) -> Step,
    ) {
        self.open.push(OpenFunction { depth: 1, ..OpenFunction::default() });
        parameters.iter().for_each(|&parameter| self.receive(parameter));
        self.body_of(body, end);
        let OpenFunction { commands, live, .. } = self.open.pop().unwrap_or_default();
        self.leave_scope(&live);
        self.functions.push(Function { binding: self.binding, at, commands });
    }

    /// Lowers the body of a function, a branch, an arm or a loop, in a scope of its own.
    fn body_of(&mut self, body: ExprId, end: impl FnOnce(Value) -> Step) {
        self.part(Part::Body(body), |this| this.scoped(|this| this.ending_with(body, end)));
    }

    /// Lowers `expr` as a run of statements. `end` makes the step that takes the last one's value.
    fn ending_with(&mut self, expr: ExprId, end: impl FnOnce(Value) -> Step) {
        let mut last = expr;
        while let Control::Sequence { statements, result } = self.body.control(last) {
            statements.iter().for_each(|&statement| self.statement(statement));
            last = result;
        }
        self.part(Part::Statement(last.into(), last), |this| {
            let value = this.value(last);
            this.emit(end(value));
        });
    }

    fn bring_into_scope(&mut self, name: LocalId) {
        let declaration =
            Declaration { function: self.open.len() - 1, depth: self.current().depth };
        self.declarations.insert(name, declaration);
        self.current().live.push(Variable::Local(name));
        let count = self.in_scope.entry(&self.body.locals[name].name).or_default();
        if *count > 0 {
            self.shadowing.insert(name);
        }
        *count += 1;
    }

    fn leave_scope(&mut self, variables: &[Variable]) {
        for variable in variables {
            if let &Variable::Local(name) = variable {
                self.in_scope.entry(&self.body.locals[name].name).and_modify(|count| *count -= 1);
            }
        }
    }

    /// Declares the names in `pattern`, with values of which nothing is known.
    fn receive(&mut self, pattern: PatternId) {
        let body = self.body;
        body.for_each_binder(pattern, &mut |name| {
            self.bring_into_scope(name);
            self.emit(Step::Receive(name));
        });
    }

    fn statement(&mut self, statement: Statement) {
        let body = self.body;
        match statement {
            Statement::Discard(value) => self.part(Part::Statement(value.into(), value), |this| {
                this.evaluate(value, Step::Discard);
            }),
            Statement::Var { name, ty, value } => {
                self.part(Part::Statement(name.into(), value), |this| {
                    if this.shared.contains(&name) {
                        this.evaluate(value, Step::Give);
                    } else {
                        this.declare(name, ty, value);
                    }
                });
            }
            Statement::Let { pattern, ty, value } => {
                self.part(Part::Statement(pattern.into(), value), |this| {
                    if let Pattern::Name(name) = body.patterns[pattern]
                        && !this.shared.contains(&name)
                    {
                        this.declare(name, ty.or(body.locals[name].ty), value);
                    } else {
                        // In `let (a, b) = pair in …`, no analysis follows the pair to its parts.
                        this.evaluate(value, Step::Give);
                        this.receive(pattern);
                    }
                });
            }
        }
    }

    /// Hands the value of `expr` to the step that `end` makes, and forgets its temporaries.
    fn evaluate(&mut self, expr: ExprId, end: impl FnOnce(Value) -> Step) {
        self.scoped(|this| {
            let value = this.value(expr);
            this.emit(end(value));
        });
    }

    fn declare(&mut self, name: LocalId, ty: Option<TypeId>, value: ExprId) {
        // `var x :: Int^High = 0` stays High, whatever is assigned to it.
        if ty.is_some_and(|ty| self.body.types[ty].level.is_some()) {
            self.with_one_level.insert(name);
        }
        let variable = Variable::Local(name);
        self.evaluate(value, |value| Step::Assign { variable, value, guards: 0..0 });
        self.bring_into_scope(name);
    }
}
