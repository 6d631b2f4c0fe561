//! Draws split arrays, the arithmetic of their indices, counting loops, and claims.

use super::Generator;
use crate::data::joined;
use crate::draft::{claim, droppable};
use crate::program::{Atom, Expr};
use crate::split::LENGTH;
use crate::types::Type;

impl Generator<'_, '_> {
    pub(super) fn new_split_array(&mut self, split: usize, depth: usize) -> Expr {
        let filler = if depth == 0 { Expr::Int(0) } else { self.expr(&Type::Int, depth) };
        let (name, ty) = (self.name("r"), self.plain_type(&Type::Split(split)));
        Expr::Written(format!("(let {name} :: {ty} = array {LENGTH} {} in {name})", Atom(&filler)))
    }

    pub(super) fn cell(&mut self, array: Expr, split: usize) -> Expr {
        let array = self.with_known_type(array, &Type::Split(split));
        Expr::Index(array.into(), self.index().into())
    }

    pub(super) fn write_cell(&mut self) -> Option<Expr> {
        let split = (!self.splits.is_empty()).then(|| self.tape.below(self.splits.len()))?;
        let array = self.using_a_name(&Type::Split(split), 0);
        Some(Expr::Assign(self.cell(array, split).into(), self.expr(&Type::Int, 0).into()))
    }

    /// An array whose split is inferred: it is written, and then each kind of cell is shown.
    pub(super) fn with_inferred_split(&mut self, depth: usize) -> Expr {
        let (name, mut commands) = (self.name("own"), Vec::new());
        let cell = |index: Expr| Expr::Index(Expr::name(&name).into(), index.into());
        for _ in 0..=self.tape.below(3) {
            let write = |this: &mut Self| {
                let write =
                    Expr::Assign(cell(this.index()).into(), this.expr(&Type::Int, 0).into());
                this.droppable(write, &Type::Unit)
            };
            commands.push(if self.tape.one_in(2) { write(self) } else { self.counting(write) });
        }
        commands.push(self.command(depth));
        for _ in 0..3 {
            let read = Expr::name("print").to(cell(self.index()));
            commands.push(self.droppable(read, &Type::Unit));
        }
        let commands = joined(commands.iter().map(Atom), "; ");
        Expr::Written(format!(
            "(let {name} :: Array Int^(i => _) = array {LENGTH} 0 in {commands})"
        ))
    }

    pub(super) fn counting_loop(&mut self, depth: usize) -> Expr {
        self.counting(|this| {
            let access = match this.write_cell() {
                Some(Expr::Assign(cell, _)) if this.tape.one_in(2) => Expr::name("print").to(*cell),
                write => write.unwrap_or(Expr::Unit),
            };
            this.droppable(access, &Type::Unit).then(this.command(depth))
        })
    }

    /// It ends, as nothing else assigns its counter.
    fn counting(&mut self, body: impl Fn(&mut Self) -> Expr) -> Expr {
        let start = if self.tape.one_in(3) { self.linear() } else { Expr::Int(self.tape.below(3)) };
        let (n, limit) = (self.name("n"), self.tape.pick(&["6", "4", "in0 + 4"]));
        self.bind(&n, &Type::Int);
        let stride = 1 + self.tape.below(3);
        let (test, step) = match self.tape.below(7) {
            0..=2 => (format!("{n} < {limit}"), format!("{n} := {n} + {stride}")),
            3 => (format!("{n} >= -2"), format!("{n} := {n} - 2")),
            4 => {
                (format!("{n} < {limit} && {}", Atom(&self.condition())), format!("{n} := 3 + {n}"))
            }
            5 => (
                format!("{n} != {} && {n} < 9", Atom(&self.linear())),
                format!("{n} := {n} + {stride}"),
            ),
            _ => (
                format!("{n} <= {limit}"),
                format!("if {} then {n} := {n} + 2 else {n} := {n} + 4", self.condition()),
            ),
        };
        let head = match self.tape.one_in(3).then(|| self.comparison()) {
            Some(holds) => {
                let checked = format!("{}; {test}", test_of(&holds));
                droppable(claim(format!("{test} invariant {holds}"), checked), &test)
            }
            None => test,
        };
        let body = body(self);
        self.scope.pop();
        Expr::Written(format!(
            "(var {n} = {start} in while {head} do {}; {step} done)",
            Atom(&body)
        ))
    }

    pub(super) fn assertion(&mut self) -> Expr {
        let holds = self.comparison();
        Expr::Written(claim(format!("(assert ({holds}))"), test_of(&holds)))
    }

    fn index(&mut self) -> Expr {
        match self.tape.below(10) {
            0..=2 => Expr::Int(self.tape.below(LENGTH as usize)),
            3 => {
                Expr::If(self.condition().into(), self.linear().into(), Some(self.linear().into()))
            }
            4 => Expr::Int(2).with("*", self.expr(&Type::Int, 0).with("%", Expr::Int(3))),
            // The command may assign the variable that has just been read.
            5 => self.linear().with("+", self.assignment(0).then(self.linear())),
            _ => self.linear(),
        }
    }

    /// Arithmetic without effects, of which something can be proved.
    fn linear(&mut self) -> Expr {
        let is_number =
            |bound: &&super::Bound| bound.ty == Type::Int && matches!(bound.usage, Expr::Name(_));
        let names = Vec::from_iter(
            self.scope.iter().rev().filter(is_number).take(3).map(|it| it.usage.clone()),
        );
        let number = Expr::Int(1 + self.tape.below(4));
        let name = match names.len() {
            _ if self.tape.one_in(10) => self.some_input(),
            0 => Expr::name("in0"),
            count => names[self.tape.below(count).min(self.tape.below(count))].clone(),
        };
        match self.tape.below(8) {
            0..=2 => name,
            3 | 4 => name.with("+", number),
            5 => number.with("*", name).with("-", Expr::Int(1)),
            6 => name.with("%", number),
            _ => name.with(
                self.tape.pick(&["/", "%"]),
                Expr::Written(self.tape.pick(&["2", "(-2)", "0"]).to_owned()),
            ),
        }
    }

    pub(super) fn comparison(&mut self) -> Expr {
        let (left, bound) = match self.tape.one_in(2) {
            true => (self.linear().with("%", Expr::Int(2 + self.tape.below(2))), 2),
            false => (self.linear(), 7),
        };
        left.with(self.tape.pick(&["==", "!=", ">=", "<", "<="]), Expr::Int(self.tape.below(bound)))
    }
}

fn test_of(claim: &Expr) -> String {
    format!("(if not ({claim}) then print \"wrong\")")
}
