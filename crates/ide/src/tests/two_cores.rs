//! A second core changes no answer.

use super::fixture::Fixture;

fn answers(text: &str, on_two_cores: bool) -> Vec<String> {
    let fixture = Fixture::new(text);
    if on_two_cores {
        fixture.analyzer.warm_up(&fixture.files);
    }
    let of_file = |&file| {
        let shown = |it: crate::Diagnostic| format!("{} {}", fixture.show(it.location), it.message);
        let diagnostics = fixture.analyzer.diagnostics(file).into_iter().map(shown);
        diagnostics.chain([fixture.analyzer.signatures(file, &|_| None)])
    };
    fixture.files.iter().flat_map(of_file).collect()
}

#[test]
fn chains_of_declarations_with_errors_and_leaks_give_the_same_answers() {
    let module = |prefix: &str, start: &str| {
        let declaration = |n: usize| match n % 100 {
            40 => format!("{prefix}{n} x = print ({prefix}{} secret); x\n", n - 2),
            70 => format!("{prefix}{n} x = {prefix}{} x ++ 1\n", n - 1),
            _ => format!("{prefix}{n} x = {prefix}{} ({prefix}{} x) + 1\n", n - 1, n / 2),
        };
        format!("{prefix}0 x = {start}\n{}", String::from_iter((1..1000).map(declaration)))
    };
    let text = format!(
        "//- Base\nsecret :: Int^High\n{}//- Main\nimport Base (secret)\n{}",
        module("f", "x + 1"),
        module("g", "Base.f999 x")
    );
    assert!(text.len() > 2 * sfun_hir::BYTES_WORTH_A_THREAD);
    let expected = answers(&text, false);
    assert!(expected.iter().any(|it| it.contains("`print` accepts only Low")));
    for _ in 0..3 {
        assert_eq!(answers(&text, true), expected);
    }
}

#[test]
fn no_piece_of_a_long_text_is_lost_beside_one_with_a_syntax_error() {
    const LINES: usize = 6_000;
    for broken in [2, LINES / 2, LINES] {
        let line = |n: usize| format!("name{n} = {}\n", if n == broken { ")" } else { "1" });
        let middle = String::from_iter((2..=LINES).map(line));
        let text = format!("pin :: Int^High\n{middle}last = print pin\n");
        assert!(text.len() > 4 * sfun_hir::BYTES_WORTH_A_THREAD);
        let fixture = Fixture::new(&text);
        let (file, analyzer) = (fixture.files[0], &fixture.analyzer);
        let line_of =
            |it: &crate::Diagnostic| analyzer.lines(file).line_of(it.location.range.start()) + 1;
        assert_eq!(
            Vec::from_iter(analyzer.diagnostics(file).iter().map(line_of)),
            [broken, LINES + 1]
        );
    }
}
