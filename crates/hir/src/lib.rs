//! The salsa database: files, their declarations, and bodies with every name resolved.
//!
//! A [`Body`] holds no positions, so an edit that only moves text leaves it equal, and nothing
//! computed from it runs again. Positions are kept apart, in a [`SourceMap`].
//!
//! This crate knows nothing of types or of where text comes from.

mod body;
mod builtin;
mod grouping;
mod items;
mod lattice;
mod lower;
mod source_map;

pub use body::*;
pub use builtin::Builtin;
pub use items::{Definition, Item, Outline, Part, Visible, outline};
pub use lattice::{FileLattice, LatticeProblem, file_lattice, lattice_problems};
pub use lower::{ResolvedBody, item_body, item_source_map, lower_closed_expression, lower_item};
pub use salsa::Database as Db;
pub use source_map::{Site, SourceMap, Span};

pub type Name = smol_str::SmolStr;

#[salsa::input(debug)]
pub struct SourceFile {
    #[returns(deref)]
    pub text: String,
}

#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: SourceFile) -> sfun_syntax::Parse {
    sfun_syntax::parse(file.text(db))
}
