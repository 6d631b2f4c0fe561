//! Finds where declarations start, before any is parsed.
//!
//! No expression holds `name params =` or `name ::` except after `let` or `var`, or in a record, so
//! any other line that opens so starts a declaration, even if the one before is unfinished. That
//! confines each syntax error.

use crate::SyntaxKind::{self, *};
use crate::lexer::{Token, outermost};

/// For each token, whether a declaration starts there.
pub(crate) fn declaration_starts(tokens: &[Token]) -> Vec<bool> {
    let headers = in_headers(tokens);
    let in_braces = in_braces(tokens);
    let in_classes = in_classes(tokens);
    let mut starts = vec![false; tokens.len()];
    // How many `in`s between here and the next declaration still lack their `let`.
    let mut open_ins = 0usize;
    for (index, token) in tokens.iter().enumerate().rev() {
        let previous = index.checked_sub(1).map(|index| tokens[index].kind);
        let after_expression =
            previous.is_none_or(|kind| kind.can_end_expression() || kind == DoubleSemicolon);
        let rest = &tokens[index + 1..];
        starts[index] = token.opens_line
            && match token.kind {
                _ if in_classes[index] => false,
                kind if kind.is_keyword()
                    && rest.first().is_some_and(|it| matches!(it.kind, Equals | DoubleColon)) =>
                {
                    !is_field(token, previous, in_braces[index])
                }
                Lattice | Import | Type | And | Class | Permission => true,
                Fun => !matches!(after_parameters(rest, true), Some(FatArrow | Arrow)),
                Let => after_expression && token.at_margin && open_ins == 0,
                Var => (after_expression || token.at_margin) && open_ins == 0,
                ReservedDeclaration => after_expression,
                Reserved if !token.at_margin => false,
                LowerName | UpperName | Reserved => match headers[index] {
                    _ if is_field(token, previous, in_braces[index]) => false,
                    Some(Var) if open_ins > 0 || !token.at_margin => false,
                    Some(Var)
                        if rest
                            .first()
                            .is_some_and(|it| matches!(it.kind, Equals | DoubleColon))
                            && previous == Some(Var) =>
                    {
                        false
                    }
                    Some(Let) if open_ins > 0 => false,
                    Some(Fun | And) if !token.at_margin => false,
                    // At the margin it is more likely that the header above is half typed, unless
                    // this is all that it lacks.
                    Some(Fun | And) if !after_expression => {
                        rest.first().is_some_and(|it| !it.kind.starts_atom())
                    }
                    // A second name in one `let`, which is an error there.
                    _ if open_ins > 0 && !token.at_margin && rest[0].kind == Equals => false,
                    // Meant as an assignment.
                    _ if !token.at_margin
                        && !after_expression
                        && rest.first().is_some_and(|it| it.kind == Equals) =>
                    {
                        false
                    }
                    _ => {
                        opens_declaration(token.kind, rest)
                            || token.at_margin && is_meant_as_declaration(rest)
                    }
                },
                // A pattern, which is an error here.
                OpenParen | OpenBracket | OpenBrace => {
                    let after = rest.get(token.reach as usize).map(|next| next.kind);
                    token.at_margin && headers[index].is_none() && after == Some(Equals)
                }
                _ => false,
            };
        match token.kind {
            _ if starts[index] => open_ins = 0,
            In => open_ins += 1,
            Let | Var | Enable => open_ins = open_ins.saturating_sub(1),
            _ => {}
        }
    }
    starts
}

/// Any two of the three signs will do, so that a record which lacks a `}` or a `,` stays whole.
fn is_field(token: &Token, previous: Option<SyntaxKind>, is_in_braces: bool) -> bool {
    let follows_separator = matches!(previous, Some(OpenBrace | Comma | With));
    [follows_separator, is_in_braces, !token.at_margin].into_iter().filter(|&sign| sign).count() > 1
}

fn opens_declaration(first: SyntaxKind, rest: &[Token]) -> bool {
    let is_signature = rest.first().is_some_and(|next| next.kind == DoubleColon);
    is_signature && first == LowerName || after_parameters(rest, false) == Some(Equals)
}

/// After a name: a `:`, or an `=` on the same line that no keyword accounts for. No expression has
/// either, so it is half a signature, or a definition whose parameters are wrong.
fn is_meant_as_declaration(rest: &[Token]) -> bool {
    let mut line = outermost(rest).take_while(|it| {
        !it.opens_line && !it.kind.is_keyword() && it.kind != Comma && !is_open_brace(it)
    });
    rest.first().is_some_and(|next| next.kind == Colon) || line.any(|token| token.kind == Equals)
}

/// The first token that cannot be part of a list of parameters.
fn after_parameters(tokens: &[Token], across_lines: bool) -> Option<SyntaxKind> {
    let is_parameter =
        |token: &&Token| token.kind.starts_atom() && (across_lines || !token.opens_line);
    let after = outermost(tokens).find(|token| !is_parameter(token) || is_open_brace(token));
    after.map(|token| token.kind)
}

/// An `=` after such a brace is that of a field.
fn is_open_brace(token: &Token) -> bool {
    token.kind == OpenBrace && token.reach == 0
}

/// For each token that follows a keyword with only parameters in between, that keyword.
fn in_headers(tokens: &[Token]) -> Vec<Option<SyntaxKind>> {
    let (mut header, mut bracketed_until) = (None, 0);
    let starts_class = |index: usize| {
        tokens.get(index).is_some_and(|it| it.kind == UpperName)
            && whole_class_length(&tokens[index..]).is_some()
    };
    let step = |(index, token): (usize, &Token)| match token.kind {
        And if starts_class(index + 1) => header.take(),
        Let | Var | Fun | And => header.replace(token.kind),
        kind if header.is_some() && (kind.starts_atom() || index <= bracketed_until) => {
            bracketed_until = bracketed_until.max(index + token.reach as usize);
            header
        }
        _ => header.take(),
    };
    tokens.iter().enumerate().map(step).collect()
}

/// For each token, whether it belongs to a class, after its first word. A class that is whole
/// reaches to its `}`. In any other, only a member may stand at the margin.
fn in_classes(tokens: &[Token]) -> Vec<bool> {
    let (mut is_in_header, mut is_inside, mut until, mut whole_until) = (false, false, 0, 0);
    let step = |(index, token): (usize, &Token)| {
        is_inside &= index <= until
            && (!token.at_margin || matches!(token.kind, Method | Var | New | CloseBrace));
        let own = is_inside || index < whole_until;
        match token.kind {
            Class => is_in_header = true,
            And => is_in_header = tokens.get(index + 1).is_some_and(|it| it.kind == UpperName),
            OpenBrace if std::mem::take(&mut is_in_header) => {
                (is_inside, until) = (
                    true,
                    if token.reach == 0 { usize::MAX } else { index + token.reach as usize },
                );
            }
            kind if is_in_class_header(kind) && !token.at_margin => {}
            _ => is_in_header = false,
        }
        if is_in_header && matches!(token.kind, Class | And) && !own {
            whole_until = index + 1 + whole_class_length(&tokens[index + 1..]).unwrap_or(0);
        }
        own
    };
    tokens.iter().enumerate().map(step).collect()
}

fn is_in_class_header(kind: SyntaxKind) -> bool {
    matches!(kind, UpperName | LowerName | Less | Greater | Comma | Dot)
}

/// How many of the tokens after `class` are its header and its members in braces, if both are
/// there.
fn whole_class_length(tokens: &[Token]) -> Option<usize> {
    let open = tokens.iter().position(|it| !is_in_class_header(it.kind))?;
    let reach = tokens[open].reach as usize;
    let members = tokens.get(open + 1..open + reach).filter(|_| tokens[open].kind == OpenBrace)?;
    // Otherwise the braces are those of a pattern, or the `}` is a stray one further down.
    let is_pattern = tokens.get(open + reach + 1).is_some_and(|it| it.kind == Equals);
    let declares =
        |it: &Token| matches!(it.kind, Class | And | Type | Import | Lattice | Permission);
    (!is_pattern && !members.iter().any(declares)).then_some(open + reach + 1)
}

/// Where each member starts among the tokens inside a class. A `var` with an `in` is a local.
pub(crate) fn member_starts(tokens: &[Token]) -> Vec<usize> {
    let (mut starts, mut open_ins) = (Vec::new(), 0usize);
    for (index, token) in tokens.iter().enumerate().rev() {
        match token.kind {
            Method => {
                open_ins = 0;
                starts.push(index);
            }
            New if tokens.get(index + 1).is_some_and(|it| it.kind == DoubleColon) => {
                starts.push(index)
            }
            Var if open_ins == 0 => starts.push(index),
            In => open_ins += 1,
            Let | Var | Enable => open_ins = open_ins.saturating_sub(1),
            _ => {}
        }
    }
    starts.reverse();
    starts
}

fn in_braces(tokens: &[Token]) -> Vec<bool> {
    let mut until = 0;
    let step = |(index, token): (usize, &Token)| {
        if token.kind == OpenBrace {
            until = until.max(index + token.reach as usize);
        }
        index < until
    };
    tokens.iter().enumerate().map(step).collect()
}
