//! How far the formatter would indent a line that is still being typed.
//!
//! There are no rules of indentation here. The declaration is finished with whatever it lacks, and
//! formatted, and the answer is read off the result. So the editor and `sfun fmt` cannot disagree:
//!
//! ```text
//! f n =              f n =
//! while n > 0 do  →    while n > 0 do
//! ‸                      x
//!                      done
//! ```

use sfun_syntax::SyntaxKind::{self, OpenBrace};
use sfun_syntax::{SyntaxNode, SyntaxToken, ending, parse};

use crate::format;
use crate::writer::INDENT;

const MEMBER: &str = "method x () :: X = x";

/// The number of spaces before `line`, which follows `above`. That is a declaration from its start,
/// up to and with a line break. `None` if the two have an error other than ending too early.
pub fn indentation(above: &str, line: &str) -> Option<usize> {
    match line.trim() {
        "" => of_blank_line(above),
        code => of_code(above, code),
    }
}

/// That of what most likely comes next.
fn of_blank_line(above: &str) -> Option<usize> {
    let Some(last) = tokens(&parse(above).syntax()).last() else { return Some(0) };
    if !last.kind().can_end_expression() {
        return ["x", "X", MEMBER].into_iter().find_map(|code| of_code(above, code));
    }
    match ending_in_any_place(above)?.split_whitespace().next() {
        None => Some(0),
        Some("}") => of_code(above, MEMBER).or_else(|| of_code(above, "}")),
        Some(next) => of_code(above, next),
    }
}

fn of_code(above: &str, code: &str) -> Option<usize> {
    // With a space before it, since the parser recovers from errors at the margin.
    let text = format!("{above} {code}");
    let root = parse(&text).syntax();
    let is_above = |token: &SyntaxToken| usize::from(token.text_range().start()) < above.len();
    let place = tokens(&root).take_while(is_above).count();
    let first = tokens(&root).nth(place)?.text_range().start();
    let starts_here = |node: SyntaxNode| node.text_range().start() == first;
    if root.children().filter(|node| node.kind() != SyntaxKind::Error).any(starts_here) {
        return Some(0);
    }
    // A comment at the end would swallow the ending.
    let text = &text[..tokens(&root).last()?.text_range().end().into()];
    let formatted = format(&parse(&[text, &ending_in_any_place(text)?].concat()))?;
    let token = tokens(&parse(&formatted).syntax()).nth(place)?;
    let line = formatted[..token.text_range().start().into()].rsplit(['\n', '\r']).next()?;
    let spaces = line.len() - line.trim_start().len();
    // Where the formatter would join the line to the one above, it still goes on a declaration.
    let is_joined = spaces < line.len() && token.kind() != OpenBrace;
    Some(if is_joined { spaces.max(INDENT.unsigned_abs()) } else { spaces })
}

/// In a class, a local `var` looks like a field until it has its `in`, and a last `;` or `,` looks
/// like the end of a member until something follows it.
fn ending_in_any_place(text: &str) -> Option<String> {
    let next = if text.ends_with([';', ',']) { " x" } else { " in" };
    ending(text).or_else(|| Some(format!("{next}{}", ending(&format!("{text}{next}"))?)))
}

fn tokens(root: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    let all = root.descendants_with_tokens().filter_map(|element| element.into_token());
    all.filter(|token| !token.kind().is_trivia())
}
