//! The ice that a host keeps: what it has set, and the outputs that follow from it.

use super::inputs::Inputs;
use crate::config::fields::Output;
use crate::config::{Input, ROUNDING};
use crate::ice::Setup;
use crate::ice::host_state::{HostState, Medium, Sheet};
use crate::mesh::{CellMap, Cells, Formula};
use crate::{Error, Result};

const STATE: [Input; 3] = [Input::Concentration, Input::Thickness, Input::Volume];

/// Where a new state comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// What the host has set, or else the case gives.
    Start,
    /// What the host has set since the last step began.
    Host,
    /// Those of the case's files that vary, at this time.
    Series(f64),
}

impl Inputs {
    /// Whether the host has set any of its state since the last step began.
    pub fn has_new_ice(&self) -> bool {
        STATE.iter().any(|&input| self.is_held(input))
    }

    /// Lets go of it, once it has been taken up.
    pub fn forget_ice(&mut self) {
        for field in STATE.into_iter().flat_map(Input::fields) {
            self.held.remove(field.name);
        }
    }

    /// The parts of the state that the case's files give as a series.
    pub fn series(&self) -> impl Iterator<Item = Input> {
        STATE.into_iter().filter(|&input| !self.sources.is_steady(input))
    }

    /// The concentration and volume that a source makes of the ice `before`. A part that it does not
    /// give is kept: the concentration, or the thickness. All ranks call together.
    pub fn ice(
        &mut self,
        setup: &Setup,
        source: Source,
        before: &CellMap<Sheet>,
    ) -> Result<CellMap<[f64; 2]>> {
        let mut given = |input: Input| match source {
            Source::Start => self.at(input, 0.0),
            Source::Host if self.is_held(input) => self.at(input, 0.0),
            Source::Series(time) if !self.sources.is_steady(input) => self.at(input, time),
            _ => Ok(None),
        };
        let parts: [Option<Formula>; 3] = [given(STATE[0])?, given(STATE[1])?, given(STATE[2])?];
        let (mesh, case, mut ice) = (&setup.mesh, &setup.case.ice, CellMap::default());
        let is_from_files = !self.has_new_ice();
        let region =
            case.region.filter(|_| !self.is_held(Input::Concentration) && source != Source::Host);
        let fresh = if is_from_files { case.plain_thickness() } else { None };
        let is_sound = mesh.own_slots().flat_map(|slot| mesh.cells_of(slot)).try_for_each(|cell| {
            let is_outside = || region.is_some_and(|it| !it.holds(mesh.coordinates(cell), mesh.is_geographic()));
            if !mesh.is_sea(cell) || is_outside() {
                return Ok(());
            }
            let [cover, thickness, volume] = parts.each_ref().map(|it| Some(it.as_ref()?(mesh, cell)[0]));
            let (old, cover) = (before[cell], cover.unwrap_or(before[cell].concentration).clamp(0.0, 1.0));
            let volume = match (volume, thickness) {
                // Two products seldom agree on where the ice ends.
                (Some(_), _) if cover == 0.0 && !self.is_held(Input::Volume) => 0.0,
                (Some(volume), _) => volume.max(0.0),
                (None, Some(thickness)) => cover * thickness.max(0.0),
                _ if cover == old.concentration => old.volume,
                _ if old.concentration > 0.0 => old.volume * (cover / old.concentration),
                _ => cover * fresh.unwrap_or(case.new_thickness),
            };
            if cover == 0.0 && volume > ROUNDING {
                return Err(Error::argument(format!(
                    "volume is {volume:e} m in {}, where concentration is 0. Set both again, so that \
                     all ice has an area.",
                    mesh.describe(cell)
                )));
            }
            if [cover, volume] != [0.0; 2] {
                ice[cell] = [cover, volume];
            }
            Ok(())
        });
        setup.ranks.agree(is_sound.map(|()| ice))
    }
}

/// An output that follows from a concentration and a volume.
pub fn of_ice(setup: &Setup, ice: &CellMap<[f64; 2]>, output: Output) -> Option<Cells> {
    let value: fn([f64; 2], f64) -> f64 = match output {
        Output::Concentration => |[cover, _], _| cover,
        Output::Volume => |[_, volume], _| volume,
        Output::Thickness => |[cover, volume], _| if cover > 0.0 { volume / cover } else { 0.0 },
        Output::Mass => |[_, volume], density| volume * density,
        Output::Strength => return Some(strength(setup, ice)),
        _ => return None,
    };
    Some(Cells::Scalars(ice.map(|_, it| value(it, setup.densities[0]))))
}

/// The strength that the case's formula gives a concentration and a volume.
pub fn strength(setup: &Setup, ice: &CellMap<[f64; 2]>) -> Cells {
    let law = crate::ice::laws::strength(&setup.case);
    Cells::Scalars(ice.map(|_, [cover, volume]| match cover > 0.0 {
        true => law.when_compact(cover, volume / cover) * law.compactness(cover),
        false => 0.0,
    }))
}

/// The rates of closing and of opening that add up to a divergence, with at least so much ridging.
pub fn closing(output: Output, divergence: f64, ridging: f64) -> f64 {
    let opening = (divergence + ridging).max(0.0);
    if output == Output::Opening { opening } else { opening - divergence }
}

/// An output that follows from how the host's ice moved in a step of so many seconds.
pub fn of_step(host: &HostState, seconds: f64, output: Output) -> Option<Cells> {
    let rate = |sum: f64| if seconds > 0.0 { sum / seconds } else { 0.0 };
    let sides = |medium: Medium| host.through(medium).map(|_, _, it| rate(it));
    Some(Cells::Scalars(match output {
        Output::AreaTransport => return Some(Cells::Sides(sides(Medium::Area))),
        Output::VolumeTransport => return Some(Cells::Sides(sides(Medium::Volume))),
        Output::RidgingRate => host.ice.map(|_, it| rate(it.ridged)),
        Output::AppliedArea => host.seen.map(|_, it| rate(it.applied[0])),
        Output::AppliedGrowth => host.seen.map(|_, it| rate(it.applied[1])),
        Output::Closing | Output::Opening => {
            host.ice.map(|cell, it| match it.concentration > 0.0 {
                true => rate(closing(output, host.seen[cell].spread, it.ridged)),
                false => 0.0,
            })
        }
        _ => return None,
    }))
}
