//! The model's mesh, taken from a file.

use std::cell::RefCell;

use super::files::Files;
use super::find::{Found, find};
use super::{Quantity, domain};
use crate::config::domain::Cells;
use crate::config::source::FileSource;
use crate::io::cf::{Dataset, Hints, Horizontal, Mask, Topology, Variable, Window};
use crate::mesh::{CellsOn, MeshSpec};
use crate::{Error, Result};

/// The mesh of a source with its areas and its land, if it has one. Also returns what had to be
/// assumed.
pub fn read_mesh(
    source: &FileSource,
    cells: Option<Cells>,
    has_region: bool,
) -> Result<Option<(MeshSpec, Vec<String>)>> {
    let read = || {
        let (files, warnings) = (Files::new(source)?, RefCell::default());
        let grid_file = files.grid_file.as_ref();
        let hints = Hints { source, grid_file, key: "grid", component: None, warnings: &warnings };
        let named = source
            .variable
            .first()
            .map(|it| files.named(it, &hints.key("variable")))
            .transpose()?;
        let file = named.map_or_else(|| Dataset::open(&files.paths[0]), |it| files.holder(it))?;
        let flat = !source.x.is_empty();
        let found = match named {
            Some(field) => Topology::under(&file, field, flat, &hints)?
                .map(|(mesh, site, _)| (mesh, Some(site))),
            None => Topology::of(grid_file.unwrap_or(&file), flat)?.map(|mesh| (mesh, None)),
        };
        let Some((mesh, site)) = found else { return Ok(None) };
        if source.pole.is_some() {
            return Err(Error::case(
                "grid.pole is for the vectors of a forcing. A mesh is read in true coordinates.",
            ));
        }
        let given =
            cells.map(|it| if it == Cells::Nodes { CellsOn::Nodes } else { CellsOn::Elements });
        let cells = given.or(site).or(mesh.cells).unwrap_or_else(|| site_of_ice(&file, &hints));
        let Some(dimension) = mesh.dimension(cells).filter(|_| site.is_none_or(|it| it == cells))
        else {
            return Err(mesh.file.fault("its values do not lie where grid.cells puts the cells."));
        };
        let mut spec = MeshSpec { cells, area: mesh.areas(cells)?, ..mesh.read()? };
        spec.centres = spec.centres.filter(|_| cells == CellsOn::Elements);
        let window = Window::whole([dimension.1, 1]);
        let mut sea = match named {
            Some(field) => domain::sea(
                &file,
                field,
                None,
                (&Horizontal::of(&file, field, flat, &hints)?, &window),
                &hints,
            )?,
            None => by_mask(&file, &Variable::along(dimension.clone()), &window, &hints)?,
        };
        let areas = || spec.area.iter().flatten();
        let unknown = sea.iter().zip(areas()).filter(|(sea, area)| **sea && area.is_nan()).count();
        if unknown > 0 && !has_region {
            hints.warn(format!("{unknown} cells have no area, and are taken as land. If they lay beyond the region of the run that wrote the file, give that grid.region again"));
        }
        // FESOM's cells under an ice shelf have none at the surface.
        sea.iter_mut().zip(areas()).for_each(|(sea, &area)| *sea &= area != 0.0 && !area.is_nan());
        spec.sea = Some(sea);
        Ok(Some((spec, warnings.take().into_iter().map(|it| format!("grid: {it}")).collect())))
    };
    read().map_err(|why: Error| why.at("grid"))
}

/// Where a file has its concentration or its sea level, or else on the elements.
fn site_of_ice(file: &Dataset, hints: &Hints) -> CellsOn {
    let (all, quiet) =
        (Vec::from_iter(&file.variables), Hints { warnings: &RefCell::default(), ..*hints });
    let site = |quantity| match find(&all, quantity, &quiet) {
        Ok(Found::Whole(found)) => Some(Topology::under(file, found[0], false, &quiet).ok()??.1),
        _ => None,
    };
    [Quantity::Concentration, Quantity::Ssh].into_iter().find_map(site).unwrap_or_default()
}

fn by_mask(file: &Dataset, cells: &Variable, window: &Window, hints: &Hints) -> Result<Vec<bool>> {
    match (
        Mask::of(file, cells, ([0; 2], window), false, hints)?,
        Mask::doubt(file, cells, [0; 2], hints),
    ) {
        (Some(mask), _) => Ok(mask.land.into_iter().map(|land| !land).collect()),
        (None, Some(doubt)) => Err(file.fault(doubt + ".")),
        (None, None) => Ok(vec![true; window.count()]),
    }
}
