//! The types of a group hold each other, so their variances and contents are a fixed point.

use sfun_hir::{DataId, Db, Item};
use sfun_lattice::{Budget, Exhausted};

use super::{DataType, FieldLevel, WrittenLevel, data_type};
use crate::Slot;
use crate::variance::{Variance, variances};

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

/// Returns whether anything changed.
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
        let found: Vec<Vec<Variance>> =
            fields.map(|field| variances(&field.slots, |data| &lookup(data).variances)).collect();

        let own = &mut types[index];
        let before = (
            own.variances.clone(),
            [own.holds_function, own.holds_array, own.has_array],
            own.inside.len(),
        );
        for (field, found) in own.fields.iter_mut().flatten().zip(found) {
            for (parameter, slot) in field.parameters() {
                own.variances[parameter] = own.variances[parameter].or(found[slot]);
            }
            field.variances = found;
        }
        has_changed |= before != (own.variances.clone(), holds, inside.len());
        ([own.holds_function, own.holds_array, own.has_array], own.inside) = (holds, inside);
    }
    Ok(has_changed)
}

/// Whether a value of `data` can hold a function, an array, and one outside functions; and the
/// levels that are written inside it.
fn contents<'a>(
    data: &DataType,
    lookup: impl Fn(DataId) -> &'a DataType,
    budget: &mut Budget,
) -> Result<([bool; 3], Vec<WrittenLevel>), Exhausted> {
    let (mut holds_function, mut holds_array, mut inside) =
        (data.holds_function, data.holds_array, data.inside.clone());
    let mut has_array = data.has_array;
    let mut add = |written: &WrittenLevel| {
        if let Err(at) = inside.binary_search_by_key(&written.level, |known| known.level) {
            inside.insert(at, *written);
        }
    };
    budget.spend(1 + data.variances.len())?;
    for field in data.fields.iter().flatten() {
        budget.spend(field.slots.len())?;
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
