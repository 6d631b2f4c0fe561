//! Finds coverage problems: the values that patterns miss, and the arms that no value reaches.
//!
//! The search walks a decision tree without building it. Each arm is a *row* of tests. The values
//! are split by the next test of the first row, and each case keeps the rows that can still match.
//!
//! ```text
//! match items with
//! | [] => 0
//! | [x] => x     -- split `items`, then its tail: no row is left for `Cons _ (Cons _ _)`
//! ```
//!
//! The rows of a case are always in the order of the arms. So a first row with no test left is
//! reached, and a case with no row left is missed. The tree can be exponential, so each split
//! spends from the budget.
//!
//! A new kind of pattern needs a `Head`, and a case in `head`, `parts`, `arity` and `alternatives`.

mod example;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sfun_hir::{Arm, Control, DataId, Expr, Literal, Pattern, PatternId, Site, Statement};
use sfun_lattice::Budget;

use crate::Outcome;
use crate::environment::Environment;
use crate::result::errors::CoverageProblem;
use crate::result::typed::TypedBody;

/// If more cases than this are missing, a single `_` is suggested for them.
const MAX_MISSED: usize = 24;

/// What a test asks a value to be. A record is its type's one constructor.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Head {
    Literal(Literal),
    Pair,
    Nil,
    Cons,
    Data(DataId, usize),
}

/// A part of the value that is matched. The whole value is 0, and the parts of one constructor have
/// consecutive numbers.
type Place = usize;

/// A demand that the value at `place` matches `pattern`. For a list pattern, the first `taken`
/// items are already dealt with.
#[derive(Clone, Copy)]
struct Test {
    place: Place,
    pattern: PatternId,
    taken: usize,
}

/// An arm, with the tests that it has yet to pass.
#[derive(Clone)]
struct Row {
    arm: usize,
    /// A stack: the next test is the last. Patterns that match anything are left out.
    tests: Vec<Test>,
}

/// One outcome of a split, and the rows that can still match after it.
type Case = (Head, Vec<Row>);

/// What one split has settled: the value at `place` is a `head`, whose parts start at `first_part`.
struct Fact {
    place: Place,
    head: Head,
    /// The head is a number or a string that stands for all those that no arm names.
    is_any: bool,
    first_part: Place,
    /// The index of the previous fact on the path from the root of the tree.
    earlier: Option<usize>,
}

pub(super) struct Coverage<'a> {
    pub(super) env: Environment<'a>,
    /// Says which record each field of a pattern belongs to.
    pub(super) typed: &'a TypedBody,
    pub(super) budget: &'a mut Budget,
    pub(super) problems: &'a mut Vec<CoverageProblem>,
}

impl Coverage<'_> {
    /// Records the coverage problems of each `match`, parameter and `let` in the body.
    pub(super) fn check_body(&mut self) -> Outcome<()> {
        let body = self.env.body;
        // Most bodies bind only names, and have no `match`.
        let is_plain = |pattern: &Pattern| matches!(pattern, Pattern::Name(_) | Pattern::Wildcard);
        if body.patterns.values().all(is_plain)
            && !body.exprs.values().any(|expr| matches!(expr, Expr::Match { .. }))
        {
            return Ok(());
        }
        for (id, _) in body.exprs.iter() {
            match body.control(id) {
                Control::Match { subject: _, arms } => {
                    let patterns = arms.iter().map(|&Arm { pattern, body: _ }| pattern);
                    self.cover(id.into(), &Vec::from_iter(patterns))?;
                }
                Control::Closure { parameters, body: _, first_local: _ } => {
                    parameters
                        .iter()
                        .try_for_each(|&pattern| self.cover(pattern.into(), &[pattern]))?;
                }
                Control::Sequence { statements, result: _ } => {
                    for &statement in statements {
                        match statement {
                            Statement::Let { pattern, ty: _, value: _ } => {
                                self.cover(pattern.into(), &[pattern])?
                            }
                            Statement::Var { name: _, ty: _, value: _ } | Statement::Discard(_) => {
                            }
                        }
                    }
                }
                Control::Operation(_)
                | Control::Read(_)
                | Control::Write { local: _, target: _, value: _ }
                | Control::Branch { condition: _, then: _, otherwise: _ }
                | Control::ShortCircuit { operands: _, decisive: _ }
                | Control::Loop { condition: _, invariants: _, body: _ }
                | Control::Claim(_) => {}
            }
        }
        Ok(())
    }

    /// Checks the arms of one `match`, or a sole pattern.
    fn cover(&mut self, at: Site, patterns: &[PatternId]) -> Outcome<()> {
        let whole = |pattern| Test { place: 0, pattern, taken: 0 };
        if matches!(*patterns, [only] if self.head(whole(only)).is_none())
            || !patterns.iter().all(|&pattern| self.is_understood(pattern))
        {
            return Ok(());
        }
        let rows = patterns.iter().enumerate().map(|(arm, &pattern)| Row {
            arm,
            tests: Vec::from_iter(self.head(whole(pattern)).map(|_| whole(pattern))),
        });
        // The cases yet to explore, each with the latest fact that leads to it.
        let mut pending: Vec<(Vec<Row>, Option<usize>)> = vec![(rows.collect(), None)];
        let mut is_reached = vec![false; patterns.len()];
        let mut facts = Vec::new();
        let mut places = 1;
        let mut missed = Vec::new();
        while let Some((rows, earlier)) = pending.pop() {
            let Some(first) = rows.first() else {
                if missed.len() <= MAX_MISSED {
                    missed.push(earlier);
                }
                continue;
            };
            // Skip a case that can show neither a new missing value nor a newly reached arm.
            let misses_nothing_new =
                missed.len() > MAX_MISSED || rows.iter().any(|row| row.tests.is_empty());
            if misses_nothing_new && rows.iter().all(|row| is_reached[row.arm]) {
                continue;
            }
            let Some(&Test { place, .. }) = first.tests.last() else {
                is_reached[first.arm] = true;
                continue;
            };
            // The cases of one split never meet again, so their parts can share numbers.
            let first_part = places;
            let (cases, named) = self.split(rows, place, first_part)?;
            for (index, (head, rows)) in cases.into_iter().enumerate() {
                places = places.max(first_part + self.arity(&head));
                let is_any = index >= named
                    && matches!(head, Head::Literal(Literal::Int(_) | Literal::Text(_)));
                facts.push(Fact { place, head, is_any, first_part, earlier });
                pending.push((rows, Some(facts.len() - 1)));
            }
        }
        if let Some(&first) = missed.first() {
            let describe =
                |last, is_example| example::describe(self, patterns, &facts, last, is_example);
            let mut rest: Vec<String> = missed.iter().map(|&last| describe(last, false)).collect();
            // A pattern with `_` for the other numbers is found first, and as an arm it would hide
            // the patterns after it.
            if facts.iter().any(|fact| fact.is_any) {
                rest.reverse();
            }
            if rest.len() > MAX_MISSED || rest.iter().any(|pattern| pattern.contains('…')) {
                rest = vec!["_".to_owned()];
            }
            self.problems.push(CoverageProblem::Missing {
                at,
                example: describe(first, true),
                rest,
            });
        }
        let unreached = patterns.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
        self.problems.extend(unreached.map(|(&arm, _)| CoverageProblem::Unreachable { arm }));
        Ok(())
    }

    /// Splits `rows` by the head of the value at `place`. Returns the cases, and how many of them
    /// some row names. The unnamed heads come last; they all keep the same rows, so a few stand for
    /// all.
    fn split(
        &mut self,
        rows: Vec<Row>,
        place: Place,
        first_part: Place,
    ) -> Outcome<(Vec<Case>, usize)> {
        let mut cases: Vec<Case> = Vec::new();
        let mut known: FxHashMap<Head, usize> = FxHashMap::default();
        // The rows that do not test `place`. They belong to every case, also to later ones.
        let mut indifferent: Vec<Row> = Vec::new();
        let size = |rows: &[Row]| rows.iter().map(|row| 4 + row.tests.len()).sum::<usize>();
        self.budget.spend(size(&rows))?;
        for mut row in rows {
            let position = row.tests.iter().rposition(|test| test.place == place);
            let test = position.map(|index| row.tests.remove(index));
            let Some((test, head)) = test.and_then(|test| Some((test, self.head(test)?))) else {
                self.budget.spend(cases.len() * size(std::slice::from_ref(&row)))?;
                cases.iter_mut().for_each(|(_, rows)| rows.push(row.clone()));
                // A row without tests matches every value, so no row after it is reached.
                let takes_all = row.tests.is_empty();
                indifferent.push(row);
                if takes_all { break } else { continue }
            };
            let parts = self.parts(test, first_part).into_iter().rev();
            row.tests.extend(parts.filter(|&part| self.head(part).is_some()));
            match known.entry(head) {
                Entry::Occupied(case) => cases[*case.get()].1.push(row),
                Entry::Vacant(case) => {
                    self.budget.spend(size(&indifferent))?;
                    cases.push((
                        case.key().clone(),
                        indifferent.iter().cloned().chain([row]).collect(),
                    ));
                    case.insert(cases.len() - 1);
                }
            }
        }
        let is_endless = matches!(cases[0].0, Head::Literal(Literal::Int(_) | Literal::Text(_)));
        let is_covered = indifferent.last().is_some_and(|row| row.tests.is_empty());
        let others = self.alternatives(&cases[0].0).filter(|head| !known.contains_key(head));
        let others: Vec<Head> =
            others.take(if is_endless || is_covered { 1 } else { MAX_MISSED + 1 }).collect();
        self.budget.spend(others.len() * size(&indifferent))?;
        cases.extend(others.into_iter().rev().map(|head| (head, indifferent.clone())));
        Ok((cases, known.len()))
    }

    /// Every head that a value of the same type as `head` can have, the simplest first. Empty for
    /// `()` and pairs, which have no other.
    fn alternatives(&self, head: &Head) -> Box<dyn Iterator<Item = Head>> {
        match *head {
            Head::Literal(Literal::Bool(_)) => {
                Box::new([false, true].into_iter().map(|value| Head::Literal(Literal::Bool(value))))
            }
            Head::Literal(Literal::Int(_)) => {
                Box::new((0..).map(|value| Head::Literal(Literal::Int(value))))
            }
            Head::Literal(Literal::Text(_)) => {
                let texts = std::iter::once(String::new())
                    .chain((0..).map(|number: u64| number.to_string()));
                Box::new(texts.map(|text| Head::Literal(Literal::Text(text.into()))))
            }
            Head::Literal(Literal::Unit) | Head::Pair => Box::new(std::iter::empty()),
            Head::Nil | Head::Cons => Box::new([Head::Nil, Head::Cons].into_iter()),
            Head::Data(data, _) => Box::new(
                (0..self.env.data(data).fields.len()).map(move |index| Head::Data(data, index)),
            ),
        }
    }

    fn arity(&self, head: &Head) -> usize {
        match *head {
            Head::Literal(_) | Head::Nil => 0,
            Head::Pair | Head::Cons => 2,
            Head::Data(data, constructor) => self.env.data(data).fields[constructor].len(),
        }
    }

    /// The head that `test` asks for, or `None` if its pattern matches anything.
    fn head(&self, test: Test) -> Option<Head> {
        Some(match &self.env.body.patterns[test.pattern] {
            Pattern::Missing(_) | Pattern::Wildcard | Pattern::Name(_) => return None,
            Pattern::Literal(literal) => Head::Literal(literal.clone()),
            Pattern::Pair(..) => Head::Pair,
            Pattern::List(items) if items.len() == test.taken => Head::Nil,
            Pattern::List(_) | Pattern::Cons(_) => Head::Cons,
            Pattern::Constructor { constructor, .. } => {
                Head::Data(constructor.data, constructor.index as usize)
            }
            Pattern::Record { fields, .. } => Head::Data(self.typed.field(fields.first()?.0)?.0, 0),
        })
    }

    /// The tests that remain once the head of `test` has matched. Their places start at `first`.
    fn parts(&self, test: Test, first: Place) -> Vec<Test> {
        let part = |index: usize, pattern| Test { place: first + index, pattern, taken: 0 };
        let mut parts = Vec::new();
        match &self.env.body.patterns[test.pattern] {
            Pattern::List(items) => {
                let rest = Test { place: first + 1, taken: test.taken + 1, ..test };
                parts.extend(
                    items.get(test.taken).into_iter().flat_map(|&item| [part(0, item), rest]),
                );
            }
            Pattern::Record { fields, .. } => {
                parts.extend(fields.iter().filter_map(|&(field, pattern)| {
                    Some(part(self.typed.field(field)?.1, pattern))
                }));
            }
            other => other.for_each_part(|pattern| parts.push(part(parts.len(), pattern))),
        }
        parts
    }

    /// Whether no error, here or in the declaration of a type, hides a part of the pattern.
    fn is_understood(&self, id: PatternId) -> bool {
        let pattern = &self.env.body.patterns[id];
        let mut is_understood = match pattern {
            Pattern::Missing(_) => false,
            Pattern::Constructor { constructor, .. } => !self.env.data(constructor.data).is_broken,
            Pattern::Record { fields, .. } => {
                fields.iter().all(|&(field, _)| self.typed.field(field).is_some())
            }
            _ => true,
        };
        pattern.for_each_part(|part| is_understood = is_understood && self.is_understood(part));
        is_understood
    }
}
