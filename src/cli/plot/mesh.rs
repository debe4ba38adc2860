//! The cells of a run's grid or mesh in the plane, and the pixels that each covers.

use std::ops::Range;

use super::axis::View;
use super::canvas::{Canvas, Point, Rect, is_finite};
use super::colour::{LAND, OUTSIDE, Rgb};
use super::files::Records;
use super::polygons::{Piece, Polygons};
use super::quads::Quads;
use crate::Result;
use crate::mesh::vector::{cross, difference, dot, left, length, mean, scaled, unit};
use crate::mesh::{EARTH_RADIUS, Plane};

enum Shapes {
    Quads(Quads),
    Polygons(Polygons),
}

pub struct Mesh {
    /// 1 for sea, 0 for land, 2 outside the region.
    mask: Vec<f64>,
    shapes: Shapes,
    pub centres: Vec<Point>,
    pub areas: Vec<f64>,
    pub plane: Option<Plane>,
    /// The direction in the files' plane that points to the right in this one.
    right: Point,
}

/// The direction of a grid's rows, if they all have nearly the same one, as in a projection.
fn rows_direction(centres: &[Point], nx: usize) -> Option<Point> {
    let steps = centres
        .chunks(nx)
        .flat_map(|row| row.windows(2))
        .map(|pair| unit(difference(pair[1], pair[0])));
    let steps: Vec<Point> = steps.filter(|&step| is_finite(step)).collect();
    Some(mean(&steps)).filter(|&mean| length(mean) > 0.9).map(unit)
}

fn turned(point: Point, right: Point) -> Point {
    [dot(right, point), cross(right, point)]
}

impl Mesh {
    pub fn read(file: &mut Records) -> Result<Self> {
        let (nx, ny) =
            file.cells().map_or((file.length("x"), file.rows.len()), |it| (file.length(it), 1));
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
        let is_whole_grid = file.cells().is_none() && ny == file.length("y");
        let right = origin
            .filter(|_| is_whole_grid)
            .and_then(|_| rows_direction(&centres, nx))
            .unwrap_or([1.0, 0.0]);
        let centres: Vec<Point> = centres.into_iter().map(|it| turned(it, right)).collect();
        let plane =
            origin.map(|(longitude, latitude)| Plane::new(longitude, latitude).turned(right));
        let shapes = match file.cells() {
            Some(_) => Shapes::Polygons(Polygons::read(file, &centres, plane.as_ref())?),
            None => Shapes::Quads(Quads::read(file, &centres, areas[0], plane.as_ref())?),
        };
        Ok(Self { mask, shapes, centres, areas, plane, right })
    }

    /// Where a point of the files' plane lies in this one.
    pub fn upright(&self, point: Point) -> Point {
        turned(point, self.right)
    }

    fn pieces(&self, cell: usize) -> impl Iterator<Item = Piece> {
        let (quad, others) = match &self.shapes {
            Shapes::Quads(all) => (Some(Piece::from_slice(&all.quad(cell))), &[][..]),
            Shapes::Polygons(all) => (None, &all.pieces[cell][..]),
        };
        quad.into_iter().chain(others.iter().cloned())
    }

    /// The lines across a cell along the x and y axes of its vectors.
    pub fn midlines(&self, cell: usize) -> [Point; 2] {
        match &self.shapes {
            Shapes::Quads(all) => all.midlines(cell),
            Shapes::Polygons(all) => {
                [all.axes[cell], left(all.axes[cell])].map(|it| scaled(it, self.areas[cell].sqrt()))
            }
        }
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

    /// The box around the chosen cells.
    pub fn bounds(&self, chosen: impl Fn(usize) -> bool) -> Option<Rect> {
        let cells = (0..self.len()).filter(|&cell| chosen(cell) && is_finite(self.centres[cell]));
        Rect::around(cells.flat_map(|cell| self.pieces(cell)).flatten())
            .filter(|bounds| bounds.size().iter().all(|&side| side > 0.0))
    }

    /// Finds the cell under each of four samples in every pixel of a view.
    pub fn raster(&self, view: &View) -> Raster {
        let size = view.area.size().map(|side| 2.0 * side);
        let fine = View { area: Rect::new([0.0; 2], size), ..*view };
        let width = size[0] as usize;
        let mut cells = vec![u32::MAX; width * size[1] as usize];
        // Land goes first, so that a misshapen land cell cannot hide the sea.
        let is_mesh = matches!(self.shapes, Shapes::Polygons(_));
        let land =
            (0..self.len()).filter(|&cell| self.is_land(cell) || (is_mesh && !self.is_sea(cell)));
        let drawn = land.chain((0..self.len()).filter(|&cell| self.is_sea(cell)));
        for (cell, mut piece) in drawn.flat_map(|cell| self.pieces(cell).map(move |it| (cell, it)))
        {
            piece.iter_mut().for_each(|corner| *corner = fine.pixel(*corner));
            let is_placed = is_finite(self.centres[cell]) && piece.iter().copied().all(is_finite);
            let Some(bounds) = Rect::around(piece.iter().copied()).filter(|_| is_placed) else {
                continue;
            };
            let [columns, rows] = bounds.intersection(fine.area).pixels();
            for row in rows {
                for column in columns.clone() {
                    if encloses(&piece, [column as f64 + 0.5, row as f64 + 0.5]) {
                        cells[row * width + column] = cell as u32;
                    }
                }
            }
        }
        // The boundary of a mesh is its coast.
        Raster { area: view.area, width, cells, beyond: if is_mesh { LAND } else { OUTSIDE } }
    }
}

/// The rows that reach the box around the last record's ice, on a grid beyond a hemisphere.
/// Otherwise all rows.
pub fn rows_near_ice(file: &mut Records) -> Result<Range<usize>> {
    let (nx, all) = (file.length("x"), file.rows.clone());
    let Some(last) =
        file.times.len().checked_sub(1).filter(|_| file.has("longitude") && file.cells().is_none())
    else {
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
fn encloses(piece: &[Point], [x, y]: Point) -> bool {
    let crosses = |&k: &usize| {
        let (a, b) = (piece[k], piece[(k + 1) % piece.len()]);
        let (a, b) = if a[1] < b[1] { (a, b) } else { (b, a) };
        (a[1]..b[1]).contains(&y) && (x - a[0]) * (b[1] - a[1]) < (y - a[1]) * (b[0] - a[0])
    };
    (0..piece.len()).filter(crosses).count() % 2 == 1
}

/// Which cell lies where in a view.
pub struct Raster {
    area: Rect,
    width: usize,
    cells: Vec<u32>,
    /// The colour where no cell lies.
    beyond: Rgb,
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
            *colours[cell].get_or_insert_with(|| {
                if mesh.is_sea(cell) {
                    sea(cell)
                } else if mesh.is_land(cell) {
                    LAND
                } else {
                    OUTSIDE
                }
            })
        };
        canvas.shade(self.area, |[x, y]| {
            let samples = [[-0.25, -0.25], [0.25, -0.25], [-0.25, 0.25], [0.25, 0.25]]
                .map(|[dx, dy]| self.cell([x + dx, y + dy]).map_or(self.beyond, &mut colour));
            let sum = |k: usize| samples.iter().map(|sample| u16::from(sample[k])).sum::<u16>();
            ([0, 1, 2].map(|k| (sum(k) / 4) as u8), 1.0)
        });
    }
}
