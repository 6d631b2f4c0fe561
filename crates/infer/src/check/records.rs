//! Records: making them, copying them, and finding the type that has a field.
//!
//! ```text
//! type User = { id :: Int, name :: String }
//! rename u = { u with name = "" }       -- the field `name` suggests that `u` is a `User`
//! ```
//!
//! Records are nominal, and several may share a field name. `hir` *suggests* a record from the
//! names alone. A type that is already known, or one that `hints` expects, overrules the
//! suggestion.
//!
//! **Invariant.** Each field name that resolves is entered in `typed.fields`, and the rules read it
//! from there.

use rustc_hash::FxHashSet;
use sfun_hir::{DataId, ExprId, FieldId, Site, Suggested};
use sfun_lattice::Variance;

use super::data::{Access, Holder};
use crate::Outcome;
use crate::check::Checker;
use crate::declared::data::{Field, FieldLevel};
use crate::head::Slot;
use crate::result::errors::{Expectation, TypeError};
use crate::result::reason::Rule;
use crate::solver::relation::Relation;
use crate::solver::types::Annotated;

impl<'a> Checker<'a> {
    /// [T-Field]: `subject.field`. Like a part of a pair, a field is at least as secret as what
    /// holds it.
    pub(super) fn projection(
        &mut self,
        at: ExprId,
        suggested: Suggested,
        (subject, value): (ExprId, Annotated),
        name: FieldId,
    ) -> Outcome<Annotated> {
        let why = Expectation::Record(name);
        let holder = self.as_record(subject.into(), value, suggested, &[name], why)?;
        match holder.zip(self.typed.field(name)) {
            Some((holder, (_, index))) => {
                self.part_of(&holder, (0, index), at.into(), Rule::RecordLevel)
            }
            None => Ok(self.recovered()),
        }
    }

    /// [T-Record] and [T-Update]: `{ … }`, or `{ original with … }`
    pub(super) fn record(
        &mut self,
        at: ExprId,
        suggested: Suggested,
        original: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Outcome<Annotated> {
        let names: Vec<FieldId> = fields.iter().map(|&(name, _)| name).collect();
        let holder = match original {
            Some(original) => {
                let suggested = self.expected_record(at, suggested);
                self.copy_of(original, suggested, &names)?
            }
            None => self.new_record(at, suggested, &names)?,
        };
        for &(name, expr) in fields {
            let Some((holder, (_, index))) = holder.as_ref().zip(self.typed.field(name)) else {
                self.expr(expr)?;
                continue;
            };
            let field = &self.env.data(holder.data).fields[0][index];
            let place = self.field_of(holder, field, Access::Store, expr.into())?;
            let given = self.expr_expecting(expr, place.ty)?;
            if self.expect(expr, given.ty, place.ty, Expectation::Field(name))? {
                self.flow(given.level, place.level, Rule::Stored.at(expr));
            }
        }
        Ok(holder.map_or_else(|| self.recovered(), |holder| holder.value))
    }

    /// The holder for the literal `at`, which sets the fields `names`. Reports the fields that it
    /// leaves out.
    fn new_record(
        &mut self,
        at: ExprId,
        suggested: Suggested,
        names: &[FieldId],
    ) -> Outcome<Option<Holder>> {
        let errors_before = self.findings.errors.len();
        let suggested = self.expected_record(at, suggested);
        let Some(record) = self.resolve_fields(suggested, names) else { return Ok(None) };
        let declared = &self.env.data(record).fields[0];
        // A field that is misspelt is not missing as well.
        if names.len() < declared.len() && self.findings.errors.len() == errors_before {
            self.solver.spend(declared.len())?;
            let left_out =
                self.other_fields(record, names).map(|field| field.name.clone()).collect();
            self.findings.errors.push(TypeError::MissingFields { at, record, left_out });
        }
        self.fresh_holder(record).map(Some)
    }

    /// The holder for `{ original with … }`, which replaces the fields `names`. Only the parameters
    /// that the other fields use are related to those of the original, so an update can change a
    /// record's type.
    fn copy_of(
        &mut self,
        original: ExprId,
        suggested: Suggested,
        names: &[FieldId],
    ) -> Outcome<Option<Holder>> {
        let value = self.expr(original)?;
        let Some(&first) = names.first() else { return Ok(None) };
        let why = Expectation::Record(first);
        let Some(old) = self.as_record(original.into(), value, suggested, names, why)? else {
            return Ok(None);
        };
        // The variance of each parameter in the fields that are kept. A field `a^l` uses the type
        // of `a` but not its level, so the two are counted apart.
        let mut type_uses = vec![Variance::default(); old.arguments.len()];
        let mut level_uses = type_uses.clone();
        if !type_uses.is_empty() {
            for field in self.other_fields(old.data, names) {
                self.solver.spend(field.slots.len())?;
                for (parameter, slot) in field.parameters() {
                    type_uses[parameter] = type_uses[parameter].or(field.variances[slot]);
                    if field.levels[slot] == FieldLevel::Parameter(parameter) {
                        level_uses[parameter] = level_uses[parameter].or(field.variances[slot]);
                    }
                }
            }
        }
        let arguments = self.fresh_arguments(old.data)?;
        let kept = Rule::Kept.at(original);
        for (index, variance) in type_uses.into_iter().enumerate() {
            if variance == Variance::default() {
                continue;
            }
            let Annotated { ty, level } = old.arguments[index];
            let relation = self.if_run(Relation::of(variance));
            self.expect_related(original.into(), ty, relation, arguments[index].ty, why)?;
            self.connect(level.into(), arguments[index].level, level_uses[index], kept);
        }
        let new = self.holder(old.data, arguments);
        self.flow(old.value.level, new.value.level, kept);
        Ok(Some(new))
    }

    /// Views `value` as the record that has the fields `names`. Its type decides which, if that is
    /// known.
    pub(super) fn as_record(
        &mut self,
        at: Site,
        value: Annotated,
        suggested: Suggested,
        names: &[FieldId],
        why: Expectation,
    ) -> Outcome<Option<Holder>> {
        let suggested = match self.solver.head(value.ty) {
            Some(Slot::Data(data, _)) if self.env.data(data).is_record() => Suggested::Record(data),
            _ => suggested,
        };
        match self.resolve_fields(suggested, names) {
            Some(record) => self.as_data(at, value, record, why),
            None => Ok(None),
        }
    }

    /// Enters each of `names` in `typed.fields`, and reports unknown and repeated ones. Returns the
    /// record, unless there is none or its declaration has an error.
    fn resolve_fields(&mut self, suggested: Suggested, names: &[FieldId]) -> Option<DataId> {
        let record = match suggested {
            Suggested::Record(record) if self.env.data(record).class.is_none() => {
                Some(record).filter(|&record| !self.env.data(record).is_broken)?
            }
            Suggested::Unknowable => return None,
            Suggested::Nothing | Suggested::Record(_) => {
                self.findings
                    .errors
                    .push(TypeError::UnknownField { at: *names.first()?, record: None });
                return None;
            }
        };
        let mut seen = FxHashSet::default();
        for &at in names {
            match self.env.data(record).field_named(&self.env.body.fields[at].name) {
                Some(index) if seen.insert(index) => {
                    _ = self.typed.fields.insert(at, (record, index))
                }
                Some(_) => self.findings.errors.push(TypeError::RepeatedField { at }),
                None => {
                    self.findings.errors.push(TypeError::UnknownField { at, record: Some(record) })
                }
            }
        }
        Some(record)
    }

    /// The fields of `record` that are not among `names`.
    fn other_fields(
        &self,
        record: DataId,
        names: &[FieldId],
    ) -> impl Iterator<Item = &'a Field> + use<'a> {
        let fields = &self.env.data(record).fields[0];
        let mut is_named = vec![false; fields.len()];
        for (_, index) in names.iter().filter_map(|&name| self.typed.field(name)) {
            is_named[index] = true;
        }
        fields.iter().zip(is_named).filter(|(_, is_named)| !is_named).map(|(field, _)| field)
    }
}
