//! The sets of integers that a formula can describe: finitely many stretches, each with a pattern
//! that repeats.

use sfun_levels::{Budget, Exhausted};

use crate::formula::{Bounds, Connective, Node};
use crate::{Formula, Outcome, fitting, lcm};

const MAX_PERIOD: i128 = 1 << 16;
const CELLS_PER_STEP: usize = 16;

/// Equal sets may differ in form.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct IntSet(pub(crate) Vec<Stretch>);

/// It ends where the next starts.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    /// `None` for the first.
    pub(crate) start: Option<i128>,
    /// For each remainder, whether its numbers are members.
    pub(crate) pattern: Vec<bool>,
}

pub(crate) fn has(pattern: &[bool], number: i128) -> bool {
    // Dividing 128 bits is slow.
    let short = i64::try_from(number).map(|it| it.rem_euclid(pattern.len() as i64) as usize);
    pattern[short.unwrap_or_else(|_| number.rem_euclid(pattern.len() as i128) as usize)]
}

/// Enough of the numbers from `start` up to `end` to see all that repeats after `period`.
fn sample(start: Option<i128>, end: Option<i128>, period: usize) -> std::ops::Range<i128> {
    let period = period as i128;
    let start = start.unwrap_or(end.unwrap_or(0) - period);
    start..end.unwrap_or(i128::MAX).min(start + period)
}

/// Pays for going through it once.
fn common_period(a: &[bool], b: &[bool], budget: &mut Budget) -> Outcome<usize> {
    let period = Some(lcm(a.len() as i128, b.len() as i128)?)
        .filter(|&it| it <= MAX_PERIOD)
        .ok_or(Exhausted)? as usize;
    budget.spend(1 + period / CELLS_PER_STEP)?;
    Ok(period)
}

impl IntSet {
    pub fn everything() -> IntSet {
        IntSet(vec![Stretch { start: None, pattern: vec![true] }])
    }

    pub fn nothing() -> IntSet {
        IntSet(vec![Stretch { start: None, pattern: vec![false] }])
    }

    /// The values for which a formula holds that has at most one symbol.
    pub fn of(formula: &Formula, budget: &mut Budget) -> Outcome<IntSet> {
        match &*formula.0 {
            Node::Within(_, Bounds { low, high }) => {
                let first = Stretch { start: None, pattern: vec![low.is_none()] };
                let later = [(*low, true), (high.map(|it| it + 1), false)]
                    .into_iter()
                    .filter(|it| it.0.is_some());
                Ok(IntSet(
                    [first]
                        .into_iter()
                        .chain(later.map(|(start, is_in)| Stretch { start, pattern: vec![is_in] }))
                        .collect(),
                ))
            }
            &Node::Divides { modulus: modulus @ ..=MAX_PERIOD, ref term, holds } => {
                budget.spend(1 + modulus as usize / CELLS_PER_STEP)?;
                let [modulus, factor, constant] =
                    [modulus, term.parts[0].1, term.constant].map(|it| it as u64);
                let pattern =
                    (0..modulus).map(|it| ((factor * it + constant) % modulus == 0) == holds);
                Ok(IntSet(vec![Stretch { start: None, pattern: pattern.collect() }]))
            }
            Node::Divides { .. } => Err(Exhausted),
            Node::Joined(connective, parts) => {
                let is_and = *connective == Connective::And;
                let neutral = if is_and { IntSet::everything() } else { IntSet::nothing() };
                parts.iter().try_fold(neutral, |all, part| {
                    all.combined(
                        &IntSet::of(part, budget)?,
                        |a, b| if is_and { a && b } else { a || b },
                        budget,
                    )
                })
            }
        }
    }

    /// Each with its end.
    pub(crate) fn stretches(&self) -> impl DoubleEndedIterator<Item = (&Stretch, Option<i128>)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, it)| (it, self.0.get(index + 1).and_then(|it| it.start)))
    }

    pub fn contains(&self, number: i128) -> bool {
        has(&self.0[self.0.partition_point(|it| it.start <= Some(number)) - 1].pattern, number)
    }

    /// The least member that is not negative, or else the greatest.
    pub fn example(&self) -> Option<i128> {
        let upwards = self.stretches().flat_map(|(it, end)| {
            sample(it.start.max(Some(0)), end, it.pattern.len()).filter(|&n| has(&it.pattern, n))
        });
        let downwards = self.stretches().rev().flat_map(|(it, end)| {
            let end = end.unwrap_or(0).min(0);
            sample(it.start.max(Some(end - it.pattern.len() as i128)), Some(end), it.pattern.len())
                .rev()
                .filter(|&n| has(&it.pattern, n))
        });
        upwards.chain(downwards).next()
    }

    pub fn is_empty(&self) -> bool {
        self.example().is_none()
    }

    /// It costs what the simpler of the two touches of the other.
    pub fn meets(&self, other: &IntSet, budget: &mut Budget) -> Outcome<bool> {
        let (small, large) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        for (own, end) in small.stretches().filter(|it| it.0.pattern != [false]) {
            let first = large.0.partition_point(|it| it.start <= own.start) - 1;
            for (index, its) in
                (first..).zip(&large.0[first..]).take_while(|it| end.is_none() || it.1.start < end)
            {
                let end = [end, large.0.get(index + 1).and_then(|it| it.start)]
                    .into_iter()
                    .flatten()
                    .min();
                let mut both = sample(
                    own.start.max(its.start),
                    end,
                    common_period(&own.pattern, &its.pattern, budget)?,
                );
                if both.any(|it| has(&own.pattern, it) && has(&its.pattern, it)) {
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

    fn combined(
        &self,
        other: &IntSet,
        keeps: impl Fn(bool, bool) -> bool,
        budget: &mut Budget,
    ) -> Outcome<IntSet> {
        let mut starts = Vec::from_iter(self.0.iter().chain(&other.0).map(|it| it.start));
        starts.sort();
        starts.dedup();
        let stretch = |start| {
            let [a, b] = [self, other]
                .map(|set| &set.0[set.0.partition_point(|it| it.start <= start) - 1].pattern);
            let both = a.iter().cycle().zip(b.iter().cycle()).take(common_period(a, b, budget)?);
            Ok(Stretch { start, pattern: both.map(|(&a, &b)| keeps(a, b)).collect() })
        };
        Ok(IntSet(starts.into_iter().map(stretch).collect::<Outcome<_>>()?).simplified())
    }

    /// With the shortest patterns, and one stretch for two where the pattern of either fits both.
    pub(crate) fn simplified(&self) -> IntSet {
        let mut kept: Vec<Stretch> = Vec::new();
        for (Stretch { start, pattern }, end) in self.stretches() {
            let seen = sample(*start, end, pattern.len());
            let repeats = |period: usize| {
                pattern.len() % period == 0
                    && pattern[period..] == pattern[..pattern.len() - period]
            };
            let pattern = match seen.clone().all(|it| has(pattern, it) == has(pattern, seen.start))
            {
                true => vec![has(pattern, seen.start)],
                false => pattern[..(1..).find(|&it| repeats(it)).unwrap_or(pattern.len())].to_vec(),
            };
            let agree = |other: &[bool], start, end| {
                sample(start, end, pattern.len() + other.len())
                    .all(|it| has(&pattern, it) == has(other, it))
            };
            match kept.last_mut() {
                Some(last) if agree(&last.pattern, *start, end) => {}
                Some(last) if agree(&last.pattern, last.start, *start) => last.pattern = pattern,
                _ => kept.push(Stretch { start: *start, pattern }),
            }
        }
        IntSet(kept)
    }

    /// As `0 4:01`: each stretch but the first has its start, and each a digit for each remainder.
    pub fn encoded(&self) -> String {
        let stretch = |Stretch { start, pattern }: &Stretch| {
            start.map(|it| format!("{it}:")).unwrap_or_default()
                + &String::from_iter(pattern.iter().map(|&it| if it { '1' } else { '0' }))
        };
        Vec::from_iter(self.0.iter().map(stretch)).join(" ")
    }

    pub fn decoded(text: &str) -> Option<IntSet> {
        let stretch = |word: &str| {
            let (start, digits) = match word.split_once(':') {
                Some((start, digits)) => (Some(fitting(start.parse().ok()).ok()?), digits),
                None => (None, word),
            };
            let pattern: Vec<bool> =
                digits.chars().map(|it| it.to_digit(2).map(|it| it == 1)).collect::<Option<_>>()?;
            (1..=MAX_PERIOD)
                .contains(&(pattern.len() as i128))
                .then_some(Stretch { start, pattern })
        };
        let all: Vec<Stretch> = text.split(' ').map(stretch).collect::<Option<_>>()?;
        (all[0].start.is_none() && all.is_sorted_by(|a, b| a.start < b.start))
            .then_some(IntSet(all))
    }
}
