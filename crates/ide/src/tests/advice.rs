//! What is said of programs with several modules, and of names that two things have.

use expect_test::expect;

use super::fixture::Fixture;

/// Of the last file.
fn said(marked: &str) -> String {
    let fixture = Fixture::new(marked);
    let found = fixture.analyzer.diagnostics(*fixture.files.last().unwrap());
    let show = |it: &crate::Diagnostic| {
        format!("{}: {}\n{}", fixture.show(it.location), it.message, fixture.steps(&it.related))
    };
    found.iter().map(show).collect()
}

const OTHERS: &str = "//- A\nrate = 1\ntype Dir = Up | Down\npermission audit\n\
                      //- B\nrate = 2\ntype Mood = Up | Flat\n//- C\npermission audit\n//- Old.A\nfee = 3\n//- Main\n";

#[test]
fn an_import_that_hides_a_name_or_is_hidden_gets_a_warning() {
    let cases = [
        "import A (rate)\nx = rate\nimport B (rate)\ny = rate",
        "import A (rate)\nrate = rate + 1",
        "import A (Dir)\nimport B (Mood)\nx = (Down, Up)",
        "import A\nimport C\nx = (A.rate, enabled audit)",
        "import A\nx = A.rate\nimport Old.A\ny = A.fee",
        "import A (rate)\nx = rate\nimport A (rate)\ny = rate",
        "import A\nimport C\nx = (enabled A.audit, enabled C.audit)",
    ];
    expect![[r#"
        Main:3 rate: `rate` is imported here, which hides an earlier `rate`
          Main:1 rate: the earlier one

        Main:2 rate: `rate` is declared here, which hides an earlier `rate`
          Main:1 rate: the earlier one

        Main:2 Mood: `Up` is imported here, which hides an earlier `Up`
          Main:1 Dir: the earlier one

        Main:2 C: `audit` is imported here, which hides an earlier `audit`
          Main:1 A: the earlier one

        Main:3 Old.A: `A` now means this module, which hides an earlier one
          Main:1 A: the earlier one


    "#]]
    .assert_eq(&cases.map(|it| said(&format!("{OTHERS}{it}"))).join("\n"));
}

#[test]
fn an_error_in_an_import_causes_no_lint() {
    let main = "//- Main\nimport Mid\nimport Spare\nx = (declassify Mid.score Low, declassify Mid.score Medium)";
    let with = |score: &str| {
        said(&format!(
            "//- Lib\nscore = {score}\n//- Mid\nimport Lib\nscore = Lib.score\n//- Spare\nx = 1\n{main}"
        ))
    };
    assert_eq!(with("1").lines().count(), 3);
    assert_eq!(["missing", "1 + True", "(1 +"].map(with), ["", "", ""]);
}

#[test]
fn a_type_error_tells_of_the_name_that_was_hidden() {
    let cases = [
        "length = 3\nx = length [1]",
        "type Job = Ok | Stuck\nf r = match r with | Ok n => n | _ => 0",
        "total = 1\nf total = (not total, total + 1)",
        "show n = n + 1\nx = show True",
    ];
    expect![[r#"
        Main:2 length: `length` has type `Int`, so it cannot be given an argument
          Main:2 [1]: this is read as an argument
          Main:1 length: this `length` hides the prelude's, which is still `Prelude.length`

        Main:2 Ok n: `Ok` takes no arguments, but this pattern gives it 1
          Main:1 Ok: this `Ok` hides the prelude's, which is still `Prelude.Ok`

        Main:2 total: expected `Int`, found `Bool`
          Main:2 total: this `total` hides one that is declared above

        Main:2 True: expected `Int`, found `Bool`
          Main:1 show: this `show` hides the built-in one
    "#]]
    .assert_eq(&cases.map(said).join("\n"));
}

#[test]
fn two_types_of_one_name_are_told_apart() {
    let fixture = Fixture::new(
        "//- A\ntype Key = Key\n//- B\ntype Key = Key\n//- Main\nimport A\nimport B\n\
         $both = let $pair = (A.Key, B.Key) in pair",
    );
    let hovers =
        fixture.each(|file, offset| fixture.analyzer.hover(file, offset).unwrap().signature);
    expect![[r#"
        both :: (A.Key^Low, B.Key^Low)
        pair :: (A.Key^Low, B.Key^Low)
        both :: (A.Key^Low, B.Key^Low)"#]]
    .assert_eq(&(hovers + &fixture.analyzer.lenses(fixture.files[2])[0].1));
}

#[test]
fn no_signature_is_added_that_would_name_another_type() {
    let fixture = Fixture::new("type Int = Zero\n$one = 1\n$yes = True");
    let added = fixture
        .each(|file, offset| fixture.analyzer.add_signature(file, offset).is_some().to_string());
    assert_eq!(added, "false\ntrue\n");
}

#[test]
fn a_parameter_with_a_split_or_after_constraints_is_marked_whole() {
    let split = "Array Int^(i => if i < 2 then Low else High)";
    let fixture = Fixture::new(&format!(
        "f :: {split} -> Int^Low -> Int^High\ng :: l <= Medium => {split} -> Int^l -> Int^l\nx a = (f $a 1, g $a 1)"
    ));
    let marked = fixture.each(|file, offset| {
        let help = fixture.analyzer.signature_help(file, offset).unwrap();
        Vec::from_iter(help.parameters.iter().map(|it| &help.label[it.clone()])).join(" | ")
    });
    expect![[r#"
        (Array Int^(i => if i < 2 then Low else High))^l | Int^Low
        (Array Int^(i => if i < 2 then Low else High))^l | Int^m
    "#]]
    .assert_eq(&marked);
}

#[test]
fn printed_types_import_only_what_they_need() {
    let fixture = Fixture::new(&format!(
        "{OTHERS}import A (rate, Dir)\nimport B (rate, Flat)\nimport Old.A as Old\nway = Down\nmood = Flat\nsum = Old.fee + rate"
    ));
    let printed =
        fixture.analyzer.signatures(fixture.files[4], &|it| Some(fixture.name(it).to_owned()));
    expect![[r#"
        import A (Dir)
        import B
        way :: Dir^Low
        mood :: B.Mood^Low
        sum :: Int^Low
    "#]]
    .assert_eq(&printed);
    assert_eq!(said(&format!("{OTHERS}{printed}")), "");
}
