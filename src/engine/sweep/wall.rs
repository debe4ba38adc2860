//! Forces between grains and walls.

use super::pairs::{Meeting, enter_losses};
use super::{Kernel, Sweep};
use crate::engine::grains::{Body, Quad};
use crate::engine::lanes::prefetch;
use crate::engine::neighbours::WallContact;
use crate::engine::tally::{Account, Tally};
use crate::engine::walls::Walls;
use crate::physics::law::MOST_SLOTS;
use crate::physics::{Disk, Response};

/// The share of its radius that a grain may sink into a wall before a spring stops it. Without
/// that, a law that yields for ever would let ice through the coast.
const DEEPEST: f64 = 0.5;

/// The slot for how much deeper than that a grain began.
const BEGAN_DEEPER: usize = MOST_SLOTS - 1;

impl WallContact {
    /// Starts the contact free of stress.
    pub fn begin(&mut self, walls: &Walls, law: &dyn Kernel, body: &Body, time: f64) {
        if let Some(approach) = walls.approach(&walls.segment(self.segment as usize, time), body) {
            let pair = approach.pair(body, [0.0; 4], [0.0; 2]);
            law.begin_pair(&pair, &mut self.memory);
            self.memory[BEGAN_DEEPER] = (pair.overlap - DEEPEST * body.radius).max(0.0);
        }
    }
}

/// The forces of one wall contact, whose memory is brought up to date.
///
/// `times` holds the time, the step and the time elapsed since the last call.
#[inline]
pub fn touch_wall(
    contact: &mut WallContact,
    walls: &Walls,
    law: &dyn Kernel,
    (body, tilt): (&Body, [f64; 4]),
    [time, step, elapsed]: [f64; 3],
) -> Option<(Meeting<f64>, Response<f64>)> {
    let segment = walls.segment(contact.segment as usize, time);
    let approach = walls.approach(&segment, body);
    let remembers = contact.remembers();
    let Some(approach) = approach.filter(|at| at.distance < body.radius || remembers) else {
        if remembers {
            contact.memory = [0.0; MOST_SLOTS];
        }
        return None;
    };
    let velocity = walls.motions[segment.wall].velocity(time - 0.5 * elapsed);
    let mut pair = approach.pair(body, tilt, velocity);
    (pair.step, pair.elapsed) = (step, elapsed);
    let mut response = law.respond_once(&pair, &mut contact.memory);

    let deeper = (pair.overlap - DEEPEST * body.radius).max(0.0);
    contact.memory[BEGAN_DEEPER] = contact.memory[BEGAN_DEEPER].min(deeper);
    let beyond = deeper - contact.memory[BEGAN_DEEPER];
    if beyond > 0.0 {
        let mass = body.inverse_mass.recip();
        let bound = law.bound(Disk { radius: body.radius, thickness: body.thickness, mass });
        let stiffness = bound.normal.spring.max(bound.tangential.spring);
        response.normal += stiffness * beyond;
        response.stored += 0.5 * stiffness * beyond * beyond;
    }
    Some((Meeting { pair, normal: approach.normal, arm: [approach.distance, 0.0] }, response))
}

impl Sweep<'_> {
    pub(super) fn push_walls(&self, contacts: &mut [WallContact], tally: &mut Tally) {
        let Self { arrays, rules, walls, tick, quanta, .. } = *self;
        let times = [tick.time, tick.step, tick.elapsed];
        for contact in contacts.iter() {
            prefetch::<true>(&raw const walls.segments[contact.segment as usize], 2);
        }
        for contact in contacts {
            let slot = contact.slot as usize;
            // SAFETY, for every block in this loop: the slot is one of the part's own, and the
            // arrays for tilt and the ledger exist when the rules ask for them.
            let body = unsafe { &*arrays.bodies.add(slot) };
            let tilt =
                if rules.swell.tilt { unsafe { (*arrays.tilts.add(slot)).0 } } else { [0.0; 4] };
            let law = rules.wall_law(contact.kind);
            let Some((meeting, response)) = touch_wall(contact, walls, law, (body, tilt), times)
            else {
                continue;
            };

            let force = meeting.vector(-response.normal, response.tangential);
            let force = force.map(|component| quanta.force.round(component));
            let torque =
                quanta.torque.round(meeting.arm[0] * response.tangential + response.moment);
            let load = [force[0], force[1], torque, quanta.overlap.round(response.excess)];
            add(unsafe { &mut *arrays.loads.add(slot) }, load);
            if rules.swell.tilt {
                let [mx, my] = meeting.vector(response.bend, response.twist);
                let moments = [mx, my, 0.0, 0.0].map(|moment| quanta.torque.round(moment));
                add(unsafe { &mut *arrays.tilt_loads.add(slot) }, moments);
            }

            let wall = walls.segments[contact.segment as usize].wall;
            tally.push_wall(wall, force.map(|component| -component * tick.kick));
            if rules.ledger {
                let [u, v] = walls.motions[wall].velocity(tick.time);
                tally.enter(Account::Boundaries, (force[0] * u + force[1] * v) * tick.kick);
                let Response { friction, damping, ridging, fracture, .. } = response;
                enter_losses(tally, [friction, damping, ridging, fracture]);
                let [along, across, moment] = response.viscous;
                let [fx, fy] = meeting.vector(-along, across).map(|part| quanta.force.round(part));
                let torque = quanta.torque.round(meeting.arm[0] * across + moment);
                let pressed = quanta.force.round(response.normal - along);
                add(unsafe { &mut *arrays.ledger.add(slot) }, [fx, fy, torque, pressed]);
            }
        }
    }
}

fn add(sum: &mut Quad, terms: [f64; 4]) {
    sum.0.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
