//! Any text has a tree that gives it back, and every feature can be asked about it.

use sfun_ide::{Analyzer, Location, SourceFile, TextRange, TextSize};

use super::formatting::is_formatted_well;
use crate::generator::{Declassify, program, whole};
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
    "⊔",
    "^(l + High)",
    " assert ",
    " invariant ",
    "Array Int^(i => ",
    "if i % 2 == 0 then _ else High)",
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
    "\nclass C0 ",
    "\nand C1 extends C0 {",
    " extends ",
    " grants p0",
    "\npermission p0\n",
    " method ",
    " method m0 _ :: ",
    " new ",
    " self",
    " is ",
    " enable ",
    " enabled ",
    "<l>",
    "C0",
    ".m0",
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
    is_formatted_well(&checked)?;
    about_all(&checked.analyzer, checked.file);
    for (index, (offset, _)) in text.char_indices().enumerate().step_by(7) {
        checked.analyzer.hover(checked.file, TextSize::new(offset as u32));
        if index % 5 == text.len() % 5 {
            about_a_point(&checked.analyzer, checked.file, TextSize::new(offset as u32));
        }
    }
    about_a_point(&checked.analyzer, checked.file, TextSize::of(text));
    Ok(())
}

/// What each feature says of a file.
pub(super) fn about_all(analyzer: &Analyzer, file: SourceFile) -> String {
    let all = TextRange::up_to(TextSize::of(analyzer.text(file)));
    let errors = analyzer.diagnostics(file);
    let leaks = Vec::from_iter(
        errors
            .iter()
            .map(|it| (analyzer.leak_view(it), analyzer.add_imports(&[file], it, &|_| None))),
    );
    let shown = (
        analyzer.tokens(file, all),
        analyzer.hints(file, all),
        analyzer.schemes(file),
        analyzer.folds(file),
    );
    format!(
        "{:?}",
        (
            shown,
            leaks,
            analyzer.declarations(file),
            analyzer.search(&[file], ""),
            analyzer.audit(&[file])
        )
    )
}

pub(super) fn about_a_point(analyzer: &Analyzer, file: SourceFile, at: TextSize) -> String {
    let (files, place) = (&[file], Location { file, range: TextRange::empty(at) });
    let writing = (
        analyzer.completions(file, at, &Vec::new),
        analyzer.signature_help(file, at),
        analyzer.add_signature(file, at),
    );
    let places = (
        analyzer.definition(file, at),
        analyzer.type_definitions(file, at),
        analyzer.references(files, file, at),
        analyzer.implementations(files, file, at),
    );
    let calls = (
        analyzer.callers(files, file, at),
        analyzer.callees(file, at),
        analyzer.selections(file, at),
    );
    let flows = (analyzer.sources(files, place), analyzer.destinations(files, place));
    format!("{:?}", (writing, places, calls, flows, analyzer.prepare_rename(file, at)))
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
fn damaged_classes() {
    holds(40, 50, |tape| {
        let noise: Vec<u8> = (0..40).map(|_| tape.below(256) as u8).collect();
        let (seed, mut noise) = (tape.seed(), Tape(noise.iter()));
        let sources = (0..).map(|next| whole::program(seed.wrapping_add(next)).1.render().text);
        let up_to_a_class = |source: String| Some(source[..source.find("\n}\n")? + 3].to_owned());
        let mut text = sources.filter_map(up_to_a_class).find(|it| it.len() < 1_500).unwrap();
        if noise.one_in(4) {
            text = Checked::any(&text).signatures();
        }
        text += "f (c :: C0) = c.m2 (new C0).f1";
        (0..noise.below(4)).for_each(|_| damage(&mut text, &mut noise));
        is_handled(&text).map(|()| text.contains("class"))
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
