use expect_test::{Expect, expect};

use crate::{NodeOrToken, Parse, SyntaxKind, SyntaxNode, ast, parse};

/// The tree on one line for each declaration, with a bracket around each node that has parts.
fn check(source: &str, expected: Expect) {
    fn render(node: &SyntaxNode) -> String {
        let parts: Vec<String> = (node.children_with_tokens())
            .filter(|part| !part.kind().is_trivia())
            .map(|part| match part {
                NodeOrToken::Node(node) => render(&node),
                NodeOrToken::Token(token) => token.text().to_owned(),
            })
            .collect();
        match (&parts[..], node.kind()) {
            ([only], kind) if kind != SyntaxKind::Error => only.clone(),
            (_, kind) => format!("{{{kind:?}: {}}}", parts.join(" ")),
        }
    }
    let parse = parse(source);
    assert_eq!(parse.syntax().to_string(), source);
    let mut lines: Vec<String> = parse.syntax().children().map(|node| render(&node)).collect();
    lines.extend(parse.errors().iter().map(|error| format!("error: {}", error.message)));
    expected.assert_eq(&(lines.join("\n") + "\n"));
}

#[test]
fn operators_bind_by_precedence_and_stay_flat() {
    check(
        "x = a || b && c == d ++ e + f * - g h - i\ny = not a b -1 * -2",
        expect![[r#"
        {Definition: x = {Chain: a || {Chain: b && {Chain: c == {Chain: d ++ {Chain: e + {Chain: f * {Unary: - {Apply: g h}}} - i}}}}}}
        {Definition: y = {Chain: {Unary: not {Apply: a b}} - {Chain: 1 * {Literal: - 2}}}}
    "#]],
    );
}

#[test]
fn bodies_extend_over_semicolons_but_branches_do_not() {
    check(
        "x = if a then b else c; d\ny = fn p => a; b\nz = a; let p = b; c in d; e\nw = 1 + let p = 1 in p; 2",
        expect![[r#"
            {Definition: x = {Block: {IfElse: if a then b else c} ; d}}
            {Definition: y = {Lambda: fn p => {Block: a ; b}}}
            {Definition: z = {Block: a ; {LetStatement: let p = {Block: b ; c} in} d ; e}}
            {Definition: w = {Chain: 1 + {Block: {LetStatement: let p = 1 in} p ; 2}}}
        "#]],
    );
}

#[test]
fn protect_takes_an_atom_and_a_level() {
    check(
        "x = protect f High 1 + declassify (g 2) Low",
        expect![[r#"
        {Definition: x = {Chain: {Apply: {Relabel: protect f High} 1} + {Relabel: declassify {Parens: ( {Apply: g 2} )} Low}}}
    "#]],
    );
}

#[test]
fn a_level_binds_to_the_nearest_atom() {
    check(
        "f :: forall a l. l <= Low, Deep a <= l => List a^l -[l]-> (List Int)^High -> (a, Unit)",
        expect![[r#"
            {Signature: f :: {Quantifier: forall a l .} {OrderConstraint: l <= Low} , {PredicateConstraint: Deep a <= l} => {FunctionType: {NamedType: List {AnnotatedType: a ^ l}} - [ l ] -> {FunctionType: {AnnotatedType: {ParensType: ( {NamedType: List Int} )} ^ High} -> {ParensType: ( a , Unit )}}}}
        "#]],
    );
}

#[test]
fn only_a_line_that_opens_like_a_declaration_starts_one() {
    check(
        "a = f\ng x\n  b y = let\nc = 1 in c\nd :: Int\ne =\nfun go n => n\nfun h n = 1 and i n = 2\nand\nj n = 3",
        expect![[r#"
            {Definition: a = {Apply: f g x}}
            {Definition: b y = {Block: {LetStatement: let c = 1 in} c}}
            {Signature: d :: Int}
            {Definition: e = {Lambda: fun go n => n}}
            {Definition: fun h n = 1}
            {Definition: and i n = 2}
            {Definition: and j n = 3}
        "#]],
    );
}

#[test]
fn pieces_are_joined_only_where_the_whole_would_start_a_declaration() {
    let first = "a = 1\n";
    for (second, starts) in [
        ("add {x = a} {x = b} = a + b", true),
        ("add {x = a}\n  = a", true),
        ("fun add a\n  (b) = a + b", true),
        ("add {x = a}\n  {x = b} = a + b", false),
        ("add a (* = *)\n  (b) = a + b", false),
    ] {
        assert_eq!(parse(second).errors(), []);
        let joined = Parse::joined(&[&parse(first), &parse(second)]);
        assert_eq!(joined, starts.then(|| parse(&format!("{first}{second}"))), "{second}");
    }
}

#[test]
fn an_unfinished_declaration_ends_where_the_next_starts() {
    check(
        "a = (1 + [\nb = let\nc = if\nfun d\ne :: (Int ->\n) ?\nf = 1",
        expect![[r#"
            {Definition: a = {Parens: ( {Chain: 1 + {List: [ {Missing: }}}}}
            {Definition: b = {Block: {LetStatement: let {Missing: }} {Missing: }}}
            {Definition: c = {IfElse: if {Missing: } {Missing: }}}
            {Definition: fun d {Missing: }}
            {Signature: e :: {ParensType: ( {FunctionType: Int -> {Missing: }} )} {Error: ?}}
            {Definition: f = 1}
            error: expected an expression after `[`
            error: expected a pattern after `let`
            error: expected an expression after `if`
            error: expected a parameter: only a function can be recursive
            error: expected a type, found `)`
        "#]],
    );
}

#[test]
fn stray_text_at_the_margin_does_not_spoil_the_declaration_above() {
    check(
        "a = protect 1 High\n)\nb :: Int\nhalf\nc = 1",
        expect![[r#"
        {Definition: a = {Relabel: protect 1 High}}
        {Error: {Error: )}}
        {Signature: b :: Int}
        {Definition: half {Missing: }}
        {Definition: c = 1}
        error: expected a declaration, such as `name = value` or `name :: Type`, found `)`
        error: expected `=` to define `half`; to run an expression, name it: `main = …`
    "#]],
    );
}

#[test]
fn a_comment_that_is_not_closed_is_one_error() {
    check(
        "a = 1 + (* (* nested *)\nb = 2",
        expect![[r#"
        {Definition: a = {Chain: 1 + {Missing: }}}
        error: this comment is not closed; it needs a `*)`
    "#]],
    );
}

#[test]
fn documentation_is_the_comment_lines_directly_above() {
    let documentation = |source: &str| ast::documentation(&parse(source).syntax().last_child()?);
    assert_eq!(documentation("-- one\r\n-- two\r\nx = 1").as_deref(), Some("one\ntwo"));
    assert_eq!(documentation("-- apart\n\n(* one\n   two *)\nx = 1").as_deref(), Some("one\ntwo"));
    assert_eq!(documentation("-- apart\n\nx = 1"), None);
    assert_eq!(documentation("y = 2 -- about y\nx = 1"), None);
}
