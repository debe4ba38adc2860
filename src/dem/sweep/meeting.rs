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

/// The line between two grains, which follows from their positions alone.
#[derive(Clone, Copy)]
pub struct Span<R> {
    /// In m.
    pub distance: R,
    /// As in a [`Meeting`].
    pub normal: [R; 2],
    pub bow: Option<[R; 2]>,
}

impl<R: Real> Span<R> {
    /// From the first grain's position, which is needed only on the sphere, and the way to the second.
    #[inline(always)]
    pub fn new([x, y]: [R; 2], [dx, dy]: [R; 2], curvature: f64) -> Self {
        let mut distance = (dx * dx + dy * dy + TINY).sqrt();
        let (inverse, mut bow) = (distance.recip(), None);
        if curvature > 0.0 {
            // With positions as complex numbers, the bow is the argument of 1 + curvature ā b, and
            // the plane's length over its modulus is 2R tan(arc / 2R).
            let shrink = ((x * (x + dx) + y * (y + dy)) * curvature + 1.0).recip();
            let tangent = (x * dy - y * dx) * curvature * shrink;
            let square = tangent * tangent;
            let cosine = (square * 0.375 - 0.5) * square + 1.0;
            (distance, bow) = (distance * shrink * cosine, Some([cosine, tangent * cosine]));
        }
        Self { distance, normal: [dx * inverse, dy * inverse], bow }
    }

    /// From the first grain's velocity, that of the second less that, and the spin, radius, thickness
    /// and inverse mass of each.
    ///
    /// On the sphere, no turn of the globe changes what this finds, so a rigid floe has no strain
    /// wherever it drifts.
    #[inline(always)]
    pub fn meet(
        self,
        [[u, v], [du, dv]]: [[R; 2]; 2],
        [a, b]: [[R; 4]; 2],
        curvature: f64,
    ) -> Meeting<R> {
        let Self { distance, normal, bow } = self;
        let (spin, radius) = ([a[0], b[0]], [a[1], b[1]]);
        let mut turning = spin[1] - spin[0];
        if bow.is_some() {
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

    /// Likewise for two parcels, from the sums of their spins and radii. Their edge lies halfway, so
    /// they act as two that are alike.
    #[inline(always)]
    pub fn join(self, motion: [[R; 2]; 2], [spins, radii]: [R; 2]) -> Meeting<R> {
        let (mean, arm) = ([R::zero(), radii * 0.5, R::zero(), R::zero()], self.distance * 0.5);
        let mut meeting = Meeting { arm: [arm; 2], ..self.meet(motion, [mean; 2], 0.0) };
        meeting.pair.sliding = meeting.relative(motion[0], motion[1])[1] - spins * arm;
        meeting
    }
}

#[inline]
pub fn meet(a: &Body, b: &Body, curvature: f64) -> Meeting<f64> {
    let span = Span::new(a.position(), [b.x - a.x, b.y - a.y], curvature);
    let rest = [a, b].map(|body| [body.spin, body.radius, body.thickness, body.inverse_mass]);
    span.meet([[a.u, a.v], [b.u - a.u, b.v - a.v]], rest, curvature)
}

/// As [`meet`], for two parcels.
#[inline]
pub fn join(a: &Body, b: &Body, curvature: f64) -> Meeting<f64> {
    let span = Span::new(a.position(), [b.x - a.x, b.y - a.y], curvature);
    span.join([[a.u, a.v], [b.u - a.u, b.v - a.v]], [a.spin + b.spin, a.radius + b.radius])
}
