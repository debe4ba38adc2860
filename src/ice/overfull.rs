//! Cells that get more ice than they hold.
//!
//! Grains lie unevenly, so in a full pack some cells get a little too much and their neighbours
//! too little. That spills over. What finds no room nearby is real convergence, and ridges.

use super::Setup;
use super::state::{State, Stock};
use crate::grid::columns::Columns;
use crate::grid::{Barriers, CellMap, Grid, Move};

/// In how many rounds an excess looks for room before it ridges.
const ROUNDS: usize = 8;

/// Likewise for what is left of it in an output.
pub const OUTPUT_ROUNDS: usize = 24;

/// An excess under this share of a cell does not spill.
const SLIGHT: f64 = 1e-4;

/// The share of a cell that may stay in excess: where ice freezes, and where it does not. There the
/// unevenness of a pack that only drifts would wear its area down for good.
const TOLERATED: [f64; 2] = [1e-9, 5e-3];

/// A disk may be this much wider than its ice calls for, since disks under load pack more closely
/// than at rest. Beyond that they overlap, and shrink as their ice ridges.
const WIDEST: f64 = 1.04;

/// The shares of their ice that overfull cells pass to their neighbours, round by round.
#[derive(Default)]
pub struct Spill(Vec<Vec<Move<f64>>>);

impl Spill {
    /// Spills an area of ice in each cell, in m².
    fn new(grid: &Grid, cover: &mut CellMap<f64>, count: usize, barriers: Barriers) -> Self {
        let mut rounds = Vec::new();
        for _ in 0..count {
            let mut moves = Vec::with_capacity(rounds.last().map_or(0, Vec::len));
            let full: Vec<usize> = over(grid, cover, 1.0 + SLIGHT).collect();
            if !grid.ranks().any(!full.is_empty()) {
                break;
            }
            grid.rim().spread(cover);
            for from in full {
                let excess = cover[from] - grid.cell_area(from);
                // Most goes where there is room, and where there is none it wanders on.
                let pull = |to: usize| (grid.cell_area(to) - cover[to]).max(0.0) + 0.1 * excess;
                let first = moves.len();
                moves.extend(grid.neighbours(from, barriers).map(|to| Move {
                    from,
                    to,
                    load: pull(to),
                }));
                let all: f64 = moves[first..].iter().map(|it| it.load).sum();
                moves[first..].iter_mut().for_each(|it| it.load *= excess / (all * cover[from]));
            }
            pass(grid, &moves, cover);
            rounds.push(moves);
        }
        Self(rounds)
    }

    /// Moves what goes with the ice.
    pub fn apply<const N: usize>(&self, grid: &Grid, cells: &mut CellMap<impl Columns<N>>) {
        self.0.iter().for_each(|moves| pass(grid, moves, cells));
    }
}

/// This rank's own cells that have more than so many times their area, in their order.
fn over(grid: &Grid, cover: &CellMap<f64>, times: f64) -> impl Iterator<Item = usize> {
    grid.in_order(cover.slots()).filter(move |&cell| cover[cell] > times * grid.cell_area(cell))
}

fn pass<const N: usize, T: Columns<N>>(grid: &Grid, moves: &[Move<f64>], cells: &mut CellMap<T>) {
    let loaded = |&Move { from, to, load }: &Move<f64>| Move {
        from,
        to,
        load: cells[from].row().map(|amount| amount * load),
    };
    for Move { from, to, load } in grid.deliver(moves.iter().map(loaded).collect()) {
        for (cell, load) in [(from, load.map(|amount| -amount)), (to, load)] {
            if grid.is_own(cell) {
                let sum = &mut cells[cell];
                *sum = sum.plus(T::from_row(load));
            }
        }
    }
}

impl State {
    /// How this cover spills. Floes at their real size lie exactly where they are, and do not.
    pub fn spill(&self, setup: &Setup, cover: &mut CellMap<f64>, rounds: usize) -> Spill {
        match self.scale.spreads && !self.is_strained(setup) {
            true => Spill::new(
                &setup.grid,
                cover,
                rounds,
                setup.barriers(&|from, to| self.engine.barrier(from, to)),
            ),
            false => Spill::default(),
        }
    }

    /// Concentration and volume, once they have spilled.
    pub fn spilled(&self, setup: &Setup, ice: &CellMap<[f64; 2]>) -> CellMap<[f64; 2]> {
        let room = |cell: usize| setup.grid.cell_area(cell);
        let mut all = ice.map(|cell, it| it.map(|per_area| per_area * room(cell)));
        self.spill(setup, &mut all.map(|_, it| it[0]), ROUNDS).apply(&setup.grid, &mut all);
        all.map(|cell, it| it.map(|amount| if amount > 0.0 { amount / room(cell) } else { 0.0 }))
    }

    /// The area of all ice in each cell, once it has spilled, given what the grains have there.
    fn cover(&self, setup: &Setup, grains: &CellMap<Stock>) -> CellMap<f64> {
        let mut cover = grains.map(|_, stock| stock.area);
        cover.merge(&self.young, |cover, young| cover + young.area);
        self.spill(setup, &mut cover, ROUNDS);
        cover
    }

    /// The area in a sea cell that may freeze over, in m². What is still too much elsewhere will
    /// spill into it, so all of it together never fills more than the sea.
    pub fn open_water<'a>(
        &self,
        setup: &'a Setup,
        grains: &CellMap<Stock>,
    ) -> impl Fn(usize) -> f64 + use<'a> {
        let (grid, cover) = (&setup.grid, self.cover(setup, grains));
        let parts = |cell: usize| [cover[cell], (cover[cell] - grid.cell_area(cell)).max(0.0)];
        let [all, excess] = setup.ranks.sum(grid.sea_in(cover.slots()).map(parts));
        let net = setup.census.area - all;
        let share = if net > 0.0 { net / (net + excess) } else { 0.0 };
        move |cell| (grid.cell_area(cell) - cover[cell]).max(0.0) * share
    }

    /// Ridges the area that its cells do not hold, young ice first. Volume stays. Floes at their
    /// real size are left as they are. `grains` is what those have in each cell; returns whether
    /// that has changed.
    pub fn ridge_excess(&mut self, setup: &Setup, grains: &CellMap<Stock>, freezes: bool) -> bool {
        let (grid, cover) = (&setup.grid, self.cover(setup, grains));
        let (mut shares, most) = (CellMap::default(), 1.0 + TOLERATED[usize::from(!freezes)]);
        for cell in over(grid, &cover, most) {
            let (excess, old) = (cover[cell] - most * grid.cell_area(cell), grains[cell]);
            let mut young = self.young[cell];
            // It is the weaker until it is as thick as the rest.
            let thinner = young.area - young.volume * old.area / old.volume;
            let first = if thinner > 0.0 { excess.min(thinner) } else { 0.0 };
            // A cell that only spill has filled gives up half its own at a time.
            let most = if self.scale.spreads { 0.5 } else { 0.0 };
            shares[cell] = ((excess - first) / (old.area + young.area - first)).min(most);
            let lost = first + shares[cell] * (young.area - first);
            if lost > 0.0 {
                young.area -= lost;
                self.young[cell] = young;
            }
            self.fluxes.cells[cell].driven.ridged += lost + shares[cell] * old.area;
        }
        shares.prune(|&share| share != 0.0);
        if !setup.ranks.any(!shares.is_blank()) {
            return false;
        }

        let lost = self.sample_cells(setup, &mut shares);
        for (slot, lost) in lost.into_iter().enumerate().filter(|&(_, lost)| lost > 0.0) {
            let (mut grain, kept) = (self.engine.grain(slot), 1.0 - lost);
            if self.area_of(setup, grain.body.radius) > WIDEST * WIDEST * setup.area(&grain) {
                grain.body.radius *= kept.sqrt();
            }
            grain.body.thickness /= kept;
            grain.tag.cover *= kept;
            self.engine.shrink_grain(slot, &grain);
        }
        true
    }
}
