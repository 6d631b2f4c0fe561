//! Connects the graphs of a program's items: each scheme with the copies that its uses make.
//!
//! ```text
//! double n = n + n
//! main = print (double 21)
//! ```
//!
//! `double` and `main` each have a graph of their own. A *slot* of the scheme of `double` stands
//! for a variable in the graph of `double`, its *port*, and each use has a fresh variable for that
//! slot. [`Program::origin_of`] leads from a use to the definition, and [`Program::uses_of`] from a
//! port to all uses. The tables for both are built on demand, and last for one question.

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

use crate::errors::unknown_types::{has_name_or_type_errors, is_inferred};

/// How many constraints all searches of one question may look at together.
const BUDGET: usize = 30_000_000;
/// How many constraints a search for sources may look at even if earlier ones have spent the
/// budget.
const ALLOWANCE: usize = 2_000;

/// The files that a question covers, with the tables and the budget that its searches share.
pub(super) struct Program<'a, 'db> {
    pub(super) db: &'db dyn Db,
    files: &'a [SourceFile],
    /// The items that use each top-level name, each with the index of that name in its `uses`.
    users: OnceCell<FxHashMap<Definition<'db>, Vec<(Item<'db>, usize)>>>,
    /// The items that call each method. `new` counts as a method.
    callers: OnceCell<FxHashMap<Origin, Vec<Item<'db>>>>,
    indexes: RefCell<FxHashMap<Item<'db>, Rc<Index<'db>>>>,
    spent: Cell<usize>,
    /// For each file with an error other than a leak: all that it imports, and last the file
    /// itself.
    broken: OnceCell<Vec<Vec<SourceFile>>>,
}

/// Says, for the level variables of one item, which schemes and instances they belong to.
pub(super) struct Index<'db> {
    pub(super) analysis: &'db Analysis,
    /// The schemes and slots that each variable is the port of.
    ports: FxHashMap<(Var, Polarity), Vec<(GeneralisedId, usize)>>,
    /// The instances of each scheme.
    copies: FxHashMap<Origin, Vec<&'db Instance>>,
    /// All instances, in the order of their variables.
    instances: Vec<&'db Instance>,
    /// Each `declassify`, by the level variable of its operand.
    pub(super) declassified: FxHashMap<Var, ExprId>,
}

impl<'db> Index<'db> {
    fn of(db: &'db dyn Db, item: Item<'db>) -> Index<'db> {
        let analysis = item_analysis(db, item);
        let mut ports: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, generalised) in analysis.provenance.generalised.iter() {
            let scheme = &generalised.scheme;
            for (slot, port) in scheme.summary.ports[..scheme.slots.len()].iter().enumerate() {
                ports.entry((generalised.ports[slot], port.polarity)).or_default().push((id, slot));
            }
        }
        let mut copies: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for instance in analysis.provenance.instances.values() {
            copies.entry(instance.origin).or_default().push(instance);
        }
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
            instances: analysis.provenance.instances.values().collect(),
            declassified: declassified.collect(),
        }
    }

    /// The instance that has `var` for one of its slots, and that slot.
    pub(super) fn instance_at(&self, var: Var) -> Option<(&'db Instance, usize)> {
        let after = self.instances.partition_point(|instance| instance.var(0) <= var);
        let instance = self.instances[after.checked_sub(1)?];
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
    pub(super) copies: Vec<(Item<'db>, Var)>,
    /// The port belongs to a top-level name or a method that nothing uses.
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
                || *item_status(db, item) == Status::HasErrors && has_name_or_type_errors(db, item)
        };
        let has_error = |&&candidate: &&SourceFile| {
            !parse(db, candidate).errors().is_empty()
                || candidate.links(db).iter().any(|link| link.target.file().is_none())
                || outline(db, candidate).items.iter().any(is_broken)
        };
        let broken = self.broken.get_or_init(|| {
            self.files
                .iter()
                .filter(has_error)
                .map(|&broken_file| program_of(db, broken_file))
                .collect()
        });
        let imported = if broken.is_empty() { Vec::new() } else { program_of(db, file) };
        broken.iter().any(|program| {
            program.contains(&file)
                || program.last().is_some_and(|broken_file| imported.contains(broken_file))
        })
    }

    /// Makes sure that the budget has the allowance left.
    pub(super) fn start_search(&self) {
        self.spent.set(self.spent.get().min(BUDGET - ALLOWANCE));
    }

    /// Takes `steps` from the budget. Returns whether the search may go on.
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
                    .any(|expr| matches!(expr, Expr::Field { .. } | Expr::New(_)))
                    || !item_body(self.db, **item).body.data.is_empty()
            };
            let items = self.files.iter().flat_map(|&file| affordable_items(self.db, file));
            for &item in items.filter(may_call).filter(|&&item| is_inferred(self.db, item)) {
                for &origin in self.index(item).copies.keys() {
                    if matches!(origin, Origin::Method(..)) {
                        callers.entry(origin).or_default().push(item);
                    }
                }
            }
            callers
        });
        callers.get(&method).map_or(&[], Vec::as_slice)
    }

    /// The copies of `var` in all uses of the schemes that have it as a port of this polarity.
    pub(super) fn uses_of(&self, item: Item<'db>, var: Var, polarity: Polarity) -> Uses<'db> {
        let index = self.index(item);
        let mut uses = Uses::default();
        let analysis = index.analysis;
        for (id, slot) in index.ports_at(var, polarity) {
            let has_scheme = |schemes: &sfun_infer::BindingSchemes| {
                schemes.own == Some(id) || schemes.exported == Some(id)
            };
            // A scheme that no top-level name has is that of a `let`, and is used only in this
            // item.
            let Some(binding) = analysis.bindings.iter().position(has_scheme) else {
                uses.copies
                    .extend(index.copies_of(Origin::Local(id)).map(|copy| (item, copy.var(slot))));
                continue;
            };
            // Users copy the exported scheme, which may be a signature with other slots.
            let exported = item_exports(self.db, item)[binding].scheme();
            let scheme = &analysis.provenance.generalised[id].scheme;
            let Some(slot) = exported.and_then(|exported| same_slot(scheme, slot, exported)) else {
                continue;
            };
            if let Some((class, _)) = item_body(self.db, item).body.owner_of(binding) {
                let method = Origin::Method(class.id, binding);
                uses.is_unused |= self.callers_of(method).is_empty();
                for &caller in self.callers_of(method) {
                    uses.copies.extend(
                        self.index(caller).copies_of(method).map(|copy| (caller, copy.var(slot))),
                    );
                }
                continue;
            }
            uses.copies.extend(
                index.copies_of(Origin::Member(binding)).map(|copy| (item, copy.var(slot))),
            );
            let users = self.users_of(Definition { item, binding });
            uses.is_unused |= users.is_empty();
            for &(user, global) in users {
                uses.copies.extend(
                    self.index(user)
                        .copies_of(Origin::Global(global))
                        .map(|copy| (user, copy.var(slot))),
                );
            }
        }
        self.spend(uses.copies.len());
        uses
    }

    /// Whether `instance` is of a method with several signatures for different permissions. It then
    /// copies them together, and no one graph has all its constraints.
    pub(super) fn has_stated_cases(&self, instance: &Instance) -> bool {
        let Origin::Method(class, binding) = instance.origin else { return false };
        item_body(self.db, class.item(self.db))
            .body
            .owner_of(binding)
            .and_then(|(_, method)| method)
            .is_some_and(|method| !method.cases.is_empty())
    }

    /// For an instance in `item`: the item that defines its name, the scheme that it copies, and
    /// the scheme of the definition, if there is a definition. The two schemes differ where there
    /// is a signature.
    pub(super) fn origin_of(
        &self,
        item: Item<'db>,
        instance: &Instance,
    ) -> Option<(Item<'db>, &'db Generalised, Option<&'db Generalised>)> {
        let Definition { item, binding } = match instance.origin {
            Origin::Local(id) => {
                let local = &self.index(item).analysis.provenance.generalised[id];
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
            &analysis.provenance.generalised[schemes.exported?],
            schemes.own.map(|id| &analysis.provenance.generalised[id]),
        ))
    }
}

/// The slot of `to` that corresponds to `slot` of `from`, where one is a definition's scheme and
/// the other its signature. They have the same slots, but may look inside different type variables.
pub(super) fn same_slot(from: &Scheme, slot: usize, to: &Scheme) -> Option<usize> {
    match from.slots[slot] {
        deep @ Slot::Deep(_) => to.slots.iter().position(|&other| other == deep),
        _ => (slot < to.slots.len()).then_some(slot),
    }
}
