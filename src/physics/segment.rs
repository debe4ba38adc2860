//! Areas cut from disks, without the trigonometry that vector lanes lack.

use std::f64::consts::{PI, SQRT_2};

use super::real::polynomial;
use super::spring::TINY;
use super::{Pair, Real};

/// The series of 2 ∫ √(2t − t²) dt over x^1.5; good to 1e-11 for x up to 1.
const SERIES: [f64; 24] = {
    let mut series = [0.0; 24];
    let (mut n, mut binomial) = (0, 1.0);
    while n < series.len() {
        series[n] = 2.0 * SQRT_2 * binomial / (n as f64 + 1.5);
        binomial *= -0.5 * (0.5 - n as f64) / (n as f64 + 1.0);
        n += 1;
    }
    series
};

/// The area that a chord cuts from a disk, at `depth` from the rim, in m².
#[inline(always)]
pub fn segment<R: Real>(radius: R, depth: R) -> R {
    let x = (depth / radius).max(R::zero()).min(R::of(2.0));
    let minor = x.min(R::of(2.0) - x);
    let cut = minor * minor.sqrt() * polynomial(&SERIES, minor);
    R::select(x.above(R::of(1.0)), R::of(PI) - cut, cut) * radius * radius
}

/// The area common to the two disks, in m²: all of the smaller when it is engulfed.
#[inline(always)]
pub fn lens<R: Real>(pair: &Pair<R>) -> R {
    let [first, second] = pair.radius;
    let overlap = pair.overlap.max(R::zero());
    let scale = overlap / ((first + second - overlap).max(R::of(TINY)) * 2.0);
    let cut = segment(first, (second * 2.0 - overlap) * scale)
        + segment(second, (first * 2.0 - overlap) * scale);
    let smaller = pair.smaller();
    R::select((smaller * 2.0).above(overlap), cut, smaller * smaller * PI)
}
