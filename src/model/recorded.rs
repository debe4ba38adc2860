//! The model that wrote a file.

use std::path::{Path, PathBuf};

use super::Model;
use crate::io::output::{CASE, CASE_FOLDER};
use crate::io::time::{Calendar, Clock};
use crate::{Case, Error, Result};

impl Model {
    /// A new model of the case that an output file records. The case's files are sought where they
    /// were, and else from the working folder and from that which holds the run.
    pub(crate) fn of_output(file: &netcdf::File, path: &Path) -> Result<Self> {
        let attribute =
            |name: &str| -> Option<String> { file.attribute(name)?.value().ok()?.try_into().ok() };
        let text = attribute(CASE)
            .ok_or_else(|| Error::file("it does not record a floelink case").at(path.display()))?;
        let (own, name) =
            (path.parent().unwrap_or(Path::new("")), format!("the case in {}", path.display()));
        let open = |folder: PathBuf| {
            Self::new(Case::from_text(&text, &name, &folder, &["run.threads=1"])?)
        };
        let recorded = attribute(CASE_FOLDER).map(|folder| own.join(folder));
        let folders = recorded.into_iter().chain([PathBuf::new(), own.join("..")]);
        let mut faults = Vec::new();
        let model =
            folders.filter_map(|it| open(it).map_err(|fault| faults.push(fault)).ok()).next();
        let mut model = model.ok_or_else(|| {
            let fault = faults[0].to_string();
            Error::file(format!(
                "{}. If its files have moved, run this command from their folder",
                fault.trim_end_matches('.')
            ))
        })?;
        // A restart may have given the run another start than its case has.
        let of_time = |name: &str| -> Option<String> {
            file.variable("time")?.attribute_value(name)?.ok()?.try_into().ok()
        };
        if let Some((units, calendar)) = of_time("units").zip(of_time("calendar")) {
            model.inputs.sources.clock = Clock::from_units(&units, Calendar::parse(&calendar)?)?.0;
        }
        Ok(model)
    }
}
