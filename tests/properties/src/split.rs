//! The splits of generated arrays, with the level of each cell worked out without sfun's code.

use crate::lattices::{Bits, Lattice};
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

#[derive(Clone)]
pub(crate) struct Split {
    lattice: Lattice,
    cases: Vec<(Condition, Bits)>,
    otherwise: Bits,
}

impl Split {
    pub(crate) fn new(tape: &mut Tape<'_>, lattice: Lattice) -> Split {
        let cases = (0..=tape.below(2))
            .map(|_| (tape.pick(&CONDITIONS), tape.pick(&lattice.levels[1..]).1))
            .collect();
        let otherwise = if tape.one_in(4) { tape.pick(lattice.levels).1 } else { 0 };
        Split { lattice, cases, otherwise }
    }

    pub(crate) fn level(&self, cell: i64) -> Bits {
        self.cases.iter().find(|it| it.0.1(cell)).map_or(self.otherwise, |it| it.1)
    }

    /// The type of the array, as an atom. If it `is_turned`, the same split in other words.
    pub(crate) fn text(&self, is_turned: bool) -> String {
        let name = |level| self.lattice.name(level);
        let chain = self.cases.iter().rev().fold(
            name(self.otherwise).to_owned(),
            |rest, &((condition, _), level)| match is_turned {
                true => format!("if not ({condition}) then ({rest}) else {}", name(level)),
                false => format!("if {condition} then {} else {rest}", name(level)),
            },
        );
        format!("(Array Int^(i => {chain}))")
    }
}
