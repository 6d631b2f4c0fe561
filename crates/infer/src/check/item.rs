//! Infers one item: a definition, or a group of functions that call each other.
//!
//! ```text
//! even :: Int -> Bool
//! fun even n = n == 0 || odd (n - 1)
//! and odd n = n != 0 && even (n - 1)
//! ```
//!
//! Each binding first gets a type, from its signature or else unknown. Then all definitions are
//! inferred at those types, and the group is generalised as one. Last, each scheme is held against
//! its signature.
//!
//! A recursive call of a function with a signature sees a scheme: first the stated one, then the
//! one last found. `analyse.rs` repeats the item in *rounds* until that scheme stops changing.
//!
//! **Invariant.** After a type error, no definition of the item gets a scheme of its own, so that
//! no further error follows. Users see the signatures, where there are any.

use rustc_hash::FxHashSet;
use sfun_hir::{Expr, ExprId, LocalId};
use sfun_lattice::Mark;

use crate::Outcome;
use crate::check::Checker;
use crate::check::coverage::Coverage;
use crate::check::functions::Function;
use crate::control::cells::{CellMark, MutableParts};
use crate::control::escape::Exits;
use crate::control::program_counter::ProgramCounter;
use crate::declared::signature::ResolvedSignature;
use crate::result::errors::TypeError;
use crate::result::typed::LocalType;
use crate::scheme::display::plain_types;
use crate::scheme::form::Scheme;
use crate::scheme::generalise::Variables;
use crate::solver::types::{Annotated, Ty};

/// Charged for each round, so that their number is bounded too.
const ROUND_COST_PER_EXPRESSION: usize = 4;

impl Checker<'_> {
    /// Starts the region of a top-level definition. The program counter is made inside it, or the
    /// scheme would capture that.
    pub(super) fn open_region(&mut self) -> Mark {
        let start = self.solver.mark();
        self.pc = ProgramCounter::at(self.solver.fresh_level());
        start
    }

    /// [T-Definition]. `last_round` has the schemes that the previous attempt found, if there was
    /// one.
    pub(super) fn item(&mut self, last_round: &[Option<Scheme>]) -> Outcome<()> {
        let (bindings, start) = (&self.env.body.bindings, self.open_region());
        self.solver.spend(ROUND_COST_PER_EXPRESSION * self.env.body.exprs.len())?;
        let mut signatures = self.signatures().read_all()?;
        let mut types = Vec::new();
        for (binding, written) in bindings.iter().zip(&mut signatures) {
            let value = match written {
                Some(written) => self.signatures().type_for_definition(written)?,
                None => {
                    let value = self.solver.unknown();
                    self.solver.expect_sole_source(value.ty);
                    value
                }
            };
            self.typed.locals.insert(binding.name, LocalType::Monomorphic(value));
            types.push(value);
        }
        self.show_signatures_to_recursive_calls(&signatures, last_round);

        let errors_before = self.findings.errors.len();
        let has_no_new_error = |checker: &Self| checker.findings.errors.len() == errors_before;
        self.definitions(&mut types)?;
        for (index, written) in signatures.iter().enumerate() {
            if let Some(written) = written.as_ref().filter(|_| has_no_new_error(self)) {
                self.signatures().check_generality(
                    written,
                    bindings[index].name,
                    types[index].ty,
                )?;
            }
        }
        let is_typed = |checker: &Self| has_no_new_error(checker) && !checker.env.body.is_malformed;
        let mut mutable = self.cells.reach_since(&mut self.solver, CellMark::default())?;
        // Only a definition that is no function can make state when it is evaluated, and such a
        // definition is the only binding of its item.
        if let Some(value) = bindings[0].value.filter(|_| is_typed(self)) {
            let keeps_cells = self.keeps_cells(value, types[0].ty, &mut mutable)?;

            self.signatures().fix_state(
                types[0],
                signatures[0].as_ref(),
                &mutable,
                keeps_cells,
                start,
            )?;
        }

        if is_typed(self) {
            self.check_coverage_and_claims()?;
            let region = self.solver.region_since(start);
            for (index, &value) in types.iter().enumerate() {
                if bindings[index].value.is_some() {
                    let variables = match signatures[index] {
                        Some(_) => Variables::AsWritten,
                        None => Variables::Fewest,
                    };
                    let own = self.generalise(value, &region, &mutable, variables)?;
                    self.bindings[index].own = Some(own);
                }
            }
        }
        for (index, written) in signatures.iter().enumerate() {
            self.bindings[index].exported = match written {
                Some(written) => Some(self.signatures().apply(index, written)?),
                None => self.bindings[index].own,
            };
            if let Some(exported) = self.bindings[index].exported {
                self.provenance.generalised[exported].scheme.is_location =
                    bindings[index].is_location;
            }
        }
        Ok(())
    }

    /// Infers the definitions of the item, each at the type that is already set aside for it.
    fn definitions(&mut self, types: &mut [Annotated]) -> Outcome<()> {
        let body = self.env.body;
        let defined = || {
            body.bindings
                .iter()
                .enumerate()
                .filter_map(|(index, binding)| Some((index, binding.value?)))
        };
        // The parameters of all come first, so that a wrong recursive call is blamed on the call.
        for (index, value) in defined() {
            if let Some(function) = Function::at(body, value)
                && self.arrows(types[index].ty, function.parameters).is_none()
            {
                // The signature has fewer arrows than the definition has parameters.
                let written = std::mem::replace(&mut types[index], self.solver.unknown());
                self.arrows(types[index].ty, function.parameters);
                let [declared, found] =
                    plain_types(&mut self.solver, self.env.db, [written.ty, types[index].ty]);
                let name = body.bindings[index].name;
                self.findings.errors.push(TypeError::Signature { name, declared, found });
            }
        }
        for (index, value) in defined() {
            // A later function of the group can still settle the unknowns of this one.
            self.definition(value, types[index], index + 1 == types.len())?;
        }
        Ok(())
    }

    /// Infers a top-level `value` at the type `expected`. If it `is_generalised`, that happens
    /// next.
    pub(super) fn definition(
        &mut self,
        value: ExprId,
        expected: Annotated,
        is_generalised: bool,
    ) -> Outcome<()> {
        match Function::at(self.env.body, value) {
            Some(function) => {
                self.lambda(function, expected, is_generalised)?;
                self.typed.exprs.insert(value, expected);
                Ok(())
            }
            None => {
                let given = self.expr_expecting(value, expected.ty)?;
                self.result(value, given, expected)
            }
        }
    }

    /// Whether evaluating `value` makes cells that outlive the evaluation. If it makes only ones
    /// that do not, as `total = (let a = array 3 1 in a.[0])` does, nothing is left that is
    /// `mutable`.
    fn keeps_cells(
        &mut self,
        value: ExprId,
        result: Ty,
        mutable: &mut MutableParts,
    ) -> Outcome<bool> {
        let start = CellMark::default();
        if !self.cells.has_allocated_since(start) || !self.cells.has_any_since(start) {
            return Ok(false);
        }
        let exits = Exits { expr: value, parameters: &[], result, is_generalised: true };
        let keeps_cells = exits.can_cells_escape(&mut self.solver, self.env.body, &self.typed)?;
        if !keeps_cells {
            *mutable = MutableParts::default();
        }
        Ok(keeps_cells)
    }

    /// Both need a body whose plain types fit.
    pub(super) fn check_coverage_and_claims(&mut self) -> Outcome<()> {
        let (budget, problems) = (self.solver.budget(), &mut self.findings.coverage);
        Coverage { env: self.env, typed: &self.typed, budget, problems }.check_body()?;
        self.findings.unproved = self.proofs.unproved_claims(self.env);
        Ok(())
    }

    fn show_signatures_to_recursive_calls(
        &mut self,
        signatures: &[Option<ResolvedSignature>],
        last_round: &[Option<Scheme>],
    ) {
        if signatures.iter().all(Option::is_none) {
            return;
        }
        let used = self.env.body.exprs.values().filter_map(|expr| match expr {
            Expr::Local(local) => Some(*local),
            _ => None,
        });
        let used: FxHashSet<LocalId> = used.collect();
        for (index, (binding, written)) in self.env.body.bindings.iter().zip(signatures).enumerate()
        {
            if let Some(written) = written.as_ref().filter(|_| used.contains(&binding.name)) {
                let stated = || self.provenance.generalised[written.stated()].scheme.clone();
                let seen = last_round.get(index).cloned().flatten().unwrap_or_else(stated);
                self.bindings[index].seen_by_recursive_calls = Some(seen);
                self.recursive.insert(binding.name, index);
            }
        }
    }

    /// Whether each recursive call has seen the very scheme that this round has found.
    pub(super) fn has_settled(&self) -> bool {
        let is_as_seen = |&index: &usize| {
            self.bindings[index].seen_by_recursive_calls.as_ref() == self.exported_scheme(index)
        };
        self.recursive.values().all(is_as_seen)
    }
}
