//! Runs the typing rules on one item, then solves its constraints and finds what leaks.
//!
//! A recursive call of a function with a signature sees that signature, with the levels that it
//! leaves out filled in. But those depend on the calls:
//!
//! ```text
//! count :: Int -> Int
//! fun count n = if n == 0 then pin else count (n - 1)      -- the result is High only from round two
//! ```
//!
//! So such an item is inferred in *rounds*, each with the schemes that the last one found, until
//! they no longer change. The first round starts from no constraints, so the result is the least
//! solution.

use std::sync::OnceLock;

use sfun_hir::{Binding, Body, Db, Expr, Item, Local, LocalKind, Name, SourceFile, item_body};
use sfun_lattice::Ranges;

use super::BASE_BUDGET;
use super::needless::find_needless_declassifications;
use crate::Outcome;
use crate::check::classes::caller::Caller;
use crate::check::classes::group::Group;
use crate::check::{Checker, budget_for};
use crate::declared::data::item_types;
use crate::environment::Environment;
use crate::proofs::Proofs;
use crate::result::analysis::Analysis;
use crate::result::errors::TypeError;
use crate::result::provenance::BindingSchemes;
use crate::result::reason::Rule;
use crate::scheme::form::{Export, Scheme};
use crate::solver::{InnerLevels, Solved};

/// A pure function of a body, the schemes of its `globals`, the types in use, and the lattice and
/// settings of its `file`.
pub fn analyse(db: &dyn Db, file: SourceFile, body: &Body, globals: &[&Export]) -> Analysis {
    analyse_in(Environment::new(db, file, body, globals))
}

pub(crate) fn analyse_in(env: Environment<'_>) -> Analysis {
    let analysis = analyse_once(env);
    let is_too_complex = analysis.findings.errors.contains(&TypeError::TooComplex);
    if !is_too_complex || env.inner_levels == InnerLevels::Unified {
        return analysis;
    }
    // Each join has its own copy of a type, so a type whose parts are shared many times can be too
    // large for subtyping. Unification keeps the sharing, and is as sound.
    let mut unified = analyse_once(env.with(InnerLevels::Unified));
    unified.excess_steps = unified.excess_steps.max(analysis.excess_steps);
    unified
}

fn analyse_once(env: Environment<'_>) -> Analysis {
    let body = env.body;
    if !body.data.is_empty() {
        return Group::infer(env);
    }
    let (mut last_round, mut budget, mut proofs) =
        (Vec::new(), budget_for(body), Proofs::new(body));
    loop {
        let mut checker = Checker::new(env, None, Caller::default(), budget, proofs);
        let outcome = checker.item(&last_round);
        if outcome.is_err() || checker.has_settled() {
            return checker.finish(outcome);
        }
        last_round =
            (0..body.bindings.len()).map(|index| checker.exported_scheme(index).cloned()).collect();
        (budget, proofs) = (checker.solver.finish().budget, checker.proofs);
    }
}

/// For an item that declares types, but has no class and so no code.
pub(crate) fn analyse_types<'db>(db: &'db dyn Db, item: Item<'db>) -> Analysis {
    let (body, types) = (&item_body(db, item).body, item_types(db, item));
    let env = Environment::new(db, item.file(db), body, &[]);
    let mut analysis =
        Checker::new(env, None, Caller::default(), budget_for(body), Proofs::new(body))
            .finish(Ok(()));
    analysis.findings.errors.clone_from(&types.errors);
    analysis.excess_steps = types.proof_steps;
    analysis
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

impl Checker<'_> {
    /// `outcome` says whether the rules ran to their end, or the budget ran out.
    pub(super) fn finish(self, outcome: Outcome<()>) -> Analysis {
        let Checker {
            env,
            solver,
            proofs,
            typed,
            bindings,
            mut provenance,
            mut findings,
            recovery,
            ..
        } = self;
        let Solved { types, graph, written, budget } = solver.finish();
        provenance.written = written;
        findings.errors.extend(proofs.given_up().map(|at| TypeError::TooHardToProve { at }));

        let whole = graph.whole();
        let ranges = Ranges::solve(&graph, &whole, env.lattice);
        if outcome.is_ok() {
            findings.leaks = ranges.violations(&graph, &whole, env.lattice);
            // A signature that contradicts itself has its own error.
            findings.leaks.retain(|&sink| graph[sink].reason.rule != Rule::Declared);
        } else {
            findings.errors.push(TypeError::TooComplex);
        }

        let uses_oversized = env.globals.iter().any(|export| **export == Export::Oversized);
        let export = |(schemes, binding): (&BindingSchemes, &Binding)| match schemes.exported {
            _ if outcome.is_err() => Export::Oversized,
            _ if uses_oversized && binding.signature.is_none() => Export::Oversized,
            Some(scheme) => Export::Known(provenance.generalised[scheme].scheme.clone()),
            None => Export::Unknown,
        };
        let proof_steps = proofs.steps_spent(env.body);
        let proof_allowance = sfun_proof::BUDGET_PER_EXPRESSION * env.body.exprs.len();
        let mut analysis = Analysis {
            exports: bindings.iter().zip(&env.body.bindings).map(export).collect(),
            findings,
            graph,
            ranges,
            provenance,
            bindings,
            typed,
            types,
            inner_levels: env.inner_levels,
            inferred_split: proofs.inferred_split(),
            ranges_of_classes: Vec::new(),
            excess_steps: BASE_BUDGET.saturating_sub(budget.left())
                + proof_steps.saturating_sub(proof_allowance),
            proof_steps,
            released: OnceLock::new(),
        };
        if analysis.findings.errors.is_empty() {
            find_needless_declassifications(env, &mut analysis, &recovery.unreliable);
        }
        analysis
    }
}
