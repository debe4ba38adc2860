//! Interpolation from cell centres to a place.

use std::array::from_fn;

use super::quad::Quad;
use super::topology::moved;
use crate::mesh::mask::Kind;
use crate::mesh::structured::steps::Spot;
use crate::mesh::{Mesh, Place};

impl Mesh {
    /// Four sea cells with bilinear weights that sum to one. A cell may appear more than once.
    ///
    /// A linear field is reproduced exactly where four sea cells surround the place, and also in
    /// the last half cell before an edge of the domain or a pole, where some weights are negative.
    /// Beside land nothing is extrapolated.
    #[inline(always)]
    pub fn bilinear(&self, place: Place) -> [(usize, f64); 4] {
        let nearer = place.fraction.map(|fraction| 2 * isize::from(fraction >= 0.5) - 1);
        match self.complete_stencil(place, nearer) {
            Some(stencil) => stencil,
            None => self.edge_stencil(place, nearer),
        }
    }

    #[cold]
    fn edge_stencil(&self, place: Place, nearer: [isize; 2]) -> [(usize, f64); 4] {
        let inward = [0, 1].map(|axis| {
            let neighbour = self.spot(place.cell, moved([0, 0], axis, nearer[axis]));
            let is_edge = neighbour
                .is_none_or(|spot| !matches!(self.kind(spot.cell), Kind::Sea | Kind::Land));
            if is_edge { -nearer[axis] } else { nearer[axis] }
        });
        self.complete_stencil(place, inward)
            .or_else(|| self.channel_stencil(place, inward))
            .unwrap_or_else(|| self.coastal_stencil(place, nearer))
    }

    /// Interpolates over the home cell and the three beyond it by `steps`, if all are sea.
    #[inline(always)]
    fn complete_stencil(&self, place: Place, steps: [isize; 2]) -> Option<[(usize, f64); 4]> {
        let at = |corner: usize| self.sea_at(place.cell, block(steps)[corner]);
        let spots = match self.block_in_patch(place.cell, steps) {
            Some(cells) => cells.map(Spot::at),
            None => [Spot::at(place.cell), at(1)?, at(2)?, at(3)?],
        };
        let mut reach = reach(place, steps);
        if !self.is_uniform() {
            let centres =
                Quad(from_fn(|k| self.unwrapped(self.centre(spots[k].cell), spots[k].laps)));
            let exact = centres.fraction(self.position(place));
            // Right at a pole the centres' lines meet, and the cell's own fractions serve better.
            if exact.iter().all(|x| (-0.75..=1.25).contains(x)) {
                reach = exact;
            }
        }
        let weights = bilinear(reach);
        Some(from_fn(|k| (spots[k].cell, weights[k])))
    }

    /// Interpolates along a grid that is one cell wide.
    fn channel_stencil(&self, place: Place, steps: [isize; 2]) -> Option<[(usize, f64); 4]> {
        let axis = [self.ny(), self.nx()].iter().position(|&across| across == 1)?;
        let other = self.sea_at(place.cell, moved([0, 0], axis, steps[axis]))?.cell;
        let reach = reach(place, steps)[axis];
        Some([(place.cell, 1.0 - reach), (other, reach), (other, 0.0), (other, 0.0)])
    }

    /// Shares the weight of the missing cells among the others.
    fn coastal_stencil(&self, place: Place, steps: [isize; 2]) -> [(usize, f64); 4] {
        let mut cells = block(steps).map(|steps| Some(self.sea_at(place.cell, steps)?.cell));
        if cells[1].is_none() && cells[3].is_none() {
            // Sea that touches only at a corner is another body of water.
            cells[2] = None;
        }
        let weights = bilinear(reach(place, steps));
        let total: f64 = (0..4).filter(|&k| cells[k].is_some()).map(|k| weights[k]).sum();
        [0, 1, 2, 3].map(|k| cells[k].map_or((place.cell, 0.0), |cell| (cell, weights[k] / total)))
    }
}

fn block([di, dj]: [isize; 2]) -> [[isize; 2]; 4] {
    [[0, 0], [di, 0], [di, dj], [0, dj]]
}

/// How far the place is from its cell's centre towards the cells at `steps`, in cells.
fn reach(place: Place, steps: [isize; 2]) -> [f64; 2] {
    [0, 1].map(|axis| (place.fraction[axis] - 0.5) * steps[axis] as f64)
}

fn bilinear([s, t]: [f64; 2]) -> [f64; 4] {
    [(1.0 - s) * (1.0 - t), s * (1.0 - t), s * t, (1.0 - s) * t]
}
