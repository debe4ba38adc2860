//! Advecting the host's ice with the sea that the grains swept in an advection step, and ridging it.

use super::passage::{AdvectionStep, Passage};
use super::velocity::{Swept, sweep};
use super::{HostState, Moved, Sheet};
use crate::config::Input;
use crate::ice::new_ice::TRACE;
use crate::ice::{Forcing, Setup};
use crate::mesh::{Barriers, CellMap, Crossing, Mesh, OpenEdge, Through};
use crate::parallel::columns::Columns;
use crate::transport::TracerAdvection;

/// In one move, the most of a cell's sea that is swept out, and the most of its ice that leaves.
const MOST_SWEPT: f64 = 0.5;
const MOST_GIVEN: f64 = 0.9;

/// The concentration and thickness of the ice beyond a cell's open edges, if any waits there.
fn waiting(mesh: &Mesh, forcing: &Forcing, cell: usize) -> Option<[f64; 2]> {
    let value = |input: Input| Some(forcing.field(input)?.at(mesh, cell)[0]).filter(|&it| it > 0.0);
    Some([value(Input::InflowConcentration)?.min(1.0), value(Input::InflowThickness)?])
}

impl HostState {
    pub fn transport(
        &mut self,
        setup: &Setup,
        forcing: &Forcing,
        step: &AdvectionStep,
        barriers: Barriers,
    ) {
        let (mesh, Swept { sea: swept, cells }) =
            (&setup.mesh, sweep(setup, forcing, (&self.ice, step), barriers));
        for demand in cells {
            let seen = &mut self.seen[demand.cell];
            seen.moving += step.seconds;
            seen.firm += step.seconds * demand.firmness;
        }
        let share = |cell: usize| {
            swept.of(cell).iter().map(|it| it.max(0.0)).sum::<f64>() / mesh.cell_area(cell)
        };
        let [most] = setup.ranks.max([mesh.sea_in(swept.slots()).map(share).fold(0.0, f64::max)]);
        for cell in mesh.sea_in(swept.slots()).filter(|&cell| !swept.is_still(cell)) {
            self.seen[cell].spread += swept.sum(cell) / mesh.cell_area(cell);
        }
        self.swept.add(&swept);
        let parts = (most / MOST_SWEPT).ceil().max(1.0);
        let swept = swept.map(|_, _, it| it / parts);
        let sea = TracerAdvection::new(mesh, CellMap::filled(1.0), &swept);
        for _ in 0..parts as usize {
            let mut flows = self.flows(mesh, &sea);
            for &OpenEdge { cell, side, .. } in &setup.open_edges {
                if let Some([cover, _]) =
                    waiting(mesh, forcing, cell).filter(|_| swept[(cell, side)] < 0.0)
                {
                    flows[(cell, side)] = swept[(cell, side)] * cover;
                }
            }
            if setup.ranks.any(mesh.sea_in(flows.slots()).any(|cell| !flows.is_still(cell))) {
                self.shift(setup, forcing, &flows);
            }
        }
    }

    /// The area of the host's ice that leaves by each side, as some sea moves.
    fn flows(&self, mesh: &Mesh, sea: &TracerAdvection) -> Through {
        let mut covers = self.ice.map(|_, sheet| [sheet.concentration]);
        let [flows] = sea.outflows(mesh, &mut covers);
        let share = |cell: usize| {
            let most = MOST_GIVEN * covers[cell][0] * mesh.cell_area(cell);
            if covers[cell][0] > TRACE { (most / flows.sum(cell)).min(1.0) } else { 0.0 }
        };
        let shares: CellMap<f64> = mesh.sea_in(flows.slots()).map(|it| (it, share(it))).collect();
        mesh.net(flows.map(|cell, _, flow| (flow * shares[cell]).max(0.0)))
    }

    /// Moves the ice by these flows of its area, and notes the move.
    fn shift(&mut self, setup: &Setup, forcing: &Forcing, flows: &Through) {
        let mesh = &setup.mesh;
        let advection = TracerAdvection::new(mesh, self.ice.map(|_, it| it.concentration), flows);
        let had = self.ice.map(|_, it| [it.concentration + it.ridged, it.volume]);
        let (mut layers, mut edges) = (self.ice.map(|_, it| it.row()), Vec::new());
        let [mut area, mut volume] = [(); 2].map(|()| Through::default());
        let inflow =
            |cell: usize, _| waiting(mesh, forcing, cell).map(|[_, thick]| [1.0, thick, 0.0]);
        advection.carry(mesh, &mut layers, None, inflow, |cell, side, load| {
            let Sheet { concentration: cover, volume: ice, ridged } = Sheet::from_row(load);
            let sides = mesh.sides(cell).len();
            (area.of_mut(cell, sides)[side], volume.of_mut(cell, sides)[side]) =
                (cover + ridged, ice);
            if setup.has_open_edges && mesh.crossing(cell, side) == Crossing::Open {
                edges.push([-cover.min(0.0), -ice.min(0.0), cover.max(0.0), ice.max(0.0)]);
            }
        });
        mesh.keep_own(&mut layers);
        self.ice = layers.into_map(Sheet::from_row);
        self.moves.push(Moved { had, flows: [area, volume].map(|it| mesh.net(it)) });
        let [inflow @ .., area, volume] = setup.ranks.sum(edges.into_iter());
        self.accounts.inflow = self.accounts.inflow.plus(inflow);
        self.accounts.outflow = self.accounts.outflow.plus([area, volume]);
    }

    /// Ridges what a cell cannot hold, or the share that its disks ridged if that is more. That
    /// goes no lower than their `own` ice, since the host's may have ridged before theirs did.
    pub fn ridge(&mut self, setup: &Setup, step: &AdvectionStep, own: Option<&CellMap<[f64; 2]>>) {
        self.ice = self.ice.map(|cell, sheet| {
            let (Passage { ridged, covered, .. }, had) = (step.cells[cell], sheet.concentration);
            let is_ridging = ridged > 1e-12 * setup.mesh.cell_area(cell) && covered > 0.0;
            let share = if is_ridging { (ridged * step.seconds / covered).min(0.5) } else { 0.0 };
            let least = own.map_or(had, |own| own[cell][0].min(had));
            let concentration = (had * (1.0 - share)).max(least).min(1.0);
            Sheet { concentration, ridged: sheet.ridged + (had - concentration), ..sheet }
        });
    }
}
