//! A grid of which each rank of the host holds a tile.

use crate::engine::Ranks;
use crate::grid::{Coordinates, Grid, GridSpec, Tile};
use crate::{Error, Result};

fn check_fit([nx, ny]: [usize; 2], Tile { origin, size }: Tile) -> Result<()> {
    if origin[0].saturating_add(size[0]) <= nx && origin[1].saturating_add(size[1]) <= ny {
        return Ok(());
    }
    Err(Error::argument(format!(
        "a tile of {} by {} cells that starts at ({}, {}), counted from 0, does not fit in the grid of {nx} by {ny}",
        size[0], size[1], origin[0], origin[1]
    )))
}

/// The index in the whole grid of each point of a tile: its cells, or with `extra` 1 their corners.
fn points(nx: usize, Tile { origin, size }: Tile, extra: usize) -> Vec<usize> {
    let [width, height] = size.map(|length| length + extra);
    let row = |j: usize| (0..width).map(move |i| (origin[1] + j) * (nx + extra) + origin[0] + i);
    (0..height).flat_map(row).collect()
}

/// The whole grid, from one whose arrays cover only each rank's tile. Cells in no tile are land.
pub fn join_tiles(mut spec: GridSpec, ranks: &Ranks, tile: Tile) -> Result<GridSpec> {
    let (nx, ny) = (spec.nx, spec.ny);
    ranks.agree(GridSpec::cell_count(nx, ny).and_then(|_| check_fit([nx, ny], tile)))?;
    let (kind, spacing, mut arrays) = match &mut spec.coordinates {
        Coordinates::Uniform { dx, dy } => (0, [*dx, *dy], Vec::new()),
        Coordinates::Planar { x, y, corners } => (1, [0.0; 2], with_corners([x, y], corners)),
        Coordinates::Geographic { longitude, latitude, corners } => {
            (2, [0.0; 2], with_corners([longitude, latitude], corners))
        }
    };
    arrays.extend(spec.area.iter_mut().map(|area| (area, 0)));
    let counts = [nx, ny, kind, arrays.len(), spec.open.into()].map(|count| count as f64);
    for number in counts.into_iter().chain(spacing) {
        ranks.check_same(
            number,
            "the size, kind or edges of the grid, or in which of its arrays they pass",
        )?;
    }

    let cells = points(nx, tile, 0).len();
    let mask = spec.sea.take().unwrap_or_else(|| vec![true; cells]);
    let mut sea: Vec<f64> = mask.into_iter().map(f64::from).collect();
    arrays.push((&mut sea, 0));
    for (values, extra) in arrays {
        let points = points(nx, tile, extra);
        ranks.agree((values.len() == points.len()).then_some(()).ok_or_else(|| {
            Error::argument(format!(
                "an array of the grid has {} values, but its tile needs {}",
                values.len(),
                points.len()
            ))
        }))?;
        let mut whole = vec![f64::NEG_INFINITY; (nx + extra) * (ny + extra)];
        let known = points.into_iter().zip(values.iter()).filter(|(_, value)| value.abs() < 1e15);
        known.for_each(|(point, &value)| whole[point] = value);
        ranks.raise(&mut whole);
        *values = whole
            .into_iter()
            .map(|value| if value.is_finite() { value } else { f64::NAN })
            .collect();
    }
    spec.sea = Some(sea.into_iter().map(|code| code == 1.0).collect());
    Ok(spec)
}

/// The arrays of a grid's coordinates, each with how much longer than the cells it is each way.
fn with_corners<'a>(
    centres: [&'a mut Vec<f64>; 2],
    corners: &'a mut Option<[Vec<f64>; 2]>,
) -> Vec<(&'a mut Vec<f64>, usize)> {
    let centres = centres.into_iter().map(|values| (values, 0));
    centres.chain(corners.iter_mut().flatten().map(|values| (values, 1))).collect()
}

/// Fails unless every sea cell lies in one tile.
pub fn check_cover(grid: &Grid, ranks: &Ranks, tile: Tile) -> Result<()> {
    ranks.agree(check_fit([grid.nx(), grid.ny()], tile))?;
    let mut tiles = vec![0.0; grid.len()];
    points(grid.nx(), tile, 0).into_iter().for_each(|cell| tiles[cell] = 1.0);
    ranks.add(&mut tiles);
    (0..grid.len()).find(|&cell| grid.is_sea(cell) && tiles[cell] != 1.0).map_or(Ok(()), |cell| {
        Err(Error::argument(format!(
            "{} is sea, and lies in {} tiles. It must lie in one: give each tile without its halo.",
            grid.describe(cell),
            tiles[cell]
        )))
    })
}
