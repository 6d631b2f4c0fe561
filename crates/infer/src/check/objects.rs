//! Objects: making them, their fields and methods, and casts (Sun et al., Tables 8 and 9).

use sfun_hir::{BaseType, Class, DataId, ExprId, FieldId, Permission, Suggested};
use sfun_lattice::Variance;

use super::data::{Access, Holder};
use crate::Outcome;
use crate::check::Checker;
use crate::control::cells::Cell;
use crate::declared::classes::{Member, member_of};
use crate::declared::data::data_type;
use crate::head::Slot;
use crate::result::errors::{Expectation, Misuse, TypeError};
use crate::result::reason::{Reason, Rule};
use crate::scheme::display::plain_types;
use crate::solver::types::{Annotated, Parts, Ty};

impl<'a> Checker<'a> {
    pub(super) fn class_of(&mut self, ty: Ty) -> Option<(&'a Class, Parts)> {
        let Some(Slot::Data(data, _)) = self.solver.head(ty) else { return None };
        Some((self.env.data(data).class.as_deref()?, self.solver.parts(ty)))
    }

    /// `ty` as each class that it is, from its own upwards.
    fn ancestors(&mut self, ty: Ty) -> impl Iterator<Item = (&'a Class, Parts)> + use<'a> {
        let db = self.env.db;
        std::iter::successors(self.class_of(ty), move |(class, arguments)| {
            let parent = class.parent.as_ref().filter(|_| !data_type(db, class.id).is_broken)?;
            Some((
                data_type(db, parent.class).class.as_deref()?,
                parent.arguments.iter().map(|&it| arguments[it]).collect(),
            ))
        })
    }

    /// It has the very levels of `ty`. `None` unless that is a `class`.
    pub(super) fn upcast(&mut self, ty: Ty, class: DataId) -> Option<Ty> {
        let (steps, (_, arguments)) =
            self.ancestors(ty).enumerate().find(|it| it.1.0.id == class)?;
        let head = Slot::Data(class, arguments.len() as u16);
        Some(if steps == 0 { ty } else { self.solver.make_type(head, &arguments) })
    }

    /// `ty`, or if both are objects the nearest class that `other` has too.
    pub(super) fn wide_enough(&mut self, ty: Ty, other: Ty) -> Ty {
        let others = Vec::from_iter(self.ancestors(other).map(|it| it.0.id));
        let shared = self.ancestors(ty).map(|it| it.0.id).find(|it| others.contains(it));
        shared.and_then(|it| self.upcast(ty, it)).unwrap_or(ty)
    }

    pub(super) fn decided(&mut self, condition: ExprId) -> Option<bool> {
        let outcome = self.env.body.decided(condition, &mut |it| self.caller.may_have(it));
        self.typed.decided.extend(outcome.map(|it| (condition, it)));
        outcome
    }

    /// [T-Object]. What `new` makes: that of the `parent`, and a first value for each of its own fields.
    pub(super) fn object(
        &mut self,
        class: &Class,
        parent: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Outcome<Annotated> {
        let (data, holder) = (self.env.data(class.id), self.fresh_holder(class.id)?);
        self.cells.add(Cell::Type(holder.value.ty));
        if let Some(parent) = parent {
            let inherited = self.expr(parent)?;
            self.expect(parent, holder.value.ty, inherited.ty, Expectation::Result)?;
        }
        let name = self.env.body.data[class.id.index()].name.local;
        let ranges =
            self.caller.ranges(class).into_iter().map(|(index, range)| (index, range, name.into()));
        let stated = class
            .parent
            .iter()
            .flat_map(|it| &it.stated)
            .filter_map(|&(index, at)| Some((index, [self.named_level(at)?; 2], at.into())));
        for (index, [low, high], site) in Vec::from_iter(ranges.chain(stated)) {
            let (level, reason) =
                (holder.arguments[index].level, Reason { rule: Rule::Inherited, site });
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

    /// [T-New]. `new`, which calls the binding for it with no permissions.
    pub(super) fn create(&mut self, id: ExprId, class: DataId) -> Outcome<Annotated> {
        let Some(own) =
            self.env.data(class).class.as_deref().filter(|_| !self.env.data(class).is_broken)
        else {
            return Ok(self.recovered());
        };
        let function = self.use_of_method((class, own.constructor), Vec::new(), id.into())?;
        let Some(arrow) = self.solver.arrow(function.ty) else {
            return Ok(function);
        };
        self.cells.note_allocating_step();
        self.flow(self.pc.level(), arrow.effect, Rule::Creation.at(id));
        let value = self.solver.annotate(arrow.result.ty);
        self.flow(arrow.result.level, value.level, Rule::Alias.at(id));
        Ok(value)
    }

    /// `None` if `value` is no object. If its type is not known yet, the name of a field can say that it is.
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

    /// `object` as the class that declares the member. `None` after an error.
    fn owner(&mut self, object: Annotated, name: FieldId) -> Option<(Holder, Member<'a>)> {
        let class = self.class_of(object.ty)?.0.id;
        let Some((data, member)) = member_of(self.env.db, class, &self.env.body.fields[name].name)
        else {
            let is_hidden = self.ancestors(object.ty).any(|it| self.env.data(it.0.id).is_broken);
            self.findings.errors.extend(
                (!is_hidden).then_some(TypeError::UnknownField { at: name, record: Some(class) }),
            );
            return None;
        };
        match member {
            Member::Field(index) => _ = self.typed.fields.insert(name, (data, index)),
            Member::Method(method) => _ = self.typed.methods.insert(name, (data, method.binding)),
        }
        let value = Annotated { ty: self.upcast(object.ty, data)?, ..object };
        Some((Holder { data, value, arguments: self.class_of(value.ty)?.1 }, member))
    }

    /// [T-Member] and [T-Call]. `object.name`, which is `applied` to so many arguments. A method is a function with the level of
    /// its receiver, as that decides which code runs and which fields it writes.
    pub(super) fn member(
        &mut self,
        id: ExprId,
        (subject, object): (ExprId, Annotated),
        name: FieldId,
        applied: usize,
    ) -> Outcome<Annotated> {
        let (part, rule) = match self.owner(object, name) {
            Some((holder, Member::Field(index))) => (
                self.field_of(
                    &holder,
                    &self.env.data(holder.data).fields[0][index],
                    Access::Read,
                    id.into(),
                )?,
                Rule::Cell,
            ),
            Some((holder, Member::Method(method))) if applied >= method.arity => {
                let permissions = self.permissions_at(id);
                let function =
                    self.use_of_method((holder.data, method.binding), permissions, id.into())?;
                let Some(arrow) = self.solver.arrow(function.ty) else {
                    return Ok(function);
                };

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
        self.flow(
            object.level,
            value.level,
            if rule == Rule::Cell { Rule::RecordLevel } else { Rule::Receiver }.at(id),
        );
        Ok(value)
    }

    /// Those that the code at `expr` may have.
    fn permissions_at(&self, expr: ExprId) -> Vec<Permission> {
        let Some(rights) = self.env.body.rights.get(&expr) else { return Vec::new() };
        let grants = self.caller.class.iter().flat_map(|it| &it.grants).copied();
        grants
            .filter(|&it| rights.enabled.contains(&it) || rights.inherits && self.caller.has(it))
            .collect()
    }

    /// [T-AssignField]. The place that `target` means. Whoever sees it change learns which object was written.
    pub(super) fn field_to_write(
        &mut self,
        target: ExprId,
        (subject, record, name): (ExprId, Suggested, FieldId),
        value: ExprId,
    ) -> Outcome<Option<Annotated>> {
        let (errors_before, given) = (self.findings.errors.len(), self.expr(subject)?);
        let Some(object) = self.as_object(subject, given, record, name)? else {
            let shown = self.projection(target, record, (subject, given), name)?;
            self.typed.exprs.insert(target, shown);
            let is_wrong =
                self.findings.errors.len() == errors_before && record != Suggested::Unknowable;
            self.findings
                .errors
                .extend(is_wrong.then_some(TypeError::NotAssignable { at: target }));
            return Ok(None);
        };
        let (holder, index) = match self.owner(object, name) {
            Some((holder, Member::Field(index))) => (holder, index),
            other => {
                self.findings.errors.extend(other.map(|_| TypeError::NotAssignable { at: target }));
                return Ok(None);
            }
        };
        let field = &self.env.data(holder.data).fields[0][index];
        let (place, shown) = (
            self.field_of(&holder, field, Access::Store, target.into())?,
            self.field_of(&holder, field, Access::Read, target.into())?,
        );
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
        let (reliable, given) = (self.recovery.unreliable.len(), self.expr(operand)?);
        let (target, source) =
            (self.fresh_holder(class)?.value, self.class_of(given.ty).map(|it| it.0.id));
        let ty = match (
            self.upcast(given.ty, class),
            source.and_then(|it| self.upcast(target.ty, it)),
        ) {
            (Some(upcast), _) => upcast,
            (_, Some(seen))
                if is_test
                    || self.class_of(seen).map(|it| it.1.len())
                        == Some(self.env.data(class).sorts.len()) =>
            {
                self.expect(operand, given.ty, seen, Expectation::Result)?;
                target.ty
            }
            (_, seen) => {
                let is_hidden = source.is_none() && self.recovery.unreliable.len() > reliable
                    || source.into_iter().chain([class]).any(|it| self.env.data(it).is_broken);
                let [from] = plain_types(&mut self.solver, self.env.db, [given.ty]);
                self.findings.errors.extend((!is_hidden).then_some(TypeError::Cast {
                    at: id,
                    from,
                    to: class,
                    lacks_levels: seen.is_some(),
                }));
                target.ty
            }
        };
        let value =
            if is_test { self.solver.base(BaseType::Bool) } else { self.solver.annotate(ty) };
        self.flow(given.level, value.level, Rule::Operand.at(operand));
        Ok(value)
    }
}
