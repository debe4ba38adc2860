//! The calls that every front makes, and snapshots and restarts.

mod build;
mod buoys;
mod carry;
mod constants;
#[cfg(feature = "cli")]
mod drift;
mod edit;
mod exchange;
mod floes;
mod grains;
mod hosted;
mod outlook;
mod properties;
#[cfg(feature = "cli")]
mod recorded;
#[cfg(feature = "netcdf")]
mod restart;
#[cfg(feature = "netcdf")]
mod restart_buoys;
#[cfg(feature = "netcdf")]
mod restart_changes;
#[cfg(feature = "netcdf")]
mod restart_host;
#[cfg(feature = "netcdf")]
mod restart_land;
#[cfg(feature = "netcdf")]
mod restart_outlines;
#[cfg(feature = "netcdf")]
mod restore;
mod snapshot;
#[cfg(all(test, feature = "netcdf"))]
mod tests;
#[cfg(feature = "netcdf")]
mod upgrade;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use buoys::BuoyState;
#[cfg(feature = "cli")]
pub(crate) use drift::Ambient;
pub use edit::Push;
pub use exchange::Declaration;
pub use floes::Bond;
#[cfg(feature = "cli")]
pub(crate) use grains::CRACK_DIRECTIONS;
pub use grains::GrainState;
pub use outlook::Outlook;
pub use properties::{PROPERTIES, Property};
pub use snapshot::Snapshot;

use crate::config::{Case, Input};
use crate::coupling::hosted::Source;
use crate::coupling::inputs::Inputs;
use crate::coupling::outputs::Projections;
use crate::coupling::{initial, warnings};
use crate::diagnostics::budgets::Budget;
use crate::diagnostics::buoys::Buoys;
use crate::ice::fluxes::share_fluxes;
use crate::ice::host_state::HostState;
use crate::ice::seed::Plan;
use crate::ice::seed::room::check_room;
use crate::ice::{Forcing, Ice, Setup};
use crate::io::time::Clock;
use crate::io::tracks::Tracks;
use crate::mesh::{CellMap, GridSpec, Mesh, Points, Tiles};
use crate::notes::{Note, Notes};
use crate::parallel::Ranks;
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
    inputs: Inputs,
    forcing: Forcing,
    /// By the stem of a field's name.
    declarations: BTreeMap<&'static str, Declaration>,
    /// The ice is seeded when it is first needed, so that a host can give it before.
    state: Option<Ice>,
    buoys: Buoys,
    /// Those of the case.
    tracks: Tracks,
    projections: Projections,
    notes: Notes,
    /// Whether the notes have said what grains and step were chosen.
    has_told: bool,
    /// Whether the host has read the ice that it keeps.
    has_read_ice: bool,
    /// A grid of coordinates as a host gave it in tiles, in case a restart brings other land.
    #[cfg_attr(not(feature = "netcdf"), expect(dead_code, reason = "for restarts"))]
    tiled: Option<(GridSpec, Tiles)>,
}

impl Model {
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
            let plan = initial::plan(setup, inputs, notes)?;
            let is_given = setup.case.is_hosted() && matches!(plan, Plan::Cover(_));
            let ice = is_given.then(|| inputs.ice(setup, Source::Start, &CellMap::default()));
            let ice = ice.transpose()?;
            let state = setup.enter(|setup| {
                let mut state = plan.carry_out(setup, notes)?;
                ice.iter().for_each(|ice| state.keep(setup, HostState::new(setup, ice)));
                if setup.case.is_hosted() && !is_given {
                    state.hand_over(setup);
                }
                state.choose_step(setup, &Forcing::default(), &state.pack.engine.limits())?;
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
        job: impl FnOnce(&mut Setup, &mut Ice, &mut Projections) -> T + Send,
    ) -> Result<T> {
        self.seed()?;
        let Self { setup, state: Some(state), projections, .. } = self else {
            unreachable!("just seeded")
        };
        Ok(setup.enter(|setup| {
            share_fluxes(&state.pack, &mut state.fluxes, setup);
            job(setup, state, projections)
        }))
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
        let is_whole = self.setup.case.time.coupling.is_none() && !self.inputs.sources.varies();
        let interval = if is_whole { seconds } else { self.setup.case.coupling() };
        let pieces = (seconds / interval - 1e-9).ceil().max(1.0);
        self.setup.ranks.agree(self.inputs.check_span(start, start + seconds))?;
        self.seed()?;
        let is_hosted = self.setup.case.is_hosted();
        let is_set = is_hosted && self.inputs.has_new_ice();
        let mut ice = is_set.then(|| self.ice_from(Source::Host)).transpose()?;
        let series: Vec<Input> = self.inputs.series().filter(|_| is_hosted && !is_set).collect();
        let covers = |&input: &Input| self.inputs.sources.check_span(input, start, start + seconds);
        self.setup.ranks.agree(series.iter().try_for_each(covers))?;
        self.projections = Projections::default();
        let (steps, _) = self.effort();
        let stepped = (1..=pieces as u64).try_for_each(|piece| {
            let end = start + seconds * (piece as f64 / pieces);
            if piece > 1 && self.setup.halts() {
                return Ok(());
            }
            self.advance(end, piece == 1, ice.take())?;
            if series.is_empty() {
                return Ok(());
            }
            self.settle(None);
            let observed = self.ice_from(Source::Series(self.time()))?;
            self.settle(Some(observed));
            Ok(())
        });
        self.settle(None);
        stepped?;
        self.tell_choices(self.effort().0 - steps, self.time() - start);
        let Self { setup, notes, state: Some(state), .. } = self else {
            unreachable!("just stepped")
        };
        let can_ridge = setup.case.ridging.is_some() || state.pack.has_parcels() || is_hosted;
        if !can_ridge && state.pack.scale.spreads && !state.pack.is_strained(setup) {
            warnings::of_packing(setup, state, notes);
        }
        Ok(())
    }

    /// A flag that another thread may set to end [`Self::step`] early, but after at least one step
    /// of the grains. The model is then sound, at the [`Self::time`] that it reached. Whoever sets
    /// the flag clears it. It has no effect on several ranks.
    pub fn interrupter(&self) -> Arc<AtomicBool> {
        self.setup.halt.clone()
    }

    /// Says whether steps are to heed the [`Self::interrupter`], on any number of ranks. All call
    /// together.
    pub(crate) fn heed_interrupter(&mut self, heeds: bool) {
        self.setup.heeds_halt = heeds;
    }

    /// Advances by one coupling interval, from the host's new `ice` if it has set any.
    fn advance(&mut self, end: f64, is_first: bool, ice: Option<CellMap<[f64; 2]>>) -> Result<()> {
        let Self { setup, inputs, forcing, notes, buoys, state: Some(state), .. } = self else {
            unreachable!("seeded before")
        };
        inputs.update(setup, forcing, 0.5 * (state.pack.engine.time() + end))?;
        check_room(&state.pack, setup, forcing, ice.as_ref(), end - state.pack.engine.time())?;
        if ice.is_some() {
            inputs.forget_ice();
        }
        state.fluxes.are_old = is_first;
        let advanced = setup.enter(|setup| {
            state.host.iter_mut().filter(|_| is_first).for_each(HostState::begin_step);
            ice.iter().for_each(|ice| state.take_ice(setup, forcing, ice));
            state.advance(setup, forcing, buoys, end)
        });
        state.fluxes.are_old = false;
        if buoys.named.iter().any(|(_, buoy)| buoy.is_lost) {
            notes.warn("some buoys have no ice under them, and their tracks end there".to_owned());
        }
        warnings::of_forcing(setup, forcing, notes);
        warnings::of_freezing(setup, state, forcing, notes);
        warnings::of_waves(setup, state, forcing, notes);
        advanced
    }

    /// Brings any ice that a host keeps up to the grains' time, and then replaces it with some.
    fn settle(&mut self, ice: Option<CellMap<[f64; 2]>>) {
        let Self { setup, forcing, state, .. } = self;
        let has_work = |state: &Ice| {
            state.host.as_ref().is_some_and(|it| it.underway.is_some() || ice.is_some())
        };
        if let Some(state) = state.as_mut().filter(|it| it.failure.is_none() && has_work(it)) {
            setup.enter(|setup| {
                state.end_advection_step(setup, forcing);
                ice.iter().for_each(|ice| state.take_ice(setup, forcing, ice));
            });
        }
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.state.as_ref().map_or(0.0, |state| state.pack.engine.time())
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
        if self.setup.mesh.period().contains(&None) {
            return Err(self
                .setup
                .case
                .refuse("grid.periodic", "a strained sample must be periodic both ways"));
        }
        self.projections = Projections::default();
        self.work(|_, state, _| state.pack.engine.set_gradient(gradient))
    }

    /// What the model has had to say since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.inputs.sources.warnings().into_iter().for_each(|warning| self.notes.warn(warning));
        self.notes.take()
    }

    pub(crate) fn warn(&mut self, text: String) {
        self.notes.warn(text);
    }

    /// The number of cells along x and y of the whole grid.
    pub fn shape(&self) -> [usize; 2] {
        [self.setup.mesh.nx(), self.setup.mesh.ny()]
    }

    /// Whether it has an unstructured mesh, whose cells count as one row.
    pub fn is_unstructured(&self) -> bool {
        self.setup.mesh.polygons().is_some()
    }

    /// On a mesh, where the values of an array on some points lie, as [`Self::centres`] gives those of
    /// cells.
    pub fn positions(&self, points: Points) -> Option<[Vec<f64>; 2]> {
        let all = self.setup.mesh.coordinates_of(points)?;
        Some([0, 1].map(|axis| all.iter().map(|it| it[axis]).collect()))
    }

    /// Whether the grid lies on the sphere.
    pub fn is_geographic(&self) -> bool {
        self.setup.mesh.is_geographic()
    }

    /// The centres of the cells, arranged as a [`Self::field`]: longitude and latitude in degrees, or
    /// x and y in m.
    pub fn centres(&self) -> [Vec<f64>; 2] {
        let mesh = &self.setup.mesh;
        [0, 1].map(|axis| mesh.whole(|cell| mesh.coordinates(cell)[axis]))
    }

    pub(crate) fn case(&self) -> &Case {
        &self.setup.case
    }

    pub(crate) fn grid(&self) -> &Mesh {
        &self.setup.mesh
    }

    /// On the first rank, the lines of the coast in the plane.
    #[cfg(feature = "cli")]
    pub(crate) fn coast(&self) -> &[Vec<[f64; 2]>] {
        self.setup.coast(crate::config::domain::Coast::Stepped)
    }

    /// How many cells of the whole grid can hold ice.
    pub(crate) fn sea_cells(&self) -> usize {
        self.setup.statistics.cells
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
