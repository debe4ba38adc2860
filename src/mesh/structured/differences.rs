//! The differences along a grid's lines that make a gradient.

use super::topology::moved;
use crate::mesh::Mesh;
use crate::mesh::gradient::{Term, Terms};
use crate::mesh::vector::{cross, difference, dot, left, scaled};

/// Two cells to subtract, and the vector in the plane from the first to the second.
type Difference = ([usize; 2], [f64; 2]);

impl Mesh {
    pub fn terms_on_grid(&self, cell: usize, usable: impl Fn(usize) -> bool) -> Terms {
        let pairs = self.differences(cell, usable);
        let both = pairs.into_iter().zip(self.weights(cell, pairs));
        both.filter_map(|(pair, weight)| pair.map(|(cells, span)| Term { cells, span, weight }))
            .collect()
    }

    /// The widest difference along each grid axis that the usable neighbours allow.
    fn differences(&self, cell: usize, usable: impl Fn(usize) -> bool) -> [Option<Difference>; 2] {
        let through = |steps: [isize; 2], axis: usize| {
            let at = |steps| {
                let spot =
                    self.peek(cell, steps).filter(|it| self.is_sea(it.cell) && usable(it.cell))?;
                Some((spot.cell, self.unwrapped(self.centre(spot.cell), spot.laps)))
            };
            let middle = at(steps)?;
            let end = |step: isize| at(moved(steps, axis, step)).unwrap_or(middle);
            let (from, to) = (end(-1), end(1));
            (from.1 != to.1).then_some(([from.0, to.0], difference(to.1, from.1)))
        };
        let along_x = match self.poles.contains(&self.centre(cell)) {
            // A row whose centres all lie on the pole borrows the difference of the next row.
            true => through([0, -1], 0).or(through([0, 1], 0)),
            false => through([0, 0], 0),
        };
        [along_x, through([0, 0], 1)]
    }

    /// The vectors that turn the two differences into a true gradient.
    fn weights(&self, cell: usize, pairs: [Option<Difference>; 2]) -> [[f64; 2]; 2] {
        let scale = self.scale(self.centre(cell));
        match pairs.map(|pair| pair.map(|(_, span)| span)) {
            [Some(x), Some(y)] if cross(x, y) != 0.0 => {
                let factor = scale / cross(x, y);
                [scaled(left(y), -factor), scaled(left(x), factor)]
            }
            [Some(x), _] => [scaled(x, scale / dot(x, x)), [0.0; 2]],
            [None, Some(y)] => [[0.0; 2], scaled(y, scale / dot(y, y))],
            [None, None] => [[0.0; 2]; 2],
        }
    }
}
