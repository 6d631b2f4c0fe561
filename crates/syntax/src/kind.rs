//! The kinds of tokens and nodes, and how tokens are spelled.

use logos::Logos;

use crate::lexer::{block_comment, quoted};

macro_rules! kinds {
    ($($(#[$attribute:meta])* $kind:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Logos)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$attribute])* $kind,)*
        }

        const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
    };
}

kinds! {
    #[regex(r"[\s\u{feff}]+")] Whitespace,
    #[regex(r"--[^\r\n]*", allow_greedy = true)] LineComment,
    #[token("(*", block_comment)] BlockComment,

    /// The lexer turns those that start with a capital into `UpperName`.
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}']*", priority = 1)] LowerName,
    UpperName,
    /// Takes in letters and fractions, to report `1x` or `1.5` as one malformed number.
    #[regex(r"[0-9][0-9A-Za-z_]*(\.[0-9]+)?")] Int,
    #[regex("[\"“”„]", quoted)] Text,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("class")] Class,
    #[token("declassify")] Declassify,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("else")] Else,
    #[token("enable")] Enable,
    #[token("enabled")] Enabled,
    #[token("fn")] Fn,
    #[token("forall")] #[token("∀")] Forall,
    #[token("fun")] Fun,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("in")] In,
    #[token("invariant")] Invariant,
    #[token("is")] Is,
    #[token("lattice")] Lattice,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("method")] Method,
    #[token("new")] New,
    #[token("not")] Not,
    #[token("permission")] Permission,
    #[token("protect")] Protect,
    #[token("self")] Receiver,
    #[token("then")] Then,
    #[token("type")] Type,
    #[token("var")] Var,
    #[token("while")] While,
    #[token("with")] With,
    #[token("exception")] ReservedDeclaration,
    #[regex("for|raise|try")] Reserved,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("|")] Bar,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token(";")] Semicolon,
    #[token(";;")] DoubleSemicolon,
    #[token(":")] Colon,
    #[token("::")] DoubleColon,
    #[token(":=")] ColonEquals,
    #[token("^")] Caret,
    #[token("=")] Equals,
    #[token("=>")] #[token("⇒")] FatArrow,
    #[token("->")] #[token("→")] Arrow,
    #[token("||")] OrOr,
    #[token("&&")] AndAnd,
    #[token("==")] EqualsEquals,
    #[token("!=")] NotEquals,
    #[token("<>")] #[token("/=")] ForeignNotEquals,
    #[token("<")] Less,
    #[token("<=")] #[token("⊑")] LessEquals,
    #[token(">")] Greater,
    #[token(">=")] GreaterEquals,
    #[token("++")] PlusPlus,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    /// Another spelling of the `+` between levels, but not of that between numbers.
    #[token("⊔")] SquareCup,
    Unknown,
    /// What the parser sees where a declaration stops. Never in a tree.
    End,

    SourceFile,
    Definition,
    Signature,
    LatticeDeclaration,
    LevelChain,
    ImportDeclaration,
    ModulePath,
    /// One of the names in parentheses after an import.
    ImportedName,
    /// What follows `type`, or an `and` after that.
    TypeDefinition,
    TypeParameter,
    Variant,
    FieldDeclaration,
    PermissionDeclaration,
    /// What follows `class`, or an `and` after that. A member without a body is a `Signature`.
    ClassDefinition,
    /// `<l, m>` after the name of a class, where it is declared.
    ClassParameters,
    /// `var name :: Type = e` in a class.
    ClassField,
    MethodDefinition,
    PermissionRef,
    /// A name, where it is bound or declared.
    Binder,
    /// A level or level variable.
    LevelRef,
    /// `l + m`, without any brackets around it.
    LevelJoin,

    Literal,
    /// A name, which modules may qualify.
    NameRef,
    /// `()`, `(e)` or `(e, e)`.
    Parens,
    List,
    Lambda,
    Apply,
    IfElse,
    /// A run of `let … in` and `e;` with its result. Flat, so that a long one is not deep.
    Block,
    /// `let … in` or `var … in`.
    LetStatement,
    /// Operands joined by operators of one precedence. Flat for the same reason.
    Chain,
    Unary,
    /// `protect e L` or `declassify e L`.
    Relabel,
    MatchWith,
    Arm,
    /// `{ … }` or `{ e with … }`.
    Record,
    /// `name = e`, or a name alone.
    FieldValue,
    /// `e.name`.
    Projection,
    /// `e.[i]`.
    Index,
    Assignment,
    WhileLoop,
    /// `invariant e`, in a loop.
    InvariantClause,
    Assertion,
    /// `forall k. e`.
    Universal,
    /// `new C`.
    Creation,
    /// `e as C` or `e is C`.
    Cast,
    /// `enable p in e`.
    Enabling,
    /// `enabled p`.
    PermissionTest,

    /// `name :: Type`.
    TypedPattern,
    LiteralPattern,
    ConstructorPattern,
    /// `()`, `(p)` or `(p, p)`.
    ParensPattern,
    ListPattern,
    RecordPattern,
    /// `name = p`, or a name alone.
    FieldPattern,

    Quantifier,
    OrderConstraint,
    /// `Deep a <= l` or `Mutable v`.
    PredicateConstraint,
    NamedType,
    /// `<High, l>` after the name of a class.
    LevelArguments,
    ParensType,
    FunctionType,
    AnnotatedType,
    /// `(i => …)`, in the place of a level.
    Split,
    /// `if e then … else …` in a split.
    SplitChoice,

    /// Stands where an expression or type should be.
    Missing,
    /// Holds tokens that could not be parsed.
    Error,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        self == SyntaxKind::Whitespace || self.is_comment()
    }

    pub fn is_comment(self) -> bool {
        matches!(self, SyntaxKind::LineComment | SyntaxKind::BlockComment)
    }

    pub fn is_closing_bracket(self) -> bool {
        matches!(self, SyntaxKind::CloseParen | SyntaxKind::CloseBracket | SyntaxKind::CloseBrace)
    }

    pub fn can_end_expression(self) -> bool {
        use SyntaxKind::*;
        matches!(
            self,
            LowerName
                | UpperName
                | Int
                | Text
                | CloseParen
                | CloseBracket
                | CloseBrace
                | Done
                | Receiver
        )
    }

    /// Whether a parameter can start so, and therefore an argument.
    pub(crate) fn starts_atom(self) -> bool {
        use SyntaxKind::*;
        matches!(self, LowerName | UpperName | Int | Text | OpenParen | OpenBracket | OpenBrace)
    }

    pub(crate) fn starts_argument(self) -> bool {
        self.starts_atom() || self == SyntaxKind::Receiver
    }

    pub fn is_keyword(self) -> bool {
        (SyntaxKind::And..=SyntaxKind::Reserved).contains(&self)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL[usize::from(raw.0)]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sfun {}

impl rowan::Language for Sfun {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        raw.into()
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}
