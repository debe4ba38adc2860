//! Which cells adjoin which: seams, overlap columns, the tripolar fold and the joins of faces.

use smallvec::{SmallVec, smallvec};

use super::joins::Joins;
use super::spec::Fold;
use crate::mesh::vector::{difference, distance, dot, length};
use crate::{Error, Result};

/// The step in index across each side of a cell. Side `k` runs from corner `k` to corner `k + 1`.
pub const STEPS: [[isize; 2]; 4] = [[0, -1], [1, 0], [0, 1], [-1, 0]];

/// How far along each axis a cell's corners lie from its first.
pub const CORNERS: [[isize; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];

/// The index `count` cells further along an axis.
#[inline]
pub fn moved([i, j]: [isize; 2], axis: usize, count: isize) -> [isize; 2] {
    if axis == 0 { [i + count, j] } else { [i, j + count] }
}

/// A step after so many quarter turns, each from the x axis to the y axis.
#[inline]
pub fn turned(step: [isize; 2], turn: usize) -> [isize; 2] {
    (0..turn % 4).fold(step, |[i, j], _| [-j, i])
}

/// Where some steps lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reached {
    pub index: [isize; 2],
    /// What was side `k` where the steps began is side `k + turn` here.
    pub turn: usize,
    /// How often the seam of a flat grid was crossed, along each axis.
    pub laps: [i32; 2],
}

/// The centres near the edges of the arrays, from which seams and folds are found.
pub struct Outline<'a> {
    pub size: [usize; 2],
    /// On the unit sphere, where it is known.
    pub centre: &'a dyn Fn([isize; 2]) -> Option<[f64; 3]>,
}

/// The map from any index, within the arrays or beyond them, to the cell that it stands for.
#[derive(Debug, Default)]
pub struct Topology {
    size: [isize; 2],
    /// The first index along each axis that is not an overlap.
    first: [isize; 2],
    /// The number of distinct cells along each periodic axis.
    period: [Option<isize>; 2],
    /// The fold is a half turn that sends an index to `pivot - index`.
    pivot: Option<[isize; 2]>,
    is_flat: bool,
    pub fold: Fold,
    /// If the grid is made of faces.
    pub joins: Option<Joins>,
}

impl Topology {
    /// A grid of one face. `outline` is `None` for a flat one.
    pub fn new(
        size: [usize; 2],
        outline: Option<&Outline>,
        (periodic, fold): ([bool; 2], Fold),
        has_sea_on_top: bool,
    ) -> Result<Self> {
        let size @ [nx, ny] = size.map(|count| count as isize);
        let mut topology = Self { size, is_flat: outline.is_none(), fold, ..Self::default() };
        for axis in (0..2).filter(|&axis| periodic[axis]) {
            let overlap = outline.map_or(0, |outline| outline.overlap(axis));
            topology.first[axis] = overlap / 2;
            topology.period[axis] = Some(size[axis] - overlap);
        }
        if fold == Fold::None {
            return Ok(topology);
        }
        let Some(outline) = outline.filter(|_| periodic == [true, false] && ny >= 3) else {
            return Err(Error::argument(
                "a tripolar fold needs a longitude-latitude grid of three or more rows that is \
                 periodic along x and not along y",
            ));
        };
        let pivot = match fold {
            Fold::TPivot if outline.mirrors([nx, 2 * ny - 4]) => [nx, 2 * ny - 4],
            Fold::TPivot => [nx, 2 * ny - 2],
            Fold::FPivot if outline.mirrors([nx - 1, 2 * ny - 3]) => [nx - 1, 2 * ny - 3],
            _ => [nx - 1, 2 * ny - 1],
        };
        let is_seen = match pivot[1] == 2 * ny - 1 {
            true => outline.top_edge_meets_itself(),
            false => outline.mirrors(pivot),
        };
        if !is_seen && has_sea_on_top {
            return Err(Error::argument(format!(
                "the grid is declared with the fold {fold:?}, but the coordinates of its top rows \
                 show the fold {:?}",
                outline.detect().1
            )));
        }
        topology.pivot = Some(pivot);
        Ok(topology)
    }

    pub fn of_faces(size: [usize; 2], joins: Joins) -> Self {
        Self { size: size.map(|count| count as isize), joins: Some(joins), ..Self::default() }
    }

    pub fn periodic(&self) -> [bool; 2] {
        self.period.map(|period| period.is_some())
    }

    /// Whether an index is so far from the edges of the arrays that it stands for itself.
    #[inline]
    pub fn is_inner(&self, [i, j]: [isize; 2]) -> bool {
        (1..self.size[0] - 1).contains(&i) && (1..self.size[1] - 2).contains(&j)
    }

    #[inline]
    fn contains(&self, [i, j]: [isize; 2]) -> bool {
        (0..self.size[0]).contains(&i) && (0..self.size[1]).contains(&j)
    }

    /// Goes from a cell along x and then along y, to the cell that holds the ice there.
    #[inline]
    pub fn travel(&self, from: [isize; 2], steps: [isize; 2]) -> Option<Reached> {
        if let Some(joins) = &self.joins {
            return self.walk(joins, from, steps);
        }
        let index = [from[0] + steps[0], from[1] + steps[1]];
        if self.is_inner(index) {
            return Some(Reached { index, turn: 0, laps: [0; 2] });
        }
        self.resolve(index)
    }

    fn resolve(&self, [i, j]: [isize; 2]) -> Option<Reached> {
        let mut reached =
            Reached { index: [self.wrap(0, i, 0), self.wrap(1, j, 0)], turn: 0, laps: [0; 2] };
        if let Some([a, b]) = self.pivot {
            let image = [self.wrap(0, a - i, 0), b - j];
            if (image[1], image[0]) < (reached.index[1], reached.index[0]) {
                (reached.index, reached.turn) = (image, 2);
            }
        }
        if self.is_flat {
            reached.laps = [0, 1].map(|axis| [i, j][axis].div_euclid(self.size[axis]) as i32);
        }
        self.contains(reached.index).then_some(reached)
    }

    fn walk(&self, joins: &Joins, mut index: [isize; 2], steps: [isize; 2]) -> Option<Reached> {
        let mut turn = 0;
        for (count, [forth, back]) in steps.into_iter().zip([[1, 3], [2, 0]]) {
            let heading = if count > 0 { forth } else { back };
            for _ in 0..count.abs() {
                let side = (heading + turn) % 4;
                match joins.across(index, side) {
                    Some(joined) => {
                        let (next, entry) = joined?;
                        (index, turn) = (next, (entry + 6 - heading) % 4);
                    }
                    None => index = [index[0] + STEPS[side][0], index[1] + STEPS[side][1]],
                }
                self.contains(index).then_some(())?;
            }
        }
        Some(Reached { index, turn, laps: [0; 2] })
    }

    /// The cells that meet at a corner of one, each with which corner it is there, in the order of
    /// their numbers. The seam of a flat grid is not crossed.
    pub fn fan(&self, index: [isize; 2], corner: usize) -> SmallVec<[([isize; 2], usize); 4]> {
        let start = self
            .travel(index, [0, 0])
            .map_or((index, corner), |it| (it.index, (corner + it.turn) % 4));
        let mut fan: SmallVec<[_; 4]> = smallvec![start];
        for (side, onward) in [(0, 3), (3, 1)] {
            let (mut index, mut corner) = start;
            while fan.len() < 4
                && let Some(next) = self.travel(index, STEPS[(corner + side) % 4])
            {
                (index, corner) = (next.index, (corner + onward + next.turn) % 4);
                if next.laps != [0; 2] || fan.contains(&(index, corner)) {
                    break;
                }
                fan.push((index, corner));
            }
        }
        fan.sort_by_key(|&([i, j], corner)| (j + CORNERS[corner][1], i + CORNERS[corner][0], j, i));
        fan
    }

    /// Brings an index along a periodic axis into the lap that starts at `first + shift`.
    pub fn wrap(&self, axis: usize, index: isize, shift: isize) -> isize {
        let first = self.first[axis] + shift;
        match self.period[axis] {
            Some(period) if !(first..first + period).contains(&index) => {
                first + (index - first).rem_euclid(period)
            }
            _ => index,
        }
    }
}

/// Whether four in five of the places that can be tested pass. Grids are often irregular on land.
fn mostly(count: usize, test: impl Fn(isize) -> Option<bool>) -> bool {
    let votes: Vec<bool> = (0..count as isize).filter_map(test).collect();
    !votes.is_empty() && 5 * votes.iter().filter(|&&vote| vote).count() >= 4 * votes.len()
}

/// The distance between two centres, unless they are one point, as along a row at a pole.
fn spacing(a: [f64; 3], b: [f64; 3]) -> Option<f64> {
    Some(distance(a, b)).filter(|&spacing| spacing > 1e-12)
}

impl Outline<'_> {
    /// No centre further than this from an edge is looked at.
    pub const DEPTH: isize = 3;

    /// The periodic axes and the fold that the coordinates show.
    pub fn detect(&self) -> ([bool; 2], Fold) {
        let periodic = [0, 1].map(|axis| self.overlap(axis) > 0 || self.closes(axis));
        let [nx, ny] = self.size.map(|count| count as isize);
        // A fold implies the seam, which a model that drops blocks of land may have left blank.
        let is_blank = |j| [0, 1, nx - 2, nx - 1].iter().any(|&i| self.point([i, j]).is_none());
        let may_wrap = periodic[0] || (0..ny).all(is_blank);
        let fold = if !may_wrap || periodic[1] || ny < 3 {
            Fold::None
        } else if self.mirrors([nx, 2 * ny - 4]) || self.mirrors([nx, 2 * ny - 2]) {
            Fold::TPivot
        } else if self.mirrors([nx - 1, 2 * ny - 3]) {
            Fold::FPivot
        } else if self.top_edge_meets_itself() {
            Fold::Edge
        } else {
            Fold::None
        };
        ([periodic[0] || fold != Fold::None, periodic[1]], fold)
    }

    fn point(&self, index: [isize; 2]) -> Option<[f64; 3]> {
        let is_within = (0..2).all(|axis| (0..self.size[axis] as isize).contains(&index[axis]));
        is_within.then(|| (self.centre)(index))?
    }

    /// How many cells at the end of an axis repeat those at its start: 0, 1 or 2.
    fn overlap(&self, axis: usize) -> isize {
        let count = self.size[axis] as isize;
        let repeats = |overlap: isize| {
            mostly(self.size[1 - axis], |line| {
                let at = |k| self.point(moved(moved([0, 0], 1 - axis, line), axis, k));
                let (first, copy) = (at(0)?, at(count - overlap)?);
                Some(distance(first, copy) < 0.05 * spacing(first, at(1)?)?)
            })
        };
        (1..=2).find(|&overlap| count > overlap + 2 && repeats(overlap)).unwrap_or(0)
    }

    /// Whether one more step from the last cell along an axis leads to the first.
    fn closes(&self, axis: usize) -> bool {
        let last = self.size[axis] as isize - 1;
        last > 3
            && mostly(self.size[1 - axis], |line| {
                let at = |k| self.point(moved(moved([0, 0], 1 - axis, line), axis, k));
                let [a, b, c, d] = [at(last - 1)?, at(last)?, at(0)?, at(1)?];
                let step = spacing(a, b)?.max(spacing(c, d)?);
                Some(distance(b, c) < 1.5 * step && dot(difference(c, b), difference(b, a)) > 0.0)
            })
    }

    /// Whether each centre of the top row lies on the centre at `pivot - index`.
    fn mirrors(&self, pivot: [isize; 2]) -> bool {
        let top = self.size[1] as isize - 1;
        mostly(self.size[0], |i| {
            let here = self.point([i, top])?;
            let step = spacing(here, self.point([i + 1, top])?)?
                .min(spacing(here, self.point([i, top - 1])?)?);
            Some(distance(here, self.point([pivot[0] - i, pivot[1] - top])?) < 0.1 * step)
        })
    }

    /// Whether one more step up from cell `i` of the top row leads to cell `nx - 1 - i`.
    fn top_edge_meets_itself(&self) -> bool {
        let [last, top] = self.size.map(|count| count as isize - 1);
        mostly(self.size[0], |i| {
            let here = self.point([i, top])?;
            let step = difference(here, self.point([i, top - 1])?);
            let onward = difference(self.point([last - i, top])?, here);
            Some(distance(onward, step) < 0.6 * length(step))
        })
    }
}
