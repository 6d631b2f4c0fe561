//! Derives the type of each method for any caller, and for those that the program's calls have.

use rustc_hash::FxHashMap;
use sfun_certificate::format::{Call, Declaration};
use sfun_hir::{DataId, Db, Definition, Item, Permission, item_body};
use sfun_lattice::{Budget, Exhausted, Lattice};

use super::Earlier;
use super::inherited::as_inherited;
use super::solution::Solution;
use super::writer::Writer;
use crate::classes::for_caller;
use crate::inference::Outcome;
use crate::{Scheme, item_analysis, item_exports, replaced_method};

/// In bindings and expressions of groups, which each derivation reads again.
const MAX_WORK: usize = 400_000_000;

pub(super) struct Demands<'db> {
    db: &'db dyn Db,
    /// All that some class grants.
    permissions: Vec<Permission>,
    overrides: FxHashMap<Definition<'db>, Vec<Definition<'db>>>,
    /// Each method with what its caller lacks, and the place of that among its derivations.
    places: FxHashMap<(Definition<'db>, Vec<Permission>), usize>,
    counts: FxHashMap<Definition<'db>, usize>,
    in_order: Vec<(Definition<'db>, Vec<Permission>)>,
}

impl<'db> Demands<'db> {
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
            .flat_map(|&item| item_body(db, item).body.classes().map(move |it| (item, it)))
        {
            demands.permissions.extend(&class.grants);
            demands.add(Definition { item, binding: class.constructor }, Vec::new());
            for method in &class.methods {
                let own = Definition { item, binding: method.binding };
                demands.add(own, Vec::new());
                if let Some((owner, replaced)) = replaced_method(db, class, method) {
                    demands
                        .overrides
                        .entry(Definition { item: owner.item(db), binding: replaced.binding })
                        .or_default()
                        .push(own);
                }
            }
        }
        demands
    }

    fn add(&mut self, method: Definition<'db>, lacks: Vec<Permission>) -> usize {
        *self.places.entry((method, lacks)).or_insert_with_key(|key| {
            self.in_order.push(key.clone());
            *self.counts.entry(method).and_modify(|it| *it += 1).or_insert(1) - 1
        })
    }

    /// It lacks only what makes a difference, so that calls share their derivations.
    pub(super) fn for_call(
        &mut self,
        class: DataId,
        binding: usize,
        may_have: &[Permission],
        lattice: &Lattice,
    ) -> usize {
        let (item, mut lacks) = (class.item(self.db), Vec::new());
        let Some(scheme) = item_exports(self.db, item)[binding].scheme() else { return 0 };
        for &permission in
            scheme.cases.iter().flat_map(|it| &it.needs).filter(|it| !may_have.contains(it))
        {
            lacks.extend((!lacks.contains(&permission)).then_some(permission));
        }
        let summary =
            |lacks: &[Permission]| scheme.for_caller(lattice, |it| !lacks.contains(&it)).summary;
        let wanted = summary(&lacks);
        for permission in lacks.clone() {
            let fewer = Vec::from_iter(lacks.iter().copied().filter(|&it| it != permission));
            if summary(&fewer) == wanted {
                lacks = fewer;
            }
        }
        self.add(Definition { item, binding }, lacks)
    }

    /// For each group of classes, its `methods` and its `overrides`.
    pub(super) fn meet(
        mut self,
        lattice: &Lattice,
        earlier: &Earlier<'db>,
    ) -> Outcome<FxHashMap<Item<'db>, Declaration>> {
        let (db, mut all, mut budget) = (self.db, FxHashMap::default(), Budget::new(MAX_WORK));
        for next in 0.. {
            let Some(key) = self.in_order.get(next).cloned() else { break };
            let (called, lacks) = (key.0, &key.1);
            let may_have =
                Vec::from_iter(self.permissions.iter().copied().filter(|it| !lacks.contains(it)));
            let scheme_of = |it: Definition<'db>| {
                Some(
                    item_exports(db, it.item)[it.binding]
                        .scheme()?
                        .for_caller(lattice, |it| !lacks.contains(&it)),
                )
            };
            let class =
                item_body(db, called.item).body.owner_of(called.binding).ok_or(Exhausted)?.0.id;
            let origin =
                Call { class: earlier.types[&class].clone(), derivation: self.places[&key] };
            let mut pending = vec![(called, scheme_of(called))];
            while let Some((method @ Definition { item, binding }, seen)) = pending.pop() {
                let (body, seen, mut claims) =
                    (&*item_body(db, item).body, seen.ok_or(Exhausted)?, Declaration::default());
                budget.spend(1_000 + 100 * body.bindings.len() + body.exprs.len())?;
                for &other in self.overrides.get(&method).into_iter().flatten() {
                    pending.push((
                        other,
                        scheme_of(other).and_then(|own| self.inherited(other, own, &seen, lattice)),
                    ));
                }
                if body.bindings[binding].value.is_some() {
                    let analysis = for_caller(db, item, binding, &may_have, &seen)?;
                    let mut types = analysis.types.clone();
                    let solution = Solution::of(body, &analysis, lattice, &mut types);
                    claims = Writer::new(db, item, &solution, types, earlier, &mut self).all(&[])?;
                }
                let group = all.entry(item).or_insert_with(|| Declaration {
                    methods: vec![Vec::new(); body.bindings.len()],
                    ..Declaration::default()
                });
                if method == called {
                    group.methods[binding].push(Declaration {
                        lacks: lacks.iter().map(|it| earlier.types[it].clone()).collect(),
                        ..claims
                    });
                } else if let [own] = &mut claims.bindings[..] {
                    (own.left_out, own.mutable) = Default::default();
                    group
                        .overrides
                        .entry(binding)
                        .or_default()
                        .push(Declaration { replaces: Some(origin.clone()), ..claims });
                }
            }
        }
        Ok(all)
    }

    /// An assumed override has no definition that could be held against the `replaced` scheme.
    fn inherited(
        &self,
        Definition { item, binding }: Definition<'db>,
        own: Scheme,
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
                (&own, body.owner_of(binding)?.1?.arity),
                replaced,
                ranges,
                lattice,
            )
        } else {
            Some(own)
        }
    }
}
