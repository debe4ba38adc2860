//! Advecting the host's ice with the sea that the grains swept in a leg, and ridging it.

use super::passage::{Passage, Underway};
use super::velocity::{Swept, sweep};
use super::{Kept, Moved, Sheet};
use crate::config::Input;
use crate::grid::columns::Columns;
use crate::grid::{Barriers, Carrier, CellMap, Crossing, Grid, OpenEdge, Through};
use crate::ice::young::TRACE;
use crate::ice::{Setup, Surroundings};

/// In one move, the most of a cell's sea that is swept out, and the most of its ice that leaves.
const MOST_SWEPT: f64 = 0.5;
const MOST_GIVEN: f64 = 0.9;

/// The concentration and thickness of the ice beyond a cell's open edges, if any waits there.
fn waiting(grid: &Grid, around: &Surroundings, cell: usize) -> Option<[f64; 2]> {
    let value = |input: Input| Some(around.field(input)?.at(grid, cell)[0]).filter(|&it| it > 0.0);
    Some([value(Input::InflowConcentration)?.min(1.0), value(Input::InflowThickness)?])
}

impl Kept {
    pub(super) fn transport(
        &mut self,
        setup: &Setup,
        around: &Surroundings,
        leg: &Underway,
        barriers: Barriers,
    ) {
        let (grid, Swept { sea: swept, cells }) =
            (&setup.grid, sweep(setup, around, (&self.ice, leg), barriers));
        for demand in cells {
            let seen = &mut self.seen[demand.cell];
            seen.moving += leg.seconds;
            seen.firm += leg.seconds * demand.firmness;
        }
        let share = |cell: usize| {
            swept[cell].iter().map(|it| it.max(0.0)).sum::<f64>() / grid.cell_area(cell)
        };
        let [most] = setup.ranks.max([grid.sea_in(swept.slots()).map(share).fold(0.0, f64::max)]);
        for cell in grid.sea_in(swept.slots()).filter(|&cell| swept[cell] != [0.0; 4]) {
            let seen = &mut self.seen[cell];
            seen.spread += swept[cell].iter().sum::<f64>() / grid.cell_area(cell);
            seen.swept = seen.swept.plus(swept[cell]);
        }
        let parts = (most / MOST_SWEPT).ceil().max(1.0);
        let swept = swept.map(|_, sides| sides.map(|it| it / parts));
        let sea = Carrier::new(grid, CellMap::filled(1.0), &swept);
        for _ in 0..parts as usize {
            let mut flows = self.flows(grid, &sea);
            for &OpenEdge { cell, .. } in &setup.open_edges {
                let Some([cover, _]) = waiting(grid, around, cell) else { continue };
                for side in (0..4).filter(|&side| grid.crossing(cell, side) == Crossing::Open) {
                    if swept[cell][side] < 0.0 {
                        flows[cell][side] = swept[cell][side] * cover;
                    }
                }
            }
            if setup.ranks.any(grid.sea_in(flows.slots()).any(|cell| flows[cell] != [0.0; 4])) {
                self.shift(setup, around, &flows);
            }
        }
    }

    /// The area of the host's ice that leaves by each side, as some sea moves.
    fn flows(&self, grid: &Grid, sea: &Carrier) -> Through {
        let mut covers = self.ice.map(|_, sheet| [sheet.concentration]);
        let [flows] = sea.outflows(grid, &mut covers);
        let give = |cell: usize| {
            let most = MOST_GIVEN * covers[cell][0] * grid.cell_area(cell);
            let share = (most / flows[cell].iter().sum::<f64>()).min(1.0);
            (cell, flows[cell].map(|flow| (flow * share).max(0.0)))
        };
        let cells = grid.sea_in(self.ice.slots()).filter(|&cell| covers[cell][0] > TRACE);
        grid.net(cells.map(give).collect())
    }

    /// Moves the ice by these flows of its area, and notes the move.
    fn shift(&mut self, setup: &Setup, around: &Surroundings, flows: &Through) {
        let grid = &setup.grid;
        let carrier = Carrier::new(grid, self.ice.map(|_, it| it.concentration), flows);
        let had = |it: Sheet| [it.concentration + it.ridged, it.volume];
        let mut moved = self.ice.map(|_, it| Moved { had: had(it), ..Moved::default() });
        let (mut layers, mut edges) = (self.ice.map(|_, it| it.row()), Vec::new());
        let [mut area, mut volume] = [(); 2].map(|()| Through::default());
        let inflow =
            |cell: usize, _| waiting(grid, around, cell).map(|[_, thick]| [1.0, thick, 0.0]);
        carrier.carry(grid, &mut layers, None, inflow, |cell, side, load| {
            let Sheet { concentration: cover, volume: ice, ridged } = Sheet::from_row(load);
            (area[cell][side], volume[cell][side]) = (cover + ridged, ice);
            if setup.has_open_edges && grid.crossing(cell, side) == Crossing::Open {
                edges.push([-cover.min(0.0), -ice.min(0.0), cover.max(0.0), ice.max(0.0)]);
            }
        });
        grid.keep_own(&mut layers);
        self.ice = layers.into_map(Sheet::from_row);
        moved.merge(&grid.net(area), |it, area| Moved { area, ..it });
        moved.merge(&grid.net(volume), |it, volume| Moved { volume, ..it });
        self.moves.push(moved);
        let [inflow @ .., area, volume] = setup.ranks.sum(edges.into_iter());
        self.accounts.inflow = self.accounts.inflow.plus(inflow);
        self.accounts.outflow = self.accounts.outflow.plus([area, volume]);
    }

    /// Ridges what a cell cannot hold, or the share that its disks ridged if that is more. That
    /// goes no lower than their `own` ice, since the host's may have ridged before theirs did.
    pub(super) fn ridge(&mut self, setup: &Setup, leg: &Underway, own: Option<&CellMap<[f64; 2]>>) {
        self.ice = self.ice.map(|cell, sheet| {
            let (Passage { ridged, covered, .. }, had) = (leg.cells[cell], sheet.concentration);
            let is_ridging = ridged > 1e-12 * setup.grid.cell_area(cell) && covered > 0.0;
            let share = if is_ridging { (ridged * leg.seconds / covered).min(0.5) } else { 0.0 };
            let least = own.map_or(had, |own| own[cell][0].min(had));
            let concentration = (had * (1.0 - share)).max(least).min(1.0);
            Sheet { concentration, ridged: sheet.ridged + (had - concentration), ..sheet }
        });
    }
}
