//! Adding the forces of many pairs to the sums of their grains.

use super::{Meeting, Quanta};
use crate::dem::grains::Quad;
use crate::dem::lanes::Lanes;
use crate::dem::neighbours::SPACING;
use crate::parallel::sums::Quantum;
use crate::physics::Forces;

/// The address of the item whose slot is this, in the form that lists hold.
#[inline(always)]
pub fn item<T>(first: *mut T, spaced: usize) -> *mut f64 {
    first.wrapping_byte_add(spaced * (size_of::<T>() / SPACING)).cast()
}

/// What a run of pairs adds to its grains, in the form of [`Lanes::couple`].
pub struct Push<V> {
    /// A vector that the first grain gains, and the same as the second loses it.
    shared: [[V; 2]; 2],
    /// Two more numbers that the first gains, and two that the second loses.
    own: [[V; 2]; 2],
}

impl<V: Lanes> Push<V> {
    /// The vector is along and across the pair, and is rounded to its quantum. `third` and `fourth`
    /// have a number for each grain to gain.
    #[inline(always)]
    pub fn new(
        meeting: &Meeting<V>,
        ([along, across], quantum): ([V; 2], Quantum),
        third: [V; 2],
        fourth: [V; 2],
    ) -> Self {
        let own = [V::couple([third[0], fourth[0]]), V::couple([-third[1], -fourth[1]])];
        let [first, second] = meeting.vectors(along, across);
        let gained = V::couple([quantum.round(first[0]), quantum.round(first[1])]);
        let lost = match meeting.bow {
            None => gained,
            Some(_) => V::couple([quantum.round(second[0]), quantum.round(second[1])]),
        };
        Self { shared: [gained, lost], own }
    }

    /// A normal force, a tangential force and a moment, with one more number for each grain.
    #[inline(always)]
    pub fn of<L: Forces>(
        meeting: &Meeting<V>,
        [normal, tangential, moment]: [V; 3],
        more: [V; 2],
        quanta: &Quanta,
    ) -> Self {
        let mut torque = [meeting.arm[0] * tangential, meeting.arm[1] * tangential];
        if L::BINDS {
            torque = [torque[0] + moment, torque[1] - moment];
        }
        let torque = [quanta.torque.round(torque[0]), quanta.torque.round(torque[1])];
        Self::new(meeting, ([-normal, tangential], quanta.force), torque, more)
    }

    /// A force that raises the first rim and lowers the second. It tilts both grains the same way.
    #[inline(always)]
    pub fn lift(meeting: &Meeting<V>, force: V, quanta: &Quanta) -> Self {
        let ([nx, ny], round) = (meeting.normal, quanta.torque);
        let [first, second] = [meeting.arm[0] * force, -(meeting.arm[1] * force)];
        let upward = V::couple([quanta.force.round(force), V::zero()]);
        let gained = V::couple([round.round(first * nx), round.round(first * ny)]);
        let lost = V::couple([round.round(second * nx), round.round(second * ny)]);
        Self { shared: [gained, lost], own: [upward; 2] }
    }

    /// Adds it to the sums in the slots that `slot` gives for each side and lane.
    ///
    /// # Safety
    /// Those sums must exist, and not be in use by another thread.
    #[inline(always)]
    pub unsafe fn land(&self, sums: *mut Quad, slot: impl Fn(usize, usize) -> usize) {
        for lane in 0..V::WIDTH {
            let at = lane % 2 * V::WIDTH + lane / 2 * 2;
            let couple = |values: &[V; 2]| values.as_ptr().cast::<f64>().wrapping_add(at);
            let sum = |side: usize| item(sums, slot(side, lane));
            // SAFETY: the couples lie in `self`, and the caller answers for the sums.
            unsafe {
                V::add_couples::<false>([couple(&self.shared[0]), couple(&self.own[0])], sum(0));
                V::add_couples::<true>([couple(&self.shared[1]), couple(&self.own[1])], sum(1));
            }
        }
    }
}
