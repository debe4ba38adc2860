//! From a point in the plane to the cell that holds it, and back.

use super::mask::{Kind, Spot};
use super::spatial_index::ROUNDING;
use super::structured::topology::STEPS;
use super::vector::distance;
use super::{Geometry, Mesh};

/// A point this far within a cell, as a share of the cell, is in no other.
const SURELY_INSIDE: f64 = 1e-6;

/// A walk from cell to cell gives way to the tree after this many steps.
const LONGEST_WALK: usize = 8;

/// The most cells that one of those steps leaps along an axis.
const LONGEST_LEAP: f64 = 200.0;

/// A position within a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The cell.
    pub cell: usize,
    /// How far across the cell along the grid's x and y, each from 0 to 1.
    pub fraction: [f64; 2],
}

impl Mesh {
    /// The place of a point, on sea or on land; `None` outside the domain.
    ///
    /// Land far from the sea whose coordinates are unknown counts as outside.
    #[inline]
    pub fn locate(&self, point: [f64; 2]) -> Option<Place> {
        if !(point[0].is_finite() && point[1].is_finite()) {
            return None;
        }
        let point = self.wrap(point);
        match &self.geometry {
            Geometry::Uniform { spacing } => {
                let is_within =
                    |axis: usize| (0.0..=self.lie.bounds[1][axis]).contains(&point[axis]);
                let place =
                    (is_within(0) && is_within(1)).then(|| self.clamp_to_uniform(point, *spacing));
                place.filter(|place| self.kind(place.cell) != Kind::Outside)
            }
            Geometry::Curvilinear(_) => {
                let cell = self.start(point).and_then(|it| self.walk(it, point)).or_else(|| {
                    (self.candidates(point))
                        .filter(|&cell| self.quad(cell).depth(point).1 >= -ROUNDING)
                        .min_by_key(|&cell| (!self.is_sea(cell), self.number(cell)))
                })?;
                Some(self.clamp_to_cell(cell, point))
            }
        }
    }

    /// The place in the sea nearest to a finite point, which may be on land or beyond an edge.
    #[inline(always)]
    pub fn locate_nearest(&self, point: [f64; 2]) -> Place {
        match self.geometry {
            Geometry::Uniform { spacing } if point[0].is_finite() && point[1].is_finite() => {
                self.afloat(self.clamp_to_uniform(self.wrap(point), spacing))
            }
            _ => self.search_nearest(point),
        }
    }

    fn search_nearest(&self, point: [f64; 2]) -> Place {
        let place = self.locate(point).unwrap_or_else(|| {
            let point = self.wrap(point.map(|x| if x.is_finite() { x } else { 0.0 }));
            match &self.geometry {
                Geometry::Uniform { spacing } => self.clamp_to_uniform(point, *spacing),
                Geometry::Curvilinear(_) => self.nearest_in_mesh(point),
            }
        });
        self.afloat(place)
    }

    /// The place of a point that is known to lie in a cell.
    #[inline]
    pub fn locate_in(&self, cell: usize, point: [f64; 2]) -> Place {
        match &self.geometry {
            Geometry::Uniform { spacing } => self.clamp_to_uniform(self.wrap(point), *spacing),
            Geometry::Curvilinear(_) => self.clamp_to_cell(cell, self.wrap(point)),
        }
    }

    #[cold]
    fn nearest_in_mesh(&self, point: [f64; 2]) -> Place {
        let mut best = ((f64::INFINITY, 0), Place { cell: 0, fraction: [0.5; 2] });
        for (square, cells) in self.nearest_sea(point) {
            if square > best.0.0 * best.0.0 {
                break;
            }
            for place in cells.into_iter().map(|cell| self.clamp_to_cell(cell, point)) {
                let key = (distance(self.position(place), point), self.number(place.cell));
                if key < best.0 {
                    best = (key, place);
                }
            }
        }
        best.1
    }

    /// The position of a place in the plane.
    pub fn position(&self, place: Place) -> [f64; 2] {
        self.quad(place.cell).at(place.fraction)
    }

    /// The place itself if it is in the sea; else the nearest one that is, counted in cells.
    #[inline]
    pub fn afloat(&self, place: Place) -> Place {
        if self.is_sea(place.cell) { place } else { self.nearest_shore(place) }
    }

    #[cold]
    fn nearest_shore(&self, place: Place) -> Place {
        let candidate = |step: [isize; 2]| {
            let Spot { cell, turn, .. } = self.peek(place.cell, step)?;
            let offset = [0, 1].map(|axis| place.fraction[axis] - step[axis] as f64);
            let within = offset.map(|x| x.clamp(0.0, 1.0));
            let fraction = (0..turn).fold(within, |[s, t], _| [1.0 - t, s]);
            self.is_sea(cell).then_some((distance(offset, within), Place { cell, fraction }))
        };
        let ring = |r: isize| {
            (-r..=r)
                .flat_map(|k| [[k, -r], [k, r], [-r, k], [r, k]])
                .filter_map(candidate)
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        // A grid has at least one sea cell, so some ring holds one.
        (0..=self.nx().max(self.ny()) as isize).find_map(ring).map_or(place, |(_, place)| place)
    }

    #[inline]
    pub fn wrap(&self, mut point: [f64; 2]) -> [f64; 2] {
        for (axis, x) in point.iter_mut().enumerate() {
            let (low, high) = (self.lie.bounds[0][axis], self.lie.bounds[1][axis]);
            if self.lie.laps[axis].is_some() && !(low..high).contains(x) {
                *x = low + (*x - low).rem_euclid(high - low);
            }
        }
        point
    }

    #[inline(always)]
    fn clamp_to_uniform(&self, point: [f64; 2], spacing: [f64; 2]) -> Place {
        let [x, y] = [point[0] / spacing[0], point[1] / spacing[1]];
        let (i, j) = ((x as u32).min(self.nx() as u32 - 1), (y as u32).min(self.ny() as u32 - 1));
        let fraction = [x - f64::from(i), y - f64::from(j)].map(|x| x.clamp(0.0, 1.0));
        Place { cell: self.patches.cell([i as isize, j as isize]), fraction }
    }

    #[inline]
    fn clamp_to_cell(&self, cell: usize, point: [f64; 2]) -> Place {
        let [s, t] = self.quad(cell).fraction(point);
        Place { cell, fraction: [s.clamp(0.0, 1.0), t.clamp(0.0, 1.0)] }
    }

    /// Walks from a sea cell towards a point, and answers only where the tree would answer the same.
    fn walk(&self, start: usize, point: [f64; 2]) -> Option<usize> {
        let mut cell = start;
        for _ in 0..LONGEST_WALK {
            let quad = self.quad(cell);
            let (side, depth) = quad.depth(point);
            if depth >= 0.0 {
                // Cells on the rim may overlap a little, where a seam or fold was not declared.
                let is_inner = |(k, count): (isize, usize)| (1..count as isize - 1).contains(&k);
                let is_alone =
                    self.patches.index(cell).into_iter().zip(self.patches.size).all(is_inner);
                return (is_alone && depth > SURELY_INSIDE).then_some(cell);
            }
            let sea = |steps| Some(self.peek(cell, steps)?.cell).filter(|&next| self.is_sea(next));
            let leap = || {
                quad.fraction(point).map(|x| x.clamp(-LONGEST_LEAP, LONGEST_LEAP).floor() as isize)
            };
            let far = (depth < -1.0).then(leap).and_then(sea).filter(|&next| next != cell);
            cell = far.or_else(|| sea(STEPS[side]))?;
        }
        None
    }
}
