//! The cells that each grain is shared among, kept for as long as it stays as it is.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Evening;
use crate::dem::{Engine, Grain};
use crate::mesh::{Mesh, Place};
use crate::remap::Footprint;

/// So many slots are worked out together.
const BATCH: usize = 512;

/// Few grains are shared among more cells than this.
const USUAL_CELLS: usize = 16;

/// In place of the cell of a grain whose centre is not in the sea.
const AGROUND: u32 = u32::MAX;

/// What is kept of one slot.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    id: u64,
    /// The position and radius that its shares are for.
    key: [f64; 3],
    /// If they were evened out, the sea that it had then, in m².
    pub sea: f64,
    /// The cell that its centre lies in.
    home: u32,
    /// Where its shares end.
    end: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    pub grains: Vec<Entry>,
    pub cells: Vec<u32>,
    /// As each grain's footprint gives them.
    pub weights: Vec<f64>,
    /// Those that count instead, unless it is empty.
    pub evened: Vec<f64>,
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
    /// Where the shares of one of its grains lie.
    #[inline(always)]
    pub fn range(&self, index: usize) -> Range<usize> {
        let grains = &self.grains;
        index.checked_sub(1).map_or(0, |before| grains[before].end) as usize
            ..grains[index].end as usize
    }
}

fn key(Grain { body, .. }: &Grain) -> [f64; 3] {
    [body.x, body.y, body.radius]
}

impl Shares {
    pub(super) fn len(&self) -> usize {
        self.batches.iter().map(|batch| batch.grains.len()).sum()
    }

    /// The cells that a slot's grain is shared among, and its share in each. One may come twice.
    #[inline(always)]
    pub fn of(&self, slot: usize) -> impl Iterator<Item = (usize, f64)> {
        let batch = &self.batches[slot / BATCH];
        let range = batch.range(slot % BATCH);
        let cells = batch.cells[range.clone()].iter().map(|&cell| cell as usize);
        let weights = if batch.evened.is_empty() { &batch.weights } else { &batch.evened };
        cells.zip(weights[range].iter().copied())
    }

    /// The sea cell that a slot's grain is known to lie in, unless it has moved.
    #[inline(always)]
    pub fn home(&self, mesh: &Mesh, slot: usize, point: [f64; 2]) -> Option<usize> {
        let entry = self.batches.get(slot / BATCH)?.grains.get(slot % BATCH)?;
        (self.reach == mesh.holds() && entry.key[..2] == point && entry.home != AGROUND)
            .then_some(entry.home as usize)
    }

    /// The place in the sea nearest to a slot's grain.
    #[inline(always)]
    pub fn place(&self, mesh: &Mesh, slot: usize, point: [f64; 2]) -> Place {
        match self.home(mesh, slot, point) {
            Some(home) => mesh.locate_in(home, point),
            None => mesh.locate_nearest(point),
        }
    }

    /// Finds the shares of all grains, but for those that it has under any slot.
    fn renew(
        &mut self,
        (mesh, engine): (&Mesh, &Engine),
        about: impl Fn(&Grain) -> (Footprint, f64) + Sync,
    ) {
        let (old, count) = (std::mem::take(&mut self.batches), engine.len());
        let mut known = FxHashMap::default();
        known.reserve(old.len() * BATCH);
        known.extend(old.iter().flat_map(|batch| &batch.grains).map(|it| it.id).zip(0usize..));
        let batch = |number: usize| {
            let (slots, mut batch) =
                (number * BATCH..count.min((number + 1) * BATCH), Batch::default());
            batch.grains.reserve_exact(slots.len());
            batch.cells.reserve(USUAL_CELLS * slots.len());
            batch.weights.reserve(USUAL_CELLS * slots.len());
            for grain in slots.map(|slot| engine.grain(slot)) {
                let (footprint, sea) = about(&grain);
                let kept = known.get(&grain.tag.id).map(|slot| (&old[slot / BATCH], slot % BATCH));
                let home = match kept.filter(|(old, index)| old.grains[*index].key == key(&grain)) {
                    Some((old, index)) => {
                        batch.cells.extend_from_slice(&old.cells[old.range(index)]);
                        batch.weights.extend_from_slice(&old.weights[old.range(index)]);
                        old.grains[index].home
                    }
                    None => share(
                        mesh,
                        &grain,
                        footprint,
                        #[inline(always)]
                        |cell, weight| {
                            batch.cells.push(cell as u32);
                            batch.weights.push(weight);
                        },
                    ),
                };
                let end = batch.cells.len() as u32;
                batch.grains.push(Entry { id: grain.tag.id, key: key(&grain), sea, home, end });
            }
            batch.cells.shrink_to_fit();
            batch.weights.shrink_to_fit();
            batch
        };
        self.batches =
            (0..count.div_ceil(BATCH)).into_par_iter().with_min_len(2).map(batch).collect();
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
        let sea = |Grain { tag, .. }: &Grain| {
            evening.map_or(0.0, |it| if it.tiles { tag.sea } else { tag.cover })
        };
        let holds = |(number, batch): (usize, &Batch)| {
            (number * BATCH..).zip(&batch.grains).all(|(slot, entry)| {
                let grain = engine.grain(slot);
                (entry.key == key(&grain)) & (entry.sea == sea(&grain))
            })
        };
        let is_stale = shares.len() != engine.len()
            || !shares.batches.par_iter().enumerate().with_min_len(8).all(holds);
        if is_stale {
            shares.renew((mesh, engine), |grain| (footprint(grain), sea(grain)));
        }
        if let Some(evening) = evening.filter(|_| mesh.ranks().any(is_stale)) {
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
        mesh.footprint(
            place,
            footprint,
            #[inline(always)]
            |cell, weight| mesh.pass_on(cell, weight, &mut visit),
        );
    } else {
        mesh.footprint(place, footprint, visit);
    }
    home.map_or(AGROUND, |place| place.cell as u32)
}
