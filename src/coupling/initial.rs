//! The ice at the start, from what the host has set and what the case gives.

use std::path::Path;
use std::sync::Arc;

use super::inputs::Inputs;
use crate::config::Input;
use crate::config::floe_file::FloeFile;
use crate::config::ice::Ice;
use crate::ice::Setup;
use crate::ice::seed::listed::{self, List};
use crate::ice::seed::{Fields, Plan};
use crate::io::floes::{Floe, read_floes};
use crate::io::outlines::read_outlines;
use crate::mesh::{Formula, Values};
use crate::notes::Notes;
use crate::{Error, Result};

/// Reads all that seeding needs. All ranks call together.
pub fn plan(setup: &mut Setup, inputs: &mut Inputs, notes: &mut Notes) -> Result<Plan> {
    let used =
        inputs.sources.inputs().filter(|&input| input.is_initial() && inputs.follows_case(input));
    used.into_iter().try_for_each(|input| inputs.sources.check_span(input, 0.0, 0.0))?;
    let (ice, velocity) = (&setup.case.ice, inputs.at(Input::IceVelocity, 0.0)?);
    let velocity = velocity.map(|formula| Values::new(&setup.mesh, formula));
    if !ice.is_listed() || inputs.is_held(Input::Concentration) {
        return Plan::of_fields(setup, fields(inputs, velocity)?, notes);
    }
    let ice = ice.clone();
    let list = setup.ranks.agree(list(setup, &ice, 0, notes))?;
    if ice.outlines.is_some() && list.outlines.is_empty() {
        return Err(setup.case.refuse("ice.outlines", "it holds no floe"));
    }
    listed::Plan::new(setup, &list, velocity).map(Plan::Listed)
}

/// Reads the files of the floes that some keys list.
pub fn list<'a>(setup: &Setup, ice: &'a Ice, first_id: u64, notes: &mut Notes) -> Result<List<'a>> {
    let (folder, mesh) = (&setup.case.folder, &setup.mesh);
    let path = ice.file.as_ref().map(|file| folder.join(file));
    let floes = path.as_ref().map_or(Ok(Vec::new()), |path| table(setup, ice, path, notes))?;
    let outlines =
        ice.outlines.as_ref().map(|keys| read_outlines(keys, folder, mesh.is_geographic()));
    let outlines = outlines.transpose()?.unwrap_or_default();
    let mut points = outlines.iter().flat_map(|it| it.shape.iter().flatten());
    if !mesh.is_geographic()
        && !outlines.is_empty()
        && setup.statistics.width > 360.0
        && points.all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0)
    {
        notes.warn("ice.outlines: they are read in metres, and all lie within a cell of the origin. Are they in degrees?".to_owned());
    }
    Ok(List { ice, table: (floes, path.unwrap_or_default()), outlines, first_id })
}

fn fields(inputs: &mut Inputs, velocity: Option<Values>) -> Result<Fields> {
    let none: Formula = Arc::new(|_, _| [0.0; 2]);
    let per_cell = inputs.has(Input::Volume);
    let depth = inputs.at(if per_cell { Input::Volume } else { Input::Thickness }, 0.0)?;
    let (concentration, depth) = match (inputs.at(Input::Concentration, 0.0)?, depth) {
        (Some(concentration), Some(depth)) => (concentration, depth),
        (None, None) => (none.clone(), none),
        (Some(_), None) => {
            return Err(Error::argument(
                "concentration is set, but the ice has no thickness. Set it, or give ice.thickness.",
            ));
        }
        (None, Some(_)) => {
            return Err(Error::argument(
                "the ice has a thickness but no concentration. Set it, or give ice.concentration or ice.file.",
            ));
        }
    };
    Ok(Fields { concentration, depth, per_cell, velocity })
}

fn table(setup: &Setup, ice: &Ice, path: &Path, notes: &mut Notes) -> Result<Vec<Floe>> {
    let options = FloeFile {
        columns: ice.columns.clone(),
        select: ice.select.clone(),
        thickness: ice.plain_thickness(),
    };
    let list = read_floes(path, &options)?;
    if list.geographic != setup.mesh.is_geographic() {
        let [has, needs] = if list.geographic { [0, 1] } else { [1, 0] }
            .map(|k| ["longitude and latitude", "x and y"][k]);
        return Err(Error::file(format!(
            "{}: it gives {has}, but this grid needs {needs}",
            path.display()
        )));
    }
    list.warnings.into_iter().for_each(|warning| notes.warn(warning));
    Ok(list.floes)
}
