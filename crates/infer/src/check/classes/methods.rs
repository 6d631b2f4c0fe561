//! The rules for one method: inferring its body, and using its scheme at a call.

use sfun_hir::{DataId, Permission, Site};

use crate::Outcome;
use crate::check::Checker;
use crate::check::classes::comparison::Ports;
use crate::check::classes::table::Table;
use crate::control::cells::{CellMark, Cells};
use crate::queries::item_exports;
use crate::result::provenance::{MethodUse, Origin};
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::scheme::form::Scheme;
use crate::solver::types::Annotated;

/// What one inference of a method costs beside its constraints, for each of its expressions.
const COST_PER_EXPRESSION: usize = 12;

impl<'a> Checker<'a> {
    fn method_scheme(&mut self, (class, binding): (DataId, usize)) -> Option<&'a Scheme> {
        match (self.caller.table, self.caller.class) {
            (Some(table), Some(own)) if own.id.item(self.env.db) == class.item(self.env.db) => {
                self.caller.used.insert(binding);
                table.schemes[binding].as_ref()
            }
            _ => item_exports(self.env.db, class.item(self.env.db))[binding].scheme(),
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
        self.solver.spend((permissions.len() + all.slots.len()) * all.cases.len() / 4)?;
        let scheme = all.for_caller(self.env.lattice, |it| permissions.contains(&it));
        all.cases
            .iter()
            .flat_map(|it| &it.needs)
            .filter(|it| permissions.contains(it))
            .for_each(|&it| _ = self.caller.may_have(it));
        self.instantiate(
            Origin::Method(method.0, method.1),
            Some(MethodUse { permissions, scheme }.into()),
            at,
        )
    }

    /// [T-Method]: as an item that is one function with a signature.
    pub(super) fn method(&mut self, index: usize) -> Outcome<()> {
        let (binding, start) = (&self.env.body.bindings[index], self.open_region());
        let Some((class, _)) =
            self.env.body.owner_of(index).filter(|it| !self.env.data(it.0.id).is_broken)
        else {
            return Ok(());
        };
        let Some(mut written) = self.signatures().signature_of(binding)? else { return Ok(()) };
        (self.caller.class, self.cells) = (Some(class), Cells::default());
        if let Some(value) = binding.value {
            self.solver.spend(COST_PER_EXPRESSION * self.env.body.within(value).count())?;
            self.signatures().give_levels(&mut written, binding);
            let (own, errors_before) =
                (self.signatures().type_for_definition(&mut written), self.findings.errors.len());
            self.typed.locals.insert(binding.name, LocalType::Monomorphic(own));
            self.definition(value, own, true)?;
            self.take_in_overrides(index, own)?;
            if self.findings.errors.len() == errors_before {
                let (cells, region) = (
                    self.cells.reach_since(&mut self.solver, CellMark::default())?,
                    self.solver.region_since(start),
                );
                self.bindings[index].own = Some(self.generalise(own, &region, &cells)?);
            }
        }
        self.bindings[index].exported = Some(self.signatures().apply(index, &written)?);
        Ok(())
    }

    /// [T-Override]. Makes `own`, the type of the method `binding`, one that its overrides in the group have too.
    pub(super) fn take_in_overrides(&mut self, binding: usize, own: Annotated) -> Outcome<()> {
        let Some((table, stated)) =
            self.caller.table.and_then(|it| Some((it, it.schemes[binding].as_ref()?)))
        else {
            return Ok(());
        };
        let (flat, name) = (self.solver.flatten(own)?, self.env.body.bindings[binding].name);
        for &(class, other) in &table.overrides[binding] {
            let Some((scheme, Ports(ports))) = self
                .method_scheme((class, other))
                .and_then(|it| Some((it, Ports::between(self.env.db, it, stated)?)))
            else {
                continue;
            };
            let needed = scheme.cases.iter().flat_map(|it| &it.needs).copied();
            let permissions = needed.filter(|&it| self.caller.may_have(it)).collect();
            let instance = self.use_of_method((class, other), permissions, name.into())?;
            let copy = self.solver.flatten(instance)?;
            // What is stated stays, and an override that breaks it is reported itself.
            let keeps_to_stated = self.keeps_to(table, binding, other);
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

    /// Whether the override `other` keeps to the levels that `binding` states.
    fn keeps_to(&self, table: &Table, binding: usize, other: usize) -> bool {
        let replaced = table.schemes[binding].as_ref().map(|it| (it, &table.left_out[binding][..]));
        let cases =
            replaced.and_then(|it| table.compare(self.env.db, self.env.lattice, other, it, &[]));
        cases.is_some_and(|all| all.iter().all(|it| it.first_excess(&[]).is_none()))
    }
}
