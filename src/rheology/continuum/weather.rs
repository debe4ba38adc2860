//! A case's forcing for one step, on the mesh.

use super::mesh::Mesh;
use super::momentum::rounds;
use crate::config::Input;
use crate::config::forcing::SurfaceTilt;
use crate::ice::coriolis;
use crate::physics::GRAVITY;
use crate::physics::seabed::Keels;
use crate::{Model, Result};

/// On the faces normal to one axis.
pub struct FaceWeather {
    /// Along that axis and along the other, in m/s.
    pub current: [Vec<f64>; 2],
    /// The acceleration down the slope of the sea, in m/s².
    pub tilt: Vec<f64>,
    /// f, with the sign that makes the acceleration f times the velocity along the other axis.
    pub coriolis: Vec<f64>,
    /// Of the angle by which the water's drag is turned, with that sign.
    pub turning_sine: Vec<f64>,
}

/// At centres.
pub enum Air {
    /// Per ice area, in Pa.
    Stress([Vec<f64>; 2]),
    /// `drag` is stress over speed squared, in kg/m³.
    Wind { velocity: [Vec<f64>; 2], drag: f64, is_relative: bool },
}

pub struct Weather {
    /// The length of the step, and its rounds of iteration.
    pub seconds: f64,
    pub rounds: usize,
    pub air: Air,
    pub faces: [FaceWeather; 2],
    /// Stress over speed squared, in kg/m³.
    pub water_drag: f64,
    pub turning_cosine: f64,
    /// In kg/m³.
    pub ice_density: f64,
    pub snow_mass: Option<Vec<f64>>,
    pub seabed: Option<(Keels, Vec<f64>)>,
    /// Of volume and of area, and the thickness of new ice.
    pub growth: ([Option<Vec<f64>>; 2], f64),
    /// In K.
    pub air_temperature: Option<Vec<f64>>,
    /// Concentration and thickness beyond open edges, at the cells inside.
    pub inflow: Option<[Vec<f64>; 2]>,
}

impl Air {
    pub fn at(model: &mut Model, mesh: &Mesh, time: f64) -> Result<Self> {
        if let Some(stress) = model.input(Input::WindStress, time)? {
            return Ok(Self::Stress(mesh.padded_vector(&stress)));
        }
        let velocity = mesh.padded_vector(&model.input(Input::Wind, time)?.unwrap_or_default());
        let drag = &model.case().drag;
        Ok(Self::Wind {
            velocity,
            drag: drag.air_density * drag.air_skin,
            is_relative: drag.relative_wind,
        })
    }

    /// Per ice area in Pa, on ice that moves at a velocity.
    pub fn stress(&self, mesh: &Mesh, ice: &[Vec<f64>; 2]) -> [Vec<f64>; 2] {
        match self {
            Self::Stress(stress) => stress.clone(),
            Self::Wind { velocity, drag, is_relative } => {
                let wind = |axis: usize, at: usize| {
                    velocity[axis][at] - f64::from(*is_relative) * ice[axis][at]
                };
                let speed = |at: usize| (wind(0, at).powi(2) + wind(1, at).powi(2)).sqrt();
                [0, 1].map(|axis| mesh.each(|at| drag * speed(at) * wind(axis, at)))
            }
        }
    }
}

impl Weather {
    /// For the step that ends at `time`.
    pub fn at(model: &mut Model, mesh: &Mesh, time: f64, seconds: f64) -> Result<Self> {
        let air = Air::at(model, mesh, time)?;
        let faces = faces(model, mesh, time)?;
        let mut scalar = |input: Input| -> Result<Option<Vec<f64>>> {
            Ok(model.input(input, time - 0.5 * seconds)?.map(|[values, _]| mesh.padded(&values)))
        };
        let (snow_mass, depth) = (scalar(Input::SnowMass)?, scalar(Input::Depth)?);
        let rates = [scalar(Input::GrowthRate)?, scalar(Input::AreaRate)?];
        let air_temperature = scalar(Input::AirTemperature)?;
        let inflow = scalar(Input::InflowConcentration)?.zip(scalar(Input::InflowThickness)?);
        let case = model.case();
        Ok(Self {
            seconds,
            rounds: rounds(mesh, case.ice.density, seconds),
            air,
            faces,
            water_drag: case.drag.water_density * case.drag.water_skin,
            turning_cosine: case.drag.turning_angle.to_radians().cos(),
            ice_density: case.ice.density,
            snow_mass,
            seabed: depth.map(|depth| (Keels::from(&case.seabed), depth)),
            growth: (rates, case.ice.new_thickness),
            air_temperature,
            inflow: inflow.map(Into::into),
        })
    }
}

fn faces(model: &mut Model, mesh: &Mesh, time: f64) -> Result<[FaceWeather; 2]> {
    let current = mesh.padded_vector(&model.input(Input::Current, time)?.unwrap_or_default());
    let height = model.input(Input::Ssh, time)?.map(|[height, _]| mesh.padded(&height));
    let slope = model.input(Input::Slope, time)?.map(|slope| mesh.padded_vector(&slope));
    let (case, grid) = (model.case(), model.grid());
    let f = mesh.padded(&grid.whole(|cell| coriolis(case, grid, grid.centre(cell))));
    let sine = case.drag.turning_angle.to_radians().sin();
    Ok([0, 1].map(|axis| {
        let (f, sign) = (mesh.on_faces(axis, &f), [1.0, -1.0][axis] * grid.handedness());
        let current = [axis, 1 - axis].map(|k| mesh.on_faces(axis, &current[k]));
        let tilt = match (case.forcing.sea_surface_tilt, &height, &slope) {
            (Some(SurfaceTilt::Geostrophic), ..) | (None, None, None) => {
                mesh.each(|at| -sign * f[at] * current[1][at])
            }
            (Some(SurfaceTilt::Ssh) | None, Some(height), _) => mesh.each(|at| {
                let before = at
                    .checked_sub(mesh.strides[axis])
                    .filter(|&it| mesh.is_sea(it) && mesh.is_sea(at));
                let rise = before.map_or(0.0, |before| height[at] - height[before]);
                -GRAVITY * rise * mesh.faces[axis].per_spacing[at]
            }),
            (Some(SurfaceTilt::Ssh) | None, _, Some(slope)) => {
                mesh.on_faces(axis, &slope[axis]).iter().map(|slope| -GRAVITY * slope).collect()
            }
            _ => mesh.zeros(),
        };
        FaceWeather {
            current,
            tilt,
            coriolis: mesh.each(|at| sign * f[at]),
            turning_sine: mesh.each(|at| if f[at] < 0.0 { -sign * sine } else { sign * sine }),
        }
    }))
}
