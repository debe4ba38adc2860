//! An orthogonal C grid with a rim of ghost cells.
//!
//! A cell shares its index with its west face, its south face and its south-west corner.

use std::ops::Range;

use crate::dem::BATCH;

/// The width of the rim.
const RIM: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    Land,
    Sea,
    /// Beyond an open edge.
    Offshore,
}

/// What the mesh needs to know of a cell.
#[derive(Clone, Copy, Debug)]
struct Cell {
    cover: Cover,
    /// Along x and y, in m.
    size: [f64; 2],
    /// The column and row of the cell that this one repeats, or its own.
    twin: [isize; 2],
    /// Whether that one lies across a fold, and so is turned by half a circle.
    is_turned: bool,
}

impl Cell {
    fn dry(cover: Cover, index: [isize; 2]) -> Self {
        Self { cover, size: [0.0; 2], twin: index, is_turned: false }
    }
}

/// The faces that are normal to one axis.
pub struct Faces {
    /// 1 where ice can cross, else 0.
    pub open: Vec<f64>,
    /// In m, and its inverse.
    pub length: Vec<f64>,
    pub per_length: Vec<f64>,
    /// The inverse of the way from the centre before it to that after it.
    pub per_spacing: Vec<f64>,
}

pub struct Mesh {
    /// Cells along x and y, without the rim.
    shape: [usize; 2],
    /// From a cell to the next along each axis.
    pub strides: [usize; 2],
    pub cover: Vec<Cover>,
    /// The square of the size along each axis, and the inverse of the area: of cells, then of the
    /// cells around corners.
    pub squares: [Vec<f64>; 2],
    pub per_area: Vec<f64>,
    pub corner_squares: [Vec<f64>; 2],
    pub corner_per_area: Vec<f64>,
    pub faces: [Faces; 2],
    /// The root of the median area of the sea's cells, in m.
    pub side: f64,
    /// Each cell that repeats another, with that one.
    twins: Vec<[usize; 2]>,
    /// Likewise across a fold.
    turned_twins: Vec<[usize; 2]>,
}

impl Mesh {
    /// That of a grid of one face, which this rank holds whole.
    pub fn of(grid: &crate::mesh::Mesh) -> Self {
        let beyond = if grid.is_open() { Cover::Offshore } else { Cover::Land };
        Self::new([grid.nx(), grid.ny()], |index| match grid.holder(index) {
            Some((cell, is_turned)) if grid.is_sea(cell) => {
                let twin = [grid.number(cell) % grid.nx(), grid.number(cell) / grid.nx()];
                let (size, twin) = (grid.cell_size(cell), twin.map(|k| k as isize));
                Cell { cover: Cover::Sea, size, twin, is_turned }
            }
            Some((cell, _)) if grid.is_land(cell) => Cell::dry(Cover::Land, index),
            _ => Cell::dry(beyond, index),
        })
    }

    /// `cell` is asked for columns and rows up to [`RIM`] beyond the grid. Land needs no size.
    fn new(shape: [usize; 2], cell: impl Fn([isize; 2]) -> Cell) -> Self {
        let [width, height] = shape.map(|count| count + 2 * RIM);
        let (strides, count, rim) = ([1, width], width * height + BATCH, RIM as isize);
        let padded = |at: usize| {
            let index = [at % width, at / width].map(|k| k as isize - rim);
            if at < width * height { cell(index) } else { Cell::dry(Cover::Land, index) }
        };
        let cells: Vec<Cell> = (0..count).map(padded).collect();
        let is_sea = |at: usize| cells[at].cover == Cover::Sea;
        let mut areas: Vec<f64> =
            (0..count).filter(|&at| is_sea(at)).map(|at| cells[at].size.iter().product()).collect();
        areas.sort_by(f64::total_cmp);
        let side = areas.get(areas.len() / 2).map_or(1.0, |area| area.sqrt());

        // The mean size along an axis of the sea among the cells that lie so far before each.
        let sizes = |axis: usize, lags: &[usize]| -> Vec<f64> {
            let mean = |at: usize| {
                let sea =
                    lags.iter().filter_map(|&lag| at.checked_sub(lag)).filter(|&it| is_sea(it));
                let (sum, number) =
                    sea.fold((0.0, 0.0), |(s, n), it| (s + cells[it].size[axis], n + 1.0));
                if number > 0.0 { sum / number } else { side }
            };
            (0..count).map(mean).collect()
        };
        let inverse = |values: &[f64]| values.iter().map(|value| value.recip()).collect();
        let metric = |lags: &[usize]| {
            let [x, y] = [0, 1].map(|axis| sizes(axis, lags));
            let per_area = x.iter().zip(&y).map(|(x, y)| (x * y).recip()).collect();
            ([x, y].map(|all| all.iter().map(|size| size * size).collect()), per_area)
        };
        let faces = [0, 1].map(|axis| {
            let lags = [0, strides[axis]];
            let is_open = |at: usize| {
                let pair =
                    lags.map(|lag| at.checked_sub(lag).map_or(Cover::Land, |it| cells[it].cover));
                pair.contains(&Cover::Sea) && !pair.contains(&Cover::Land)
            };
            let (length, spacing) = (sizes(1 - axis, &lags), sizes(axis, &lags));
            Faces {
                open: (0..count).map(|at| f64::from(is_open(at))).collect(),
                per_length: inverse(&length),
                per_spacing: inverse(&spacing),
                length,
            }
        });
        let ((squares, per_area), (corner_squares, corner_per_area)) =
            (metric(&[0]), metric(&[0, 1, width, width + 1]));
        let index = |[i, j]: [isize; 2]| (j + rim) as usize * width + (i + rim) as usize;
        let twins =
            (0..count).map(|at| [at, index(cells[at].twin)]).filter(|[at, twin]| at != twin);
        let (turned_twins, twins) = twins.partition(|&[at, _]| cells[at].is_turned);
        Self {
            shape,
            strides,
            cover: cells.iter().map(|cell| cell.cover).collect(),
            squares,
            per_area,
            corner_squares,
            corner_per_area,
            faces,
            side,
            twins,
            turned_twins,
        }
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.cover.len()]
    }

    /// All cells that have `depth` others on every side. It runs through the rim between rows.
    pub fn within(&self, depth: usize) -> Range<usize> {
        let margin = depth * (self.strides[1] + 1);
        margin..self.cover.len() - margin
    }

    /// The first of each group of so many cells, up to [`BATCH`], that together cover the grid and
    /// most of its rim. Each cell of them has one more on every side.
    pub fn groups(&self, width: usize) -> impl Iterator<Item = usize> + use<> {
        let inner = self.within(1);
        (0..inner.len() / BATCH * BATCH / width).map(move |group| inner.start + group * width)
    }

    /// The cells of the grid itself, with x varying fastest.
    pub fn cells(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let ([nx, ny], width) = (self.shape, self.strides[1]);
        (RIM..RIM + ny).flat_map(move |j| (RIM..RIM + nx).map(move |i| j * width + i))
    }

    pub fn is_sea(&self, at: usize) -> bool {
        self.cover[at] == Cover::Sea
    }

    /// Gives each cell that repeats another that one's value.
    pub fn repeat(&self, values: &mut [f64]) {
        self.copy(values, 1.0, 0);
    }

    /// The same for the velocity on the faces normal to an axis.
    pub fn repeat_velocity(&self, axis: usize, values: &mut [f64]) {
        self.copy(values, -1.0, self.strides[axis]);
    }

    /// Across a fold a value takes `sign`, and comes from so many places after the twin.
    fn copy(&self, values: &mut [f64], sign: f64, shift: usize) {
        self.twins.iter().for_each(|&[at, twin]| values[at] = values[twin]);
        self.turned_twins.iter().for_each(|&[at, twin]| values[at] = sign * values[twin + shift]);
    }

    /// A field of the grid on this mesh. It is zero wherever there is no sea.
    pub fn padded(&self, field: &[f64]) -> Vec<f64> {
        self.signed(field, 1.0)
    }

    /// The same for a vector at centres.
    pub fn padded_vector(&self, field: &[Vec<f64>; 2]) -> [Vec<f64>; 2] {
        field.each_ref().map(|component| self.signed(component, -1.0))
    }

    fn signed(&self, field: &[f64], sign: f64) -> Vec<f64> {
        let mut values = self.zeros();
        for (at, &value) in self.cells().zip(field).filter(|it| self.is_sea(it.0)) {
            values[at] = if value.is_finite() { value } else { 0.0 };
        }
        self.copy(&mut values, sign, 0);
        values
    }

    /// A value for each cell, the rim included.
    pub fn each(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.cover.len()).map(value).collect()
    }

    /// On each face normal to an axis, the mean over the sea on its two sides.
    pub fn on_faces(&self, axis: usize, values: &[f64]) -> Vec<f64> {
        let mut means = self.zeros();
        for at in self.within(1) {
            let before = at - self.strides[axis];
            means[at] = match [before, at].map(|it| self.is_sea(it)) {
                [true, true] => 0.5 * (values[before] + values[at]),
                [true, false] => values[before],
                [false, true] => values[at],
                [false, false] => 0.0,
            };
        }
        means
    }
}
