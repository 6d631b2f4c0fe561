//! What the verifier keeps: for the whole program, and for one item.

use std::hash::Hash;
use std::rc::Rc;

use la_arena::{ArenaMap, Idx};
use rustc_hash::{FxHashMap, FxHashSet};
use sfun_dataflow::{State, Typing};
use sfun_hir::{
    Body, DataId, Db, Definition, ExprId, FileLattice, Item, LevelId, LevelRef, LocalId, Name,
    Site, file_lattice, item_body,
};
use sfun_levels::{Budget, Exhausted, Lattice, Level, Variance};
use sfun_presburger::IntSet;
use sfun_proof::Knowledge;

use crate::classes::{Caller, Derivation};
use crate::data::Data;
use crate::format::Declaration;
use crate::rules::{Frame, Local};
use crate::schemes::Scheme;
use crate::terms::{Atom, Declared, Join, Term};
use crate::types::{Annotated, Shape, Ty};

/// What any program may spend, and what each of its expressions adds to that.
const BASE_BUDGET: usize = 200_000_000;
const BUDGET_PER_EXPRESSION: usize = 500;
/// Of a type, or of a chain of bounds.
pub const MAX_DEPTH: usize = 20_000;

/// Why the certificate does not hold.
#[derive(Clone, Copy)]
pub(crate) struct Fault(pub(crate) &'static str);

impl From<Exhausted> for Fault {
    fn from(_: Exhausted) -> Fault {
        Fault("checking it takes too long")
    }
}

pub(crate) type Outcome<T = ()> = Result<T, Fault>;

pub(crate) const BROKEN: Fault = Fault("the program has an error here; see `sfun check`");

pub(crate) struct World<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) lattice: &'db Lattice,
    pub(crate) budget: Budget,
    depth: usize,
    pub(crate) atoms: Vec<Declared>,
    pub(crate) terms: Numbered<Join>,
    pub(crate) types: Numbered<Shape>,
    /// Each covers all integers.
    pub(crate) splits: Numbered<Rc<[IntSet]>>,
    pub(crate) related: FxHashSet<(Ty, Ty, Variance)>,
    pub(crate) carrying: FxHashMap<(Ty, Variance), bool>,
    pub(crate) data: FxHashMap<DataId, Data<'db>>,
    /// All that have each name, in order.
    pub(crate) data_names: FxHashMap<Name, Vec<DataId>>,
    pub(crate) globals: FxHashMap<Definition<'db>, Scheme>,
    pub(crate) methods: FxHashMap<Definition<'db>, Rc<[Derivation]>>,
    /// The types that each override has for the sake of the methods that it replaces.
    pub(crate) inherited: FxHashMap<Definition<'db>, Vec<Derivation>>,
}

impl<'db> World<'db> {
    pub(crate) fn new(db: &'db dyn Db, lattice: &'db Lattice, expressions: usize) -> World<'db> {
        let mut world = World {
            db,
            lattice,
            budget: Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * expressions),
            depth: 0,
            atoms: Vec::new(),
            terms: Numbered::new(),
            types: Numbered::new(),
            splits: Numbered::new(),
            related: FxHashSet::default(),
            carrying: FxHashMap::default(),
            data: FxHashMap::default(),
            data_names: FxHashMap::default(),
            globals: FxHashMap::default(),
            inherited: FxHashMap::default(),
            methods: FxHashMap::default(),
        };
        assert_eq!(world.constant(Level::BOTTOM), Term::BOTTOM);
        world
    }

    /// For a step of a recursion whose depth the certificate decides.
    pub(crate) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.budget.spend(1)?;
        if self.depth == MAX_DEPTH {
            return Err(Fault("its types or its bounds are nested too deeply"));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}

/// Equal values have equal numbers.
pub(crate) struct Numbered<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    fn new() -> Numbered<T> {
        Numbered { values: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(crate) fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }

    pub(crate) fn get(&self, number: usize) -> &T {
        &self.values[number]
    }
}

pub(crate) struct Checker<'a, 'db> {
    pub(crate) world: &'a mut World<'db>,
    pub(crate) item: Item<'db>,
    pub(crate) body: &'db Body,
    pub(crate) claims: &'a Declaration,
    /// A module that names no level has a lattice of its own, with the same bottom and top.
    levels: &'db FileLattice,
    /// Only in a class.
    pub(crate) caller: Option<Caller<'db>>,
    /// What is being checked.
    pub(crate) at: Site,
    /// The variables that have been declared. One may be named after its scope, and then is the
    /// bottom. Before it, it could get into the environment.
    pub(crate) names: FxHashMap<String, Atom>,
    /// Names for the levels of the type that an override must have.
    pub(crate) places: FxHashMap<String, Term>,
    /// Those of the certificate's table that have been read.
    pub(crate) table: FxHashMap<usize, Ty>,
    /// Each with the number of the frame that binds it.
    pub(crate) locals: ArenaMap<LocalId, (Local, usize)>,
    /// The functions around the current expression, innermost last.
    pub(crate) frames: Vec<Frame>,
    /// The level of each flow-sensitive variable, and which of those has each name.
    pub(crate) state: State<Term>,
    pub(crate) variables: FxHashMap<&'db str, Vec<LocalId>>,
    /// What the cells that may be made hold.
    pub(crate) cells: Vec<Annotated>,
    /// What is known of the integers, once that is needed.
    pub(crate) knowledge: Option<Knowledge>,
    pub(crate) declassifications: Vec<ExprId>,
    pub(crate) typing: Option<Typing>,
}

impl<'a, 'db> Checker<'a, 'db> {
    pub(crate) fn new(
        world: &'a mut World<'db>,
        item: Item<'db>,
        claims: &'a Declaration,
        keeps_typing: bool,
    ) -> Checker<'a, 'db> {
        let (db, body) = (world.db, &*item_body(world.db, item).body);
        Checker {
            world,
            item,
            body,
            claims,
            levels: file_lattice(db, item.file(db)),
            caller: None,
            at: body.first_name().into(),
            names: FxHashMap::default(),
            places: FxHashMap::default(),
            table: FxHashMap::default(),
            locals: ArenaMap::new(),
            frames: vec![Frame::new(Term::BOTTOM)],
            state: State::empty(),
            variables: FxHashMap::default(),
            cells: Vec::new(),
            knowledge: None,
            declassifications: Vec::new(),
            typing: keeps_typing.then(Typing::default),
        }
    }

    pub(crate) fn named_level(&self, at: LevelId) -> Outcome<Level> {
        let LevelRef::Named(name) = &self.body.levels[at] else { return Err(BROKEN) };
        self.levels.resolve(name).ok_or(BROKEN)
    }

    /// Notes the least that `level` can be, if the analyses need it.
    pub(crate) fn record<T>(
        &mut self,
        map: impl FnOnce(&mut Typing) -> &mut ArenaMap<Idx<T>, Level>,
        at: Idx<T>,
        level: Term,
    ) {
        if let Some(typing) = &mut self.typing {
            map(typing).insert(at, self.world.parts_of(level).level);
        }
    }
}

/// What a certificate calls an expression or a local.
pub fn number<T>(id: Idx<T>) -> u32 {
    id.into_raw().into_u32()
}
