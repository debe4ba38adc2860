//! Forces between pairs of grains, many pairs at a time.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::joints::Joints;
use super::meeting::Span;
use super::push::{Push, item};
use super::wall_joints::WallJoints;
use super::{Findings, Snap, Sweep};
use crate::dem::grains::Body;
use crate::dem::lanes::{Lanes, Rows, Vectorised, prefetch};
use crate::dem::neighbours::{BLOCK, PairList, SPACING, WallContact};
use crate::dem::table::BATCH;
use crate::dem::tally::{Account, Tally};
use crate::dem::walls::Approach;
use crate::physics::law::MOST_SLOTS;
use crate::physics::thickening::first_share;
use crate::physics::{Disk, Forces, Law, Pair, Response, Stiffness};

/// [`Forces`] with their type hidden, compiled for every lane width.
pub trait Sweeper: Send + Sync {
    /// Adds the forces of one block's pairs to the loads. `owned` is the part's range.
    fn sweep(
        &self,
        sweep: &Sweep,
        list: &mut PairList,
        block: usize,
        owned: &Range<usize>,
        findings: &mut Findings,
    );
}

/// A [`Law`] with its type hidden.
pub trait Kernel: Sweeper {
    fn respond_once(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) -> Response<f64>;
    fn begin_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]);
    fn span_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]);
    /// Adds the force of a wall to a grain's loads.
    fn push_wall(
        &self,
        sweep: &Sweep,
        contact: &mut WallContact,
        at: Approach,
        found: &mut Findings,
    );
    /// Likewise for the edges of parcels that lie on walls.
    fn push_wall_joints(&self, sweep: &Sweep, contacts: &mut [WallContact], found: &mut Findings);
    /// Slots of memory, without and with the drawn number.
    fn widths(&self) -> (usize, usize);
    fn reach(&self) -> f64;
    fn bound(&self, disk: Disk) -> Stiffness;
    /// The bounds of many, at the cost of one call.
    fn bounds(&self, disks: &[Disk], bounds: &mut [Stiffness]);
    fn shrinks(&self) -> bool;
}

impl<L: Forces + Copy> Sweeper for L {
    fn sweep(
        &self,
        sweep: &Sweep,
        list: &mut PairList,
        block: usize,
        owned: &Range<usize>,
        findings: &mut Findings,
    ) {
        let work = Pairs { law: self, sweep, list, block, owned, findings };
        // The ledger takes its terms one at a time, so lanes would gain little.
        if L::JOINS {
            match (sweep.rules.curvature > 0.0, sweep.rules.ledger) {
                (false, false) => sweep.instructions.run(Joints::<L, false, false>(work)),
                (true, false) => sweep.instructions.run(Joints::<L, true, false>(work)),
                (false, true) => Joints::<L, false, true>(work).run::<f64>(),
                (true, true) => Joints::<L, true, true>(work).run::<f64>(),
            }
        } else if sweep.rules.ledger {
            Disks::<L, false, true>(work).run::<f64>();
        } else if sweep.rules.curvature > 0.0 || (L::TILTS && sweep.rules.swell.tilt) {
            sweep.instructions.run(Disks::<L, false, false>(work));
        } else {
            sweep.instructions.run(Disks::<L, true, false>(work));
        }
    }
}

impl<L: Law + Copy> Kernel for L {
    #[inline(always)]
    fn respond_once(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) -> Response<f64> {
        self.respond(pair, memory)
    }

    fn push_wall(
        &self,
        sweep: &Sweep,
        contact: &mut WallContact,
        at: Approach,
        found: &mut Findings,
    ) {
        sweep.push_wall(self, contact, at, found);
    }

    fn push_wall_joints(
        &self,
        sweep: &Sweep,
        contacts: &mut [WallContact],
        findings: &mut Findings,
    ) {
        let law = self;
        assert!(L::JOINS, "only parcels have joints");
        match sweep.rules.ledger {
            true => WallJoints::<L, true> { law, sweep, contacts, findings }.run::<f64>(),
            false => {
                sweep.instructions.run(WallJoints::<L, false> { law, sweep, contacts, findings })
            }
        }
    }

    fn begin_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        self.begin(pair, memory);
    }

    fn span_pair(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        self.span(pair, memory);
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

    fn bounds(&self, disks: &[Disk], bounds: &mut [Stiffness]) {
        bounds.iter_mut().zip(disks).for_each(|(bound, &disk)| *bound = self.stiffness(disk));
    }

    fn shrinks(&self) -> bool {
        L::SHRINKS
    }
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

/// One of the [`PairList::ends`], so many lanes on from a pair.
///
/// # Safety
/// The list must have it.
#[inline(always)]
pub unsafe fn slot_of(
    ends: *const [[u32; BATCH]; 2],
    pair: usize,
    side: usize,
    lane: usize,
) -> usize {
    let end = ends.wrapping_add(pair / BATCH).cast::<u32>();
    // Or the compiler would read them all as a vector, and pick that apart at more cost.
    // SAFETY: the caller answers for it.
    unsafe { end.add(side * BATCH + pair % BATCH + lane).read_volatile() as usize }
}

/// Enters the losses of one pair in the ledger.
pub fn enter_losses(tally: &mut Tally, [friction, damping, ridging, fracture]: [f64; 4]) {
    tally.enter(Account::Friction, friction);
    tally.enter(Account::Damping, damping);
    tally.enter(Account::Ridging, ridging);
    tally.enter(Account::Fracture, fracture);
}

/// The same for the lanes that are a part's own. A pair that two parts hold is its first grain's.
#[inline(always)]
pub fn enter_own_losses<V: Lanes>(
    response: &Response<V>,
    is_own: impl Fn(usize) -> bool,
    findings: &mut Findings,
) {
    let lost =
        [response.friction, response.damping, response.ridging, response.fracture].map(V::spill);
    for lane in (0..V::WIDTH).filter(|&lane| is_own(lane)) {
        enter_losses(&mut findings.tally, lost.map(|loss| loss[lane]));
    }
}

/// The pairs of one block, and what sweeping them needs.
pub struct Pairs<'a, L> {
    pub law: &'a L,
    pub sweep: &'a Sweep<'a>,
    pub list: &'a mut PairList,
    pub block: usize,
    pub owned: &'a Range<usize>,
    pub findings: &'a mut Findings,
}

/// Pairs of disks, compiled apart for those that lie level on a plane, and for the ledger.
struct Disks<'a, L, const LEVEL: bool, const LEDGER: bool>(Pairs<'a, L>);

/// How many runs of lanes ahead the ends and the memory of pairs are asked for.
const PAIRS_AHEAD: usize = 16;

/// How many runs of lanes later their forces are added to the loads. The additions are then ready
/// to be done while the processor waits for a square root.
const DELAY: usize = 2;

// SAFETY, for every block here: the list holds only slots of its own part (see `Arrays`).
// A push is read only after it is written.
impl<L: Forces + Copy, const LEVEL: bool, const LEDGER: bool> Vectorised
    for Disks<'_, L, LEVEL, LEDGER>
{
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Pairs { law, sweep, list, block, owned, findings } = self.0;
        // Copies, which the compiler knows that the stores below cannot change.
        let (arrays, tick, quanta) = (sweep.arrays, sweep.tick, sweep.quanta);
        let (law, curvature) =
            if LEVEL { (law.level(), 0.0) } else { (*law, sweep.rules.curvature) };
        let tilts = !LEVEL && L::TILTS && sweep.rules.swell.tilt;
        let heaves = tilts && sweep.rules.swell.heave;
        let (memory, all_ends, zero) = (list.memory.raw(), list.ends.as_ptr(), V::zero());
        let [first, end] = [block, block + 1].map(|block| list.stops[block] as usize * BATCH);
        let ahead = list.lead.map(|lead| owned.start + block * BLOCK + lead);
        let slot = |pair, side, lane| unsafe { slot_of(all_ends, pair, side, lane) };
        let mut waiting = MaybeUninit::<[Push<V>; 2 * DELAY]>::uninit();
        let waiting = waiting.as_mut_ptr().cast::<Push<V>>();
        let push_of = |pair: usize| waiting.wrapping_add(pair / V::WIDTH % (2 * DELAY));
        let delay = DELAY * V::WIDTH;
        // Known here, this takes the check of each row out of the loop.
        assert!(memory.rows >= law.swept_slots());
        for pair in (first..end).step_by(V::WIDTH) {
            // The sweep waits on memory unless it asks early for the grains that the next block is
            // the first to touch. There are about two pairs for each.
            if let Some(soon) = ahead.map(|ahead| ahead + (pair - first) / 2) {
                prefetch::<true>(arrays.bodies.wrapping_add(soon), V::WIDTH.div_ceil(2));
                prefetch::<true>(arrays.loads.wrapping_add(soon), V::WIDTH.div_ceil(4));
            }
            let later = pair + PAIRS_AHEAD * V::WIDTH;
            prefetch::<true>(all_ends.wrapping_add(later / BATCH), 1);
            prefetch::<true>(memory.item(later), law.swept_slots());

            let earlier = |side, lane| slot(pair - delay, side, lane);
            let slot = |side, lane| slot(pair, side, lane);
            let body = |side, lane| item(arrays.bodies, slot(side, lane));
            let difference =
                unsafe { V::read_differences(|lane| body(0, lane), |lane| body(1, lane)) };
            let one = unsafe { V::read_quads(|lane| body(0, lane).wrapping_add(4)) };
            let other = unsafe { V::read_quads(|lane| body(1, lane).wrapping_add(4)) };
            let mut own = [zero; 4];
            if curvature > 0.0 {
                own = unsafe { V::read_quads(|lane| body(0, lane)) };
            }
            let span = Span::new([own[0], own[1]], [difference[0], difference[1]], curvature);
            let motion = [[own[2], own[3]], [difference[2], difference[3]]];
            let mut meeting = span.meet(motion, [one, other], curvature);
            (meeting.pair.step, meeting.pair.elapsed) = (tick.step, tick.elapsed);
            if tilts {
                let at = |side, lane| item(arrays.tilts, slot(side, lane));
                let [.., x1, y1] = unsafe { V::read_quads(|lane| at(0, lane)) };
                let [.., x2, y2] = unsafe { V::read_quads(|lane| at(1, lane)) };
                [meeting.pair.bending, meeting.pair.twisting] =
                    meeting.relative([x1, y1], [x2 - x1, y2 - y1]);
                if heaves {
                    let [_, first, own, _] =
                        unsafe { V::read_quads(|lane| at(0, lane).wrapping_add(4)) };
                    let [_, second, other, _] =
                        unsafe { V::read_quads(|lane| at(1, lane).wrapping_add(4)) };
                    let ([nx, ny], arm) = (meeting.normal, meeting.arm);
                    let tipping = (x1 * nx + y1 * ny) * arm[0] + (x2 * nx + y2 * ny) * arm[1];
                    (meeting.pair.rising, meeting.pair.section) =
                        (second - first - tipping, (own + other) * 0.5);
                }
            }

            if pair >= first + delay {
                unsafe { (*push_of(pair - delay)).land(arrays.loads, earlier) };
            }

            let response = law.respond(&meeting.pair, &mut unsafe { Rows::at(memory, pair) });

            let mut excess = [zero; 2];
            if L::SHRINKS {
                let taken = response.excess * first_share(&meeting.pair);
                excess =
                    [quanta.overlap.round(taken), quanta.overlap.round(response.excess - taken)];
            }
            let forces = [response.normal, response.tangential, response.moment];
            unsafe { push_of(pair).write(Push::of::<L>(&meeting, forces, excess, &quanta)) };
            if tilts {
                let moment = [response.bend, response.twist];
                let push = Push::new(&meeting, (moment, quanta.torque), [zero; 2], [zero; 2]);
                unsafe { push.land(arrays.tilt_loads, slot) };
                if heaves {
                    unsafe {
                        Push::lift(&meeting, response.lift, &quanta).land(arrays.tilt_loads, slot)
                    };
                }
            }
            if L::BINDS && V::any(response.failure.positive()) {
                let ends = &list.ends[pair / BATCH];
                note_snaps(&response.failure.spill(), ends, pair % BATCH, &mut findings.snaps);
            }
            if LEDGER {
                enter_own_losses(
                    &response,
                    |lane| owned.contains(&(slot(0, lane) / SPACING)),
                    findings,
                );
                let pressed = if L::SHRINKS { quanta.force.round(response.relief) } else { zero };
                let push = Push::of::<L>(&meeting, response.viscous, [pressed; 2], &quanta);
                unsafe { push.land(arrays.ledger, slot) };
            }
        }
        for pair in (end.saturating_sub(delay).max(first)..end).step_by(V::WIDTH) {
            unsafe { (*push_of(pair)).land(arrays.loads, |side, lane| slot(pair, side, lane)) };
        }
    }
}

#[cold]
pub fn note_snaps(
    codes: &[f64; BATCH],
    ends: &[[u32; BATCH]; 2],
    first: usize,
    snaps: &mut Vec<Snap>,
) {
    for (lane, &code) in codes.iter().enumerate().filter(|&(_, &code)| code > 0.0) {
        snaps.push(Snap {
            slots: ends.map(|end| end[first + lane] / SPACING as u32),
            failure: code as u8,
        });
    }
}
