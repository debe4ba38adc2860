//! How ice deforms: the distributions of its rates, and how their mean falls with scale.
//!
//! The strain rate of each quadrilateral of four centres is the integral of the velocity around it,
//! as for ice that is tracked in images. It is a tensor in space, so that it can be averaged over a
//! box on the sphere (Marsan et al. 2004).

use std::array::from_fn;

use super::fit::{Fit, scaling_exponent};
use super::record::{LEAST_CONCENTRATION, Places, Record};
use crate::mesh::vector::{along, cross3, difference, dot};

/// The histograms start at ten to this power in 1/s, and have so many bins in a decade and in all.
const LOWEST_POWER: f64 = -10.0;
const BINS_PER_DECADE: f64 = 5.0;
pub const BINS: usize = 40;

/// The records are cut into so many stretches, which give the exponent's error.
const STRETCHES: usize = 5;

type Vector = [f64; 3];

/// NaN for the zero vector, so that cells which lie on one another give no rates.
fn unit(a: Vector) -> Vector {
    a.map(|part| part / dot(a, a).sqrt())
}

/// Some ice: its area in m², and the integral over it of the strain rate.
#[derive(Clone, Copy, Default)]
struct Piece {
    area: f64,
    strain: [Vector; 3],
}

impl Piece {
    /// From the corners, in order, and their velocities.
    fn new(points: [Vector; 4], velocities: [Vector; 4]) -> Self {
        let diagonals = |of: [Vector; 4]| [0, 1].map(|k| difference(of[k + 2], of[k]));
        let ([p, q], changes) = (diagonals(points), diagonals(velocities));
        let (twice, normal) = (cross3(p, q), unit(cross3(p, q)));
        let [dp, dq] = changes.map(|change| along(change, -dot(change, normal), normal));
        let [along_p, along_q] = [cross3(q, normal), cross3(normal, p)];
        let gradient = |i: usize, j: usize| 0.5 * (dp[i] * along_p[j] + dq[i] * along_q[j]);
        let strain = from_fn(|i| from_fn(|j| 0.5 * (gradient(i, j) + gradient(j, i))));
        Self { area: 0.5 * dot(twice, normal), strain }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            strain: from_fn(|k| along(self.strain[k], 1.0, other.strain[k])),
        }
    }

    /// Divergence and shear, in 1/s.
    fn rates(&self) -> [f64; 2] {
        let trace: f64 = (0..3).map(|k| self.strain[k][k]).sum();
        let squares: f64 = self.strain.iter().map(|&row| dot(row, row)).sum();
        [trace, (2.0 * squares - trace * trace).max(0.0).sqrt()].map(|rate| rate / self.area)
    }
}

/// Sums over the boxes of one size, each weighted by its area of ice.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    area: f64,
    /// The root of that area, and the total deformation.
    scale: f64,
    rate: f64,
}

/// Statistics that grow by a record at a time.
#[derive(Clone, Debug)]
pub struct Deformation {
    places: Places,
    /// The grid's axes at each cell; NaN where they are not known.
    axes: Vec<[Vector; 2]>,
    records: usize,
    /// The area in each bin of shear, divergence and convergence. The outer bins are open.
    histograms: [[f64; BINS]; 3],
    /// For each stretch of time, and boxes of 1, 2, 4, … quadrilaterals along a side.
    sums: Vec<Vec<Sums>>,
}

/// The direction of an axis at a cell. On the sphere it turns, so it is known only between cells.
fn axis_at(places: &Places, at: usize, axis: usize) -> Vector {
    let ([nx, _], point) = (places.shape, places.points[at]);
    let (index, stride) = [(at % nx, 1), (at / nx, nx)][axis];
    let before = (index > 0).then(|| difference(point, places.points[at - stride]));
    let after =
        (index + 1 < places.shape[axis]).then(|| difference(places.points[at + stride], point));
    match (before, after) {
        // Beside the edge of a face, the next cell in the array lies somewhere else.
        (Some(a), Some(b)) if dot(a, b) > 0.25 * dot(a, a).max(dot(b, b)) => {
            unit(along(unit(a), 1.0, unit(b)))
        }
        (Some(only), None) | (None, Some(only)) if places.is_flat => unit(only),
        _ => [f64::NAN; 3],
    }
}

impl Deformation {
    /// For so many records.
    pub fn new(places: &Places, records: usize) -> Self {
        let axes = (0..places.points.len()).map(|at| [0, 1].map(|axis| axis_at(places, at, axis)));
        let sizes = (places.shape[0].max(places.shape[1]) / 2).max(1).ilog2() as usize + 1;
        Self {
            places: places.clone(),
            axes: axes.collect(),
            records,
            histograms: [[0.0; BINS]; 3],
            sums: vec![vec![Sums::default(); sizes]; records.min(STRETCHES)],
        }
    }

    fn piece(&self, record: &Record, at: usize) -> Option<Piece> {
        let nx = self.places.shape[0];
        let corners = [at, at + 1, at + nx + 1, at + nx];
        let velocity = |at: usize| {
            let along_x = self.axes[at][0].map(|part| part * record.velocity[0][at]);
            along(along_x, record.velocity[1][at], self.axes[at][1])
        };
        let piece = Piece::new(corners.map(|at| self.places.points[at]), corners.map(velocity));
        let is_iced = corners.iter().all(|&at| record.concentration[at] >= LEAST_CONCENTRATION);
        (is_iced && piece.rates()[0].is_finite()).then_some(piece)
    }

    /// Adds the record that has this place among them all.
    pub fn add(&mut self, place: usize, record: &Record) {
        let [nx, ny] = self.places.shape;
        let [mut width, mut height] = [nx, ny].map(|count| count.saturating_sub(1));
        // Each box, with how many quadrilaterals of it have ice.
        let counted = |k: usize| self.piece(record, k / width * nx + k % width).map(|it| (it, 1));
        let mut boxes: Vec<(Piece, usize)> =
            (0..width * height).map(|k| counted(k).unwrap_or_default()).collect();
        for (piece, _) in boxes.iter().filter(|it| it.1 > 0) {
            let [divergence, shear] = piece.rates();
            let bin = |rate: f64| {
                (((rate.log10() - LOWEST_POWER) * BINS_PER_DECADE) as usize).min(BINS - 1)
            };
            self.histograms[0][bin(shear)] += piece.area;
            self.histograms[1 + usize::from(divergence < 0.0)][bin(divergence.abs())] += piece.area;
        }
        let stretch = place * self.sums.len() / self.records;
        for (power, sums) in self.sums[stretch].iter_mut().enumerate() {
            for (piece, _) in boxes.iter().filter(|it| 2 * it.1 >= 1 << (2 * power)) {
                let [divergence, shear] = piece.rates();
                sums.area += piece.area;
                sums.scale += piece.area * piece.area.sqrt();
                sums.rate += piece.area * divergence.hypot(shear);
            }
            let mut larger = vec![(Piece::default(), 0); width.div_ceil(2) * height.div_ceil(2)];
            for (k, (piece, count)) in boxes.into_iter().enumerate() {
                let whole = &mut larger[k / width / 2 * width.div_ceil(2) + k % width / 2];
                *whole = (whole.0.plus(piece), whole.1 + count);
            }
            (boxes, width, height) = (larger, width.div_ceil(2), height.div_ceil(2));
        }
    }

    /// The rate at the lower edge of a bin, in 1/s.
    pub fn edge(bin: usize) -> f64 {
        10f64.powf(LOWEST_POWER + bin as f64 / BINS_PER_DECADE)
    }

    /// The share of the ice in each bin of shear, of divergence and of convergence.
    pub fn shares(&self) -> [[f64; BINS]; 3] {
        let whole: f64 = self.histograms[0].iter().sum();
        self.histograms.map(|areas| areas.map(|area| area / whole))
    }

    fn means_without(&self, stretch: Option<usize>) -> Vec<[f64; 2]> {
        let mean = |size: usize| {
            let taken = self.sums.iter().enumerate().filter(|it| Some(it.0) != stretch);
            let total =
                |of: fn(&Sums) -> f64| taken.clone().map(|(_, it)| of(&it[size])).sum::<f64>();
            let area = total(|it| it.area);
            (area > 0.0).then(|| [total(|it| it.scale) / area, total(|it| it.rate) / area])
        };
        (0..self.sums.first().map_or(0, Vec::len)).map_while(mean).collect()
    }

    /// Each scale in m, with the mean of √(divergence² + shear²) there in 1/s.
    pub fn means(&self) -> Vec<[f64; 2]> {
        self.means_without(None)
    }

    /// The β with which those means fall as scale^−β.
    pub fn exponent(&self) -> Option<Fit> {
        let mut fit = scaling_exponent(&self.means())?;
        let partial = (0..self.sums.len()).map(|stretch| self.means_without(Some(stretch)));
        fit.widen(&partial.filter_map(|means| scaling_exponent(&means)).collect::<Vec<_>>());
        Some(fit)
    }
}
