//! The typing rules. Each takes a construct, infers its parts, and tells the [`Solver`] how their
//! types and levels are related.
//!
//! ```text
//! if c then a else b        c is a Bool, and a and b have a common supertype (subtyping)
//!                           the levels of c, a and b flow to the result      (constraints)
//!                           a and b run at a program counter raised by c     (`pc`)
//! ```
//!
//! The rules call each other as constructs nest, so they are all methods of one [`Checker`].
//! `expr` dispatches on the construct, and a new one starts there. No rule ever decides that
//! something leaks: that is found when all constraints of the item are solved, in `analyse`.

pub(crate) mod analyse;
mod annotations;
mod builtins;
pub(crate) mod classes;
mod coverage;
mod data;
mod expect;
mod expr;
mod functions;
mod hints;
mod item;
mod names;
mod needless;
mod objects;
mod operators;
mod patterns;
mod records;
mod state;

use rustc_hash::FxHashMap;
use sfun_hir::{Body, ExprId, LevelId, LocalId};
use sfun_lattice::{Budget, Level, Term};

use crate::check::classes::caller::Caller;
use crate::check::expect::Recovery;
use crate::check::hints::Hints;
use crate::check::state::Variables;
use crate::control::cells::Cells;
use crate::control::program_counter::ProgramCounter;
use crate::control::versions::Versions;
use crate::declared::signature::Signatures;
use crate::environment::Environment;
use crate::proofs::Proofs;
use crate::result::findings::Findings;
use crate::result::provenance::{BindingSchemes, Provenance};
use crate::result::reason::Reason;
use crate::result::typed::TypedBody;
use crate::scheme::form::Scheme;
use crate::solver::Solver;

/// What any item may spend, and what each of its expressions adds to that.
const BASE_BUDGET: usize = 8_000_000;
const BUDGET_PER_EXPRESSION: usize = 200;

fn budget_for(body: &Body) -> Budget {
    Budget::new(BASE_BUDGET + BUDGET_PER_EXPRESSION * body.exprs.len())
}

struct Checker<'a> {
    env: Environment<'a>,
    solver: Solver<'a>,
    proofs: Proofs,

    // What becomes the `Analysis`.
    typed: TypedBody,
    bindings: Vec<BindingSchemes>,
    provenance: Provenance,
    findings: Findings,

    // Where in the body inference is.
    pc: ProgramCounter,
    cells: Cells,
    variables: Variables,
    hints: Hints,
    recovery: Recovery,
    caller: Caller<'a>,
    /// The bindings that are called recursively and have a signature, by their names.
    recursive: FxHashMap<LocalId, usize>,
}

impl<'a> Checker<'a> {
    /// For all of the body, or `only` for the value of one binding.
    fn new(
        env: Environment<'a>,
        only: Option<ExprId>,
        caller: Caller<'a>,
        budget: Budget,
        proofs: Proofs,
    ) -> Checker<'a> {
        let Environment { db, file, body, .. } = env;
        let expressions = only.map_or(body.exprs.len(), |value| body.within(value).count());
        let mut solver = Solver::new(db, env.lattice, env.inner_levels, expressions, budget);
        let versions = match file.settings(db).is_flow_sensitive(db) {
            true => Versions::of(body, only, caller.permissions),
            false => Versions::default(),
        };
        Checker {
            env,
            pc: ProgramCounter::at(solver.fresh_level()),
            solver,
            proofs,
            typed: TypedBody::with_capacity(expressions),
            bindings: vec![BindingSchemes::default(); body.bindings.len()],
            provenance: Provenance::default(),
            findings: Findings::default(),
            cells: Cells::default(),
            variables: Variables::new(versions),
            hints: Hints::new(body),
            recovery: Recovery::default(),
            caller,
            recursive: FxHashMap::default(),
        }
    }

    /// `from ⊑ to`, because of what the current expression does when it runs.
    fn flow(&mut self, from: impl Into<Term>, to: impl Into<Term>, reason: Reason) {
        self.pc.flow(&mut self.solver, from, to, reason);
    }

    fn named_level(&mut self, at: LevelId) -> Option<Level> {
        self.env.named_level(at, &mut self.findings.errors)
    }

    fn signatures(&mut self) -> Signatures<'_, 'a> {
        let Checker { env, solver, proofs, typed, bindings, provenance, findings, .. } = self;
        Signatures { env: *env, solver, proofs, typed, bindings, provenance, findings }
    }

    fn exported_scheme(&self, binding: usize) -> Option<&Scheme> {
        Some(&self.provenance.generalised[self.bindings[binding].exported?].scheme)
    }
}
