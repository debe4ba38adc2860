//! What a model must beat: free drift, and the best linear fit to the wind.

use serde::Serialize;

use super::Case;
use crate::diagnostics::buoys::DAY;
use crate::mesh::Mesh;
use crate::mesh::vector::{along, cross, difference, dot, left, scaled};
use crate::model::Ambient;
use crate::{Model, Result};

/// Paths are followed in so many steps a day.
const STEPS: usize = 24;

/// The drift is the run's current, plus the wind scaled and turned.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct LinearFit {
    pub wind_factor: f64,
    /// Clockwise from the wind in the north, and the other way in the south, in degrees.
    pub turning_angle: f64,
    /// What a fit would leave that also had one steady velocity in the run's plane, in m/s RMS.
    pub error_with_steady_drift: f64,
}

/// To the right of a vector at a point, or in the south to its left.
fn aside(mesh: &Mesh, point: [f64; 2], vector: [f64; 2]) -> [f64; 2] {
    scaled(left(vector), if mesh.sin_latitude(point) < 0.0 { 1.0 } else { -1.0 })
}

impl LinearFit {
    /// By least squares, from a place, a wind and the drift through the water for each day.
    fn new(mesh: &Mesh, days: &[[[f64; 2]; 3]]) -> Self {
        let rows: Vec<[[f64; 2]; 3]> = days
            .iter()
            .map(|&[point, wind, drift]| [wind, aside(mesh, point, wind), drift])
            .collect();
        let mean = [0, 1, 2].map(|k| {
            scaled(
                rows.iter().fold([0.0; 2], |sum, row| along(sum, 1.0, row[k])),
                1.0 / rows.len() as f64,
            )
        });
        // The two factors, and the mean square that they leave, about some middle.
        let solve = |middle: [[f64; 2]; 3]| {
            let sum = |a: usize, b: usize| {
                rows.iter()
                    .map(|row| dot(difference(row[a], middle[a]), difference(row[b], middle[b])))
                    .sum::<f64>()
            };
            let (first, second, given) =
                ([sum(0, 0), sum(0, 1)], [sum(0, 1), sum(1, 1)], [sum(0, 2), sum(1, 2)]);
            let has_wind = first[0] > 1e-12 * rows.len() as f64;
            let factors = [cross(given, second), cross(first, given)]
                .map(|it| if has_wind { it / cross(first, second) } else { 0.0 });
            (factors, (sum(2, 2) - dot(factors, given)).max(0.0) / rows.len() as f64)
        };
        let ([ahead, across], _) = solve([[0.0; 2]; 3]);
        Self {
            wind_factor: ahead.hypot(across),
            turning_angle: across.atan2(ahead).to_degrees(),
            error_with_steady_drift: solve(mean).1.sqrt(),
        }
    }

    fn drift(&self, mesh: &Mesh, point: [f64; 2], ambient: Ambient) -> [f64; 2] {
        let (sine, cosine) = self.turning_angle.to_radians().sin_cos();
        let turned = along(scaled(ambient.wind, cosine), sine, aside(mesh, point, ambient.wind));
        along(ambient.current, self.wind_factor, turned)
    }
}

/// Calls `visit` in the order of time for each step of the first `days` of each case, with what gives
/// the ambient in the middle of that step.
fn each_step(
    model: &mut Model,
    (cases, thickness): (&[Case], f64),
    days: fn(&Case) -> usize,
    mut visit: impl FnMut(&Mesh, usize, usize, &dyn Fn([f64; 2]) -> Ambient),
) -> Result<()> {
    let seconds = DAY / STEPS as f64;
    let mut steps: Vec<(i64, usize, usize)> = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let first = (case.start / seconds).round() as i64;
        steps.extend((0..STEPS * days(case)).map(|step| (first + step as i64, index, step)));
    }
    steps.sort_unstable();
    for together in steps.chunk_by(|a, b| a.0 == b.0) {
        let (mesh, ambient) = model.ambient((together[0].0 as f64 + 0.5) * seconds, thickness)?;
        together.iter().for_each(|&(_, index, step)| visit(mesh, index, step, &ambient));
    }
    Ok(())
}

/// Gives the cases the paths of free drift, for ice of a thickness, and of the fit to those very cases.
pub fn add(model: &mut Model, cases: &mut [Case], thickness: f64) -> Result<LinearFit> {
    let mut days: Vec<_> =
        cases.iter().map(|it| [it.paths[0][0], [0.0; 2], it.velocity(model.grid(), 0)]).collect();
    each_step(
        model,
        (cases, thickness),
        |_| 1,
        |mesh, index, step, ambient| {
            let ([from, to, ..], share) = (cases[index].paths[0], 1.0 / STEPS as f64);
            let Ambient { wind, current, .. } =
                ambient(along(from, (step as f64 + 0.5) * share, mesh.way(from, to)));
            let [_, mean_wind, drift] = &mut days[index];
            (*mean_wind, *drift) = (along(*mean_wind, share, wind), along(*drift, -share, current));
        },
    )?;
    let fit = LinearFit::new(model.grid(), &days);
    let mut paths: Vec<_> = cases.iter().map(|it| [it.paths[0]; 2]).collect();
    each_step(model, (cases, thickness), Case::days, |mesh, index, step, ambient| {
        for (which, path) in paths[index].iter_mut().enumerate() {
            let velocity = |point| {
                if which == 0 {
                    ambient(point).free_drift
                } else {
                    fit.drift(mesh, point, ambient(point))
                }
            };
            let (day, seconds) = (step / STEPS + 1, DAY / STEPS as f64);
            let from = path[if step % STEPS == 0 { day - 1 } else { day }];
            let middle = mesh.displaced(from, scaled(velocity(from), 0.5 * seconds));
            path[day] = along(from, seconds * mesh.scale(middle), velocity(middle));
        }
    })?;
    cases.iter_mut().zip(paths).for_each(|(case, both)| case.paths[2..].copy_from_slice(&both));
    Ok(fit)
}
