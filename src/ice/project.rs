//! From grains to cells, conserving totals, with the same bits in any order.

use std::ops::Range;

use rayon::prelude::*;

use super::Setup;
use super::columns::Columns;
use super::state::{State, Stock};
use crate::engine::Grain;
use crate::engine::sums::{ExactSum, Quantum};
use crate::grid::{Footprint, spread_width};

/// Fewer grains than this are not worth another thread's copy of the grid.
const LEAST_PER_THREAD: usize = 4096;

impl State {
    /// Calls `visit` with the cells that a grain is shared among, and its share in each.
    #[inline]
    pub fn share(&self, setup: &Setup, grain: &Grain, mut visit: impl FnMut(usize, f64)) {
        let (place, radius) = (setup.grid.locate_nearest(grain.body.position()), grain.body.radius);
        if self.scale.spreads {
            let width = spread_width(radius, self.scale.mean_radius);
            let pass_on = |cell, weight| setup.slivers.pass_on(cell, weight, &mut visit);
            setup.grid.footprint(place, Footprint::Spread { width }, pass_on);
        } else {
            setup.grid.footprint(place, Footprint::Disk { radius }, visit);
        }
    }

    /// For each slot, the mean of a field over the cells that its grain is shared among.
    pub fn sample_cells(&self, setup: &Setup, field: &[f64]) -> Vec<f64> {
        let mean = |slot: usize| {
            let mut sum = 0.0;
            self.share(setup, &self.engine.grain(slot), |cell, weight| sum += weight * field[cell]);
            sum
        };
        (0..self.engine.len()).into_par_iter().with_min_len(LEAST_PER_THREAD).map(mean).collect()
    }

    /// What the grains have in each cell.
    pub fn grain_stock(&self, setup: &Setup) -> Vec<Stock> {
        self.project(setup, |_, grain| {
            let (area, mass) = (grain.tag.cover, grain.tag.mass);
            let momentum = [mass * grain.body.u, mass * grain.body.v];
            Stock { area, volume: setup.volume(grain), mass, momentum }
        })
    }

    /// For each cell, the sum of its shares of what `amounts` gives for each slot and grain.
    pub fn project<const N: usize, T: Columns<N>>(
        &self,
        setup: &Setup,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
    ) -> Vec<T> {
        let amounts = |slot: usize, grain: &Grain| amounts(slot, grain).row();
        let (engine, ranks) = (&self.engine, self.engine.ranks());
        let larger = |a: [f64; N], b: [f64; N]| std::array::from_fn(|k| a[k].max(b[k].abs()));
        let slots = (0..engine.len()).into_par_iter().with_min_len(LEAST_PER_THREAD);
        let each = slots.map(|slot| amounts(slot, &engine.grain(slot)));
        let largest = ranks.max(each.fold(|| [0.0; N], larger).reduce(|| [0.0; N], larger));
        if largest == [0.0; N] {
            return vec![T::from_row([0.0; N]); setup.grid.len()];
        }

        // Each share is split into a coarse part and a fine one, and the sums of both are exact.
        let count = ranks.tally(engine.len()) as f64;
        let coarse = largest.map(|amount| Quantum::for_sums_below(8.0 * count * amount));
        let fine = coarse.map(|quantum| Quantum::for_sums_below(1e3 * count * quantum.size()));
        let sum_part = |slots: Range<usize>| {
            let mut sums = vec![[[0.0; N]; 2]; setup.grid.len()];
            for slot in slots {
                let grain = engine.grain(slot);
                let amounts = amounts(slot, &grain);
                let sums = sums.as_mut_slice();
                self.share(setup, &grain, move |cell, weight| {
                    // Copied out and back, so that the columns are added side by side.
                    let [mut high, mut low] = sums[cell];
                    for k in 0..N {
                        let share = weight * amounts[k];
                        let rounded = coarse[k].round(share);
                        high[k] += rounded;
                        low[k] += fine[k].round(share - rounded);
                    }
                    sums[cell] = [high, low];
                });
            }
            sums
        };
        let add = |mut sums: Vec<[[f64; N]; 2]>, more: Vec<[[f64; N]; 2]>| {
            let terms = more.as_flattened().as_flattened();
            (sums.as_flattened_mut().as_flattened_mut().iter_mut().zip(terms))
                .for_each(|(sum, term)| *sum += term);
            sums
        };
        let mut sums = self.shares_of_threads().map(sum_part).reduce_with(add).unwrap_or_default();
        ranks.add(sums.as_flattened_mut().as_flattened_mut());
        sums.iter().map(|[high, low]| T::from_row(high.plus(*low))).collect()
    }

    /// The exact sums over all grains of what `amounts` gives for each slot and grain.
    pub fn total<const N: usize, T: Columns<N>>(
        &self,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
    ) -> T {
        let sum = |slots: Range<usize>| {
            let mut sums = vec![ExactSum::default(); N];
            for slot in slots {
                let terms = amounts(slot, &self.engine.grain(slot)).row();
                sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(term));
            }
            sums
        };
        let parts: Vec<_> = self.shares_of_threads().map(sum).collect();
        let totals = self.engine.ranks().total(&ExactSum::join(parts));
        T::from_row(std::array::from_fn(|column| totals[column]))
    }

    /// The slots, in a range for each thread that is worth using.
    fn shares_of_threads(&self) -> impl ParallelIterator<Item = Range<usize>> {
        let count = self.engine.len();
        let parts = (count / LEAST_PER_THREAD).clamp(1, rayon::current_num_threads());
        (0..parts).into_par_iter().map(move |part| count * part / parts..count * (part + 1) / parts)
    }
}
