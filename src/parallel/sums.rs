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

    /// How many spacings a rounded term has.
    #[inline(always)]
    fn count(self, term: f64) -> i64 {
        (term + self.shift).to_bits().wrapping_sub(self.shift.to_bits()) as i64
    }

    /// The multiple of the spacing nearest to a value of any size.
    pub fn snap(self, value: f64) -> f64 {
        if self.shift == 0.0 { value } else { (value / self.size()).round() * self.size() }
    }
}

const BINS: usize = 68;

/// So many terms are added at once.
const MANY: usize = 128;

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
        let bits = term.to_bits();
        let exponent = (bits >> 52 & 0x7ff) as usize;
        let fraction = bits & ((1 << 52) - 1) | u64::from(exponent != 0) << 52;
        let place = exponent.max(1) - 1;
        // All ones for a negative term, which negates it without a branch.
        let sign = bits as i64 >> 63;
        let signed = (fraction as i64 ^ sign) - sign;
        self.bins[place / 32] += i128::from(signed) * i128::from(PLACES[place % 32]);
    }

    /// Adds many terms at less cost. Each is split into a coarse part and a fine one, whose plain sums
    /// are exact, and into a rest that is seldom more than zero.
    #[inline(always)]
    fn add_all(&mut self, terms: &[f64; MANY]) {
        // The work is done on bits, whose sums the compiler may reorder.
        let top = terms.iter().map(|term| (term.abs().to_bits() >> 32) as u32).fold(0, u32::max);
        let bound = 4.0 * MANY as f64 * f64::from_bits((u64::from(top) + 1) << 32);
        if !(1e-250..1e270).contains(&bound) {
            let is_blank = terms.iter().fold(0, |bits, term| bits | term.to_bits()) << 1 == 0;
            return terms.iter().take_while(|_| !is_blank).for_each(|&term| self.add(term));
        }
        let coarse = Quantum::for_sums_below(bound);
        let fine = Quantum::for_sums_below(4.0 * MANY as f64 * coarse.size());
        let rest = |term: f64| term - coarse.round(term) - fine.round(term - coarse.round(term));
        let (mut high, mut low, mut left) = (0, 0, 0);
        for &term in terms {
            (high, low) = (high + coarse.count(term), low + fine.count(term - coarse.round(term)));
            left |= rest(term).to_bits() << 1;
        }
        self.add(high as f64 * coarse.size());
        self.add(low as f64 * fine.size());
        if left != 0 {
            terms.iter().for_each(|&term| self.add(rest(term)));
        }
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

/// The exact sums of the columns of many rows.
pub struct ColumnSums<const N: usize> {
    sums: Vec<ExactSum>,
    /// The terms that have yet to be added, and how many each column has.
    waiting: [[f64; MANY]; N],
    count: usize,
}

impl<const N: usize> ColumnSums<N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { sums: vec![ExactSum::default(); N], waiting: [[0.0; MANY]; N], count: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, row: [f64; N]) {
        (0..N).for_each(|k| self.waiting[k][self.count % MANY] = row[k]);
        self.count = (self.count + 1) % MANY;
        if self.count == 0 {
            for (sum, terms) in self.sums.iter_mut().zip(&self.waiting) {
                sum.add_all(terms);
            }
        }
    }

    pub fn finish(mut self) -> Vec<ExactSum> {
        for (sum, terms) in self.sums.iter_mut().zip(&self.waiting) {
            terms[..self.count].iter().for_each(|&term| sum.add(term));
        }
        self.sums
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
        fn many_terms_at_once_sum_as_they_do_one_by_one(
            terms in prop::collection::vec((-1.0..1.0f64, 0.0..1.0f64), 100..400),
            (least, spread) in (-1070..1000i32, prop::sample::select(vec![0.0f64, 20.0, 60.0, 900.0])),
        ) {
            let size = |share: f64| libm::scalbn(1.0, (least + (spread * share) as i32).min(1000));
            let terms: Vec<f64> = terms.iter().map(|&(term, share)| term * size(share)).collect();
            let mut each = ExactSum::default();
            terms.iter().for_each(|&term| each.add(term));
            let mut many = ColumnSums::new();
            terms.iter().for_each(|&term| many.add([term]));
            prop_assert_eq!(many.finish()[0].digits(), each.digits());
        }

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
