//! The longest stable time step, and the sizes that sums must allow for.
//!
//! Each grain is judged as if six neighbours held it as stiffly as any can. That does not depend
//! on who touches whom at present, so it also covers the collisions still to come.

use std::array::from_fn;

use rayon::prelude::*;

use super::rules::Role;
use super::sweep::Quanta;
use super::table::BATCH;
use super::{Body, Engine, Tag, drive, swell, widely};
use crate::parallel::sums::Quantum;
use crate::physics::law::Restraint;
use crate::physics::wave::tilt_inertia;
use crate::physics::{Disk, Real, Stiffness};
use crate::{Error, Result};

/// What the grains allow at present.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The longest stable step, in s; infinite without grains.
    pub step: f64,
    /// In m.
    pub smallest_radius: f64,
    pub largest_radius: f64,
    /// Of any grain or wall, in m/s.
    pub top_speed: f64,
    /// The top speed that the present wind and current would give a grain on its own, in m/s.
    pub free_drift: f64,
    /// The most of its own radii that any grain passes in a second, at its speed or its free drift.
    pub passing: f64,
    /// The longest time for which air, water and the Coriolis force may act in one kick, in s.
    pub(super) slow_span: f64,
    pub(super) quanta: Quanta,
}

/// The inverse of the longest step at which an oscillator stays bounded, from its stiffness and
/// its damping for each unit of inertia.
#[inline(always)]
fn pace(spring: f64, dashpot: f64) -> f64 {
    0.25 * (dashpot + (dashpot * dashpot + 4.0 * spring).sqrt())
}

#[inline(always)]
fn larger(most: [f64; 8], other: [f64; 8]) -> [f64; 8] {
    from_fn(|k| Real::max(other[k], most[k]))
}

#[inline(always)]
fn combine(a: Stiffness, b: Stiffness, with: impl Fn(f64, f64) -> f64) -> Stiffness {
    let both = |a: Restraint, b: Restraint| Restraint {
        spring: with(a.spring, b.spring),
        dashpot: with(a.dashpot, b.dashpot),
    };
    Stiffness {
        normal: both(a.normal, b.normal),
        tangential: both(a.tangential, b.tangential),
        turning: both(a.turning, b.turning),
        tilting: both(a.tilting, b.tilting),
    }
}

impl Engine {
    pub fn limits(&self) -> Limits {
        let batches = (0..self.len().div_ceil(BATCH)).into_par_iter().with_min_len(2048 / BATCH);
        let demands = batches.map(|batch| {
            let mut most = [0.0; 8];
            widely(
                #[inline(always)]
                || most = self.demands(batch * BATCH),
            );
            most
        });
        let [pace, force, largest, inverse_smallest, speed_squared, slow_pace, free_drift, passing] =
            self.ranks.max(demands.reduce(|| [0.0; 8], larger));
        let driven = self.rules.groups.iter().map(|motion| motion.top_speed());
        Limits {
            step: pace.recip(),
            smallest_radius: inverse_smallest.recip(),
            largest_radius: largest,
            top_speed: driven.fold(speed_squared.sqrt().max(self.walls.top_speed()), f64::max),
            free_drift,
            passing,
            slow_span: slow_pace.recip(),
            quanta: Quanta {
                force: Quantum::for_sums_below(8.0 * force),
                torque: Quantum::for_sums_below(8.0 * force * largest),
                overlap: Quantum::for_sums_below(64.0 * largest),
                position: self.cell.quantum(),
            },
        }
    }

    /// Refuses a periodic cell in which a grain could touch two copies of another.
    pub fn check_room(&self, largest_radius: f64) -> Result<()> {
        let cell = &self.cell;
        let narrow =
            |&axis: &usize| cell.periodic[axis] && cell.widths()[axis] < 4.0 * largest_radius;
        (0..2).find(narrow).map_or(Ok(()), |axis| {
            Err(Error::case(format!(
                "the periodic domain is {:.4e} m across along {}, under twice the diameter of a \
                 grain of radius {:.4e} m. Use a wider grid or smaller grains.",
                cell.widths()[axis],
                ["x", "y"][axis],
                largest_radius
            )))
        })
    }

    /// The largest of each demand that [`Self::limits`] heeds, over the batch from a slot on.
    #[inline(always)]
    fn demands(&self, first: usize) -> [f64; 8] {
        let count = BATCH.min(self.len() - first);
        let slots: [usize; BATCH] = from_fn(|lane| first + lane.min(count - 1));
        let bodies = slots.map(|slot| &self.grains.bodies[slot]);
        let [paces, forces] = match self.rules.has_joints {
            true => self.ringing_of_parcels(&slots),
            false => self.ringing(&slots, slots.map(|slot| self.grains.get(slot).disk())),
        };
        self.grains.drive.look_ahead(first, 0, drive::CORIOLIS + 1);
        let [free, slow] = self.drift_limits(first, &bodies);
        let inverses = bodies.map(|body| body.radius.recip());
        (0..count).fold([0.0; 8], |most, k| {
            let Body { radius, u, v, .. } = *bodies[k];
            let pace = if bodies[k].is_free() { paces[k] } else { 0.0 };
            let passing = Real::max(u.norm(v), free[k]) * inverses[k];
            larger(
                most,
                [pace, forces[k], radius, inverses[k], u * u + v * v, slow[k], free[k], passing],
            )
        })
    }

    /// For some slots, the inverse of the longest stable step, and a force that each will not meet.
    #[inline(always)]
    fn ringing(&self, slots: &[usize; BATCH], disks: [Disk; BATCH]) -> [[f64; BATCH]; 2] {
        let stiffnesses = self.stiffnesses(slots, &disks);
        let (mut forces, mut modes) = ([0.0; BATCH], [[[0.0; BATCH]; 2]; 3]);
        for lane in 0..BATCH {
            let (own, force) = self.modes(slots[lane], disks[lane], &stiffnesses[lane]);
            for (all, Restraint { spring, dashpot }) in modes.iter_mut().zip(own) {
                (all[0][lane], all[1][lane]) = (spring, dashpot);
            }
            forces[lane] = force;
        }
        let mut paces = [0.0; BATCH];
        for [springs, dashpots] in &modes[..2 + usize::from(self.rules.swell.tilt)] {
            paces = from_fn(|lane| Real::max(pace(springs[lane], dashpots[lane]), paces[lane]));
        }
        [paces, forces]
    }

    /// The same for parcels. Their stiffness follows their mass, so those of one size and kind ring
    /// alike.
    #[inline(always)]
    fn ringing_of_parcels(&self, slots: &[usize; BATCH]) -> [[f64; BATCH]; 2] {
        let (mut all, mut known, mut unit) = ([[0.0; BATCH]; 2], None, [0.0; 2]);
        for (lane, &slot) in slots.iter().enumerate() {
            let (radius, Tag { kind, mass, .. }) = (self.radius(slot), self.grains.tags[slot]);
            if known.replace((radius, kind)) != Some((radius, kind)) {
                let disk = Disk { radius, thickness: 1.0, mass: 1.0 };
                let own = self.rules.classes.iter().filter(|class| class.kinds.contains(&kind));
                let most = own.fold(Stiffness::default(), |most, it| {
                    combine(it.law.bound(disk), most, Real::max)
                });
                let ([moving, spinning, _], force) = self.modes(slot, disk, &most);
                let [moving, spinning] = [moving, spinning].map(|it| pace(it.spring, it.dashpot));
                unit = [Real::max(moving, spinning), force];
            }
            (all[0][lane], all[1][lane]) = (unit[0], unit[1] * mass);
        }
        all
    }

    /// How stiffly a neighbour can hold each grain, by contact and bond together.
    #[inline(always)]
    fn stiffnesses(&self, slots: &[usize; BATCH], disks: &[Disk; BATCH]) -> [Stiffness; BATCH] {
        let [mut contacts, mut bonds, mut own] = [[Stiffness::default(); BATCH]; 3];
        for class in &self.rules.classes {
            class.law.bounds(disks, &mut own);
            let all = if class.role == Role::Contact { &mut contacts } else { &mut bonds };
            for ((most, own), &slot) in all.iter_mut().zip(&own).zip(slots) {
                if class.kinds.contains(&self.grains.tags[slot].kind) {
                    *most = combine(*own, *most, Real::max);
                }
            }
        }
        from_fn(|k| combine(contacts[k], bonds[k], |a, b| a + b))
    }

    /// What restrains each unit of a grain's inertia as it moves, spins and tilts, and a force that
    /// it will not meet.
    #[inline(always)]
    fn modes(&self, slot: usize, disk: Disk, k: &Stiffness) -> ([Restraint; 3], f64) {
        let viscous = k.normal.dashpot * k.normal.dashpot / disk.mass;
        let force = (k.normal.spring + k.tangential.spring + viscous) * disk.radius;

        // The fastest modes of a triangular lattice: neighbours moving against each other, all
        // spinning alike, and tilting against each other.
        let (shift, lever) = (6.0 / disk.mass, disk.radius.powi(-2));
        let (normal, tangential) = (k.normal.spring, k.tangential.spring);
        let springs = normal + tangential;
        let mode = |spring: f64, dashpot: f64| Restraint { spring, dashpot };
        let moving = mode(shift * springs, shift * (k.normal.dashpot + k.tangential.dashpot));
        let turn = 2.0 * shift / self.rules.gyration();
        let spinning = mode(
            turn * (tangential + k.turning.spring * lever),
            turn * (k.tangential.dashpot + k.turning.dashpot * lever),
        );
        let mut tilting = Restraint::default();
        if self.rules.swell.tilt {
            let table = &self.grains.swell;
            let [righting, buoyancy] = [swell::RIGHTING, swell::BUOYANCY]
                .map(|row| if table.rows() > 0 { table.get(slot, row) } else { 0.0 });
            let inertia = tilt_inertia(disk);
            tilting = mode(
                (righting + 12.0 * k.tilting.spring) / inertia + buoyancy / disk.mass,
                12.0 * k.tilting.dashpot / inertia,
            );
        }
        ([moving, spinning, tilting], force)
    }
}
