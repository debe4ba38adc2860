//! One coupling interval: windows of steps, between which the grains meet the grid.

use super::Setup;
use super::loads::Burdens;
use super::state::{Fluxes, State};
use super::surroundings::Surroundings;
use crate::config::Input;
use crate::engine::drive::Extras;
use crate::engine::{Limits, Role};
use crate::grid::CellMap;
use crate::{Error, Result};

/// The chosen step over the longest stable one. Seeded grains stand for a continuum, and need
/// only be stable; the collisions of listed floes are resolved, in about 25 steps.
const SEEDED_FRACTION: f64 = 0.8;
const PARCEL_FRACTION: f64 = 0.9;
const LISTED_FRACTION: f64 = 0.15;

/// The longest step under drag or the Coriolis force, in s.
const LONGEST_DRIVEN_STEP: f64 = 120.0;

const STEPS_IN_A_WAVE: f64 = 20.0;

/// The most that a grain travels in a chosen step, as a share of the smallest radius.
const LONGEST_STRIDE: f64 = 0.1;

/// Ice is sampled again before it could cross a tenth of a cell. It may move at this speed, in m/s,
/// unless it is parcels, which go by their surroundings.
const BRISK_DRIFT: f64 = 1.0;

/// The least speed that is then reckoned with, in m/s, and the longest window, in s.
const SLOW_DRIFT: f64 = 0.2;
const LONGEST_WINDOW: f64 = 3600.0;

/// Parcels are renewed before they have moved by this many radii.
const PARCEL_REACH: f64 = 0.3;
/// More steps than this in one interval would never end.
const MOST_STEPS: f64 = 1e13;

impl State {
    /// Advances to the time `end` in steady surroundings.
    pub fn advance(
        &mut self,
        setup: &mut Setup,
        around: &mut Surroundings,
        end: f64,
    ) -> Result<()> {
        while self.engine.time() < end {
            let now = self.engine.time();
            let freezing =
                next_freezing(setup, now).filter(|&time| time <= end + 1e-9 * (end - now));
            let stop = freezing.map_or(end, |time| time.min(end));
            self.window(setup, around, stop)?;
            if freezing.is_some() && self.engine.time() == stop {
                match self.has_parcels() {
                    true => self.heal(setup, 1.0, CellMap::default()),
                    false => self.engine.begin(Role::Bond, |_| true),
                }
            }
            if setup.halts() {
                break;
            }
        }
        Ok(())
    }

    /// The step that the case gives or the model chooses, in s, before it is fitted to an interval.
    pub fn choose_step(
        &self,
        setup: &Setup,
        around: &Surroundings,
        limits: &Limits,
    ) -> Result<f64> {
        let case = &setup.case;
        let period = around.shortest_period(setup);
        if let Some(given) = case.time.step.map(|step| step.seconds()) {
            let stable = limits.step.min(0.25 * period);
            if given > stable {
                // Rounded down, so that the value shown is one that is taken.
                let shown = 0.999 * stable;
                let why = format!(
                    "{given} s is unstable for the ice at {} s. The longest stable step is \
                     {shown:.3e} s. Shorten it, or leave it out and the model chooses.",
                    self.engine.time()
                );
                return Err(Error::unstable(case.refuse("time.step", why).to_string()));
            }
            return Ok(given);
        }
        let usual = match (self.has_parcels(), self.scale.spreads) {
            (true, _) => PARCEL_FRACTION,
            (false, true) => SEEDED_FRACTION,
            (false, false) => LISTED_FRACTION,
        };
        let fraction = case.time.step_fraction.unwrap_or(usual);
        let drives = around.drives(setup);
        // Wind may speed the ice up within a window.
        let speed = limits.top_speed + if drives { 0.2 * BRISK_DRIFT } else { 0.0 };
        let resolved = [
            if drives { LONGEST_DRIVEN_STEP } else { f64::INFINITY },
            period / STEPS_IN_A_WAVE,
            LONGEST_STRIDE * limits.smallest_radius / speed,
        ];
        let finer = (fraction / usual).min(1.0);
        Ok(resolved.into_iter().fold(fraction * limits.step, |step, most| step.min(finer * most)))
    }

    /// Samples the surroundings, takes steps towards `stop`, and tallies what passed.
    fn window(&mut self, setup: &mut Setup, around: &mut Surroundings, stop: f64) -> Result<()> {
        let (start, drives) = (self.engine.time(), around.drives(setup));
        if self.fluxes.are_old {
            self.fluxes = Fluxes::default();
        }
        self.share_fluxes(setup);
        if self.has_parcels()
            && (self.is_due || self.kept.is_some() || around.field(Input::Strength).is_some())
        {
            self.renew_parcels(setup, around);
        }
        self.sea.renew(setup, around, start);
        let mut burdens = self.sample(setup, around);
        let limits = self.engine.limits();
        self.engine.check_room(limits.largest_radius)?;
        let left = stop - start;
        let all_steps = (left / self.choose_step(setup, around, &limits)? - 1e-9).ceil().max(1.0);
        if all_steps > MOST_STEPS {
            return Err(Error::unstable(format!(
                "{left} s would take {all_steps:.1e} steps. Check the stiffness of the ice, and \
                 the radius and thickness of its smallest grain."
            )));
        }
        let is_local = drives || setup.case.ridging.is_some() || setup.grid.is_open();
        let reach = (0.1 * setup.census.width).max(0.2 * self.scale.mean_radius);
        let has_young = around.changes_ice() || burdens.is_some() || self.kept.is_some();
        let longest = if is_local || has_young { reach / BRISK_DRIFT } else { left };
        let speed = limits.top_speed.max(limits.free_drift).max(SLOW_DRIFT);
        let reach =
            if limits.step.is_finite() { PARCEL_REACH * limits.smallest_radius } else { reach };
        let crossing = self.has_parcels().then(|| (reach / speed).min(LONGEST_WINDOW));
        let longest = crossing.unwrap_or(longest);
        let steps = (all_steps / (left / longest - 1e-9).ceil().max(1.0)).ceil();
        let end = if steps == all_steps { stop } else { start + left * (steps / all_steps) };
        if end <= start {
            return Err(Error::unstable(format!("the step is too short to count from {start} s")));
        }

        self.drop_shares();
        self.bear_snow(setup, around, true);
        let totals = self.engine.advance_unless(end, steps as u64, &limits, || setup.halts());
        let totals = totals.inspect_err(|error| self.failure = Some(error.clone()))?;
        let (whole, end) = (end - start, self.engine.time());
        let steps = (steps * ((end - start) / whole)).round();
        self.bear_snow(setup, around, false);
        self.steps += steps as u64;
        self.work += steps * self.count() as f64;
        self.follow(setup);
        if self.reads_host() {
            burdens = self.burdens(setup);
        }
        let waits = !has_young
            && !self.is_strained(setup)
            && crossing.is_some_and(|it| can_wait([start, end], it));
        let dilations = if self.has_parcels() { self.dilate(setup, around) } else { Vec::new() };
        self.tally(setup, &totals, (drives, burdens.as_mut()), &dilations, end - start);
        if waits {
            return Ok(());
        }
        if has_young || setup.grid.is_open() || !self.has_parcels() {
            self.share_fluxes(setup);
        }
        if let Some(burdens) = &burdens {
            self.pass_wind_through(setup, around, &burdens.loose, end - start);
        }
        self.run_life_cycle(setup, around, end - start);
        let leg = self.kept.as_ref().and_then(|kept| kept.underway.as_ref());
        if leg.is_some_and(|leg| self.has_parcels() || leg.is_over(setup)) {
            self.end_leg(setup, around);
        }
        Ok(())
    }

    /// Gives each grain the air, water and waves where it now lies. Returns the
    /// [burdens](Self::burdens).
    pub fn sample(&mut self, setup: &mut Setup, around: &mut Surroundings) -> Option<Burdens> {
        self.follow(setup);
        around.share(setup);
        // Parcels that have read a host's ice move as it does, whatever their share of it.
        let mut burdens = if self.reads_host() { None } else { self.burdens(setup) };
        let (setup, around) = (&*setup, &*around);
        if around.drives(setup) {
            let loads = self.loads(setup, around, burdens.as_mut());
            let extras = Extras { tracks: self.kept.is_some(), grounds: loads.grounds };
            let shares = self.kept_shares.last();
            self.engine.set_drives(extras, |engine, slots| {
                let places = slots.map(|slot| shares.place(setup, slot, &engine.grain(slot)));
                let stencils = places.map(|place| setup.grid.stencil(place));
                let felt = stencils.each_ref().map(|at| around.felt(setup, at));
                std::array::from_fn(|k| {
                    around.drive(setup, &engine.grain(slots[k]), &felt[k], loads.of(slots[k]))
                })
            });
        } else {
            self.engine.clear_drive();
        }
        self.sample_waves(setup, around);
        burdens
    }
}

/// Whether the renewal of parcels that neither freeze nor melt can wait for a later window, given the time that
/// the ice takes to cross a tenth of a cell. It falls due by the clock, so a restart cannot shift it.
fn can_wait([start, end]: [f64; 2], crossing: f64) -> bool {
    let period = LONGEST_WINDOW / (LONGEST_WINDOW / crossing).ceil();
    let count = |time: f64| (time / period + 1e-9).floor();
    2.0 * (end - start) <= period && count(start) == count(end)
}

/// The first time after `now` at which touching grains freeze together, in s.
fn next_freezing(setup: &Setup, now: f64) -> Option<f64> {
    let bonds = setup.case.bonds.as_ref()?;
    let now = now * (1.0 + 1e-9);
    let regular =
        bonds.refreeze_every.map(|every| ((now / every.seconds()).floor() + 1.0) * every.seconds());
    let listed = bonds.refreeze_at.iter().map(|time| time.seconds());
    listed.chain(regular).filter(|&time| time > now).reduce(f64::min)
}
