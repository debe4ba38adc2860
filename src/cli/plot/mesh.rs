//! The cells of a run's grid as quadrilaterals in the plane, and the pixels that each covers.

use std::collections::HashMap;
use std::ops::Range;

use super::axis::View;
use super::canvas::{Canvas, Point, Rect, distance, is_finite};
use super::colour::{LAND, OUTSIDE, Rgb};
use super::files::Records;
use crate::Result;
use crate::mesh::{EARTH_RADIUS, Plane};

const UNKNOWN: Point = [f64::NAN; 2];

pub struct Mesh {
    nx: usize,
    /// 1 for sea, 0 for land, 2 outside the region.
    mask: Vec<f64>,
    corners: Vec<Point>,
    /// The cells whose neighbours in the arrays are not those on the Earth, as along a face's edge.
    beside_cuts: HashMap<usize, [Point; 4]>,
    pub centres: Vec<Point>,
    pub areas: Vec<f64>,
    pub plane: Option<Plane>,
}

impl Mesh {
    pub fn read(file: &mut Records) -> Result<Self> {
        let (nx, ny) = (file.length("x"), file.rows.len());
        let read = |name: &str, count: usize| match file.whole(name)? {
            Some(values) if values.len() == count && count > 0 => Ok(values),
            Some(_) => Err(file.fault(format!("\"{name}\" does not fit {nx} by {ny} cells"))),
            None => Err(file.lacks(name)),
        };
        let centres: Vec<Point> = if file.has("plane_x") {
            let (x, y) = (read("plane_x", nx * ny)?, read("plane_y", nx * ny)?);
            x.into_iter().zip(y).map(Point::from).collect()
        } else {
            let (x, y) = (read("x", nx)?, read("y", ny)?);
            y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])).collect()
        };
        let (mask, areas) = (read("mask", nx * ny)?, file.record("cell_area", 0, nx * ny)?);
        let origin = file.number(None, "plane_longitude").zip(file.number(None, "plane_latitude"));
        let plane = origin.map(|(longitude, latitude)| Plane::new(longitude, latitude));
        let corners = if nx * ny == 1 && !file.has("plane_x") && centres[0].iter().all(|&v| v > 0.0)
        {
            // A uniform grid starts at the origin.
            let [x, y] = centres[0].map(|half| 2.0 * half);
            vec![[0.0, 0.0], [x, 0.0], [0.0, y], [x, y]]
        } else {
            corners(&centres, [nx, ny], areas[0])
        };
        let beside_cuts = HashMap::new();
        let mut mesh = Self { nx, mask, corners, beside_cuts, centres, areas, plane };
        mesh.beside_cuts = mesh.misshapen(file)?;
        Ok(mesh)
    }

    /// The file's own corners of the cells that their neighbours' centres give a wrong shape.
    fn misshapen(&self, file: &mut Records) -> Result<HashMap<usize, [Point; 4]>> {
        let mut found = HashMap::new();
        let Some(plane) = &self.plane else { return Ok(found) };
        let turn = |cell: usize| {
            let [a, b] = self.midlines(cell);
            a[0] * b[1] - a[1] * b[0]
        };
        let is_mirrored = 2 * (0..self.len()).filter(|&cell| turn(cell) < 0.0).count() > self.len();
        file.in_bands(|band, first| {
            let bounds = band.whole("longitude_bounds")?.zip(band.whole("latitude_bounds")?);
            let Some((longitudes, latitudes)) = bounds else { return Ok(()) };
            let cells = longitudes.chunks_exact(4).zip(latitudes.chunks_exact(4));
            for (cell, (longitudes, latitudes)) in (first * self.nx..self.len()).zip(cells) {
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

    pub fn len(&self) -> usize {
        self.mask.len()
    }

    pub fn is_sea(&self, cell: usize) -> bool {
        self.mask[cell] == 1.0
    }

    pub fn is_land(&self, cell: usize) -> bool {
        self.mask[cell] == 0.0
    }

    fn quad(&self, cell: usize) -> [Point; 4] {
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

    /// The box around the chosen cells.
    pub fn bounds(&self, chosen: impl Fn(usize) -> bool) -> Option<Rect> {
        let cells = (0..self.len()).filter(|&cell| chosen(cell) && is_finite(self.centres[cell]));
        Rect::around(cells.flat_map(|cell| self.quad(cell)))
            .filter(|bounds| bounds.size().iter().all(|&side| side > 0.0))
    }

    /// Finds the cell under each of four samples in every pixel of a view.
    pub fn raster(&self, view: &View) -> Raster {
        let size = view.area.size().map(|side| 2.0 * side);
        let fine = View { area: Rect::new([0.0; 2], size), ..*view };
        let width = size[0] as usize;
        let mut cells = vec![u32::MAX; width * size[1] as usize];
        // Land goes first, so that a misshapen land cell cannot hide the sea.
        let land = (0..self.len()).filter(|&cell| self.is_land(cell));
        for cell in land.chain((0..self.len()).filter(|&cell| self.is_sea(cell))) {
            let quad = self.quad(cell).map(|corner| fine.pixel(corner));
            let is_placed = is_finite(self.centres[cell]) && quad.into_iter().all(is_finite);
            let Some(bounds) = Rect::around(quad).filter(|_| is_placed) else { continue };
            let [columns, rows] = bounds.intersection(fine.area).pixels();
            for row in rows {
                for column in columns.clone() {
                    if encloses(&quad, [column as f64 + 0.5, row as f64 + 0.5]) {
                        cells[row * width + column] = cell as u32;
                    }
                }
            }
        }
        Raster { area: view.area, width, cells }
    }
}

/// The rows that reach the box around the last record's ice, on a grid beyond a hemisphere.
/// Otherwise all rows.
pub fn rows_near_ice(file: &mut Records) -> Result<Range<usize>> {
    let (nx, all) = (file.length("x"), file.rows.clone());
    let Some(last) = file.times.len().checked_sub(1).filter(|_| file.has("longitude")) else {
        return Ok(all);
    };
    let centres = |band: &Records| -> Result<Vec<Point>> {
        let read = |name: &str| band.whole(name)?.ok_or_else(|| band.lacks(name));
        Ok(read("plane_x")?.into_iter().zip(read("plane_y")?).map(Point::from).collect())
    };
    let (mut sea, mut ice) = (Vec::new(), Vec::new());
    file.in_bands(|band, _| {
        let cover = band.record("concentration", last, nx * band.rows.len())?;
        let cells = centres(band)?.into_iter().zip(cover);
        sea.extend(Rect::around(cells.clone().filter(|cell| cell.1 >= 0.0).map(|cell| cell.0)));
        ice.extend(Rect::around(cells.filter(|cell| cell.1 > 0.0).map(|cell| cell.0)));
        Ok(())
    })?;
    let [sea, ice] = [sea, ice].map(|boxes| boxes.into_iter().reduce(Rect::union));
    let longest = |part: Rect| part.size()[0].max(part.size()[1]);
    let is_global = sea.is_some_and(|sea| longest(sea) > 4.0 * EARTH_RADIUS);
    let Some(ice) = ice.filter(|_| is_global) else { return Ok(all) };
    let (shown, mut rows) = (ice.grown(0.04 * longest(ice)), Vec::new());
    file.in_bands(|band, first| {
        let is_shown = centres(band)?.into_iter().any(|centre| shown.contains(centre));
        rows.extend(is_shown.then(|| first..first + band.rows.len()));
        Ok(())
    })?;
    Ok(rows.into_iter().reduce(|first, last| first.start..last.end).unwrap_or(all))
}

/// The even-odd rule, which gives a point on a shared side to one of its two cells.
fn encloses(quad: &[Point; 4], [x, y]: Point) -> bool {
    let crosses = |&k: &usize| {
        let (a, b) = (quad[k], quad[(k + 1) % 4]);
        let (a, b) = if a[1] < b[1] { (a, b) } else { (b, a) };
        (a[1]..b[1]).contains(&y) && (x - a[0]) * (b[1] - a[1]) < (y - a[1]) * (b[0] - a[0])
    };
    (0..4).filter(crosses).count() % 2 == 1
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

/// Which cell lies where in a view.
pub struct Raster {
    area: Rect,
    width: usize,
    cells: Vec<u32>,
}

impl Raster {
    pub fn cell(&self, pixel: Point) -> Option<usize> {
        let [column, row] = [0, 1].map(|k| (2.0 * (pixel[k] - self.area.low[k])) as usize);
        let cell = *self.cells.get(row * self.width + column)?;
        (cell != u32::MAX).then_some(cell as usize)
    }

    /// Paints land grey, and each sea cell in the colour that `sea` gives it.
    pub fn paint(&self, canvas: &mut Canvas, mesh: &Mesh, sea: impl Fn(usize) -> Rgb) {
        let mut colours = vec![None; mesh.len()];
        let mut colour = |cell: usize| {
            *colours[cell].get_or_insert_with(|| if mesh.is_sea(cell) { sea(cell) } else { LAND })
        };
        canvas.shade(self.area, |[x, y]| {
            let samples = [[-0.25, -0.25], [0.25, -0.25], [-0.25, 0.25], [0.25, 0.25]]
                .map(|[dx, dy]| self.cell([x + dx, y + dy]).map_or(OUTSIDE, &mut colour));
            let sum = |k: usize| samples.iter().map(|sample| u16::from(sample[k])).sum::<u16>();
            ([0, 1, 2].map(|k| (sum(k) / 4) as u8), 1.0)
        });
    }
}
