//! Tries every rename and every action at every place of the examples. What is allowed is judged
//! without the guard: in an analyzer of its own, by its diagnostics and by going to definitions.

use sfun_syntax::{SyntaxKind, SyntaxToken, parse};

use super::fixture::{Fixture, examples};
use crate::{Diagnostic, Purpose, Severity, SourceFile, TextRange};

fn load(workspace: &str, text: &str) -> (Fixture, SourceFile) {
    let mut fixture = Fixture::new(&workspace.replace('$', &format!("${text}")));
    let file = fixture.cursors[0].0;
    // The other examples are there only as modules that could be imported.
    fixture.files = sfun_hir::program_of(&fixture.analyzer.db, file);
    (fixture, file)
}

/// Gives `file` another text with the same imports.
fn retype(fixture: &mut Fixture, file: SourceFile, text: &str) {
    fixture.analyzer.set_text(file, text.to_owned());
}

fn tokens(text: &str, is_wanted: fn(SyntaxKind) -> bool) -> Vec<SyntaxToken> {
    let all = parse(text).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    all.filter(|it| is_wanted(it.kind())).collect()
}

fn names(text: &str) -> Vec<SyntaxToken> {
    tokens(text, |kind| matches!(kind, SyntaxKind::LowerName | SyntaxKind::UpperName))
}

fn errors(found: &[Diagnostic]) -> usize {
    found.iter().filter(|it| it.code.severity() == Severity::Error).count()
}

/// For each name, the module and the number of the name that declares it.
fn bindings(fixture: &Fixture, file: SourceFile) -> Vec<Option<(String, usize)>> {
    let all = names(fixture.analyzer.text(file));
    let binding = |name: &SyntaxToken| {
        let at = fixture.analyzer.definition(file, name.text_range().start())?;
        let number =
            all.iter().position(|it| it.text_range() == at.range).filter(|_| at.file == file);
        Some((fixture.name(at.file).to_owned(), number.unwrap_or(at.range.start().into())))
    };
    all.iter().map(binding).collect()
}

fn keeps_comments(old: &str, new: &str) -> bool {
    let mut kept = tokens(new, SyntaxKind::is_comment).into_iter();
    tokens(old, SyntaxKind::is_comment).iter().all(|old| kept.any(|it| it.text() == old.text()))
}

#[test]
fn a_rename_keeps_what_each_name_means_and_a_fresh_name_is_allowed() {
    let (mut allowed, mut refused) = (0, 0);
    for (workspace, text) in examples() {
        let ((fixture, file), (mut judge, twin)) =
            (load(&workspace, &text), load(&workspace, &text));
        let (all, meant) = (names(&text), bindings(&fixture, file));
        let known_errors = errors(&fixture.analyzer.verdicts(file));
        for (index, name) in all.iter().enumerate() {
            let at = name.text_range().start();
            if fixture.analyzer.prepare_rename(file, at).is_err() {
                continue;
            }
            let fresh =
                if name.kind() == SyntaxKind::UpperName { "UnheardOf" } else { "unheardOf" };
            let mut neighbours =
                all[index..].iter().chain(&all).filter(|it| it.kind() == name.kind());
            let taken = neighbours.find(|it| it.text() != name.text()).map(|it| it.text());
            for new in [fresh].into_iter().chain(taken) {
                let mut edits = match fixture.analyzer.rename(&fixture.files, file, at, new) {
                    Ok(edits) => edits,
                    Err(reason) => {
                        assert!(new != fresh, "{name:?}: {reason}");
                        refused += 1;
                        continue;
                    }
                };
                allowed += 1;
                if edits.extract_if(.., |it| it.location.file != file).count() > 0 {
                    continue;
                }
                let renamed = fixture.apply(&edits);
                retype(&mut judge, twin, &renamed);
                assert_eq!(errors(&judge.analyzer.verdicts(twin)), known_errors, "{renamed}");
                // `{ x }` becomes two names, and then the numbers differ.
                let is_numbered_alike = names(&renamed).len() == all.len();
                assert!(
                    !is_numbered_alike || new == fresh || bindings(&judge, twin) == meant,
                    "{renamed}"
                );
                assert!(keeps_comments(&text, &renamed), "{renamed}");
            }
        }
    }
    assert!(allowed > 1_000 && refused > 300, "{allowed} allowed, {refused} refused");
}

/// The example with one mistake, for each place where one of these can be made.
fn spoiled(text: &str) -> Vec<String> {
    let replaced = |range: TextRange, new: &str| {
        [&text[..range.start().into()], new, &text[range.end().into()..]].concat()
    };
    let slips = names(text).into_iter().map(|it| replaced(it.text_range(), &format!("{it}q")));
    let nodes = parse(text).syntax().descendants();
    let arms =
        nodes.filter(|it| it.kind() == SyntaxKind::Arm).map(|it| replaced(it.text_range(), ""));
    let releases = tokens(text, |kind| kind == SyntaxKind::Declassify).into_iter();
    let leaks = releases.map(|it| replaced(it.text_range(), "protect"));
    slips.chain(arms).chain(leaks).collect()
}

#[test]
fn an_action_that_is_allowed_adds_no_error_and_loses_no_comment() {
    let (mut allowed, mut refused) = (0, Vec::new());
    for (workspace, whole) in examples() {
        let ((mut fixture, file), (mut judge, twin)) =
            (load(&workspace, &whole), load(&workspace, &whole));
        let signatures = names(&whole).into_iter().filter_map(|name| {
            Some((fixture.analyzer.add_signature(file, name.text_range().start())?, None))
        });
        let mut offered = vec![(whole.clone(), Vec::from_iter(signatures))];
        for text in spoiled(&whole) {
            retype(&mut fixture, file, &text);
            let found = fixture.analyzer.diagnostics(file).into_iter();
            let fixes = found.flat_map(|it| {
                it.fixes.clone().into_iter().map(move |fix| (fix, Some(it.clone())))
            });
            offered.push((text, fixes.collect()));
        }
        for (text, fixes) in offered {
            retype(&mut fixture, file, &text);
            for (fix, mends) in fixes.iter().filter(|it| it.0.edits[0].location.file == file) {
                if let Err(reason) = fixture
                    .guard(&fix.edits, mends.as_ref().map_or(Purpose::Rewrite, Purpose::Mend))
                {
                    refused.push(format!("{}: {reason}", fix.title));
                    continue;
                }
                allowed += 1;
                let mended = fixture.apply(&fix.edits);
                retype(&mut judge, twin, &mended);
                let [before, after] =
                    [fixture.analyzer.verdicts(file), judge.analyzer.verdicts(twin)];
                assert!(
                    errors(&after) <= errors(&before),
                    "{} gives {after:?} in\n{mended}",
                    fix.title
                );
                assert!(keeps_comments(&text, &mended), "{} gives\n{mended}", fix.title);
            }
        }
    }
    assert!(
        allowed > 1_000 && refused.len() * 10 < allowed,
        "{allowed} allowed, but not {refused:#?}"
    );
}
