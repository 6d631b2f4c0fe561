//! The interface of a file, as source text: its lattice, imports, types, classes and schemes.

mod classes;

use std::ops::Range;

use rustc_hash::FxHashMap;
use sfun_diagnose::{Code, file_verdicts};
use sfun_hir::{DataId, Db, Import, Item, Meaning, Name, PRELUDE_NAME, SourceFile, Space};
use sfun_hir::{
    Target, declared_chains, exports, file_lattice, imports, item_body, outline, program_of,
};
use sfun_infer::{Scheme, Slot, TypeNames, affordable_items, item_exports};

use sfun_syntax::TextSize;

pub(crate) use self::classes::ClassPrinter;
use crate::Analyzer;

/// A declaration that has no type because of an error is left out, and so is what only the
/// definitions needed of the imports.
pub(crate) fn of_file(
    analyzer: &Analyzer,
    file: SourceFile,
    path_to: &dyn Fn(SourceFile) -> Option<String>,
) -> String {
    let db = &analyzer.db;
    let mut text = with_all_imports(db, file, path_to);
    if imports(db, file).is_empty() {
        return text;
    }
    let find_module = |_, module: &str| {
        program_of(db, file).into_iter().find(|&it| path_to(it).is_some_and(|path| path == module))
    };
    loop {
        let found = analyzer.with_copy(&[file], vec![(file, text.clone())], &find_module, |copy| {
            copy.ask(|db| file_verdicts(db, copy.twin(file))).unwrap_or_default()
        });
        let unused = found.iter().filter(|it| it.code == Code::LintUnusedImport);
        let removals = unused.flat_map(|it| &it.fixes).map(|fix| fix.edits[0].location.range);
        // Those that overlap wait for the next round.
        let (length, mut untouched) = (text.len(), TextSize::of(&text));
        for range in removals.rev() {
            if range.end() <= untouched {
                text.replace_range(Range::<usize>::from(range), "");
                untouched = range.start();
            }
        }
        if text.len() == length {
            return text;
        }
    }
}

fn with_all_imports(
    db: &dyn Db,
    file: SourceFile,
    path_to: &dyn Fn(SourceFile) -> Option<String>,
) -> String {
    if file_lattice(db, file).is_broken {
        return String::new();
    }
    let modules = FxHashMap::from_iter(file.prelude(db).map(|it| (PRELUDE_NAME.into(), it)));
    let mut writer = Writer {
        db,
        file,
        path_to,
        text: String::new(),
        modules,
        unqualified: FxHashMap::default(),
        lines: FxHashMap::default(),
        dropped: Vec::new(),
    };
    let chains: Vec<String> = declared_chains(db, file).iter().map(|it| it.join(" < ")).collect();
    if !chains.is_empty() {
        writer.text += &format!("lattice {}\n", chains.join(", "));
    }
    let mut imports = imports(db, file).iter().filter(|import| !import.is_malformed).peekable();
    for &item in affordable_items(db, file) {
        let end = outline(db, file).end(db, item);
        while let Some(import) = imports.next_if(|import| import.range.start() < end) {
            writer.import(import);
        }
        writer.item(item);
    }
    imports.for_each(|import| writer.import(import));
    // An earlier declaration must not take the place of one that is left out.
    writer.dropped.sort_by_key(|line| line.start);
    for line in writer.dropped.into_iter().rev() {
        writer.text.replace_range(line, "");
    }
    writer.text
}

struct Writer<'a> {
    db: &'a dyn Db,
    file: SourceFile,
    path_to: &'a dyn Fn(SourceFile) -> Option<String>,
    text: String,
    /// What qualifiers and the names of types mean at the end of `text`.
    modules: FxHashMap<Name, SourceFile>,
    unqualified: FxHashMap<Name, DataId>,
    /// Where in `text` the signatures of each name are, and which must go.
    lines: FxHashMap<Name, Vec<Range<usize>>>,
    dropped: Vec<Range<usize>>,
}

impl<'a> Writer<'a> {
    fn import(&mut self, import: &Import) {
        let names: Vec<&str> = import.names.iter().map(|it| it.name.as_str()).collect();
        self.text += &format!("import {}", import.module);
        self.text.extend(import.alias.as_ref().map(|alias| format!(" as {alias}")));
        self.text.extend((!names.is_empty()).then(|| format!(" ({})", names.join(", "))));
        self.text.push('\n');
        let module = self.file.target(self.db, &import.module).and_then(Target::file);
        let Some(module) = module.or(self.file.prelude(self.db)) else { return };
        self.modules.extend(import.qualifiers().into_iter().map(|it| (it, module)));
        for name in names {
            if let Some(Meaning::Type(data)) = exports(self.db, module).get(Space::Type, name) {
                self.unqualified.insert(name.into(), data);
            }
        }
    }

    fn item(&mut self, item: Item<'a>) {
        let body = &item_body(self.db, item).body;
        if body.classes().next().is_some() {
            return self.classes(item);
        }
        for (index, data) in body.data.iter().enumerate().filter(|_| !body.is_malformed) {
            self.text += &format!("{}\n", item.parts(self.db)[index].green);
            self.unqualified.extend(
                Some((data.name.name.clone(), DataId::new(item, index)))
                    .filter(|it| !it.1.is_permission(self.db)),
            );
        }
        for (binding, export) in item_exports(self.db, item).iter().enumerate() {
            let Some(scheme) = export.scheme() else { continue };
            let (name, lattice) = (body.name(binding), &file_lattice(self.db, self.file).order);
            let Some(spellings) = self.spellings(scheme) else {
                self.dropped.extend(self.lines.remove(name).unwrap_or_default());
                self.text += &format!("-- `{name}` is left out: its type cannot be named here\n");
                continue;
            };
            let (start, keyword) = (self.text.len(), if scheme.is_location { "var " } else { "" });
            let scheme = scheme.display_for(
                body,
                binding,
                lattice,
                &TypeNames::new(self.db, |it| spellings[&it].clone()),
            );
            self.text += &format!("{keyword}{name} :: {scheme}\n");
            self.lines.entry(name.clone()).or_default().push(start..self.text.len());
        }
    }

    fn classes(&mut self, item: Item<'a>) {
        let (db, body, mut spellings) =
            (self.db, &item_body(self.db, item).body, FxHashMap::default());
        self.unqualified
            .extend(body.classes().map(|it| (it.id.declaration(db).name.name.clone(), it.id)));
        // The text names them all, so they can be named here too.
        for mentioned in item.scope(db).iter().filter(|it| it.space == Space::Type) {
            if let Meaning::Type(data) = mentioned.meaning
                && self.unqualified.get(&mentioned.name).is_none_or(|&it| it == data)
            {
                spellings.insert(data, mentioned.name.to_string());
            }
        }
        let names = TypeNames::new(db, |it| {
            spellings.get(&it).cloned().unwrap_or_else(|| it.declaration(db).name.name.to_string())
        });
        let printer = ClassPrinter::new(db, item, &file_lattice(db, self.file).order, &names);
        self.text.extend(body.classes().map(|it| printer.whole(it)).collect::<Option<String>>());
    }

    /// `None` if a type in the scheme can no longer be named.
    fn spellings(&mut self, scheme: &Scheme) -> Option<FxHashMap<DataId, String>> {
        let mut spellings = FxHashMap::default();
        for &slot in &scheme.slots {
            if let Slot::Data(data, _) = slot
                && !spellings.contains_key(&data)
            {
                spellings.insert(data, self.spelling(data)?);
            }
            if slot.built_in_name().is_some_and(|name| self.unqualified.contains_key(name)) {
                return None;
            }
        }
        Some(spellings)
    }

    /// Imports the module of the type, if it has come by way of another.
    fn spelling(&mut self, data: DataId) -> Option<String> {
        let (name, module) =
            (&data.declaration(self.db).name.name, data.item(self.db).file(self.db));
        let is_offered =
            || exports(self.db, module).get(Space::Type, name) == Some(Meaning::Type(data));
        match self.unqualified.get(name) {
            Some(&meant) if meant == data => return Some(name.to_string()),
            _ if module == self.file || !is_offered() => return None,
            None if module.is_prelude(self.db) => return Some(name.to_string()),
            _ => {}
        }
        let known = self.modules.iter().filter(|it| *it.1 == module).map(|it| it.0);
        if let Some(qualifier) = known.min_by_key(|&qualifier| (qualifier.len(), qualifier)) {
            return Some(format!("{qualifier}.{name}"));
        }
        let path = (self.path_to)(module)?;
        let mut alias = module.module(self.db).to_string();
        let imported = imports(self.db, self.file).iter().flat_map(Import::qualifiers);
        let taken: Vec<Name> = imported.chain(self.modules.keys().cloned()).collect();
        while taken.iter().any(|qualifier| *qualifier == alias) {
            alias.push('\'');
        }
        self.text += &if alias == path {
            format!("import {path}\n")
        } else {
            format!("import {path} as {alias}\n")
        };
        self.modules.insert(alias.as_str().into(), module);
        Some(format!("{alias}.{name}"))
    }
}
