//! What a hover says of a name before it shows any level.

use expect_test::{Expect, expect};

use super::fixture::Fixture;

/// The plain type and the sentences at each `$`.
fn check(marked: &str, expected: Expect) {
    let fixture = Fixture::new(marked);
    expected.assert_eq(&fixture.each(|file, offset| {
        let hover = fixture.analyzer.hover(file, offset).unwrap();
        format!("{}\n  {}", hover.plain.unwrap(), hover.meaning.or(hover.level).unwrap())
    }));
}

#[test]
fn the_result_is_as_secret_as_what_reaches_it() {
    check(
        "type Entry = { user :: String, pin :: Int^High }\ntype Box a = { held :: a }\n\
         $total xs = sum xs\n$count xs = length xs\n$glue a b = append a b\n\
         $split x y = (x, x + y)\n$raised x = x + protect 1 Medium\n$constant x = 1\n\
         $entry name = { user = name, pin = 0 }\n$open box = box.held\n\
         $swap (a, b) = (b, a)\n$choose c = if c then abs else fn n => n\n$same a b = a == b",
        expect![[r#"
            total :: List Int -> Int
              The result is as secret as `xs` and its items.
            count :: List a -> Int
              The result is as secret as the length of `xs`.
            glue :: List a -> List a -> List a
              The length of the result is as secret as that of `a` and that of `b`; its items are as secret as those of `a` and those of `b`.
            split :: Int -> Int -> (Int, Int)
              The first part of the result is as secret as `x`; its second part is as secret as `x` and `y`.
            raised :: Int -> Int
              The result is as secret as `x`, and at least Medium.
            constant :: a -> Int
              The result is Low, whatever it is given.
            entry :: String -> Entry
              The result is as secret as `name`; it can hold High data in its fields.
            open :: Box a -> a
              The result is as secret as `box` and its field `held`.
            swap :: (a, b) -> (b, a)
              The first part of the result is as secret as the argument and its second part; its second part is as secret as the argument and its first part.
            choose :: Bool -> Int -> Int
              The result is as secret as `c` and the second argument.
            same :: a -> a -> Bool
              The result is as secret as all of `a` and all of `b`.
        "#]],
    );
}

#[test]
fn a_function_is_said_to_print_only_if_it_does() {
    check(
        "var hits :: Int^Low = 0\nvar load :: Int^Medium = 0\n$send :: Int -[Low]-> Unit\n\
         $say x = $print x\n$greet name = say (\"hello \" ++ name)\n$hit () = hits := hits + 1\n\
         $weigh n = load := n\n$prepare () = (hit (); [fn x => print 1])\n\
         quiet :: Unit -[Low]-> Unit\n$quiet u = u",
        expect![[r#"
            send :: Int -> Unit
              The argument must be Low. May write to something Low, so it cannot be called under a secret condition.
            say :: a -> a
              All of `x` must be Low. Prints, so it cannot be called under a secret condition.
            print :: a -> a
              All of the argument must be Low. Prints, so it cannot be called under a secret condition.
            greet :: String -> String
              `name` must be Low. Prints, so it cannot be called under a secret condition.
            hit :: Unit -> Unit
              May write to something Low, so it cannot be called under a secret condition.
            weigh :: Int -> Unit
              `n` must be at most Medium. May write to something Medium, so it can be called only under conditions that are at most Medium.
            prepare :: Unit -> List (a -> Int)
              The condition around a call of the items of the result must be Low. May write to something Low, so it cannot be called under a secret condition.
            quiet :: Unit -> Unit
              The result is as secret as `u`. May write to something Low, so it cannot be called under a secret condition.
        "#]],
    );
}

#[test]
fn callbacks_and_cells_must_fit_what_flows_to_them() {
    check(
        "$visit f xs = each f xs\n$store cells x = cells.[0] := x\n$fresh x = array 1 x\n\
         $tally () = var n = 0 in fn by => (n := n + by; n)\n$ignore x = ()\n\
         outer secret = let $inner n = n + secret in let $both = (inner 1, 2) in both",
        expect![[r#"
            visit :: (a -> b) -> List a -> Unit
              What `f` writes must be at least as secret as the length of `xs` and the condition around the call.
            store :: Array a -> a -> Unit
              The cells of `cells` must be at least as secret as `cells` itself, `x` and the condition around the call.
            fresh :: a -> Array a
              The cells of the result are at least as secret as `x`.
            tally :: Unit -> Int -> Int
              The result is as secret as the second argument and the condition around the call, in this call or another.
            ignore :: a -> Unit
              It can be called with any argument, under any condition.
            inner :: Int -> Int
              The result is as secret as `n` and something that it captures.
            both :: (Int, Int)
              Level: Low
        "#]],
    );
}

#[test]
fn a_value_has_the_levels_of_its_parts() {
    check(
        "lattice Sound < Checked < Raw\n$word :: String^Raw\n$words :: (List String^Raw)^Checked\n\
         var $seen :: Int^Sound = 0\nnothing = $None\nsomething = $Some 1",
        expect![[r#"
            word :: String
              It is Raw.
            words :: List String
              Its length is Checked; its items are Raw.
            var seen :: Int
              It is Sound. It cannot be assigned under a condition above Sound.
            None :: Option a
              The value and its contents are Sound.
            Some :: a -> Option a
              The contents of the result are as secret as the argument.
        "#]],
    );
}

#[test]
fn a_method_is_explained_for_its_caller() {
    check(
        "permission audit\nclass Till grants audit {\n  var cash :: Int = 0\n  var code :: Int^High = 0\n  \
         method $add (amount :: Int) :: Unit = self.cash := self.cash + amount\n  \
         method $peek () :: Int = if enabled audit then self.code else self.cash\n  \
         method check () :: Int = enable audit in self.$peek ()\n}",
        expect![[r#"
            add :: Till -> Int -> Unit
              The field `cash` of `self` must be at least as secret as `amount` and the condition around the call.
            peek :: Till -> Unit -> Int
              The result is as secret as the field `cash` of `self`. That is for a caller without permissions.
            peek :: Till -> Unit -> Int
              The result is High.
        "#]],
    );
}
