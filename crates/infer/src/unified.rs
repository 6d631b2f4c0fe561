//! The levels that state and methods would have if the inner levels of values that meet were
//! unified.
//!
//! ```text
//! start xs = xs == [pin]; ref xs
//! cell = start [0]
//! main = setRef cell [pin]
//! ```
//!
//! A lower level is usually better, but not where it is fixed for others to write. Unification
//! gives `cell` secret items, because `xs` meets `[pin]`. Subtyping alone would give it public
//! ones, and refuse the write in `main`. Likewise, a lower result of a method leaves its overrides
//! less room. So that subtyping accepts all that unification does, such a declaration is also
//! inferred with unification, and keeps at least the levels that it gets there.
//!
//! **Invariant.** These schemes only ever add constraints. No verdict and no certificate rests on
//! them.

use rustc_hash::FxHashSet;
use sfun_hir::{DataId, Db, Item, SourceFile, item_body, outline, with_imports};

use crate::check::analyse::analyse_in;
use crate::environment::Environment;
use crate::queries::MAX_EXCESS_STEPS;
use crate::scheme::form::Export;

/// Up to so many declarations are inferred on demand, which recurs through them.
const MAX_RECURSION: usize = 200;

#[derive(PartialEq, Eq)]
struct Unified {
    exports: Vec<Export>,
    /// Whether unification accepts the item and all that it uses. If not, its levels bind nobody.
    is_accepted: bool,
    excess_steps: usize,
}

/// The schemes that unification gives the item of `env`, unless it rejects the item.
pub(crate) fn unified_exports(env: Environment<'_>) -> Option<Vec<Export>> {
    if env.sees_unified_exports {
        return None;
    }
    let Environment { db, file, .. } = env;
    // An edited body that is only being tried has no item, and makes do with the schemes at hand.
    let Some(item) = env.item else {
        let analysis = analyse_in(env.unified(env.globals));
        return (!analysis.has_errors()).then_some(analysis.exports);
    };
    if has_many_dependencies(db, item) && !unify_program(db, file) {
        return None;
    }
    let unified = unify(db, item);
    unified.is_accepted.then(|| unified.exports.clone())
}

/// The schemes that unification gives the methods of `class` and of the rest of its group.
pub(crate) fn unified_methods(db: &dyn Db, class: DataId) -> &[Export] {
    &unify(db, class.item(db)).exports
}

#[salsa::tracked]
fn unify<'db>(db: &'db dyn Db, item: Item<'db>) -> Unified {
    let resolved = item_body(db, item);
    if resolved.body.bindings.is_empty() {
        return Unified { exports: Vec::new(), is_accepted: true, excess_steps: 0 };
    }
    let used =
        Vec::from_iter(resolved.uses.iter().map(|used| (unify(db, used.item), used.binding)));
    let globals = Vec::from_iter(used.iter().map(|&(unified, binding)| &unified.exports[binding]));
    let env = Environment::new(db, item.file(db), &resolved.body, &globals).in_item(item);
    let analysis = analyse_in(env.unified(&globals));
    let is_accepted = !analysis.has_errors() && used.iter().all(|(unified, _)| unified.is_accepted);
    Unified { exports: analysis.exports, is_accepted, excess_steps: analysis.excess_steps }
}

fn has_many_dependencies<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![item]);
    while let Some(item) = pending.pop().filter(|_| seen.len() <= MAX_RECURSION) {
        let mentioned = item.scope(db).iter().filter_map(|visible| visible.meaning.item(db));
        pending.extend(mentioned.filter(|&other| seen.insert(other)));
    }
    seen.len() > MAX_RECURSION
}

/// Infers all items of `file` and of its imports in order, so that no later question recurs deeply.
/// Returns whether that stays within the limit on work.
#[salsa::tracked(returns(copy))]
fn unify_program(db: &dyn Db, file: SourceFile) -> bool {
    with_imports(db, &[file]).into_iter().all(|file| unify_file(db, file))
}

#[salsa::tracked(returns(copy))]
fn unify_file(db: &dyn Db, file: SourceFile) -> bool {
    let mut spent = 0;
    outline(db, file).items.iter().all(|&item| {
        spent += unify(db, item).excess_steps;
        spent <= MAX_EXCESS_STEPS
    })
}
