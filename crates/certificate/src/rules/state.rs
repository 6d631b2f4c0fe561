//! Variables, loops and arrays. A flow-sensitive variable has its level in the state, as in Fig. 7
//! of Laud et al., and its type too. Where paths meet, the type is a union. At each read and
//! assignment the variable has the type that the certificate states there, or else that of its
//! declaration.
//!
//! ```text
//! pin :: Int^High
//! main =
//!   var older = 0 in var newer = 0 in
//!   while older < 9 do older := newer; newer := pin done
//! ```
//!
//! The secret reaches `older` only in the second round. The verifier does not iterate to find that:
//! the certificate says that both variables and the condition are `High` in the loop. The verifier
//! raises the state to those levels, checks the body once, and requires that no variable ends
//! higher than it began.

use sfun_dataflow::State;
use sfun_hir::{BaseType, Expr, ExprId, LocalId, LocalKind, TypeId, item_body};
use sfun_levels::Variance;

use super::Local;
use crate::checker::{BROKEN, Checker, Fault, Outcome, number};
use crate::notation::{LEFT_OUT, UNREADABLE};
use crate::terms::{Role, Term};
use crate::types::{Annotated, Head, Ty};

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    declared: Annotated,
    annotation: Option<TypeId>,
    has_one_level: bool,
    /// How many conditions are in force where it is declared.
    guards: usize,
}

impl Checker<'_, '_> {
    /// [LETID]
    pub(super) fn declare(&mut self, name: LocalId, ty: Option<TypeId>, value: ExprId) -> Outcome {
        let (given, local) = (self.expr(value)?, &self.body.locals[name]);
        let outer = std::mem::replace(&mut self.at, name.into());
        let is_captured = local.kind == LocalKind::Captured;
        let has_one_level = is_captured || ty.is_some_and(|ty| self.body.types[ty].level.is_some());
        let stored = if has_one_level { given } else { given.ty.at(Term::BOTTOM) };
        let declared = match ty {
            Some(ty) => self.annotated(name, ty, stored)?,
            None => self.claimed(&self.claims.locals, name)?,
        };
        self.world.subtype(stored, declared)?;
        if is_captured {
            self.cells.push(declared);
            self.frame().allocating_steps += 1;
        }
        self.env.state.set(name, (!has_one_level).then_some(declared.ty.at(given.level)));
        self.env.variables.entry(&local.name).or_default().push(name);
        self.record(|typing| &mut typing.locals, name, declared.level);
        let guards = self.frame().guards.len();
        self.bind(
            name,
            Local::Variable(Variable { declared, annotation: ty, has_one_level, guards }),
        );
        self.at = outer;
        Ok(())
    }

    pub(super) fn forget(&mut self, name: LocalId) {
        self.env.state.set(name, None);
        self.env.variables.get_mut(self.body.locals[name].name.as_str()).and_then(Vec::pop);
    }

    pub(super) fn read(
        &mut self,
        id: ExprId,
        name: LocalId,
        variable: Variable,
    ) -> Outcome<Annotated> {
        let Some(&current) = self.env.state.get(name) else { return Ok(variable.declared) };
        let ty = self.type_of_version(id, variable)?;
        self.world.relate_types(current.ty, ty, Variance::GIVES)?;
        Ok(ty.at(current.level))
    }

    /// The type of a flow-sensitive variable at its use `id`.
    fn type_of_version(&mut self, id: ExprId, variable: Variable) -> Outcome<Ty> {
        let Some(text) = self.claims.expressions.get(&number(id)) else {
            return Ok(variable.declared.ty);
        };
        let claimed = self.read_annotated(text)?;
        match variable.annotation {
            Some(written) => self.ascribe(claimed, written, claimed).map(|value| value.ty),
            None => Ok(claimed.ty),
        }
    }

    /// Joins the current state with `other`, where two paths meet.
    pub(super) fn merge_state(&mut self, other: &State<Annotated>) -> Outcome {
        let mut outcome = Ok(());
        self.env.state = other.merged(&self.env.state, |a, b| {
            self.world
                .either(a.into_iter().chain(b).copied())
                .map_err(|fault| outcome = Err(fault))
                .ok()
        });
        outcome
    }

    /// The type of the cells of `array`, the levels of those that `access` can mean, and the levels
    /// that decide which one it does.
    pub(super) fn cell(
        &mut self,
        access: ExprId,
        array: ExprId,
        index: ExprId,
    ) -> Outcome<(Ty, Vec<Term>, [Term; 2])> {
        let (array, index) = (self.expr(array)?, self.of_base(index, BaseType::Int)?);
        let cells = match self.world.expect(array.ty, Head::Array) {
            Ok(cells) => cells.to_vec(),
            Err(_) => self.cells_reached(access, array.ty)?,
        };
        Ok((
            self.world.shape(array.ty).parts[0].ty,
            cells.iter().map(|cell| cell.level).collect(),
            [array.level, index.level],
        ))
    }

    /// [ARRASSIGN]
    fn assign_cell(
        &mut self,
        id: ExprId,
        (ty, places, way): (Ty, Vec<Term>, [Term; 2]),
        value: ExprId,
    ) -> Outcome<Annotated> {
        let given = self.expr(value)?;
        self.world.relate_types(given.ty, ty, Variance::GIVES)?;
        let mut lowest = self.world.lattice.top();
        for place in places {
            self.world.require(given.level, place, Role::Value)?;
            self.write(place, &way)?;
            lowest = self.world.lattice.meet(lowest, self.world.parts_of(place).level);
        }
        let lowest = self.world.constant(lowest);
        self.record(|typing| &mut typing.writes, id, lowest);
        Ok(self.world.base(BaseType::Unit))
    }

    /// [ASSIGN]
    pub(super) fn assign(
        &mut self,
        id: ExprId,
        target: ExprId,
        value: ExprId,
    ) -> Outcome<Annotated> {
        let place = match self.body.exprs[target] {
            Expr::Index { array, index } => {
                let cell = self.cell(target, array, index)?;
                return self.assign_cell(id, cell, value);
            }
            Expr::Field { record: _, subject, field } => {
                let object = self.expr(subject)?;
                let place = self.place_in(object, field)?;
                return self.assign_cell(
                    id,
                    (place.ty, vec![place.level], [object.level; 2]),
                    value,
                );
            }
            Expr::Global(index) => {
                let used = item_body(self.world.db, self.item).uses[index];
                let is_location =
                    item_body(self.world.db, used.item).body.bindings[used.binding].is_location;
                self.scheme(target).filter(|_| is_location).ok_or(BROKEN)?.value
            }
            Expr::Local(name)
                if let Some(&(Local::Variable(variable), home)) = self.env.locals.get(name) =>
            {
                self.note_use(home, variable.declared.ty, Variance::BOTH)?;
                self.record(|typing| &mut typing.writes, id, variable.declared.level);
                if home + 1 == self.env.frames.len() {
                    return self.assign_own(target, name, variable, value);
                }
                variable.declared
            }
            // Any other target is rejected, so a new kind of place cannot pass unchecked.
            _ => return Err(BROKEN),
        };
        self.check(value, place)?;
        self.write(place.level, &[])?;
        self.record(|typing| &mut typing.writes, id, place.level);
        Ok(self.world.base(BaseType::Unit))
    }

    /// Assigns a `var` in the function that declares it. There only the conditions inside the
    /// variable's scope flow into it.
    fn assign_own(
        &mut self,
        target: ExprId,
        name: LocalId,
        variable: Variable,
        value: ExprId,
    ) -> Outcome<Annotated> {
        let given = self.expr(value)?;
        let conditions =
            Vec::from_iter(self.frame().guards[variable.guards..].iter().map(|guard| guard.tested));
        let given = self.world.raised(given, &conditions)?;
        if variable.has_one_level {
            self.world.subtype(given, variable.declared)?;
        } else {
            let ty = self.type_of_version(target, variable)?;
            self.world.relate_types(given.ty, ty, Variance::GIVES)?;
            self.env.state.set(name, Some(ty.at(given.level)));
        }
        Ok(self.world.base(BaseType::Unit))
    }

    /// [WHILE], with the invariant that the certificate gives
    pub(super) fn repeat(
        &mut self,
        id: ExprId,
        condition: ExprId,
        invariants: &[ExprId],
        body: ExprId,
    ) -> Outcome<Annotated> {
        let claims = self.claims.loops.get(&number(id)).ok_or(LEFT_OUT)?;
        for (name, level) in &claims.variables {
            let ty = claims.types.get(name).map(|text| self.read_type(text)).transpose()?;
            let name = *self
                .env
                .variables
                .get(name.as_str())
                .and_then(|locals| locals.last())
                .ok_or(UNREADABLE)?;
            let before = *self.env.state.get(name).ok_or(UNREADABLE)?;
            let claimed = ty.unwrap_or(before.ty).at(self.read_level(level)?);
            self.env.state.set(name, Some(self.world.either([before, claimed])?));
        }
        let (invariant, tested) = (self.env.state.clone(), self.read_level(&claims.condition)?);
        let outer = self.enter_guarded(tested)?;
        let level = self.of_base(condition, BaseType::Bool)?.level;
        self.world.require(level, tested, Role::Value)?;
        invariants
            .iter()
            .try_for_each(|&invariant| self.of_base(invariant, BaseType::Bool).map(drop))?;
        let exit = self.env.state.clone();
        self.expr(body)?;
        self.leave_guarded(outer);
        for (_, found, allowed) in
            std::mem::replace(&mut self.env.state, exit).differences(&invariant)
        {
            let (&found, &allowed) = found.zip(allowed).ok_or(BROKEN)?;
            self.world
                .subtype(found, allowed)
                .map_err(|_| Fault("its invariant for this loop does not hold"))?;
        }
        Ok(self.world.base(BaseType::Unit))
    }
}
