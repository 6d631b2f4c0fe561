//! The verifier's state: a [`World`] for the whole program, and a [`Checker`] for one item.

use std::hash::Hash;
use std::rc::Rc;

use la_arena::{ArenaMap, Idx};
use rustc_hash::FxHashMap;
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

/// The steps that verifying any program may take, and the steps that each expression adds.
const BASE_BUDGET: usize = 200_000_000;
const BUDGET_PER_EXPRESSION: usize = 500;
/// The greatest depth of a type, and the greatest length of a chain of bounds.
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
    /// For each split, the cells of each of its parts. Together the parts cover all integers.
    pub(crate) splits: Numbered<Rc<[IntSet]>>,
    pub(crate) cache: TypeCache,
    pub(crate) data: FxHashMap<DataId, Data<'db>>,
    /// For each name, the declared types that have it, in the order of their declarations.
    pub(crate) data_names: FxHashMap<Name, Vec<DataId>>,
    pub(crate) definitions: Definitions<'db>,
}

/// The answers to earlier questions about types. Types share their parts, so a walk that did not
/// remember them could take exponential time.
#[derive(Default)]
pub(crate) struct TypeCache {
    /// The answers of `relate_types`.
    pub(crate) related: FxHashMap<(Ty, Ty, Variance), Outcome>,
    /// The answers of `carries_cells`.
    pub(crate) carrying: FxHashMap<(Ty, Variance), bool>,
}

/// The types of the top-level definitions and the methods that the verifier has met so far.
#[derive(Default)]
pub(crate) struct Definitions<'db> {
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
            cache: TypeCache::default(),
            data: FxHashMap::default(),
            data_names: FxHashMap::default(),
            definitions: Definitions::default(),
        };
        assert_eq!(world.constant(Level::BOTTOM), Term::BOTTOM);
        world
    }

    /// Runs one step of a recursion whose depth the certificate decides, and so has to be limited.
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

/// An interning table: equal values have equal numbers.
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
    /// The method that is being checked, if the item is a group of classes.
    pub(crate) caller: Option<Caller<'db>>,
    /// The place that is being checked, at which a fault is reported.
    pub(crate) at: Site,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) env: Environment<'db>,
    /// The types held by the mutable cells that the code so far may make.
    pub(crate) cells: Vec<Annotated>,
    /// What is known of the integers, once that is needed.
    pub(crate) knowledge: Option<Knowledge>,
    pub(crate) declassifications: Vec<ExprId>,
    pub(crate) typing: Option<Typing>,
}

/// What the names and the numbers in the certificate's levels and types stand for.
#[derive(Default)]
pub(crate) struct Vocabulary {
    /// The level and type variables that the certificate has declared so far. Naming one after its
    /// scope is harmless, as it then stands for the bottom. Naming one before its scope is refused,
    /// because the variable could get into the environment and still be generalised.
    pub(crate) variables: FxHashMap<String, Atom>,
    /// Names for the levels of the type that an override must have.
    pub(crate) places: FxHashMap<String, Term>,
    /// The entries of the certificate's table of types that have been read.
    pub(crate) types: FxHashMap<usize, Ty>,
}

/// The typing environment of the current expression.
pub(crate) struct Environment<'db> {
    /// Each local, with the index of the frame that binds it.
    pub(crate) locals: ArenaMap<LocalId, (Local, usize)>,
    /// The functions around the current expression, innermost last.
    pub(crate) frames: Vec<Frame>,
    /// The current type and level of each flow-sensitive `var`.
    pub(crate) state: State<Annotated>,
    /// For each name, the `var`s in scope that have it, innermost last.
    pub(crate) variables: FxHashMap<&'db str, Vec<LocalId>>,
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
            vocabulary: Vocabulary::default(),
            env: Environment {
                locals: ArenaMap::new(),
                frames: vec![Frame::new(Term::BOTTOM)],
                state: State::empty(),
                variables: FxHashMap::default(),
            },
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

/// The number by which a certificate refers to an expression or a local.
pub fn number<T>(id: Idx<T>) -> u32 {
    id.into_raw().into_u32()
}
