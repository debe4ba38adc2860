//! The points at which a host holds one component of a field: centres, faces or corners.

use smallvec::SmallVec;

use super::layout::{Component, Frame, Indexing, Layout};
use crate::mesh::Mesh;
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::{PATCH, Run, SIDE};
use crate::mesh::structured::steps::Spot;
use crate::mesh::structured::topology::{CORNERS, turned};
use crate::mesh::vector::{along, dot, left, mean, scaled, unit};

/// The cosine of the angle by which the axes of two cells of one face may differ.
const UNBENT: f64 = 0.997;

const RAW_PATCH: usize = (SIDE + 1) * (SIDE + 1);

/// A host's values at its own points, without land and halos. Each lies with the cell that
/// supplies it, which is the one that has its index, or else the nearest at an edge of the grid.
#[derive(Clone, Debug, Default)]
pub struct Raw {
    pub points: CellMap<f64, RAW_PATCH>,
    /// On a mesh, what a component adds to each cell's vector in the plane.
    pub vectors: CellMap<[f64; 2]>,
}

/// A point on the rim of a cell: along a staggered axis 0 before it or 1 after it, and else 0.
pub type Point = [isize; 2];

/// Where the value at a point lies in a [`Raw`].
#[inline]
pub fn raw_index(cell: usize, [a, b]: Point) -> usize {
    cell / PATCH * RAW_PATCH
        + (cell % PATCH / SIDE + b as usize) * (SIDE + 1)
        + cell % SIDE
        + a as usize
}

#[derive(Clone, Copy)]
pub struct Lattice<'a> {
    pub mesh: &'a Mesh,
    layout: Layout,
    pub component: Component,
    pub staggered: [bool; 2],
}

/// A point as the host holds it.
#[derive(Clone, Copy)]
pub struct Held<'a> {
    /// Across a join, that of the other component.
    pub lattice: Lattice<'a>,
    pub cell: usize,
    pub point: Point,
}

impl<'a> Lattice<'a> {
    pub fn new(mesh: &'a Mesh, layout: Layout, component: Component) -> Self {
        Self { mesh, layout, component, staggered: layout.staggered(component) }
    }

    pub fn is_centred(&self) -> bool {
        self.staggered == [false, false]
    }

    /// 0 for a scalar or the first component of a vector, and 1 for the second.
    pub fn axis(&self) -> usize {
        usize::from(self.component == Component::Y)
    }

    /// The same points, as they are known where the axes have turned.
    pub fn turned(self, turn: usize) -> Self {
        if turn.is_multiple_of(2) || self.staggered[0] == self.staggered[1] {
            return self;
        }
        Self::new(self.mesh, self.layout, [Component::Y, Component::X][self.axis()])
    }

    /// The point that has the index of its cell.
    #[inline]
    pub fn own(&self) -> Point {
        self.staggered.map(|it| (it && self.layout.indexing == Indexing::NorthEast).into())
    }

    /// Along an axis, the first and last point of a cell that an array holds with it. `ends` says
    /// whether the cell is the first and the last that the array covers.
    #[inline]
    fn span(&self, axis: usize, ends: [bool; 2]) -> [isize; 2] {
        let (own, has_more) = (self.own()[axis], self.layout.symmetric && self.staggered[axis]);
        [if has_more && ends[0] { 0 } else { own }, if has_more && ends[1] { 1 } else { own }]
    }

    /// The points that a cell supplies.
    pub fn supplied(&self, cell: usize) -> impl Iterator<Item = Point> + use<> {
        let (index, size) = (self.mesh.patches.index(cell), self.mesh.patches.size);
        let [x, y] =
            [0, 1].map(|k| self.span(k, [index[k] == 0, index[k] + 1 == size[k] as isize]));
        (y[0]..=y[1]).flat_map(move |b| (x[0]..=x[1]).map(move |a| [a, b]))
    }

    /// Calls `visit` with stretches of points along x in a host's array: the first cell, the point
    /// on each, the offset in the array, and how many. If `supplied_only`, a point that two tiles
    /// hold comes for one of them.
    pub fn visit(
        &self,
        run: Run,
        supplied_only: bool,
        mut visit: impl FnMut(usize, Point, usize, usize),
    ) {
        let (tiles, patches) = (self.mesh.tiles(), &self.mesh.patches);
        let (at, size) = match supplied_only {
            true => (patches.index(run.cell).map(|k| k as usize), patches.size),
            false => (run.at, tiles.list[run.tile].size),
        };
        let x = self.span(0, [at[0] == 0, at[0] + run.length == size[0]]);
        let y = self.span(1, [at[1] == 0, at[1] + 1 == size[1]]);
        let [width, height] = self.layout.block_shape(self.mesh, self.component);
        for (a, b) in (y[0]..=y[1]).flat_map(|b| (x[0]..=x[1]).map(move |a| (a, b))) {
            let (skipped, length) = match a - self.own()[0] {
                0 => (0, run.length),
                ..0 => (0, 1),
                _ => (run.length - 1, 1),
            };
            let [i, j] = [0, 1].map(|axis| {
                let more = if self.layout.symmetric { [a, b][axis] as usize } else { 0 };
                run.at[axis] + self.layout.halo[axis] + more
            });
            visit(
                run.cell + skipped,
                [a, b],
                (run.tile * height + j) * width + i + skipped,
                length,
            );
        }
    }

    /// The bit of a cell's mark that says whether every cell that meets at a staggered point is sea.
    #[inline]
    pub fn wet_bit(&self, point @ [a, b]: Point) -> u8 {
        1 << match self.staggered {
            [true, true] => 4 + CORNERS.iter().position(|&it| it == point).unwrap_or(0) as isize,
            [true, false] => 3 - 2 * a,
            _ => 2 * b,
        }
    }

    /// The one, two, three or four cells that meet at a point, each with the steps to it.
    #[inline]
    pub fn cells(&self, cell: usize, [a, b]: Point) -> SmallVec<[([isize; 2], Spot); 4]> {
        let [sx, sy] = self.staggered.map(isize::from);
        let mut all = SmallVec::<[([isize; 2], Spot); 4]>::new();
        for steps in (b - sy..=b).flat_map(|j| (a - sx..=a).map(move |i| [i, j])) {
            // Only three cells meet at the corner of a cube.
            let is_new = |spot: &Spot| {
                !self.mesh.has_faces() || all.iter().all(|(_, other)| other.cell != spot.cell)
            };
            all.extend(self.mesh.spot(cell, steps).filter(is_new).map(|spot| (steps, spot)));
        }
        all
    }

    /// Where the host's arrays hold a point, if they do.
    #[inline]
    pub fn held(&self, cell: usize, point: Point) -> Option<Held<'a>> {
        let (mesh, own) = (self.mesh, self.own());
        if point == own {
            return Some(Held { lattice: *self, cell, point });
        }
        if mesh.has_faces() {
            return self.held_among_faces(cell, point);
        }
        let index = mesh.patches.index(cell);
        let along = |axis: usize| {
            let k = mesh.topology.wrap(axis, index[axis] + point[axis], own[axis]);
            let supplier = (k - own[axis]).clamp(0, mesh.patches.size[axis] as isize - 1);
            (supplier == k - own[axis] || self.layout.symmetric).then_some((supplier, k - supplier))
        };
        let [(i, a), (j, b)] = [along(0)?, along(1)?];
        Some(Held { lattice: *self, cell: mesh.patches.cell([i, j]), point: [a, b] })
    }

    fn held_among_faces(&self, cell: usize, point: Point) -> Option<Held<'a>> {
        let seen_from = |(steps, spot): ([isize; 2], Spot)| {
            // In half cells from the centre.
            let offset =
                [0, 1].map(|k| isize::from(self.staggered[k]) * (2 * (point[k] - steps[k]) - 1));
            let point = turned(offset, spot.turn).map(|k| isize::from(k > 0));
            Held { lattice: self.turned(spot.turn), cell: spot.cell, point }
        };
        let all = [([0, 0], Spot::at(cell))].into_iter().chain(self.cells(cell, point));
        all.map(seen_from).find(|it| it.lattice.supplied(it.cell).any(|point| point == it.point))
    }

    /// The wet points on the rim of a sea cell that the host's arrays hold.
    #[inline]
    pub fn wet_points(self, cell: usize) -> impl Iterator<Item = Held<'a>> {
        let ([sx, sy], wet) = (self.staggered.map(isize::from), self.mesh.mask[cell].wet);
        (0..=sy)
            .flat_map(move |b| (0..=sx).map(move |a| [a, b]))
            .filter(move |&point| wet & self.wet_bit(point) != 0)
            .filter_map(move |point| self.held(cell, point))
    }

    /// How many [`Self::wet_points`] there are.
    #[inline]
    pub fn count_wet(self, cell: usize) -> usize {
        self.inner_faces(cell).map_or_else(|| self.wet_points(cell).count(), |faces| faces.len())
    }

    /// For a cell amid the sea of a patch, the places in a [`Raw`] of its two faces on a C grid.
    #[inline]
    pub fn inner_faces(&self, cell: usize) -> Option<[usize; 2]> {
        let step = if self.staggered[0] { 1 } else { SIDE + 1 };
        let first = raw_index(cell, [0, 0]);
        let is_plain = self.mesh.is_amid_sea(cell) && self.staggered[0] != self.staggered[1];
        is_plain.then_some([first, first + step])
    }

    /// Whether each staggered point has directions of its own. East turns quickly near a pole, and
    /// the grid's lines bend where faces join.
    pub fn has_own_directions(&self) -> bool {
        let turns = self.layout.frame == Frame::EastNorth && self.mesh.is_geographic();
        !self.is_centred() && (turns || self.mesh.has_faces())
    }

    /// The direction in the plane of the component at a staggered point; `None` for east and north
    /// right at a pole, where they have no meaning.
    pub fn direction(&self, cell: usize, point @ [a, b]: Point) -> Option<[f64; 2]> {
        let (mesh, axis) = (self.mesh, self.axis());
        if self.layout.frame == Frame::EastNorth {
            let [sx, sy] = self.staggered.map(|staggered| isize::from(!staggered));
            let corner = |at| CORNERS.iter().position(|&it| it == at).map(|k| mesh.quad(cell).0[k]);
            let position = mean(&[corner(point)?, corner([a + sx, b + sy])?]);
            let east =
                (mesh.sin_latitude(position).abs() < 1.0 - 1e-14).then(|| mesh.east(position))?;
            return Some([east, left(east)][axis]);
        }
        if self.staggered != [true, true] {
            let outwards = mesh.face(cell, self.wet_bit(point).trailing_zeros() as usize).0;
            return Some(scaled(outwards, (2 * point[axis] - 1) as f64));
        }
        // At a corner, the mean over those of the cells around it whose lines run on unbent.
        let corner = mesh.quad(cell).0[CORNERS.iter().position(|&it| it == point)?];
        let carried = |cell: usize| {
            let (own, (_, [cosine, sine])) =
                (mesh.axes(cell)[axis], mesh.offset(mesh.centre(cell), corner));
            along(scaled(own, cosine), sine, left(own))
        };
        let own = carried(cell);
        let around = self.cells(cell, point).into_iter().map(|(_, it)| carried(it.cell));
        let axes: SmallVec<[_; 4]> = around.filter(|&other| dot(own, other) > UNBENT).collect();
        Some(unit(mean(&axes)))
    }
}
