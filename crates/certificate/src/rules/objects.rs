//! Objects: making them, their fields and methods, and casts (Sun et al., Tables 3 and 5).

use sfun_hir::{BaseType, Class, DataId, Definition, ExprId, FieldId, Permission};
use sfun_levels::Variance;

use crate::checker::{BROKEN, Checker, Fault, Outcome, number};
use crate::notation::LEFT_OUT;
use crate::terms::{Role, Term};
use crate::types::{Annotated, Head, MISMATCH, Parts};

impl Checker<'_, '_> {
    pub(super) fn caller_may_have(&self, permission: Permission) -> bool {
        self.caller.as_ref().is_none_or(|caller| !caller.lacks.contains(&permission))
    }

    /// Whether the code at `expr` may have `permission`.
    fn may_have(&self, expr: ExprId, permission: Permission) -> bool {
        self.body.rights.get(&expr).zip(self.caller.as_ref()).is_some_and(|(rights, caller)| {
            let is_inherited = rights.inherits
                && caller.class.grants.contains(&permission)
                && self.caller_may_have(permission);
            is_inherited || rights.enabled.contains(&permission)
        })
    }

    /// The object that `new` makes, from the `parent` class's object and the class's own `fields`.
    pub(super) fn object(
        &mut self,
        id: ExprId,
        class: &Class,
        parent: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Outcome<Annotated> {
        let made = self.claimed(&self.claims.expressions, id)?;
        let levels = self.world.expect(made.ty, Head::Data(class.id))?;
        self.cells.push(made.ty.at(Term::BOTTOM));
        if let Some(parent) = parent {
            let inherited = self.expr(parent)?;
            self.world.relate_types(made.ty, inherited.ty, Variance::GIVES)?;
        }
        let mut ranges =
            Vec::from_iter(self.world.data[&class.id].ranges.iter().copied().enumerate());
        for &(index, level) in class.parent.iter().flat_map(|parent| &parent.stated) {
            ranges.push((index, [self.named_level(level)?; 2]));
        }
        for (index, range) in ranges {
            let [low, high] = range.map(|level| self.world.constant(level));
            self.world.require(low, levels[index].level, Role::Place)?;
            self.world.require(levels[index].level, high, Role::Place)?;
        }
        for (index, &(_, value)) in fields.iter().enumerate() {
            let place = self.field_at(made, index)?;
            self.check(value, place)?;
        }
        Ok(made)
    }

    /// The first parameter, the effect and the result of a binding of `class`, as it is used at
    /// `id`.
    fn use_of_method(
        &mut self,
        id: ExprId,
        class: DataId,
        binding: usize,
        derivation: usize,
    ) -> Outcome<Parts> {
        let all = self
            .world
            .definitions
            .methods
            .get(&Definition { item: class.item(self.world.db), binding })
            .cloned()
            .ok_or(BROKEN)?;
        let chosen = all.get(derivation).ok_or(LEFT_OUT)?;
        self.world.budget.spend(chosen.lacks.len())?;
        if chosen.lacks.iter().any(|&permission| self.may_have(id, permission)) {
            return Err(Fault("it takes a permission to be lacking that this call may have"));
        }
        let function = self.instantiate(&chosen.scheme, self.claims.instances.get(&number(id)))?;
        self.world.expect(function.ty, Head::Function)
    }

    pub(super) fn create(&mut self, id: ExprId, class: DataId) -> Outcome<Annotated> {
        let own = self.world.data.get(&class).and_then(|data| data.class).ok_or(BROKEN)?;
        let derivation = self.claims.calls.get(&number(id)).map_or(0, |call| call.derivation);
        let arrow = self.use_of_method(id, class, own.constructor, derivation)?;
        self.frame().allocating_steps += 1;
        self.write(arrow[1].level, &[])?;
        Ok(arrow[2])
    }

    /// A method is a function with the level of its receiver.
    pub(super) fn member(
        &mut self,
        id: ExprId,
        object: Annotated,
        name: FieldId,
    ) -> Outcome<Annotated> {
        let Some(call) = self.claims.calls.get(&number(id)) else {
            let held = self.place_in(object, name)?;
            return self.world.raised(held, &[object.level]);
        };
        let class = self.read_declared(&call.class)?;
        let receiver = self.world.upcast(object.ty, class)?;
        let method =
            self.world.class_of(receiver)?.method(&self.body.fields[name].name).ok_or(MISMATCH)?;
        let arrow = self.use_of_method(id, class, method.binding, call.derivation)?;
        self.world.relate_types(receiver, arrow[0].ty, Variance::GIVES)?;
        self.world.raised(arrow[2], &[object.level])
    }

    /// The type of a field, which may be inherited.
    pub(super) fn place_in(&mut self, object: Annotated, name: FieldId) -> Outcome<Annotated> {
        let (name, own) = (&self.body.fields[name].name, self.world.class_of(object.ty)?);
        let found = own.id.ancestors(self.world.db).find_map(|ancestor| {
            Some((ancestor.id, *self.world.data.get(&ancestor.id)?.places.get(name)?))
        });
        let (class, place) = found.ok_or(MISMATCH)?;
        let holder = self.world.upcast(object.ty, class)?;
        self.field_at(holder.at(object.level), place)
    }

    /// The result of a cast takes its levels from the operand. So the nearest common ancestor of
    /// both classes must have all the level parameters of the target class.
    pub(super) fn cast(
        &mut self,
        id: ExprId,
        operand: ExprId,
        class: DataId,
        is_test: bool,
    ) -> Outcome<Annotated> {
        let (db, given) = (self.world.db, self.expr(operand)?);
        let own = Vec::from_iter(
            self.world.class_of(given.ty)?.id.ancestors(db).map(|ancestor| ancestor.id),
        );
        if is_test {
            return Ok(self.world.base(BaseType::Bool).ty.at(given.level));
        }
        let claimed = self.claimed(&self.claims.expressions, id)?.ty;
        let shared = class
            .ancestors(db)
            .map(|ancestor| ancestor.id)
            .find(|ancestor| own.contains(ancestor))
            .ok_or(MISMATCH)?;
        let (count, seen) = (
            self.world.expect(claimed, Head::Data(class))?.len(),
            self.world.upcast(claimed, shared)?,
        );
        if self.world.shape(seen).parts.len() < count {
            return Err(Fault("this cast cannot know the levels of its class"));
        }
        self.world.relate_types(given.ty, seen, Variance::GIVES)?;
        Ok(claimed.at(given.level))
    }
}
