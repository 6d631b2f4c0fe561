//! The sets of integers that a formula with one symbol can describe.
//!
//! Such a set is finitely many *stretches*, each with a pattern of members that repeats:
//!
//! ```text
//! i >= 4 && i % 2 == 1        below 4: [no]        from 4: [no, yes]
//! ```
//!
//! A pattern is indexed by the number's remainder, and not by its distance from the stretch's
//! start. So cutting a stretch in two leaves its pattern as it is, and two sets combine stretch by
//! stretch.
//!
//! Invariant: the stretches are sorted and cover all integers, and no pattern is empty.

use std::ops::Range;

use sfun_levels::{Budget, Exhausted};

use crate::formula::{Bounds, Connective, Formula, Node};
use crate::numbers::{Outcome, fitting, lcm};

/// A longer pattern counts as running out of steps.
const MAX_PERIOD: i128 = 1 << 16;
/// So many entries of a pattern cost one step of the budget.
const CELLS_PER_STEP: usize = 16;

/// A set of integers. `==` compares representations, so it can tell two equal sets apart.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct IntSet(pub(crate) Vec<Stretch>);

/// A range of integers, which ends just before the next stretch starts.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    /// `None` for the first stretch, which has no least number.
    pub(crate) start: Option<i128>,
    /// For each remainder modulo its length, whether the numbers with that remainder are members.
    pub(crate) pattern: Vec<bool>,
}

/// Whether `pattern` makes `number` a member.
pub(crate) fn has(pattern: &[bool], number: i128) -> bool {
    let remainder = match i64::try_from(number) {
        // Dividing 128 bits is slow.
        Ok(short) => short.rem_euclid(pattern.len() as i64) as usize,
        Err(_) => number.rem_euclid(pattern.len() as i128) as usize,
    };
    pattern[remainder]
}

/// `period` consecutive numbers from `start..end`, or all of them if there are fewer. They show all
/// that a pattern of that period does in the range.
fn sample(start: Option<i128>, end: Option<i128>, period: usize) -> Range<i128> {
    let period = period as i128;
    let start = start.unwrap_or(end.unwrap_or(0) - period);
    start..end.unwrap_or(i128::MAX).min(start + period)
}

/// The period after which both patterns repeat. Charges the budget for one pass over it.
fn common_period(a: &[bool], b: &[bool], budget: &mut Budget) -> Outcome<usize> {
    let period = lcm(a.len() as i128, b.len() as i128)?;
    if period > MAX_PERIOD {
        return Err(Exhausted);
    }
    budget.spend(1 + period as usize / CELLS_PER_STEP)?;
    Ok(period as usize)
}

impl IntSet {
    pub fn everything() -> IntSet {
        IntSet(vec![Stretch { start: None, pattern: vec![true] }])
    }

    pub fn nothing() -> IntSet {
        IntSet(vec![Stretch { start: None, pattern: vec![false] }])
    }

    /// The values of the symbol for which `formula` holds. The formula must have at most one
    /// symbol.
    pub fn of(formula: &Formula, budget: &mut Budget) -> Outcome<IntSet> {
        match &*formula.node {
            // The term has one symbol and is normalised, so it is the symbol itself.
            &Node::Within(_, Bounds { low, high }) => {
                let mut stretches = vec![Stretch { start: None, pattern: vec![low.is_none()] }];
                if low.is_some() {
                    stretches.push(Stretch { start: low, pattern: vec![true] });
                }
                if let Some(high) = high {
                    stretches.push(Stretch { start: Some(high + 1), pattern: vec![false] });
                }
                Ok(IntSet(stretches))
            }
            &Node::Divides { modulus: modulus @ ..=MAX_PERIOD, ref term, holds } => {
                budget.spend(1 + modulus as usize / CELLS_PER_STEP)?;
                let [modulus, factor, constant] =
                    [modulus, term.first_coefficient(), term.constant].map(|number| number as u64);
                let is_member =
                    |remainder| ((factor * remainder + constant) % modulus == 0) == holds;
                let pattern = (0..modulus).map(is_member).collect();
                Ok(IntSet(vec![Stretch { start: None, pattern }]))
            }
            Node::Divides { .. } => Err(Exhausted),
            Node::Joined(Connective::And, parts) => {
                parts.iter().try_fold(IntSet::everything(), |set, part| {
                    set.intersection(&IntSet::of(part, budget)?, budget)
                })
            }
            Node::Joined(Connective::Or, parts) => {
                parts.iter().try_fold(IntSet::nothing(), |set, part| {
                    set.union(&IntSet::of(part, budget)?, budget)
                })
            }
        }
    }

    /// Each stretch with its exclusive end, which is `None` for the last.
    pub(crate) fn stretches(&self) -> impl DoubleEndedIterator<Item = (&Stretch, Option<i128>)> {
        self.0.iter().enumerate().map(|(index, stretch)| (stretch, self.end_of(index)))
    }

    fn end_of(&self, index: usize) -> Option<i128> {
        self.0.get(index + 1)?.start
    }

    /// The index of the stretch that holds `number`. `None` stands for minus infinity.
    fn index_at(&self, number: Option<i128>) -> usize {
        self.0.partition_point(|stretch| stretch.start <= number) - 1
    }

    pub fn contains(&self, number: i128) -> bool {
        has(&self.0[self.index_at(Some(number))].pattern, number)
    }

    /// The least member that is not negative, or else the greatest.
    pub fn example(&self) -> Option<i128> {
        let upwards = self.stretches().flat_map(|(Stretch { start, pattern }, end)| {
            sample((*start).max(Some(0)), end, pattern.len()).filter(|&number| has(pattern, number))
        });
        let downwards = self.stretches().rev().flat_map(|(Stretch { start, pattern }, end)| {
            let end = end.unwrap_or(0).min(0);
            let start = (*start).max(Some(end - pattern.len() as i128));
            sample(start, Some(end), pattern.len()).rev().filter(|&number| has(pattern, number))
        });
        upwards.chain(downwards).next()
    }

    pub fn is_empty(&self) -> bool {
        self.example().is_none()
    }

    /// Whether the sets have a common member. Only those stretches of the larger set are visited
    /// that overlap members of the smaller, so one cell is cheap to test against a long split.
    pub fn meets(&self, other: &IntSet, budget: &mut Budget) -> Outcome<bool> {
        let (small, large) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        for (a, end) in small.stretches().filter(|(stretch, _)| stretch.pattern != [false]) {
            let first = large.index_at(a.start);
            for (index, b) in (first..).zip(&large.0[first..]) {
                if end.is_some() && b.start >= end {
                    break;
                }
                let overlap_end = [end, large.end_of(index)].into_iter().flatten().min();
                let period = common_period(&a.pattern, &b.pattern, budget)?;
                let mut overlap = sample(a.start.max(b.start), overlap_end, period);
                if overlap.any(|number| has(&a.pattern, number) && has(&b.pattern, number)) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub fn intersection(&self, other: &IntSet, budget: &mut Budget) -> Outcome<IntSet> {
        self.combined(other, |a, b| a && b, budget)
    }

    pub fn union(&self, other: &IntSet, budget: &mut Budget) -> Outcome<IntSet> {
        self.combined(other, |a, b| a || b, budget)
    }

    pub fn without(&self, other: &IntSet, budget: &mut Budget) -> Outcome<IntSet> {
        self.combined(other, |a, b| a && !b, budget)
    }

    /// The set of the numbers that `keeps` accepts, given whether `self` and `other` hold them.
    fn combined(
        &self,
        other: &IntSet,
        keeps: impl Fn(bool, bool) -> bool,
        budget: &mut Budget,
    ) -> Outcome<IntSet> {
        let mut starts = Vec::from_iter(self.0.iter().chain(&other.0).map(|stretch| stretch.start));
        starts.sort();
        starts.dedup();
        let stretch = |start| {
            let [a, b] = [self, other].map(|set| &set.0[set.index_at(start)].pattern);
            let both = a.iter().cycle().zip(b.iter().cycle()).take(common_period(a, b, budget)?);
            Ok(Stretch { start, pattern: both.map(|(&a, &b)| keeps(a, b)).collect() })
        };
        Ok(IntSet(starts.into_iter().map(stretch).collect::<Outcome<_>>()?).simplified())
    }

    /// The same set with the shortest patterns. Two neighbours become one stretch if the pattern of
    /// either fits both.
    pub(crate) fn simplified(&self) -> IntSet {
        let mut kept: Vec<Stretch> = Vec::new();
        for (Stretch { start, pattern }, end) in self.stretches() {
            let pattern = shortest_pattern(pattern, sample(*start, end, pattern.len()));
            // Two patterns that agree for the sum of their lengths agree for ever (Fine and Wilf).
            let agree = |other: &[bool], start, end| {
                sample(start, end, pattern.len() + other.len())
                    .all(|number| has(&pattern, number) == has(other, number))
            };
            match kept.last_mut() {
                Some(last) if agree(&last.pattern, *start, end) => {}
                Some(last) if agree(&last.pattern, last.start, *start) => last.pattern = pattern,
                _ => kept.push(Stretch { start: *start, pattern }),
            }
        }
        IntSet(kept)
    }

    /// The set as text, such as `0 4:01` for the odd numbers from 4 on. Each stretch is its start,
    /// if it has one, and a digit for each remainder.
    pub fn encoded(&self) -> String {
        let encode = |Stretch { start, pattern }: &Stretch| {
            let mut word = start.map(|start| format!("{start}:")).unwrap_or_default();
            word.extend(pattern.iter().map(|&is_member| if is_member { '1' } else { '0' }));
            word
        };
        Vec::from_iter(self.0.iter().map(encode)).join(" ")
    }

    /// The inverse of [`IntSet::encoded`]. The text may come from a certificate, so it is checked.
    pub fn decoded(text: &str) -> Option<IntSet> {
        let decode = |word: &str| {
            let (start, digits) = match word.split_once(':') {
                Some((start, digits)) => (Some(fitting(start.parse().ok()).ok()?), digits),
                None => (None, word),
            };
            let is_member = |digit: char| Some(digit.to_digit(2)? == 1);
            let pattern: Vec<bool> = digits.chars().map(is_member).collect::<Option<_>>()?;
            (1..=MAX_PERIOD)
                .contains(&(pattern.len() as i128))
                .then_some(Stretch { start, pattern })
        };
        let stretches: Vec<Stretch> = text.split(' ').map(decode).collect::<Option<_>>()?;
        (stretches[0].start.is_none() && stretches.is_sorted_by(|a, b| a.start < b.start))
            .then_some(IntSet(stretches))
    }
}

/// A pattern for a stretch whose sample is `numbers`: one entry if those are all alike, and else
/// the shortest prefix that `pattern` repeats.
fn shortest_pattern(pattern: &[bool], numbers: Range<i128>) -> Vec<bool> {
    let has_first = has(pattern, numbers.start);
    if numbers.into_iter().all(|number| has(pattern, number) == has_first) {
        return vec![has_first];
    }
    let length = pattern.len();
    let is_period = |&period: &usize| {
        length.is_multiple_of(period) && pattern[period..] == pattern[..length - period]
    };
    pattern[..(1..length).find(is_period).unwrap_or(length)].to_vec()
}
