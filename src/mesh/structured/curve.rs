//! A Hilbert curve through a grid of any size, in units of its cells.

use super::quad::Quad;
use crate::mesh::curve::{At, Budgets, Curve};
use crate::mesh::decomposition::patches::{PATCH, SIDE};
use crate::mesh::vector::along;
use crate::parallel::columns::{Columns, columns};

/// No centre lies nearer to a side of its cell than this share of the cell.
const MARGIN: f64 = 1e-4;

/// The curve keeps a square of so many patches each way at hand.
const AT_HAND: usize = 8;

/// A rectangle in units of cells, which the curve enters at one corner and leaves at the next.
#[derive(Clone, Copy)]
struct Block {
    entry: [f64; 2],
    /// From the entry to the opposite corner.
    extent: [f64; 2],
    /// The axis along which the exit lies from the entry.
    axis: usize,
}

impl Block {
    fn middle(&self) -> [f64; 2] {
        along(self.entry, 0.5, self.extent)
    }

    fn is_within_a_cell(&self) -> bool {
        self.extent.iter().all(|length| length.abs() <= 1.0)
    }

    /// The parts in the curve's order, kept near square in metres and cut first along cell sides.
    fn parts(&self, cell_size: [f64; 2]) -> [Option<Block>; 3] {
        let (a, b) = (self.axis, 1 - self.axis);
        let half =
            self.extent.map(|x| if self.is_within_a_cell() { x / 2.0 } else { (x / 2.0).trunc() });
        let rest = [0, 1].map(|k| self.extent[k] - half[k]);
        let part = |offset: [f64; 2], extent: [f64; 2], axis: usize| {
            let entry = along(self.entry, 1.0, [offset[a], offset[b]]);
            Some(Block { entry, extent: [extent[a], extent[b]], axis })
        };
        let (long, wide) = (self.extent[a], self.extent[b]);
        let is_long = long.abs() * cell_size[a] > 1.5 * wide.abs() * cell_size[b];
        if half[b] == 0.0 || (half[a] != 0.0 && is_long) {
            [part([0.0; 2], [half[a], wide], a), part([half[a], 0.0], [rest[a], wide], a), None]
        } else if half[a] == 0.0 {
            [part([0.0; 2], [long, half[b]], a), part([0.0, half[b]], [long, rest[b]], a), None]
        } else {
            [
                part([0.0; 2], [half[a], half[b]], b),
                part([0.0, half[b]], [long, rest[b]], a),
                part([long, half[b]], [-rest[a], -half[b]], b),
            ]
        }
    }
}

columns! {
    /// What the curve needs of a cell.
    struct Soil {
        /// The disk area that it should hold, in m².
        budget: f64,
        concentration: f64,
        size: [f64; 2],
        corners: [[f64; 2]; 4],
    }
}

/// The cells of all ranks. Each follows the whole curve, so all ask for the same in one order.
pub struct Bed<'a> {
    budgets: Budgets<'a>,
    at_hand: Vec<Option<(usize, Vec<Soil>)>>,
}

impl<'a> Bed<'a> {
    pub fn new(budgets: Budgets<'a>) -> Self {
        Self { budgets, at_hand: vec![None; AT_HAND * AT_HAND] }
    }

    fn follow_block(&mut self, block: Block, gather: &mut impl FnMut(&mut Self, f64, At) -> bool) {
        if !block.is_within_a_cell() && !self.may_have_ice(&block) {
            return;
        }
        let Soil { budget, size, .. } = self.soil(block.middle());
        if block.is_within_a_cell() {
            let area = budget * (block.extent[0] * block.extent[1]).abs();
            if area == 0.0 || gather(self, area, At { point: block.middle(), number: 0 }) {
                return;
            }
        }
        for part in block.parts(size).into_iter().flatten() {
            self.follow_block(part, gather);
        }
    }

    /// The cell at a position in units of cells.
    fn soil(&mut self, at: [f64; 2]) -> Soil {
        let (mesh, [i, j]) = (self.budgets.mesh, at.map(|x| x as usize));
        let patch = mesh.patches.patch_at([i as isize, j as isize]);
        let page = &mut self.at_hand[j / SIDE % AT_HAND * AT_HAND + i / SIDE % AT_HAND];
        page.take_if(|(held, _)| *held != patch);
        let (_, soils) = page.get_or_insert_with(|| {
            let soil = |cell: usize| match mesh.is_sea(cell) {
                true => Soil {
                    budget: self.budgets.areas[cell],
                    concentration: self.budgets.concentration[cell],
                    size: mesh.cell_size(cell),
                    corners: mesh.quad(cell).0,
                },
                false => Soil { size: [1.0; 2], ..Soil::default() },
            };
            let own = mesh.patches.slot(patch).filter(|slot| mesh.own_slots().contains(slot));
            let cells = own.into_iter().flat_map(|slot| slot * PATCH..(slot + 1) * PATCH);
            let rows = mesh.ranks().gather(cells.map(|cell| soil(cell).row()).collect());
            (patch, rows.into_iter().map(Soil::from_row).collect())
        });
        soils[j % SIDE * SIDE + i % SIDE]
    }

    fn may_have_ice(&self, block: &Block) -> bool {
        let [columns, rows] = [0, 1].map(|axis| {
            let ends = [block.entry[axis], block.entry[axis] + block.extent[axis]];
            ends[0].min(ends[1]) as usize / SIDE
                ..(ends[0].max(ends[1]).ceil() as usize).div_ceil(SIDE)
        });
        let mut all =
            rows.flat_map(|j| columns.clone().map(move |i| [i, j].map(|k| (k * SIDE) as isize)));
        all.any(|index| self.budgets.has_ice[self.budgets.mesh.patches.patch_at(index)] > 0.0)
    }

    /// The cell at a position, if it has ice.
    fn on_ice(&mut self, at: [f64; 2]) -> Option<([f64; 2], Soil)> {
        let counts = [self.budgets.mesh.nx() as f64, self.budgets.mesh.ny() as f64];
        let is_on_grid = (0..2).all(|axis| (0.0..counts[axis]).contains(&at[axis]));
        is_on_grid.then(|| (at, self.soil(at))).filter(|(_, soil)| soil.budget > 0.0)
    }
}

impl Curve for Bed<'_> {
    fn follow(&mut self, gather: &mut impl FnMut(&mut Self, f64, At) -> bool) {
        let extent = [self.budgets.mesh.nx() as f64, self.budgets.mesh.ny() as f64];
        self.follow_block(
            Block { entry: [0.0; 2], extent, axis: usize::from(extent[1] > extent[0]) },
            gather,
        );
    }

    fn settle(
        &mut self,
        (centroid, At { point, .. }): ([f64; 2], At),
        radius: f64,
        reach: impl Fn(f64) -> f64,
        mut random: impl FnMut() -> f64,
    ) -> [f64; 2] {
        let (at, soil) = self.on_ice(centroid).unwrap_or_else(|| (point, self.soil(point)));
        let strayed = [0, 1].map(|axis| {
            at[axis]
                + reach(soil.concentration).min(soil.size[axis].max(radius)) / soil.size[axis]
                    * random()
        });
        let (at, soil) = self.on_ice(strayed).unwrap_or((at, soil));
        Quad(soil.corners).at(at.map(|x| x.fract().clamp(MARGIN, 1.0 - MARGIN)))
    }
}
