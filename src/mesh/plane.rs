//! The oblique stereographic plane in which the engine works on the sphere.

use super::vector::{along, cross3, dot, length, mean, scaled, unit};

use crate::parallel::Ranks;

/// The plane is fitted to about this many sea cells.
const PLANE_SAMPLE: usize = 20_000;

/// Radius of the sphere, in m.
pub const EARTH_RADIUS: f64 = 6_371_000.0;

pub const CURVATURE: f64 = 1.0 / (4.0 * EARTH_RADIUS * EARTH_RADIUS);

/// Cells within this many degrees of the singular point are left out of the domain.
const EXCLUDED_DEGREES: f64 = 15.0;

/// A domain that reaches this latitude in both hemispheres may have ice in both.
const ICY_LATITUDE: f64 = 40.0;

/// The unit vector of a longitude and latitude in degrees. All longitudes meet at a pole.
pub fn direction(longitude: f64, latitude: f64) -> [f64; 3] {
    if latitude.abs() > 90.0 - 1e-5 {
        return [0.0, 0.0, latitude.signum()];
    }
    let (sin_lon, cos_lon) = longitude.rem_euclid(360.0).to_radians().sin_cos();
    let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

/// The most that a true distance can be in the plane, from a point so far from the origin there.
pub fn longest(from_origin: f64, distance: f64) -> f64 {
    let diameter = 2.0 * EARTH_RADIUS;
    let half_angle = (from_origin / diameter).atan() + distance / diameter;
    diameter * half_angle.min(std::f64::consts::FRAC_PI_2).tan() - from_origin
}

pub fn longitude_latitude([x, y, z]: [f64; 3]) -> [f64; 2] {
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
}

/// A conformal map of the sphere with scale one at its origin, where x points east and y north.
#[derive(Clone, Debug)]
pub struct Plane {
    origin: [f64; 2],
    /// East, north and up at the origin.
    basis: [[f64; 3]; 3],
}

impl Plane {
    /// The plane that touches the sphere at a longitude and latitude in degrees.
    pub fn new(longitude: f64, latitude: f64) -> Self {
        let up = direction(longitude, latitude);
        let (sin, cos) = longitude.to_radians().sin_cos();
        let east = [-sin, cos, 0.0];
        Self { origin: [longitude, latitude], basis: [east, cross3(up, east), up] }
    }

    /// The same map, with its x axis along a unit vector of this one.
    #[cfg(feature = "cli")]
    pub fn turned(&self, [cosine, sine]: [f64; 2]) -> Self {
        let [east, north, up] = self.basis;
        let x = along(scaled(east, cosine), sine, north);
        Self { origin: self.origin, basis: [x, cross3(up, x), up] }
    }

    /// The plane for all ranks' sea cells, given the place and the direction of each. All call
    /// together.
    pub fn of_ranks<I: Iterator<Item = (usize, [f64; 3])>>(
        ranks: &Ranks,
        sea: impl Fn() -> I,
    ) -> Self {
        let count = ranks.tally(sea().count()) as f64;
        let sample = |size: f64| {
            // Multiples of the golden ratio pick cells evenly, whatever the length of a row.
            let picked =
                sea().filter(|it| (it.0 as f64 * 0.618_033_988_749_895).fract() * count < size);
            ranks.gather(picked.map(|(place, [x, y, z])| [place as f64, x, y, z]).collect())
        };
        let mut rows = sample(PLANE_SAMPLE as f64);
        if rows.is_empty() {
            rows = sample(f64::INFINITY);
        }
        rows.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        Self::fitted(&rows.into_iter().map(|[_, point @ ..]| point).collect::<Vec<_>>())
    }

    /// The plane for a domain, from a sample of its sea cells' directions.
    pub fn fitted(sea: &[[f64; 3]]) -> Self {
        let icy = ICY_LATITUDE.to_radians().sin();
        let bipolar = sea.iter().any(|p| p[2] > icy) && sea.iter().any(|p| p[2] < -icy);
        if !bipolar {
            let middle = mean(sea);
            let around_the_axis = middle[0].hypot(middle[1]) < 1e-3 * (1.0 - middle[2].abs());
            let [longitude, latitude] = if around_the_axis {
                [0.0, 90f64.copysign(middle[2])]
            } else {
                longitude_latitude(middle).map(|degrees| (degrees * 1e4).round() / 1e4)
            };
            let plane = Self::new(if latitude.abs() == 90.0 { 0.0 } else { longitude }, latitude);
            if !sea.iter().any(|&p| plane.excludes(p, 0.0)) {
                return plane;
            }
        }
        // Put the singular point on the equator, with as little sea near it as can be.
        let crowding = |plane: &Self| -> f64 {
            sea.iter().map(|&p| 1.0 / (1.02 + dot(p, plane.basis[2]))).sum()
        };
        (-36..36)
            .map(|step| Self::new(5.0 * f64::from(step), 0.0))
            .map(|plane| (crowding(&plane), plane))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or_else(|| Self::new(0.0, 0.0), |(_, plane)| plane)
    }

    /// Whether a cell whose diagonal spans `diagonal` radians is too distorted to be used.
    pub fn excludes(&self, centre: [f64; 3], diagonal: f64) -> bool {
        -dot(centre, self.basis[2]) > EXCLUDED_DEGREES.to_radians().max(1.5 * diagonal).cos()
    }

    /// Longitude and latitude of the origin, in degrees.
    pub fn origin(&self) -> [f64; 2] {
        self.origin
    }

    /// Position in the plane, in m, of a longitude and latitude in degrees.
    pub fn project(&self, longitude: f64, latitude: f64) -> [f64; 2] {
        self.flatten(direction(longitude, latitude))
    }

    /// Longitude (-180 to 180) and latitude of a point, in degrees.
    pub fn geographic(&self, point: [f64; 2]) -> [f64; 2] {
        longitude_latitude(self.lift(point))
    }

    /// Unit vector towards the east. Exactly at a pole it is that of the origin's meridian.
    pub fn east(&self, point: [f64; 2]) -> [f64; 2] {
        let up = self.lift(point);
        let east = [-up[1], up[0], 0.0];
        self.carry(if length(east) > 1e-14 { east } else { self.basis[0] }, point)
    }

    /// East at a point whose longitude is known, which settles it at a pole too.
    pub fn east_on(&self, longitude: f64, point: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = longitude.to_radians().sin_cos();
        self.carry([-sin, cos, 0.0], point)
    }

    /// The direction in the plane of a tangent to the sphere at `point`.
    pub fn carry(&self, tangent: [f64; 3], point: [f64; 2]) -> [f64; 2] {
        let [x, y, z] = self.basis.map(|axis| dot(axis, tangent));
        unit(along([x, y], -z / (2.0 * EARTH_RADIUS), point))
    }

    pub fn flatten(&self, direction: [f64; 3]) -> [f64; 2] {
        let [x, y, z] = self.basis.map(|axis| dot(axis, direction));
        // The floor keeps the singular point itself finite.
        scaled([x, y], 2.0 * EARTH_RADIUS / (1.0 + z).max(1e-12))
    }

    pub fn lift(&self, point: [f64; 2]) -> [f64; 3] {
        let shrink = 1.0 / (1.0 + CURVATURE * dot(point, point));
        let [x, y] = scaled(point, shrink / EARTH_RADIUS);
        let [east, north, up] = self.basis;
        along(along(scaled(up, 2.0 * shrink - 1.0), x, east), y, north)
    }
}

/// Area in m² of a cell with the given corner directions.
///
/// A cell between two meridians and two parallels gets the area of that box; any other has great
/// circles for sides.
pub fn spherical_area([a, b, c, d]: [[f64; 3]; 4]) -> f64 {
    let turn = |p: [f64; 3], q: [f64; 3]| {
        // Adding zero turns the -0 of a pole into +0, whose angle is 0 and not π.
        (p[0] * q[1] - p[1] * q[0]).abs().atan2((p[0] * q[0] + p[1] * q[1]) + 0.0)
    };
    let is_box = a[2] == b[2] && c[2] == d[2] && turn(a, d).max(turn(b, c)) < 1e-12;
    let steradians = if is_box {
        turn(a, b).max(turn(d, c)) * (d[2] - a[2])
    } else {
        solid_angle(a, b, c) + solid_angle(a, c, d)
    };
    steradians.abs() * EARTH_RADIUS * EARTH_RADIUS
}

/// Of a triangle with these corner directions, in sr. It is negative if they run clockwise.
pub fn solid_angle(p: [f64; 3], q: [f64; 3], r: [f64; 3]) -> f64 {
    let volume = dot(p, cross3(along(q, -1.0, p), along(r, -1.0, p)));
    2.0 * volume.atan2(1.0 + dot(p, q) + dot(q, r) + dot(r, p))
}
