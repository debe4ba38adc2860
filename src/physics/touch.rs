//! A contact law and a ridging law, put together.

use super::law::MOST_SLOTS;
use super::spring::TINY;
use super::{Disk, Forces, Law, Memory, Pair, Real, Response, Stiffness};

/// The forces between grains that touch.
pub trait Contact: Copy + Send + Sync + 'static {
    const SLOTS: usize;
    /// Whether the contact bonds grains, and so minds the overlap it starts with by itself.
    const BINDS: bool = false;

    /// The forces, with the normal one held to `cap` if there is one.
    fn respond<R: Real>(
        &self,
        pair: &Pair<R>,
        cap: Option<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R>;

    /// See [`Law::begin`].
    fn begin(&self, _pair: &Pair<f64>, _memory: &mut [f64; MOST_SLOTS]) {}

    /// See [`Law::gap`].
    fn gap(&self) -> f64 {
        0.0
    }

    fn stiffness(&self, disk: Disk) -> Stiffness;
}

/// What becomes of a contact under more load than the ice can bear.
pub trait Ridging: Copy + Send + Sync + 'static {
    /// Slots of memory, which follow the contact's.
    const SLOTS: usize = 0;
    const SHRINKS: bool = false;

    fn respond<R: Real, C: Contact>(
        &self,
        contact: &C,
        pair: &Pair<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R>;

    /// A bound on any spring that takes the contact's place, in N/m.
    fn stiffness(&self, _disk: Disk) -> f64 {
        0.0
    }
}

/// Ice that never ridges.
#[derive(Clone, Copy, Debug)]
pub struct NoRidging;

impl Ridging for NoRidging {
    #[inline(always)]
    fn respond<R: Real, C: Contact>(
        &self,
        contact: &C,
        pair: &Pair<R>,
        memory: &mut impl Memory<R>,
    ) -> Response<R> {
        contact.respond(pair, None, memory)
    }
}

/// The whole law of grains that touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch<C, G> {
    pub contact: C,
    pub ridging: G,
    /// Whether the overlap that a pair starts with is free of force. The allowance lasts until
    /// the grains have parted, so it neither stores nor releases energy. It is kept as the distance
    /// at which they began, so grains that ridge or melt use it up before they come any closer.
    pub forgives: bool,
}

impl<C: Contact, G: Ridging> Touch<C, G> {
    const ALLOWANCE: usize = C::SLOTS + G::SLOTS;

    #[inline(always)]
    fn keeps_allowance(&self) -> bool {
        self.forgives && !C::BINDS
    }
}

impl<C: Contact, G: Ridging> Forces for Touch<C, G> {
    const BINDS: bool = C::BINDS;
    const SHRINKS: bool = G::SHRINKS;

    #[inline(always)]
    fn slots(&self) -> usize {
        Self::ALLOWANCE + usize::from(self.keeps_allowance())
    }

    #[inline(always)]
    fn respond<R: Real>(&self, pair: &Pair<R>, memory: &mut impl Memory<R>) -> Response<R> {
        let (mut pair, overlap) = (*pair, pair.overlap);
        if self.keeps_allowance() {
            let began = memory.get(Self::ALLOWANCE).when(pair.overlap.positive());
            memory.set(Self::ALLOWANCE, began);
            let pressed = pair.overlap.min(began - pair.distance);
            pair.overlap = R::select(began.positive(), pressed, pair.overlap);
        }
        let response = self.ridging.respond(&self.contact, &pair, memory);
        // Where grains overlap by more than they are pressed, shrinking relieves nothing.
        let relief = (response.normal - response.viscous[0]).when(!overlap.above(pair.overlap));
        Response { relief, ..response }
    }
}

impl<C: Contact, G: Ridging> Law for Touch<C, G> {
    fn begin(&self, pair: &Pair<f64>, memory: &mut [f64; MOST_SLOTS]) {
        if self.keeps_allowance() && pair.overlap > 0.0 {
            memory[Self::ALLOWANCE] = pair.distance.max(TINY);
        }
        self.contact.begin(pair, memory);
    }

    fn gap(&self) -> f64 {
        self.contact.gap()
    }

    fn stiffness(&self, disk: Disk) -> Stiffness {
        let mut bound = self.contact.stiffness(disk);
        let ridge = self.ridging.stiffness(disk);
        bound.normal.spring = bound.normal.spring.max(ridge);
        bound.tangential.spring = bound.tangential.spring.max(ridge);
        bound
    }
}

/// The normal force of an elastic contact that cannot pull, with its share of the response.
///
/// `viscous` is the force of any dashpot beside the spring, in N.
#[inline(always)]
pub fn press<R: Real>(
    pair: &Pair<R>,
    stiffness: R,
    viscous: Option<R>,
    cap: Option<R>,
) -> Response<R> {
    let mut response = Response::none();
    let overlap = pair.overlap.max(R::zero());
    let mut elastic = stiffness * overlap;
    if let Some(cap) = cap {
        let fails = elastic.above(cap);
        response.failing = R::of(1.0).when(fails);
        if R::any(fails) {
            response.excess = (overlap - cap / stiffness).max(R::zero()).when(fails);
        }
        elastic = elastic.min(cap);
    }
    response.normal = elastic;
    response.stored = elastic * (overlap + response.excess) * 0.5;
    if let Some(viscous) = viscous {
        response.normal = (elastic + viscous).max(R::zero()).when(overlap.positive());
        if let Some(cap) = cap {
            response.normal = response.normal.min(cap);
        }
        response.viscous[0] = response.normal - elastic;
        response.damping = response.viscous[0] * pair.closing * pair.elapsed;
    }
    response
}
