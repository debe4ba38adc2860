//! Tests of the grid layer, and the grids that they share.

mod coast;
pub mod faces;
mod geometry;
mod hosts;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::vector::{cross3, dot, left};
use super::*;

#[cfg(feature = "netcdf")]
pub use faces::{cap_grid, cube};

pub fn random(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

pub fn uniform(nx: usize, ny: usize, size: f64) -> GridSpec {
    GridSpec::new(nx, ny, Coordinates::Uniform { dx: size, dy: size })
}

/// A uniform grid of 1 km cells from a map whose top row is north; `#` is land.
pub fn charted(rows: &[&str]) -> GridSpec {
    let sea = rows.iter().rev().flat_map(|row| row.chars().map(|flags| flags != '#')).collect();
    GridSpec { sea: Some(sea), ..uniform(rows[0].len(), rows.len(), 1000.0) }
}

pub fn with_random_land(spec: GridSpec, share: f64, seed: u64) -> GridSpec {
    let mut random = random(seed);
    let sea = (0..spec.nx * spec.ny).map(|cell| spec.is_sea(cell) && !random.random_bool(share));
    GridSpec { sea: Some(sea.collect()), ..spec }
}

pub fn tabulate(nx: usize, ny: usize, at: impl Fn(f64, f64) -> [f64; 2]) -> [Vec<f64>; 2] {
    [0, 1].map(|k| (0..nx * ny).map(|cell| at((cell % nx) as f64, (cell / nx) as f64)[k]).collect())
}

pub fn planar(nx: usize, ny: usize, at: impl Fn(f64, f64) -> [f64; 2]) -> GridSpec {
    let [x, y] = tabulate(nx, ny, at);
    GridSpec::new(nx, ny, Coordinates::Planar { x, y, corners: None })
}

pub fn geographic(nx: usize, ny: usize, at: impl Fn(f64, f64) -> [f64; 2]) -> GridSpec {
    let [longitude, latitude] = tabulate(nx, ny, at);
    let coordinates = Coordinates::Geographic { longitude, latitude, corners: None };
    let mut spec = GridSpec::new(nx, ny, coordinates);
    spec.detect_topology();
    spec
}

/// Stretched, bent and left-handed.
pub fn warped() -> GridSpec {
    planar(20, 16, |i, j| {
        [900.0 * i + 12.0 * i * i + 6.0 * j * j, 300.0 * (0.3 * i).sin() - 1e3 * j]
    })
}

/// Rows of 1° from 70°N to the pole, with longitudes from 170° to 530°.
pub fn polar_cap() -> GridSpec {
    geographic(120, 20, |i, j| [171.5 + 3.0 * i, 70.5 + j])
}

/// Square cells of about 50 km, with the south pole inside one.
pub fn over_the_pole() -> GridSpec {
    let plane = Plane::new(40.0, -90.0);
    geographic(21, 21, |i, j| plane.geographic([5e4 * (i - 10.2), 5e4 * (j - 9.9)]))
}

/// The cap of a tripolar grid: confocal ellipses about two poles, which stand on land.
pub fn tripolar(fold: Fold, overlap: usize, repeated_row: bool) -> GridSpec {
    let (period, rows) = (80, 14);
    let (nx, ny) = (period + overlap, rows + usize::from(repeated_row));
    let plane = Plane::new(0.0, 90.0);
    let step = std::f64::consts::TAU / period as f64;
    let offset = if fold == Fold::TPivot { 0.0 } else { 0.5 };
    let position = |i: f64, j: f64| {
        let angle = step * (i - (overlap / 2) as f64 + offset);
        let out = step * (rows as f64 - 1.0 - j + offset);
        [1.5e6 * out.cosh() * angle.cos(), 1.5e6 * out.sinh() * angle.sin()]
    };
    let [x, y] = tabulate(nx, ny, position);
    let sea = x.iter().zip(&y).map(|(x, y)| (x.abs() - 1.5e6).hypot(*y) > 3e5).collect();
    GridSpec { sea: Some(sea), ..geographic(nx, ny, |i, j| plane.geographic(position(i, j))) }
}

pub fn tripolar_grids() -> [GridSpec; 4] {
    [
        tripolar(Fold::Edge, 0, false),
        tripolar(Fold::FPivot, 2, true),
        tripolar(Fold::TPivot, 0, false),
        tripolar(Fold::TPivot, 2, true),
    ]
}

pub fn spherical_grids() -> Vec<GridSpec> {
    let centred_on_the_pole = geographic(120, 21, |i, j| [3.0 * i, 90.0 - j]);
    [polar_cap(), over_the_pole(), centred_on_the_pole]
        .into_iter()
        .chain(tripolar_grids())
        .collect()
}

pub fn all_grids() -> Vec<GridSpec> {
    let periodic = GridSpec { periodic: [true, true], ..uniform(7, 5, 1000.0) };
    [uniform(9, 8, 1000.0), periodic, warped()].into_iter().chain(spherical_grids()).collect()
}

pub fn build(spec: GridSpec) -> Mesh {
    let mut grid = Mesh::new(spec).unwrap();
    grid.hold(&(0..grid.patches.count()).collect());
    grid
}

impl Mesh {
    /// The cell with a number.
    pub fn at(&self, number: usize) -> usize {
        self.find(number).unwrap()
    }

    /// A value for each cell, from a list in the order of their numbers.
    pub fn listed<T: Copy + Default>(&self, values: &[T]) -> CellMap<T> {
        self.cells().zip(values.iter().copied()).collect()
    }

    pub fn tabulate<T: Copy + Default>(&self, mut value: impl FnMut(usize) -> T) -> CellMap<T> {
        self.cells().map(|cell| (cell, value(cell))).collect()
    }

    pub fn coast(&self) -> Vec<Vec<[f64; 2]>> {
        Coastline::new(self, false).lines(false)
    }

    pub fn smooth_coast(&self) -> Vec<Vec<[f64; 2]>> {
        Coastline::new(self, false).lines(true)
    }
}

pub fn sea_cells(grid: &Mesh) -> Vec<usize> {
    grid.sea().collect()
}

pub fn random_places(grid: &Mesh, count: usize) -> Vec<Place> {
    let (cells, mut random) = (sea_cells(grid), random(7));
    let place = |_| Place {
        cell: cells[random.random_range(0..cells.len())],
        fraction: [random.random(), random.random()],
    };
    (0..count).map(place).collect()
}

/// The velocity, along the plane's axes, of a sphere that turns about a tilted axis at about 1 m/s.
pub fn rigid_rotation(grid: &Mesh, point: [f64; 2]) -> [f64; 2] {
    let [longitude, latitude] = grid.to_geographic(point);
    let up = plane::direction(longitude, latitude);
    let (sin, cos) = longitude.to_radians().sin_cos();
    let east = [-sin, cos, 0.0];
    let velocity = cross3([0.6, 0.7, 0.4], up);
    let towards_east = grid.plane().unwrap().east_on(longitude, point);
    let eastward = vector::scaled(towards_east, dot(velocity, east));
    vector::along(eastward, dot(velocity, cross3(up, east)), left(towards_east))
}
