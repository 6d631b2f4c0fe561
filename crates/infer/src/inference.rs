//! Infers one item: its definitions, then their signatures, then what leaks.

use rustc_hash::{FxHashMap, FxHashSet};
use sfun_hir::{
    Binding, Body, DataId, Db, Expr, FileLattice, LevelId, LevelRef, Local, LocalId, Permission,
};
use sfun_hir::{ExprId, LocalKind, Name, SourceFile, file_lattice};
use sfun_lattice::{Budget, Exhausted, Lattice, Level, Mark, Ranges, Var};

use crate::analysis::{BindingSchemes, LocalType};
use crate::cells::Cell;
use crate::classes::{Caller, Group};
use crate::context::{Context, Guard};
use crate::data::{DataType, data_type};
use crate::proofs::Proofs;
use crate::rules::Variable;
use crate::signature::Written;
use crate::types::{Annotated, Shape, Ty};
use crate::versions::Versions;
use crate::{Analysis, Export, Rule, Scheme, TypeError};

/// What any item may spend, and what each of its expressions adds to that.
const BASE_BUDGET: usize = 8_000_000;
const BUDGET_PER_EXPRESSION: usize = 200;
/// Charged for each round, so that their number is bounded too.
const ROUND_COST_PER_EXPRESSION: usize = 4;

pub(crate) type Outcome<T> = Result<T, Exhausted>;

#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub(crate) db: &'a dyn Db,
    pub(crate) file: SourceFile,
    pub(crate) body: &'a Body,
    pub(crate) globals: &'a [&'a Export],
}

pub(crate) struct Inference<'a> {
    /// Only to look declared types and their methods up.
    pub(crate) db: &'a dyn Db,
    pub(crate) body: &'a Body,
    pub(crate) globals: &'a [&'a Export],
    pub(crate) lattice: &'a Lattice,
    file_lattice: &'a FileLattice,
    pub(crate) found: Analysis,
    pub(crate) budget: Budget,
    /// How many bindings and functions enclose the current expression.
    pub(crate) depth: u32,
    pub(crate) context: Context,
    pub(crate) guards: Vec<Guard>,
    pub(crate) versions: Versions,
    pub(crate) variables: FxHashMap<LocalId, Variable>,
    /// The cells that may be made.
    pub(crate) cells: Vec<Cell>,
    pub(crate) makes_objects: bool,
    /// The value of the latest `let` that states no type.
    pub(crate) generalised_next: Option<ExprId>,
    /// Counts what can make a cell when the current function's body runs: calls, captured `var`s.
    pub(crate) allocating_steps: usize,
    /// The type that some expressions are expected to have.
    pub(crate) hints: FxHashMap<ExprId, Ty>,
    pub(crate) proofs: Proofs,
    /// Counts the pairs of splits that are equal but written differently, and so stay two types.
    pub(crate) unmerged: usize,
    pub(crate) caller: Caller<'a>,
    /// The function of the call that is being inferred, and how many arguments it is given.
    pub(crate) applied: Option<(ExprId, usize)>,
    /// Levels about which an error leaves nothing known.
    pub(crate) unreliable: Vec<Var>,
    /// The parameters whose wrong type has been reported.
    pub(crate) misused: FxHashSet<LocalId>,
    /// The bindings that are called recursively and have a signature, by their names.
    pub(crate) signed_members: FxHashMap<LocalId, usize>,
}

/// A pure function of a body, the schemes of its `globals`, the types in use, and the lattice and
/// settings of its `file`.
///
/// A recursive call of a function with a signature sees that signature, with the levels that it
/// leaves out filled in. But those depend on the calls. So such an item is inferred again with
/// what the last round found, starting from nothing, until that no longer changes.
pub fn analyse(db: &dyn Db, file: SourceFile, body: &Body, globals: &[&Export]) -> Analysis {
    if !body.data.is_empty() {
        return Group::infer(Surroundings { db, file, body, globals });
    }
    let (mut last_round, mut budget, mut proofs) =
        (Vec::new(), budget_for(body), Proofs::new(body));
    loop {
        let mut inference =
            Inference::new(Surroundings { db, file, body, globals }, (None, None), budget, proofs);
        let start = inference.open_region();
        let outcome = inference.item(start, &last_round);
        if outcome.is_err() || inference.has_settled() {
            return inference.finish(outcome);
        }
        let exported = |binding| inference.found.exported_scheme(binding).cloned();
        last_round = (0..body.bindings.len()).map(exported).collect();
        (budget, proofs) = (inference.budget, inference.proofs);
    }
}

/// The scheme of a built-in function or a constructor.
pub fn scheme_of_name(db: &dyn Db, file: SourceFile, name: Expr) -> Option<Scheme> {
    let mut body = Body::default();
    let value = Some(body.exprs.alloc(name));
    let name =
        body.locals.alloc(Local { name: Name::default(), kind: LocalKind::Constant, ty: None });
    body.bindings.push(Binding { name, signature: None, value, is_location: false });
    analyse(db, file, &body, &[]).exports[0].scheme().cloned()
}

pub(crate) fn budget_for(body: &Body) -> Budget {
    Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * body.exprs.len())
}

impl<'a> Inference<'a> {
    /// For all of the body, or `only` for the value of one binding and a caller with these `permissions`.
    pub(crate) fn new(
        Surroundings { db, file, body, globals }: Surroundings<'a>,
        (only, permissions): (Option<ExprId>, Option<&[Permission]>),
        budget: Budget,
        proofs: Proofs,
    ) -> Inference<'a> {
        let lattice = file_lattice(db, file);
        let mut found =
            Analysis::empty(only.map_or(body.exprs.len(), |it| body.within(it).count()));
        found.bindings.resize(body.bindings.len(), BindingSchemes::default());
        Inference {
            db,
            body,
            globals,
            lattice: &lattice.order,
            file_lattice: lattice,
            context: Context::outermost(found.graph.fresh(1)),
            guards: Vec::new(),
            versions: if file.settings(db).is_flow_sensitive(db) {
                Versions::of(body, only, permissions)
            } else {
                Versions::default()
            },
            variables: FxHashMap::default(),
            cells: Vec::new(),
            makes_objects: !body.data.is_empty()
                || body.exprs.values().any(|it| matches!(it, Expr::New(_))),
            generalised_next: None,
            allocating_steps: 0,
            found,
            budget,
            depth: 1,
            hints: FxHashMap::default(),
            proofs,
            unmerged: 0,
            caller: Caller::default(),
            applied: None,
            unreliable: Vec::new(),
            misused: FxHashSet::default(),
            signed_members: FxHashMap::default(),
        }
    }

    /// Starts that of a top-level definition. The context is inside it, or a scheme would capture that.
    pub(crate) fn open_region(&mut self) -> Mark {
        let start = self.found.graph.mark();
        self.context = Context::outermost(self.fresh_level());
        start
    }

    /// [t-let], and [t-fun] for the functions of a group, which is generalised as one.
    fn item(&mut self, start: Mark, last_round: &[Option<Scheme>]) -> Outcome<()> {
        let bindings = &self.body.bindings;
        self.budget.spend(ROUND_COST_PER_EXPRESSION * self.body.exprs.len())?;
        let mut signatures = self.read_signatures()?;
        let mut types = Vec::new();
        for (index, written) in signatures.iter_mut().enumerate() {
            let own = match written {
                Some(written) => self.type_for_definition(written),
                None => self.unknown(),
            };
            self.found.locals.insert(bindings[index].name, LocalType::Monomorphic(own));
            types.push(own);
        }
        self.show_signatures_to_recursive_calls(&signatures, last_round);

        let errors_before = self.found.errors.len();
        self.definitions(&mut types)?;
        for (index, written) in signatures.iter().enumerate() {
            if let Some(written) =
                written.as_ref().filter(|_| self.found.errors.len() == errors_before)
            {
                self.check_generality(written, bindings[index].name, types[index].ty);
            }
        }
        let is_typed =
            |this: &Self| this.found.errors.len() == errors_before && !this.body.is_malformed;
        let mut cells = self.reached_by_cells(0)?;
        if is_typed(self) && bindings[0].value.is_some() {
            self.fix_state(types[0], signatures[0].as_ref(), &mut cells, start)?;
        }
        let is_typed = is_typed(self);

        if is_typed {
            self.find_gaps()?;
            self.prove_claims();
        }

        let region = self.found.graph.region(start, self.depth);
        for (index, &own) in types.iter().enumerate() {
            if is_typed && bindings[index].value.is_some() {
                self.found.bindings[index].own = Some(self.generalise(own, &region, &cells)?);
            }
        }
        for (index, written) in signatures.iter().enumerate() {
            self.found.bindings[index].exported = match written {
                Some(written) => Some(self.apply_signature(index, written)?),
                None => self.found.bindings[index].own,
            };
            if let Some(exported) = self.found.bindings[index].exported {
                self.found.generalised[exported].scheme.is_location = bindings[index].is_location;
            }
        }
        Ok(())
    }

    fn show_signatures_to_recursive_calls(
        &mut self,
        signatures: &[Option<Written>],
        last_round: &[Option<Scheme>],
    ) {
        if signatures.iter().all(Option::is_none) {
            return;
        }
        let used = self.body.exprs.values().filter_map(|expr| match expr {
            Expr::Local(local) => Some(*local),
            _ => None,
        });
        let used: FxHashSet<LocalId> = used.collect();
        for (index, (binding, written)) in self.body.bindings.iter().zip(signatures).enumerate() {
            if let Some(written) = written.as_ref().filter(|_| used.contains(&binding.name)) {
                let stated = || self.found.generalised[written.stated()].scheme.clone();
                let seen = last_round.get(index).cloned().flatten().unwrap_or_else(stated);
                self.found.bindings[index].seen_by_recursive_calls = Some(seen);
                self.signed_members.insert(binding.name, index);
            }
        }
    }

    fn has_settled(&self) -> bool {
        self.signed_members.values().all(|&index| {
            self.found.bindings[index].seen_by_recursive_calls.as_ref()
                == self.found.exported_scheme(index)
        })
    }

    pub(crate) fn finish(mut self, outcome: Outcome<()>) -> Analysis {
        self.found.excess_steps = BASE_BUDGET.saturating_sub(self.budget.left());
        self.finish_proofs();
        let whole = self.found.graph.whole();
        self.found.ranges = Ranges::solve(&self.found.graph, &whole, self.lattice);
        let uses_oversized = self.globals.iter().any(|export| **export == Export::Oversized);
        if outcome.is_err() {
            self.found.errors.push(TypeError::TooComplex);
        } else {
            let graph = &self.found.graph;
            self.found.leaks = self.found.ranges.violations(graph, &whole, self.lattice);
            // A signature that contradicts itself has its own error.
            self.found.leaks.retain(|&sink| graph[sink].reason.rule != Rule::Declared);
            self.find_needless_declassifications();
        }
        let export = |(schemes, binding): (&BindingSchemes, &Binding)| match schemes.exported {
            _ if outcome.is_err() => Export::Oversized,
            _ if uses_oversized && binding.signature.is_none() => Export::Oversized,
            Some(scheme) => Export::Known(self.found.generalised[scheme].scheme.clone()),
            None => Export::Unknown,
        };
        self.found.exports =
            self.found.bindings.iter().zip(&self.body.bindings).map(export).collect();
        self.found
    }

    pub(crate) fn lookup(&self, level: LevelId) -> Option<Level> {
        match &self.body.levels[level] {
            LevelRef::Named(name) => self.file_lattice.resolve(name),
            LevelRef::Missing | LevelRef::LeftOut | LevelRef::Variable(_) => None,
        }
    }

    /// The level that is named at `at`. Reports a name that the lattice lacks.
    pub(crate) fn named_level(&mut self, at: LevelId) -> Option<Level> {
        let level = self.lookup(at);
        if level.is_none() && self.body.levels[at] != LevelRef::Missing {
            self.found.errors.push(TypeError::UnknownLevel { at });
        }
        level
    }

    pub(crate) fn data(&self, data: DataId) -> &'a DataType {
        data_type(self.db, data)
    }

    pub(crate) fn is_parameter(&self, local: LocalId) -> bool {
        matches!(self.found.locals.get(local), Some(LocalType::Monomorphic(_)))
    }

    pub(crate) fn fresh_level(&mut self) -> Var {
        self.found.graph.fresh(self.depth)
    }

    /// `ty` at a level of its own. Constraining that level from below is [t-sub].
    pub(crate) fn annotate(&mut self, ty: Ty) -> Annotated {
        Annotated { ty, level: self.fresh_level() }
    }

    pub(crate) fn make(&mut self, shape: Shape) -> Annotated {
        let ty = self.found.types.make(shape);
        self.annotate(ty)
    }

    pub(crate) fn unknown(&mut self) -> Annotated {
        self.unknown_at(self.depth)
    }

    pub(crate) fn unknown_at(&mut self, depth: u32) -> Annotated {
        let ty = self.found.types.make(Shape::Unknown { depth, deep: None });
        Annotated { ty, level: self.found.graph.fresh(depth) }
    }

    /// The value of an expression that has an error: it fits anywhere and holds no secret.
    pub(crate) fn recovered(&mut self) -> Annotated {
        let value = self.unknown();
        self.unreliable.push(value.level);
        value
    }
}
