//! The boundary of the sea: walls along coasts and closed edges, and open edges.

use std::collections::{BTreeMap, BTreeSet};

use super::topology::STEPS;
use super::vector::{cross, difference, dot, left, length, mean, scaled, unit};
use super::{Grid, Kind, Place};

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
pub(super) enum Beyond {
    /// More sea. `laps` counts the seams of a flat grid that were crossed, along each axis.
    Sea {
        cell: usize,
        reversed: bool,
        laps: [i32; 2],
    },
    Wall,
    Open,
    /// Nothing: the side has no length.
    Pole,
}

/// A cell and one of its sides.
type Side = (usize, usize);

impl Grid {
    /// The walls, as polylines in the plane with the sea on their left.
    ///
    /// A closed loop repeats its first point at its end. A line ends at an open edge, and at the
    /// seam of a flat periodic grid, where another starts on the opposite side.
    pub fn coast(&self) -> Vec<Vec<[f64; 2]>> {
        let mut onward: BTreeMap<Side, Option<Side>> =
            self.sides(Beyond::Wall).map(|side| (side, self.next_wall(side))).collect();
        let followers: BTreeSet<Side> = onward.values().flatten().copied().collect();
        // Lines with two ends come first; all that is left after them is loops.
        let mut starts: Vec<Side> = onward.keys().copied().collect();
        starts.sort_by_key(|side| followers.contains(side));

        let mut lines = Vec::new();
        for start in starts {
            let mut line = vec![self.quad(start.0).side(start.1)[0]];
            let mut next = Some(start);
            while let Some(((cell, side), after)) = next.and_then(|at| onward.remove_entry(&at)) {
                extend(&mut line, self.quad(cell).side(side)[1]);
                next = after;
            }
            let count = line.len();
            if count > 3 && next == Some(start) && is_straight(line[count - 2], line[0], line[1]) {
                line.remove(0);
                line[count - 2] = line[0];
            }
            if self.handedness < 0.0 {
                line.reverse();
            }
            if count > 1 {
                lines.push(line);
            }
        }
        lines
    }

    /// Every side of a sea cell that lies on an open edge of the domain.
    pub fn open_edges(&self) -> Vec<OpenEdge> {
        let edge = |(cell, side): Side| {
            let ends = self.quad(cell).side(side);
            let span = difference(ends[1], ends[0]);
            let normal = scaled(unit(left(span)), -self.handedness);
            let length = length(span) / self.scale(mean(&ends));
            OpenEdge { cell, normal, length, ends, outwards: STEPS[side] }
        };
        self.sides(Beyond::Open).map(edge).collect()
    }

    pub(super) fn beyond(&self, cell: usize, side: usize) -> Beyond {
        let [i, j] = self.topology.index(cell);
        let index = [i + STEPS[side][0], j + STEPS[side][1]];
        let neighbour = self.topology.resolve(index);
        if let Some((cell, reversed)) = neighbour.filter(|&(cell, _)| self.is_sea(cell)) {
            let counts = [self.nx() as isize, self.ny() as isize];
            let laps = [0, 1].map(|axis| {
                self.laps[axis].map_or(0, |_| index[axis].div_euclid(counts[axis]) as i32)
            });
            return Beyond::Sea { cell, reversed, laps };
        }
        let [a, b] = self.quad(cell).side(side);
        if a == b {
            Beyond::Pole
        } else if self.open && neighbour.is_none_or(|(cell, _)| self.kinds[cell] != Kind::Land) {
            Beyond::Open
        } else {
            Beyond::Wall
        }
    }

    fn sides(&self, wanted: Beyond) -> impl Iterator<Item = Side> {
        (0..self.len())
            .filter(|&cell| self.is_sea(cell))
            .flat_map(|cell| (0..4).map(move |side| (cell, side)))
            .filter(move |&(cell, side)| self.beyond(cell, side) == wanted)
    }

    /// Turns through the sea about the end of a wall, until the next wall.
    fn next_wall(&self, (mut cell, mut side): Side) -> Option<Side> {
        loop {
            side = (side + 1) % 4;
            match self.beyond(cell, side) {
                Beyond::Wall => return Some((cell, side)),
                Beyond::Pole => {}
                Beyond::Sea { cell: next, reversed, laps: [0, 0] } => {
                    (cell, side) = (next, if reversed { side } else { (side + 2) % 4 });
                }
                Beyond::Sea { .. } | Beyond::Open => return None,
            }
        }
    }
}

fn is_straight(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {
    let (before, after) = (difference(b, a), difference(c, b));
    cross(before, after) == 0.0 && dot(before, after) > 0.0
}

fn extend(line: &mut Vec<[f64; 2]>, point: [f64; 2]) {
    match line.as_mut_slice() {
        [.., a, b] if is_straight(*a, *b, point) => *b = point,
        _ => line.push(point),
    }
}
