//! Moving and ridging the host's ice as the grains moved and ridged in a leg.
//!
//! The mean displacement of the ice on both sides of a face sweeps the host's own concentration
//! through it, so an even pack that drifts stays even. That misses what is finer than two cells,
//! such as a lead or a slanting coast. There the flows are mended towards what the grains did: the
//! dilation of parcels, or the change in the cover of disks.

use std::array::from_fn;

use super::passage::{Passage, Underway};
use super::{Kept, Moved, Sheet};
use crate::config::Input;
use crate::grid::columns::Columns;
use crate::grid::{Barriers, Carrier, CellMap, Crossing, Grid, OpenEdge, Through};
use crate::ice::young::TRACE;
use crate::ice::{Setup, Surroundings};

/// In one move, the most of a cell's sea that is swept out, and the most of its ice that leaves.
const MOST_SWEPT: f64 = 0.5;
const MOST_GIVEN: f64 = 0.9;

/// In how many rounds the flows are mended, and the share of a cell's lack that each makes up.
const ROUNDS: usize = 8;
const EACH_ROUND: f64 = 0.75;

/// Offshore, mending fades out between these concentrations. In a full pack the grains' cover
/// changes mostly by their unevenness, which would ridge the host's ice for no cause.
const FULL: [f64; 2] = [0.9, 1.0];

/// The concentration and thickness of the ice beyond a cell's open edges, if any waits there.
fn waiting(grid: &Grid, around: &Surroundings, cell: usize) -> Option<[f64; 2]> {
    let value = |input: Input| Some(around.field(input)?.at(grid, cell)[0]).filter(|&it| it > 0.0);
    Some([value(Input::InflowConcentration)?.min(1.0), value(Input::InflowThickness)?])
}

/// The sea that the ice swept out by each side in a leg, in m².
fn sweeps(setup: &Setup, around: &Surroundings, leg: &Underway, barriers: Barriers) -> Through {
    let grid = &setup.grid;
    let mut sums = leg.cells.map(|_, Passage { shifted: [x, y], driven, .. }| [x, y, driven]);
    let (edges, mut loose) = (setup.open_edges.iter().map(|edge| edge.cell), leg.loose.clone());
    for cell in edges.filter(|&cell| waiting(grid, around, cell).is_some()) {
        if sums[cell][2] + loose[cell][2] <= 0.0 {
            let [u, v] = around.thin_drift(setup, cell).velocity;
            loose[cell] = [u, v, 1.0];
        }
    }
    grid.rim().spread(&mut sums);
    let out = |cell: usize, side: usize| {
        // Looser ice that drifts off draws little after it, or it would wear fast ice away.
        let (next, own) = (grid.crossing(cell, side).cell(), sums[cell].plus(loose[cell]));
        let drawn = |next: usize| {
            let looser = sums[next][2] / grid.cell_area(next) * grid.cell_area(cell) / own[2];
            sums[next].map(|it| it * looser.min(1.0))
        };
        let [x, y, lasts] = next.map_or(own, |next| own.plus(drawn(next)));
        let [across_x, across_y] = grid.opening(cell, side, barriers);
        let swept = (x * across_x + y * across_y) * (leg.seconds / lasts);
        if next.is_some() { swept.max(0.0) } else { swept }
    };
    let slots: Vec<usize> = sums.slots().chain(loose.slots()).collect();
    let cells = grid.sea_in(slots).filter(|&cell| sums[cell][2] + loose[cell][2] > 0.0);
    grid.net(cells.map(|cell| (cell, from_fn(|side| out(cell, side)))).collect())
}

/// Flows between cells with some `cover` that bring each nearly what it `lacks`, in m². What cannot
/// be made up is left to the cells that least `insist`, from 0 to 1.
fn mend(
    grid: &Grid,
    cover: &CellMap<[f64; 2]>,
    mut lacks: CellMap<f64>,
    insist: impl Fn(usize) -> f64,
    barriers: Barriers,
) -> Through {
    let link = |cell: usize, side: usize| {
        let is_open = || barriers.is_none() || grid.opening(cell, side, barriers) != [0.0; 2];
        let next = grid.crossing(cell, side).cell().filter(|_| is_open());
        next.map_or((cell, 0.0), |next| (next, cover[cell][1].min(cover[next][1])))
    };
    let links = |cell: usize| {
        let links: [_; 4] = from_fn(|side| link(cell, side));
        let all: f64 = links.iter().map(|link| link.1).sum();
        (all > TRACE).then(|| (cell, links, insist(cell) * EACH_ROUND / all))
    };
    let cells = grid.sea_in(cover.slots()).filter(|&cell| cover[cell][1] > 0.0);
    let (cells, mut flows): (Vec<_>, _) = (cells.filter_map(links).collect(), Through::default());
    for _ in 0..ROUNDS {
        let mut pulls: CellMap<f64> = cells.iter().map(|it| (it.0, lacks[it.0] * it.2)).collect();
        grid.rim().spread(&mut pulls);
        for &(cell, links, _) in &cells {
            let out = links.map(|(next, ease)| ease * (pulls[next] - pulls[cell]));
            flows[cell] = flows[cell].plus(out);
            lacks[cell] += out.iter().sum::<f64>();
        }
    }
    flows
}

/// Mends the sea that parcels swept until each cell loses what they dilated by.
fn dilate(
    grid: &Grid,
    ice: &CellMap<Sheet>,
    leg: &Underway,
    swept: &mut Through,
    barriers: Barriers,
) {
    let filled = |cell: usize, sea: f64| {
        if sea > 0.0 { sea / (leg.seconds * grid.cell_area(cell)) } else { 0.0 }
    };
    let mut covers = leg.cells.map(|cell, it| [ice[cell].concentration, filled(cell, it.sea)]);
    grid.rim().spread(&mut covers);
    let lacks = leg.cells.map(|cell, Passage { dilated, by_edge, .. }| {
        // At the ice edge, a cell's few parcels tell nothing of the rest of it.
        let (fill, out) = (covers[cell][1], swept[cell].iter().sum::<f64>());
        if by_edge > 0.0 { 0.0 } else { (fill * out - dilated) / fill.max(1.0) }
    });
    // Open water beside a pack takes up what is left, or ice that is locked would be set moving.
    let insist = |cell: usize| {
        let around = (0..4).filter_map(|side| Some(covers[grid.crossing(cell, side).cell()?][0]));
        (covers[cell][0] / around.fold(covers[cell][0], f64::max).max(TRACE)).powi(4)
    };
    swept.merge(&mend(grid, &covers, lacks, insist, barriers), Columns::plus);
}

impl Kept {
    pub(super) fn transport(
        &mut self,
        setup: &Setup,
        around: &Surroundings,
        (leg, has_parcels): (&Underway, bool),
        barriers: Barriers,
    ) {
        let (grid, mut swept) = (&setup.grid, sweeps(setup, around, leg, barriers));
        if has_parcels {
            dilate(grid, &self.ice, leg, &mut swept, barriers);
        }
        let share = |cell: usize| {
            swept[cell].iter().map(|it| it.max(0.0)).sum::<f64>() / grid.cell_area(cell)
        };
        let [most] = setup.ranks.max([grid.sea_in(swept.slots()).map(share).fold(0.0, f64::max)]);
        for cell in grid.sea_in(swept.slots()).filter(|&cell| swept[cell] != [0.0; 4]) {
            self.seen[cell].spread += swept[cell].iter().sum::<f64>() / grid.cell_area(cell);
        }
        let parts = (most / MOST_SWEPT).ceil().max(1.0);
        let swept = swept.map(|_, sides| sides.map(|it| it / parts));
        let sea = Carrier::new(grid, CellMap::filled(1.0), &swept);
        for part in 0..parts as usize {
            let mut flows =
                self.flows(grid, &sea, (leg, has_parcels), [part as f64, parts], barriers);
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

    /// The area of the host's ice that leaves by each side in one of some equal parts of a leg.
    fn flows(
        &self,
        grid: &Grid,
        sea: &Carrier,
        (leg, has_parcels): (&Underway, bool),
        [part, parts]: [f64; 2],
        barriers: Barriers,
    ) -> Through {
        // The host's concentration, and the grains'.
        let mut covers = leg.cells.map(|cell, Passage { covered, brought, .. }| {
            let cover = covered / leg.seconds + brought * (part / parts - 0.5);
            [0.0, if cover > 0.0 { cover / grid.cell_area(cell) } else { 0.0 }]
        });
        covers.merge(&self.ice, |[_, grains], sheet| [sheet.concentration, grains]);
        let [mut flows, grains] = sea.outflows(grid, &mut covers).map(|it| grid.net(it));
        let lacks = leg.cells.map(|cell, Passage { brought, by_edge, .. }| {
            let fade = ((FULL[1] - covers[cell][1]) / (FULL[1] - FULL[0])).clamp(0.0, 1.0);
            let weight = if grid.is_offshore(cell) { fade } else { 1.0 };
            // A grain's spread turns back at an open edge, and so tells nothing of what left.
            let lack = brought / parts + grains[cell].iter().sum::<f64>();
            if by_edge > 0.0 { 0.0 } else { weight * lack }
        });
        let mended = if has_parcels {
            Through::default()
        } else {
            mend(grid, &covers, lacks, |_| 1.0, barriers)
        };
        let give = |cell: usize| {
            let out: [f64; 4] = from_fn(|side| {
                let more = mended[cell][side];
                let from = if more < 0.0 { grid.crossing(cell, side).cell() } else { None };
                let [host, grains] = covers[from.unwrap_or(cell)];
                let share = if grains > host { host / grains } else { 1.0 };
                (flows[cell][side] + more * share).max(0.0)
            });
            let most = MOST_GIVEN * covers[cell][0] * grid.cell_area(cell);
            let share = (most / out.iter().sum::<f64>()).min(1.0);
            (cell, out.map(|flow| flow * share))
        };
        let cells = grid.sea_in(self.ice.slots()).filter(|&cell| covers[cell][0] > TRACE);
        flows = cells.map(give).collect();
        grid.net(flows)
    }

    /// Moves the ice by these flows of its area, and notes the move.
    fn shift(&mut self, setup: &Setup, around: &Surroundings, flows: &Through) {
        let grid = &setup.grid;
        let carrier = Carrier::new(grid, self.ice.map(|_, it| it.concentration), flows);
        let had = |it: Sheet| [it.concentration + it.ridged, it.volume];
        let mut moved = self.ice.map(|_, it| Moved { had: had(it), ..Moved::default() });
        let (mut layers, mut edges) = (self.ice.map(|_, it| it.row()), Vec::new());
        let [mut area, mut volume] = [(); 2].map(|()| Through::default());
        let inflow = |cell: usize| waiting(grid, around, cell).map(|[_, thick]| [1.0, thick, 0.0]);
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
