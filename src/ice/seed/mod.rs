//! The ice at the start.

mod cover;
pub mod listed;
mod outlined;
mod relax;
pub mod room;
mod sizes;

use rand::RngExt;

pub use cover::Fields;
#[cfg(feature = "netcdf")]
pub use sizes::check_count;
pub use sizes::{BYTES_PER_GRAIN, BYTES_PER_PARCEL, Radii};

use super::Setup;
use super::birth::random;
use crate::Result;
use crate::config::laws::ContactLaw;
use crate::dem::{Grain, Role};
use crate::ice::Ice;
use crate::ice::ledger::open_ledger;
use crate::mesh::Values;
use crate::notes::Notes;

/// The fields and the floes that the ice starts from, checked but not yet made into grains.
pub enum Plan {
    Listed(listed::Plan),
    Cover(cover::Plan),
}

impl Plan {
    pub fn of_fields(setup: &Setup, fields: Fields, notes: &mut Notes) -> Result<Self> {
        cover::Plan::new(setup, fields, notes).map(Self::Cover)
    }

    /// Makes the grains, their bonds and their first contacts.
    pub fn carry_out(self, setup: &mut Setup, notes: &mut Notes) -> Result<Ice> {
        let is_listed = matches!(self, Self::Listed(_));
        let mut state = match self {
            Self::Listed(plan) => plan.carry_out(setup, notes)?,
            Self::Cover(plan) => plan.carry_out(setup)?,
        };
        if state.pack.forgives || setup.case.contact.law == ContactLaw::FourSense {
            state.pack.engine.begin(Role::Contact, |_| true);
        }
        if is_listed {
            state.pack.smooth_coast(setup);
        }
        if setup.case.bonds.is_some() && !state.pack.scale.has_outlines {
            state.pack.engine.begin(Role::Bond, |_| true);
        }
        let lacks = |chosen: &dyn Fn(&Grain) -> bool| {
            setup.ranks.tally(state.pack.engine.grains().filter(chosen).count()) == 0
        };
        for (number, group) in (1..).zip(&setup.case.groups) {
            if lacks(&|grain| grain.tag.group == number) {
                let key = format!("groups[{}]", number - 1);
                return Err(setup
                    .case
                    .refuse(&key, format!("no grain is in group {:?}", group.name)));
            }
        }
        for (number, (name, kind)) in (1..).zip(&setup.case.kinds) {
            if kind.region.is_some() && lacks(&|grain| grain.tag.kind == number) {
                let doubt =
                    setup.case.refuse(&format!("kinds.{name}.region"), "no grain lies in it");
                notes.warn(doubt.to_string());
            }
        }
        open_ledger(&mut state.pack, &state.new_ice, &mut state.ledger, setup);
        Ok(state)
    }
}

/// Gives a grain the kind and the group that the case's regions ask for, unless it has them.
fn sort(setup: &Setup, grain: &mut Grain, has_kind: bool) {
    let (case, mesh) = (&setup.case, &setup.mesh);
    if case.kinds.is_empty() && case.groups.is_empty() {
        return;
    }
    let point = mesh.to_geographic(setup.position(grain));
    let holds = |region: crate::config::number::Region| region.holds(point, mesh.is_geographic());
    let mut drawn: f64 = random([case.ice.seed, 0, grain.tag.id]).random();
    for (number, kind) in (1..).zip(case.kinds.values()).filter(|_| !has_kind) {
        if (kind.region.is_some() || kind.share.is_some()) && kind.region.is_none_or(holds) {
            drawn -= kind.share.unwrap_or(1.0);
            if drawn < 0.0 {
                grain.tag.kind = number;
                break;
            }
        }
    }
    if grain.tag.group == 0 {
        let found = case.groups.iter().position(|group| group.region.is_some_and(holds));
        grain.tag.group = found.map_or(0, |index| index as u16 + 1);
    }
    if let Some(group) =
        grain.tag.group.checked_sub(1).map(|index| &case.groups[usize::from(index)])
    {
        let ramps = group.ramp.seconds() > 0.0;
        [grain.body.u, grain.body.v] = if ramps { group.initial_velocity } else { group.velocity };
        grain.body.inverse_mass = 0.0;
    }
}

/// The velocity that a field gives at a point; zero without a field.
fn velocity_at(setup: &Setup, field: Option<&Values>, point: [f64; 2]) -> [f64; 2] {
    let Some(field) = field else { return [0.0; 2] };
    let stencil = setup.mesh.stencil(setup.mesh.locate_nearest(point));
    let first = field.at(&setup.mesh, stencil[0].0);
    // Taken from one corner, so that a uniform field is exact.
    let change = |axis: usize| {
        stencil
            .iter()
            .map(|&(cell, w)| w * (field.at(&setup.mesh, cell)[axis] - first[axis]))
            .sum::<f64>()
    };
    [first[0] + change(0), first[1] + change(1)]
}
