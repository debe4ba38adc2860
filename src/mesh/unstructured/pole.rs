//! Longitudes and latitudes about a rotated pole.

use crate::mesh::Plane;
use crate::mesh::plane::{direction, longitude_latitude};
use crate::mesh::vector::{along, cross3, length, scaled};

/// The true directions of the rotated axes, unless there is no rotation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pole(Option<[[f64; 3]; 3]>);

impl Pole {
    /// From the three angles of CF's `rotated_latitude_longitude`, in degrees.
    pub fn new(angles: Option<[f64; 3]>) -> Self {
        Self(angles.map(|[longitude, latitude, turn]| {
            let (up, (sin, cos)) =
                (direction(longitude, latitude), longitude.to_radians().sin_cos());
            let north = cross3(up, [-sin, cos, 0.0]);
            // The true pole lies to the north of the rotated one, and at the longitude `turn` about it.
            let (sin, cos) = turn.to_radians().sin_cos();
            let x = along(scaled(north, cos), -sin, cross3(up, north));
            [x, cross3(up, x), up]
        }))
    }

    pub fn is_rotated(&self) -> bool {
        self.0.is_some()
    }

    /// The true direction of one that is given about this pole.
    pub fn turned(&self, it @ [a, b, c]: [f64; 3]) -> [f64; 3] {
        self.0.map_or(it, |[x, y, z]| along(along(scaled(x, a), b, y), c, z))
    }

    /// The true longitude and latitude of some that are given about this pole.
    pub fn true_coordinates(&self, given @ [x, y]: [f64; 2]) -> [f64; 2] {
        if self.is_rotated() { longitude_latitude(self.turned(direction(x, y))) } else { given }
    }

    /// East about this pole, at a point of the plane. A `longitude` that is not NaN settles it at the
    /// pole itself.
    pub fn east(&self, plane: &Plane, point: [f64; 2], longitude: f64) -> [f64; 2] {
        let east = cross3(self.turned([0.0, 0.0, 1.0]), plane.lift(point));
        if length(east) > 1e-9 {
            return plane.carry(east, point);
        }
        let (sin, cos) = if longitude.is_nan() { 0.0 } else { longitude }.to_radians().sin_cos();
        plane.carry(self.turned([-sin, cos, 0.0]), point)
    }
}
