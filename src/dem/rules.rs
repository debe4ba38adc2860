//! Which laws act, and between which grains.

use std::sync::Arc;

use super::sweep::{Kernel, Sweeper};
use super::walls::Motion;

/// The two ways in which grains act on each other. Both may act between one pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Contact,
    Bond,
}

/// The pairs that share one law with one set of constants. Each class has its own list, so that
/// the sweep never asks a pair what it is made of.
#[derive(Clone)]
pub struct Class {
    pub role: Role,
    /// The kinds of ice of the grain with the lower id and of the other.
    pub kinds: [u16; 2],
    /// Whether grains that merely lie near each other must be watched.
    pub watches: bool,
    pub law: Arc<dyn Kernel>,
    /// For bonds, both their law and that of the class before, which is their contact. Their list
    /// then holds the contacts of its pairs too, in its first rows.
    pub joined: Option<Arc<dyn Sweeper>>,
}

impl Class {
    /// What acts between the pairs of its list.
    pub fn sweeper(&self) -> &dyn Sweeper {
        self.joined.as_deref().unwrap_or(&*self.law)
    }
}

/// How waves act.
#[derive(Clone, Copy, Debug, Default)]
pub struct Swell {
    pub tilt: bool,
    /// Whether grains also rise and fall, and feel the waves' pressure on their rims.
    pub heave: bool,
    pub current: bool,
    /// Time over which the waves rise to their height, in s.
    pub ramp: f64,
}

#[derive(Clone, Default)]
pub struct Rules {
    pub classes: Vec<Class>,
    /// The motion of each group of grains.
    pub groups: Vec<Motion>,
    /// 1/4R² on a sphere, else zero.
    pub curvature: f64,
    /// Of water drag, in rad.
    pub turning_angle: f64,
    /// Below this speed through the water its drag is linear, in m/s.
    pub least_speed: f64,
    /// Whether the grains are parcels. There is then a class of joints for each two kinds in order.
    pub has_joints: bool,
    /// Whether the plane is a vertical slice, with gravity and buoyancy.
    pub vertical: bool,
    pub swell: Swell,
    /// Whether work and losses are summed.
    pub ledger: bool,
    /// Whether each broken bond is noted.
    pub notes_breaks: bool,
    /// What to tell a user whose ice a wall cannot hold. Without it, that is no error.
    pub too_soft: Option<String>,
    /// For the numbers that pairs draw.
    pub seed: u64,
}

impl Rules {
    /// A grain's moment of inertia over m r². A parcel's spin stands only for the vorticity around it,
    /// and is made sluggish so that it does not set the step.
    #[inline]
    pub fn gyration(&self) -> f64 {
        if self.has_joints { 2.0 } else { 0.5 }
    }

    /// The class of the joints between two kinds of ice, that of the lower id first.
    #[inline]
    pub fn joint_class(&self, [first, second]: [u16; 2]) -> usize {
        let kinds = self.classes.last().map_or(0, |class| class.kinds[0]) + 1;
        usize::from(first * kinds + second)
    }

    /// The lists that hold pairs of a class, each with the row at which their memory begins.
    pub fn holders(&self, class: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let is_joined =
            |class: usize| self.classes.get(class).is_some_and(|it| it.joined.is_some());
        let first = if is_joined(class) { self.classes[class - 1].law.widths().1 } else { 0 };
        [(class, first)].into_iter().chain(is_joined(class + 1).then_some((class + 1, 0)))
    }

    /// The law between a grain of this kind and a wall: that with a grain like itself.
    pub fn wall_law(&self, kind: u16) -> &dyn Kernel {
        let of_kind = |class: &&Class| class.role == Role::Contact && class.kinds == [kind; 2];
        &*self.classes.iter().find(of_kind).expect("every kind of ice has a contact law").law
    }
}
