//! A quadrilateral in the plane.

use crate::mesh::vector::{along, cross, difference, dot, mean};
use crate::parallel::columns::Columns;

/// Corners at the fractions (0, 0), (1, 0), (1, 1) and (0, 1). Two may coincide, at a pole.
#[derive(Clone, Copy, Debug)]
pub struct Quad(pub [[f64; 2]; 4]);

impl Columns<8> for Quad {
    fn row(self) -> [f64; 8] {
        std::array::from_fn(|k| self.0[k / 2][k % 2])
    }

    fn from_row(row: [f64; 8]) -> Self {
        Self(std::array::from_fn(|corner| [row[2 * corner], row[2 * corner + 1]]))
    }
}

impl Quad {
    /// The two ends of a side.
    #[inline]
    pub fn side(&self, side: usize) -> [[f64; 2]; 2] {
        [self.0[side], self.0[(side + 1) % 4]]
    }

    /// The vectors between the middles of opposite sides, along the grid's x and y.
    pub fn midlines(&self) -> [[f64; 2]; 2] {
        let [a, b, c, d] = self.0;
        [mean(&[difference(b, a), difference(c, d)]), mean(&[difference(d, a), difference(c, b)])]
    }

    /// Positive if the corners run anticlockwise.
    #[inline]
    pub fn signed_area(&self) -> f64 {
        let [a, b, c, d] = self.0;
        0.5 * cross(difference(c, a), difference(d, b))
    }

    /// Whether it is convex, has an area, and turns the way that `handedness` says.
    pub fn is_convex(&self, handedness: f64) -> bool {
        let area = handedness * self.signed_area();
        area > 0.0
            && (0..4).all(|side| {
                let [a, b] = self.side(side);
                let onward = difference(self.0[(side + 2) % 4], b);
                handedness * cross(difference(b, a), onward) >= -1e-9 * area
            })
    }

    /// The side that a point is least far within, and how far, as a share of the cell.
    ///
    /// The share is negative beyond that side.
    #[inline]
    pub fn depth(&self, point: [f64; 2]) -> (usize, f64) {
        let area = self.signed_area();
        let mut least = (0, f64::MAX);
        for side in 0..4 {
            let [a, b] = self.side(side);
            let depth = cross(difference(b, a), difference(point, a)) * area.signum();
            if depth < least.1 && a != b {
                least = (side, depth);
            }
        }
        (least.0, least.1 / area.abs())
    }

    /// The bilinear map from fractions to the plane.
    #[inline]
    pub fn at(&self, [s, t]: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d] = self.0;
        let (low, high) = (along(a, s, difference(b, a)), along(d, s, difference(c, d)));
        along(low, t, difference(high, low))
    }

    /// The inverse of [`Self::at`], for a point within or near a convex quadrilateral.
    #[inline]
    pub fn fraction(&self, point: [f64; 2]) -> [f64; 2] {
        let [a, b, c, d] = self.0;
        let (e, f, h) = (difference(b, a), difference(d, a), difference(point, a));
        let g = difference(difference(c, d), e);
        // h = s e + t f + s t g is a quadratic in t, whose slope at the root is the Jacobian.
        let (k0, k1, k2) = (cross(h, e), cross(e, f) + cross(h, g), cross(g, f));
        let jacobian = (k1 * k1 - 4.0 * k0 * k2).max(0.0).sqrt().copysign(self.signed_area());
        let t = if k1 * jacobian > 0.0 {
            -2.0 * k0 / (k1 + jacobian)
        } else if k2 != 0.0 {
            (jacobian - k1) / (2.0 * k2)
        } else {
            0.5
        };
        let across = along(e, t, g);
        let span = dot(across, across);
        let s = if span > 1e-18 * dot(f, f) { dot(along(h, -t, f), across) / span } else { 0.5 };
        [s, t]
    }
}
