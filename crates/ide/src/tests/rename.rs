use expect_test::{Expect, expect};

use super::fixture::Fixture;

fn renamed(marked: &str, name: &str) -> String {
    let fixture = Fixture::new(marked);
    fixture.each(|file, offset| match fixture.analyzer.rename(&fixture.files, file, offset, name) {
        Ok(edits) => fixture.apply(&edits),
        Err(reason) => format!("refused: {reason}"),
    })
}

fn check(cases: &[(&str, &str)], expected: Expect) {
    expected.assert_eq(
        &Vec::from_iter(cases.iter().map(|(marked, name)| renamed(marked, name))).join("\n"),
    );
}

#[test]
fn every_kind_of_name() {
    check(
        &[
            (
                "//- Lib\nrate :: Int\nrate = 1\n//- Main\nimport Lib (rate)\na = $rate + Lib.rate + (fn rate => rate) 1",
                "tax",
            ),
            ("type P = { x :: Int }\na x = { x }\nb { x } = x\nc p = p.$x", "across"),
            ("type P = { x :: Int }\na $x = { x }\nb { $x } = x", "n"),
            ("type Box = Box Int\nopen :: $Box -> Int\nopen ($Box n) = n", "Crate"),
            (
                "//- Levels\nlattice Open < Shut\n//- Main\nimport Levels\nk :: Int^Shut\nx = protect k $Shut",
                "Secret",
            ),
            ("f :: forall l. l <= Medium => Int^$l -> Int^l\ng :: Int^l", "level"),
            ("f $x = (x + \ng x = x", "y"),
        ],
        expect![[r#"
            tax :: Int
            tax = 1
            --
            import Lib (tax)
            a = tax + Lib.tax + (fn rate => rate) 1

            type P = { across :: Int }
            a x = { across = x }
            b { across = x } = x
            c p = p.across

            type P = { x :: Int }
            a n = { x = n }
            b { x } = x
            type P = { x :: Int }
            a x = { x }
            b { x = n } = n

            type Crate = Box Int
            open :: Crate -> Int
            open (Box n) = n
            type Box = Crate Int
            open :: Box -> Int
            open (Crate n) = n

            lattice Open < Secret
            --
            import Levels
            k :: Int^Secret
            x = protect k Secret

            f :: forall level. level <= Medium => Int^level -> Int^level
            g :: Int^l

            f y = (y + 
            g x = x
        "#]],
    );
}

#[test]
fn a_capture_is_refused() {
    check(
        &[
            ("f a = let $b = 1 in a + b", "a"),
            ("f $a = let b = 1 in a + b", "b"),
            ("$helper = 1\nmain = print helper", "print"),
            ("$helper = 1\nmain = max helper 2", "max"),
            ("$a = 1\nb = missing", "missing"),
            ("pin :: Int^High\n$guess = 1", "pin"),
            ("f (a, $b) = 1", "a"),
            ("$a = 1\nb = 2", "b"),
            ("type T = $A", "True"),
            ("type A = { x :: Int }\ntype B = { $y :: Int }\nf r = r.x", "x"),
            ("//- Lib\na = 1\n$b = 2\n//- Main\nimport Lib\nx = Lib.a", "a"),
            ("lattice A < $B < C", "C"),
            ("f :: a -> $b -> a", "a"),
            ("f :: Int^$l", "high"),
        ],
        expect![[r#"
            refused: with that name, `a` in line 1 of `Main` would mean something else

            refused: with that name, `b` in line 1 of `Main` would mean something else

            refused: with that name, `print` in line 2 of `Main` would mean something else

            refused: with that name, `max` in line 2 of `Main` would mean something else

            refused: with that name, `missing` in line 2 of `Main` would mean something else

            refused: with that name, `pin` in line 1 of `Main` would mean something else

            refused: with that name, line 1 of `Main` would be wrong: this pattern already has `a`

            refused: with that name, line 2 of `Main` would be wrong: `b` is declared again, which hides the first

            refused: `True` is built in

            refused: with that name, `x` in line 3 of `Main` would mean something else

            refused: with that name, line 2 of `Lib` would be wrong: `a` is declared again, which hides the first

            refused: with that name, `C` in line 1 of `Main` would mean something else

            refused: with that name, `a` in line 1 of `Main` would mean something else

            refused: with that name, line 1 of `Main` would be wrong: there is no level `high`; did you mean `High`?
        "#]],
    );
}

#[test]
fn only_a_name_of_the_program_gets_only_a_name() {
    check(
        &[
            ("import Prelude\nx = [$map, $print, $Prelude.max, protect $1 $High]", "y"),
            ("$x = 1", "X"),
            ("type $T = A", "t"),
            ("$x = 1", "match"),
            ("$x = 1", "a b"),
            ("$x = 1", ""),
            ("$x = 1\ny = (1, 2, x)", "z"),
        ],
        expect![[r#"
            refused: `map` belongs to the prelude
            refused: `print` is built in
            refused: a module has the name of its file, or of its import
            refused: there is no known name here
            refused: `High` is not declared by a `lattice`

            refused: this name must start with a lower-case letter or `_`

            refused: this name must start with a capital letter

            refused: that is not a name, or is a reserved word

            refused: that is not a name, or is a reserved word

            refused: that is not a name, or is a reserved word

            refused: a syntax error hides what `x` in line 2 of `Main` means
        "#]],
    );
}

#[test]
fn the_names_in_splits_and_claims() {
    check(
        &[
            ("i = 1\na :: Array Int^(i => if $i < 2 then Low else l) -> Int^l\nb = i", "cell"),
            ("lattice A < B\na :: Array Int^(i => if i < 2 then _ else $B)", "Secret"),
            ("f $n = while n > 0 invariant forall k. k < n || k >= n do assert (n > 0) done", "m"),
            ("f n = assert (forall $k. k < n || k >= n)", "n"),
        ],
        expect![[r#"
            i = 1
            a :: Array Int^(cell => if cell < 2 then Low else l) -> Int^l
            b = i

            lattice A < Secret
            a :: Array Int^(i => if i < 2 then _ else Secret)

            f m = while m > 0 invariant forall k. k < m || k >= m do assert (m > 0) done

            refused: with that name, `n` in line 1 of `Main` would mean something else
        "#]],
    );
}
