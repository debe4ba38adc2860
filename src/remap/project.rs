//! From grains to cells, conserving totals, with the same bits in any order.

use std::ops::{Deref, Range};

use rayon::prelude::*;

use super::Shares;
use crate::dem::{Engine, Grain, widely};
use crate::mesh::{CellMap, Mesh};
use crate::parallel::columns::{Columns, Numbers};
use crate::parallel::sums::{ColumnSums, ExactSum, Quantum};
use crate::physics::Real;

/// Fewer grains than this are not worth another thread's copy of the sums.
const LEAST_PER_THREAD: usize = 4096;

/// The sums of the coarse and of the fine parts in a cell, which no vector straddles a cache line to read.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Parts<const N: usize>([[f64; N]; 2]);

impl<const N: usize> Numbers for Parts<N> {
    fn numbers(&mut self) -> &mut [f64] {
        self.0.as_flattened_mut()
    }
}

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

impl Shares {
    /// For each slot, the mean of a field over the cells that its grain is shared among. The field
    /// is given for each rank's own cells.
    pub fn sample<const N: usize, T: Columns<N> + Send + Sync>(
        &self,
        mesh: &Mesh,
        field: &mut CellMap<T>,
    ) -> Vec<T> {
        mesh.reach().spread(field);
        let add = |sum: [f64; N], (cell, part): (usize, f64)| {
            sum.plus(field[cell].row().map(|it| part * it))
        };
        let mean = |slot: usize| T::from_row(self.of(slot).fold([0.0; N], add));
        (0..self.len()).into_par_iter().with_min_len(LEAST_PER_THREAD).map(mean).collect()
    }

    /// For each of this rank's own cells, the sum of its shares of what `amounts` gives for each slot
    /// and grain. `as_seen` makes of a slot's amounts those for each of its cells.
    /// They must be of about the same size.
    #[inline]
    pub fn project<
        const N: usize,
        T: Columns<N> + Default,
        F: Fn(usize) -> T,
        S: Deref<Target = Self>,
    >(
        shares: impl FnOnce() -> S,
        (mesh, engine): (&Mesh, &Engine),
        amounts: impl Fn(usize, &Grain) -> T + Sync,
        as_seen: impl Fn(usize, T) -> F + Sync,
    ) -> CellMap<T> {
        let ranks = engine.ranks();
        let larger = |mut most: [f64; N], row: [f64; N]| {
            (0..N).for_each(|k| most[k] = Real::max(row[k].abs(), most[k]));
            most
        };
        let find = |slots: Range<usize>| {
            let (mut rows, mut largest) = (Vec::with_capacity(slots.len()), [0.0; N]);
            widely(
                #[inline(always)]
                || {
                    for slot in slots.clone() {
                        let row = amounts(slot, &engine.grain(slot)).row();
                        largest = larger(largest, row);
                        rows.push(row);
                    }
                },
            );
            ((slots, rows), largest)
        };
        let (parts, largest): (Vec<_>, Vec<_>) = shares_of_threads(engine.len()).map(find).unzip();
        let largest = ranks.max(largest.into_iter().fold([0.0; N], larger));
        if largest == [0.0; N] {
            return CellMap::default();
        }

        // Each share is split into a coarse part and a fine one, and the sums of both are exact.
        let count = ranks.tally(engine.len()) as f64;
        let coarse = largest.map(|amount| Quantum::for_sums_below(8.0 * count * amount));
        let fine = coarse.map(|quantum| Quantum::for_sums_below(1e3 * count * quantum.size()));
        let shares = &*shares();
        let sum_part = |(slots, rows): (Range<usize>, Vec<[f64; N]>)| {
            let mut sums = CellMap::filled(Parts([[0.0; N]; 2]));
            widely(
                #[inline(always)]
                || {
                    for (slot, row) in slots.zip(rows) {
                        let amounts = as_seen(slot, T::from_row(row));
                        for (cell, weight) in shares.of(slot) {
                            add_share(
                                &mut sums[cell].0,
                                amounts(cell).row(),
                                weight,
                                [coarse, fine],
                            );
                        }
                    }
                },
            );
            sums
        };
        let add = |mut sums: CellMap<Parts<N>>, more: CellMap<Parts<N>>| {
            sums.merge(&more, |Parts([a, b]), Parts([c, d])| Parts([a.plus(c), b.plus(d)]));
            sums
        };
        let sums = parts.into_par_iter().map(sum_part).reduce_with(add);
        let mut sums = sums.expect("there is at least one share");
        mesh.reach().collect(&mut sums, |own, more| own + more);
        sums.into_map(|Parts([high, low])| T::from_row(high.plus(low)))
    }
}

/// The exact sums over all grains of what `amounts` gives for each slot and grain.
pub fn total<const N: usize, T: Columns<N>>(
    engine: &Engine,
    amounts: impl Fn(usize, &Grain) -> T + Sync,
) -> T {
    let sum = |slots: Range<usize>| {
        let mut sums = ColumnSums::new();
        widely(
            #[inline(always)]
            || {
                for slot in slots {
                    sums.add(amounts(slot, &engine.grain(slot)).row());
                }
            },
        );
        sums.finish()
    };
    let parts: Vec<_> = shares_of_threads(engine.len()).map(sum).collect();
    let totals = engine.ranks().total(&ExactSum::join(parts));
    T::from_row(std::array::from_fn(|column| totals[column]))
}

/// The slots, in a range for each thread that is worth using.
fn shares_of_threads(count: usize) -> impl ParallelIterator<Item = Range<usize>> {
    let parts = (count / LEAST_PER_THREAD).clamp(1, rayon::current_num_threads());
    (0..parts).into_par_iter().map(move |part| count * part / parts..count * (part + 1) / parts)
}
