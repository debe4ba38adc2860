//! One step of one thread's grains, in one pass through memory.
//!
//! Grains lie in strips, and pairs are sorted by their earlier grain. Once the pairs of a block of
//! grains are done, nothing more will read or push those grains, so they are moved at once, while
//! they are still in the cache.

mod integrate;
mod joints;
mod meeting;
mod pairs;
mod push;

mod wall;
mod wall_joints;
mod waves;

pub use meeting::{Meeting, Span, join, meet};
pub use pairs::{Kernel, Sweeper};
pub use wall::{Touching, touch_wall};

use super::grains::{Bobbing, Body, Grains, Quad};
use super::lanes::Instructions;
use super::neighbours::{BLOCK, Part};
use super::pages::filled;
use super::rules::Rules;
use super::table::{BATCH, RawTable};
use super::tally::{Account, Tally};
use super::walls::Walls;
use crate::parallel::sums::Quantum;

/// What has been summed on each slot so far in a step. All zero between steps.
#[derive(Clone, Debug, Default)]
pub struct Loads {
    /// Force along x and y, torque, and excess overlap.
    pub plane: Vec<Quad>,
    /// Moments that raise the tilt along x and y, and the upward force, if grains tilt.
    pub tilt: Vec<Quad>,
    /// If the ledger is on: the viscous force along x and y, its torque, and the elastic push of
    /// contacts.
    pub ledger: Vec<Quad>,
}

impl Loads {
    pub fn zeros(slots: usize, rules: &Rules) -> Self {
        Self {
            plane: filled(Quad::default(), slots),
            tilt: vec![Quad::default(); if rules.swell.tilt { slots } else { 0 }],
            ledger: vec![Quad::default(); if rules.ledger { slots } else { 0 }],
        }
    }
}

/// The arrays of all grains, shared between threads without their borrows.
///
/// A thread touches only the slots of its own [`Part`]: its range and its ghosts. Parts share no
/// slot, and every index in a part's lists is one of its own. That makes the sweep sound.
#[derive(Clone, Copy)]
pub struct Arrays<'a> {
    bodies: *mut Body,
    loads: *mut Quad,
    tilts: *mut Bobbing,
    tilt_loads: *mut Quad,
    ledger: *mut Quad,
    drive: RawTable,
    swell: RawTable,
    borrow: std::marker::PhantomData<&'a mut Grains>,
}

// SAFETY: see the type's documentation.
unsafe impl Sync for Arrays<'_> {}

impl<'a> Arrays<'a> {
    pub fn new(grains: &'a mut Grains, loads: &'a mut Loads) -> Self {
        assert_eq!(grains.bodies.len(), loads.plane.len());
        Self {
            bodies: grains.bodies.as_mut_ptr(),
            loads: loads.plane.as_mut_ptr(),
            tilts: grains.tilts.as_mut().map_or(std::ptr::null_mut(), Vec::as_mut_ptr),
            tilt_loads: loads.tilt.as_mut_ptr(),
            ledger: loads.ledger.as_mut_ptr(),
            drive: grains.drive.raw(),
            swell: grains.swell.raw(),
            borrow: std::marker::PhantomData,
        }
    }
}

/// The times of one sweep, in s.
///
/// A run of steps opens and closes with half a kick, so that between runs velocities and
/// positions belong to the same instant.
#[derive(Clone, Copy, Debug)]
pub struct Tick {
    /// When the forces act.
    pub time: f64,
    pub step: f64,
    /// Since forces were last found.
    pub elapsed: f64,
    /// For which the forces change velocities.
    pub kick: f64,
    /// For which the new velocities then move the grains.
    pub drift: f64,
    pub slow: Slow,
}

/// How air, water and the Coriolis force act in a sweep.
///
/// Where they are not worked out at every step, their last acceleration is held in between. Bare
/// kicks would make contacts and bonds ring, and misstate a steady load.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slow {
    /// Together with the other forces.
    Always,
    Held,
    /// In a kick for the time `span`. The old held acceleration has already acted for the first
    /// time of `overlap`, and the new one will for the second, so both are taken off.
    Kick {
        span: f64,
        overlap: [f64; 2],
    },
}

impl Tick {
    /// The sweep with this index, of a run of `steps` with slow kicks `every` so many.
    pub fn new(time: f64, step: f64, [index, steps, every]: [u64; 3]) -> Self {
        // Steps since the kick before and until the next. A kick spans half of each.
        let gaps = |every: u64| {
            [if index == 0 { 0 } else { (index - 1) % every + 1 }, every.min(steps - index)]
        };
        let span = |[before, after]: [u64; 2]| 0.5 * step * (before + after) as f64;
        let slow = if every == 1 {
            Slow::Always
        } else if index.is_multiple_of(every) || index == steps {
            let overlap = gaps(every).map(|gap| 0.5 * step * gap.saturating_sub(1) as f64);
            Slow::Kick { span: span(gaps(every)), overlap }
        } else {
            Slow::Held
        };
        Self {
            time,
            step,
            elapsed: if index == 0 { 0.0 } else { step },
            kick: span(gaps(1)),
            drift: if index == steps { 0.0 } else { step },
            slow,
        }
    }
}

/// The rounding that frees each kind of sum from its order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quanta {
    pub force: Quantum,
    pub torque: Quantum,
    pub overlap: Quantum,
    pub position: Quantum,
}

/// What every thread needs for a sweep.
pub struct Sweep<'a> {
    pub arrays: Arrays<'a>,
    pub rules: &'a Rules,
    pub walls: &'a Walls,
    pub instructions: Instructions,
    pub tick: Tick,
    pub quanta: Quanta,
    /// Cosine and sine of the turning angle.
    pub turning: [f64; 2],
    /// Share of their height that the waves have reached.
    pub sea_state: f64,
    pub plain_waves: usize,
    /// Whether the seabed holds any grain.
    pub grounds: bool,
    /// Whether any is wider than its cell.
    pub spans: bool,
    /// How far the last blend of waves has given way to the one before it, if it is doing so.
    pub faded: Option<f64>,
    /// Whether any law shrinks grains.
    pub shrinks: bool,
}

/// A bond that has just broken.
#[derive(Clone, Copy, Debug)]
pub struct Snap {
    pub slots: [u32; 2],
    pub failure: u8,
}

/// What one thread finds in a sweep.
#[derive(Clone, Debug, Default)]
#[repr(align(128))]
pub struct Findings {
    pub tally: Tally,
    pub snaps: Vec<Snap>,
    /// The slots of grains that are being pushed through a wall.
    pub sunk: Vec<u32>,
    /// The largest squared speed in each lane; infinite if any motion is not finite.
    pub fastest: [f64; BATCH],
}

impl Sweep<'_> {
    /// Steps the grains of one part. Its ghosts must be fresh.
    pub fn run(&self, part: &mut Part, findings: &mut Findings) {
        findings.fastest = [0.0; BATCH];
        let mut by_walls = part.wall_contacts.as_mut_slice();
        if self.rules.has_joints {
            for alike in std::mem::take(&mut by_walls).chunk_by_mut(|a, b| a.kind == b.kind) {
                self.rules.wall_law(alike[0].kind).push_wall_joints(self, alike, findings);
            }
        }
        let mut anchors = part.anchors.iter().peekable();
        for (block, first) in part.owned.clone().step_by(BLOCK).enumerate() {
            let end = (first + BLOCK).min(part.owned.end);
            for (class, list) in self.rules.classes.iter().zip(&mut part.lists) {
                if list.stops[block] < list.stops[block + 1] {
                    class.sweeper().sweep(self, list, block, &part.owned, findings);
                }
            }
            let count = by_walls.iter().take_while(|contact| (contact.slot as usize) < end).count();
            if count > 0 {
                let (now, later) = by_walls.split_at_mut(count);
                self.push_walls(now, findings);
                by_walls = later;
            }
            while let Some(&(slot, group)) = anchors.next_if(|&&(slot, _)| (slot as usize) < end) {
                self.hold(slot as usize, usize::from(group), &mut findings.tally);
            }
            self.integrate(first..end, findings);
        }
    }

    /// Notes the force on a grain whose motion is prescribed, and gives it its next velocity.
    fn hold(&self, slot: usize, group: usize, tally: &mut Tally) {
        // SAFETY: an anchor is one of the part's own slots.
        let (body, Quad([fx, fy, torque, _])) =
            unsafe { (&mut *self.arrays.bodies.add(slot), *self.arrays.loads.add(slot)) };
        let Tick { time, kick, drift, .. } = self.tick;
        let before = [body.u, body.v];
        if group > 0 {
            [body.u, body.v] = self.rules.groups[group - 1].velocity(time + 0.5 * drift);
        }
        tally.push_group(group, [fx * kick, fy * kick]);
        if self.rules.ledger {
            let power = 0.5 * (fx * (before[0] + body.u) + fy * (before[1] + body.v));
            tally.enter(Account::Boundaries, -(power + torque * body.spin) * kick);
        }
    }
}
