//! Fitting the grains' shares of the cells, so that an even pack reads evenly.
//!
//! Points lie unevenly, so their splines give some cells more sea than they have and others less.
//! Shares are scaled in turn to fill each cell and to sum to one for each grain (Sinkhorn's method).
//! All that a grain has goes by those shares, so totals and ratios are kept.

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

/// The grains of a batch that have so many shares each. A loop over them has no branch to foresee.
#[derive(Default)]
struct Alike {
    length: usize,
    /// For each grain: where its shares begin in the batch, its sea, and the sum of its shares.
    starts: Vec<usize>,
    seas: Vec<f64>,
    sums: Vec<f64>,
    /// For each share: its cell among the patches that have any, and its weight.
    places: Vec<u32>,
    weights: Vec<f64>,
}

impl Alike {
    /// `pages` has, for the slot of each patch, its place among those.
    fn of(batch: &Batch, pages: &[u32]) -> Vec<Self> {
        let mut order: Vec<_> =
            (0..batch.grains.len()).map(|it| (batch.range(it).len(), it)).collect();
        order.sort_unstable_by_key(|it| it.0);
        let alike = |run: &[(usize, usize)]| {
            let (length, ranges) = (run[0].0, || run.iter().map(|it| batch.range(it.1)));
            let (mut places, mut weights) =
                (Vec::with_capacity(length * run.len()), Vec::with_capacity(length * run.len()));
            let place =
                |&cell: &u32| pages[cell as usize / PATCH] * PATCH as u32 + cell % PATCH as u32;
            for range in ranges() {
                places.extend(batch.cells[range.clone()].iter().map(place));
                weights.extend(batch.weights[range].iter().copied());
            }
            let (starts, seas) = (
                ranges().map(|it| it.start).collect(),
                run.iter().map(|it| batch.grains[it.1].sea).collect(),
            );
            Self { length, starts, seas, sums: vec![0.0; run.len()], places, weights }
        };
        order.chunk_by(|a, b| a.0 == b.0).map(alike).collect()
    }

    /// Multiplies each share by its cell's factor. Then adds its part of its grain's sea to what
    /// `fills` that cell, if that is asked for.
    #[inline(always)]
    fn scale_and_fill(
        &mut self,
        length: usize,
        factors: &[f64],
        fills: Option<(&mut [f64], Quantum)>,
    ) {
        let places = || self.places.chunks_exact(length);
        for ((weights, places), sum) in
            self.weights.chunks_exact_mut(length).zip(places()).zip(&mut self.sums)
        {
            let scale = |(weight, &place): (&mut f64, &u32)| {
                *weight *= factors[place as usize];
                *weight
            };
            *sum = weights.iter_mut().zip(places).map(scale).sum();
        }
        let Some((fills, quantum)) = fills else { return };
        let scales = self.seas.iter().zip(&self.sums).map(|(sea, sum)| sea / sum);
        for ((weights, places), scale) in
            self.weights.chunks_exact(length).zip(places()).zip(scales)
        {
            weights
                .iter()
                .zip(places)
                .for_each(|(it, &place)| fills[place as usize] += quantum.round(scale * it));
        }
    }

    /// The same, compiled apart for the usual lengths.
    fn round(&mut self, factors: &[f64], fills: Option<(&mut [f64], Quantum)>) {
        widely(
            #[inline(always)]
            || match self.length {
                9 => self.scale_and_fill(9, factors, fills),
                12 => self.scale_and_fill(12, factors, fills),
                16 => self.scale_and_fill(16, factors, fills),
                length => self.scale_and_fill(length, factors, fills),
            },
        );
    }

    fn hand_back(&self, evened: &mut [f64]) {
        for ((weights, &start), sum) in
            self.weights.chunks_exact(self.length).zip(&self.starts).zip(&self.sums)
        {
            let inverse = sum.recip();
            evened[start..].iter_mut().zip(weights).for_each(|(evened, it)| *evened = it * inverse);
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
        let mut all: Vec<Vec<Alike>> =
            self.batches.par_iter().with_min_len(2).map(|it| Alike::of(it, &pages)).collect();
        let (mut factors, part) = (
            vec![1.0; slots.len() * PATCH],
            all.len().div_ceil(rayon::current_num_threads()).max(4),
        );
        for _ in 0..ROUNDS {
            let fill = |batches: &mut [Vec<Alike>]| {
                let mut fills = vec![0.0; factors.len()];
                batches
                    .iter_mut()
                    .flatten()
                    .for_each(|it| it.round(&factors, Some((&mut fills, quantum))));
                fills
            };
            let mut filled = CellMap::<f64>::default();
            for fills in all.par_chunks_mut(part).map(fill).collect::<Vec<_>>() {
                for (&slot, page) in slots.iter().zip(fills.chunks(PATCH)) {
                    filled.page_mut(slot).iter_mut().zip(page).for_each(|(sum, more)| *sum += more);
                }
            }
            let mut gains = gains(mesh, filled, tiles);
            factors.fill(1.0);
            if !mesh.ranks().any(!gains.is_blank()) {
                break;
            }
            mesh.reach().spread(&mut gains);
            for (&slot, page) in slots.iter().zip(factors.chunks_mut(PATCH)) {
                gains.page(slot).into_iter().for_each(|gains| {
                    page.iter_mut().zip(gains).for_each(|(factor, gain)| *factor += gain)
                });
            }
        }
        self.batches.par_iter_mut().zip(all).with_min_len(2).for_each(|(batch, all)| {
            batch.evened.resize(batch.weights.len(), 0.0);
            for mut alike in all {
                alike.round(&factors, None);
                alike.hand_back(&mut batch.evened);
            }
        });
    }
}
