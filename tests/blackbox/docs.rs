//! The docs say what the binary does.

use std::collections::BTreeSet;
use std::fs::read_to_string;

use encoding_rs::{UTF_8, WINDOWS_1252};
use expect_test::expect_file;
use sfun_ide::Code;

use crate::support::{codes, files, project, root, sfun, sfun_in};

fn page(name: &str) -> String {
    read_to_string(root().join(name)).unwrap()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
fn the_readme_shows_what_is_printed() {
    let readme = page("README.md");
    let printed = sfun(&["check", "-"], blocks(&readme, "sfun")[0]).stdout;
    assert_eq!(
        printed.replace("<stdin>", "band.sfun").trim_end(),
        blocks(&readme, "text")[0].trim_end()
    );
}

/// Each command runs on the program above it. `UPDATE_EXPECT=1` writes what it prints.
#[test]
fn the_tutorial_shows_what_is_printed() {
    let (tutorial, mut program) = (page("docs/tutorial.md"), "");
    let pieces = tutorial.split("```").map(|piece| {
        program = piece.strip_prefix("sfun\n").unwrap_or(program);
        let Some(command) = piece.strip_prefix("console\n$ sfun ").and_then(|it| it.lines().next())
        else {
            return piece.to_owned();
        };
        let output =
            sfun_in(project(&[("cake.sfun", program)]).path(), &Vec::from_iter(command.split(' ')));
        format!("console\n$ sfun {command}\n{}\n", output.stdout.trim_end())
    });
    expect_file![root().join("docs/tutorial.md")].assert_eq(&Vec::from_iter(pieces).join("```"));
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    for path in files(&root().join("docs"), "md")
        .into_iter()
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| root().join(name)))
    {
        let text = read_to_string(&path).unwrap();
        let targets = text.split("](").skip(1).filter_map(|it| Some(it.split_once(')')?.0));
        for target in targets.filter(|it| !it.starts_with("http") && !it.contains(' ')) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{target} in {}", path.display());
            let is_named = |heading: &str| {
                heading.to_lowercase().replace(['`', ','], "").replace(' ', "-") == anchor
            };
            let has_heading = || {
                read_to_string(&file)
                    .unwrap()
                    .lines()
                    .filter_map(|it| {
                        it.trim_start_matches('#').strip_prefix(' ').filter(|_| it.starts_with('#'))
                    })
                    .any(is_named)
            };
            assert!(anchor.is_empty() || has_heading(), "{target} in {}", path.display());
        }
    }
}

#[test]
fn the_pages_on_data_flow_and_certificates_show_what_is_printed() {
    let flow = page("docs/data-flow.md");
    let printed = sfun(&["flow", "-", "--analysis", "constants"], blocks(&flow, "sfun")[0]).stdout;
    assert_eq!(printed, blocks(&flow, "text")[0]);

    let commands = page("docs/command-line.md");
    let pin = blocks(&commands, "sfun")[0];
    let folder = project(&[("pin.sfun", pin), ("pin.json", &sfun(&["certify", "-"], pin).stdout)]);
    let printed = sfun_in(folder.path(), &["verify", "pin.sfun", "pin.json"]).stdout;
    assert_eq!(printed, blocks(&page("docs/certificates.md"), "text")[0]);
}

#[test]
fn the_programs_of_the_reference_check_and_its_schemes_are_those_inferred() {
    let reference = ["language", "data", "state", "split-arrays", "classes", "typing-rules"]
        .map(|name| page(&format!("docs/{name}.md")))
        .concat();
    let programs = blocks(&reference, "sfun");
    assert!(programs.len() >= 5);
    for program in programs {
        let signatures: Vec<_> =
            program.lines().filter_map(|line| line.split_once(" :: ")).collect();
        let inferred = |source: String| sfun(&["types", "-"], source).stdout;
        if program.starts_with("Nil") {
            for (name, scheme) in signatures {
                assert_eq!(inferred(format!("x = {name}")), format!("x :: {scheme}\n"));
            }
            continue;
        }
        assert_eq!(codes(program), [""; 0], "{program}");
        if program.starts_with("succ") {
            let lines = |is_signature| {
                program.lines().filter(move |line| line.contains("::") == is_signature)
            };
            let [stated, defined] =
                [true, false].map(|it| lines(it).collect::<Vec<_>>().join("\n"));
            assert_eq!(inferred(defined).trim_end(), stated);
        }
    }
}

/// `UPDATE_EXPECT=1` writes the page.
#[test]
fn the_page_of_the_prelude_is_made_from_its_source() {
    let source = page("crates/hir/src/prelude.sfun");
    let printed = sfun(&["types", "-"], &source);
    assert_eq!((printed.status, &*printed.stderr), (0, ""));
    let mut declarations = printed.stdout.lines();
    let mut text = "\
# The prelude

Every file sees these names, may shadow them, and can still reach them as in `Prelude.map`. They
work under any lattice. The schemes are the inferred ones.

This page is [generated](testing.md) from [the source](../crates/hir/src/prelude.sfun).
"
    .to_owned();
    for paragraph in source.split("\n\n").skip(1) {
        let comment: Vec<&str> = paragraph.lines().map_while(|it| it.strip_prefix("-- ")).collect();
        assert!(!comment.is_empty(), "no comment above {paragraph}");
        text += &match comment[0].strip_prefix("# ") {
            Some(title) => {
                format!("\n## {title}\n\n| Name | Gives | Type |\n| --- | --- | --- |\n")
            }
            None => {
                let declaration = declarations.next().unwrap().replace('|', "\\|");
                let (name, ty) = (declaration.split_once(" :: "))
                    .unwrap_or_else(|| (declaration.split(' ').nth(1).unwrap(), &declaration));
                format!("| `{name}` | {} | `{ty}` |\n", comment.join(" "))
            }
        };
    }
    assert_eq!(declarations.next(), None);
    expect_file![root().join("docs/prelude.md")].assert_eq(&text);
}

#[test]
fn few_schemes_of_the_prelude_have_constraints() {
    let printed = sfun(&["types", "-"], page("crates/hir/src/prelude.sfun")).stdout;
    let schemes = Vec::from_iter(printed.lines().filter_map(|line| line.split_once(" :: ")));
    assert!(schemes.len() >= 60, "{printed}");
    let mut constrained = Vec::new();
    for (name, scheme) in schemes {
        let constraints = scheme.split_once(" => ").map_or("", |(constraints, _)| constraints);
        let is_order =
            |constraint: &&str| constraint.contains("<=") && !constraint.starts_with("Deep ");
        let count = constraints.split(", ").filter(is_order).count();
        assert!(count <= 3, "{name} :: {scheme}");
        constrained.extend((count > 0).then_some(name));
    }
    assert!(constrained.len() <= 6, "{constrained:?}");
}

#[test]
fn the_audit_is_shown_as_it_is_printed() {
    let page = page("docs/command-line.md");
    let printed = sfun(&["audit", "-"], blocks(&page, "sfun")[0]).stdout;
    assert_eq!(printed.replace("<stdin>", "pin.sfun"), blocks(&page, "text")[0]);
}

/// Writes out each `«text»×n`.
fn expanded(example: &str) -> String {
    let Some((before, rest)) = example.split_once('«') else { return example.to_owned() };
    let (text, rest) = rest.split_once("»×").unwrap();
    let after = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    let numbers = 0..rest[..rest.len() - after.len()].parse::<usize>().unwrap();
    let copies =
        numbers.map(|it| text.replace('@', &it.to_string()).replace('#', &(it + 1).to_string()));
    before.to_owned() + &copies.collect::<String>() + &expanded(after)
}

/// The codes that an example gets, each once.
fn codes_of(example: &str) -> BTreeSet<String> {
    let (folder, example) = (project(&[]), expanded(example));
    let files =
        if example.starts_with("-- in ") { example } else { format!("-- in main.sfun\n{example}") };
    for (name, source) in files.split("-- in ").filter_map(|file| file.split_once('\n')) {
        let encoding =
            if source.starts_with("-- saved as Windows-1252") { WINDOWS_1252 } else { UTF_8 };
        std::fs::write(folder.path().join(name), encoding.encode(source).0).unwrap();
    }
    let found = sfun_in(folder.path(), &["check", "--format", "short", "."]).stdout;
    found.lines().map(|line| line.split(['[', ']']).nth(1).unwrap().to_owned()).collect()
}

#[test]
fn every_code_has_a_page_whose_examples_are_wrong_and_mended() {
    let listed = sfun(&["explain"], "").stdout;
    for code in Code::ALL.iter().map(|code| code.as_str()) {
        assert!(listed.lines().any(|line| line.starts_with(code) && line.ends_with('.')), "{code}");
        let page = sfun(&["explain", code], "").stdout;
        let [wrong, mended] = blocks(&page, "sfun")[..] else { panic!("{code} has {page}") };
        // Only a debug build can be made to fail.
        if code != "limit/internal-error" || cfg!(debug_assertions) {
            let found = codes_of(wrong);
            let others = usize::from(matches!(code, "limit/leaks" | "limit/errors"));
            assert!(found.contains(code) && found.len() == 1 + others, "{code} gives {found:?}");
        }
        assert_eq!(codes_of(mended), BTreeSet::new(), "{code}");
    }
    let pages =
        files(&root().join("docs/codes"), "md").into_iter().map(|it| read_to_string(it).unwrap());
    assert_eq!(pages.map(|it| it.matches("\n## ").count()).sum::<usize>(), Code::ALL.len());
    assert_eq!(sfun(&["explain", "leak/nothing"], "").status, 2);
}

#[test]
fn each_typing_rule_is_named_in_the_code_that_implements_it() {
    let tags = |text: &str| {
        let bracketed = text.split('[').filter_map(|rest| Some(rest.split_once(']')?.0));
        let is_rule = |tag: &&str| ["T-", "B-", "P-"].iter().any(|kind| tag.starts_with(kind));
        BTreeSet::from_iter(bracketed.filter(is_rule).map(str::to_owned))
    };
    let sources = files(&root().join("crates/infer/src"), "rs").into_iter();
    let code = String::from_iter(sources.map(|path| read_to_string(path).unwrap()));
    let documented = tags(&page("docs/typing-rules.md"));
    assert!(documented.contains("T-App"));
    assert_eq!(tags(&code), documented);
}
