//! Two lanes of NEON.
//!
//! SAFETY, for every block in this file: every 64-bit ARM processor has these instructions. The
//! contract of [`Lanes`] covers addresses.

use std::arch::aarch64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{Lanes, Vectorised};
use crate::physics::Real;

pub fn with_neon(work: impl Vectorised) {
    work.run::<Two>();
}

#[derive(Clone, Copy)]
struct Two(float64x2_t);

#[derive(Clone, Copy)]
struct TwoMask(uint64x2_t);

operators!(Two: Add add vaddq_f64, Sub sub vsubq_f64, Mul mul vmulq_f64, Div div vdivq_f64);
operators!(TwoMask: BitAnd bitand vandq_u64, BitOr bitor vorrq_u64);
with_scalars!(Two: Add add, Sub sub, Mul mul);

impl Neg for Two {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(unsafe { vnegq_f64(self.0) })
    }
}

impl Not for TwoMask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(unsafe { veorq_u64(self.0, vdupq_n_u64(u64::MAX)) })
    }
}

impl Real for Two {
    type Mask = TwoMask;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(unsafe { vdupq_n_f64(value) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { vsqrtq_f64(self.0) })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { vabsq_f64(self.0) })
    }

    // NEON's own least and greatest treat NaN and signed zeros otherwise than the scalar form does.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(other.above(self), self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.above(other), self, other)
    }

    #[inline(always)]
    fn above(self, other: Self) -> TwoMask {
        TwoMask(unsafe { vcgtq_f64(self.0, other.0) })
    }

    #[inline(always)]
    fn select(mask: TwoMask, yes: Self, no: Self) -> Self {
        Self(unsafe { vbslq_f64(mask.0, yes.0, no.0) })
    }

    #[inline(always)]
    fn any(mask: TwoMask) -> bool {
        unsafe { vmaxvq_u32(vreinterpretq_u32_u64(mask.0)) != 0 }
    }
}

impl Lanes for Two {
    const WIDTH: usize = 2;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        Self(unsafe { vld1q_f64(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { vst1q_f64(to, self.0) }
    }

    #[inline(always)]
    unsafe fn read_quads(at: impl Fn(usize) -> *mut f64) -> [Self; 4] {
        let (even, odd) = (at(0), at(1));
        let [a, b] = Self::couple(unsafe { [Self::load(even), Self::load(odd)] });
        let [c, d] = Self::couple(unsafe { [Self::load(even.add(2)), Self::load(odd.add(2))] });
        [a, b, c, d]
    }

    #[inline(always)]
    unsafe fn write_quads([a, b, c, d]: [Self; 4], at: impl Fn(usize) -> *mut f64) {
        let (front, back) = (Self::couple([a, b]), Self::couple([c, d]));
        for lane in 0..2 {
            unsafe { front[lane].store(at(lane)) };
            unsafe { back[lane].store(at(lane).add(2)) };
        }
    }

    #[inline(always)]
    fn couple([a, b]: [Self; 2]) -> [Self; 2] {
        unsafe { [Self(vzip1q_f64(a.0, b.0)), Self(vzip2q_f64(a.0, b.0))] }
    }

    #[inline(always)]
    unsafe fn add_couples<const NEGATED: bool>(couples: [*const f64; 2], sum: *mut f64) {
        for (half, couple) in couples.into_iter().enumerate() {
            unsafe {
                let (old, term) = (Self::load(sum.add(2 * half)), Self::load(couple));
                (if NEGATED { old - term } else { old + term }).store(sum.add(2 * half));
            }
        }
    }
}
