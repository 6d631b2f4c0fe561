//! Any text has a tree that gives it back, and can be checked and hovered.

use sfun_ide::TextSize;

use crate::generator::{Declassify, program};
use crate::harness::{Checked, ensure, holds};
use crate::tape::Tape;

const FRAGMENTS: &[&str] = &[
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    "\u{a0}",
    "(",
    ")",
    "[",
    "]",
    ",",
    ";",
    ";;",
    "::",
    "=",
    "=>",
    "->",
    "-[",
    "]->",
    "^",
    ".",
    "<=",
    "<",
    "+",
    "-",
    "&&",
    "==",
    "⇒",
    "∀",
    "\"",
    "“",
    "\\",
    "(*",
    "*)",
    "--",
    "😀",
    "\0",
    "1",
    "x",
    "v2",
    "main",
    "Low",
    "High",
    "H",
    "Int",
    "List",
    "Deep",
    "print",
    "hd",
    "Nil",
    " fn ",
    " fun ",
    " and ",
    " let ",
    " rec ",
    " in ",
    " if ",
    " then ",
    " else ",
    " protect ",
    " declassify ",
    " match ",
    " with ",
    " var ",
    "\nvar ",
    " := ",
    ".[",
    " while ",
    " do ",
    " done ",
    "Array",
    "array",
    "Mutable",
    " | ",
    "{",
    "}",
    "_",
    "K0_0",
    "T0",
    "k0_0",
    "Some",
    "Prelude.",
    " as ",
    "\nimport ",
    "\ntype ",
    "\ntype T0 a = ",
    "\nand T1 = ",
    "\nlattice ",
    "\nv2 :: ",
    "\nv2 = ",
    "\nv3 :: Int^l -> Int\n",
    "\nv2 :: a -> a\n",
    "\nfun v2 x = ",
    "\nand v3 y = ",
];

/// Cuts, copies or inserts something.
pub(super) fn damage(text: &mut String, tape: &mut Tape<'_>) {
    let start = text.floor_char_boundary(tape.index(text.len() + 1));
    let end = text.floor_char_boundary(start + tape.pick(&[0, 0, 1, 2, 8, 60]));
    let replacement = match tape.below(4) {
        0 => String::new(),
        1 => format!("\n{}\n", tape.pick(&text.split('\n').collect::<Vec<_>>())),
        _ => tape.pick(FRAGMENTS).to_owned(),
    };
    text.replace_range(start..end, &replacement);
}

fn is_handled(text: &str) -> Result<(), String> {
    let parse = sfun_syntax::parse(text);
    ensure!(parse.syntax().to_string() == text, "the tree differs from {text:?}");
    let checked = Checked::any(text);
    ensure!(!checked.has_crashed(), "{:?} in {text:?}", checked.errors);
    for error in &checked.errors {
        let edits = error.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.location);
        for location in edits.chain([error.location]) {
            ensure!(
                text.get(std::ops::Range::from(location.range)).is_some(),
                "{error:?} in {text:?}"
            );
        }
    }
    checked.signatures();
    for (offset, _) in text.char_indices().step_by(7) {
        checked.analyzer.hover(checked.file, TextSize::new(offset as u32));
    }
    Ok(())
}

#[test]
fn damaged_programs() {
    holds(1_000, 50, |tape| {
        let noise: Vec<u8> = (0..40).map(|_| tape.below(256) as u8).collect();
        let mut text = program(tape, Declassify::Sometimes).to_string();
        let mut noise = Tape(noise.iter());
        (0..=noise.below(6)).for_each(|_| damage(&mut text, &mut noise));
        is_handled(&text)?;
        Ok(!sfun_syntax::parse(&text).errors().is_empty())
    });
}

#[test]
fn heaps_of_tokens() {
    holds(5_000, 50, |tape| {
        let text: String = (0..tape.below(40)).map(|_| tape.pick(FRAGMENTS)).collect();
        is_handled(&text)?;
        Ok(!text.is_empty())
    });
}

#[test]
fn arbitrary_characters() {
    holds(2_000, 50, |tape| {
        let code = |_| (tape.index(0x1_0000) << tape.below(5) >> tape.pick(&[9, 0])) as u32;
        let text: String = (0..40).map(code).filter_map(char::from_u32).collect();
        is_handled(&text)?;
        Ok(!text.is_ascii())
    });
}
