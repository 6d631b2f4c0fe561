//! The cursor over tokens with which the grammar builds a tree.

use rowan::{TextRange, TextSize};

use crate::boundaries::declaration_starts;
use crate::builder::{Builder, Checkpoint};
use crate::lexer::{Token, comment_length, lex};
use crate::{MAX_DECLARATIONS, MAX_FILE_BYTES, Parse, SyntaxError, SyntaxErrorKind, SyntaxKind};

/// How deeply expressions and types may nest. Every later pass recurses at most this far.
pub const MAX_NESTING: usize = 4_000;

pub(crate) struct Parser<'a> {
    text: &'a str,
    /// Why the text is left as one token.
    refusal: Option<String>,
    tokens: Vec<Token>,
    trivia: Vec<Token>,
    /// For each token, whether a declaration starts there.
    starts: Vec<bool>,
    next: usize,
    next_trivia: usize,
    declaration: CurrentDeclaration,
    nesting: Nesting,
    builder: Builder<'a>,
    errors: Vec<SyntaxError>,
    /// The tokens that were expected after the last one of the text, in order.
    lacking: Vec<SyntaxKind>,
}

/// The declaration that is being parsed. A syntax error has no effect beyond it.
#[derive(Default)]
struct CurrentDeclaration {
    /// Its position in the file, counted from 1.
    number: usize,
    /// The token at which it has to stop.
    end: usize,
    /// An error has been reported in it.
    failed: bool,
}

/// The depths that are held to [`MAX_NESTING`].
#[derive(Default)]
struct Nesting {
    /// How many calls of [`Parser::nested`] are under way.
    current: usize,
    /// The greatest nesting within the operand that is being parsed.
    deepest: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str) -> Parser<'a> {
        let too_large = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        let mut refusal = (text.len() > MAX_FILE_BYTES).then_some(too_large);
        let (mut tokens, mut trivia) = lex(if refusal.is_some() { "" } else { text });
        let starts = declaration_starts(&tokens);
        if starts.iter().filter(|&&starts| starts).count() > MAX_DECLARATIONS {
            refusal = Some(format!("this file has more than {MAX_DECLARATIONS} declarations"));
            (tokens, trivia) = lex("");
        }
        Parser {
            text,
            refusal,
            starts,
            tokens,
            trivia,
            next: 0,
            next_trivia: 0,
            declaration: CurrentDeclaration::default(),
            nesting: Nesting::default(),
            builder: Builder::default(),
            errors: Vec::new(),
            lacking: Vec::new(),
        }
    }

    pub(crate) fn finish(mut self) -> Parse {
        self.flush_trivia();
        if let Some(message) = self.refusal.take() {
            self.builder.token(SyntaxKind::Unknown, self.text);
            let start = TextRange::default();
            self.errors.push(SyntaxError::new(SyntaxErrorKind::TooLarge, start, message));
        }
        if let Some(opening) = self.unclosed_comment() {
            let message = "this comment is not closed; it needs a `*)`";
            let mut error = SyntaxError::new(SyntaxErrorKind::Literal, opening, message);
            // If the comment swallowed the rest of a declaration, that is the same mistake.
            if self.declaration.failed
                && self.errors.last().is_some_and(|last| self.is_at_last_token(last))
            {
                error.declaration = self.errors.pop().and_then(|last| last.declaration);
            }
            self.errors.push(error);
        }
        Parse { green: self.builder.finish(SyntaxKind::SourceFile), errors: self.errors }
    }

    fn unclosed_comment(&self) -> Option<TextRange> {
        let last = self.trivia.last().filter(|last| last.kind == SyntaxKind::BlockComment)?;
        let opening = TextRange::at(last.range.start(), TextSize::of("(*"));
        comment_length(&self.text[last.range][2..]).is_none().then_some(opening)
    }

    fn is_at_last_token(&self, error: &SyntaxError) -> bool {
        self.tokens.last().is_some_and(|last| last.range == error.range)
    }

    /// Moves on to the next declaration, if there is one. It must become exactly one node.
    pub(crate) fn next_declaration(&mut self) -> bool {
        if self.next == self.tokens.len() {
            return false;
        }
        if self.declaration.end <= self.next {
            let later = (self.next + 1..self.tokens.len()).find(|&index| self.starts[index]);
            self.declaration.end = later.unwrap_or(self.tokens.len());
        }
        self.declaration.number += 1;
        self.declaration.failed = false;
        true
    }

    /// The tokens left in this declaration.
    pub(crate) fn rest(&self) -> &[Token] {
        &self.tokens[self.next..self.declaration.end]
    }

    pub(crate) fn nth(&self, n: usize) -> SyntaxKind {
        self.rest().get(n).map_or(SyntaxKind::End, |token| token.kind)
    }

    pub(crate) fn current(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub(crate) fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    /// The range of the current token, or at the end of a declaration that of its last.
    pub(crate) fn range(&self) -> TextRange {
        self.tokens[self.next.min(self.declaration.end - 1)].range
    }

    /// All tokens so far.
    pub(crate) fn before(&self) -> &[Token] {
        &self.tokens[..self.next]
    }

    /// The tokens of the current declaration so far, latest first.
    pub(crate) fn own_before(&self) -> impl Iterator<Item = &Token> {
        let earlier = (0..self.next).rev();
        let is_own = |&index: &usize| !self.starts.get(index + 1).is_some_and(|&starts| starts);
        earlier.take_while(is_own).map(|index| &self.tokens[index])
    }

    pub(crate) fn previous(&self) -> Option<&Token> {
        self.before().last()
    }

    pub(crate) fn previous_range(&self) -> TextRange {
        self.tokens[self.next.saturating_sub(1)].range
    }

    pub(crate) fn text(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }

    pub(crate) fn current_text(&self) -> &'a str {
        self.text(self.range())
    }

    pub(crate) fn bump(&mut self) {
        let Some(&token) = self.rest().first() else { return };
        self.flush_trivia();
        self.builder.token(token.kind, &self.text[token.range]);
        self.next += 1;
    }

    pub(crate) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn flush_trivia(&mut self) {
        let limit = self.tokens.get(self.next).map(|token| token.range.start());
        while let Some(trivia) = self.trivia.get(self.next_trivia)
            && limit.is_none_or(|limit| trivia.range.start() < limit)
        {
            self.builder.token(trivia.kind, &self.text[trivia.range]);
            self.next_trivia += 1;
        }
    }

    /// Where a node may start. Trivia stays outside, so a node's range is that of its tokens.
    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        if !self.at(SyntaxKind::End) {
            self.flush_trivia();
        }
        self.builder.checkpoint()
    }

    /// Makes a node of all that was parsed since `start`.
    pub(crate) fn wrap(&mut self, start: Checkpoint, kind: SyntaxKind) {
        self.builder.wrap(start, kind);
    }

    pub(crate) fn node(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let start = self.checkpoint();
        contents(self);
        self.wrap(start, kind);
    }

    /// Runs `rule` as if the declaration ended after so many tokens.
    pub(crate) fn within(&mut self, tokens: usize, rule: impl FnOnce(&mut Self)) {
        let end = std::mem::replace(&mut self.declaration.end, self.next + tokens);
        rule(self);
        self.declaration.end = end;
    }

    /// Runs a rule that may recurse, or gives up on the declaration if it is too deep.
    pub(crate) fn nested(&mut self, rule: impl FnOnce(&mut Self)) {
        if self.nesting.current == MAX_NESTING {
            return self.give_up();
        }
        self.nesting.current += 1;
        self.nesting.deepest = self.nesting.deepest.max(self.nesting.current);
        rule(self);
        self.nesting.current -= 1;
    }

    /// Runs `operand`, and then `suffix` for as long as it gives the kind of a node around all that
    /// came before. That makes the tree deeper without any recursion here.
    pub(crate) fn with_suffixes(
        &mut self,
        operand: impl FnOnce(&mut Self),
        suffix: impl Fn(&mut Self) -> Option<SyntaxKind>,
    ) {
        let start = self.checkpoint();
        let outside = std::mem::replace(&mut self.nesting.deepest, self.nesting.current);
        operand(self);
        while let Some(kind) = suffix(self) {
            self.wrap(start, kind);
            // There are only so many precedences.
            self.nesting.deepest += usize::from(kind != SyntaxKind::Chain);
            if self.nesting.deepest > MAX_NESTING {
                self.give_up();
            }
        }
        self.nesting.deepest = self.nesting.deepest.max(outside);
    }

    fn give_up(&mut self) {
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        self.report(SyntaxError::new(SyntaxErrorKind::TooDeep, self.range(), message));
        self.node(SyntaxKind::Missing, Parser::skip_rest);
    }

    pub(crate) fn skip_rest(&mut self) {
        self.node(SyntaxKind::Error, |p| {
            while !p.at(SyntaxKind::End) {
                p.bump();
            }
        });
    }

    /// Says that a token of this kind would have let the current rule go on.
    pub(crate) fn lacks(&mut self, kind: SyntaxKind) {
        self.lacking.extend((self.next == self.tokens.len()).then_some(kind));
    }

    pub(crate) fn lacking(&self) -> &[SyntaxKind] {
        &self.lacking
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.declaration.failed
    }

    /// Keeps only a declaration's first error: later ones mostly follow from it.
    pub(crate) fn report(&mut self, mut error: SyntaxError) {
        if !std::mem::replace(&mut self.declaration.failed, true) {
            error.declaration = Some(self.declaration.number - 1);
            self.errors.push(error);
        }
    }
}
