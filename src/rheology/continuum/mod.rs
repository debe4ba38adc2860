//! A small viscous-plastic model that repeats a case, so that a law can be tried against the floes.
//!
//! It is built as the hosts' are: a C grid, backward steps, and coasts without slip.

mod advection;
mod law;
mod mesh;
mod momentum;
mod sheet;
mod strain;
mod weather;

use std::path::Path;

use rayon::prelude::*;

pub use law::{CREEP_TIME, Law};

use super::record::Record;
use crate::config::Input;
use crate::io::output::{About, FieldsFile};
use crate::parallel::thread_pool::ThreadPool;
use crate::{Case, Error, Field, Model, Result};
use mesh::Mesh;
use sheet::Sheet;
use weather::{Air, Weather};

/// A step lasts as long as it takes to cross a cell at this speed in m/s, and at most so many s.
const CROSSING_SPEED: f64 = 4.4;
const LONGEST_STEP: f64 = 3600.0;

/// A case, ready to be run as a continuum.
pub struct Continuum {
    /// It gives the grid and the forcing, and is never stepped.
    model: Model,
    mesh: Mesh,
}

/// What the case has that a continuum has not.
fn obstacle(model: &Model) -> Option<&'static str> {
    let (case, ice) = (model.case(), &model.case().ice);
    let follows = |input: &Input| case.is_hosted() && !model.is_steady(*input);
    let obstacles = [
        (case.grid.as_ref().is_some_and(|grid| grid.vertical), "it is a vertical slice"),
        (model.is_unstructured(), "it has an unstructured mesh"),
        (model.grid().joins().is_some(), "its grid is made of several faces"),
        (!case.walls.is_empty(), "it has walls"),
        (
            !case.groups.is_empty() || ice.floes.iter().any(|floe| floe.fixed),
            "some of its floes are held",
        ),
        (case.waves.is_some(), "it has waves"),
        (case.drag.air_form + case.drag.water_form > 0.0, "its drag depends on the size of floes"),
        (case.drag.water_skin == 0.0, "its water has no drag"),
        (case.drag.least_water_speed > 0.0, "its water's drag is linear at low speeds"),
        (
            case.kinds.values().any(|kind| kind.density.is_some()),
            "its kinds of ice differ in density",
        ),
        (
            [Input::Concentration, Input::Thickness, Input::Volume].iter().any(follows),
            "its ice follows observations",
        ),
    ];
    obstacles.into_iter().find(|obstacle| obstacle.0).map(|obstacle| obstacle.1)
}

impl Continuum {
    /// Fails, with the reason, if the case is beyond a continuum.
    pub fn new(model: Model) -> Result<Self> {
        match obstacle(&model) {
            Some(why) => Err(Error::case(why)),
            None => Ok(Self { mesh: Mesh::of(model.grid()), model }),
        }
    }

    pub fn case(&self) -> &Case {
        self.model.case()
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Of a typical cell, in m.
    pub fn side(&self) -> f64 {
        self.mesh.side
    }

    fn longest_step(&self) -> f64 {
        (self.mesh.side / CROSSING_SPEED).min(LONGEST_STEP)
    }

    /// Cells times rounds of iteration, for each second that is simulated.
    pub fn cost(&self) -> f64 {
        let rounds = momentum::rounds(&self.mesh, self.case().ice.density, self.longest_step());
        (self.mesh.cover.len() * rounds) as f64 / self.longest_step()
    }

    /// The ice as the case's fields give it, without the unevenness of grains. None for listed floes.
    pub fn given_ice(&mut self) -> Result<Option<Record>> {
        let mut given = |input: Input| self.model.input(input, 0.0);
        let Some([mut concentration, _]) = given(Input::Concentration)? else { return Ok(None) };
        let mut volume = match (given(Input::Volume)?, given(Input::Thickness)?) {
            (Some([volume, _]), _) => volume,
            (_, Some([depth, _])) => depth.iter().zip(&concentration).map(|(h, a)| h * a).collect(),
            _ => return Ok(None),
        };
        let velocity = given(Input::IceVelocity)?.unwrap_or_default();
        let (grid, ice) = (self.model.grid(), &self.case().ice);
        for cell in grid.sea() {
            let is_inside =
                ice.region.is_none_or(|it| it.holds(grid.coordinates(cell), grid.is_geographic()));
            let at = grid.number(cell);
            if !(is_inside && concentration[at] > 0.0 && volume[at] > 0.0) {
                (concentration[at], volume[at]) = (0.0, 0.0);
            }
        }
        Ok((!ice.is_listed()).then_some(Record { concentration, volume, velocity }))
    }

    /// The stress of the air per ice area at a time, in Pa, on ice that moves as in a record.
    pub fn air_stress(&mut self, time: f64, ice: &Record) -> Result<[Vec<f64>; 2]> {
        let mesh = &self.mesh;
        let stress =
            Air::at(&mut self.model, mesh, time)?.stress(mesh, &mesh.padded_vector(&ice.velocity));
        Ok(stress.map(|values| mesh.cells().map(|at| values[at]).collect()))
    }

    /// Takes each law's ice from `start`, at the first of some times, through the others. `visit`
    /// is given the place of each time with the ice then.
    fn march(
        &mut self,
        (start, times): (&Record, &[f64]),
        laws: &[Law],
        pool: &ThreadPool,
        mut visit: impl FnMut(usize, &Mesh, &[Sheet]) -> Result<()>,
    ) -> Result<()> {
        let (longest, mesh) = (self.longest_step(), &self.mesh);
        let mut sheets = vec![Sheet::new(mesh, start); laws.len()];
        visit(0, mesh, &sheets)?;
        for (index, pair) in times.windows(2).enumerate() {
            let count = ((pair[1] - pair[0]) / longest).ceil();
            for step in (0..count as u64).rev() {
                let seconds = (pair[1] - pair[0]) / count;
                let weather =
                    Weather::at(&mut self.model, mesh, pair[1] - step as f64 * seconds, seconds)?;
                let each = sheets.par_iter_mut().zip(laws);
                pool.install(|| each.try_for_each(|(sheet, law)| sheet.step(mesh, law, &weather)))?;
            }
            visit(index + 1, mesh, &sheets)?;
        }
        Ok(())
    }

    /// Runs several laws side by side. `visit` is given the place of a time, that of a law, and the
    /// ice.
    pub fn run(
        &mut self,
        course: (&Record, &[f64]),
        laws: &[Law],
        pool: &ThreadPool,
        mut visit: impl FnMut(usize, usize, Record),
    ) -> Result<()> {
        self.march(course, laws, pool, |index, mesh, sheets| {
            sheets
                .iter()
                .enumerate()
                .for_each(|(law, sheet)| visit(index, law, sheet.record(mesh)));
            Ok(())
        })
    }

    /// Runs one law, and writes its ice as a run's `fields.nc`.
    pub fn write(
        &mut self,
        course: (&Record, &[f64]),
        law: Law,
        pool: &ThreadPool,
        (path, about): (&Path, &About),
    ) -> Result<()> {
        let fields = |mesh: &Mesh, sheet: &Sheet| -> Vec<(&str, Vec<f64>)> {
            let Record { concentration, volume, velocity: [u, v] } = sheet.record(mesh);
            let state = Record::NAMES.into_iter().zip([concentration, volume, u, v]);
            state.chain(sheet.loading(mesh)).collect()
        };
        let named = fields(&self.mesh, &Sheet::new(&self.mesh, course.0));
        let variables =
            named.iter().map(|(name, _)| Field::named(name).map(|it| it.variable(false)));
        let variables = variables.collect::<Result<Vec<_>>>()?;
        let file = FieldsFile::create(path, about, self.model.grid(), &variables, &[])?;
        let mut file = file.expect("the only rank is the first");
        self.march(course, &[law], pool, |index, mesh, sheets| {
            fields(mesh, &sheets[0])
                .into_iter()
                .try_for_each(|(name, values)| file.put(name, values))?;
            file.finish(course.1[index], 0.0)
        })
    }
}
