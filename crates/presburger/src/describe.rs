//! Writes a set of integers as a short condition on `i`.

use std::ops::Range;

use crate::IntSet;
use crate::set::{Stretch, has};

impl IntSet {
    /// A set that has the same members in `range`, and is as simple as that allows.
    pub fn simplified_within(&self, range: Range<i128>) -> IntSet {
        let inside = self.stretches().filter(|(it, end)| {
            it.start < Some(range.end) && end.is_none_or(|it| it > range.start)
        });
        let mut inside = Vec::from_iter(
            inside.map(|(it, _)| Stretch { start: it.start.max(Some(range.start)), ..it.clone() }),
        );
        let Some(last) = inside.len().checked_sub(1).filter(|_| !range.is_empty()) else {
            return self.clone();
        };
        // A short last stretch is mostly what is left of the pattern before it.
        let rest = inside[last].start.unwrap_or(range.start)..range.end;
        if let [.., before, own] = &inside[..]
            && rest
                .take(before.pattern.len() + own.pattern.len())
                .all(|it| has(&before.pattern, it) == has(&own.pattern, it))
        {
            inside.pop();
        }
        let mut simple = IntSet(inside).simplified();
        simple.0[0].start = None;
        simple
    }

    /// In the syntax of sFun++.
    pub fn condition(&self) -> String {
        let stretches = self.stretches().filter_map(|(it, end)| stretch(it, end));
        let cases = Vec::from_iter(stretches);
        if cases.is_empty() { "False".to_owned() } else { cases.join(" || ") }
    }
}

fn stretch(Stretch { start, pattern }: &Stretch, end: Option<i128>) -> Option<String> {
    if let Some((start, end)) =
        start.zip(end).filter(|(start, end)| end - start <= 2 * pattern.len() as i128)
    {
        match Vec::from_iter((start..end).filter(|&it| has(pattern, it)).take(2))[..] {
            [] => return None,
            [only] => return Some(format!("i == {}", number(only))),
            _ => {}
        }
    }
    let mut conditions = Vec::from_iter(between("i", *start, end));
    let remainders = remainders(pattern);
    match &remainders[..] {
        [] => return None,
        _ if pattern.len() == 1 => {}
        [_, _, ..] if !conditions.is_empty() => {
            conditions.push(format!("({})", remainders.join(" || ")))
        }
        _ => conditions.push(remainders.join(" || ")),
    }
    Some(if conditions.is_empty() { "True".to_owned() } else { conditions.join(" && ") })
}

fn between(subject: &str, start: Option<i128>, end: Option<i128>) -> impl Iterator<Item = String> {
    [
        start.map(|it| format!("{subject} >= {}", number(it))),
        end.map(|it| format!("{subject} < {}", number(it))),
    ]
    .into_iter()
    .flatten()
}

/// A literal has 64 bits.
fn number(value: i128) -> String {
    const BASE: i128 = 1 << 32;
    match i64::try_from(value) {
        Ok(small) => small.to_string(),
        Err(_) => {
            format!("({} * {BASE} + {})", number(value.div_euclid(BASE)), value.rem_euclid(BASE))
        }
    }
}

/// One for each run of them.
fn remainders(pattern: &[bool]) -> Vec<String> {
    let (period, subject) = (pattern.len() as i128, format!("i % {}", pattern.len()));
    if let [missing] = Vec::from_iter((0..period).filter(|&it| !has(pattern, it)))[..]
        && period > 2
    {
        return vec![format!("{subject} != {missing}")];
    }
    let mut end = 0;
    let runs = pattern.chunk_by(|a, b| a == b).filter_map(|run| {
        let start = end;
        end += run.len() as i128;
        run[0].then(|| match run.len() {
            1 => format!("{subject} == {start}"),
            _ => Vec::from_iter(between(
                &subject,
                (start > 0).then_some(start),
                (end < period).then_some(end),
            ))
            .join(" && "),
        })
    });
    runs.collect()
}
