//! The salsa database: files, their declarations, and bodies with every name resolved.
//!
//! A [`Body`] holds no positions, so an edit that only moves text leaves it equal, and nothing
//! computed from it runs again. Positions are kept apart, in a [`SourceMap`].
//!
//! This crate knows nothing of types or of where text comes from.

mod body;
mod builtin;
mod class;
mod control;
mod data;
mod file;
mod grouping;
mod import;
mod items;
mod lattice;
mod literal;
mod lower;
mod mentions;
mod names;
mod operators;
mod patterns;
mod problems;
mod reading;
mod sight;
mod source_map;
mod threads;
mod types;

pub use body::*;
pub use builtin::Builtin;
pub use class::{Class, Method, Parent, Permission, Rights};
pub use control::{Control, Operands};
pub use data::{Constructor, DataDeclaration, DataId, FieldDeclaration, Member, Sort};
pub use file::{Link, MAX_IMPORT_DEPTH, PRELUDE_NAME, Settings, SourceFile, Target};
pub use file::{program_items, program_of, with_imports};
pub use import::{Import, ImportedName, imported_modules, imports};
pub use items::{Definition, Item, Outline, Part, outline};
pub use lattice::{FileLattice, LatticeProblem, Origin, declared_chains, file_lattice};
pub use lattice::{lattice_home, lattice_problems, works_under_any_lattice};
pub use literal::{Literal, Quoted};
pub use lower::{ResolvedBody, SELF, item_body, item_source_map, lower_item};
pub use mentions::{Space, path_of};
pub use names::{Exports, Meaning, Visible, exports};
pub use operators::{BinaryOp, UnaryOp};
pub use patterns::{Arm, FieldRef, Pattern, Suggested};
pub use problems::{JoinPlace, MemberMistake, NameProblem};
pub use reading::{Reading, parse, reading_after_edit};
pub use salsa::Database as Db;
pub use sight::{Scope, offered};
pub use source_map::{Site, SourceMap, Span};
pub use threads::{BYTES_WORTH_A_THREAD, analysis_thread, in_parallel};
pub use types::*;

pub type Name = smol_str::SmolStr;
