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
    let redeclared = shadowing.filter_map(|&[later, earlier]| shadowed(db, later, earlier));
    let written = LazyCell::new(|| written_names(db, file));
    let is_written = |space, name: &str| written.contains(&(space, name));
    redeclared
        .chain(through_imports(db, file, &is_written))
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

/// A name coming into scope, by an import or a declaration.
struct Arrival<'db> {
    /// The offset from which the name is in scope.
    from: TextSize,
    name: (Space, &'db Name),
    meaning: Meaning<'db>,
    /// Where an import brings it. `None` if the file declares it.
    listed: Option<TextRange>,
}

/// Warns where an import hides a name, or a declaration hides an imported one.
fn through_imports(db: &dyn Db, file: SourceFile, is_written: IsWritten<'_>) -> Vec<Diagnostic> {
    let mut arrivals = imported(db, file, is_written);
    let contested: FxHashSet<(Space, &Name)> =
        arrivals.iter().map(|arrival| arrival.name).collect();
    if contested.is_empty() {
        return Vec::new();
    }
    let declarations =
        outline(db, file).declared_before(u32::MAX.into()).map(|(from, declared)| Arrival {
            from,
            name: (declared.space, &declared.name),
            meaning: declared.meaning,
            listed: None,
        });
    arrivals.extend(declarations.filter(|arrival| contested.contains(&arrival.name)));
    arrivals.sort_by_key(|arrival| arrival.from);

    let locate = |arrival: &Arrival<'_>| match arrival.listed {
        Some(range) => Some(Location { file, range }),
        None => declaration(db, arrival.meaning),
    };
    let warn = |later: &Arrival<'_>, earlier: &Arrival<'_>| {
        let (_, name) = later.name;
        let verb = if later.listed.is_some() { "imported" } else { "declared" };
        let message = format!("`{name}` is {verb} here, which hides an earlier `{name}`");
        let warning = Diagnostic::new(Code::LintShadowed, locate(later)?, message);
        Some(warning.with_related(locate(earlier)?, "the earlier one").with_help(
                "write the one that you mean with its module, and leave the other out of its import list",
            ))
    };
    let mut in_sight = FxHashMap::default();
    let mut warnings: Vec<Diagnostic> = Vec::new();
    for later in &arrivals {
        let earlier = in_sight.insert(later.name, later);
        let hidden = earlier.filter(|earlier| {
            earlier.meaning != later.meaning && earlier.listed.or(later.listed).is_some()
        });
        warnings.extend(
            hidden.filter(|_| warnings.len() < MAX_WARNED).and_then(|earlier| warn(later, earlier)),
        );
    }
    // A type and its constructors are listed as one name.
    warnings.dedup_by_key(|warning| warning.location);
    warnings
}

fn imported<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    is_written: IsWritten<'_>,
) -> Vec<Arrival<'db>> {
    let scope = Scope { db, file, offset: TextSize::default() };
    let mut arrivals = Vec::new();
    for import in imports(db, file).iter().filter(|import| !import.is_malformed).take(MAX_WARNED) {
        let Some(module) = import.file(db, file).filter(|module| !module.is_prelude(db)) else {
            continue;
        };
        let arrival = |space: Space| {
            move |(listed, name, meaning): (TextRange, _, _)| Arrival {
                from: listed.end(),
                name: (space, name),
                meaning,
                listed: Some(listed),
            }
        };
        for space in [Space::Type, Space::Value] {
            arrivals.extend(scope.brought(import, module, space).into_iter().map(arrival(space)));
        }
        // Permissions come without being listed.
        let permissions = offered(db, module, Space::Permission)
            .map(|(name, meaning)| (import.range, name, meaning));
        let named = permissions.filter(|(_, name, _)| is_written(Space::Permission, name));
        arrivals.extend(named.map(arrival(Space::Permission)));
    }
    arrivals
}

/// Warns where an import takes the name by which another module was known.
fn modules(db: &dyn Db, file: SourceFile, is_written: IsWritten<'_>) -> Vec<Diagnostic> {
    let mut known = FxHashMap::default();
    let mut warnings = Vec::new();
    for import in imports(db, file).iter().filter(|import| !import.is_malformed).take(MAX_WARNED) {
        let Some(module) = import.file(db, file) else { continue };
        let at = Location { file, range: import.range };
        let mut hidden = None;
        for qualifier in import.qualifiers() {
            let earlier = known.insert(qualifier.clone(), (module, at));
            hidden = hidden.or(earlier
                .filter(|&(known_module, _)| {
                    known_module != module && is_written(Space::Value, &qualifier)
                })
                .map(|(_, first)| (qualifier, first)));
        }
        warnings.extend(hidden.map(|(name, first)| {
            let message = format!("`{name}` now means this module, which hides an earlier one");
            Diagnostic::new(Code::LintShadowed, at, message)
                .with_related(first, "the earlier one")
                .with_help("give one another name with `as`")
        }));
    }
    warnings
}

fn declaration<'db>(db: &'db dyn Db, meaning: Meaning<'db>) -> Option<Location> {
    let (item, name) = meaning.declaration(db)?;
    Some(Place { item, span: item_source_map(db, item).span(name) }.locate(db))
}

/// Warns of a top-level name that the file declares again.
fn shadowed<'db>(
    db: &'db dyn Db,
    later: Meaning<'db>,
    earlier: Meaning<'db>,
) -> Option<Diagnostic> {
    let (later_item, name) = later.declaration(db)?;
    let (earlier_item, _) = earlier.declaration(db)?;
    let (body, earlier_body) = (&item_body(db, later_item).body, &item_body(db, earlier_item).body);
    // A type that is declared again has its own warning, whatever its constructors.
    let type_name = |meaning| match meaning {
        Meaning::Constructor(constructor) => Some(&constructor.data.declaration(db).name.name),
        _ => None,
    };
    // Twice in one group is an error, which is reported elsewhere.
    if later_item == earlier_item
        || type_name(later).is_some_and(|name| type_name(earlier) == Some(name))
        || body.locals[name].name == "_"
        || body.is_malformed
        || earlier_body.is_malformed
    {
        return None;
    }
    let (at, first) = (declaration(db, later)?, declaration(db, earlier)?);
    let [later_binding, earlier_binding] =
        [body, earlier_body].map(|body| body.bindings.first().filter(|_| body.data.is_empty()));
    let help = match (later_binding, earlier_binding) {
        (Some(binding), Some(hidden)) if binding.value.is_none() && hidden.value.is_some() => {
            "a signature stands above its definition; here it declares a new input"
        }
        (_, Some(hidden)) if hidden.is_location => {
            "to change the variable, write `:=` in a definition"
        }
        (_, Some(hidden)) if hidden.value.is_none() => {
            "that signature is an input, as its name is used or declared again before it is defined"
        }
        _ => "rename one; what stands between the two still means the first",
    };
    let message = format!("`{}` is declared again, which hides the first", body.locals[name].name);
    Some(
        Diagnostic::new(Code::LintShadowed, at, message)
            .with_related(first, "the first")
            .with_help(help),
    )
}
