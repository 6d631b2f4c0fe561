//! Cutting a program into two modules changes nothing, nor does a stand-in for the first.

use sfun_ide::{Analyzer, Link, Severity, SourceFile, Target};

use crate::generator::{Declassify, program};
use crate::harness::{Checked, ensure, holds};

/// The code and the underlined text of each error.
fn verdicts(analyzer: &Analyzer, file: SourceFile) -> Vec<String> {
    let errors =
        analyzer.diagnostics(file).into_iter().filter(|it| it.code.severity() == Severity::Error);
    errors.map(|it| format!("{:?} {}", it.code, &analyzer.text(file)[it.location.range])).collect()
}

fn declared_name(line: &str) -> &str {
    line.split(' ').find(|word| !matches!(*word, "type" | "fun" | "and" | "var")).unwrap()
}

#[test]
fn a_program_in_two_modules_has_the_same_errors() {
    holds(2_500, 25, |tape| {
        let choice = tape.below(256);
        let program = program(tape, Declassify::Sometimes);
        let source = program.to_string();
        let whole = Checked::well_typed(&source)?;
        let (lattice, mut lines) =
            (program.lattice.declaration, Vec::from_iter(source.lines().skip(1)));
        let mut cut = choice % lines.len();
        cut -= usize::from(lines[cut].starts_with("and "));
        // The library keeps only the inputs that it uses, so that it often names no level.
        let names_level = |line: &&str| {
            let mut words = line.split(|c: char| !c.is_alphanumeric());
            words.any(|word| program.lattice.levels.iter().any(|level| level.0 == word))
        };
        let mut main = lines.split_off(cut);
        let is_used = |input: &&str| {
            let mut words = lines
                .iter()
                .filter(|it| *it != input)
                .flat_map(|it| it.split(|c: char| !c.is_alphanumeric()));
            words.any(|word| word == declared_name(input))
        };
        let unused: Vec<&str> =
            lines.iter().copied().filter(|it| it.starts_with("input") && !is_used(it)).collect();
        lines.retain(|line| !unused.contains(line));
        main.splice(0..0, unused);
        let (theirs, ours) =
            if lines.iter().any(names_level) { (lattice, "") } else { ("", lattice) };
        let names = lines.iter().map(|line| declared_name(line)).collect::<Vec<_>>().join(", ");
        let library = format!("{theirs}\n{}\n", lines.join("\n"));
        let main = format!("import Library ({names})\n{ours}\n{}\n", main.join("\n"));

        let mut analyzer = Analyzer::default();
        let files = [("Library", &library), ("Main", &main)]
            .map(|it| analyzer.add_file(it.0, it.1.clone()));
        let link = Link { module: "Library".into(), target: Target::Found(files[0]) };
        analyzer.link(vec![(files[0], Vec::new()), (files[1], vec![link])]);
        let found = files.map(|file| verdicts(&analyzer, file));
        ensure!(
            found.concat() == verdicts(&whole.analyzer, whole.file),
            "{found:?} for\n{library}\n{main}"
        );
        if found[0].is_empty() {
            let stand_in = analyzer.signatures(files[0], &|_| None);
            analyzer.set_text(files[0], stand_in.clone());
            let after = files.map(|file| verdicts(&analyzer, file));
            ensure!(after == found, "{after:?} for\n{stand_in}\nin place of\n{library}\n{main}");
        }
        Ok(cut > 0 && !found[1].is_empty())
    });
}
