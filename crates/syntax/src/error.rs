//! What the parser reports.

use rowan::TextRange;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    /// Something is missing or out of place.
    Unexpected,
    /// A string, number or comment is malformed.
    Literal,
    /// A reserved word is used.
    Reserved,
    /// The form belongs to another ML.
    OtherDialect,
    TooDeep,
    TooLarge,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub range: TextRange,
    pub message: String,
    pub fix: Option<SyntaxFix>,
    /// The place, among the nodes of the file, of the declaration that this error spoils.
    pub declaration: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxFix {
    pub title: String,
    pub edits: Vec<Replacement>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Replacement {
    pub range: TextRange,
    pub text: String,
}

impl SyntaxError {
    pub(crate) fn new(
        kind: SyntaxErrorKind,
        range: TextRange,
        message: impl Into<String>,
    ) -> SyntaxError {
        SyntaxError { kind, range, message: message.into(), fix: None, declaration: None }
    }

    pub(crate) fn with_fix(mut self, title: &str, edits: &[(TextRange, &str)]) -> SyntaxError {
        let edits = edits.iter().map(|&(range, text)| Replacement { range, text: text.to_owned() });
        self.fix = Some(SyntaxFix { title: title.to_owned(), edits: edits.collect() });
        self
    }
}
