//! From a name to its declaration, to its types, and to its other occurrences.

use sfun_diagnose::{Location, is_inferred};
use sfun_hir::{Db, Definition, Meaning, SourceFile, item_body, item_source_map, outline};
use sfun_infer::{Inspector, item_analysis};
use sfun_syntax::{TextRange, TextSize};

use crate::occurrences::{self, Occurrence, Role};
use crate::symbol::Symbol;

pub(crate) fn definition(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Location> {
    let own = occurrences::at(db, file, offset)?;
    // The `x` of the pattern `{ x }` is its own declaration, so the field is what is wanted.
    let is_field =
        |it: &Occurrence<'_>| it.range == own.range && matches!(it.symbol, Symbol::Field(..));
    let binder = outline(db, file)
        .locate(db, own.range)
        .filter(|_| own.is_shorthand && own.role == Role::Declaration);
    let field = binder.and_then(|(item, span)| {
        occurrences::in_part(db, item, span.part).into_iter().find(is_field)
    });
    field.unwrap_or(own).symbol.declaration(db)
}

/// The declared types in the type of what is at `offset`, outermost first.
pub(crate) fn type_definitions(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Location> {
    let occurrence = occurrences::at(db, file, offset);
    let mut types = match occurrence.as_ref().map(|it| &it.symbol) {
        Some(&Symbol::Declared(Meaning::Type(data))) => vec![data],
        Some(&Symbol::Declared(Meaning::Constructor(constructor))) => vec![constructor.data],
        Some(&Symbol::Field(data, index)) => {
            let body = &item_body(db, data.item(db)).body;
            let (mut pending, mut found) =
                (vec![data.declaration(db).fields[0][index].ty], Vec::new());
            while let Some(shape) = pending.pop().map(|ty| &body.types[ty].shape) {
                if let sfun_hir::TypeShape::Data { data, .. } = shape {
                    found.push(*data);
                }
                pending.extend(shape.parts().into_iter().rev());
            }
            found
        }
        _ => inferred_types(db, file, occurrence.map_or(TextRange::empty(offset), |it| it.range))
            .unwrap_or_default(),
    };
    let mut seen = rustc_hash::FxHashSet::default();
    types.retain(|&data| seen.insert(data));
    types
        .into_iter()
        .filter_map(|data| Symbol::Declared(Meaning::Type(data)).declaration(db))
        .collect()
}

fn inferred_types(
    db: &dyn Db,
    file: SourceFile,
    range: TextRange,
) -> Option<Vec<sfun_hir::DataId>> {
    let (item, span) = outline(db, file).locate(db, range).filter(|it| is_inferred(db, it.0))?;
    let mut inspector = Inspector::new(db, &item_body(db, item).body, item_analysis(db, item));
    Some(inspector.contents(item_source_map(db, item).site_at(span)?)?.declared_types().collect())
}

/// The classes that extend the one at `offset`, or the method there and its overrides.
pub(crate) fn implementations(
    db: &dyn Db,
    files: &[SourceFile],
    file: SourceFile,
    offset: TextSize,
) -> Vec<Location> {
    let Some(Symbol::Declared(own)) = occurrences::at(db, file, offset).map(|it| it.symbol) else {
        return Vec::new();
    };
    let items = files.iter().flat_map(|&it| &outline(db, it).items);
    let mut found = Vec::new();
    for (item, class) in
        items.flat_map(|&item| item_body(db, item).body.classes().map(move |it| (item, it)))
    {
        let methods = class
            .methods
            .iter()
            .map(|it| Symbol::Declared(Meaning::Value(Definition { item, binding: it.binding })));
        found.extend(methods.filter(|it| it.lineage(db).any(|it| Meaning::Value(it) == own)));
        let extends_it = class.id.ancestors(db).skip(1).any(|it| Meaning::Type(it.id) == own);
        found.extend(extends_it.then_some(Symbol::Declared(Meaning::Type(class.id))));
    }
    found.iter().filter_map(|it| it.declaration(db)).collect()
}

/// All in `files` that stand for the same as `own`, which is in `file`. A method takes its
/// overrides along.
pub(crate) fn alike<'db>(
    db: &'db dyn Db,
    files: &[SourceFile],
    file: SourceFile,
    own: &Occurrence<'db>,
) -> Vec<(SourceFile, Occurrence<'db>)> {
    let name = &file.text(db)[own.range];
    let mut found: Vec<_> = match own.symbol.only_item() {
        Some(item) => {
            occurrences::in_parts(db, item, |_| true).into_iter().map(|it| (file, it)).collect()
        }
        None => {
            let in_file = |&file: &SourceFile| {
                occurrences::in_file(db, file, &[name]).into_iter().map(move |it| (file, it))
            };
            files.iter().flat_map(in_file).collect()
        }
    };
    let family = own.symbol.family(db);
    found.retain(|it| it.1.symbol.family(db) == family);
    found
}

pub(crate) fn references(
    db: &dyn Db,
    files: &[SourceFile],
    file: SourceFile,
    offset: TextSize,
) -> Vec<(Location, Role)> {
    let Some(own) = occurrences::at(db, file, offset) else { return Vec::new() };
    alike(db, files, file, &own)
        .into_iter()
        .map(|(file, it)| (Location { file, range: it.range }, it.role))
        .collect()
}
