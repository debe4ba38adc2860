//! The order in which things befall the ice. Only this folder has all its parts in hand; each process
//! is given those that it works on.

mod forcing_step;
mod hosting;
mod lengths;
mod life_cycle;
#[cfg(feature = "netcdf")]
mod refit;

use super::Setup;
use super::fluxes::Fluxes;
use super::host_state::HostState;
use super::ledger::Ledger;
use super::new_ice::NewIce;
use super::pack::Pack;
use super::waves::Sea;
use crate::Error;
use crate::mesh::CellMap;

/// What moves with the grains, and does nothing to them. All ranks call together.
pub trait Riders: Send {
    /// Before the grains are stepped through a span of time.
    fn board(&mut self, pack: &Pack, setup: &Setup, span: [f64; 2]);

    /// After that, and before any is added or removed.
    fn ride(&mut self, pack: &Pack, setup: &Setup);
}

/// All that changes as a model runs. What lies in a cell is kept by the rank that owns it.
#[derive(Clone)]
pub struct Ice {
    pub pack: Pack,
    pub new_ice: CellMap<NewIce>,
    /// The host's ice, if it keeps that.
    pub host: Option<HostState>,
    pub sea: Sea,
    pub ledger: Ledger,
    pub fluxes: Fluxes,
    pub steps: u64,
    /// Grains times steps.
    pub work: f64,
    /// Why the grains are no longer meaningful.
    pub failure: Option<Error>,
}

impl From<Pack> for Ice {
    fn from(pack: Pack) -> Self {
        Self {
            pack,
            new_ice: CellMap::default(),
            host: None,
            sea: Sea::default(),
            ledger: Ledger::default(),
            fluxes: Fluxes::default(),
            steps: 0,
            work: 0.0,
            failure: None,
        }
    }
}
