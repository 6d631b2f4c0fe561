//! `let`, and the uses of names. This is where polymorphism comes in.
//!
//! ```text
//! let same = fn x => x in (same pin, same 1)      -- the second part stays Low
//! ```
//!
//! A `let` generalises the type of its value to a scheme, and each use makes a fresh copy of that.
//! A parameter has one type, which all its uses share.

use sfun_hir::{ExprId, LocalId, Pattern, PatternId, Site, TypeId};
use sfun_lattice::Region;
use smallvec::SmallVec;

use crate::Outcome;
use crate::check::Checker;
use crate::control::cells::{Cell, MutableParts};
use crate::result::errors::Expectation;
use crate::result::provenance::{Generalised, GeneralisedId, MethodUse, Origin};
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::scheme::generalise::{Variables, generalise};
use crate::scheme::instantiate::{Template, Use};
use crate::scheme::variables::keep_open_state_monomorphic;
use crate::solver::types::Annotated;

impl Checker<'_> {
    /// [T-Let], for each name of the pattern.
    pub(super) fn bind(
        &mut self,
        pattern: PatternId,
        ty: Option<TypeId>,
        value: ExprId,
    ) -> Outcome<()> {
        let (start, first_cell) = (self.solver.mark(), self.cells.mark());
        let errors_before = self.findings.errors.len();
        self.solver.enter();
        let bound = match (ty, &self.env.body.patterns[pattern]) {
            (Some(ty), &Pattern::Name(name)) => {
                let declared = self.annotation(name, ty, true)?;
                let given = self.expr_expecting(value, declared.ty)?;
                if self.expect(value, given.ty, declared.ty, Expectation::Annotation(ty))? {
                    self.flow(given.level, declared.level, Rule::Initial.at(value));
                }
                declared
            }
            (_, bound) => {
                let is_free = matches!(bound, &Pattern::Name(name) if self.env.body.locals[name].ty.is_none());
                self.hints.generalised_next = is_free.then_some(value);
                self.expr(value)?
            }
        };
        self.sole_pattern(pattern, bound)?;
        let mutable = self.cells.reach_since(&mut self.solver, first_cell)?;
        // `let a = array 1 0` has one set of cells for all uses, but `let make = fn n => array n 0`
        // has none yet.
        if self.cells.has_allocated_since(first_cell) {
            self.solver.keep_monomorphic(&mutable.levels, &mutable.unknowns);
        }
        keep_open_state_monomorphic(&mut self.solver, &mutable)?;
        let region = self.solver.region_since(start);
        let mut names: SmallVec<[LocalId; 2]> = SmallVec::new();
        self.env.body.for_each_binder(pattern, &mut |name| names.push(name));
        for name in names {
            // A name whose definition is ill-typed stays unbound, and so fits every use.
            if let Some(LocalType::Monomorphic(value)) = self.typed.locals.remove(name)
                && self.findings.errors.len() == errors_before
            {
                let scheme = self.generalise(value, &region, &mutable, Variables::Fewest)?;
                self.list_captured_entries(scheme);
                self.typed.locals.insert(name, LocalType::Let { value, scheme });
            }
        }
        self.solver.leave();
        Ok(())
    }

    pub(super) fn generalise(
        &mut self,
        value: Annotated,
        region: &Region,
        mutable: &MutableParts,
        variables: Variables,
    ) -> Outcome<GeneralisedId> {
        let generalised = generalise(&mut self.solver, value, region, mutable, variables)?;
        Ok(self.provenance.generalised.alloc(generalised))
    }

    /// In `fn x => let keep = fn () => array 1 x in …`, the outer function must know that `x` is
    /// stored.
    fn list_captured_entries(&mut self, function: GeneralisedId) {
        let Generalised { scheme, ports, .. } = &self.provenance.generalised[function];
        for port in scheme.mutable_inputs().into_iter().filter(|&port| port >= scheme.slots.len()) {
            self.cells.add(Cell::Entry(ports[port]));
        }
    }

    pub(super) fn local(&mut self, id: ExprId, local: LocalId) -> Outcome<Annotated> {
        if let Some(&binding) = self.recursive.get(&local) {
            return self.instantiate(Origin::Member(binding), None, id.into());
        }
        match self.typed.locals.get(local) {
            // [T-Param]
            Some(&LocalType::Monomorphic(bound)) => {
                let value = self.solver.annotate(bound.ty);
                self.flow(bound.level, value.level, Rule::Parameter.at(id));
                Ok(value)
            }
            Some(&LocalType::Let { scheme, .. }) => {
                self.instantiate(Origin::Local(scheme), None, id.into())
            }
            Some(LocalType::Variable(_)) => Ok(self.read(id, local)),
            None => Ok(self.recovered()),
        }
    }

    /// A fresh copy of the scheme at `origin`. That of a `method` depends on the caller, and so is
    /// given.
    pub(super) fn instantiate(
        &mut self,
        origin: Origin,
        method: Option<Box<MethodUse>>,
        at: Site,
    ) -> Outcome<Annotated> {
        let template = match origin {
            Origin::Local(id) => Some(Template::local(&self.provenance.generalised[id])),
            Origin::Global(index) => self.env.globals[index].scheme().map(Template::closed),
            Origin::Member(index) => {
                self.bindings[index].seen_by_recursive_calls.as_ref().map(Template::closed)
            }
            Origin::Method(..) => method.as_ref().map(|call| Template::closed(&call.scheme)),
        };
        let Some(template) = template else { return Ok(self.recovered()) };
        let instances = &mut self.provenance.instances;
        let used = Use { solver: &mut self.solver, pc: &self.pc, instances, origin, at };
        let (value, instance) = used.instantiate(template, &mut self.cells)?;
        self.provenance.instances[instance].method = method;
        Ok(value)
    }
}
