//! Forces across the edges of parcels that lie on walls, many at a time.

use super::pairs::{enter_losses, read_bodies};
use super::{Findings, Meeting, Sweep};
use crate::dem::grains::Quad;
use crate::dem::lanes::{Lanes, Vectorised};
use crate::dem::neighbours::WallContact;
use crate::dem::table::BATCH;
use crate::dem::tally::Account;
use crate::dem::walls::Approach;
use crate::physics::joint::SWEPT;
use crate::physics::{Forces, Memory, Response};

/// Those of one kind of ice in one part.
pub struct WallJoints<'a, L, const LEDGER: bool> {
    pub law: &'a L,
    pub sweep: &'a Sweep<'a>,
    pub contacts: &'a mut [WallContact],
    pub findings: &'a mut Findings,
}

/// The memory of a joint in each lane.
struct Gathered([[f64; BATCH]; SWEPT]);

impl<V: Lanes> Memory<V> for Gathered {
    #[inline(always)]
    fn get(&self, row: usize) -> V {
        V::read(&self.0[row], 0)
    }

    #[inline(always)]
    fn set(&mut self, row: usize, value: V) {
        value.write(&mut self.0[row], 0);
    }
}

// SAFETY, for every block here: the slots are the part's own (see `Arrays`), and the ledger's array
// exists when the rules ask for it.
impl<L: Forces + Copy, const LEDGER: bool> Vectorised for WallJoints<'_, L, LEDGER> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self { law, sweep, contacts, findings: Findings { tally, .. } } = self;
        let Sweep { arrays, walls, tick, quanta, .. } = *sweep;
        for own in contacts.chunks_mut(V::WIDTH) {
            // The last stands in for any that are spare.
            let of = |lane: usize| &own[lane.min(own.len() - 1)];
            let body = |lane: usize| arrays.bodies.wrapping_add(of(lane).slot as usize);
            let (mut memory, mut lines) = (Gathered([[0.0; BATCH]; SWEPT]), [[0.0; BATCH]; 5]);
            for lane in 0..V::WIDTH {
                let contact = of(lane);
                let Approach { normal: [x, y], distance } =
                    walls.facing(contact.segment, unsafe { &*body(lane) }, tick.time);
                let motion = &walls.motions[walls.segments[contact.segment as usize].wall];
                let [u, v] = motion.velocity(tick.time - 0.5 * tick.elapsed);
                lines.iter_mut().zip([x, y, distance, u, v]).for_each(|(row, it)| row[lane] = it);
                (0..SWEPT).for_each(|row| memory.0[row][lane] = contact.memory[row]);
            }
            let line = |row: usize| V::read(&lines[row], 0);
            let at = Approach { normal: [line(0), line(1)], distance: line(2) };
            let mut pair =
                at.pair(&unsafe { read_bodies::<V>(body) }, [V::zero(); 4], [line(3), line(4)]);
            (pair.step, pair.elapsed) = (tick.step, tick.elapsed);
            let response = law.respond(&pair, &mut memory);
            let meeting =
                Meeting { pair, normal: at.normal, arm: [at.distance, V::zero()], bow: None };
            macro_rules! loads {
                ($along:expr, $across:expr) => {{
                    let [[x, y], _] = meeting.vectors(-$along, $across);
                    let torque = quanta.torque.round(at.distance * $across);
                    [quanta.force.round(x).spill(), quanta.force.round(y).spill(), torque.spill()]
                }};
            }
            let Response {
                normal, tangential, viscous, friction, damping, ridging, fracture, ..
            } = response;
            let (loads, viscous) = (loads!(normal, tangential), loads!(viscous[0], viscous[1]));
            for (lane, contact) in own.iter_mut().enumerate() {
                (0..SWEPT).for_each(|row| contact.memory[row] = memory.0[row][lane]);
                let add = |sums: *mut Quad, rows: &[[f64; BATCH]; 3]| {
                    let Quad(sum) = unsafe { &mut *sums.add(contact.slot as usize) };
                    sum.iter_mut().zip(rows).for_each(|(sum, row)| *sum += row[lane]);
                };
                add(arrays.loads, &loads);
                let (wall, [x, y]) = (
                    walls.segments[contact.segment as usize].wall,
                    [loads[0][lane], loads[1][lane]],
                );
                tally.push_wall(wall, [-x * tick.kick, -y * tick.kick]);
                if LEDGER {
                    let [u, v] = walls.motions[wall].velocity(tick.time);
                    tally.enter(Account::Boundaries, (x * u + y * v) * tick.kick);
                    let losses = [friction, damping, ridging, fracture];
                    enter_losses(tally, losses.map(|it| it.spill()[lane]));
                    add(arrays.ledger, &viscous);
                }
            }
        }
    }
}
