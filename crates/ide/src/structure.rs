//! What a file declares, as a tree, and the search for a declaration by its name.

use sfun_diagnose::Location;
use sfun_hir::{
    DataId, Db, Definition, Item, LocalId, Meaning, SourceFile, file_lattice, item_body,
    item_source_map, outline,
};
use sfun_syntax::{SyntaxKind, TextRange};

use crate::matching::Fit;
use crate::occurrences::{Role, outside_items};
use crate::symbol::{Kind, Symbol, kind_of, scheme_of, scheme_text};

const MAX_FOUND: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Declared {
    pub name: String,
    pub kind: Kind,
    /// A value's scheme.
    pub detail: Option<String>,
    /// Of its name.
    pub location: Location,
    /// With its signature, if that stands just above.
    pub whole: TextRange,
    /// The constructors, fields or methods of a type.
    pub members: Vec<Declared>,
}

/// In the order of the text.
pub(crate) fn of_file(db: &dyn Db, file: SourceFile) -> Vec<Declared> {
    let mut all = levels(db, file);
    all.extend(outline(db, file).items.iter().flat_map(|&item| of_item(db, item)));
    all.sort_by_key(|it| it.location.range.start());
    all
}

fn levels(db: &dyn Db, file: SourceFile) -> Vec<Declared> {
    let mut seen = rustc_hash::FxHashSet::default();
    let found = outside_items(db, file)
        .into_iter()
        .filter(|it| it.role == Role::Declaration && seen.insert(it.symbol.clone()));
    found.map(|it| leaf(db, Location { file, range: it.range }, Kind::Level)).collect()
}

fn leaf(db: &dyn Db, location: Location, kind: Kind) -> Declared {
    let name = location.file.text(db)[location.range].to_owned();
    Declared { name, kind, detail: None, location, whole: location.range, members: Vec::new() }
}

fn named<'db>(db: &'db dyn Db, item: Item<'db>, name: LocalId, kind: Kind) -> Declared {
    use SyntaxKind::*;
    let (file, span) = (item.file(db), item_source_map(db, item).span(name));
    let (range, part) =
        (outline(db, file).range(item, span), outline(db, file).part_range(db, item, span.part));
    let is_member = matches!(kind, Kind::Field | Kind::Constructor | Kind::Method);
    let around = is_member.then(|| item.parts(db)[span.part].syntax().covering_element(span.range));
    let member = around.and_then(|it| {
        it.ancestors().find(|it| {
            matches!(
                it.kind(),
                Variant | FieldDeclaration | ClassField | MethodDefinition | Signature
            )
        })
    });
    Declared {
        whole: member.map_or(part, |it| it.text_range() + part.start()),
        ..leaf(db, Location { file, range }, kind)
    }
}

pub(crate) fn of_value<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Declared {
    let (item, file) = (definition.item, definition.item.file(db));
    let binding = &item_body(db, item).body.bindings[definition.binding];
    let own = named(db, item, binding.name, kind_of(db, Meaning::Value(definition)));
    let signature = binding.signature.as_ref().map(|it| named(db, item, it.name, own.kind).whole);
    let is_above = |it: &TextRange| {
        file.text(db)
            .get(it.end().into()..own.whole.start().into())
            .is_some_and(|it| it.trim().is_empty())
    };
    let whole = signature.filter(is_above).map_or(own.whole, |it| it.cover(own.whole));
    Declared { detail: scheme_text(db, file, definition), whole, ..own }
}

fn of_item<'db>(db: &'db dyn Db, item: Item<'db>) -> Vec<Declared> {
    let body = &item_body(db, item).body;
    let types = body.data.iter().enumerate().map(|(index, data)| {
        let mut members: Vec<_> = match data.is_record() {
            true => data.fields[0]
                .iter()
                .map(|it| named(db, item, it.owner.local, Kind::Field))
                .collect(),
            false => data
                .constructors
                .iter()
                .map(|it| named(db, item, it.local, Kind::Constructor))
                .collect(),
        };
        members.extend(
            data.class
                .iter()
                .flat_map(|it| &it.methods)
                .map(|it| of_value(db, Definition { item, binding: it.binding })),
        );
        members.retain(|it| !it.name.is_empty());
        members.sort_by_key(|it| it.location.range.start());
        Declared {
            members,
            ..named(db, item, data.name.local, kind_of(db, Meaning::Type(DataId::new(item, index))))
        }
    });
    let values = (0..body.bindings.len())
        .filter(|_| body.data.is_empty())
        .map(|binding| of_value(db, Definition { item, binding }));
    types.chain(values).filter(|it| !it.name.is_empty()).collect()
}

/// Those whose names have the letters of `query` in order, the best fits first.
pub(crate) fn search(db: &dyn Db, files: &[SourceFile], query: &str) -> Vec<Declared> {
    let mut found: Vec<(Fit, Symbol<'_>, Kind)> = Vec::new();
    for &file in files {
        let mut note = |name: &str, symbol, kind| {
            found.extend(
                Fit::of(query, name).filter(|_| !name.is_empty()).map(|fit| (fit, symbol, kind)),
            )
        };
        for level in levels(db, file) {
            note(&level.name, Symbol::Level(Some(file), level.name.as_str().into()), Kind::Level);
        }
        for (_, it) in outline(db, file).declared_before(u32::MAX.into()) {
            note(&it.name, Symbol::Declared(it.meaning), Kind::Value);
            let Meaning::Type(data) = it.meaning else { continue };
            let fields = Some(data.declaration(db))
                .filter(|it| it.is_record())
                .into_iter()
                .flat_map(|it| &it.fields[0]);
            fields.enumerate().for_each(|(index, it)| {
                note(&it.owner.name, Symbol::Field(data, index), Kind::Field)
            });
            for method in data.class(db).into_iter().flat_map(|it| &it.methods) {
                let definition = Definition { item: data.item(db), binding: method.binding };
                note(&method.name.name, Symbol::Declared(Meaning::Value(definition)), Kind::Method);
            }
        }
    }
    found.sort_by_key(|it| it.0);
    let declared = |(_, symbol, kind): (Fit, Symbol<'_>, Kind)| {
        let kind = if let Symbol::Declared(meaning) = symbol { kind_of(db, meaning) } else { kind };
        Some(leaf(db, symbol.declaration(db)?, kind))
    };
    found.into_iter().filter_map(declared).take(MAX_FOUND).collect()
}

/// The functions and methods that have only a signature. They are trusted as a `declassify` is.
pub(crate) fn assumed_functions(db: &dyn Db, file: SourceFile) -> Vec<Declared> {
    let lattice = &file_lattice(db, file).order;
    let assumed = |definition @ Definition { item, binding }| {
        let body = &item_body(db, item).body;
        let scheme = scheme_of(db, definition)
            .filter(|it| body.bindings[binding].value.is_none() && it.holds_function(db))?;
        let own = scheme.for_caller(lattice, |_| false).display_for(
            body,
            binding,
            lattice,
            &scheme.distinct_names(db),
        );
        let cases = body.owner_of(binding).and_then(|it| it.1).into_iter().flat_map(|it| &it.cases);
        let needs = Vec::from_iter(
            cases
                .filter(|it| it.1 == binding)
                .flat_map(|it| &it.0)
                .map(|it| it.declaration(db).name.name.as_str()),
        );
        let name = format!(
            "{}{}{}",
            body.title(binding),
            if needs.is_empty() { "" } else { " with " },
            needs.join(", ")
        );
        Some(Declared { name, detail: Some(own), ..of_value(db, definition) })
    };
    let all = outline(db, file).items.iter().flat_map(|&item| {
        (0..item_body(db, item).body.bindings.len())
            .map(move |binding| Definition { item, binding })
    });
    all.filter_map(assumed).collect()
}
