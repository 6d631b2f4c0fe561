//! `sfun flow`.

use expect_test::{Expect, expect};
use serde_json::{Value, json};

use crate::support::{items, sfun};

fn check(analysis: &str, source: &str, expected: Expect) {
    let output = sfun(&["flow", "-", "--analysis", analysis], source);
    expected.assert_eq(&format!("{}exits with {}", output.stdout, output.status));
}

#[test]
fn constants_follow_conditions_and_loops() {
    let source = "\
steps n =
  let unit = 2 * 3 in
  var i = 0 in
  var name = \"a\" ++ \"\\n\" in
  if n == 4 && unit > 0 then
    i := n + unit;
  if unit < 0 then
    name := \"never\";
  while i < n do
    i := i + unit
  done;
  name
";
    check(
        "constants",
        source,
        expect![[r#"
        steps
           2 |   let unit = 2 * 3 in         {} -> {unit = 6}
           3 |   var i = 0 in                {unit = 6} -> {unit = 6, i = 0}
           4 |   var name = "a" ++ "\n" in   {unit = 6, i = 0} -> {unit = 6, i = 0, name = "a\n"}
           5 |   if n == 4 && unit > 0 then  {unit = 6, i = 0, name = "a\n"} -> {unit = 6, name = "a\n"}
           6 |     i := n + unit;            {n = 4, unit = 6, i = 0, name = "a\n"} -> {n = 4, unit = 6, i = 10, name = "a\n"}
           7 |   if unit < 0 then            {unit = 6, name = "a\n"} -> {unit = 6, name = "a\n"}
           8 |     name := "never";          unreachable -> unreachable
           9 |   while i < n do              {unit = 6, name = "a\n"} -> {unit = 6, name = "a\n"}
          10 |     i := i + unit             {unit = 6, name = "a\n"} -> {unit = 6, name = "a\n"}
          12 |   name                        {unit = 6, name = "a\n"} -> {unit = 6, name = "a\n"}
        exits with 0"#]],
    );
}

#[test]
fn what_a_closure_or_a_call_can_change_is_not_known() {
    let source = "\
var total = 0
main =
  var own = 1 in
  var shared = 1 in
  let bump () = shared := 2 in
  total := 1;
  bump ();
  let sum = own + shared + total in
  print sum
";
    check(
        "constants",
        source,
        expect![[r#"
        total
           1 | var total = 0  {} -> {}

        main
           3 |   var own = 1 in                     {} -> {own = 1}
           4 |   var shared = 1 in                  {own = 1} -> {own = 1}
           5 |   let bump () = shared := 2 in       {own = 1} -> {own = 1}
           6 |   total := 1;                        {own = 1} -> {own = 1}
           7 |   bump ();                           {own = 1} -> {own = 1}
           8 |   let sum = own + shared + total in  {own = 1} -> {own = 1}
           9 |   print sum                          {own = 1} -> {own = 1}
        exits with 0"#]],
    );
    check(
        "busy",
        source,
        expect![[r#"
        total
           1 | var total = 0  {} -> {}

        main
           3 |   var own = 1 in                     {} -> {}
           4 |   var shared = 1 in                  {} -> {}
           5 |   let bump () = shared := 2 in       {} -> {}
           6 |   total := 1;                        {} -> {}
           7 |   bump ();                           {} -> {}
           8 |   let sum = own + shared + total in  {} -> {}
           9 |   print sum                          {} -> {}
        exits with 0"#]],
    );
}

#[test]
fn an_expression_is_busy_until_a_variable_of_it_changes() {
    let source = "\
gap a b =
  var x = a in
  x := x + 1;
  if a > b then
    print (a - b + x)
  else (
    x := a - b;
    print (x * 2));
  a > 0 || a * b > 0
";
    check(
        "busy",
        source,
        expect![[r#"
        gap
           2 |   var x = a in         {a > b, a - b, a > 0, (a > 0) || ((a * b) > 0)} -> {x + 1, a > b, a - b, a > 0, (a > 0) || ((a * b) > 0)}
           3 |   x := x + 1;          {x + 1, a > b, a - b, a > 0, (a > 0) || ((a * b) > 0)} -> {a > b, a - b, a > 0, (a > 0) || ((a * b) > 0)}
           4 |   if a > b then        {a > b, a - b, a > 0, (a > 0) || ((a * b) > 0)} -> {a > 0, (a > 0) || ((a * b) > 0)}
           5 |     print (a - b + x)  {a - b, a - b + x, a > 0, (a > 0) || ((a * b) > 0)} -> {a > 0, (a > 0) || ((a * b) > 0)}
           7 |     x := a - b;        {a - b, a > 0, (a > 0) || ((a * b) > 0)} -> {x * 2, a > 0, (a > 0) || ((a * b) > 0)}
           8 |     print (x * 2));    {x * 2, a > 0, (a > 0) || ((a * b) > 0)} -> {a > 0, (a > 0) || ((a * b) > 0)}
           9 |   a > 0 || a * b > 0   {a > 0, (a > 0) || ((a * b) > 0)} -> {}
        exits with 0"#]],
    );
}

#[test]
fn only_a_variable_that_hides_another_has_a_number() {
    let source = "f n =\n  (let x = 0 in x);\n  let x = 1 in\n  let y = x + 1 in\n  let x = n in\n  (-x + y, \"x#3\" ++ \"\")";
    check(
        "levels",
        source,
        expect![[r#"
        f
           2 |   (let x = 0 in x);      {pc: Low; n: Low} -> {pc: Low; n: Low}
           3 |   let x = 1 in           {pc: Low; n: Low} -> {pc: Low; n: Low, x: Low}
           4 |   let y = x + 1 in       {pc: Low; n: Low, x: Low} -> {pc: Low; n: Low, x: Low, y: Low}
           5 |   let x = n in           {pc: Low; n: Low, x: Low, y: Low} -> {pc: Low; n: Low, x: Low, y: Low, x#3: Low}
           6 |   (-x + y, "x#3" ++ "")  {pc: Low; n: Low, x: Low, y: Low, x#3: Low} -> {pc: Low; n: Low, x: Low, y: Low, x#3: Low}
        exits with 0"#]],
    );
    check(
        "busy",
        source,
        expect![[r#"
        f
           2 |   (let x = 0 in x);      {"x#3" ++ ""} -> {"x#3" ++ ""}
           3 |   let x = 1 in           {"x#3" ++ ""} -> {x + 1, "x#3" ++ ""}
           4 |   let y = x + 1 in       {x + 1, "x#3" ++ ""} -> {"x#3" ++ ""}
           5 |   let x = n in           {"x#3" ++ ""} -> {-x#3, -x#3 + y, "x#3" ++ ""}
           6 |   (-x + y, "x#3" ++ "")  {-x#3, -x#3 + y, "x#3" ++ ""} -> {}
        exits with 0"#]],
    );
}

const LEAKY: &str = "\
pin :: Int^High
var score :: Int^Medium = 0
main =
  var note = pin in
  var hits = 0 in
  if note > 0 then
    hits := max hits 1;
  note := 0;
  score := hits;
  print note
";

#[test]
fn a_program_that_leaks_shows_where_its_levels_exceed_those_allowed() {
    check(
        "levels",
        LEAKY,
        expect![[r#"
        score
           2 | var score :: Int^Medium = 0  {pc: Low} -> {pc: Low}

        main
           4 |   var note = pin in      {pc: Low} -> {pc: Low; note: High}
           5 |   var hits = 0 in        {pc: Low; note: High} -> {pc: Low; note: High, hits: Low}
           6 |   if note > 0 then       {pc: Low; note: High, hits: Low} -> {pc: Low; note: High, hits: High}
           7 |     hits := max hits 1;  {pc: High; note: High, hits: Low} -> {pc: High; note: High, hits: High}
           8 |   note := 0;             {pc: Low; note: High, hits: High} -> {pc: Low; note: Low, hits: High}
           9 |   score := hits;         {pc: Low; note: Low, hits: High} -> {pc: Low; note: Low, hits: High}
          10 |   print note             {pc: Low; note: Low, hits: High} -> {pc: Low; note: Low, hits: High}
        exits with 1"#]],
    );
    check(
        "allowed",
        LEAKY,
        expect![[r#"
        score
           2 | var score :: Int^Medium = 0  {pc <= High} -> {pc <= High}

        main
           4 |   var note = pin in      {pc <= Low} -> {pc <= Low; note <= Medium}
           5 |   var hits = 0 in        {pc <= Low; note <= Medium} -> {pc <= Low; note <= Medium, hits <= Medium}
           6 |   if note > 0 then       {pc <= Low; note <= Medium, hits <= Medium} -> {pc <= Low; hits <= Medium}
           7 |     hits := max hits 1;  {pc <= Medium; hits <= Medium} -> {pc <= High; hits <= Medium}
           8 |   note := 0;             {pc <= Low; hits <= Medium} -> {pc <= Low; note <= Low, hits <= Medium}
           9 |   score := hits;         {pc <= Low; note <= Low, hits <= Medium} -> {pc <= Low; note <= Low}
          10 |   print note             {pc <= Low; note <= Low} -> {pc <= High}
        exits with 1"#]],
    );
    assert!(sfun(&["flow", "-", "--analysis", "levels"], LEAKY).stderr.contains("leak/assignment"));
}

#[test]
fn json_has_every_command_with_its_place_and_both_states() {
    let of = |analysis: &str, index: usize| {
        let source = "f x = var y = 1 in if y > 1 then y := x + y";
        let printed =
            sfun(&["flow", "-", "--analysis", analysis, "--format", "json"], source).stdout;
        let found: Value = serde_json::from_str(&printed).unwrap();
        assert_eq!((&found["analysis"], items(&found["commands"]).len()), (&json!(analysis), 3));
        found["commands"][index].clone()
    };
    let place = json!({"file": "<stdin>", "start": {"line": 1, "column": 11}, "end": {"line": 1, "column": 16}});
    let [empty, known] = [json!([]), json!([{"name": "y", "value": "1"}])]
        .map(|facts| json!({"facts": facts, "context": null}));
    assert_eq!(
        of("constants", 0),
        json!({"declaration": "f", "location": place, "before": empty, "after": known})
    );
    assert_eq!(of("constants", 2)["before"], Value::Null);
    assert_eq!(of("busy", 2)["before"]["facts"], json!([{"expression": "x + y"}]));
    assert_eq!(
        of("levels", 0)["before"],
        json!({"facts": [{"name": "x", "level": "Low"}], "context": "Low"})
    );
}

#[test]
fn other_errors_and_wrong_usage_print_no_states() {
    check("constants", "main = 1 + True", expect!["exits with 1"]);
    check("nothing", "main = 1", expect!["exits with 2"]);
    assert_eq!(sfun(&["flow", "-"], "").status, 2);
}

#[test]
fn deep_loops_end_and_a_huge_body_gets_a_clear_error() {
    let nested = format!(
        "f n = var x = 0 in {}x := x + 1{}",
        "while x < n do ".repeat(200),
        " done".repeat(200)
    );
    for analysis in ["constants", "busy", "levels", "allowed"] {
        assert_eq!(sfun(&["flow", "-", "--analysis", analysis], &nested).status, 0);
    }
    let long = format!(
        "main =\n{}0",
        String::from_iter((0..3_000).map(|it| format!("let _x{it} = 1 in\n")))
    );
    let output = sfun(&["flow", "-", "--analysis", "constants"], long);
    assert!(
        output.status == 1
            && output.stderr.contains("<stdin>:1:1: the states of this declaration are too many")
    );
}
