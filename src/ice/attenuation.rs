//! How much ice a wave has passed on its way to a grain.
//!
//! The grains' area is spread on a raster over the whole domain, which every rank has. A wave enters
//! by the domain's side, and runs straight in the plane.

use super::Setup;
use super::pack::Pack;
use crate::config::forcing::Attenuation;
use crate::mesh::vector::along;
use crate::parallel::sums::Quantum;
use crate::physics::wave::Wave;

/// The most nodes along each axis.
const FINEST: f64 = 256.0;

pub struct Cover {
    rate: Option<f64>,
    bounds: [[f64; 2]; 2],
    counts: [usize; 2],
    spacing: [f64; 2],
    periodic: [bool; 2],
    /// True metres of ice for each metre of the plane.
    values: Vec<f64>,
}

impl Cover {
    /// None unless the case's waves are damped. All ranks call together.
    pub fn new(pack: &Pack, setup: &Setup) -> Option<Self> {
        let rate = match setup.case.waves.as_ref()?.attenuation {
            Attenuation::Observed(false) => return None,
            Attenuation::Observed(true) => None,
            Attenuation::Rate(rate) => Some(rate),
        };
        let bounds @ [low, high] = setup.mesh.bounds();
        let least = setup.statistics.width.max(2.0 * pack.scale.largest_radius);
        let counts =
            [0, 1].map(|k| ((high[k] - low[k]) / least).round().clamp(1.0, FINEST) as usize);
        let spacing = [0, 1].map(|k| (high[k] - low[k]) / counts[k] as f64);
        let periodic = setup.mesh.period().map(|it| it.is_some());
        let mut cover = Self {
            rate,
            bounds,
            counts,
            spacing,
            periodic,
            values: vec![0.0; counts[0] * counts[1]],
        };
        let quantum = Quantum::for_sums_below(1e3);
        for grain in pack.engine.grains() {
            let point = setup.position(&grain);
            let share = grain.tag.cover * setup.mesh.scale(point) / (spacing[0] * spacing[1]);
            cover
                .around(point)
                .into_iter()
                .for_each(|(node, weight)| cover.values[node] += quantum.round(share * weight));
        }
        setup.ranks.add(&mut cover.values);
        Some(cover)
    }

    /// The four nodes around a point, with their bilinear weights.
    fn around(&self, point: [f64; 2]) -> [(usize, f64); 4] {
        let [xs, ys] = [0, 1].map(|k| {
            let (at, count) = ((point[k] - self.bounds[0][k]) / self.spacing[k] - 0.5, self.counts[k] as i64);
            let node = |index: i64| if self.periodic[k] { index.rem_euclid(count) } else { index.clamp(0, count - 1) } as usize;
            let (first, share) = (at.floor() as i64, at - at.floor());
            [(node(first), 1.0 - share), (node(first + 1), share)]
        });
        [0, 1, 2, 3]
            .map(|k| (ys[k / 2].0 * self.counts[0] + xs[k % 2].0, xs[k % 2].1 * ys[k / 2].1))
    }

    /// The metres of ice that lie upwave of a point.
    fn passed(&self, point: [f64; 2], direction: [f64; 2]) -> f64 {
        let main = usize::from(direction[1].abs() > direction[0].abs());
        let to_side = |k: usize| match direction[k] == 0.0 || (self.periodic[k] && k != main) {
            true => f64::INFINITY,
            false => (point[k] - self.bounds[usize::from(direction[k] < 0.0)][k]) / direction[k],
        };
        let length = to_side(0).min(to_side(1));
        let step = (self.spacing[0] / direction[0].abs()).min(self.spacing[1] / direction[1].abs());
        let at = |way: f64| {
            self.around(along(point, -way, direction))
                .iter()
                .map(|&(node, weight)| weight * self.values[node])
                .sum::<f64>()
        };
        let (mut way, mut last, mut sum) = (0.0, at(0.0), 0.0);
        while way < length && length.is_finite() {
            let next = length.min(way + step);
            let value = at(next);
            (sum, way, last) = (sum + 0.5 * (last + value) * (next - way), next, value);
        }
        sum
    }

    /// Lowers waves that have come to a point.
    pub fn damp(&self, point: [f64; 2], waves: &mut [Wave]) {
        let mut known = ([0.0; 2], 0.0);
        for wave in waves.iter_mut().filter(|wave| wave.amplitude > 0.0) {
            if wave.direction != known.0 {
                known = (wave.direction, self.passed(point, wave.direction));
            }
            wave.amplitude *=
                (-0.5 * self.rate.unwrap_or_else(|| wave.attenuation()) * known.1).exp();
        }
    }
}
