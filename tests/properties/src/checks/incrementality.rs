//! After any series of edits, what is remembered equals what is worked out afresh.

use sfun_ide::{Analyzer, SourceFile, TextSize};
use sfun_syntax::{Parse, likely_pieces, parse};

use super::text::{about_a_point, about_all, damage};
use crate::generator::{Declassify, program};
use crate::harness::{ensure, holds};
use crate::tape::Tape;

fn answers(analyzer: &Analyzer, file: SourceFile, cursor: usize) -> String {
    let cursor = TextSize::new(analyzer.text(file).floor_char_boundary(cursor) as u32);
    format!(
        "{:#?}",
        (
            analyzer.hover(file, cursor),
            analyzer.diagnostics(file),
            analyzer.signatures(file, &|_| None),
            about_all(analyzer, file),
            about_a_point(analyzer, file, cursor),
        )
    )
}

/// Mostly edits that leave a program, as those are what reuses most.
fn edit(text: &mut String, original: &str, tape: &mut Tape<'_>) {
    let mut lines: Vec<&str> = text.split('\n').collect();
    let (a, b) = (tape.below(lines.len()), tape.below(lines.len()));
    match tape.below(8) {
        0 => lines.insert(a, "-- a comment"),
        1 => lines.swap(a, b),
        2 => lines.insert(a, lines[b]),
        3 => lines[a] = "",
        4 => {
            let (old, new) = tape.pick(&[
                ("^High", "^Low"),
                ("^L", "^H"),
                ("^O", "^I"),
                (" < A", " < D < A"),
                ("print", "hd"),
                ("1", "2"),
            ]);
            return *text = text.replacen(old, new, 1);
        }
        5 => return original.clone_into(text),
        _ => return damage(text, tape),
    }
    *text = lines.join("\n");
}

#[test]
fn equals_a_fresh_analysis() {
    holds(500, 50, |tape| {
        let noise: Vec<u8> = (0..100).map(|_| tape.below(256) as u8).collect();
        let original = program(tape, Declassify::Sometimes).to_string();
        let (mut text, mut noise) = (original.clone(), Tape(noise.iter()));
        let mut history = vec![text.clone()];
        let mut remembering = Analyzer::default();
        let file = remembering.add_file("Main", text.clone());
        let first = answers(&remembering, file, 0);
        let mut has_changed = false;
        for _ in 0..10 {
            edit(&mut text, &original, &mut noise);
            history.push(text.clone());
            remembering.set_text(file, text.clone());
            // Not every version is asked about.
            if !noise.one_in(4) {
                let (mut fresh, cursor) = (Analyzer::default(), noise.index(text.len() + 1));
                let same_file = fresh.add_file("Main", text.clone());
                let expected = answers(&fresh, same_file, cursor);
                ensure!(answers(&remembering, file, cursor) == expected, "after {history:#?}");
                has_changed |= expected != first;
            }
        }
        Ok(has_changed)
    });
}

/// Counts if some declaration is taken over.
#[test]
fn parsing_only_what_is_edited_gives_the_same_tree() {
    holds(4_000, 50, |tape| {
        let noise: Vec<u8> = (0..100).map(|_| tape.below(256) as u8).collect();
        let original = program(tape, Declassify::Sometimes).to_string().repeat(2);
        let (mut text, mut noise, mut has_shared) = (original.clone(), Tape(noise.iter()), false);
        let mut tree = parse(&text);
        for _ in 0..6 {
            let old = text.clone();
            if noise.one_in(4) {
                edit(&mut text, &original, &mut noise)
            } else {
                damage(&mut text, &mut noise)
            }
            let edited = tree.edited(&old, &text);
            ensure!(edited == parse(&text), "from {old:?} to {text:?}");
            let [before, after] = [&tree, &edited].map(|it| {
                it.green().children().find_map(|it| it.into_node()).map(std::ptr::from_ref)
            });
            has_shared |= before == after;
            tree = edited;
        }
        Ok(has_shared)
    });
}

#[test]
fn parsing_in_pieces_gives_the_same_tree() {
    holds(1_500, 50, |tape| {
        let noise: Vec<u8> = (0..100).map(|_| tape.below(256) as u8).collect();
        let (mut text, mut noise) =
            (program(tape, Declassify::Sometimes).to_string(), Tape(noise.iter()));
        (0..noise.below(4).saturating_sub(1)).for_each(|_| damage(&mut text, &mut noise));
        let (whole, mut has_joined) = (parse(&text), false);
        for (seam, _) in text.match_indices('\n') {
            let (first, second) = text.split_at(seam + 1);
            let Some(joined) = Parse::joined(&[&parse(first), &parse(second)]) else { continue };
            ensure!(joined == whole, "{first:?} and {second:?}");
            has_joined = true;
        }
        let pieces = likely_pieces(&text, 1 + noise.below(60));
        ensure!(pieces.concat() == text, "{pieces:?}");
        let trees = Vec::from_iter(pieces.iter().map(|it| parse(it)));
        let joined = Parse::joined(&Vec::from_iter(&trees));
        ensure!(joined.is_none_or(|it| it == whole), "{pieces:?}");
        Ok(has_joined)
    });
}
