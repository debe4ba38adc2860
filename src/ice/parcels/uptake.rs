//! Ice that passes between the cells and the parcels: new ice, traces, and the state of a host.

use super::{LEAST_KEPT, exceeds};
use crate::config::Input;
use crate::engine::Grain;
use crate::grid::columns::{Columns, columns};
use crate::grid::{CellMap, Grid};
use crate::ice::Setup;
use crate::ice::budget::{Line, momentum};
use crate::ice::state::{State, Stock};
use crate::ice::surroundings::Surroundings;
use crate::ice::young::Young;

/// A cell lies within the pack if the parcels' sea fills this share of it.
const WITHIN: f64 = 0.9;
/// Seeded ice is offered so many times, since parcels at its edge reach beyond it.
const SEEDING_ROUNDS: usize = 8;
/// A host's cell with less ice than this is open water to those beside it.
const OPEN: f64 = 0.15;
/// Less strength than this for each metre of ice counts as this, in N/m². It is Hibler's in open water.
const WEAKEST: f64 = 1e-5;

columns! {
    /// The new ice that a cell gives, as [`Young::row`].
    struct Offer {
        /// For each m² of a parcel's open water, and of its sea.
        per_water: [f64; 4],
        per_sea: [f64; 4],
    }
}

columns! {
    /// A host's ice in a cell.
    struct Sample {
        concentration: f64,
        volume: f64,
        /// The concentration of the ice where it lies, times that of the cell.
        packed: f64,
    }
}

fn open_water(setup: &Setup, parcel: &Grain) -> f64 {
    (parcel.tag.sea - setup.area(parcel)).max(0.0)
}

/// The cell whose ice stands for that of another. Beside a cell with less than `open`, a cell is part
/// pack and part water, and that pack is like its fullest neighbour's.
fn pack_of(grid: &Grid, covers: &CellMap<f64>, cell: usize, open: f64) -> usize {
    let around = || (0..4).filter_map(|side| grid.crossing(cell, side).cell());
    let fuller = |one: usize, other: usize| if covers[other] > covers[one] { other } else { one };
    if around().any(|it| covers[it] < open) { around().fold(cell, fuller) } else { cell }
}

/// The concentration of a cell's ice where it lies.
pub fn packed(grid: &Grid, covers: &CellMap<f64>, cell: usize, open: f64) -> f64 {
    covers[pack_of(grid, covers, cell, open)]
}

impl State {
    /// The strength of each slot's parcel in N/m, if the host gives one. All ranks call together.
    pub(super) fn given_strengths(&self, setup: &Setup, around: &Surroundings) -> Option<Vec<f64>> {
        let (grid, given) = (&setup.grid, around.field(Input::Strength)?);
        let ice = match &self.kept {
            Some(kept) => kept.ice.map(|_, sheet| sheet.amounts()),
            None => self.own_ice(setup),
        };
        let cells: Vec<usize> = grid.sea_in(ice.slots()).filter(|&it| ice[it][0] > 0.0).collect();
        let mut covers = ice.map(|_, [cover, _]| cover);
        // Its strength and its thickness.
        let row = |&cell: &usize| (cell, [given.at(grid, cell)[0], ice[cell][1] / ice[cell][0]]);
        let mut rows: CellMap<[f64; 2]> = cells.iter().map(row).collect();
        grid.rim().spread(&mut covers);
        grid.rim().spread(&mut rows);
        let weighted = |&cell: &usize| {
            let ([own, thickness], [pack, of_pack]) =
                (rows[cell], rows[pack_of(grid, &covers, cell, OPEN)]);
            let strength = if of_pack > thickness { pack * (thickness / of_pack) } else { pack };
            let logarithm =
                (strength.max(own) / thickness.max(f64::MIN_POSITIVE)).clamp(WEAKEST, 1e30).ln();
            (cell, [logarithm, thickness, 1.0].map(|it| it * covers[cell]))
        };
        // Strength is exponential in the concentration, so a plain mean would give loose ice that of a pack.
        let mean = |[logarithm, volume, ice]: [f64; 3]| {
            if ice > 0.0 { (logarithm / ice).exp() * volume / ice } else { 0.0 }
        };
        let mut sums: CellMap<[f64; 3]> = cells.iter().map(weighted).collect();
        Some(self.sample_cells(setup, &mut sums).into_iter().map(mean).collect())
    }

    /// The area in a sea cell that may freeze over, in m², given what the parcels have there.
    pub fn leads<'a>(&self, setup: &'a Setup) -> impl Fn(usize) -> f64 + use<'a> {
        let rooms = self.project(setup, |_, it| [it.tag.sea, open_water(setup, it)]);
        let young = self.young.map(|_, it| it.area);
        move |cell| {
            let ([sea, water], whole) = (rooms[cell], setup.grid.cell_area(cell));
            let bare = if sea > WITHIN * whole { 0.0 } else { whole - sea };
            // Where their seas overlap, they have water that the cell has not.
            ((water + bare).min(whole - (sea - water)) - young[cell]).max(0.0)
        }
    }

    /// Removes the parcels that have next to no ice. Unless a host keeps it, it stays in their cells.
    pub(super) fn drop_empty(&mut self, setup: &Setup) {
        let ice: Vec<[f64; 2]> = match &self.kept {
            Some(kept) => self.sample_cells(setup, &mut kept.ice.map(|_, it| it.amounts())),
            None => self
                .engine
                .grains()
                .map(|it| [setup.area(&it), setup.volume(&it)].map(|x| x / it.tag.sea))
                .collect(),
        };
        let is_empty = |slot: usize| !exceeds(ice[slot], LEAST_KEPT);
        let slots: Vec<usize> = (0..ice.len()).filter(|&slot| is_empty(slot)).collect();
        if !setup.ranks.any(!slots.is_empty()) {
            return;
        }
        if self.kept.is_none() {
            let left = self.project(setup, |slot, it| {
                let ice = Young {
                    area: setup.area(it),
                    volume: setup.volume(it),
                    momentum: momentum(it),
                    births: 0,
                };
                if is_empty(slot) { ice.row() } else { [0.0; 4] }
            });
            setup
                .grid
                .sea_in(left.slots())
                .for_each(|it| self.young[it].add(Young::from_row(left[it])));
        }
        let (_, [x, y]) = self.discard(setup, &slots);
        if self.kept.is_some() {
            self.ledger.enter(Line::Carried, [-x, -y]);
        }
    }

    /// Gives the cells' new ice to the parcels that lie in them.
    pub(super) fn take_up_new_ice(&mut self, setup: &Setup, is_seeding: bool) {
        let rounds = if is_seeding { SEEDING_ROUNDS } else { 1 };
        for round in (1..=rounds).rev() {
            if self.has_young(setup) {
                self.offer(setup, if is_seeding && round == 1 { 0.1 } else { WITHIN }, is_seeding);
            }
        }
    }

    /// Fills the parcels' open water. A cell that they fill to this share gives them all it has.
    /// Ice that is being seeded widens their sea as it needs, and other ice waits until they dilate.
    fn offer(&mut self, setup: &Setup, within: f64, is_seeding: bool) {
        let rooms = self.project(setup, |_, it| [it.tag.sea, open_water(setup, it)]);
        let mut offers = CellMap::<Offer>::default();
        for cell in self.young_cells(setup).filter(|&cell| rooms[cell][0] > 0.0) {
            let (young, [sea, water]) = (&mut self.young[cell], rooms[cell]);
            let filled = sea / (within * setup.grid.cell_area(cell));
            if water > 0.0 && young.area > 0.0 {
                let share = (water / young.area).min(filled).min(1.0);
                offers[cell].per_water = young.take(share).row().map(|it| it / water);
            }
            if filled >= 1.0 {
                offers[cell].per_sea = young.take(1.0).row().map(|it| it / sea);
            }
        }
        self.young.prune(|young| *young != Young::default());
        let offers = self.sample_cells(setup, &mut offers);
        let held = setup.ranks.sum(offers.into_iter().enumerate().filter_map(|(slot, offer)| {
            let mut parcel = self.engine.grain(slot);
            let (water, sea, had) = (open_water(setup, &parcel), parcel.tag.sea, momentum(&parcel));
            let row = offer.per_water.map(|it| it * water).plus(offer.per_sea.map(|it| it * sea));
            let gain = Some(Young::from_row(row)).filter(|it| it.volume > 0.0)?;
            let (area, volume) = (setup.area(&parcel), setup.volume(&parcel));
            setup.fill(&mut parcel, area + gain.area, volume + gain.volume);
            if is_seeding {
                parcel.tag.sea = sea.max(area + gain.area);
            }
            if parcel.body.is_free() {
                [parcel.body.u, parcel.body.v] =
                    had.plus(gain.momentum).map(|it| it / parcel.tag.mass);
            }
            self.engine.refill(slot, &parcel);
            (!parcel.body.is_free()).then_some(gain.momentum.map(|part| -part))
        }));
        self.ledger.enter(Line::Carried, held);
    }

    /// The host's ice in this rank's own cells.
    fn samples(&self, setup: &Setup) -> CellMap<Sample> {
        let (grid, Some(kept)) = (&setup.grid, &self.kept) else { return CellMap::default() };
        let mut covers = kept.ice.map(|_, sheet| sheet.concentration);
        grid.rim().spread(&mut covers);
        let sample = |cell: usize| {
            let [concentration, volume] = kept.ice[cell].amounts();
            let packed = packed(grid, &covers, cell, OPEN);
            (cell, Sample { concentration, volume, packed: packed * concentration })
        };
        grid.sea_in(kept.ice.slots()).filter(|&cell| covers[cell] > 0.0).map(sample).collect()
    }

    /// Gives each parcel the ice of the host's cells. Returns the concentration that its strength
    /// follows.
    pub(super) fn take_up_host(&mut self, setup: &Setup, around: &Surroundings) -> Vec<f64> {
        let samples = self.sample_cells(setup, &mut self.samples(setup));
        // A parcel that is new moves off with those around it, or else in free drift.
        let mut starts = Vec::new();
        if setup.ranks.any(self.engine.grains().any(|parcel| parcel.tag.mass == 0.0)) {
            let stock: CellMap<Stock> = self.grain_stock(setup);
            let velocity =
                |cell: usize| (cell, crate::ice::young::velocity(setup, around, cell, stock[cell]));
            let mut velocities: CellMap<[f64; 2]> = setup
                .grid
                .sea_in(self.project(setup, |_, it| it.tag.sea).slots().collect::<Vec<_>>())
                .map(velocity)
                .collect();
            starts = self.sample_cells(setup, &mut velocities);
        }
        let carried = setup.ranks.sum(samples.iter().enumerate().map(|(slot, sample)| {
            let mut parcel = self.engine.grain(slot);
            let (before, sea) = (momentum(&parcel), parcel.tag.sea);
            if parcel.tag.mass == 0.0 {
                [parcel.body.u, parcel.body.v] = starts[slot];
            }
            // A parcel that has just split or merged may lie a little beyond the ice.
            let [area, volume] = [
                sample.concentration.max(0.1 * LEAST_KEPT[0]),
                sample.volume.max(0.1 * LEAST_KEPT[1]),
            ];
            setup.fill(&mut parcel, area * sea, volume * sea);
            self.engine.refill(slot, &parcel);
            momentum(&parcel).plus(before.map(|part| -part))
        }));
        self.ledger.enter(Line::Carried, carried);
        samples
            .iter()
            .map(|it| if it.packed > 0.0 { it.packed / it.concentration } else { 0.0 })
            .collect()
    }
}
