//! Arguments, formats and exit statuses.

use std::fs;

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{check, codes, command, finish, sfun, sfun_in};

const LEAK: &str = "\
isLate = protect False High
remind days = protect (days * 24) Medium
hours = remind (if isLate then 0 else 14)
";

#[test]
fn the_flow_insensitive_flag_gives_each_variable_one_level() {
    let source = "main = var x = protect 1 High in x := 0; print x";
    assert_eq!(sfun(&["check", "-"], source).status, 0);
    let output = sfun(&["check", "--flow-insensitive", "--format", "short", "-"], source);
    assert!(output.status == 1 && output.stdout.starts_with("<stdin>:1:48: error[leak/argument]"));
}

#[test]
fn human_format_shows_the_source_the_sink_and_the_way_between() {
    let output = sfun(&["check", "-"], LEAK);
    assert_eq!((output.status, &*output.stderr), (1, "1 error in 1 file\n"));
    expect![[r#"
        error[leak/condition]: this condition is High, but the result must be at most Medium
         --> <stdin>:3:20
          |
        1 | isLate = protect False High
          |          ------------------ High comes from here
        2 | remind days = protect (days * 24) Medium
          |               -------------------------- here `remind` accepts at most Medium
        3 | hours = remind (if isLate then 0 else 14)
          |                    ^^^^^^ which branch runs reveals it
          |
          = note: how it gets there:
                  1:10    High comes from here
                  3:20    `isLate` is High
                  3:17    `if isLate then 0 else 14` reveals which branch ran
                  3:9     it is passed to `remind`
                  2:24    `days` holds it
                  2:24    `days * 24` is computed from it
                  2:15    here `remind` accepts at most Medium
                  if the mistake is elsewhere, look at 2:15 and then 1:10
          = help: if revealing it is intended, say so: `declassify isLate Medium`

    "#]]
    .assert_eq(&output.stdout);
}

#[test]
fn colour_is_for_terminals() {
    assert!(!sfun(&["check", "-"], LEAK).stdout.contains('\u{1b}'));
    let forced = finish(command(&["check", "-"]).env("CLICOLOR_FORCE", "1"), LEAK);
    assert!(forced.stdout.contains("\u{1b}["));
}

#[test]
fn short_format_is_one_line_each() {
    let output = sfun(&["check", "--format", "short", "-"], format!("{LEAK}n = declassify 1 High"));
    expect![[r#"
        <stdin>:3:20: error[leak/condition]: this condition is High, but the result must be at most Medium
        <stdin>:4:5: warning[lint/declassify-raises]: this `declassify` raises the level from Low to High
    "#]].assert_eq(&output.stdout);
}

#[test]
fn json_counts_from_one_in_scalar_values_with_exclusive_ends() {
    let found = check("s = (\"😀é\", print (protect 1 High))");
    let place = |start: u32, end: u32| json!({"file": "<stdin>", "start": {"line": 1, "column": start}, "end": {"line": 1, "column": end}});
    assert_eq!(found[0]["location"], place(19, 33));
    assert_eq!(found[0]["because"], json!([place(19, 33)]));
    assert_eq!(
        found[0]["trace"][0],
        json!({"location": place(19, 33), "message": "High comes from here"})
    );
    assert_eq!(
        found[0]["fixes"][0]["edits"][1],
        json!({"location": place(33, 33), "text": ") Low"})
    );
}

#[test]
fn only_leaks_have_levels() {
    let found = check("x = y");
    assert!(["from", "to", "heuristic", "because"].iter().all(|key| found[0].get(key).is_none()));
    assert_eq!((&found[0]["trace"], &found[0]["fixes"]), (&json!([]), &json!([])));
}

#[test]
fn warnings_and_empty_files_are_no_failure() {
    assert_eq!(codes("n = declassify 1 High"), ["lint/declassify-raises"]);
    assert!(codes("").is_empty());
    assert!(codes("-- only a comment").is_empty());
}

#[test]
fn wrong_usage_exits_with_2() {
    for arguments in
        [&[][..], &["check"], &["check", "--format", "xml", "-"], &["types"], &["nonsense"]]
    {
        assert_eq!(sfun(arguments, "").status, 2, "{arguments:?}");
    }
}

#[test]
fn folders_are_searched_and_each_file_is_checked_once() {
    let folder = crate::support::project(&[]);
    fs::create_dir_all(folder.path().join("src/build")).unwrap();
    for name in ["src/b.sfun", "src/a.sfun", "src/notes.txt", "src/build/c.sfun"] {
        fs::write(folder.path().join(name), "x = y").unwrap();
    }
    fs::write(folder.path().join("src/.gitignore"), "build").unwrap();
    let output = sfun_in(folder.path(), &["check", "--format", "short", "src", "./src/a.sfun"]);
    let files: Vec<_> = output
        .stdout
        .lines()
        .map(|line| line.split(':').next().unwrap().replace('\\', "/"))
        .collect();
    assert_eq!(files, ["src/a.sfun", "src/b.sfun"]);
}

#[test]
fn files_that_cannot_be_read_are_named_and_the_others_checked() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("picture.sfun"), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").unwrap();
    fs::write(folder.path().join("leak.sfun"), LEAK).unwrap();
    let arguments = ["check", "--format", "json", "missing.sfun", "picture.sfun", "leak.sfun"];
    let output = sfun_in(folder.path(), &arguments);
    assert_eq!(output.status, 2);
    assert!(output.stderr.contains("cannot read missing.sfun"));
    assert!(output.stderr.contains("cannot read picture.sfun: the file is not text"));
    let report: Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(report["diagnostics"][0]["location"]["file"], "leak.sfun");
}

#[test]
fn the_terminal_is_not_given_commands_from_a_file() {
    let source = "a = print (protect \"\u{1b}[2J\u{202e}\" High) -- \u{1b}]0;x\u{7}\nb = \u{1b}\n";
    for format in ["human", "short"] {
        let output =
            finish(command(&["check", "--format", format, "-"]).env("CLICOLOR_FORCE", "1"), source);
        assert_eq!(output.status, 1);
        assert!(
            !["\u{1b}[2J", "\u{1b}]", "\u{7}", "\u{202e}"]
                .iter()
                .any(|it| output.stdout.contains(it))
        );
    }
}

#[test]
fn types_can_stand_in_for_the_definitions() {
    let library = "lattice Open < Shut\ncode = protect 1 Shut\nsay x = print x\nfirst x y = x\n";
    let interface = sfun(&["types", "-"], library);
    expect![[r#"
        lattice Open < Shut
        code :: Int^Shut
        say :: Deep a <= Open => a^Open -[Open]-> a^Open
        first :: a^l -> b^m -> a^l
    "#]]
    .assert_eq(&interface.stdout);
    let user = "fine = say (first 1 code)\nwrong = say [code]";
    assert_eq!(codes(format!("{library}{user}")), ["leak/argument"]);
    assert_eq!(codes(format!("{}{user}", interface.stdout)), ["leak/argument"]);
}

#[test]
fn types_keeps_errors_off_standard_output() {
    let output = sfun(&["types", "-"], "good = 1\nbad = not 1");
    assert_eq!((output.status, &*output.stdout), (1, "good :: Int^Low\n"));
    assert!(output.stderr.contains("error[type/mismatch]"));
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_costs_one_declaration() {
    let source =
        "__panic_in_inference = 1\nuser = __panic_in_inference\nleak = print (protect 1 High)";
    let output = sfun(&["check", "--format", "short", "-"], source);
    assert_eq!(output.status, 1);
    expect![[r#"
        <stdin>:1:1: error[limit/internal-error]: sfun failed on this declaration, and has not checked it: a panic was asked for
        <stdin>:3:15: error[leak/argument]: this argument is High, but `print` accepts only Low
    "#]].assert_eq(&output.stdout);
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_and_codes() {
    let script = sfun(&["completions", "bash"], "").stdout;
    let complete = |words: &str, index: usize| {
        let asked = format!(
            "{script}\nCOMP_WORDS=({words}); COMP_CWORD={index}\n\
             _sfun sfun \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        std::process::Command::new("bash").args(["-c", &asked]).output().unwrap().stdout
    };
    assert_eq!(complete("sfun au", 1), b"audit\n");
    assert_eq!(complete("sfun explain leak/eff", 2), b"leak/effect\n");
}

#[test]
fn ignore_files_count_only_inside_their_repository() {
    let outer = tempfile::tempdir().unwrap();
    let leak = "main = print (protect 1 High)";
    for (name, text) in [
        (".gitignore", "*.sfun"),
        ("above/.ignore", "*.sfun"),
        ("above/repository/.git/HEAD", ""),
        ("above/repository/.gitignore", "old\n{a,b}.sfun"),
        ("above/repository/.ignore", "made"),
        ("above/repository/src/made/d.sfun", leak),
        ("above/repository/src/a.sfun", leak),
        ("above/repository/src/old/b.sfun", leak),
        ("loose/c.sfun", leak),
    ] {
        crate::support::write(&outer.path().join(name), text);
    }
    let arguments = ["check", "--format", "short", "above/repository/src", "loose"];
    let report = crate::support::sfun_in(outer.path(), &arguments).stdout;
    let named = Vec::from_iter(report.lines().map(|line| line.split(':').next().unwrap()));
    assert_eq!(named, ["above/repository/src/a.sfun", "loose/c.sfun"]);
}

#[test]
fn odd_patterns_ignore_what_they_do_in_git() {
    for (patterns, file, is_ignored) in [
        ("[a.sfun", "[a.sfun", false),
        ("[!e{*", "a.sfun", false),
        ("d\\/", "d/a.sfun", false),
        ("*.sfun\n!\\{a\\}.sfun", "{a}.sfun", false),
        ("\\{a}.sfun", "{a}.sfun", true),
        ("[{]a[}].sfun", "{a}.sfun", true),
        ("***/a.sfun", "d/e/a.sfun", true),
    ] {
        let leak = "main = print (protect 1 High)";
        let folder = crate::support::project(&[(".gitignore", patterns), (file, leak)]);
        let report = crate::support::sfun_in(folder.path(), &["check", "."]).stdout;
        assert_eq!(report.is_empty(), is_ignored, "{patterns}");
    }
}

#[cfg(unix)]
#[test]
fn an_import_of_a_link_that_leads_nowhere_says_so() {
    let folder = crate::support::project(&[("main.sfun", "import Keys")]);
    std::os::unix::fs::symlink("gone.sfun", folder.path().join("keys.sfun")).unwrap();
    let report =
        crate::support::sfun_in(folder.path(), &["check", "--format", "short", "main.sfun"]).stdout;
    assert!(
        report.ends_with("`Keys` cannot be read: its file is a link that leads nowhere\n"),
        "{report}"
    );
}

#[test]
fn a_log_is_written_only_on_request_and_holds_no_input() {
    let run = |setting| {
        let mut command = crate::support::command(&["run", "-", "--set", "pin=4711"]);
        crate::support::finish(command.env("SFUN_LOG", setting), "pin :: Int^High\nmain = print 1")
    };
    let logged = run("debug");
    assert_eq!((logged.status, &*logged.stdout), (0, "1\n"));
    assert!(logged.stderr.contains(r#"inferring item=Some("main")"#), "{}", logged.stderr);
    assert!(!logged.stderr.contains("=4711"));
    assert_eq!(run("").stderr, "");
    let misspelt = run("loud");
    assert!(misspelt.stderr.contains("SFUN_LOG must be") && misspelt.status == 0);
}
