//! Which top-level values and methods use which. A function that is only passed on counts as
//! called.

use sfun_hir::{Db, Definition, Meaning, SourceFile, item_body, item_source_map, outline};
use sfun_syntax::{TextRange, TextSize};

use crate::navigation;
use crate::occurrences::{self, Occurrence, Role};
use crate::structure::{Declared, of_value};
use crate::symbol::{Kind, Symbol, kind_of};

/// The other end of some calls, and where the caller makes them.
pub type Calls = (Declared, Vec<TextRange>);

fn value_at(
    db: &dyn Db,
    file: SourceFile,
    offset: TextSize,
) -> Option<(Definition<'_>, Occurrence<'_>)> {
    let own = occurrences::at(db, file, offset)?;
    let Symbol::Declared(Meaning::Value(definition)) = own.symbol else { return None };
    Some((definition, own))
}

pub(crate) fn subject(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Declared> {
    Some(of_value(db, value_at(db, file, offset)?.0))
}

pub(crate) fn incoming(
    db: &dyn Db,
    files: &[SourceFile],
    file: SourceFile,
    offset: TextSize,
) -> Vec<Calls> {
    let Some((_, own)) = value_at(db, file, offset) else { return Vec::new() };
    let caller = |(file, used): (SourceFile, Occurrence<'_>)| {
        let (item, span) =
            outline(db, file).locate(db, used.range).filter(|_| used.role != Role::Declaration)?;
        let binding = item_body(db, item).body.binding_at(item_source_map(db, item), span)?;
        Some((Definition { item, binding }, used.range))
    };
    grouped(db, navigation::alike(db, files, file, &own).into_iter().filter_map(caller))
}

pub(crate) fn outgoing(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<Calls> {
    let Some((Definition { item, binding }, _)) = value_at(db, file, offset) else {
        return Vec::new();
    };
    let (body, map) = (&item_body(db, item).body, item_source_map(db, item));
    let part = map.span(body.bindings[binding].name).part;
    let is_own = |range| {
        outline(db, item.file(db)).locate(db, range).and_then(|it| body.binding_at(map, it.1))
            == Some(binding)
    };
    let callees =
        occurrences::in_part(db, item, part).into_iter().filter_map(|used| match used.symbol {
            Symbol::Declared(own @ Meaning::Value(callee))
                if used.role == Role::Use
                    && matches!(kind_of(db, own), Kind::Function | Kind::Method)
                    && is_own(used.range) =>
            {
                Some((callee, used.range))
            }
            _ => None,
        });
    grouped(db, callees)
}

fn grouped<'db>(
    db: &'db dyn Db,
    calls: impl Iterator<Item = (Definition<'db>, TextRange)>,
) -> Vec<Calls> {
    let (mut groups, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
    for (other, range) in calls {
        let index = *known.entry(other).or_insert_with(|| {
            groups.push((of_value(db, other), Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(range);
    }
    groups
}
