//! What the inference of one item may read, and never changes.

use sfun_hir::{Body, DataId, Db, FileLattice, Item, LevelId, LevelRef, SourceFile, file_lattice};
use sfun_lattice::{Lattice, Level};

use crate::declared::data::{DataType, data_type};
use crate::queries::item_exports;
use crate::result::errors::TypeError;
use crate::scheme::form::Export;
use crate::solver::InnerLevels;
use crate::unified::unified_methods;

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
    /// `None` for a body that is not in the database.
    pub(crate) item: Option<Item<'a>>,
    pub(crate) inner_levels: InnerLevels,
    /// Whether the earlier declarations are seen as unification infers them. See `unified.rs`.
    pub(crate) sees_unified_exports: bool,
}

impl<'a> Environment<'a> {
    pub(crate) fn new(
        db: &'a dyn Db,
        file: SourceFile,
        body: &'a Body,
        globals: &'a [&'a Export],
    ) -> Environment<'a> {
        let file_lattice = file_lattice(db, file);
        Environment {
            db,
            file,
            body,
            globals,
            lattice: &file_lattice.order,
            file_lattice,
            item: None,
            inner_levels: InnerLevels::Subtyped,
            sees_unified_exports: false,
        }
    }

    /// For inferring the body as if there were no subtyping inside types, against these `globals`.
    pub(crate) fn unified(self, globals: &'a [&'a Export]) -> Environment<'a> {
        Environment {
            globals,
            inner_levels: InnerLevels::Unified,
            sees_unified_exports: true,
            ..self
        }
    }

    /// The schemes of the methods of an earlier `class`, and of the rest of its group.
    pub(crate) fn methods_of(&self, class: DataId) -> &'a [Export] {
        match self.sees_unified_exports && self.item.is_some() {
            true => unified_methods(self.db, class),
            false => item_exports(self.db, class.item(self.db)),
        }
    }

    pub(crate) fn with(self, inner_levels: InnerLevels) -> Environment<'a> {
        Environment { inner_levels, ..self }
    }

    pub(crate) fn in_item(self, item: Item<'a>) -> Environment<'a> {
        Environment { item: Some(item), ..self }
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
