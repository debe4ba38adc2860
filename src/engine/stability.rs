//! The longest stable time step, and the sizes that sums must allow for.
//!
//! Each grain is judged as if six neighbours held it as stiffly as any can. That does not depend
//! on who touches whom at present, so it also covers the collisions still to come.

use rayon::prelude::*;

use super::drive::swell;
use super::rules::Role;
use super::sums::Quantum;
use super::sweep::Quanta;
use super::{Engine, Grain};
use crate::physics::Stiffness;
use crate::physics::law::Restraint;
use crate::physics::wave::tilt_inertia;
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
    /// The longest time for which air, water and the Coriolis force may act in one kick, in s.
    pub(super) slow_span: f64,
    pub(super) quanta: Quanta,
}

/// The inverse of the longest step at which an oscillator stays bounded, from its stiffness and
/// its damping for each unit of inertia.
fn pace(spring: f64, dashpot: f64) -> f64 {
    0.25 * (dashpot + (dashpot * dashpot + 4.0 * spring).sqrt())
}

fn combine(a: Stiffness, b: Stiffness, with: fn(f64, f64) -> f64) -> Stiffness {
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
        let larger = |a: [f64; 6], b: [f64; 6]| std::array::from_fn(|i| a[i].max(b[i]));
        let demands = (0..self.len()).into_par_iter().with_min_len(2048).map(|slot| {
            let grain = self.grains.get(slot);
            let (pace, force) = self.demand(slot, &grain);
            let (radius, u, v) = (grain.body.radius, grain.body.u, grain.body.v);
            [pace, force, radius, radius.recip(), u * u + v * v, self.slow_pace(slot)]
        });
        let [pace, force, largest, inverse_smallest, speed_squared, slow_pace] =
            self.ranks.max(demands.reduce(|| [0.0; 6], larger));
        let driven = self.rules.groups.iter().map(|motion| motion.top_speed());
        Limits {
            step: pace.recip(),
            smallest_radius: inverse_smallest.recip(),
            largest_radius: largest,
            top_speed: driven.fold(speed_squared.sqrt().max(self.walls.top_speed()), f64::max),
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

    /// The inverse of a grain's longest stable step, and a force that it will not meet.
    fn demand(&self, slot: usize, grain: &Grain) -> (f64, f64) {
        let disk = grain.disk();
        let stiffest = |role: Role| {
            let classes = self.rules.classes.iter().filter(|class| class.role == role);
            let own = classes.filter(|class| class.kinds.contains(&grain.tag.kind));
            own.fold(Stiffness::default(), |most, class| {
                combine(most, class.law.bound(disk), f64::max)
            })
        };
        let k = combine(stiffest(Role::Contact), stiffest(Role::Bond), |a, b| a + b);
        let viscous = k.normal.dashpot * k.normal.dashpot / disk.mass;
        let force = (k.normal.spring + k.tangential.spring + viscous) * disk.radius;
        if !grain.body.is_free() {
            return (0.0, force);
        }

        // The fastest modes of a triangular lattice: neighbours moving against each other, all
        // spinning alike, and tilting against each other.
        let (shift, lever) = (6.0 / disk.mass, disk.radius.powi(-2));
        let moving = pace(
            shift * (k.normal.spring + k.tangential.spring),
            shift * (k.normal.dashpot + k.tangential.dashpot),
        );
        let spinning = pace(
            4.0 * shift * (k.tangential.spring + k.turning.spring * lever),
            4.0 * shift * (k.tangential.dashpot + k.turning.dashpot * lever),
        );
        let mut tilting = 0.0;
        if self.rules.swell.tilt {
            let table = &self.grains.swell;
            let righting = if table.rows() > 0 { table.get(slot, swell::RIGHTING) } else { 0.0 };
            let inertia = tilt_inertia(disk);
            tilting = pace(
                (righting + 12.0 * k.tilting.spring) / inertia,
                12.0 * k.tilting.dashpot / inertia,
            );
        }
        (moving.max(spinning).max(tilting), force)
    }
}
