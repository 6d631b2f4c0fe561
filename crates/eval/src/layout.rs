//! What a run knows of declared types.

use rustc_hash::FxHashMap;
use sfun_hir::{Constructor, DataId, Db, Name};

/// One constructor, one record type, or one class.
pub(crate) enum Layout {
    Variant { name: Name, arity: usize },
    Record { fields: Vec<Name> },
    Class { parent: Option<u32>, methods: FxHashMap<Name, u32> },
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
            Layout::Class { .. } => 0,
        }
    }

    /// The class `layout` and each that it extends, with the functions for its own methods.
    pub(crate) fn lineage(
        all: &[Layout],
        layout: u32,
    ) -> impl Iterator<Item = (u32, &FxHashMap<Name, u32>)> {
        let mut next = Some(layout);
        std::iter::from_fn(move || {
            let own = next?;
            let Layout::Class { parent, methods } = &all[own as usize] else { return None };
            next = *parent;
            Some((own, methods))
        })
    }
}
