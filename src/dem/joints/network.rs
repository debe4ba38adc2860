//! The edges between parcels, and those of each parcel.

use rayon::prelude::*;

use crate::dem::neighbours::bucket;
use crate::dem::{Engine, widely};
use crate::parallel::LEAST_SHARED;
use crate::physics::joint::{BOND, PUSH, SHEAR, SPRING};

/// What lies beyond an edge of a polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Across {
    /// By its slot.
    Parcel(u32),
    /// By its segment.
    Wall(u32),
}

/// One edge, as the parcel with the lower id sees it.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub slot: u32,
    pub across: Across,
    /// Outwards.
    pub normal: [f64; 2],
    /// To the other point, or to the line of the wall, in m.
    pub distance: f64,
    /// In m.
    pub width: f64,
    /// Its ends, measured along it from the foot of the normal, in m. Only new polygons have them.
    pub ends: [f64; 2],
    /// Whether it ends at open water.
    pub is_cut: bool,
}

impl Edge {
    /// From a point to the edge, in m.
    #[inline]
    pub fn height(&self) -> f64 {
        if let Across::Wall(_) = self.across { self.distance } else { 0.5 * self.distance }
    }

    /// The slots of its two parcels, unless it lies on a wall.
    #[inline]
    pub fn pair(&self) -> Option<[usize; 2]> {
        let Across::Parcel(other) = self.across else { return None };
        Some([self.slot as usize, other as usize])
    }
}

/// What a joint keeps when it is renewed, as its memory has it. All is zero for a new one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Past {
    pub forces: [f64; 2],
    pub bond: f64,
    pub spring: f64,
}

impl Past {
    #[inline]
    pub(super) fn of(memory: &[f64]) -> Self {
        Self { forces: [memory[PUSH], memory[SHEAR]], bond: memory[BOND], spring: memory[SPRING] }
    }
}

/// An edge as one of its parcels has it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Side {
    /// Its place among the edges.
    pub edge: u32,
    /// The slot of the parcel beyond. At a wall it is the parcel's own.
    pub other: u32,
}

/// The edges of this rank's parcels. It holds for as long as no slot changes.
pub struct Network {
    pub edges: Vec<Edge>,
    pub(super) sides: Sides,
}

/// The sides of each slot.
pub(super) struct Sides {
    starts: Vec<u32>,
    sides: Vec<Side>,
}

/// Few parcels have more edges than this.
const USUAL: usize = 8;

/// Sorts a few items by keys that all differ, mostly without a branch.
#[inline(always)]
fn sort_few(sides: &mut [Side], key: impl Fn(&Side) -> i64) {
    if sides.len() > USUAL {
        return sides.sort_unstable_by_key(key);
    }
    let (mut keys, mut loose) = ([i64::MAX; USUAL], [Side::default(); USUAL]);
    sides.iter().enumerate().for_each(|(k, side)| (keys[k], loose[k]) = (key(side), *side));
    let mut places = [0; USUAL];
    for other in keys {
        places.iter_mut().zip(keys).for_each(|(place, key)| *place += usize::from(other < key));
    }
    (0..sides.len()).for_each(|k| sides[places[k]] = loose[k]);
}

impl Sides {
    pub fn new(engine: &Engine, edges: &[Edge]) -> Self {
        let owned = engine.len();
        // What is not this rank's own goes into a last bucket.
        let both = |(it, edge): (&Edge, u32)| {
            let (slot, other) = match it.across {
                Across::Parcel(other) => (other, other),
                Across::Wall(_) => (u32::MAX, it.slot),
            };
            [(it.slot, Side { edge, other }), (slot, Side { edge, other: it.slot })]
                .map(|(slot, side)| (slot.min(owned as u32), side))
        };
        let (mut starts, mut sides) = bucket(owned + 1, || edges.iter().zip(0..).flat_map(both));
        starts.pop();

        let mut rest = sides.as_mut_slice();
        let task = |first: usize| {
            let slots = first..owned.min(first + LEAST_SHARED);
            let count = (starts[slots.end] - starts[first]) as usize;
            (slots, rest.split_off_mut(..count).expect("the tasks share them out"))
        };
        let tasks: Vec<_> = (0..owned).step_by(LEAST_SHARED).map(task).collect();
        tasks.into_par_iter().for_each(|(slots, mut sides)| {
            widely(
                #[inline(always)]
                || {
                    for slot in slots {
                        let own = sides.split_off_mut(..(starts[slot + 1] - starts[slot]) as usize);
                        // Walls come after all parcels, and keep their order.
                        sort_few(own.expect("they are its own"), |side| {
                            match side.other as usize {
                                other if other == slot => i64::from(side.edge) + (1 << 62),
                                other => engine.id(other) as i64,
                            }
                        });
                    }
                },
            )
        });
        Self { starts, sides }
    }
}

impl Network {
    /// Those of a parcel, in an order that is the same on any rank.
    #[inline]
    pub fn sides(&self, slot: usize) -> &[Side] {
        let Sides { starts, sides } = &self.sides;
        &sides[starts[slot] as usize..starts[slot + 1] as usize]
    }

    /// Their edges.
    #[inline]
    pub fn of(&self, slot: usize) -> impl Iterator<Item = &Edge> + Clone {
        self.sides(slot).iter().map(|side| &self.edges[side.edge as usize])
    }
}
