//! The walls along coasts and closed edges, traced into lines.

mod slivers;
mod stairs;

pub use slivers::Slivers;

use super::Mesh;
use super::sides::Beyond;
use super::vector::{along, cross, difference, dot, scaled};
use crate::parallel::columns::{Columns, columns};
use stairs::Turn;

const TURNS: [Turn; 4] = [Turn::Left, Turn::Straight, Turn::Right, Turn::End];

columns! {
    /// A side of a sea cell that is a wall.
    pub struct Wall {
        /// The cell's place in the mesh's arrays times the most sides, and then which side it is.
        key: f64,
        /// The number of the cell, and the rank that owns it.
        number: f64,
        rank: f64,
        /// That of the wall which follows it, or -1.
        next: f64,
        /// The way to that, by its place in [`TURNS`].
        turn: f64,
        /// Whether that lies across the seam of a flat periodic grid.
        crosses_seam: f64,
        /// Its two ends, and the next corner of the cell.
        corners: [[f64; 2]; 3],
        /// Of the cell, in m².
        area: f64,
    }
}

impl Wall {
    /// The number of its cell.
    pub fn cell(&self) -> usize {
        self.number as usize
    }

    fn turn(&self) -> Turn {
        TURNS[self.turn as usize]
    }
}

/// Walls that follow one another, also across seams.
pub struct Stretch {
    /// By their places in [`Coastline::walls`].
    pub walls: Vec<usize>,
    pub is_loop: bool,
}

/// The whole coast on the first rank, and none on the others.
pub struct Coastline {
    /// In the order of their keys.
    pub walls: Vec<Wall>,
    /// From the two ends of each wall to the smooth coast.
    pub shifts: Vec<[[f64; 2]; 2]>,
    pub stretches: Vec<Stretch>,
    handedness: f64,
}

impl Coastline {
    /// Stairs of any length of tread become a slope if it `slopes_all`. All ranks call together.
    pub fn new(mesh: &Mesh, slopes_all: bool) -> Self {
        let own = mesh.sides_facing(Beyond::Wall).map(|(cell, side)| mesh.wall(cell, side).row());
        let mut walls: Vec<Wall> =
            mesh.ranks().gather_on_first(own.collect()).into_iter().map(Wall::from_row).collect();
        walls.sort_unstable_by(|a, b| a.key.total_cmp(&b.key));
        let (shifts, handedness) = (vec![[[0.0; 2]; 2]; walls.len()], mesh.lie.handedness);
        let mut coast = Self { walls, shifts, stretches: Vec::new(), handedness };
        coast.stretches = coast.chains(|wall| wall.turn() != Turn::End);
        for Stretch { walls, .. } in &coast.stretches {
            let in_plane = |(&wall, [forward, inward]): (&usize, [f64; 2])| {
                let [a, b, c] = coast.walls[wall].corners;
                along(scaled(difference(b, a), forward), inward, difference(c, b))
            };
            let turns: Vec<Turn> = walls.iter().map(|&wall| coast.walls[wall].turn()).collect();
            let ends: Vec<[f64; 2]> =
                walls.iter().zip(stairs::shifts(&turns, slopes_all)).map(in_plane).collect();
            // The last end of a line that is no loop stays, and so does its start.
            let starts = ends.iter().cycle().skip(ends.len() - 1);
            for (&wall, (&start, &end)) in walls.iter().zip(starts.zip(&ends)) {
                coast.shifts[wall] = [start, end];
            }
        }
        coast
    }

    /// The walls as polylines in the plane, with the sea on their left: along the sides of cells,
    /// or with each flight of stairs turned into the slope that it stands for.
    ///
    /// A closed loop repeats its first point at its end. A line ends at an open edge, and at the
    /// seam of a flat periodic grid, where another starts on the opposite side.
    pub fn lines(&self, is_smooth: bool) -> Vec<Vec<[f64; 2]>> {
        let moves = |wall: usize| is_smooth && self.shifts[wall] != [[0.0; 2]; 2];
        let end = |wall: usize, end: usize| {
            let corner = self.walls[wall].corners[end];
            if moves(wall) { along(corner, 1.0, self.shifts[wall][end]) } else { corner }
        };
        let line = |Stretch { walls, is_loop }: Stretch| {
            let mut line = vec![end(walls[0], 0)];
            for wall in walls {
                // A slope stays in pieces, since a long one could meet two copies of a grain.
                match line.as_mut_slice() {
                    [.., a, b] if !moves(wall) && is_straight(*a, *b, end(wall, 1)) => {
                        *b = end(wall, 1);
                    }
                    _ => line.push(end(wall, 1)),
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
        self.chains(|wall| wall.crosses_seam == 0.0).into_iter().map(line).collect()
    }

    /// The walls in their order, as far as each `joins` the next.
    fn chains(&self, joins: impl Fn(&Wall) -> bool) -> Vec<Stretch> {
        let next = |wall: &Wall| {
            self.walls
                .binary_search_by(|it| it.key.total_cmp(&wall.next))
                .ok()
                .filter(|_| joins(wall))
        };
        let mut onward: Vec<Option<Option<usize>>> =
            self.walls.iter().map(next).map(Some).collect();
        let mut follows = vec![false; onward.len()];
        onward.iter().flatten().flatten().for_each(|&wall| follows[wall] = true);
        // Lines with two ends come first; all that is left after them is loops.
        let mut starts: Vec<usize> = (0..onward.len()).collect();
        starts.sort_by_key(|&wall| follows[wall]);

        let mut chains = Vec::new();
        for start in starts {
            let (mut walls, mut next) = (Vec::new(), Some(start));
            while let Some((wall, after)) = next.and_then(|at| Some((at, onward[at].take()?))) {
                walls.push(wall);
                next = after;
            }
            if !walls.is_empty() {
                chains.push(Stretch { walls, is_loop: next == Some(start) });
            }
        }
        chains
    }
}

impl Mesh {
    /// Turns through the sea about the end of a wall, until the next wall.
    fn wall(&self, mut cell: usize, mut side: usize) -> Wall {
        let key = |cell: usize, side: usize| (self.most_sides() * self.place(cell) + side) as f64;
        let after = |cell: usize, side: usize| (side + 1) % self.sides(cell).len();
        let ([start, end], [_, onward]) =
            (self.ends(cell, side), self.ends(cell, after(cell, side)));
        let mut wall = Wall {
            key: key(cell, side),
            number: self.number(cell) as f64,
            rank: self.ranks().index() as f64,
            next: -1.0,
            turn: Turn::End as u8 as f64,
            crosses_seam: 0.0,
            corners: [start, end, onward],
            area: self.cell_area(cell),
        };
        // Only the coast of a grid has stairs.
        let mut turn =
            if self.polygons().is_some() || self.is_wedge(cell) { Turn::End } else { Turn::Left };
        loop {
            side = after(cell, side);
            match self.beyond(cell, side) {
                Beyond::Wall => {
                    return Wall { next: key(cell, side), turn: turn as u8 as f64, ..wall };
                }
                Beyond::Pole => turn = Turn::End,
                Beyond::Sea(next) => {
                    (cell, side) = (next.cell, next.side);
                    wall.crosses_seam += f64::from(next.laps != [0, 0]);
                    turn = TURNS[(turn as usize + 1).min(3)];
                }
                Beyond::Open => return wall,
            }
        }
    }
}

fn is_straight(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {
    let (before, after) = (difference(b, a), difference(c, b));
    cross(before, after) == 0.0 && dot(before, after) > 0.0
}
