//! The one generator: it draws well-typed, higher-order, polymorphic programs.
//!
//! An expression is drawn for a plain type, and each form draws its parts in the same way. So any
//! construct can stand inside any other. [`whole::program`] uses all of the language. The other
//! entry points leave out what a reference checker, or a check that goes line by line, cannot read.

mod classes;
mod crossings;
mod data;
mod expressions;
mod meetings;
mod observations;
mod patterns;
mod splits;
mod state;
pub(crate) mod whole;

use self::classes::Class;
use crate::data::{DataType, Pattern};
use crate::lattices::{LATTICES, Lattice};
use crate::program::{Declaration, Expr, Input, Level, Program};
use crate::split::Split;
use crate::tape::Tape;
use crate::types::Type;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declassify {
    Never,
    Sometimes,
}

#[derive(Clone)]
struct Bound {
    /// The name, or for a recursive function its one call that is sure to end.
    usage: Expr,
    quantified: Vec<Type>,
    ty: Type,
}

struct Generator<'a, 'b> {
    tape: &'a mut Tape<'b>,
    lattice: Lattice,
    declassify: Declassify,
    is_quiet: bool,
    has_state: bool,
    /// Classes, permissions, splits and claims are drawn too, and parts are marked as droppable.
    is_whole: bool,
    classes: Vec<Class>,
    splits: Vec<Split>,
    /// The names whose class or split the checker knows without inferring anything.
    annotated: Vec<String>,
    /// The names in scope that can be assigned to.
    variables: Vec<String>,
    types: Vec<DataType>,
    scope: Vec<Bound>,
    names: usize,
}

/// Half of them have state.
pub(crate) fn program(tape: &mut Tape<'_>, declassify: Declassify) -> Program {
    let has_state = tape.one_in(2);
    program_with(tape, declassify, has_state)
}

/// A program that leaks in many places hides a rule that is missing in one. So in half of them
/// only `main` sees the inputs, and in half little is printed or protected on the way.
pub(crate) fn program_with(
    tape: &mut Tape<'_>,
    declassify: Declassify,
    has_state: bool,
) -> Program {
    let lattice = tape.pick(&LATTICES);
    let (are_inputs_last, is_quiet) = (tape.one_in(2), tape.one_in(2));
    let mut generator =
        Generator { is_quiet, has_state, ..Generator::new(tape, lattice, declassify) };
    (0..generator.tape.below(4)).for_each(|_| generator.declare_type());
    let mut declarations: Vec<_> =
        (0..=generator.tape.below(3)).map(|_| generator.input()).collect();
    let inputs = generator.scope.split_off(if are_inputs_last { 0 } else { declarations.len() });
    for _ in 0..generator.tape.below(5) {
        declarations.push(generator.declaration());
    }
    generator.scope.splice(0..0, inputs);
    let main = match has_state {
        true => generator.script(),
        false => Expr::name("print").to(generator.observation()),
    };
    declarations.push(Declaration::Value("main".to_owned(), main));
    Program { lattice, types: generator.types, declarations }
}

/// A program whose `main` lets two values meet and prints something that comes of that.
pub(crate) fn program_with_meetings(tape: &mut Tape<'_>, has_state: bool) -> Program {
    let lattice = tape.pick(&LATTICES);
    let plain = Generator::new(tape, lattice, Declassify::Sometimes);
    let mut generator = Generator { is_quiet: true, has_state, ..plain };
    (0..generator.tape.below(3)).for_each(|_| generator.declare_type());
    let mut declarations = Vec::from_iter((0..generator.tape.below(2)).map(|_| generator.input()));
    declarations
        .extend(Vec::from_iter((0..generator.tape.below(2)).map(|_| generator.declaration())));
    let shown = generator.ty(1, true);
    let main = Expr::name("print").to(generator.meeting(&shown, 1));
    declarations.push(Declaration::Value("main".to_owned(), main));
    Program { lattice, types: generator.types, declarations }
}

/// A program of one function, whose type has a type variable at places of any variance.
pub(crate) fn polymorphic_helper(tape: &mut Tape<'_>) -> Program {
    let lattice = tape.pick(&LATTICES);
    let plain = Generator::new(tape, lattice, Declassify::Never);
    let mut generator = Generator { is_quiet: true, has_state: true, ..plain };
    (0..generator.tape.below(3)).for_each(|_| generator.declare_type());
    let variable = Type::Variable { id: 0, is_data: generator.tape.one_in(2) };
    let around = |generator: &mut Generator<'_, '_>| match generator.tape.below(5) {
        0 => Type::list(&variable),
        1 => Type::function(&variable, &variable),
        2 if let Some(data) = generator.some_type(false) => data.applied_to(variable.clone()),
        _ => Type::Array(variable.clone().into()),
    };
    let parameter = around(&mut generator);
    let result = if generator.tape.one_in(2) { parameter.clone() } else { around(&mut generator) };
    generator.bind("start", &variable);
    generator.bind("given", &parameter);
    let body = state::lambda("start", state::lambda("given", generator.expr(&result, 1)));
    let declarations = vec![Declaration::Value("helper".to_owned(), body)];
    Program { lattice, types: generator.types, declarations }
}

impl<'a, 'b> Generator<'a, 'b> {
    fn new(tape: &'a mut Tape<'b>, lattice: Lattice, declassify: Declassify) -> Self {
        Generator {
            tape,
            lattice,
            declassify,
            is_quiet: false,
            has_state: false,
            is_whole: false,
            classes: Vec::new(),
            splits: Vec::new(),
            annotated: Vec::new(),
            variables: Vec::new(),
            types: Vec::new(),
            scope: Vec::new(),
            names: 0,
        }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn bind(&mut self, name: &str, ty: &Type) {
        self.scope.push(Bound { usage: Expr::name(name), quantified: Vec::new(), ty: ty.clone() });
    }

    fn level(&mut self) -> Level {
        self.tape.pick(self.lattice.levels)
    }

    /// Whether to put in a `print` or a `protect`, where one could stand.
    fn wants_sink(&mut self) -> bool {
        !self.is_quiet || self.tape.one_in(8)
    }

    /// Data that comes of the last name in scope, if any does.
    fn observation(&mut self) -> Expr {
        let last = self.scope.last().filter(|last| last.quantified.is_empty());
        let mut ty = last.map_or(Type::Int, |last| last.ty.clone());
        while let Type::Function(_, result) = ty {
            ty = *result;
        }
        let ty = if ty.is_data() && !self.tape.one_in(4) { ty } else { self.ty(1, true) };
        self.using_a_name(&ty, 3)
    }

    fn input(&mut self) -> Declaration {
        let (name, (input, ty)) = (self.name("input"), self.input_type(1));
        self.bind(&name, &ty);
        Declaration::Input(name, input)
    }

    fn input_type(&mut self, depth: usize) -> (Input, Type) {
        let choice = self.tape.below(if depth == 0 { 3 } else { 8 });
        // A container is mostly public, as that is what tests the levels inside it.
        let level =
            if choice > 2 && !self.tape.one_in(2) { self.lattice.levels[0] } else { self.level() };
        match choice {
            0 | 1 => (Input::Int(level), Type::Int),
            2 => (Input::Bool(level), Type::Bool),
            3 if self.has_state && self.tape.one_in(2) => {
                let item = self.input_type(0);
                (Input::Array(item.0.into(), level), Type::Array(item.1.into()))
            }
            3 => {
                let item = self.input_type(depth - 1);
                (Input::List(item.0.into(), level), Type::list(&item.1))
            }
            5.. if let Some(data) = self.some_type(true).filter(|it| !it.holds_array) => {
                let (argument, given) =
                    (self.input_type(depth - 1), data.has_level.then(|| self.level()));
                (Input::Data(data.id, argument.0.into(), given, level), data.applied_to(argument.1))
            }
            _ => {
                let (a, b) = (self.input_type(depth - 1), self.input_type(depth - 1));
                (Input::Pair(a.0.into(), b.0.into(), level), Type::pair(&a.1, &b.1))
            }
        }
    }

    fn declaration(&mut self) -> Declaration {
        if self.has_state && self.tape.one_in(4) {
            return self.location();
        }
        if self.tape.one_in(8) {
            let result = self.ty(1, false);
            let names = [self.name("f"), self.name("f")];
            let functions = [0, 1].map(|own| {
                let (parameter, body) = self.recursion(&names[1 - own], &Type::Int, &result, 2);
                (names[own].clone(), parameter, body)
            });
            names.iter().for_each(|name| self.bind(name, &Type::function(&Type::Int, &result)));
            return Declaration::Group(functions.into());
        }
        let (name, value) = self.binding(3);
        Declaration::Value(name, value)
    }

    /// A definition, which is then in scope.
    fn binding(&mut self, depth: usize) -> (String, Expr) {
        let name = self.name("v");
        let (ty, quantified) = match self.tape.below(4) {
            0 => (self.ty(2, false), Vec::new()),
            1 => (Type::function(&self.ty(2, false), &self.ty(1, false)), Vec::new()),
            _ => {
                let variable = Type::Variable { id: self.names, is_data: self.tape.one_in(2) };
                // With a value of it in scope, the rest of the type may mention the variable.
                self.bind("", &variable);
                let rest = self.ty(2, false);
                self.scope.pop();
                (Type::function(&variable, &rest), vec![variable])
            }
        };
        let value =
            if quantified.is_empty() { self.expr(&ty, depth) } else { self.construct(&ty, depth) };
        self.scope.push(Bound { usage: Expr::name(&name), quantified, ty });
        (name, value)
    }

    /// A type that some expression has here.
    fn ty(&mut self, depth: usize, is_data: bool) -> Type {
        match if self.is_whole { self.tape.below(14) } else { 0 } {
            11 if !self.splits.is_empty() => {
                return Type::Split(self.tape.below(self.splits.len()));
            }
            12 | 13 if !is_data && !self.classes.is_empty() => {
                return Type::Object(self.tape.below(self.classes.len()));
            }
            _ => {}
        }
        let known = self
            .scope
            .iter()
            .filter(|it| it.quantified.is_empty() && (!is_data || it.ty.is_data()));
        let known: Vec<Type> = known.map(|it| it.ty.clone()).collect();
        match self.tape.below(if depth == 0 { 6 } else { 14 }) {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 => self.tape.pick(&[Type::Unit, Type::Text]),
            4 | 5 if known.is_empty() => Type::Int,
            4 => known[known.len() - 1].clone(),
            5 => self.tape.pick(&known),
            6 | 10 if self.has_state && self.tape.one_in(2) => {
                Type::Array(self.ty(depth - 1, is_data).into())
            }
            9 if self.has_state && !is_data => {
                let stored = self.ty(0, true);
                Type::function(&stored, &stored)
            }
            6 => Type::list(&self.ty(depth - 1, is_data)),
            7 => Type::pair(&self.ty(depth - 1, is_data), &self.ty(depth - 1, is_data)),
            11.. if let Some(data) = self.some_type(is_data) => {
                data.applied_to(self.ty(depth - 1, is_data))
            }
            _ if is_data => Type::Int,
            _ => Type::function(&self.ty(depth - 1, false), &self.ty(depth - 1, false)),
        }
    }

    /// The parameter and body of a function that calls `callee` only on something smaller.
    fn recursion(
        &mut self,
        callee: &str,
        over: &Type,
        result: &Type,
        depth: usize,
    ) -> (Pattern, Expr) {
        let name = self.name("n");
        let parameter = || Expr::name(&name);
        let (is_done, smaller) = match over {
            Type::Int => (
                parameter()
                    .with("<=", Expr::Int(0))
                    .with("||", parameter().with(">", Expr::Int(3))),
                parameter().with("-", Expr::Int(1)),
            ),
            _ => (Expr::name("null").to(parameter()), Expr::name("tl").to(parameter())),
        };
        let outer = self.scope.len();
        self.bind(&name, over);
        let base = self.expr(result, depth.saturating_sub(1));
        self.scope.push(Bound {
            usage: Expr::name(callee).to(smaller),
            quantified: Vec::new(),
            ty: result.clone(),
        });
        let step = self.expr(result, depth);
        self.scope.truncate(outer);
        (Pattern::Name(name), Expr::If(is_done.into(), base.into(), Some(step.into())))
    }
}
