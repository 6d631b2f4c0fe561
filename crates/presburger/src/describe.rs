//! Writes a set of integers as a short condition on `i`, for types and messages.
//!
//! Each stretch that has members gives its bounds and its remainders. The set with 0 and the odd
//! numbers from 5 on is written
//!
//! ```text
//! i == 0 || i >= 5 && i % 2 == 1
//! ```
//!
//! Invariant: the text is valid as the condition of a split, and describes the same set.

use std::ops::Range;

use crate::set::{IntSet, Stretch, has};

impl IntSet {
    /// A simpler set that has the same members in `range`. For an array of 10 cells,
    /// `i >= 0 && i < 10 && i % 2 == 0` can be shown as `i % 2 == 0`.
    pub fn simplified_within(&self, range: Range<i128>) -> IntSet {
        let overlapping = self.stretches().filter(|(stretch, end)| {
            stretch.start < Some(range.end) && end.is_none_or(|end| end > range.start)
        });
        let mut inside = Vec::from_iter(overlapping.map(|(stretch, _)| Stretch {
            start: stretch.start.max(Some(range.start)),
            pattern: stretch.pattern.clone(),
        }));
        if inside.is_empty() || range.is_empty() {
            return self.clone();
        }
        // The even cells below 10 end with a stretch of non-members from 9 on. Within the range,
        // the pattern before that stretch fits it too.
        if let [.., previous, last] = &inside[..]
            && (last.start.unwrap_or(range.start)..range.end)
                .take(previous.pattern.len() + last.pattern.len())
                .all(|number| has(&previous.pattern, number) == has(&last.pattern, number))
        {
            inside.pop();
        }
        let mut simple = IntSet(inside).simplified();
        simple.0[0].start = None;
        simple
    }

    /// The condition on `i` that holds for just the members, in the syntax of sFun++.
    pub fn condition(&self) -> String {
        let cases = self.stretches().filter_map(|(stretch, end)| describe_stretch(stretch, end));
        let cases = Vec::from_iter(cases);
        if cases.is_empty() { "False".to_owned() } else { cases.join(" || ") }
    }
}

/// The condition for the members of one stretch, or `None` if it has none.
fn describe_stretch(Stretch { start, pattern }: &Stretch, end: Option<i128>) -> Option<String> {
    // Only a short stretch can have a single member, which reads best as an equation.
    if let Some((start, end)) = start.zip(end)
        && end - start <= 2 * pattern.len() as i128
    {
        match Vec::from_iter((start..end).filter(|&number| has(pattern, number)).take(2))[..] {
            [] => return None,
            [only] => return Some(format!("i == {}", literal(only))),
            _ => {}
        }
    }
    let mut conditions = between("i", *start, end);
    let remainders = remainders(pattern);
    match &remainders[..] {
        [] => return None,
        // Every number of the stretch is a member.
        _ if pattern.len() == 1 => {}
        // `&&` binds more tightly than `||`.
        [_, _, ..] if !conditions.is_empty() => {
            conditions.push(format!("({})", remainders.join(" || ")))
        }
        _ => conditions.push(remainders.join(" || ")),
    }
    Some(if conditions.is_empty() { "True".to_owned() } else { conditions.join(" && ") })
}

/// The comparisons that put `subject` in `start..end`.
fn between(subject: &str, start: Option<i128>, end: Option<i128>) -> Vec<String> {
    let lower = start.map(|start| format!("{subject} >= {}", literal(start)));
    let upper = end.map(|end| format!("{subject} < {}", literal(end)));
    lower.into_iter().chain(upper).collect()
}

/// An expression for `value`. A literal has only 64 bits, so a larger number is written as a sum.
fn literal(value: i128) -> String {
    const BASE: i128 = 1 << 32;
    match i64::try_from(value) {
        Ok(small) => small.to_string(),
        Err(_) => {
            format!("({} * {BASE} + {})", literal(value.div_euclid(BASE)), value.rem_euclid(BASE))
        }
    }
}

/// Alternatives that describe `pattern`: one for each run of remainders that are members, or a
/// single `!=` if just one remainder is missing.
fn remainders(pattern: &[bool]) -> Vec<String> {
    let period = pattern.len() as i128;
    let subject = format!("i % {period}");
    if let [missing] = Vec::from_iter((0..period).filter(|&remainder| !has(pattern, remainder)))[..]
        && period > 2
    {
        return vec![format!("{subject} != {missing}")];
    }
    let mut alternatives = Vec::new();
    let mut start = 0;
    for run in pattern.chunk_by(|a, b| a == b) {
        let end = start + run.len() as i128;
        match run {
            [true] => alternatives.push(format!("{subject} == {start}")),
            [true, ..] => {
                // Every remainder lies in `0..period`, so those bounds go without saying.
                let bounds =
                    between(&subject, (start > 0).then_some(start), (end < period).then_some(end));
                alternatives.push(bounds.join(" && "));
            }
            _ => {}
        }
        start = end;
    }
    alternatives
}
