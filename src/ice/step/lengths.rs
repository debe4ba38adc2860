//! How long a forcing step lasts, and the steps of the grains in it.

use super::Ice;
use crate::dem::Limits;
use crate::ice::Setup;
use crate::ice::forcing::Forcing;
use crate::{Error, Result};

/// The chosen step over the longest stable one. Seeded grains stand for a continuum, and need
/// only be stable; the collisions of listed floes are resolved, in about 25 steps.
const SEEDED_FRACTION: f64 = 0.8;
const PARCEL_FRACTION: f64 = 0.9;
const LISTED_FRACTION: f64 = 0.15;
/// Floes of many disks collide slowly, but the bound is for equal disks that touch.
const OUTLINED_FRACTION: f64 = 0.5;

/// The longest step under drag or the Coriolis force, in s: of disks, and of parcels.
const LONGEST_DRIVEN_STEP: [f64; 2] = [120.0, 600.0];

const STEPS_IN_A_WAVE: f64 = 20.0;

/// The most that a grain travels in a chosen step, as a share of the smallest radius.
const LONGEST_STRIDE: f64 = 0.1;

/// Ice is sampled again before it could cross a tenth of a cell. It may move at this speed, in m/s,
/// unless it is parcels, which go by their forcing.
pub(super) const BRISK_DRIFT: f64 = 1.0;

/// The least speed that is then reckoned with, in m/s.
const SLOW_DRIFT: f64 = 0.2;

/// In s. Where parcels keep the ice, a longer `time.coupling` raises it, up to the second.
const LONGEST_FORCING_STEP: [f64; 2] = [3600.0, 10_800.0];

/// More steps than this in one interval would never end.
const MOST_STEPS: f64 = 1e13;

/// The next forcing step.
pub(super) struct Plan {
    /// In s.
    pub end: f64,
    pub steps: f64,
    /// If parcels are watched, so that it ends sooner once they have gone far enough: the most radii
    /// that any could go in a second.
    pub passing: Option<f64>,
    /// The longest that parcels last, in s.
    pub most: f64,
}

impl Ice {
    /// The chosen step over the longest stable one, unless the case gives that.
    pub fn usual_fraction(&self) -> f64 {
        match (self.pack.has_parcels(), self.pack.scale.spreads) {
            (true, _) => PARCEL_FRACTION,
            (false, true) => SEEDED_FRACTION,
            (false, false) if self.pack.scale.has_outlines => OUTLINED_FRACTION,
            (false, false) => LISTED_FRACTION,
        }
    }

    /// The step that the case gives or the model chooses, in s, before it is fitted to an interval.
    pub fn choose_step(&self, setup: &Setup, forcing: &Forcing, limits: &Limits) -> Result<f64> {
        let case = &setup.case;
        let period =
            forcing.felt_periods(setup, limits.smallest_radius).map_or(f64::INFINITY, |it| it[0]);
        if let Some(given) = case.time.step.map(|step| step.seconds()) {
            let stable = limits.step.min(0.25 * period);
            if given > stable {
                // Rounded down, so that the value shown is one that is taken.
                let shown = 0.999 * stable;
                let why = format!(
                    "{given} s is unstable for the ice at {} s. The longest stable step is \
                     {shown:.3e} s. Shorten it, or leave it out and the model chooses.",
                    self.pack.engine.time()
                );
                return Err(Error::unstable(case.refuse("time.step", why).to_string()));
            }
            return Ok(given);
        }
        let usual = self.usual_fraction();
        let fraction = case.time.step_fraction.unwrap_or(usual);
        let drives = forcing.drives(setup);
        // Wind may speed the ice up within a forcing step.
        let speed = limits.top_speed + if drives { 0.2 * BRISK_DRIFT } else { 0.0 };
        let resolved = [
            if drives {
                LONGEST_DRIVEN_STEP[usize::from(self.pack.has_parcels())]
            } else {
                f64::INFINITY
            },
            period / STEPS_IN_A_WAVE,
            LONGEST_STRIDE * limits.smallest_radius / speed,
        ];
        let finer = (fraction / usual).min(1.0);
        Ok(resolved.into_iter().fold(fraction * limits.step, |step, most| step.min(finer * most)))
    }

    /// Plans a forcing step towards the time `stop`. All ranks call together.
    pub(super) fn plan(
        &mut self,
        setup: &Setup,
        forcing: &Forcing,
        limits: &Limits,
        stop: f64,
        has_new_ice: bool,
    ) -> Result<Plan> {
        let (start, drives) = (self.pack.engine.time(), forcing.drives(setup));
        let left = stop - start;
        let is_free = self.pack.has_parcels() && setup.case.time.step.is_none() && drives;
        let mut allowed = *limits;
        allowed.step *=
            if is_free && limits.step.is_finite() { self.pack.engine.slack(limits) } else { 1.0 };
        let all_steps = (left / self.choose_step(setup, forcing, &allowed)? - 1e-9).ceil().max(1.0);
        if all_steps > MOST_STEPS {
            return Err(Error::unstable(format!(
                "{left} s would take {all_steps:.1e} steps. Check the stiffness of the ice, and \
                 the radius and thickness of its smallest grain."
            )));
        }
        let is_local = drives || setup.case.ridging.is_some() || setup.mesh.is_open();
        let reach = (0.1 * setup.statistics.width).max(0.2 * self.pack.scale.mean_radius);
        let longest = if is_local || has_new_ice { reach / BRISK_DRIFT } else { left };
        let speed = limits.top_speed.max(limits.free_drift);
        // The small parcels of a strait may be pushed to half the speed of the fastest ice.
        let passing = limits.passing.max((0.5 * speed).max(SLOW_DRIFT) / limits.smallest_radius);
        let asked =
            setup.case.time.coupling.filter(|_| self.host.is_none()).map_or(0.0, |it| it.seconds());
        let most = asked.clamp(LONGEST_FORCING_STEP[0], LONGEST_FORCING_STEP[1]);
        // Only those that are driven remember where they began.
        let is_watched = drives && !self.pack.is_strained(setup);
        let lasts = match (limits.step.is_finite(), is_watched) {
            (false, _) => reach / speed.max(SLOW_DRIFT),
            (true, false) => self.pack.wear.left(passing),
            (true, true) => f64::INFINITY,
        };
        let aged = if self.host.is_some() { 0.0 } else { self.pack.wear.seconds };
        let longest = match self.pack.has_parcels() {
            true => lasts.min(most - aged).max(left / all_steps),
            false => longest,
        };
        let steps = (all_steps / (left / longest - 1e-9).ceil().max(1.0)).ceil();
        let end = if steps == all_steps { stop } else { start + left * (steps / all_steps) };
        if end <= start {
            return Err(Error::unstable(format!("the step is too short to count from {start} s")));
        }
        let passing = (self.pack.has_parcels() && is_watched).then_some(passing);
        Ok(Plan { end, steps, passing, most })
    }
}
