//! From the `[grid]` table, or a host's grid, to the grid that the ice lives on.

use crate::config::Case;
use crate::config::domain::{Domain, Edges};
use crate::config::number::Region;
use crate::grid::{Coordinates, Grid, GridSpec, MAX_CELLS};
use crate::notes::Notes;
use crate::{Error, Result};

/// The grid of the case, or that of the host with what the case adds to it.
pub fn grid(case: &Case, host: Option<GridSpec>, notes: &mut Notes) -> Result<Grid> {
    let plain = Domain::default();
    let table = case.grid.as_ref().unwrap_or(&plain);
    let from_host = host.is_some();
    let mut spec = match host {
        Some(spec) => spec,
        None => described(case, table, notes).map_err(case.blame("grid"))?,
    };
    if !from_host {
        spec.periodic = table.periodic.unwrap_or(spec.periodic);
        // A piece of a larger ocean lets ice go; a box keeps it.
        spec.open = table.source.is_some();
    } else if table.periodic.is_some_and(|periodic| periodic != spec.periodic) {
        let why = format!(
            "the host's grid has periodic = {:?}, and this key does not change it. Have the host \
             give periodic_x and periodic_y",
            spec.periodic
        );
        let clash = case.refuse("grid.periodic", why);
        // A whole grid may be there for offline runs of the same case.
        if table.nx.is_none() && table.source.is_none() {
            return Err(clash);
        }
        notes.warn(clash.to_string());
    }
    spec.open = table.edges.map_or(spec.open, |edges| edges == Edges::Open);
    if !table.land.is_empty() {
        let grid = Grid::new(spec.clone())?;
        let (x, y) = grid.coordinates();
        let sea = spec.sea.get_or_insert_with(|| vec![true; x.len()]);
        for (cell, sea) in sea.iter_mut().enumerate() {
            *sea &=
                !table.land.iter().any(|land| land.holds([x[cell], y[cell]], grid.is_geographic()));
        }
    }
    if from_host { Grid::new(spec) } else { Grid::new(spec).map_err(case.blame("grid")) }
}

fn described(case: &Case, table: &Domain, notes: &mut Notes) -> Result<GridSpec> {
    if let Some(source) = &table.source {
        let (spec, warnings) = crate::io::read_grid(source, table.region, MAX_CELLS)?;
        warnings.into_iter().for_each(|warning| notes.warn(warning));
        return Ok(spec);
    }
    let (Some(nx), Some(ny)) = (table.nx, table.ny) else {
        let lack =
            if case.grid.is_some() { "[grid] describes no grid" } else { "there is no [grid]" };
        return Err(Error::case(format!("{lack}. Give nx, ny, dx and dy, or a file.")));
    };
    GridSpec::cell_count(nx, ny)?;
    let lattice = |origin: [f64; 2], spacing: [f64; 2], offset: f64, extra: usize| {
        [0, 1].map(|axis| {
            let points = (0..ny + extra).flat_map(|j| (0..nx + extra).map(move |i| [i, j][axis]));
            points.map(|k| origin[axis] + (k as f64 + offset) * spacing[axis]).collect::<Vec<_>>()
        })
    };
    let spacing = [table.dx, table.dy].map(Option::unwrap_or_default);
    let coordinates = if let Some(region) = table.region {
        let [west, east, south, north] = region.0;
        let span = if east > west { east - west } else { east - west + 360.0 };
        let spacing = [span / nx as f64, (north - south) / ny as f64];
        let [longitude, latitude] = lattice([west, south], spacing, 0.5, 0);
        let corners = Some(lattice([west, south], spacing, 0.0, 1));
        Coordinates::Geographic { longitude, latitude, corners }
    } else if table.origin == [0.0; 2] {
        Coordinates::Uniform { dx: spacing[0], dy: spacing[1] }
    } else {
        let [x, y] = lattice(table.origin, spacing, 0.5, 0);
        Coordinates::Planar { x, y, corners: Some(lattice(table.origin, spacing, 0.0, 1)) }
    };
    let mut spec = GridSpec::new(nx, ny, coordinates);
    spec.detect_topology();
    Ok(spec)
}

/// Refuses what has no meaning on this grid.
pub fn check(case: &Case, grid: &Grid) -> Result<()> {
    let is_reversed = |(_, Region([west, east, ..])): &(String, Region)| west > east;
    if let Some((key, _)) = case.boxes().find(is_reversed).filter(|_| !grid.is_geographic()) {
        let why = "on a flat grid this box holds nothing. Write it as [west, east, south, north], \
                   with west below east.";
        return Err(case.refuse(&key, why));
    }
    let walls = case.walls.iter().map(|wall| ("walls", [wall.velocity, wall.initial_velocity]));
    let groups =
        case.groups.iter().map(|group| ("groups", [group.velocity, group.initial_velocity]));
    match walls.chain(groups).find(|(_, velocities)| *velocities != [[0.0; 2]; 2]) {
        Some((key, _)) if grid.is_geographic() => {
            Err(case.refuse(key, "these can move only on a flat grid, not on the sphere"))
        }
        _ if case.inflow.concentration.is_some() && grid.open_edges().is_empty() => {
            Err(case.refuse("inflow", "the grid has no open edge for ice to come in by"))
        }
        _ => Ok(()),
    }
}
