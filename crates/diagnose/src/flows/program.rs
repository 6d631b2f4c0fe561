//! Connects the graphs of a program's items: each scheme with the copies that its uses make.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfun_hir::{
    Db, Definition, Expr, ExprId, Item, Relabel, SourceFile, item_body, outline, parse, program_of,
};
use sfun_infer::{
    Analysis, Generalised, GeneralisedId, Instance, Origin, Scheme, Slot, Status, affordable_items,
    item_analysis, item_exports, item_status,
};
use sfun_lattice::{Polarity, Var};

use crate::errors::unknown_types::is_inferred;

/// How many constraints all searches of one question may look at together.
const BUDGET: usize = 30_000_000;
/// What each search may look at even so.
const ALLOWANCE: usize = 2_000;

pub(super) struct Program<'a, 'db> {
    pub(super) db: &'db dyn Db,
    files: &'a [SourceFile],
    /// With the index that each has for the name.
    users: OnceCell<FxHashMap<Definition<'db>, Vec<(Item<'db>, usize)>>>,
    /// The items that call each method, or make an object.
    callers: OnceCell<FxHashMap<Origin, Vec<Item<'db>>>>,
    indexes: RefCell<FxHashMap<Item<'db>, Rc<Index<'db>>>>,
    spent: Cell<usize>,
    /// The files that have an error other than a leak, each with all that it imports.
    broken: OnceCell<Vec<Vec<SourceFile>>>,
}

/// What the variables of one item are part of.
pub(super) struct Index<'db> {
    pub(super) analysis: &'db Analysis,
    ports: FxHashMap<(Var, Polarity), Vec<(GeneralisedId, usize)>>,
    copies: FxHashMap<Origin, Vec<&'db Instance>>,
    /// In the order of their variables.
    instances: Vec<&'db Instance>,
    /// Each `declassify`, by the level of its operand.
    pub(super) declassified: FxHashMap<Var, ExprId>,
}

impl<'db> Index<'db> {
    fn of(db: &'db dyn Db, item: Item<'db>) -> Index<'db> {
        let analysis = item_analysis(db, item);
        let mut ports: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, it) in analysis.generalised.iter() {
            for (slot, port) in it.scheme.summary.ports[..it.scheme.slots.len()].iter().enumerate()
            {
                ports.entry((it.ports[slot], port.polarity)).or_default().push((id, slot));
            }
        }
        let mut copies: FxHashMap<_, Vec<_>> = FxHashMap::default();
        analysis.instances.values().for_each(|it| copies.entry(it.origin).or_default().push(it));
        let declassified =
            item_body(db, item).body.exprs.iter().filter_map(|(id, expr)| match *expr {
                Expr::Relabel { kind: Relabel::Declassify, operand, .. } => {
                    Some((analysis.level_of(operand)?, id))
                }
                _ => None,
            });
        Index {
            analysis,
            ports,
            copies,
            instances: analysis.instances.values().collect(),
            declassified: declassified.collect(),
        }
    }

    /// The instance that has `var` for one of its slots, and that slot.
    pub(super) fn instance_at(&self, var: Var) -> Option<(&'db Instance, usize)> {
        let instance =
            self.instances[self.instances.partition_point(|it| it.var(0) <= var).checked_sub(1)?];
        instance.slot_of(var).filter(|&slot| instance.var(slot) == var).map(|slot| (instance, slot))
    }

    /// Each scheme that has `var` for a port of this polarity, with the slot.
    pub(super) fn ports_at(
        &self,
        var: Var,
        polarity: Polarity,
    ) -> impl Iterator<Item = (GeneralisedId, usize)> {
        self.ports.get(&(var, polarity)).into_iter().flatten().copied()
    }

    fn copies_of(&self, origin: Origin) -> impl Iterator<Item = &'db Instance> {
        self.copies.get(&origin).into_iter().flatten().copied()
    }
}

/// The variables that stand for a port where its scheme is used.
#[derive(Default)]
pub(super) struct Uses<'db> {
    pub(super) found: Vec<(Item<'db>, Var)>,
    /// It is the port of a top-level name that nothing uses.
    pub(super) is_unused: bool,
}

impl<'a, 'db> Program<'a, 'db> {
    pub(super) fn new(db: &'db dyn Db, files: &'a [SourceFile]) -> Program<'a, 'db> {
        Program {
            db,
            files,
            users: OnceCell::new(),
            callers: OnceCell::new(),
            indexes: RefCell::default(),
            spent: Cell::new(0),
            broken: OnceCell::new(),
        }
    }

    /// Whether an error in what `file` imports, or in what imports it, may hide a flow.
    pub(super) fn has_errors_around(&self, file: SourceFile) -> bool {
        let db = self.db;
        let is_broken = |&item: &Item<'db>| {
            !is_inferred(db, item)
                || *item_status(db, item) == Status::HasErrors
                    && (!item_body(db, item).body.problems.is_empty()
                        || !item_analysis(db, item).errors.is_empty())
        };
        let has_error = |&&it: &&SourceFile| {
            !parse(db, it).errors().is_empty()
                || it.links(db).iter().any(|link| link.target.file().is_none())
                || outline(db, it).items.iter().any(is_broken)
        };
        let broken = self.broken.get_or_init(|| {
            self.files.iter().filter(has_error).map(|&it| program_of(db, it)).collect()
        });
        let own = if broken.is_empty() { Vec::new() } else { program_of(db, file) };
        broken.iter().any(|program| {
            program.contains(&file) || program.last().is_some_and(|it| own.contains(it))
        })
    }

    pub(super) fn start_search(&self) {
        self.spent.set(self.spent.get().min(BUDGET - ALLOWANCE));
    }

    /// Returns whether the search may go on.
    pub(super) fn spend(&self, steps: usize) -> bool {
        self.spent.set(self.spent.get() + steps);
        self.spent.get() <= BUDGET
    }

    pub(super) fn index(&self, item: Item<'db>) -> Rc<Index<'db>> {
        self.indexes
            .borrow_mut()
            .entry(item)
            .or_insert_with(|| Rc::new(Index::of(self.db, item)))
            .clone()
    }

    fn users_of(&self, definition: Definition<'db>) -> &[(Item<'db>, usize)] {
        let users = self.users.get_or_init(|| {
            let mut users: FxHashMap<_, Vec<_>> = FxHashMap::default();
            let items = self.files.iter().flat_map(|&file| affordable_items(self.db, file));
            for &item in items.filter(|&&item| is_inferred(self.db, item)) {
                for (index, &used) in item_body(self.db, item).uses.iter().enumerate() {
                    users.entry(used).or_default().push((item, index));
                }
            }
            users
        });
        users.get(&definition).map_or(&[], Vec::as_slice)
    }

    fn callers_of(&self, method: Origin) -> &[Item<'db>] {
        let callers = self.callers.get_or_init(|| {
            let mut callers: FxHashMap<_, Vec<_>> = FxHashMap::default();
            let may_call = |item: &&Item<'db>| {
                item_body(self.db, **item)
                    .body
                    .exprs
                    .values()
                    .any(|it| matches!(it, Expr::Field { .. } | Expr::New(_)))
                    || !item_body(self.db, **item).body.data.is_empty()
            };
            let items = self.files.iter().flat_map(|&file| affordable_items(self.db, file));
            for &item in items.filter(may_call).filter(|&&it| is_inferred(self.db, it)) {
                self.index(item)
                    .copies
                    .keys()
                    .filter(|it| matches!(it, Origin::Method(..)))
                    .for_each(|&it| callers.entry(it).or_default().push(item));
            }
            callers
        });
        callers.get(&method).map_or(&[], Vec::as_slice)
    }

    /// For `var`, if it is a port of this polarity.
    pub(super) fn uses_of(&self, item: Item<'db>, var: Var, polarity: Polarity) -> Uses<'db> {
        let (index, mut uses) = (self.index(item), Uses::default());
        let analysis = index.analysis;
        for (id, slot) in index.ports_at(var, polarity) {
            let is_its =
                |it: &sfun_infer::BindingSchemes| it.own == Some(id) || it.exported == Some(id);
            let Some(binding) = analysis.bindings.iter().position(is_its) else {
                uses.found
                    .extend(index.copies_of(Origin::Local(id)).map(|it| (item, it.var(slot))));
                continue;
            };
            let exported = item_exports(self.db, item)[binding].scheme();
            let own = &analysis.generalised[id].scheme;
            let Some(slot) = exported.and_then(|it| same_slot(own, slot, it)) else { continue };
            if let Some((class, _)) = item_body(self.db, item).body.owner_of(binding) {
                let method = Origin::Method(class.id, binding);
                uses.is_unused |= self.callers_of(method).is_empty();
                for &caller in self.callers_of(method) {
                    uses.found.extend(
                        self.index(caller).copies_of(method).map(|it| (caller, it.var(slot))),
                    );
                }
                continue;
            }
            uses.found
                .extend(index.copies_of(Origin::Member(binding)).map(|it| (item, it.var(slot))));
            let users = self.users_of(Definition { item, binding });
            uses.is_unused |= users.is_empty();
            for &(user, global) in users {
                uses.found.extend(
                    self.index(user)
                        .copies_of(Origin::Global(global))
                        .map(|it| (user, it.var(slot))),
                );
            }
        }
        self.spend(uses.found.len());
        uses
    }

    /// Then it copies several signatures together, and no graph has all of its constraints.
    pub(super) fn has_stated_cases(&self, instance: &Instance) -> bool {
        let Origin::Method(class, binding) = instance.origin else { return false };
        item_body(self.db, class.item(self.db))
            .body
            .owner_of(binding)
            .and_then(|it| it.1)
            .is_some_and(|it| !it.cases.is_empty())
    }

    /// The item that an instance in `item` comes from, the scheme that it copies, and that of the
    /// definition behind a signature.
    pub(super) fn origin_of(
        &self,
        item: Item<'db>,
        instance: &Instance,
    ) -> Option<(Item<'db>, &'db Generalised, Option<&'db Generalised>)> {
        let Definition { item, binding } = match instance.origin {
            Origin::Local(id) => {
                let local = &self.index(item).analysis.generalised[id];
                return Some((item, local, Some(local)));
            }
            Origin::Member(binding) => Definition { item, binding },
            Origin::Method(class, binding) => Definition { item: class.item(self.db), binding },
            Origin::Global(index) => item_body(self.db, item).uses[index],
        };
        let analysis = self.index(item).analysis;
        let schemes = &analysis.bindings[binding];
        Some((
            item,
            &analysis.generalised[schemes.exported?],
            schemes.own.map(|own| &analysis.generalised[own]),
        ))
    }
}

/// A definition and its signature have the same slots, but may look inside different variables.
pub(super) fn same_slot(from: &Scheme, slot: usize, to: &Scheme) -> Option<usize> {
    match from.slots[slot] {
        deep @ Slot::Deep(_) => to.slots.iter().position(|&it| it == deep),
        _ => (slot < to.slots.len()).then_some(slot),
    }
}
