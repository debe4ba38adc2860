//! The laws that seeded ice has by default, compiled without the choices that they do not take.

use super::beam::Beam;
use super::joined::Joined;
use super::law::MOST_SLOTS;
use super::linear::Linear;
use super::thickening::Thickening;
use super::touch::Touch;
use super::{Disk, Forces, Law, Memory, Pair, Real, Response, Stiffness};

pub type Pack = Touch<Linear, Thickening>;

pub trait Choices: Forces + Copy + PartialEq {
    /// The same constants with the usual choices, which the compiler then knows.
    fn usual(&self) -> Self;
}

impl Choices for Pack {
    #[inline(always)]
    fn usual(&self) -> Self {
        Self {
            contact: Linear {
                easing: Some(self.contact.easing.unwrap_or_default()),
                ..self.contact
            },
            ridging: Thickening { exponent: 1.0, is_broad: true, ..self.ridging },
            forgives: true,
        }
    }
}

impl Choices for Joined<Pack, Beam> {
    #[inline(always)]
    fn usual(&self) -> Self {
        let contact = self.contact.usual();
        let bond = Beam {
            thickness: None,
            crushing: self.bond.crushing.and(Some(contact.ridging)),
            damping: 0.0,
            relaxation_rate: 0.0,
            on_touch: false,
            tilts: false,
            easing: Some(contact.contact.easing.unwrap_or_default().0),
            ..self.bond
        };
        Self { contact, bond }
    }
}

/// A law that takes the usual choices. It runs the same lines, and gives the same bits.
#[derive(Clone, Copy, Debug)]
pub struct Usual<L>(L);

impl<L: Choices> Usual<L> {
    pub fn of(law: L) -> Option<Self> {
        (law == law.usual()).then_some(Self(law))
    }
}

impl<L: Choices> Forces for Usual<L> {
    const BINDS: bool = L::BINDS;
    const SHRINKS: bool = L::SHRINKS;
    const TILTS: bool = false;

    #[inline(always)]
    fn slots(&self) -> usize {
        self.0.usual().slots()
    }

    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R> {
        self.0.usual().respond(pair, memory)
    }
}

impl Law for Usual<Pack> {
    fn begin(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        self.0.begin(pair, memory);
    }

    fn gap(&self) -> f64 {
        self.0.gap()
    }

    #[inline]
    fn stiffness(&self, disk: Disk) -> Stiffness {
        self.0.usual().stiffness(disk)
    }
}
