//! Intervals from days that are drawn again and again.
//!
//! One storm moves all buoys for some days, so whole runs of days are drawn, and not single buoys.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// So many days are drawn together.
const BLOCK: usize = 3;
const DRAWS: usize = 2000;

/// The middle 95% of a statistic, where a function finds that from some days. There is none from
/// fewer than two blocks.
pub fn interval<T>(days: &[T], statistic: impl Fn(&[&T]) -> f64) -> Option<[f64; 2]> {
    if days.len() < 2 * BLOCK {
        return None;
    }
    let mut random = Pcg64::seed_from_u64(1);
    let mut draw = || {
        let starts = std::iter::repeat_with(|| random.random_range(0..days.len()));
        let drawn =
            starts.flat_map(|first| (first..first + BLOCK).map(|day| &days[day % days.len()]));
        statistic(&drawn.take(days.len()).collect::<Vec<_>>())
    };
    let mut all: Vec<f64> = (0..DRAWS).map(|_| draw()).filter(|it| it.is_finite()).collect();
    all.sort_by(f64::total_cmp);
    let tail = all.len() / 40;
    Some([*all.get(tail)?, all[all.len() - 1 - tail]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_of_a_mean_is_two_standard_errors_wide_each_way() {
        let mut random = Pcg64::seed_from_u64(5);
        let days: Vec<f64> = (0..1200).map(|_| random.random_range(-1.0..1.0)).collect();
        let mean = |days: &[&f64]| days.iter().copied().sum::<f64>() / days.len() as f64;
        let [low, high] = interval(&days, mean).unwrap();
        crate::testing::assert_close(high - low, 2.0 * 1.96 * (1.0 / 3.0 / 1200f64).sqrt(), 0.1);
        assert_eq!(interval(&days[..5], mean), None);
    }
}
