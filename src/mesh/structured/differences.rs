//! The differences along a grid's lines that make a gradient.

use super::topology::moved;
use crate::mesh::Mesh;
use crate::mesh::decomposition::patches::SIDE;
use crate::mesh::gradient::{Term, Terms};
use crate::mesh::vector::{cross, difference, dot, left, scaled};

/// Two cells to subtract, and the vector in the plane from the first to the second.
type Difference = ([usize; 2], [f64; 2]);

impl Mesh {
    #[inline]
    pub fn terms_on_grid(&self, cell: usize, usable: impl Fn(usize) -> bool) -> Terms {
        let pairs = self.central(cell, &usable).unwrap_or_else(|| self.differences(cell, usable));
        let (weights, mut terms) = (self.weights(cell, pairs), Terms::new());
        for (pair, weight) in pairs.into_iter().zip(weights) {
            if let Some((cells, span)) = pair {
                terms.push(Term { cells, span, weight });
            }
        }
        terms
    }

    /// The usual [differences](Self::differences), of a cell amid usable sea of its own patch.
    #[inline(always)]
    fn central(
        &self,
        cell: usize,
        usable: impl Fn(usize) -> bool,
    ) -> Option<[Option<Difference>; 2]> {
        let is_plain =
            self.poles.is_empty() && self.is_sea(cell) && self.is_amid_sea(cell) && usable(cell);
        let across = |step: usize| {
            let (from, to) = (cell - step, cell + step);
            (usable(from) && usable(to))
                .then(|| ([from, to], difference(self.centre(to), self.centre(from))))
        };
        is_plain.then(|| Some([Some(across(1)?), Some(across(SIDE)?)]))?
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
    #[inline(always)]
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
