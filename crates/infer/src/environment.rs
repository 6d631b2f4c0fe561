//! What the inference of one item may read, and never changes.

use sfun_hir::{Body, DataId, Db, FileLattice, LevelId, LevelRef, SourceFile, file_lattice};
use sfun_lattice::{Lattice, Level};

use crate::declared::data::{DataType, data_type};
use crate::result::errors::TypeError;
use crate::scheme::form::Export;

#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    /// Only to look up declared types, their methods and the settings.
    pub(crate) db: &'a dyn Db,
    pub(crate) file: SourceFile,
    pub(crate) body: &'a Body,
    /// The schemes of the earlier declarations that the body uses, in the order of its `globals`.
    pub(crate) globals: &'a [&'a Export],
    pub(crate) lattice: &'a Lattice,
    file_lattice: &'a FileLattice,
}

impl<'a> Environment<'a> {
    pub(crate) fn new(
        db: &'a dyn Db,
        file: SourceFile,
        body: &'a Body,
        globals: &'a [&'a Export],
    ) -> Environment<'a> {
        let file_lattice = file_lattice(db, file);
        Environment { db, file, body, globals, lattice: &file_lattice.order, file_lattice }
    }

    pub(crate) fn data(&self, data: DataId) -> &'a DataType {
        data_type(self.db, data)
    }

    /// The level of the lattice that is named at `level`, if one is.
    pub(crate) fn level(&self, level: LevelId) -> Option<Level> {
        match &self.body.levels[level] {
            LevelRef::Named(name) => self.file_lattice.resolve(name),
            LevelRef::Missing | LevelRef::LeftOut | LevelRef::Variable(_) | LevelRef::Join(_) => {
                None
            }
        }
    }

    /// As [`Self::level`], where a level must be named. Reports a name that the lattice lacks.
    pub(crate) fn named_level(&self, at: LevelId, errors: &mut Vec<TypeError>) -> Option<Level> {
        let level = self.level(at);
        if level.is_none() && self.body.levels[at] != LevelRef::Missing {
            errors.push(TypeError::UnknownLevel { at });
        }
        level
    }
}
