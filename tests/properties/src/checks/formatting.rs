//! The formatter changes only white space, and has nothing to do the second time.

use sfun_syntax::{SyntaxKind, parse};

use crate::generator::{Declassify, program, whole};
use crate::harness::{Checked, Verdict, ensure, holds};
use crate::tape::Tape;

const GAPS: [&str; 12] = [
    "\n  ",
    "\n",
    "\n\n\n   ",
    "\r\n ",
    "  \t",
    " -- note\n ",
    "\n -- own line\n\n  ",
    " (* a *) ",
    "\n(* two\n lines *) ",
    " (* a *)(* b *)\n ",
    "\n-- a\n-- b\n ",
    " (* a *) -- b\n ",
];

/// Puts breaks and comments between some tokens, wherever that leaves a program.
fn scattered(source: &str, tape: &mut Tape<'_>) -> String {
    let mut text = source.to_owned();
    let tokens = parse(source).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    let starts: Vec<usize> = tokens.map(|it| it.text_range().start().into()).collect();
    let mut chosen: Vec<usize> =
        (0..tape.below(30)).map(|_| starts[tape.index(starts.len())]).collect();
    chosen.sort_unstable();
    for at in chosen.into_iter().rev() {
        let tried = [&text[..at], tape.pick(&GAPS), &text[at..]].concat();
        if parse(&tried).errors().is_empty() {
            text = tried;
        }
    }
    text
}

/// Each node and token with its depth, comments included.
fn tree(text: &str) -> Vec<(usize, SyntaxKind, String)> {
    let all = parse(text)
        .syntax()
        .descendants_with_tokens()
        .filter(|it| it.kind() != SyntaxKind::Whitespace);
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    all.map(|it| {
        (
            it.ancestors().count(),
            it.kind(),
            it.as_token().map(|it| words(it.text())).unwrap_or_default(),
        )
    })
    .collect()
}

/// Counts if the text can be formatted.
pub(super) fn is_formatted_well(checked: &Checked) -> Verdict {
    let text = checked.analyzer.text(checked.file);
    let Some(formatted) = checked.analyzer.format(checked.file) else {
        ensure!(!checked.errors.is_empty(), "refused {text:?}");
        return Ok(false);
    };
    ensure!(parse(text).errors().is_empty(), "formatted {text:?} despite its errors");
    ensure!(tree(&formatted) == tree(text), "{text:?} became\n{formatted}");
    let again = Checked::any(&formatted);
    let twice = again.analyzer.format(again.file).unwrap_or_default();
    ensure!(twice == formatted, "{text:?} became\n{formatted}and then\n{twice}");
    let codes = |it: &Checked| Vec::from_iter(it.errors.iter().map(|it| it.code));
    ensure!(codes(&again) == codes(checked), "other errors in\n{formatted}");
    Ok(true)
}

#[test]
fn keeps_tokens_comments_and_meaning_and_is_idempotent() {
    holds(1_000, 90, |tape| {
        let noise: Vec<u8> = (0..100).map(|_| tape.below(256) as u8).collect();
        let source = if tape.one_in(4) {
            whole::program(tape.seed()).1.render().text
        } else {
            program(tape, Declassify::Sometimes).to_string()
        };
        let text = scattered(&source, &mut Tape(noise.iter())) + "  ";
        let checked = Checked::any(&text);
        // It gives a text back as it is if its own check fails, which must not be needed.
        ensure!(
            checked.analyzer.format(checked.file).as_ref() != Some(&text),
            "gave up on {text:?}"
        );
        is_formatted_well(&checked)
    });
}

/// A call whose names are so long that its arguments wrap, with others inside some of them.
fn long_call(tape: &mut Tape<'_>, depth: usize) -> String {
    let name = |tape: &mut Tape<'_>| "n".repeat(1 + tape.index(45));
    let argument = |tape: &mut Tape<'_>| match tape.below(if depth == 0 { 3 } else { 8 }) {
        0 | 1 => name(tape),
        2 => format!("[{}]", Vec::from_iter((0..tape.below(9)).map(|_| name(tape))).join(", ")),
        3 => format!("({})", long_call(tape, depth - 1)),
        4 => format!("(fn {} => {})", name(tape), long_call(tape, depth - 1)),
        5 => format!("{{ {} = {} }}", name(tape), long_call(tape, depth - 1)),
        6 => format!("(match {} with | _ => {})", name(tape), long_call(tape, depth - 1)),
        _ => format!("({} + {})", long_call(tape, depth - 1), name(tape)),
    };
    let arguments = Vec::from_iter((0..1 + tape.below(4)).map(|_| argument(tape)));
    format!("{} {}", name(tape), arguments.join(" "))
}

#[test]
fn a_second_pass_changes_nothing_where_long_names_wrap() {
    holds(1_500, 90, |tape| {
        is_formatted_well(&Checked::any(&format!("main = {}", long_call(tape, 3))))
    });
}
