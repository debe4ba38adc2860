//! From the memory of pairs in a restart file to that which today's laws keep.

use std::collections::HashMap;

use crate::config::laws::ContactLaw;
use crate::dem::{Record, Role};
use crate::ice::{Ice, Setup};
use crate::physics::four_sense::SPAN;
use crate::physics::spring::TINY;

/// Changes the memory of each pair, all to one new width.
fn rewrite(record: &mut Record, change: impl Fn([u64; 2], &mut Vec<f64>)) {
    let mut values = Vec::new();
    for (&ends, saved) in record.ends.iter().zip(record.values.chunks(record.width.max(1))) {
        let mut memory = saved.to_vec();
        change(ends, &mut memory);
        values.extend(memory);
    }
    record.width = values.len().checked_div(record.ends.len()).unwrap_or(record.width);
    record.values = values;
}

/// Gives bonds the last slot in which they sum their creep, or takes it away, as they now relax or
/// not.
pub fn fit_bonds(state: &Ice, records: &mut [Record]) {
    for (class, record) in state.pack.engine.rules().classes.iter().zip(records) {
        let slots = class.law.widths().0;
        if class.role == Role::Bond && slots.abs_diff(record.width) == 1 {
            rewrite(record, |_, memory| memory.resize(slots, 0.0));
        }
    }
}

/// Brings the contacts of format version 1 up to date: a record for each class, then that of the
/// walls. `radii` has those of all their grains, by id.
///
/// Those grains also lie by a stepped coast; see [`Ice::smooth_coast`].
pub fn from_first(setup: &Setup, state: &Ice, radii: &HashMap<u64, f64>, records: &mut [Record]) {
    let classes = &state.pack.engine.rules().classes;
    for (index, record) in records.iter_mut().enumerate() {
        let (is_wall, class) = (index == classes.len(), classes.get(index).unwrap_or(&classes[0]));
        if class.role == Role::Bond {
            continue;
        }
        if setup.case.contact.law == ContactLaw::FourSense {
            // The contact will note its present span. A wall's last slot but one was spare.
            rewrite(record, |_, memory| {
                if is_wall && memory.len() > 1 {
                    memory.remove(memory.len() - 2);
                }
                memory.insert(SPAN.min(memory.len()), 0.0);
            });
        } else if state.pack.forgives {
            // The allowance was an overlap, and is now the distance at that overlap.
            rewrite(record, |ends, memory| {
                let both =
                    ends[..if is_wall { 1 } else { 2 }].iter().filter_map(|id| radii.get(id));
                let slot = memory.get_mut(class.law.widths().0 - 1);
                if let Some(allowance) = slot.filter(|overlap| **overlap > 0.0) {
                    *allowance = (both.sum::<f64>() - *allowance).max(TINY);
                }
            });
        }
    }
}
