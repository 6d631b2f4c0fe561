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
    /// If it opens a bracket that is closed: how many tokens later that is. Otherwise 0.
    pub(crate) reach: u32,
}

/// The tokens that carry meaning, and the trivia between them.
pub(crate) fn lex(text: &str) -> (Vec<Token>, Vec<Token>) {
    let [mut tokens, mut trivia] = [(); 2].map(|()| Vec::with_capacity(text.len() / 3));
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
        let at_margin = text.as_bytes()[..span.start].last().copied().is_none_or(ends_line);
        let token = Token { kind, range, opens_line, at_margin, reach: 0 };
        if kind.is_trivia() {
            opens_line |= spelling.bytes().any(ends_line);
            trivia.push(token);
        } else {
            opens_line = false;
            tokens.push(token);
        }
    }
    match_brackets(&mut tokens);
    (tokens, trivia)
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Each kind is matched by itself, so a bracket that is left open disturbs no other kind.
fn match_brackets(tokens: &mut [Token]) {
    use SyntaxKind::*;
    let mut open: [Vec<usize>; 3] = Default::default();
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        if let Some(which) = [OpenParen, OpenBracket, OpenBrace].iter().position(|&it| it == kind) {
            open[which].push(index);
        } else if let Some(which) =
            [CloseParen, CloseBracket, CloseBrace].iter().position(|&it| it == kind)
            && let Some(opening) = open[which].pop()
        {
            tokens[opening].reach = (index - opening) as u32;
        }
    }
}

/// The tokens, leaving out all that follows an opening bracket up to the one that closes it.
pub(crate) fn outermost(mut tokens: &[Token]) -> impl Iterator<Item = &Token> {
    std::iter::from_fn(move || {
        let first = tokens.first()?;
        tokens = tokens.get(first.reach as usize + 1..).unwrap_or_default();
        Some(first)
    })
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

pub fn is_keyword(word: &str) -> bool {
    matches!(lex(word).0[..], [only] if only.kind.is_keyword())
}
