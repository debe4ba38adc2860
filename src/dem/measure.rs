//! Looking at the forces between grains without changing anything.

use std::ops::Range;

use rayon::prelude::*;

use super::neighbours::Part;
use super::sweep::{Meeting, Touching, join, meet, touch_wall};
use super::{Engine, Pairs, Role};
use crate::parallel::sums::Quantum;
use crate::physics::Response;
use crate::physics::joint::BOND;
use crate::physics::law::MOST_SLOTS;

/// What a sum over contacts measures, which tells how to round it so that its order is free.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Force,
    Moment,
    Area,
    Count,
}

/// One contact or bond, as one of its grains feels it.
#[derive(Clone, Copy, Debug)]
pub struct Interaction<'a> {
    pub slot: usize,
    /// The other grain's slot; none for a wall.
    pub other: Option<usize>,
    /// Whether this grain has the lower id, or the other is a wall. Of the two views of a pair,
    /// exactly one is first.
    pub first: bool,
    pub role: Role,
    /// Towards the other grain.
    pub normal: [f64; 2],
    /// From the centre to the point of contact, in m.
    pub arm: f64,
    /// In m; negative across a gap.
    pub overlap: f64,
    pub response: &'a Response<f64>,
}

/// Whether two grains are joined at all.
fn acts(role: Role, at: &Meeting<f64>, response: &Response<f64>) -> bool {
    let pushes = response.normal != 0.0 || response.tangential != 0.0 || response.bonded > 0.0;
    pushes || (role == Role::Contact && at.pair.overlap > 0.0)
}

impl<'a> Interaction<'a> {
    #[inline]
    fn new(
        role: Role,
        slot: usize,
        other: Option<usize>,
        side: usize,
        at: &Meeting<f64>,
        response: &'a Response<f64>,
    ) -> Self {
        let (first, [nx, ny]) = (side == 0, at.vectors(1.0, 0.0)[side]);
        let (normal, overlap) = (if first { [nx, ny] } else { [-nx, -ny] }, at.pair.overlap);
        Self { slot, other, first, role, normal, arm: at.arm[side], overlap, response }
    }

    /// The normal and the tangential force on the grain, in N.
    #[inline]
    pub fn forces(&self) -> [[f64; 2]; 2] {
        let ([nx, ny], Response { normal, tangential, .. }) = (self.normal, *self.response);
        [[-normal * nx, -normal * ny], [-tangential * ny, tangential * nx]]
    }

    /// What a force adds to stress times area: xx, yy and xy, in N m, tension positive.
    #[inline]
    pub fn virial(&self, [fx, fy]: [f64; 2]) -> [f64; 3] {
        let (x, y) = (self.normal[0] * self.arm, self.normal[1] * self.arm);
        [x * fx, y * fy, 0.5 * (x * fy + y * fx)]
    }
}

impl Engine {
    /// Makes ready for [`Engine::interactions`]. Slots may change.
    pub fn prepare(&mut self) {
        self.refresh_halo();
        self.list();
    }

    /// Calls `each` for every contact and bond of every grain of this rank, in no fixed order.
    /// Nothing may have changed since [`Engine::prepare`].
    pub fn interactions(&self, mut each: impl FnMut(&Interaction)) {
        self.parts().iter().for_each(|part| self.interactions_of(part, &mut each));
    }

    /// Calls `each` with the slot of a grain of this rank and that of one bonded to it, at least once for
    /// every bond. Nothing may have changed since [`Engine::prepare`].
    pub fn bonded_pairs(&self, mut each: impl FnMut(usize, usize)) {
        if !self.rules.has_joints {
            return self.interactions(|link| {
                link.other
                    .filter(|_| link.response.bonded > 0.0)
                    .inspect(|&it| each(link.slot, it));
            });
        }
        for (part, list) in
            self.parts().iter().flat_map(|it| it.lists.iter().map(move |list| (it, list)))
        {
            for pair in (0..list.len).filter(|&pair| list.memory.get(pair, BOND) > 0.0) {
                let [one, other] = list.slots(pair);
                // Ghosts lie beyond all grains, and a pair has at most one.
                each(one.min(other), part.source(one.max(other)));
            }
        }
    }

    /// As [`Engine::interactions`], on all threads. Each has a range of slots, for which `start`
    /// makes what it gathers in. Those are returned in the order of the slots.
    pub fn gather_interactions<T: Send>(
        &self,
        start: impl Fn(Range<usize>) -> T + Sync,
        each: impl Fn(&mut T, &Interaction) + Sync,
    ) -> Vec<T> {
        let gather = |part: &Part| {
            let mut gathered = start(part.owned.clone());
            self.interactions_of(part, |interaction| each(&mut gathered, interaction));
            gathered
        };
        self.parts().par_iter().map(gather).collect()
    }

    fn parts(&self) -> &[Part] {
        let Pairs::Listed(lists) = &self.pairs else { panic!("the engine was not prepared") };
        &lists.parts
    }

    fn interactions_of(&self, part: &Part, mut each: impl FnMut(&Interaction)) {
        let bodies = &self.grains.bodies;
        let mut memory = [0.0; MOST_SLOTS];
        let lists = self.rules.classes.iter().enumerate().flat_map(|(index, class)| {
            self.rules.holders(index).map(move |(list, first)| (class, &part.lists[list], first))
        });
        for (class, list, first) in lists {
            let rows = class.law.widths().1.min(list.memory.rows().saturating_sub(first));
            for pair in 0..list.len {
                let slots = list.slots(pair);
                (0..rows).for_each(|row| memory[row] = list.memory.get(pair, first + row));
                let (both, curvature) = (slots.map(|slot| &bodies[slot]), self.rules.curvature);
                let at = match self.rules.has_joints {
                    true => join(both[0], both[1], curvature),
                    false => meet(both[0], both[1], curvature),
                };
                if at.pair.overlap <= 0.0 && memory[..rows].iter().all(|&it| it == 0.0) {
                    continue;
                }
                let response = class.law.respond_once(&at.pair, &mut memory);
                if !(self.rules.has_joints || acts(class.role, &at, &response)) {
                    continue;
                }
                for side in (0..2).filter(|&side| part.owned.contains(&slots[side])) {
                    let other = Some(part.source(slots[1 - side]));
                    each(&Interaction::new(class.role, slots[side], other, side, &at, &response));
                }
            }
        }
        for mut contact in part.wall_contacts.iter().copied() {
            let slot = contact.slot as usize;
            let grain = (&bodies[slot], [0.0; 4]);
            let touch =
                touch_wall(&mut contact, &self.walls, &self.rules, grain, [self.time, 0.0, 0.0]);
            if let Some(Touching { meeting: at, response, .. }) = &touch
                && acts(Role::Contact, at, response)
            {
                each(&Interaction::new(Role::Contact, slot, None, 0, at, response));
            }
        }
    }

    /// For each grain, the sums of `terms` over its contacts and bonds. Slots may change.
    pub fn sum_interactions<const N: usize>(
        &mut self,
        units: [Unit; N],
        terms: impl Fn(&Interaction) -> [f64; N] + Sync,
    ) -> Vec<[f64; N]> {
        self.prepare();
        let limits = self.limits();
        let quanta = units.map(|unit| match unit {
            Unit::Force => limits.quanta.force,
            Unit::Moment => limits.quanta.torque,
            Unit::Area => Quantum::for_sums_below(256.0 * limits.largest_radius.powi(2)),
            Unit::Count => Quantum::default(),
        });
        let parts = self.gather_interactions(
            |slots| (slots.start, vec![[0.0; N]; slots.len()]),
            |(first, sums), interaction| {
                let (sum, terms) = (&mut sums[interaction.slot - *first], terms(interaction));
                (0..N).for_each(|k| sum[k] += quanta[k].round(terms[k]));
            },
        );
        let join = |mut all: Vec<_>, more| {
            all.extend(more);
            all
        };
        parts.into_iter().map(|(_, sums)| sums).reduce(join).unwrap_or_default()
    }

    /// The id of the grain in a slot that an [`Interaction`] names.
    #[inline]
    pub fn id(&self, slot: usize) -> u64 {
        self.grains.tags[slot].id
    }
}
