//! The calls that every front makes, and snapshots and restarts.

mod exchange;
mod grains;
mod outlook;
mod properties;
#[cfg(feature = "netcdf")]
mod restart;
mod snapshot;
#[cfg(feature = "netcdf")]
mod upgrade;

use std::collections::BTreeMap;

pub use exchange::Declaration;
pub use grains::GrainState;
pub use outlook::Outlook;
pub use properties::{PROPERTIES, Property};
pub use snapshot::Snapshot;

use crate::config::{Case, Input};
use crate::coupling::inputs::{Hold, Inputs};
use crate::coupling::outputs::Projections;
use crate::coupling::sources::Sources;
use crate::coupling::{domain, initial, tiles, warnings};
use crate::engine::Ranks;
use crate::grid::{Grid, GridSpec, Tile};
use crate::ice::budget::Budget;
use crate::ice::pool::Pool;
use crate::ice::state::State;
use crate::ice::{Setup, Surroundings};
use crate::io::time::Clock;
use crate::notes::{Note, Notes};
use crate::{Error, Result};

/// Ice on a grid.
///
/// ```
/// use floelink::{Case, Model};
///
/// let case = Case::parse(
///     "grid = { nx = 4, ny = 4, dx = 1e4, dy = 1e4, periodic = [true, true] }
///      ice = { concentration = 0.5, thickness = 1.0 }",
/// )?;
/// let mut model = Model::new(case)?;
/// model.set("wind_x", &[10.0; 16])?;
/// model.step(3600.0)?;
/// assert!(model.field("ocean_stress_x")?.iter().all(|&stress| stress > 0.0));
/// # Ok::<(), floelink::Error>(())
/// ```
pub struct Model {
    setup: Setup,
    /// The cells that the host's arrays cover.
    tile: Tile,
    inputs: Inputs,
    around: Surroundings,
    /// By the stem of a field's name.
    declarations: BTreeMap<&'static str, Declaration>,
    /// The ice is seeded when it is first needed, so that a host can give it before.
    state: Option<State>,
    projections: Projections,
    notes: Notes,
}

impl Model {
    /// A model on the grid of the case.
    pub fn new(case: Case) -> Result<Self> {
        Self::build(case, None, Ranks::default(), None)
    }

    /// A model on the host's grid.
    pub fn with_grid(case: Case, grid: GridSpec) -> Result<Self> {
        Self::build(case, Some(grid), Ranks::default(), None)
    }

    pub(crate) fn build(
        case: Case,
        host: Option<GridSpec>,
        ranks: Ranks,
        tile: Option<Tile>,
    ) -> Result<Self> {
        let mut notes = Notes::default();
        let opened = domain::grid(&case, host, &mut notes).and_then(|grid| {
            domain::check(&case, &grid)?;
            let sources = Sources::open(&case, &grid)?;
            let threads = case.run.threads.unwrap_or(1);
            let pool = Pool::new(threads);
            let pool = pool.map_err(|why| {
                case.refuse("run.threads", format!("they cannot be started: {why}"))
            })?;
            Ok((grid, sources, pool))
        });
        let (grid, sources, pool) = ranks.agree(opened)?;
        tile.map_or(Ok(()), |tile| tiles::check_cover(&grid, &ranks, tile))?;
        let tile = tile.unwrap_or(Tile::whole(&grid));
        let setup = Setup::new(case, grid, ranks, pool);
        let excluded = (0..setup.grid.len()).filter(|&cell| setup.grid.excluded(cell)).count();
        if excluded > 0 {
            notes.warn(format!(
                "{excluded} sea cells lie opposite the middle of the grid, and can hold no ice"
            ));
        }
        warnings::of_case(&setup, &mut notes);
        Ok(Self {
            setup,
            tile,
            inputs: Inputs { sources, held: Hold::new() },
            around: Surroundings::default(),
            declarations: BTreeMap::new(),
            state: None,
            projections: Projections::default(),
            notes,
        })
    }

    /// Seeds the ice now if the case gives it, and not when it is first needed.
    pub fn start(&mut self) -> Result<()> {
        if self.setup.case.ice.is_listed() || self.inputs.has(Input::Concentration) {
            self.seed()?;
        }
        Ok(())
    }

    /// Seeds the ice unless that has been done, and refuses ice that has blown up.
    fn seed(&mut self) -> Result<()> {
        if self.state.is_none() {
            let Self { setup, inputs, notes, .. } = self;
            inputs.check_initial(&setup.case)?;
            let plan = setup.ranks.agree(initial::plan(setup, inputs, notes))?;
            let state = setup.enter(|| {
                let state = plan.carry_out(setup, notes)?;
                state.choose_step(setup, &Surroundings::default(), &state.engine.limits())?;
                Ok(state)
            });
            self.state = Some(state?);
        }
        match self.state.as_ref().and_then(|state| state.failure.as_ref()) {
            Some(failure) => {
                Err(failure.clone().at("the model must be restored before it can go on"))
            }
            None => Ok(()),
        }
    }

    /// Does some work on the ice, in the model's own threads.
    fn work<T: Send>(
        &mut self,
        job: impl FnOnce(&Setup, &mut State, &mut Projections) -> T + Send,
    ) -> Result<T> {
        self.seed()?;
        let Self { setup, state: Some(state), projections, .. } = self else {
            unreachable!("just seeded")
        };
        Ok(setup.enter(|| job(setup, state, projections)))
    }

    /// Advances the ice. The fields that are means over the interval are then means over this call.
    pub fn step(&mut self, seconds: f64) -> Result<()> {
        let start = self.time();
        let is_possible = seconds > 0.0 && seconds < 1e12 && start + seconds > start;
        self.setup.ranks.agree(is_possible.then_some(()).ok_or_else(|| {
            Error::argument(format!(
                "a step of {seconds:e} s is impossible: it must be above zero and below 1e12 s"
            ))
        }))?;
        self.setup.ranks.check_same(seconds, "the length of the step")?;
        let pieces = (seconds / self.setup.case.coupling() - 1e-9).ceil().max(1.0);
        self.setup.ranks.agree(self.inputs.check_span(start, start + seconds))?;
        self.seed()?;
        let Self { setup, inputs, around, notes, state: Some(state), .. } = self else {
            unreachable!("just seeded")
        };
        let mut earlier = Some(std::mem::take(&mut state.fluxes));
        self.projections = Projections::default();
        for piece in 1..=pieces as u64 {
            let end = start + seconds * (piece as f64 / pieces);
            let middle = 0.5 * (state.engine.time() + end);
            let sampled = setup.ranks.agree(inputs.update(setup, around, middle));
            let stepped = sampled.and_then(|()| {
                warnings::of_forcing(setup, around, notes);
                setup.enter(|| state.advance(setup, around, end))
            });
            if let Some(earlier) = earlier.take().filter(|_| state.engine.time() == start) {
                state.fluxes = earlier;
            }
            stepped?;
        }
        let can_ridge = setup.case.ridging.is_some() || around.changes_ice();
        if !can_ridge && state.scale.spreads && !state.is_strained(setup) {
            warnings::of_packing(setup, state, notes);
        }
        Ok(())
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.state.as_ref().map_or(0.0, |state| state.engine.time())
    }

    /// The totals over the domain.
    pub fn budgets(&mut self) -> Result<Vec<Budget>> {
        self.work(|setup, state, projections| projections.budgets(setup, state).to_vec())
    }

    /// One of the [`Self::budgets`].
    pub fn budget(&mut self, name: &str) -> Result<f64> {
        let all = self.budgets()?;
        let found = all.iter().find(|budget| budget.name == name).ok_or_else(|| {
            let near = crate::config::nearest(name, all.iter().map(|budget| budget.name.as_str()));
            let hint = near.map(|known| format!(" Did you mean \"{known}\"?"));
            Error::argument(format!("there is no budget {name:?}.{}", hint.unwrap_or_default()))
        });
        Ok(self.setup.ranks.agree(found)?.value)
    }

    /// Makes a doubly periodic domain deform, with the ice in it, at the velocity gradient
    /// `∂u_i/∂x_j` in 1/s. Its sides then move steadily, so call again as strain builds up.
    ///
    /// The grid does not deform: from then on only the budgets and the grains mean anything.
    pub(crate) fn set_strain_rate(&mut self, gradient: [[f64; 2]; 2]) -> Result<()> {
        if self.setup.grid.period().contains(&None) {
            return Err(self
                .setup
                .case
                .refuse("grid.periodic", "a strained sample must be periodic both ways"));
        }
        self.projections = Projections::default();
        self.work(|_, state, _| state.engine.set_gradient(gradient))
    }

    /// What the model has had to say since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.inputs.sources.warnings().into_iter().for_each(|warning| self.notes.warn(warning));
        self.notes.take()
    }

    /// The number of cells along x and y of the whole grid.
    pub fn shape(&self) -> [usize; 2] {
        [self.setup.grid.nx(), self.setup.grid.ny()]
    }

    pub(crate) fn case(&self) -> &Case {
        &self.setup.case
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.setup.grid
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        &self.setup.ranks
    }

    pub(crate) fn clock(&self) -> Clock {
        self.inputs.sources.clock
    }
}

#[cfg(not(feature = "netcdf"))]
impl Model {
    /// Fails: restart files need the `netcdf` feature.
    pub fn save(&mut self, _path: impl AsRef<std::path::Path>) -> Result<()> {
        Err(crate::io::without_netcdf("saving a restart file"))
    }

    /// Fails: restart files need the `netcdf` feature.
    pub fn restore(&mut self, _path: impl AsRef<std::path::Path>) -> Result<()> {
        Err(crate::io::without_netcdf("reading a restart file"))
    }
}
