//! Objects: making them, their fields and methods, and casts (Sun et al., Tables 8 and 9).
//!
//! ```text
//! class Box { var content :: Int = 0 }
//! f a b = let box :: Box = if pin > 0 then a else b in box.content := 1
//! ```
//!
//! The level of an object says how secret it is *which* object this is. Here that is `High`, so
//! `content` must be `High` too: whoever sees it change learns which box was chosen.
//!
//! **Invariant.** The level of an object flows to every field that is read or written through it,
//! to every method that is called on it, and to every cast or test of it.

use sfun_hir::{BaseType, Class, DataId, ExprId, FieldId, Permission, Suggested};
use sfun_lattice::Variance;

use super::data::{Access, Holder};
use crate::Outcome;
use crate::check::Checker;
use crate::control::cells::Cell;
use crate::declared::classes::{Member, member_of};
use crate::head::Slot;
use crate::result::errors::{Expectation, Misuse, TypeError};
use crate::result::reason::{Reason, Rule};
use crate::scheme::display::plain_types;
use crate::solver::types::Annotated;

impl<'a> Checker<'a> {
    /// The value that `condition` must have because the caller lacks a permission, if it must have
    /// one.
    pub(super) fn decided(&mut self, condition: ExprId) -> Option<bool> {
        let outcome =
            self.env.body.decided(condition, &mut |permission| self.caller.may_have(permission));
        if let Some(value) = outcome {
            self.typed.decided.insert(condition, value);
        }
        outcome
    }

    /// [T-Object]: the body of a class's `new`. It has the object that the `parent` makes, and a
    /// first value for each field that the class itself declares.
    pub(super) fn object(
        &mut self,
        class: &Class,
        parent: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Outcome<Annotated> {
        let data = self.env.data(class.id);
        let holder = self.fresh_holder(class.id)?;
        self.cells.add(Cell::Type(holder.value.ty));
        if let Some(parent) = parent {
            let inherited = self.expr(parent)?;
            self.expect(parent, holder.value.ty, inherited.ty, Expectation::Result)?;
        }
        let name = self.env.body.data[class.id.index()].name.local;
        // The overrides of the class limit some level parameters, and `extends Parent<High>` fixes
        // others.
        let ranges =
            self.caller.ranges(class).into_iter().map(|(index, range)| (index, range, name.into()));
        let stated = class
            .parent
            .iter()
            .flat_map(|parent| &parent.stated)
            .filter_map(|&(index, at)| Some((index, [self.named_level(at)?; 2], at.into())));
        for (index, [low, high], site) in Vec::from_iter(ranges.chain(stated)) {
            let level = holder.arguments[index].level;
            let reason = Reason { rule: Rule::Inherited, site };
            self.connect(low.into(), level, Variance::GIVES, reason);
            self.connect(high.into(), level, Variance::TAKES, reason);
        }
        for (&(name, value), field) in fields.iter().zip(&data.fields[0]) {
            let place = self.field_of(&holder, field, Access::Store, value.into())?;
            let given = self.expr_expecting(value, place.ty)?;
            if self.expect(value, given.ty, place.ty, Expectation::Field(name))? {
                self.flow(given.level, place.level, Rule::Stored.at(value));
            }
        }
        Ok(holder.value)
    }

    /// [T-New]: `new C` calls the constructor binding of `C`, with no permissions.
    pub(super) fn create(&mut self, id: ExprId, class: DataId) -> Outcome<Annotated> {
        let Some(declared) =
            self.env.data(class).class.as_deref().filter(|_| !self.env.data(class).is_broken)
        else {
            return Ok(self.recovered());
        };
        let function = self.use_of_method((class, declared.constructor), Vec::new(), id.into())?;
        let Some(arrow) = self.solver.arrow(function.ty) else {
            return Ok(function);
        };
        self.cells.note_allocating_step();
        self.flow(self.pc.level(), arrow.effect, Rule::Creation.at(id));
        let value = self.solver.annotate(arrow.result.ty);
        self.flow(arrow.result.level, value.level, Rule::Alias.at(id));
        Ok(value)
    }

    /// Returns `value` if `subject.name` is a member of an object, and `None` if it is left to the
    /// rules for records. Where the type of `value` is still unknown, the name of a field can
    /// settle its class. The name of a method cannot, and is reported.
    pub(super) fn as_object(
        &mut self,
        subject: ExprId,
        value: Annotated,
        suggested: Suggested,
        name: FieldId,
    ) -> Outcome<Option<Annotated>> {
        match (self.solver.head(value.ty), suggested) {
            (Some(Slot::Data(data, _)), _) => Ok(self.env.data(data).class.as_ref().map(|_| value)),
            (None, Suggested::Record(class)) if self.env.data(class).class.is_some() => {
                if let Some((_, Member::Field(_))) =
                    member_of(self.env.db, class, &self.env.body.fields[name].name)
                {
                    self.as_data(subject.into(), value, class, Expectation::Record(name))?;
                } else if self.recovery.unreliable.is_empty() && !self.env.data(class).is_broken {
                    self.report_at(
                        subject,
                        TypeError::Member { at: name.into(), mistake: Misuse::UnknownReceiver },
                    );
                }
                Ok(Some(value))
            }
            _ => Ok(None),
        }
    }

    /// Looks up the member `name`, and views `object` as the class that declares it. Returns `None`
    /// after an error.
    fn owner(&mut self, object: Annotated, name: FieldId) -> Option<(Holder, Member<'a>)> {
        let class = self.class_id(object.ty)?;
        let Some((data, member)) = member_of(self.env.db, class, &self.env.body.fields[name].name)
        else {
            // A superclass whose declaration has an error may be the one that has the member.
            let is_hidden =
                self.ancestors(object.ty).any(|(ancestor, _)| self.env.data(ancestor.id).is_broken);
            if !is_hidden {
                self.findings
                    .errors
                    .push(TypeError::UnknownField { at: name, record: Some(class) });
            }
            return None;
        };
        match member {
            Member::Field(index) => _ = self.typed.fields.insert(name, (data, index)),
            Member::Method(method) => _ = self.typed.methods.insert(name, (data, method.binding)),
        }
        let value = Annotated { ty: self.upcast(object.ty, data)?, ..object };
        let (_, arguments) = self.class_of(value.ty)?;
        Some((Holder { data, value, arguments }, member))
    }

    /// [T-Member] and [T-Call]: `object.name`, which is `applied` to so many arguments. A method is
    /// a function with the level of its receiver, since the receiver decides which code runs and
    /// whose fields it writes.
    pub(super) fn member(
        &mut self,
        id: ExprId,
        (subject, object): (ExprId, Annotated),
        name: FieldId,
        applied: usize,
    ) -> Outcome<Annotated> {
        let (part, rule) = match self.owner(object, name) {
            Some((holder, Member::Field(index))) => {
                let field = &self.env.data(holder.data).fields[0][index];
                (self.field_of(&holder, field, Access::Read, id.into())?, Rule::Cell)
            }
            Some((holder, Member::Method(method))) if applied >= method.arity => {
                let permissions = self.permissions_at(id);
                let function =
                    self.use_of_method((holder.data, method.binding), permissions, id.into())?;
                let Some(arrow) = self.solver.arrow(function.ty) else {
                    return Ok(function);
                };
                // The first parameter of a method is `self`.
                self.expect(
                    subject,
                    holder.value.ty,
                    arrow.parameter.ty,
                    Expectation::Record(name),
                )?;
                (arrow.result, Rule::Alias)
            }
            Some((_, Member::Method(method))) => {
                self.findings.errors.push(TypeError::Member {
                    at: name.into(),
                    mistake: Misuse::TooFewArguments(method.arity),
                });
                return Ok(self.recovered());
            }
            None => return Ok(self.recovered()),
        };
        let value = self.solver.annotate(part.ty);
        self.flow(part.level, value.level, rule.at(id));
        let object_rule = if rule == Rule::Cell { Rule::RecordLevel } else { Rule::Receiver };
        self.flow(object.level, value.level, object_rule.at(id));
        Ok(value)
    }

    /// The permissions that the code at `expr` may have: those that its class grants, if they are
    /// enabled there or come from the method's caller.
    fn permissions_at(&self, expr: ExprId) -> Vec<Permission> {
        let Some(rights) = self.env.body.rights.get(&expr) else { return Vec::new() };
        let grants = self.caller.class.iter().flat_map(|class| &class.grants).copied();
        grants
            .filter(|&permission| {
                rights.enabled.contains(&permission)
                    || rights.inherits && self.caller.has(permission)
            })
            .collect()
    }

    /// [T-AssignField]: the place that `target` means, or `None` if it cannot be assigned. Whoever
    /// sees the field change learns which object was written.
    pub(super) fn field_to_write(
        &mut self,
        target: ExprId,
        (subject, record, name): (ExprId, Suggested, FieldId),
        value: ExprId,
    ) -> Outcome<Option<Annotated>> {
        let errors_before = self.findings.errors.len();
        let given = self.expr(subject)?;
        let Some(object) = self.as_object(subject, given, record, name)? else {
            // The fields of a record are immutable.
            let shown = self.projection(target, record, (subject, given), name)?;
            self.typed.exprs.insert(target, shown);
            let is_wrong =
                self.findings.errors.len() == errors_before && record != Suggested::Unknowable;
            if is_wrong {
                self.findings.errors.push(TypeError::NotAssignable { at: target });
            }
            return Ok(None);
        };
        let (holder, index) = match self.owner(object, name) {
            Some((holder, Member::Field(index))) => (holder, index),
            Some((_, Member::Method(_))) => {
                self.findings.errors.push(TypeError::NotAssignable { at: target });
                return Ok(None);
            }
            None => return Ok(None),
        };
        let field = &self.env.data(holder.data).fields[0][index];
        let place = self.field_of(&holder, field, Access::Store, target.into())?;
        // The target is not read. It gets a type for the editor to show.
        let shown = self.field_of(&holder, field, Access::Read, target.into())?;
        let read = self.solver.annotate(shown.ty);
        self.flow(shown.level, read.level, Rule::Cell.at(target));
        self.typed.exprs.insert(target, read);
        self.flow(object.level, place.level, Rule::WrittenArray.at(value));
        Ok(Some(place))
    }

    /// [T-Cast]. Both `is` and `as` tell which class the operand has.
    pub(super) fn cast(
        &mut self,
        id: ExprId,
        operand: ExprId,
        class: DataId,
        is_test: bool,
    ) -> Outcome<Annotated> {
        let unreliable_before = self.recovery.unreliable.len();
        let given = self.expr(operand)?;
        let target = self.fresh_holder(class)?.value;
        let source = self.class_id(given.ty);
        let source_as_target = self.upcast(given.ty, class);
        let target_as_source = source.and_then(|source| self.upcast(target.ty, source));
        let ty = match (source_as_target, target_as_source) {
            (Some(upcast), _) => upcast,
            // A downcast. `as` cannot reach a subclass with more level parameters, since the
            // operand's type does not say what those are. `is` gives no object, so it can.
            (_, Some(viewed))
                if is_test
                    || self.class_of(viewed).map(|(_, arguments)| arguments.len())
                        == Some(self.env.data(class).sorts.len()) =>
            {
                self.expect(operand, given.ty, viewed, Expectation::Result)?;
                target.ty
            }
            (_, viewed) => {
                // An error in the operand or in one of the classes has been reported already.
                let is_hidden = source.is_none()
                    && self.recovery.unreliable.len() > unreliable_before
                    || source
                        .into_iter()
                        .chain([class])
                        .any(|class| self.env.data(class).is_broken);
                let [from] = plain_types(&mut self.solver, self.env.db, [given.ty]);
                if !is_hidden {
                    self.findings.errors.push(TypeError::Cast {
                        at: id,
                        from,
                        to: class,
                        lacks_levels: viewed.is_some(),
                    });
                }
                target.ty
            }
        };
        let value =
            if is_test { self.solver.base(BaseType::Bool) } else { self.solver.annotate(ty) };
        self.flow(given.level, value.level, Rule::Operand.at(operand));
        Ok(value)
    }
}
