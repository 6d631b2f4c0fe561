//! Warnings for a name that hides another of the same file, or one that the file imports.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Db, LocalId, Meaning, Name, Scope, SourceFile, Space, imports, item_body, item_source_map,
    offered, outline,
};
use sfun_syntax::{TextRange, TextSize};

use crate::code::Code;
use crate::diagnostic::{Diagnostic, ItemDiagnostic, Location, Place};
use crate::effort::MAX_WARNED;
use crate::view::View;

pub(super) fn of_file(db: &dyn Db, file: SourceFile) -> Vec<Diagnostic> {
    let shadowing = outline(db, file).shadowing.iter().take(MAX_WARNED);
    let own = shadowing.filter_map(|&[later, earlier]| shadowed(db, later, earlier));
    let written = LazyCell::new(|| written_names(db, file));
    let is_written = |space, name: &str| written.contains(&(space, name));
    own.chain(through_imports(db, file, &is_written))
        .chain(modules(db, file, &is_written))
        .collect()
}

/// Permissions and modules come into sight without being listed, so a clash between two matters
/// only if the file writes that name. A module counts as a [`Space::Value`] here.
type IsWritten<'a> = &'a dyn Fn(Space, &str) -> bool;

fn written_names(db: &dyn Db, file: SourceFile) -> FxHashSet<(Space, &str)> {
    let mentions = outline(db, file).items.iter().flat_map(|item| item.scope(db));
    mentions
        .filter_map(|mention| match mention.name.rsplit_once('.') {
            Some((qualifier, _)) => Some((Space::Value, qualifier)),
            None => {
                (mention.space == Space::Permission).then(|| (mention.space, mention.name.as_str()))
            }
        })
        .collect()
}

pub(super) fn parameter<'db>(
    view: &View<'db>,
    [later, earlier]: [LocalId; 2],
) -> ItemDiagnostic<'db> {
    let name = &view.body.locals[later].name;
    let message = format!("the parameter `{name}` is given again, which hides the first");
    Diagnostic::new(Code::LintShadowed, view.place(later), message)
        .with_related(view.place(earlier), "the first")
        .with_help("rename one, or write `_` for the first")
}

/// A name comes into sight.
struct Arrival<'db> {
    from: TextSize,
    name: (Space, &'db Name),
    meaning: Meaning<'db>,
    /// Where an import brings it. `None` if the file declares it.
    listed: Option<TextRange>,
}

/// Where an import hides a name, or a declaration hides an imported one.
fn through_imports(db: &dyn Db, file: SourceFile, is_written: IsWritten<'_>) -> Vec<Diagnostic> {
    let mut arrivals = imported(db, file, is_written);
    let contested: FxHashSet<(Space, &Name)> = arrivals.iter().map(|it| it.name).collect();
    if contested.is_empty() {
        return Vec::new();
    }
    let own = outline(db, file).declared_before(u32::MAX.into()).map(|(from, it)| Arrival {
        from,
        name: (it.space, &it.name),
        meaning: it.meaning,
        listed: None,
    });
    arrivals.extend(own.filter(|it| contested.contains(&it.name)));
    arrivals.sort_by_key(|it| it.from);

    let locate = |it: &Arrival<'_>| match it.listed {
        Some(range) => Some(Location { file, range }),
        None => declaration(db, it.meaning),
    };
    let warn = |later: &Arrival<'_>, earlier: &Arrival<'_>| {
        let (name, verb) =
            (later.name.1, if later.listed.is_some() { "imported" } else { "declared" });
        let message = format!("`{name}` is {verb} here, which hides an earlier `{name}`");
        let warning = Diagnostic::new(Code::LintShadowed, locate(later)?, message);
        Some(warning.with_related(locate(earlier)?, "the earlier one").with_help(
                "write the one that you mean with its module, and leave the other out of its import list",
            ))
    };
    let (mut in_sight, mut found) = (FxHashMap::default(), Vec::<Diagnostic>::new());
    for later in &arrivals {
        let earlier = in_sight.insert(later.name, later);
        let hidden = earlier
            .filter(|it| it.meaning != later.meaning && it.listed.or(later.listed).is_some());
        found.extend(hidden.filter(|_| found.len() < MAX_WARNED).and_then(|it| warn(later, it)));
    }
    // A type and its constructors are listed as one name.
    found.dedup_by_key(|it| it.location);
    found
}

fn imported<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    is_written: IsWritten<'_>,
) -> Vec<Arrival<'db>> {
    let (scope, mut found) = (Scope { db, file, offset: TextSize::default() }, Vec::new());
    for import in imports(db, file).iter().filter(|it| !it.is_malformed).take(MAX_WARNED) {
        let Some(module) = import.file(db, file).filter(|it| !it.is_prelude(db)) else { continue };
        let arrival = |space: Space| {
            move |(listed, name, meaning): (TextRange, _, _)| Arrival {
                from: listed.end(),
                name: (space, name),
                meaning,
                listed: Some(listed),
            }
        };
        for space in [Space::Type, Space::Value] {
            found.extend(scope.brought(import, module, space).into_iter().map(arrival(space)));
        }
        // Permissions come without being listed.
        let permissions =
            offered(db, module, Space::Permission).map(|it| (import.range, it.0, it.1));
        let named = permissions.filter(|(_, name, _)| is_written(Space::Permission, name));
        found.extend(named.map(arrival(Space::Permission)));
    }
    found
}

/// Where an import takes the name by which another module was known.
fn modules(db: &dyn Db, file: SourceFile, is_written: IsWritten<'_>) -> Vec<Diagnostic> {
    let (mut known, mut found) = (FxHashMap::default(), Vec::new());
    for import in imports(db, file).iter().filter(|it| !it.is_malformed).take(MAX_WARNED) {
        let (Some(module), at) = (import.file(db, file), Location { file, range: import.range })
        else {
            continue;
        };
        let mut hidden = None;
        for qualifier in import.qualifiers() {
            let earlier = known.insert(qualifier.clone(), (module, at));
            hidden = hidden.or(earlier
                .filter(|it| it.0 != module && is_written(Space::Value, &qualifier))
                .map(|it| (qualifier, it.1)));
        }
        found.extend(hidden.map(|(name, first)| {
            let message = format!("`{name}` now means this module, which hides an earlier one");
            Diagnostic::new(Code::LintShadowed, at, message)
                .with_related(first, "the earlier one")
                .with_help("give one another name with `as`")
        }));
    }
    found
}

fn declaration<'db>(db: &'db dyn Db, meaning: Meaning<'db>) -> Option<Location> {
    let (item, name) = meaning.declaration(db)?;
    Some(Place { item, span: item_source_map(db, item).span(name) }.locate(db))
}

fn shadowed<'db>(
    db: &'db dyn Db,
    later: Meaning<'db>,
    earlier: Meaning<'db>,
) -> Option<Diagnostic> {
    let (own, other) = (later.declaration(db)?, earlier.declaration(db)?);
    let (body, other_body) = (&item_body(db, own.0).body, &item_body(db, other.0).body);
    // A type that is declared again has its own warning, whatever its constructors.
    let type_name = |meaning| match meaning {
        Meaning::Constructor(it) => Some(&it.data.declaration(db).name.name),
        _ => None,
    };
    // In one group it is an error.
    if own.0 == other.0
        || type_name(later).is_some_and(|name| type_name(earlier) == Some(name))
        || body.locals[own.1].name == "_"
        || body.is_malformed
        || other_body.is_malformed
    {
        return None;
    }
    let (at, first) = (declaration(db, later)?, declaration(db, earlier)?);
    let [own_value, other_value] =
        [body, other_body].map(|it| it.bindings.first().filter(|_| it.data.is_empty()));
    let help = match (own_value, other_value) {
        (Some(own), Some(other)) if own.value.is_none() && other.value.is_some() => {
            "a signature stands above its definition; here it declares a new input"
        }
        (_, Some(other)) if other.is_location => {
            "to change the variable, write `:=` in a definition"
        }
        (_, Some(other)) if other.value.is_none() => {
            "that signature is an input, as its name is used or declared again before it is defined"
        }
        _ => "rename one; what stands between the two still means the first",
    };
    let message = format!("`{}` is declared again, which hides the first", body.locals[own.1].name);
    Some(
        Diagnostic::new(Code::LintShadowed, at, message)
            .with_related(first, "the first")
            .with_help(help),
    )
}
