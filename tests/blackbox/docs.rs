//! The docs say what the binary does.

use std::fs::read_to_string;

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
    let reference = page("docs/language.md");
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
