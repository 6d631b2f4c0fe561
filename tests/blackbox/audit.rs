//! `sfun audit`.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::support::{root, sfun, sfun_in};

fn check(source: &str, expected: Expect) {
    let found = sfun(&["audit", "-"], source);
    expected.assert_eq(&format!(
        "{}status {}\n",
        found.stdout.replace("<stdin>:", ""),
        found.status
    ));
}

#[test]
fn sources_are_followed_through_modules_fields_and_callers() {
    let found = sfun_in(&root().join("fixtures/examples/passwords"), &["audit", "main.sfun"]);
    expect![[r#"
        policy.sfun:8:19: `unlocks` declassifies from Owner to Anyone
            declassify (attempt == master) Anyone
          Owner comes from the signature of `master`, at policy.sfun:5:1

        policy.sfun:11:19: `isWeak` declassifies from Owner to Anyone
            declassify (rate password == Weak) Anyone
          Owner comes from `password` of the type `Entry`, at store/entry.sfun:7:3

        policy.sfun:15:31: `reveal` declassifies from Owner to Anyone
            declassify password Anyone
          Owner comes from `password` of the type `Entry`, at store/entry.sfun:7:3

        3 declassifications in 6 files
    "#]]
    .assert_eq(&found.stdout);
}

#[test]
fn only_what_is_revealed_is_a_source() {
    check(
        "pin :: Int^High\nage :: Int^Medium\nother :: Int^High\nsame x = x\nunrelated = same other\n\
         partly = declassify (same pin + age) Medium\nwholly = declassify partly Low\n\
         counted = var n = 0 in (if pin > 0 then n := 1); declassify n Low\n\
         uncalled x = declassify x Low\nidle = declassify 1 Low\nseal :: Int -> Int^Low",
        expect![[r#"
            6:10: `partly` declassifies from High to Medium
                declassify (same pin + age) Medium
              High comes from the signature of `pin`, at 1:1

            7:10: `wholly` declassifies from Medium to Low
                declassify partly Low
              Medium comes from a `declassify` in `partly`, at 6:10

            8:50: `counted` declassifies from High to Low
                declassify n Low
              High comes from the signature of `pin`, at 1:1

            9:14: `uncalled` declassifies from High to Low
                declassify x Low
              it reveals what is passed to a function that nothing here calls

            10:8: `idle` declassifies from Low to Low
                declassify 1 Low
              no source above that level reaches it

            11:1: `seal` has no definition, and is trusted
                seal :: Int^l -> Int^Low

            5 declassifications and 1 assumed function in 1 file
            status 0
        "#]],
    );
}

#[test]
fn errors_hide_no_declassify() {
    check(
        "a = declassify (1 + Low\nb = declassify missing Nowhere",
        expect![[r#"
            1:5: `a` declassifies from an unknown level to an unknown level
                declassify (1 + Low
              there may be more sources

            2:5: `b` declassifies from an unknown level to Nowhere
                declassify missing Nowhere
              there may be more sources

            2 declassifications in 1 file
            status 1
        "#]],
    );
    check(
        "lattice A < A\nx = declassify 1 A",
        expect![[r#"
        2:5: `x` declassifies from an unknown level to A
            declassify 1 A
          there may be more sources

        1 declassification in 1 file
        status 1
    "#]],
    );
}

#[test]
fn json_has_the_place_both_levels_and_the_sources() {
    let found = sfun(&["audit", "--format", "json", "-"], "k :: Int^High\nx = declassify k Low");
    let at = |line: u32, start: u32, end: u32| json!({"file": "<stdin>", "start": {"line": line, "column": start}, "end": {"line": line, "column": end}});
    let source =
        json!({"location": at(1, 1, 14), "level": "High", "description": "the signature of `k`"});
    let only = json!({
        "location": at(2, 5, 21), "operand": at(2, 16, 17), "declaration": "x", "from": "High", "to": "Low",
        "sources": [source], "dependsOnCallers": false, "complete": true,
    });
    let expected = json!({"declassifications": [only], "assumptions": [], "accepted": true});
    assert_eq!(serde_json::from_str::<Value>(&found.stdout).unwrap(), expected);
}

#[test]
fn state_and_each_level_inside_a_value_are_sources() {
    check(
        "pin :: Int^High\nkey :: Int^High\ncells = array 1 key\nstored = cells.[0] := pin; declassify cells.[0] Low\n\
         type Row = { age :: Int^Medium, pay :: Int^High }\nrow :: Row\nshown x = declassify (show x) Low\nmain = shown row",
        expect![[r#"
            4:28: `stored` declassifies from High to Low
                declassify cells.[0] Low
              High comes from whatever is stored in `cells`, at 3:1
              High comes from the signature of `key`, at 2:1

            7:11: `shown` declassifies from High to Low
                declassify (show x) Low
              Medium comes from `age` of the type `Row`, at 5:14
              High comes from `pay` of the type `Row`, at 5:33

            2 declassifications in 1 file
            status 0
        "#]],
    );
}

#[test]
fn a_secret_is_not_called_public_because_of_an_error() {
    check(
        "pin :: Int^High\nwrong = pin + \"a\"\ncopy = wrong\nmain = declassify copy Low",
        expect![[r#"
            4:8: `main` declassifies from an unknown level to Low
                declassify copy Low
              there may be more sources

            1 declassification in 1 file
            status 1
        "#]],
    );
}
