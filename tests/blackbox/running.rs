//! `sfun run`. What programs compute is tested by `fixtures/run`.

use std::io::{BufRead, BufReader, Write};

use expect_test::expect;

use crate::support::{Output, command, sfun};

fn run(source: &str, inputs: &[&str]) -> Output {
    let mut arguments = vec!["run", "-"];
    arguments.extend(inputs.iter().flat_map(|input| ["--set", input]));
    sfun(&arguments, source)
}

#[test]
fn inputs_take_literals_of_their_type() {
    let source = "n :: Int\nrows :: List (String, Bool)\nnone :: List a\nu :: Unit\nmain = print ((n, u), (rows, null none))";
    let output = run(source, &["n=-5", r#"rows=[("a=b", True)]"#, "none=[]", "u=()"]);
    assert_eq!(output.stdout, "((-5, ()), ([(\"a=b\", True)], True))\n");
}

#[test]
fn every_problem_with_an_input_is_named_before_anything_runs() {
    let source = "first = print 0\na :: Int\nb :: Int\nc :: String\nd :: Int\ne :: Int\n\
                  f :: Int -> Int\nunused :: Int -> Int\nmain = f 1";
    let output = run(source, &["b=True", "c=bare", "d=1 + 1", "e=1", "e=2", "main=1"]);
    assert_eq!((output.status, &*output.stdout), (2, ""));
    expect![[r#"
        error: the input `e` is given twice; set it once
        error: the input `a` needs a value of type `Int`; give it with `--set a=…`
        error: the input `b` takes a literal of type `Int`, but is given `True`
        error: the input `c` is a `String`, but `bare` is not one; keep the quotes from the shell: --set 'c="…"'
        error: the input `d` takes a literal of type `Int`, but is given `1 + 1`
        error: `f` is used but not defined, and `--set` cannot give a value of type `Int -> Int`
        error: `main` is not an input; an input is a signature with no definition
    "#]].assert_eq(&output.stderr);
    assert!(
        run("a :: Int^High\na :: Int^Low", &["a=1"]).stderr.contains("two inputs are called `a`")
    );
    assert_eq!(run("a :: Int", &["a"]).status, 2);
    assert_eq!(run("a :: Int", &["a=1\nb = 2"]).status, 2);
}

#[test]
fn a_program_with_errors_does_not_run() {
    let leak = "first = print 0\nmain = print (protect 7 High)";
    let refused = run(leak, &[]);
    assert_eq!((refused.status, &*refused.stdout), (1, ""));
    assert!(refused.stderr.contains("leak/argument"));
    let forced = sfun(&["run", "--unchecked", "-"], leak);
    assert_eq!((forced.status, &*forced.stdout), (0, "0\n7\n"));
    let shallow = sfun(&["run", "--unchecked", "-"], "f :: a -> String\nf x = show x\nmain = f f");
    assert!(shallow.stderr.contains("a function cannot be printed"));
    let ill_typed = sfun(&["run", "--unchecked", "-"], "first = print 0\nmain = not 1");
    assert_eq!((ill_typed.status, &*ill_typed.stdout), (1, ""));
}

#[test]
fn warnings_stay_off_standard_output() {
    let output = run("main = declassify (print 1) High", &[]);
    assert_eq!((output.status, &*output.stdout), (0, "1\n"));
    assert!(output.stderr.contains("lint/declassify-raises"));
}

/// Six million calls are more than may wait for each other.
#[test]
fn tail_calls_take_no_space() {
    for body in [
        "if n == 0 then () else go (n - 1)",
        "if n > 0 then go (n - 1)",
        "n == 0 || go (n - 1)",
        "let m = n - 1 in 0; if m < 0 then 0 else protect (go m) Low",
    ] {
        let output = run(&format!("fun go n = {body}\nmain = go 6000000"), &[]);
        assert_eq!((output.status, &*output.stderr), (0, ""), "{body}");
    }
}

#[test]
fn a_million_nested_calls_work() {
    let source = "\
fun upTo n = if n == 0 then Nil else Cons n (upTo (n - 1))
fun sum l = if null l then 0 else hd l + sum (tl l)
fun wrap n f = if n == 0 then f else wrap (n - 1) (fn x => f x + 1)
main = print (sum (upTo 1000000), (upTo 1000000 == upTo 1000000, wrap 1000000 (fn x => x) 0))";
    assert_eq!(run(source, &[]).stdout, "(500000500000, (True, 1000000))\n");
}

#[test]
fn endless_growth_ends_in_an_error_with_a_place() {
    let endless = run("fun down n = 1 + down n\nmain = down 0", &[]);
    assert_eq!(endless.status, 1);
    expect![[r#"
        error: 5000000 calls are waiting for each other; does this recursion ever end?
         --> <stdin>:1:18
          |
        1 | fun down n = 1 + down n
          |                  ^^^^^^ the program stopped here
    "#]]
    .assert_eq(&endless.stderr);
    assert!(
        run("fun grow s = grow (s ++ s)\nmain = grow \"a\"", &[])
            .stderr
            .contains("longer than 64 MiB")
    );
    let hoard = "fun big n s = if n == 0 then s else big (n - 1) (s ++ s)\n\
                 fun keep l = keep (Cons (hd l ++ \"\") l)\nmain = keep [big 24 \"a\"]";
    assert!(run(hoard, &[]).stderr.contains("more than 1 GiB"));
}

#[test]
fn every_overflow_is_an_error() {
    let least = "-9223372036854775808";
    for overflow in [
        format!("{least} - 1"),
        format!("{least} * 2"),
        format!("{least} / -1"),
        format!("-({least})"),
    ] {
        let output = run(&format!("main = print ({overflow})"), &[]);
        assert!(output.status == 1 && output.stderr.contains("overflows"), "{overflow}");
    }
}

#[test]
fn output_that_is_closed_early_ends_the_run_quietly() {
    let many_errors = "x = y\n".repeat(20_000);
    for (subcommand, source, status) in [
        ("run", "fun forever n = print n; forever (n + 1)\nmain = forever 0", 0),
        ("types", &*"x = 1\n".repeat(50_000), 0),
        ("check", &*many_errors, 1),
    ] {
        let mut child = command(&[subcommand, "-"]).spawn().unwrap();
        child.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{subcommand}");
        assert!(!String::from_utf8_lossy(&output.stderr).contains("pipe"), "{subcommand}");
    }
}

#[test]
fn a_polymorphic_input_holds_no_array() {
    let source = "type Stack a = Empty | Full (Array a)\nstack :: Stack Int^l\nmain = print stack";
    let run = |value: &str| sfun(&["run", "-", "--set", &format!("stack={value}")], source);
    assert_eq!((run("Empty").status, &*run("Empty").stdout), (0, "Empty\n"));
    assert_eq!((run("Full [1]").status, &*run("Full [1]").stdout), (2, ""));
}

#[test]
fn outside_a_split_input_no_cell_of_it_is_read() {
    let source = "type Vote = Yes | No\nvotes :: Array Vote^(i => if i == 0 then High else Low)\nmain = print votes.[2]";
    let run = |value: &str| sfun(&["run", "-", "--set", &format!("votes={value}")], source);
    assert_eq!((run("[Yes, No]").status, &*run("array 2 No").stdout), (2, "No\n"));
}

#[test]
fn an_input_that_is_set_under_two_names_is_given_twice() {
    let folder = crate::support::project(&[
        ("a.sfun", "n :: Int"),
        ("main.sfun", "import A\nx = print A.n"),
    ]);
    let arguments = ["run", "main.sfun", "--set", "n=1", "--set", "A.n=2"];
    let output = crate::support::sfun_in(folder.path(), &arguments);
    assert_eq!(
        (output.status, &*output.stderr),
        (2, "error: the input `A.n` is given twice; set it once\n")
    );
}

#[test]
fn an_input_may_be_qualified_by_an_alias_unless_that_names_another_module() {
    let folder = crate::support::project(&[
        ("bank/fees.sfun", "n :: Int"),
        ("rates.sfun", "m :: Int"),
        ("main.sfun", "import Bank.Fees as F\nimport Rates as Fees\nx = print (F.n, Fees.m)"),
    ]);
    let run = |settings: &[&str]| {
        let mut arguments = vec!["run", "main.sfun"];
        arguments.extend(settings.iter().flat_map(|&setting| ["--set", setting]));
        let output = crate::support::sfun_in(folder.path(), &arguments);
        output.stdout + &output.stderr
    };
    assert_eq!(run(&["F.n=1", "Rates.m=2"]), "(1, 2)\n");
    assert_eq!(run(&["Fees.n=1", "m=2"]), "(1, 2)\n");
    assert_eq!(
        run(&["n=1", "F.n=3", "m=2"]),
        "error: the input `Bank.Fees.n` is given twice; set it once\n"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_limit_on_memory_holds_for_the_process() {
    use std::io::Write;
    // Strings of this length lose the most to an allocator's rounding.
    let hoard = "line = join \"\" (replicate 1025 \"x\")\n\
                 fun keep lines = keep (Cons (line ++ \"\") lines)\nmain = keep []";
    let mut child = crate::support::command(&["run", "-"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(hoard.as_bytes()).unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line
            .map_or(peak, |it| it.trim_end_matches("kB").trim().parse::<usize>().unwrap() >> 10);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(
        String::from_utf8(child.wait_with_output().unwrap().stderr)
            .unwrap()
            .contains("more than 1 GiB")
    );
    assert!((512..=1024).contains(&peak), "{peak} MiB");
}
