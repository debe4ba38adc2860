//! The deformation of triangles of buoys, against their size and the time that it is taken over.

use serde::Serialize;

use super::{Case, LEADS, PREDICTORS};
use crate::diagnostics::buoys::DAY;
use crate::mesh::Mesh;
use crate::mesh::vector::{cross, difference, dot, length};

/// A triangle's size is the root of its area. The bins are so many octaves, from so many spacings of
/// the buoys up.
const OCTAVES: usize = 3;
const SMALLEST: f64 = 2.4;

/// In a sharper triangle the errors of places count for too much, in degrees.
const SHARPEST: f64 = 20.0;

/// A bin with fewer triangles tells nothing.
const FEWEST: usize = 10;

/// Of the total deformation, in 1/s.
#[derive(Clone, Debug, Serialize)]
pub struct Bin {
    pub days: usize,
    /// The mean size, in m.
    pub length: f64,
    pub triangles: usize,
    pub mean: f64,
    pub median: f64,
    /// Of the sum, the share that the tenth with most has.
    pub top_tenth_share: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Deformation {
    pub of: &'static str,
    /// Minus the power of the length that a day's mean goes with.
    pub length_exponent: Option<f64>,
    /// Minus the power of the time, in the smallest bin.
    pub time_exponent: Option<f64>,
    /// By their days, and then by their length.
    pub bins: Vec<Bin>,
}

/// The root of the squares of divergence and shear, for two sides of a triangle before and after. Those
/// come from the principal stretches, so that no rigid motion counts, however large.
fn strain([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]) -> f64 {
    let area = cross(a, b);
    let row = |k: usize| [(c[k] * b[1] - d[k] * a[1]) / area, (d[k] * a[0] - c[k] * b[0]) / area];
    let ([xx, xy], [yx, yy]) = (row(0), row(1));
    ((xx + yy).hypot(yx - xy) - 2.0).hypot((xx - yy).hypot(xy + yx))
}

/// The size of a triangle with these two sides, unless it is too sharp.
fn size([a, b]: [[f64; 2]; 2]) -> Option<f64> {
    let (c, twice) = (difference(b, a), cross(a, b).abs());
    let is_blunt = [dot(a, b), -dot(a, c), dot(b, c)]
        .iter()
        .all(|it| it * SHARPEST.to_radians().tan() < twice);
    is_blunt.then(|| (0.5 * twice).sqrt())
}

/// For each octave, the size of each triangle of the cases that start together, and its rate on
/// each path.
fn rates(
    mesh: &Mesh,
    cases: &[Case],
    spacing: f64,
    days: usize,
) -> [Vec<(f64, [f64; 4])>; OCTAVES] {
    let mut bins = [(); OCTAVES].map(|()| Vec::new());
    // No side of a blunt triangle is longer.
    let longest =
        SMALLEST * spacing * f64::from(1 << OCTAVES) * 2.0 / SHARPEST.to_radians().tan().sqrt();
    let known: Vec<&Case> = cases.iter().filter(|it| it.is_known[days]).collect();
    for day in known.chunk_by(|a, b| a.start == b.start) {
        for (first, one) in day.iter().enumerate() {
            let side = |other: &Case, path: usize, day: usize| {
                let [from, to] = [one, other].map(|it| it.paths[path]);
                // In a periodic domain a side keeps the image that was nearest at the start.
                if mesh.period() == [None; 2] {
                    mesh.offset(from[day], to[day]).0
                } else {
                    let laps = difference(difference(to[0], from[0]), mesh.way(from[0], to[0]));
                    difference(difference(to[day], from[day]), laps)
                }
            };
            let near = day[first + 1..].iter().filter(|other| length(side(other, 0, 0)) < longest);
            let sides: Vec<_> = near
                .map(|it| (side(it, 0, 0), [0, 1, 2, 3].map(|path| side(it, path, days))))
                .collect();
            for (a, b) in (0..sides.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let before = [sides[a].0, sides[b].0];
                let Some(size) = size(before).filter(|&it| it >= SMALLEST * spacing) else {
                    continue;
                };
                if let Some(bin) = bins.get_mut((size / (SMALLEST * spacing)).log2() as usize) {
                    let rate = |path: usize| {
                        strain(before, [sides[a].1[path], sides[b].1[path]]) / (days as f64 * DAY)
                    };
                    bin.push((size, [0, 1, 2, 3].map(rate)));
                }
            }
        }
    }
    bins
}

impl Bin {
    fn new(days: usize, triangles: &[(f64, [f64; 4])], path: usize) -> Self {
        let mut rates: Vec<f64> = triangles.iter().map(|it| it.1[path]).collect();
        rates.sort_unstable_by(|a, b| b.total_cmp(a));
        let (count, sum) = (rates.len(), rates.iter().sum::<f64>());
        let top =
            rates[..count / 10].iter().sum::<f64>() + 0.1 * (count % 10) as f64 * rates[count / 10];
        Self {
            days,
            length: triangles.iter().map(|it| it.0).sum::<f64>() / count as f64,
            triangles: count,
            mean: sum / count as f64,
            median: 0.5 * (rates[count / 2] + rates[(count - 1) / 2]),
            top_tenth_share: top / sum,
        }
    }
}

/// Minus the slope of the straight line that best fits the logarithms of two or more points.
fn exponent(points: impl Iterator<Item = [f64; 2]>) -> Option<f64> {
    let logs: Vec<[f64; 2]> = points.map(|it| it.map(f64::ln)).collect();
    let middle = logs.iter().map(|it| it[0]).sum::<f64>() / logs.len() as f64;
    let sum = |k: usize| logs.iter().map(|it| (it[0] - middle) * it[k]).sum::<f64>();
    Some(-sum(1) / sum(0)).filter(|it| logs.len() > 1 && it.is_finite())
}

/// Of the observed paths, and then of each predictor's.
pub fn deformation(mesh: &Mesh, cases: &[Case], spacing: f64) -> Vec<Deformation> {
    let all = LEADS.map(|days| (days, rates(mesh, cases, spacing, days)));
    let is_filled = |bin: &&Vec<_>| bin.len() >= FEWEST;
    let smallest = all[0].1.iter().position(|bin| is_filled(&bin)).unwrap_or(0);
    let of = |(path, of): (usize, &'static str)| {
        let each = all.iter().flat_map(|(days, bins)| {
            bins.iter().filter(is_filled).map(|it| Bin::new(*days, it, path))
        });
        let bins: Vec<Bin> = each.collect();
        let is_smallest =
            |bin: &&Bin| (bin.length / (SMALLEST * spacing)).log2() as usize == smallest;
        Deformation {
            of,
            length_exponent: exponent(
                bins.iter().filter(|it| it.days == 1).map(|it| [it.length, it.mean]),
            ),
            time_exponent: exponent(
                bins.iter().filter(is_smallest).map(|it| [it.days as f64, it.mean]),
            ),
            bins,
        }
    };
    ["observed"].into_iter().chain(PREDICTORS).enumerate().map(of).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn strain_is_that_of_the_principal_stretches_however_a_triangle_turns(
            stretches in [-0.3..0.3f64, -0.3..0.3f64],
            angles in [0.0..6.3f64, 0.0..6.3f64],
            apex in [-1.0..1.0f64, 0.3..2.0f64],
        ) {
            let turn = |[x, y]: [f64; 2], angle: f64| [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()];
            let before = [[1.0, 0.0], apex];
            let after = before.map(|side| {
                let [x, y] = turn(side, angles[0]);
                turn([x * (1.0 + stretches[0]), y * (1.0 + stretches[1])], angles[1])
            });
            let expected = (stretches[0] + stretches[1]).hypot(stretches[0] - stretches[1]);
            prop_assert!((strain(before, after) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn the_median_and_the_top_tenth_of_the_first_hundred_numbers() {
        let triangles: Vec<_> = (1..=100).map(|k| (1.0, [f64::from(k); 4])).collect();
        let bin = Bin::new(1, &triangles, 0);
        assert_eq!([bin.median, bin.top_tenth_share], [50.5, 955.0 / 5050.0]);
        let power = exponent([1.0, 2.0, 8.0f64].into_iter().map(|x| [x, 3.0 * x.powf(-0.25)]));
        crate::testing::assert_close(power.unwrap(), 0.25, 1e-12);
    }
}
