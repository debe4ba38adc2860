//! The boundary of the sea: walls along coasts and closed edges, and open edges.

use std::collections::{BTreeMap, BTreeSet};

use super::stairs::{self, Turn};
use super::topology::STEPS;
use super::vector::{along, cross, difference, dot, left, length, mean, scaled, unit};
use super::{Grid, Kind, Place};

/// A cell is a wedge if one side is shorter than this share of the opposite one.
const WEDGE: f64 = 0.75;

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

/// Walls that follow one another.
pub(super) struct Stretch {
    pub sides: Vec<Side>,
    /// From the two ends of each side to the smooth coast.
    pub shifts: Vec<[[f64; 2]; 2]>,
    pub is_loop: bool,
}

/// The wall that follows another.
struct Onward {
    side: Side,
    turn: Turn,
    /// Whether it lies across the seam of a flat periodic grid.
    crosses_seam: bool,
}

impl Grid {
    /// The walls along the sides of cells, as polylines in the plane with the sea on their left.
    ///
    /// A closed loop repeats its first point at its end. A line ends at an open edge, and at the
    /// seam of a flat periodic grid, where another starts on the opposite side.
    pub fn coast(&self) -> Vec<Vec<[f64; 2]>> {
        self.lines(&BTreeMap::new())
    }

    /// As [`Self::coast`], with each flight of stairs turned into the slope that it stands for.
    pub fn smooth_coast(&self) -> Vec<Vec<[f64; 2]>> {
        let all = self.stretches().flat_map(|it| it.sides.into_iter().zip(it.shifts));
        self.lines(&all.filter(|(_, shifts)| *shifts != [[0.0; 2]; 2]).collect())
    }

    /// The walls in their order, also across seams, with the way from them to the smooth coast.
    pub(super) fn stretches(&self) -> impl Iterator<Item = Stretch> {
        self.chains(|onward| onward.turn != Turn::End).into_iter().map(|(sides, is_loop)| {
            let turn = |&side: &Side| self.next_wall(side).map_or(Turn::End, |onward| onward.turn);
            let in_plane = |(&(cell, side), [forward, inward]): (&Side, [f64; 2])| {
                let [[a, b], [_, c]] =
                    [side, (side + 1) % 4].map(|side| self.quad(cell).side(side));
                along(scaled(difference(b, a), forward), inward, difference(c, b))
            };
            let ends = stairs::shifts(&sides.iter().map(turn).collect::<Vec<_>>());
            let ends: Vec<[f64; 2]> = sides.iter().zip(ends).map(in_plane).collect();
            // The last end of a line that is no loop stays, and so does its start.
            let starts = ends.iter().cycle().skip(ends.len() - 1);
            let shifts = starts.zip(&ends).map(|(&start, &end)| [start, end]).collect();
            Stretch { sides, shifts, is_loop }
        })
    }

    /// The lines of the walls, with the two ends of some sides moved.
    fn lines(&self, moves: &BTreeMap<Side, [[f64; 2]; 2]>) -> Vec<Vec<[f64; 2]>> {
        let end = |side: Side, end: usize| {
            let corner = self.quad(side.0).side(side.1)[end];
            moves.get(&side).map_or(corner, |shifts| along(corner, 1.0, shifts[end]))
        };
        let line = |(sides, is_loop): (Vec<Side>, bool)| {
            let mut line = vec![end(sides[0], 0)];
            for &side in &sides {
                // A slope stays in pieces, since a long one could meet two copies of a grain.
                match line.as_mut_slice() {
                    [.., a, b]
                        if !moves.contains_key(&side) && is_straight(*a, *b, end(side, 1)) =>
                    {
                        *b = end(side, 1);
                    }
                    _ => line.push(end(side, 1)),
                }
            }
            let count = line.len();
            if count > 3 && is_loop && is_straight(line[count - 2], line[0], line[1]) {
                line.remove(0);
                line[count - 2] = line[0];
            }
            if self.handedness < 0.0 {
                line.reverse();
            }
            line
        };
        self.chains(|onward| !onward.crosses_seam).into_iter().map(line).collect()
    }

    /// The walls in their order, as far as each `joins` the next, and whether they make a loop.
    fn chains(&self, joins: impl Fn(&Onward) -> bool) -> Vec<(Vec<Side>, bool)> {
        let next = |side: Side| self.next_wall(side).filter(&joins).map(|onward| onward.side);
        let mut onward: BTreeMap<Side, Option<Side>> =
            self.sides(Beyond::Wall).map(|side| (side, next(side))).collect();
        let followers: BTreeSet<Side> = onward.values().flatten().copied().collect();
        // Lines with two ends come first; all that is left after them is loops.
        let mut starts: Vec<Side> = onward.keys().copied().collect();
        starts.sort_by_key(|side| followers.contains(side));

        let mut chains = Vec::new();
        for start in starts {
            let (mut sides, mut next) = (Vec::new(), Some(start));
            while let Some((side, after)) = next.and_then(|at| onward.remove_entry(&at)) {
                sides.push(side);
                next = after;
            }
            if !sides.is_empty() {
                chains.push((sides, next == Some(start)));
            }
        }
        chains
    }

    /// Every side of a sea cell that lies on an open edge of the domain.
    pub fn open_edges(&self) -> Vec<OpenEdge> {
        let edge = |(cell, side): Side| {
            let (ends, (normal, length)) = (self.quad(cell).side(side), self.face(cell, side));
            OpenEdge { cell, normal, length, ends, outwards: STEPS[side] }
        };
        self.sides(Beyond::Open).map(edge).collect()
    }

    /// The outward normal of a side in the plane, and its true length in m.
    pub(super) fn face(&self, cell: usize, side: usize) -> ([f64; 2], f64) {
        let ends = self.quad(cell).side(side);
        let span = difference(ends[1], ends[0]);
        (scaled(unit(left(span)), -self.handedness), length(span) / self.scale(mean(&ends)))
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

    /// Whether a cell narrows so fast, as beside a pole, that its sides tell nothing of a slope.
    fn is_wedge(&self, cell: usize) -> bool {
        let lengths = [0, 1, 2, 3].map(|side| self.face(cell, side).1);
        (0..4).any(|side| lengths[side] < WEDGE * lengths[(side + 2) % 4])
    }

    /// Turns through the sea about the end of a wall, until the next wall.
    fn next_wall(&self, (mut cell, mut side): Side) -> Option<Onward> {
        let (mut turn, mut crosses_seam) = (Turn::Left, false);
        if self.is_wedge(cell) {
            turn = Turn::End;
        }
        loop {
            side = (side + 1) % 4;
            match self.beyond(cell, side) {
                Beyond::Wall => return Some(Onward { side: (cell, side), turn, crosses_seam }),
                Beyond::Pole => turn = Turn::End,
                Beyond::Sea { cell: next, reversed, laps } => {
                    (cell, side) = (next, if reversed { side } else { (side + 2) % 4 });
                    crosses_seam |= laps != [0, 0];
                    turn = match turn {
                        Turn::Left => Turn::Straight,
                        Turn::Straight => Turn::Right,
                        Turn::Right | Turn::End => Turn::End,
                    };
                }
                Beyond::Open => return None,
            }
        }
    }
}

fn is_straight(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {
    let (before, after) = (difference(b, a), difference(c, b));
    cross(before, after) == 0.0 && dot(before, after) > 0.0
}
