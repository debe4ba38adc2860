//! Fitting the grains' shares of the cells, so that an even pack reads evenly.
//!
//! Points lie unevenly, so their splines give some cells more sea than they have and others less.
//! Shares are scaled in turn to fill each cell and to sum to one for each grain (Sinkhorn's method).
//! All that a grain has goes by those shares, so totals and ratios are kept.

use std::ops::Range;

use rayon::prelude::*;

use super::shares::{Batch, Shares};
use crate::dem::widely;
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

/// So many grains are shared out together.
const RUN: usize = 16;

/// A cell in one round.
#[derive(Clone, Copy)]
struct Filling {
    /// Of all weights on it.
    factor: f64,
    /// In m².
    sea: f64,
}

/// The grains of a batch that have so many shares each, with some that are zero to make up the number.
/// A loop over them has no branch to foresee.
#[derive(Default)]
struct Alike {
    length: usize,
    /// For each grain: where its shares lie in the batch, and its sea.
    ranges: Vec<Range<usize>>,
    seas: Vec<f64>,
    /// For each share: its cell among the patches that have any, and its weight.
    places: Vec<u32>,
    weights: Vec<f64>,
}

impl Alike {
    /// `pages` has, for the slot of each patch, its place among those.
    fn of(batch: &Batch, pages: &[u32]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (index, grain) in batch.grains.iter().enumerate() {
            let range = batch.range(index);
            let length = if range.len() <= 9 { 9 } else { range.len().next_multiple_of(4) };
            let known = all.iter().position(|it| it.length == length).unwrap_or_else(|| {
                all.push(Self { length, ..Self::default() });
                all.len() - 1
            });
            let (alike, cells) = (&mut all[known], &batch.cells[range.clone()]);
            let place =
                |&cell: &u32| pages[cell as usize / PATCH] * PATCH as u32 + cell % PATCH as u32;
            alike.seas.push(grain.sea);
            alike.places.extend(cells.iter().map(place));
            alike.places.resize(length * alike.seas.len(), place(&cells[0]));
            alike.weights.extend_from_slice(&batch.weights[range.clone()]);
            alike.weights.resize(alike.places.len(), 0.0);
            alike.ranges.push(range);
        }
        all
    }

    /// Shares out each grain's sea by its weights times the cells' factors. `terms` is room for those
    /// of a run of grains.
    #[inline(always)]
    fn fill_by(&self, length: usize, terms: &mut [f64], cells: &mut [Filling], quantum: Quantum) {
        let runs = self.places.chunks(RUN * length).zip(self.weights.chunks(RUN * length));
        // In short loops, so that no addition waits for its own grain's division.
        for ((places, weights), seas) in runs.zip(self.seas.chunks(RUN)) {
            for ((term, weight), &place) in terms.iter_mut().zip(weights).zip(places) {
                *term = weight * cells[place as usize].factor;
            }
            for (terms, sea) in terms.chunks_exact_mut(length).zip(seas) {
                let scale = sea / terms.iter().sum::<f64>();
                terms.iter_mut().for_each(|term| *term = quantum.round(scale * *term));
            }
            terms.iter().zip(places).for_each(|(term, &place)| cells[place as usize].sea += term);
        }
    }

    /// The same, compiled apart for the usual lengths.
    fn fill(&self, cells: &mut [Filling], quantum: Quantum) {
        widely(
            #[inline(always)]
            || match self.length {
                9 => self.fill_by(9, &mut [0.0; 9 * RUN], cells, quantum),
                12 => self.fill_by(12, &mut [0.0; 12 * RUN], cells, quantum),
                16 => self.fill_by(16, &mut [0.0; 16 * RUN], cells, quantum),
                length => self.fill_by(length, &mut vec![0.0; length * RUN], cells, quantum),
            },
        );
    }

    fn hand_back(&self, factors: &[f64], evened: &mut [f64]) {
        let shares = self.places.chunks(self.length).zip(self.weights.chunks(self.length));
        for ((places, weights), range) in shares.zip(&self.ranges) {
            let (own, mut sum) = (&mut evened[range.clone()], 0.0);
            for ((evened, weight), &place) in own.iter_mut().zip(weights).zip(places) {
                *evened = weight * factors[place as usize];
                sum += *evened;
            }
            let inverse = sum.recip();
            own.iter_mut().for_each(|it| *it *= inverse);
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
        let (mut factors, part) = (
            vec![1.0; slots.len() * PATCH],
            all.len().div_ceil(rayon::current_num_threads()).max(4),
        );
        for _ in 0..ROUNDS {
            let fill = |batches: &[Vec<Alike>]| {
                let mut cells: Vec<_> =
                    factors.iter().map(|&factor| Filling { factor, sea: 0.0 }).collect();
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
            for (&slot, page) in slots.iter().zip(factors.chunks_mut(PATCH)) {
                gains.page(slot).into_iter().for_each(|gains| {
                    page.iter_mut().zip(gains).for_each(|(factor, gain)| *factor *= 1.0 + gain)
                });
            }
        }
        self.batches.par_iter_mut().zip(all).with_min_len(2).for_each(|(batch, all)| {
            batch.evened.resize(batch.weights.len(), 0.0);
            all.iter().for_each(|alike| alike.hand_back(&factors, &mut batch.evened));
        });
    }
}
