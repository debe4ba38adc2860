//! Checks on the tiles into which a host has divided its grid.

use crate::mesh::{Coordinates, GridSpec, Mesh, Tiles};
use crate::notes::Notes;
use crate::parallel::Ranks;
use crate::{Error, Result};

/// Fails unless all ranks describe one grid, each with arrays that cover its tiles.
pub fn check_alike(spec: &GridSpec, tiles: &Tiles, ranks: &Ranks) -> Result<()> {
    ranks.agree(spec.check_lengths(tiles))?;
    let (kind, spacing) = match spec.coordinates {
        Coordinates::Uniform { dx, dy } => (0, [dx, dy]),
        Coordinates::Planar { .. } => (1, [0.0; 2]),
        Coordinates::Geographic { .. } => (2, [0.0; 2]),
    };
    let flags = [spec.corners().is_some(), spec.area.is_some(), spec.open, tiles.rest_is_land];
    let counts = [spec.nx, spec.ny, kind].into_iter().chain(flags.map(usize::from));
    for number in counts.map(|count| count as f64).chain(spacing.map(|it| it.max(0.0))) {
        ranks.check_same(
            number,
            "the size, kind or edges of the grid, or in which of its arrays they pass",
        )?;
    }
    let seams =
        spec.periodic.into_iter().chain(spec.detects).map(usize::from).chain([spec.fold as usize]);
    ranks.check_same(
        seams.fold(0, |code, it| 4 * code + it) as f64,
        "how the grid's edges are joined",
    )
}

/// Fails unless every sea cell lies in one tile. If the tiles `give_the_grid`, all that is known of
/// a cell in none is the host's word that it is land. All ranks call together.
pub fn check_cover(mesh: &Mesh, give_the_grid: bool, notes: &mut Notes) -> Result<()> {
    let (ranks, mut counts) = (mesh.ranks(), mesh.count_tiles());
    ranks.agree(mesh.sea().find(|&cell| counts[cell] != 1.0).map_or(Ok(()), |cell| {
        Err(Error::argument(format!(
            "{} is sea, and lies in {} tiles. It must lie in one: give each tile without its halo.",
            mesh.describe(cell),
            counts[cell]
        )))
    }))?;
    let left_out = ranks.tally(mesh.cells().filter(|&cell| counts[cell] == 0.0).count());
    if left_out == 0 || !give_the_grid {
        return Ok(());
    }
    let lack =
        format!("{left_out} of the grid's {} by {} cells lie in no tile", mesh.nx(), mesh.ny());
    if !mesh.tiles().rest_is_land {
        return Err(Error::argument(format!(
            "{lack}. Pass every tile of every process. If those that are left out are all land, say \
             so with rest_is_land."
        )));
    }
    mesh.rim().spread(&mut counts);
    let by_gap = mesh.sea().filter(|&cell| mesh.adjoining(cell).any(|other| counts[other] == 0.0));
    match ranks.tally(by_gap.count()) {
        0 => notes.inform(format!("{lack}, and are taken as land")),
        shore => notes.warn(format!(
            "{lack}, and are taken as land, though {shore} sea cells lie beside them. If the sea \
             goes on there, pass every tile of every process"
        )),
    }
    Ok(())
}
