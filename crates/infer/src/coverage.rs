//! Finds the cases that patterns miss, and the arms that no value reaches.
//!
//! The values are split by the first test of the first arm that is left, again and again. An arm
//! that is first and has no test left is reached. A set of values with no arm left is missed.

mod example;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sfun_hir::{DataId, Expr, Literal, Pattern, PatternId, Site, Statement};

use crate::inference::{Inference, Outcome};

/// More missing cases than this are left to a `_`.
const MAX_MISSED: usize = 24;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Gap {
    /// The `match` or the sole pattern `at` does not cover `example`.
    Missing {
        at: Site,
        example: String,
        /// Patterns that cover all that is left, in order.
        rest: Vec<String>,
    },
    Unreachable {
        arm: PatternId,
    },
}

/// What a test asks a value to be. A record is its type's one constructor.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Head {
    Literal(Literal),
    Pair,
    Nil,
    Cons,
    Data(DataId, usize),
}

/// A part of the value that is matched. The whole is 0, and the parts of one are consecutive.
type Place = usize;

/// A pattern, less the items that have been `taken` from its front if it is a list.
#[derive(Clone, Copy)]
struct Test {
    place: Place,
    pattern: PatternId,
    taken: usize,
}

#[derive(Clone)]
struct Row {
    arm: usize,
    /// The next is last.
    tests: Vec<Test>,
}

type Case = (Head, Vec<Row>);

/// That `place` is a `head`, whose parts start at `first_part`.
struct Fact {
    place: Place,
    head: Head,
    /// The head is a number or a string that stands for all which no arm names.
    is_any: bool,
    first_part: Place,
    earlier: Option<usize>,
}

impl Inference<'_> {
    pub(crate) fn find_gaps(&mut self) -> Outcome<()> {
        let body = self.body;
        for (id, expr) in body.exprs.iter() {
            match expr {
                Expr::Match { arms, .. } => {
                    self.cover(id.into(), &Vec::from_iter(arms.iter().map(|arm| arm.pattern)))?;
                }
                Expr::Lambda { parameters, .. } => {
                    parameters.iter().try_for_each(|&it| self.cover(it.into(), &[it]))?;
                }
                Expr::Block { statements, .. } => {
                    for statement in statements {
                        if let &Statement::Let { pattern, .. } = statement {
                            self.cover(pattern.into(), &[pattern])?;
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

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
        let mut pending: Vec<(Vec<Row>, Option<usize>)> = vec![(rows.collect(), None)];
        let mut is_reached = vec![false; patterns.len()];
        let (mut facts, mut places, mut missed) = (Vec::new(), 1, Vec::new());
        while let Some((rows, earlier)) = pending.pop() {
            let Some(first) = rows.first() else {
                missed.extend((missed.len() <= MAX_MISSED).then_some(earlier));
                continue;
            };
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
            let mut rest: Vec<String> = missed.iter().map(|&it| describe(it, false)).collect();
            // One with a `_` for the other numbers is found first, and would hide those after it.
            if facts.iter().any(|fact| fact.is_any) {
                rest.reverse();
            }
            if rest.len() > MAX_MISSED || rest.iter().any(|it| it.contains('…')) {
                rest = vec!["_".to_owned()];
            }
            self.found.gaps.push(Gap::Missing { at, example: describe(first, true), rest });
        }
        let unreached = patterns.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
        self.found.gaps.extend(unreached.map(|(&arm, _)| Gap::Unreachable { arm }));
        Ok(())
    }

    /// The rows that are left for each thing that `place` can be. Those that no row names come
    /// last, after so many others. They behave alike, so a few stand for all.
    fn split(
        &mut self,
        rows: Vec<Row>,
        place: Place,
        first_part: Place,
    ) -> Outcome<(Vec<Case>, usize)> {
        let mut cases: Vec<Case> = Vec::new();
        let mut known: FxHashMap<Head, usize> = FxHashMap::default();
        let mut indifferent: Vec<Row> = Vec::new();
        let size = |rows: &[Row]| rows.iter().map(|row| 4 + row.tests.len()).sum::<usize>();
        self.budget.spend(size(&rows))?;
        for mut row in rows {
            let found = row.tests.iter().rposition(|test| test.place == place);
            let test = found.map(|index| row.tests.remove(index));
            let Some((test, head)) = test.and_then(|test| Some((test, self.head(test)?))) else {
                self.budget.spend(cases.len() * size(std::slice::from_ref(&row)))?;
                cases.iter_mut().for_each(|case| case.1.push(row.clone()));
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

    /// All that a value of the same type as `head` can be, the simplest first.
    fn alternatives(&self, head: &Head) -> Box<dyn Iterator<Item = Head>> {
        match *head {
            Head::Literal(Literal::Bool(_)) => {
                Box::new([false, true].into_iter().map(|it| Head::Literal(Literal::Bool(it))))
            }
            Head::Literal(Literal::Int(_)) => {
                Box::new((0..).map(|it| Head::Literal(Literal::Int(it))))
            }
            Head::Literal(Literal::Text(_)) => {
                let texts =
                    std::iter::once(String::new()).chain((0..).map(|it: u64| it.to_string()));
                Box::new(texts.map(|text| Head::Literal(Literal::Text(text.into()))))
            }
            Head::Literal(Literal::Unit) | Head::Pair => Box::new(std::iter::empty()),
            Head::Nil | Head::Cons => Box::new([Head::Nil, Head::Cons].into_iter()),
            Head::Data(data, _) => {
                Box::new((0..self.data(data).fields.len()).map(move |it| Head::Data(data, it)))
            }
        }
    }

    fn arity(&self, head: &Head) -> usize {
        match *head {
            Head::Literal(_) | Head::Nil => 0,
            Head::Pair | Head::Cons => 2,
            Head::Data(data, constructor) => self.data(data).fields[constructor].len(),
        }
    }

    /// `None` if it matches anything.
    fn head(&self, test: Test) -> Option<Head> {
        Some(match &self.body.patterns[test.pattern] {
            Pattern::Missing(_) | Pattern::Wildcard | Pattern::Name(_) => return None,
            Pattern::Literal(literal) => Head::Literal(literal.clone()),
            Pattern::Pair(..) => Head::Pair,
            Pattern::List(items) if items.len() == test.taken => Head::Nil,
            Pattern::List(_) | Pattern::Cons(_) => Head::Cons,
            Pattern::Constructor { constructor, .. } => {
                Head::Data(constructor.data, constructor.index as usize)
            }
            Pattern::Record { fields, .. } => Head::Data(self.found.field(fields.first()?.0)?.0, 0),
        })
    }

    fn parts(&self, test: Test, first: Place) -> Vec<Test> {
        let part = |index: usize, pattern| Test { place: first + index, pattern, taken: 0 };
        let mut parts = Vec::new();
        match &self.body.patterns[test.pattern] {
            Pattern::List(items) => {
                let rest = Test { place: first + 1, taken: test.taken + 1, ..test };
                parts.extend(items.get(test.taken).into_iter().flat_map(|&it| [part(0, it), rest]));
            }
            Pattern::Record { fields, .. } => {
                parts.extend(
                    fields.iter().filter_map(|it| Some(part(self.found.field(it.0)?.1, it.1))),
                );
            }
            other => other.for_each_part(|pattern| parts.push(part(parts.len(), pattern))),
        }
        parts
    }

    /// Whether no error, here or in the declaration of a type, hides a part of the pattern.
    fn is_understood(&self, id: PatternId) -> bool {
        let pattern = &self.body.patterns[id];
        let mut is_understood = match pattern {
            Pattern::Missing(_) => false,
            Pattern::Constructor { constructor, .. } => !self.data(constructor.data).is_broken,
            Pattern::Record { fields, .. } => {
                fields.iter().all(|it| self.found.field(it.0).is_some())
            }
            _ => true,
        };
        pattern.for_each_part(|part| is_understood = is_understood && self.is_understood(part));
        is_understood
    }
}
