//! Derivatives of fields at cell centres.

use super::Grid;
use super::topology::moved;
use super::vector::{along, cross, difference, dot, left, scaled};

/// Two cells to subtract, and the vector in the plane from the first to the second.
type Difference = ([usize; 2], [f64; 2]);

impl Grid {
    /// The true gradient of a field, per m, along the plane's axes; zero where there is no sea.
    ///
    /// Only sea cells are read. Differences are centred, and one-sided at coasts and edges.
    pub fn gradient(&self, field: &[f64]) -> Vec<[f64; 2]> {
        let at = |cell: usize| {
            let mut gradient = [0.0; 2];
            let pairs = self.differences(cell, |_| true);
            for (pair, weight) in pairs.into_iter().zip(self.weights(cell, pairs)) {
                let Some(([from, to], _)) = pair else { continue };
                gradient = along(gradient, field[to] - field[from], weight);
            }
            gradient
        };
        (0..self.len()).map(|cell| if self.is_sea(cell) { at(cell) } else { [0.0; 2] }).collect()
    }

    /// The true `∂u_i/∂x_j`, as `[i][j]`, of a velocity given along the plane's axes.
    ///
    /// Only sea cells that are `valid` are read, and the others get zero. The sphere's metric terms
    /// are included, so a rigid rotation of the sphere has no strain.
    pub fn velocity_gradient(&self, velocity: &[[f64; 2]], valid: &[bool]) -> Vec<[[f64; 2]; 2]> {
        let at = |cell: usize| {
            let centre = self.centre(cell);
            // The angle per length in the plane through which the axes turn under parallel transport.
            let turning = scaled(left(centre), -2.0 * self.curvature() / self.scale(centre));
            let mut gradient = [[0.0; 2]; 2];
            let pairs = self.differences(cell, |other| valid[other]);
            for (pair, weight) in pairs.into_iter().zip(self.weights(cell, pairs)) {
                let Some(([from, to], span)) = pair else { continue };
                let change = difference(velocity[to], velocity[from]);
                let change = along(change, dot(turning, span), left(velocity[cell]));
                gradient = [0, 1].map(|i| along(gradient[i], change[i], weight));
            }
            gradient
        };
        (0..self.len())
            .map(|cell| if self.is_sea(cell) && valid[cell] { at(cell) } else { [[0.0; 2]; 2] })
            .collect()
    }

    /// The widest difference along each grid axis that the usable neighbours allow.
    fn differences(&self, cell: usize, usable: impl Fn(usize) -> bool) -> [Option<Difference>; 2] {
        let through = |index: [isize; 2], axis: usize| {
            let at = |index| {
                let cell = self.sea_at(index).filter(|&cell| usable(cell))?;
                Some((cell, self.unwrapped_centre(cell, index)))
            };
            let middle = at(index)?;
            let [from, to] = [-1, 1].map(|step| at(moved(index, axis, step)).unwrap_or(middle));
            (from.1 != to.1).then_some(([from.0, to.0], difference(to.1, from.1)))
        };
        let index = self.topology.index(cell);
        let mut along_x = through(index, 0);
        if self.poles.contains(&self.centre(cell)) {
            // A row whose centres all lie on the pole borrows the difference of the next row.
            along_x = through(moved(index, 1, -1), 0).or(through(moved(index, 1, 1), 0));
        }
        [along_x, through(index, 1)]
    }

    /// The vectors that turn the two differences into a true gradient.
    fn weights(&self, cell: usize, pairs: [Option<Difference>; 2]) -> [[f64; 2]; 2] {
        let scale = self.scale(self.centre(cell));
        match pairs.map(|pair| pair.map(|(_, span)| span)) {
            [Some(x), Some(y)] if cross(x, y) != 0.0 => {
                let factor = scale / cross(x, y);
                [scaled(left(y), -factor), scaled(left(x), factor)]
            }
            [Some(x), _] => [scaled(x, scale / dot(x, x)), [0.0; 2]],
            [None, Some(y)] => [[0.0; 2], scaled(y, scale / dot(y, y))],
            [None, None] => [[0.0; 2]; 2],
        }
    }
}
