//! Grains that leave by open edges.

use super::Setup;
use super::ledger::{Ledger, Line, write_off};
use super::pack::Pack;
use crate::mesh::Crossing;

/// The slots of the grains whose centres have crossed an open edge, in their order.
pub fn leavers(pack: &mut Pack, setup: &Setup) -> Vec<usize> {
    let (mesh, engine, shares) = (&setup.mesh, &pack.engine, pack.cached_shares.last());
    // A smooth coast cuts across land, and the grid may not know where that land lies.
    let is_by_edge = |point: [f64; 2]| {
        mesh.has_side(mesh.locate_nearest(point).cell, Crossing::Open)
            || engine.walls().clearance(point) > setup.statistics.side
    };
    let is_out = |&slot: &usize| {
        let point = engine.body(slot).position();
        shares.home(mesh, slot, point).is_none()
            && mesh.locate(point).is_none()
            && is_by_edge(point)
    };
    if mesh.is_open() { (0..engine.len()).filter(is_out).collect() } else { Vec::new() }
}

/// Enters what they take with them, before they are removed. All ranks call together.
pub fn note_outflow(pack: &Pack, ledger: &mut Ledger, setup: &Setup, slots: &[usize]) {
    if setup.mesh.is_open() {
        let (volume, [x, y]) = write_off(pack, ledger, setup, slots);
        ledger.enter(Line::Edges, [0.0, volume]);
        ledger.enter(Line::Carried, [-x, -y]);
    }
}
