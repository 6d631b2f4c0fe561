//! The wording of syntax errors.

use rowan::TextRange;

use super::habits::{habit, respell, stray_bar};
use crate::SyntaxKind::*;
use crate::lexer::outermost;
use crate::parser::Parser;
use crate::{SyntaxError, SyntaxErrorKind};

pub(super) fn unexpected(range: TextRange, message: impl Into<String>) -> SyntaxError {
    SyntaxError::new(SyntaxErrorKind::Unexpected, range, message)
}

/// A token as a message shows it: short, and with nothing that a terminal would obey or hide.
fn quote(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars().take(40) {
        match c {
            '"' | '\'' | '\\' => shown.push(c),
            _ => shown.extend(c.escape_debug()),
        }
    }
    format!("`{shown}{}`", if text.chars().count() > 40 { "…" } else { "" })
}

pub(super) fn here(p: &mut Parser<'_>, message: &str) {
    p.report(unexpected(p.range(), message));
}

pub(super) fn expected(p: &mut Parser<'_>, what: &str) {
    if p.has_failed() {
        return;
    }
    let found = quote(p.current_text());
    let error = misplaced_token(p).unwrap_or_else(|| match p.current() {
        End => unexpected(p.range(), format!("expected {what} after {found}")),
        _ => unexpected(p.range(), format!("expected {what}, found {found}")),
    });
    p.report(error);
}

/// Where an expression has ended, and an operator could have followed.
pub(super) fn comparison(p: &mut Parser<'_>) {
    let is_command = matches!(p.before(), [.., before, name] if name.kind == LowerName
        && (matches!(before.kind, Semicolon | Do) || name.opens_line && !before.kind.can_end_expression()));
    if p.at(Equals) && is_command {
        respell(p, "a variable is set with `:=`, and two values are compared with `==`", ":=");
    } else if p.at(Equals) && p.previous().is_some_and(|name| name.opens_line) {
        here(p, "this starts afresh; write `in let` before another name, or `,` before a field");
    } else if p.at(Equals) && p.before().iter().rev().take(3).any(|it| p.text(it.range) == "where")
    {
        p.report(habit(p.range(), "there is no `where`; bind local names first: `let x = 1 in x`"));
    } else if p.at(Equals) {
        let error =
            habit(p.range(), "two values are compared with `==`, and a variable is set with `:=`");
        p.report(error.with_fix("Write `==`", &[(p.range(), "==")]));
    }
}

/// Tokens that say more about the mistake than what was expected in their place does.
fn misplaced_token(p: &Parser<'_>) -> Option<SyntaxError> {
    let (range, text) = (p.range(), p.current_text());
    let replace = |message: &str, with: &str| {
        habit(range, message).with_fix(&format!("Write `{with}`"), &[(range, with)])
    };
    Some(match p.current() {
        Reserved if text == "for" => SyntaxError::new(
            SyntaxErrorKind::Reserved,
            range,
            "there is no `for`; count with `var` and `while`",
        ),
        Bar if p.previous().is_some_and(|it| it.kind == OpenBracket) => {
            habit(range, "an array is made with `array 3 0`, or from a list with `toArray`")
        }
        LowerName if p.previous().is_some_and(|it| p.text(it.range) == "mutable") => {
            habit(p.previous_range(), "a record never changes, but a field can hold a `Ref`")
        }
        kind if kind.starts_atom() && p.previous().is_some_and(|it| it.kind == Done) => {
            unexpected(p.previous_range(), "expected `;` between this loop and what follows it")
        }
        Reserved | ReservedDeclaration => {
            let message = format!("`{text}` is a reserved word, and has no meaning in sFun++ yet");
            SyntaxError::new(SyntaxErrorKind::Reserved, range, message)
        }
        Method => unexpected(range, "a `method` stands inside a `class`"),
        Invariant => {
            unexpected(range, "an `invariant` stands in a loop, between its condition and `do`")
        }
        DoubleSemicolon => {
            habit(range, "a declaration ends without `;;`").with_fix("Remove `;;`", &[(range, "")])
        }
        ForeignNotEquals => replace("inequality is written `!=`", "!="),
        Unknown if matches!(text, "'" | "‘" | "’") => {
            unexpected(range, "strings are written in double quotes, and type variables with none")
        }
        Colon => unexpected(range, "a signature is written `name :: Type`, and a list `Cons x xs`"),
        Unknown if text == "\\" => unexpected(range, "a function is written `fn x => …`"),
        Unknown if text == "!" => unexpected(
            range,
            "a variable is read by its name, a `Ref` with `getRef`, and `not` negates",
        ),
        Unknown if text == "`" => unexpected(range, "a backtick has no meaning in sFun++"),
        Unknown => unexpected(range, format!("{} has no meaning in sFun++", quote(text))),
        Else if follows_operand(p) => unexpected(
            range,
            "this `else` has no `if`; a branch that holds `;` needs parentheses around it",
        ),
        _ => return None,
    })
}

fn follows_operand(p: &Parser<'_>) -> bool {
    p.previous().is_some_and(|token| token.kind.can_end_expression())
}

pub(super) fn expected_name(p: &mut Parser<'_>) {
    p.lacks(LowerName);
    match p.current() {
        UpperName => here(p, "the name of a value starts with a lower-case letter or `_`"),
        kind if kind.is_keyword() => {
            let message =
                format!("`{}` is a reserved word, and cannot be a name", p.current_text());
            p.report(SyntaxError::new(SyntaxErrorKind::Reserved, p.range(), message));
        }
        _ => expected(p, "a name"),
    }
}

pub(super) fn expected_field(p: &mut Parser<'_>) {
    p.lacks(LowerName);
    match p.current() {
        OpenParen if p.previous().is_some_and(|it| it.kind == Dot) => {
            p.report(habit(p.range(), "a cell of an array is written `array.[index]`"));
        }
        kind if kind.is_keyword() && kind != With => expected_name(p),
        _ => expected(p, "the name of a field, which starts with a lower-case letter"),
    }
}

pub(super) fn expected_declaration(p: &mut Parser<'_>) {
    let has_equals = outermost(p.rest()).nth(1).is_some_and(|next| next.kind == Equals);
    if has_equals && matches!(p.current(), OpenParen | OpenBracket | OpenBrace) {
        return here(p, "a declaration defines one name; a pattern can follow `let`");
    }
    let is_defined = p.nth(1) == Equals || p.at(UpperName) && p.nth(1) == LowerName;
    if is_defined && (p.at(UpperName) || p.current().is_keyword()) {
        return expected_name(p);
    }
    expected(p, "a declaration, such as `name = value` or `name :: Type`");
}

/// A declaration that starts with `name` has no `=`.
pub(super) fn not_a_definition(p: &mut Parser<'_>, name: TextRange) {
    if !outermost(p.rest()).any(|token| matches!(token.kind, Equals | Unknown | Colon)) {
        let name_text = quote(p.text(name));
        let message = format!(
            "expected `=` to define {name_text}; to run an expression, name it: `main = …`"
        );
        p.report(unexpected(name, message));
    }
}

/// At a `var` that starts a declaration.
pub(super) fn top_level_var(p: &mut Parser<'_>) {
    if is_expression(p) {
        here(p, "an expression cannot stand alone; name it: `main = var …`");
    }
}

/// Whether the `let` or `var` that starts the declaration has an `in` of its own.
pub(super) fn is_expression(p: &Parser<'_>) -> bool {
    let count = |kinds: &[_]| p.rest().iter().filter(|token| kinds.contains(&token.kind)).count();
    count(&[In]) >= count(&[Let, Var, Enable])
}

pub(super) fn leftover(p: &mut Parser<'_>) {
    match p.current() {
        CloseParen | CloseBracket | CloseBrace => {
            here(p, &format!("this `{}` closes nothing", p.current_text()))
        }
        Bar => stray_bar(p),
        FatArrow => here(p, "this `=>` is in no `fn`; an arm of a `match` starts with `|`"),
        In => here(p, "this `in` has no `let` or `var`"),
        Done => here(p, "this `done` has no `while`"),
        Star => here(p, "the type of a pair is written `(Int, Bool)`"),
        Equals => here(p, "a signature ends with its type; define the name on the next line"),
        Caret => here(p, "strings are joined with `++`; `^` gives a type its level, once"),
        _ => expected(p, "the end of the declaration"),
    }
}

/// Where an argument could stand, a form that needs parentheses to be one.
pub(super) fn bare_argument(p: &mut Parser<'_>) {
    if matches!(
        p.current(),
        Fn | Fun
            | If
            | Match
            | While
            | Var
            | Let
            | Not
            | Protect
            | Declassify
            | Assert
            | Forall
            | New
            | Enable
            | Enabled
    ) {
        let word = p.current_text();
        let message = match p.rest()[0].opens_line {
            true if matches!(p.current(), Let | Var) => {
                format!("expected `in` or `;` before this `{word}`")
            }
            true if lacks_in(p) => format!("expected `in` or `;` before this `{word}`"),
            true => format!("expected `;` before `{word}`, or parentheses if it is an argument"),
            false => format!("an argument that starts with `{word}` needs parentheses around it"),
        };
        here(p, &message);
    }
}

/// Whether the line before starts a `let` or a `var`, and does not end it.
fn lacks_in(p: &Parser<'_>) -> bool {
    let start = p.before().iter().rfind(|it| it.opens_line || it.kind == In);
    start.is_some_and(|it| matches!(it.kind, Let | Var))
}

/// After the operand of `protect` or `declassify`, where more of an expression follows.
pub(super) fn long_relabel_operand(p: &mut Parser<'_>, keyword: &str) {
    let is_level = p.at(UpperName) || p.at(LowerName) && p.nth(1) != UpperName;
    let level_follows = || {
        let mut line = p.rest().iter().take_while(|token| !token.opens_line);
        line.any(|token| token.kind == UpperName)
    };
    if !is_level && !p.has_failed() && !matches!(p.current(), CloseParen | Comma) && level_follows()
    {
        let message = format!("expected a level; write a longer operand as `{keyword} (…) Level`");
        here(p, &message);
    }
}

pub(super) fn third_component(p: &mut Parser<'_>) {
    if p.at(Comma) {
        here(p, "a pair has two parts; nest pairs to hold more: `(a, (b, c))`");
    }
}
