//! Going back to a copy in memory, and which models can take up each other's ice.

use super::Model;
use crate::coupling::inputs::Hold;
use crate::dem::Role;
use crate::diagnostics::buoys::Buoys;
use crate::ice::seed::Radii;
use crate::ice::{Ice, Setup, laws};
use crate::io::time::Clock;
use crate::mesh::Statistics;
use crate::{Error, Result};

/// A model as it was at one moment, with the fields that had been set.
#[derive(Clone)]
pub struct Snapshot {
    state: Ice,
    buoys: Buoys,
    held: Hold,
    clock: Clock,
    owner: Owner,
}

/// A state carries the constants of its laws and its ranks, so it fits only where all this is equal.
#[derive(Clone, PartialEq)]
struct Owner {
    fingerprint: String,
    keys: toml::Table,
    /// This rank, and how many there are.
    rank: [usize; 2],
    /// The patches whose cells it keeps.
    patches: Vec<usize>,
}

impl Model {
    /// A copy of the model in memory, to go back to with [`Self::rewind`].
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.seed()?;
        let state = self.state.clone().expect("just seeded");
        let (held, clock) = (self.inputs.held.clone(), self.clock());
        Ok(Snapshot { state, buoys: self.buoys.clone(), held, clock, owner: self.setup.owner() })
    }

    /// Goes back to a snapshot of this model, or of one with the same case and grid. The same calls
    /// then give the same bits.
    pub fn rewind(&mut self, snapshot: &Snapshot) -> Result<()> {
        let fits = (snapshot.owner == self.setup.owner()).then_some(()).ok_or_else(|| {
            Error::argument(
                "the snapshot is of a model with another case, grid or set of ranks. A restart \
                 file can carry ice to other constants or ranks.",
            )
        });
        self.setup.ranks.agree(fits)?;
        self.replace(snapshot.state.clone(), snapshot.held.clone(), snapshot.clock);
        self.buoys = snapshot.buoys.clone();
        Ok(())
    }

    pub(super) fn replace(&mut self, state: Ice, held: Hold, clock: Clock) {
        (self.state, self.inputs.held, self.inputs.sources.clock) = (Some(state), held, clock);
        (self.forcing, self.projections) = Default::default();
    }
}

impl Setup {
    fn owner(&self) -> Owner {
        let rank = [self.ranks.index(), self.ranks.count()];
        let (keys, patches) = (self.case.table.clone(), self.mesh.own_patches());
        Owner { fingerprint: self.fingerprint(), keys, rank, patches }
    }

    /// What must be the same in two models for one to take up the other's ice: a line for each.
    pub(super) fn fingerprint(&self) -> String {
        let (case, mesh) = (&self.case, &self.mesh);
        let Statistics { cells, code: sum, .. } = self.statistics;
        let [[west, south], [east, north]] = mesh.bounds();
        let origin = mesh.plane().map_or([west, south], |plane| plane.origin());
        // The memory of a pair is kept by its class, and that of a wall by its segment.
        let classes = laws::rules(case, 0.0, &Radii::of(self).scale(false), false).classes;
        let bonds = classes.iter().filter(|class| class.role == Role::Bond);
        let bonded: Vec<_> = bonds.map(|class| class.kinds).filter(|[a, b]| a <= b).collect();
        let lines = [
            format!("grid: {}", mesh.describe_size()),
            format!("land mask: {cells} sea cells, code {sum:016x}"),
            format!(
                "extent: {:.5e} by {:.5e} m, from ({:.4}, {:.4})",
                east - west,
                north - south,
                origin[0],
                origin[1]
            ),
            format!("periodic axes: {:?}", mesh.period().map(|period| period.is_some())),
            format!("edges: {}", if self.has_open_edges { "open" } else { "closed" }),
            format!("coast: {:?}", case.coast()).to_lowercase(),
            format!("vertical: {}", self.is_slice()),
            format!("contact law: {}", case.contact.law.name()),
            format!(
                "ridging law: {}",
                case.ridging.as_ref().map_or("none", |table| table.law.name())
            ),
            format!("bonds: {}", case.bonds.is_some()),
            format!("bonds between kinds: {bonded:?}"),
            format!(
                "tilt: {}{}",
                case.waves.as_ref().is_some_and(|waves| waves.tilt),
                if case.heaves() { ", with heave" } else { "" }
            ),
            format!("ice densities: {:?}", self.densities),
            format!("walls and groups: {} and {}", case.walls.len(), case.groups.len()),
        ];
        let order = mesh.polygons().map(|all| {
            format!(
                "order and areas of the cells: codes {:x} and {:.8e}",
                all.code, all.weighted_area
            )
        });
        lines.into_iter().chain(order).collect::<Vec<_>>().join("\n")
    }
}
