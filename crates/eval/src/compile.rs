//! Compiles bodies to stack code. Every function takes one argument, and copies what it captures.

use rustc_hash::FxHashMap;
use sfun_hir::{BinaryOp, Body, Builtin, Db, Expr, ExprId, Item, LocalId, Pattern};
use sfun_hir::{Statement, UnaryOp, item_body};

use crate::value::Value;

/// The expression that an instruction belongs to, in the item with this index.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) item: usize,
    pub(crate) expr: ExprId,
}

#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// A slot of the frame. The argument is in slot 0.
    Local(usize),
    Captured(usize),
    Global(usize),
    /// The function that is running.
    Own,
}

pub(crate) enum Op {
    Constant(Value),
    Load(Access),
    Store(usize),
    Discard,
    Pair,
    List(usize),
    Closure(u32, Vec<Access>),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Jump(usize),
    JumpUnless(usize),
    /// Jumps and keeps the operand if it has this value, and otherwise drops it.
    ShortCircuit(bool, usize),
    Call,
    /// A call that reuses the frame. After a built-in function, the code simply goes on.
    TailCall,
    /// The frame will give `()`, whatever it returns. So `if c then f x` can end in a tail call.
    ResultIsUnit,
    Return,
}

#[derive(Default)]
pub(crate) struct Function {
    pub(crate) code: Vec<(Op, Origin)>,
    pub(crate) slots: usize,
}

pub(crate) enum Initialiser {
    Input(Value),
    /// The function that computes the value.
    Code(u32),
}

#[derive(Default)]
pub(crate) struct Program {
    pub(crate) functions: Vec<Function>,
    /// In the order in which they are evaluated.
    pub(crate) globals: Vec<Initialiser>,
}

pub(crate) fn program<'db>(
    db: &'db dyn Db,
    items: &[Item<'db>],
    mut inputs: FxHashMap<Item<'db>, Value>,
) -> Program {
    let mut program = Program::default();
    let mut first_globals = FxHashMap::default();
    for (index, &item) in items.iter().enumerate() {
        let resolved = item_body(db, item);
        let first = program.globals.len();
        first_globals.insert(item, first);
        let mut compiler = Compiler {
            body: &resolved.body,
            item: index,
            uses: resolved.uses.iter().map(|it| first_globals[&it.item] + it.binding).collect(),
            group: resolved.body.bindings.iter().map(|binding| binding.name).zip(first..).collect(),
            open: Vec::new(),
            functions: &mut program.functions,
        };
        for binding in &resolved.body.bindings {
            program.globals.push(match binding.value {
                Some(value) => {
                    Initialiser::Code(compiler.function(None, &[Pattern::Unit], value).0)
                }
                // An assumption without a value is one that nothing uses.
                None => Initialiser::Input(inputs.remove(&item).unwrap_or(Value::Unit)),
            });
        }
    }
    program
}

/// A function whose body is being compiled.
#[derive(Default)]
struct Open {
    function: Function,
    visible: FxHashMap<LocalId, Access>,
    /// How the enclosing function gets each value that this one captures.
    captures: Vec<Access>,
}

struct Compiler<'a> {
    body: &'a Body,
    item: usize,
    /// The global for each of the body's `globals`, and for each name that it binds.
    uses: Vec<usize>,
    group: FxHashMap<LocalId, usize>,
    /// Innermost last.
    open: Vec<Open>,
    functions: &'a mut Vec<Function>,
}

impl Compiler<'_> {
    fn current(&mut self) -> &mut Open {
        self.open.last_mut().expect("code is always inside a function")
    }

    /// Returns the instruction's address.
    fn emit(&mut self, op: Op, expr: ExprId) -> usize {
        let origin = Origin { item: self.item, expr };
        let code = &mut self.current().function.code;
        code.push((op, origin));
        code.len() - 1
    }

    /// Makes the jump at `address` lead to the next instruction.
    fn land(&mut self, address: usize) {
        let code = &mut self.current().function.code;
        let here = code.len();
        if let Op::Jump(target) | Op::JumpUnless(target) | Op::ShortCircuit(_, target) =
            &mut code[address].0
        {
            *target = here;
        }
    }

    /// Gives `pattern` the next slot of the frame.
    fn declare(&mut self, pattern: Pattern) -> usize {
        let open = self.current();
        let slot = open.function.slots;
        open.function.slots += 1;
        if let Pattern::Name(name) = pattern {
            open.visible.insert(name, Access::Local(slot));
        }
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

    /// The function for the first of `parameters`, and what its closure needs.
    fn function(
        &mut self,
        own_name: Option<LocalId>,
        parameters: &[Pattern],
        body: ExprId,
    ) -> (u32, Vec<Access>) {
        self.open.push(Open::default());
        self.current().visible.extend(own_name.map(|name| (name, Access::Own)));
        self.declare(parameters[0]);
        if let [_] = parameters {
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
            Expr::Lambda { own_name, parameters, body } => {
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
            let (Statement::Let { value, .. } | Statement::Discard(value)) = *statement;
            self.expr(value, false);
            let op = match *statement {
                Statement::Let { pattern, .. } => Op::Store(self.declare(pattern)),
                Statement::Discard(_) => Op::Discard,
            };
            self.emit(op, value);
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
