//! Looks for the name that was meant: in the file, in its imports and in the prelude.

use rustc_hash::FxHashSet;
use sfun_hir::{
    Db, Exports, Import, Item, Name, PRELUDE_NAME, SourceFile, Space, Target, Visible, exports,
    imports, outline,
};
use sfun_syntax::TextSize;

use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic};
use crate::errors::guess::{MAX_GUESSES, closest, did_you_mean};

/// Words the name errors of one file. This is no query, as a guess depends on all other
/// declarations.
pub(crate) struct NameErrors<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: SourceFile,
    pub(super) items: &'db [Item<'db>],
    /// How many guesses have been asked for.
    pub(super) guesses: usize,
    /// The messages for the missing modules that have been reported.
    pub(super) missing_modules: FxHashSet<String>,
}

impl<'db> NameErrors<'db> {
    /// Counts a guess, and returns whether the file has any left.
    pub(super) fn may_guess(&mut self) -> bool {
        self.guesses += 1;
        self.guesses <= MAX_GUESSES
    }

    /// Adds advice to the error for a `name` in the item at `index`. In order, the name may be
    /// declared or imported too late, belong to a module, be another language's word for `habit`,
    /// or be a slip for a name in scope or among the `others`.
    pub(super) fn guess<'a>(
        &self,
        error: ItemDiagnostic<'db>,
        index: usize,
        space: Space,
        (name, habit): (&str, Option<&str>),
        others: impl Iterator<Item = &'a str>,
    ) -> ItemDiagnostic<'db>
    where
        'db: 'a,
    {
        let (earlier, mut later) = self.declared_around(index, space);
        if later.any(|declared| declared == name) {
            let error = Diagnostic { message: format!("`{name}` is not defined yet"), ..error };
            return error.with_label("it is defined further down").with_help(
                "a declaration sees only earlier ones; move it up, or join the two with `and`",
            );
        }
        let imports = imports(self.db, self.file);
        let mut imported =
            imports.iter().flat_map(|import| &import.names).map(|listed| listed.name.as_str());
        let lists_name = |import: &Import| {
            let module = self.file.target(self.db, &import.module).and_then(Target::file);
            import.names.iter().any(|listed| listed.name == name)
                && module.is_some_and(|module| exports(self.db, module).get(space, name).is_some())
        };
        if imports.iter().any(lists_name) {
            return error.with_help("it is imported further down; move the import up");
        }
        let mut qualifiers =
            imports.iter().filter_map(|import| import.qualifiers().into_iter().next());
        let offers_name = |qualifier: &Name| {
            self.module(qualifier).is_some_and(|module| module.get(space, name).is_some())
        };
        if let Some(qualifier) = qualifiers.find(offers_name) {
            return did_you_mean(error, &format!("{qualifier}.{name}"));
        }
        let prelude =
            self.module(PRELUDE_NAME).into_iter().flat_map(|module| names_in(module, space));
        let in_sight: Vec<&str> = earlier.collect();
        let known = others
            .chain(in_sight.into_iter().rev())
            .chain((&mut imported).filter(|listed| *listed != name))
            .chain(prelude.map(|known| -> &'a str { known }));
        match habit.or_else(|| closest(name, known)) {
            Some(guess) => did_you_mean(error, guess),
            None => error,
        }
    }

    /// Adds advice to the error for a qualified name, such as `Lists.sort`. Either the module or
    /// the name may be wrong.
    pub(super) fn unknown_member(
        &mut self,
        error: ItemDiagnostic<'db>,
        space: Space,
        path: &str,
    ) -> ItemDiagnostic<'db> {
        let (qualifier, name) = path.rsplit_once('.').unwrap_or_default();
        let reworded = |message: String| Diagnostic { message, ..error.clone() };
        let may_guess = self.may_guess();
        let Some(module) = self.module(qualifier) else {
            let error = reworded(format!("there is no module `{qualifier}` here"));
            let error = Diagnostic { code: Code::NameUnknownModule, ..error };
            if !may_guess {
                return error;
            }
            let known: Vec<Name> =
                imports(self.db, self.file).iter().flat_map(|import| import.qualifiers()).collect();
            let mut aliased = imports(self.db, self.file)
                .iter()
                .filter(|import| import.module.rsplit('.').next() == Some(qualifier));
            if let Some(alias) = aliased.find_map(|import| import.alias.as_ref()) {
                return did_you_mean(error, &format!("{alias}.{name}"));
            }
            let is_in_prelude =
                self.module(PRELUDE_NAME).is_some_and(|prelude| prelude.get(space, name).is_some());
            return match closest(
                qualifier,
                known.iter().map(Name::as_str).filter(|known| *known != qualifier),
            ) {
                Some(guess) => did_you_mean(error, &format!("{guess}.{name}")),
                None if is_in_prelude && matches!(qualifier, "List" | "String" | "Option") => {
                    did_you_mean(error, name)
                }
                None => error.with_help(format!("write `import {qualifier}` above")),
            };
        };
        if module.get(space, name).is_some() {
            return error
                .with_help(format!("`{qualifier}` is imported further down; move the import up"));
        }
        let error = reworded(format!("`{qualifier}` has no `{name}`"));
        match closest(name, names_in(module, space).filter(|_| may_guess)) {
            Some(guess) => did_you_mean(error, &format!("{qualifier}.{guess}")),
            None => error,
        }
    }

    /// Whether some imported module offers `name`.
    pub(super) fn is_offered(&self, space: Space, name: &str) -> bool {
        self.file
            .imported_files(self.db)
            .any(|file| exports(self.db, file).get(space, name).is_some())
    }

    /// What is offered by the module that `qualifier` means at the end of the file.
    fn module(&self, qualifier: &str) -> Option<&'db Exports<'db>> {
        let mut imports = imports(self.db, self.file).iter();
        let file = match imports
            .rfind(|import| import.qualifiers().iter().any(|known| known == qualifier))
        {
            Some(import) => self.file.target(self.db, &import.module).and_then(Target::file),
            None => self.file.prelude(self.db).filter(|_| qualifier == PRELUDE_NAME),
        };
        Some(exports(self.db, file?))
    }

    /// The names that are declared up to the end of the item at `index`, and the names that are
    /// declared after it.
    pub(super) fn declared_around(
        &self,
        index: usize,
        space: Space,
    ) -> (
        impl DoubleEndedIterator<Item = &'db str> + use<'db>,
        impl Iterator<Item = &'db str> + use<'db>,
    ) {
        let outline = outline(self.db, self.file);
        let end = outline.end(self.db, self.items[index]);
        let name = move |(_, visible): (TextSize, &'db Visible<'db>)| {
            (visible.space == space).then_some(visible.name.as_str())
        };
        let later =
            outline.declared_before(u32::MAX.into()).skip_while(move |&(from, _)| from < end);
        (outline.declared_before(end).filter_map(name), later.filter_map(name))
    }
}

fn names_in<'a>(module: &'a Exports<'_>, space: Space) -> impl Iterator<Item = &'a str> {
    module
        .names
        .iter()
        .filter(move |visible| visible.space == space)
        .map(|visible| visible.name.as_str())
}
