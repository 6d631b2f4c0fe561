//! Draws a program over the whole language, as a [`Draft`] that has yet to be mended.
//!
//! It has an input at each level, and for each observer a location `out…` that stands for a screen.
//! `main` makes state, works on it, and then tries to show all that it can reach.

use super::state::lambda;
use super::{Bound, Declassify, Generator};
use crate::draft::{Draft, droppable};
use crate::lattices::LATTICES;
use crate::program::{Atom, Declaration, Expr, Input, Program};
use crate::split::Split;
use crate::tape::{Tape, long};
use crate::types::Type;

pub(super) const PERMISSIONS: [&str; 2] = ["p0", "p1"];

/// The program is needed only for its lattice and the types of its inputs.
pub(crate) fn program(seed: u64) -> (Program, Draft) {
    let bytes = long(seed);
    let mut tape = Tape(bytes.iter());
    let (lattice, is_quiet) = (tape.pick(&LATTICES), tape.one_in(2));
    let plain = Generator::new(&mut tape, lattice, Declassify::Never);
    let mut generator = Generator { is_quiet, has_state: true, is_whole: true, ..plain };
    let mut declarations = generator.surroundings();
    for _ in 0..2 + generator.tape.below(4) {
        declarations.push(match generator.tape.below(7) {
            0 | 1 => generator.classes(),
            2..=4 => {
                let (name, value) = generator.helper(1);
                Declaration::Value(name, value)
            }
            _ if generator.tape.one_in(3) => generator.declaration(),
            _ => generator.location(),
        });
    }
    declarations.push(Declaration::Written(generator.main()));
    let program = Program { lattice, types: generator.types, declarations };
    let draft = Draft::new(program.to_string());
    (program, draft)
}

impl Generator<'_, '_> {
    /// The permissions, inputs and screens.
    fn surroundings(&mut self) -> Vec<Declaration> {
        (0..self.tape.below(3)).for_each(|_| self.declare_type());
        let mut all =
            Vec::from(PERMISSIONS.map(|it| Declaration::Written(format!("permission {it}"))));
        for &level @ (name, bits) in self.lattice.levels {
            all.push(Declaration::Input(format!("in{bits}"), Input::Int(level)));
            all.push(Declaration::Written(format!("var out{bits} :: String^{name} = \"\"")));
        }
        all.extend((0..self.tape.below(3)).map(|_| self.input()).collect::<Vec<_>>());
        for index in 0..self.tape.below(3) {
            let (split, name) = (Split::new(self.tape, self.lattice), self.name("input"));
            self.splits.push(split.clone());
            self.bind_annotated(&name, &Type::Split(index));
            all.push(Declaration::Input(name, Input::Split(split, self.lattice.levels[0])));
        }
        all
    }

    /// Each statement has a line, so that shrinking can take it out.
    fn main(&mut self) -> String {
        let mut lines = vec!["main =".to_owned()];
        for _ in 0..4 + self.tape.below(8) {
            lines.push(match self.tape.below(5) {
                0 | 1 => self.local(1),
                _ => format!("{};", Atom(&self.command(2))),
            });
        }
        // Twice, since using a function or an object may be what stores a secret in it.
        for bound in [self.scope.clone(), self.scope.clone()].concat() {
            let observation = self.observe(&bound);
            lines.push(format!("{};", self.droppable(observation, &Type::Unit)));
        }
        lines.push("()".to_owned());
        lines.join("\n  ")
    }

    /// `let … in` or `var … in`. Its name is then in scope.
    pub(super) fn local(&mut self, depth: usize) -> String {
        let choice = self.tape.below(10);
        if choice == 9 {
            let (name, value) = self.helper(depth.saturating_sub(1));
            return format!("let {name} = {value} in");
        }
        let ty = match choice {
            0..=2 => Type::Int,
            3 | 4 if !self.classes.is_empty() => Type::Object(self.tape.below(self.classes.len())),
            5 => Type::Array(Type::Int.into()),
            6 => Type::function(&Type::Int, &Type::Int),
            _ => self.ty(2, false),
        };
        let value = match ty {
            Type::Function(..) if choice == 6 && self.tape.one_in(2) => self.latch(&Type::Int),
            _ if self.tape.one_in(2) => self.construct(&ty, 0),
            _ => self.expr(&ty, depth),
        };
        let (is_variable, name) = (ty == Type::Int || self.tape.one_in(3), self.name("v"));
        let written = self.tape.one_in(4).then(|| self.written_type(&ty)).flatten();
        match (is_variable, &written) {
            (true, _) => self.bind_variable(&name, &ty),
            (false, Some(_)) => self.bind_annotated(&name, &ty),
            (false, None) => self.bind(&name, &ty),
        }
        let annotation = written.map(|ty| format!(" :: {ty}")).unwrap_or_default();
        format!("{} {name}{annotation} = {value} in", if is_variable { "var" } else { "let" })
    }

    /// Some locals and commands, and then a value.
    pub(super) fn body(&mut self, ty: &Type, depth: usize) -> Expr {
        let (outer, mut text) = (self.scope.len(), String::new());
        for _ in 0..=self.tape.below(3) {
            text += &match self.tape.one_in(4) {
                true => self.local(0) + " ",
                false => format!("{}; ", Atom(&self.command(depth))),
            };
        }
        let value = self.expr(ty, depth);
        self.scope.truncate(outer);
        Expr::Written(format!("({text}{value})"))
    }

    /// A function that nothing but its body constrains, and so is polymorphic in its levels, in the
    /// effects of the functions that it is given, and perhaps in a type.
    fn helper(&mut self, depth: usize) -> (String, Expr) {
        let (name, outer) = (self.name("f"), self.scope.len());
        let variable = Type::Variable { id: self.names, is_data: !self.tape.one_in(3) };
        let quantified = Vec::from_iter(self.tape.one_in(3).then_some(variable));
        let mut parameters = Vec::new();
        for index in 0..=self.tape.below(2) + quantified.len() {
            let ty = match self.tape.below(6) {
                _ if index < quantified.len() => quantified[index].clone(),
                0 => Type::function(&self.ty(0, false), &self.ty(0, false)),
                1 | 2 => Type::list(&self.ty(0, true)),
                _ => self.ty(1, false),
            };
            let parameter = self.name("x");
            self.bind(&parameter, &ty);
            parameters.push((parameter, ty));
        }
        let result = self.ty(1, false);
        let body = self.body(&result, depth);
        self.scope.truncate(outer);
        let (value, ty) = parameters.iter().rfold((body, result), |(body, result), (name, ty)| {
            (lambda(name, body), Type::function(ty, &result))
        });
        self.scope.push(Bound { usage: Expr::name(&name), quantified, ty });
        (name, value)
    }

    pub(super) fn droppable(&mut self, value: Expr, ty: &Type) -> Expr {
        // With a tape that has run out, each choice is the simplest.
        let tape = std::mem::replace(&mut self.tape.0, [].iter());
        let (is_whole, scope) = (std::mem::take(&mut self.is_whole), self.scope.clone());
        self.scope.retain(|bound| {
            matches!((&bound.ty, &bound.usage), (Type::Variable { .. }, Expr::Name(_)))
        });
        let instead = self.construct(ty, 0);
        (self.tape.0, self.is_whole, self.scope) = (tape, is_whole, scope);
        Expr::Written(droppable(Atom(&value), Atom(&instead)))
    }

    pub(super) fn bind_annotated(&mut self, name: &str, ty: &Type) {
        self.bind(name, ty);
        self.annotated.push(name.to_owned());
    }

    /// `value`, such that the checker knows its class or its split at once.
    pub(super) fn with_known_type(&mut self, value: Expr, ty: &Type) -> Expr {
        if matches!(&value, Expr::Name(name) if self.annotated.contains(name)) {
            return value;
        }
        let (name, written) = match *ty {
            Type::Split(split) => (self.name("r"), self.splits[split].text(self.tape.one_in(4))),
            _ => (self.name("r"), self.plain_type(ty)),
        };
        match self.tape.one_in(4) {
            true => {
                Expr::Written(format!("((fn ({name} :: {written}) => {name}) {})", Atom(&value)))
            }
            false => Expr::Written(format!("(let {name} :: {written} = {value} in {name})")),
        }
    }
}
