//! The top-level names that are in sight at a point of a file.

use sfun_hir::{
    DataId, Db, Import, Meaning, Name, PRELUDE_NAME, SourceFile, Space, exports, imports, outline,
};
use sfun_syntax::TextSize;

use crate::occurrences::module_named;

#[derive(Clone, Copy)]
pub(crate) struct Scope<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) file: SourceFile,
    pub(crate) offset: TextSize,
}

impl<'db> Scope<'db> {
    fn imports(self) -> impl DoubleEndedIterator<Item = (&'db Import, SourceFile)> {
        let earlier =
            imports(self.db, self.file).iter().filter(move |it| it.whole.end() < self.offset);
        earlier.filter_map(move |import| Some((import, import.file(self.db, self.file)?)))
    }

    /// Those that need no module before them. Of two with one name the first is the one in sight.
    pub(crate) fn names(self, space: Space) -> impl Iterator<Item = (&'db Name, Meaning<'db>)> {
        let own = outline(self.db, self.file)
            .declared_before(self.offset)
            .rev()
            .filter(move |it| it.1.space == space);
        let mut own = own.map(|(from, it)| (from, &it.name, it.meaning)).peekable();
        let mut imported = self
            .imports()
            .rev()
            .flat_map(move |(import, module)| self.brought(import, module, space))
            .peekable();
        let latest_first = std::iter::from_fn(move || {
            let is_own = own.peek().map(|it| it.0) > imported.peek().map(|it| it.0);
            if is_own { own.next() } else { imported.next() }
                .map(|(_, name, meaning)| (name, meaning))
        });
        latest_first.chain(
            self.file.prelude(self.db).into_iter().flat_map(move |it| offered(self.db, it, space)),
        )
    }

    /// A type brings its constructors.
    fn brought(
        self,
        import: &'db Import,
        module: SourceFile,
        space: Space,
    ) -> Vec<(TextSize, &'db Name, Meaning<'db>)> {
        let (offered, from, mut found) = (exports(self.db, module), import.whole.end(), Vec::new());
        for it in &import.names {
            found.extend(offered.get(space, &it.name).map(|meaning| (from, &it.name, meaning)));
            if let (Space::Value, Some(Meaning::Type(data))) =
                (space, offered.get(Space::Type, &it.name))
            {
                let constructors = data.declaration(self.db).constructors.iter().zip(0..);
                found.extend(constructors.map(|(it, index)| {
                    (from, &it.name, Meaning::Constructor(sfun_hir::Constructor { data, index }))
                }));
            }
        }
        found
    }

    /// The shortest name of each module.
    pub(crate) fn modules(self) -> impl Iterator<Item = (Name, SourceFile)> {
        let imported = self
            .imports()
            .rev()
            .filter_map(|(import, module)| Some((import.qualifiers().into_iter().next()?, module)));
        imported.chain(self.file.prelude(self.db).map(|prelude| (PRELUDE_NAME.into(), prelude)))
    }

    /// The fields of all these are in sight.
    pub(crate) fn records(self) -> impl Iterator<Item = DataId> {
        let own = outline(self.db, self.file)
            .declared_before(self.offset)
            .rev()
            .map(|(_, it)| it.meaning);
        let imported = self
            .modules()
            .flat_map(move |(_, module)| offered(self.db, module, Space::Type))
            .map(|it| it.1);
        own.chain(imported).filter_map(move |meaning| match meaning {
            Meaning::Type(data) if data.declaration(self.db).is_record() => Some(data),
            _ => None,
        })
    }

    /// How `data` can be written here.
    pub(crate) fn spelling(self, data: DataId) -> Option<String> {
        let (name, own) = (&data.declaration(self.db).name.name, Some(Meaning::Type(data)));
        if self.names(Space::Type).find(|it| it.0 == name).map(|it| it.1) == own {
            return Some(name.to_string());
        }
        let has_it = |(qualifier, module): &(Name, SourceFile)| {
            exports(self.db, *module).get(Space::Type, name) == own
                && module_named(self.db, self.file, qualifier, self.offset) == Some(*module)
        };
        self.modules().find(has_it).map(|(qualifier, _)| format!("{qualifier}.{name}"))
    }
}

pub(crate) fn offered(
    db: &dyn Db,
    module: SourceFile,
    space: Space,
) -> impl Iterator<Item = (&Name, Meaning<'_>)> {
    exports(db, module)
        .names
        .iter()
        .filter(move |it| it.space == space)
        .map(|it| (&it.name, it.meaning))
}
