//! Compiles bodies to stack code. Every function takes one argument, and copies what it captures.

mod data;
mod objects;
mod state;

use rustc_hash::FxHashMap;
use sfun_hir::{BinaryOp, Body, Builtin, Db, Expr, ExprId, Item, LocalId, LocalKind, PatternId};
use sfun_hir::{Statement, item_body};

use crate::code::{Access, Function, Initialiser, Op, Origin, Program};
use crate::layout::Layouts;
use crate::value::{Fields, Value};

pub(crate) fn program<'db>(
    db: &'db dyn Db,
    items: &[Item<'db>],
    mut inputs: FxHashMap<Item<'db>, Value>,
    mut layouts: Layouts<'db>,
) -> Program {
    let mut program = Program::default();
    let mut first_globals = FxHashMap::default();
    for (index, &item) in items.iter().enumerate() {
        let resolved = item_body(db, item);
        let first = program.globals.len();
        first_globals.insert(item, first);
        let mut compiler = Compiler {
            db,
            item,
            body: &resolved.body,
            index,
            layouts: &mut layouts,
            uses: resolved.uses.iter().map(|it| first_globals[&it.item] + it.binding).collect(),
            group: resolved.body.bindings.iter().map(|binding| binding.name).zip(first..).collect(),
            first_globals: &first_globals,
            binding: None,
            open: Vec::new(),
            functions: &mut program.functions,
        };
        resolved.body.classes().for_each(|it| compiler.class(it));
        compiler.binding = None;
        for (index, binding) in resolved.body.bindings.iter().enumerate() {
            let is_method = resolved.body.owner_of(index).is_some_and(|it| it.1.is_some());
            program.globals.push(match binding.value.filter(|_| !is_method) {
                Some(value) => Initialiser::Code(compiler.function(None, &[], value).0),
                // Nothing uses an assumption without a value, or a method, by its global.
                None => Initialiser::Input(inputs.remove(&item).unwrap_or(Value::Unit)),
            });
        }
    }
    Program { layouts: layouts.all, ..program }
}

/// A function whose body is being compiled.
#[derive(Default)]
struct Open {
    function: Function,
    /// The slots that are in use. Those of an arm are free again after it.
    used: usize,
    visible: FxHashMap<LocalId, Access>,
    /// How the enclosing function gets each value that this one captures.
    captures: Vec<Access>,
}

struct Compiler<'a, 'db> {
    db: &'db dyn Db,
    item: Item<'db>,
    body: &'a Body,
    /// That of the item.
    index: usize,
    layouts: &'a mut Layouts<'db>,
    /// The global for each of the body's `globals`, and for each name that it binds.
    uses: Vec<usize>,
    group: FxHashMap<LocalId, usize>,
    first_globals: &'a FxHashMap<Item<'db>, usize>,
    /// That of the method which is being compiled. Its name stands for the caller's permissions.
    binding: Option<usize>,
    /// Innermost last.
    open: Vec<Open>,
    functions: &'a mut Vec<Function>,
}

impl Compiler<'_, '_> {
    fn current(&mut self) -> &mut Open {
        self.open.last_mut().expect("code is always inside a function")
    }

    /// Returns the instruction's address.
    fn emit(&mut self, op: Op, expr: ExprId) -> usize {
        let origin = Origin { item: self.index, expr };
        let code = &mut self.current().function.code;
        code.push((op, origin));
        code.len() - 1
    }

    /// Makes the jump at `address` lead to the next instruction.
    fn land(&mut self, address: usize) {
        let code = &mut self.current().function.code;
        let here = code.len();
        if let Op::Jump(target)
        | Op::JumpUnless(target)
        | Op::ShortCircuit(_, target)
        | Op::Test(_, _, target) = &mut code[address].0
        {
            *target = here;
        }
    }

    /// The next free slot of the frame.
    fn reserve(&mut self) -> usize {
        let open = self.current();
        open.used += 1;
        open.function.slots = open.function.slots.max(open.used);
        open.used - 1
    }

    /// Moves the operand to a slot of its own.
    fn store(&mut self, at: ExprId) -> usize {
        let slot = self.reserve();
        self.emit(Op::Store(slot), at);
        slot
    }

    /// Captures `local` in every function between its binding and here.
    fn access(&mut self, local: LocalId) -> Access {
        let mut outward = self.open.iter().enumerate().rev();
        let Some((owner, mut access)) =
            outward.find_map(|(i, it)| Some((i, *it.visible.get(&local)?)))
        else {
            return Access::Global(self.group[&local]);
        };
        for open in &mut self.open[owner + 1..] {
            open.captures.push(access);
            access = Access::Captured(open.captures.len() - 1);
            open.visible.insert(local, access);
        }
        access
    }

    /// The function for the first of `parameters`, and what its closure needs. With none, it
    /// ignores its argument.
    fn function(
        &mut self,
        own_name: Option<LocalId>,
        parameters: &[PatternId],
        body: ExprId,
    ) -> (u32, Vec<Access>) {
        self.open.push(Open::default());
        self.current().visible.extend(own_name.map(|name| (name, Access::Own)));
        let argument = self.reserve();
        if let Some(&first) = parameters.first() {
            self.pattern(first, argument, body);
        }
        if parameters.len() <= 1 {
            self.expr(body, true);
        } else {
            let (inner, captures) = self.function(None, &parameters[1..], body);
            self.emit(Op::Closure(inner, captures), body);
        }
        self.emit(Op::Return, body);
        let Open { function, captures, .. } = self.open.pop().unwrap_or_default();
        self.functions.push(function);
        (self.functions.len() as u32 - 1, captures)
    }

    fn expr(&mut self, id: ExprId, is_tail: bool) {
        let op = match &self.body.exprs[id] {
            Expr::Missing => Op::Constant(Value::Unit),
            Expr::Literal(literal) => Op::Constant(Value::literal(literal)),
            Expr::Builtin(Builtin::Nil) => Op::Constant(Value::Nil),
            Expr::Builtin(builtin) => Op::Constant(Value::Builtin(*builtin)),
            Expr::Constructor(constructor, _) => {
                Op::Constant(Value::Data(self.layouts.of(*constructor), Fields::new(Vec::new())))
            }
            Expr::Record { original, fields, .. }
                if let Some(class) = self.body.class_made_by(id) =>
            {
                self.object(class.id, *original, fields)
            }
            Expr::Record { original, fields, .. } => self.record(*original, fields),
            Expr::Field { subject, field, .. } => {
                self.expr(*subject, false);
                self.member(id, *field)
            }
            Expr::New(class) => self.create(id, *class),
            Expr::Cast { operand, class, is_test } => {
                self.expr(*operand, false);
                if *is_test {
                    Op::Is(self.layouts.of_record(*class))
                } else {
                    Op::Cast(self.layouts.of_record(*class))
                }
            }
            Expr::Enabled { answer: Some(answer), .. } => Op::Constant(Value::Bool(*answer)),
            Expr::Enabled { permission, answer: None } => {
                self.permissions_of_caller(id);
                Op::Has(self.layouts.of_record(*permission).into())
            }
            Expr::Match { subject, arms } => return self.match_with(*subject, arms, is_tail),
            Expr::Index { array, index } => {
                self.expr(*array, false);
                self.expr(*index, false);
                Op::ReadCell
            }
            Expr::Assign { target, value } => self.assign(*target, *value),
            Expr::While { condition, body, .. } => self.repeat(*condition, *body),
            Expr::Assert(_) | Expr::ForAll { .. } => Op::Constant(Value::Unit),
            Expr::Local(local) if self.body.locals[*local].kind == LocalKind::Captured => {
                self.box_of(*local, id);
                Op::ReadCell
            }
            Expr::Local(local) => Op::Load(self.access(*local)),
            Expr::Global(index) => Op::Load(Access::Global(self.uses[*index])),
            Expr::Pair(first, second) => {
                self.expr(*first, false);
                self.expr(*second, false);
                Op::Pair
            }
            Expr::List(items) => {
                items.iter().for_each(|&item| self.expr(item, false));
                Op::List(items.len())
            }
            Expr::Lambda { own_name, parameters, body, .. } => {
                let (function, captures) = self.function(*own_name, parameters, *body);
                Op::Closure(function, captures)
            }
            Expr::Unary { op, operand } => {
                self.expr(*operand, false);
                Op::Unary(*op)
            }
            Expr::Relabel { operand, .. } => return self.expr(*operand, is_tail),
            Expr::Apply { function, arguments } => {
                return self.apply(id, *function, arguments, is_tail);
            }
            Expr::If { condition, then, otherwise } => {
                return self.conditional(*condition, *then, *otherwise, is_tail);
            }
            Expr::Block { statements, result } => return self.block(statements, *result, is_tail),
            Expr::Chain { first, rest } => return self.chain(id, *first, rest, is_tail),
        };
        self.emit(op, id);
    }

    fn apply(&mut self, id: ExprId, function: ExprId, arguments: &[ExprId], is_tail: bool) {
        if let Expr::Constructor(constructor, _) = self.body.exprs[function] {
            arguments.iter().for_each(|&argument| self.expr(argument, false));
            let op = Op::Construct(self.layouts.of(constructor), (0..arguments.len()).collect());
            self.emit(op, id);
            return;
        }
        self.expr(function, false);
        for (index, &argument) in arguments.iter().enumerate() {
            self.expr(argument, false);
            let is_last = index + 1 == arguments.len();
            self.emit(if is_tail && is_last { Op::TailCall } else { Op::Call }, id);
        }
    }

    fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        is_tail: bool,
    ) {
        self.expr(condition, false);
        let skip_then = self.emit(Op::JumpUnless(0), condition);
        let Some(otherwise) = otherwise else {
            if is_tail {
                self.emit(Op::ResultIsUnit, then);
            }
            self.expr(then, is_tail);
            self.emit(Op::Discard, then);
            self.land(skip_then);
            self.emit(Op::Constant(Value::Unit), then);
            return;
        };
        self.expr(then, is_tail);
        let skip_otherwise = self.emit(Op::Jump(0), then);
        self.land(skip_then);
        self.expr(otherwise, is_tail);
        self.land(skip_otherwise);
    }

    fn block(&mut self, statements: &[Statement], result: ExprId, is_tail: bool) {
        for statement in statements {
            let value = statement.value();
            self.expr(value, false);
            match *statement {
                Statement::Let { pattern, .. } => {
                    let slot = self.store(value);
                    self.pattern(pattern, slot, value);
                }
                Statement::Var { name, .. } => self.declare(name, value),
                Statement::Discard(_) => _ = self.emit(Op::Discard, value),
            }
        }
        self.expr(result, is_tail);
    }

    fn chain(&mut self, id: ExprId, first: ExprId, rest: &[(BinaryOp, ExprId)], is_tail: bool) {
        self.expr(first, false);
        let mut exits = Vec::new();
        for (index, &(op, operand)) in rest.iter().enumerate() {
            if let BinaryOp::And | BinaryOp::Or = op {
                exits.push(self.emit(Op::ShortCircuit(op == BinaryOp::Or, 0), id));
                self.expr(operand, is_tail && index + 1 == rest.len());
            } else {
                self.expr(operand, false);
                self.emit(Op::Binary(op), id);
            }
        }
        exits.into_iter().for_each(|exit| self.land(exit));
    }
}
