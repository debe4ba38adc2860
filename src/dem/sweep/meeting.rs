//! The geometry of two grains, in the plane or on the sphere.

use crate::dem::grains::Body;
use crate::physics::spring::TINY;
use crate::physics::{Pair, Real};

/// Two grains, and the frame between them.
pub struct Meeting<R> {
    pub pair: Pair<R>,
    /// Along the straight line in the plane from the first grain to the second.
    pub normal: [R; 2],
    /// From each centre to the one point where the forces act, in m.
    pub arm: [R; 2],
    /// On the sphere, the great circle between the grains curves in the plane. It leaves the first
    /// to the right of the normal, and reaches the second to the left, by the angle with this cosine
    /// and sine.
    pub bow: Option<[R; 2]>,
}

impl<R: Real> Meeting<R> {
    /// The vector with these components along and across the pair, as it points at each grain.
    #[inline(always)]
    pub fn vectors(&self, along: R, across: R) -> [[R; 2]; 2] {
        let [nx, ny] = self.normal;
        let [x, y] = [along * nx - across * ny, along * ny + across * nx];
        match self.bow {
            None => [[x, y]; 2],
            Some([cosine, sine]) => [
                [x * cosine + y * sine, y * cosine - x * sine],
                [x * cosine - y * sine, y * cosine + x * sine],
            ],
        }
    }

    /// The second grain's vector less the first's, along and across the pair, from their
    /// `difference` in the plane's axes. `first` is needed only on the sphere.
    #[inline(always)]
    pub fn relative(&self, first: [R; 2], difference: [R; 2]) -> [R; 2] {
        relative(self.normal, self.bow, first, difference)
    }
}

#[inline(always)]
fn relative<R: Real>(
    [nx, ny]: [R; 2],
    bow: Option<[R; 2]>,
    first: [R; 2],
    [mut x, mut y]: [R; 2],
) -> [R; 2] {
    if let Some([cosine, sine]) = bow {
        let sum = [first[0] * 2.0 + x, first[1] * 2.0 + y];
        (x, y) = (x * cosine + sum[1] * sine, y * cosine - sum[0] * sine);
    }
    [x * nx + y * ny, y * nx - x * ny]
}

/// Two grains as they are read from memory.
pub struct Apart<R> {
    /// Position and velocity of the first; needed only on the sphere.
    pub first: [R; 4],
    /// Those of the second less those of the first.
    pub difference: [R; 4],
    /// Spin, radius, thickness and inverse mass of each.
    pub rest: [[R; 4]; 2],
}

impl<R: Real> Apart<R> {
    /// On the sphere, no turn of the globe changes what this finds, so a rigid floe has no strain
    /// wherever it drifts.
    #[inline(always)]
    pub fn meet(&self, curvature: f64) -> Meeting<R> {
        let ([x, y, u, v], [dx, dy, du, dv], [a, b]) = (self.first, self.difference, self.rest);
        let (spin, radius) = ([a[0], b[0]], [a[1], b[1]]);
        let mut distance = (dx * dx + dy * dy + TINY).sqrt();
        let inverse = distance.recip();
        let normal = [dx * inverse, dy * inverse];
        let (mut bow, mut turning) = (None, spin[1] - spin[0]);
        if curvature > 0.0 {
            // With positions as complex numbers, the bow is the argument of 1 + curvature ā b, and
            // the plane's length over its modulus is 2R tan(arc / 2R).
            let shrink = ((x * (x + dx) + y * (y + dy)) * curvature + 1.0).recip();
            let tangent = (x * dy - y * dx) * curvature * shrink;
            let square = tangent * tangent;
            let cosine = (square * 0.375 - 0.5) * square + 1.0;
            (distance, bow) = (distance * shrink * cosine, Some([cosine, tangent * cosine]));
            // A floe that drifts turns about the Earth's centre, so its two sides spin unequally.
            let across = (v * 2.0 + dv) * normal[0] - (u * 2.0 + du) * normal[1];
            turning = turning + across * distance * (2.0 * curvature);
        }
        let overlap = radius[0] + radius[1] - distance;
        let arm = [radius[0] - overlap * 0.5, radius[1] - overlap * 0.5];
        let [parting, passing] = relative(normal, bow, [u, v], [du, dv]);
        let pair = Pair {
            overlap,
            distance,
            closing: -parting,
            sliding: passing - (spin[0] * arm[0] + spin[1] * arm[1]),
            turning,
            bending: R::zero(),
            twisting: R::zero(),
            rising: R::zero(),
            section: R::zero(),
            radius,
            length: radius,
            thickness: [a[2], b[2]],
            inverse_mass: [a[3], b[3]],
            step: 0.0,
            elapsed: 0.0,
        };
        Meeting { pair, normal, arm, bow }
    }
}

#[inline]
pub fn meet(a: &Body, b: &Body, curvature: f64) -> Meeting<f64> {
    let difference = [b.x - a.x, b.y - a.y, b.u - a.u, b.v - a.v];
    let rest = [a, b].map(|body| [body.spin, body.radius, body.thickness, body.inverse_mass]);
    Apart { first: [a.x, a.y, a.u, a.v], difference, rest }.meet(curvature)
}
