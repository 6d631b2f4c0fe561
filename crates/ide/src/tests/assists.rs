use expect_test::expect;

use super::fixture::Fixture;

#[test]
fn the_inferred_signature_is_added() {
    let added = |marked: &str| {
        let fixture = Fixture::new(marked);
        fixture.each(|file, offset| {
            fixture
                .analyzer
                .add_signature(file, offset)
                .map_or("nothing".to_owned(), |it| fixture.apply(&it.edits))
        })
    };
    let cases = [
        "-- Adds one.\n$succ x = x + 1",
        "fun even n = odd n and $odd n = n == 1",
        "var $count = 0",
        "//- Lib\ntype Key = Key\n//- Main\nimport Lib as L\n$key = Some L.Key",
        "type T = Old\nold = Old\ntype T = New\n$hidden = old",
        "one :: Int\n$one = 1\n$wrong = not $one",
    ];
    expect![[r#"
        -- Adds one.
        succ :: Int^l -> Int^l
        succ x = x + 1

        fun even n = odd n 
        odd :: Int^l -> Bool^l
        and odd n = n == 1

        var count :: Int^Low = 0

        import Lib as L
        key :: Option L.Key^Low
        key = Some L.Key

        nothing

        nothing
        nothing
        nothing
    "#]]
    .assert_eq(&cases.map(added).join("\n"));
}

#[test]
fn a_missing_import_is_added() {
    const OTHERS: &str = "//- Lib\nrate = 1\nfee = 2\ntype Box = { side :: Int }\n//- Levels\nlattice Open < Shut\n\
                          //- User\nimport Main\nrate = 3\n//- Main\n";
    let added = |main: &str| {
        let fixture = Fixture::new(&format!("{OTHERS}{main}\n"));
        let error = &fixture.analyzer.diagnostics(fixture.files[3])[0];
        let fixes = fixture
            .analyzer
            .add_imports(&fixture.files, error, &|it| Some(fixture.name(it).to_owned()));
        fixes
            .iter()
            .map(|it| format!("{}:\n{}", it.title, fixture.apply(&it.edits)))
            .collect::<String>()
    };
    let cases = [
        "-- The file.\n\n-- The value.\nx = rate",
        "import Levels -- first\nx = Lib.fee",
        "import Lib (fee)\nx = rate + fee",
        "import Lib\nx :: Box",
        "x box = box.side",
        "x = protect 1 Shut",
        "import Lib ()\nx = rate",
        "import Levels (* a\n b *)\nx = rate",
        "x = nowhere",
    ];
    expect![[r#"
        Import `rate` from `Lib`:
        -- The file.

        import Lib (rate)
        -- The value.
        x = rate

        Import `Lib`:
        import Levels -- first
        import Lib
        x = Lib.fee

        Import `rate` from `Lib`:
        import Lib (fee, rate)
        x = rate + fee

        Import `Box` from `Lib`:
        import Lib (Box)
        x :: Box

        Import `Lib`:
        import Lib
        x box = box.side

        Import `Levels`:
        import Levels
        x = protect 1 Shut

        Import `rate` from `Lib`:
        import Lib (rate)
        x = rate

        Import `rate` from `Lib`:
        import Lib (rate)
        import Levels (* a
         b *)
        x = rate

    "#]]
    .assert_eq(&cases.map(added).join("\n"));
}
