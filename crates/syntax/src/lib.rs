//! Turns any text into a lossless syntax tree, and offers typed views of it.
//!
//! Parsing never fails: it returns a tree and errors together, at most one error for each
//! declaration. This crate knows nothing of names, types or salsa.

pub mod ast;
mod boundaries;
mod builder;
mod ending;
mod error;
mod grammar;
mod kind;
mod lexer;
mod literal;
mod parser;
mod reparse;
#[cfg(test)]
mod tests;

pub use ending::ending;
pub use error::{Replacement, SyntaxError, SyntaxErrorKind, SyntaxFix};
pub use kind::{Sfun, SyntaxKind};
pub use lexer::is_keyword;
pub use literal::unquoted;
pub use parser::MAX_NESTING;
pub use reparse::likely_pieces;
pub use rowan::{GreenNode, GreenNodeData, NodeOrToken, TextRange, TextSize};

pub type SyntaxNode = rowan::SyntaxNode<Sfun>;
pub type SyntaxToken = rowan::SyntaxToken<Sfun>;

/// Larger files are not analysed.
pub const MAX_FILE_BYTES: usize = 16 << 20;
pub const MAX_DECLARATIONS: usize = 250_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

impl Parse {
    pub fn green(&self) -> &GreenNode {
        &self.green
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// In the order of the text.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

/// The text of the tree is always exactly `text`.
pub fn parse(text: &str) -> Parse {
    let mut parser = parser::Parser::new(text);
    grammar::source_file(&mut parser);
    parser.finish()
}
