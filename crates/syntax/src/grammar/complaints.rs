//! The wording of syntax errors, and the habits from other MLs that deserve their own.

use rowan::TextRange;

use crate::SyntaxKind::*;
use crate::parser::Parser;
use crate::{SyntaxError, SyntaxErrorKind};

fn unexpected(range: TextRange, message: impl Into<String>) -> SyntaxError {
    SyntaxError::new(SyntaxErrorKind::Unexpected, range, message)
}

fn habit(range: TextRange, message: &str) -> SyntaxError {
    SyntaxError::new(SyntaxErrorKind::OtherDialect, range, message)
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
    if p.at(Equals) && p.previous().is_some_and(|name| name.opens_line) {
        here(p, "a `let` binds one name; write `in let` before the next");
    } else if p.at(Equals) {
        let error = habit(p.range(), "two values are compared with `==`");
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
        Reserved | ReservedDeclaration => {
            let message = format!("`{text}` is a reserved word, and has no meaning in sFun++ yet");
            SyntaxError::new(SyntaxErrorKind::Reserved, range, message)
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
    match p.current() {
        UpperName => here(p, "the name of a value starts with a lower-case letter or `_`"),
        OpenParen => pattern(p),
        kind if kind.is_keyword() => {
            let message =
                format!("`{}` is a reserved word, and cannot be a name", p.current_text());
            p.report(SyntaxError::new(SyntaxErrorKind::Reserved, p.range(), message));
        }
        _ => expected(p, "a name"),
    }
}

pub(super) fn pattern(p: &mut Parser<'_>) {
    let message = match p.nth(2) {
        Colon | DoubleColon if p.at(OpenParen) => {
            "a parameter has no type of its own; write `name :: Type` above"
        }
        _ => {
            "expected a name or `()`: there are no patterns; use `if`, `null`, `hd`, `fst` and the like"
        }
    };
    here(p, message);
}

pub(super) fn expected_declaration(p: &mut Parser<'_>) {
    let is_defined = p.nth(1) == Equals || p.at(UpperName) && p.nth(1) == LowerName;
    if is_defined && (p.at(UpperName) || p.current().is_keyword()) {
        return expected_name(p);
    }
    expected(p, "a declaration, such as `name = value` or `name :: Type`");
}

/// A declaration that starts with `name` has no `=`.
pub(super) fn not_a_definition(p: &mut Parser<'_>, name: TextRange) {
    if !p.rest().iter().any(|token| matches!(token.kind, Equals | Unknown | Colon)) {
        let name_text = quote(p.text(name));
        let message = format!(
            "expected `=` to define {name_text}; to run an expression, name it: `main = …`"
        );
        p.report(unexpected(name, message));
    }
}

pub(super) fn leftover(p: &mut Parser<'_>) {
    match p.current() {
        CloseParen | CloseBracket => {
            here(p, &format!("this `{}` closes nothing", p.current_text()))
        }
        In => here(p, "this `in` has no `let`"),
        Star => here(p, "the type of a pair is written `(Int, Bool)`"),
        Equals => here(p, "a signature ends with its type; define the name on the next line"),
        Caret => here(p, "strings are joined with `++`; `^` gives a type its level, once"),
        _ => expected(p, "the end of the declaration"),
    }
}

pub(super) fn trailing_semicolon(p: &mut Parser<'_>) {
    if matches!(p.current(), End | CloseParen | In) {
        let range = p.previous_range();
        let error = habit(range, "`;` stands between two expressions, never after the last");
        p.report(error.with_fix("Remove `;`", &[(range, "")]));
    }
}

/// Consumes the `let` or `let rec` with which a declaration starts.
pub(super) fn top_level_let(p: &mut Parser<'_>) {
    let start = p.range();
    let has_in = p.rest().iter().filter(|token| token.kind == In).count()
        >= p.rest().iter().filter(|token| token.kind == Let).count();
    p.bump();
    if has_in {
        let message = "an expression cannot stand alone; name it: `main = let …`";
        return p.report(unexpected(start, message));
    }
    let is_recursive = at_rec(p);
    if is_recursive {
        p.bump();
    }
    let words = start.cover(p.previous_range());
    p.report(if is_recursive {
        habit(words, "a recursive function is declared with `fun`: `fun name x = …`")
            .with_fix("Write `fun`", &[(words, "fun")])
    } else {
        let gap = p.text(TextRange::new(words.end(), p.range().start().max(words.end())));
        let removed =
            if gap.trim().is_empty() { words.cover_offset(p.range().start()) } else { words };
        habit(words, "a declaration starts with its name, without `let`: `name = …`")
            .with_fix("Remove `let`", &[(removed, "")])
    });
}

fn at_rec(p: &Parser<'_>) -> bool {
    p.at(LowerName) && p.current_text() == "rec" && p.nth(1) == LowerName
}

/// Consumes the `rec` or `fun` after a local `let`. A function may be called `rec`, so that is
/// taken for a habit only if nothing calls it.
pub(super) fn local_recursion(p: &mut Parser<'_>) {
    let is_called = |p: &Parser<'_>| {
        p.rest().windows(2).any(|pair| pair[0].kind != Let && p.text(pair[1].range) == "rec")
    };
    if p.has_failed() || !(p.at(Fun) || at_rec(p) && !is_called(p)) {
        return;
    }
    let word = p.range();
    p.bump();
    let error = habit(word, "a local recursive function is written `let name = fun name x => …`");
    let after = p.rest().iter().position(|token| !token.kind.can_be_in_parameters());
    p.report(match after.map(|count| (count, p.rest()[count])) {
        Some((2.., equals)) if equals.kind == Equals => {
            let header = format!("{} = fun", p.current_text());
            error.with_fix("Write `fun`", &[(word, &header), (equals.range, "=>")])
        }
        _ => error,
    });
}

/// After `fn` or `fun`, where `->` follows the parameters, or `fun` has no name.
pub(super) fn foreign_lambda(p: &mut Parser<'_>, keyword: TextRange, is_recursive: bool) {
    let Some(after) = p.rest().iter().find(|token| !token.kind.can_be_in_parameters()).copied()
    else {
        return;
    };
    let lacks_name = is_recursive && (p.at(OpenParen) || p.nth(1) == FatArrow);
    let has_wrong_arrow = after.kind == Arrow || after.kind == Equals && !is_recursive;
    if has_wrong_arrow || after.kind == FatArrow && lacks_name {
        let error = habit(keyword.cover(after.range), "a function is written `fn x => …`");
        p.report(error.with_fix("Write `fn … =>`", &[(keyword, "fn"), (after.range, "=>")]));
    }
}

/// Consumes `:: tail`, where the head starts at `head`.
pub(super) fn infix_cons(p: &mut Parser<'_>, head: TextRange, operand: fn(&mut Parser<'_>)) {
    let operator = p.range();
    let mut items = vec![head.cover(p.previous_range())];
    p.node(Error, |p| {
        while p.eat(DoubleColon) {
            let start = p.range();
            operand(p);
            items.push(start.cover(p.previous_range()));
        }
    });
    if p.has_failed() {
        return;
    }
    let atom = |item: &TextRange| match p.text(*item) {
        text if text.chars().all(|c| c.is_alphanumeric() || "_'[]".contains(c)) => text.to_owned(),
        text => format!("({text})"),
    };
    let (heads, tail) = items.split_at(items.len() - 1);
    let nested: Vec<_> = heads.iter().map(|head| format!("Cons {} ", atom(head))).collect();
    let text = nested.join("(") + &atom(&tail[0]) + &")".repeat(heads.len() - 1);
    let error = habit(operator, "a list is extended with `Cons x xs`; `::` belongs to signatures");
    p.report(error.with_fix("Write `Cons`", &[(head.cover(tail[0]), &text)]));
}

/// Where an argument could stand, a form that needs parentheses to be one.
pub(super) fn bare_argument(p: &mut Parser<'_>) {
    if matches!(p.current(), Fn | Fun | If | Let | Not | Protect | Declassify) {
        let word = p.current_text();
        let message = match p.rest()[0].opens_line {
            true if p.at(Let) => "expected `in` or `;` before this `let`".to_owned(),
            true => format!("expected `;` before `{word}`, or parentheses if it is an argument"),
            false => format!("an argument that starts with `{word}` needs parentheses around it"),
        };
        here(p, &message);
    }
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

pub(super) fn semicolons_in_list(p: &mut Parser<'_>, semicolons: &[TextRange]) {
    if let Some(&first) = semicolons.first() {
        let edits: Vec<_> = semicolons.iter().map(|&range| (range, ",")).collect();
        let error = habit(first, "the items of a list are separated by `,`");
        p.report(error.with_fix("Separate the items with `,`", &edits));
    }
}

/// At the `)` of `()` in a type.
pub(super) fn unit_type(p: &mut Parser<'_>) {
    let range = p.previous_range().cover(p.range());
    p.report(
        habit(range, "the type of `()` is `Unit`").with_fix("Write `Unit`", &[(range, "Unit")]),
    );
}
