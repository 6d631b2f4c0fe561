//! Finds the variances of a group's parameters, and what its types can hold.
//!
//! The types of a group may hold each other, so both are a least fixed point.
//!
//! ```text
//! type Sink a = { put :: a -> Unit }
//! and Outlet a = { sink :: Sink a }   -- `a` only takes, which is known once `Sink` is settled
//! ```
//!
//! A round only adds to variances, flags and written levels. Those are finite, so the rounds end.

use sfun_hir::{DataId, Db, Item};
use sfun_lattice::{Budget, Exhausted, Variance};

use super::{DataType, FieldLevel, WrittenLevel, data_type};
use crate::head::{Slot, variances};

pub(super) fn settle(
    db: &dyn Db,
    item: Item<'_>,
    types: &mut [DataType],
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    while round(db, item, types, budget)? {}
    // A parameter that nothing uses counts as one that is simply held.
    for variance in types.iter_mut().flat_map(|data| &mut data.variances) {
        variance.gives |= !variance.takes;
    }
    while round(db, item, types, budget)? {}
    Ok(())
}

/// Updates each type from what is known of the others. Returns whether anything changed.
fn round(
    db: &dyn Db,
    item: Item<'_>,
    types: &mut [DataType],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut has_changed = false;
    for index in 0..types.len() {
        let lookup = |data: DataId| match data.item(db) == item {
            true => &types[data.index()],
            false => data_type(db, data),
        };
        let (holds, inside) = contents(&types[index], lookup, budget)?;
        let fields = types[index].fields.iter().flatten();
        let field_variances: Vec<Vec<Variance>> =
            fields.map(|field| variances(&field.slots, |data| &lookup(data).variances)).collect();

        let data = &mut types[index];
        let before = (
            data.variances.clone(),
            [data.holds_function, data.holds_array, data.has_array],
            data.inside.len(),
        );
        for (field, slot_variances) in data.fields.iter_mut().flatten().zip(field_variances) {
            for (parameter, slot) in field.parameters() {
                data.variances[parameter] = data.variances[parameter].or(slot_variances[slot]);
            }
            field.variances = slot_variances;
        }
        has_changed |= before != (data.variances.clone(), holds, inside.len());
        [data.holds_function, data.holds_array, data.has_array] = holds;
        data.inside = inside;
    }
    Ok(has_changed)
}

/// The new `[holds_function, holds_array, has_array]` and `inside` of `data`.
fn contents<'a>(
    data: &DataType,
    lookup: impl Fn(DataId) -> &'a DataType,
    budget: &mut Budget,
) -> Result<([bool; 3], Vec<WrittenLevel>), Exhausted> {
    let mut holds_function = data.holds_function;
    let mut holds_array = data.holds_array;
    let mut inside = data.inside.clone();
    let mut has_array = data.has_array;
    let mut add = |written: &WrittenLevel| {
        if let Err(at) = inside.binary_search_by_key(&written.level, |known| known.level) {
            inside.insert(at, *written);
        }
    };
    budget.spend(1 + data.variances.len())?;
    for field in data.fields.iter().flatten() {
        budget.spend(field.slots.len())?;
        // The slots before this index are inside a function type, and do not count for `has_array`.
        let mut function_end = 0;
        for (index, (slot, level)) in field.slots.iter().zip(&field.levels).enumerate() {
            match *slot {
                _ if index < function_end => {}
                Slot::Function => function_end = index + Slot::type_length(&field.slots[index..]),
                Slot::Data(held, _) => has_array |= lookup(held).has_array,
                other => has_array |= other.is_array(),
            }
            if let FieldLevel::Written(written) = level {
                add(written);
            }
            if let &Slot::Data(held, _) = slot {
                budget.spend(lookup(held).inside.len())?;
                lookup(held).inside.iter().for_each(&mut add);
                holds_function |= lookup(held).holds_function;
                holds_array |= lookup(held).holds_array;
            }
            holds_function |= *slot == Slot::Function;
            holds_array |= slot.is_array();
        }
    }
    Ok(([holds_function, holds_array, has_array], inside))
}
