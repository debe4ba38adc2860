//! The ice on a whole grid at one time, and where the grid's cells lie.

use crate::io::embed;
use crate::mesh::EARTH_RADIUS;
use crate::{Model, Result};

/// Cells with less ice are left out of the statistics of a run.
pub const LEAST_CONCENTRATION: f64 = 0.15;

/// Fields at centres, with x varying fastest. Land holds zero or NaN.
#[derive(Clone, Debug)]
pub struct Record {
    pub concentration: Vec<f64>,
    /// Per cell area, in m.
    pub volume: Vec<f64>,
    /// Along the grid's axes, in m/s.
    pub velocity: [Vec<f64>; 2],
}

impl Record {
    /// The fields that it is made of.
    pub const NAMES: [&str; 4] = ["concentration", "volume", "ice_velocity_x", "ice_velocity_y"];

    /// From whatever gives a field by its name.
    pub fn read(field: impl FnMut(&str) -> Result<Vec<f64>>) -> Result<Self> {
        let [concentration, volume, u, v] = Self::NAMES.map(field);
        Ok(Self { concentration: concentration?, volume: volume?, velocity: [u?, v?] })
    }
}

#[derive(Clone, Debug)]
pub struct Places {
    /// Cells along x and y.
    pub shape: [usize; 2],
    /// Of each centre in space, in m.
    pub points: Vec<[f64; 3]>,
    pub is_flat: bool,
}

impl Places {
    /// From x and y in m, or longitude and latitude in degrees.
    pub fn new(shape: [usize; 2], [first, second]: [Vec<f64>; 2], is_flat: bool) -> Self {
        let scale = if is_flat { 1.0 } else { EARTH_RADIUS };
        let point = |(&x, &y): (&f64, &f64)| embed([x, y], !is_flat).map(|part| scale * part);
        Self { shape, points: first.iter().zip(&second).map(point).collect(), is_flat }
    }

    pub fn of(model: &Model) -> Self {
        Self::new(model.shape(), model.centres(), !model.is_geographic())
    }
}
