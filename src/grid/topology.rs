//! Which cells adjoin which: seams, overlap columns and the tripolar fold.

use super::spec::{Fold, GridSpec};
use super::vector::{difference, distance, dot, length};
use crate::{Error, Result};

/// The step in index across each side of a cell. Side `k` runs from corner `k` to corner `k + 1`.
pub(super) const STEPS: [[isize; 2]; 4] = [[0, -1], [1, 0], [0, 1], [-1, 0]];

/// The index `count` cells further along an axis.
#[inline]
pub(super) fn moved([i, j]: [isize; 2], axis: usize, count: isize) -> [isize; 2] {
    if axis == 0 { [i + count, j] } else { [i, j + count] }
}

/// The map from any index, within the arrays or beyond them, to the cell that it stands for.
#[derive(Clone, Debug)]
pub(super) struct Topology {
    pub nx: usize,
    pub ny: usize,
    /// The first index along each axis that is not an overlap.
    first: [isize; 2],
    /// The number of distinct cells along each periodic axis.
    period: [Option<isize>; 2],
    /// The fold is a half turn that sends an index to `pivot - index`.
    pivot: Option<[isize; 2]>,
}

impl Topology {
    pub fn new(spec: &GridSpec) -> Result<Self> {
        let (nx, ny) = (spec.nx, spec.ny);
        let mut topology = Self { nx, ny, first: [0; 2], period: [None; 2], pivot: None };
        for (axis, count) in [nx, ny].into_iter().enumerate() {
            if spec.periodic[axis] {
                let overlap = if spec.is_geographic() { overlap(spec, axis) } else { 0 };
                topology.first[axis] = overlap / 2;
                topology.period[axis] = Some(count as isize - overlap);
            }
        }
        if spec.fold == Fold::None {
            return Ok(topology);
        }
        if !spec.is_geographic() || spec.periodic != [true, false] || ny < 3 {
            return Err(Error::argument(
                "a tripolar fold needs a longitude-latitude grid of three or more rows that is \
                 periodic along x and not along y",
            ));
        }
        let (nx, ny) = (nx as isize, ny as isize);
        let pivot = match spec.fold {
            Fold::TPivot if mirrors(spec, [nx, 2 * ny - 4]) => [nx, 2 * ny - 4],
            Fold::TPivot => [nx, 2 * ny - 2],
            Fold::FPivot if mirrors(spec, [nx - 1, 2 * ny - 3]) => [nx - 1, 2 * ny - 3],
            _ => [nx - 1, 2 * ny - 1],
        };
        let is_seen =
            if pivot[1] == 2 * ny - 1 { top_edge_meets_itself(spec) } else { mirrors(spec, pivot) };
        let mut top_row = (spec.ny - 1) * spec.nx..spec.ny * spec.nx;
        if !is_seen && top_row.any(|cell| spec.is_sea(cell)) {
            return Err(Error::argument(format!(
                "the grid is declared with the fold {:?}, but the coordinates of its top rows \
                 show the fold {:?}",
                spec.fold,
                detect(spec).1
            )));
        }
        topology.pivot = Some(pivot);
        Ok(topology)
    }

    #[inline]
    pub fn index(&self, cell: usize) -> [isize; 2] {
        // Cell numbers fit in 32 bits, where division is quicker.
        let (cell, nx) = (cell as u32, self.nx as u32);
        [(cell % nx) as isize, (cell / nx) as isize]
    }

    /// The cell that holds the ice of an index, and whether its axes are reversed by the fold.
    #[inline]
    pub fn resolve(&self, index: [isize; 2]) -> Option<(usize, bool)> {
        let (nx, ny) = (self.nx as isize, self.ny as isize);
        let is_plain = (1..nx - 1).contains(&index[0]) && (1..ny - 2).contains(&index[1]);
        let ([i, j], reversed) = if is_plain { (index, false) } else { self.reduce(index, 0) };
        ((0..nx).contains(&i) && (0..ny).contains(&j)).then(|| ((j * nx + i) as usize, reversed))
    }

    /// The one index that stands for all copies of a corner on the sphere.
    pub fn resolve_corner(&self, index: [isize; 2]) -> [isize; 2] {
        self.reduce(index, 1).0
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

    /// `stagger` is 0 for cells and 1 for corners.
    fn reduce(&self, [i, j]: [isize; 2], stagger: isize) -> ([isize; 2], bool) {
        let index = [self.wrap(0, i, 0), self.wrap(1, j, 0)];
        if let Some([a, b]) = self.pivot {
            let image = [self.wrap(0, a + stagger - i, 0), b + stagger - j];
            if (image[1], image[0]) < (index[1], index[0]) {
                return (image, true);
            }
        }
        (index, false)
    }
}

/// The periodic axes and the fold that the coordinates of a geographic grid show.
pub(super) fn detect(spec: &GridSpec) -> ([bool; 2], Fold) {
    let periodic = [0, 1].map(|axis| overlap(spec, axis) > 0 || closes(spec, axis));
    let (nx, ny) = (spec.nx as isize, spec.ny as isize);
    let fold = if periodic != [true, false] || ny < 3 {
        Fold::None
    } else if mirrors(spec, [nx, 2 * ny - 4]) || mirrors(spec, [nx, 2 * ny - 2]) {
        Fold::TPivot
    } else if mirrors(spec, [nx - 1, 2 * ny - 3]) {
        Fold::FPivot
    } else if top_edge_meets_itself(spec) {
        Fold::Edge
    } else {
        Fold::None
    };
    (periodic, fold)
}

fn point(spec: &GridSpec, [i, j]: [isize; 2]) -> Option<[f64; 3]> {
    let is_held = (0..spec.nx as isize).contains(&i) && (0..spec.ny as isize).contains(&j);
    is_held.then(|| spec.centre(j as usize * spec.nx + i as usize))?.map(|at| spec.embed(at))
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

/// How many cells at the end of an axis repeat those at its start: 0, 1 or 2.
fn overlap(spec: &GridSpec, axis: usize) -> isize {
    let counts = [spec.nx, spec.ny];
    let repeats = |overlap: isize| {
        mostly(counts[1 - axis], |line| {
            let at = |k| point(spec, moved(moved([0, 0], 1 - axis, line), axis, k));
            let first = at(0)?;
            let copy = at(counts[axis] as isize - overlap)?;
            Some(distance(first, copy) < 0.05 * spacing(first, at(1)?)?)
        })
    };
    (1..=2).find(|&overlap| counts[axis] as isize > overlap + 2 && repeats(overlap)).unwrap_or(0)
}

/// Whether one more step from the last cell along an axis leads to the first.
fn closes(spec: &GridSpec, axis: usize) -> bool {
    let counts = [spec.nx, spec.ny];
    let last = counts[axis] as isize - 1;
    last > 3
        && mostly(counts[1 - axis], |line| {
            let at = |k| point(spec, moved(moved([0, 0], 1 - axis, line), axis, k));
            let [a, b, c, d] = [at(last - 1)?, at(last)?, at(0)?, at(1)?];
            let step = spacing(a, b)?.max(spacing(c, d)?);
            Some(distance(b, c) < 1.5 * step && dot(difference(c, b), difference(b, a)) > 0.0)
        })
}

/// Whether each centre of the top row lies on the centre at `pivot - index`.
fn mirrors(spec: &GridSpec, pivot: [isize; 2]) -> bool {
    let top = spec.ny as isize - 1;
    mostly(spec.nx, |i| {
        let here = point(spec, [i, top])?;
        let step = spacing(here, point(spec, [i + 1, top])?)?
            .min(spacing(here, point(spec, [i, top - 1])?)?);
        Some(distance(here, point(spec, [pivot[0] - i, pivot[1] - top])?) < 0.1 * step)
    })
}

/// Whether one more step up from cell `i` of the top row leads to cell `nx - 1 - i`.
fn top_edge_meets_itself(spec: &GridSpec) -> bool {
    let top = spec.ny as isize - 1;
    mostly(spec.nx, |i| {
        let here = point(spec, [i, top])?;
        let step = difference(here, point(spec, [i, top - 1])?);
        let onward = difference(point(spec, [spec.nx as isize - 1 - i, top])?, here);
        Some(distance(onward, step) < 0.6 * length(step))
    })
}
