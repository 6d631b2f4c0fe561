//! Typed views of the tree. Any part may be absent, because any text has a tree.

pub use rowan::ast::AstNode;
use rowan::ast::support::{child, children};
use rowan::{GreenTokenData, NodeOrToken, TextRange};

use crate::{Sfun, SyntaxKind, SyntaxNode, SyntaxToken, literal};

macro_rules! nodes {
    ($($name:ident)*) => {$(
        #[derive(Debug, Clone)]
        pub struct $name(SyntaxNode);

        impl AstNode for $name {
            type Language = Sfun;

            fn can_cast(kind: SyntaxKind) -> bool {
                kind == SyntaxKind::$name
            }

            fn cast(node: SyntaxNode) -> Option<$name> {
                Self::can_cast(node.kind()).then_some($name(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }
    )*};
}

macro_rules! choices {
    ($($name:ident { $($variant:ident)* })*) => {$(
        #[derive(Debug, Clone)]
        pub enum $name {
            $($variant($variant),)*
        }

        impl AstNode for $name {
            type Language = Sfun;

            fn can_cast(kind: SyntaxKind) -> bool {
                matches!(kind, $(SyntaxKind::$variant)|*)
            }

            fn cast(node: SyntaxNode) -> Option<$name> {
                match node.kind() {
                    $(SyntaxKind::$variant => Some($name::$variant($variant(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $($name::$variant(node) => &node.0,)*
                }
            }
        }
    )*};
}

nodes! {
    Definition Signature LatticeDeclaration LevelChain Binder LevelRef LevelJoin
    ImportDeclaration ModulePath ImportedName TypeDefinition TypeParameter Variant FieldDeclaration
    MatchWith Arm Record FieldValue Projection Index Assignment WhileLoop
    PermissionDeclaration ClassDefinition ClassParameters ClassField MethodDefinition PermissionRef
    Creation Cast Enabling PermissionTest LevelArguments
    InvariantClause Assertion Universal Split SplitChoice
    TypedPattern LiteralPattern ConstructorPattern ParensPattern ListPattern RecordPattern
    FieldPattern
    Literal NameRef Parens List Lambda Apply IfElse Block LetStatement Chain Unary Relabel
    Quantifier OrderConstraint PredicateConstraint
    NamedType ParensType FunctionType AnnotatedType Missing
}

choices! {
    Pattern {
        Binder TypedPattern LiteralPattern ConstructorPattern ParensPattern ListPattern
        RecordPattern
    }
    Expr {
        Literal NameRef Parens List Lambda Apply IfElse Block Chain Unary Relabel
        MatchWith Record Projection Index Assignment WhileLoop Assertion Universal
        Creation Cast Enabling PermissionTest Missing
    }
    Level { LevelRef LevelJoin }
    SplitLevel { LevelRef LevelJoin SplitChoice }
    Constraint { OrderConstraint PredicateConstraint }
    Type { NamedType ParensType FunctionType AnnotatedType Missing }
}

/// Accessors for the first child, or all children, of a type.
macro_rules! parts {
    ($($node:ident { $($method:ident: $amount:ident $part:ident),* })*) => {$(
        impl $node {
            $(parts!(@ $amount $method $part);)*
        }
    )*};
    (@ first $method:ident $part:ident) => {
        pub fn $method(&self) -> Option<$part> {
            child(&self.0)
        }
    };
    (@ all $method:ident $part:ident) => {
        pub fn $method(&self) -> impl Iterator<Item = $part> + use<> {
            children(&self.0)
        }
    };
}

parts! {
    Definition { name_and_parameters: all Pattern, value: first Expr }
    Signature {
        name: first Binder, quantifiers: all Quantifier, constraints: all Constraint, ty: first Type,
        permissions: all PermissionRef
    }
    LatticeDeclaration { chains: all LevelChain }
    LevelChain { levels: all LevelRef }
    LevelJoin { members: all LevelRef }
    ImportDeclaration { module: first ModulePath, alias: first Binder, names: all ImportedName }
    TypeDefinition {
        name: first Binder, parameters: all TypeParameter,
        variants: all Variant, fields: all FieldDeclaration
    }
    Variant { name: first Binder, arguments: all Type }
    FieldDeclaration { name: first Binder, ty: first Type }
    PermissionDeclaration { name: first Binder }
    ClassDefinition {
        name: first Binder, parameters: first ClassParameters, parent: first NamedType,
        grants: all PermissionRef, fields: all ClassField, methods: all MethodDefinition,
        signatures: all Signature
    }
    ClassParameters { all: all TypeParameter }
    ClassField { name: first Binder, ty: first Type, value: first Expr }
    MethodDefinition {
        name_and_parameters: all Pattern, effect: first LevelRef, result: first Type, body: first Expr,
        effect_or_join: first Level
    }
    Creation { class: first NamedType }
    Cast { operand: first Expr, class: first NamedType }
    Enabling { permission: first PermissionRef, body: first Expr }
    PermissionTest { permission: first PermissionRef }
    MatchWith { subject: first Expr, arms: all Arm }
    Arm { pattern: first Pattern, body: first Expr }
    Record { original: first Expr, fields: all FieldValue }
    FieldValue { value: first Expr }
    Projection { record: first Expr }
    TypedPattern { name: first Binder, ty: first Type }
    LiteralPattern { literal: first Literal }
    ConstructorPattern { name: first NameRef, arguments: all Pattern }
    ParensPattern { parts: all Pattern }
    ListPattern { items: all Pattern }
    RecordPattern { fields: all FieldPattern }
    FieldPattern { pattern: first Pattern }
    Parens { parts: all Expr }
    List { items: all Expr }
    Lambda { patterns: all Pattern, body: first Expr }
    Apply { function_and_arguments: all Expr }
    IfElse { condition_and_branches: all Expr }
    LetStatement { name_and_parameters: all Pattern, ty: first Type, value: first Expr }
    Index { array_and_index: all Expr }
    Assignment { target_and_value: all Expr }
    WhileLoop { condition_and_body: all Expr, invariants: all InvariantClause }
    InvariantClause { claim: first Expr }
    Assertion { claim: first Expr }
    Universal { names: all Binder, claim: first Expr }
    Chain { operands: all Expr }
    Unary { operand: first Expr }
    Relabel { operand: first Expr, level: first LevelRef }
    OrderConstraint { levels: all LevelRef, sides: all Level }
    PredicateConstraint { subject: first NamedType, bound: first LevelRef, bound_or_join: first Level }
    NamedType { arguments: all Type, levels: first LevelArguments }
    LevelArguments { all: all LevelRef, levels_or_joins: all Level }
    ParensType { parts: all Type, join: first LevelJoin }
    FunctionType { parameter_and_result: all Type, effect: first LevelRef, effect_or_join: first Level }
    AnnotatedType {
        ty: first Type, level: first LevelRef, level_or_join: first Level, split: first Split
    }
    Split { index: first Binder, level: first SplitLevel }
    SplitChoice { condition: first Expr, branches: all SplitLevel }
}

/// The name or keyword with which `node` starts.
pub fn leading_token(node: &impl AstNode<Language = Sfun>) -> Option<SyntaxToken> {
    node.syntax().first_token()
}

/// Whether `node` starts with a token of this kind.
pub fn starts_with(node: &impl AstNode<Language = Sfun>, kind: SyntaxKind) -> bool {
    leading_green(node).is_some_and(|token| token.kind() == kind.into())
}

/// The text of the token with which `node` starts, and where that is.
pub fn leading_text(node: &impl AstNode<Language = Sfun>) -> Option<(&str, TextRange)> {
    let token = leading_green(node)?;
    Some((token.text(), TextRange::at(node.syntax().text_range().start(), token.text_len())))
}

/// Unlike [`leading_token`], this allocates nothing.
fn leading_green(node: &impl AstNode<Language = Sfun>) -> Option<&GreenTokenData> {
    let mut green = node.syntax().green();
    loop {
        match green.children().next()? {
            NodeOrToken::Node(inner) => green = inner,
            NodeOrToken::Token(token) => return Some(token),
        }
    }
}

impl Signature {
    /// The one in `var name :: Type = value`.
    pub fn within(definition: &Definition) -> Option<Signature> {
        let mut parts = definition.0.green().children();
        parts
            .any(|part| part.kind() == SyntaxKind::DoubleColon.into())
            .then(|| Signature(definition.0.clone()))
    }
}

impl Cast {
    /// `is` or `as`.
    pub fn keyword(&self) -> Option<SyntaxToken> {
        self.0
            .children_with_tokens()
            .filter_map(|it| it.into_token())
            .find(|it| !it.kind().is_trivia())
    }
}

impl Projection {
    pub fn field(&self) -> Option<SyntaxToken> {
        self.0.last_token().filter(|token| token.kind() == SyntaxKind::LowerName)
    }
}

pub enum Statement {
    Let(LetStatement),
    Expr(Expr),
}

impl Block {
    /// The last one is the block's result.
    pub fn statements(&self) -> impl Iterator<Item = Statement> + use<> {
        self.0.children().filter_map(|node| match node.kind() {
            SyntaxKind::LetStatement => Some(Statement::Let(LetStatement(node))),
            _ => Expr::cast(node).map(Statement::Expr),
        })
    }
}

impl Chain {
    pub fn operators(&self) -> impl Iterator<Item = SyntaxKind> {
        let tokens = self.0.green().children().filter_map(|child| child.into_token());
        tokens.map(|token| SyntaxKind::from(token.kind())).filter(|kind| !kind.is_trivia())
    }
}

impl Quantifier {
    pub fn variables(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        let tokens = self.0.children_with_tokens().filter_map(|child| child.into_token());
        tokens.filter(|token| token.kind() == SyntaxKind::LowerName)
    }
}

pub enum LiteralValue {
    Int(i64),
    Text(String),
}

impl Literal {
    /// `None` if the literal is malformed.
    pub fn value(&self) -> Option<LiteralValue> {
        let token = self.0.last_token()?;
        let (text, range) = (token.text(), token.text_range());
        match token.kind() {
            SyntaxKind::Int => {
                let negated = starts_with(self, SyntaxKind::Minus);
                literal::int(text, range, negated).ok().map(LiteralValue::Int)
            }
            _ => literal::string(text, range).ok().map(LiteralValue::Text),
        }
    }
}

/// The comment lines directly above a declaration, without their markers.
pub fn documentation(declaration: &SyntaxNode) -> Option<String> {
    let line_breaks = |text: &str| text.replace("\r\n", "\n").matches(['\n', '\r']).count();
    let earlier = |token: &SyntaxToken| token.prev_token();
    let mut comments = Vec::new();
    let mut gap = earlier(&declaration.first_token()?);
    // The comment for a constructor stands above its `|`.
    let mut before = std::iter::successors(gap.clone(), earlier);
    let bar = before.find(|token| token.kind() != SyntaxKind::Whitespace);
    if let Some(bar) = bar.filter(|token| token.kind() == SyntaxKind::Bar) {
        gap = earlier(&bar);
    }
    let is_at_margin = gap.as_ref().is_some_and(|it| it.text().ends_with(['\n', '\r']));
    while let Some(space) = gap.filter(|gap| gap.kind() == SyntaxKind::Whitespace)
        && line_breaks(space.text()) == 1
        && let Some(comment) = earlier(&space).filter(|comment| comment.kind().is_comment())
    {
        gap = earlier(&comment);
        let opens_line = |before: &SyntaxToken| {
            before.kind() == SyntaxKind::Whitespace
                && (line_breaks(before.text()) > 0 || before.text_range().start() == 0.into())
        };
        if comment.text_range().start() > 0.into() && !gap.as_ref().is_some_and(opens_line) {
            break;
        }
        // One that is indented further than the declaration ends the body above it.
        if is_at_margin
            && gap
                .as_ref()
                .is_some_and(|it| !it.text().ends_with(['\n', '\r']) && line_breaks(it.text()) > 0)
        {
            break;
        }
        let text = comment.text();
        let inside =
            text.strip_prefix("--").or_else(|| text.strip_prefix("(*")?.strip_suffix("*)"));
        let lines: Vec<&str> = inside
            .unwrap_or(text)
            .trim()
            .lines()
            .flat_map(|line| line.split('\r'))
            .map(str::trim)
            .collect();
        comments.push(lines.join("\n"));
    }
    comments.reverse();
    Some(comments.join("\n")).filter(|text| !text.trim().is_empty())
}
