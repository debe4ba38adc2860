//! From grains to cells, conserving totals, with the same bits in any order.

use std::ops::Range;

use rayon::prelude::*;

use super::Setup;
use super::state::{State, Stock};
use crate::dem::{Grain, widely};
use crate::mesh::CellMap;
use crate::parallel::columns::Columns;
use crate::parallel::sums::{ExactSum, Quantum};

/// Fewer grains than this are not worth another thread's copy of the sums.
const LEAST_PER_THREAD: usize = 4096;

/// Adds a share of some amounts to the sums of their coarse and fine parts.
#[inline(always)]
fn add_share<const N: usize>(
    sum: &mut [[f64; N]; 2],
    amounts: [f64; N],
    weight: f64,
    [coarse, fine]: [[Quantum; N]; 2],
) {
    // Copied out and back, so that the columns are added side by side.
    let [mut high, mut low] = *sum;
    for k in 0..N {
        let share = weight * amounts[k];
        let rounded = coarse[k].round(share);
        high[k] += rounded;
        low[k] += fine[k].round(share - rounded);
    }
    *sum = [high, low];
}

impl State {
    /// For each slot, the mean of a field over the cells that its grain is shared among. The field
    /// is given for each rank's own cells.
    pub fn sample_cells<const N: usize, T: Columns<N> + Send + Sync>(
        &self,
        setup: &Setup,
        field: &mut CellMap<T>,
    ) -> Vec<T> {
        setup.mesh.reach().spread(field);
        let shares = &*self.shares(setup);
        let add = |sum: [f64; N], (cell, part): (usize, f64)| {
            sum.plus(field[cell].row().map(|it| part * it))
        };
        let mean = |slot: usize| T::from_row(shares.of(slot).fold([0.0; N], add));
        (0..self.engine.len()).into_par_iter().with_min_len(LEAST_PER_THREAD).map(mean).collect()
    }

    /// What the grains have in each cell.
    pub fn grain_stock(&self, setup: &Setup) -> CellMap<Stock> {
        self.project(setup, |_, grain| {
            let (area, mass) = (grain.tag.cover, grain.tag.mass);
            let momentum = [mass * grain.body.u, mass * grain.body.v];
            Stock { area, volume: setup.volume(grain), mass, momentum }
        })
    }

    /// For each of this rank's own cells, the sum of its shares of what `amounts` gives for each
    /// slot and grain.
    pub fn project<const N: usize, T: Columns<N> + Default>(
        &self,
        setup: &Setup,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
    ) -> CellMap<T> {
        self.project_with(setup, amounts, |_, own| move |_| own)
    }

    /// As [`Self::project`], where `as_seen` makes of a slot's amounts those for each of its cells.
    /// They must be of about the same size.
    #[inline]
    pub fn project_with<const N: usize, T: Columns<N> + Default, F: Fn(usize) -> T>(
        &self,
        setup: &Setup,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
        as_seen: impl Fn(usize, T) -> F + Sync,
    ) -> CellMap<T> {
        let (engine, ranks) = (&self.engine, self.engine.ranks());
        let larger = |a: [f64; N], b: [f64; N]| std::array::from_fn(|k| a[k].max(b[k].abs()));
        let slots = (0..engine.len()).into_par_iter().with_min_len(LEAST_PER_THREAD);
        let each = slots.map(|slot| amounts(slot, &engine.grain(slot)).row());
        let largest = ranks.max(each.fold(|| [0.0; N], larger).reduce(|| [0.0; N], larger));
        if largest == [0.0; N] {
            return CellMap::default();
        }

        // Each share is split into a coarse part and a fine one, and the sums of both are exact.
        let count = ranks.tally(engine.len()) as f64;
        let coarse = largest.map(|amount| Quantum::for_sums_below(8.0 * count * amount));
        let fine = coarse.map(|quantum| Quantum::for_sums_below(1e3 * count * quantum.size()));
        let shares = &*self.shares(setup);
        let sum_part = |slots: Range<usize>| {
            let mut sums = CellMap::filled([[0.0; N]; 2]);
            widely(
                #[inline(always)]
                || {
                    for slot in slots {
                        let amounts = as_seen(slot, amounts(slot, &engine.grain(slot)));
                        for (cell, weight) in shares.of(slot) {
                            add_share(&mut sums[cell], amounts(cell).row(), weight, [coarse, fine]);
                        }
                    }
                },
            );
            sums
        };
        let add = |mut sums: CellMap<[[f64; N]; 2]>, more: CellMap<[[f64; N]; 2]>| {
            sums.merge(&more, |own, more| [own[0].plus(more[0]), own[1].plus(more[1])]);
            sums
        };
        let sums = self.shares_of_threads().map(sum_part).reduce_with(add);
        let mut sums = sums.expect("there is at least one share");
        setup.mesh.reach().collect(&mut sums, |own, more| own + more);
        sums.into_map(|[high, low]| T::from_row(high.plus(low)))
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
