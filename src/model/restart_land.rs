//! The centres of the land, which a restart file carries to a host with other tiles.
//!
//! Corners by the coast are found from those centres, and are estimated where a tile of land was
//! dropped. So the shapes of cells depend a little on the tiles, and a run must go on with those
//! that it began with.

use std::path::Path;

use super::Model;
use super::restore::{padded, read_cells};
use crate::Result;
use crate::io::restart::Reader;
use crate::mesh::{Centres, Mesh};

pub const TABLE: &str = "land";

/// In place of a centre that is not known.
const UNKNOWN: f64 = 1e30;

pub fn is_needed(mesh: &Mesh) -> bool {
    !mesh.is_uniform() && mesh.polygons().is_none()
}

pub fn row(mesh: &Mesh, cell: usize) -> [f64; 2] {
    let known = |it: f64| if it.is_nan() { UNKNOWN } else { it };
    if mesh.is_sea(cell) { [0.0; 2] } else { mesh.coordinates(cell).map(known) }
}

impl Model {
    /// A new model like this one but with the land of a restart file, if that differs. All ranks call
    /// together.
    pub(super) fn with_land_of(&self, path: &Path) -> Result<Option<Self>> {
        let (Some((spec, tiles)), mesh, ranks) = (&self.tiled, &self.setup.mesh, &self.setup.ranks)
        else {
            return Ok(None);
        };
        let read = |file: Reader| match file.shape(TABLE)[0] == mesh.len() {
            true => Ok(read_cells(mesh, &file, (TABLE, 0, 1), padded::<2>)?.pop()),
            false => Ok(None),
        };
        let Some(saved) = ranks.agree(Reader::open(path).and_then(read))? else { return Ok(None) };
        let cells = || mesh.own_slots().flat_map(|slot| mesh.cells_of(slot));
        if !ranks.any(cells().any(|cell| saved[cell] != row(mesh, cell))) {
            return Ok(None);
        }
        let centre =
            |cell: usize| (cell, saved[cell].map(|it| if it == UNKNOWN { f64::NAN } else { it }));
        let land: Centres = cells().map(centre).collect();
        let given = (Some(spec.clone()), Some(tiles.clone()), Some(&land));
        // The land of another grid may not fit this sea, and the restart is then refused for what
        // it is.
        Ok(Self::build_with_land(self.setup.case.clone(), given, ranks.clone()).ok())
    }

    /// Becomes that model, and keeps what the host has said and has yet to hear.
    pub(super) fn give_way_to(&mut self, mut other: Self) {
        other.declarations = std::mem::take(&mut self.declarations);
        other.notes = std::mem::take(&mut self.notes);
        (other.setup.halt, other.setup.heeds_halt) =
            (self.setup.halt.clone(), self.setup.heeds_halt);
        (other.has_told, other.has_read_ice) = (self.has_told, self.has_read_ice);
        *self = other;
    }
}
