use expect_test::{Expect, expect};

use super::fixture::Fixture;
use crate::Location;

fn check(source: &str, expected: Expect) {
    let mut fixture = Fixture::new(source);
    let file = fixture.files[0];
    fixture.analyzer.set_wants_remarks(file, true);
    let remarks = fixture.analyzer.remarks(file).into_iter().map(|it| {
        let related = it.related.map(|it| format!(" ({})", fixture.show(it.location)));
        format!(
            "{}: {}{}\n",
            fixture.show(Location { file, range: it.range }),
            it.message,
            related.unwrap_or_default()
        )
    });
    let values = fixture
        .each(|file, at| format!("{:?}", fixture.analyzer.hover(file, at).unwrap().constant));
    expected.assert_eq(&(String::from_iter(remarks) + &values));
}

#[test]
fn a_name_or_an_operation_shows_the_value_that_it_has_there() {
    check(
        "f n =\n var $x = 2 in $x := x $* 3; print $x;\n if $n == 1 then $n else $n;\n while x < n do x := $x + 1 done; $1",
        expect![[r#"
            Some("2")
            Some("6")
            Some("6")
            Some("6")
            None
            Some("1")
            None
            None
            None
        "#]],
    );
}

#[test]
fn the_outermost_code_that_never_runs_is_dead() {
    check(
        "f n = let size = 3 in\n if size > 5 then (if n > 0 then print 1) else ();\n while size < 0 do print 2 done;\n match size with | 1 => 10 | 3 => 30 | _ => 0\n\
         g n = if n == 0 then (if n != 0 then print 3)\n\
         h () = var done' = False in let stop () = done' := True in stop (); if done' then print 4",
        expect![[r#"
            Main:4 0: this never runs, for the values that are known here
            Main:4 10: this never runs, for the values that are known here
            Main:3 print 2: this never runs, for the values that are known here
            Main:2 if n > 0 then print 1: this never runs, for the values that are known here
            Main:5 print 3: this never runs, for the values that are known here
        "#]],
    );
}

#[test]
fn a_call_may_change_a_top_level_variable_but_no_constant() {
    check(
        "var count :: Int^Low = 0\nlimit :: Int\nbump () = count := count + 1\n\
         f () = if count == 0 then (bump (); if count != 0 then print 1)\n\
         g a = if a then (bump (); count * 2) else count * 2\n\
         h a = if a then (bump (); limit * 2) else limit * 2",
        expect![[r#"
            Main:6 limit * 2: both branches compute `limit * 2`; that could be done once, before the `if` (Main:6 limit * 2)
        "#]],
    );
}

#[test]
fn both_branches_must_be_sure_to_compute_the_same_value() {
    check(
        "whole a b = if a > 0 then (a + b) * 2 else 1 - (a + b) * 2\n\
         changed a = var x = a in if a > 0 then x * 2 else (x := 1; x * 2)\n\
         unsure a = if a > 0 then a * 2 else if a < 5 then a * 2 else 0\n\
         after a = (if a > 0 then print (a * 2) else 0); a * 2\n\
         hidden a = if a > 0 then a * 2 else let a = 1 in a * 2",
        expect![[r#"
            Main:1 (a + b) * 2: both branches compute `(a + b) * 2`; that could be done once, before the `if` (Main:1 (a + b) * 2)
        "#]],
    );
}
