//! The time loop.

use super::neighbours::{History, LEAST_PER_PART, Lists, sort_into_strips};
use super::sweep::{Arrays, Findings, Quanta, Sweep, Tick};
use super::tally::{Tally, Totals};
use super::{Engine, Limits, Pairs};
use crate::parallel::awake::{Awake, side_by_side};
use crate::physics::wave::ramp;
use crate::{Error, Result};

/// Air and water are worked out at least once in this many steps.
const MOST_STEPS_UNDRIVEN: u64 = 16;

/// Grains move too little from one list to the next to spoil their order.
const LISTS_FOR_EACH_SORT: u8 = 6;

/// A bond that broke.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Break {
    pub time: f64,
    pub ids: [u64; 2],
    /// Where the two grains were, in the plane.
    pub ends: [[f64; 2]; 2],
    /// The code of a [`crate::physics::law::Failure`].
    pub failure: u8,
}

impl Engine {
    /// Advances to the time `end` in equal steps. `limits` must be those of the present grains.
    ///
    /// After an error the grains are no longer meaningful.
    pub fn advance(&mut self, end: f64, steps: u64, limits: &Limits) -> Result<Totals> {
        self.advance_unless(end, steps, limits, |_, _| false)
    }

    /// The same, but it ends at an earlier step once it `halts`, which is told the seconds until it is
    /// asked again. All ranks must agree on that.
    pub fn advance_unless(
        &mut self,
        end: f64,
        mut steps: u64,
        limits: &Limits,
        mut halts: impl FnMut(&Self, f64) -> bool,
    ) -> Result<Totals> {
        let _awake = (self.len() >= 2 * LEAST_PER_PART).then(Awake::new);
        let (start, step) = (self.time, (end - self.time) / steps as f64);
        let tally = Tally::new(self.walls.motions.len(), self.rules.groups.len());
        let blank = Findings { tally, ..Findings::default() };
        let mut findings = vec![blank; rayon::current_num_threads()];
        let every = ((limits.slow_span / step) as u64).clamp(1, MOST_STEPS_UNDRIVEN);
        self.refresh_halo();
        self.stride = self.stride.max(limits.top_speed * step);
        for index in 0u64.. {
            let ahead = every.min(steps - index) as f64 * step;
            if (1..steps).contains(&index) && index.is_multiple_of(every) && halts(self, ahead) {
                steps = index;
            }
            let (tick, closes) =
                (Tick::new(self.time, step, [index, steps, every]), index == steps);
            let mut outcome = Ok(());
            if !self.halo.has_failed() {
                self.stride = self.sweep(tick, limits.quanta, &mut findings) * step;
                if self.stride > 0.5 * limits.smallest_radius {
                    outcome = self.find_runaway(step);
                }
                outcome = outcome.and_then(|()| self.find_sunk(&mut findings));
            }
            if !closes && outcome.is_ok() {
                self.time =
                    if index + 1 == steps { end } else { start + (index + 1) as f64 * step };
                self.cell.deform(step);
            }
            self.end_step(outcome, limits, step, closes)?;
            if closes {
                break;
            }
            if !self.halo.has_failed() {
                self.check_lists();
            }
        }
        Ok(Tally::total(
            findings.into_iter().map(|thread| thread.tally).collect(),
            step,
            &self.ranks,
        ))
    }

    /// Steps every grain once, and returns the top speed.
    fn sweep(&mut self, tick: Tick, quanta: Quanta, findings: &mut [Findings]) -> f64 {
        self.list();
        let Pairs::Listed(lists) = &mut self.pairs else { unreachable!("just listed") };
        let rules = &self.rules;
        let sweep = Sweep {
            arrays: Arrays::new(&mut self.grains, &mut lists.loads),
            rules,
            walls: &self.walls,
            instructions: self.instructions,
            tick,
            quanta,
            turning: [rules.turning_angle.cos(), rules.turning_angle.sin()],
            sea_state: ramp(tick.time, rules.swell.ramp),
            grounds: self.extras.grounds,
            spans: self.extras.spans,
            plain_waves: self.trains.plain,
            faded: self.trains.fade.map(|[since, span]| ramp(tick.time - since, span)),
            shrinks: rules.classes.iter().any(|class| class.law.shrinks()),
        };
        let shares = lists.parts.iter_mut().zip(&mut *findings);
        side_by_side(shares, |(part, findings)| sweep.run(part, findings));

        let mut fastest: f64 = 0.0;
        for (part, findings) in lists.parts.iter().zip(findings) {
            fastest = findings.fastest.into_iter().fold(fastest, f64::max);
            for snap in findings.snaps.drain(..) {
                let slots = snap.slots.map(|slot| slot as usize);
                for &slot in slots.iter().filter(|slot| part.owned.contains(slot)) {
                    self.grains.tags[slot].broken += 1;
                }
                if rules.notes_breaks && part.owned.contains(&slots[0]) {
                    let [first, second] = slots.map(|slot| self.grains.bodies[slot]);
                    let [x, y] = self.cell.wrapped(first).position();
                    self.breaks.push(Break {
                        time: tick.time,
                        ids: slots.map(|slot| self.grains.tags[part.source(slot)].id),
                        ends: [[x, y], [x + (second.x - first.x), y + (second.y - first.y)]],
                        failure: snap.failure,
                    });
                }
            }
        }
        fastest.sqrt()
    }

    /// Drops the lists if something has moved too far for them.
    fn check_lists(&mut self) {
        let Pairs::Listed(lists) = &mut self.pairs else { return };
        lists.travel += self.stride;
        let frames = (self.time - lists.built) * self.cell.speed().max(self.walls.top_speed());
        if lists.travel + frames > lists.margin {
            lists.travel = lists.furthest(&self.grains.bodies, self.rules.curvature);
            if lists.travel + frames > 0.9 * lists.margin {
                self.loosen();
            }
        }
    }

    /// Makes the lists ready for use, with fresh ghosts.
    pub(super) fn list(&mut self) -> &Lists {
        if let Pairs::Loose(_) = self.pairs {
            let radii: f64 = self.grains.bodies.iter().map(|body| body.radius).sum();
            let radius = radii / self.grains.len().max(1) as f64;
            // A wider margin means more pairs to sweep, a narrower one more rebuilding.
            let stride = self.stride.max(1e-5 * radius);
            let margin = match self.rules.has_joints {
                true => f64::INFINITY,
                false => (12.0 * stride * radius).sqrt().min(0.7 * radius),
            };
            self.arrange();
            let history = std::mem::take(self.loosen());
            let frames = (&self.walls, &self.cell, self.time);
            let lists = Lists::build(&mut self.grains, history, &self.rules, frames, margin);
            self.pairs = Pairs::Listed(lists);
        }
        let Pairs::Listed(lists) = &mut self.pairs else { unreachable!("just listed") };
        lists.refresh_ghosts(&mut self.grains, &self.cell);
        lists
    }

    /// Brings the grains into the cell and into the order of the sweep.
    pub(super) fn arrange(&mut self) {
        self.loosen();
        self.cell.straighten();
        if self.cell.is_periodic() {
            self.grains.bodies.iter_mut().for_each(|body| *body = self.cell.wrapped(*body));
        }
        if self.sorted_for > 0 {
            return self.sorted_for -= 1;
        }
        let owned = self.len();
        let mut order = sort_into_strips(&self.grains.bodies[..owned]);
        order.extend(owned as u32..self.grains.len() as u32);
        self.keep(&order, owned);
        self.sorted_for = LISTS_FOR_EACH_SORT - 1;
    }

    /// Takes the memory of pairs out of the lists, and drops those and the ghosts.
    pub(super) fn loosen(&mut self) -> &mut History {
        if let Pairs::Listed(lists) = &mut self.pairs {
            (lists.loads, lists.origins) = Default::default();
            self.pairs = Pairs::Loose(lists.history(&self.rules, self.grains.owned));
            self.grains.resize_bodies(self.grains.len());
        }
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just loosened") };
        history
    }

    /// Fails if a grain moves so far in a step that it could pass through another.
    fn find_runaway(&self, step: f64) -> Result<()> {
        let speed = |grain: &super::Grain| grain.body.u.hypot(grain.body.v) + 0.0 * grain.body.spin;
        let tame = |grain: &super::Grain| speed(grain) * step <= 0.5 * grain.body.radius;
        let Some(grain) =
            self.grains().filter(|grain| !tame(grain)).min_by_key(|grain| grain.tag.id)
        else {
            return Ok(());
        };
        Err(Error::unstable(format!(
            "the run blew up at {:.6} s: grain {}, near x = {:.6e} m, y = {:.6e} m, reached {:.3e} m/s, \
             which takes it over half its radius in one step of {step:.3e} s. Check the forcing, the \
             initial velocities and overlaps, or shorten time.step.",
            self.time,
            grain.tag.id,
            grain.body.x,
            grain.body.y,
            speed(&grain),
        )))
    }

    /// Fails if a wall is about to lose a grain.
    fn find_sunk(&self, findings: &mut [Findings]) -> Result<()> {
        let slots = findings.iter_mut().flat_map(|thread| thread.sunk.drain(..));
        let first = slots.map(|slot| self.grain(slot as usize)).min_by_key(|grain| grain.tag.id);
        let Some((grain, remedy)) = first.zip(self.rules.too_soft.as_ref()) else { return Ok(()) };
        Err(Error::unstable(format!(
            "the ice is too soft for its load: at {:.6} s, grain {}, near x = {:.6e} m, y = {:.6e} m, \
             was about to be pushed through the coast or a wall. {remedy}",
            self.time, grain.tag.id, grain.body.x, grain.body.y,
        )))
    }

    /// The bonds broken since the last call, in order of time, if the rules ask to note them.
    pub fn take_breaks(&mut self) -> Vec<Break> {
        self.breaks.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.ids.cmp(&b.ids)));
        std::mem::take(&mut self.breaks)
    }
}
