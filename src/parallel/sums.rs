//! Sums whose bits do not depend on the order of their terms.

use std::ops::{Add, Sub};

/// Rounds terms to multiples of a power of two, so that adding them is exact.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quantum {
    /// Adding this pushes the unwanted bits off the end. Zero keeps them all.
    shift: f64,
}

impl Quantum {
    /// The finest rounding under which sums up to `bound` are exact, of terms up to a quarter
    /// of that.
    pub fn for_sums_below(bound: f64) -> Self {
        let exponent = bound.clamp(1e-280, 1e280).to_bits() >> 52;
        Self { shift: 1.5 * f64::from_bits(exponent << 52) }
    }

    /// The spacing of rounded terms.
    pub fn size(self) -> f64 {
        self.shift / 1.5 * f64::EPSILON
    }

    #[inline(always)]
    pub fn round<R: Add<f64, Output = R> + Sub<f64, Output = R>>(self, term: R) -> R {
        term + self.shift - self.shift
    }

    /// The multiple of the spacing nearest to a value of any size.
    pub fn snap(self, value: f64) -> f64 {
        if self.shift == 0.0 { value } else { (value / self.size()).round() * self.size() }
    }
}

const BINS: usize = 68;

/// The powers of two within a bin. One product is quicker than a shift of 128 bits.
static PLACES: [i64; 32] = {
    let (mut powers, mut place) = ([0; 32], 0);
    while place < 32 {
        (powers[place], place) = (1 << place, place + 1);
    }
    powers
};

/// A sum of any finite terms with no rounding at all, in 32-bit places.
#[derive(Clone, Debug)]
pub struct ExactSum {
    bins: [i128; BINS],
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { bins: [0; BINS] }
    }
}

impl ExactSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        if term == 0.0 {
            return;
        }
        let bits = term.to_bits();
        let exponent = (bits >> 52 & 0x7ff) as usize;
        let fraction = bits & ((1 << 52) - 1) | u64::from(exponent != 0) << 52;
        let place = exponent.max(1) - 1;
        // All ones for a negative term, which negates it without a branch.
        let sign = bits as i64 >> 63;
        let signed = (fraction as i64 ^ sign) - sign;
        self.bins[place / 32] += i128::from(signed) * i128::from(PLACES[place % 32]);
    }

    fn absorb(&mut self, other: &Self) {
        self.bins.iter_mut().zip(&other.bins).for_each(|(bin, more)| *bin += more);
    }

    /// Adds up lists of sums, item by item.
    pub fn join(lists: impl IntoIterator<Item = Vec<Self>>) -> Vec<Self> {
        let join = |mut all: Vec<Self>, more: Vec<Self>| {
            all.iter_mut().zip(&more).for_each(|(sum, more)| sum.absorb(more));
            all
        };
        lists.into_iter().reduce(join).unwrap_or_default()
    }

    /// The sum as signed 32-bit digits, lowest first. Digits of several sums may be added.
    pub fn digits(&self) -> [i64; BINS] {
        let mut carry = 0;
        self.bins.map(|bin| {
            let digit = (bin + carry) as i32;
            carry = (bin + carry - i128::from(digit)) >> 32;
            i64::from(digit)
        })
    }

    pub fn from_digits(digits: &[i64]) -> Self {
        Self { bins: std::array::from_fn(|place| i128::from(digits[place])) }
    }

    pub fn value(&self) -> f64 {
        let digits = self.digits().into_iter().zip(0..).filter(|&(digit, _)| digit != 0);
        // Two factors, since the weight of the lowest places is not a normal number.
        let half_weight = |place: i32| 2f64.powi(16 * place - 537);
        digits.fold(0.0, |sum, (digit, at)| sum + digit as f64 * half_weight(at) * half_weight(at))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_exact_sum_keeps_a_small_term_between_large_ones() {
        let mut sum = ExactSum::default();
        [1e200, -3.25e-40, -1e200].into_iter().for_each(|term| sum.add(term));
        assert_eq!(sum.value(), -3.25e-40);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]
        #[test]
        fn sums_do_not_depend_on_order(terms in prop::collection::vec(-1e6..1e6f64, 1..50)) {
            let quantum = Quantum::for_sums_below(5e7);
            let rounded: Vec<f64> = terms.iter().map(|&term| quantum.round(term)).collect();
            prop_assert_eq!(rounded.iter().sum::<f64>(), rounded.iter().rev().sum::<f64>());

            let (mut forward, mut backward) = (ExactSum::default(), ExactSum::default());
            terms.iter().for_each(|&term| forward.add(term));
            terms.iter().rev().for_each(|&term| backward.add(term));
            prop_assert_eq!(forward.value(), backward.value());
            prop_assert!((forward.value() - terms.iter().sum::<f64>()).abs() < 1e-7);
        }
    }
}
