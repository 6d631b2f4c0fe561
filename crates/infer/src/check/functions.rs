//! Functions and calls.
//!
//! The *effect* on an arrow is the program-counter level at which the function's body runs. A write
//! in the body bounds it from above, and each call bounds it from below:
//!
//! ```text
//! log x = print x                 -- a -[Low]-> a, because `print` writes at Low
//! main = if pin > 0 then log 1    -- High ⊑ effect ⊑ Low: an implicit flow through a call
//! ```
//!
//! So effects are level variables like any other, and need no machinery of their own.

use sfun_hir::{BaseType, Body, Builtin, Expr, ExprId, Literal, LocalId, Pattern, PatternId, SELF};
use sfun_lattice::{Exhausted, Mark, Var};

use crate::Outcome;
use crate::check::Checker;
use crate::control::escape::Exits;
use crate::control::masking::{Reads, mask};
use crate::head::Slot;
use crate::result::errors::{Expectation, TypeError};
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::scheme::display::plain_types;
use crate::solver::subtyping::Clash;
use crate::solver::types::{Annotated, Arrow, Ty};

/// The parts of a `fn`, a `fun` or a definition with parameters.
#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub(super) id: ExprId,
    pub(super) own_name: Option<LocalId>,
    pub(super) parameters: &'a [PatternId],
    pub(super) body: ExprId,
}

impl Function<'_> {
    pub(super) fn at(item: &Body, id: ExprId) -> Option<Function<'_>> {
        if let Expr::Lambda { own_name, ref parameters, body, first_local: _ } = item.exprs[id] {
            Some(Function { id, own_name, parameters, body })
        } else {
            None
        }
    }
}

impl Checker<'_> {
    /// One arrow of `function` for each parameter, if it has or can be given that many.
    pub(super) fn arrows(
        &mut self,
        mut function: Ty,
        parameters: &[PatternId],
    ) -> Option<Vec<Arrow>> {
        let arrow_for = |&parameter: &PatternId| {
            let is_new = self.solver.head(function).is_none();
            let arrow = self.solver.as_function(function).ok()?;
            // Only the body gives the result, unless a signature has named its type.
            if is_new {
                self.solver.expect_sole_source(arrow.result.ty);
            }
            function = arrow.result.ty;
            let is_unit = self.env.body.patterns[parameter] == Pattern::Literal(Literal::Unit);
            (!is_unit || self.solver.as_base(arrow.parameter.ty, BaseType::Unit)).then_some(arrow)
        };
        parameters.iter().map(arrow_for).collect()
    }

    /// [T-Fn] and [T-Fun]. `function` is unknown, or has been given enough arrows. If it
    /// `is_generalised`, that happens next.
    pub(super) fn lambda(
        &mut self,
        Function { id, own_name, parameters, body }: Function<'_>,
        function: Annotated,
        is_generalised: bool,
    ) -> Outcome<()> {
        let arrows = self.arrows(function.ty, parameters).expect("the type has room for them");
        if let Some(name) = own_name {
            self.typed.locals.insert(name, LocalType::Monomorphic(function));
        }
        for (&parameter, arrow) in parameters.iter().zip(&arrows) {
            self.sole_pattern(parameter, arrow.parameter)?;
        }
        // A call accounts for the level of its receiver, as for that of a function.
        if let Pattern::Name(name) = self.env.body.patterns[parameters[0]]
            && self.env.body.locals[name].name == SELF
        {
            let receiver = self.solver.annotate(arrows[0].parameter.ty);
            self.typed.locals.insert(name, LocalType::Monomorphic(receiver));
        }
        let last = arrows[arrows.len() - 1];
        let (outer, start, first_cell) = (self.pc.save(), self.solver.mark(), self.cells.mark());
        // One deeper, to tell the cells that belong to a call from those that it is given.
        self.solver.enter();
        let pc = self.solver.fresh_level();
        self.pc.enter_function(pc);
        let mut value = self.expr_expecting(body, last.result.ty)?;
        let has_cells = self.cells.has_any_since(first_cell);
        if has_cells {
            self.mask_effect(id, last.effect, pc, start)?;
            // Handing on a copy leaves the types inside the function with the variables that were
            // masked.
            value.ty = self.solver.detached(value.ty)?;
        } else {
            self.flow(last.effect, pc, Rule::Alias.at(id));
        }
        self.solver.leave();
        self.pc.restore(outer);
        self.cells.defer_steps_since(first_cell);
        self.result(body, value, last.result)?;
        if has_cells {
            let parameters: Vec<Ty> = arrows.iter().map(|arrow| arrow.parameter.ty).collect();
            let exits =
                Exits { expr: id, parameters: &parameters, result: value.ty, is_generalised };
            if !exits.can_cells_escape(&mut self.solver, self.env.body, &self.typed)? {
                self.cells.forget_since(first_cell);
            }
        }
        Ok(())
    }

    /// Puts `effect` below all that the `pc` of the body must be below, but for the call's own
    /// cells.
    fn mask_effect(&mut self, function: ExprId, effect: Var, pc: Var, start: Mark) -> Outcome<()> {
        let reads = Reads {
            provenance: &self.provenance,
            bindings: &self.bindings,
            globals: self.env.globals,
        };
        let (masking, limits) = mask(&mut self.solver, &reads, function, pc, start)?;
        let reason = Rule::Masked(self.provenance.maskings.alloc(masking)).at(function);
        limits.into_iter().for_each(|limit| self.flow(effect, limit, reason));
        Ok(())
    }

    pub(super) fn result(
        &mut self,
        body: ExprId,
        value: Annotated,
        expected: Annotated,
    ) -> Outcome<()> {
        if self.expect(body, value.ty, expected.ty, Expectation::Result)? {
            self.flow(value.level, expected.level, Rule::Result.at(body));
        }
        Ok(())
    }

    /// [T-App], once for each argument
    pub(super) fn apply(
        &mut self,
        call: ExprId,
        function: ExprId,
        arguments: &[ExprId],
    ) -> Outcome<Annotated> {
        self.hints.applied = Some((function, arguments.len()));
        let start = self.solver.type_mark();
        let mut callee = self.expr(function)?;
        // The type of a name is made anew for each use, or else is older than `start`. So nothing
        // but this call can pass values to its new parts.
        if self.env.body.name_of(function).is_some() {
            self.solver.find_sole_sources(callee.ty, arguments.len(), start)?;
        }
        let only_builds = matches!(
            self.env.body.exprs[function],
            Expr::Constructor(..) | Expr::Builtin(Builtin::Cons)
        );

        if only_builds {
            self.expect_classes(call, callee.ty)?;
        } else {
            self.cells.note_allocating_step();
        }
        self.expect_records_of_call(call, callee, arguments.len())?;
        let early = self.arguments_after_functions(function, callee.ty, arguments)?;
        for (accepted, &argument) in arguments.iter().enumerate() {
            let given = match (early.get(&argument), self.solver.arrow(callee.ty)) {
                (Some(given), _) => given.unwrap_or_else(|| self.recovered()),
                (None, Some(arrow)) => self.expr_expecting(argument, arrow.parameter.ty)?,
                (None, None) => self.expr(argument)?,
            };
            // No type says "an array with any split", so `size` takes the split of its argument.
            if matches!(self.env.body.exprs[function], Expr::Builtin(Builtin::Size))
                && accepted == 0
                && let split @ Some(Slot::Split(..)) = self.solver.head(given.ty)
            {
                callee = self.size(function, split);
                self.typed.exprs.insert(function, callee);
            }
            callee = match self.solver.as_function(callee.ty) {
                Ok(arrow) => self.call(function, callee, arrow, argument, given)?,
                Err(Clash::Exhausted) => return Err(Exhausted),
                Err(Clash::HoldsFunction) => {
                    self.report_at(function, TypeError::HoldsFunction { at: function.into() });
                    self.recovered()
                }
                Err(Clash::Mismatch | Clash::Infinite) => {
                    let [found] = plain_types(&mut self.solver, self.env.db, [callee.ty]);
                    self.report_at(function, TypeError::NotAFunction { call, accepted, found });
                    self.recovered()
                }
            };
        }
        Ok(callee)
    }

    fn call(
        &mut self,
        function: ExprId,
        callee: Annotated,
        arrow: Arrow,
        argument: ExprId,
        given: Annotated,
    ) -> Outcome<Annotated> {
        let why = Expectation::Argument { function };
        if !self.expect(argument, given.ty, arrow.parameter.ty, why)? {
            return Ok(self.recovered());
        }
        let value = self.solver.annotate(arrow.result.ty);
        self.flow(given.level, arrow.parameter.level, Rule::Argument.at(argument));
        self.flow(arrow.result.level, value.level, Rule::Return.at(argument));
        // In `(if pin > 0 then f else g) 1`, both the result and the writes tell which function
        // ran.
        self.flow(callee.level, value.level, Rule::FunctionLevel.at(argument));
        self.flow(self.pc.level(), arrow.effect, Rule::CallContext.at(argument));
        self.flow(callee.level, arrow.effect, Rule::WriterLevel.at(argument));
        Ok(value)
    }
}
