//! Grains, their neighbours and walls, and the time step.

mod advance;

mod bounds;
mod cell;
pub mod drive;
mod edit;
mod grains;
mod halo;
mod joints;
mod lanes;
mod measure;
mod neighbours;
mod pages;

mod rules;
mod stability;

mod sweep;
pub mod swell;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod walls;

pub use advance::Break;
pub use bounds::{Bounds, bounding_box};
pub use cell::Cell;
pub use edit::Record;
pub use grains::{Body, Grain, Tag};
pub use joints::{Across, BOUND, Edge, Network, Past, Side};
pub use lanes::{Instructions, widely};
pub use measure::{Interaction, Unit};

pub use rules::{Class, Role, Rules, Swell};
pub use stability::Limits;
pub use sweep::{Kernel, Sweeper};
pub use table::BATCH;
pub use tally::{ACCOUNTS, Totals};
pub use walls::{Motion, Walls};
#[cfg(feature = "cli")]
pub use {lanes::Lanes, lanes::Vectorised};

use crate::parallel::Ranks;
use grains::Grains;
use halo::Halo;
use neighbours::{History, Links, Lists};

/// Where the memory of contacts and bonds is at present.
#[derive(Clone, Debug)]
enum Pairs {
    /// Apart from any list, so that grains can be added, changed and removed.
    Loose(History),
    /// In neighbour lists, ready to sweep.
    Listed(Lists),
}

/// Grains in a plane, and the laws between them.
///
/// Work is shared among the threads of the rayon pool that a method is called in. Slots change
/// whenever the engine advances or grains are removed; ids do not. Every method that looks at
/// pairs, `advance` and `limits` are collective over the ranks.
#[derive(Clone)]
pub struct Engine {
    rules: Rules,
    cell: Cell,
    walls: Walls,
    ranks: Ranks,
    halo: Halo,
    instructions: Instructions,
    grains: Grains,
    pairs: Pairs,
    trains: swell::Trains,
    extras: drive::Extras,
    time: f64,
    /// The furthest that a grain went in the last step, in m, from which the margin is chosen.
    stride: f64,
    /// How many more times lists may be built before the grains are sorted again.
    sorted_for: u8,
    breaks: Vec<Break>,
}

impl Engine {
    /// An engine with no grains yet.
    pub fn new(rules: Rules, cell: Cell, walls: Walls, ranks: Ranks) -> Self {
        let pairs = rules.classes.iter().map(|class| Links::new(class.law.widths().0)).collect();
        Self {
            grains: Grains { tilts: rules.swell.tilt.then(Vec::new), ..Grains::default() },
            pairs: Pairs::Loose(History { pairs, walls: Vec::new() }),
            trains: swell::Trains::default(),
            extras: drive::Extras::default(),
            rules,
            cell,
            walls,
            ranks,
            halo: Halo::default(),
            instructions: Instructions::widest(),
            time: 0.0,
            stride: 0.0,
            sorted_for: 0,
            breaks: Vec::new(),
        }
    }

    /// Lets it use vector instructions, or not. The bits are the same.
    pub fn with_vectors(self, vectors: bool) -> Self {
        Self { instructions: Instructions::chosen(vectors), ..self }
    }

    /// How many grains this rank has.
    pub fn len(&self) -> usize {
        self.grains.owned
    }

    /// A grain, at its place in the periodic cell.
    #[inline(always)]
    pub fn grain(&self, slot: usize) -> Grain {
        Grain { body: self.body(slot), ..self.grains.get(slot) }
    }

    /// Its body alone.
    #[inline(always)]
    pub fn body(&self, slot: usize) -> Body {
        self.cell.wrapped(self.grains.bodies[slot])
    }

    /// In m.
    #[inline]
    pub fn radius(&self, slot: usize) -> f64 {
        self.grains.bodies[slot].radius
    }

    /// The class of the joint between two slots, that of the lower id first.
    #[inline]
    pub fn joint_class(&self, pair: [usize; 2]) -> usize {
        match self.rules.classes.len() {
            1 => 0,
            _ => self.rules.joint_class(pair.map(|slot| self.grains.tags[slot].kind)),
        }
    }

    /// Whether two grains are both free, and of one kind.
    #[inline]
    pub fn are_alike(&self, [one, other]: [usize; 2]) -> bool {
        let Grains { bodies, tags, .. } = &self.grains;
        bodies[one].is_free() && bodies[other].is_free() && tags[one].kind == tags[other].kind
    }

    pub fn grains(&self) -> impl Iterator<Item = Grain> {
        (0..self.len()).map(
            #[inline(always)]
            |slot| self.grain(slot),
        )
    }

    /// In s.
    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn cell(&self) -> &Cell {
        &self.cell
    }

    pub fn walls(&self) -> &Walls {
        &self.walls
    }

    /// The wall, other than the coast, that now lies across the way between two points.
    pub fn barrier(&self, from: [f64; 2], to: [f64; 2]) -> Option<usize> {
        self.walls.barrier(from, to, self.time)
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }
}
