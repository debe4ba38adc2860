//! The wind and free drift at any place and time, for a model on one rank.

use super::Model;
use crate::Result;
use crate::config::Input;
use crate::dem::{Body, Tag};
use crate::mesh::Mesh;
use crate::mesh::vector::{along, left};
use crate::physics::drag::free_drift;

/// In m/s, along the axes of the plane.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ambient {
    /// Where a stress is given instead, the wind that would make it.
    pub wind: [f64; 2],
    pub current: [f64; 2],
    /// Of ice that no other ice touches.
    pub free_drift: [f64; 2],
}

impl Model {
    /// The mesh, and what gives the [`Ambient`] at a point of the plane, for ice of a thickness.
    pub(crate) fn ambient(
        &mut self,
        time: f64,
        thickness: f64,
    ) -> Result<(&Mesh, impl Fn([f64; 2]) -> Ambient)> {
        self.seed()?;
        let Self { setup, inputs, forcing, state: Some(state), .. } = self else {
            unreachable!("just seeded")
        };
        inputs.update(setup, forcing, time)?;
        forcing.share(setup);
        let (setup, forcing, radius) = (&*setup, &*forcing, state.pack.scale.mean_radius);
        let drag = &setup.case.drag;
        Ok((&setup.mesh, move |point @ [x, y]: [f64; 2]| {
            let felt = forcing.felt_at(setup, point);
            let mut velocity = [0.0; 2];
            // A wind that is taken relative to the ice settles in a few rounds.
            for _ in 0..if drag.relative_wind { 6 } else { 1 } {
                let body = Body {
                    x,
                    y,
                    u: velocity[0],
                    v: velocity[1],
                    radius,
                    thickness,
                    ..Body::default()
                };
                let grain = setup.grain(body, Tag::default(), 1.0);
                let drive = forcing.drive(setup, &grain, &felt, Default::default());
                let rotation = grain.tag.mass * drive.coriolis;
                let force = along(along(drive.air, 1.0, drive.slope), -rotation, left(drive.water));
                let turning = drag.turning_angle.to_radians();
                let through =
                    free_drift(force, drive.drag, drag.least_water_speed, rotation, turning);
                velocity = along(drive.water, 1.0, through);
            }
            let (air, size) = (felt.air, felt.air[0].hypot(felt.air[1]));
            let wind = match forcing.field(Input::WindStress) {
                Some(_) => {
                    air.map(|it| it / (size * drag.air_density * drag.air_skin).sqrt().max(1e-30))
                }
                None => air,
            };
            Ambient { wind, current: felt.water, free_drift: velocity }
        }))
    }
}
