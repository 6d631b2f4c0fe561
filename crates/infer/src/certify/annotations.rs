//! Chooses what a certificate says of each part of a body: only what the verifier cannot compute.
//!
//! The verifier computes the type of an expression from those of its parts. It needs help wherever
//! a type would have to be guessed.
//!
//! ```text
//! orEmpty flag items =            -- the types of the parameters, and the effect
//!   if flag then items else []    -- the type of the items of `[]`, and nothing for the `if`
//! ```
//!
//! The choices in `Writer::expr` must match what the verifier looks up. A mistake here cannot make
//! a leak pass, but makes the certificate of a safe program fail.

use rustc_hash::FxHashSet;
use sfun_certificate::format::{Binding, Call, Declaration, Function, Instance};
use sfun_certificate::{follows_from_argument, number};
use sfun_hir::{Builtin, Expr, ExprId, LocalId, Pattern, PatternId, Site, Statement, item_body};
use sfun_lattice::Variance;

use super::Names;
use super::solution::name;
use super::type_variables::Replacement;
use super::writer::Writer;
use crate::Outcome;
use crate::declared::data::data_type;
use crate::head::Slot;
use crate::result::provenance::Origin;
use crate::result::typed::LocalType;
use crate::solver::types::{Annotated, Arrow, Ty};

impl Writer<'_, '_> {
    /// Everything that the certificate says of the body. `exported` has, for each binding of the
    /// item, the names in the scheme that its users see.
    pub(super) fn all(mut self, exported: &[Names]) -> Outcome<Declaration> {
        let solution = self.solution;
        let body = self.solution.body;
        self.claims.inferred_split =
            solution.analysis.inferred_split.map(|split| self.split(split));
        for (index, binding) in body.bindings.iter().enumerate() {
            let Some((value, inferred)) =
                binding.value.zip(solution.analysis.value_at(binding.name.into()))
            else {
                continue;
            };
            // The bindings of a group share one list of quantified variables.
            if self.claims.bindings.is_empty() {
                self.claims.forall = self.quantified(&solution.item, value)?;
            }
            let claims = Binding { ty: self.annotated(inferred, value)?, ..self.signature(index) };
            self.claims.bindings.push(claims);
        }
        for (value, scope) in
            solution.lets.iter().filter(|(_, scope)| scope.atoms.len() + scope.type_atoms.len() > 0)
        {
            let quantified = self.quantified(scope, value)?;
            self.claims.lets.insert(number(value), quantified);
        }
        let applied = body.exprs.values().filter_map(|expr| {
            if let Expr::Apply { function, .. } = expr { Some(*function) } else { None }
        });
        let applied = FxHashSet::from_iter(applied);
        solution
            .analysis
            .typed
            .exprs
            .iter()
            .try_for_each(|(id, &value)| self.expr(id, value, applied.contains(&id)))?;
        self.instances(exported)?;
        self.invariants()?;
        Ok(self.claims)
    }

    /// Writes what the variables of a scheme stand for at each use of its name. The bottom level
    /// and `Unit` are the defaults, and are left out.
    fn instances(&mut self, exported: &[Names]) -> Outcome<()> {
        let bottom = self.join(sfun_lattice::Level::BOTTOM, None);
        for instance in self.solution.analysis.provenance.instances.values() {
            let Some((Site::Expr(at), types)) = &instance.used else { continue };
            if let (Origin::Method(class, binding), Some(used)) =
                (instance.origin, &instance.method)
            {
                let derivation =
                    self.demands.for_call(class, binding, &used.permissions, self.solution.lattice);
                self.claims.calls.insert(
                    number(*at),
                    Call { class: self.earlier.types[&class].clone(), derivation },
                );
            }
            let names = match instance.origin {
                Origin::Local(scheme) => &self.solution.names(scheme),
                Origin::Method(..) => &instance
                    .method
                    .as_ref()
                    .map(|method| super::signatures::names(&method.scheme))
                    .unwrap_or_default(),
                Origin::Member(binding) => &exported[binding],
                Origin::Global(index) => {
                    &self.earlier.schemes[&item_body(self.db, self.item).uses[index]]
                }
            };
            let mut chosen = Instance::new();
            for input in &names.inputs {
                let level = self.level(instance.var(input.port), *at);
                if level == bottom {
                    continue;
                }
                chosen.insert(input.name.clone(), level);
                if let Some((name, bound)) = &input.stand_in {
                    chosen.insert(name.clone(), self.join(*bound, None));
                }
            }
            for (name, replacement) in &names.types {
                let ty = match *replacement {
                    Replacement::Variable(number) => self.ty(types[number as usize], *at)?,
                    Replacement::Captured(ty) => self.ty(ty, *at)?,
                    Replacement::Never => "Never".to_owned(),
                };
                if ty != "Unit" || names.has_unions {
                    chosen.insert(name.clone(), ty);
                }
            }
            if names.has_unions {
                let text = self.annotated(self.solution.analysis.typed.exprs[*at], *at)?;
                self.claims.expressions.insert(number(*at), text);
            }
            if !chosen.is_empty() {
                self.claims.instances.insert(number(*at), chosen);
            }
        }
        Ok(())
    }

    /// The first `count` arrows of a curried function's type, or as many as it has.
    fn arrows(&mut self, function: Annotated, count: usize) -> Vec<Arrow> {
        let mut next = |value: Annotated| self.types.arrow(value.ty);
        std::iter::successors(next(function), |arrow| next(arrow.result)).take(count).collect()
    }

    /// Writes the type, if any, that the verifier needs for the expression `id`. `is_applied` says
    /// that the expression is the function of a call.
    fn expr(&mut self, id: ExprId, value: Annotated, is_applied: bool) -> Outcome<()> {
        let result_of = |writer: &mut Self| {
            writer.arrows(value, usize::MAX).last().map_or(value, |arrow| arrow.result)
        };
        let claimed = match self.solution.body.exprs[id] {
            // The type of what is built determines the types of the arguments.
            Expr::Builtin(Builtin::Nil | Builtin::Cons | Builtin::Array)
            | Expr::Constructor(..) => Some(result_of(self)),
            Expr::Builtin(builtin) if is_applied && follows_from_argument(builtin) => None,
            Expr::Builtin(_) => self.arrows(value, 1).pop().map(|arrow| arrow.parameter),
            // The levels inside a flow-sensitive variable may not be those of its declaration.
            Expr::Local(name)
                if let Some(&LocalType::Variable(first)) =
                    self.solution.analysis.typed.locals.get(name) =>
            {
                let has_changed = self.types.root(first.ty) != self.types.root(value.ty)
                    && self.ty(first.ty, id)? != self.ty(value.ty, id)?;
                has_changed.then_some(value)
            }
            Expr::Record { .. } | Expr::Cast { is_test: false, .. } => Some(value),
            Expr::List(ref items) => {
                let list = self.types.shape(value.ty);
                let item = self.types.parts(list)[0];
                (items.is_empty() || items.len() > 1 && self.is_hard_to_join(item.ty))
                    .then_some(item)
            }
            // In `if enabled audit then a else b` one branch may be ruled out, and then the result
            // is not the join of both.
            Expr::If { condition, otherwise: Some(_), .. }
                if self.solution.analysis.typed.decided.contains_idx(condition) =>
            {
                Some(value)
            }
            Expr::If { otherwise: Some(_), .. } => self.is_hard_to_join(value.ty).then_some(value),
            Expr::Match { ref arms, .. } => {
                arms.iter().try_for_each(|arm| self.pattern(arm.pattern, id))?;
                self.is_hard_to_join(value.ty).then_some(value)
            }
            Expr::Lambda { own_name, ref parameters, .. } => {
                return self.function(id, value, own_name.is_some(), parameters);
            }
            Expr::Block { ref statements, .. } => {
                return statements.iter().try_for_each(|&statement| self.statement(statement));
            }
            _ => None,
        };
        if let Some(claimed) = claimed {
            let text = self.annotated(claimed, id)?;
            self.claims.expressions.insert(number(id), text);
        }
        Ok(())
    }

    /// Whether `ty` holds a function, a class, or a declared type with a contravariant parameter.
    /// The common type of two such values may need a meet of levels or a cast, so the certificate
    /// states it. So it does where the values have parts, but their common type is opaque.
    fn is_hard_to_join(&mut self, ty: Ty) -> bool {
        let mut pending = vec![ty];
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            let shape = self.types.shape(ty);
            match shape.head() {
                Some(_) if self.solution.type_variables.is_opaque(self.types.root(ty), shape) => {
                    return true;
                }
                Some(Slot::Function) => return true,
                Some(Slot::Data(data, _))
                    if data_type(self.db, data).variances.contains(&Variance::TAKES)
                        || data.is_class(self.db) =>
                {
                    return true;
                }
                _ if seen.insert(self.types.root(ty)) => {
                    pending.extend(self.types.parts(shape).iter().map(|part| part.ty))
                }
                _ => {}
            }
        }
        false
    }

    fn function(
        &mut self,
        id: ExprId,
        value: Annotated,
        is_recursive: bool,
        parameters: &[PatternId],
    ) -> Outcome<()> {
        let arrows = self.arrows(value, parameters.len());
        let function = Function {
            parameters: arrows
                .iter()
                .map(|arrow| self.annotated(arrow.parameter, id))
                .collect::<Outcome<_>>()?,
            effect: arrows.last().map(|arrow| self.level(arrow.effect, id)).unwrap_or_default(),
            context: self.solution.contexts.get(id).map(|&atom| name(atom)),
            own: is_recursive.then(|| self.annotated(value, id)).transpose()?,
        };
        self.claims.functions.insert(number(id), function);
        parameters.iter().try_for_each(|&parameter| self.pattern(parameter, id))
    }

    fn statement(&mut self, statement: Statement) -> Outcome<()> {
        match statement {
            Statement::Discard(_) => Ok(()),
            Statement::Var { name, value, .. } => self.local(name, value),
            Statement::Let { pattern, ty, value } => {
                if ty.is_some()
                    && let Pattern::Name(_) = self.solution.body.patterns[pattern]
                    && let Some(stated) = self.solution.analysis.value_at(pattern.into())
                {
                    let stated = self.annotated(stated, value)?;
                    self.claims.stated.insert(number(value), stated);
                }
                self.pattern(pattern, value)
            }
        }
    }

    /// Writes the types of the names in `pattern` that have a type annotation.
    fn pattern(&mut self, pattern: PatternId, at: ExprId) -> Outcome<()> {
        let body = self.solution.body;
        let mut typed = Vec::new();
        body.for_each_binder(pattern, &mut |name| {
            if body.locals[name].ty.is_some() {
                typed.push(name);
            }
        });
        typed.into_iter().try_for_each(|name| self.local(name, at))
    }

    /// Writes the type of a local, with the level variables that are in scope at `at`.
    fn local(&mut self, name: LocalId, at: ExprId) -> Outcome<()> {
        if let Some(value) = self.solution.analysis.value_at(name.into()) {
            let text = self.annotated(value, at)?;
            self.claims.locals.insert(number(name), text);
        }
        Ok(())
    }
}
