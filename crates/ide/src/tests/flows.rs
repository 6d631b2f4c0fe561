use expect_test::{Expect, expect};

use super::fixture::Fixture;
use crate::{Analyzer, Flows, Location, Note, SourceFile, TextRange};

fn check(
    ask: fn(&Analyzer, &[SourceFile], Location) -> Option<Flows>,
    marked: &str,
    expected: Expect,
) {
    let fixture = Fixture::new(marked);
    expected.assert_eq(&fixture.each(|file, offset| {
        let at = Location { file, range: TextRange::empty(offset) };
        let Some(found) = ask(&fixture.analyzer, &fixture.files, at) else {
            return "nothing".to_owned();
        };
        let ways: Vec<String> = found.ways.iter().map(|way| fixture.steps(way)).collect();
        format!("{}\n{}", found.summary, ways.join("  or\n"))
    }));
}

#[test]
fn sources_are_found_through_calls_and_modules() {
    check(
        Analyzer::sources,
        "//- Staff\nsalary :: Int^High\nbonus = protect 5 Medium\ntwice n = n + n\n\
         //- Main\nimport Staff\n$pay = Staff.twice Staff.salary + Staff.bonus\n$other = Staff.twice 1\n$items = [Staff.bonus]",
        expect![[r#"
            `pay` is High. It is reached from 2 sources.
              Staff:2 protect 5 Medium: Medium comes from here
              Main:2 Staff.bonus: `Staff.bonus` is Medium
              Main:2 Staff.twice Staff.salary + Staff.bonus: `Staff.twice Staff.salary + Staff.bonus` is computed from it
              Main:2 pay: it reaches `pay`
              or
              Staff:1 salary :: Int^High: High comes from the signature of `salary`
              Main:2 Staff.salary: `Staff.salary` is High
              Main:2 Staff.twice Staff.salary: it is passed to `Staff.twice`
              Staff:3 n: `n` holds it
              Staff:3 n + n: `n + n` is computed from it
              Main:2 Staff.twice Staff.salary: it comes out of `Staff.twice`
              Main:2 Staff.twice Staff.salary + Staff.bonus: `Staff.twice Staff.salary + Staff.bonus` is computed from it
              Main:2 pay: it reaches `pay`
            `other` is Low. No secret reaches it, unless one is declassified on the way.
            `items` is Low, and holds or gives something Medium. It is reached from 1 source.
              Staff:2 protect 5 Medium: Medium comes from here
              Main:4 Staff.bonus: `Staff.bonus` is Medium
              Main:4 [Staff.bonus]: `[Staff.bonus]` has it as an item
              Main:4 items: it reaches `items`
        "#]],
    );
}

#[test]
fn a_parameter_is_followed_to_its_callers_in_any_lattice() {
    check(
        Analyzer::sources,
        "//- Lib\nlabel n = show $n\nunused n = $n + 1\n\
         //- Main\nlattice A < B < C < D < E\nimport Lib\nx = Lib.label (protect 1 D)",
        expect![[r#"
            `n` is as secret as its callers make it. It is reached from 1 source.
              Main:3 protect 1 D: D comes from here
              Main:3 Lib.label (protect 1 D): it is passed to `Lib.label`
              Lib:1 n: `n` holds it
            `n` is as secret as its callers make it. No secret reaches it, unless one is declassified on the way.
        "#]],
    );
}

#[test]
fn a_variable_is_as_secret_as_its_last_assignments() {
    check(
        Analyzer::sources,
        "pin :: Int^High\nmain = var n = pin in n := 0; $n; (if pin > 0 then n := 1); $n",
        expect![[r#"
            `n` is Low. No secret reaches it, unless one is declassified on the way.
            `n` is High. It is reached from 1 source.
              Main:1 pin :: Int^High: High comes from the signature of `pin`
              Main:2 pin: `pin` is High
              Main:2 pin > 0: `pin > 0` is a condition, and decides what runs
              Main:2 n := 1: it decides whether `n` is written
              Main:2 n: `n` holds it
        "#]],
    );
}

#[test]
fn destinations_are_found_through_calls_and_modules() {
    check(
        Analyzer::destinations,
        "//- Keys\n$pin :: Int^High\nreveal x = declassify x Low\n\
         //- Main\nimport Keys\ntype Safe = { code :: Int^High }\nvar last :: Int^High = 0\n\
         a = Keys.reveal (Keys.pin == 1)\nb = { code = Keys.pin }\nc = last := Keys.pin\nd = Keys.reveal $2\n$e = 3",
        expect![[r#"
            `pin` goes to 3 places.
              Keys:1 pin: `pin` starts here
              Main:5 Keys.pin: `Keys.pin` is High
              Main:5 code = Keys.pin: it is stored in the field `code`
              or
              Keys:1 pin: `pin` starts here
              Main:6 Keys.pin: `Keys.pin` is High
              Main:6 last := Keys.pin: it is assigned to `last`
              or
              Keys:1 pin: `pin` starts here
              Main:4 Keys.pin: `Keys.pin` is High
              Main:4 Keys.pin == 1: `Keys.pin == 1` is computed from it
              Main:4 Keys.reveal (Keys.pin == 1): it is passed to `Keys.reveal`
              Keys:2 x: `x` holds it
              Keys:2 declassify x Low: it is declassified to Low
            `2` goes to 1 place.
              Main:7 2: `2` starts here
              Main:7 Keys.reveal 2: it is passed to `Keys.reveal`
              Keys:2 x: `x` holds it
              Keys:2 declassify x Low: it is declassified to Low
            `e` is not printed, declassified, stored or limited anywhere.
        "#]],
    );
}

#[test]
fn each_call_of_a_logger_is_a_destination() {
    check(
        Analyzer::destinations,
        "log x = print x\n$name = \"Ida\"\na = log name\nb = if name == \"\" then log 1",
        expect![[r#"
            `name` goes to 2 places.
              Main:2 name: `name` starts here
              Main:3 log name: it is passed to `log`
              Main:1 x: `x` holds it
              Main:1 print x: it is passed to `print`
              Main:1 print: `print` accepts only Low
              or
              Main:2 name: `name` starts here
              Main:4 name == "": `name == ""` is computed from it
              Main:4 log 1: it decides whether `log 1` runs
              Main:1 print x: it decides whether `print x` runs
              Main:1 print: `print` writes at Low
        "#]],
    );
}

#[test]
fn a_leak_has_a_slice_and_other_candidates() {
    let source = "\
key = protect 1 High
count = 2
scale n = n * count + 1
log x = print x
main = let hidden = scale key in let shown = count + 1 in log (max shown (if hidden > 0 then 1 else 2))";
    let fixture = Fixture::new(source);
    let leak = &fixture.analyzer.diagnostics(fixture.files[0])[0];
    let view = fixture.analyzer.leak_view(leak).unwrap();
    let is_kept = |at: usize| view.slice.iter().any(|it| it.range.contains((at as u32).into()));
    let faded = source
        .char_indices()
        .map(|(at, it)| if is_kept(at) || it.is_whitespace() { it } else { '·' });
    expect![[r#"
        key · protect 1 High
        ····· · ·
        scale n · n * count · ·
        log x · print x
        main · ··· hidden · scale key ·· ··· ····· · ····· · · ·· log ·max ····· ·if hidden > 0 ···· · ···· ···
        blamed: Main:5 hidden > 0
          Main:1 protect 1 High: High comes from here
          Main:4 print: `print` accepts only Low
          Main:5 max shown (if hidden > 0 then 1 else 2): it is passed to `log`
          Main:5 if hidden > 0 then 1 else 2: it is passed to `max`
          Main:5 log: `log` accepts only Low
          Main:5 hidden: `hidden` is High
    "#]].assert_eq(&format!(
        "{}\nblamed: {}\n{}",
        faded.collect::<String>(),
        fixture.show(leak.location),
        fixture.steps(&view.candidates)
    ));
}

#[test]
fn a_result_that_is_secret_anyway_hides_no_flow() {
    let source = "salt = protect 1 High\nhash n = n + salt\n$pin = protect 2 High\nother = hash (protect 3 High)\n\
                  a = let mix = pin + salt in let again () = mix + salt in hash (again ())\nshown = declassify $a Low";
    let fixture = Fixture::new(source);
    let [pin, a] = [0, 1].map(|it| Location {
        file: fixture.files[0],
        range: TextRange::empty(fixture.cursors[it].1),
    });
    let ends = |found: Option<Flows>, end: fn(&[Note]) -> Option<&Note>| {
        Vec::from_iter(
            found.unwrap().ways.iter().map(|way| fixture.show(end(way).unwrap().location)),
        )
    };
    assert_eq!(
        ends(fixture.analyzer.sources(&fixture.files, a), <[Note]>::first),
        ["Main:1 protect 1 High", "Main:3 protect 2 High"]
    );
    assert_eq!(
        ends(fixture.analyzer.destinations(&fixture.files, pin), <[Note]>::last),
        ["Main:6 declassify a Low"]
    );
}

#[test]
fn a_protect_is_passed_and_an_error_is_admitted() {
    check(
        Analyzer::destinations,
        "var last :: Int^High = 0\n$age :: Int^Medium\nmain = last := protect age High\nwrong = not 1",
        expect![[r#"
            `age` goes to 2 places. An error in the program may hide more.
              Main:2 age: `age` starts here
              Main:3 age: `age` is Medium
              Main:3 protect age High: this `protect` accepts at most High
              or
              Main:2 age: `age` starts here
              Main:3 age: `age` is Medium
              Main:3 last := protect age High: it is assigned to `last`
        "#]],
    );
}

const FIELDS: &str = "//- Staff\ntype Person = { $name :: String, $salary :: Int^High, $unused :: Int^Medium }\n\
    class Till { var $cash :: Int = 0 }\nbonus = protect 5 Medium\n\
    //- Main\nimport Staff ($bonus, Till)\nida = { name = \"Ida\", salary = bonus, unused = 0 }\n\
    pay { salary } = declassify salary Low\nfill (till :: Till) = till.cash := bonus; print till.cash\nmain = print ida.name";

#[test]
fn a_declared_field_and_an_imported_name_have_sources() {
    check(
        Analyzer::sources,
        FIELDS,
        expect![[r#"
        `name` is Low. No secret reaches it, unless one is declassified on the way.
        `salary` is High. It is reached from 2 sources.
          Staff:1 High: High comes from the declaration of the field `salary`
          Main:3 salary: `salary` is High
          Staff:1 salary: it reaches `salary`
          or
          Staff:3 protect 5 Medium: Medium comes from here
          Main:2 bonus: `bonus` is Medium
          Staff:1 salary: it reaches `salary`
        `unused` is Medium. Its type says so.
        `cash` is as secret as its callers make it. It is reached from 1 source.
          Staff:3 protect 5 Medium: Medium comes from here
          Main:4 bonus: `bonus` is Medium
          Staff:2 cash: it reaches `cash`
        `bonus` is Medium. It is reached from 1 source.
          Staff:3 protect 5 Medium: Medium comes from here
          Staff:3 bonus: it reaches `bonus`
    "#]],
    );
}

#[test]
fn a_declared_field_and_an_imported_name_have_destinations() {
    check(
        Analyzer::destinations,
        FIELDS,
        expect![[r#"
        `name` goes to 1 place.
          Staff:1 name: `name` starts here
          Main:5 print ida.name: it is passed to `print`
          Main:5 print: `print` accepts only Low
        `salary` goes to 1 place.
          Staff:1 salary: `salary` starts here
          Main:3 salary: `salary` holds it
          Main:3 declassify salary Low: it is declassified to Low
        `unused` is not printed, declassified, stored or limited anywhere.
        `cash` goes to 1 place.
          Staff:2 cash: `cash` starts here
          Main:4 print till.cash: it is passed to `print`
          Main:4 print: `print` accepts only Low
        `bonus` goes to 2 places.
          Staff:3 bonus: `bonus` starts here
          Main:2 bonus: `bonus` is Medium
          Main:2 salary = bonus: it is stored in the field `salary`
          or
          Staff:3 bonus: `bonus` starts here
          Main:4 bonus: `bonus` is Medium
          Main:4 till.cash := bonus: it is assigned to `cash`
          Main:4 till.cash: `till.cash` holds it
          Main:4 till.cash: it is read from `cash`, as a field has one level at all times
          Main:4 print till.cash: it is passed to `print`
          Main:4 print: `print` accepts only Low
    "#]],
    );
}

#[test]
fn a_field_goes_wherever_its_whole_record_does() {
    check(
        Analyzer::destinations,
        "type Card = { $pin :: Int^High }\nmain = print { pin = 1 }",
        expect![[r#"
            `pin` goes to 1 place.
              Main:1 pin: `pin` starts here
              Main:2 print { pin = 1 }: it is passed to `print` inside `{ pin = 1 }`
              Main:2 print: `print` accepts only Low
        "#]],
    );
}
