//! Cells that get more ice than they hold.
//!
//! Grains lie unevenly, so in a full pack some cells get a little too much and their neighbours
//! too little. That spills over. What finds no room nearby is real convergence, and ridges.

use super::Setup;
use super::columns::Columns;
use super::state::{State, Stock};
use crate::grid::Barriers;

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
pub struct Spill(Vec<Vec<Move>>);

struct Move {
    from: usize,
    to: usize,
    share: f64,
}

impl Spill {
    /// Spills an area of ice in each cell, in m².
    fn new(setup: &Setup, cover: &mut [f64], count: usize, barriers: Barriers) -> Self {
        let (grid, mut rounds) = (&setup.grid, Vec::new());
        let most: Vec<f64> =
            (0..grid.len()).map(|cell| (1.0 + SLIGHT) * grid.cell_area(cell)).collect();
        for _ in 0..count {
            let mut moves = Vec::with_capacity(rounds.last().map_or(0, Vec::len));
            for from in (0..grid.len()).filter(|&cell| cover[cell] > most[cell]) {
                let excess = cover[from] - grid.cell_area(from);
                // Most goes where there is room, and where there is none it wanders on.
                let pull = |to: usize| (grid.cell_area(to) - cover[to]).max(0.0) + 0.1 * excess;
                let first = moves.len();
                moves.extend(grid.neighbours(from, barriers).map(|to| Move {
                    from,
                    to,
                    share: pull(to),
                }));
                let all: f64 = moves[first..].iter().map(|it| it.share).sum();
                moves[first..].iter_mut().for_each(|it| it.share *= excess / (all * cover[from]));
            }
            if moves.is_empty() {
                break;
            }
            pass(&moves, cover.as_chunks_mut::<1>().0);
            rounds.push(moves);
        }
        Self(rounds)
    }

    /// Moves what goes with the ice.
    pub fn apply<const N: usize>(&self, cells: &mut [impl Columns<N>]) {
        self.0.iter().for_each(|moves| pass(moves, cells));
    }
}

fn pass<const N: usize, T: Columns<N>>(moves: &[Move], cells: &mut [T]) {
    let amounts: Vec<[f64; N]> =
        moves.iter().map(|it| cells[it.from].row().map(|amount| amount * it.share)).collect();
    for (it, amounts) in moves.iter().zip(amounts) {
        cells[it.from] = cells[it.from].plus(T::from_row(amounts.map(|amount| -amount)));
        cells[it.to] = cells[it.to].plus(T::from_row(amounts));
    }
}

impl State {
    /// How this cover spills. Floes at their real size lie exactly where they are, and do not.
    pub fn spill(&self, setup: &Setup, cover: &mut [f64], rounds: usize) -> Spill {
        match self.scale.spreads && !self.is_strained(setup) {
            true => Spill::new(
                setup,
                cover,
                rounds,
                setup.barriers(&|from, to| self.engine.barrier(from, to)),
            ),
            false => Spill::default(),
        }
    }

    /// The area of all ice in each cell, once it has spilled, given what the grains have there.
    fn cover(&self, setup: &Setup, grains: &[Stock]) -> Vec<f64> {
        let mut cover: Vec<f64> = grains.iter().map(|stock| stock.area).collect();
        cover.iter_mut().zip(&self.young).for_each(|(cover, young)| *cover += young.area);
        self.spill(setup, &mut cover, ROUNDS);
        cover
    }

    /// The area in each cell that may freeze over, in m². What is still too much elsewhere will
    /// spill into it, so all of it together never fills more than the sea.
    pub fn open_water(&self, setup: &Setup, grains: &[Stock]) -> Vec<f64> {
        let (grid, cover) = (&setup.grid, self.cover(setup, grains));
        let room =
            |cell: usize| if grid.is_sea(cell) { grid.cell_area(cell) - cover[cell] } else { 0.0 };
        let rooms: Vec<f64> = (0..grid.len()).map(room).collect();
        let (net, open) =
            rooms.iter().fold((0.0, 0.0), |(net, open), room| (net + room, open + room.max(0.0)));
        let share = if net > 0.0 { net / open } else { 0.0 };
        rooms.into_iter().map(|room| room.max(0.0) * share).collect()
    }

    /// Ridges the area that its cells do not hold, young ice first. Volume stays. Floes at their
    /// real size are left as they are. `grains` is what those have in each cell; returns whether
    /// that has changed.
    pub fn ridge_excess(&mut self, setup: &Setup, grains: &[Stock], freezes: bool) -> bool {
        let (grid, cover) = (&setup.grid, self.cover(setup, grains));
        let mut shares = vec![0.0; grid.len()];
        let most = |cell: usize| (1.0 + TOLERATED[usize::from(!freezes)]) * grid.cell_area(cell);
        for cell in (0..grid.len()).filter(|&cell| cover[cell] > most(cell)) {
            let (excess, old) = (cover[cell] - most(cell), grains[cell]);
            let mut young = self.young.get(cell).copied().unwrap_or_default();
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
            self.fluxes.cells(setup)[cell].driven.ridged += lost + shares[cell] * old.area;
        }
        if shares.iter().all(|&share| share == 0.0) {
            return false;
        }

        let lost = self.sample_cells(setup, &shares);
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
