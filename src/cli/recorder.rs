//! The files that a run writes as it goes.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::config::Input;
use crate::diagnostics::buoys::DAY;
use crate::io::output::{
    About, BondsFile, BuoysFile, FieldsFile, GrainsFile, OutlinesFile, Variable, write_trajectories,
};
use crate::io::unwritable;
use crate::model::{PROPERTIES, Property};
use crate::{BuoyState, BuoyStatus, Case, FIELDS, Field, Model, Result};

/// The files are open on the first rank alone, but every rank makes every call.
pub struct Recorder {
    names: Vec<&'static str>,
    columns: Vec<&'static Property>,
    fields: Option<FieldsFile>,
    grains: Option<GrainsFile>,
    bonds: Option<BondsFile>,
    buoys: Option<BuoysFile>,
    outlines: Option<OutlinesFile>,
    series: Option<(csv::Writer<File>, PathBuf)>,
    has_heading: bool,
    /// Spent on finding the fields, apart from writing them.
    pub field_seconds: f64,
}

/// The fields that the case lists, or else all that can differ from zero and from each other.
pub fn chosen_fields(case: &Case) -> Result<Vec<&'static Field>> {
    let outputs = FIELDS.iter().filter(|field| field.is_output());
    let Some(listed) = &case.output.fields else {
        let grows = case.forcing.is_thermal();
        let is_telling = |field: &&Field| match field.name.split('_').next() {
            Some("bond" | "contact") => case.has_bonds(),
            Some("applied") => grows || case.is_hosted(),
            Some("closing" | "opening") => case.is_hosted(),
            Some("seabed") => case.forcing.has(Input::Depth),
            _ if field.name.contains("transport") => case.is_hosted(),
            _ if field.name == "ocean_stress_magnitude" => false,
            _ => true,
        };
        return Ok(outputs.filter(is_telling).collect());
    };
    for name in listed.iter().filter(|name| !outputs.clone().any(|field| field.stem() == **name)) {
        if !Field::named(name).map_err(case.blame("output.fields"))?.is_output() {
            return Err(
                case.refuse("output.fields", format!("{name} is an input, and cannot be written"))
            );
        }
    }
    let is_listed =
        |field: &Field| listed.iter().any(|name| name == field.name || name == field.stem());
    Ok(outputs.filter(|field| field.name == "cell_area" || is_listed(field)).collect())
}

/// What `grains.nc` holds of each grain.
pub fn chosen_columns(model: &Model) -> Vec<&'static Property> {
    let is_written = |property: &&Property| match property.name {
        // A grain's index is its id.
        "id" => false,
        "concentration" => model.has_parcels(),
        "cracks" => model.has_parcels() && model.case().has_bonds(),
        "heave" => model.case().heaves(),
        "tilt_x" | "tilt_y" => model.case().waves.as_ref().is_some_and(|waves| waves.tilt),
        _ => model.is_geographic() || !property.is_geographic(),
    };
    PROPERTIES.iter().filter(is_written).collect()
}

fn writes_outlines(case: &Case) -> bool {
    case.output.outlines.unwrap_or(case.ice.outlines.is_some())
}

impl Recorder {
    pub fn create(model: &mut Model, folder: &Path, about: &About) -> Result<Self> {
        let (count, may_be_more) = model.ids()?;
        let (case, grid) = (model.case(), model.grid());
        let fields = chosen_fields(case)?;
        let columns = chosen_columns(model);
        let names = fields.iter().map(|field| field.name).collect();
        let mut recorder = Self {
            names,
            columns,
            fields: None,
            grains: None,
            bonds: None,
            buoys: None,
            outlines: None,
            series: None,
            has_heading: false,
            field_seconds: 0.0,
        };
        // Unless a host keeps the ice, its transport is found from the grains as they are.
        let is_mean = |field: &Field| case.is_hosted() || !field.name.contains("transport");
        let variables: Vec<Variable> = fields.iter().map(|it| it.variable(is_mean(it))).collect();
        let sizes = case.output.floe_sizes.as_ref().map_or(&[][..], |bins| bins.bounds());
        recorder.fields =
            FieldsFile::create(&folder.join("fields.nc"), about, grid, &variables, sizes)?;
        let mut open = || {
            if case.output.grains {
                let describe = |column: &&Property| {
                    let standard_name = if column.is_geographic() { column.name } else { "" };
                    Variable::new(column.name, column.units, column.meaning).cf(standard_name)
                };
                let variables: Vec<Variable> = recorder.columns.iter().map(describe).collect();
                let (path, ids) = (folder.join("grains.nc"), (count as usize, may_be_more));
                let is_slice = case.grid.as_ref().is_some_and(|grid| grid.vertical);
                recorder.grains =
                    Some(GrainsFile::create(&path, about, ids, is_slice, &variables)?);
            }
            if case.output.bonds {
                recorder.bonds = Some(BondsFile::create(&folder.join("bonds.nc"), about)?);
            }
            if writes_outlines(case) {
                recorder.outlines = Some(OutlinesFile::create(&folder.join("outlines.geojson"))?);
            }
            let buoys = model.buoys();
            if !buoys.is_empty() {
                let names: Vec<&str> = buoys.iter().map(|buoy| buoy.name.as_str()).collect();
                recorder.buoys = Some(BuoysFile::create(
                    &folder.join("buoys.nc"),
                    about,
                    &names,
                    grid.is_geographic(),
                )?);
            }
            let path = folder.join("series.csv");
            recorder.series =
                Some((csv::Writer::from_path(&path).map_err(|why| unwritable(&path, why))?, path));
            Ok(())
        };
        model.ranks().agree(if model.ranks().index() == 0 { open() } else { Ok(()) })?;
        Ok(recorder)
    }

    /// Adds a record to the fields, grains, bonds and outlines.
    pub fn record(&mut self, model: &mut Model) -> Result<()> {
        let (time, ranks) = (model.time(), model.ranks().clone());
        let count = model.budget("grains")? as usize;
        let room = self.grains.iter().map(|file| file.make_room(count * self.columns.len()));
        // A grain has up to three contacts, and as many bonds.
        ranks.agree(
            room.chain(self.bonds.iter().map(|file| file.make_room(6 * count)))
                .collect::<Result<()>>(),
        )?;
        if model.case().output.grains {
            model.visit_grains(|grains| {
                let Some(file) = &mut self.grains else { return Ok(()) };
                let ids: Vec<usize> = grains.iter().map(|grain| grain.id as usize).collect();
                self.columns.iter().try_for_each(|column| {
                    file.put(column.name, &ids, grains.iter().map(column.of))
                })
            })?;
            ranks.agree(self.grains.as_mut().map_or(Ok(()), |file| file.finish(time)))?;
        }
        if model.case().output.bonds {
            model
                .visit_links(|links| self.bonds.as_mut().map_or(Ok(()), |file| file.put(links)))?;
            ranks.agree(self.bonds.as_mut().map_or(Ok(()), |file| file.finish(time)))?;
        }
        if writes_outlines(model.case()) {
            let floes = model.floes()?;
            ranks.agree(self.outlines.as_mut().map_or(Ok(()), |file| file.record(time, &floes)))?;
        }
        if let Some(bins) = model.case().output.floe_sizes.clone() {
            let sizes = model.floe_sizes(&bins)?;
            ranks.agree(self.fields.as_mut().map_or(Ok(()), |file| file.put_sizes(sizes)))?;
        }
        for name in &self.names {
            let began = std::time::Instant::now();
            let values = model.field(name)?;
            self.field_seconds += began.elapsed().as_secs_f64();
            ranks.agree(self.fields.as_mut().map_or(Ok(()), |file| file.put(name, values)))?;
        }
        let seconds = model.interval();
        ranks.agree(self.fields.as_mut().map_or(Ok(()), |file| file.finish(time, seconds)))
    }

    /// Adds a record to `buoys.nc`.
    pub fn track(&mut self, model: &Model) -> Result<()> {
        let row = |buoy: BuoyState| {
            let [x, y] =
                if buoy.status == BuoyStatus::Riding { buoy.position } else { [f64::NAN; 2] };
            [x, y, f64::from(buoy.status as u8)]
        };
        let rows = || model.buoys().into_iter().map(row).collect::<Vec<_>>();
        model
            .ranks()
            .agree(self.buoys.as_mut().map_or(Ok(()), |file| file.record(model.time(), &rows())))
    }

    /// Adds a row of budgets to `series.csv`.
    pub fn sample(&mut self, model: &mut Model) -> Result<()> {
        let budgets = model.budgets()?;
        let needs_heading = !std::mem::replace(&mut self.has_heading, true);
        let written = self.series.as_mut().map_or(Ok(()), |(table, path)| {
            let mut write = || -> csv::Result<()> {
                if needs_heading {
                    table.write_record(
                        budgets.iter().map(|budget| format!("{} [{}]", budget.name, budget.units)),
                    )?;
                }
                table.write_record(
                    budgets.iter().map(|budget| format!("{:?}", budget.value + 0.0)),
                )?;
                Ok(table.flush()?)
            };
            write().map_err(|why| unwritable(path, why))
        });
        model.ranks().agree(written)
    }
}

/// Writes the forecasts that have begun since the first start, if there are any. Each goes by the
/// name of its track and the date of its release.
pub fn write_forecasts(model: &Model, path: &Path, about: &About) -> Result<()> {
    let (mut names, mut fixes) = (Vec::new(), Vec::new());
    for (track, forecast) in model.forecasts() {
        names.push(format!("{track} {}", about.clock.date(forecast.buoy.release)));
        fixes.extend(forecast.path.iter().enumerate().map(|(day, &place)| {
            let [x, y] = model.grid().to_geographic(place);
            [forecast.buoy.release + day as f64 * DAY, x, y]
        }));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    if names.is_empty() {
        Ok(())
    } else {
        write_trajectories(path, (about, model.time()), &names, model.is_geographic(), &fixes)
    }
}
