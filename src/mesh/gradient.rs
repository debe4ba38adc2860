//! Derivatives of fields at cell centres.

use super::Mesh;
use super::vector::{along, difference, dot, left, scaled};
use smallvec::SmallVec;

/// A difference between two cells, as part of a gradient.
#[derive(Clone, Copy)]
pub struct Term {
    pub cells: [usize; 2],
    /// From the first to the second, in the plane.
    pub span: [f64; 2],
    /// What the difference adds to the true gradient, per m.
    pub weight: [f64; 2],
}

pub type Terms = SmallVec<[Term; 8]>;

impl Mesh {
    #[inline]
    fn terms(&self, cell: usize, valid: impl Fn(usize) -> bool) -> Terms {
        if self.polygons().is_some() {
            self.least_squares(cell, valid)
        } else {
            self.terms_on_grid(cell, valid)
        }
    }

    /// The true gradient of a field in a sea cell, per m, along the plane's axes.
    ///
    /// Only sea cells that are `valid` are read. It is exact for a linear field, unless they lie
    /// along a line.
    pub fn gradient(
        &self,
        cell: usize,
        field: impl Fn(usize) -> f64,
        valid: impl Fn(usize) -> bool,
    ) -> [f64; 2] {
        let mut gradient = [0.0; 2];
        for Term { cells: [from, to], weight, .. } in self.terms(cell, valid) {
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
        for Term { cells: [from, to], weight, span } in self.terms(cell, valid) {
            let change = difference(velocity(to), velocity(from));
            let change = along(change, dot(turning, span), left(velocity(cell)));
            gradient = [0, 1].map(|i| along(gradient[i], change[i], weight));
        }
        gradient
    }
}
