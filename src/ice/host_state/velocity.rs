//! The sea that the ice swept through each face in an advection step.
//!
//! It is first found from the motion of the ice on both sides, which is exact if that is rigid.
//! That misses what is finer than two cells, such as a lead or a slanting coast. So it is corrected
//! until each cell loses the sea that its grains dilated by.

use super::Sheet;
use super::passage::{AdvectionStep, Passage};
use crate::ice::{Forcing, Setup};
use crate::mesh::vector::{along, dot, left};
use crate::mesh::{Barriers, CellMap, Crossing, Mesh, Move, Through};
use crate::parallel::columns::{Columns, columns};
use crate::physics::Real;
use crate::transport::Demand;

/// Open water beside the ice moves with it, and counts for this share as much.
const FAINT: f64 = 1e-9;

/// Grains that spread over less than this share of a cell tell little of how it turns.
const LEAST_SPREAD: f64 = 0.03;

/// The grains' dilation is wholly trusted in a cell that they fill to this share, and that has this
/// share of the ice of its fullest neighbour. Cells at the ice edge take up what the others leave
/// over.
const FILLED: f64 = 0.6;
const WITHIN: f64 = 0.5;

columns! {
    /// The motion of the ice at the centre of a cell, each part times the weight.
    struct Motion {
        /// In m/s and rad/s.
        velocity: [f64; 2],
        spin: f64,
        /// The area of the ice times the time, in m² s.
        weight: f64,
    }
}

impl Motion {
    /// The rigid motion that fits the grains of a cell best.
    fn fitted(Passage { shifted, driven, turned, arm, inertia, .. }: Passage, area: f64) -> Self {
        if driven <= 0.0 {
            return Self::default();
        }
        let middle = arm.map(|it| it / driven);
        let spread = (inertia - dot(middle, arm)).max(LEAST_SPREAD * area * driven);
        let spin = (turned - dot(left(middle), shifted)) / spread;
        Self { velocity: along(shifted, -spin, left(arm)), spin: spin * driven, weight: driven }
    }

    fn times(self, factor: f64) -> Self {
        Self::from_row(self.row().map(|it| it * factor))
    }
}

pub struct Swept {
    /// Out by each side, in m².
    pub sea: Through,
    /// This rank's own cells with a velocity at every side.
    pub cells: Vec<Demand>,
}

/// The motion in each cell with ice or an open edge, and in those beside them.
fn motions(setup: &Setup, forcing: &Forcing, step: &AdvectionStep) -> CellMap<Motion> {
    let mesh = &setup.mesh;
    let mut all = step.cells.map(|cell, it| Motion::fitted(it, mesh.cell_area(cell)));
    all.merge(&step.loose, |own, [u, v, weight]| {
        own.plus(Motion { velocity: [u, v], spin: 0.0, weight })
    });
    for cell in setup.open_edges.iter().map(|edge| edge.cell) {
        if all[cell].weight <= 0.0 {
            let velocity = forcing.thin_drift(setup, cell).velocity;
            all[cell] = Motion { velocity, spin: 0.0, weight: 1.0 }.times(FAINT * FAINT);
        }
    }
    mesh.rim().spread(&mut all);
    let mut moves = Vec::new();
    for from in mesh.sea_in(all.slots()).filter(|&cell| all[cell].weight > 0.0) {
        let beside = mesh.neighbours(from);
        moves.extend(beside.filter(|&to| all[to].weight < FAINT * all[from].weight).map(|to| {
            let (own, way) = (all[from], mesh.offset(mesh.centre(from), mesh.centre(to)).0);
            let velocity = along(own.velocity, own.spin, left(way));
            Move { from, to, load: Motion { velocity, ..own }.times(FAINT) }
        }));
    }
    for Move { to, load, .. } in mesh.deliver(moves).into_iter().filter(|it| mesh.is_own(it.to)) {
        all[to] = all[to].plus(load);
    }
    mesh.rim().spread(&mut all);
    all
}

/// The rate at which the grains of a cell dilated, in 1/s, if they tell more than its faces do.
/// Then the share of the cell that they speak for.
fn dilation(
    mesh: &Mesh,
    cell: usize,
    (Passage { sea, dilated, covered, .. }, seconds): (Passage, f64),
    (motions, concentration): (&CellMap<Motion>, f64),
) -> (Option<f64>, f64) {
    let whole = seconds * mesh.cell_area(cell);
    if sea > 0.0 || covered <= 0.0 {
        return ((sea > 0.0).then(|| dilated / sea), sea / whole);
    }
    // Disks have no sea of their own. The gradient of their velocity at least sees no stairs in a
    // coast.
    let velocity = |it: usize| motions[it].times(motions[it].weight.recip()).velocity;
    let divergence = || {
        let gradient = mesh.velocity_gradient(cell, velocity, |it| motions[it].weight > 0.0);
        gradient[0][0] + gradient[1][1]
    };
    let is_coastal = mesh.has_side(cell, Crossing::Closed);
    (is_coastal.then(divergence), covered / (concentration * whole).max(covered))
}

/// All ranks call together.
pub fn sweep(
    setup: &Setup,
    forcing: &Forcing,
    (ice, step): (&CellMap<Sheet>, &AdvectionStep),
    barriers: Barriers,
) -> Swept {
    let (mesh, motions) = (&setup.mesh, motions(setup, forcing, step));
    let cells: Vec<usize> =
        mesh.sea_in(motions.slots()).filter(|&cell| motions[cell].weight > 0.0).collect();
    let (mut flows, mut are_open) = (Through::default(), Through::default());
    let densities = motions
        .map(|cell, it| if it.weight > 0.0 { it.weight / mesh.cell_area(cell) } else { 0.0 });
    let out = |cell: usize, side: usize, opening: [f64; 2]| {
        // Looser ice that drifts off draws little after it, or it would wear fast ice away.
        let (next, own) = (mesh.link(cell, side).map(|it| it.cell), motions[cell]);
        let looser = |it: usize| Real::min(densities[it] / densities[cell], 1.0);
        let both = next.map_or(own, |next| own.plus(motions[next].times(looser(next))));
        let velocity = mesh.skew(cell, side).map_or(both.velocity, |[from, to]| {
            mesh.carried(along(both.velocity, both.spin, left(mesh.offset(from, to).0)), from, to)
        });
        let swept = dot(velocity, opening) * (step.seconds / both.weight);
        if next.is_some() { swept.max(0.0) } else { swept }
    };
    for &cell in &cells {
        let sides = mesh.sides(cell).len();
        let rows = flows.of_mut(cell, sides).iter_mut().zip(are_open.of_mut(cell, sides));
        for (side, (flow, is_open)) in rows.enumerate() {
            let opening = mesh.opening(cell, side, barriers);
            (*flow, *is_open) = (out(cell, side, opening), f64::from(opening != [0.0; 2]));
        }
    }
    let flows = mesh.net(flows);

    let mut covers = ice.map(|_, sheet| sheet.concentration);
    mesh.rim().spread(&mut covers);
    let demand = |&cell: &usize| {
        let own = covers[cell];
        let (rate, filled) =
            dilation(mesh, cell, (step.cells[cell], step.seconds), (&motions, own));
        let beside = mesh.neighbours(cell).map(|it| covers[it]);
        let within =
            if own > 0.0 { (own / (WITHIN * beside.fold(own, f64::max))).min(1.0) } else { 0.0 };
        // Ice that deforms takes up some too. Spread evenly, the rest would set locked ice moving.
        let passing: f64 = flows.of(cell).iter().map(|it| it.abs()).sum();
        // A faint share of a parcel may bring a cell more dilation than its ice has the speed for.
        let dilated = |rate: f64| {
            (rate * step.seconds * mesh.cell_area(cell)).max(-2.0 * passing).min(2.0 * passing)
        };
        let outflow = rate.map_or_else(|| flows.sum(cell), dilated);
        let deforming =
            if outflow != 0.0 { outflow.abs() / (outflow.abs() + passing) } else { 0.0 };
        let firmness = (filled / FILLED).min(1.0) * within * within / (1.0 + deforming);
        Demand { cell, outflow, firmness }
    };
    let cells: Vec<Demand> = cells.iter().map(demand).collect();
    Swept {
        sea: mesh.meet_demands(&flows, &cells, |cell, side| are_open[(cell, side)] > 0.0),
        cells,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn a_rigid_motion_is_found_wherever_its_grains_lie(
            [u, v, spin] in prop::array::uniform3(-1.0..1.0f64),
            grains in prop::array::uniform4([0.3..1.0f64, 0.3..1.0, 0.2..1.0]),
        ) {
            let mut sums = Passage::default();
            for (k, [x, y, driven]) in grains.into_iter().enumerate() {
                let at = [x * [1.0, -1.0][k % 2], y * [1.0, -1.0][k / 2]];
                let shifted = along([u, v], spin, left(at)).map(|it| it * driven);
                let (turned, inertia) = (dot(left(at), shifted), driven * dot(at, at));
                let arm = at.map(|it| it * driven);
                sums = sums.plus(Passage { shifted, driven, turned, arm, inertia, ..Passage::default() });
            }
            let found = Motion::fitted(sums, 1.0).times(sums.driven.recip());
            let errors = [found.velocity[0] - u, found.velocity[1] - v, found.spin - spin];
            prop_assert!(errors.iter().all(|it| it.abs() < 1e-12));
        }
    }
}
