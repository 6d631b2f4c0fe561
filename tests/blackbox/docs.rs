//! The docs say what the binary does.

use std::fs::read_to_string;

use expect_test::expect_file;
use sfun_ide::Code;

use crate::support::{codes, files, root, sfun};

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

#[test]
fn the_programs_of_the_reference_check_and_its_schemes_are_those_inferred() {
    let reference =
        ["language", "data", "state"].map(|name| page(&format!("docs/{name}.md"))).concat();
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
fn every_code_is_documented_and_tested() {
    let documented = page("docs/diagnostics.md");
    let tests =
        [files(&root().join("fixtures"), "sfun"), files(&root().join("tests/blackbox"), "rs")];
    let tested: String = tests.iter().flatten().map(|path| read_to_string(path).unwrap()).collect();
    for code in Code::ALL.iter().map(|code| code.as_str()) {
        assert!(documented.contains(&format!("`{code}`")), "{code} is not documented");
        assert!(tested.contains(code), "{code} is not tested");
    }
}
