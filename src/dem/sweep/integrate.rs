//! Moving grains under the loads on them, many grains at a time.

use std::ops::Range;

use super::pairs::read_bodies;
use super::waves::{Orbit, ride_waves, turn_phases};
use super::{Findings, Slow, Sweep, Tick};
use crate::dem::drive;
use crate::dem::grains::{Body, Quad, map_scale};
use crate::dem::lanes::{Lanes, Rows, Vectorised, prefetch};
use crate::dem::table::BATCH;
use crate::dem::tally::{Account, Tally};
use crate::physics::Memory;
use crate::physics::buoyancy::{lift, submerged};
use crate::physics::drag::{Afloat, kick};
use crate::physics::thickening::shrunk;

/// How many grains ahead their forcing are asked for.
const GRAINS_AHEAD: usize = 128;

impl Sweep<'_> {
    /// Moves some of the part's own slots, starting at a whole batch, and clears their loads.
    pub(super) fn integrate(&self, slots: Range<usize>, findings: &mut Findings) {
        let whole = slots.end - slots.len() % BATCH;
        let (rules, arrays) = (self.rules, self.arrays);
        let work = Integration { sweep: self, slots: slots.start..whole, findings };
        if rules.ledger
            || arrays.swell.rows > 0
            || self.grounds
            || (self.spans && self.tick.slow != Slow::Held)
        {
            self.instructions.run(work.of::<ANY>());
        } else if arrays.drive.rows > 0
            && self.tick.slow == Slow::Always
            && !(rules.vertical || self.shrinks)
        {
            self.instructions.run(work.of::<PLAIN>());
        } else if arrays.drive.rows > 0 && self.tick.slow != Slow::Held {
            self.instructions.run(work.of::<DRIVEN>());
        } else {
            self.instructions.run(work.of::<COASTING>());
        }
        if whole < slots.end {
            Integration { sweep: self, slots: whole..slots.end, findings }.of::<ANY>().run::<f64>();
        }
    }
}

/// The usual steps are compiled apart, without the code that they do not need: no air and water to
/// work out; those in every step and no more; no waves, seabed, wide grains or ledger; or anything.
const COASTING: u8 = 0;
const PLAIN: u8 = 1;
const DRIVEN: u8 = 2;
const ANY: u8 = 3;

struct Integration<'a> {
    sweep: &'a Sweep<'a>,
    slots: Range<usize>,
    findings: &'a mut Findings,
}

struct OfKind<'a, const KIND: u8>(Integration<'a>);

impl<'a> Integration<'a> {
    fn of<const KIND: u8>(self) -> OfKind<'a, KIND> {
        OfKind(self)
    }
}

// SAFETY, for every block in this file: the slots are the part's own (see `Arrays`), each run of
// them starts at a multiple of the lane width, and a table is read only if it has rows.
impl<const KIND: u8> Vectorised for OfKind<'_, KIND> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Integration { sweep, slots, findings } = self.0;
        let (arrays, mut tick, position) = (sweep.arrays, sweep.tick, sweep.quanta.position);
        if KIND == PLAIN {
            // Known here, these take checks out of the loop.
            assert!(arrays.drive.rows > drive::MASS);
            tick.slow = Slow::Always;
        }
        let (curvature, shrinks) =
            (sweep.rules.curvature, KIND != PLAIN && sweep.shrinks && tick.drift > 0.0);
        let (waves, ledger) =
            (KIND == ANY && arrays.swell.rows > 0, KIND == ANY && sweep.rules.ledger);
        let driven = KIND == PLAIN || KIND == DRIVEN || arrays.drive.rows > 0;
        let held = KIND == COASTING || (KIND == ANY && tick.slow == Slow::Held);
        let (tally, gyration) = (&mut findings.tally, sweep.rules.gyration());
        let (mut fastest, mut finite) = (V::zero(), V::zero());
        let mut net = [V::zero(); 2];
        for first in slots.step_by(V::WIDTH) {
            let at = |lane: usize| arrays.bodies.wrapping_add(first + lane);
            let load = |lane: usize| arrays.loads.wrapping_add(first + lane);
            let mut body = unsafe { read_bodies::<V>(at) };
            let [fx, fy, torque, excess] = unsafe { V::read_quads(|lane| load(lane).cast()) };
            for lane in 0..V::WIDTH {
                unsafe { *load(lane) = Quad::default() };
            }

            let before = [body.u, body.v, body.spin];
            let mut orbit = Orbit { current: [V::zero(); 2], surge: None };
            if waves {
                orbit = ride_waves(sweep, first, &body, tally);
            }
            let (mut loads, mut inverse_mass) = ([fx, fy, torque], body.inverse_mass);
            if driven && (ledger || tick.slow != Slow::Always) {
                inverse_mass = unsafe { Rows::at(arrays.drive, first) }.get(drive::INVERSE_MASS);
            }
            if held || !driven || tick.slow != Slow::Always {
                let gain = inverse_mass * tick.kick;
                body.u = body.u + fx * gain;
                body.v = body.v + fy * gain;
                body.spin = body.spin + torque * gain / (body.radius * body.radius * gyration);
                loads = [V::zero(); 3];
            }
            if driven {
                let soon = arrays.drive.item(first + GRAINS_AHEAD);
                if held {
                    prefetch::<false>(soon.wrapping_add(drive::HELD[0] * BATCH), 3);
                    let rows = unsafe { Rows::at(arrays.drive, first) };
                    accelerate(&mut body, vector(&rows, drive::HELD), tick.kick);
                } else {
                    prefetch::<false>(soon, drive::MASS + 1);
                    let rows = (unsafe { Rows::at(arrays.drive, first) }, tick);
                    let (grounds, spans) =
                        (KIND == ANY && sweep.grounds, KIND == ANY && sweep.spans);
                    let more = (orbit, [grounds, spans, KIND != PLAIN && sweep.rules.vertical]);
                    drift(sweep, rows, &mut body, loads, more, ledger.then_some(tally));
                }
            }
            if waves {
                turn_phases(sweep, first, &body);
            }
            let pressed = match ledger {
                true => settle_damping(sweep, first, &body, before, tally),
                false => V::zero(),
            };
            let thickens = shrinks && V::any(excess.positive());
            if thickens {
                thicken(
                    &mut body,
                    [excess, pressed, inverse_mass],
                    gyration,
                    ledger.then_some(tally),
                );
            }

            let mut stride = V::of(tick.drift);
            if curvature > 0.0 {
                stride = stride * map_scale(body.x, body.y, curvature);
                net = [net[0] + fx, net[1] + fy];
            }
            let Body { x, y, u, v, spin, radius, thickness, inverse_mass } = body;
            let (x, y) = (x + position.round(u * stride), y + position.round(v * stride));
            unsafe { V::write_quads([x, y, u, v], |lane| at(lane).cast()) };
            if thickens {
                let rest = |lane: usize| at(lane).cast::<f64>().wrapping_add(4);
                unsafe { V::write_quads([spin, radius, thickness, inverse_mass], rest) };
            } else {
                for (lane, &spin) in spin.spill()[..V::WIDTH].iter().enumerate() {
                    unsafe { (*at(lane)).spin = spin };
                }
            }
            let speed = u * u + v * v;
            (fastest, finite) = (fastest.max(speed), finite + (speed + spin));
        }
        if curvature > 0.0 {
            // The loads are rounded, and a kick is a step or half of one, so all this is exact.
            let share = tick.kick / tick.step;
            for (x, y) in net[0].spill().into_iter().zip(net[1].spill()).take(V::WIDTH) {
                tally.push_ice([x * share, y * share]);
            }
        }
        // Zero times a sum is zero, unless the sum is not finite.
        let fastest = V::select((finite * 0.0 + 1.0).positive(), fastest, V::of(f64::INFINITY));
        let lanes = findings.fastest.as_mut_ptr();
        unsafe { V::load(lanes).max(fastest).store(lanes) };
    }
}

#[inline(always)]
pub(super) fn enter<V: Lanes>(tally: &mut Tally, account: Account, joules: V) {
    for lane in joules.spill() {
        tally.enter(account, lane);
    }
}

#[inline(always)]
pub(super) fn dot<V: Lanes>(a: [V; 2], b: [V; 2]) -> V {
    a[0] * b[0] + a[1] * b[1]
}

#[inline(always)]
pub(super) fn vector<V: Lanes>(rows: &Rows, at: [usize; 2]) -> [V; 2] {
    [rows.get(at[0]), rows.get(at[1])]
}

#[inline(always)]
fn accumulate<V: Lanes>(rows: &mut Rows, at: [usize; 2], terms: [V; 2]) {
    let sums: [V; 2] = vector(rows, at);
    rows.set(at[0], sums[0] + terms[0]);
    rows.set(at[1], sums[1] + terms[1]);
}

/// Kicks grains that air and water act on.
#[inline(always)]
fn drift<V: Lanes>(
    sweep: &Sweep,
    (mut rows, tick): (Rows, Tick),
    body: &mut Body<V>,
    [fx, fy, mut torque]: [V; 3],
    (Orbit { current: orbital, surge }, [grounds, spans, vertical]): (Orbit<V>, [bool; 3]),
    ledger: Option<&mut Tally>,
) {
    let mut dt = tick.kick;
    if let Slow::Kick { span, overlap } = tick.slow {
        accelerate(body, vector(&rows, drive::HELD), -overlap[0]);
        dt = span;
    }
    let water: [V; 2] = vector(&rows, drive::WATER);
    let mut push: [V; 2] = vector(&rows, drive::PUSH);
    let mut afloat = Afloat {
        mass: rows.get(drive::MASS),
        radius: body.radius,
        gyration: sweep.rules.gyration(),
        velocity: [body.u, body.v],
        spin: body.spin,
        water: [water[0] + orbital[0], water[1] + orbital[1]],
        water_spin: rows.get(drive::WATER_SPIN),
        drag: rows.get(drive::DRAG),
        free_speed: rows.get(drive::FREE_SPEED),
        least_speed: sweep.rules.least_speed,
        coriolis: rows.get(drive::CORIOLIS),
        ground: if grounds { Some(rows.get(drive::GROUND)) } else { None },
        stirring: if spans { Some(vector(&rows, drive::STIRRING)) } else { None },
    };
    let (mut twisting, mut pressure) = (V::zero(), [V::zero(); 2]);
    if spans {
        twisting = rows.get(drive::AIR_TORQUE);
        torque = torque + twisting;
    }
    if let Some([x, y]) = surge {
        pressure = [afloat.mass * x, afloat.mass * y];
        push = [push[0] + pressure[0], push[1] + pressure[1]];
        accumulate(&mut rows, drive::SURGE_IMPULSE, [pressure[0] * dt, pressure[1] * dt]);
    }
    if vertical {
        let wet = submerged(body.y, body.radius);
        let upward = lift(afloat.mass, rows.get(drive::DISPLACED), wet);
        (push[1], afloat.drag) = (push[1] + upward, afloat.drag * wet);
        accumulate(&mut rows, drive::CORIOLIS_IMPULSE, [V::zero(), upward * dt]);
    }
    let free = body.inverse_mass.positive();
    let change = kick(&afloat, [fx + push[0], fy + push[1]], torque, free, sweep.turning, dt);
    accumulate(&mut rows, drive::DRAG_IMPULSE, change.drag);
    accumulate(&mut rows, drive::CORIOLIS_IMPULSE, change.coriolis);
    if grounds {
        accumulate(&mut rows, drive::SEABED_IMPULSE, change.seabed);
    }

    if spans {
        let before: V = rows.get(drive::SPIN_IMPULSE);
        rows.set(drive::SPIN_IMPULSE, before + change.water_spin);
    }

    if let Some(tally) = ledger {
        let mean = [body.u + change.velocity[0] * 0.5, body.v + change.velocity[1] * 0.5];
        let wind = dot(vector(&rows, drive::AIR), mean) * dt;
        let twist =
            afloat.mass * body.radius * body.radius * change.spin * afloat.gyration - torque * dt;
        let supplied = dot(change.drag, afloat.water) + twist * afloat.water_spin;
        let received = dot(change.drag, mean) + twist * (body.spin + change.spin * 0.5);
        let (waves, turned) = (dot(pressure, mean) * dt, (body.spin + change.spin * 0.5) * dt);
        enter(tally, Account::Wind, (wind + twisting * turned).when(free));
        enter(tally, Account::Waves, waves.when(free));
        enter(tally, Account::Gravity, (dot(push, mean) * dt - wind - waves).when(free));
        enter(tally, Account::Current, supplied.when(free));
        enter(tally, Account::Friction, -dot(change.seabed, mean).when(free));
        enter(tally, Account::Drag, (supplied - received).when(free));
    }
    body.u = body.u + change.velocity[0];
    body.v = body.v + change.velocity[1];
    body.spin = body.spin + change.spin;
    if let Slow::Kick { overlap, .. } = tick.slow {
        let held = [change.velocity[0] * dt.recip(), change.velocity[1] * dt.recip()];
        rows.set(drive::HELD[0], held[0]);
        rows.set(drive::HELD[1], held[1]);
        accelerate(body, held, -overlap[1]);
    }
}

#[inline(always)]
fn accelerate<V: Lanes>(body: &mut Body<V>, [x, y]: [V; 2], seconds: f64) {
    (body.u, body.v) = (body.u + x * seconds, body.v + y * seconds);
}

/// Pairs enter the work of their dashpots at the speeds `before` the kick, but it is done at the
/// mean speeds over the kick. Enters the difference, and returns the elastic push on each grain.
#[inline(always)]
fn settle_damping<V: Lanes>(
    sweep: &Sweep,
    first: usize,
    body: &Body<V>,
    before: [V; 3],
    tally: &mut Tally,
) -> V {
    let at = |lane: usize| sweep.arrays.ledger.wrapping_add(first + lane).cast();
    let [fx, fy, torque, pressed] = unsafe { V::read_quads(at) };
    unsafe { V::write_quads([V::zero(); 4], at) };
    let change = [body.u - before[0], body.v - before[1]];
    let power = dot([fx, fy], change) + torque * (body.spin - before[2]);
    enter(tally, Account::Damping, power * (-0.5 * sweep.tick.kick));
    pressed
}

/// Shrinks grains under excess overlap, keeping their volume and their angular momentum.
#[inline(always)]
fn thicken<V: Lanes>(
    body: &mut Body<V>,
    [excess, pressed, inverse_mass]: [V; 3],
    gyration: f64,
    ledger: Option<&mut Tally>,
) {
    let radius = shrunk(body.radius, excess.when(body.inverse_mass.positive()));
    let ratio = body.radius / radius;
    let growth = ratio * ratio;
    if let Some(tally) = ledger {
        let rim = body.spin * body.radius;
        let spun_up = rim * rim * (growth - 1.0) * (0.5 * gyration) / inverse_mass;
        let lost = pressed * (body.radius - radius) - spun_up;
        enter(tally, Account::Ridging, lost.when(body.inverse_mass.positive()));
    }
    (body.radius, body.thickness, body.spin) =
        (radius, body.thickness * growth, body.spin * growth);
}
