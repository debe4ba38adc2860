//! The cells that each grain is shared among, kept for as long as it stays as it is.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Evening;
use crate::dem::{Engine, Grain};
use crate::mesh::{Mesh, Place};
use crate::parallel::sums::Quantum;
use crate::remap::Footprint;

/// So many slots are worked out together.
const BATCH: usize = 512;

/// Few grains are shared among more cells than this.
const USUAL_CELLS: usize = 16;

/// In place of the cell of a grain whose centre is not in the sea.
const AGROUND: u32 = u32::MAX;

/// A grain that is anchored has its shares from the nearest point of a lattice, whose spacing is the
/// largest power of two up to this share of its radius. They then hold for as long as that point is the
/// nearest, and yet depend only on where it lies now.
const ANCHORS: f64 = 1.0 / 16.0;

/// How grains are shared out.
#[derive(Clone, Copy)]
pub enum Sharing {
    /// Each by its footprint where it lies.
    Plain,
    /// The same, and then fitted to the cells.
    Evened(Evening),
    /// By its footprint about a point near it, which seldom changes.
    Anchored,
}

/// What is kept of one slot.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    id: u64,
    /// The position and radius that its shares are for.
    key: [f64; 3],
    /// If they were evened out, the sea that it had then, in m².
    pub sea: f64,
    /// The cell that this position lies in.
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

impl Sharing {
    #[inline(always)]
    fn key(self, Grain { body, .. }: &Grain) -> [f64; 3] {
        let lattice = match self {
            Self::Anchored => Quantum::for_sums_below(body.radius * (ANCHORS / f64::EPSILON)),
            _ => Quantum::default(),
        };
        [lattice.round(body.x), lattice.round(body.y), body.radius]
    }

    /// The sea that a grain is evened out by.
    #[inline(always)]
    fn sea(self, Grain { tag, .. }: &Grain) -> f64 {
        match self {
            Self::Evened(Evening { tiles: true, .. }) => tag.sea,
            Self::Evened(_) => tag.cover,
            _ => 0.0,
        }
    }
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

    /// The sea cell where a slot's grain had its shares, and the point that those were for.
    #[inline(always)]
    fn last_home(&self, mesh: &Mesh, slot: usize) -> Option<(usize, [f64; 2])> {
        let entry = self.batches.get(slot / BATCH)?.grains.get(slot % BATCH)?;
        (self.reach == mesh.holds() && entry.home != AGROUND)
            .then_some((entry.home as usize, [entry.key[0], entry.key[1]]))
    }

    /// The sea cell that a slot's grain is known to lie in, unless it has moved.
    #[inline(always)]
    pub fn home(&self, mesh: &Mesh, slot: usize, point: [f64; 2]) -> Option<usize> {
        self.last_home(mesh, slot).filter(|it| it.1 == point).map(|it| it.0)
    }

    /// The place in the sea nearest to a slot's grain.
    #[inline(always)]
    pub fn place(&self, mesh: &Mesh, slot: usize, point: [f64; 2]) -> Place {
        match self.last_home(mesh, slot) {
            Some((home, was)) if was == point => mesh.locate_in(home, point),
            Some((home, _)) => mesh.locate_from(home, point),
            None => mesh.locate_nearest(point),
        }
    }

    /// Finds the shares of all grains, but for those that it has under any slot.
    fn renew(
        &mut self,
        (mesh, engine): (&Mesh, &Engine),
        footprint: impl Fn(&Grain) -> Footprint + Sync,
        sharing: Sharing,
    ) {
        let (old, count, slots_by_id) =
            (std::mem::take(&mut self.batches), engine.len(), OnceLock::new());
        let entry = |slot: usize| old.get(slot / BATCH)?.grains.get(slot % BATCH);
        let index = || -> FxHashMap<u64, usize> {
            let mut all = FxHashMap::default();
            all.reserve(old.len() * BATCH);
            all.extend(old.iter().flat_map(|batch| &batch.grains).map(|it| it.id).zip(0..));
            all
        };
        let earlier = |slot: usize, id: u64| match entry(slot) {
            Some(own) if own.id == id => Some(slot),
            _ => slots_by_id.get_or_init(index).get(&id).copied(),
        };
        let batch = |number: usize| {
            let (slots, mut batch) =
                (number * BATCH..count.min((number + 1) * BATCH), Batch::default());
            batch.grains.reserve_exact(slots.len());
            batch.cells.reserve(USUAL_CELLS * slots.len());
            batch.weights.reserve(USUAL_CELLS * slots.len());
            // Shares that are kept and lay in a row are copied at once: those of a batch, in a range.
            let mut run = (0, 0..0);
            let copy = |batch: &mut Batch, (from, range): (usize, Range<usize>)| {
                if !range.is_empty() {
                    batch.cells.extend_from_slice(&old[from].cells[range.clone()]);
                    batch.weights.extend_from_slice(&old[from].weights[range]);
                }
            };
            for slot in slots {
                let grain = engine.grain(slot);
                let (id, key @ [x, y, _]) = (grain.tag.id, sharing.key(&grain));
                let holds = |&slot: &usize| entry(slot).is_some_and(|it| it.key == key);
                let home = if let Some(slot) = earlier(slot, id).filter(holds) {
                    let (from, range) = (slot / BATCH, old[slot / BATCH].range(slot % BATCH));
                    if (from, range.start) == (run.0, run.1.end) {
                        run.1.end = range.end;
                    } else {
                        copy(&mut batch, std::mem::replace(&mut run, (from, range)));
                    }
                    old[from].grains[slot % BATCH].home
                } else {
                    copy(&mut batch, std::mem::take(&mut run));
                    share(
                        mesh,
                        [x, y],
                        footprint(&grain),
                        #[inline(always)]
                        |cell, weight| {
                            batch.cells.push(cell as u32);
                            batch.weights.push(weight);
                        },
                    )
                };
                let end = (batch.cells.len() + run.1.len()) as u32;
                batch.grains.push(Entry { id, key, sea: sharing.sea(&grain), home, end });
            }
            copy(&mut batch, run);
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
        sharing: Sharing,
    ) -> MutexGuard<'_, Shares> {
        let mut shares = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut shares.reach, mesh.holds()) != mesh.holds() {
            shares.batches.clear();
        }
        let holds = |(number, batch): (usize, &Batch)| {
            (number * BATCH..).zip(&batch.grains).all(|(slot, entry)| {
                let grain = engine.grain(slot);
                (entry.key == sharing.key(&grain)) & (entry.sea == sharing.sea(&grain))
            })
        };
        let is_stale = shares.len() != engine.len()
            || !shares.batches.par_iter().enumerate().with_min_len(8).all(holds);
        if is_stale {
            shares.renew((mesh, engine), footprint, sharing);
        }
        if let Sharing::Evened(evening) = sharing
            && mesh.ranks().any(is_stale)
        {
            shares.even_out(mesh, evening);
        }
        shares
    }
}

/// Visits the cells of a footprint about a point, and returns that of the point.
#[inline]
fn share(
    mesh: &Mesh,
    point: [f64; 2],
    footprint: Footprint,
    mut visit: impl FnMut(usize, f64),
) -> u32 {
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
