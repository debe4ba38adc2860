//! A run's forecasts against observed tracks, beside free drift and a linear fit to the wind.

mod baselines;
mod bootstrap;
mod cases;
mod drift;
mod triangles;

use serde::Serialize;

pub use cases::{Case, Left, PREDICTORS};
pub use drift::Drift;
pub use triangles::Deformation;

use crate::diagnostics::buoys::DAY;
use crate::io::tracks::Tracks;
use crate::mesh::Mesh;
use crate::{Model, Result};
use baselines::LinearFit;

/// The days after which separation and deformation are given.
pub const LEADS: [usize; 3] = [1, 3, 5];

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Only what lies within this span of the run's seconds counts.
    pub span: [f64; 2],
    /// One buoy is kept within this distance, in m.
    pub spacing: f64,
    /// Up to this distance from the coast is near it, in m.
    pub coast: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Score {
    pub from: String,
    pub to: String,
    #[serde(flatten)]
    pub all: Drift,
    pub near_coast: Option<Drift>,
    pub far_from_coast: Option<Drift>,
    pub deformation: Vec<Deformation>,
    pub linear_fit: LinearFit,
    /// The mean at the first start, in m.
    pub free_drift_thickness: f64,
    pub spacing: f64,
    pub coast_distance: f64,
    pub left_out: Left,
    #[serde(skip)]
    pub cases: Vec<Case>,
}

impl Score {
    /// `model` is new, and has the case of the run that made the `forecasts`.
    pub fn new(
        model: &mut Model,
        observed: &Tracks,
        forecasts: &Tracks,
        options: Options,
    ) -> Result<Self> {
        let (mut cases, left_out) = cases::collect(model, observed, forecasts, options)?;
        let thickness = match [model.budget("volume")?, model.budget("area")?] {
            [volume, area] if area > 0.0 => volume / area,
            _ => model.case().ice.new_thickness,
        };
        let linear_fit = baselines::add(model, &mut cases, thickness)?;
        let (mesh, clock): (&Mesh, _) = (model.grid(), model.clock());
        let part =
            |is_near: bool| Drift::of(mesh, cases.iter().filter(|it| it.is_near_coast == is_near));
        let end = cases.iter().map(|it| it.start + it.days() as f64 * DAY).fold(0.0, f64::max);
        Ok(Self {
            from: clock.date(cases[0].start).to_string(),
            to: clock.date(end).to_string(),
            all: Drift::of(mesh, cases.iter()).expect("each has a first day"),
            near_coast: part(true),
            far_from_coast: part(false),
            deformation: triangles::deformation(mesh, &cases, options.spacing),
            linear_fit,
            free_drift_thickness: thickness,
            spacing: options.spacing,
            coast_distance: options.coast,
            left_out,
            cases,
        })
    }
}
