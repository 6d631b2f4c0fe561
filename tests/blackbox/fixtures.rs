//! Each program in `fixtures` holds what sfun says of it, in comment lines that start with `-->`.
//!
//! A test removes those lines, asks sfun, writes the answers back beside the code and compares. So
//! every diagnostic must be expected. `UPDATE_EXPECT=1` rewrites the files.

use std::collections::BTreeMap;

use expect_test::expect_file;
use serde_json::Value;

use crate::support::{apply, check, files, items, root, sfun, sfun_in, span, text};

pub(crate) const MARK: &str = "-->";

/// A program that shows one rule is full of what these warn of.
const TIDINESS: [&str; 4] =
    ["lint/not-granted", "lint/unused-name", "lint/shadowed", "lint/declassify-changes-nothing"];

#[derive(Clone, Copy, PartialEq)]
enum Show {
    Blame,
    Fixes,
    Traces,
    Schemes,
    Output,
}

fn snapshot(folder: &str, show: Show) {
    let shows_tidiness = matches!(folder, "lints" | "examples");
    let folder = root().join("fixtures").join(folder);
    for path in files(&folder, "sfun").into_iter().filter(|path| path.parent() == Some(&folder)) {
        let annotated = std::fs::read_to_string(&path).unwrap();
        let lines: Vec<&str> = annotated.lines().filter(|line| !line.starts_with(MARK)).collect();
        let source = lines.join("\n") + "\n";
        let mut notes: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        let mut found = check(&source);
        found.retain(|it| shows_tidiness || !TIDINESS.contains(&text(&it["code"])));
        for diagnostic in &found {
            let line = diagnostic["location"]["start"]["line"].as_u64().unwrap() as usize - 1;
            notes.entry(line).or_default().extend(describe(&source, diagnostic, show));
            fixes_mend(&source, diagnostic, &found);
        }
        match show {
            Show::Schemes => add_schemes(&source, &mut notes),
            Show::Output => notes.entry(lines.len() - 1).or_default().extend(output(&source)),
            _ => {}
        }
        let mut actual = String::new();
        for (number, line) in lines.iter().enumerate() {
            actual += &format!("{line}\n");
            actual.extend(
                notes.get(&number).into_iter().flatten().map(|it| format!("{MARK} {it}\n")),
            );
        }
        expect_file![path].assert_eq(&actual);
    }
}

fn describe(source: &str, diagnostic: &Value, show: Show) -> Vec<String> {
    let quote = |location: &Value| {
        if location["file"] == "<prelude>" {
            return "the prelude".to_owned();
        }
        format!(
            "`{}`",
            source[span(source, location)].split_whitespace().collect::<Vec<_>>().join(" ")
        )
    };
    let (code, message) = (text(&diagnostic["code"]), text(&diagnostic["message"]));
    let mut lines = vec![format!("{code} at {}: {message}", quote(&diagnostic["location"]))];
    let is_leak = code.starts_with("leak/");
    if is_leak && show == Show::Blame {
        let because: Vec<String> = items(&diagnostic["because"]).iter().map(quote).collect();
        let [from, to, heuristic] = ["from", "to", "heuristic"].map(|key| text(&diagnostic[key]));
        lines.push(format!("  {from} to {to}, by {heuristic}, because of {}", because.join(", ")));
    }
    for step in items(&diagnostic["trace"]).iter().filter(|_| show == Show::Traces) {
        lines.push(format!("  {}: {}", quote(&step["location"]), text(&step["message"])));
    }
    if show == Show::Fixes {
        lines.extend(
            diagnostic["help"].as_str().filter(|_| !is_leak).map(|it| format!("  help: {it}")),
        );
        for fix in items(&diagnostic["fixes"]) {
            let fixed = apply(source, fix);
            let count = |text: &str, line: &str| text.lines().filter(|&it| it == line).count();
            let changed = fixed.lines().filter(|new| count(&fixed, new) > count(source, new));
            lines.push(format!("  fix: {}", text(&fix["title"])));
            lines.extend(changed.map(|new| format!("    {}", new.trim())));
        }
    }
    lines
}

/// After each fix, fewer diagnostics of its code start on its line.
fn fixes_mend(source: &str, diagnostic: &Value, all: &[Value]) {
    let key = |it: &Value| (it["code"].clone(), it["location"]["start"]["line"].clone());
    let alike = |found: &[Value]| found.iter().filter(|it| key(it) == key(diagnostic)).count();
    for fix in items(&diagnostic["fixes"]) {
        assert!(alike(&check(apply(source, fix))) < alike(all), "{} does not mend", fix["title"]);
    }
}

/// Puts each scheme under the next line that starts to define or describe its name.
fn add_schemes(source: &str, notes: &mut BTreeMap<usize, Vec<String>>) {
    let lines: Vec<&str> = source.lines().collect();
    let mut next = 0;
    let is_scheme = |line: &&str| line.trim_start_matches("var ").split(' ').nth(1) == Some("::");
    for scheme in sfun(&["types", "-"], source).stdout.lines().filter(is_scheme) {
        let name = scheme.trim_start_matches("var ").split(' ').next();
        let declares = |line: usize| {
            let words = lines.get(line).into_iter().flat_map(|line| line.split(' '));
            words.into_iter().find(|word| !matches!(*word, "fun" | "and" | "var")) == name
        };
        let first = (next..lines.len()).find(|&line| declares(line)).unwrap();
        let is_defined_next = lines[first].contains("::") && declares(first + 1);
        next = first + 1 + usize::from(is_defined_next);
        notes.entry(next - 1).or_default().push(scheme.to_owned());
    }
}

/// The inputs are those of the first comment that shows `sfun run`.
fn run_arguments<'a>(path: &'a str, source: &'a str) -> Vec<&'a str> {
    let shown = source.lines().find_map(|line| line.split_once("sfun run")).unwrap_or_default().1;
    let inputs = shown.split("--set ").skip(1);
    ["run", path]
        .into_iter()
        .chain(inputs.flat_map(|it| ["--set", it.trim().trim_matches('\'')]))
        .collect()
}

fn output(source: &str) -> Vec<String> {
    let run = sfun(&run_arguments("-", source), source);
    let mut lines: Vec<String> = run.stdout.lines().map(|line| format!("prints {line}")).collect();
    if run.status != 0 && check(source).iter().all(|it| it["severity"] == "warning") {
        let reason: Vec<&str> = run
            .stderr
            .lines()
            .skip_while(|it| !it.starts_with("error"))
            .take(2)
            .map(str::trim)
            .collect();
        lines.push(format!("exits with {}: {}", run.status, reason.join(" ")));
    }
    lines
}

/// An example of several modules is a folder with a `main.sfun`, which ends with what it prints.
#[test]
fn examples_of_several_modules() {
    let all = files(&root().join("fixtures/examples"), "sfun");
    let mains: Vec<_> = all.iter().filter(|path| path.ends_with("main.sfun")).collect();
    assert!(!mains.is_empty());
    for main in mains {
        let (folder, annotated) = (main.parent().unwrap(), std::fs::read_to_string(main).unwrap());
        let checked = sfun_in(folder, &["check", "."]);
        assert_eq!((checked.status, &*checked.stdout), (0, ""));
        let run = sfun_in(folder, &run_arguments("main.sfun", &annotated));
        assert_eq!((run.status, &*run.stderr), (0, ""));
        let code = annotated.lines().filter(|line| !line.starts_with(MARK)).map(str::to_owned);
        let lines = code.chain(run.stdout.lines().map(|line| format!("{MARK} prints {line}")));
        expect_file![main].assert_eq(&(lines.collect::<Vec<_>>().join("\n") + "\n"));
    }
}

macro_rules! folders {
    ($($folder:ident: $show:ident,)*) => {
        $(#[test]
        fn $folder() {
            snapshot(stringify!($folder), Show::$show);
        })*

        #[test]
        fn no_fixture_is_left_out() {
            for path in files(&root().join("fixtures"), "sfun") {
                let is_listed = [$(stringify!($folder)),*].iter().any(|it| path.parent().unwrap().ends_with(it));
                assert!(is_listed || path.ancestors().any(|it| it.join("main.sfun").exists()));
            }
        }
    };
}

folders! {
    rules: Blame,
    heuristics: Blame,
    schemes: Schemes,
    signatures: Schemes,
    traces: Traces,
    fixes: Fixes,
    errors: Fixes,
    habits: Fixes,
    lints: Fixes,
    run: Output,
    examples: Output,
}
