//! What a caller says about a grid.

use super::plane::direction;
use super::topology;
use crate::{Error, Result};

/// The largest number of cells that a grid may have.
pub const MAX_CELLS: usize = 50_000_000;

/// Values this large are fill values, in coordinates and in fields.
pub(super) const FILL_THRESHOLD: f64 = 1e15;

/// Whether a value is neither NaN nor a fill value. Compares bits, so it cannot trip a trap.
pub(super) fn is_value(value: f64) -> bool {
    value.abs().to_bits() < FILL_THRESHOLD.to_bits()
}

/// Where the cells are. Arrays have x varying fastest.
///
/// Centres hold `nx * ny` values and may be NaN on land. Corners are the pair of the same two
/// coordinates, with `(nx + 1) * (ny + 1)` values each; without them, corners lie between centres.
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
        }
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

    /// Sets `periodic` and `fold` from the coordinates of a geographic grid.
    ///
    /// A flat grid is left as it is, and so is one whose arrays have the wrong lengths.
    pub fn detect_topology(&mut self) {
        if self.is_geographic() && self.check_lengths().is_ok() {
            (self.periodic, self.fold) = topology::detect(self);
        }
    }

    pub(super) fn is_geographic(&self) -> bool {
        matches!(self.coordinates, Coordinates::Geographic { .. })
    }

    pub(super) fn is_sea(&self, cell: usize) -> bool {
        self.sea.as_ref().is_none_or(|sea| sea[cell])
    }

    pub(super) fn is_inside(&self, cell: usize) -> bool {
        self.inside.as_ref().is_none_or(|inside| inside[cell])
    }

    pub(super) fn check_lengths(&self) -> Result<()> {
        let (nx, ny) = (self.nx, self.ny);
        let cells = Self::cell_count(nx, ny)?;
        let check = |name: &str, length: Option<usize>, expected: usize| match length {
            Some(length) if length != expected => Err(Error::argument(format!(
                "the grid's {name} has {length} values, but {nx} by {ny} cells need {expected}"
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
            check(&format!("corner {name}"), corners, (nx + 1) * (ny + 1))?;
        }
        Ok(())
    }

    fn centres(&self) -> Option<[&[f64]; 2]> {
        match &self.coordinates {
            Coordinates::Uniform { .. } => None,
            Coordinates::Planar { x, y, .. } => Some([x, y]),
            Coordinates::Geographic { longitude, latitude, .. } => Some([longitude, latitude]),
        }
    }

    pub(super) fn corners(&self) -> Option<&[Vec<f64>; 2]> {
        match &self.coordinates {
            Coordinates::Uniform { .. } => None,
            Coordinates::Planar { corners, .. } | Coordinates::Geographic { corners, .. } => {
                corners.as_ref()
            }
        }
    }

    /// The coordinates of a cell's centre, unless they are missing.
    pub(super) fn centre(&self, cell: usize) -> Option<[f64; 2]> {
        let [x, y] = self.centres()?;
        let centre = [x[cell], y[cell]];
        if !self.is_position(centre) {
            return None;
        }
        // Dropped land tiles are also written as runs of one number, such as 0 or -1.
        let repeats = |other: usize| other < x.len() && [x[other], y[other]] == centre;
        let is_filler = !self.is_sea(cell)
            && centre[0] == centre[1]
            && [cell.wrapping_sub(1), cell + 1, cell.wrapping_sub(self.nx), cell + self.nx]
                .into_iter()
                .any(repeats);
        (!is_filler).then_some(centre)
    }

    pub(super) fn is_position(&self, [x, y]: [f64; 2]) -> bool {
        is_value(x)
            && is_value(y)
            && (!self.is_geographic() || (x.abs() <= 1080.0 && y.abs() <= 90.0 + 1e-4))
    }

    /// Coordinates as a point in space: on the unit sphere, or in the plane z = 0.
    pub(super) fn embed(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        if self.is_geographic() { direction(x, y) } else { [x, y, 0.0] }
    }

    pub(super) fn describe(&self, cell: usize) -> String {
        let index = [cell % self.nx, cell / self.nx].map(|k| k as isize);
        let position = self.centres().map_or([f64::NAN; 2], |[x, y]| [x[cell], y[cell]]);
        describe(index, position, self.is_geographic())
    }
}

pub(super) fn describe([i, j]: [isize; 2], [x, y]: [f64; 2], geographic: bool) -> String {
    let cell = format!("cell (i = {i}, j = {j}, counted from 0)");
    if !(is_value(x) && is_value(y)) {
        cell
    } else if geographic {
        format!("{cell} at longitude {x:.3}, latitude {y:.3}")
    } else {
        format!("{cell} at x = {x:.1} m, y = {y:.1} m")
    }
}
