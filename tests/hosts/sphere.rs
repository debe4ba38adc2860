//! A host's grid on the sphere, and its arrays, worked out without floelink.

use floelink::ffi::*;

use crate::support::{Ice, grid, ok};

pub const RADIUS: f64 = 6.371e6;

pub type Vector = [f64; 3];

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

pub fn unit(a: Vector) -> Vector {
    a.map(|part| part / dot(a, a).sqrt())
}

pub fn minus(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|k| a[k] - b[k])
}

/// Between nearby points, in m.
pub fn distance(a: Vector, b: Vector) -> f64 {
    RADIUS * dot(minus(a, b), minus(a, b)).sqrt()
}

pub fn point(longitude: f64, latitude: f64) -> Vector {
    let [(y, x), (z, across)] = [longitude, latitude].map(|angle| angle.to_radians().sin_cos());
    [across * x, across * y, z]
}

pub fn degrees([x, y, z]: Vector) -> [f64; 2] {
    [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
}

/// From a stereographic map about the north pole, in m.
pub fn from_polar_map(x: f64, y: f64) -> Vector {
    unit([x, y, RADIUS - (x * x + y * y) / (4.0 * RADIUS)])
}

pub fn grain_points(ice: &Ice) -> Vec<Vector> {
    ice.grains("longitude")
        .into_iter()
        .zip(ice.grains("latitude"))
        .map(|(x, y)| point(x, y))
        .collect()
}

pub struct Mesh {
    pub cells: [usize; 2],
    /// Whole indices are centres.
    pub place: Box<dyn Fn(f64, f64) -> Vector>,
    pub is_land: fn(Vector) -> bool,
}

impl Mesh {
    pub fn centres(&self) -> impl Iterator<Item = Vector> {
        let [nx, ny] = self.cells;
        (0..nx * ny).map(move |cell| (self.place)((cell % nx) as f64, (cell / nx) as f64))
    }

    /// A model that is told only the centres and the mask.
    pub fn model(&self, case: &str) -> Ice {
        let [longitude, latitude] =
            [0, 1].map(|k| self.centres().map(|at| degrees(at)[k]).collect::<Vec<_>>());
        let mask: Vec<f64> = self.centres().map(|at| f64::from(!(self.is_land)(at))).collect();
        let (longitude, latitude, mask) = (longitude.as_ptr(), latitude.as_ptr(), mask.as_ptr());
        Ice::new(
            case,
            &HostGrid { longitude, latitude, mask, ..grid(self.cells[0], self.cells[1]) },
        )
    }

    /// The indices of each value in a component's array; `None` in halos and beside land.
    pub fn points(&self, layout: HostLayout, axis: usize) -> Vec<Option<[f64; 2]>> {
        let staggered = [0, 1].map(|k| {
            layout.points == FLOELINK_B_GRID || (layout.points == FLOELINK_C_GRID && k == axis)
        });
        let halo = [layout.halo_x, layout.halo_y];
        let [columns, rows] = [0, 1].map(|k| {
            let is_longer = staggered[k] && layout.symmetric != 0;
            let is_before = is_longer || layout.indexing == FLOELINK_SOUTH_WEST;
            let shift = f64::from(staggered[k]) * if is_before { -0.5 } else { 0.5 };
            let count = self.cells[k] as i32 + i32::from(is_longer);
            let own = |n: i32| (0..count).contains(&n).then_some(f64::from(n) + shift);
            (-halo[k]..count + halo[k]).map(own).collect::<Vec<_>>()
        });
        let is_wet = |&at: &[f64; 2]| !around(at).any(|[i, j]| (self.is_land)((self.place)(i, j)));
        let all = rows.iter().flat_map(|&j| columns.iter().map(move |&i| Some([i?, j?])));
        all.map(|at| at.filter(is_wet)).collect()
    }

    /// Where a component points.
    pub fn direction(&self, layout: HostLayout, axis: usize, [i, j]: [f64; 2]) -> Vector {
        let up = (self.place)(i, j);
        if layout.frame == FLOELINK_EAST_NORTH {
            let east = point(degrees(up)[0] + 90.0, 0.0);
            return [east, cross(up, east)][axis];
        }
        let [di, dj] = [[1e-4, 0.0], [0.0, 1e-4]][axis];
        unit(minus((self.place)(i + di, j + dj), (self.place)(i - di, j - dj)))
    }

    /// Sets a vector field, with NaN on land and in halos.
    pub fn give(
        &self,
        ice: &Ice,
        name: &str,
        layout: HostLayout,
        field: impl Fn(Vector) -> Vector,
    ) {
        for (axis, suffix) in ["x", "y"].into_iter().enumerate() {
            let value = |at: [f64; 2]| {
                dot(field((self.place)(at[0], at[1])), self.direction(layout, axis, at))
            };
            let points = self.points(layout, axis);
            let values: Vec<f64> = points.iter().map(|at| at.map_or(f64::NAN, value)).collect();
            ok(ice.set(&format!("{name}_{suffix}"), &values));
        }
    }
}

/// The cells that meet at a point, four in all, with repeats.
pub fn around([i, j]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    [j.floor(), j.ceil()].into_iter().flat_map(move |j| [[i.floor(), j], [i.ceil(), j]])
}
