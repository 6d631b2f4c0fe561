//! Forms of other MLs, which deserve a message of their own and mostly a fix.

use rowan::TextRange;

use super::complaints::{here, unexpected};
use crate::SyntaxKind::{self, *};
use crate::lexer::{Token, outermost};
use crate::parser::Parser;
use crate::{SyntaxError, SyntaxErrorKind};

pub(super) fn habit(range: TextRange, message: &str) -> SyntaxError {
    SyntaxError::new(SyntaxErrorKind::OtherDialect, range, message)
}

/// Reports the current token, which should be `text`.
pub(super) fn respell(p: &mut Parser<'_>, message: &str, text: &str) {
    let fix = [(p.range(), text)];
    p.report(habit(p.range(), message).with_fix(&format!("Write `{text}`"), &fix));
}

/// The first token that starts no parameter, and how many parameters come before it.
fn after_parameters(p: &Parser<'_>) -> Option<(usize, Token)> {
    outermost(p.rest()).copied().enumerate().find(|(_, token)| !token.kind.starts_atom())
}

pub(super) fn trailing_semicolon(p: &mut Parser<'_>) {
    if matches!(p.current(), End | CloseParen | In | Bar) {
        let range = p.previous_range();
        let error = habit(range, "`;` stands between two expressions, never after the last");
        p.report(error.with_fix("Remove `;`", &[(range, "")]));
    }
}

/// Consumes the `let` or `let rec` with which a declaration starts.
pub(super) fn top_level_let(p: &mut Parser<'_>) {
    let start = p.range();
    let has_in = super::complaints::is_expression(p);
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
    p.report(match after_parameters(p) {
        Some((2.., equals)) if equals.kind == Equals => {
            let header = format!("{} = fun", p.current_text());
            error.with_fix("Write `fun`", &[(word, &header), (equals.range, "=>")])
        }
        _ => error,
    });
}

/// After `fn` or `fun`, where `->` follows the parameters, or `fun` has no name.
pub(super) fn foreign_lambda(p: &mut Parser<'_>, keyword: TextRange, is_recursive: bool) {
    let Some((count, after)) = after_parameters(p) else { return };
    let lacks_name = is_recursive && (!p.at(LowerName) || count == 1);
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

pub(super) fn semicolons(p: &mut Parser<'_>, parts: &str, semicolons: &[TextRange]) {
    if let Some(&first) = semicolons.first() {
        let edits: Vec<_> = semicolons.iter().map(|&range| (range, ",")).collect();
        let error = habit(first, &format!("{parts} are separated by `,`"));
        p.report(error.with_fix("Separate them with `,`", &edits));
    }
}

/// At the `)` of `()` in a type.
pub(super) fn unit_type(p: &mut Parser<'_>) {
    let range = p.previous_range().cover(p.range());
    p.report(
        habit(range, "the type of `()` is `Unit`").with_fix("Write `Unit`", &[(range, "Unit")]),
    );
}

/// After the pattern of an arm, which starts at `start`.
pub(super) fn arm_arrow(p: &mut Parser<'_>, start: TextRange) {
    let words = || p.text(start.cover(p.range())).split_whitespace().skip(1);
    let is_guarded = p.at(If) || !p.at(FatArrow) && words().any(|word| word == "when");
    match p.current() {
        _ if is_guarded => p.report(habit(p.range(), "an arm has no guard; use `if` after `=>`")),
        Arrow => respell(p, "an arm is written `| pattern => …`", "=>"),
        Bar => here(p, "an arm has one pattern; give each its own `=>`"),
        _ => {}
    }
}

pub(super) fn after_pattern(p: &mut Parser<'_>) {
    let message = match p.current() {
        Colon if p.nth(1) == UpperName && p.nth(2) == CloseParen => {
            return respell(p, "a type follows `::`", "::");
        }
        Colon | DoubleColon => "a list that is not empty is matched by `Cons x xs`",
        As => "a pattern has no `as`; bind the whole value first, and match that",
        _ => return,
    };
    p.report(habit(p.range(), message));
}

/// After the name of a `let` or a `var`.
pub(super) fn annotation(p: &mut Parser<'_>) {
    match p.current() {
        Colon => respell(p, "a type follows `::`", "::"),
        ColonEquals => respell(p, "a name gets its first value with `=`", "="),
        _ => {}
    }
}

/// At an operator. `a.[0] <- 1` would quietly compare with -1.
pub(super) fn left_arrow(p: &mut Parser<'_>) {
    if let [less, minus, next, ..] = *p.rest()
        && (less.kind, minus.kind) == (Less, Minus)
        && less.range.end() == minus.range.start()
        && minus.range.end() < next.range.start()
    {
        let range = less.range.cover(minus.range);
        p.report(
            habit(range, "a value is assigned with `:=`").with_fix("Write `:=`", &[(range, ":=")]),
        );
    }
}

/// At a `_` among the fields of a pattern.
pub(super) fn rest_of_record(p: &mut Parser<'_>) {
    p.report(habit(p.range(), "a record pattern simply leaves out the fields that it ignores"));
}

/// After the name of a field, where `expected` should follow.
pub(super) fn field_separator(p: &mut Parser<'_>, expected: SyntaxKind) {
    match (expected, p.current()) {
        (Equals, Colon | DoubleColon) => respell(p, "a field is given as `name = value`", "="),
        (DoubleColon, Colon | Equals) => respell(p, "a field is declared as `name :: Type`", "::"),
        _ => {}
    }
}

/// A function may be called `data`, but a bare constructor is of no use as its parameter.
pub(super) fn is_type_keyword(p: &Parser<'_>) -> bool {
    matches!(p.current_text(), "data" | "datatype") && p.nth(1) == UpperName
}

pub(super) fn type_keyword(p: &mut Parser<'_>) {
    if is_type_keyword(p) {
        respell(p, "a type is declared with `type`", "type");
    }
}

/// `type Name = String` would declare a constructor `String`.
pub(super) fn type_alias(p: &mut Parser<'_>) {
    let is_type = p.at(OpenParen)
        || matches!(p.current_text(), "Int" | "Bool" | "String" | "Unit" | "List")
            && outermost(p.rest()).all(|token| token.kind != Bar);
    if is_type {
        let message = "a type has no other names; give it a constructor: `type Age = Age Int`";
        p.report(habit(p.range(), message));
    }
}

pub(super) fn constructor_arguments(p: &mut Parser<'_>) {
    let message = match p.current() {
        LowerName if p.current_text() == "of" => {
            "a constructor is followed by its arguments, without `of`: `Line Int Int`"
        }
        OpenBrace => "a record is a type of its own: `type Name = { field :: Type }`",
        _ => return,
    };
    p.report(habit(p.range(), message));
}

/// Before an argument of a type or a constructor.
pub(super) fn deriving(p: &mut Parser<'_>) {
    if p.current_text() == "deriving" {
        p.report(habit(p.range(), "nothing needs deriving: `show` and `==` work on all data"));
    }
}

/// At the start of a definition.
pub(super) fn module_header(p: &mut Parser<'_>) {
    let has_equals = outermost(p.rest()).any(|token| token.kind == Equals);
    match p.current_text() {
        _ if p.nth(1) != UpperName || has_equals => {}
        "open" | "use" => respell(p, "a module is brought in with `import`", "import"),
        "module" => p.report(habit(p.range(), "a file is a module, and needs no header")),
        _ => {}
    }
}

/// At a `|` that belongs to no `match`.
pub(super) fn stray_bar(p: &mut Parser<'_>) {
    let message = match p.nth(1) {
        Greater => "there is no `|>`; write the function first",
        _ if outermost(p.rest()).any(|token| matches!(token.kind, Equals | FatArrow | Arrow)) => {
            "cases are told apart with `match x with | pattern => …`"
        }
        _ => "this `|` is in no `match`; to say \"or\", write `||`",
    };
    here(p, message);
}

/// In the names of an import, where `(..)` could follow a type.
pub(super) fn imported_constructors(p: &mut Parser<'_>) {
    if p.at(OpenParen) {
        p.report(habit(p.range(), "a type that is imported brings its constructors with it"));
    }
}
