//! The ice at the start, from what the host has set and what the case gives.

use std::path::Path;
use std::sync::Arc;

use super::inputs::Inputs;
use crate::config::Input;
use crate::config::floe_file::FloeFile;
use crate::ice::Setup;
use crate::ice::seed::{Fields, Plan};
use crate::io::floes::{Floe, read_floes};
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
    let path = ice.file.as_ref().map(|file| setup.case.folder.join(file));
    let floes = setup
        .ranks
        .agree(path.as_ref().map_or(Ok(Vec::new()), |path| table(setup, path, notes)))?;
    Plan::of_floes(setup, &floes, &path.unwrap_or_default(), velocity)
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

fn table(setup: &Setup, path: &Path, notes: &mut Notes) -> Result<Vec<Floe>> {
    let ice = &setup.case.ice;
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
