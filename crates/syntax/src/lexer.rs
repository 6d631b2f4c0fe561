//! Splits text into tokens.

use logos::{Lexer, Logos};
use rowan::{TextRange, TextSize};

use crate::SyntaxKind;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub(crate) kind: SyntaxKind,
    pub(crate) range: TextRange,
    /// No other token but trivia comes before it on its line.
    pub(crate) opens_line: bool,
    /// It stands in the first column. Only recovery from errors looks at this.
    pub(crate) at_margin: bool,
}

/// The tokens that carry meaning, and the trivia between them.
pub(crate) fn lex(text: &str) -> (Vec<Token>, Vec<Token>) {
    let (mut tokens, mut trivia) = (Vec::new(), Vec::new());
    let mut opens_line = true;
    for (kind, span) in SyntaxKind::lexer(text).spanned() {
        let spelling = &text[span.clone()];
        let kind = match kind {
            Ok(SyntaxKind::LowerName) if spelling.starts_with(char::is_uppercase) => {
                SyntaxKind::UpperName
            }
            Ok(kind) => kind,
            Err(()) => SyntaxKind::Unknown,
        };
        let range = TextRange::at(TextSize::new(span.start as u32), TextSize::of(spelling));
        let at_margin = span.start == 0 || text[..span.start].ends_with(['\n', '\r']);
        let token = Token { kind, range, opens_line, at_margin };
        if kind.is_trivia() {
            opens_line |= spelling.contains(['\n', '\r']);
            trivia.push(token);
        } else {
            opens_line = false;
            tokens.push(token);
        }
    }
    (tokens, trivia)
}

/// How far the comment reaches that was opened just before `rest`, if it is closed.
pub(crate) fn comment_length(rest: &str) -> Option<usize> {
    let bytes = rest.as_bytes();
    let (mut depth, mut at) = (1usize, 0);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

pub(crate) fn block_comment(lexer: &mut Lexer<'_, SyntaxKind>) {
    let rest = lexer.remainder();
    lexer.bump(comment_length(rest).unwrap_or(rest.len()));
}

/// A string that is not closed stops at the end of its line, and so spoils only that.
pub(crate) fn quoted(lexer: &mut Lexer<'_, SyntaxKind>) {
    let is_curly = lexer.slice() != "\"";
    let mut length = 0;
    let mut escaped = false;
    for c in lexer.remainder().chars().take_while(|c| !matches!(c, '\n' | '\r')) {
        length += c.len_utf8();
        if !escaped && (c == '"' || is_curly && matches!(c, '“' | '”')) {
            break;
        }
        escaped = !escaped && c == '\\';
    }
    lexer.bump(length);
}
