//! The typing rules of Hristova et al., Fig. 2, as a search for a derivation.

use super::{Command, Expr, Form, Program, Variable};
use crate::lattices::{Bits, is_below};

pub(crate) fn is_typable(program: &Program) -> bool {
    // By the subtyping rules, a command that has any type has the lowest.
    Judge { program, locals: Vec::new() }.all_have_type(&program.body, 0)
}

struct Judge<'a> {
    program: &'a Program,
    locals: Vec<Bits>,
}

impl Judge<'_> {
    fn levels(&self) -> impl Iterator<Item = Bits> + use<> {
        self.program.lattice.levels.iter().map(|level| level.1)
    }

    /// (ID) and (LOC)
    fn declared(&self, variable: Variable) -> Bits {
        match variable {
            Variable::Local(index) => self.locals[index],
            Variable::Location(index) => self.program.locations[index],
        }
    }

    /// (LITERAL), (R-VAL), (ARITH), (ARRACCESS) and (ARRLEN), each followed by (SUBTYPE)
    fn has_type(&self, expr: &Expr, level: Bits) -> bool {
        match expr {
            Expr::Literal => true,
            Expr::Read(variable, _) => is_below(self.declared(*variable), level),
            Expr::Sum(left, right) => self.has_type(left, level) && self.has_type(right, level),
            Expr::Cell(array, index) => {
                is_below(self.program.arrays[*array].0, level) && self.has_type(index, level)
            }
            Expr::Length(array) => is_below(self.program.arrays[*array].1, level),
        }
    }

    /// (SEQUENCE)
    fn all_have_type(&mut self, commands: &[Command], level: Bits) -> bool {
        commands.iter().all(|command| self.is_command_of(&command.form, level))
    }

    /// Whether some rule gives it a type `own cmd`, which (CMD) can lower to `level cmd`.
    fn is_command_of(&mut self, form: &Form, level: Bits) -> bool {
        let mut candidates = self.levels().filter(|&own| is_below(level, own));
        let arrays = &self.program.arrays;
        match form {
            Form::Assign(target, value) => {
                candidates.any(|own| own == self.declared(*target) && self.has_type(value, own))
            }
            Form::Allocate(array, length) => {
                candidates.any(|own| own == arrays[*array].1 && self.has_type(length, own))
            }
            Form::AssignCell(array, index, value) => candidates.any(|own| {
                own == arrays[*array].0 && self.has_type(index, own) && self.has_type(value, own)
            }),
            Form::If(guard, then, otherwise) => candidates.any(|own| {
                self.has_type(guard, own)
                    && self.all_have_type(then, own)
                    && self.all_have_type(otherwise, own)
            }),
            Form::While(guard, body) => {
                candidates.any(|own| self.has_type(guard, own) && self.all_have_type(body, own))
            }
            Form::Local(value, body) => self.levels().any(|own| {
                let fits = self.has_type(value, own);
                self.locals.push(own);
                (fits && self.all_have_type(body, level), self.locals.pop()).0
            }),
        }
    }
}
