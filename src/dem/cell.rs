//! The periodic cell, which may deform.

use super::grains::Body;
use crate::parallel::sums::Quantum;

/// Which copy of the cell: whole sides along each axis.
pub type Image = [i8; 2];

/// The cell with a corner at the origin whose copies tile the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// The two sides, as vectors in m.
    pub sides: [[f64; 2]; 2],
    /// How fast each side changes, in m/s. Copies of a grain move faster by as much.
    pub rates: [[f64; 2]; 2],
    pub periodic: [bool; 2],
}

impl Cell {
    /// A rectangle with these periods; an axis without one is unbounded.
    pub fn new(periods: [Option<f64>; 2]) -> Self {
        let [x, y] = periods.map(|period| period.unwrap_or(1.0));
        let periodic = periods.map(|period| period.is_some());
        let mut cell = Self { sides: [[x, 0.0], [0.0, y]], rates: [[0.0; 2]; 2], periodic };
        let quantum = cell.quantum();
        cell.sides = cell.sides.map(|side| side.map(|length| quantum.snap(length)));
        cell
    }

    /// The spacing that positions keep to, so that moving one by a period is exact. It then makes
    /// no difference when a grain that has left the cell is brought back.
    pub fn quantum(&self) -> Quantum {
        let periods = (0..2).filter(|&axis| self.periodic[axis]).map(|axis| self.sides[axis][axis]);
        let longest = periods.reduce(f64::max);
        longest.map_or_else(Quantum::default, |length| Quantum::for_sums_below(2.0 * length))
    }

    pub fn is_periodic(&self) -> bool {
        self.periodic[0] || self.periodic[1]
    }

    pub fn area(&self) -> f64 {
        let [a, b] = self.sides;
        a[0] * b[1] - a[1] * b[0]
    }

    /// The distance between the two faces that each side joins, in m.
    pub fn widths(&self) -> [f64; 2] {
        [1, 0].map(|other| self.area() / self.sides[other][0].hypot(self.sides[other][1]))
    }

    /// A vector as multiples of the sides.
    pub fn fractions(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [a, b] = self.sides;
        [(x * b[1] - y * b[0]) / self.area(), (y * a[0] - x * a[1]) / self.area()]
    }

    /// Moves a grain by whole sides.
    #[inline(always)]
    pub fn shift(&self, body: &mut Body, [i, j]: [f64; 2]) {
        let ([a, b], [da, db]) = (self.sides, self.rates);
        body.x += i * a[0] + j * b[0];
        body.y += i * a[1] + j * b[1];
        body.u += i * da[0] + j * db[0];
        body.v += i * da[1] + j * db[1];
    }

    /// Whether a point lies in the cell beyond any doubt from rounding. Quicker than its fractions.
    #[inline(always)]
    fn holds_well(&self, [x, y]: [f64; 2]) -> bool {
        let ([a, b], top) = (self.sides, (1.0 - 1e-12) * self.area());
        let holds = |axis: usize, part: f64| !self.periodic[axis] | ((part > 0.0) & (part < top));
        holds(0, x * b[1] - y * b[0]) & holds(1, y * a[0] - x * a[1])
    }

    /// The copy of a grain that lies in the cell.
    #[inline(always)]
    pub fn wrapped(&self, mut body: Body) -> Body {
        if self.is_periodic() && !self.holds_well(body.position()) {
            let (i, j) = self.way_back(body.x, body.y);
            self.shift(&mut body, [i, j]);
        }
        body
    }

    /// The whole sides by which to move a point into the cell.
    ///
    /// An array would be passed by its address, which keeps every caller's grain out of registers.
    #[cold]
    fn way_back(&self, x: f64, y: f64) -> (f64, f64) {
        let fractions = self.fractions([x, y]);
        let outside = |axis: usize| self.periodic[axis] && !(0.0..1.0).contains(&fractions[axis]);
        [0, 1].map(|axis| if outside(axis) { -fractions[axis].floor() } else { 0.0 }).into()
    }

    /// The whole sides by which to move `other` so that it comes nearest to `point`.
    #[inline(always)]
    pub fn towards(&self, point: [f64; 2], other: [f64; 2]) -> [f64; 2] {
        let apart = [point[0] - other[0], point[1] - other[1]];
        let near = |axis: usize| apart[axis].abs() < 0.25 * self.sides[axis][axis];
        if !self.is_periodic() || (near(0) && near(1)) {
            return [0.0; 2];
        }
        self.nearest_sides(apart[0], apart[1]).into()
    }

    #[cold]
    fn nearest_sides(&self, x: f64, y: f64) -> (f64, f64) {
        let fractions = self.fractions([x, y]);
        [0, 1]
            .map(|axis| if self.periodic[axis] { (fractions[axis] - 0.5).ceil() } else { 0.0 })
            .into()
    }

    /// The cell itself and the copies that touch it.
    pub fn images(&self) -> impl Iterator<Item = Image> + use<> {
        let [x, y] = self.periodic.map(i8::from);
        (-y..=y).flat_map(move |j| (-x..=x).map(move |i| [i, j]))
    }

    /// The fastest that a touching copy moves, in m/s.
    pub fn speed(&self) -> f64 {
        self.rates.iter().map(|rate| rate[0].hypot(rate[1])).sum()
    }

    pub fn deform(&mut self, seconds: f64) {
        for (side, rate) in self.sides.iter_mut().zip(self.rates) {
            *side = [side[0] + rate[0] * seconds, side[1] + rate[1] * seconds];
        }
    }

    /// Swaps a cell sheared past half its length for a more upright one with the same copies.
    pub fn straighten(&mut self) {
        for (short, long) in [(0, 1), (1, 0)] {
            let (a, b) = (self.sides[short], self.sides[long]);
            let lean = (a[0] * b[0] + a[1] * b[1]) / (a[0] * a[0] + a[1] * a[1]);
            if lean.abs() > 0.55 {
                for vectors in [&mut self.sides, &mut self.rates] {
                    vectors[long] =
                        [0, 1].map(|i| vectors[long][i] - lean.round() * vectors[short][i]);
                }
            }
        }
    }

    /// The velocity gradient ∂uᵢ/∂xⱼ of the cell's deformation, in 1/s.
    pub fn gradient(&self) -> [[f64; 2]; 2] {
        let columns = [self.fractions([1.0, 0.0]), self.fractions([0.0, 1.0])];
        [0, 1].map(|i| columns.map(|of| of[0] * self.rates[0][i] + of[1] * self.rates[1][i]))
    }
}
