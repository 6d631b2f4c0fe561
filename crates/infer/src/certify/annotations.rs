//! Chooses what a certificate says of each part of a body: only what the verifier cannot compute.

use rustc_hash::FxHashSet;
use sfun_certificate::format::{Binding, Call, Declaration, Function, Instance};
use sfun_certificate::{follows_from_argument, number};
use sfun_hir::{Builtin, Expr, ExprId, LocalId, Pattern, PatternId, Site, Statement, item_body};

use super::Names;
use super::solution::name;
use super::writer::Writer;
use crate::Origin;
use crate::data::data_type;
use crate::inference::Outcome;
use crate::types::{Annotated, Arrow, Shape, Ty};
use crate::variance::Variance;

impl Writer<'_, '_> {
    /// `exported` are the names in the item's own schemes.
    pub(super) fn all(mut self, exported: &[Names]) -> Outcome<Declaration> {
        let (solution, body) = (self.solution, self.solution.body);
        self.claims.inferred_split = solution.analysis.inferred_split.map(|it| self.split(it));
        for (index, binding) in body.bindings.iter().enumerate() {
            let Some((value, own)) =
                binding.value.zip(solution.analysis.value_at(binding.name.into()))
            else {
                continue;
            };
            if self.claims.bindings.is_empty() {
                self.claims.forall = self.quantified(&solution.item, value);
            }
            let claims = Binding { ty: self.annotated(own, value)?, ..self.signature(index) };
            self.claims.bindings.push(claims);
        }
        for (value, scope) in
            solution.lets.iter().filter(|it| it.1.atoms.len() + it.1.unknowns.len() > 0)
        {
            let quantified = self.quantified(scope, value);
            self.claims.lets.insert(number(value), quantified);
        }
        let applied = body.exprs.values().filter_map(|it| {
            if let Expr::Apply { function, .. } = it { Some(*function) } else { None }
        });
        let applied = FxHashSet::from_iter(applied);
        solution
            .analysis
            .exprs
            .iter()
            .try_for_each(|(id, &value)| self.expr(id, value, applied.contains(&id)))?;
        self.instances(exported)?;
        self.invariants()?;
        Ok(self.claims)
    }

    fn instances(&mut self, exported: &[Names]) -> Outcome<()> {
        let bottom = self.join(sfun_lattice::Level::BOTTOM, None);
        for instance in self.solution.analysis.instances.values() {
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
                    .map(|it| super::signatures::names(&it.scheme))
                    .unwrap_or_default(),
                Origin::Member(binding) => &exported[binding],
                Origin::Global(index) => {
                    &self.earlier.schemes[&item_body(self.db, self.item).uses[index]]
                }
            };
            let mut chosen = Instance::new();
            for input in &names.inputs {
                let Some(level) =
                    Some(self.level(instance.var(input.port), *at)).filter(|it| *it != bottom)
                else {
                    continue;
                };
                chosen.insert(input.name.clone(), level);
                chosen.extend(
                    input.stand_in.clone().map(|(name, bound)| (name, self.join(bound, None))),
                );
            }
            for (name, &ty) in names.types.iter().zip(types) {
                chosen.extend(Some((name.clone(), self.ty(ty, *at)?)).filter(|it| it.1 != "Unit"));
            }
            self.claims.instances.extend(Some((number(*at), chosen)).filter(|it| !it.1.is_empty()));
        }
        Ok(())
    }

    /// The first `count` of a function.
    fn arrows(&mut self, function: Annotated, count: usize) -> Vec<Arrow> {
        let mut next = |value: Annotated| {
            if let Shape::Function(arrow) = self.types.shape(value.ty) { Some(arrow) } else { None }
        };
        std::iter::successors(next(function), |it| next(it.result)).take(count).collect()
    }

    fn expr(&mut self, id: ExprId, value: Annotated, is_applied: bool) -> Outcome<()> {
        let result_of =
            |this: &mut Self| this.arrows(value, usize::MAX).last().map_or(value, |it| it.result);
        let claimed = match self.solution.body.exprs[id] {
            Expr::Builtin(Builtin::Nil | Builtin::Cons | Builtin::Array)
            | Expr::Constructor(..) => Some(result_of(self)),
            Expr::Builtin(builtin) if is_applied && follows_from_argument(builtin) => None,
            Expr::Builtin(_) => self.arrows(value, 1).pop().map(|it| it.parameter),
            Expr::Record { .. } | Expr::Cast { is_test: false, .. } => Some(value),
            Expr::List(ref items) if let Shape::List(item) = self.types.shape(value.ty) => {
                (items.is_empty() || items.len() > 1 && self.takes_anything(item.ty))
                    .then_some(item)
            }
            Expr::If { condition, otherwise: Some(_), .. }
                if self.solution.analysis.decided.contains_idx(condition) =>
            {
                Some(value)
            }
            Expr::If { otherwise: Some(_), .. } => self.takes_anything(value.ty).then_some(value),
            Expr::Match { ref arms, .. } => {
                arms.iter().try_for_each(|arm| self.pattern(arm.pattern, id))?;
                self.takes_anything(value.ty).then_some(value)
            }
            Expr::Lambda { own_name, ref parameters, .. } => {
                return self.function(id, value, own_name.is_some(), parameters);
            }
            Expr::Block { ref statements, .. } => {
                return statements.iter().try_for_each(|&it| self.statement(it));
            }
            _ => None,
        };
        let claimed = claimed.map(|it| self.annotated(it, id)).transpose()?;
        self.claims.expressions.extend(claimed.map(|it| (number(id), it)));
        Ok(())
    }

    /// Then two such types may have a common one that only a meet of levels, or a cast, would give.
    fn takes_anything(&mut self, ty: Ty) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.types.shape(ty) {
                Shape::Function(_) => return true,
                Shape::Data(data, _)
                    if data_type(self.db, data).variances.contains(&Variance::TAKES)
                        || data.is_class(self.db) =>
                {
                    return true;
                }
                shape if seen.insert(self.types.root(ty)) => {
                    pending.extend(self.types.parts(shape).iter().map(|it| it.ty))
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
                .map(|it| self.annotated(it.parameter, id))
                .collect::<Outcome<_>>()?,
            effect: arrows.last().map(|it| self.level(it.effect, id)).unwrap_or_default(),
            context: self.solution.contexts.get(id).map(|&it| name(it)),
            own: is_recursive.then(|| self.annotated(value, id)).transpose()?,
        };
        self.claims.functions.insert(number(id), function);
        parameters.iter().try_for_each(|&it| self.pattern(it, id))
    }

    fn statement(&mut self, statement: Statement) -> Outcome<()> {
        match statement {
            Statement::Discard(_) => Ok(()),
            Statement::Var { name, value, .. } => self.local(name, value),
            Statement::Let { pattern, ty, value } => {
                if let (Some(_), Pattern::Name(_), Some(stated)) = (
                    ty,
                    &self.solution.body.patterns[pattern],
                    self.solution.analysis.value_at(pattern.into()),
                ) {
                    let stated = self.annotated(stated, value)?;
                    self.claims.stated.insert(number(value), stated);
                }
                self.pattern(pattern, value)
            }
        }
    }

    fn pattern(&mut self, pattern: PatternId, at: ExprId) -> Outcome<()> {
        let (body, mut typed) = (self.solution.body, Vec::new());
        body.for_each_binder(pattern, &mut |name| typed.extend(body.locals[name].ty.map(|_| name)));
        typed.into_iter().try_for_each(|name| self.local(name, at))
    }

    fn local(&mut self, name: LocalId, at: ExprId) -> Outcome<()> {
        let claimed = self
            .solution
            .analysis
            .value_at(name.into())
            .map(|it| self.annotated(it, at))
            .transpose()?;
        self.claims.locals.extend(claimed.map(|it| (number(name), it)));
        Ok(())
    }
}
