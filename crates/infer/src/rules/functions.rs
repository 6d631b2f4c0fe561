//! Functions and calls.
//!
//! The effect on an arrow is the context in which the function's body runs. A write bounds the
//! context from above and a call bounds it from below, so it needs no machinery of its own.

use sfun_hir::{BaseType, Builtin, Expr, ExprId, Literal, Pattern, PatternId, SELF};
use sfun_lattice::Exhausted;

use crate::analysis::LocalType;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Arrow, Shape, Ty, Types};
use crate::unify::Clash;
use crate::{Expectation, Rule, TypeError};

impl Inference<'_> {
    /// Infers the definitions of the item, each at the type that is already set aside for it.
    pub(crate) fn definitions(&mut self, types: &mut [Annotated]) -> Outcome<()> {
        let body = self.body;
        let defined =
            || body.bindings.iter().enumerate().filter_map(|(i, b)| Some((i, b, b.value?)));
        // The parameters of all come first, so that a wrong recursive call is blamed on the call.
        for (index, binding, value) in defined() {
            if let Expr::Lambda { parameters, .. } = &body.exprs[value]
                && self.arrows(types[index].ty, parameters).is_none()
            {
                let written = std::mem::replace(&mut types[index], self.unknown());
                self.arrows(types[index].ty, parameters);
                let [declared, found] = self.plain([written.ty, types[index].ty]);
                self.found.errors.push(TypeError::Signature {
                    name: binding.name,
                    declared,
                    found,
                });
            }
        }
        for (index, _, value) in defined() {
            if let Expr::Lambda { .. } = body.exprs[value] {
                // A later function of the group can still settle the unknowns of this one.
                self.lambda(value, types[index], index + 1 == types.len())?;
                self.found.exprs.insert(value, types[index]);
            } else {
                let given = self.expr_expecting(value, types[index].ty)?;
                self.result(value, given, types[index])?;
            }
        }
        Ok(())
    }

    /// One arrow of `function` for each parameter, if it has or can be given that many.
    fn arrows(&mut self, mut function: Ty, parameters: &[PatternId]) -> Option<Vec<Arrow>> {
        let arrow_for = |&parameter: &PatternId| {
            let arrow = self.as_function(function).ok()?;
            function = arrow.result.ty;
            let is_unit = self.body.patterns[parameter] == Pattern::Literal(Literal::Unit);
            match (is_unit, self.found.types.shape(arrow.parameter.ty)) {
                (false, _) | (_, Shape::Base(BaseType::Unit)) => {}
                (_, Shape::Unknown { .. }) => {
                    self.found.types.merge(arrow.parameter.ty, Types::base(BaseType::Unit));
                }
                _ => return None,
            }
            Some(arrow)
        };
        parameters.iter().map(arrow_for).collect()
    }

    /// [t-fn] and [t-fun]. `function` is unknown, or has been given enough arrows. If it
    /// `is_generalised`, that happens next.
    pub(crate) fn lambda(
        &mut self,
        id: ExprId,
        function: Annotated,
        is_generalised: bool,
    ) -> Outcome<()> {
        let Expr::Lambda { own_name, ref parameters, body, .. } = self.body.exprs[id] else {
            return Ok(());
        };
        let arrows = self.arrows(function.ty, parameters).expect("the type has room for them");
        if let Some(name) = own_name {
            self.found.locals.insert(name, LocalType::Monomorphic(function));
        }
        for (&parameter, arrow) in parameters.iter().zip(&arrows) {
            self.sole_pattern(parameter, arrow.parameter)?;
        }
        // A call accounts for the level of its receiver, as for that of a function.
        if let Pattern::Name(name) = self.body.patterns[parameters[0]]
            && self.body.locals[name].name == SELF
        {
            let receiver = self.annotate(arrows[0].parameter.ty);
            self.found.locals.insert(name, LocalType::Monomorphic(receiver));
        }
        let last = arrows[arrows.len() - 1];
        let (outer, allocating_steps) = (self.context, self.allocating_steps);
        let (start, first_cell) = (self.found.graph.mark(), self.cells.len());
        // One deeper, to tell the cells that belong to a call from those that it is given.
        self.depth += 1;
        let context = self.fresh_level();
        self.context = outer.of_body(context);
        let mut value = self.expr_expecting(body, last.result.ty)?;
        let has_cells = self.cells.len() > first_cell;
        if has_cells {
            self.mask(id, last.effect, context, start)?;
            value.ty = self.detached(value.ty)?;
        } else {
            self.flow(last.effect, context, Rule::Alias.at(id));
        }
        self.depth -= 1;
        (self.context, self.allocating_steps) = (outer, allocating_steps);
        self.result(body, value, last.result)?;
        if has_cells {
            let parameters: Vec<Ty> = arrows.iter().map(|arrow| arrow.parameter.ty).collect();
            if !self.lets_cells_out(id, &parameters, value.ty, is_generalised)? {
                self.cells.truncate(first_cell);
            }
        }
        Ok(())
    }

    fn result(&mut self, body: ExprId, value: Annotated, expected: Annotated) -> Outcome<()> {
        if self.expect(body, value.ty, expected.ty, Expectation::Result)? {
            self.flow(value.level, expected.level, Rule::Result.at(body));
        }
        Ok(())
    }

    /// [t-app], once for each argument
    pub(super) fn apply(
        &mut self,
        call: ExprId,
        function: ExprId,
        arguments: &[ExprId],
    ) -> Outcome<Annotated> {
        self.applied = Some((function, arguments.len()));
        let mut callee = self.expr(function)?;
        let only_builds = matches!(
            self.body.exprs[function],
            Expr::Constructor(..) | Expr::Builtin(Builtin::Cons)
        );
        self.allocating_steps += usize::from(!only_builds);
        if only_builds {
            self.expect_classes(call, callee.ty)?;
        }
        self.expect_records_of_call(call, callee, arguments.len())?;
        let early = self.arguments_after_functions(function, callee.ty, arguments)?;
        for (accepted, &argument) in arguments.iter().enumerate() {
            let given = match (early.get(&argument), self.found.types.shape(callee.ty)) {
                (Some(given), _) => given.unwrap_or_else(|| self.recovered()),
                (None, Shape::Function(arrow)) => {
                    self.expr_expecting(argument, arrow.parameter.ty)?
                }
                _ => self.expr(argument)?,
            };
            if let (Expr::Builtin(Builtin::Size), 0, split @ Shape::Split(..)) =
                (&self.body.exprs[function], accepted, self.found.types.shape(given.ty))
            {
                callee = self.size(function, Some(split));
                self.found.exprs.insert(function, callee);
            }
            callee = match self.as_function(callee.ty) {
                Ok(arrow) => self.call(function, callee, arrow, argument, given)?,
                Err(Clash::Exhausted) => return Err(Exhausted),
                Err(Clash::HoldsFunction) => {
                    self.report_at(function, TypeError::HoldsFunction { at: function.into() });
                    self.recovered()
                }
                Err(Clash::Mismatch | Clash::Infinite) => {
                    let [found] = self.plain([callee.ty]);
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
        let value = self.annotate(arrow.result.ty);
        self.flow(given.level, arrow.parameter.level, Rule::Argument.at(argument));
        self.flow(arrow.result.level, value.level, Rule::Return.at(argument));
        self.flow(callee.level, value.level, Rule::FunctionLevel.at(argument));
        self.flow(self.context.level, arrow.effect, Rule::CallContext.at(argument));
        self.flow(callee.level, arrow.effect, Rule::WriterLevel.at(argument));
        Ok(value)
    }
}
