//! Finds the schemes of all methods of a group, as a least fixed point.
//!
//! ```text
//! class A { method f () :: Int = self.g ()   method g () :: Int = pin }
//! ```
//!
//! `f` is first inferred while `g` has only what its signature states. Then `g` turns out to give a
//! secret, so its users are inferred again.
//!
//! **Invariant.** A scheme in the table only gains constraints, and has finitely many to gain.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use sfun_hir::{Db, ExprId, Item, Permission, item_body};
use sfun_lattice::{Budget, Exhausted, Lattice};

use crate::Outcome;
use crate::check::classes::caller::Caller;
use crate::check::classes::table::Table;
use crate::check::{Checker, budget_for};
use crate::declared::data::item_types;
use crate::environment::Environment;
use crate::proofs::Proofs;
use crate::queries::{globals_of, item_analysis};
use crate::result::analysis::Analysis;
use crate::result::errors::TypeError;
use crate::scheme::form::{Export, Scheme};

/// Infers one method of a group again, for a caller who may have just these `permissions` and who
/// relies on the scheme `seen`.
pub(crate) fn for_caller<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    binding: usize,
    permissions: &[Permission],
    seen: &Scheme,
) -> Outcome<Analysis> {
    let (whole, globals) = (item_analysis(db, item), globals_of(db, item));
    let env = Environment::new(db, item.file(db), &item_body(db, item).body, &globals);
    let mut group = Group::new(env);
    group.read_signatures()?;
    group.table.schemes = whole.exports.iter().map(|it| it.scheme().cloned()).collect();
    group.table.ranges.clone_from(&whole.ranges_of_classes);
    let mut analysis =
        group.run(env.body.bindings[binding].value, Some(permissions), |it| it.method(binding));
    analysis.provenance.generalised[analysis.bindings[binding].exported.ok_or(Exhausted)?]
        .scheme
        .clone_from(seen);
    Ok(analysis)
}

pub(crate) struct Group<'a> {
    pub(super) env: Environment<'a>,
    pub(super) table: Table,
    pub(super) budget: Budget,
    /// It is away while a method is inferred.
    proofs: Option<Proofs>,
}

impl<'a> Group<'a> {
    pub(crate) fn infer(env: Environment<'a>) -> Analysis {
        let mut group = Group::new(env);
        let is_settled = group.settle().is_ok();
        let (errors, override_violations) =
            if is_settled { group.check_overrides() } else { Default::default() };
        let mut analysis = group.run(None, None, |checker| {
            if !is_settled {
                return Err(Exhausted);
            }
            (0..env.body.bindings.len()).try_for_each(|it| checker.method(it))?;
            if checker.findings.errors.is_empty() && !env.body.is_malformed {
                checker.check_coverage_and_claims()?;
            }
            Ok(())
        });
        let types = env.body.classes().next().map(|it| item_types(env.db, it.id.item(env.db)));
        analysis
            .findings
            .errors
            .extend(types.iter().flat_map(|it| it.errors.clone()).chain(errors));
        analysis.excess_steps += types.map_or(0, |it| it.proof_steps);
        if !analysis.findings.errors.contains(&TypeError::TooComplex) {
            analysis.exports = group
                .table
                .schemes
                .into_iter()
                .map(|it| it.map_or(Export::Unknown, Export::Known))
                .collect();
        }
        analysis.findings.override_violations = override_violations;
        analysis.ranges_of_classes = group.table.ranges;
        analysis
    }

    fn new(env: Environment<'a>) -> Group<'a> {
        Group { env, table: Table::default(), budget: budget_for(env.body), proofs: None }
    }

    pub(super) fn lattice(&self) -> &'a Lattice {
        self.env.lattice
    }

    fn start<'b>(
        &'b mut self,
        only: Option<ExprId>,
        permissions: Option<&'b [Permission]>,
    ) -> Checker<'b> {
        let proofs = self.proofs.take().unwrap_or_else(|| Proofs::new(self.env.body));
        let caller = Caller { table: Some(&self.table), permissions, ..Caller::default() };
        Checker::new(self.env, only, caller, self.budget.clone(), proofs)
    }

    fn run(
        &mut self,
        only: Option<ExprId>,
        permissions: Option<&[Permission]>,
        work: impl FnOnce(&mut Checker<'_>) -> Outcome<()>,
    ) -> Analysis {
        let mut checker = self.start(only, permissions);
        let outcome = work(&mut checker);
        checker.finish(outcome)
    }

    /// Its scheme with the table as it is, the permissions that matter to it, and the bindings that it uses.
    pub(super) fn attempt(
        &mut self,
        binding: usize,
        permissions: Option<&[Permission]>,
    ) -> Outcome<(Option<Scheme>, Vec<Permission>, FxHashSet<usize>)> {
        self.budget.spend(self.env.body.bindings.len() / 4)?;
        let mut checker = self.start(self.env.body.bindings[binding].value, permissions);
        checker.method(binding)?;
        let scheme = checker.exported_scheme(binding).cloned();
        let Checker { solver, proofs, caller: Caller { asked, used, .. }, .. } = checker;
        (self.budget, self.proofs) = (solver.finish().budget, Some(proofs));
        Ok((scheme, asked, used))
    }

    fn read_signatures(&mut self) -> Outcome<()> {
        let (body, mut schemes, mut left_out) = (self.env.body, Vec::new(), Vec::new());
        let mut checker = self.start(None, None);
        for (index, binding) in body.bindings.iter().enumerate() {
            let is_broken =
                body.owner_of(index).is_none_or(|it| checker.env.data(it.0.id).is_broken);
            let written =
                if is_broken { None } else { checker.signatures().signature_of(binding)? };
            let scheme = written
                .as_ref()
                .map(|it| checker.provenance.generalised[it.stated()].scheme.clone());
            left_out.push(
                written
                    .zip(scheme.as_ref())
                    .map(|(written, it)| {
                        (0..it.slots.len()).map(|it| written.is_left_out(it)).collect()
                    })
                    .unwrap_or_default(),
            );
            schemes.push(scheme);
        }
        let Checker { solver, proofs, .. } = checker;
        let budget = solver.finish().budget;
        (self.budget, self.proofs, self.table.schemes, self.table.left_out) =
            (budget, Some(proofs), schemes, left_out);
        self.find_overrides()
    }

    fn settle(&mut self) -> Outcome<()> {
        self.read_signatures()?;
        self.add_stated_cases();
        self.grow()?;
        if self.find_ranges()? { self.grow() } else { Ok(()) }
    }

    /// Infers each method, and again whenever one that it uses has grown.
    fn grow(&mut self) -> Outcome<()> {
        let bindings = &self.env.body.bindings;
        let mut pending =
            BTreeSet::from_iter((0..bindings.len()).filter(|&it| bindings[it].value.is_some()));
        let (mut users, mut next) = (vec![FxHashSet::default(); bindings.len()], 0);
        while let Some(&binding) = pending.range(next..).next().or(pending.first()) {
            pending.remove(&binding);
            let (has_grown, used) = self.find_cases(binding)?;
            used.into_iter().for_each(|it| _ = users[it].insert(binding));
            pending.extend(users[binding].iter().filter(|_| has_grown));
            next = binding + 1;
        }
        Ok(())
    }
}
