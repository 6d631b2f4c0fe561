//! The values of number and string tokens.

use rowan::{TextRange, TextSize};

use crate::{SyntaxError, SyntaxErrorKind};

/// The value of a number, which may be the magnitude of the least `Int` only if it is `negated`.
pub(crate) fn int(text: &str, range: TextRange, negated: bool) -> Result<i64, SyntaxError> {
    let error = |message: &str| SyntaxError::new(SyntaxErrorKind::Literal, range, message);
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(error("a number is whole, and is written with the digits 0 to 9 alone"));
    }
    let magnitude = text.parse::<i128>().unwrap_or(i128::MAX);
    i64::try_from(if negated { -magnitude } else { magnitude })
        .map_err(|_| error("this number does not fit in an `Int`, which has 64 bits"))
}

pub(crate) fn string(text: &str, range: TextRange) -> Result<String, SyntaxError> {
    let Some(mut rest) = text.strip_prefix('"') else { return Err(curly_quotes(text, range)) };
    let mut value = String::new();
    while let Some(stop) = rest.find(['"', '\\']) {
        value.push_str(&rest[..stop]);
        let Some(escape) = rest[stop..].strip_prefix('\\') else { return Ok(value) };
        let Some(letter) = escape.chars().next() else { break };
        let Some((c, after)) = unescape(letter, &escape[letter.len_utf8()..]) else {
            let start = range.end() - TextSize::of(&rest[stop..]);
            return Err(SyntaxError::new(
                SyntaxErrorKind::Literal,
                TextRange::at(start, TextSize::of('\\') + TextSize::of(letter)),
                r#"unknown escape; a string may hold `\n`, `\r`, `\t`, `\"`, `\\` and `\u{20AC}`"#,
            ));
        };
        value.push(c);
        rest = after;
    }
    let message = "this string is not closed; it needs a `\"` on the same line";
    Err(SyntaxError::new(SyntaxErrorKind::Literal, range, message))
}

/// The value of a string literal.
pub fn unquoted(text: &str) -> Option<String> {
    string(text, TextRange::up_to(TextSize::try_from(text.len()).ok()?)).ok()
}

fn unescape(letter: char, rest: &str) -> Option<(char, &str)> {
    match letter {
        'n' => Some(('\n', rest)),
        'r' => Some(('\r', rest)),
        't' => Some(('\t', rest)),
        '"' | '\\' => Some((letter, rest)),
        'u' => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            Some((char::from_u32(code)?, rest))
        }
        _ => None,
    }
}

fn curly_quotes(text: &str, range: TextRange) -> SyntaxError {
    let inside = text.trim_matches(['“', '”', '„', '"']);
    let message = "a string is written in straight quotes: `\"…\"`";
    SyntaxError::new(SyntaxErrorKind::OtherDialect, range, message)
        .with_fix("Use straight quotes", &[(range, &format!("\"{inside}\""))])
}
