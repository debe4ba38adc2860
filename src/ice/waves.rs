//! The waves under a grain.
//!
//! No one plane wave fits a sea whose period or direction varies, or any sea on the sphere. So each
//! cell has its own, and a grain feels a [`Blend`] of the four around it.

use std::f64::consts::{SQRT_2, TAU};

use super::Setup;
use super::attenuation::Cover;
use super::forcing::{Forcing, heading};
use crate::config::Input;
use crate::config::forcing::WaveComponent;
use crate::dem::swell::Trains;
use crate::dem::{Grain, Unit};
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, Place};
use crate::physics::GRAVITY;
use crate::physics::wave::{Blend, Wave};
use crate::{Error, Result};

/// A new period or direction takes the place of the old over this many of the longest periods. At
/// once, it would move the crests and set the ice ringing.
const FADE_PERIODS: f64 = 3.0;

/// Some energy is missing during a fade, so a change of under this share waits until the last fade
/// began so many of its lengths ago.
const SLIGHT: f64 = 0.02;
const FADES_APART: f64 = 20.0;

/// The period in s, and the direction along x and y, of the waves of one cell.
pub type Crests = [f64; 3];

/// What the fields of waves say.
pub struct Waves {
    crests: CellMap<Crests>,
    /// The shortest and the longest period where there are any waves, in s.
    pub periods: [f64; 2],
    /// The most by which they differ from those in force, once that is known.
    change: Option<f64>,
}

impl Forcing {
    /// Looks over the fields of waves, if they are new. All ranks call together.
    pub fn survey_waves(&mut self, setup: &Setup) -> Result<()> {
        let (mesh, fields) =
            (&setup.mesh, [Input::WaveHeight, Input::WavePeriod, Input::WaveDirection]);
        let ([Some(heights), Some(periods), Some(ways)], None) =
            (fields.map(|input| self.field(input).map(|it| &it.formula)), &self.waves)
        else {
            return Ok(());
        };
        let of = |cell: usize| {
            let [x, y] = ways(mesh, cell);
            (cell, [periods(mesh, cell)[0], x, y])
        };
        let crests: CellMap<Crests> = mesh.sea().map(of).collect();
        let felt = || mesh.sea().filter(|&cell| heights(mesh, cell)[0] > 0.0);
        setup.ranks.agree(felt().find(|&cell| crests[cell][0] <= 0.0).map_or(Ok(()), |cell| {
            let place = mesh.describe(cell);
            Err(Error::argument(format!(
                "wave_period is not above zero in {place}, where there are waves"
            )))
        }))?;
        let ends = felt().map(|cell| crests[cell][0]);
        let ends = ends.fold([f64::NEG_INFINITY, 0.0], |[a, b], t| [a.max(-t), f64::max(b, t)]);
        let [shortest, longest] = setup.ranks.max(ends);
        self.waves = Some(Waves { crests, periods: [-shortest, longest], change: None });
        Ok(())
    }
}

/// The periods and directions from fields that are in force.
#[derive(Clone, Debug, Default)]
pub struct Sea {
    pub now: Option<CellMap<Crests>>,
    /// Those that are fading out.
    pub before: Option<CellMap<Crests>>,
    /// When the last fade began, and how long it lasts, in s.
    pub fade: [f64; 2],
}

impl Sea {
    /// Takes up the periods and directions of the fields, unless they must wait.
    pub fn renew(&mut self, setup: &Setup, forcing: &mut Forcing, time: f64) {
        let heights = forcing.field(Input::WaveHeight).map(|it| it.formula.clone());
        let Some((waves, heights)) = forcing.waves.as_mut().zip(heights) else {
            return *self = Self::default();
        };
        let (mesh, [since, span]) = (&setup.mesh, self.fade);
        if time < since + span {
            return;
        }
        self.before = None;
        let now = self.now.get_or_insert_with(|| waves.crests.clone());
        let change = *waves.change.get_or_insert_with(|| {
            let change = |cell: usize| {
                let ([t, x, y], [old, u, v]) = (waves.crests[cell], now[cell]);
                ((t - old) / t).abs().max((x - u).hypot(y - v))
            };
            let felt = mesh.sea().filter(|&cell| heights(mesh, cell)[0] > 0.0);
            setup.ranks.max([felt.map(change).fold(0.0, f64::max)])[0]
        });
        if change > if time < since + FADES_APART * span { SLIGHT } else { 0.0 } {
            (self.fade, waves.change) = ([time, FADE_PERIODS * waves.periods[1]], Some(0.0));
            self.before = self.now.replace(waves.crests.clone());
        }
    }
}

/// The blend at a point of a wave for each cell, which is given with its phase at the origin.
fn blend(setup: &Setup, place: Place, point: [f64; 2], of: impl Fn(usize) -> Wave) -> Blend {
    let mesh = &setup.mesh;
    let local = |(cell, weight): (usize, f64)| {
        let (wave, centre) = (of(cell), mesh.centre(cell));
        let (offset, turn) = mesh.offset(centre, point);
        // On a flat grid the waves of an even sea are thus all one.
        let at = [0, 1].map(|axis| centre[axis] / mesh.scale(centre) + offset[axis]);
        let [x, y] = wave.direction;
        let direction = [x * turn[0] - y * turn[1], x * turn[1] + y * turn[0]];
        (Wave { direction, ..wave.seen_from(at) }, weight)
    };
    Blend::new(mesh.stencil(place).map(local), setup.statistics.width)
}

impl Forcing {
    /// The shortest and the longest period of any waves, in s.
    pub fn periods(&self, setup: &Setup) -> Option<[f64; 2]> {
        let components = setup.case.waves.iter().flat_map(|waves| &waves.components);
        let all = components
            .map(|wave| [wave.period.seconds(); 2])
            .chain(self.waves.iter().map(|waves| waves.periods));
        all.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).filter(|it| it[0] <= it[1])
    }

    /// Those periods, unless even the longest waves are shorter than the smallest grain's radius.
    pub fn felt_periods(&self, setup: &Setup, radius: f64) -> Option<[f64; 2]> {
        self.periods(setup).filter(|[_, longest]| radius < GRAVITY * longest * longest / TAU)
    }
}

/// Shares each grain's ice among its bonds, so that a row or any even lattice bends as that ice would.
fn set_sections(pack: &mut Pack, setup: &Setup) {
    let bonds = pack.engine.sum_interactions([Unit::Count], |link| [link.response.bonded]);
    let section = |(grain, [bonds]): (Grain, [f64; 1])| [setup.area(&grain) * 4.0 / bonds.max(4.0)];
    pack.engine.set_sections(pack.engine.grains().zip(bonds).map(section).collect());
}

/// Gives each grain the waves of the case, and those of the fields.
pub fn sample_waves(pack: &mut Pack, sea: &mut Sea, setup: &Setup, forcing: &Forcing) {
    let Some(table) = &setup.case.waves else { return };
    let [inverse] = setup.ranks.max([pack
        .engine
        .grains()
        .map(|it| it.body.radius.recip())
        .fold(0.0, f64::max)]);
    if forcing.periods(setup).is_some() && forcing.felt_periods(setup, inverse.recip()).is_none() {
        return pack.engine.calm();
    }
    if table.heave && setup.case.bonds.is_some() {
        set_sections(pack, setup);
    }
    let cover = Cover::new(pack, setup);
    let component = |wave: &WaveComponent| Wave {
        amplitude: wave.amplitude,
        frequency: TAU / wave.period.seconds(),
        direction: heading(wave.direction),
        phase: wave.phase.to_radians(),
    };
    let components: Vec<Wave> = table.components.iter().map(component).collect();
    let plain = if setup.mesh.is_geographic() { 0 } else { components.len() };
    let fade = sea.before.as_ref().map(|_| sea.fade);
    sea.now.iter_mut().chain(&mut sea.before).for_each(|it| setup.mesh.reach().spread(it));
    pack.engine.set_trains(Trains { plain, fade });
    let (mut waves, mut blends) = (Vec::new(), Vec::new());
    for slot in 0..pack.engine.len() {
        let grain = pack.engine.grain(slot);
        let point = setup.position(&grain);
        let place = setup.mesh.locate_nearest(point);
        waves.clear();
        blends.clear();
        for &wave in &components {
            match setup.mesh.is_geographic() {
                true => blends.push(blend(setup, place, point, |_| wave)),
                false => waves.push(wave.seen_from(grain.body.position())),
            }
        }
        let fields = [&sea.now, &sea.before].into_iter().flatten();
        for (crests, heights) in
            fields.filter_map(|it| Some((it, forcing.field(Input::WaveHeight)?)))
        {
            let of_cell = |cell: usize| match crests[cell] {
                // The harmonic wave with the energy of a sea of this significant height.
                [period, x, y] if period > 0.0 => Wave {
                    amplitude: heights.at(&setup.mesh, cell)[0] / (2.0 * SQRT_2),
                    frequency: TAU / period,
                    direction: [x, y],
                    phase: 0.0,
                },
                _ => Wave::CALM,
            };
            blends.push(blend(setup, place, point, of_cell));
        }
        if let Some(cover) = &cover {
            cover.damp(point, &mut waves);
            blends.iter_mut().for_each(|blend| cover.damp(point, &mut blend.waves));
        }
        let densities = [setup.density(&grain), setup.case.drag.water_density];
        pack.engine.set_waves(slot, &waves, &blends, densities);
    }
}
