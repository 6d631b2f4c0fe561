//! Finds which levels a signature writes and which it leaves out, so that printed schemes and
//! certificates can follow what the programmer wrote.
//!
//! ```text
//! f :: Int^High -> List Int^l
//! ```
//!
//! The parameter says a level, the items say a variable, and the plain arrow says that `f` writes
//! nothing. The list and the function itself say nothing.
//!
//! **Invariant.** The places are listed in the order of a scheme's slots: each type before its
//! parts.

use sfun_hir::{Body, LevelId, LevelRef, TypeId, TypeShape};

use crate::head::Slot;

/// What stands for the level of a place in a signature.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Says {
    Nothing,
    /// A level by its name.
    Level,
    /// A variable, a join, or a plain arrow.
    Other,
}

/// What the signature's type `ty` says at each of its places. `slots` are those of its scheme.
pub(crate) fn written_places(body: &Body, ty: TypeId, slots: &[Slot]) -> Vec<Says> {
    let says = |level: LevelId| match body.levels[level] {
        LevelRef::LeftOut => Says::Nothing,
        LevelRef::Named(_) => Says::Level,
        _ => Says::Other,
    };
    let place = |ty: TypeId| {
        (Some(&body.types[ty].shape), body.types[ty].level.map_or(Says::Nothing, says))
    };
    let mut places = Vec::new();
    let mut pending = vec![place(ty)];
    while let Some((shape, outer_level)) = pending.pop() {
        let mut parts = Vec::from_iter(shape.into_iter().flat_map(TypeShape::parts).map(place));
        match (shape, slots.get(places.len())) {
            // The effect has a slot between the parameter and the result.
            (Some(TypeShape::Function { effect, .. }), _) => {
                parts.insert(1, (None, effect.map_or(Says::Other, says)))
            }
            // `(i => _)` has more parts than are written.
            (_, Some(&Slot::Split(_, count))) => parts.resize(count.into(), (None, Says::Nothing)),
            _ => {}
        }
        pending.extend(parts.into_iter().rev());
        places.push(outer_level);
    }
    places
}
