//! Functions, calls, and the conditions in force. The certificate states the types of a function's
//! parameters and its effect, and the verifier computes the type of its result.
//!
//! ```text
//! twice n = var sum = n in (fn _ => sum := sum + n) (); sum
//! ```
//!
//! Each function has a [`Frame`], with a variable for the context of its call. A write must be to a
//! place that is at least that context and each condition in force. Here the certificate joins the
//! context of `twice` into the level of `sum`, so the inner function may write `sum` wherever
//! `twice` is called. The context is removed from the result, as no value depends on it.

use sfun_dataflow::State;
use sfun_hir::{Builtin, Expr, ExprId, LocalId, PatternId};
use sfun_levels::Variance;

use super::Local;
use crate::checker::{Checker, Outcome, number};
use crate::notation::LEFT_OUT;
use crate::schemes::Substitution;
use crate::terms::{Role, Sort, Term};
use crate::types::{Annotated, Head, Ty};

/// A function whose body is being checked.
pub(crate) struct Frame {
    /// The program-counter level of the function's call.
    context: Term,
    /// The conditions in force, outermost first.
    pub(super) guards: Vec<Guard>,
    /// How many of the steps checked so far can make a cell when the body runs.
    pub(crate) allocating_steps: usize,
    /// The outermost frame with a name through which this one can hand out a cell.
    leaks_to: usize,
}

pub(super) struct Guard {
    /// The level of the condition.
    pub(super) tested: Term,
    /// The join of `tested` and the levels of all the conditions around this one.
    joined: Term,
}

impl Frame {
    pub(crate) fn new(context: Term) -> Frame {
        Frame { context, guards: Vec::new(), allocating_steps: 0, leaks_to: usize::MAX }
    }
}

impl Checker<'_, '_> {
    pub(crate) fn frame(&mut self) -> &mut Frame {
        self.env.frames.last_mut().expect("the item's frame is never popped")
    }

    /// Puts a condition of the level `tested` in force, until the result is passed to
    /// [`Self::leave_guarded`].
    pub(super) fn enter_guarded(&mut self, tested: Term) -> Outcome<usize> {
        let outer = self.frame().guards.last().map(|guard| guard.joined);
        let joined = self.world.join(outer.into_iter().chain([tested]))?;
        self.frame().guards.push(Guard { tested, joined });
        Ok(self.frame().guards.len() - 1)
    }

    pub(super) fn leave_guarded(&mut self, outer: usize) {
        self.frame().guards.truncate(outer);
    }

    /// Checks the implicit flows of a write to a place of this `level`: from the call, from the
    /// conditions in force, and from the levels in `way`, which choose the place.
    pub(super) fn write(&mut self, level: Term, way: &[Term]) -> Outcome {
        let (context, conditions) =
            (self.frame().context, self.frame().guards.last().map(|guard| guard.joined));
        self.world.require(context, level, Role::Place)?;
        way.iter()
            .chain(&conditions)
            .try_for_each(|&source| self.world.require(source, level, Role::Value))
    }

    /// Notes that a name which the frame `home` binds is used at `ty`, as a cell may escape by it.
    pub(super) fn note_use(&mut self, home: usize, ty: Ty, variance: Variance) -> Outcome {
        if home + 1 < self.env.frames.len() && self.world.carries_cells(ty, variance)? {
            self.frame().leaks_to = self.frame().leaks_to.min(home);
        }
        Ok(())
    }

    /// [t-fn] and [t-fun]
    pub(super) fn lambda(
        &mut self,
        id: ExprId,
        own_name: Option<LocalId>,
        patterns: &[PatternId],
        body: ExprId,
    ) -> Outcome<Annotated> {
        let claims = self
            .claims
            .functions
            .get(&number(id))
            .filter(|function| function.parameters.len() == patterns.len())
            .ok_or(LEFT_OUT)?;
        let parameters: Vec<_> = claims
            .parameters
            .iter()
            .map(|text| self.read_annotated(text))
            .collect::<Outcome<_>>()?;
        let own = own_name
            .map(|_| self.read_annotated(claims.own.as_ref().ok_or(LEFT_OUT)?))
            .transpose()?;
        let effect = self.read_level(&claims.effect)?;
        let context = self.world.declare(Sort::Context, vec![effect], false);
        let just_context = context..self.world.next_atom();
        claims.context.iter().try_for_each(|name| self.name(name, context))?;

        self.env.frames.push(Frame::new(self.world.variable(context)));
        let (outer_state, first_cell) =
            (std::mem::replace(&mut self.env.state, State::empty()), self.cells.len());
        own_name.zip(own).into_iter().for_each(|(name, own)| self.bind(name, Local::Plain(own)));
        for (index, (&pattern, &given)) in patterns.iter().zip(&parameters).enumerate() {
            // A call accounts for the level of its receiver.
            let is_receiver =
                index == 0 && self.caller.as_ref().is_some_and(|caller| caller.function == id);
            self.sole_pattern(
                pattern,
                if is_receiver { given.ty.at(Term::BOTTOM) } else { given },
            )?;
        }
        let mut value = self.expr(body)?;
        if claims.context.is_some() {
            value = self.world.substitute(value, &mut Substitution::of(just_context))?;
        }
        self.env.state = outer_state;
        self.leave_function(first_cell, &parameters, value)?;

        for (index, &parameter) in parameters.iter().rev().enumerate() {
            value = if index == 0 {
                self.world.function(parameter, effect, value)
            } else {
                self.world.pure(parameter, value)
            };
        }
        own.into_iter().try_for_each(|own| self.world.subtype(value, own))?;
        Ok(value)
    }

    /// Cells that nothing can use after a call restrict no variable outside the function.
    fn leave_function(
        &mut self,
        first_cell: usize,
        parameters: &[Annotated],
        result: Annotated,
    ) -> Outcome {
        let leaks_to = self.env.frames.pop().map_or(0, |frame| frame.leaks_to);
        self.frame().leaks_to = self.frame().leaks_to.min(leaks_to);
        let mut lets_cells_out = leaks_to < self.env.frames.len();
        let ways = parameters
            .iter()
            .map(|parameter| (parameter.ty, Variance::TAKES))
            .chain([(result.ty, Variance::GIVES)]);
        for (ty, variance) in ways.filter(|_| self.cells.len() > first_cell) {
            lets_cells_out = lets_cells_out || self.world.carries_cells(ty, variance)?;
        }
        if !lets_cells_out {
            self.cells.truncate(first_cell);
        }
        Ok(())
    }

    /// [t-app], once for each argument
    pub(super) fn apply(&mut self, function: ExprId, arguments: &[ExprId]) -> Outcome<Annotated> {
        if let (Expr::Builtin(Builtin::Array), &[length, start]) =
            (&self.body.exprs[function], arguments)
            && let array = self.claimed(&self.claims.expressions, function)?
            && let Head::Split(_) = self.world.shape(array.ty).head
        {
            return self.new_split_array(array, length, start);
        }
        let mut given = None;
        let mut callee = match self.body.exprs[function] {
            Expr::Builtin(builtin) if super::builtins::follows_from_argument(builtin) => {
                let argument = *given.insert(self.expr(arguments[0])?);
                self.builtin(builtin, argument)?
            }
            _ => self.expr(function)?,
        };
        let only_builds = matches!(
            self.body.exprs[function],
            Expr::Constructor(..) | Expr::Builtin(Builtin::Cons)
        );
        self.frame().allocating_steps += usize::from(!only_builds);
        if let Some(scheme) = self.scheme(function).filter(|_| self.typing.is_some()) {
            self.record_arrows(&scheme, arguments)?;
        }
        for &argument in arguments {
            let arrow = self.world.expect(callee.ty, Head::Function)?;
            match given.take() {
                Some(given) => self.world.subtype(given, arrow[0])?,
                None => self.check(argument, arrow[0])?,
            }
            self.write(arrow[1].level, &[callee.level])?;
            self.record(|typing| &mut typing.contexts, argument, arrow[1].level);
            callee = self.world.raised(arrow[2], &[callee.level])?;
        }
        Ok(callee)
    }
}
