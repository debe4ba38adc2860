//! The tables of a restart file that hold a host's ice, and how it moved in the last step.

use super::restart::{padded, read_cells};
use crate::Result;
use crate::grid::columns::Columns;
use crate::grid::{CellMap, Grid};
use crate::ice::Setup;
use crate::ice::kept::{Accounts, Kept, Moved, Seen, Sheet};
use crate::io::restart::Reader;

fn header(kept: &Kept) -> Vec<f64> {
    [&[f64::from(kept.has_seasons)], &kept.accounts.row()[..]].concat()
}

pub fn shapes(grid: &Grid, kept: &Kept) -> [(String, [usize; 2]); 4] {
    let shapes = [
        ("host", [header(kept).len(), 1]),
        ("host_ice", [grid.len(), Sheet::default().row().len()]),
        ("host_step", [grid.len(), Seen::default().row().len()]),
        ("host_moves", [kept.moves.len() * grid.len(), Moved::default().row().len()]),
    ];
    shapes.map(|(name, shape)| (name.to_owned(), shape))
}

/// All ranks call together.
pub fn write(
    grid: &Grid,
    kept: &Kept,
    put: &mut impl FnMut(&str, &[f64]) -> Result<()>,
) -> Result<()> {
    grid.ranks().agree(put("host", &header(kept)))?;
    grid.visit_rows(|it| kept.ice[it].row(), |rows| put("host_ice", rows.as_flattened()))?;
    grid.visit_rows(|it| kept.seen[it].row(), |rows| put("host_step", rows.as_flattened()))?;
    kept.moves.iter().try_for_each(|moved| {
        grid.visit_rows(|it| moved[it].row(), |rows| put("host_moves", rows.as_flattened()))
    })
}

fn table<const N: usize, T: Columns<N> + Default>(
    grid: &Grid,
    file: &Reader,
    name: &str,
) -> Result<Vec<CellMap<T>>> {
    let most = file.shape(name)[0] / grid.len();
    read_cells(grid, file, (name, 0, most), |row| T::from_row(padded(row)))
}

/// None unless both the file's run and this one have a host that keeps the ice.
pub fn read(setup: &Setup, file: &Reader) -> Result<Option<Kept>> {
    let (grid, header) = (&setup.grid, file.whole("host")?);
    let Some((&has_seasons, accounts)) = header.split_first().filter(|_| setup.case.is_hosted())
    else {
        return Ok(None);
    };
    Ok(Some(Kept {
        ice: table(grid, file, "host_ice")?.pop().unwrap_or_default(),
        seen: table(grid, file, "host_step")?.pop().unwrap_or_default(),
        moves: table(grid, file, "host_moves")?,
        accounts: Accounts::from_row(padded(accounts)),
        has_seasons: has_seasons > 0.0,
        underway: None,
    }))
}
