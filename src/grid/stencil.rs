//! Interpolation from cell centres to a place.

use super::quad::Quad;
use super::topology::moved;
use super::{Grid, Kind, Place};

impl Grid {
    /// Four sea cells with bilinear weights that sum to one. A cell may appear more than once.
    ///
    /// A linear field is reproduced exactly where four sea cells surround the place, and also in
    /// the last half cell before an edge of the domain or a pole, where some weights are negative.
    /// Beside land nothing is extrapolated. A place on land is first moved to the nearest sea.
    #[inline]
    pub fn stencil(&self, place: Place) -> [(usize, f64); 4] {
        let place = self.afloat(place);
        let home = self.topology.index(place.cell);
        let nearer = place.fraction.map(|fraction| if fraction < 0.5 { -1 } else { 1 });
        if let Some(stencil) = self.complete_stencil(place, home, nearer) {
            return stencil;
        }
        let inward = [0, 1].map(|axis| {
            let neighbour = self.topology.resolve(moved(home, axis, nearer[axis]));
            let is_edge = neighbour
                .is_none_or(|(cell, _)| !matches!(self.kinds[cell], Kind::Sea | Kind::Land));
            if is_edge { -nearer[axis] } else { nearer[axis] }
        });
        self.complete_stencil(place, home, inward)
            .or_else(|| self.channel_stencil(place, home, inward))
            .unwrap_or_else(|| self.coastal_stencil(place, home, nearer))
    }

    /// Interpolates over the home cell and the three beyond it by `steps`, if all are sea.
    #[inline]
    fn complete_stencil(
        &self,
        place: Place,
        home: [isize; 2],
        steps: [isize; 2],
    ) -> Option<[(usize, f64); 4]> {
        let block = block(home, steps);
        let [_, b, c, d] = block;
        let cells = [place.cell, self.sea_at(b)?, self.sea_at(c)?, self.sea_at(d)?];
        let mut reach = reach(place, steps);
        if !self.is_uniform() {
            let centre = |k: usize| self.unwrapped_centre(cells[k], block[k]);
            let centres = Quad([centre(0), centre(1), centre(2), centre(3)]);
            let exact = centres.fraction(self.position(place));
            // Right at a pole the centres' lines meet, and the cell's own fractions serve better.
            if exact.iter().all(|x| (-0.75..=1.25).contains(x)) {
                reach = exact;
            }
        }
        let weights = bilinear(reach);
        Some([0, 1, 2, 3].map(|k| (cells[k], weights[k])))
    }

    /// Interpolates along a grid that is one cell wide.
    fn channel_stencil(
        &self,
        place: Place,
        home: [isize; 2],
        steps: [isize; 2],
    ) -> Option<[(usize, f64); 4]> {
        let axis = [self.ny(), self.nx()].iter().position(|&across| across == 1)?;
        let other = self.sea_at(moved(home, axis, steps[axis]))?;
        let reach = reach(place, steps)[axis];
        Some([(place.cell, 1.0 - reach), (other, reach), (other, 0.0), (other, 0.0)])
    }

    /// Shares the weight of the missing cells among the others.
    fn coastal_stencil(
        &self,
        place: Place,
        home: [isize; 2],
        steps: [isize; 2],
    ) -> [(usize, f64); 4] {
        let mut cells = block(home, steps).map(|index| self.sea_at(index));
        if cells[1].is_none() && cells[3].is_none() {
            // Sea that touches only at a corner is another body of water.
            cells[2] = None;
        }
        let weights = bilinear(reach(place, steps));
        let total: f64 = (0..4).filter(|&k| cells[k].is_some()).map(|k| weights[k]).sum();
        [0, 1, 2, 3].map(|k| cells[k].map_or((place.cell, 0.0), |cell| (cell, weights[k] / total)))
    }
}

fn block([i, j]: [isize; 2], [di, dj]: [isize; 2]) -> [[isize; 2]; 4] {
    [[i, j], [i + di, j], [i + di, j + dj], [i, j + dj]]
}

/// How far the place is from its cell's centre towards the cells at `steps`, in cells.
fn reach(place: Place, steps: [isize; 2]) -> [f64; 2] {
    [0, 1].map(|axis| (place.fraction[axis] - 0.5) * steps[axis] as f64)
}

fn bilinear([s, t]: [f64; 2]) -> [f64; 4] {
    [(1.0 - s) * (1.0 - t), s * (1.0 - t), s * t, (1.0 - s) * t]
}
