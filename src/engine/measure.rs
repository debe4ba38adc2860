//! Looking at the forces between grains without changing anything.

use super::sums::Quantum;
use super::sweep::{Meeting, meet, touch_wall};
use super::{Engine, Pairs, Role};
use crate::physics::Response;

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
pub struct Interaction {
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
    pub response: Response<f64>,
}

impl Interaction {
    /// The normal and the tangential force on the grain, in N.
    pub fn forces(&self) -> [[f64; 2]; 2] {
        let ([nx, ny], Response { normal, tangential, .. }) = (self.normal, self.response);
        [[-normal * nx, -normal * ny], [-tangential * ny, tangential * nx]]
    }

    /// What a force adds to stress times area: xx, yy and xy, in N m, tension positive.
    pub fn virial(&self, [fx, fy]: [f64; 2]) -> [f64; 3] {
        let [x, y] = self.normal.map(|component| component * self.arm);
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
        let Pairs::Listed(lists) = &self.pairs else { panic!("the engine was not prepared") };
        let bodies = &self.grains.bodies;
        let mut show =
            |role: Role, slot, other, side: usize, at: &Meeting<f64>, response: Response<f64>| {
                let acts =
                    response.normal != 0.0 || response.tangential != 0.0 || response.bonded > 0.0;
                if acts || (role == Role::Contact && at.pair.overlap > 0.0) {
                    let normal =
                        at.normal.map(|component| if side == 0 { component } else { -component });
                    let (first, arm, overlap) = (side == 0, at.arm[side], at.pair.overlap);
                    each(&Interaction { slot, other, first, role, normal, arm, overlap, response });
                }
            };
        for part in &lists.parts {
            for (class, list) in self.rules.classes.iter().zip(&part.lists) {
                for (slots, mut memory) in list.pairs() {
                    let meeting = meet(&bodies[slots[0]], &bodies[slots[1]], self.rules.curvature);
                    let response = class.law.respond_once(&meeting.pair, &mut memory);
                    for side in (0..2).filter(|&side| part.owned.contains(&slots[side])) {
                        let other = Some(part.source(slots[1 - side]));
                        show(class.role, slots[side], other, side, &meeting, response);
                    }
                }
            }
            for mut contact in part.wall_contacts.iter().copied() {
                let (slot, law) = (contact.slot as usize, self.rules.wall_law(contact.kind));
                let grain = (&bodies[slot], [0.0; 4]);
                let touch =
                    touch_wall(&mut contact, &self.walls, law, grain, [self.time, 0.0, 0.0]);
                if let Some((meeting, response)) = touch {
                    show(Role::Contact, slot, None, 0, &meeting, response);
                }
            }
        }
    }

    /// For each grain, the sums of `terms` over its contacts and bonds. Slots may change.
    pub fn sum_interactions<const N: usize>(
        &mut self,
        units: [Unit; N],
        terms: impl Fn(&Interaction) -> [f64; N],
    ) -> Vec<[f64; N]> {
        self.prepare();
        let limits = self.limits();
        let quanta = units.map(|unit| match unit {
            Unit::Force => limits.quanta.force,
            Unit::Moment => limits.quanta.torque,
            Unit::Area => Quantum::for_sums_below(256.0 * limits.largest_radius.powi(2)),
            Unit::Count => Quantum::default(),
        });
        let mut sums = vec![[0.0; N]; self.len()];
        self.interactions(|interaction| {
            let (sum, terms) = (&mut sums[interaction.slot], terms(interaction));
            (0..N).for_each(|k| sum[k] += quanta[k].round(terms[k]));
        });
        sums
    }

    /// The id of the grain in a slot that an [`Interaction`] names.
    pub fn id(&self, slot: usize) -> u64 {
        self.grains.tags[slot].id
    }
}
