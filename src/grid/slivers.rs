//! The slivers between the smooth coast and the sides of cells.
//!
//! The smooth coast gives some cells more sea than their area, and their neighbours less. So that
//! an even pack still reads evenly, each passes a share of its ice to the next along the coast.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::Grid;
use super::quad::Quad;
use super::vector::along;

/// Slivers are levelled over this many sides each way, which is two of the longest ramps.
const REACH: isize = 8;

/// The most of its ice that a cell passes on.
const MOST_PASSED: f64 = 0.9;

/// The cells that get a share of one cell's ice.
type Passes = SmallVec<[(usize, f64); 2]>;

#[derive(Clone, Debug, Default)]
pub struct Slivers {
    /// The sea that each cell has, over its area, where that is not one.
    sea: BTreeMap<usize, f64>,
    /// For each cell, its place in `passes`, from 1. Empty without slivers.
    numbers: Vec<u32>,
    passes: Vec<Passes>,
}

impl Slivers {
    pub fn new(grid: &Grid) -> Self {
        let (mut sea, mut flows) = (BTreeMap::new(), BTreeMap::<usize, Passes>::new());
        for stretch in grid.stretches() {
            let gained = |(&(cell, side), shifts): (&(usize, usize), &[[f64; 2]; 2])| {
                let [a, b] = grid.quad(cell).side(side);
                let sliver = Quad([a, b, along(b, 1.0, shifts[1]), along(a, 1.0, shifts[0])]);
                -grid.handedness * sliver.signed_area() / grid.scale(a).powi(2)
            };
            let gains: Vec<f64> = stretch.sides.iter().zip(&stretch.shifts).map(gained).collect();
            let count = gains.len() as isize;
            let gain = |side: isize| match stretch.is_loop {
                true => gains[side.rem_euclid(count) as usize],
                // Mirrored, so that nothing flows past the ends.
                false => {
                    gains
                        [side.rem_euclid(2 * count).min((-1 - side).rem_euclid(2 * count)) as usize]
                }
            };
            for side in 0..count {
                let [cell, next] =
                    [side, (side + 1) % count].map(|at| stretch.sides[at as usize].0);
                if gain(side) != 0.0 {
                    *sea.entry(cell).or_insert(1.0) += gain(side) / grid.cell_area(cell);
                }
                // This flow leaves each side with the mean of the gains around it.
                let term = |k: isize| (REACH - k) as f64 * (gain(side - k) - gain(side + 1 + k));
                let flow = (0..REACH).map(term).sum::<f64>() / (2 * REACH + 1) as f64;
                if flow != 0.0 && cell != next {
                    let [from, to] = if flow > 0.0 { [cell, next] } else { [next, cell] };
                    flows.entry(from).or_default().push((to, flow.abs()));
                }
            }
        }
        let mut slivers = Self { sea, ..Self::default() };
        for (cell, mut passes) in flows {
            let all: f64 = passes.iter().map(|&(_, flow)| flow).sum();
            let has = (slivers.sea(cell) * grid.cell_area(cell)).max(all / MOST_PASSED);
            passes.iter_mut().for_each(|(_, flow)| *flow /= has);
            slivers.passes.push(passes);
            slivers.numbers.resize(grid.len(), 0);
            slivers.numbers[cell] = slivers.passes.len() as u32;
        }
        slivers
    }

    /// The sea that a cell has, over its area.
    pub fn sea(&self, cell: usize) -> f64 {
        self.sea.get(&cell).map_or(1.0, |&share| share.max(0.1))
    }

    /// Calls `visit` with the cells that get a weight which fell on one, and their parts of it.
    #[inline(always)]
    pub fn pass_on(&self, cell: usize, weight: f64, mut visit: impl FnMut(usize, f64)) {
        let mut kept = weight;
        if let Some(&number) = self.numbers.get(cell).filter(|&&number| number > 0) {
            for &(next, share) in &self.passes[number as usize - 1] {
                visit(next, weight * share);
                kept -= weight * share;
            }
        }
        visit(cell, kept);
    }
}
