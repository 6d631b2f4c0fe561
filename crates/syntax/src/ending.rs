//! Finishes a text that stops in the middle of a declaration.
//!
//! While the parser unwinds at the end of `f = (let x =`, it misses a name, `in`, a name and `)`,
//! in that order. Those tokens are an *ending*: with them the text parses.

use crate::SyntaxKind::{self, *};
use crate::parser::Parser;
use crate::{grammar, parse};

/// A token that is added can start a form that needs more, as the name of a field needs its type.
const MAX_ROUNDS: usize = 4;

/// Tokens that make `text` parse, each after a space. `None` if `text` has an error before its end.
pub fn ending(text: &str) -> Option<String> {
    let mut added = String::new();
    for _ in 0..MAX_ROUNDS {
        let longer = [text, &added].concat();
        let mut parser = Parser::new(&longer);
        grammar::source_file(&mut parser);
        let lacking: Vec<&str> = parser.lacking().iter().map(|&kind| spelling(kind)).collect();
        let all = lacking.concat();
        if parse(&[longer.as_str(), &all].concat()).errors().is_empty() {
            return Some(added + &all);
        }
        added += lacking.first()?;
    }
    None
}

fn spelling(kind: SyntaxKind) -> &'static str {
    match kind {
        UpperName => " X",
        In => " in",
        Then => " then",
        Else => " else",
        With => " with",
        Do => " do",
        Done => " done",
        OpenParen => " (",
        CloseParen => " )",
        OpenBracket => " [",
        CloseBracket => " ]",
        OpenBrace => " {",
        CloseBrace => " }",
        Dot => " .",
        DoubleColon => " ::",
        Equals => " =",
        FatArrow => " =>",
        Arrow => " ->",
        LessEquals => " <=",
        Greater => " >",
        _ => " x",
    }
}
