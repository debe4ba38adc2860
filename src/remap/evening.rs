//! Fitting the grains' shares of the cells, so that an even pack reads evenly.
//!
//! Points lie unevenly, so their splines give some cells more sea than they have and others less.
//! Shares are scaled in turn to fill each cell and to sum to one for each grain (Sinkhorn's method).
//! All that a grain has goes by those shares, so totals and ratios are kept.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;

use super::shares::{Batch, Shares};
use crate::dem::{BATCH, widely};
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::{CellMap, Mesh};
use crate::parallel::sums::Quantum;

const ROUNDS: usize = 12;
/// Each round corrects by this many times what is amiss, which speeds the fit.
const OVERSHOOT: f64 = 1.7;
/// Between these fills a cell goes from lying at the ice edge to lying within the pack.
const WITHIN: [f64; 2] = [0.75, 0.85];

#[derive(Clone, Copy)]
pub struct Evening {
    /// Parcels tile the pack. Disks leave water between them, so their cells are only kept from
    /// overflowing.
    pub tiles: bool,
    /// Of all the sea, in m².
    pub area: f64,
}

/// A cell in one round.
#[derive(Clone, Copy)]
struct Filling {
    /// Of all weights on it.
    factor: f64,
    /// In m².
    sea: f64,
}

/// The grains of a batch that have so many shares each, with some that are zero to make up the number.
/// A loop over them has no branch to foresee. They lie in groups, side by side, and those of a group
/// lie far apart, so that an addition to a cell seldom waits for the last.
struct Alike {
    length: usize,
    /// For each group: where the shares of its grains lie in the batch, and their seas.
    ranges: Vec<[Range<u32>; BATCH]>,
    seas: Vec<[f64; BATCH]>,
    /// For each of its shares: their cells among the patches that have any, and their weights.
    places: Vec<[u32; BATCH]>,
    weights: Vec<[f64; BATCH]>,
}

impl Alike {
    /// `pages` has, for the slot of each patch, its place among those.
    fn of(batch: &Batch, pages: &[u32]) -> Vec<Self> {
        let mut lengths: Vec<(usize, Vec<usize>)> = Vec::new();
        for index in 0..batch.grains.len() {
            let count = batch.range(index).len();
            let length = if count <= 9 { 9 } else { count.next_multiple_of(4) };
            match lengths.iter_mut().find(|it| it.0 == length) {
                Some((_, grains)) => grains.push(index),
                None => lengths.push((length, vec![index])),
            }
        }
        lengths.iter().map(|(length, grains)| Self::new(batch, pages, *length, grains)).collect()
    }

    fn new(batch: &Batch, pages: &[u32], length: usize, grains: &[usize]) -> Self {
        let groups = grains.len().div_ceil(BATCH);
        let mut all = Self {
            length,
            ranges: vec![Default::default(); groups],
            seas: vec![[0.0; BATCH]; groups],
            places: vec![[0; BATCH]; groups * length],
            weights: vec![[0.0; BATCH]; groups * length],
        };
        let rows = all.places.chunks_mut(length).zip(all.weights.chunks_mut(length));
        for (group, (places, weights)) in rows.enumerate() {
            for lane in 0..BATCH {
                // Shares that are spare go to a cell of their own, where they wait for no other.
                places
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(it, k)| it[lane] = (k * BATCH + lane) as u32 % PATCH as u32);
                // A spare lane has no sea, but needs a weight to divide that by.
                weights[0][lane] = 1.0;
                let Some(&index) = grains.get(lane * groups + group) else { continue };
                let range = batch.range(index);
                all.seas[group][lane] = batch.grains[index].sea;
                all.ranges[group][lane] = range.start as u32..range.end as u32;
                let shares = batch.cells[range.clone()].iter().zip(&batch.weights[range]);
                for ((places, weights), (&cell, &weight)) in
                    places.iter_mut().zip(&mut *weights).zip(shares)
                {
                    places[lane] =
                        pages[cell as usize / PATCH] * PATCH as u32 + cell % PATCH as u32;
                    weights[lane] = weight;
                }
            }
        }
        all
    }

    /// Writes the weights of a group times their cells' factors. Returns the sums of each grain's.
    #[inline(always)]
    fn weigh(&self, group: usize, cells: &[Filling], terms: &mut [[f64; BATCH]]) -> [f64; BATCH] {
        let (first, mut sums) = (group * self.length, [0.0; BATCH]);
        let shares = self.places[first..].iter().zip(&self.weights[first..]);
        for (terms, (places, weights)) in terms.iter_mut().zip(shares) {
            let factors: [f64; BATCH] = from_fn(|lane| cells[places[lane] as usize].factor);
            *terms = from_fn(|lane| weights[lane] * factors[lane]);
            sums = from_fn(|lane| sums[lane] + terms[lane]);
        }
        sums
    }

    /// Shares out each grain's sea by its weights times the cells' factors.
    fn fill(&self, cells: &mut [Filling], quantum: Quantum) {
        let mut terms = vec![[0.0; BATCH]; self.length];
        widely(
            #[inline(always)]
            || {
                for (group, seas) in self.seas.iter().enumerate() {
                    let sums = self.weigh(group, cells, &mut terms);
                    let scales: [f64; BATCH] = from_fn(|lane| seas[lane] / sums[lane]);
                    for terms in &mut terms {
                        *terms = from_fn(|lane| quantum.round(scales[lane] * terms[lane]));
                    }
                    for (terms, places) in terms.iter().zip(&self.places[group * self.length..]) {
                        (0..BATCH).for_each(|lane| cells[places[lane] as usize].sea += terms[lane]);
                    }
                }
            },
        );
    }

    fn hand_back(&self, cells: &[Filling], evened: &mut [f64]) {
        let mut terms = vec![[0.0; BATCH]; self.length];
        for (group, ranges) in self.ranges.iter().enumerate() {
            let inverses = self.weigh(group, cells, &mut terms).map(f64::recip);
            for (lane, range) in ranges.iter().enumerate() {
                let own = evened[range.start as usize..range.end as usize].iter_mut();
                own.zip(&terms).for_each(|(evened, terms)| *evened = terms[lane] * inverses[lane]);
            }
        }
    }
}

/// By what share the weights in each cell are to grow, given the sea that they have `filled` it with.
/// All ranks call together.
fn gains(mesh: &Mesh, mut filled: CellMap<f64>, tiles: bool) -> CellMap<f64> {
    mesh.reach().collect(&mut filled, |own, more| own + more);
    // A mesh has cells smaller than its parcels, and one may get little by chance.
    let mut around = mesh.polygons().filter(|_| tiles).map(|_| filled.clone());
    around.iter_mut().for_each(|filled| mesh.rim().spread(filled));
    let fill_around = |cell: usize| {
        around.as_ref().map_or(0.0, |filled| {
            let add =
                |[sea, area]: [f64; 2], it: usize| [sea + filled[it], area + mesh.cell_area(it)];
            let [sea, area] = mesh.neighbours(cell).chain([cell]).fold([0.0; 2], add);
            sea / area
        })
    };
    let mut gains = filled.map(|cell, sea| {
        let fill = if sea > 0.0 { sea / mesh.cell_area(cell) } else { return 0.0 };
        let within =
            ((fill.max(fill_around(cell)) - WITHIN[0]) / (WITHIN[1] - WITHIN[0])).clamp(0.0, 1.0);
        let weight = if tiles || fill > 1.0 { within } else { 0.0 };
        (OVERSHOOT * weight * (fill.recip() - 1.0)).clamp(-0.5, 1.0)
    });
    gains.prune(|&gain| gain != 0.0);
    gains
}

impl Shares {
    /// The slots of the patches that have any share, and for each slot its place among those.
    fn number_patches(&self, mesh: &Mesh) -> (Vec<usize>, Vec<u32>) {
        let mut pages = vec![u32::MAX; mesh.patches.slot_count()];
        self.batches
            .iter()
            .flat_map(|it| &it.cells)
            .for_each(|&cell| pages[cell as usize / PATCH] = 0);
        let slots: Vec<usize> = (0..pages.len()).filter(|&slot| pages[slot] == 0).collect();
        slots.iter().zip(0..).for_each(|(&slot, page)| pages[slot] = page);
        (slots, pages)
    }

    /// All ranks call together.
    pub(super) fn even_out(&mut self, mesh: &Mesh, Evening { tiles, area }: Evening) {
        let (quantum, (slots, pages)) =
            (Quantum::for_sums_below(16.0 * area), self.number_patches(mesh));
        let all: Vec<Vec<Alike>> =
            self.batches.par_iter().with_min_len(2).map(|it| Alike::of(it, &pages)).collect();
        let (mut empty, part) = (
            vec![Filling { factor: 1.0, sea: 0.0 }; slots.len() * PATCH],
            all.len().div_ceil(rayon::current_num_threads()).max(4),
        );
        for _ in 0..ROUNDS {
            let fill = |batches: &[Vec<Alike>]| {
                let mut cells = empty.clone();
                batches.iter().flatten().for_each(|it| it.fill(&mut cells, quantum));
                cells
            };
            let mut filled = CellMap::<f64>::default();
            for fills in all.par_chunks(part).map(fill).collect::<Vec<_>>() {
                for (&slot, page) in slots.iter().zip(fills.chunks(PATCH)) {
                    filled
                        .page_mut(slot)
                        .iter_mut()
                        .zip(page)
                        .for_each(|(sum, more)| *sum += more.sea);
                }
            }
            let mut gains = gains(mesh, filled, tiles);
            if !mesh.ranks().any(!gains.is_blank()) {
                break;
            }
            mesh.reach().spread(&mut gains);
            for (&slot, page) in slots.iter().zip(empty.chunks_mut(PATCH)) {
                gains.page(slot).into_iter().for_each(|gains| {
                    page.iter_mut().zip(gains).for_each(|(it, gain)| it.factor *= 1.0 + gain)
                });
            }
        }
        self.batches.par_iter_mut().zip(all).with_min_len(2).for_each(|(batch, all)| {
            batch.evened.resize(batch.weights.len(), 0.0);
            all.iter().for_each(|alike| alike.hand_back(&empty, &mut batch.evened));
        });
    }
}
