//! Fitting the grains' shares of the cells, so that an even pack reads evenly.
//!
//! Points lie unevenly, so their splines give some cells more sea than they have and others less.
//! Shares are scaled in turn to fill each cell and to sum to one for each grain (Sinkhorn's method).
//! All that a grain has goes by those shares, so totals and ratios are kept.

use rayon::prelude::*;

use super::shares::Shares;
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

impl Shares {
    /// All ranks call together.
    pub(super) fn even_out(&mut self, mesh: &Mesh, Evening { tiles, area }: Evening) {
        let quantum = Quantum::for_sums_below(16.0 * area);
        let (cells, places) = self.number_cells();
        let mut factors = Vec::new();
        for round in 0..=ROUNDS {
            let add = |mut sums: Vec<f64>, more: Vec<f64>| {
                sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
                sums
            };
            let least = (self.batches.len() / rayon::current_num_threads()).max(4);
            let parts = self.batches.par_iter_mut().zip(&places).with_min_len(least).fold(
                || vec![0.0; cells.len()],
                |mut sums, (batch, places)| {
                    batch.scale_and_fill(places, &factors, (&mut sums, quantum));
                    sums
                },
            );
            let sums = parts.reduce_with(add).unwrap_or_default();
            if round == ROUNDS {
                return;
            }
            let mut filled: CellMap<f64> = cells.iter().copied().zip(sums).collect();
            mesh.reach().collect(&mut filled, |own, more| own + more);
            // A mesh has cells smaller than its parcels, and one may get little by chance.
            let mut around = mesh.polygons().filter(|_| tiles).map(|_| filled.clone());
            around.iter_mut().for_each(|filled| mesh.rim().spread(filled));
            let fill_around = |cell: usize| {
                around.as_ref().map_or(0.0, |filled| {
                    let add = |[sea, area]: [f64; 2], it: usize| {
                        [sea + filled[it], area + mesh.cell_area(it)]
                    };
                    let [sea, area] = mesh.neighbours(cell).chain([cell]).fold([0.0; 2], add);
                    sea / area
                })
            };
            let mut gains = filled.map(|cell, sea| {
                let fill = if sea > 0.0 { sea / mesh.cell_area(cell) } else { return 0.0 };
                let within = ((fill.max(fill_around(cell)) - WITHIN[0]) / (WITHIN[1] - WITHIN[0]))
                    .clamp(0.0, 1.0);
                let weight = if tiles || fill > 1.0 { within } else { 0.0 };
                (OVERSHOOT * weight * (fill.recip() - 1.0)).clamp(-0.5, 1.0)
            });
            gains.prune(|&gain| gain != 0.0);
            if !mesh.ranks().any(!gains.is_blank()) {
                return;
            }
            mesh.reach().spread(&mut gains);
            factors = cells.iter().map(|&cell| 1.0 + gains[cell]).collect();
        }
    }
}
