//! Forces between grains and walls.

use smallvec::SmallVec;

use super::pairs::enter_losses;
use super::{Findings, Kernel, Meeting, Sweep, Tick};
use crate::dem::grains::{Body, Quad};
use crate::dem::lanes::prefetch;
use crate::dem::neighbours::WallContact;
use crate::dem::rules::Rules;
use crate::dem::tally::Account;
use crate::dem::walls::{Approach, Walls};
use crate::physics::law::MOST_SLOTS;
use crate::physics::spring::TINY;
use crate::physics::{Disk, Response};

/// The share of its radius that a grain may sink into a wall before a spring stops it. Without
/// that, a law that yields for ever would let ice through the coast.
const DEEPEST: f64 = 0.5;

/// The share of its radius by which a grain may press that spring in. Its centre is then about to
/// cross, and the run stops.
const SUNK: f64 = 0.4;

/// The slot for how much deeper than [`DEEPEST`] a grain began. It is above zero while the grain
/// is that deep.
const BEGAN_DEEPER: usize = MOST_SLOTS - 1;

/// The slot for how far the wall gives way to a grain that was there before it. It closes in again
/// as the grain leaves.
const SETBACK: usize = MOST_SLOTS - 2;

/// How a segment holds a grain at present.
#[derive(Clone, Copy)]
enum Hold {
    Idle,
    /// It remembers the grain, and still answers for it.
    Lasts(Approach),
    Begins(Approach),
    Ends,
}

impl Hold {
    /// Where the segment acts on the grain, if it does. A contact that ends is forgotten.
    #[inline(always)]
    fn act(self, contact: &mut WallContact) -> Option<Approach> {
        match self {
            Self::Lasts(at) | Self::Begins(at) => return Some(at),
            Self::Ends => contact.memory = [0.0; MOST_SLOTS],
            Self::Idle => {}
        }
        None
    }
}

impl WallContact {
    #[inline(always)]
    fn hold(&self, walls: &Walls, body: &Body, time: f64) -> Hold {
        match (self.approach(walls, body, time), self.remembers()) {
            (Some(at), true) => Hold::Lasts(at),
            (Some(at), false) if at.distance < body.radius => Hold::Begins(at),
            (None, true) => Hold::Ends,
            _ => Hold::Idle,
        }
    }

    /// Where the grain meets the segment, if that answers for it.
    #[inline(always)]
    pub fn approach(&self, walls: &Walls, body: &Body, time: f64) -> Option<Approach> {
        let is_deep = self.memory[BEGAN_DEEPER] > 0.0 || self.memory[SETBACK] > 0.0;
        match &walls.segments[self.segment as usize] {
            coast if coast.wall == 0 => walls.approach(coast, body, is_deep),
            _ => walls.approach(&walls.segment(self.segment as usize, time), body, is_deep),
        }
    }

    /// Starts the contact free of stress, unless it has begun.
    pub fn begin(&mut self, walls: &Walls, law: &dyn Kernel, body: &Body, time: f64) {
        let has_begun = (0..MOST_SLOTS).any(|slot| slot != SETBACK && self.memory[slot] != 0.0);
        let Some(mut approach) = self.approach(walls, body, time).filter(|_| !has_begun) else {
            return;
        };
        if self.memory[SETBACK] > 0.0 {
            self.set_back((body.radius - approach.distance).max(0.0));
            approach.distance += self.memory[SETBACK];
        }
        let pair = approach.pair(body, [0.0; 4], [0.0; 2]);
        law.begin_pair(&pair, &mut self.memory);
        self.memory[BEGAN_DEEPER] = (pair.overlap - DEEPEST * body.radius).max(0.0);
    }

    /// Clears its memory, but for the fact that the grain may lie behind the wall.
    pub fn forget(&mut self) {
        let depth = self.memory[SETBACK].max(self.memory[BEGAN_DEEPER]);
        self.memory = [0.0; MOST_SLOTS];
        self.set_back(depth);
    }

    /// Makes the wall give way to a grain that lies so deep in it, in m.
    pub fn set_back(&mut self, overlap: f64) {
        self.memory[SETBACK] = overlap;
    }
}

/// Among the contacts of one grain, passes the memory of each on to the segment that the grain has
/// slid to, so that a wall acts the same however it is cut into pieces.
fn hand_on(contacts: &mut [WallContact], walls: &Walls, body: &Body, time: f64) {
    for from in 0..contacts.len() {
        let left = contacts[from];
        if !left.remembers() || left.approach(walls, body, time).is_some() {
            continue;
        }
        let takes = |next: &&mut WallContact| {
            let mut moved = left;
            moved.segment = next.segment;
            walls.segments[left.segment as usize].neighbours().any(|other| other == next.segment)
                && !next.remembers()
                && moved.approach(walls, body, time).is_some()
        };
        if let Some(next) = contacts.iter_mut().find(takes) {
            next.memory = left.memory;
        }
    }
}

/// A grain that lies deep in one segment may slide into the strip of another, which then overlaps
/// it all at once. That one gives way too.
fn excuse_sudden(contacts: &mut [WallContact], walls: &Walls, body: &Body, tick: &Tick) {
    if !contacts.iter().any(WallContact::remembers) {
        return;
    }
    let back = 2.0 * tick.elapsed * walls.scale(body);
    let earlier = Body { x: body.x - body.u * back, y: body.y - body.v * back, ..*body };
    for contact in contacts.iter_mut().filter(|contact| !contact.remembers()) {
        let touch = contact.approach(walls, body, tick.time).filter(|at| at.distance < body.radius);
        if let Some(at) = touch
            && contact.approach(walls, &earlier, tick.time - 2.0 * tick.elapsed).is_none()
        {
            contact.set_back(body.radius - at.distance);
        }
    }
}

/// A grain against a wall.
pub struct Touching {
    pub meeting: Meeting<f64>,
    pub response: Response<f64>,
    /// Whether the wall is about to lose it.
    is_sunk: bool,
}

/// The forces of one wall contact, whose memory is brought up to date.
///
/// `times` holds the time, the step and the time elapsed since the last call.
#[inline]
pub fn touch_wall(
    contact: &mut WallContact,
    walls: &Walls,
    rules: &Rules,
    (body, tilt): (&Body, [f64; 4]),
    [time, step, elapsed]: [f64; 3],
) -> Option<Touching> {
    let law = rules.wall_law(contact.kind);
    if rules.has_joints {
        let approach = walls.facing(contact.segment, body, time);
        return Some(press_line(
            contact,
            approach,
            walls,
            law,
            (body, tilt),
            [time, step, elapsed],
        ));
    }
    let approach = contact.hold(walls, body, time).act(contact)?;
    Some(press_wall(contact, approach, walls, law, (body, tilt), [time, step, elapsed]))
}

/// What the law alone makes of a grain at a wall.
#[inline(always)]
fn press_line(
    contact: &mut WallContact,
    approach: Approach,
    walls: &Walls,
    law: &(impl Kernel + ?Sized),
    (body, tilt): (&Body, [f64; 4]),
    [time, step, elapsed]: [f64; 3],
) -> Touching {
    let segment = &walls.segments[contact.segment as usize];
    let velocity = walls.motions[segment.wall].velocity(time - 0.5 * elapsed);
    let mut pair = approach.pair(body, tilt, velocity);
    (pair.step, pair.elapsed) = (step, elapsed);
    let response = law.respond_once(&pair, &mut contact.memory);
    let meeting =
        Meeting { pair, normal: approach.normal, arm: [approach.distance, 0.0], bow: None };
    Touching { meeting, response, is_sunk: false }
}

/// The same for a disk, which the wall gives way to or stops.
#[inline(always)]
fn press_wall(
    contact: &mut WallContact,
    mut approach: Approach,
    walls: &Walls,
    law: &(impl Kernel + ?Sized),
    (body, tilt): (&Body, [f64; 4]),
    [time, step, elapsed]: [f64; 3],
) -> Touching {
    contact.memory[SETBACK] = contact.memory[SETBACK].min(body.radius - approach.distance).max(0.0);
    approach.distance += contact.memory[SETBACK];
    let Touching { meeting, mut response, .. } =
        press_line(contact, approach, walls, law, (body, tilt), [time, step, elapsed]);
    let deeper = (meeting.pair.overlap - DEEPEST * body.radius).max(0.0);
    contact.memory[BEGAN_DEEPER] = contact.memory[BEGAN_DEEPER].max(TINY).min(deeper);
    let beyond = deeper - contact.memory[BEGAN_DEEPER];
    if beyond > 0.0 {
        let mass = body.inverse_mass.recip();
        let bound = law.bound(Disk { radius: body.radius, thickness: body.thickness, mass });
        let stiffness = bound.normal.spring.max(bound.tangential.spring);
        response.normal += stiffness * beyond;
        response.relief += stiffness * beyond;
        response.stored += 0.5 * stiffness * beyond * beyond;
    }
    Touching { meeting, response, is_sunk: beyond > SUNK * body.radius }
}

// SAFETY, for every block here: the slot is one of the part's own, and the arrays for tilt and the
// ledger exist when the rules ask for them.
impl Sweep<'_> {
    pub(super) fn push_walls(&self, contacts: &mut [WallContact], findings: &mut Findings) {
        let Self { arrays, walls, tick, .. } = *self;
        for contact in contacts.iter() {
            prefetch::<true>(&raw const walls.segments[contact.segment as usize], 2);
        }
        let mut holds = SmallVec::<[Hold; 8]>::new();
        for own in contacts.chunk_by_mut(|a, b| a.slot == b.slot) {
            let body = unsafe { &*arrays.bodies.add(own[0].slot as usize) };
            holds.clear();
            own.iter().for_each(|contact| holds.push(contact.hold(walls, body, tick.time)));
            if own.len() > 1 && holds.iter().any(|it| matches!(it, Hold::Begins(_) | Hold::Ends)) {
                hand_on(own, walls, body, tick.time);
                excuse_sudden(own, walls, body, &tick);
                holds = own.iter().map(|contact| contact.hold(walls, body, tick.time)).collect();
            }
            for (contact, hold) in own.iter_mut().zip(&holds) {
                if let Some(approach) = hold.act(contact) {
                    self.rules.wall_law(contact.kind).push_wall(self, contact, approach, findings);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn push_wall(
        &self,
        law: &impl Kernel,
        contact: &mut WallContact,
        approach: Approach,
        findings: &mut Findings,
    ) {
        let Findings { tally, sunk, .. } = findings;
        let Self { arrays, rules, walls, tick, quanta, .. } = self;
        let (slot, times) = (contact.slot as usize, [tick.time, tick.step, tick.elapsed]);
        let body = unsafe { &*arrays.bodies.add(slot) };
        let tilts = rules.swell.tilt;
        let tilt = if tilts { unsafe { (*arrays.tilts.add(slot)).tilt } } else { [0.0; 4] };
        let Touching { meeting, response, is_sunk } =
            press_wall(contact, approach, walls, law, (body, tilt), times);
        if is_sunk {
            sunk.push(contact.slot);
        }

        let [force, _] = meeting.vectors(-response.normal, response.tangential);
        let force = force.map(|component| quanta.force.round(component));
        let torque = quanta.torque.round(meeting.arm[0] * response.tangential + response.moment);
        let load = [force[0], force[1], torque, quanta.overlap.round(response.excess)];
        add(unsafe { &mut *arrays.loads.add(slot) }, load);
        if tilts {
            let [[mx, my], _] = meeting.vectors(response.bend, response.twist);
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
            let [fx, fy] = meeting.vectors(-along, across)[0].map(|part| quanta.force.round(part));
            let torque = quanta.torque.round(meeting.arm[0] * across + moment);
            let pressed = quanta.force.round(response.relief);
            add(unsafe { &mut *arrays.ledger.add(slot) }, [fx, fy, torque, pressed]);
        }
    }
}

fn add(sum: &mut Quad, terms: [f64; 4]) {
    sum.0.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
