//! The typing rules, as a function from the types of an expression's parts to its own. The tags
//! name those of Weijers et al. and of Hristova et al.
//!
//! `Checker::expr` names every variant and every field of [`Expr`], so a new construct does not
//! compile until the verifier has a rule for it.

mod annotations;
mod builtins;
mod data;
mod functions;
mod objects;
mod patterns;
mod state;

use sfun_hir::{
    BaseType, BinaryOp, Expr, ExprId, LocalId, Pattern, PatternId, Relabel, Statement, TypeId,
    UnaryOp, item_body,
};
use sfun_levels::Variance;

pub use self::builtins::follows_from_argument;
pub(crate) use self::functions::Frame;
use self::state::Variable;
use crate::checker::{BROKEN, Checker, Outcome, number};
use crate::format::Quantified;
use crate::schemes::Scheme;
use crate::terms::Role;
use crate::types::{Annotated, Head};

#[derive(Clone)]
pub(crate) enum Local {
    Plain(Annotated),
    Let(Scheme),
    Variable(Variable),
}

impl Checker<'_, '_> {
    pub(crate) fn bind(&mut self, name: LocalId, local: Local) {
        if let Local::Plain(value) = local {
            self.record(|typing| &mut typing.locals, name, value.level);
        }
        self.env.locals.insert(name, (local, self.env.frames.len() - 1));
    }

    pub(crate) fn check(&mut self, id: ExprId, expected: Annotated) -> Outcome {
        let found = self.expr(id)?;
        let outer = std::mem::replace(&mut self.at, id.into());
        self.world.subtype(found, expected)?;
        self.at = outer;
        Ok(())
    }

    /// After a failure, `at` stays the innermost expression.
    pub(crate) fn expr(&mut self, id: ExprId) -> Outcome<Annotated> {
        let outer = std::mem::replace(&mut self.at, id.into());
        let value = match self.body.exprs[id] {
            Expr::Missing => return Err(BROKEN),
            Expr::Literal(ref literal) => self.world.base(literal.ty()),
            Expr::Local(name) => self.use_of_local(id, name)?,
            Expr::Global(_) => self.use_of_global(id)?,
            Expr::Builtin(builtin) => {
                let claimed = self.claimed(&self.claims.expressions, id)?;
                self.builtin(builtin, claimed)?
            }
            Expr::Constructor(constructor, _) => self.constructor(id, constructor)?,
            Expr::Pair(first, second) => {
                let parts = [self.expr(first)?, self.expr(second)?];
                self.world.make(Head::Pair, &parts)
            }
            Expr::List(ref items) => {
                let items = items.iter().map(|&item| self.expr(item)).collect::<Outcome<_>>()?;
                let item = self.one_of(id, items)?;
                self.world.make(Head::List, &[item])
            }
            Expr::Lambda { own_name, ref parameters, body, first_local: _ } => {
                self.lambda(id, own_name, parameters, body)?
            }
            Expr::Apply { function, ref arguments } => self.apply(function, arguments)?,
            Expr::If { condition, then, otherwise } => {
                self.conditional(id, condition, then, otherwise)?
            }
            Expr::Block { ref statements, result } => self.block(statements, result)?,
            Expr::Chain { first, ref rest } => self.chain(first, rest)?,
            Expr::Unary { op: UnaryOp::Not, operand } => self.of_base(operand, BaseType::Bool)?,
            Expr::Unary { op: UnaryOp::Negate, operand } => self.of_base(operand, BaseType::Int)?,
            Expr::Relabel { kind, operand, level } => {
                let (inner, level) =
                    (self.expr(operand)?, self.world.constant(self.named_level(level)?));
                match kind {
                    Relabel::Protect => self.world.require(inner.level, level, Role::Value)?,
                    Relabel::Declassify => self.declassifications.push(id),
                }
                inner.ty.at(level)
            }
            Expr::Match { subject, ref arms } => self.match_with(id, subject, arms)?,
            Expr::Record { record: _, original, ref fields }
                if let Some(class) = self.body.class_made_by(id) =>
            {
                self.object(id, class, original, fields)?
            }
            Expr::Record { record: _, original, ref fields } => {
                self.record_of(id, original, fields)?
            }
            Expr::Field { record: _, subject, field } => {
                let holder = self.expr(subject)?;
                match self.world.class_of(holder.ty) {
                    Ok(_) => self.member(id, holder, field)?,
                    Err(_) => self.field(holder, field)?,
                }
            }
            Expr::New(class) => self.create(id, class)?,
            Expr::Cast { operand, class, is_test } => self.cast(id, operand, class, is_test)?,
            Expr::Enabled { permission: _, answer: _ } => self.world.base(BaseType::Bool),
            Expr::Index { array, index } => {
                let (ty, cells, way) = self.cell(id, array, index)?;
                ty.at(self.world.join(cells.into_iter().chain(way))?)
            }
            Expr::Assign { target, value } => self.assign(id, target, value)?,
            Expr::While { condition, ref invariants, body } => {
                self.repeat(id, condition, invariants, body)?
            }
            Expr::Assert(claim) => {
                self.of_base(claim, BaseType::Bool).map(|_| self.world.base(BaseType::Unit))?
            }
            Expr::ForAll { ref names, claim } => {
                let int = self.world.base(BaseType::Int);
                names.iter().for_each(|&name| self.bind(name, Local::Plain(int)));
                self.of_base(claim, BaseType::Bool)?
            }
        };
        self.record(|typing| &mut typing.exprs, id, value.level);
        self.at = outer;
        Ok(value)
    }

    fn of_base(&mut self, id: ExprId, base: BaseType) -> Outcome<Annotated> {
        let value = self.expr(id)?;
        self.world.expect(value.ty, Head::Base(base)).map(|_| value)
    }

    /// The scheme of `name`, if that expression is a global or a local that `let` binds.
    fn scheme(&self, name: ExprId) -> Option<Scheme> {
        if let Expr::Global(index) = self.body.exprs[name] {
            let used = item_body(self.world.db, self.item).uses.get(index)?;
            self.world.definitions.globals.get(used).cloned()
        } else if let Expr::Local(local) = self.body.exprs[name]
            && let Some((Local::Let(scheme), _)) = self.env.locals.get(local)
        {
            Some(scheme.clone())
        } else {
            None
        }
    }

    /// [t-var]
    fn use_of_global(&mut self, id: ExprId) -> Outcome<Annotated> {
        let instance = self.claims.instances.get(&number(id));
        let value = self.instantiate(&self.scheme(id).ok_or(BROKEN)?, instance)?;
        self.widened_as_claimed(id, value)
    }

    /// [t-sub], if the certificate states a type for the use `id`. That is how a union gets parts
    /// again.
    fn widened_as_claimed(&mut self, id: ExprId, value: Annotated) -> Outcome<Annotated> {
        self.one_of(id, vec![value])
    }

    /// [t-var]
    fn use_of_local(&mut self, id: ExprId, name: LocalId) -> Outcome<Annotated> {
        let instance = self.claims.instances.get(&number(id));
        let (local, frame) = self.env.locals.get(name).ok_or(BROKEN)?.clone();
        let (value, variance) = match local {
            Local::Plain(value) => (value, Variance::TAKES),
            Local::Let(scheme) => {
                let value = self.instantiate(&scheme, instance)?;
                self.note_use(frame, value.ty, Variance::TAKES)?;
                (self.widened_as_claimed(id, value)?, Variance::TAKES)
            }
            Local::Variable(variable) => (self.read(id, name, variable)?, Variance::BOTH),
        };
        self.note_use(frame, value.ty, variance)?;
        Ok(value)
    }

    /// A type for all the `values`, of which `at` gives one. The certificate may state it.
    fn one_of(&mut self, at: ExprId, values: Vec<Annotated>) -> Outcome<Annotated> {
        if values.is_empty() || self.claims.expressions.contains_key(&number(at)) {
            let claimed = self.claimed(&self.claims.expressions, at)?;
            return values
                .into_iter()
                .try_for_each(|value| self.world.subtype(value, claimed))
                .map(|()| claimed);
        }
        values[1..].iter().try_fold(values[0], |so_far, &value| self.world.common(so_far, value))
    }

    /// [t-if]. A branch that needs a permission which is lacking never runs.
    fn conditional(
        &mut self,
        id: ExprId,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> Outcome<Annotated> {
        let tested = self.of_base(condition, BaseType::Bool)?.level;
        if let Some(is_true) =
            self.body.decided(condition, &mut |permission| self.caller_may_have(permission))
        {
            let value = if is_true { Some(then) } else { otherwise }
                .map(|branch| self.expr(branch))
                .transpose()?;
            return value
                .filter(|_| otherwise.is_some())
                .map_or(Ok(self.world.base(BaseType::Unit)), |value| self.one_of(id, vec![value]));
        }
        let (outer, before) = (self.enter_guarded(tested)?, self.env.state.clone());
        let first = self.expr(then)?;
        let after_first = std::mem::replace(&mut self.env.state, before);
        let second = otherwise.map(|branch| self.expr(branch)).transpose()?;
        self.merge_state(&after_first)?;
        self.leave_guarded(outer);
        let Some(second) = second else { return Ok(self.world.base(BaseType::Unit)) };
        let either = self.one_of(id, vec![first, second])?;
        self.world.raised(either, &[tested])
    }

    /// [t-Bin-op]
    fn chain(&mut self, first: ExprId, rest: &[(BinaryOp, ExprId)]) -> Outcome<Annotated> {
        let (mut left, outer, mut exits) =
            (self.expr(first)?, self.frame().guards.len(), Vec::new());
        for &(op, operand) in rest {
            if op.decisive_operand().is_some() {
                self.enter_guarded(left.level)?;
                exits.push(self.env.state.clone());
            }
            let right = self.expr(operand)?;
            let (operands, result) = op.signature();
            let mut levels = vec![left.level, right.level];
            match operands {
                Some(base) => [left, right].iter().try_for_each(|operand| {
                    self.world.expect(operand.ty, Head::Base(base)).map(drop)
                })?,
                None => {
                    let both = self.world.common(left, right)?;
                    levels.push(self.world.inside(both.ty)?);
                }
            }
            left = self.world.base(result).ty.at(self.world.join(levels)?);
        }
        self.leave_guarded(outer);
        exits.iter().rev().try_for_each(|exit| self.merge_state(exit))?;
        Ok(left)
    }

    fn block(&mut self, statements: &[Statement], result: ExprId) -> Outcome<Annotated> {
        for &statement in statements {
            match statement {
                Statement::Discard(expr) => _ = self.expr(expr)?,
                Statement::Let { pattern, ty, value } => self.let_binding(pattern, ty, value)?,
                Statement::Var { name, ty, value } => self.declare(name, ty, value)?,
            }
        }
        let value = self.expr(result)?;
        for &statement in statements {
            match statement {
                Statement::Var { name, ty: _, value: _ } => self.forget(name),
                Statement::Let { pattern: _, ty: _, value: _ } | Statement::Discard(_) => {}
            }
        }
        Ok(value)
    }

    /// [t-let]
    fn let_binding(&mut self, pattern: PatternId, ty: Option<TypeId>, value: ExprId) -> Outcome {
        let (body, outer, none) =
            (self.body, std::mem::replace(&mut self.at, pattern.into()), Quantified::default());
        let variables = self.quantify(self.claims.lets.get(&number(value)).unwrap_or(&none))?;
        let (first_cell, steps) = (self.cells.len(), self.frame().allocating_steps);
        let mut bound = self.expr(value)?;
        if let (Some(ty), Pattern::Name(_)) = (ty, &body.patterns[pattern]) {
            let claimed = self.claimed(&self.claims.stated, value)?;
            bound = self.ascribe(claimed, ty, bound)?;
        }
        self.sole_pattern(pattern, bound)?;
        let can_make_cells = self.frame().allocating_steps > steps;
        self.generalise(&variables, first_cell, can_make_cells)?;
        body.for_each_binder(pattern, &mut |name| {
            if let Some(&(Local::Plain(value), _)) = self.env.locals.get(name) {
                self.bind(name, Local::Let(Scheme { variables: variables.clone(), value }));
            }
        });
        self.at = outer;
        Ok(())
    }
}
