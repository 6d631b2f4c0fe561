//! First-order programs, in the language of Hristova et al., and their text.

pub(crate) mod hristova;
pub(crate) mod laud;

use std::fmt::Write;

use crate::lattices::{Bits, LATTICES, Lattice, is_below};
use crate::tape::Tape;

#[derive(Clone, Copy)]
pub(crate) enum Variable {
    Local(usize),
    Location(usize),
}

pub(crate) enum Expr {
    Literal,
    /// With where it is written.
    Read(Variable, usize),
    Sum(Box<Expr>, Box<Expr>),
    Cell(usize, Box<Expr>),
    Length(usize),
}

pub(crate) struct Command {
    pub(crate) form: Form,
    /// Where its keyword or its `:=` is written.
    pub(crate) at: usize,
}

pub(crate) enum Form {
    Assign(Variable, Expr),
    If(Expr, Vec<Command>, Vec<Command>),
    While(Expr, Vec<Command>),
    /// Declares the next local.
    Local(Expr, Vec<Command>),
    AssignCell(usize, Expr, Expr),
    Allocate(usize, Expr),
}

pub(crate) struct Program {
    pub(crate) lattice: Lattice,
    pub(crate) locations: Vec<Bits>,
    /// The level of the contents, and that of the length, which is no higher.
    pub(crate) arrays: Vec<(Bits, Bits)>,
    pub(crate) body: Vec<Command>,
    pub(crate) text: String,
}

/// Laud's language has no arrays, and its variables are there from the start.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Hristova,
    Laud,
}

struct Generator<'a, 'b> {
    tape: &'a mut Tape<'b>,
    dialect: Dialect,
    program: Program,
    locals: usize,
}

pub(crate) fn program(tape: &mut Tape<'_>, dialect: Dialect) -> Program {
    let lattice = tape.pick(&LATTICES);
    let locations: Vec<Bits> = (0..3).map(|_| tape.pick(lattice.levels).1).collect();
    let array = |_| {
        let [contents, length] = [(); 2].map(|()| tape.pick(lattice.levels).1);
        (contents, if is_below(length, contents) { length } else { 0 })
    };
    let arrays: Vec<_> = (0..2).map(array).collect();
    let mut text = format!("{}\n", lattice.declaration);
    for (index, &level) in locations.iter().enumerate() {
        writeln!(text, "var g{index} :: Int^{} = 0", lattice.name(level)).unwrap();
    }
    for (index, levels) in arrays.iter().enumerate() {
        let [contents, length] = [levels.0, levels.1].map(|it| lattice.name(it));
        writeln!(text, "var a{index} :: (Array Int^{contents})^{length} = array 1 0").unwrap();
    }
    let program = Program { lattice, locations, arrays, body: Vec::new(), text: text + "main = " };
    let mut generator = Generator { tape, dialect, program, locals: 0 };
    let count = if dialect == Dialect::Laud { 4 } else { 2 };
    let body = vec![generator.with_locals(count, 3)];
    Program { body, ..generator.program }
}

impl Generator<'_, '_> {
    /// Returns where `text` starts.
    fn write(&mut self, text: impl AsRef<str>) -> usize {
        self.program.text += text.as_ref();
        self.program.text.len() - text.as_ref().len()
    }

    fn with_locals(&mut self, count: usize, depth: usize) -> Command {
        let at = self.write(format!("(var x{} = ", self.locals)) + 1;
        let value = self.expr(0);
        self.write(" in ");
        self.locals += 1;
        let body =
            if count > 1 { vec![self.with_locals(count - 1, depth)] } else { self.block(depth) };
        self.locals -= 1;
        self.write(")");
        Command { form: Form::Local(value, body), at }
    }

    fn block(&mut self, depth: usize) -> Vec<Command> {
        self.write("(");
        let command = |_| (self.command(depth), self.write("; ")).0;
        let count = 1 + depth / 2;
        let commands = (0..count + 1).map(command).collect();
        self.write("())");
        commands
    }

    fn command(&mut self, depth: usize) -> Command {
        let choices = if self.dialect == Dialect::Laud { 8 } else { 11 };
        let (form, at) = match (self.tape.below(choices), depth.checked_sub(1)) {
            (4..=6, Some(depth)) => {
                let (at, condition) = (self.write("if "), self.condition());
                let then = (self.write(" then "), self.block(depth)).1;
                let otherwise =
                    self.tape.one_in(2).then(|| (self.write(" else "), self.block(depth)).1);
                (Form::If(condition, then, otherwise.unwrap_or_default()), at)
            }
            (7, Some(depth)) => {
                let (at, condition) = (self.write("while "), self.condition());
                let body = (self.write(" do "), self.block(depth), self.write(" done")).1;
                (Form::While(condition, body), at)
            }
            (8, Some(depth)) => return self.with_locals(1, depth),
            (9, _) if self.tape.one_in(3) => {
                let array = self.tape.below(2);
                let index = (self.write(format!("a{array}.[")), self.expr(0)).1;
                let at = self.write("] := ") + 2;
                (Form::AssignCell(array, index, self.expr(1)), at)
            }
            (10, _) if self.tape.one_in(4) => {
                let array = self.tape.below(2);
                let at = self.write(format!("a{array} := array (")) + 3;
                (Form::Allocate(array, (self.expr(0), self.write(") 0")).0), at)
            }
            _ => {
                let (target, at) = (self.variable(8).0, self.write(" := ") + 1);
                (Form::Assign(target, self.expr(1)), at)
            }
        };
        Command { form, at }
    }

    fn condition(&mut self) -> Expr {
        (self.expr(1), self.write(" < 1")).0
    }

    /// It is a location once in so many times.
    fn variable(&mut self, rarity: usize) -> (Variable, usize) {
        if self.locals == 0 || self.tape.one_in(rarity) {
            let index = self.tape.below(3);
            return (Variable::Location(index), self.write(format!("g{index}")));
        }
        let index = self.tape.below(self.locals);
        (Variable::Local(index), self.write(format!("x{index}")))
    }

    fn expr(&mut self, depth: usize) -> Expr {
        match self.tape.below(if self.dialect == Dialect::Laud { 6 } else { 8 }) {
            0 | 1 => (self.write("1"), Expr::Literal).1,
            5 if depth > 0 => {
                Expr::Sum(self.expr(0).into(), (self.write(" + "), self.expr(0)).1.into())
            }
            6 if depth > 0 => {
                let array = self.tape.below(2);
                Expr::Cell(
                    array,
                    (self.write(format!("a{array}.[")), self.expr(0), self.write("]")).1.into(),
                )
            }
            7 if depth > 0 => {
                let array = self.tape.below(2);
                (self.write(format!("size a{array}")), Expr::Length(array)).1
            }
            _ => {
                let (variable, at) = self.variable(4);
                Expr::Read(variable, at)
            }
        }
    }
}
