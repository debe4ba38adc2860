//! The ice area of each seeded grain, fitted so that the grains reproduce a concentration field.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::ops::Range;

use super::Footprint;
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::{Mesh, Place};
use crate::parallel::Ranks;
use crate::parallel::sums::Quantum;

/// The spline's knot spacing for a vanishing grain, in mean radii.
const LEAST_WIDTH: f64 = 1.75;

/// The width of a sub-cell, in mean radii.
const SUBCELL_WIDTH: f64 = 1.5;

/// Below this concentration the gaps between grains are real, so only whole cells are fitted.
const CLOSE_PACK: f64 = 0.8;

/// The fit changes no area by more than this factor.
const LARGEST_CHANGE: f64 = 1.8;

const SUBCELL_ROUNDS: usize = 12;
const CELL_ROUNDS: usize = 4;

/// The share of each round's change that is repeated in the next, which speeds the fit.
const MOMENTUM: f64 = 0.6;

/// Weights below this are left out of the fit.
const NEGLIGIBLE: f64 = 3e-4;

/// The `width` of a seeded grain's [`Footprint::Spread`]. `mean_radius` is weighted by area.
///
/// It is wide enough to hide the gaps between grains, and a large grain keeps the variance of
/// its disk.
pub fn spread_width(radius: f64, mean_radius: f64) -> f64 {
    (radius * radius + (LEAST_WIDTH * mean_radius).powi(2)).sqrt()
}

/// Adjusts positive `areas` so that their spread reproduces `concentration`, and its total exactly.
///
/// This is a Richardson-Lucy iteration. Close pack is fitted on sub-cells, so that it still reads
/// evenly once it has drifted. The result does not depend on the order of the grains or on how
/// they are shared among ranks. All ranks call together, with the concentration of their own cells,
/// and each must hold the patches that its grains reach.
pub fn fit_areas(
    mesh: &Mesh,
    mut concentration: CellMap<f64>,
    places: &[Place],
    widths: &[f64],
    areas: &mut [f64],
    mean_radius: f64,
) {
    let ice = mesh
        .sea_in(concentration.slots())
        .map(|it| [concentration[it].max(0.0) * mesh.cell_area(it)]);
    let (ranks, [total]) = (mesh.ranks(), mesh.ranks().sum(ice));
    mesh.reach().spread(&mut concentration);
    let subcells = Subcells::new(mesh, &concentration, mean_radius, total);
    if !rescale(areas, total, ranks) {
        return;
    }
    let weights = Weights::new(mesh, &subcells, places, widths);
    let quantum = Quantum::for_sums_below(4.0 * LARGEST_CHANGE * total);
    let starts = areas.to_vec();
    let mut changes = vec![0.0; areas.len()];
    let mut ratios = vec![1.0; subcells.count];
    let mut covered = vec![0.0; subcells.count];

    for round in 0..=SUBCELL_ROUNDS + CELL_ROUNDS {
        covered.fill(0.0);
        for (grain, area) in areas.iter_mut().enumerate() {
            let row = weights.row(grain);
            if round > 0 {
                let ratio: f64 = row.iter().map(|&(k, w)| f64::from(w) * ratios[k as usize]).sum();
                let fitted = (*area * ratio + MOMENTUM * changes[grain])
                    .clamp(starts[grain] / LARGEST_CHANGE, starts[grain] * LARGEST_CHANGE);
                (changes[grain], *area) = (fitted - *area, fitted);
            }
            for &(k, weight) in row {
                covered[k as usize] += quantum.round(f64::from(weight) * *area);
            }
        }
        subcells.add_up(mesh, &mut covered);
        subcells.compare(&covered, round < SUBCELL_ROUNDS, &mut ratios);
    }
    rescale(areas, total, ranks);
}

/// Scales the areas of all ranks to a total. False if that leaves nothing to fit.
fn rescale(areas: &mut [f64], total: f64, ranks: &Ranks) -> bool {
    // Counting the areas by binary exponent bounds their sum without adding them.
    let mut counts = vec![0.0; 2047];
    areas.iter().for_each(|area| counts[(area.abs().to_bits() >> 52).min(2046) as usize] += 1.0);
    ranks.add(&mut counts);
    let bound: f64 = (counts.iter().zip(0u64..))
        .map(|(count, exponent)| 2.0 * count * f64::from_bits(exponent << 52))
        .sum();
    let coarse = Quantum::for_sums_below(4.0 * bound);
    let fine = Quantum::for_sums_below(bound * 2f64.powi(-18));
    let mut sums = [0.0; 2];
    for &area in areas.iter() {
        sums[0] += coarse.round(area);
        sums[1] += fine.round(area - coarse.round(area));
    }
    ranks.add(&mut sums);
    let sum = sums[0] + sums[1];
    if sum > 0.0 {
        areas.iter_mut().for_each(|area| *area *= total / sum);
    }
    sum > 0.0 && total > 0.0
}

/// A cell, divided into equal parts if it has close pack.
#[derive(Clone, Copy, Default)]
struct Division {
    /// The number of its first sub-cell.
    first: u32,
    counts: [u16; 2],
    /// In m².
    ice: f64,
    /// Whether its ice is too sparse for its grains to be expected to match it.
    is_sparse: bool,
}

impl Division {
    fn range(&self) -> Range<usize> {
        let first = self.first as usize;
        first..first + usize::from(self.counts[0]) * usize::from(self.counts[1])
    }
}

/// The cells that this rank's grains reach, and those of its own that other ranks' do.
struct Subcells {
    cells: CellMap<Division>,
    count: usize,
}

impl Subcells {
    fn new(mesh: &Mesh, concentration: &CellMap<f64>, mean_radius: f64, total: f64) -> Self {
        // The second term keeps the number of sub-cells within 32 bits.
        let width = (SUBCELL_WIDTH * mean_radius).max((total / 5e8).sqrt());
        let reach = 2.0 * spread_width(mean_radius, mean_radius);
        let slots: BTreeSet<usize> =
            mesh.reach().slots().iter().copied().chain(mesh.reach().lent()).collect();
        let mut subcells = Self { cells: CellMap::default(), count: 0 };
        for cell in slots.into_iter().flat_map(|slot| slot * PATCH..(slot + 1) * PATCH) {
            let cover = if mesh.is_sea(cell) { concentration[cell].max(0.0) } else { 0.0 };
            let counts = match cover {
                CLOSE_PACK.. => {
                    mesh.cell_size(cell).map(|size| ((size / width).round() as u16).max(1))
                }
                _ => [1, 1],
            };
            let [x, y] = mesh.cell_size(cell).map(|size| size.max(reach));
            subcells.cells[cell] = Division {
                first: subcells.count as u32,
                counts,
                ice: cover * mesh.cell_area(cell),
                is_sparse: cover > 0.0 && cover * x * y < 0.5 * PI * mean_radius * mean_radius,
            };
            subcells.count = subcells.of(cell).end;
        }
        subcells
    }

    fn of(&self, cell: usize) -> Range<usize> {
        self.cells[cell].range()
    }

    /// Sums what the ranks have in each sub-cell.
    fn add_up(&self, mesh: &Mesh, mut covered: &mut [f64]) {
        let of = |slot: usize| self.of(slot * PATCH).start..self.of((slot + 1) * PATCH - 1).end;
        let pack =
            |all: &mut &mut [f64], slot: usize, list: &mut Vec<f64>| list.extend(&all[of(slot)]);
        mesh.reach().pass(false, &mut covered, pack, |all, slot, more| {
            all[of(slot)].iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        });
        mesh.reach()
            .pass(true, &mut covered, pack, |all, slot, sums| all[of(slot)].copy_from_slice(sums));
    }

    /// The ratio of the wanted area to the covered one, for each sub-cell or for its whole cell.
    fn compare(&self, covered: &[f64], by_subcell: bool, ratios: &mut [f64]) {
        let ratio = |wanted: f64, covered: f64| if covered > 0.0 { wanted / covered } else { 1.0 };
        for cell @ &Division { ice, .. } in self.cells.pages().flat_map(|(_, page)| page) {
            let (covered, ratios) = (&covered[cell.range()], &mut ratios[cell.range()]);
            if cell.is_sparse {
                ratios.fill(1.0);
            } else if by_subcell {
                let wanted = ice / covered.len() as f64;
                ratios.iter_mut().zip(covered).for_each(|(out, &area)| *out = ratio(wanted, area));
            } else {
                ratios.fill(ratio(ice, covered.iter().sum()));
            }
        }
    }
}

/// For each grain, the sub-cells under its spline and their weights.
struct Weights {
    firsts: Vec<usize>,
    entries: Vec<(u32, f32)>,
}

impl Weights {
    fn new(mesh: &Mesh, subcells: &Subcells, places: &[Place], widths: &[f64]) -> Self {
        let mut weights = Self { firsts: vec![0], entries: Vec::new() };
        for (&place, &width) in places.iter().zip(widths) {
            let first = weights.entries.len();
            weights.append(mesh, subcells, mesh.afloat(place), width);
            let row = &mut weights.entries[first..];
            let kept: f32 = row.iter().map(|entry| entry.1).sum();
            row.iter_mut().for_each(|entry| entry.1 /= kept);
            weights.firsts.push(weights.entries.len());
        }
        weights
    }

    fn row(&self, grain: usize) -> &[(u32, f32)] {
        &self.entries[self.firsts[grain]..self.firsts[grain + 1]]
    }

    fn append(&mut self, mesh: &Mesh, subcells: &Subcells, place: Place, width: f64) {
        if !mesh.has_lines(place, width) {
            return mesh.footprint(place, Footprint::Spread { width }, |cell, weight| {
                let share = (weight / subcells.of(cell).len() as f64) as f32;
                self.entries.extend(subcells.of(cell).map(|k| (k as u32, share)));
            });
        }
        // A spline over very many cells has only small weights, and none of them is negligible.
        let [dx, dy] = mesh.cell_size(place.cell);
        let [mx, my] = subcells.cells[place.cell].counts.map(f64::from);
        let least = NEGLIGIBLE * (2.0 * dx * dy / (mx * my * width * width)).min(1.0);
        mesh.spread_over_parts(
            place,
            width,
            |cell| subcells.cells[cell].counts,
            |cell, part, weight| {
                if weight > least {
                    self.entries.push((subcells.cells[cell].first + part as u32, weight as f32));
                }
            },
        );
    }
}
