//! The slivers between the smooth coast and the sides of cells.
//!
//! The smooth coast gives some cells more sea than their area, and their neighbours less. So that
//! an even pack still reads evenly, each passes a share of its ice to the next along the coast.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::Coastline;
use crate::mesh::Mesh;
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::decomposition::routes::Routes;
use crate::mesh::structured::quad::Quad;
use crate::mesh::vector::along;

/// Slivers are levelled over this many sides each way, which is two of the longest ramps.
const REACH: isize = 8;

/// The most of its ice that a cell passes on.
const MOST_PASSED: f64 = 0.9;

/// The numbers of the cells that get a share of one cell's ice.
type Passes = SmallVec<[(usize, f64); 2]>;

/// In place of the cell that gets a share.
const OWN_SEA: f64 = -1.0;

/// For each slot, rows in the order of their cells: a cell's number, that of one which gets a share of
/// its ice, and the share. With [`OWN_SEA`] it is the sea that the cell has over its area.
#[derive(Clone, Debug, Default)]
pub struct Slivers(Vec<Vec<[f64; 3]>>);

impl Slivers {
    /// The rows of all cells.
    fn rows(mesh: &Mesh, coast: &Coastline) -> Vec<[f64; 3]> {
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
        sea.values_mut().for_each(|share: &mut f64| *share = share.max(0.1));
        let mut rows: Vec<_> =
            sea.iter().map(|(&number, &share)| [number as f64, OWN_SEA, share]).collect();
        for (number, (area, passes)) in flows {
            let all: f64 = passes.iter().map(|&(_, flow)| flow).sum();
            let has = (sea.get(&number).unwrap_or(&1.0) * area).max(all / MOST_PASSED);
            rows.extend(
                passes.iter().map(|&(next, flow)| [number as f64, next as f64, flow / has]),
            );
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        rows
    }

    fn slot(&mut self, slot: usize) -> &mut Vec<[f64; 3]> {
        self.0.resize(self.0.len().max(slot + 1), Vec::new());
        &mut self.0[slot]
    }

    /// Gives each rank those of the patches that it wants. All call together.
    pub fn spread(&mut self, routes: &Routes) {
        let pack = |all: &mut Self, slot: usize, list: &mut Vec<f64>| {
            list.extend(all.slot(slot).as_flattened())
        };
        routes.pass(true, self, pack, |all, slot, numbers| {
            *all.slot(slot) = numbers.as_chunks().0.to_vec()
        });
    }
}

impl Mesh {
    /// All ranks call together.
    pub fn find_slivers(&mut self, coast: &Coastline) {
        let owners: BTreeMap<usize, usize> =
            coast.walls.iter().map(|it| (it.cell(), it.rank as usize)).collect();
        let rows =
            Slivers::rows(self, coast).into_iter().map(|row| (owners[&(row[0] as usize)], row));
        for row in self.ranks().send(rows) {
            let cell = self.find(row[0] as usize).expect("it is owned");
            self.slivers.slot(cell / PATCH).push(row);
        }
        self.slivers.spread(&Routes::new(&self.patches, &self.patches.kept()));
    }

    #[inline(always)]
    fn slivers_of(&self, cell: usize) -> &[[f64; 3]] {
        match self.slivers.0.get(cell / PATCH) {
            Some(rows) if !rows.is_empty() && !self.is_offshore(cell) => {
                let number = self.number(cell) as f64;
                let rest = &rows[rows.partition_point(|it| it[0] < number)..];
                &rest[..rest.iter().take_while(|it| it[0] == number).count()]
            }
            _ => &[],
        }
    }

    /// The sea that a cell has, over its area.
    pub fn sea_share(&self, cell: usize) -> f64 {
        self.slivers_of(cell).first().filter(|it| it[1] == OWN_SEA).map_or(1.0, |it| it[2])
    }

    /// Calls `visit` with the cells that get a weight which fell on one, and their parts of it.
    #[inline(always)]
    pub fn pass_on(&self, cell: usize, weight: f64, mut visit: impl FnMut(usize, f64)) {
        let mut kept = weight;
        for &[_, next, share] in self.slivers_of(cell).iter().filter(|it| it[1] != OWN_SEA) {
            visit(
                self.find(next as usize).expect("the next cell along the coast is held"),
                weight * share,
            );
            kept -= weight * share;
        }
        visit(cell, kept);
    }
}
