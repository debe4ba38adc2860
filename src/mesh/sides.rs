//! What lies across the sides of sea cells: more sea, a wall or an open edge.

use super::mask::{Kind, Spot};
use super::structured::topology::STEPS;
use super::vector::{along, difference, left, length, mean, scaled, unit};
use super::{Mesh, Place};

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
    /// The step in indices that leads out through it.
    outwards: [isize; 2],
}

impl OpenEdge {
    /// The place that lies so far along the edge and so far in from it, as shares of the cell.
    pub fn inside(&self, along: f64, depth: f64) -> Place {
        let fraction = self.outwards.map(|step| match step {
            0 => along,
            ..0 => depth,
            _ => 1.0 - depth,
        });
        Place { cell: self.cell, fraction }
    }
}

/// What lies across one side of a sea cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beyond {
    Sea(Spot),
    Wall,
    Open,
    /// Nothing: the side has no length.
    Pole,
}

impl Mesh {
    /// The sides of this rank's own sea cells that lie on an open edge of the domain.
    pub fn open_edges(&self) -> Vec<OpenEdge> {
        let edge = |(cell, side): (usize, usize)| {
            let (ends, (normal, length)) = (self.quad(cell).side(side), self.face(cell, side));
            OpenEdge { cell, normal, length, ends, outwards: STEPS[side] }
        };
        self.sides(Beyond::Open).map(edge).collect()
    }

    /// Whether a side of a sea cell lies on an open edge.
    pub fn is_by_open_edge(&self, cell: usize) -> bool {
        (0..4).any(|side| self.beyond(cell, side) == Beyond::Open)
    }

    /// What lies across a side, and the number of the barrier if that is one.
    pub fn across(&self, cell: usize, side: usize, barriers: Barriers) -> (Beyond, Option<usize>) {
        let beyond = self.beyond(cell, side);
        let barrier = barriers.filter(|_| beyond != Beyond::Wall).and_then(|between| {
            let (centre, face) = (self.centre(cell), mean(&self.quad(cell).side(side)));
            between(centre, along(centre, 2.0, difference(face, centre)))
        });
        (if barrier.is_some() { Beyond::Wall } else { beyond }, barrier)
    }

    /// The outward normal of a side in the plane, and its true length in m.
    pub fn face(&self, cell: usize, side: usize) -> ([f64; 2], f64) {
        let ends = self.quad(cell).side(side);
        let span = difference(ends[1], ends[0]);
        (scaled(unit(left(span)), -self.lie.handedness), length(span) / self.scale(mean(&ends)))
    }

    pub fn beyond(&self, cell: usize, side: usize) -> Beyond {
        if let Some(spot) = self.sea_across(cell, side) {
            return Beyond::Sea(spot);
        }
        let [a, b] = self.quad(cell).side(side);
        // Where a face is joined to nothing there may be land without coordinates.
        let is_edge = match self.spot(cell, STEPS[side]) {
            Some(spot) => self.kind(spot.cell) != Kind::Land,
            None => !self.has_faces(),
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
    pub fn sides(&self, wanted: Beyond) -> impl Iterator<Item = (usize, usize)> {
        (self.sea().filter(|&cell| !self.is_offshore(cell)))
            .flat_map(|cell| (0..4).map(move |side| (cell, side)))
            .filter(move |&(cell, side)| self.beyond(cell, side) == wanted)
    }
}

/// If there are walls beside the coast: the number of any that lies between two points.
pub type Barriers<'a> = Option<&'a dyn Fn([f64; 2], [f64; 2]) -> Option<usize>>;
