//! The state of the ice that a host keeps.

use super::Model;
use crate::Result;
use crate::config::Input;
use crate::config::fields::Output;
use crate::coupling::hosted::{self, Source};
use crate::mesh::{CellMap, Cells};

impl Model {
    /// The ice that a source makes of that which is kept. All ranks call together.
    pub(super) fn ice_from(&mut self, source: Source) -> Result<CellMap<[f64; 2]>> {
        let (host, none) =
            (self.state.as_ref().and_then(|it| it.host.as_ref()), CellMap::default());
        self.inputs.ice(&self.setup, source, host.map_or(&none, |host| &host.ice))
    }

    /// An output that follows from the host's ice, as it was last moved or set.
    pub(super) fn hosted_cells(&mut self, output: Output) -> Result<Option<Cells>> {
        let is_state = hosted::of_ice(&self.setup, &CellMap::default(), output).is_some();
        if !(is_state && self.setup.case.is_hosted()) {
            return Ok(None);
        }
        self.seed()?;
        let ice = match self.state.as_ref().and_then(|state| state.host.as_ref()) {
            Some(host) if !self.inputs.has_new_ice() => host.ice.map(|_, it| it.amounts()),
            _ => self.ice_from(Source::Host)?,
        };
        Ok(hosted::of_ice(&self.setup, &ice, output))
    }

    /// Adds the snow, as it was last given, to the mass of the cells that have ice.
    pub(super) fn add_snow(&mut self, mass: Cells) -> Result<Cells> {
        let (snow, mesh) = (self.inputs.at(Input::SnowMass, self.time())?, &self.setup.mesh);
        let (Some(snow), Cells::Scalars(ice)) = (snow, &mass) else { return Ok(mass) };
        let both = |cell: usize, ice: f64| ice + snow(mesh, cell)[0].max(0.0);
        Ok(Cells::Scalars(ice.map(|cell, it| if it > 0.0 { both(cell, it) } else { 0.0 })))
    }
}
