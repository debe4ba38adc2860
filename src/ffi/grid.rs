//! The host's description of its grid.

use std::ffi::{c_char, c_int};

use super::pointers::{self, choice, natural};
use crate::mesh::{MAX_CELLS, Tiles};
use crate::parallel::Ranks;
use crate::{Coordinates, Error, Fold, GridSpec, Result};

/// For `periodic_x`, `periodic_y` and `fold`: found from longitude and latitude; off on a flat grid.
pub const FLOELINK_AUTO: c_int = 0;
/// For `periodic_x` and `periodic_y`.
pub const FLOELINK_ON: c_int = 1;
/// For `periodic_x`, `periodic_y` and `fold`.
pub const FLOELINK_OFF: c_int = -1;
/// The top edge joins cell i to cell nx - 1 - i (MOM, POP, CICE).
pub const FLOELINK_FOLD_EDGE: c_int = 1;
/// NEMO's fold about F points.
pub const FLOELINK_FOLD_F_PIVOT: c_int = 2;
/// NEMO's fold about T points.
pub const FLOELINK_FOLD_T_PIVOT: c_int = 3;

/// A host's grid. Start from zeros, then give the size, the cell counts and one of the pairs
/// `dx, dy`, `x, y` and `longitude, latitude`. With only its size it stands for the case's grid.
///
/// Arrays have nx * ny values, x varying fastest, without halos; with tiles, a block for each.
/// They are copied. The faces of a cubed sphere or a latitude-longitude-cap grid may lie anywhere in
/// them: their joins are found from longitude and latitude.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HostGrid {
    /// `sizeof(floelink_grid)`.
    pub size: usize,
    /// Cells along x.
    pub nx: c_int,
    /// Cells along y.
    pub ny: c_int,
    /// The sides of equal cells, in m. The south-west corner is (0, 0).
    pub dx: f64,
    pub dy: f64,
    /// Centres on a plane, in m. They may be NaN on land.
    pub x: *const f64,
    pub y: *const f64,
    /// Centres on the sphere, in degrees. They may be NaN on land.
    pub longitude: *const f64,
    pub latitude: *const f64,
    /// Optional: (nx + 1) * (ny + 1) corners, in the coordinates of the centres.
    pub corner_x: *const f64,
    pub corner_y: *const f64,
    /// Optional: cell areas in m2.
    pub area: *const f64,
    /// Optional: 0 or NaN on land, above 0 and at most 1 on sea.
    pub mask: *const f64,
    /// `FLOELINK_AUTO`, `FLOELINK_ON` or `FLOELINK_OFF`.
    pub periodic_x: c_int,
    pub periodic_y: c_int,
    /// `FLOELINK_AUTO`, `FLOELINK_OFF` or a `FLOELINK_FOLD_` constant.
    pub fold: c_int,
    /// Not 0 if ice may leave by the edges. The case's `grid.edges` overrides it.
    pub open: c_int,
    /// Optional: keys that override the case file, one to a line, as in "ice.density = 917". With
    /// these the path of the case may be "", for none. They may stand alone, for the case's grid.
    pub settings: *const c_char,
}

/// The keys of the case that a host gives beside its grid.
pub(super) unsafe fn settings(grid: *const HostGrid) -> Result<Option<String>> {
    // SAFETY: by the contract.
    unsafe {
        let grid = (!grid.is_null()).then(|| pointers::read_struct(grid, "grid")).transpose()?;
        let given = grid.map(|grid| grid.settings).filter(|text| !text.is_null());
        given.map(|text| pointers::text(text, "grid.settings")).transpose()
    }
}

/// The grid that a host describes; `None` for that of the case.
pub(super) unsafe fn read(
    grid: *const HostGrid,
    ranks: &Ranks,
    tiles: Option<&Tiles>,
) -> Result<Option<GridSpec>> {
    // SAFETY: by the contract.
    let spec = ranks.agree(unsafe { read_arrays(grid, tiles) })?;
    ranks.check_same(f64::from(spec.is_some()), "whether they pass a grid")?;
    Ok(spec)
}

unsafe fn read_arrays(grid: *const HostGrid, tiles: Option<&Tiles>) -> Result<Option<GridSpec>> {
    if grid.is_null() {
        return Ok(None);
    }
    // SAFETY: by the contract.
    let grid = unsafe { pointers::read_struct(grid, "grid") }?;
    if grid == (HostGrid { size: grid.size, settings: grid.settings, ..HostGrid::default() }) {
        return Ok(None);
    }
    let (nx, ny) = (natural(grid.nx, "grid.nx")?, natural(grid.ny, "grid.ny")?);
    GridSpec::cell_count(nx, ny)?;
    let whole = Tiles::whole([nx, ny]);
    let tiles = tiles.unwrap_or(&whole);
    tiles.check([nx, ny])?;
    let cells = tiles.length([0; 2]);
    if tiles.length([1; 2]) > 8 * MAX_CELLS {
        return Err(Error::argument(format!(
            "the tiles' blocks have {cells} cells, far more than any grid"
        )));
    }
    let array = |pointer: *const f64, name: &str, count: usize| {
        let copy = || {
            pointers::check(pointer, &format!("grid.{name}"))?;
            // SAFETY: checked, and by the contract it has this many values.
            Ok::<_, Error>(unsafe { std::slice::from_raw_parts(pointer, count) }.to_vec())
        };
        (!pointer.is_null()).then(copy).transpose()
    };
    let pair = |[x, y]: [*const f64; 2], [first, second]: [&str; 2], count: usize| {
        let arrays = (array(x, first, count)?, array(y, second, count)?);
        match arrays {
            (Some(x), Some(y)) => Ok(Some([x, y])),
            (None, None) => Ok(None),
            _ => Err(Error::argument(format!("the grid has only one of {first} and {second}"))),
        }
    };
    let corners =
        pair([grid.corner_x, grid.corner_y], ["corner_x", "corner_y"], tiles.length([1; 2]))?;
    let planar = pair([grid.x, grid.y], ["x", "y"], cells)?;
    let spherical = pair([grid.longitude, grid.latitude], ["longitude", "latitude"], cells)?;
    let spacing = (grid.dx != 0.0 || grid.dy != 0.0).then_some([grid.dx, grid.dy]);
    let coordinates = Coordinates::one_of(spacing, planar, spherical, corners)?;
    let mut spec = GridSpec::new(nx, ny, coordinates);
    spec.area = array(grid.area, "area", cells)?;
    spec.sea = array(grid.mask, "mask", cells)?.map(|mask| sea(&mask, tiles)).transpose()?;
    spec.open = grid.open != 0;
    join_edges(&grid, &mut spec)?;
    Ok(Some(spec))
}

fn sea(mask: &[f64], tiles: &Tiles) -> Result<Vec<bool>> {
    let [width, height] = tiles.block;
    let is_sea = |(at, &value): (usize, &f64)| {
        let (tile, i, j) = (tiles.list[at / (width * height)], at % width, at / width % height);
        if i >= tile.size[0] || j >= tile.size[1] || value.is_nan() || (0.0..=1.0).contains(&value)
        {
            return Ok(value > 0.0);
        }
        Err(Error::argument(format!(
            "grid.mask is {value:e} in cell (i = {}, j = {}, counted from 0). It must be 0 or NaN on \
             land, and at most 1 on sea.",
            tile.origin[0] + i,
            tile.origin[1] + j
        )))
    };
    mask.iter().enumerate().map(is_sea).collect()
}

fn join_edges(grid: &HostGrid, spec: &mut GridSpec) -> Result<()> {
    spec.detects = [grid.periodic_x, grid.periodic_y, grid.fold].map(|code| code == FLOELINK_AUTO);
    let codes = [(grid.periodic_x, "grid.periodic_x"), (grid.periodic_y, "grid.periodic_y")];
    for (periodic, (code, what)) in spec.periodic.iter_mut().zip(codes) {
        let options = [
            (FLOELINK_AUTO, "FLOELINK_AUTO", false),
            (FLOELINK_ON, "FLOELINK_ON", true),
            (FLOELINK_OFF, "FLOELINK_OFF", false),
        ];
        *periodic = choice(code, what, &options)?;
    }
    let folds = [
        (FLOELINK_AUTO, "FLOELINK_AUTO", Fold::None),
        (FLOELINK_OFF, "FLOELINK_OFF", Fold::None),
        (FLOELINK_FOLD_EDGE, "FLOELINK_FOLD_EDGE", Fold::Edge),
        (FLOELINK_FOLD_F_PIVOT, "FLOELINK_FOLD_F_PIVOT", Fold::FPivot),
        (FLOELINK_FOLD_T_PIVOT, "FLOELINK_FOLD_T_PIVOT", Fold::TPivot),
    ];
    spec.fold = choice(grid.fold, "grid.fold", &folds)?;
    Ok(())
}
