//! Indentation means nothing.

use std::fs::read_to_string;

use crate::support::{codes, files, root, sfun};

#[test]
fn a_fixture_means_the_same_without_any_and_with_the_same_on_each_line() {
    let sources =
        files(&root().join("fixtures"), "sfun").into_iter().map(|it| read_to_string(it).unwrap());
    let whole: Vec<String> =
        sources.filter(|it| !codes(it).iter().any(|code| code.starts_with("syntax/"))).collect();
    assert!(whole.len() > 80);
    let meaning =
        |source: &str| (codes(source), sfun(&["types", "-"], source).stdout.replace(' ', ""));
    for source in whole {
        let expected = meaning(&source);
        for indent in ["", "   "] {
            let moved: String =
                source.lines().map(|it| format!("{indent}{}\n", it.trim_start())).collect();
            assert_eq!(meaning(&moved), expected, "{moved}");
        }
    }
}

#[test]
fn any_part_of_a_class_or_a_type_can_start_a_line() {
    let words = "permission p class Base < l > grants p { var n :: Int^l = 0 method get () :: Int^l = self.n } \
                 and Sub extends Base { method more (x :: Int) :: Int^High = let y = x + 1 in y } \
                 type~Two~a~b~= Two a b | Many (List a) Int held :: Two Int (Option Bool) var total = 0 none :: Option a";
    let source = words.replace(" ::", "::").replace(' ', "\n").replace('~', " ");
    assert_eq!(codes(&source), [""; 0]);
}
