//! The top-level names that are in sight at a point of a file.

use sfun_syntax::{TextRange, TextSize};

use crate::{Constructor, DataId, Db, Import, Meaning, Name, PRELUDE_NAME, SourceFile, Space};
use crate::{exports, imports, outline};

/// It reads the outline, so no query for a single item may use it.
#[derive(Clone, Copy)]
pub struct Scope<'db> {
    pub db: &'db dyn Db,
    pub file: SourceFile,
    pub offset: TextSize,
}

impl<'db> Scope<'db> {
    fn imports(self) -> impl DoubleEndedIterator<Item = (&'db Import, SourceFile)> {
        let earlier =
            imports(self.db, self.file).iter().filter(move |it| it.whole.end() < self.offset);
        earlier.filter_map(move |import| Some((import, import.file(self.db, self.file)?)))
    }

    /// Those that need no module before them. Of two with one name the first is the one in sight.
    pub fn names(self, space: Space) -> impl Iterator<Item = (&'db Name, Meaning<'db>)> {
        let own = outline(self.db, self.file)
            .declared_before(self.offset)
            .rev()
            .filter(move |it| it.1.space == space);
        let mut own = own.map(|(from, it)| (from, &it.name, it.meaning)).peekable();
        let mut imported = self
            .imports()
            .rev()
            .flat_map(move |(import, module)| self.brought(import, module, space).into_iter().rev())
            .map(|(listed, name, meaning)| (listed.end(), name, meaning))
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

    /// The names that `import` brings into sight, each with where it is listed. A type brings its
    /// constructors.
    pub fn brought(
        self,
        import: &'db Import,
        module: SourceFile,
        space: Space,
    ) -> Vec<(TextRange, &'db Name, Meaning<'db>)> {
        let (offered, mut found) = (exports(self.db, module), Vec::new());
        for it in &import.names {
            let from = it.range;
            found.extend(offered.get(space, &it.name).map(|meaning| (from, &it.name, meaning)));
            if let (Space::Value, Some(Meaning::Type(data))) =
                (space, offered.get(Space::Type, &it.name))
            {
                let constructors = data.declaration(self.db).constructors.iter().zip(0..);
                found.extend(constructors.map(|(it, index)| {
                    (from, &it.name, Meaning::Constructor(Constructor { data, index }))
                }));
            }
        }
        found
    }

    /// The shortest name of each module.
    pub fn modules(self) -> impl Iterator<Item = (Name, SourceFile)> {
        let imported = self
            .imports()
            .rev()
            .filter_map(|(import, module)| Some((import.qualifiers().into_iter().next()?, module)));
        imported.chain(self.file.prelude(self.db).map(|prelude| (PRELUDE_NAME.into(), prelude)))
    }

    /// The fields of all these are in sight.
    pub fn records(self) -> impl Iterator<Item = DataId> {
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
    pub fn spelling(self, data: DataId) -> Option<String> {
        self.path_to(Space::Type, &data.declaration(self.db).name.name, Meaning::Type(data))
    }

    /// How `constructor` can be written here.
    pub fn constructor_spelling(self, constructor: Constructor) -> Option<String> {
        let declared = &constructor.data.declaration(self.db).constructors;
        let name = &declared[constructor.index as usize].name;
        self.path_to(Space::Value, name, Meaning::Constructor(constructor))
    }

    /// What `name` means here, with no module before it.
    pub fn find(self, space: Space, name: &str) -> Option<Meaning<'db>> {
        self.names(space).find(|it| it.0 == name).map(|it| it.1)
    }

    fn path_to(self, space: Space, name: &str, meaning: Meaning<'db>) -> Option<String> {
        if self.find(space, name) == Some(meaning) {
            return Some(name.to_string());
        }
        let has_it = |(qualifier, module): &(Name, SourceFile)| {
            exports(self.db, *module).get(space, name) == Some(meaning)
                && self.module(qualifier) == Some(*module)
        };
        self.modules().find(has_it).map(|(qualifier, _)| format!("{qualifier}.{name}"))
    }

    /// What `qualifier` means here.
    pub fn module(self, qualifier: &str) -> Option<SourceFile> {
        let Scope { db, file, offset } = self;
        let mut earlier = imports(db, file).iter().filter(|import| import.range.start() < offset);
        match earlier.rfind(|import| import.qualifiers().iter().any(|it| it == qualifier)) {
            Some(import) => import.file(db, file),
            None => file.prelude(db).filter(|_| qualifier == PRELUDE_NAME),
        }
    }
}

/// What `module` declares in `space`.
pub fn offered(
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
