use expect_test::expect;

use super::fixture::Fixture;
use crate::{Edit, Location, Purpose, TextRange};

/// What becomes of each fix for the first diagnostic of the last file.
fn mended(marked: &str) -> String {
    let fixture = Fixture::new(marked);
    let found = &fixture.analyzer.diagnostics(*fixture.files.last().unwrap())[0];
    let outcome = |fix: &crate::Fix| match fixture.guard(&fix.edits, Purpose::Mend(found)) {
        Ok(()) => fixture.apply(&fix.edits) + "\n",
        Err(reason) => format!("refused: {reason}\n"),
    };
    fixture.fixes(found).iter().map(outcome).collect()
}

/// The text between the two cursors is replaced.
fn rewritten(marked: &str, text: &str) -> Result<(), String> {
    let fixture = Fixture::new(marked);
    let [(file, start), (_, end)] = fixture.cursors[..] else { panic!("two cursors") };
    let location = Location { file, range: TextRange::new(start, end) };
    fixture.guard(&[Edit { location, text: text.to_owned() }], Purpose::Rewrite)
}

#[test]
fn an_import_may_not_take_over_a_module_a_constructor_or_a_field() {
    let cases = [
        "//- Old.Rates\nlow = 1\n//- Rates\nhigh = 2\n//- Main\nimport Old.Rates\nx = Rates.low + high",
        "//- Job\ntype State = Ok | Stuck\n//- Main\nstate :: State\nx = toOption (Ok 1)",
        "//- A\ntype Cat = { age :: Int }\n//- B\ntype Dog = { age :: Int }\nlegs = 4\n//- Main\nimport A\nf pet = pet.age + legs",
        "//- Vault\npin = protect 1 High\n//- Main\nx = print pin",
        "//- Rates\nhigh = 2\n//- Main\nx = print high",
    ];
    expect![[r#"
        refused: `Rates` in line 2 of `Main` would mean something else

        refused: `Ok` in line 2 of `Main` would mean something else

        refused: `age` in line 2 of `Main` would mean something else

        refused: line 1 of `Main` would be wrong: this argument is High, but `print` accepts only Low
        refused: line 1 of `Main` would be wrong: a function or an object cannot be printed, shown or compared

        import Rates (high)
        x = print high
    "#]].assert_eq(&cases.map(mended).join("\n"));
}

#[test]
fn arms_are_added_as_they_must_be_written_and_after_the_comment() {
    let cases = [
        "//- Coin\ntype Side = Heads | Tails\n//- Main\nimport Coin (Heads)\nf s = match s with\n  | Some Heads => 1 -- won\n  | None => 0 (* a *) -- b\nx = 1",
        "f r = match r with\n  | Ok n => n\n-- Next.\ng = 1",
        "type Status = Error\nf r = (match r with\n  | Ok n => n) -- all of it",
    ];
    expect![[r#"
        import Coin (Heads)
        f s = match s with
          | Some Heads => 1 -- won
          | None => 0 (* a *) -- b
          | Some Coin.Tails => hd [] (* to do *)
        x = 1

        f r = match r with
          | Ok n => n
          | Error _ => hd [] (* to do *)
        -- Next.
        g = 1

        type Status = Error
        f r = (match r with
          | Ok n => n
          | Prelude.Error _ => hd [] (* to do *)) -- all of it
    "#]]
    .assert_eq(&cases.map(mended).join("\n"));
}

#[test]
fn a_correction_in_a_short_field_keeps_the_half_that_is_right() {
    let cases = [
        "type Box = { width :: Int }\nwidths = 1\nx = ({ width }, width)",
        "type Box = { width :: Int, depth :: Int }\nf widht = { widht, depth = 1 }",
        "type Box = { width :: Int, depth :: Int }\nf { widht, depth } = widht + depth",
    ];
    expect![[r#"
        type Box = { width :: Int }
        widths = 1
        x = ({ width = widths }, widths)

        type Box = { width :: Int, depth :: Int }
        f widht = { width = widht, depth = 1 }

        type Box = { width :: Int, depth :: Int }
        f { width = widht, depth } = widht + depth
    "#]]
    .assert_eq(&cases.map(mended).join("\n"));
}

#[test]
fn no_fix_of_a_habit_loses_a_comment_and_none_of_an_import_strands_its_uses() {
    let cases =
        ["f x xs = x (* first *) :: xs", "//- Bank\nfee = 1\n//- Main\nimport Bank (fea)\nx = fea"];
    expect![[r#"
        refused: the comment in line 1 of `Main` would be lost
        refused: line 2 of `Main` would be wrong: `fea` is not defined; did you mean `fee`?
    "#]]
    .assert_eq(&cases.map(mended).concat());
}

#[test]
fn any_declaration_can_be_tried_and_its_importers_are_checked() {
    let user = "//- Main\nimport Lib\nx = print (Lib.rate + (new Lib.Till).sum)";
    let lib = |rate: &str, sum: &str| {
        format!(
            "//- Lib\nrate = {rate} -- in percent\nclass Till {{ var sum :: Int^{sum} = 0 }}\n{user}"
        )
    };
    let outcomes = [
        rewritten(&lib("$1$", "Low"), "2"),
        rewritten(&lib("$1$", "Low"), "protect 2 High"),
        rewritten(&lib("1", "$Low$"), "High"),
        rewritten(&lib("1$$", "Low"), "\n  + 1"),
        rewritten("x = $1 (* one *) + 2$", "3"),
        rewritten("x = 1 $+$ 2 (* two *)", "--"),
    ];
    expect![[r#"
        Ok(())
        Err("line 2 of `Main` would be wrong: this argument is High, but `print` accepts only Low")
        Err("line 2 of `Main` would be wrong: this argument is High, but `print` accepts only Low")
        Err("the comment in line 1 of `Lib` would be parted from its code")
        Err("the comment in line 1 of `Main` would be lost")
        Err("the comment in line 1 of `Main` would be lost")
    "#]]
    .assert_eq(&outcomes.map(|it| format!("{it:?}\n")).concat());
}

#[test]
fn it_works_in_the_middle_of_a_question_and_follows_later_edits() {
    let mut fixture = Fixture::new("$a = 1\nb = a");
    let (file, offset) = fixture.cursors[0];
    let rename = |fixture: &Fixture| {
        let analyzer = &fixture.analyzer;
        analyzer.guarded(|| analyzer.rename(&fixture.files, file, offset, "c").is_ok()).unwrap()
    };
    assert!(rename(&fixture));
    fixture.analyzer.set_text(file, "a = 1\nb c = a".to_owned());
    assert!(!rename(&fixture));
}

#[test]
fn a_rename_is_refused_where_an_error_or_another_module_would_spoil_it() {
    let rename = |marked: &str| {
        let fixture = Fixture::new(marked);
        fixture.each(|file, offset| {
            fixture
                .analyzer
                .rename(
                    &fixture.files,
                    file,
                    offset,
                    if marked.contains('<') { "Top" } else { "top" },
                )
                .unwrap_err()
        })
    };
    let cases = [
        "//- A\nlattice Lo < $Hi\n//- B\nlattice Lo < Hi\n//- Main\nimport A\nimport B",
        "type Cat = { $age :: Int }\ntom = { age = True }\ntype Dog = { age :: Int, legs :: Int }\nx = tom.age",
    ];
    expect![[r#"
        with that name, line 2 of `Main` would be wrong: importing `B` would give this program two lattices
        an error may hide which `age` line 4 of `Main` means
    "#]].assert_eq(&cases.map(rename).concat());
}

#[test]
fn a_cancelled_question_that_asks_for_imports_ends() {
    let fixture = Fixture::new("$a = 1");
    let (analyzer, file) = (&fixture.analyzer, fixture.cursors[0].0);
    let ask = || analyzer.guarded(|| analyzer.imported_modules(file).len());
    analyzer.cancellation_token().cancel();
    assert!(matches!(ask(), Err(crate::Interrupted::Cancelled)));
    assert!(matches!(ask(), Ok(0)));
    analyzer.cancellation_token().cancel();
    assert!(analyzer.imported_modules(file).is_empty());
}
