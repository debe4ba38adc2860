//! What a caller says about a grid.

use super::topology::{Outline, STEPS};
use crate::mesh::decomposition::tiles::{Tile, Tiles};
use crate::mesh::plane::direction;
use crate::{Error, Result};

/// The largest number of cells that a grid may have.
pub const MAX_CELLS: usize = 50_000_000;

/// Values this large are fill values, in coordinates and in fields.
pub(crate) const FILL_THRESHOLD: f64 = 1e15;

/// Whether a value is neither NaN nor a fill value. Compares bits, so it cannot trip a trap.
pub(crate) fn is_value(value: f64) -> bool {
    value.abs().to_bits() < FILL_THRESHOLD.to_bits()
}

/// Where the cells are. Arrays have x varying fastest.
///
/// Centres hold `nx * ny` values and may be NaN on land. Corners are the pair of the same two
/// coordinates, with `(nx + 1) * (ny + 1)` values each; without them, corners lie between centres.
/// With [`Tiles`], each array holds such a block for each tile.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Coordinates {
    /// Equal rectangles, in m, with the south-west corner at (0, 0).
    Uniform { dx: f64, dy: f64 },
    /// A flat curvilinear grid, in m.
    Planar { x: Vec<f64>, y: Vec<f64>, corners: Option<[Vec<f64>; 2]> },
    /// A grid on the sphere, in degrees.
    Geographic { longitude: Vec<f64>, latitude: Vec<f64>, corners: Option<[Vec<f64>; 2]> },
}

impl Coordinates {
    /// The one kind that a host has given, of the sides of equal cells, centres on a plane, and
    /// centres on the sphere.
    pub fn one_of(
        spacing: Option<[f64; 2]>,
        planar: Option<[Vec<f64>; 2]>,
        geographic: Option<[Vec<f64>; 2]>,
        corners: Option<[Vec<f64>; 2]>,
    ) -> Result<Self> {
        match (spacing, planar, geographic) {
            (Some([dx, dy]), None, None) if corners.is_none() => Ok(Self::Uniform { dx, dy }),
            (None, Some([x, y]), None) => Ok(Self::Planar { x, y, corners }),
            (None, None, Some([longitude, latitude])) => {
                Ok(Self::Geographic { longitude, latitude, corners })
            }
            _ => Err(Error::argument(
                "the grid needs exactly one of: dx and dy; x and y; longitude and latitude. \
                 Corners go only with the last two.",
            )),
        }
    }
}

/// How the top of a tripolar grid joins itself.
///
/// Rows that repeat others above the fold, and overlap columns, are found from the coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fold {
    /// The top is an ordinary edge.
    #[default]
    None,
    /// The top edge joins cell `i` to cell `nx - 1 - i` (MOM, POP, CICE).
    Edge,
    /// NEMO's fold about F points: like `Edge`, but the top row may repeat the one below it.
    FPivot,
    /// NEMO's fold about T points: it runs through a row of centres, where cell `i` is cell
    /// `nx - i`. One more row may lie above it.
    TPivot,
}

/// The description of a grid. Start from [`Self::new`], then set what differs.
///
/// The faces of a cubed sphere or a latitude-longitude-cap grid may lie anywhere in its arrays.
/// Their joins are found from the coordinates, and replace `periodic` and `fold`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GridSpec {
    /// Cells along the grid's x axis.
    pub nx: usize,
    /// Cells along the grid's y axis.
    pub ny: usize,
    /// Where the cells are.
    pub coordinates: Coordinates,
    /// False on land. Without it all is sea.
    pub sea: Option<Vec<bool>>,
    /// False outside the chosen region. The boundary with such cells is an edge, not a coast.
    pub(crate) inside: Option<Vec<bool>>,
    /// The host's cell areas in m², which then replace those of the coordinates.
    pub area: Option<Vec<f64>>,
    /// Whether the last cell along each axis adjoins the first.
    pub periodic: [bool; 2],
    /// How the top row joins itself.
    pub fold: Fold,
    /// Whether ice may leave by the edges.
    pub open: bool,
    /// Whether each of `periodic` and then `fold` is yet to be found from the coordinates.
    pub(crate) detects: [bool; 3],
}

impl GridSpec {
    /// A closed grid that is all sea.
    pub fn new(nx: usize, ny: usize, coordinates: Coordinates) -> Self {
        Self {
            nx,
            ny,
            coordinates,
            sea: None,
            inside: None,
            area: None,
            periodic: [false; 2],
            fold: Fold::None,
            open: false,
            detects: [false; 3],
        }
    }

    /// Says which of `periodic` along x, along y, and `fold` are to be found from longitude and
    /// latitude, and not taken as they are set.
    pub fn detect(&mut self, seams: [bool; 3]) {
        self.detects = seams;
    }

    /// The number of cells of an `nx` by `ny` grid, or an error if there are none or too many.
    pub(crate) fn cell_count(nx: usize, ny: usize) -> Result<usize> {
        match nx.checked_mul(ny) {
            Some(count @ 1..=MAX_CELLS) => Ok(count),
            Some(0) => Err(Error::argument(format!(
                "the grid is {nx} by {ny} cells, but needs at least one along each axis"
            ))),
            _ => Err(Error::argument(format!(
                "the grid is {nx} by {ny} cells, but at most {MAX_CELLS} are allowed. \
                 Use a coarser or a smaller grid."
            ))),
        }
    }

    /// Has `periodic` and `fold` found from the coordinates when the model is made. Unlike
    /// [`Self::detect_topology`], it suits arrays that cover tiles.
    pub fn defer_topology(&mut self) {
        self.detects = [true; 3];
    }

    /// Sets `periodic` and `fold` from the coordinates of a whole geographic grid.
    ///
    /// A flat grid is left as it is, and so is one whose arrays have the wrong lengths.
    pub fn detect_topology(&mut self) {
        let Some([x, y]) = self.centres().filter(|_| self.is_geographic()) else { return };
        let size = [self.nx, self.ny];
        if self.check_lengths(&Tiles::whole(size)).is_err() {
            return;
        }
        let at = |[i, j]: [isize; 2]| j as usize * self.nx + i as usize;
        let given = |index: [isize; 2]| {
            let is_within = (0..2).all(|axis| (index[axis] as usize) < size[axis]);
            is_within.then(|| [x[at(index)], y[at(index)]])
        };
        let centre = |index| known_centre(given, index, self.is_sea(at(index)), true);
        let outline = Outline { size, centre: &|index| centre(index).map(|it| embed(it, true)) };
        (self.periodic, self.fold) = outline.detect();
    }

    /// Makes land of each cell whose centre lies where something holds. Its arrays must cover
    /// these tiles.
    pub(crate) fn add_land(&mut self, tiles: &Tiles, holds: impl Fn([f64; 2]) -> bool) {
        let mut sea = self.sea.take().unwrap_or_else(|| vec![true; tiles.length([0; 2])]);
        let [width, height] = tiles.block;
        for (at, sea) in sea.iter_mut().enumerate() {
            let [i, j] = tiles.list[at / (width * height)].origin;
            let index = [i + at % width, j + at / width % height];
            *sea &= !holds(match &self.coordinates {
                Coordinates::Uniform { dx, dy } => {
                    [(index[0] as f64 + 0.5) * dx, (index[1] as f64 + 0.5) * dy]
                }
                Coordinates::Planar { x, y, .. } => [x[at], y[at]],
                Coordinates::Geographic { longitude, latitude, .. } => {
                    [longitude[at], latitude[at]]
                }
            });
        }
        self.sea = Some(sea);
    }

    /// Keeps of its arrays, which cover the whole grid, only a tile.
    pub(crate) fn crop(&mut self, Tile { origin: [i, j], size: [width, height] }: Tile) {
        fn part<T: Copy>(all: &mut Vec<T>, rows: impl Iterator<Item = std::ops::Range<usize>>) {
            *all = rows.flat_map(|row| all[row].iter().copied()).collect();
        }
        let nx = self.nx;
        let rows = |extra: usize| {
            (j..j + height + extra)
                .map(move |j| j * (nx + extra) + i)
                .map(move |at| at..at + width + extra)
        };
        self.sea.iter_mut().chain(&mut self.inside).for_each(|all| part(all, rows(0)));
        self.area.iter_mut().for_each(|all| part(all, rows(0)));
        if let Coordinates::Planar { x, y, corners }
        | Coordinates::Geographic { longitude: x, latitude: y, corners } = &mut self.coordinates
        {
            [x, y].into_iter().for_each(|all| part(all, rows(0)));
            corners.iter_mut().flatten().for_each(|all| part(all, rows(1)));
        }
    }

    pub(crate) fn is_geographic(&self) -> bool {
        matches!(self.coordinates, Coordinates::Geographic { .. })
    }

    pub(crate) fn is_sea(&self, cell: usize) -> bool {
        self.sea.as_ref().is_none_or(|sea| sea[cell])
    }

    pub(crate) fn is_inside(&self, cell: usize) -> bool {
        self.inside.as_ref().is_none_or(|inside| inside[cell])
    }

    /// Refuses arrays that do not cover these tiles.
    pub(crate) fn check_lengths(&self, tiles: &Tiles) -> Result<()> {
        Self::cell_count(self.nx, self.ny)?;
        tiles.check([self.nx, self.ny])?;
        let (cells, [nx, ny]) = (tiles.length([0; 2]), tiles.block);
        let blocks = tiles.blocks_of();
        let check = |name: &str, length: Option<usize>, expected: usize| match length {
            Some(length) if length != expected => Err(Error::argument(format!(
                "the grid's {name} has {length} values, but {blocks}{nx} by {ny} cells need {expected}"
            ))),
            _ => Ok(()),
        };
        check("mask", self.sea.as_ref().map(Vec::len), cells)?;
        check("region", self.inside.as_ref().map(Vec::len), cells)?;
        check("cell area", self.area.as_ref().map(Vec::len), cells)?;
        let names = if self.is_geographic() { ["longitude", "latitude"] } else { ["x", "y"] };
        for (axis, name) in names.into_iter().enumerate() {
            check(name, self.centres().map(|centres| centres[axis].len()), cells)?;
            let corners = self.corners().map(|corners| corners[axis].len());
            check(&format!("corner {name}"), corners, tiles.length([1; 2]))?;
        }
        Ok(())
    }

    pub(crate) fn centres(&self) -> Option<[&[f64]; 2]> {
        match &self.coordinates {
            Coordinates::Uniform { .. } => None,
            Coordinates::Planar { x, y, .. } => Some([x, y]),
            Coordinates::Geographic { longitude, latitude, .. } => Some([longitude, latitude]),
        }
    }

    pub(crate) fn corners(&self) -> Option<&[Vec<f64>; 2]> {
        match &self.coordinates {
            Coordinates::Uniform { .. } => None,
            Coordinates::Planar { corners, .. } | Coordinates::Geographic { corners, .. } => {
                corners.as_ref()
            }
        }
    }
}

/// The coordinates of a cell's centre, unless they are missing. `given` has those of any index
/// within the arrays.
pub(crate) fn known_centre(
    given: impl Fn([isize; 2]) -> Option<[f64; 2]>,
    [i, j]: [isize; 2],
    is_sea: bool,
    is_geographic: bool,
) -> Option<[f64; 2]> {
    let centre = given([i, j]).filter(|&centre| is_position(centre, is_geographic))?;
    // Dropped land tiles are also written as runs of one number, such as 0 or -1.
    let repeats = |[di, dj]: [isize; 2]| given([i + di, j + dj]) == Some(centre);
    let is_filler = !is_sea && centre[0] == centre[1] && STEPS.into_iter().any(repeats);
    (!is_filler).then_some(centre)
}

pub(crate) fn is_position([x, y]: [f64; 2], is_geographic: bool) -> bool {
    is_value(x) && is_value(y) && (!is_geographic || (x.abs() <= 1080.0 && y.abs() <= 90.0 + 1e-4))
}

/// Coordinates as a point in space: on the unit sphere, or in the plane z = 0.
pub(crate) fn embed([x, y]: [f64; 2], is_geographic: bool) -> [f64; 3] {
    if is_geographic { direction(x, y) } else { [x, y, 0.0] }
}

pub(crate) fn name([i, j]: [isize; 2]) -> String {
    format!("cell (i = {i}, j = {j}, counted from 0)")
}

/// The name of a cell, with its coordinates if it has any.
pub(crate) fn located(cell: String, [x, y]: [f64; 2], geographic: bool) -> String {
    if !(is_value(x) && is_value(y)) {
        cell
    } else if geographic {
        format!("{cell} at longitude {x:.3}, latitude {y:.3}")
    } else {
        format!("{cell} at x = {x:.1} m, y = {y:.1} m")
    }
}
