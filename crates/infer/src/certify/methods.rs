//! Derives the type of each method for any caller, and for the callers that the program has.
//!
//! A method has a type for each set of permissions, and there are too many sets to list. So a
//! certificate has one *derivation* for a caller who may have every permission, and one more for
//! each set of missing permissions that some call relies on.
//!
//! ```text
//! class Books grants audit { method read () :: Int = if enabled audit then turnover else 0 }
//! main = print ((new Books).read ())   -- needs a derivation for a caller who lacks `audit`
//! ```
//!
//! Deriving a method meets the calls in its body, which may demand more derivations, so the demands
//! are a worklist. Each is met once, for the method and for all its overrides, as a call may run
//! any of them.

use rustc_hash::FxHashMap;
use sfun_certificate::format::{Call, Declaration};
use sfun_hir::{DataId, Db, Definition, Item, Permission, item_body};
use sfun_lattice::{Budget, Exhausted, Lattice};

use super::Earlier;
use super::inherited::as_inherited;
use super::solution::Solution;
use super::writer::Writer;
use crate::Outcome;
use crate::check::classes::group::for_caller;
use crate::declared::classes::replaced_method;
use crate::queries::{item_analysis, item_exports};
use crate::scheme::form::Scheme;

/// The budget for all derivations. Each pays for the bindings and expressions of its whole group of
/// classes, which it reads again.
const MAX_WORK: usize = 400_000_000;

/// The derivations that the certificate must contain.
pub(super) struct Demands<'db> {
    db: &'db dyn Db,
    /// Every permission that some class grants.
    permissions: Vec<Permission>,
    /// The direct overrides of each method.
    overrides: FxHashMap<Definition<'db>, Vec<Definition<'db>>>,
    /// For a method and the permissions that its caller lacks, the index among the method's
    /// derivations.
    places: FxHashMap<(Definition<'db>, Vec<Permission>), usize>,
    /// How many derivations each method has so far.
    counts: FxHashMap<Definition<'db>, usize>,
    /// The worklist: the keys of `places`, in the order in which they were demanded.
    in_order: Vec<(Definition<'db>, Vec<Permission>)>,
}

impl<'db> Demands<'db> {
    /// Starts with one derivation, for any caller, of each method and each `new`.
    pub(super) fn of(db: &'db dyn Db, items: &[Item<'db>]) -> Demands<'db> {
        let mut demands = Demands {
            db,
            permissions: Vec::new(),
            overrides: FxHashMap::default(),
            places: FxHashMap::default(),
            counts: FxHashMap::default(),
            in_order: Vec::new(),
        };
        for (item, class) in items
            .iter()
            .flat_map(|&item| item_body(db, item).body.classes().map(move |class| (item, class)))
        {
            demands.permissions.extend(&class.grants);
            demands.add(Definition { item, binding: class.constructor }, Vec::new());
            for method in &class.methods {
                let definition = Definition { item, binding: method.binding };
                demands.add(definition, Vec::new());
                if let Some((owner, replaced)) = replaced_method(db, class, method) {
                    demands
                        .overrides
                        .entry(Definition { item: owner.item(db), binding: replaced.binding })
                        .or_default()
                        .push(definition);
                }
            }
        }
        demands
    }

    /// Demands a derivation, unless that is already done, and returns its index.
    fn add(&mut self, method: Definition<'db>, lacks: Vec<Permission>) -> usize {
        *self.places.entry((method, lacks)).or_insert_with_key(|key| {
            self.in_order.push(key.clone());
            *self.counts.entry(method).and_modify(|count| *count += 1).or_insert(1) - 1
        })
    }

    /// The index of the derivation that a call relies on, when the caller `may_have` these
    /// permissions.
    pub(super) fn for_call(
        &mut self,
        class: DataId,
        binding: usize,
        may_have: &[Permission],
        lattice: &Lattice,
    ) -> usize {
        let item = class.item(self.db);
        let mut lacks = Vec::new();
        let Some(scheme) = item_exports(self.db, item)[binding].scheme() else { return 0 };
        for &permission in scheme
            .cases
            .iter()
            .flat_map(|case| &case.needs)
            .filter(|needed| !may_have.contains(needed))
        {
            if !lacks.contains(&permission) {
                lacks.push(permission);
            }
        }
        let summary = |lacks: &[Permission]| {
            scheme.for_caller(lattice, |permission| !lacks.contains(&permission)).summary
        };
        // Drop each permission whose lack changes nothing, so that more calls share a derivation.
        let wanted = summary(&lacks);
        for permission in lacks.clone() {
            let fewer = Vec::from_iter(lacks.iter().copied().filter(|&other| other != permission));
            if summary(&fewer) == wanted {
                lacks = fewer;
            }
        }
        self.add(Definition { item, binding }, lacks)
    }

    /// Writes every derivation that is demanded. Returns a declaration for each group of classes,
    /// in which only `methods` and `overrides` are filled in.
    pub(super) fn meet(
        mut self,
        lattice: &Lattice,
        earlier: &Earlier<'db>,
    ) -> Outcome<FxHashMap<Item<'db>, Declaration>> {
        let db = self.db;
        let mut groups = FxHashMap::default();
        let mut budget = Budget::new(MAX_WORK);
        for next in 0.. {
            let Some(key) = self.in_order.get(next).cloned() else { break };
            let (called, ref lacks) = key;
            let may_have = Vec::from_iter(
                self.permissions.iter().copied().filter(|permission| !lacks.contains(permission)),
            );
            let scheme_of = |definition: Definition<'db>| {
                Some(
                    item_exports(db, definition.item)[definition.binding]
                        .scheme()?
                        .for_caller(lattice, |permission| !lacks.contains(&permission)),
                )
            };
            let class =
                item_body(db, called.item).body.owner_of(called.binding).ok_or(Exhausted)?.0.id;
            let origin =
                Call { class: earlier.types[&class].clone(), derivation: self.places[&key] };
            // The method and its overrides at any depth, each with the scheme that it must have.
            let mut pending = vec![(called, scheme_of(called))];
            while let Some((method @ Definition { item, binding }, seen)) = pending.pop() {
                let body = &*item_body(db, item).body;
                let seen = seen.ok_or(Exhausted)?;
                let mut claims = Declaration::default();
                budget.spend(1_000 + 100 * body.bindings.len() + body.exprs.len())?;
                for &other in self.overrides.get(&method).into_iter().flatten() {
                    pending.push((
                        other,
                        scheme_of(other)
                            .and_then(|scheme| self.inherited(other, scheme, &seen, lattice)),
                    ));
                }
                if body.bindings[binding].value.is_some() {
                    let analysis = for_caller(db, item, binding, &may_have, &seen)?;
                    let mut types = analysis.types.clone();
                    let solution = Solution::of(body, &analysis, lattice, &mut types);
                    claims = Writer::new(db, item, &solution, types, earlier, &mut self).all(&[])?;
                }
                let group = groups.entry(item).or_insert_with(|| Declaration {
                    methods: vec![Vec::new(); body.bindings.len()],
                    ..Declaration::default()
                });
                if method == called {
                    group.methods[binding].push(Declaration {
                        lacks: lacks
                            .iter()
                            .map(|permission| earlier.types[permission].clone())
                            .collect(),
                        ..claims
                    });
                } else if let [claim] = &mut claims.bindings[..] {
                    (claim.left_out, claim.mutable) = Default::default();
                    group
                        .overrides
                        .entry(binding)
                        .or_default()
                        .push(Declaration { replaces: Some(origin.clone()), ..claims });
                }
            }
        }
        Ok(groups)
    }

    /// The scheme at which an override is derived. An assumed override has no body that could be
    /// held against the `replaced` scheme, so it keeps its own.
    fn inherited(
        &self,
        Definition { item, binding }: Definition<'db>,
        overriding: Scheme,
        replaced: &Scheme,
        lattice: &Lattice,
    ) -> Option<Scheme> {
        let body = &item_body(self.db, item).body;
        let ranges = item_analysis(self.db, item)
            .ranges_of_classes
            .get(body.owner_of(binding)?.0.id.index())?;
        if body.bindings[binding].value.is_some() {
            as_inherited(
                self.db,
                (&overriding, body.owner_of(binding)?.1?.arity),
                replaced,
                ranges,
                lattice,
            )
        } else {
            Some(overriding)
        }
    }
}
