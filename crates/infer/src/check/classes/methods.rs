//! The rules for one method: inferring its body, and using its scheme at a call.
//!
//! ```text
//! class A { method get () :: Int = 0 }
//! and B extends A { method get () :: Int = pin }
//! ```
//!
//! A call of `get` on an `A` may run the code of `B`. As `and` puts both in one group, `A.get`
//! *takes in* the constraints of its override, and so gives a secret too.
//!
//! **Invariant.** Every scheme of the group is read through `method_scheme`, which notes the use.
//! That is how `group` knows which methods to infer again when a scheme grows.

use sfun_hir::{DataId, Permission, Site};

use crate::Outcome;
use crate::check::Checker;
use crate::check::classes::comparison::Ports;
use crate::check::classes::table::Table;
use crate::control::cells::{CellMark, Cells};
use crate::result::provenance::{MethodUse, Origin};
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::scheme::form::Scheme;
use crate::scheme::generalise::Variables;
use crate::solver::types::Annotated;

/// What one inference of a method costs beside its constraints, for each of its expressions.
const COST_PER_EXPRESSION: usize = 12;

impl<'a> Checker<'a> {
    /// The scheme of a method: from the table if its class is in the current group, and else the
    /// exported one.
    fn method_scheme(&mut self, (class, binding): (DataId, usize)) -> Option<&'a Scheme> {
        match (self.caller.table, self.caller.class) {
            (Some(table), Some(current))
                if current.id.item(self.env.db) == class.item(self.env.db) =>
            {
                self.caller.used.insert(binding);
                table.schemes[binding].as_ref()
            }
            _ => self.env.methods_of(class)[binding].scheme(),
        }
    }

    /// Instantiates the scheme of a method, for a caller that may have these `permissions`.
    pub(crate) fn use_of_method(
        &mut self,
        (class, binding): (DataId, usize),
        permissions: Vec<Permission>,
        at: Site,
    ) -> Outcome<Annotated> {
        let Some(general) = self.method_scheme((class, binding)) else {
            return Ok(self.recovered());
        };
        self.solver.spend((permissions.len() + general.slots.len()) * general.cases.len() / 4)?;
        let scheme =
            general.for_caller(self.env.lattice, |permission| permissions.contains(&permission));
        // A permission that selects a case of the callee makes a difference to the calling method
        // too.
        for &permission in general.cases.iter().flat_map(|case| &case.needs) {
            if permissions.contains(&permission) {
                self.caller.may_have(permission);
            }
        }
        self.instantiate(
            Origin::Method(class, binding),
            Some(MethodUse { permissions, scheme }.into()),
            at,
        )
    }

    /// [T-Method]: infers the binding `index` as if it were an item of one function with a
    /// signature.
    pub(super) fn method(&mut self, index: usize) -> Outcome<()> {
        let binding = &self.env.body.bindings[index];
        let start = self.open_region();
        let Some((class, _)) =
            self.env.body.owner_of(index).filter(|(class, _)| !self.env.data(class.id).is_broken)
        else {
            return Ok(());
        };
        let Some(mut written) = self.signatures().signature_of(binding)? else { return Ok(()) };
        self.caller.class = Some(class);
        self.cells = Cells::default();
        if let Some(value) = binding.value {
            self.solver.spend(COST_PER_EXPRESSION * self.env.body.within(value).count())?;
            self.signatures().give_levels(&mut written, binding);
            let method_type = self.signatures().type_for_definition(&mut written)?;
            let errors_before = self.findings.errors.len();
            self.typed.locals.insert(binding.name, LocalType::Monomorphic(method_type));
            self.definition(value, method_type, true)?;
            self.take_in_overrides(index, method_type)?;
            if self.findings.errors.len() == errors_before {
                let cells = self.cells.reach_since(&mut self.solver, CellMark::default())?;
                let region = self.solver.region_since(start);
                let own = self.generalise(method_type, &region, &cells, Variables::AsWritten)?;
                self.bindings[index].own = Some(own);
            }
        }
        self.bindings[index].exported = Some(self.signatures().apply(index, &written)?);
        Ok(())
    }

    /// [T-Override]: adds the constraints of the group's overrides of `binding` to `method_type`,
    /// so that a call is safe whichever of them runs.
    pub(super) fn take_in_overrides(
        &mut self,
        binding: usize,
        method_type: Annotated,
    ) -> Outcome<()> {
        let Some(table) = self.caller.table else { return Ok(()) };
        let Some(stated) = &table.schemes[binding] else { return Ok(()) };
        let flat = self.solver.flatten(method_type)?;
        let name = self.env.body.bindings[binding].name;
        for &(class, overriding) in &table.overrides[binding] {
            let Some(scheme) = self.method_scheme((class, overriding)) else { continue };
            // An override with another plain type is reported by `check_overrides`.
            let Some(Ports(ports)) = Ports::between(self.env.db, scheme, stated) else { continue };
            let needed = scheme.cases.iter().flat_map(|case| &case.needs).copied();
            let permissions =
                needed.filter(|&permission| self.caller.may_have(permission)).collect();
            let instance = self.use_of_method((class, overriding), permissions, name.into())?;
            let copy = self.solver.flatten(instance)?;
            // An override that breaks a stated level is reported itself. Only the levels left out
            // take it in then, so that the replaced method is not blamed as well.
            let keeps_to_stated = self.keeps_to(table, binding, overriding);
            let places = copy.levels.iter().zip(self.solver.variances(&copy.slots)).zip(ports);
            for ((&level, variance), slot) in
                places.filter_map(|(place, slot)| Some((place, slot?)))
            {
                if keeps_to_stated || table.left_out[binding][slot] {
                    self.connect(
                        level.into(),
                        flat.levels[slot],
                        variance,
                        Rule::Overridden.at(name),
                    );
                }
            }
        }
        Ok(())
    }

    /// Whether the method `overriding` keeps to the levels that `binding` states.
    fn keeps_to(&self, table: &Table, binding: usize, overriding: usize) -> bool {
        let Some(scheme) = &table.schemes[binding] else { return false };
        let replaced = (scheme, &table.left_out[binding][..]);
        let cases = table.compare(self.env.db, self.env.lattice, overriding, replaced, &[]);
        cases.is_some_and(|cases| cases.iter().all(|case| case.first_excess(&[]).is_none()))
    }
}
