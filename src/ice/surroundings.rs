//! Air, water and waves at cell centres for one interval, and what they do to a grain.

use std::collections::BTreeMap;

use super::Setup;
use crate::config::Input;
use crate::config::forcing::SurfaceTilt;
use crate::engine::Grain;
use crate::engine::drive::Drive;
use crate::grid::{Grid, Place};
use crate::physics::GRAVITY;
use crate::physics::drag::Fluid;

/// Twice the Earth's rate of rotation, in rad/s.
const POLAR_CORIOLIS: f64 = 2.0 * 7.292_115e-5;

/// A field at cell centres. A scalar is the first of each pair; vectors lie along the plane's axes.
pub type Values = Vec<[f64; 2]>;

/// The unit vector at an angle in degrees.
pub fn heading(degrees: f64) -> [f64; 2] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [cosine, sine]
}

type Stencil = [(usize, f64); 4];

#[derive(Default)]
pub struct Surroundings {
    /// What has been sampled; `None` for an input that nobody gives.
    fields: BTreeMap<Input, Option<Values>>,
    /// Half the vorticity of the current.
    water_spin: Vec<f64>,
    /// Of the sea surface, where `ssh` gives it.
    slope: Values,
}

/// The steady drift of level ice that is too thin to feel the Earth turn.
#[derive(Clone, Copy)]
pub struct ThinDrift {
    /// Of the air on the ice, and of the ice on the ocean, in Pa.
    pub stress: [f64; 2],
    /// That stress over the speed through the water, in kg/(m² s).
    pub resistance: f64,
    pub velocity: [f64; 2],
    /// Of the water, in m/s.
    water: [f64; 2],
}

impl ThinDrift {
    /// The same, with part of its velocity taken off by a coast. Its stress is that on the ocean.
    pub fn slowed(self, setup: &Setup, stopped: [f64; 2]) -> Self {
        if stopped == [0.0; 2] {
            return self;
        }
        let (drag, velocity) = (&setup.case.drag, [0, 1].map(|k| self.velocity[k] - stopped[k]));
        let through = [0, 1].map(|axis| velocity[axis] - self.water[axis]);
        let resistance = drag.water_density * drag.water_skin * through[0].hypot(through[1]);
        Self { stress: through.map(|speed| resistance * speed), resistance, velocity, ..self }
    }
}

fn sample(field: Option<&Values>, stencil: &Stencil) -> [f64; 2] {
    let Some(field) = field else { return [0.0; 2] };
    [0, 1].map(|axis| stencil.iter().map(|&(cell, weight)| weight * field[cell][axis]).sum())
}

impl Surroundings {
    /// Whether an input has been sampled since it was last forgotten.
    pub fn knows(&self, input: Input) -> bool {
        self.fields.contains_key(&input)
    }

    /// Takes up the values of an input, or that nobody gives it.
    pub fn set(&mut self, grid: &Grid, input: Input, values: Option<Values>) {
        match (input, &values) {
            (Input::Current, Some(current)) => {
                let gradients = grid.velocity_gradient(current, &vec![true; grid.len()]);
                self.water_spin = gradients.iter().map(|g| 0.5 * (g[1][0] - g[0][1])).collect();
            }
            (Input::Ssh, Some(ssh)) => {
                self.slope = grid.gradient(&ssh.iter().map(|&[z, _]| z).collect::<Vec<_>>());
            }
            _ => {}
        }
        self.fields.insert(input, values);
    }

    /// Has an input sampled again, with the one that it may have displaced.
    pub fn forget(&mut self, input: Input) {
        let is_air = |input: Input| matches!(input, Input::Wind | Input::WindStress);
        self.fields.retain(|&known, _| known != input && !(is_air(known) && is_air(input)));
    }

    pub fn field(&self, input: Input) -> Option<&Values> {
        self.fields.get(&input)?.as_ref()
    }

    /// Whether anything but grains and walls acts on the ice.
    pub fn drives(&self, setup: &Setup) -> bool {
        let (drag, case) = (&setup.case.drag, &setup.case);
        let feels_air = drag.air_density * (drag.air_skin + drag.air_form) > 0.0;
        drag.water_skin + drag.water_form > 0.0
            || (feels_air && (drag.relative_wind || self.field(Input::Wind).is_some()))
            || [Input::WindStress, Input::Ssh].iter().any(|&input| self.field(input).is_some())
            || case.forcing.coriolis.is_some_and(|f| f != 0.0)
            || setup.grid.is_geographic()
            || setup.is_slice()
    }

    /// Whether ice can freeze, melt or flow in.
    pub fn changes_ice(&self) -> bool {
        let inputs = [Input::GrowthRate, Input::AreaRate, Input::InflowConcentration];
        inputs.iter().any(|&input| self.field(input).is_some())
    }

    /// The stress of the air on ice that moves at `velocity`, in Pa. `coefficient` is in kg/m³.
    fn air_stress(
        &self,
        setup: &Setup,
        at: &Stencil,
        velocity: [f64; 2],
        coefficient: f64,
    ) -> [f64; 2] {
        if let Some(stress) = self.field(Input::WindStress) {
            return sample(Some(stress), at);
        }
        let [mut u, mut v] = sample(self.field(Input::Wind), at);
        if setup.case.drag.relative_wind {
            (u, v) = (u - velocity[0], v - velocity[1]);
        }
        let factor = coefficient * (u * u + v * v).sqrt();
        [factor * u, factor * v]
    }

    pub fn thin_drift(&self, setup: &Setup, cell: usize) -> ThinDrift {
        let (drag, at) = (&setup.case.drag, [(cell, 1.0), (cell, 0.0), (cell, 0.0), (cell, 0.0)]);
        let water = sample(self.field(Input::Current), &at);
        let stress = self.air_stress(setup, &at, water, drag.air_density * drag.air_skin);
        let resistance = (stress[0].hypot(stress[1]) * drag.water_density * drag.water_skin).sqrt();
        let through = |axis: usize| if resistance > 0.0 { stress[axis] / resistance } else { 0.0 };
        let velocity = [0, 1].map(|axis| water[axis] + through(axis));
        ThinDrift { stress, resistance, velocity, water }
    }

    /// `burden` is the young ice that goes with each m² of the grain.
    pub fn drive(&self, setup: &Setup, grain: &Grain, place: Place, burden: f64) -> Drive {
        let (drag, body, mass) = (&setup.case.drag, &grain.body, grain.tag.mass);
        let (at, density, young) =
            (setup.grid.stencil(place), setup.density(grain), grain.tag.cover * burden);
        let area = setup.area(grain) + young;
        let draft = body.thickness * density / drag.water_density;
        let air = Fluid { density: drag.air_density, skin: drag.air_skin, form: drag.air_form };
        let sea =
            Fluid { density: drag.water_density, skin: drag.water_skin, form: drag.water_form };
        let coefficient = air.coefficient(body.thickness - draft, body.radius);
        let stress = self.air_stress(setup, &at, [body.u, body.v], coefficient);

        let current = self.field(Input::Current);
        let water = sample(current, &at);
        let from_latitude = || POLAR_CORIOLIS * setup.grid.sin_latitude(body.position());
        let f = setup.case.forcing.coriolis.unwrap_or_else(from_latitude);
        let slope = match (setup.case.forcing.sea_surface_tilt, self.field(Input::Ssh)) {
            (Some(SurfaceTilt::Geostrophic), _) | (None, None) => [-f * water[1], f * water[0]],
            (Some(SurfaceTilt::Ssh) | None, Some(_)) => {
                sample(Some(&self.slope), &at).map(|slope| -GRAVITY * slope)
            }
            _ => [0.0; 2],
        };
        // A great circle curves in the plane, and turns a velocity as the Coriolis force does.
        let metric = -2.0 * setup.grid.curvature() * (body.x * body.v - body.y * body.u);
        let spin = |_| at.iter().map(|&(cell, weight)| weight * self.water_spin[cell]).sum();
        Drive {
            area: grain.tag.cover + young,
            air: stress.map(|component| component * area),
            slope: slope.map(|component| component * mass),
            water,
            water_spin: current.map_or(0.0, spin),
            drag: area * sea.coefficient(draft, body.radius),
            coriolis: f + metric,
            displaced: mass * drag.water_density / density,
        }
    }

    /// In s; infinite without waves.
    pub fn shortest_period(&self, setup: &Setup) -> f64 {
        let components = setup.case.waves.iter().flat_map(|waves| &waves.components);
        let fields = self.field(Input::WaveHeight).zip(self.field(Input::WavePeriod));
        let cells = fields.into_iter().flat_map(|(heights, periods)| heights.iter().zip(periods));
        let periods = cells.filter(|(height, _)| height[0] > 0.0).map(|(_, period)| period[0]);
        components.map(|wave| wave.period.seconds()).chain(periods).fold(f64::INFINITY, f64::min)
    }
}
