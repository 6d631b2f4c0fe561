//! Large programs work, and those past a limit get one error.

use std::fmt::Write;

use crate::support::{check, codes, items, sfun, text};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).fold(String::new(), |mut all, n| {
        writeln!(all, "{}", line(n)).unwrap();
        all
    })
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    let output = sfun(&["run", "-"], source);
    assert_eq!((output.status, &*output.stderr, output.stdout.trim_end()), (0, "", expected));
}

#[test]
fn long_lists_sums_and_sequences() {
    let ones = |separator: &str| vec!["1"; 20_000].join(separator);
    prints(&format!("main = print (hd (tl [{}]))", ones(", ")), "1");
    prints(&format!("main = print ({})", ones(" + ")), "20000");
    prints(&format!("main = {}; print 2", ones("; ")), "2");
    prints(&format!("main = print ({})", vec!["True"; 20_000].join(" && ")), "True");
    assert_eq!(
        codes(format!("main = print ({} + protect 1 High)", ones(" + "))),
        ["leak/argument"]
    );
}

#[test]
fn many_lets() {
    let chain = lines(20_000, |n| format!("let x{n} = x{} + 1 in", n - 1));
    prints(&format!("f x0 = {chain} x20000\nmain = print (f 0)"), "20000");
    let nested = format!("{} y {}", "let x = 1 + ".repeat(1_000), "in x ".repeat(1_000));
    prints(&format!("f y = {nested}\nmain = print (f 0)"), "1000");
}

#[test]
fn a_long_chain_of_declarations() {
    let chain = lines(100_000, |n| format!("x{n} = x{} + 1", n - 1));
    prints(&format!("x0 = 0\n{chain}main = print x100000"), "100000");
}

#[test]
fn a_leak_is_traced_through_a_long_chain_in_both_directions() {
    let sources = lines(5_000, |n| format!("x{n} = x{} + 1", n - 1));
    let sinks = lines(5_000, |n| format!("f{n} y = f{} y", n - 1));
    let found =
        check(format!("x0 = protect 0 High\nf0 y = print y\n{sources}{sinks}main = f5000 x5000"));
    let trace = items(&found[0]["trace"]);
    assert_eq!((found.len(), text(&trace[0]["message"])), (1, "High comes from here"));
    assert_eq!(trace.last().unwrap()["location"]["start"]["line"], 2);
}

#[test]
fn a_thousand_leaks_are_all_reported() {
    let apart = lines(1_000, |n| format!("x{n} = print (key + {n})"));
    assert_eq!(codes(format!("key = protect 1 High\n{apart}")).len(), 1_000);
    let together = lines(1_000, |n| format!("print (key + {n});"));
    assert_eq!(codes(format!("key = protect 1 High\nmain = {together} 0")).len(), 1_000);
}

#[test]
fn many_leaks_of_one_large_value() {
    let (sum, prints) = (vec!["key"; 10_000].join(" + "), "print x; ".repeat(10_000));
    assert_eq!(
        codes(format!("key = protect 1 High\nmain = let x = {sum} in {prints} 0")).len(),
        10_000
    );
}

#[test]
fn leaks_whose_slices_are_too_large_together_end_in_a_limit() {
    let (sum, prints) = (vec!["key"; 3_000].join(" + "), "print x; ".repeat(3_000));
    let found = codes(format!("key = protect 1 High\nmain = (fn x => {prints} 0) ({sum})"));
    assert_eq!((&*found[0], &**found.last().unwrap()), ("leak/argument", "limit/leaks"));
}

#[test]
fn nesting_works_up_to_its_limit_and_is_one_error_beyond() {
    let forms = [
        ("(", ")"),
        ("- ", ""),
        ("if True then 1 else ", ""),
        ("let x = ", " in x"),
        ("hd [", "]"),
    ];
    for (open, close) in forms {
        let nested =
            |depth: usize| format!("main = {}1{}\n", open.repeat(depth), close.repeat(depth));
        assert_eq!(sfun(&["run", "-"], nested(1_900)).status, 0, "{open}");
        assert_eq!(
            codes(nested(200_000) + "next = not 1"),
            ["limit/nesting", "type/mismatch"],
            "{open}"
        );
    }
    assert_eq!(codes(format!("f :: {}Int", "Int -> ".repeat(200_000))), ["limit/nesting"]);
    assert_eq!(codes(format!("f = {}1", "fn x => ".repeat(200_000))), ["limit/nesting"]);
}

#[test]
fn state_at_the_end_of_a_long_chain_keeps_its_level() {
    let chain = lines(100_000, |n| format!("x{n} = x{}", n - 1));
    let start = "key = protect 1 High\nunlike list = list == [key]; list\nx0 = unlike [0]";
    prints(&format!("{start}\n{chain}var cell = x100000\nmain = cell := [key]; print 1"), "1");
}

#[test]
fn a_join_of_types_too_large_to_copy_still_checks() {
    let doubled = format!("{}1{}", "twice (".repeat(60), ")".repeat(60));
    let joined = |other: &str| {
        format!("twice x = (x, x)\nmain = print (if True then {doubled} else {other}) == hd []; 0")
    };
    assert_eq!(codes(joined("hd []")), [""; 0]);
    assert_eq!(codes(joined(&doubled.replace('1', "protect 1 High"))), ["leak/argument"]);
}

#[test]
fn many_joins_whose_shape_comes_last() {
    let joins = lines(20_000, |n| format!("let x{n} = if True then x{} else x{} in", n - 1, n / 2));
    let function = format!("f x0 y = {joins} (hd x20000 + 0, hd (if True then x0 else y))");
    prints(&format!("{function}\nmain = print (fst (f [1] [protect 2 High]))"), "1");
}

#[test]
fn types_that_double_are_one_error() {
    let pairs = lines(200, |n| format!("x{n} = (x{0}, x{0})", n - 1));
    assert_eq!(codes(format!("x0 = 1\n{pairs}")), ["limit/type-size"]);
    let functions = lines(200, |n| format!("f{n} x = f{0} (f{0} x)", n - 1));
    assert_eq!(codes(format!("f0 x = (x, x)\n{functions}")), ["limit/type-size"]);
    let local = lines(200, |n| format!("let x{n} = (x{0}, x{0}) in", n - 1));
    assert_eq!(codes(format!("main = let x0 = 1 in {local} 0")), ["limit/type-size"]);
    let parameters: String = (0..100_000).map(|n| format!("p{n} ")).collect();
    assert_eq!(codes(format!("f {parameters} = 1")), ["limit/type-size"]);
}

#[test]
fn constraints_that_would_double_stay_small() {
    let functions = lines(2_000, |n| format!("f{n} x y = f{0} (f{0} x y) (f{0} y x)", n - 1));
    let source = format!("f0 x y = x + y\n{functions}");
    let types = sfun(&["types", "-"], &source).stdout;
    assert_eq!(types.lines().last(), Some("f2000 :: Int^l -> Int^l -> Int^l"));
    assert_eq!(codes(source + "main = print (f2000 1 (protect 1 High))"), ["leak/argument"]);
}

#[test]
fn large_lattices() {
    let lattice = |count: usize| {
        let names: Vec<String> = (1..=count).map(|n| format!("L{n}")).collect();
        format!("lattice {}\nmain = protect (protect 1 L256) L255", names.join(" < "))
    };
    assert_eq!(codes(lattice(1_024)), ["leak/protect-lowers"]);
    assert_eq!(codes(lattice(1_025)), ["limit/levels"]);
}

#[test]
fn a_huge_file_is_one_error() {
    assert_eq!(codes("x = 1\n".repeat(3_000_000)), ["limit/file-size"]);
    assert_eq!(codes("x = 1\n".repeat(250_001)), ["limit/file-size"]);
}

#[test]
fn many_warnings_are_no_error_and_hide_none() {
    let warned = lines(12_000, |n| format!("x{n} = let spare = 1 in 2"));
    let found = codes(format!("{warned}wrong = not 1"));
    assert_eq!((found.len(), &*found[1_000]), (1_001, "type/mismatch"));
}

#[test]
fn many_large_types_and_many_errors_end_in_a_limit() {
    let pairs = lines(10, |n| format!("x{n} = (x{0}, x{0})", n - 1));
    assert_eq!(
        codes(format!("x0 = 1\n{pairs}{}", lines(100_000, |n| format!("y{n} = x10")))),
        ["limit/type-size"]
    );
    let found = codes(lines(20_000, |n| format!("x{n} = not 1")));
    assert_eq!((found.len(), &*found[10_000]), (10_001, "limit/errors"));
}

#[test]
fn a_very_long_line_is_not_printed() {
    let output =
        sfun(&["check", "-"], format!("main = {} print (protect 1 High)", "1; ".repeat(50_000)));
    assert!(
        output.stdout.contains("<stdin>:1:150016") && output.stdout.len() < 2_000,
        "{}",
        output.stdout
    );
}

#[test]
fn large_types_matches_and_patterns() {
    let constructors = lines(10_000, |n| format!("| K{n} Int"));
    let arms = lines(10_000, |n| format!("| K{n} x => x + {n}"));
    prints(
        &format!("type T =\n{constructors}f t = match t with\n{arms}main = print (f (K9999 1))"),
        "10000",
    );
    let numbers = lines(20_000, |n| format!("| {n} => {n}"));
    prints(&format!("main = print (match 7 with\n{numbers}| _ => 0)"), "7");
    let ones = vec!["1"; 20_000].join(", ");
    prints(&format!("main = print (match [{ones}] with | [{ones}] => 1 | _ => 0)"), "1");

    let fields = lines(3_000, |n| format!("  f{n} :: Bool,"));
    let values = lines(3_000, |n| format!("  f{n} = {},", if n == 5 { "True" } else { "False" }));
    let tests = lines(300, |n| format!("| {{ f{} = True }} => {}", 301 - n, 301 - n));
    prints(
        &format!(
            "type R = {{\n{fields}}}\nmain = print (match {{\n{values}}} with\n{tests}| _ => 0)"
        ),
        "5",
    );
    let chain = lines(20_000, |n| format!("type T{n} a = K{n} (T{} a)", n - 1));
    assert_eq!(
        codes(format!("type T0 a = K0 Int^High\n{chain}f (K20000 x) = print x")),
        ["leak/argument"]
    );
}

#[test]
fn patterns_and_fields_past_their_limits() {
    let nested = format!("f {}x{} = x", "(Some ".repeat(5_000), ")".repeat(5_000));
    assert_eq!(codes(nested), ["limit/nesting"]);
    let fields = format!(
        "type R = {{ r :: R }}\nf x = {}x{}",
        "(".repeat(100),
        format!("{})", ".r".repeat(100)).repeat(100)
    );
    assert_eq!(codes(fields), ["limit/nesting"]);
    // Each arm tests its own two of 80 fields, so the cases that are left double with each.
    let fields = lines(80, |n| format!("  f{n} :: Bool,"));
    let arms = lines(40, |n| format!("| {{ f{n} = True, f{} = True }} => 1", n + 40));
    let source = format!("type R = {{\n{fields}  z :: Bool }}\nf r = match r with\n{arms}");
    assert_eq!(codes(format!("{source}| _ => 0")), [""; 0]);
    assert_eq!(codes(&source), ["type/missing-case"]);
    let exhaustive = source + "| { z = True } => 2 | { z = False } => 3";
    assert_eq!(codes(exhaustive), ["limit/type-size"]);
}

/// The budget is linear, so a body that is checked within it did not take quadratic work.
#[test]
fn thousands_of_locals_and_branches() {
    let count = 20_000;
    let locals = lines(count, |n| format!("var x{n} = 0 in"));
    let flat = lines(count - 1, |n| format!("if x{n} > 0 then x{} := 1;", n + 1));
    let leaking = format!(
        "main = {locals} x1 := protect 1 High; while True do {flat} () done; print x{count}"
    );
    assert_eq!(codes(&leaking), ["leak/argument"]);
    assert_eq!(codes(leaking.replace("High", "Low")), [""; 0]);
    let arms = lines(count, |n| format!("| {n} => x{n} := 1"));
    prints(&format!("main = {locals} (match 7 with\n{arms}| _ => ()); print x7"), "1");

    let deep = 1_500;
    let declared = lines(deep, |n| format!("var y{n} = 0 in if y{n} == 0 then ("));
    let assigned = lines(deep, |n| format!("y{n} := 1; x{n} := 1;"));
    let locals = lines(deep, |n| format!("var x{n} = 0 in"));
    prints(&format!("main = {locals}{declared}{assigned} (){}; print x9", ")".repeat(deep)), "1");
    let captured = lines(5_000, |n| {
        format!("var c{n} = 0 in let set{n} () = c{n} := c{} + 1 in set{n} ();", n - 1)
    });
    prints(&format!("f c0 = {captured} c5000\nmain = print (f 0)"), "5000");
}

#[test]
fn long_proofs_work_and_hard_ones_are_errors() {
    let book = "b :: Array Int^(i => if i % 3 == 2 then High else Low)\n";
    let loops =
        lines(2_000, |_| "(var i = 0 in while i < n do print b.[i]; i := i + 3 done);".to_owned());
    let branches = lines(100, |n| format!("if g {n} then i := i + 3;"));
    let doubling = "j := j + j; p := (p && q) == (p || r);".repeat(500);
    for body in [
        loops,
        format!("var i = 0 in {branches} print b.[i];"),
        format!("var j = n in var p = q in {doubling} assert (j == j && (p || not p));"),
    ] {
        assert_eq!(codes(format!("{book}f n g q r = {body} ()")), [""; 0]);
    }
    let image = "img :: Array Int^(i => if i / 1920 >= 100 && i / 1920 < 400 && i % 1920 >= 300 && i % 1920 < 400 then High else Low)\n\
        f x y = if x >= 0 && x < 1920 && (y < 100 || x < 300 || x >= 400) then print img.[1920 * y + x]";
    let triangle = "m = let m :: Array Int^(i => _) = array 10000 0 in var r = 0 in\n\
        while r < 100 do var c = 0 in while c < r do m.[100 * r + c] := protect 1 High; c := c + 1 done; r := r + 1 done; m";
    assert_eq!([codes(image), codes(sfun(&["types", "-"], triangle).stdout)].concat(), [""; 0]);
    let nested = format!(
        "var i = 0 in {}print b.[i]; i := i + 3{}",
        "while i < n do ".repeat(1_000),
        " done".repeat(1_000)
    );
    let failing = lines(3_000, |n| format!("assert (n > {n});")) + "()";
    for body in [nested, failing, "print b.[n * 3000000000000]".to_owned()] {
        assert_eq!(codes(format!("{book}f n = {body}")), ["limit/proof"]);
    }
}
