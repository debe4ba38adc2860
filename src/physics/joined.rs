//! A pair's contact and its bond as one law, so that the two grains are read and pushed once.

use super::{Forces, Memory, Pair, Real, Response};

/// Its memory is the contact's, and then the bond's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joined<C, B> {
    pub contact: C,
    pub bond: B,
}

/// The slots of a memory from some slot on.
struct After<'a, M>(&'a mut M, usize);

impl<R, M: Memory<R>> Memory<R> for After<'_, M> {
    #[inline(always)]
    fn get(&self, slot: usize) -> R {
        self.0.get(self.1 + slot)
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, value: R) {
        self.0.set(self.1 + slot, value);
    }
}

impl<C: Forces, B: Forces> Forces for Joined<C, B> {
    const BINDS: bool = true;
    const SHRINKS: bool = C::SHRINKS;

    #[inline(always)]
    fn slots(&self) -> usize {
        self.contact.slots() + self.bond.slots()
    }

    #[inline(always)]
    fn level(self) -> Self {
        Self { contact: self.contact.level(), bond: self.bond.level() }
    }

    /// Where the bond has broken, this has the very forces of the contact alone.
    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R> {
        const { assert!(!C::BINDS && !B::SHRINKS) };
        let touch = self.contact.respond(pair, memory);
        let bond = self.bond.respond(pair, &mut After(memory, self.contact.slots()));
        let [along, across, moment] = bond.viscous;
        Response {
            normal: touch.normal + bond.normal,
            tangential: touch.tangential + bond.tangential,
            excess: touch.excess,
            relief: touch.relief,
            viscous: [touch.viscous[0] + along, touch.viscous[1] + across, moment],
            friction: touch.friction,
            damping: touch.damping + bond.damping,
            ridging: touch.ridging,
            ..bond
        }
    }
}
