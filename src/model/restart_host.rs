//! The tables of a restart file that hold a host's ice, and how it moved in the last step.

use super::restore::{padded, read_cells, visit_cells};
use crate::Result;
use crate::ice::Setup;
use crate::ice::host_state::{Accounts, HostState, Moved, Seen, Sheet};
use crate::io::restart::Reader;
use crate::mesh::Mesh;
use crate::parallel::columns::Columns;

/// In a row of "host_step", what was swept through the sides comes after so many columns of [`Seen`].
const BEFORE_SWEPT: usize = 3;

fn header(host: &HostState) -> Vec<f64> {
    [&[f64::from(host.has_seasons)], &host.accounts.row()[..]].concat()
}

pub fn shapes(mesh: &Mesh, host: &HostState) -> [(String, [usize; 2]); 4] {
    let shapes = [
        ("host", [header(host).len(), 1]),
        ("host_ice", [mesh.len(), Sheet::default().row().len()]),
        ("host_step", [mesh.len(), Seen::default().row().len() + mesh.most_sides()]),
        ("host_moves", [host.moves.len() * mesh.len(), 2 + 2 * mesh.most_sides()]),
    ];
    shapes.map(|(name, shape)| (name.to_owned(), shape))
}

/// All ranks call together.
pub fn write(
    mesh: &Mesh,
    host: &HostState,
    put: &mut impl FnMut(&str, &[f64]) -> Result<()>,
) -> Result<()> {
    mesh.ranks().agree(put("host", &header(host)))?;
    mesh.visit_rows(|it| host.ice[it].row(), |rows| put("host_ice", rows.as_flattened()))?;
    let sides = mesh.most_sides();
    let step = |cell: usize, row: &mut [f64]| {
        let (seen, swept) =
            (host.seen[cell].row(), (0..sides).map(|side| host.swept[(cell, side)]));
        let (before, after) = seen.split_at(BEFORE_SWEPT);
        row.iter_mut()
            .zip(before.iter().copied().chain(swept).chain(after.iter().copied()))
            .for_each(|(to, it)| *to = it);
    };
    mesh.visit_numbers(Seen::default().row().len() + sides, step, |rows| put("host_step", rows))?;
    host.moves.iter().try_for_each(|Moved { had, flows }| {
        let fill = |cell: usize, row: &mut [f64]| {
            let flows = flows.iter().flat_map(|it| (0..sides).map(move |side| it[(cell, side)]));
            row.iter_mut().zip(had[cell].into_iter().chain(flows)).for_each(|(to, it)| *to = it);
        };
        mesh.visit_numbers(2 + 2 * sides, fill, |rows| put("host_moves", rows))
    })
}

/// None unless both the file's run and this one have a host that keeps the ice.
pub fn read(setup: &Setup, file: &Reader) -> Result<Option<HostState>> {
    let (mesh, header) = (&setup.mesh, file.whole("host")?);
    let Some((&has_seasons, accounts)) = header.split_first().filter(|_| setup.case.is_hosted())
    else {
        return Ok(None);
    };
    let mut host = HostState {
        accounts: Accounts::from_row(padded(accounts)),
        has_seasons: has_seasons > 0.0,
        ..HostState::default()
    };
    let sheets = read_cells(mesh, file, ("host_ice", 0, 1), |row| Sheet::from_row(padded(row)))?;
    host.ice = sheets.into_iter().next().unwrap_or_default();
    // Earlier files lack the last columns.
    let (sides, at) =
        (mesh.most_sides(), |row: &[f64], column: usize| row.get(column).copied().unwrap_or(0.0));
    visit_cells(mesh, file, ("host_step", 0, 1), |_, cell, row| {
        host.seen[cell] = Seen::from_row(std::array::from_fn(|k| {
            at(row, if k < BEFORE_SWEPT { k } else { k + sides })
        }));
        mesh.sides(cell).for_each(|side| host.swept[(cell, side)] = at(row, BEFORE_SWEPT + side));
    })?;
    host.moves = vec![Moved::default(); file.shape("host_moves")[0] / mesh.len()];
    visit_cells(mesh, file, ("host_moves", 0, host.moves.len()), |number, cell, row| {
        let Moved { had, flows } = &mut host.moves[number];
        had[cell] = padded(row);
        for (medium, flows) in flows.iter_mut().enumerate() {
            mesh.sides(cell)
                .for_each(|side| flows[(cell, side)] = at(row, 2 + medium * sides + side));
        }
    })?;
    Ok(Some(host))
}
