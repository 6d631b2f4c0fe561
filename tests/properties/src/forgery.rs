//! Changes a certificate so that it stays well formed, and mostly claims that less is secret.

use serde_json::Value;

use crate::lattices::Lattice;
use crate::tape::Tape;

pub(crate) fn forge(json: &str, lattice: Lattice, tape: &mut Tape<'_>) -> String {
    let mut certificate: Value = serde_json::from_str(json).unwrap();
    let declarations = certificate["declarations"].as_array_mut().unwrap();
    let (count, bottom) = (declarations.len(), lattice.levels[0].0);
    let word = match tape.one_in(2) {
        true => format!("l{}", tape.below(12)),
        false => tape.pick(&lattice.levels[1..]).0.to_owned(),
    };
    let other = if tape.one_in(4) { tape.pick(lattice.levels).0 } else { bottom };
    let (kind, rarity) = (tape.below(8), tape.pick(&[1, 1, 2, 6]));
    // The program's own declarations are the last ones.
    let first = count.saturating_sub(1 + tape.below(6));
    let chosen = if tape.one_in(2) { first..first + 1 } else { first..count };
    let mut change = |key: &str, value: &mut Value| match (kind, key, value) {
        (0..=3, _, Value::String(text)) if key != "name" && tape.one_in(rarity) => {
            *text = replaced(text, &word, other)
        }
        (4, "atMost" | "leftOut" | "mutable" | "lacks", Value::Array(items))
            if tape.one_in(rarity) =>
        {
            drop(items.pop())
        }
        (5, _, Value::Bool(truth)) if tape.one_in(rarity) => *truth = !*truth,
        (6, "variables" | "instance" | "instances" | "lets", Value::Object(entries)) => {
            entries.retain(|_, _| !tape.one_in(rarity))
        }
        (4, "splits", Value::Array(splits)) => splits
            .iter_mut()
            .filter_map(Value::as_array_mut)
            .for_each(|parts| if tape.one_in(2) { parts.reverse() } else { parts[0] = "0".into() }),
        (5, "ranges", Value::Array(ranges)) => {
            ranges.iter_mut().for_each(|it| *it = [tape.pick(lattice.levels).0; 2].into())
        }
        (7, "derivation", Value::Number(number)) => *number = tape.below(3).into(),
        (6, "methods", Value::Array(all)) => {
            all.iter_mut().filter_map(Value::as_array_mut).filter(|it| it.len() > 1).for_each(
                |it| {
                    it[0] = Value::Object(
                        it[1]
                            .as_object()
                            .unwrap()
                            .clone()
                            .into_iter()
                            .filter(|it| it.0 != "lacks")
                            .collect(),
                    )
                },
            )
        }
        (7, "effect", Value::String(text)) if tape.one_in(rarity) => {
            lattice.name(lattice.top()).clone_into(text)
        }
        _ => {}
    };
    declarations[chosen].iter_mut().for_each(|it| visit("", it, &mut change));
    certificate.to_string()
}

fn visit(key: &str, value: &mut Value, change: &mut impl FnMut(&str, &mut Value)) {
    change(key, value);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|it| visit("", it, change)),
        Value::Object(entries) => entries.iter_mut().for_each(|(key, it)| visit(key, it, change)),
        _ => {}
    }
}

/// Whole words only.
fn replaced(text: &str, old: &str, new: &str) -> String {
    let pieces = text.split_inclusive([' ', '^', '|']);
    pieces
        .map(|piece| {
            if piece.trim_end_matches([' ', '|']) == old {
                piece.replacen(old, new, 1)
            } else {
                piece.to_owned()
            }
        })
        .collect()
}
