//! The fields of a record, and the fields and methods of an object.

use sfun_diagnose::is_inferred;
use sfun_hir::{
    DataId, Definition, Meaning, Name, SELF, Scope, Space, item_body, item_source_map, outline,
};
use sfun_infer::{Inspector, Slot, item_analysis};
use sfun_syntax::{SyntaxKind, TextRange};

use super::{Candidate, List};
use crate::probe::Probe;

/// Those of what is at `subject`, or else of all that have the `given` fields.
pub(super) fn gather<'db>(
    list: &mut List<'db>,
    scope: Scope<'db>,
    probe: &Probe,
    subject: Option<TextRange>,
    given: &[Name],
) {
    let db = scope.db;
    let known =
        subject.and_then(|it| type_at(scope, it).or_else(|| written_class(scope, probe, it)));
    let follows_dot = probe.token.parent().is_some_and(|it| it.kind() == SyntaxKind::Projection);
    let fields = |data: DataId| {
        Some(data.declaration(db))
            .filter(|it| it.is_record())
            .into_iter()
            .flat_map(|it| &it.fields[0])
    };
    let fits = |&data: &DataId| {
        (follows_dot || !data.is_class(db))
            && given.iter().all(|name| fields(data).any(|it| it.owner.name == *name))
    };
    let guessed = own_classes(scope).chain(scope.records()).filter(|_| known.is_none());
    list.seen.extend(given.iter().cloned());
    for own in known.into_iter().chain(guessed).filter(fits) {
        for data in [own].into_iter().chain(own.ancestors(db).skip(1).map(|it| it.id)) {
            fields(data)
                .enumerate()
                .for_each(|(index, it)| list.add(&it.owner.name, Candidate::Field(data, index)));
            let methods = data.class(db).into_iter().flat_map(|it| &it.methods);
            list.declared(methods.map(|it| {
                (
                    &it.name.name,
                    Meaning::Value(Definition { item: data.item(db), binding: it.binding }),
                )
            }));
        }
    }
}

/// With the classes of the group at the cursor, which may be half written.
pub(super) fn types_in_sight(scope: Scope<'_>) -> impl Iterator<Item = (&Name, Meaning<'_>)> {
    own_classes(scope)
        .map(move |it| (&it.declaration(scope.db).name.name, Meaning::Type(it)))
        .chain(scope.names(Space::Type))
}

fn own_classes(Scope { db, file, offset }: Scope<'_>) -> impl Iterator<Item = DataId> {
    let own = outline(db, file).locate(db, TextRange::empty(offset));
    own.into_iter().flat_map(move |it| item_body(db, it.0).body.classes().map(|it| it.id))
}

/// That of the expression at `range`, if it is a declared type.
fn type_at(Scope { db, file, .. }: Scope<'_>, range: TextRange) -> Option<DataId> {
    let (item, span) = outline(db, file).locate(db, range).filter(|it| is_inferred(db, it.0))?;
    let mut inspector = Inspector::new(db, &item_body(db, item).body, item_analysis(db, item));
    match inspector.contents(item_source_map(db, item).site_at(span)?)?.slots[0] {
        Slot::Data(data, _) => Some(data),
        _ => None,
    }
}

/// A class that is half written is not inferred. But `self` and the parameters have their types.
fn written_class(scope: Scope<'_>, probe: &Probe, subject: TextRange) -> Option<DataId> {
    let (Scope { db, file, .. }, name) = (scope, &scope.file.text(scope.db)[subject]);
    if name == SELF {
        return own_classes(scope).nth(outline(db, file).locate(db, subject)?.1.part);
    }
    let binder = probe.binders().into_iter().find(|it| it.text() == name)?;
    let ty = binder.next_sibling()?.first_token()?;
    match types_in_sight(scope).find(|it| it.0 == ty.text())?.1 {
        Meaning::Type(data) if data.is_class(db) => Some(data),
        _ => None,
    }
}
