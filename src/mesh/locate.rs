//! From a point in the plane to the cell that holds it, and back.

use super::spatial_index::ROUNDING;
use super::vector::{length, mean};
use super::{Geometry, Mesh, OpenEdge};
use crate::mesh::mask::Kind;

/// A point this far within a cell, as a share of the cell, is in no other.
pub const SURELY_INSIDE: f64 = 1e-6;

/// A walk from cell to cell gives way to the tree after this many steps.
pub const LONGEST_WALK: usize = 8;

/// A position within a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The cell.
    pub cell: usize,
    /// How far across the cell along a grid's x and y, each from 0 to 1. On any other mesh it is
    /// along the plane's axes, in lengths of the cell. A half is the middle.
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
            _ => {
                let cell = self.start(point).and_then(|it| self.walk(it, point)).or_else(|| {
                    let holders =
                        self.candidates(point).filter(|&cell| self.depth(cell, point) >= -ROUNDING);
                    holders.min_by_key(|&cell| (!self.is_sea(cell), self.number(cell)))
                })?;
                Some(self.clamp_to_cell(cell, point))
            }
        }
    }

    #[inline]
    fn walk(&self, start: usize, point: [f64; 2]) -> Option<usize> {
        match self.polygons() {
            Some(_) => self.walk_among_polygons(start, point),
            None => self.walk_on_grid(start, point),
        }
    }

    /// As [`Self::locate_nearest`], and sooner if the point lies in or beside some sea cell.
    #[inline(always)]
    pub fn locate_from(&self, start: usize, point: [f64; 2]) -> Place {
        match (!self.is_uniform()).then(|| self.walk(start, self.wrap(point))).flatten() {
            Some(cell) => self.locate_in(cell, point),
            None => self.locate_nearest(point),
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
                _ => self.nearest_in_mesh(point),
            }
        });
        self.afloat(place)
    }

    /// The place of a point that is known to lie in a cell.
    #[inline]
    pub fn locate_in(&self, cell: usize, point: [f64; 2]) -> Place {
        match &self.geometry {
            Geometry::Uniform { spacing } => self.clamp_to_uniform(self.wrap(point), *spacing),
            _ => self.clamp_to_cell(cell, self.wrap(point)),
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
                let key = (length(self.way(point, self.position(place))), self.number(place.cell));
                if key < best.0 {
                    best = (key, place);
                }
            }
        }
        best.1
    }

    /// The position of a place in the plane.
    pub fn position(&self, place: Place) -> [f64; 2] {
        match self.polygons() {
            Some(all) => all.position(place),
            None => self.quad(place.cell).at(place.fraction),
        }
    }

    /// How far a point lies within a cell, as a share of that. It is negative outside.
    pub fn depth(&self, cell: usize, point: [f64; 2]) -> f64 {
        match self.polygons() {
            Some(_) => self.nearest_on_outline(cell, point).depth,
            None => self.quad(cell).depth(point).1,
        }
    }

    /// A point of a cell for two numbers from 0 to 1. If those are spread evenly, so are the points.
    pub fn point_in(&self, cell: usize, shares: [f64; 2]) -> [f64; 2] {
        match self.polygons() {
            Some(all) => self.wrap(all.point_in(cell, shares)),
            None => self.position(Place { cell, fraction: shares }),
        }
    }

    /// The point that lies so far along an open edge and so far in from it, as shares of its cell.
    pub fn point_by(
        &self,
        &OpenEdge { cell, side, .. }: &OpenEdge,
        along: f64,
        depth: f64,
    ) -> [f64; 2] {
        match self.polygons() {
            Some(all) => self.wrap(all.point_by((cell, side), along, depth)),
            None => self.position(self.by_grid_side((cell, side), along, depth)),
        }
    }

    /// A point near a place, and about a tenth of its cell within the sides or more.
    pub fn well_within(&self, place: Place) -> [f64; 2] {
        match self.polygons() {
            Some(all) => {
                self.wrap(mean(&[all.position(place), all.point_in(place.cell, [0.5; 2])]))
            }
            None => self
                .position(Place { fraction: place.fraction.map(|it| it.clamp(0.1, 0.9)), ..place }),
        }
    }

    /// Up to four sea cells, with weights that sum to one and interpolate between their centres. A
    /// cell may appear more than once. A place on land is first moved to the nearest sea.
    #[inline(always)]
    pub fn stencil(&self, place: Place) -> [(usize, f64); 4] {
        let place = self.afloat(place);
        if self.polygons().is_some() { self.barycentric(place) } else { self.bilinear(place) }
    }

    /// The place itself if it is in the sea; else the nearest one that is.
    #[inline(always)]
    pub fn afloat(&self, place: Place) -> Place {
        match self.polygons() {
            _ if self.is_sea(place.cell) => place,
            Some(_) => self.nearest_in_mesh(self.wrap(self.position(place))),
            None => self.nearest_shore(place),
        }
    }

    #[inline(always)]
    pub fn wrap(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let wrapped = |axis: usize, x: f64| {
            let (low, high) = (self.lie.bounds[0][axis], self.lie.bounds[1][axis]);
            let is_beyond = self.lie.laps[axis].is_some() && !(low..high).contains(&x);
            if is_beyond { low + (x - low).rem_euclid(high - low) } else { x }
        };
        [wrapped(0, x), wrapped(1, y)]
    }

    #[inline]
    fn clamp_to_cell(&self, cell: usize, point: [f64; 2]) -> Place {
        if self.polygons().is_some() {
            return self.clamp_to_polygon(cell, point);
        }
        let [s, t] = self.quad(cell).fraction(point);
        Place { cell, fraction: [s.clamp(0.0, 1.0), t.clamp(0.0, 1.0)] }
    }
}
