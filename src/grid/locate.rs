//! From a point in the plane to the cell that holds it, and back.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::quad::bounding_box;
use super::topology::STEPS;
use super::vector::{difference, distance};
use super::{Geometry, Grid, Kind};

/// A point this far within a cell, as a share of the cell, is in no other.
const SURELY_INSIDE: f64 = 1e-6;

/// A point this far outside a cell still counts as within it, so that rounding opens no cracks.
const ROUNDING: f64 = 1e-9;

/// A walk from cell to cell gives way to the tree after this many steps.
const LONGEST_WALK: usize = 8;

/// A position within a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The cell.
    pub cell: usize,
    /// How far across the cell along the grid's x and y, each from 0 to 1.
    pub fraction: [f64; 2],
}

/// The search structures of a curvilinear grid.
#[derive(Clone, Debug, Default)]
pub(super) struct Finder {
    /// The box around each cell of the domain that has a usable shape.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    /// A raster over the sea, with a cell to start walking from in each bin that has one.
    starts: Vec<Option<u32>>,
    bins: usize,
    low: [f64; 2],
    bins_per_metre: [f64; 2],
}

impl Finder {
    pub fn new(grid: &Grid) -> Self {
        let is_usable = |&cell: &usize| match grid.kinds[cell] {
            Kind::Sea => true,
            Kind::Land => grid.areas[cell] > 0.0 && grid.quad(cell).is_convex(grid.handedness),
            _ => false,
        };
        let boxed = |cell: usize| {
            let [low, high] = bounding_box(grid.quad(cell).0);
            let margin = ROUNDING * distance(low, high);
            let corners = (low.map(|x| x - margin), high.map(|x| x + margin));
            GeomWithData::new(Rectangle::from_corners(corners.0, corners.1), cell as u32)
        };
        let [low, high] = grid.bounds;
        let bins = (grid.len() / 2).isqrt() + 1;
        let mut finder = Self {
            tree: RTree::bulk_load((0..grid.len()).filter(is_usable).map(boxed).collect()),
            starts: vec![None; bins * bins],
            bins,
            low,
            bins_per_metre: difference(high, low).map(|span| bins as f64 / span),
        };
        for cell in (0..grid.len()).filter(|&cell| grid.is_sea(cell)) {
            let bin = finder.bin(grid.centre(cell));
            finder.starts[bin] = Some(cell as u32);
        }
        finder
    }

    fn bin(&self, point: [f64; 2]) -> usize {
        let [i, j] = [0, 1].map(|axis| {
            let bin = (point[axis] - self.low[axis]) * self.bins_per_metre[axis];
            (bin as usize).min(self.bins - 1)
        });
        j * self.bins + i
    }

    fn candidates(&self, point: [f64; 2]) -> impl Iterator<Item = usize> {
        self.tree.locate_all_at_point(&point).map(|entry| entry.data as usize)
    }
}

impl Grid {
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
                let is_within = |axis: usize| (0.0..=self.bounds[1][axis]).contains(&point[axis]);
                let place = self.clamp_to_uniform(point, *spacing);
                (is_within(0) && is_within(1) && self.kinds[place.cell] != Kind::Outside)
                    .then_some(place)
            }
            Geometry::Mesh(mesh) => {
                let finder = &mesh.finder;
                let cell = finder.starts[finder.bin(point)]
                    .and_then(|start| self.walk(start as usize, point))
                    .or_else(|| {
                        (finder.candidates(point))
                            .filter(|&cell| self.quad(cell).depth(point).1 >= -ROUNDING)
                            .min_by_key(|&cell| (!self.is_sea(cell), cell))
                    })?;
                Some(self.clamp_to_cell(cell, point))
            }
        }
    }

    /// The place in the sea nearest to a finite point, which may be on land or beyond an edge.
    pub fn locate_nearest(&self, point: [f64; 2]) -> Place {
        let place = self.locate(point).unwrap_or_else(|| {
            let point = self.wrap(point.map(|x| if x.is_finite() { x } else { 0.0 }));
            match &self.geometry {
                Geometry::Uniform { spacing } => self.clamp_to_uniform(point, *spacing),
                Geometry::Mesh(mesh) => (mesh.finder.tree.nearest_neighbor_iter(&point))
                    .map(|entry| entry.data as usize)
                    .filter(|&cell| self.is_sea(cell))
                    .take(9)
                    .map(|cell| self.clamp_to_cell(cell, point))
                    .map(|place| (distance(self.position(place), point), place))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(Place { cell: 0, fraction: [0.5; 2] }, |(_, place)| place),
            }
        });
        self.afloat(place)
    }

    /// The position of a place in the plane.
    pub fn position(&self, place: Place) -> [f64; 2] {
        self.quad(place.cell).at(place.fraction)
    }

    /// The place itself if it is in the sea; else the nearest one that is, counted in cells.
    #[inline]
    pub(super) fn afloat(&self, place: Place) -> Place {
        if self.is_sea(place.cell) { place } else { self.nearest_shore(place) }
    }

    #[cold]
    fn nearest_shore(&self, place: Place) -> Place {
        let [i, j] = self.topology.index(place.cell);
        let candidate = |step: [isize; 2]| {
            let (cell, reversed) = self.topology.resolve([i + step[0], j + step[1]])?;
            let offset = [0, 1].map(|axis| place.fraction[axis] - step[axis] as f64);
            let within = offset.map(|x| x.clamp(0.0, 1.0));
            let fraction = if reversed { within.map(|x| 1.0 - x) } else { within };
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

    /// Another sea cell that covers the middle of this one.
    pub(super) fn overlapping(&self, cell: usize) -> Option<usize> {
        let Geometry::Mesh(mesh) = &self.geometry else { return None };
        let middle = self.quad(cell).at([0.5; 2]);
        (mesh.finder.candidates(middle))
            .filter(|&other| other != cell && self.is_sea(other))
            .find(|&other| self.quad(other).depth(middle).1 > 0.0)
    }

    #[inline]
    fn wrap(&self, mut point: [f64; 2]) -> [f64; 2] {
        for (axis, x) in point.iter_mut().enumerate() {
            let (low, high) = (self.bounds[0][axis], self.bounds[1][axis]);
            if self.laps[axis].is_some() && !(low..high).contains(x) {
                *x = low + (*x - low).rem_euclid(high - low);
            }
        }
        point
    }

    #[inline]
    fn clamp_to_uniform(&self, point: [f64; 2], spacing: [f64; 2]) -> Place {
        let [x, y] = [point[0] / spacing[0], point[1] / spacing[1]];
        let (i, j) = ((x as usize).min(self.nx() - 1), (y as usize).min(self.ny() - 1));
        let fraction = [x - i as f64, y - j as f64].map(|x| x.clamp(0.0, 1.0));
        Place { cell: j * self.nx() + i, fraction }
    }

    fn clamp_to_cell(&self, cell: usize, point: [f64; 2]) -> Place {
        let [s, t] = self.quad(cell).fraction(point);
        Place { cell, fraction: [s.clamp(0.0, 1.0), t.clamp(0.0, 1.0)] }
    }

    /// Walks from a sea cell towards a point, and answers only where the tree would answer the same.
    fn walk(&self, start: usize, point: [f64; 2]) -> Option<usize> {
        let mut cell = start;
        for _ in 0..LONGEST_WALK {
            let (side, depth) = self.quad(cell).depth(point);
            let [i, j] = self.topology.index(cell);
            if depth >= 0.0 {
                // Cells on the rim may overlap a little, where a seam or fold was not declared.
                let is_inner = (1..self.nx() as isize - 1).contains(&i)
                    && (1..self.ny() as isize - 1).contains(&j);
                return (is_inner && depth > SURELY_INSIDE).then_some(cell);
            }
            cell = self.sea_at([i + STEPS[side][0], j + STEPS[side][1]])?;
        }
        None
    }
}
