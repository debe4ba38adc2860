//! Moving grains on the waves, many grains at a time.

use super::Sweep;
use super::integrate::{dot, enter, vector};
use crate::dem::grains::Body;
use crate::dem::lanes::{Lanes, Rows};
use crate::dem::swell;
use crate::dem::tally::{Account, Tally};
use crate::physics::wave::{Blend, sin_cos};
use crate::physics::{GRAVITY, Memory};

/// What waves do to grains in the plane.
#[derive(Clone, Copy)]
pub struct Orbit<V> {
    pub current: [V; 2],
    /// The acceleration that their pressure gives grains which heave, in m/s².
    pub surge: Option<[V; 2]>,
}

// SAFETY, for every block in this file: as in `integrate`, which alone calls these.

/// Of all waves under some grains: the slope, the current, and if they heave the mean height and
/// its gradient.
#[inline(always)]
fn surface<V: Lanes>(sweep: &Sweep, rows: &Rows) -> ([[V; 2]; 3], V) {
    let count = (sweep.arrays.swell.rows - swell::FIRST_WAVE) / swell::PER_WAVE;
    let (mut all, mut level, mut first) = ([[V::zero(); 2]; 3], V::zero(), 0);
    while first < count {
        let is_plain = first < sweep.plain_waves;
        let end = first + if is_plain { 1 } else { 4 };
        let (mut slope, mut current, mut phases) = ([V::zero(); 2], [V::zero(); 2], [V::zero(); 2]);
        let (mut height, mut gradient) = (V::zero(), [V::zero(); 2]);
        for wave in first..end {
            let wave = swell::FIRST_WAVE + swell::PER_WAVE * wave;
            let [phase, weight]: [V; 2] = vector(rows, [wave + swell::PHASE, wave + swell::WEIGHT]);
            let [steep, swift]: [V; 2] = vector(rows, [wave + swell::SLOPE, wave + swell::CURRENT]);
            let (sine, cosine) = sin_cos(phase);
            phases = [phases[0] + sine * weight, phases[1] + cosine * weight];
            let high: V = rows.get(wave + swell::HEIGHT);
            height = height + cosine * high;
            for axis in 0..2 {
                let k: V = rows.get(wave + swell::WAVENUMBER[axis]);
                slope[axis] = slope[axis] - sine * steep * k;
                current[axis] = current[axis] + cosine * swift * k;
                gradient[axis] = gradient[axis] - sine * high * k;
            }
        }
        let share = match sweep.faded {
            Some(faded) if end == count => 1.0 - faded,
            Some(faded) if end + 4 == count => faded,
            _ => 1.0,
        };
        let mut gain = V::of(share * sweep.sea_state);
        if !is_plain {
            let floor = rows.get(swell::FIRST_WAVE + swell::PER_WAVE * first + swell::FLOOR);
            gain = gain * Blend::gain(phases, floor);
        }
        for axis in 0..2 {
            all[0][axis] = all[0][axis] + slope[axis] * gain;
            all[1][axis] = all[1][axis] + current[axis] * gain;
            all[2][axis] = all[2][axis] + gradient[axis] * gain;
        }
        (level, first) = (level + height * gain, end);
    }
    (all, level)
}

/// Tilts and heaves grains on the waves.
#[inline(always)]
pub fn ride_waves<V: Lanes>(
    sweep: &Sweep,
    first: usize,
    body: &Body<V>,
    tally: &mut Tally,
) -> Orbit<V> {
    let (arrays, tick) = (sweep.arrays, sweep.tick);
    let rows = unsafe { Rows::at(arrays.swell, first) };
    let ([slope, current, gradient], level) = surface::<V>(sweep, &rows);
    if sweep.rules.swell.tilt {
        let at = |lane: usize| arrays.tilts.wrapping_add(first + lane).cast();
        let load = |lane: usize| arrays.tilt_loads.wrapping_add(first + lane).cast();
        let [sx, sy, rx, ry] = unsafe { V::read_quads(at) };
        let [mx, my, lift, _] = unsafe { V::read_quads(load) };
        unsafe { V::write_quads([V::zero(); 4], load) };

        let righting: V = rows.get(swell::RIGHTING);
        let buoyancy = [righting * (slope[0] - sx), righting * (slope[1] - sy)];
        let free = body.inverse_mass.positive();
        let gain = (Memory::<V>::get(&rows, swell::INVERSE_INERTIA) * tick.kick).when(free);
        // A spinning disk's rate of tilt precesses (Herman, Eq. 7).
        let turn = body.spin * Memory::<V>::get(&rows, swell::GYROSCOPIC) * (0.5 * tick.kick);
        let ahead = [
            rx + (mx + buoyancy[0]) * gain - turn * ry,
            ry + (my + buoyancy[1]) * gain + turn * rx,
        ];
        let scale = (turn * turn + 1.0).recip();
        let rate = [(ahead[0] - turn * ahead[1]) * scale, (ahead[1] + turn * ahead[0]) * scale];
        let tilt = [sx + rate[0] * tick.drift, sy + rate[1] * tick.drift, rate[0], rate[1]];
        unsafe { V::write_quads(tilt, at) };
        if sweep.rules.ledger {
            let work = dot(buoyancy, [rx + rate[0], ry + rate[1]]) * (0.5 * tick.kick);
            enter(tally, Account::Waves, work);
        }
        if sweep.rules.swell.heave {
            let at =
                |lane: usize| arrays.tilts.wrapping_add(first + lane).cast::<f64>().wrapping_add(4);
            let [rise, before, section, _] = unsafe { V::read_quads(at) };
            let stiffness: V = rows.get(swell::BUOYANCY);
            let upward = stiffness * (level - rise);
            let rate = before
                + ((lift + upward) * body.inverse_mass * tick.kick).when(stiffness.positive());
            unsafe { V::write_quads([rise + rate * tick.drift, rate, section, V::zero()], at) };
            if sweep.rules.ledger {
                enter(tally, Account::Waves, upward * (before + rate) * (0.5 * tick.kick));
            }
        }
    }
    Orbit {
        current: if sweep.rules.swell.current { current } else { [V::zero(); 2] },
        surge: if sweep.rules.swell.heave {
            Some([gradient[0] * -GRAVITY, gradient[1] * -GRAVITY])
        } else {
            None
        },
    }
}

/// Carries the phase of each wave on to where and when the grains will be next.
#[inline(always)]
pub fn turn_phases<V: Lanes>(sweep: &Sweep, first: usize, body: &Body<V>) {
    let table = sweep.arrays.swell;
    let mut rows = unsafe { Rows::at(table, first) };
    for wave in (swell::FIRST_WAVE..table.rows).step_by(swell::PER_WAVE) {
        let k = vector(&rows, [wave + swell::WAVENUMBER[0], wave + swell::WAVENUMBER[1]]);
        let [phase, frequency]: [V; 2] =
            vector(&rows, [wave + swell::PHASE, wave + swell::FREQUENCY]);
        let passing = dot(k, [body.u, body.v]) - frequency;
        rows.set(wave + swell::PHASE, phase + passing * sweep.tick.drift);
    }
}
