//! Forces between pairs of grains, many pairs at a time.

use std::ops::Range;

use super::{Findings, Snap, Sweep};
use crate::engine::grains::{Body, map_scale};
use crate::engine::lanes::{Lanes, Rows, Vectorised};
use crate::engine::neighbours::PairList;
use crate::engine::table::BATCH;
use crate::engine::tally::{Account, Tally};
use crate::physics::law::MOST_SLOTS;
use crate::physics::spring::TINY;
use crate::physics::thickening::first_share;
use crate::physics::{Disk, Law, Pair, Real, Response, Stiffness};

/// A [`Law`] with its type hidden, compiled for every lane width.
pub trait Kernel: Send + Sync {
    /// Adds the forces of some batches of a list to the loads. `owned` is the part's range.
    fn sweep(
        &self,
        sweep: &Sweep,
        list: &mut PairList,
        batches: Range<usize>,
        owned: &Range<usize>,
        findings: &mut Findings,
    );
    fn respond_once(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) -> Response<f64>;
    fn begin_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]);
    /// Slots of memory, without and with the drawn number.
    fn widths(&self) -> (usize, usize);
    fn reach(&self) -> f64;
    fn bound(&self, disk: Disk) -> Stiffness;
    fn shrinks(&self) -> bool;
}

impl<L: Law + Copy> Kernel for L {
    fn sweep(
        &self,
        sweep: &Sweep,
        list: &mut PairList,
        batches: Range<usize>,
        owned: &Range<usize>,
        findings: &mut Findings,
    ) {
        let work = Pairs { law: self, sweep, list, batches, owned, findings };
        if sweep.rules.ledger {
            // The ledger takes its terms one at a time, so lanes would gain little.
            WithLedger::<L, true>(work).run::<f64>();
        } else {
            sweep.instructions.run(WithLedger::<L, false>(work));
        }
    }

    fn respond_once(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) -> Response<f64> {
        self.respond(pair, memory)
    }

    fn begin_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        self.begin(pair, memory);
    }

    fn widths(&self) -> (usize, usize) {
        (self.slots(), self.slots() + usize::from(self.draws()))
    }

    fn reach(&self) -> f64 {
        self.gap()
    }

    fn bound(&self, disk: Disk) -> Stiffness {
        self.stiffness(disk)
    }

    fn shrinks(&self) -> bool {
        L::SHRINKS
    }
}

/// Two grains, and the frame between them.
pub struct Meeting<R> {
    pub pair: Pair<R>,
    pub normal: [R; 2],
    /// From each centre to the one point where the forces act, in m.
    pub arm: [R; 2],
}

impl<R: Real> Meeting<R> {
    /// The vector with these components along the normal and the tangent.
    #[inline(always)]
    pub fn vector(&self, along: R, across: R) -> [R; 2] {
        let [nx, ny] = self.normal;
        [along * nx - across * ny, along * ny + across * nx]
    }
}

#[inline(always)]
pub fn meet<R: Real>(a: &Body<R>, b: &Body<R>, curvature: f64) -> Meeting<R> {
    let (mut dx, mut dy) = (b.x - a.x, b.y - a.y);
    if curvature > 0.0 {
        let shrink = map_scale(a.x + dx * 0.5, a.y + dy * 0.5, curvature).recip();
        (dx, dy) = (dx * shrink, dy * shrink);
    }
    let distance = (dx * dx + dy * dy + TINY).sqrt();
    let inverse = distance.recip();
    let (nx, ny) = (dx * inverse, dy * inverse);
    let overlap = a.radius + b.radius - distance;
    let arm = [a.radius - overlap * 0.5, b.radius - overlap * 0.5];
    let (du, dv) = (a.u - b.u, a.v - b.v);
    let pair = Pair {
        overlap,
        distance,
        closing: du * nx + dv * ny,
        sliding: du * ny - dv * nx - (a.spin * arm[0] + b.spin * arm[1]),
        turning: b.spin - a.spin,
        bending: R::zero(),
        twisting: R::zero(),
        radius: [a.radius, b.radius],
        length: [a.radius, b.radius],
        thickness: [a.thickness, b.thickness],
        inverse_mass: [a.inverse_mass, b.inverse_mass],
        step: 0.0,
        elapsed: 0.0,
    };
    Meeting { pair, normal: [nx, ny], arm }
}

/// Reads one body into each lane.
///
/// # Safety
/// As [`Lanes::read_quads`], for whole bodies.
#[inline(always)]
pub unsafe fn read_bodies<V: Lanes>(at: impl Fn(usize) -> *mut Body) -> Body<V> {
    // SAFETY: a body is two quads.
    let ([x, y, u, v], [spin, radius, thickness, inverse_mass]) = unsafe {
        (
            V::read_quads(|lane| at(lane).cast()),
            V::read_quads(|lane| at(lane).cast::<f64>().wrapping_add(4)),
        )
    };
    Body { x, y, u, v, spin, radius, thickness, inverse_mass }
}

/// Enters the losses of one pair in the ledger.
pub fn enter_losses(tally: &mut Tally, [friction, damping, ridging, fracture]: [f64; 4]) {
    tally.enter(Account::Friction, friction);
    tally.enter(Account::Damping, damping);
    tally.enter(Account::Ridging, ridging);
    tally.enter(Account::Fracture, fracture);
}

struct Pairs<'a, L> {
    law: &'a L,
    sweep: &'a Sweep<'a>,
    list: &'a mut PairList,
    batches: Range<usize>,
    owned: &'a Range<usize>,
    findings: &'a mut Findings,
}

struct WithLedger<'a, L, const LEDGER: bool>(Pairs<'a, L>);

impl<L: Law + Copy, const LEDGER: bool> Vectorised for WithLedger<'_, L, LEDGER> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Pairs { law, sweep, list, batches, owned, findings } = self.0;
        // Copies, which the compiler knows that the stores below cannot change.
        let (law, arrays, tick, quanta) = (*law, sweep.arrays, sweep.tick, sweep.quanta);
        let (curvature, tilts) = (sweep.rules.curvature, L::BINDS && sweep.rules.swell.tilt);
        let memory = list.memory.raw();
        for (batch, ends) in batches.clone().zip(&list.ends[batches]) {
            for first in (0..BATCH).step_by(V::WIDTH) {
                let a = |lane: usize| ends[0][first + lane] as usize;
                let b = |lane: usize| ends[1][first + lane] as usize;
                // SAFETY, for every block in this loop: the list holds only slots of its own part
                // (see `Arrays`), and its table has a row for each slot that its law asks for.
                let mut rows = unsafe { Rows::at(memory.item(batch * BATCH + first)) };
                let one = unsafe { read_bodies::<V>(|lane| arrays.bodies.wrapping_add(a(lane))) };
                let other = unsafe { read_bodies::<V>(|lane| arrays.bodies.wrapping_add(b(lane))) };
                let mut meeting = meet(&one, &other, curvature);
                (meeting.pair.step, meeting.pair.elapsed) = (tick.step, tick.elapsed);
                if tilts {
                    let one = unsafe { V::read_quads(|l| arrays.tilts.wrapping_add(a(l)).cast()) };
                    let other =
                        unsafe { V::read_quads(|l| arrays.tilts.wrapping_add(b(l)).cast()) };
                    let ([nx, ny], rate) = (meeting.normal, [other[2] - one[2], other[3] - one[3]]);
                    meeting.pair.bending = rate[0] * nx + rate[1] * ny;
                    meeting.pair.twisting = rate[1] * nx - rate[0] * ny;
                }

                let response = law.respond(&meeting.pair, &mut rows);

                let [fx, fy] = meeting.vector(-response.normal, response.tangential);
                let (fx, fy) = (quanta.force.round(fx), quanta.force.round(fy));
                let mut torque =
                    [meeting.arm[0] * response.tangential, meeting.arm[1] * response.tangential];
                if L::BINDS {
                    torque = [torque[0] + response.moment, torque[1] - response.moment];
                }
                let torque = [quanta.torque.round(torque[0]), quanta.torque.round(torque[1])];
                let mut excess = [V::zero(); 2];
                if L::SHRINKS {
                    let taken = response.excess * first_share(&meeting.pair);
                    excess = [taken, response.excess - taken];
                    excess = [quanta.overlap.round(excess[0]), quanta.overlap.round(excess[1])];
                }
                unsafe {
                    let at = |slot: usize| arrays.loads.wrapping_add(slot).cast();
                    V::add_quads([fx, fy, torque[0], excess[0]], |lane| at(a(lane)));
                    V::add_quads([-fx, -fy, torque[1], excess[1]], |lane| at(b(lane)));
                }
                if tilts {
                    let [mx, my] = meeting.vector(response.bend, response.twist);
                    let (mx, my) = (quanta.torque.round(mx), quanta.torque.round(my));
                    let at = |slot: usize| arrays.tilt_loads.wrapping_add(slot).cast();
                    unsafe {
                        V::add_quads([mx, my, V::zero(), V::zero()], |lane| at(a(lane)));
                        V::add_quads([-mx, -my, V::zero(), V::zero()], |lane| at(b(lane)));
                    }
                }

                if L::BINDS && V::any(response.failure.positive()) {
                    note_snaps(&response.failure.spill(), ends, first, &mut findings.snaps);
                }
                if LEDGER {
                    let Response { friction, damping, ridging, fracture, normal, .. } = response;
                    let lost =
                        [friction.spill(), damping.spill(), ridging.spill(), fracture.spill()];
                    for lane in 0..V::WIDTH {
                        // A pair that two parts both hold is entered by its first grain's.
                        if owned.contains(&a(lane)) {
                            enter_losses(&mut findings.tally, lost.map(|loss| loss[lane]));
                        }
                    }
                    let [along, across, moment] = response.viscous;
                    let [fx, fy] = meeting.vector(-along, across);
                    let (fx, fy) = (quanta.force.round(fx), quanta.force.round(fy));
                    let one = quanta.torque.round(meeting.arm[0] * across + moment);
                    let other = quanta.torque.round(meeting.arm[1] * across - moment);
                    let pressed =
                        if L::SHRINKS { quanta.force.round(normal - along) } else { V::zero() };
                    let at = |slot: usize| arrays.ledger.wrapping_add(slot).cast();
                    unsafe {
                        V::add_quads([fx, fy, one, pressed], |lane| at(a(lane)));
                        V::add_quads([-fx, -fy, other, pressed], |lane| at(b(lane)));
                    }
                }
            }
        }
    }
}

#[cold]
fn note_snaps(codes: &[f64; BATCH], ends: &[[u32; BATCH]; 2], first: usize, snaps: &mut Vec<Snap>) {
    for (lane, &code) in codes.iter().enumerate().filter(|&(_, &code)| code > 0.0) {
        snaps.push(Snap { slots: ends.map(|end| end[first + lane]), failure: code as u8 });
    }
}
