use expect_test::{Expect, expect};

use crate::{Analyzer, TextSize};

/// Hovers at each `$` in turn.
fn check(marked: &str, expected: Expect) {
    let source = marked.replace('$', "");
    let mut analyzer = Analyzer::default();
    let file = analyzer.add_file("Main", source.clone());
    let mut actual = String::new();
    for (earlier, (at, _)) in marked.match_indices('$').enumerate() {
        let Some(hover) = analyzer.hover(file, TextSize::new((at - earlier) as u32)) else {
            actual += "nothing\n";
            continue;
        };
        actual += &format!("`{}` shows {}\n", &source[hover.range], hover.signature);
        let details = [
            ("here", hover.instance),
            ("value", hover.constant),
            ("says", hover.level),
            ("limit", hover.limit),
            ("comment", hover.documentation),
        ];
        actual.extend(
            details.into_iter().filter_map(|(what, text)| Some(format!("  {what}: {}\n", text?))),
        );
    }
    expected.assert_eq(&actual);
}

#[test]
fn a_name_shows_its_scheme_this_instance_and_its_comment() {
    check(
        "-- Adds one.\n$succ x = x + 1\nkey = protect 1 High\nmain = ($succ $key, succ$ 2)",
        expect![[r#"
            `succ` shows succ :: Int^l -> Int^l
              comment: Adds one.
            `succ` shows succ :: Int^l -> Int^l
              here: succ :: Int^High -> Int^High
              comment: Adds one.
            `key` shows key :: Int^High
            `succ` shows succ :: Int^l -> Int^l
              here: succ :: Int^Low -> Int^Low
              comment: Adds one.
        "#]],
    );
}

#[test]
fn a_signature_and_its_definition_show_the_same() {
    check(
        "-- Promise.\n$seal :: Int^$High -> $Int^Medium\n-- How.\n$seal $x = 0\n-- Given.\npin :: Int^$Low\ny = $pin",
        expect![[r#"
            `seal` shows seal :: Int^High -> Int^Medium
              comment: Promise.

            How.
            `High` shows High
              says: The top level. It may flow to no other.
            nothing
            `seal` shows seal :: Int^High -> Int^Medium
              comment: Promise.

            How.
            `x` shows x :: Int^High
              says: Level: High
            `Low` shows Low
              says: A level. It may flow to Medium and High.
            `pin` shows pin :: Int^Low
              comment: Given.
        "#]],
    );
}

#[test]
fn an_expression_shows_its_type_and_level() {
    check(
        "key = protect 1 High\nmain = $if key $> 0 then $[1$, 2] else $(Nil) $ -- a $comment",
        expect![[r#"
            `if key > 0 then [1, 2] else (Nil)` shows (List Int^Low)^High
              says: Level: High
            `key > 0` shows Bool^High
              says: Level: High
            `[1, 2]` shows List Int^Low
              says: Level: Low
            `[1, 2]` shows List Int^Low
              says: Level: Low
            `Nil` shows Nil :: List a^Low
              here: Nil :: List Int^Low
              comment: The empty list, also written `[]`.
            nothing
            nothing
        "#]],
    );
}

#[test]
fn levels_inside_a_function_are_those_of_its_scheme() {
    check(
        "$f $x y z = ($x $+ 1, (x $* y, protect z Medium; x $- protect 1 Medium; $z))",
        expect![[r#"
            `f` shows f :: n <= Medium =>
              Int^l -> Int^m -> a^n -> (Int^l, (Int^(l + m), a^n))
            `x` shows x :: Int^l
              says: Level: chosen by the caller
            `x` shows x :: Int^l
              says: Level: chosen by the caller
            `x + 1` shows Int^l
              says: Level: depends on `x`
            `x * y` shows Int^(l + m)
              says: Level: depends on `x` and `y`
            `x - protect 1 Medium` shows Int^(l + Medium)
              says: Level: depends on `x`, and at least Medium
            `z` shows z :: a^n
              says: Level: chosen by the caller
        "#]],
    );
}

#[test]
fn local_names() {
    check(
        "f a =\n  -- Twice as much.\n  let $double $n = n * 2 in\n  let $b = $double a in\n  $double (protect $b High)",
        expect![[r#"
            `double` shows double :: Int^l -> Int^l
              comment: Twice as much.
            `n` shows n :: Int^m
              says: Level: chosen by the caller
            `b` shows b :: Int^l
              says: Level: depends on `a`
            `double` shows double :: Int^l -> Int^l
              comment: Twice as much.
            `double` shows double :: Int^l -> Int^l
              here: double :: Int^High -> Int^High
              comment: Twice as much.
            `b` shows b :: Int^l
              says: Level: depends on `a`
        "#]],
    );
}

#[test]
fn builtins_and_writes() {
    check(
        "say x = $print (x + 1)\nmain = $say ($hd [1])",
        expect![[r#"
        `print` shows print :: Deep a <= Low => a^Low -[Low]-> a^Low
          here: print :: Int^Low -[Low]-> Int^Low
          comment: Writes a value on a line of its own, and returns it. The value, all inside it, and every condition that decides whether it runs must be at the bottom level.
        `say` shows say :: Int^Low -[Low]-> Int^Low
        `hd` shows hd :: (List a^l)^l -> a^l
          here: hd :: List Int^Low -> Int^Low
          comment: The first item of a list. It is at least as secret as the structure.
    "#]],
    );
}

#[test]
fn a_function_that_is_passed_in_may_write() {
    check(
        "$apply $f x = f x",
        expect![[r#"
            `apply` shows apply :: (a^m -[l + n]-> b^p)^l -> a^m -[n]-> b^(l + p)
            `f` shows f :: (a^m -[l + n]-> b^p)^l
              says: Level: chosen by the caller
        "#]],
    );
}

#[test]
fn long_schemes_take_two_lines() {
    check(
        "fun $map f l = if null l then Nil else Cons (f (hd l)) (map f (tl l))\n$compose f g x = f (g x)",
        expect![[r#"
            `map` shows map :: (a^(m + n) -[l + n + p]-> b^q)^l -> (List a^m)^n -[p]-> (List b^(l + q))^n
            `compose` shows compose :: (a^(m + n) -[l + p]-> b^q)^l -> (c^r -[n + p]-> a^m)^n -> c^r -[p]-> b^(l + q)
        "#]],
    );
}

#[test]
fn no_level_is_shown_under_a_broken_lattice() {
    check(
        "lattice A <\n$x = 1",
        expect![[r#"
        nothing
    "#]],
    );
}

#[test]
fn broken_code_still_has_answers() {
    check(
        "key = protect 1 High\n$half x = ($key + $unknown +\nnext = $half",
        expect![[r#"
        `half` shows half
          says: Its type is not known, because its declaration has an error.
        `key` shows key :: Int^High
        nothing
        `half` shows half
          says: Its type is not known, because its declaration has an error.
    "#]],
    );
}

#[test]
fn types_constructors_and_fields_show_their_declarations() {
    check(
        "\
-- A way to pay.
type $Payment =
  | Cash
  -- With its number.
  | $Card Int^High
type Order = {
  -- In cents.
  $total :: Int,
  payment :: $Payment }
key = protect 1 High
order = ${ $total = key, payment = $Cash }
cost { $total = amount } = order.$total
kind p = match p with | $Card $number => $Some number | $_ => None",
        expect![[r#"
            `Payment` shows type Payment =
              | Cash
              | Card Int^High
              comment: A way to pay.
            `Card` shows Card :: Int^l -> Payment^Low
              comment: With its number.
            `total` shows total :: Int
              says: A field of `Order`.
              comment: In cents.
            `Payment` shows type Payment =
              | Cash
              | Card Int^High
              comment: A way to pay.
            `{ total = key, payment = Cash }` shows Order^High
              says: Level: High
            `total` shows total :: Int
              says: A field of `Order`.
              comment: In cents.
            `Cash` shows Cash :: Payment^Low
              comment: A way to pay.
            `total` shows total :: Int
              here: total :: Int^l
              says: A field of `Order`. Level: depends on `amount`
              comment: In cents.
            `total` shows total :: Int
              here: total :: Int^High
              says: A field of `Order`. Level: High
              comment: In cents.
            `Card number` shows Card :: Int^l -> Payment^Low
              says: Level: depends on `p`, but it holds High data
              comment: With its number.
            `number` shows number :: Int^High
              says: Level: High
            `Some` shows Some :: a^l -> Option a^l
              here: Some :: Int^High -> Option Int^High
              comment: A value that may be absent. Whether it is can be public while the value is secret.
            `_` shows Payment^l
              says: Level: depends on `p`, but it holds High data
        "#]],
    );
}

#[test]
fn a_variable_shows_its_range_at_that_point_and_a_command_its_highest_context() {
    check(
        "\
key :: Int^High
-- What all may see.
var $shown :: Int^Medium = 0
main =
  var $x = 0 in
  shown $:= $x;
  $x $:= key;
  $x;
  $while False do var y = 0 in y := 1 done;
  $if True then print 1",
        expect![[r#"
            `shown` shows var shown :: Int^Medium
              comment: What all may see.
            `x` shows var x :: Int^Low
              value: 0
              says: Level: Low
              limit: Here it may be at most Medium.
            `shown := x` shows Unit
              says: Level: Low
              limit: It may run under conditions that are at most Medium.
            `x` shows var x :: Int^Low
              value: 0
              says: Level: Low
              limit: Here it may be at most Medium.
            `x` shows var x :: Int^High
              says: Level: High
              limit: Here it may be at most High.
            `x := key` shows Unit
              says: Level: Low
              limit: It may run under any condition.
            `x` shows var x :: Int^High
              says: Level: High
              limit: Here it may be at most High.
            `while False do var y = 0 in y := 1 done` shows Unit
              says: Level: Low
              limit: It may run under any condition.
            `if True then print 1` shows Unit
              says: Level: Low
              limit: It may run under conditions that are at most Low.
        "#]],
    );
}

#[test]
fn an_inferred_split_is_shown_for_the_cells_that_exist() {
    let filled = |length: &str, test: &str, step: &str| {
        format!(
            "let $a :: Array Int^(i => _) = array {length} 0 in var i = 0 in while {test} do a.[i] := key; {step} done"
        )
    };
    let source = format!(
        "key :: Int^High\nf = {}\ng = fn n => {}\nh = {}; a.[9] := protect 1 Medium\n$b :: Array Int^(j => if $j % 3 > 0 then Low else High)",
        filled("10", "i < 10", "i := i + 2"),
        filled("n", "i < 2 * size a", "i := i + 3"),
        filled("12", "i < 4", "i := i + 1"),
    );
    check(
        &source,
        expect![[r#"
            `a` shows a :: Array Int^(i => if i % 2 == 0 then High else Low)
              says: Level: Low, but it holds High data
            `a` shows a :: (Array Int^(i => if i % 3 == 0 then High else Low))^l
              says: Level: depends on `n`, but it holds High data
            `a` shows a :: Array Int^(i => if i < 4 then High else if i == 9 then Medium else Low)
              says: Level: Low, but it holds High data
            `b` shows b :: Array Int^(i => if i % 3 != 0 then Low else High)
            nothing
        "#]],
    );
}
