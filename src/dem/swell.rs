//! The waves under each grain, from one sampling to the next.

use super::Engine;
use super::table::Table;
use crate::physics::GRAVITY;
use crate::physics::wave::{Blend, Wave, righting_stiffness, tilt_inertia};

// Rows of the swell table: four for the grain, then those of each wave. The plain waves come
// first, then the blends, in fours.

pub const RIGHTING: usize = 0;
pub const INVERSE_INERTIA: usize = 1;
/// Moment of inertia about the vertical over that about a diameter.
pub const GYROSCOPIC: usize = 2;
/// Upward force for each metre below the surface.
pub const BUOYANCY: usize = 3;
pub const FIRST_WAVE: usize = 4;

pub const PHASE: usize = 0;
pub const WAVENUMBER: [usize; 2] = [1, 2];
pub const FREQUENCY: usize = 3;
/// Amplitudes, over the wavenumber.
pub const SLOPE: usize = 4;
pub const CURRENT: usize = 5;
/// Of a wave that is part of a blend.
pub const WEIGHT: usize = 6;
pub const FLOOR: usize = 7;
/// The amplitude of the mean height, if grains heave.
pub const HEIGHT: usize = 8;
pub const PER_WAVE: usize = 9;

/// What the waves of every grain have in common.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trains {
    /// How many are plain.
    pub plain: usize,
    /// When the last blend began to give way to the one before it, and how long that takes, in s.
    pub fade: Option<[f64; 2]>,
}

impl Engine {
    /// Says what the waves that are about to be set have in common.
    pub fn set_trains(&mut self, trains: Trains) {
        self.trains = trains;
        if self.len() == 0 {
            self.grains.swell = Table::default();
        }
    }

    /// Takes the waves away, and holds the grains as they are out of the plane.
    pub fn calm(&mut self) {
        (self.grains.swell, self.trains) =
            (Table::zeros(FIRST_WAVE, self.len()), Trains::default());
        for it in self.grains.tilts.iter_mut().flatten() {
            (it.tilt[2], it.tilt[3], it.heave[1]) = (0.0, 0.0, 0.0);
        }
    }

    /// Gives this rank's grains the areas that their bonds bend for. All ranks call together.
    pub fn set_sections(&mut self, mut areas: Vec<[f64; 1]>) {
        self.share(&mut areas);
        self.grains
            .tilts
            .iter_mut()
            .flatten()
            .zip(areas)
            .for_each(|(it, [area])| it.heave[2] = area);
    }

    /// Sets the waves under a grain, as many for every grain, from the densities of ice and water.
    /// Their phases count from the grain.
    pub fn set_waves(
        &mut self,
        slot: usize,
        plain: &[Wave],
        blends: &[Blend],
        densities: [f64; 2],
    ) {
        let grain = self.grain(slot);
        let rows = FIRST_WAVE + PER_WAVE * (plain.len() + 4 * blends.len());
        let table = &mut self.grains.swell;
        if table.rows() != rows {
            *table = Table::zeros(rows, self.grains.owned);
        }
        let (radius, heaves) = (grain.body.radius, self.rules.swell.heave);
        let inertia = tilt_inertia(grain.disk());
        let buoyancy =
            densities[1] * GRAVITY * grain.tag.mass / (densities[0] * grain.body.thickness);
        let righting = match heaves {
            true => 0.25 * buoyancy * radius * radius,
            false => righting_stiffness(radius, densities[0], densities[1]),
        };
        table.set(slot, RIGHTING, righting);
        table.set(slot, BUOYANCY, if heaves { buoyancy } else { 0.0 });
        table.set(slot, INVERSE_INERTIA, inertia.recip());
        table.set(slot, GYROSCOPIC, 0.5 * grain.tag.mass * radius * radius / inertia);
        let parts =
            blends.iter().flat_map(|it| (0..4).map(|k| (it.waves[k], it.weights[k], it.floor)));
        let waves = plain.iter().map(|&wave| (wave, 1.0, 0.0)).chain(parts);
        for (index, (wave, weight, floor)) in waves.enumerate() {
            let first = FIRST_WAVE + PER_WAVE * index;
            let k = wave.wavenumber();
            table.set(slot, first + PHASE, wave.phase_at(self.time));
            table.set(slot, first + WAVENUMBER[0], k * wave.direction[0]);
            table.set(slot, first + WAVENUMBER[1], k * wave.direction[1]);
            table.set(slot, first + FREQUENCY, wave.frequency);
            let [height, slope, current] = match heaves.then(|| wave.over_disk(radius)) {
                Some([height, slope]) => [height, slope, height * wave.frequency],
                None => [0.0, wave.slope(radius), wave.current(radius)],
            };
            table.set(slot, first + HEIGHT, height);
            table.set(slot, first + SLOPE, slope / k);
            table.set(slot, first + CURRENT, current / k);
            table.set(slot, first + WEIGHT, weight);
            table.set(slot, first + FLOOR, floor);
        }
    }
}
