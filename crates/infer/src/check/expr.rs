//! Dispatches on each construct, and has the rules for the simplest (Weijers et al., Figs. 13 to
//! 15).
//!
//! Every rule gives its expression a level variable of its own, and constrains that from below:
//!
//! ```text
//! if c then a else b        level(c) ⊑ r,  level(a) ⊑ r,  level(b) ⊑ r
//! ```
//!
//! So any value may be used at a higher level, and each step of a leak has an expression to point
//! at.
//!
//! **Invariant.** `expr` names every field of every construct, so that a new one does not compile
//! until it has a rule.

use sfun_hir::{BaseType, Expr, ExprId, LevelId, Relabel, Statement};
use sfun_lattice::Var;

use crate::Outcome;
use crate::check::Checker;
use crate::check::functions::Function;
use crate::head::Slot;
use crate::result::errors::Expectation;
use crate::result::provenance::Origin;
use crate::result::reason::Rule;
use crate::result::typed::LocalType;
use crate::solver::relation::Relation;
use crate::solver::types::{Annotated, Types};

impl Checker<'_> {
    /// Infers the type and level of the expression `id`, and records them.
    pub(super) fn expr(&mut self, id: ExprId) -> Outcome<Annotated> {
        self.pass_hint_on(id);
        let value = match self.env.body.exprs[id] {
            Expr::Missing => self.recovered(),
            // [T-Literal]
            Expr::Literal(ref literal) => self.solver.base(literal.ty()),
            Expr::Local(local) => self.local(id, local)?,
            Expr::Global(index) => self.instantiate(Origin::Global(index), None, id.into())?,
            Expr::Builtin(builtin) => self.builtin(id, builtin),
            Expr::Constructor(constructor, _) => self.constructor(id, constructor)?,
            // [T-Pair]
            Expr::Pair(first, second) => {
                let parts = [self.part(first)?, self.part(second)?];
                self.solver.make(Slot::Pair, &parts)
            }
            Expr::List(ref items) => self.list(items)?,
            Expr::Lambda { own_name, ref parameters, body, first_local: _ } => {
                let value = self.expected_function(id, parameters.len())?;
                let is_generalised = self.hints.generalised_next == Some(id);
                self.lambda(Function { id, own_name, parameters, body }, value, is_generalised)?;
                value
            }
            Expr::Apply { function, ref arguments } => self.apply(id, function, arguments)?,
            Expr::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise)?
            }
            Expr::Block { ref statements, result } => self.block(statements, result)?,
            Expr::Chain { first, ref rest } => self.chain(first, rest)?,
            Expr::Unary { op, operand } => self.unary(op, operand)?,
            Expr::Relabel { kind, operand, level } => self.relabel(id, kind, operand, level)?,
            Expr::Match { subject, ref arms } => self.match_with(subject, arms)?,
            // `hir` lowers the first values of a class's fields to a record expression.
            Expr::Record { record: _, original, ref fields }
                if let Some(class) = self.env.body.class_made_by(id) =>
            {
                self.object(class, original, fields)?
            }
            Expr::Record { record, original, ref fields } => {
                self.record(id, record, original, fields)?
            }
            Expr::Field { record, subject, field } => {
                let applied = self.hints.take_argument_count(id);
                let value = self.expr(subject)?;
                match self.as_object(subject, value, record, field)? {
                    Some(object) => self.member(id, (subject, object), field, applied)?,
                    None => self.projection(id, record, (subject, value), field)?,
                }
            }
            Expr::Index { array, index } => self.index(id, array, index)?,
            Expr::Assign { target, value } => self.assign(id, target, value)?,
            Expr::While { condition, ref invariants, body } => {
                self.repeat(condition, invariants, body)?
            }
            Expr::New(class) => self.create(id, class)?,
            Expr::Cast { operand, class, is_test } => self.cast(id, operand, class, is_test)?,
            // [T-Enabled]
            Expr::Enabled { permission: _, answer: _ } => self.solver.base(BaseType::Bool),
            // [T-Assert]
            Expr::Assert(claim) => self.claim(claim).map(|_| self.solver.base(BaseType::Unit))?,
            // [T-ForAll]
            Expr::ForAll { ref names, claim } => {
                for &name in names {
                    let value = self.solver.base(BaseType::Int);
                    self.typed.locals.insert(name, LocalType::Monomorphic(value));
                }
                Annotated { ty: Types::base(BaseType::Bool), level: self.claim(claim)? }
            }
        };
        self.typed.exprs.insert(id, value);
        Ok(value)
    }

    /// Infers a part of a new pair or list. An object is upcast to the class that is expected
    /// there.
    fn part(&mut self, id: ExprId) -> Outcome<Annotated> {
        self.expr(id).map(|value| self.as_expected_class(id, value))
    }

    /// Infers an assertion or a loop invariant, and returns its level. A claim is never evaluated,
    /// so it may mention any secret.
    pub(super) fn claim(&mut self, id: ExprId) -> Outcome<Var> {
        self.expect_base(id, BaseType::Bool, Expectation::Claim)
    }

    /// [T-List]
    fn list(&mut self, items: &[ExprId]) -> Outcome<Annotated> {
        let mut common = self.solver.unknown();
        if items.len() == 1 {
            self.solver.expect_sole_source(common.ty);
        }
        let mut has_failed = false;
        for &item in items {
            self.expect_like(item, common.ty);
            let value = self.part(item)?;
            common.ty = self.wide_enough(common.ty, value.ty);
            let why = Expectation::FirstItem(items[0]);
            if self.expect_among(
                &mut has_failed,
                (item, value.ty),
                Relation::Subtype,
                common.ty,
                why,
            )? {
                self.flow(value.level, common.level, Rule::Item.at(item));
            }
        }
        Ok(self.solver.make(Slot::List, &[common]))
    }

    /// [T-If]. Without `else` the result is always `()`, which reveals nothing.
    fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> Outcome<Annotated> {
        let tested = self.expect_base(condition, BaseType::Bool, Expectation::Condition)?;
        let outer = self.pc.save();
        let decided = self.decided(condition);
        // [T-IfDecided]: a condition such as `enabled audit`, for a caller who lacks `audit`, is
        // known before the program runs, and so reveals nothing.
        let tested = if decided.is_some() { self.solver.fresh_level() } else { tested };
        self.pc.enter_guarded(&mut self.solver, condition, tested);
        let mut first = self.branch(then, decided == Some(false))?;
        if let Some(otherwise) = otherwise {
            self.expect_like(otherwise, first.ty);
        }
        let second =
            otherwise.map(|branch| self.branch(branch, decided == Some(true))).transpose()?;
        self.pc.restore(outer);

        let Some((otherwise, second)) = otherwise.zip(second) else {
            return Ok(self.solver.base(BaseType::Unit));
        };
        first.ty = self.wide_enough(first.ty, second.ty);
        let [first_relation, second_relation] = [false, true].map(|ruling_out| match decided {
            Some(outcome) if outcome == ruling_out => Relation::SameShape,
            Some(_) | None => self.if_run(Relation::Subtype),
        });
        let common = match self.solver.root(first.ty) == self.solver.root(second.ty) {
            true => first.ty,
            false => self.related_type(then, first.ty, first_relation)?,
        };
        let why = Expectation::OtherBranch(then);
        if !self.expect_related(otherwise.into(), second.ty, second_relation, common, why)? {
            return Ok(self.recovered());
        }
        let value = self.solver.annotate(common);
        self.flow(tested, value.level, Rule::Condition.at(condition));
        self.flow(first.level, value.level, Rule::Branch.at(then));
        self.flow(second.level, value.level, Rule::Branch.at(otherwise));
        Ok(value)
    }

    /// Infers a branch of an `if`. A branch that a missing permission rules out must still have a
    /// type, but nothing flows in it or out of it.
    fn branch(&mut self, id: ExprId, is_ruled_out: bool) -> Outcome<Annotated> {
        let outer = self.pc.save();
        if is_ruled_out {
            self.pc.rule_out();
        }
        let value = self.expr(id)?;
        self.pc.restore(outer);
        Ok(if is_ruled_out { self.solver.annotate(value.ty) } else { value })
    }

    /// [T-Seq]
    fn block(&mut self, statements: &[Statement], result: ExprId) -> Outcome<Annotated> {
        for statement in statements {
            match *statement {
                Statement::Discard(expr) => drop(self.expr(expr)?),
                Statement::Let { pattern, ty, value } => self.bind(pattern, ty, value)?,
                Statement::Var { name, ty, value } => self.declare(name, ty, value)?,
            }
        }
        let last = self.expr(result)?;
        let value = self.solver.annotate(last.ty);
        self.flow(last.level, value.level, Rule::Result.at(result));
        Ok(value)
    }

    /// [T-Protect] and [T-Declassify]
    fn relabel(
        &mut self,
        id: ExprId,
        kind: Relabel,
        operand: ExprId,
        level: LevelId,
    ) -> Outcome<Annotated> {
        let inner = self.expr(operand)?;
        let value = self.solver.annotate(inner.ty);
        if let Some(level) = self.named_level(level) {
            // `protect` may only raise a level. `declassify` lacks this constraint, and so cuts the
            // flow.
            if kind == Relabel::Protect {
                self.flow(inner.level, level, Rule::ProtectLimit.at(id));
            }
            self.flow(level, value.level, Rule::Relabelled.at(id));
        }
        Ok(value)
    }
}
