//! The continuum's ice, and one step of it.

use super::advection::{advect, passes};
use super::law::Law;
use super::mesh::{Cover, Mesh};
use super::momentum::{Motion, Pack, balance};
use super::strain::Strain;
use super::weather::Weather;
use crate::physics::stefan::Frost;
use crate::rheology::record::Record;
use crate::{Error, Result};

/// No ice moves so fast, in m/s.
const IMPOSSIBLE_SPEED: f64 = 20.0;

#[derive(Clone)]
pub struct Sheet {
    concentration: Vec<f64>,
    /// Per cell area, in m.
    volume: Vec<f64>,
    motion: Motion,
}

impl Sheet {
    /// Free of stress.
    pub fn new(mesh: &Mesh, start: &Record) -> Self {
        let centres = mesh.padded_vector(&start.velocity);
        let velocity = [0, 1].map(|axis| {
            let means = mesh.on_faces(axis, &centres[axis]);
            mesh.each(|at| means[at] * mesh.faces[axis].open[at])
        });
        Self {
            concentration: mesh.padded(&start.concentration),
            volume: mesh.padded(&start.volume),
            motion: Motion { velocity, stress: [(); 3].map(|()| mesh.zeros()) },
        }
    }

    fn velocity_at_centres(&self, mesh: &Mesh) -> [Vec<f64>; 2] {
        [0, 1].map(|axis| {
            let (faces, stride) = (&self.motion.velocity[axis], mesh.strides[axis]);
            mesh.each(|at| 0.5 * (faces[at] + faces.get(at + stride).unwrap_or(&0.0)))
        })
    }

    pub fn record(&self, mesh: &Mesh) -> Record {
        let cut = |values: &[f64]| mesh.cells().map(|at| values[at]).collect();
        Record {
            concentration: cut(&self.concentration),
            volume: cut(&self.volume),
            velocity: self.velocity_at_centres(mesh).map(|values| cut(&values)),
        }
    }

    /// Rates of strain and stresses at centres, by the names of floelink's fields.
    pub fn loading(&self, mesh: &Mesh) -> [(&'static str, Vec<f64>); 5] {
        let (mut strain, [sum, difference, shear]) = (Strain::new(mesh), &self.motion.stress);
        strain.update::<f64>(mesh, &self.motion.velocity);
        let cut = |value: &dyn Fn(usize) -> f64| mesh.cells().map(value).collect();
        let corners = [0, 1, mesh.strides[1], mesh.strides[1] + 1];
        [
            ("divergence", cut(&|at| strain.divergence[at])),
            ("shear", cut(&|at| strain.shear_squared::<f64>(mesh, at).sqrt())),
            ("stress_xx", cut(&|at| 0.5 * (sum[at] + difference[at]))),
            ("stress_yy", cut(&|at| 0.5 * (sum[at] - difference[at]))),
            ("stress_xy", cut(&|at| corners.iter().map(|by| 0.25 * shear[at + by]).sum())),
        ]
    }

    pub fn step(&mut self, mesh: &Mesh, law: &Law, weather: &Weather) -> Result<()> {
        let (cover, volume) = (&self.concentration, &self.volume);
        let snow = |at: usize| weather.snow_mass.as_ref().map_or(0.0, |snow| snow[at]);
        let on_ice = |value: &dyn Fn(usize) -> f64| {
            mesh.each(|at| if mesh.is_sea(at) && volume[at] > 0.0 { value(at) } else { 0.0 })
        };
        let pack = Pack {
            concentration: cover,
            mass: on_ice(&|at| {
                weather.ice_density * volume[at] + snow(at) * (100.0 * cover[at]).min(1.0)
            }),
            strength: on_ice(&|at| law.strength(cover[at], volume[at])),
            air_stress: weather.air.stress(mesh, &self.velocity_at_centres(mesh)),
            ground: weather.seabed.as_ref().map(|(keels, depth)| {
                on_ice(&|at| keels.greatest_stress(cover[at], volume[at], depth[at]))
            }),
        };
        balance(mesh, law, &pack, weather, &mut self.motion);
        let velocity = &self.motion.velocity;
        if !velocity.iter().flatten().all(|speed| speed.abs() < IMPOSSIBLE_SPEED) {
            return Err(Error::case(format!("the continuum's ice passed {IMPOSSIBLE_SPEED} m/s")));
        }
        self.fill_offshore(mesh, weather);
        let velocity = &self.motion.velocity;
        let count = passes(mesh, velocity, weather.seconds);
        for amount in [&mut self.concentration, &mut self.volume] {
            (0..count as u64).for_each(|_| advect(mesh, velocity, amount, weather.seconds / count));
        }
        // What does not fit ridges.
        self.concentration.iter_mut().for_each(|cover| *cover = cover.min(1.0));
        self.grow(mesh, weather);
        Ok(())
    }

    fn fill_offshore(&mut self, mesh: &Mesh, weather: &Weather) {
        let Some([cover, thickness]) = &weather.inflow else { return };
        for at in mesh.cells().filter(|&at| mesh.is_sea(at)) {
            let beside = mesh.strides.into_iter().flat_map(|stride| [at - stride, at + stride]);
            for outer in beside.filter(|&it| mesh.cover[it] == Cover::Offshore) {
                (self.concentration[outer], self.volume[outer]) =
                    (cover[at], cover[at] * thickness[at]);
            }
        }
    }

    /// Freezes and melts by the rules that the floes follow.
    fn grow(&mut self, mesh: &Mesh, weather: &Weather) {
        let (rates, new_thickness) = &weather.growth;
        for at in (0..mesh.cover.len()).filter(|&at| mesh.is_sea(at)) {
            let (cover, volume) = (self.concentration[at], self.volume[at]);
            let gains = rates.each_ref().map(|rate| Some(rate.as_ref()?[at] * weather.seconds));
            let [more_volume, more_cover] = match gains {
                [None, None] => {
                    let Some(air) = &weather.air_temperature else { return };
                    let frost = Frost {
                        temperature: air[at],
                        seconds: weather.seconds,
                        density: weather.ice_density,
                        new_thickness: *new_thickness,
                    };
                    let [area, volume] = frost.gains([cover, volume], 1.0 - cover);
                    [volume, area]
                }
                [Some(growth), Some(area)] => [growth, area],
                [Some(growth), None] => {
                    [growth, (cover - 1.0) * (-growth.max(0.0) / new_thickness).exp_m1()]
                }
                [None, Some(area)] if area > 0.0 => [area.min(1.0 - cover) * new_thickness, area],
                [None, Some(area)] => [area * volume / cover.max(f64::MIN_POSITIVE), area],
            };
            let left = [(cover + more_cover).min(1.0), volume + more_volume];
            [self.concentration[at], self.volume[at]] =
                if left.iter().all(|&amount| amount > 0.0) { left } else { [0.0; 2] };
        }
    }
}
