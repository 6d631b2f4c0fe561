//! Which levels a signature writes, and which it leaves out. Printing and certificates keep to that.
//!
//! In `f :: Int^High -> List Int^l`, the parameter says a level, the items say a variable, the arrow
//! says that `f` writes nothing, and the list and the function itself say nothing.

use sfun_hir::{Body, LevelId, LevelRef, TypeId, TypeShape};

use crate::head::Slot;

/// What stands for the level of a place in a signature.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Says {
    Nothing,
    /// A level by its name.
    Level,
    /// A variable, or a plain arrow.
    Other,
}

/// For each of the `slots` of the signature's type `ty`.
pub(crate) fn written_places(body: &Body, ty: TypeId, slots: &[Slot]) -> Vec<Says> {
    let says = |level: LevelId| match body.levels[level] {
        LevelRef::LeftOut => Says::Nothing,
        LevelRef::Named(_) => Says::Level,
        _ => Says::Other,
    };
    let place = |ty: TypeId| {
        (Some(&body.types[ty].shape), body.types[ty].level.map_or(Says::Nothing, says))
    };
    let (mut places, mut pending) = (Vec::new(), vec![place(ty)]);
    while let Some((shape, own)) = pending.pop() {
        let mut parts = Vec::from_iter(shape.into_iter().flat_map(TypeShape::parts).map(place));
        match (shape, slots.get(places.len())) {
            (Some(TypeShape::Function { effect, .. }), _) => {
                parts.insert(1, (None, effect.map_or(Says::Other, says)))
            }
            (_, Some(&Slot::Split(_, count))) => parts.resize(count.into(), (None, Says::Nothing)),
            _ => {}
        }
        pending.extend(parts.into_iter().rev());
        places.push(own);
    }
    places
}
