//! Constructors and records. The certificate states the type that each makes.

use sfun_hir::{Constructor, ExprId, FieldId};

use crate::checker::{Checker, Outcome};
use crate::terms::Role;
use crate::types::{Annotated, Head, MISMATCH};

impl Checker<'_, '_> {
    /// The types of all the fields of `holder`, if it is made by `constructor`.
    pub(super) fn arguments(
        &mut self,
        holder: Annotated,
        constructor: Constructor,
    ) -> Outcome<Vec<Annotated>> {
        self.world.expect(holder.ty, Head::Data(constructor.data))?;
        let (mut by, all) =
            (self.world.arguments_of(holder)?, self.world.data[&constructor.data].fields.clone());
        all[constructor.index as usize]
            .iter()
            .map(|&field| self.world.substitute(field, &mut by))
            .collect()
    }

    pub(super) fn constructor(
        &mut self,
        id: ExprId,
        constructor: Constructor,
    ) -> Outcome<Annotated> {
        let made = self.claimed(&self.claims.expressions, id)?;
        let arguments = self.arguments(made, constructor)?;
        Ok(arguments.into_iter().rfold(made, |result, argument| self.world.pure(argument, result)))
    }

    fn place_of(&self, holder: Annotated, field: FieldId) -> Outcome<usize> {
        let record = Some(&self.world.data[&self.world.data_of(holder)?])
            .filter(|data| data.class.is_none());
        record
            .and_then(|data| data.places.get(&self.body.fields[field].name).copied())
            .ok_or(MISMATCH)
    }

    pub(super) fn field_at(&mut self, holder: Annotated, place: usize) -> Outcome<Annotated> {
        let (declared, mut by) = (
            self.world.data[&self.world.data_of(holder)?].fields[0][place],
            self.world.arguments_of(holder)?,
        );
        self.world.substitute(declared, &mut by)
    }

    /// The type of a read of `field`, which also reveals which record `holder` is.
    pub(super) fn field(&mut self, holder: Annotated, field: FieldId) -> Outcome<Annotated> {
        let held = self.field_at(holder, self.place_of(holder, field)?)?;
        self.world.raised(held, &[holder.level])
    }

    pub(super) fn record_of(
        &mut self,
        id: ExprId,
        original: Option<ExprId>,
        fields: &[(FieldId, ExprId)],
    ) -> Outcome<Annotated> {
        let (made, original) = (
            self.claimed(&self.claims.expressions, id)?,
            original.map(|original| self.expr(original)).transpose()?,
        );
        let (data, mut given) = (self.world.data_of(made)?, rustc_hash::FxHashSet::default());
        for &(field, value) in fields {
            let place = Some(self.place_of(made, field)?)
                .filter(|&place| given.insert(place))
                .ok_or(MISMATCH)?;
            let expected = self.field_at(made, place)?;
            self.check(value, expected)?;
        }
        let count = Some(&self.world.data[&data])
            .filter(|data| data.class.is_none())
            .ok_or(MISMATCH)?
            .places
            .len();
        let Some(original) = original else {
            return if given.len() == count && count > 0 { Ok(made) } else { Err(MISMATCH) };
        };
        self.world.expect(original.ty, Head::Data(data))?;
        self.world.require(original.level, made.level, Role::Value)?;
        for place in (0..if original.ty == made.ty { 0 } else { count })
            .filter(|place| !given.contains(place))
        {
            let (old, new) = (self.field_at(original, place)?, self.field_at(made, place)?);
            self.world.subtype(old, new)?;
        }
        Ok(made)
    }
}
