//! The tables of a restart file that hold a host's ice, and how it moved in the last step.

use super::restart::{padded, read_cells};
use crate::Result;
use crate::ice::Setup;
use crate::ice::host_state::{Accounts, HostState, Moved, Seen, Sheet};
use crate::io::restart::Reader;
use crate::mesh::{CellMap, Mesh};
use crate::parallel::columns::Columns;

fn header(host: &HostState) -> Vec<f64> {
    [&[f64::from(host.has_seasons)], &host.accounts.row()[..]].concat()
}

pub fn shapes(mesh: &Mesh, host: &HostState) -> [(String, [usize; 2]); 4] {
    let shapes = [
        ("host", [header(host).len(), 1]),
        ("host_ice", [mesh.len(), Sheet::default().row().len()]),
        ("host_step", [mesh.len(), Seen::default().row().len()]),
        ("host_moves", [host.moves.len() * mesh.len(), Moved::default().row().len()]),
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
    mesh.visit_rows(|it| host.seen[it].row(), |rows| put("host_step", rows.as_flattened()))?;
    host.moves.iter().try_for_each(|moved| {
        mesh.visit_rows(|it| moved[it].row(), |rows| put("host_moves", rows.as_flattened()))
    })
}

fn table<const N: usize, T: Columns<N> + Default>(
    mesh: &Mesh,
    file: &Reader,
    name: &str,
) -> Result<Vec<CellMap<T>>> {
    let most = file.shape(name)[0] / mesh.len();
    read_cells(mesh, file, (name, 0, most), |row| T::from_row(padded(row)))
}

/// None unless both the file's run and this one have a host that keeps the ice.
pub fn read(setup: &Setup, file: &Reader) -> Result<Option<HostState>> {
    let (mesh, header) = (&setup.mesh, file.whole("host")?);
    let Some((&has_seasons, accounts)) = header.split_first().filter(|_| setup.case.is_hosted())
    else {
        return Ok(None);
    };
    Ok(Some(HostState {
        ice: table(mesh, file, "host_ice")?.pop().unwrap_or_default(),
        seen: table(mesh, file, "host_step")?.pop().unwrap_or_default(),
        moves: table(mesh, file, "host_moves")?,
        accounts: Accounts::from_row(padded(accounts)),
        has_seasons: has_seasons > 0.0,
        underway: None,
    }))
}
