//! Infers a group of classes, after Sun, Naumann and Banerjee, *Constraint-based secure information
//! flow inference for a Java-like language*.
//!
//! Each method is inferred by itself, and sees the others by their schemes. Those start with what is
//! written, and grow until they no longer change. Of an earlier class only the schemes are seen.

mod cases;
pub(crate) mod comparison;
mod overrides;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use sfun_hir::{
    Class, DataId, Db, ExprId, Item, Method, Name, Permission, Site, file_lattice, item_body,
};
use sfun_lattice::{Budget, Exhausted, Lattice, Level};

pub use self::overrides::replaced_method;
use crate::analysis::LocalType;
use crate::data::{data_type, item_types};
use crate::inference::{Inference, Outcome, Surroundings, budget_for};
use crate::proofs::Proofs;
use crate::queries::globals_of;
use crate::types::Annotated;
use crate::{Analysis, Export, MethodUse, Origin, Scheme, TypeError, item_analysis, item_exports};

/// What one inference of a method costs beside its constraints, for each of its expressions.
const COST_PER_EXPRESSION: usize = 12;

#[derive(Clone, Copy)]
pub enum Member<'a> {
    /// Its place among those of the class that declares it.
    Field(usize),
    Method(&'a Method),
}

/// With the nearest class that declares it.
pub fn member_of<'a>(
    db: &'a dyn Db,
    mut class: DataId,
    name: &Name,
) -> Option<(DataId, Member<'a>)> {
    loop {
        let data = Some(data_type(db, class)).filter(|it| !it.is_broken)?;
        let own = data.class.as_deref()?;
        if let Some(member) = data
            .field_named(name)
            .map(Member::Field)
            .or_else(|| own.method(name).map(Member::Method))
        {
            return Some((class, member));
        }
        class = own.parent.as_ref()?.class;
    }
}

/// What is known of the methods of a group so far.
#[derive(Default)]
pub(crate) struct Table {
    /// For each binding. `None` if its signature has an error.
    schemes: Vec<Option<Scheme>>,
    /// For each binding, the places that its signature leaves to be inferred.
    left_out: Vec<Vec<bool>>,
    /// For each binding, the methods of the group that replace it, each with its class.
    overrides: Vec<Vec<(DataId, usize)>>,
    /// For each binding that is an override, how many parameters it has.
    arities: Vec<usize>,
    /// For each class, the least and the greatest level that a new object may have for each parameter.
    ranges: Vec<Vec<[Level; 2]>>,
    /// The same without what its overrides need.
    made: Vec<Vec<[Level; 2]>>,
}

/// The method that is being inferred, and for whom.
#[derive(Default)]
pub(crate) struct Caller<'a> {
    pub(crate) class: Option<&'a Class>,
    table: Option<&'a Table>,
    /// `None` for a caller that may have any.
    permissions: Option<&'a [Permission]>,
    /// The permissions that have made a difference, and the bindings of the group that were used.
    asked: Vec<Permission>,
    used: FxHashSet<usize>,
}

impl<'a> Caller<'a> {
    pub(crate) fn has(&self, permission: Permission) -> bool {
        self.permissions.is_none_or(|it| it.contains(&permission))
    }

    /// As [`Self::has`], where the answer matters.
    pub(crate) fn may_have(&mut self, permission: Permission) -> bool {
        self.asked.extend((!self.asked.contains(&permission)).then_some(permission));
        self.has(permission)
    }

    /// The parameters that the overrides of `class` limit, each with its range.
    pub(crate) fn ranges(&self, class: &Class) -> Vec<(usize, [Level; 2])> {
        let [ranges, made] = [self.table.map(|it| &it.ranges), self.table.map(|it| &it.made)]
            .map(|all| all.and_then(|it| it.get(class.id.index())).map_or(&[][..], Vec::as_slice));
        ranges
            .iter()
            .copied()
            .enumerate()
            .filter(|(index, range)| made.get(*index) != Some(range))
            .collect()
    }
}

impl<'a> Inference<'a> {
    fn method_scheme(&mut self, (class, binding): (DataId, usize)) -> Option<&'a Scheme> {
        match (self.caller.table, self.caller.class) {
            (Some(table), Some(own)) if own.id.item(self.db) == class.item(self.db) => {
                self.caller.used.insert(binding);
                table.schemes[binding].as_ref()
            }
            _ => item_exports(self.db, class.item(self.db))[binding].scheme(),
        }
    }

    /// Its type for a caller that may have these `permissions`.
    pub(crate) fn use_of_method(
        &mut self,
        method: (DataId, usize),
        permissions: Vec<Permission>,
        at: Site,
    ) -> Outcome<Annotated> {
        let Some(all) = self.method_scheme(method) else { return Ok(self.recovered()) };
        self.budget.spend((permissions.len() + all.slots.len()) * all.cases.len() / 4)?;
        let scheme = all.for_caller(self.lattice, |it| permissions.contains(&it));
        all.cases
            .iter()
            .flat_map(|it| &it.needs)
            .filter(|it| permissions.contains(it))
            .for_each(|&it| _ = self.caller.may_have(it));
        self.instantiate_with(
            Origin::Method(method.0, method.1),
            Some(MethodUse { permissions, scheme }.into()),
            at,
        )
    }

    /// As an item that is one function with a signature.
    fn method(&mut self, index: usize) -> Outcome<()> {
        let (binding, start) = (&self.body.bindings[index], self.open_region());
        let Some((class, _)) = self.body.owner_of(index).filter(|it| !self.data(it.0.id).is_broken)
        else {
            return Ok(());
        };
        let Some(mut written) = self.signature_of(binding)? else { return Ok(()) };
        (self.caller.class, self.cells) = (Some(class), Vec::new());
        if let Some(value) = binding.value {
            self.budget.spend(COST_PER_EXPRESSION * self.body.within(value).count())?;
            self.give_levels(&mut written, binding);
            let (own, errors_before) =
                (self.type_for_definition(&mut written), self.found.errors.len());
            self.found.locals.insert(binding.name, LocalType::Monomorphic(own));
            self.lambda(value, own, true)?;
            self.found.exprs.insert(value, own);
            self.take_in_overrides(index, own)?;
            if self.found.errors.len() == errors_before {
                let (cells, region) =
                    (self.reached_by_cells(0)?, self.found.graph.region(start, self.depth));
                self.found.bindings[index].own = Some(self.generalise(own, &region, &cells)?);
            }
        }
        self.found.bindings[index].exported = Some(self.apply_signature(index, &written)?);
        Ok(())
    }
}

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
    let around = Surroundings {
        db,
        file: item.file(db),
        body: &item_body(db, item).body,
        globals: &globals,
    };
    let mut group = Group::new(around);
    group.read_signatures()?;
    group.table.schemes = whole.exports.iter().map(|it| it.scheme().cloned()).collect();
    group.table.ranges.clone_from(&whole.ranges_of_classes);
    let mut found =
        group.run(around.body.bindings[binding].value, Some(permissions), |it| it.method(binding));
    found.generalised[found.bindings[binding].exported.ok_or(Exhausted)?].scheme.clone_from(seen);
    Ok(found)
}

pub(crate) struct Group<'a> {
    around: Surroundings<'a>,
    table: Table,
    budget: Budget,
    /// It is away while a method is inferred.
    proofs: Option<Proofs>,
}

impl<'a> Group<'a> {
    pub(crate) fn infer(around: Surroundings<'a>) -> Analysis {
        let mut group = Group::new(around);
        let is_settled = group.settle().is_ok();
        let (errors, overreaches) =
            if is_settled { group.check_overrides() } else { Default::default() };
        let mut found = group.run(None, None, |inference| {
            if !is_settled {
                return Err(Exhausted);
            }
            (0..around.body.bindings.len()).try_for_each(|it| inference.method(it))?;
            if inference.found.errors.is_empty() && !around.body.is_malformed {
                inference.find_gaps()?;
                inference.prove_claims();
            }
            Ok(())
        });
        let types =
            around.body.classes().next().map(|it| item_types(around.db, it.id.item(around.db)));
        found.errors.extend(types.iter().flat_map(|it| it.errors.clone()).chain(errors));
        found.excess_steps += types.map_or(0, |it| it.proof_steps);
        if !found.errors.contains(&TypeError::TooComplex) {
            found.exports = group
                .table
                .schemes
                .into_iter()
                .map(|it| it.map_or(Export::Unknown, Export::Known))
                .collect();
        }
        Analysis { overreaches, ranges_of_classes: group.table.ranges, ..found }
    }

    fn new(around: Surroundings<'a>) -> Group<'a> {
        Group { around, table: Table::default(), budget: budget_for(around.body), proofs: None }
    }

    fn lattice(&self) -> &'a Lattice {
        &file_lattice(self.around.db, self.around.file).order
    }

    fn start<'b>(
        &'b mut self,
        only: Option<ExprId>,
        permissions: Option<&'b [Permission]>,
    ) -> Inference<'b> {
        let proofs = self.proofs.take().unwrap_or_else(|| Proofs::new(self.around.body));
        let mut inference =
            Inference::new(self.around, (only, permissions), self.budget.clone(), proofs);
        inference.caller = Caller { table: Some(&self.table), permissions, ..Caller::default() };
        inference
    }

    fn run(
        &mut self,
        only: Option<ExprId>,
        permissions: Option<&[Permission]>,
        work: impl FnOnce(&mut Inference<'_>) -> Outcome<()>,
    ) -> Analysis {
        let mut inference = self.start(only, permissions);
        let outcome = work(&mut inference);
        inference.finish(outcome)
    }

    /// Its scheme with the table as it is, the permissions that matter to it, and the bindings that it uses.
    fn attempt(
        &mut self,
        binding: usize,
        permissions: Option<&[Permission]>,
    ) -> Outcome<(Option<Scheme>, Vec<Permission>, FxHashSet<usize>)> {
        self.budget.spend(self.around.body.bindings.len() / 4)?;
        let mut inference = self.start(self.around.body.bindings[binding].value, permissions);
        inference.method(binding)?;
        let Inference { found, budget, proofs, caller: Caller { asked, used, .. }, .. } = inference;
        (self.budget, self.proofs) = (budget, Some(proofs));
        Ok((found.exported_scheme(binding).cloned(), asked, used))
    }

    fn read_signatures(&mut self) -> Outcome<()> {
        let (body, mut schemes, mut left_out) = (self.around.body, Vec::new(), Vec::new());
        let mut inference = self.start(None, None);
        for (index, binding) in body.bindings.iter().enumerate() {
            let is_broken = body.owner_of(index).is_none_or(|it| inference.data(it.0.id).is_broken);
            let written = if is_broken { None } else { inference.signature_of(binding)? };
            let scheme =
                written.as_ref().map(|it| inference.found.generalised[it.stated()].scheme.clone());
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
        let Inference { budget, proofs, .. } = inference;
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
        let bindings = &self.around.body.bindings;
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
