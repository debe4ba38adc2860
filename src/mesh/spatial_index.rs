//! Which patches and cells lie near a point of the plane.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Mesh;
use super::plane::longest;
use super::vector::{along, bounding_box, difference, distance, left, mean};
use crate::Result;
use crate::mesh::mask::Kind;

/// A point this far outside a cell still counts as within it, so that rounding opens no cracks.
pub const ROUNDING: f64 = 1e-9;

/// A box in the plane, with a cell or with a patch and whether that has any sea.
type Boxed<T> = GeomWithData<Rectangle<[f64; 2]>, T>;

/// A raster over a box of the plane.
#[derive(Default)]
struct Raster<T> {
    low: [f64; 2],
    bins_per_metre: [f64; 2],
    /// Along each side.
    count: usize,
    bins: Vec<T>,
}

impl<T> Raster<T> {
    fn new([low, high]: [[f64; 2]; 2], at_least: usize, blank: impl FnMut() -> T) -> Self {
        let count = at_least.isqrt() + 1;
        let bins = std::iter::repeat_with(blank).take(count * count).collect();
        Self {
            low,
            bins_per_metre: difference(high, low).map(|span| count as f64 / span),
            count,
            bins,
        }
    }

    #[inline]
    fn bin(&self, point: [f64; 2]) -> usize {
        let [i, j] = [0, 1].map(|axis| {
            let bin = (point[axis] - self.low[axis]) * self.bins_per_metre[axis];
            (bin as usize).min(self.count - 1)
        });
        j * self.count + i
    }

    fn bounds(&self, bin: usize) -> [[f64; 2]; 2] {
        let at = [bin % self.count, bin / self.count];
        [0, 1]
            .map(|end| [0, 1].map(|k| self.low[k] + (at[k] + end) as f64 / self.bins_per_metre[k]))
    }
}

/// All but the boxes of the patches is made when it is first needed.
#[derive(Default)]
pub struct SpatialIndex {
    /// For every patch of the grid, the box around its cells, and on a grid the fringe beyond them.
    patches: RTree<Boxed<(u32, bool)>>,
    /// For each slot, the boxes of its cells.
    cells: Vec<OnceLock<RTree<Boxed<u32>>>>,
    /// Finer rasters, with a sea cell to start walking from in each bin.
    starts: Raster<OnceLock<Raster<Option<u32>>>>,
}

impl SpatialIndex {
    /// All ranks call together.
    pub fn new(mesh: &Mesh) -> Self {
        let patches = &mesh.patches;
        let row = |slot: usize| {
            let patch = patches.patch(slot);
            let mut corners = Vec::new();
            for (cell, laps) in mesh.in_box_of(slot).into_iter().filter(|it| mesh.has_shape(it.0)) {
                mesh.trace(cell, |_, [corner, _]| corners.push(mesh.unwrapped(corner, laps)));
            }
            let [low, high] = widened(bounding_box(corners));
            let has_sea = patches.cells(slot).any(|cell| mesh.is_sea(cell));
            (low[0] <= high[0]).then_some([
                patch as f64,
                has_sea.into(),
                low[0],
                low[1],
                high[0],
                high[1],
            ])
        };
        let mut rows = patches.ranks.gather((0..patches.own).filter_map(row).collect());
        rows.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        let boxed = |[patch, has_sea, west, south, east, north]: [f64; 6]| {
            Boxed::new(
                Rectangle::from_corners([west, south], [east, north]),
                (patch as u32, has_sea > 0.0),
            )
        };
        let mut spatial_index = Self {
            patches: RTree::bulk_load(rows.into_iter().map(boxed).collect()),
            cells: Vec::new(),
            starts: Raster::new(mesh.bounds(), patches.count() / 4, OnceLock::new),
        };
        spatial_index.forget(&[], patches.slot_count());
        spatial_index
    }

    /// Follows a change of the patches that are held.
    pub fn forget(&mut self, freed: &[usize], slots: usize) {
        freed.iter().for_each(|&slot| drop(self.cells[slot].take()));
        self.cells.resize_with(slots, OnceLock::new);
        self.starts.bins.iter_mut().for_each(|bin| drop(bin.take()));
    }
}

fn widened([low, high]: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
    let margin = if low[0] <= high[0] { ROUNDING * distance(low, high) } else { 0.0 };
    [low.map(|x| x - margin), high.map(|x| x + margin)]
}

impl Mesh {
    /// Whether a cell of the domain has a shape in which a point can be found.
    pub fn has_shape(&self, cell: usize) -> bool {
        match self.kind(cell) {
            Kind::Sea => true,
            Kind::Land if self.polygons().is_some() => true,
            Kind::Land => self.areas[cell] > 0.0 && self.quad(cell).is_convex(self.lie.handedness),
            _ => false,
        }
    }

    /// The cells that the box of a slot's patch holds, each with the laps to that copy of it.
    fn in_box_of(&self, slot: usize) -> Vec<(usize, [i32; 2])> {
        let around = if self.polygons().is_some() { Vec::new() } else { self.fringe_of(slot) };
        self.cells_of(slot).map(|cell| (cell, [0; 2])).chain(around).collect()
    }

    /// A point, and its copies one period away.
    fn copies(&self, point: [f64; 2], is_wanted: bool) -> impl Iterator<Item = [f64; 2]> {
        let [xs, ys] =
            self.lie.laps.map(|lap| if lap.is_some() && is_wanted { -1..=1 } else { 0..=0 });
        xs.flat_map(move |x| ys.clone().map(move |y| self.unwrapped(point, [x, y])))
    }

    fn boxes_of(&self, slot: usize) -> RTree<Boxed<u32>> {
        let boxed = |cell: usize| {
            let mut corners = smallvec::SmallVec::<[_; 16]>::new();
            self.trace(cell, |_, [corner, _]| corners.push(corner));
            let [low, high] = widened(bounding_box(corners));
            Boxed::new(Rectangle::from_corners(low, high), cell as u32)
        };
        RTree::bulk_load(self.cells_of(slot).filter(|&it| self.has_shape(it)).map(boxed).collect())
    }

    fn boxes(&self, slot: usize) -> &RTree<Boxed<u32>> {
        self.spatial_index.cells[slot].get_or_init(|| self.boxes_of(slot))
    }

    /// The cells whose boxes hold a point.
    pub fn candidates(&self, point: [f64; 2]) -> impl Iterator<Item = usize> {
        let slot = |it: &Boxed<(u32, bool)>| {
            self.patches.slot(it.data.0 as usize).expect("a rank holds every patch that it reaches")
        };
        // The cells of a grid end at its seams, and others may reach over them.
        self.copies(point, self.polygons().is_some()).flat_map(move |point| {
            let slots = self.spatial_index.patches.locate_all_at_point(&point).map(slot);
            let boxes = slots.flat_map(|slot| self.boxes(slot).locate_all_at_point(&point));
            boxes.map(|it| it.data as usize).collect::<smallvec::SmallVec<[_; 8]>>()
        })
    }

    /// Patch after patch with sea, the nearest first: the square of the least distance from a point
    /// to it, and its sea cells that are nearest.
    pub fn nearest_sea(&self, point: [f64; 2]) -> impl Iterator<Item = (f64, Vec<usize>)> {
        let all = self.spatial_index.patches.nearest_neighbor_iter_with_distance_2(&point);
        all.filter(|(patch, _)| patch.data.1).map(move |(patch, square)| {
            let slot = self.patches.slot(patch.data.0 as usize);
            let cells =
                slot.into_iter().flat_map(|it| self.boxes(it).nearest_neighbor_iter(&point));
            (
                square,
                cells.map(|it| it.data as usize).filter(|&it| self.is_sea(it)).take(9).collect(),
            )
        })
    }

    /// A sea cell that is likely to lie near a point.
    #[inline]
    pub fn start(&self, point: [f64; 2]) -> Option<usize> {
        let bin = self.spatial_index.starts.bin(point);
        let fine = self.spatial_index.starts.bins[bin].get_or_init(|| self.starts_in(bin));
        fine.bins[fine.bin(point)].map(|cell| cell as usize)
    }

    #[cold]
    fn starts_in(&self, bin: usize) -> Raster<Option<u32>> {
        let coarse = &self.spatial_index.starts;
        let bounds @ [low, high] = coarse.bounds(bin);
        let near = self
            .spatial_index
            .patches
            .locate_in_envelope_intersecting(&AABB::from_corners(low, high));
        let slots = near.filter_map(|patch| self.patches.slot(patch.data.0 as usize));
        let is_within = |&cell: &usize| self.is_sea(cell) && coarse.bin(self.centre(cell)) == bin;
        let cells: Vec<usize> =
            slots.flat_map(|slot| self.cells_of(slot)).filter(is_within).collect();
        let mut fine = Raster::new(bounds, cells.len(), || None);
        for cell in cells {
            let bin = fine.bin(self.centre(cell));
            fine.bins[bin] = Some(cell as u32);
        }
        for row in fine.bins.chunks_mut(fine.count) {
            (1..row.len()).for_each(|k| row[k] = row[k].or(row[k - 1]));
            (1..row.len()).rev().for_each(|k| row[k - 1] = row[k - 1].or(row[k]));
        }
        fine
    }

    /// Adds the patches that have a cell near a point, or within three steps of such a cell. Near is
    /// within a `margin` in the plane and then a true `distance`, both in m. For a point that
    /// `may_stray` far from the sea, it adds as many as are needed to find the nearest.
    pub fn patches_near(
        &self,
        point: [f64; 2],
        [margin, distance]: [f64; 2],
        may_stray: bool,
        found: &mut BTreeSet<usize>,
    ) {
        let (point, tree) = (self.wrap(point), &self.spatial_index.patches);
        let from_origin = super::vector::length(point) + margin;
        let mut distance =
            margin + self.plane().map_or(distance, |_| longest(from_origin, distance));
        let mut nearest = tree.nearest_neighbor_iter_with_distance_2(&point);
        if let Some((patch, square)) = may_stray.then(|| nearest.find(|it| it.0.data.1)).flatten() {
            let across = super::vector::distance(patch.geom().lower(), patch.geom().upper());
            distance += 4.0 * square.sqrt() + 2.0 * across;
        }
        for patch in self.patches_within(point, distance) {
            found.insert(patch);
            found.extend(self.polygons().into_iter().flat_map(|all| all.ring(patch)));
        }
    }

    /// The patches whose boxes lie within a distance in the plane of a point of the mesh's own period.
    pub fn patches_within(&self, point: [f64; 2], distance: f64) -> impl Iterator<Item = usize> {
        let tree = &self.spatial_index.patches;
        let near = self
            .copies(point, true)
            .flat_map(move |it| tree.locate_within_distance(it, distance * distance));
        near.map(|patch| patch.data.0 as usize)
    }

    /// The points by a sea cell that no other may cover: one within it, and on a mesh one just beyond
    /// each side that leads to no cell, with that side.
    fn probes(&self, cell: usize) -> impl Iterator<Item = ([f64; 2], Option<usize>)> {
        let within = self
            .polygons()
            .map_or_else(|| self.point_in(cell, [0.5; 2]), |all| all.point_in(cell, [0.5; 2]));
        let is_loose = move |&side: &usize| {
            self.polygons().is_some_and(|all| all.sides(cell)[side].across().is_none())
        };
        let beyond = move |side: usize| {
            let ends @ [a, b] = self.ends(cell, side);
            (along(mean(&ends), -1e-3, left(difference(b, a))), Some(side))
        };
        self.sides(cell).filter(is_loose).map(beyond).chain([(within, None)])
    }

    /// Refuses a sea cell whose middle another covers, and a crack that would pass for a coast. All
    /// ranks call together.
    pub fn check_overlaps(&mut self) -> Result<()> {
        let tree = &self.spatial_index.patches;
        let is_own = |patch: &&Boxed<(u32, bool)>| {
            patch.data.1 && self.patches.owner(patch.data.0 as usize) == self.ranks().index()
        };
        let mut pairs = Vec::new();
        for own in tree.iter().filter(is_own) {
            let envelope = AABB::from_corners(own.geom().lower(), own.geom().upper());
            let others = tree.locate_in_envelope_intersecting(&envelope).filter(|it| it.data.1);
            pairs.extend(others.map(|other| [other.data.0, own.data.0].map(|it| it as usize)));
        }
        pairs.sort_unstable();
        self.hold(&pairs.iter().map(|[other, _]| *other).collect());

        let slot = |patch: usize| self.patches.slot(patch).expect("it is held");
        let mut found = Vec::new();
        for pairs in pairs.chunk_by(|a, b| a[0] == b[0]) {
            let boxes = self.boxes_of(slot(pairs[0][0]));
            let cells = pairs.iter().flat_map(|&[_, own]| self.cells_of(slot(own)));
            for cell in cells.filter(|&cell| self.is_sea(cell)) {
                for (probe, side) in self.probes(cell) {
                    let covers = |&other: &usize| {
                        other != cell && self.is_sea(other) && self.depth(other, probe) > 0.0
                    };
                    let others = boxes.locate_all_at_point(&probe).map(|it| it.data as usize);
                    found.extend(others.filter(covers).take(1).map(|other| ([cell, other], side)));
                }
            }
        }
        let first = found
            .into_iter()
            .min_by_key(|(pair, side)| (side.is_some(), pair.map(|cell| self.place(cell))));
        let checked = first.map_or(Ok(()), |([cell, other], side)| {
let other = self.describe(other);
let problem = match (side, self.polygons()) {
(Some(_), _) => format!("has a side on the mesh's boundary, though {other} lies across it. \
                     Elements that meet must share both nodes of their edge. If a node is listed twice, \
                     as along a seam, give both one global id"),
(None, Some(_)) => format!("lies on top of {other}"),
(None, None) => format!("lies on top of {other}. If the grid repeats columns or rows, \
                     declare it periodic or name its fold"),
};
Err(self.fault(cell, &problem))
        });
        self.hold(&BTreeSet::new());
        self.ranks().agree(checked)
    }
}
