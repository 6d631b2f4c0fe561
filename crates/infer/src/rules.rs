//! The typing rules, as W_sec has them (Weijers et al., Figs. 13 to 15).

mod annotations;
mod builtins;
mod data;
mod functions;
mod hints;
mod objects;
mod operators;
mod patterns;
mod records;
mod state;

use sfun_hir::{
    BaseType, Expr, ExprId, LevelId, LocalId, Pattern, PatternId, Relabel, Statement, TypeId,
};
use sfun_lattice::Var;
use smallvec::SmallVec;

pub(crate) use self::state::Variable;
use crate::analysis::LocalType;
use crate::inference::{Inference, Outcome};
use crate::types::{Annotated, Shape, Types};
use crate::{Expectation, Origin, Rule};

impl Inference<'_> {
    pub(crate) fn expr(&mut self, id: ExprId) -> Outcome<Annotated> {
        self.pass_hint_on(id);
        let value = match self.body.exprs[id] {
            Expr::Missing => self.recovered(),
            // [t-int], [t-true] and [t-false]
            Expr::Literal(ref literal) => self.base(literal.ty()),
            Expr::Local(local) => self.local(id, local)?,
            Expr::Global(index) => self.instantiate(Origin::Global(index), id.into())?,
            Expr::Builtin(builtin) => self.builtin(id, builtin),
            Expr::Constructor(constructor, _) => self.constructor(id, constructor)?,
            // [t-Pair]
            Expr::Pair(first, second) => {
                let shape = Shape::Pair(self.part(first)?, self.part(second)?);
                self.make(shape)
            }
            Expr::List(ref items) => self.list(items)?,
            Expr::Lambda { ref parameters, .. } => {
                let function = self.expected_function(id, parameters.len())?;
                self.lambda(id, function, self.generalised_next == Some(id))?;
                function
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
            Expr::Record { original, ref fields, .. }
                if let Some(class) = self.body.class_made_by(id) =>
            {
                self.object(class, original, fields)?
            }
            Expr::Record { record, original, ref fields } => {
                self.record(id, record, original, fields)?
            }
            Expr::Field { record, subject, field } => {
                let applied = self.applied.take().filter(|it| it.0 == id).map_or(0, |it| it.1);
                let value = self.expr(subject)?;
                match self.as_object(subject, value, record, field)? {
                    Some(object) => self.member(id, object, field, applied)?,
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
            Expr::Enabled { .. } => self.base(BaseType::Bool),
            Expr::Assert(claim) => self.claim(claim).map(|_| self.base(BaseType::Unit))?,
            Expr::ForAll { ref names, claim } => {
                for &name in names {
                    let value = self.base(BaseType::Int);
                    self.found.locals.insert(name, LocalType::Monomorphic(value));
                }
                Annotated { ty: Types::base(BaseType::Bool), level: self.claim(claim)? }
            }
        };
        self.found.exprs.insert(id, value);
        Ok(value)
    }

    /// A part of a new pair or list.
    fn part(&mut self, id: ExprId) -> Outcome<Annotated> {
        self.expr(id).map(|it| self.as_expected_class(id, it))
    }

    fn base(&mut self, base: BaseType) -> Annotated {
        self.annotate(Types::base(base))
    }

    /// The level of `id`, which must be a `base`. If it is not, nothing flows out of it.
    fn expect_base(&mut self, id: ExprId, base: BaseType, why: Expectation) -> Outcome<Var> {
        let value = self.expr(id)?;
        let fits = self.expect(id, value.ty, Types::base(base), why)?;
        Ok(if fits { value.level } else { self.recovered().level })
    }

    /// It is not evaluated, so it may speak of any secret.
    fn claim(&mut self, id: ExprId) -> Outcome<Var> {
        self.expect_base(id, BaseType::Bool, Expectation::Claim)
    }

    /// [t-var]
    fn local(&mut self, id: ExprId, local: LocalId) -> Outcome<Annotated> {
        if let Some(&binding) = self.signed_members.get(&local) {
            return self.instantiate(Origin::Member(binding), id.into());
        }
        match self.found.locals.get(local) {
            Some(&LocalType::Monomorphic(bound)) => {
                let value = self.annotate(bound.ty);
                self.flow(bound.level, value.level, Rule::Parameter.at(id));
                Ok(value)
            }
            Some(&LocalType::Let { scheme, .. }) => {
                self.instantiate(Origin::Local(scheme), id.into())
            }
            Some(LocalType::Variable(_)) => Ok(self.read(id, local)),
            None => Ok(self.recovered()),
        }
    }

    /// [t-Nil], and [t-Cons] for each item
    fn list(&mut self, items: &[ExprId]) -> Outcome<Annotated> {
        let mut common = self.unknown();
        let mut has_failed = false;
        for &item in items {
            self.expect_like(item, common.ty);
            let value = self.part(item)?;
            common.ty = self.wide_enough(common.ty, value.ty);
            let why = Expectation::FirstItem(items[0]);
            if self.expect_among(&mut has_failed, (item, value.ty), common.ty, why)? {
                self.flow(value.level, common.level, Rule::Item.at(item));
            }
        }
        Ok(self.make(Shape::List(common)))
    }

    /// [t-if]. Without `else` the result is always `()`, which reveals nothing.
    fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> Outcome<Annotated> {
        let tested = self.expect_base(condition, BaseType::Bool, Expectation::Condition)?;
        let (outer, decided) = (self.context, self.decided(condition));
        let tested = if decided.is_some() { self.fresh_level() } else { tested };
        self.enter_guarded(condition, tested);
        let mut first = self.branch(then, decided == Some(false))?;
        otherwise.inspect(|&it| self.expect_like(it, first.ty));
        let second = otherwise.map(|it| self.branch(it, decided == Some(true))).transpose()?;
        self.context = outer;

        let Some((otherwise, second)) = otherwise.zip(second) else {
            return Ok(self.base(BaseType::Unit));
        };
        first.ty = self.wide_enough(first.ty, second.ty);
        if !self.expect(otherwise, second.ty, first.ty, Expectation::OtherBranch(then))? {
            return Ok(self.recovered());
        }
        let value = self.annotate(first.ty);
        self.flow(tested, value.level, Rule::Condition.at(condition));
        self.flow(first.level, value.level, Rule::Branch.at(then));
        self.flow(second.level, value.level, Rule::Branch.at(otherwise));
        Ok(value)
    }

    /// One that `is_ruled_out` by a permission must have a type, but nothing flows in it.
    fn branch(&mut self, id: ExprId, is_ruled_out: bool) -> Outcome<Annotated> {
        let outer = self.context;
        self.context.is_ruled_out |= is_ruled_out;
        let value = self.expr(id)?;
        self.context = outer;
        Ok(if is_ruled_out { self.annotate(value.ty) } else { value })
    }

    fn block(&mut self, statements: &[Statement], result: ExprId) -> Outcome<Annotated> {
        for statement in statements {
            match *statement {
                Statement::Discard(expr) => drop(self.expr(expr)?),
                Statement::Let { pattern, ty, value } => self.bind(pattern, ty, value)?,
                Statement::Var { name, ty, value } => self.declare(name, ty, value)?,
            }
        }
        let last = self.expr(result)?;
        let value = self.annotate(last.ty);
        self.flow(last.level, value.level, Rule::Result.at(result));
        Ok(value)
    }

    /// [t-let], for each name of the pattern
    fn bind(&mut self, pattern: PatternId, ty: Option<TypeId>, value: ExprId) -> Outcome<()> {
        let start = self.found.graph.mark();
        let errors_before = self.found.errors.len();
        let (first_cell, allocating_before) = (self.cells.len(), self.allocating_steps);
        self.depth += 1;
        let bound = match (ty, &self.body.patterns[pattern]) {
            (Some(ty), &Pattern::Name(name)) => {
                let declared = self.annotation(name, ty, true)?;
                let given = self.expr_expecting(value, declared.ty)?;
                if self.expect(value, given.ty, declared.ty, Expectation::Annotation(ty))? {
                    self.flow(given.level, declared.level, Rule::Initial.at(value));
                }
                declared
            }
            (_, bound) => {
                let is_free =
                    matches!(bound, &Pattern::Name(it) if self.body.locals[it].ty.is_none());
                self.generalised_next = is_free.then_some(value);
                self.expr(value)?
            }
        };
        self.sole_pattern(pattern, bound)?;
        let cells = self.reached_by_cells(first_cell)?;
        if self.allocating_steps > allocating_before {
            self.keep_monomorphic(&cells);
        }
        let region = self.found.graph.region(start, self.depth);
        let mut names: SmallVec<[LocalId; 2]> = SmallVec::new();
        self.body.for_each_binder(pattern, &mut |name| names.push(name));
        for name in names {
            // A name whose definition is ill-typed stays unbound, and so fits every use.
            if let Some(LocalType::Monomorphic(value)) = self.found.locals.remove(name)
                && self.found.errors.len() == errors_before
            {
                let scheme = self.generalise(value, &region, &cells)?;
                self.list_captured_entries(scheme);
                self.found.locals.insert(name, LocalType::Let { value, scheme });
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// [t-protect] and [t-declass]
    fn relabel(
        &mut self,
        id: ExprId,
        kind: Relabel,
        operand: ExprId,
        level: LevelId,
    ) -> Outcome<Annotated> {
        let inner = self.expr(operand)?;
        let value = self.annotate(inner.ty);
        if let Some(level) = self.named_level(level) {
            if kind == Relabel::Protect {
                self.flow(inner.level, level, Rule::ProtectLimit.at(id));
            }
            self.flow(level, value.level, Rule::Relabelled.at(id));
        }
        Ok(value)
    }
}
