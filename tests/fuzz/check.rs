//! Any text parses losslessly, and can be checked, hovered and fixed without a panic.

#![no_main]
#![expect(clippy::disallowed_methods, reason = "libFuzzer's macro writes a file")]

use std::ops::Range;

use sfun_ide::{Analyzer, TextSize};

// libFuzzer stops at any panic, even one that sfun would turn into a diagnostic.
libfuzzer_sys::fuzz_target!(|text: &str| {
    if text.contains("__panic_in_inference") {
        return;
    }
    assert_eq!(sfun_syntax::parse(text).syntax().to_string(), text);
    let mut analyzer = Analyzer::default();
    let file = analyzer.add_file("Main", text.to_owned());
    for fix in analyzer.diagnostics(file).iter().flat_map(|diagnostic| &diagnostic.fixes) {
        let mut fixed = text.to_owned();
        for edit in fix.edits.iter().rev() {
            fixed.replace_range(Range::<usize>::from(edit.location.range), &edit.text);
        }
    }
    analyzer.signatures(file, &|_| None);
    for (offset, _) in text.char_indices().step_by(text.len() / 4 + 1) {
        analyzer.hover(file, TextSize::new(offset as u32));
    }
});
