//! The waves under a grain.
//!
//! No one plane wave fits a sea whose period or direction varies, or any sea on the sphere. So each
//! cell has its own, and a grain feels a [`Blend`] of the four around it.

use std::f64::consts::{SQRT_2, TAU};

use super::Setup;
use super::state::State;
use super::surroundings::{Surroundings, heading};
use crate::config::Input;
use crate::config::forcing::WaveComponent;
use crate::engine::drive::Trains;
use crate::grid::Place;
use crate::physics::wave::{Blend, Wave};

/// A new period or direction takes the place of the old over this many of the longest periods. At
/// once, it would move the crests and set the ice ringing.
const FADE_PERIODS: f64 = 3.0;

/// Some energy is missing during a fade, so a change of under this share waits until the last fade
/// began so many of its lengths ago.
const SLIGHT: f64 = 0.02;
const FADES_APART: f64 = 20.0;

/// The period in s, and the direction along x and y, of the waves of one cell.
pub type Crests = [f64; 3];

/// The periods and directions from fields that are in force.
#[derive(Clone, Debug, Default)]
pub struct Sea {
    /// For each cell; empty until there are any.
    pub now: Vec<Crests>,
    /// Those that are fading out; empty if none are.
    pub before: Vec<Crests>,
    /// When the last fade began, and how long it lasts, in s.
    pub fade: [f64; 2],
}

impl Sea {
    /// Takes up the periods and directions of the fields, unless they must wait.
    pub fn renew(&mut self, around: &Surroundings, time: f64) {
        let fields = [Input::WaveHeight, Input::WavePeriod, Input::WaveDirection];
        let [Some(heights), Some(periods), Some(ways)] = fields.map(|input| around.field(input))
        else {
            return *self = Self::default();
        };
        let [since, span] = self.fade;
        if time < since + span {
            return;
        }
        self.before.clear();
        let given: Vec<Crests> =
            periods.iter().zip(ways).map(|(t, &[x, y])| [t[0], x, y]).collect();
        let felt = || (0..given.len()).filter(|&cell| heights[cell][0] > 0.0);
        let change = |cell: usize| {
            let ([t, x, y], [old, u, v]) = (given[cell], self.now[cell]);
            ((t - old) / t).abs().max((x - u).hypot(y - v))
        };
        let least = if time < since + FADES_APART * span { SLIGHT } else { 0.0 };
        if self.now.is_empty() {
            self.now = given;
        } else if felt().any(|cell| change(cell) > least) {
            let longest = felt().map(|cell| given[cell][0]).fold(0.0, f64::max);
            self.fade = [time, FADE_PERIODS * longest];
            self.before = std::mem::replace(&mut self.now, given);
        }
    }
}

/// The blend at a point of a wave for each cell, which is given with its phase at the origin.
fn blend(setup: &Setup, place: Place, point: [f64; 2], of: impl Fn(usize) -> Wave) -> Blend {
    let grid = &setup.grid;
    let local = |(cell, weight): (usize, f64)| {
        let (wave, centre) = (of(cell), grid.centre(cell));
        let (offset, turn) = grid.offset(centre, point);
        // On a flat grid the waves of an even sea are thus all one.
        let at = [0, 1].map(|axis| centre[axis] / grid.scale(centre) + offset[axis]);
        let [x, y] = wave.direction;
        let direction = [x * turn[0] - y * turn[1], x * turn[1] + y * turn[0]];
        (Wave { direction, ..wave.seen_from(at) }, weight)
    };
    Blend::new(grid.stencil(place).map(local), setup.cell_width)
}

impl State {
    /// Gives each grain the waves of the case, and those of the fields.
    pub fn sample_waves(&mut self, setup: &Setup, around: &Surroundings) {
        let Some(table) = &setup.case.waves else { return };
        let component = |wave: &WaveComponent| Wave {
            amplitude: wave.amplitude,
            frequency: TAU / wave.period.seconds(),
            direction: heading(wave.direction),
            phase: wave.phase.to_radians(),
        };
        let components: Vec<Wave> = table.components.iter().map(component).collect();
        let plain = if setup.grid.is_geographic() { 0 } else { components.len() };
        let fade = (!self.sea.before.is_empty()).then_some(self.sea.fade);
        self.engine.set_trains(Trains { plain, fade });
        let (mut waves, mut blends) = (Vec::new(), Vec::new());
        for slot in 0..self.engine.len() {
            let grain = self.engine.grain(slot);
            let point = setup.position(&grain);
            let place = setup.grid.locate_nearest(point);
            waves.clear();
            blends.clear();
            for &wave in &components {
                match setup.grid.is_geographic() {
                    true => blends.push(blend(setup, place, point, |_| wave)),
                    false => waves.push(wave.seen_from(grain.body.position())),
                }
            }
            let fields = [&self.sea.now, &self.sea.before].into_iter().filter(|it| !it.is_empty());
            for (crests, heights) in
                fields.filter_map(|it| Some((it, around.field(Input::WaveHeight)?)))
            {
                let of_cell = |cell: usize| match crests[cell] {
                    // The harmonic wave with the energy of a sea of this significant height.
                    [period, x, y] if period > 0.0 => Wave {
                        amplitude: heights[cell][0] / (2.0 * SQRT_2),
                        frequency: TAU / period,
                        direction: [x, y],
                        phase: 0.0,
                    },
                    _ => Wave::CALM,
                };
                blends.push(blend(setup, place, point, of_cell));
            }
            let densities = [setup.density(&grain), setup.case.drag.water_density];
            self.engine.set_waves(slot, &waves, &blends, densities);
        }
    }
}
