//! Ice that a host keeps: handing it over, taking up the host's changes, and advecting it.

use super::Ice;
use crate::ice::host_state::{HostState, Sheet, nudging, own_ice};
use crate::ice::ledger::Line;
use crate::ice::new_ice::new_ice_cells;
use crate::ice::parcels::bonds::heal;
use crate::ice::reach::follow;
use crate::ice::{Forcing, Setup};
use crate::mesh::CellMap;
use crate::parallel::columns::Columns;

/// A host that changes its ice by no more than this share has only rounded it to 4 bytes.
const UNCHANGED: f64 = 2e-7;

impl Ice {
    /// Lets a host keep the ice that the grains now have.
    pub fn hand_over(&mut self, setup: &mut Setup) {
        follow(&mut self.pack, &self.new_ice, setup);
        let ice = own_ice(&self.pack, &self.new_ice, setup)
            .map(|_, [cover, volume]| [cover.min(1.0), volume]);
        self.keep(setup, HostState::new(setup, &ice));
    }

    /// Makes a host's ice the state. Parcels stand for all of that, and have no new ice beside it.
    pub fn keep(&mut self, setup: &Setup, host: HostState) {
        if self.pack.has_parcels() {
            let left = setup
                .ranks
                .sum(new_ice_cells(&self.new_ice, setup).map(|cell| self.new_ice[cell].momentum));
            self.ledger.enter(Line::Carried, left.map(|part| -part));
            self.new_ice = CellMap::default();
        }
        (self.host, self.pack.is_hosted) = (Some(host), true);
        self.pack.drop_shares();
    }

    /// Takes up the host's concentration and volume, between two advection steps. Disks gain and
    /// lose what the cells do, and parcels read them when they are renewed.
    pub fn take_ice(&mut self, setup: &mut Setup, forcing: &Forcing, ice: &CellMap<[f64; 2]>) {
        let Some(host) = &mut self.host else { return };
        let (mesh, mut asked, mut has_changed) = (&setup.mesh, CellMap::default(), false);
        let mut closed = CellMap::default();
        let cells = mesh.sea_in(host.ice.slots().chain(ice.slots()).collect::<Vec<_>>());
        let [added @ .., area, volume] = setup.ranks.sum(cells.filter_map(|cell| {
            let (old, new @ [concentration, volume]) = (host.ice[cell].amounts(), ice[cell]);
            let gain = Some([new[0] - old[0], new[1] - old[1]]).filter(|_| new != old)?;
            has_changed |= (0..2).any(|k| gain[k].abs() > UNCHANGED * old[k] + 1e-30);
            if gain[0] > UNCHANGED {
                closed[cell] = [gain[0], (1.0 - old[0]).max(gain[0])];
            }
            host.ice[cell] = Sheet { concentration, volume, ..host.ice[cell] };
            host.seen[cell].applied = host.seen[cell].applied.plus(gain);
            let [area, volume] = gain.map(|it| it * mesh.cell_area(cell));
            asked[cell] = [area, volume];
            Some([area.max(0.0), volume.max(0.0), -area.min(0.0), -volume.min(0.0)])
        }));
        host.accounts.added = host.accounts.added.plus(added);
        host.accounts.removed = host.accounts.removed.plus([area, volume]);
        if self.pack.scale.parcels.is_some() {
            heal(&mut self.pack, &self.new_ice, &mut self.ledger, setup, 0.0, closed);
        } else if setup.ranks.any(has_changed) {
            host.has_seasons = true;
            self.change_by(setup, forcing, &asked);
        }
    }

    /// Ends the advection step that is under way, if any: moves the host's ice, and draws any disks
    /// to it.
    pub fn end_advection_step(&mut self, setup: &mut Setup, forcing: &Forcing) {
        let Some(underway) = self.host.as_mut().and_then(|host| host.underway.take()) else {
            return;
        };
        follow(&mut self.pack, &self.new_ice, setup);
        let (own, engine) = (
            (!self.pack.has_parcels()).then(|| own_ice(&self.pack, &self.new_ice, setup)),
            &self.pack.engine,
        );
        let Some(host) = &mut self.host else { return };
        let between = |from, to| engine.barrier(from, to);
        host.transport(setup, forcing, &underway, setup.barriers(&between));
        host.ridge(setup, &underway, own.as_ref());
        let Some(own) = own else { return };
        let asked = nudging::pull(setup, &self.pack.scale, &host.ice, &own, underway.seconds);
        if setup.ranks.any(!asked.is_blank()) {
            self.change_by(setup, forcing, &asked);
        }
    }
}
