//! What a run knows of declared types.

use rustc_hash::FxHashMap;
use sfun_hir::{Constructor, DataId, Db, Name};

/// One constructor, or one record type.
pub(crate) enum Layout {
    Variant { name: Name, arity: usize },
    Record { fields: Vec<Name> },
}

/// Numbers the layouts that a program uses.
pub(crate) struct Layouts<'db> {
    db: &'db dyn Db,
    numbers: FxHashMap<Constructor, u32>,
    pub(crate) all: Vec<Layout>,
}

impl<'db> Layouts<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Layouts<'db> {
        Layouts { db, numbers: FxHashMap::default(), all: Vec::new() }
    }

    pub(crate) fn of_record(&mut self, data: DataId) -> u32 {
        self.of(Constructor { data, index: 0 })
    }

    pub(crate) fn of(&mut self, constructor: Constructor) -> u32 {
        *self.numbers.entry(constructor).or_insert_with(|| {
            let (declaration, index) =
                (constructor.data.declaration(self.db), constructor.index as usize);
            let fields = &declaration.fields[index];
            self.all.push(match declaration.constructors.get(index) {
                Some(own) => Layout::Variant { name: own.name.clone(), arity: fields.len() },
                None => Layout::Record {
                    fields: fields.iter().map(|it| it.owner.name.clone()).collect(),
                },
            });
            self.all.len() as u32 - 1
        })
    }
}

impl Layout {
    pub(crate) fn arity(&self) -> usize {
        match self {
            Layout::Variant { arity, .. } => *arity,
            Layout::Record { fields } => fields.len(),
        }
    }
}
