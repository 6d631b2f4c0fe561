//! Programs over split arrays, with claims. Each command that can be wrong has a line of its own, so
//! that taking out those that are leaves an accepted program.

use crate::lattices::{Bits, LATTICES, Lattice};
use crate::tape::Tape;

pub(crate) const LENGTH: i64 = 9;

type Condition = (&'static str, fn(i64) -> bool);

const CONDITIONS: [Condition; 7] = [
    ("i % 2 == 0", |i| i % 2 == 0),
    ("i % 3 == 2", |i| i.rem_euclid(3) == 2),
    ("i < 4", |i| i < 4),
    ("i == 1 || i > 6", |i| i == 1 || i > 6),
    ("(i / 2) % 2 == 1", |i| i.div_euclid(2) % 2 != 0),
    ("not (forall k. i != 4 * k + 1)", |i| i.rem_euclid(4) == 1),
    ("2 * i - 3 >= 7", |i| i >= 5),
];

pub(crate) struct Split {
    cases: Vec<(Condition, Bits)>,
    otherwise: Bits,
}

impl Split {
    fn new(tape: &mut Tape<'_>, lattice: Lattice) -> Split {
        let cases = (0..=tape.below(2))
            .map(|_| (tape.pick(&CONDITIONS), tape.pick(lattice.levels).1))
            .collect();
        Split { cases, otherwise: if tape.one_in(3) { tape.pick(lattice.levels).1 } else { 0 } }
    }

    pub(crate) fn level(&self, cell: i64) -> Bits {
        self.cases.iter().find(|it| it.0.1(cell)).map_or(self.otherwise, |it| it.1)
    }

    /// The same split in other words, if it `is_turned`.
    fn text(&self, lattice: Lattice, is_turned: bool) -> String {
        let chain = self.cases.iter().rev().fold(
            lattice.name(self.otherwise).to_owned(),
            |rest, &((condition, _), level)| match is_turned {
                true => format!("if not ({condition}) then ({rest}) else {}", lattice.name(level)),
                false => format!("if {condition} then {} else {rest}", lattice.name(level)),
            },
        );
        format!("Array Int^(i => {chain})")
    }
}

pub(crate) struct Program {
    pub(crate) lattice: Lattice,
    /// Those of the input `book`, and of `out`.
    pub(crate) splits: [Split; 2],
    pub(crate) lines: Vec<String>,
}

const VARIABLES: [&str; 2] = ["x", "y"];

pub(crate) fn program(tape: &mut Tape<'_>) -> Program {
    let lattice = tape.pick(&LATTICES);
    let splits = [(); 2].map(|()| Split::new(tape, lattice));
    let inputs = lattice.levels.iter().map(|it| format!("in{} :: Int^{}\n", it.1, it.0));
    let start = format!(
        "{}\n{}book :: {}\nout :: {}\nout = array {LENGTH} 0\nsame :: ({})^l -> ({})^l\nsame cells = cells\n\
         main = let own :: Array Int^(i => _) = array {LENGTH} 0 in var x = 0 in var y = 1 in var held = 0 in\n\
         let bump () = held := held + 1 in let alias = own in let seen () = y in",
        lattice.declaration,
        String::from_iter(inputs),
        splits[0].text(lattice, false),
        splits[1].text(lattice, false),
        splits[0].text(lattice, true),
        splits[0].text(lattice, false),
    );
    let mut writer = Writer {
        tape,
        lattice,
        names: VARIABLES.map(str::to_owned).to_vec(),
        lines: start.lines().map(str::to_owned).collect(),
    };
    (0..4).for_each(|_| writer.commands(2));
    writer.lines.push("()".to_owned());
    Program { lattice, splits, lines: writer.lines }
}

struct Writer<'a, 'b> {
    tape: &'a mut Tape<'b>,
    lattice: Lattice,
    names: Vec<String>,
    lines: Vec<String>,
}

impl Writer<'_, '_> {
    fn commands(&mut self, depth: usize) {
        (0..=self.tape.below(4)).for_each(|_| self.command(depth));
    }

    fn around(&mut self, opening: String, depth: usize, closing: &str) {
        self.lines.push(opening);
        self.commands(depth);
        self.lines.push(closing.to_owned());
    }

    fn command(&mut self, depth: usize) {
        let line = match (self.tape.below(20), depth.checked_sub(1)) {
            (11 | 12, Some(inner)) => {
                let (test, has_else) = (self.condition(1), self.tape.one_in(2));
                self.around(
                    format!("if {test} then ("),
                    inner,
                    if has_else { "())" } else { "());" },
                );
                if has_else {
                    self.around("else (".to_owned(), inner, "());");
                }
                return;
            }
            (13..=15, Some(inner)) => return self.counting(inner),
            (16, Some(inner)) => {
                let (value, name) = (self.index(), format!("c{depth}"));
                self.names.push(name.clone());
                self.around(
                    format!("(let {name} = {value} in let later () = ("),
                    inner,
                    "()) in x := x + 1; y := y + 2; later ());",
                );
                return drop(self.names.pop());
            }
            (17, Some(inner)) => {
                let subject = self.index();
                self.around(format!("(match {subject} with | 1 => ("), inner, "())");
                return self.around("| _ => (".to_owned(), inner, "()));");
            }
            (0..=2, _) => format!("print {}", self.cell()),
            (3..=6, _) => format!("{} := {}", self.cell(), self.value()),
            (7 | 8, _) => format!("{} := {}", self.tape.pick(&VARIABLES), self.index()),
            (9, _) => self
                .tape
                .pick(&["x := x + 2", "y := y + 3", "bump ()", "x := x - 1", "x := 2 * held + x"])
                .to_owned(),
            _ => format!("assert {}", self.condition(1)),
        };
        self.lines.push(line + ";");
    }

    /// It ends, as nothing else assigns its counter.
    fn counting(&mut self, depth: usize) {
        let (name, start) = (
            format!("n{depth}"),
            if self.tape.one_in(3) { self.index() } else { self.tape.below(3).to_string() },
        );
        let limit = self.tape.pick(&["6", "size book", "4", "in0 + 4"]);
        let (test, step) = match self.tape.below(7) {
            6 => (
                format!("{name} != {} && {name} < 9", self.tape.pick(&["4", "x", "in0"])),
                format!("{name} := {name} + {}", 1 + self.tape.below(2)),
            ),
            0..=2 => (
                format!("{name} < {limit}"),
                format!("{name} := {name} + {}", 1 + self.tape.below(3)),
            ),
            3 => (format!("{name} >= -2"), format!("{name} := {name} - 2")),
            4 => (
                format!("{name} < {limit} && {}", self.condition(0)),
                format!("{name} := 3 + {name}"),
            ),
            _ => (
                format!("{name} <= {limit}"),
                format!(
                    "if {} then {name} := {name} + 2 else {name} := {name} + 4",
                    self.condition(0)
                ),
            ),
        };
        self.names.extend([name.clone(), name.clone()]);
        self.lines.push(format!("(var {name} = {start} in while {test}"));
        if self.tape.one_in(3) {
            let claim = self.condition(1);
            self.lines.push(format!("invariant {claim}"));
        }
        self.around("do".to_owned(), depth, &format!("{step} done;"));
        self.command(0);
        self.lines.push("());".to_owned());
        self.names.truncate(self.names.len() - 2);
    }

    fn cell(&mut self) -> String {
        format!(
            "{}.[{}]",
            self.tape.pick(&["book", "own", "out", "book", "own", "alias", "(same book)"]),
            self.index()
        )
    }

    fn input(&mut self) -> String {
        format!("in{}", self.tape.pick(self.lattice.levels).1)
    }

    fn value(&mut self) -> String {
        match self.tape.below(5) {
            0 | 1 => self.input(),
            2 | 3 => self.cell(),
            _ => self.index(),
        }
    }

    fn index(&mut self) -> String {
        let (name, number) = (self.tape.pick(&self.names), self.tape.below(5) + 1);
        match self.tape.below(16) {
            0..=2 => (number * 2 - self.tape.below(3)).to_string(),
            3..=6 => name,
            7 | 8 => format!("({name} + {number})"),
            9 => format!("({number} * {name} - 1)"),
            10 => format!(
                "({name} {} {})",
                self.tape.pick(&["%", "/"]),
                self.tape.pick(&["2", "3", "(-2)", "0"])
            ),
            11 => format!("({} % {number})", self.input()),
            12 => format!(
                "(2 * {})",
                self.tape.pick(&[
                    "held",
                    "seen ()",
                    "(x * y % 3)",
                    "(book.[0] % 3)",
                    "own.[1] % 4"
                ])
            ),
            13 => format!("({name} + (x := x + 1; x))"),
            14 => format!("(if {} then {name} else {number})", self.condition(0)),
            _ => format!("({name} - {})", self.tape.pick(&self.names)),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.tape.below(6) {
            4 if depth > 0 => format!(
                "({} {} {})",
                self.condition(0),
                self.tape.pick(&["||", "&&", "=="]),
                self.condition(0)
            ),
            0 | 1 => format!(
                "({} % {} {} {})",
                self.tape.pick(&self.names),
                2 + self.tape.below(2),
                self.tape.pick(&["==", "!="]),
                self.tape.below(2)
            ),
            _ => format!(
                "({} {} {})",
                self.index(),
                self.tape.pick(&[">=", "<", "!=", "==", "<="]),
                self.tape.below(7)
            ),
        }
    }
}
