//! The cells that each grain is shared among, kept for as long as it stays as it is.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Evening;
use crate::dem::{Engine, Grain};
use crate::mesh::{CellMap, Mesh, Place};
use crate::parallel::sums::Quantum;
use crate::remap::Footprint;

/// So many slots are worked out together.
const BATCH: usize = 512;

/// Few grains are shared among more cells than this.
const USUAL_CELLS: usize = 16;

/// In place of the cell of a grain whose centre is not in the sea.
const AGROUND: u32 = u32::MAX;

/// What is kept of one slot.
#[derive(Clone, Copy)]
struct Entry {
    /// The position and radius that its shares are for, and its sea if they were evened out.
    key: [f64; 4],
    /// The cell that its centre lies in.
    home: u32,
    /// Where its shares end.
    end: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    grains: Vec<Entry>,
    cells: Vec<u32>,
    weights: Vec<f64>,
}

#[derive(Default)]
pub struct Shares {
    pub(super) batches: Vec<Batch>,
    /// The reach by which their cells are known.
    reach: u64,
}

/// A copy of a state starts without them.
#[derive(Default)]
pub struct CachedShares(Mutex<Shares>);

impl CachedShares {
    /// As they were when they were last worked out.
    pub fn last(&mut self) -> &Shares {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for CachedShares {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Batch {
    /// Multiplies each share by its cell's factor, if there are any, and keeps their sum. Then adds
    /// its sea to what `fills` that cell. The cells go by their [places](Shares::number_cells).
    pub(super) fn scale_and_fill(
        &mut self,
        places: &[u32],
        factors: &[f64],
        (fills, quantum): (&mut [f64], Quantum),
    ) {
        let mut start = 0;
        for entry in &self.grains {
            let range = std::mem::replace(&mut start, entry.end as usize)..entry.end as usize;
            let (weights, places, mut inverse) =
                (&mut self.weights[range.clone()], &places[range], 1.0);
            if !factors.is_empty() {
                let mut sum = 0.0;
                for (weight, &place) in weights.iter_mut().zip(places) {
                    *weight *= factors[place as usize];
                    sum += *weight;
                }
                inverse = sum.recip();
            }
            for (weight, &place) in weights.iter_mut().zip(places) {
                *weight *= inverse;
                fills[place as usize] += quantum.round(entry.key[3] * *weight);
            }
        }
    }

    #[inline]
    fn range(&self, index: usize) -> Range<usize> {
        let grains = &self.grains;
        index.checked_sub(1).map_or(0, |before| grains[before].end) as usize
            ..grains[index].end as usize
    }
}

impl Shares {
    pub(super) fn len(&self) -> usize {
        self.batches.iter().map(|batch| batch.grains.len()).sum()
    }

    /// The cells that have any share, and for each batch the place among those of each of its shares.
    pub(super) fn number_cells(&self) -> (Vec<usize>, Vec<Vec<u32>>) {
        let (mut cells, mut known) = (Vec::new(), CellMap::<u32>::filled(u32::MAX));
        let mut place = |&cell: &u32| {
            let own = &mut known[cell as usize];
            if *own == u32::MAX {
                *own = cells.len() as u32;
                cells.push(cell as usize);
            }
            *own
        };
        let places =
            self.batches.iter().map(|batch| batch.cells.iter().map(&mut place).collect()).collect();
        (cells, places)
    }

    /// The cells that a slot's grain is shared among, and its share in each. One may come twice.
    #[inline]
    pub fn of(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let batch = &self.batches[slot / BATCH];
        let range = batch.range(slot % BATCH);
        let cells = batch.cells[range.clone()].iter().map(|&cell| cell as usize);
        cells.zip(batch.weights[range].iter().copied())
    }

    /// The place in the sea nearest to a slot's grain. It is found anew if the grain has moved.
    #[inline(always)]
    pub fn place(&self, mesh: &Mesh, slot: usize, grain: &Grain) -> Place {
        let point = grain.body.position();
        let entry = self.batches.get(slot / BATCH).and_then(|it| it.grains.get(slot % BATCH));
        match entry.filter(|it| self.reach == mesh.holds() && it.key[..2] == point) {
            Some(&Entry { home, .. }) if home != AGROUND => mesh.locate_in(home as usize, point),
            _ => mesh.locate_nearest(point),
        }
    }
}

impl CachedShares {
    /// The shares of all grains of this rank, which must hold the patches that they reach. All ranks
    /// call together.
    pub fn get(
        &self,
        (mesh, engine): (&Mesh, &Engine),
        footprint: impl Fn(&Grain) -> Footprint + Sync,
        evening: Option<Evening>,
    ) -> MutexGuard<'_, Shares> {
        let mut shares = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut shares.reach, mesh.holds()) != mesh.holds() {
            shares.batches.clear();
        }
        let count = engine.len();
        let key = |Grain { body, tag, .. }: &Grain| {
            let sea = evening.map_or(0.0, |it| if it.tiles { tag.sea } else { tag.cover });
            [body.x, body.y, body.radius, sea]
        };
        if evening.is_some() {
            let known = shares.batches.iter().flat_map(|batch| &batch.grains).map(|it| it.key);
            if !mesh.ranks().any(!engine.grains().map(|it| key(&it)).eq(known)) {
                return shares;
            }
            shares.batches.clear();
        }
        shares.batches.resize_with(count.div_ceil(BATCH), Batch::default);
        shares.batches.par_iter_mut().enumerate().with_min_len(4).for_each(|(number, batch)| {
            let slots = number * BATCH..count.min((number + 1) * BATCH);
            let grains = slots.clone().map(|slot| engine.grain(slot));
            if !grains.clone().map(|it| key(&it)).eq(batch.grains.iter().map(|it| it.key)) {
                let old = std::mem::take(batch);
                batch.grains.reserve_exact(slots.len());
                batch.cells.reserve(USUAL_CELLS * slots.len());
                batch.weights.reserve(USUAL_CELLS * slots.len());
                for (index, grain) in grains.enumerate() {
                    let kept = old.grains.get(index).filter(|it| it.key == key(&grain));
                    let home = if let Some(kept) = kept {
                        batch.cells.extend_from_slice(&old.cells[old.range(index)]);
                        batch.weights.extend_from_slice(&old.weights[old.range(index)]);
                        kept.home
                    } else {
                        share(mesh, &grain, footprint(&grain), |cell, weight| {
                            batch.cells.push(cell as u32);
                            batch.weights.push(weight);
                        })
                    };
                    let end = batch.cells.len() as u32;
                    batch.grains.push(Entry { key: key(&grain), home, end });
                }
                batch.cells.shrink_to_fit();
                batch.weights.shrink_to_fit();
            }
        });
        if let Some(evening) = evening {
            shares.even_out(mesh, evening);
        }
        shares
    }
}

/// Visits the cells of a grain, and returns that of its centre.
#[inline]
fn share(
    mesh: &Mesh,
    grain: &Grain,
    footprint: Footprint,
    mut visit: impl FnMut(usize, f64),
) -> u32 {
    let point = grain.body.position();
    let home = mesh.locate(point).filter(|place| mesh.is_sea(place.cell));
    let place = home.unwrap_or_else(|| mesh.locate_nearest(point));
    if let Footprint::Spread { .. } = footprint {
        mesh.footprint(place, footprint, |cell, weight| mesh.pass_on(cell, weight, &mut visit));
    } else {
        mesh.footprint(place, footprint, visit);
    }
    home.map_or(AGROUND, |place| place.cell as u32)
}
