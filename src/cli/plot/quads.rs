//! The cells of a run's grid as quadrilaterals in the plane.

use std::collections::HashMap;

use super::canvas::{Point, distance, is_finite};
use super::files::Records;
use crate::Result;
use crate::mesh::Plane;

const UNKNOWN: Point = [f64::NAN; 2];

pub struct Quads {
    nx: usize,
    corners: Vec<Point>,
    /// The cells whose neighbours in the arrays are not those on the Earth, as along a face's edge.
    beside_cuts: HashMap<usize, [Point; 4]>,
}

impl Quads {
    /// `area` is that of the first cell.
    pub fn read(
        file: &mut Records,
        centres: &[Point],
        area: f64,
        plane: Option<&Plane>,
    ) -> Result<Self> {
        let (nx, ny) = (file.length("x"), file.rows.len());
        let corners = if nx * ny == 1 && !file.has("plane_x") && centres[0].iter().all(|&v| v > 0.0)
        {
            // A uniform grid starts at the origin.
            let [x, y] = centres[0].map(|half| 2.0 * half);
            vec![[0.0, 0.0], [x, 0.0], [0.0, y], [x, y]]
        } else {
            corners(centres, [nx, ny], area)
        };
        let mut all = Self { nx, corners, beside_cuts: HashMap::new() };
        if let Some(plane) = plane {
            all.beside_cuts = all.misshapen(file, plane, centres.len())?;
        }
        Ok(all)
    }

    /// The file's own corners of the cells that their neighbours' centres give a wrong shape.
    fn misshapen(
        &self,
        file: &mut Records,
        plane: &Plane,
        count: usize,
    ) -> Result<HashMap<usize, [Point; 4]>> {
        let mut found = HashMap::new();
        let turn = |cell: usize| {
            let [a, b] = self.midlines(cell);
            a[0] * b[1] - a[1] * b[0]
        };
        let is_mirrored = 2 * (0..count).filter(|&cell| turn(cell) < 0.0).count() > count;
        file.in_bands(|band, first| {
            let bounds = band.whole("longitude_bounds")?.zip(band.whole("latitude_bounds")?);
            let Some((longitudes, latitudes)) = bounds else { return Ok(()) };
            let cells = longitudes.chunks_exact(4).zip(latitudes.chunks_exact(4));
            for (cell, (longitudes, latitudes)) in (first * self.nx..count).zip(cells) {
                let mut own = [0, 1, 2, 3].map(|k| plane.project(longitudes[k], latitudes[k]));
                if is_mirrored {
                    own.reverse();
                }
                let (guess, reach) = (self.quad(cell), 0.25 * distance(own[0], own[2]));
                if (0..4).any(|k| distance(guess[k], own[k]) > reach) {
                    found.insert(cell, own);
                }
            }
            Ok(())
        })?;
        Ok(found)
    }

    pub fn quad(&self, cell: usize) -> [Point; 4] {
        let first = cell + cell / self.nx;
        let between = [0, 1, self.nx + 2, self.nx + 1].map(|step| self.corners[first + step]);
        self.beside_cuts.get(&cell).copied().unwrap_or(between)
    }

    /// The lines across a cell along the grid's x and y axes.
    pub fn midlines(&self, cell: usize) -> [Point; 2] {
        let [a, b, c, d] = self.quad(cell);
        [[b, c, a, d], [c, d, a, b]]
            .map(|[p, q, r, s]| [0, 1].map(|k| 0.5 * (p[k] + q[k] - r[k] - s[k])))
    }
}

/// Each corner as the mean of the four centres around it, which are continued where they end.
fn corners(centres: &[Point], [nx, ny]: [usize; 2], area: f64) -> Vec<Point> {
    let width = nx + 2;
    let mut padded = vec![UNKNOWN; width * (ny + 2)];
    for (cell, &centre) in centres.iter().enumerate() {
        let slot = (cell / nx + 1) * width + cell % nx + 1;
        padded[slot] = centre;
        // A single row or column has no neighbours to give its breadth, so its area does.
        let run = match centres {
            [first, second, ..] => [second[0] - first[0], second[1] - first[1]],
            _ => [area.sqrt(), 0.0],
        };
        let across = [-run[1], run[0]].map(|v| v * area / distance(run, [0.0; 2]).powi(2));
        let beside = |step: Point, sign: f64| [0, 1].map(|k| centre[k] + sign * step[k]);
        if ny == 1 {
            padded[slot + width] = beside(across, 1.0);
        }
        if nx == 1 {
            padded[slot + 1] = if ny == 1 { beside(run, 1.0) } else { beside(across, -1.0) };
        }
    }
    for _ in 0..2 {
        let known = padded.clone();
        for (slot, point) in padded.iter_mut().enumerate().filter(|(_, point)| point[0].is_nan()) {
            let at = |di: isize, dj: isize| {
                let i = (slot % width).checked_add_signed(di).filter(|&i| i < width)?;
                let found = *known.get((slot / width).checked_add_signed(dj)? * width + i)?;
                is_finite(found).then_some(found)
            };
            let onward = |(di, dj): (isize, isize)| {
                let (near, far) = (at(di, dj)?, at(2 * di, 2 * dj)?);
                Some([0, 1].map(|k| 2.0 * near[k] - far[k]))
            };
            let steps = [(1, 0), (-1, 0), (0, 1), (0, -1)];
            *point = steps.into_iter().find_map(onward).unwrap_or(UNKNOWN);
        }
    }
    let corner = |slot: usize| {
        let around = [0, 1, width, width + 1].map(|step| padded[slot + step]);
        [0, 1].map(|k| 0.25 * around.iter().map(|point| point[k]).sum::<f64>())
    };
    (0..=ny).flat_map(|j| (0..=nx).map(move |i| j * width + i)).map(corner).collect()
}
