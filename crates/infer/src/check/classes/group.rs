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
use crate::unified::unified_exports;

/// Infers one method of a group again, for a caller who may have just these `permissions` and who
/// relies on the scheme `seen`.
pub(crate) fn for_caller<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    binding: usize,
    permissions: &[Permission],
    seen: &Scheme,
) -> Outcome<Analysis> {
    let whole = item_analysis(db, item);
    let globals = globals_of(db, item);
    let env = Environment::new(db, item.file(db), &item_body(db, item).body, &globals);
    let env = env.with(whole.inner_levels);
    let mut group = Group::new(env);
    group.read_signatures()?;
    group.table.schemes = whole.exports.iter().map(|export| export.scheme().cloned()).collect();
    group.table.ranges.clone_from(&whole.ranges_of_classes);
    let mut analysis = group.run(env.body.bindings[binding].value, Some(permissions), |checker| {
        checker.method(binding)
    });
    let exported = analysis.bindings[binding].exported.ok_or(Exhausted)?;
    analysis.provenance.generalised[exported].scheme.clone_from(seen);
    Ok(analysis)
}

/// The result of inferring one method against the table as it stands.
pub(super) struct Attempt {
    /// `None` if the method's signature or its class has an error.
    pub(super) scheme: Option<Scheme>,
    /// The permissions that made a difference.
    pub(super) asked: Vec<Permission>,
    /// The bindings of the group whose schemes the method uses.
    pub(super) used: FxHashSet<usize>,
}

/// The state that outlives the inference of a single method.
pub(crate) struct Group<'a> {
    pub(super) env: Environment<'a>,
    pub(super) table: Table,
    pub(super) budget: Budget,
    /// Lent to each `Checker`. It is `None` before the first one, and while one is at work.
    proofs: Option<Proofs>,
}

impl<'a> Group<'a> {
    /// Finds the fixed point, then infers all methods once more against it. Only that last pass
    /// reports errors and keeps its constraints.
    pub(crate) fn infer(env: Environment<'a>) -> Analysis {
        let mut group = Group::new(env);
        let is_settled = group.settle().is_ok();
        let (errors, override_violations) =
            if is_settled { group.check_overrides() } else { Default::default() };
        let mut analysis = group.run(None, None, |checker| {
            if !is_settled {
                return Err(Exhausted);
            }
            (0..env.body.bindings.len()).try_for_each(|binding| checker.method(binding))?;
            if checker.findings.errors.is_empty() && !env.body.is_malformed {
                checker.check_coverage_and_claims()?;
            }
            Ok(())
        });
        let types =
            env.body.classes().next().map(|class| item_types(env.db, class.id.item(env.db)));
        if let Some(types) = types {
            analysis.findings.errors.extend(types.errors.iter().cloned());
            analysis.excess_steps += types.proof_steps;
        }
        analysis.findings.errors.extend(errors);
        if !analysis.findings.errors.contains(&TypeError::TooComplex) {
            analysis.exports = group
                .table
                .schemes
                .into_iter()
                .map(|scheme| scheme.map_or(Export::Unknown, Export::Known))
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

    /// A checker for the whole body, or `only` for the value of one binding, that reads the table.
    fn start<'b>(
        &'b mut self,
        only: Option<ExprId>,
        permissions: Option<&'b [Permission]>,
    ) -> Checker<'b> {
        let proofs = self.proofs.take().unwrap_or_else(|| Proofs::new(self.env.body));
        let caller = Caller { table: Some(&self.table), permissions, ..Caller::default() };
        Checker::new(self.env, only, caller, self.budget.clone(), proofs)
    }

    /// Does `work` with a new checker, and solves the constraints that it makes.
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

    /// Infers the method `binding` for a caller with these `permissions`, or with any if that is
    /// `None`. Its errors and its constraint graph are dropped.
    pub(super) fn attempt(
        &mut self,
        binding: usize,
        permissions: Option<&[Permission]>,
    ) -> Outcome<Attempt> {
        self.budget.spend(self.env.body.bindings.len() / 4)?;
        let mut checker = self.start(self.env.body.bindings[binding].value, permissions);
        checker.method(binding)?;
        let scheme = checker.exported_scheme(binding).cloned();
        let Checker { solver, proofs, caller: Caller { asked, used, .. }, .. } = checker;
        self.budget = solver.finish().budget;
        self.proofs = Some(proofs);
        Ok(Attempt { scheme, asked, used })
    }

    /// Starts the table with what each signature states.
    fn read_signatures(&mut self) -> Outcome<()> {
        let body = self.env.body;
        let mut schemes = Vec::new();
        let mut left_out = Vec::new();
        let mut checker = self.start(None, None);
        for (index, binding) in body.bindings.iter().enumerate() {
            let is_broken =
                body.owner_of(index).is_none_or(|(class, _)| checker.env.data(class.id).is_broken);
            let written =
                if is_broken { None } else { checker.signatures().signature_of(binding)? };
            let Some(written) = written else {
                schemes.push(None);
                left_out.push(Vec::new());
                continue;
            };
            let scheme = checker.provenance.generalised[written.stated()].scheme.clone();
            left_out.push((0..scheme.slots.len()).map(|slot| written.is_left_out(slot)).collect());
            schemes.push(Some(scheme));
        }
        let Checker { solver, proofs, .. } = checker;
        self.budget = solver.finish().budget;
        self.proofs = Some(proofs);
        self.table.schemes = schemes;
        self.table.left_out = left_out;
        self.find_overrides()
    }

    /// Grows the table to its fixed point.
    fn settle(&mut self) -> Outcome<()> {
        self.read_signatures()?;
        self.add_stated_cases();
        self.grow_with_ranges()?;
        // The overrides in later classes may use all the room that unification leaves them.
        if unified_exports(self.env).is_some_and(|exports| self.add_schemes(&exports)) {
            (self.table.ranges, self.table.ranges_of_new) = Default::default();
            self.grow_with_ranges()?;
        }
        Ok(())
    }

    fn grow_with_ranges(&mut self) -> Outcome<()> {
        self.grow()?;
        // Narrower ranges add constraints to `new`, and so to the methods that make objects.
        if self.find_ranges()? { self.grow() } else { Ok(()) }
    }

    /// Infers each method, and infers it again whenever the scheme of a method that it uses has
    /// grown.
    fn grow(&mut self) -> Outcome<()> {
        let bindings = &self.env.body.bindings;
        let mut pending = BTreeSet::from_iter(
            (0..bindings.len()).filter(|&binding| bindings[binding].value.is_some()),
        );
        let mut users = vec![FxHashSet::default(); bindings.len()];
        // The methods are visited in rounds, each in the order of the text.
        let mut next = 0;
        while let Some(&binding) = pending.range(next..).next().or(pending.first()) {
            pending.remove(&binding);
            let (has_grown, used) = self.find_cases(binding)?;
            for callee in used {
                users[callee].insert(binding);
            }
            if has_grown {
                pending.extend(&users[binding]);
            }
            next = binding + 1;
        }
        Ok(())
    }
}
