//! Forces across the joints of parcels, many joints at a time.
//!
//! A run of joints passes through two short loops. One long loop would leave the processor waiting
//! for its square root, since it cannot look as far ahead as the next turn.

use std::mem::MaybeUninit;

use super::Quanta;
use super::meeting::{Meeting, Span};
use super::pairs::{Pairs, enter_own_losses, note_snaps, slot_of};
use super::push::item;
use crate::dem::grains::Quad;
use crate::dem::lanes::{Lanes, Rows, Vectorised, prefetch};
use crate::dem::neighbours::{BLOCK, SPACING};
use crate::dem::table::BATCH;
use crate::physics::Forces;

/// How many vectors of joints pass through the loops together.
const RUN: usize = 16;

/// The joints of one block, compiled apart for the sphere and for the ledger.
pub struct Joints<'a, L, const CURVED: bool, const LEDGER: bool>(pub Pairs<'a, L>);

/// Numbers that one loop leaves for the next, for each vector of a run.
type Kept<V, const N: usize> = [MaybeUninit<[V; N]>; RUN];

/// Adds a normal and a tangential force to the sums in the slots of each side and lane.
///
/// # Safety
/// Those sums must exist, and not be in use by another thread.
#[inline(always)]
unsafe fn land<V: Lanes>(
    (meeting, [normal, tangential]): (&Meeting<V>, [V; 2]),
    Quanta { force, torque, .. }: &Quanta,
    sums: *mut Quad,
    slot: impl Fn(usize, usize) -> usize,
) {
    let (both, torque) =
        (meeting.vectors(-normal, tangential), torque.round(meeting.arm[0] * tangential));
    for (side, sign) in [(0, 1.0), (1, -1.0)] {
        let loads = [force.round(both[side][0]), force.round(both[side][1]), torque, V::zero()];
        // SAFETY: the caller answers for the sums.
        unsafe { V::add_quads(loads, [sign, sign, 1.0, 1.0], |lane| item(sums, slot(side, lane))) };
    }
}

// SAFETY, for every block here: the list holds only slots of its own part (see `Arrays`). What is kept
// is read only after it is written.
impl<L: Forces + Copy, const CURVED: bool, const LEDGER: bool> Vectorised
    for Joints<'_, L, CURVED, LEDGER>
{
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Pairs { law, sweep, list, block, owned, findings } = self.0;
        // Copies, which the compiler knows that the stores below cannot change.
        let (law, arrays, tick, quanta) = (*law, sweep.arrays, sweep.tick, sweep.quanta);
        let curvature = if CURVED { sweep.rules.curvature } else { 0.0 };
        let (memory, all_ends, zero) = (list.memory.raw(), list.ends.as_ptr(), V::zero());
        // Known here, these take checks out of the loops.
        assert!(memory.rows >= law.swept_slots() && CURVED == (curvature > 0.0));
        let [first, end] = [block, block + 1].map(|block| list.stops[block] as usize * BATCH);
        let ahead = owned.start + block * BLOCK + list.lead.unwrap_or(0);
        let slot = |pair, side, lane| unsafe { slot_of(all_ends, pair, side, lane) };
        let (mut lines, mut motions): (Kept<V, 3>, Kept<V, 4>) =
            ([MaybeUninit::uninit(); RUN], [MaybeUninit::uninit(); RUN]);
        let mut curves: Kept<V, 4> = [MaybeUninit::uninit(); RUN];
        for start in (first..end).step_by(RUN * V::WIDTH) {
            let run = (0..RUN.min((end - start) / V::WIDTH))
                .map(|index| (index, start + index * V::WIDTH));
            for (index, pair) in run.clone() {
                let body = |side, lane| item(arrays.bodies, slot(pair, side, lane));
                let ([dx, dy, du, dv], [spins, radii]) = unsafe { V::read_ends(body) };
                let [x, y, u, v] =
                    if CURVED { unsafe { V::read_quads(|it| body(0, it)) } } else { [zero; 4] };
                let Span { distance, normal: [nx, ny], bow } =
                    Span::new([x, y], [dx, dy], curvature);
                lines[index].write([distance, nx, ny]);
                motions[index].write([du, dv, spins, radii]);
                if let Some([cosine, sine]) = bow {
                    curves[index].write([cosine, sine, u, v]);
                }
            }
            for (index, pair) in run {
                // Each vector asks for its share of what the next run reads, and of the grains that
                // the next block is the first to touch. Each of those has about three joints.
                let (later, rows) =
                    (pair + RUN * V::WIDTH, (law.swept_slots() * V::WIDTH).div_ceil(BATCH));
                prefetch::<true>(memory.item(later).wrapping_add(pair % BATCH * (BATCH - 1)), rows);
                prefetch::<true>(all_ends.wrapping_add(later / BATCH + RUN), 1);
                let soon = ahead + (pair - first) / 3;
                prefetch::<true>(arrays.bodies.wrapping_add(soon), V::WIDTH.div_ceil(3));
                prefetch::<true>(arrays.loads.wrapping_add(soon), V::WIDTH.div_ceil(6));

                let [distance, nx, ny] = unsafe { lines[index].assume_init() };
                let [du, dv, spins, radii] = unsafe { motions[index].assume_init() };
                let [cosine, sine, u, v] =
                    if CURVED { unsafe { curves[index].assume_init() } } else { [zero; 4] };
                let span =
                    Span { distance, normal: [nx, ny], bow: CURVED.then_some([cosine, sine]) };
                let mut meeting = span.join([[u, v], [du, dv]], [spins, radii]);
                (meeting.pair.step, meeting.pair.elapsed) = (tick.step, tick.elapsed);
                let response = law.respond(&meeting.pair, &mut unsafe { Rows::at(memory, pair) });
                let slot = |side, lane| slot(pair, side, lane);
                let push = (&meeting, [response.normal, response.tangential]);
                unsafe { land(push, &quanta, arrays.loads, slot) };
                if V::any(response.failure.positive()) {
                    let ends = &list.ends[pair / BATCH];
                    note_snaps(&response.failure.spill(), ends, pair % BATCH, &mut findings.snaps);
                }
                if LEDGER {
                    enter_own_losses(
                        &response,
                        |lane| owned.contains(&(slot(0, lane) / SPACING)),
                        findings,
                    );
                    let [along, across, _] = response.viscous;
                    unsafe { land((&meeting, [along, across]), &quanta, arrays.ledger, slot) };
                }
            }
        }
    }
}
