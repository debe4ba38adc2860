//! The sides of sea cells, and what lies across them: more sea, a wall or an open edge.

use std::ops::Range;

use super::Mesh;
use super::mask::Kind;
use super::structured::topology::STEPS;
use super::vector::{along, difference, left, length, mean, scaled, unit};

/// If there are walls beside the coast: the number of any that lies between two points.
pub type Barriers<'a> = Option<&'a dyn Fn([f64; 2], [f64; 2]) -> Option<usize>>;

/// A side of a sea cell through which ice can leave or enter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpenEdge {
    /// The sea cell.
    pub cell: usize,
    /// Outward unit normal in the plane.
    pub normal: [f64; 2],
    /// True length in m.
    pub length: f64,
    /// Its two ends in the plane.
    pub ends: [[f64; 2]; 2],
    pub side: usize,
}

/// The way into a cell from one beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub cell: usize,
    /// The side by which it is entered.
    pub side: usize,
    /// How often the seam of a flat mesh is crossed, along each axis.
    pub laps: [i32; 2],
}

/// What lies across one side of a sea cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beyond {
    Sea(Link),
    Wall,
    Open,
    /// Nothing: the side has no length.
    Pole,
}

/// Where a side of a sea cell leads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crossing {
    /// Into a cell, by one of its own sides.
    Sea {
        cell: usize,
        side: usize,
    },
    Open,
    Closed,
}

impl Crossing {
    pub fn cell(self) -> Option<usize> {
        if let Self::Sea { cell, .. } = self { Some(cell) } else { None }
    }
}

impl Mesh {
    #[inline(always)]
    pub fn sides(&self, cell: usize) -> Range<usize> {
        0..self.polygons().map_or(4, |all| all.sides(cell).len())
    }

    /// The two ends of a side in the plane.
    #[inline]
    pub fn ends(&self, cell: usize, side: usize) -> [[f64; 2]; 2] {
        match self.polygons() {
            Some(all) => all.ends(cell, side),
            None => self.quad(cell).side(side),
        }
    }

    /// Calls `visit` with each straight piece of a cell's outline, and the side that it is part of.
    #[inline(always)]
    pub fn trace(&self, cell: usize, mut visit: impl FnMut(usize, [[f64; 2]; 2])) {
        match self.polygons() {
            Some(all) => all.trace(cell, visit),
            None => {
                let quad = self.quad(cell);
                (0..4).for_each(|side| visit(side, quad.side(side)))
            }
        }
    }

    /// The sea across a side of a sea cell.
    #[inline(always)]
    pub fn link(&self, cell: usize, side: usize) -> Option<Link> {
        match self.polygons() {
            Some(_) => self.next_polygon(cell, side).filter(|next| self.is_sea(next.cell)),
            None => self.sea_across(cell, side).map(|spot| spot.link(side)),
        }
    }

    /// The sea cells across the sides of one.
    #[inline]
    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> + Clone {
        self.sides(cell).filter_map(move |side| Some(self.link(cell, side)?.cell))
    }

    #[inline]
    pub fn crossing(&self, cell: usize, side: usize) -> Crossing {
        match self.link(cell, side) {
            Some(Link { cell, side, .. }) => Crossing::Sea { cell, side },
            None if self.beyond(cell, side) == Beyond::Open => Crossing::Open,
            None => Crossing::Closed,
        }
    }

    /// Whether any side of a sea cell leads there.
    pub fn has_side(&self, cell: usize, wanted: Crossing) -> bool {
        self.sides(cell).any(|side| self.crossing(cell, side) == wanted)
    }

    /// The sides of this rank's own sea cells that lie on an open edge of the domain.
    pub fn open_edges(&self) -> Vec<OpenEdge> {
        let edge = |(cell, side): (usize, usize)| {
            let (ends, (normal, length)) = (self.ends(cell, side), self.face(cell, side));
            OpenEdge { cell, normal, length, ends, side }
        };
        self.sides_facing(Beyond::Open).map(edge).collect()
    }

    /// What lies across a side, and the number of the barrier if that is one.
    pub fn across(&self, cell: usize, side: usize, barriers: Barriers) -> (Beyond, Option<usize>) {
        let beyond = self.beyond(cell, side);
        let barrier = barriers.filter(|_| beyond != Beyond::Wall).and_then(|between| {
            let (centre, face) = (self.centre(cell), mean(&self.ends(cell, side)));
            between(centre, along(centre, 2.0, difference(face, centre)))
        });
        (if barrier.is_some() { Beyond::Wall } else { beyond }, barrier)
    }

    /// The outward normal of a side in the plane, and its true length in m.
    #[inline]
    pub fn face(&self, cell: usize, side: usize) -> ([f64; 2], f64) {
        if self.is_uniform() {
            return (STEPS[side].map(|step| step as f64), self.cell_size(cell)[side % 2]);
        }
        let ends = self.ends(cell, side);
        let span = difference(ends[1], ends[0]);
        (scaled(unit(left(span)), -self.lie.handedness), length(span) / self.scale(mean(&ends)))
    }

    /// The true length of a side, in m.
    pub fn side_length(&self, cell: usize, side: usize) -> f64 {
        self.face(cell, side).1
    }

    /// The outward normal of a side in the plane, times its true length. Zero if nothing can pass.
    #[inline]
    pub fn opening(&self, cell: usize, side: usize, barriers: Barriers) -> [f64; 2] {
        let is_clear = barriers.is_none() && self.is_offshore(cell);
        if !is_clear && matches!(self.across(cell, side, barriers).0, Beyond::Wall | Beyond::Pole) {
            return [0.0; 2];
        }
        let (normal, length) = self.face(cell, side);
        scaled(normal, length)
    }

    pub fn beyond(&self, cell: usize, side: usize) -> Beyond {
        if let Some(link) = self.link(cell, side) {
            return Beyond::Sea(link);
        }
        let [a, b] = self.ends(cell, side);
        let is_edge = match self.polygons() {
            Some(all) => self
                .next_polygon(cell, side)
                .map_or(all.sides(cell)[side].is_open(), |it| self.kind(it.cell) == Kind::Outside),
            // Where a face is joined to nothing there may be land without coordinates.
            None => self
                .spot(cell, STEPS[side])
                .map_or(!self.has_faces(), |it| self.kind(it.cell) != Kind::Land),
        };
        if a == b {
            Beyond::Pole
        } else if self.open && is_edge {
            Beyond::Open
        } else {
            Beyond::Wall
        }
    }

    /// This rank's own sea cells and their sides, where what is `wanted` lies across.
    pub fn sides_facing(&self, wanted: Beyond) -> impl Iterator<Item = (usize, usize)> {
        (self.sea().filter(|&cell| !self.is_offshore(cell)))
            .flat_map(|cell| self.sides(cell).map(move |side| (cell, side)))
            .filter(move |&(cell, side)| self.beyond(cell, side) == wanted)
    }
}
