//! Arithmetic on short vectors.

pub use crate::dem::bounding_box;

use std::array::from_fn;

#[inline(always)]
pub fn difference<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|k| a[k] - b[k])
}

/// `start + amount * direction`.
#[inline(always)]
pub fn along<const N: usize>(start: [f64; N], amount: f64, direction: [f64; N]) -> [f64; N] {
    from_fn(|k| start[k] + amount * direction[k])
}

#[inline(always)]
pub fn scaled<const N: usize>(a: [f64; N], factor: f64) -> [f64; N] {
    from_fn(|k| a[k] * factor)
}

#[inline(always)]
pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|k| a[k] * b[k]).sum()
}

#[inline(always)]
pub fn length<const N: usize>(a: [f64; N]) -> f64 {
    dot(a, a).sqrt()
}

#[inline(always)]
pub fn distance<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    length(difference(a, b))
}

/// The vector scaled to length one; the zero vector stays as it is.
#[inline(always)]
pub fn unit<const N: usize>(a: [f64; N]) -> [f64; N] {
    let length = length(a);
    if length > 0.0 { from_fn(|k| a[k] / length) } else { a }
}

/// The mean of one or more vectors.
#[inline(always)]
pub fn mean<const N: usize>(vectors: &[[f64; N]]) -> [f64; N] {
    from_fn(|k| vectors.iter().map(|vector| vector[k]).sum::<f64>() / vectors.len() as f64)
}

#[inline(always)]
pub fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The vector turned a quarter turn anticlockwise.
#[inline(always)]
pub fn left(a: [f64; 2]) -> [f64; 2] {
    [-a[1], a[0]]
}

#[inline(always)]
pub fn cross3(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Anticlockwise, by an angle in radians.
pub fn turned(vector: [f64; 2], angle: f64) -> [f64; 2] {
    along(scaled(vector, angle.cos()), angle.sin(), left(vector))
}
