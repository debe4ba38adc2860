//! The slivers between the smooth coast and the sides of cells.
//!
//! The smooth coast gives some cells more sea than their area, and their neighbours less. So that
//! an even pack still reads evenly, each passes a share of its ice to the next along the coast.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::Coastline;
use crate::mesh::Mesh;
use crate::mesh::structured::quad::Quad;
use crate::mesh::vector::along;

/// Slivers are levelled over this many sides each way, which is two of the longest ramps.
const REACH: isize = 8;

/// The most of its ice that a cell passes on.
const MOST_PASSED: f64 = 0.9;

/// The numbers of the cells that get a share of one cell's ice.
type Passes = SmallVec<[(usize, f64); 2]>;

#[derive(Clone, Debug, Default)]
pub struct Slivers {
    /// By the number of a cell, the sea that it has over its area, where that is not one.
    sea: BTreeMap<usize, f64>,
    /// The numbers of the cells that pass any on, in rising order, and what each passes.
    numbers: Vec<u32>,
    passes: Vec<Passes>,
}

impl Slivers {
    pub fn new(mesh: &Mesh, coast: &Coastline) -> Self {
        let (mut sea, mut flows) = (BTreeMap::new(), BTreeMap::<usize, (f64, Passes)>::new());
        for stretch in &coast.stretches {
            let gained = |&wall: &usize| {
                let ([a, b, _], shifts) = (coast.walls[wall].corners, coast.shifts[wall]);
                let sliver = Quad([a, b, along(b, 1.0, shifts[1]), along(a, 1.0, shifts[0])]);
                -mesh.lie.handedness * sliver.signed_area() / mesh.scale(a).powi(2)
            };
            let gains: Vec<f64> = stretch.walls.iter().map(gained).collect();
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
                let [wall, next] =
                    [side, (side + 1) % count].map(|at| &coast.walls[stretch.walls[at as usize]]);
                if gain(side) != 0.0 {
                    *sea.entry(wall.cell()).or_insert(1.0) += gain(side) / wall.area;
                }
                // This flow leaves each side with the mean of the gains around it.
                let term = |k: isize| (REACH - k) as f64 * (gain(side - k) - gain(side + 1 + k));
                let flow = (0..REACH).map(term).sum::<f64>() / (2 * REACH + 1) as f64;
                if flow != 0.0 && wall.cell() != next.cell() {
                    let [from, to] = if flow > 0.0 { [wall, next] } else { [next, wall] };
                    let (_, passes) =
                        flows.entry(from.cell()).or_insert((from.area, Passes::new()));
                    passes.push((to.cell(), flow.abs()));
                }
            }
        }
        let mut slivers = Self { sea, ..Self::default() };
        for (number, (area, mut passes)) in flows {
            let all: f64 = passes.iter().map(|&(_, flow)| flow).sum();
            let has = (slivers.sea(number) * area).max(all / MOST_PASSED);
            passes.iter_mut().for_each(|(_, flow)| *flow /= has);
            slivers.passes.push(passes);
            slivers.numbers.push(number as u32);
        }
        slivers
    }

    /// The sea that the cell with a number has, over its area.
    pub fn sea(&self, number: usize) -> f64 {
        self.sea.get(&number).map_or(1.0, |&share| share.max(0.1))
    }
}

impl Mesh {
    /// Calls `visit` with the cells that get a weight which fell on one, and their parts of it.
    #[inline(always)]
    pub fn pass_on(&self, cell: usize, weight: f64, mut visit: impl FnMut(usize, f64)) {
        let (mesh, mut kept) = (self, weight);
        if !self.slivers.numbers.is_empty()
            && !mesh.is_offshore(cell)
            && let Ok(place) = self.slivers.numbers.binary_search(&(mesh.number(cell) as u32))
        {
            for &(next, share) in &self.slivers.passes[place] {
                visit(
                    mesh.find(next).expect("the next cell along the coast is held"),
                    weight * share,
                );
                kept -= weight * share;
            }
        }
        visit(cell, kept);
    }
}
