//! Four lanes of AVX2 and eight of AVX-512.
//!
//! SAFETY, for every block in this file: the types are private, and only the two functions below
//! hand them out, so their instructions are there. The contract of [`Lanes`] covers addresses.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{Lanes, Vectorised};
use crate::physics::Real;

#[target_feature(enable = "avx2,fma")]
pub fn with_avx2(work: impl Vectorised) {
    work.run::<Four>();
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
pub fn with_avx512(work: impl Vectorised) {
    work.run::<Eight>();
}

#[derive(Clone, Copy)]
struct Four(__m256d);

#[derive(Clone, Copy)]
struct FourMask(__m256d);

#[derive(Clone, Copy)]
struct Eight(__m512d);

/// The part of [`Real`] in which the two widths differ by name only.
macro_rules! arithmetic {
    ($set:ident, $sqrt:ident, $and_not:ident, $min:ident, $max:ident) => {
        #[inline(always)]
        fn of(value: f64) -> Self {
            Self(unsafe { $set(value) })
        }
        #[inline(always)]
        fn sqrt(self) -> Self {
            Self(unsafe { $sqrt(self.0) })
        }
        #[inline(always)]
        fn abs(self) -> Self {
            Self(unsafe { $and_not($set(-0.0), self.0) })
        }
        #[inline(always)]
        fn min(self, other: Self) -> Self {
            Self(unsafe { $min(self.0, other.0) })
        }
        #[inline(always)]
        fn max(self, other: Self) -> Self {
            Self(unsafe { $max(self.0, other.0) })
        }
    };
}

operators!(Four: Add add _mm256_add_pd, Sub sub _mm256_sub_pd);
operators!(Four: Mul mul _mm256_mul_pd, Div div _mm256_div_pd);
operators!(FourMask: BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);
operators!(Eight: Add add _mm512_add_pd, Sub sub _mm512_sub_pd);
operators!(Eight: Mul mul _mm512_mul_pd, Div div _mm512_div_pd);
with_scalars!(Four: Add add, Sub sub, Mul mul);
with_scalars!(Eight: Add add, Sub sub, Mul mul);

impl Neg for Four {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(unsafe { _mm256_xor_pd(self.0, _mm256_set1_pd(-0.0)) })
    }
}

impl Neg for Eight {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(unsafe { _mm512_xor_pd(self.0, _mm512_set1_pd(-0.0)) })
    }
}

impl Not for FourMask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(unsafe { _mm256_xor_pd(self.0, _mm256_castsi256_pd(_mm256_set1_epi64x(-1))) })
    }
}

impl Real for Four {
    type Mask = FourMask;

    arithmetic!(_mm256_set1_pd, _mm256_sqrt_pd, _mm256_andnot_pd, _mm256_min_pd, _mm256_max_pd);

    #[inline(always)]
    fn above(self, other: Self) -> FourMask {
        FourMask(unsafe { _mm256_cmp_pd::<_CMP_GT_OQ>(self.0, other.0) })
    }

    #[inline(always)]
    fn any(mask: FourMask) -> bool {
        unsafe { _mm256_movemask_pd(mask.0) != 0 }
    }

    #[inline(always)]
    fn select(mask: FourMask, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm256_blendv_pd(no.0, yes.0, mask.0) })
    }
}

impl Real for Eight {
    type Mask = __mmask8;

    arithmetic!(_mm512_set1_pd, _mm512_sqrt_pd, _mm512_andnot_pd, _mm512_min_pd, _mm512_max_pd);

    #[inline(always)]
    fn above(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_GT_OQ>(self.0, other.0) }
    }

    #[inline(always)]
    fn any(mask: __mmask8) -> bool {
        mask != 0
    }

    #[inline(always)]
    fn select(mask: __mmask8, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm512_mask_blend_pd(mask, no.0, yes.0) })
    }
}

impl Four {
    /// One vector for each lane, holding that lane of the four values.
    #[inline(always)]
    fn by_lane([a, b, c, d]: [Self; 4]) -> [__m256d; 4] {
        unsafe {
            let even = [_mm256_unpacklo_pd(a.0, b.0), _mm256_unpacklo_pd(c.0, d.0)];
            let odd = [_mm256_unpackhi_pd(a.0, b.0), _mm256_unpackhi_pd(c.0, d.0)];
            [
                _mm256_permute2f128_pd::<0x20>(even[0], even[1]),
                _mm256_permute2f128_pd::<0x20>(odd[0], odd[1]),
                _mm256_permute2f128_pd::<0x31>(even[0], even[1]),
                _mm256_permute2f128_pd::<0x31>(odd[0], odd[1]),
            ]
        }
    }
}

impl Eight {
    /// As [`Four::by_lane`].
    #[inline(always)]
    fn by_lane([a, b, c, d]: [Self; 4]) -> [__m256d; 8] {
        unsafe {
            let even = [_mm512_unpacklo_pd(a.0, b.0), _mm512_unpacklo_pd(c.0, d.0)];
            let odd = [_mm512_unpackhi_pd(a.0, b.0), _mm512_unpackhi_pd(c.0, d.0)];
            // If the compiler can see these orders, it makes three times as many shuffles of them.
            static ORDERS: [__m512i; 2] = unsafe {
                std::mem::transmute([0i64, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15])
            };
            let orders = ORDERS.as_ptr();
            let (low, high) = (orders.read_volatile(), orders.add(1).read_volatile());
            let lanes_0_2 = _mm512_permutex2var_pd(even[0], low, even[1]);
            let lanes_1_3 = _mm512_permutex2var_pd(odd[0], low, odd[1]);
            let lanes_4_6 = _mm512_permutex2var_pd(even[0], high, even[1]);
            let lanes_5_7 = _mm512_permutex2var_pd(odd[0], high, odd[1]);
            [
                _mm512_castpd512_pd256(lanes_0_2),
                _mm512_castpd512_pd256(lanes_1_3),
                _mm512_extractf64x4_pd::<1>(lanes_0_2),
                _mm512_extractf64x4_pd::<1>(lanes_1_3),
                _mm512_castpd512_pd256(lanes_4_6),
                _mm512_castpd512_pd256(lanes_5_7),
                _mm512_extractf64x4_pd::<1>(lanes_4_6),
                _mm512_extractf64x4_pd::<1>(lanes_5_7),
            ]
        }
    }

    /// One vector for each of the four values, from the quads of lanes 0 and 2, 1 and 3, and so on.
    #[inline(always)]
    fn by_value(low: [__m512d; 2], high: [__m512d; 2]) -> [Self; 4] {
        unsafe {
            let even = [_mm512_unpacklo_pd(low[0], low[1]), _mm512_unpacklo_pd(high[0], high[1])];
            let odd = [_mm512_unpackhi_pd(low[0], low[1]), _mm512_unpackhi_pd(high[0], high[1])];
            [
                Self(_mm512_shuffle_f64x2::<0x88>(even[0], even[1])),
                Self(_mm512_shuffle_f64x2::<0x88>(odd[0], odd[1])),
                Self(_mm512_shuffle_f64x2::<0xdd>(even[0], even[1])),
                Self(_mm512_shuffle_f64x2::<0xdd>(odd[0], odd[1])),
            ]
        }
    }

    #[inline(always)]
    fn joined(low: __m256d, high: __m256d) -> __m512d {
        unsafe { _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high) }
    }

    #[inline(always)]
    unsafe fn two_quads(low: *const f64, high: *const f64) -> __m512d {
        unsafe { Self::joined(_mm256_loadu_pd(low), _mm256_loadu_pd(high)) }
    }
}

/// For [`Lanes::read_ends`], from the `first` lane on: the differences of each of four lanes, and the
/// sums of the even ones and of the odd ones. Each address is asked for once.
#[inline(always)]
unsafe fn four_ends(
    at: &impl Fn(usize, usize) -> *mut f64,
    first: usize,
) -> ([__m256d; 4], [__m256d; 2]) {
    macro_rules! lane {
        ($lane:literal) => {{
            let (one, other) = (at(0, first + $lane), at(1, first + $lane));
            let sums = _mm_add_pd(_mm_loadu_pd(one.add(4)), _mm_loadu_pd(other.add(4)));
            (_mm256_sub_pd(_mm256_loadu_pd(other), _mm256_loadu_pd(one)), sums)
        }};
    }
    unsafe {
        let (a, b, c, d) = (lane!(0), lane!(1), lane!(2), lane!(3));
        ([a.0, b.0, c.0, d.0], [_mm256_set_m128d(c.1, a.1), _mm256_set_m128d(d.1, b.1)])
    }
}

/// The part of [`Lanes`] in which the two widths differ by name only.
macro_rules! transfers {
    ($load:ident, $store:ident, $even:ident, $odd:ident) => {
        #[inline(always)]
        unsafe fn load(from: *const f64) -> Self {
            Self(unsafe { $load(from) })
        }
        #[inline(always)]
        unsafe fn store(self, to: *mut f64) {
            unsafe { $store(to, self.0) }
        }
        #[inline(always)]
        unsafe fn write_quads(values: [Self; 4], at: impl Fn(usize) -> *mut f64) {
            for (lane, quad) in Self::by_lane(values).iter().enumerate() {
                unsafe { _mm256_storeu_pd(at(lane), *quad) }
            }
        }
        #[inline(always)]
        unsafe fn add_quads(values: [Self; 4], signs: [f64; 4], at: impl Fn(usize) -> *mut f64) {
            for (lane, quad) in Self::by_lane(values).into_iter().enumerate() {
                unsafe {
                    // A product with a sign is exact, so fusing it changes no bit.
                    let (sum, signs) = (at(lane), _mm256_loadu_pd(signs.as_ptr()));
                    _mm256_storeu_pd(sum, _mm256_fmadd_pd(quad, signs, _mm256_loadu_pd(sum)))
                }
            }
        }
        #[inline(always)]
        fn couple([a, b]: [Self; 2]) -> [Self; 2] {
            unsafe { [Self($even(a.0, b.0)), Self($odd(a.0, b.0))] }
        }
        #[inline(always)]
        unsafe fn add_couples<const NEGATED: bool>([low, high]: [*const f64; 2], sum: *mut f64) {
            unsafe {
                let (old, term) = (_mm256_loadu_pd(sum), _mm256_loadu2_m128d(high, low));
                let new = if NEGATED { _mm256_sub_pd(old, term) } else { _mm256_add_pd(old, term) };
                _mm256_storeu_pd(sum, new)
            }
        }
    };
}

impl Lanes for Four {
    const WIDTH: usize = 4;

    transfers!(_mm256_loadu_pd, _mm256_storeu_pd, _mm256_unpacklo_pd, _mm256_unpackhi_pd);

    #[inline(always)]
    unsafe fn read_quads(at: impl Fn(usize) -> *mut f64) -> [Self; 4] {
        unsafe {
            let (p0, p1, p2, p3) = (at(0), at(1), at(2), at(3));
            let front = [_mm256_loadu2_m128d(p2, p0), _mm256_loadu2_m128d(p3, p1)];
            let back = [
                _mm256_loadu2_m128d(p2.add(2), p0.add(2)),
                _mm256_loadu2_m128d(p3.add(2), p1.add(2)),
            ];
            [
                Self(_mm256_unpacklo_pd(front[0], front[1])),
                Self(_mm256_unpackhi_pd(front[0], front[1])),
                Self(_mm256_unpacklo_pd(back[0], back[1])),
                Self(_mm256_unpackhi_pd(back[0], back[1])),
            ]
        }
    }

    /// Subtracts first, which halves the shuffles.
    #[inline(always)]
    unsafe fn read_differences(
        from: impl Fn(usize) -> *mut f64,
        to: impl Fn(usize) -> *mut f64,
    ) -> [Self; 4] {
        macro_rules! lane {
            ($lane:literal) => {
                unsafe { Self(_mm256_loadu_pd(to($lane))) - Self(_mm256_loadu_pd(from($lane))) }
            };
        }
        let [a, b, c, d] = Self::by_lane([lane!(0), lane!(1), lane!(2), lane!(3)]);
        [Self(a), Self(b), Self(c), Self(d)]
    }

    #[inline(always)]
    unsafe fn read_ends(at: impl Fn(usize, usize) -> *mut f64) -> ([Self; 4], [Self; 2]) {
        unsafe {
            let ([a, b, c, d], [even, odd]) = four_ends(&at, 0);
            let [a, b, c, d] = Self::by_lane([Self(a), Self(b), Self(c), Self(d)]);
            ([Self(a), Self(b), Self(c), Self(d)], Self::couple([Self(even), Self(odd)]))
        }
    }
}

impl Lanes for Eight {
    const WIDTH: usize = 8;

    transfers!(_mm512_loadu_pd, _mm512_storeu_pd, _mm512_unpacklo_pd, _mm512_unpackhi_pd);

    #[inline(always)]
    unsafe fn read_quads(at: impl Fn(usize) -> *mut f64) -> [Self; 4] {
        unsafe {
            let low = [Self::two_quads(at(0), at(2)), Self::two_quads(at(1), at(3))];
            let high = [Self::two_quads(at(4), at(6)), Self::two_quads(at(5), at(7))];
            Self::by_value(low, high)
        }
    }

    /// Subtracts first, which halves the shuffles.
    #[inline(always)]
    unsafe fn read_differences(
        from: impl Fn(usize) -> *mut f64,
        to: impl Fn(usize) -> *mut f64,
    ) -> [Self; 4] {
        macro_rules! lanes {
            ($low:literal, $high:literal) => {
                _mm512_sub_pd(
                    Self::two_quads(to($low), to($high)),
                    Self::two_quads(from($low), from($high)),
                )
            };
        }
        unsafe { Self::by_value([lanes!(0, 2), lanes!(1, 3)], [lanes!(4, 6), lanes!(5, 7)]) }
    }

    #[inline(always)]
    unsafe fn read_ends(at: impl Fn(usize, usize) -> *mut f64) -> ([Self; 4], [Self; 2]) {
        unsafe {
            let ([a, b, c, d], low) = four_ends(&at, 0);
            let ([e, f, g, h], high) = four_ends(&at, 4);
            let sums = [Self(Self::joined(low[0], high[0])), Self(Self::joined(low[1], high[1]))];
            let (low, high) = (
                [Self::joined(a, c), Self::joined(b, d)],
                [Self::joined(e, g), Self::joined(f, h)],
            );
            (Self::by_value(low, high), Self::couple(sums))
        }
    }
}
