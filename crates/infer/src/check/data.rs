//! Constructors, and the fields of constructors and records.
//!
//! ```text
//! type Account = { owner :: String, balance :: Int^High }
//! ```
//!
//! A value of a declared type, the *holder*, has its own level and a level for each parameter, but
//! none for each field. So each use of a field makes the field's type afresh, and connects every
//! level in it with the level that the declaration gives: `High` for `balance`, and the holder's
//! own for `owner`.
//!
//! **Invariant.** Reading and storing make the same connections in opposite directions, so what is
//! read from a field is at least as secret as what was stored in it.

use sfun_hir::{Constructor, DataId, ExprId, Site, Sort};
use sfun_lattice::{Level, Term, Var, Variance};

use crate::Outcome;
use crate::check::Checker;
use crate::declared::data::{Field, FieldLevel};
use crate::head::Slot;
use crate::result::errors::Expectation;
use crate::result::reason::{Reason, Rule};
use crate::solver::types::{Annotated, Parts, Types};

/// A value of a declared type, with the arguments of that type.
#[derive(Clone)]
pub(super) struct Holder {
    pub(super) data: DataId,
    pub(super) value: Annotated,
    pub(super) arguments: Parts,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Store,
}

impl Checker<'_> {
    /// [T-Constructor]: a curried function from the fields to the value.
    pub(super) fn constructor(
        &mut self,
        at: ExprId,
        constructor: Constructor,
    ) -> Outcome<Annotated> {
        let data = self.env.data(constructor.data);
        if data.is_broken {
            return Ok(self.recovered());
        }
        let holder = self.fresh_holder(constructor.data)?;
        let mut value = holder.value;
        for field in data.fields[constructor.index as usize].iter().rev() {
            let parameter = self.field_of(&holder, field, Access::Store, at.into())?;
            value = self.pure(parameter, value);
        }
        Ok(value)
    }

    /// Reads a field from a value that cannot fail to have it: a record, or a variant with one
    /// constructor. No pattern tests the holder then, so its level flows to the field instead, by
    /// `rule`.
    pub(super) fn part_of(
        &mut self,
        holder: &Holder,
        (constructor, index): (usize, usize),
        at: Site,
        rule: Rule,
    ) -> Outcome<Annotated> {
        let field = &self.env.data(holder.data).fields[constructor][index];
        let part = self.field_of(holder, field, Access::Read, at)?;
        // A field that shares the holder's level has this flow already.
        if !matches!(field.levels[0], FieldLevel::Holder(_)) {
            self.flow(holder.value.level, part.level, rule.at(at));
        }
        Ok(part)
    }

    /// Views `value` as a holder of the type `data`. Reports a mismatch and returns `None` if it is
    /// not one.
    pub(super) fn as_data(
        &mut self,
        at: Site,
        value: Annotated,
        data: DataId,
        why: Expectation,
    ) -> Outcome<Option<Holder>> {
        if matches!(self.solver.head(value.ty), Some(Slot::Data(known, _)) if known == data) {
            return Ok(Some(Holder { data, value, arguments: self.solver.parts(value.ty) }));
        }
        let fresh = self.fresh_holder(data)?;
        let fits = self.expect_shape(at, value.ty, fresh.value.ty, why)?;
        Ok(fits.then_some(Holder { value, ..fresh }))
    }

    /// An unknown type or a fresh level for each parameter of `data`.
    pub(super) fn fresh_arguments(&mut self, data: DataId) -> Outcome<Parts> {
        let sorts = &self.env.data(data).sorts;
        self.solver.spend(4 * sorts.len())?;
        let fresh = |sort: &Sort| match sort {
            Sort::Type => self.solver.unknown(),
            Sort::Level => self.solver.annotate(Types::LEVEL),
        };
        Ok(sorts.iter().map(fresh).collect())
    }

    pub(super) fn fresh_holder(&mut self, data: DataId) -> Outcome<Holder> {
        let arguments = self.fresh_arguments(data)?;
        Ok(self.holder(data, arguments))
    }

    pub(super) fn holder(&mut self, data: DataId, arguments: Parts) -> Holder {
        Holder {
            data,
            value: self.solver.make(Slot::Data(data, arguments.len() as u16), &arguments),
            arguments,
        }
    }

    /// What reading `field` gives, or what storing it takes.
    pub(super) fn field_of(
        &mut self,
        holder: &Holder,
        field: &Field,
        access: Access,
        at: Site,
    ) -> Outcome<Annotated> {
        self.solver.spend(4 * field.slots.len() + holder.arguments.len())?;
        let first = self.solver.fresh_levels(field.slots.len());
        let holder_rule = if access == Access::Read { Rule::FromHolder } else { Rule::IntoHolder };
        for (slot, (level, variance)) in field.levels.iter().zip(&field.variances).enumerate() {
            let (declared, rule) = match *level {
                FieldLevel::Holder(_) => (holder.value.level.into(), holder_rule),
                FieldLevel::Parameter(index) => (holder.arguments[index].level.into(), Rule::Held),
                FieldLevel::Written(written) => {
                    (written.level.into(), self.solver.rule_for(written))
                }
            };
            let variance = if access == Access::Read { *variance } else { variance.flip() };
            self.connect(declared, first.plus(slot), variance, rule.at(at));
        }
        let mut variables = holder.arguments.iter().map(|argument| argument.ty).collect();
        Ok(self.solver.build(&field.slots, first, &[], &mut variables))
    }

    /// Makes `copy` a level that may stand for `original` at a place of this variance. Constraints
    /// that always hold, from the bottom or to the top, are left out.
    pub(super) fn connect(
        &mut self,
        original: Term,
        copy: Var,
        variance: Variance,
        reason: Reason,
    ) {
        if variance.gives && original != Level::BOTTOM.into() {
            self.flow(original, copy, reason);
        }
        if variance.takes && original != self.env.lattice.top().into() {
            self.flow(copy, original, reason);
        }
    }
}
