//! Derivatives of fields at cell centres.

use super::Mesh;
use super::structured::topology::moved;
use super::vector::{along, cross, difference, dot, left, scaled};

/// Two cells to subtract, and the vector in the plane from the first to the second.
type Difference = ([usize; 2], [f64; 2]);

impl Mesh {
    /// The true gradient of a field in a sea cell, per m, along the plane's axes.
    ///
    /// Only sea cells that are `valid` are read. Differences are centred, and one-sided at coasts,
    /// edges and the end of those cells.
    pub fn gradient(
        &self,
        cell: usize,
        field: impl Fn(usize) -> f64,
        valid: impl Fn(usize) -> bool,
    ) -> [f64; 2] {
        let mut gradient = [0.0; 2];
        let pairs = self.differences(cell, valid);
        for (pair, weight) in pairs.into_iter().zip(self.weights(cell, pairs)) {
            let Some(([from, to], _)) = pair else { continue };
            gradient = along(gradient, field(to) - field(from), weight);
        }
        gradient
    }

    /// Likewise the true `∂u_i/∂x_j`, as `[i][j]`, of a velocity given along the plane's axes.
    ///
    /// The sphere's metric terms are included, so a rigid rotation of the sphere has no strain.
    pub fn velocity_gradient(
        &self,
        cell: usize,
        velocity: impl Fn(usize) -> [f64; 2],
        valid: impl Fn(usize) -> bool,
    ) -> [[f64; 2]; 2] {
        let centre = self.centre(cell);
        // The angle per length in the plane through which the axes turn under parallel transport.
        let turning = scaled(left(centre), -2.0 * self.curvature() / self.scale(centre));
        let mut gradient = [[0.0; 2]; 2];
        let pairs = self.differences(cell, valid);
        for (pair, weight) in pairs.into_iter().zip(self.weights(cell, pairs)) {
            let Some(([from, to], span)) = pair else { continue };
            let change = difference(velocity(to), velocity(from));
            let change = along(change, dot(turning, span), left(velocity(cell)));
            gradient = [0, 1].map(|i| along(gradient[i], change[i], weight));
        }
        gradient
    }

    /// The widest difference along each grid axis that the usable neighbours allow.
    fn differences(&self, cell: usize, usable: impl Fn(usize) -> bool) -> [Option<Difference>; 2] {
        let through = |steps: [isize; 2], axis: usize| {
            let at = |steps| {
                let spot =
                    self.peek(cell, steps).filter(|it| self.is_sea(it.cell) && usable(it.cell))?;
                Some((spot.cell, self.unwrapped_centre(spot)))
            };
            let middle = at(steps)?;
            let end = |step: isize| at(moved(steps, axis, step)).unwrap_or(middle);
            let (from, to) = (end(-1), end(1));
            (from.1 != to.1).then_some(([from.0, to.0], difference(to.1, from.1)))
        };
        let along_x = match self.poles.contains(&self.centre(cell)) {
            // A row whose centres all lie on the pole borrows the difference of the next row.
            true => through([0, -1], 0).or(through([0, 1], 0)),
            false => through([0, 0], 0),
        };
        [along_x, through([0, 0], 1)]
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
