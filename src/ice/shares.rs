//! The cells that each grain is shared among, kept for as long as it stays as it is.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Setup;
use super::state::State;
use crate::engine::Grain;
use crate::grid::{Footprint, spread_width};

/// So many slots are worked out together.
const BATCH: usize = 512;

#[derive(Default)]
struct Batch {
    /// For each slot, the position and radius that its shares are for, and where those end.
    grains: Vec<([f64; 3], u32)>,
    cells: Vec<u32>,
    weights: Vec<f64>,
}

#[derive(Default)]
pub struct Shares {
    batches: Vec<Batch>,
    /// The reach by which their cells are known.
    reach: u64,
}

/// A copy of a state starts without them.
#[derive(Default)]
pub struct KeptShares(Mutex<Shares>);

impl Clone for KeptShares {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Batch {
    #[inline]
    fn range(&self, index: usize) -> std::ops::Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| self.grains[before].1);
        start as usize..self.grains[index].1 as usize
    }
}

impl Shares {
    /// The cells that a slot's grain is shared among, and its share in each. One may come twice.
    #[inline]
    pub fn of(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let batch = &self.batches[slot / BATCH];
        let range = batch.range(slot % BATCH);
        let cells = batch.cells[range.clone()].iter().map(|&cell| cell as usize);
        cells.zip(batch.weights[range].iter().copied())
    }
}

impl State {
    /// The shares of all grains of this rank, which must hold the patches that they reach.
    pub fn shares(&self, setup: &Setup) -> MutexGuard<'_, Shares> {
        let mut shares = self.kept_shares.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut shares.reach, setup.reach.count) != setup.reach.count {
            shares.batches.clear();
        }
        let count = self.engine.len();
        shares.batches.resize_with(count.div_ceil(BATCH), Batch::default);
        shares.batches.par_iter_mut().enumerate().with_min_len(4).for_each(|(number, batch)| {
            let slots = number * BATCH..count.min((number + 1) * BATCH);
            let key = |grain: &Grain| [grain.body.x, grain.body.y, grain.body.radius];
            let grains = slots.clone().map(|slot| self.engine.grain(slot));
            if !grains.clone().map(|it| key(&it)).eq(batch.grains.iter().map(|it| it.0)) {
                let old = std::mem::take(batch);
                batch.grains.reserve_exact(slots.len());
                for (index, grain) in grains.enumerate() {
                    if old.grains.get(index).is_some_and(|it| it.0 == key(&grain)) {
                        batch.cells.extend_from_slice(&old.cells[old.range(index)]);
                        batch.weights.extend_from_slice(&old.weights[old.range(index)]);
                    } else {
                        self.share(setup, &grain, |cell, weight| {
                            batch.cells.push(cell as u32);
                            batch.weights.push(weight);
                        });
                    }
                    batch.grains.push((key(&grain), batch.cells.len() as u32));
                }
                batch.cells.shrink_to_fit();
                batch.weights.shrink_to_fit();
            }
        });
        shares
    }

    /// Frees the memory of the shares, before the grains move.
    pub fn drop_shares(&mut self) {
        self.kept_shares = KeptShares::default();
    }

    #[inline]
    fn share(&self, setup: &Setup, grain: &Grain, mut visit: impl FnMut(usize, f64)) {
        let (grid, radius) = (&setup.grid, grain.body.radius);
        let place = grid.locate_nearest(grain.body.position());
        if self.scale.spreads {
            let width = spread_width(radius, self.scale.mean_radius);
            let pass_on = |cell, weight| setup.slivers.pass_on(grid, cell, weight, &mut visit);
            grid.footprint(place, Footprint::Spread { width }, pass_on);
        } else {
            grid.footprint(place, Footprint::Disk { radius }, visit);
        }
    }
}
