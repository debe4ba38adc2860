//! The files that a run writes as it goes.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::io::output::{About, BondsFile, FieldsFile, GrainsFile, Variable};
use crate::io::unwritable;
use crate::{Case, FIELDS, Field, GrainState, Model, Result};

type Column = (Variable, fn(&GrainState) -> f64);

const GRAIN_COLUMNS: [Column; 11] = [
    (Variable::new("x", "m", "x of the centre in the plane"), |grain| grain.position[0]),
    (Variable::new("y", "m", "y of the centre in the plane"), |grain| grain.position[1]),
    (Variable::new("u", "m s-1", "velocity along x, or eastward on the sphere"), |grain| {
        grain.velocity[0]
    }),
    (Variable::new("v", "m s-1", "velocity along y, or northward on the sphere"), |grain| {
        grain.velocity[1]
    }),
    (Variable::new("spin", "rad s-1", "spin, anticlockwise"), |grain| grain.spin),
    (Variable::new("radius", "m", "contact radius"), |grain| grain.radius),
    (Variable::new("thickness", "m", "thickness"), |grain| grain.thickness),
    (Variable::new("area", "m2", "area of ice that the grain stands for"), |grain| grain.area),
    (Variable::new("floe", "1", "lowest id in the grain's bonded cluster"), |grain| {
        grain.floe as f64
    }),
    (Variable::new("fixed", "1", "1 if the motion is prescribed"), |grain| f64::from(grain.fixed)),
    (Variable::new("kind", "1", "number of the kind of ice"), |grain| f64::from(grain.kind)),
];
const TILT_COLUMNS: [Column; 2] = [
    (Variable::new("tilt_x", "1", "slope of the grain along x"), |grain| grain.tilt[0]),
    (Variable::new("tilt_y", "1", "slope of the grain along y"), |grain| grain.tilt[1]),
];
const SPHERE_COLUMNS: [Column; 2] = [
    (Variable::new("longitude", "degrees_east", "longitude").cf("longitude"), |grain| {
        grain.coordinates[0]
    }),
    (Variable::new("latitude", "degrees_north", "latitude").cf("latitude"), |grain| {
        grain.coordinates[1]
    }),
];

/// The files are open on the first rank alone, but every rank makes every call.
pub struct Recorder {
    names: Vec<&'static str>,
    columns: Vec<Column>,
    fields: Option<FieldsFile>,
    grains: Option<GrainsFile>,
    bonds: Option<BondsFile>,
    series: Option<(csv::Writer<File>, PathBuf)>,
    has_heading: bool,
    /// Spent on finding the fields, apart from writing them.
    pub field_seconds: f64,
}

/// The fields that the case lists, or else all that can differ from zero and from each other.
pub fn chosen_fields(case: &Case) -> Result<Vec<&'static Field>> {
    let outputs = FIELDS.iter().filter(|field| field.is_output());
    let Some(listed) = &case.output.fields else {
        let grows = case.forcing.growth_rate.is_some() || case.forcing.area_rate.is_some();
        let is_telling = |field: &&Field| match field.name.split('_').next() {
            Some("bond" | "contact") => case.has_bonds(),
            Some("applied") => grows,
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

impl Recorder {
    pub fn create(model: &mut Model, folder: &Path, about: &About) -> Result<Self> {
        let (count, may_be_more) = model.ids()?;
        let (case, grid) = (model.case(), model.grid());
        let fields = chosen_fields(case)?;
        let mut columns = GRAIN_COLUMNS.to_vec();
        columns.extend(
            TILT_COLUMNS.iter().filter(|_| case.waves.as_ref().is_some_and(|waves| waves.tilt)),
        );
        columns.extend(SPHERE_COLUMNS.iter().filter(|_| grid.is_geographic()));
        let names = fields.iter().map(|field| field.name).collect();
        let mut recorder = Self {
            names,
            columns,
            fields: None,
            grains: None,
            bonds: None,
            series: None,
            has_heading: false,
            field_seconds: 0.0,
        };
        let mut open = || {
            let describe = |field: &&Field| {
                Variable::new(field.name, field.units, field.meaning).cf(field.standard_name)
            };
            let variables: Vec<Variable> = fields.iter().map(describe).collect();
            recorder.fields =
                Some(FieldsFile::create(&folder.join("fields.nc"), about, grid, &variables)?);
            if case.output.grains {
                let variables: Vec<Variable> =
                    recorder.columns.iter().map(|column| column.0).collect();
                let (path, ids) = (folder.join("grains.nc"), (count as usize, may_be_more));
                let is_slice = case.grid.as_ref().is_some_and(|grid| grid.vertical);
                recorder.grains =
                    Some(GrainsFile::create(&path, about, ids, is_slice, &variables)?);
            }
            if case.output.bonds {
                recorder.bonds = Some(BondsFile::create(&folder.join("bonds.nc"), about)?);
            }
            let path = folder.join("series.csv");
            recorder.series =
                Some((csv::Writer::from_path(&path).map_err(|why| unwritable(&path, why))?, path));
            Ok(())
        };
        model.ranks().agree(if model.ranks().index() == 0 { open() } else { Ok(()) })?;
        Ok(recorder)
    }

    /// Adds a record to the NetCDF files.
    pub fn record(&mut self, model: &mut Model) -> Result<()> {
        let (time, ranks) = (model.time(), model.ranks().clone());
        if model.case().output.grains {
            model.visit_grains(|grains| {
                let Some(file) = &mut self.grains else { return Ok(()) };
                let ids: Vec<usize> = grains.iter().map(|grain| grain.id as usize).collect();
                self.columns
                    .iter()
                    .try_for_each(|(column, of)| file.put(column.name, &ids, grains.iter().map(of)))
            })?;
            ranks.agree(self.grains.as_mut().map_or(Ok(()), |file| file.finish(time)))?;
        }
        if model.case().output.bonds {
            let links = model.links()?;
            ranks.agree(self.bonds.as_mut().map_or(Ok(()), |file| file.append(time, &links)))?;
        }
        for name in &self.names {
            let began = std::time::Instant::now();
            let values = model.field(name)?;
            self.field_seconds += began.elapsed().as_secs_f64();
            ranks.agree(self.fields.as_mut().map_or(Ok(()), |file| file.put(name, values)))?;
        }
        ranks.agree(self.fields.as_mut().map_or(Ok(()), |file| file.finish(time)))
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
