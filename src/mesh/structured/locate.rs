//! The fast ways to find a point's cell on a grid.

use super::steps::Spot;
use super::topology::STEPS;
use crate::mesh::locate::{LONGEST_WALK, SURELY_INSIDE};
use crate::mesh::vector::distance;
use crate::mesh::{Mesh, Place};

/// The most cells that a step of a walk leaps along an axis.
const LONGEST_LEAP: f64 = 200.0;

impl Mesh {
    #[cold]
    pub fn nearest_shore(&self, place: Place) -> Place {
        let candidate = |step: [isize; 2]| {
            let Spot { cell, turn, .. } = self.peek(place.cell, step)?;
            let offset = [0, 1].map(|axis| place.fraction[axis] - step[axis] as f64);
            let within = offset.map(|x| x.clamp(0.0, 1.0));
            let fraction = (0..turn).fold(within, |[s, t], _| [1.0 - t, s]);
            self.is_sea(cell).then_some((distance(offset, within), Place { cell, fraction }))
        };
        let ring = |r: isize| {
            (-r..=r)
                .flat_map(|k| [[k, -r], [k, r], [-r, k], [r, k]])
                .filter_map(candidate)
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        // A grid has at least one sea cell, so some ring holds one.
        (0..=self.nx().max(self.ny()) as isize).find_map(ring).map_or(place, |(_, place)| place)
    }

    #[inline(always)]
    pub fn clamp_to_uniform(&self, point: [f64; 2], spacing: [f64; 2]) -> Place {
        let [x, y] = [point[0] / spacing[0], point[1] / spacing[1]];
        let (i, j) = ((x as u32).min(self.nx() as u32 - 1), (y as u32).min(self.ny() as u32 - 1));
        let fraction = [x - f64::from(i), y - f64::from(j)].map(|x| x.clamp(0.0, 1.0));
        Place { cell: self.patches.cell([i as isize, j as isize]), fraction }
    }

    /// Walks from a sea cell towards a point, and answers only where the tree would answer the same.
    pub fn walk_on_grid(&self, start: usize, point: [f64; 2]) -> Option<usize> {
        let mut cell = start;
        for _ in 0..LONGEST_WALK {
            let quad = self.quad(cell);
            let (side, depth) = quad.depth(point);
            if depth >= 0.0 {
                // Cells on the rim may overlap a little, where a seam or fold was not declared.
                let is_inner = |(k, count): (isize, usize)| (1..count as isize - 1).contains(&k);
                let is_alone =
                    self.patches.index(cell).into_iter().zip(self.patches.size).all(is_inner);
                return (is_alone && depth > SURELY_INSIDE).then_some(cell);
            }
            let sea = |steps| Some(self.peek(cell, steps)?.cell).filter(|&next| self.is_sea(next));
            let leap = || {
                quad.fraction(point).map(|x| x.clamp(-LONGEST_LEAP, LONGEST_LEAP).floor() as isize)
            };
            let far = (depth < -1.0).then(leap).and_then(sea).filter(|&next| next != cell);
            cell = far.or_else(|| sea(STEPS[side]))?;
        }
        None
    }

    /// The place that lies so far along a side and so far in from it, as shares of the cell.
    pub fn by_grid_side(&self, (cell, side): (usize, usize), along: f64, depth: f64) -> Place {
        let fraction = STEPS[side].map(|step| match step {
            0 => along,
            ..0 => depth,
            _ => 1.0 - depth,
        });
        Place { cell, fraction }
    }
}
