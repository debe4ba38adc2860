//! What a run has cost and will cost, and whether its files cover it.

use super::Model;
use crate::Result;
use crate::ice::fluxes::share_fluxes;
use crate::ice::seed::{BYTES_PER_GRAIN, BYTES_PER_PARCEL};

/// What a run will cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// How many grains there are.
    pub grains: usize,
    /// The smallest and the largest, in m.
    pub radii: [f64; 2],
    /// The step that will be taken at first, in s.
    pub step: f64,
    /// The longest stable one, in s.
    pub stable_step: f64,
    /// An estimate of the peak memory.
    pub bytes: f64,
}

/// To three digits.
fn rounded(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}

impl Model {
    /// Steps so far, and grains times steps.
    pub(crate) fn effort(&self) -> (u64, f64) {
        self.state.as_ref().map_or((0, 0.0), |state| (state.steps, state.work))
    }

    /// About how many grains would cover the whole sea.
    #[cfg(feature = "cli")]
    pub(crate) fn most_grains(&self) -> f64 {
        self.state
            .as_ref()
            .map_or(0.0, |state| crate::ice::seed::room::most_grains(&state.pack, &self.setup))
    }

    /// The seconds that the fields which are means are over.
    #[cfg(feature = "netcdf")]
    pub(crate) fn interval(&self) -> f64 {
        self.state.as_ref().map_or(0.0, |state| state.fluxes.seconds)
    }

    /// Says what has been chosen, once there are grains that have taken so many steps in so long.
    pub(super) fn tell_choices(&mut self, steps: u64, seconds: f64) {
        let Some(state) = self.state.as_ref().filter(|_| !self.has_told) else { return };
        let (count, scale) = (state.pack.count(), &state.pack.scale);
        self.has_told = count > 0;
        if self.has_told {
            self.notes.inform(format!(
                "the ice is {count} {} with radii of {} to {} m, which take steps of {} s",
                if state.pack.has_parcels() { "parcels" } else { "grains" },
                rounded(scale.smallest_radius),
                rounded(scale.largest_radius),
                rounded(seconds / steps as f64)
            ));
        }
    }

    /// A line on each field that the case gives.
    pub(crate) fn sources(&self) -> Vec<(&'static str, String)> {
        self.inputs.sources.describe()
    }

    /// What the files of its output say of it.
    #[cfg(feature = "cli")]
    pub(crate) fn about(&self, title: String, history: String) -> crate::io::output::About {
        let (case, folder) = (self.case().text(), self.case().folder.clone());
        crate::io::output::About {
            title,
            case,
            constants: self.constants(),
            folder,
            history,
            clock: self.clock(),
        }
    }

    /// Fails unless the case's files cover the time from now to `end`.
    pub(crate) fn check_span(&self, end: f64) -> Result<()> {
        self.setup.ranks.agree(self.inputs.check_span(self.time(), end))
    }

    /// Seeds the ice if need be, and tells what it will cost to step.
    pub fn outlook(&mut self) -> Result<Outlook> {
        const BYTES_PER_CELL: f64 = 200.0;
        const BYTES_AT_LEAST: f64 = 3e7;
        self.seed()?;
        let Self { setup, inputs, forcing, state: Some(state), .. } = self else {
            unreachable!("just seeded")
        };
        inputs.update(setup, forcing, state.pack.engine.time())?;
        setup.enter(|setup| {
            share_fluxes(&state.pack, &mut state.fluxes, setup);
            state.sample(setup, forcing);
            let (limits, grains) = (state.pack.engine.limits(), state.pack.count());
            let each = if state.pack.has_parcels() { BYTES_PER_PARCEL } else { BYTES_PER_GRAIN };
            Ok(Outlook {
                grains,
                radii: [limits.smallest_radius, limits.largest_radius],
                step: state.choose_step(setup, forcing, &limits)?.min(setup.case.coupling()),
                stable_step: limits.step,
                bytes: BYTES_AT_LEAST
                    + each * grains as f64
                    + BYTES_PER_CELL * setup.mesh.len() as f64,
            })
        })
    }
}
