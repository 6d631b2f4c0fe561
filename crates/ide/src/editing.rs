//! The questions that only an editor asks. Where `files` are given, they are the whole workspace.

use sfun_hir::{Definition, NameProblem, item_body, item_source_map, outline, parse};

use crate::{
    Analyzer, CallHelp, Calls, Completions, Declared, Diagnostic, Edit, Fix, Flows, Fold, Hint,
    LeakView,
};
use crate::{Location, Name, Role, SourceFile, TextRange, TextSize, Token};
use crate::{
    assists, calls, colours, completion, navigation, ranges, rename, signature_help, structure,
    symbol,
};

impl Analyzer {
    /// `modules` gives what the file could import.
    pub fn completions(
        &self,
        file: SourceFile,
        offset: TextSize,
        modules: &dyn Fn() -> Vec<Name>,
    ) -> Option<Completions> {
        completion::complete(&self.db, file, offset, modules, false)
    }

    /// Those and the whole forms that can stand there, for an editor that expands snippets.
    pub fn completions_with_snippets(
        &self,
        file: SourceFile,
        offset: TextSize,
        modules: &dyn Fn() -> Vec<Name>,
    ) -> Option<Completions> {
        completion::complete(&self.db, file, offset, modules, true)
    }

    /// What to change now that `key`, one of [`TYPING_TRIGGERS`](crate::TYPING_TRIGGERS), has been
    /// typed and the cursor is at `offset`.
    pub fn edits_after_typing(&self, file: SourceFile, offset: TextSize, key: char) -> Vec<Edit> {
        crate::typing::edits_after(&self.db, file, offset, key)
    }

    pub fn signature_help(&self, file: SourceFile, offset: TextSize) -> Option<CallHelp> {
        signature_help::at(&self.db, file, offset)
    }

    pub fn definition(&self, file: SourceFile, offset: TextSize) -> Option<Location> {
        navigation::definition(&self.db, file, offset)
    }

    pub fn type_definitions(&self, file: SourceFile, offset: TextSize) -> Vec<Location> {
        navigation::type_definitions(&self.db, file, offset)
    }

    pub fn implementations(
        &self,
        files: &[SourceFile],
        file: SourceFile,
        offset: TextSize,
    ) -> Vec<Location> {
        navigation::implementations(&self.db, files, file, offset)
    }

    pub fn references(
        &self,
        files: &[SourceFile],
        file: SourceFile,
        offset: TextSize,
    ) -> Vec<(Location, Role)> {
        navigation::references(&self.db, files, file, offset)
    }

    /// The name that a rename would replace, or why there is none.
    pub fn prepare_rename(&self, file: SourceFile, offset: TextSize) -> Result<TextRange, String> {
        rename::prepare(&self.db, file, offset).map(|name| name.range)
    }

    pub fn rename(
        &self,
        files: &[SourceFile],
        file: SourceFile,
        offset: TextSize,
        name: &str,
    ) -> Result<Vec<Edit>, String> {
        rename::rename(self, files, file, offset, name)
    }

    pub fn declarations(&self, file: SourceFile) -> Vec<Declared> {
        structure::of_file(&self.db, file)
    }

    pub fn search(&self, files: &[SourceFile], query: &str) -> Vec<Declared> {
        structure::search(&self.db, files, query)
    }

    /// The top-level value that the name at `offset` means.
    pub fn callable(&self, file: SourceFile, offset: TextSize) -> Option<Declared> {
        calls::subject(&self.db, file, offset)
    }

    pub fn callers(&self, files: &[SourceFile], file: SourceFile, offset: TextSize) -> Vec<Calls> {
        calls::incoming(&self.db, files, file, offset)
    }

    pub fn callees(&self, file: SourceFile, offset: TextSize) -> Vec<Calls> {
        calls::outgoing(&self.db, file, offset)
    }

    pub fn folds(&self, file: SourceFile) -> Vec<Fold> {
        ranges::folds(&self.db, file)
    }

    pub fn selections(&self, file: SourceFile, offset: TextSize) -> Vec<TextRange> {
        ranges::selections(&self.db, file, offset)
    }

    pub fn tokens(&self, file: SourceFile, range: TextRange) -> Vec<Token> {
        colours::tokens(&self.db, file, range)
    }

    pub fn hints(&self, file: SourceFile, range: TextRange) -> Vec<Hint> {
        colours::hints(&self.db, file, range)
    }

    /// The name of each declaration with its scheme, unless its signature says just that.
    pub fn schemes(&self, file: SourceFile) -> Vec<(TextRange, String)> {
        let (db, outline, mut found) = (&self.db, outline(&self.db, file), Vec::new());
        for &item in outline.items.iter().filter(|&&it| !symbol::uses_broken(db, it)) {
            let map = item_source_map(db, item);
            for (binding, it) in item_body(db, item).body.bindings.iter().enumerate() {
                let written = it
                    .signature
                    .as_ref()
                    .map(|it| &self.text(file)[outline.range(item, map.scheme_span(it.name))]);
                let scheme = symbol::scheme_text(db, file, Definition { item, binding });
                let scheme = scheme.filter(|it| {
                    written.is_none_or(|written| !written.split_whitespace().eq(it.split(' ')))
                });
                found.extend(scheme.map(|scheme| (outline.range(item, map.span(it.name)), scheme)));
            }
        }
        found
    }

    /// What to show above each declaration: its name and scheme, or the head of a class.
    pub fn lenses(&self, file: SourceFile) -> Vec<(TextRange, String)> {
        let lens = |(name, scheme): (TextRange, String)| {
            let class = crate::hover::class_summary(&self.db, file, name);
            (name, class.unwrap_or_else(|| format!("{} :: {scheme}", &self.text(file)[name])))
        };
        self.schemes(file).into_iter().map(lens).collect()
    }

    pub fn add_signature(&self, file: SourceFile, offset: TextSize) -> Option<Fix> {
        assists::add_signature(&self.db, file, offset)
    }

    /// `path_to` says how the file of `error` would import another.
    pub fn add_imports(
        &self,
        files: &[SourceFile],
        error: &Diagnostic,
        path_to: &dyn Fn(SourceFile) -> Option<String>,
    ) -> Vec<Fix> {
        assists::add_imports(&self.db, files, error, path_to)
    }

    /// `None` if the file has a syntax error.
    pub fn format(&self, file: SourceFile) -> Option<String> {
        // Indenting the start of a declaration would make it part of the one above for good.
        let problems = outline(&self.db, file)
            .items
            .iter()
            .flat_map(|&it| &item_body(&self.db, it).body.problems);
        let is_whole =
            !problems.into_iter().any(|it| matches!(it, NameProblem::UnfinishedDeclaration { .. }));
        is_whole.then(|| sfun_format::format(parse(&self.db, file)))?
    }

    pub fn leak_view(&self, leak: &Diagnostic) -> Option<LeakView> {
        sfun_diagnose::leak_view(&self.db, leak)
    }

    /// Why the value `at` is secret.
    pub fn sources(&self, files: &[SourceFile], at: Location) -> Option<Flows> {
        sfun_diagnose::sources(&self.db, files, self.subject(at))
    }

    /// Where the value `at` goes.
    pub fn destinations(&self, files: &[SourceFile], at: Location) -> Option<Flows> {
        sfun_diagnose::destinations(&self.db, files, self.subject(at))
    }

    /// The first name of the declaration that holds `at`.
    pub fn declaration_around(&self, at: Location) -> Option<String> {
        let (item, span) = outline(&self.db, at.file).locate(&self.db, at.range)?;
        let body = &item_body(&self.db, item).body;
        let name = match body.binding_at(item_source_map(&self.db, item), span) {
            Some(binding) => body.bindings[binding].name,
            None => body.data.get(span.part)?.name.local,
        };
        Some(body.locals[name].name.to_string())
    }

    /// Whether `file` or an import has an error other than a leak, which may hide one.
    pub fn may_hide_leaks(&self, file: SourceFile) -> bool {
        let hides = |error: &Diagnostic| {
            error.leak.is_none() && error.code.severity() == crate::Severity::Error
        };
        let program = sfun_hir::program_of(&self.db, file);
        program.into_iter().any(|module| self.diagnostics(module).iter().any(hides))
    }

    /// A selection without the space around it. A name in an import stands for its declaration.
    fn subject(&self, at: Location) -> Location {
        let text = &self.text(at.file)[at.range];
        let start = at.range.end() - TextSize::of(text.trim_start());
        let range = TextRange::at(start, TextSize::of(text.trim()));
        let mut imported = sfun_hir::imports(&self.db, at.file).iter().flat_map(|it| &it.names);
        let declaration = imported
            .find(|name| name.range.contains_range(range))
            .and_then(|_| self.definition(at.file, start));
        declaration.unwrap_or(Location { range, ..at })
    }
}
