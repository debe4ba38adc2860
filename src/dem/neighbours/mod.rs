//! Neighbour lists: who may touch whom until the grains have moved by the margin.
//!
//! Each thread gets a [`Part`]: a range of slots, and ghosts of the grains around it. A pair that
//! crosses between parts, or across a periodic seam, is held by both sides, which find the same
//! bits for it. Results do not depend on the margin or on when lists are rebuilt.

mod build;
mod dealing;
mod level;
mod links;
mod pair_list;
mod search;

use std::ops::Range;

use rayon::prelude::*;

pub use build::{LEAST_PER_PART, for_each_beside, sort_into_strips, wall_contacts};
pub use links::{GONE, History, Links, WallContact};

pub use search::Search;

use super::cell::{Cell, Image};
use super::grains::{Body, Grains, Quad, map_scale};
use super::pages::{filled, roomy};
use super::rules::Rules;
use super::sweep::Loads;
use super::table::{BATCH, Table};
use crate::parallel::awake::side_by_side;
use crate::parallel::concatenate;
use crate::physics::Real;
use crate::physics::joint::{SLOTS, SWEPT};

/// How many grains the sweep moves at a time.
pub const BLOCK: usize = 128;

/// The slots before a part's ghosts, which fill up its last batches.
const SPARES: usize = 2;

/// Lists hold slots times this, which the processor can turn into addresses as it loads.
pub const SPACING: usize = 8;

/// The pairs of one class in one part, by the block of their earlier slot.
#[derive(Clone, Debug, Default)]
pub struct PairList {
    /// For each batch, the slots of the grains with the lower id, then of the others. The last
    /// batch is filled up with the part's two spare ghosts.
    pub ends: Vec<[[u32; BATCH]; 2]>,
    pub memory: Table,
    /// Of joints, the rows after those that the sweep reads. Apart, they are not fetched with those.
    pub idle: Table,
    pub len: usize,
    /// How many batches are done before each block begins, and at the end.
    pub stops: Vec<u32>,
    /// How many slots beyond the start of a block its pairs usually reach. Only the longest list of
    /// a part has this, and asks for the grains ahead of time.
    pub lead: Option<usize>,
}

impl PairList {
    #[inline]
    pub fn slots(&self, pair: usize) -> [usize; 2] {
        let [first, second] = &self.ends[pair / BATCH];
        [first[pair % BATCH] as usize / SPACING, second[pair % BATCH] as usize / SPACING]
    }
}

/// A part's own copy of a grain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ghost {
    pub source: u32,
    pub image: Image,
}

/// One thread's share of the grains.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Starts at a whole batch.
    pub owned: Range<usize>,
    /// The slot of the first ghost. The spares lie before it.
    pub first_ghost: usize,
    pub ghosts: Vec<Ghost>,
    /// One for each class.
    pub lists: Vec<PairList>,
    pub wall_contacts: Vec<WallContact>,
    /// The slots and groups of the grains whose motion is prescribed, in order.
    pub anchors: Vec<(u32, u16)>,
}

impl Part {
    /// The slot of the grain that a slot of this part stands for.
    pub fn source(&self, slot: usize) -> usize {
        slot.checked_sub(self.first_ghost).map_or(slot, |ghost| self.ghosts[ghost].source as usize)
    }

    /// The grains of a pair of a list, unless another part or another copy of the cell answers for it.
    /// Slots from `owned` on are other ranks' grains.
    #[inline(always)]
    fn answers_for(&self, list: &PairList, pair: usize, owned: usize) -> Option<[u32; 2]> {
        let slots = list.slots(pair);
        let ends = slots.map(|slot| self.source(slot) as u32);
        (self.owned.contains(&slots[0]) || ends[0] as usize >= owned).then_some(ends)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Lists {
    pub parts: Vec<Part>,
    pub loads: Loads,
    /// How far a grain may move before the lists are stale, in m.
    pub margin: f64,
    /// Where each grain was when they were built.
    pub origins: Vec<[f64; 2]>,
    /// When that was.
    pub built: f64,
    /// A bound on how far any grain has moved since, in m.
    pub travel: f64,
    pub spare: Spare,
}

/// The room that the memory of joints came in, for when it is taken out again. A new array of that size
/// would cost more than filling it. A copy of a state starts without it.
#[derive(Debug, Default)]
pub struct Spare(Vec<f64>);

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Lists {
    /// Copies the grains to their ghosts.
    pub fn refresh_ghosts(&mut self, grains: &mut Grains, cell: &Cell) {
        let count = grains.len();
        let (sources, mut bodies) = grains.bodies.split_at_mut(count);
        let mut loads = &mut self.loads.plane[count..];
        let shares = (self.parts.iter()).map(|part| {
            let slots = ..SPARES + part.ghosts.len();
            (part, bodies.split_off_mut(slots), loads.split_off_mut(slots))
        });
        side_by_side(shares, |(part, bodies, loads)| {
            let (Some(bodies), Some(loads)) = (bodies, loads) else { unreachable!("built so") };
            for (body, ghost) in bodies[SPARES..].iter_mut().zip(&part.ghosts) {
                *body = sources[ghost.source as usize];
                if ghost.image != [0; 2] {
                    cell.shift(body, [ghost.image[0].into(), ghost.image[1].into()]);
                }
            }
            loads.fill(Quad::default());
        });
        if let Some(tilts) = &mut grains.tilts {
            for part in &self.parts {
                for (slot, ghost) in (part.first_ghost..).zip(&part.ghosts) {
                    tilts[slot] = tilts[ghost.source as usize];
                }
            }
        }
    }

    /// The furthest that any of these grains has moved since the lists were built, in m.
    pub fn furthest(&self, bodies: &[Body], curvature: f64) -> f64 {
        let squared = |(body, [x, y]): (&Body, &[f64; 2])| {
            let scale = map_scale(body.x, body.y, curvature);
            ((body.x - x) * (body.x - x) + (body.y - y) * (body.y - y)) / (scale * scale)
        };
        let grains = bodies.par_iter().zip(&self.origins).with_min_len(8192);
        grains.map(squared).reduce(|| 0.0, Real::max).sqrt()
    }

    /// What the pairs remember, each pair once. Slots from `owned` on are other ranks' grains.
    pub fn history(&mut self, rules: &Rules, owned: usize) -> History {
        let links = |(index, class): (usize, &super::rules::Class)| {
            let width = class.law.widths().0;
            let of_part = |part: &Part| {
                let lists = || rules.holders(index).map(|(list, first)| (&part.lists[list], first));
                let mut links = Links::with_room(width, lists().map(|it| it.0.len).sum());
                for (list, first) in lists().filter(|_| width > 0) {
                    for pair in 0..list.len {
                        if let Some(ends) = part.answers_for(list, pair, owned) {
                            links.push_with(ends, |row| list.memory.get(pair, first + row));
                        }
                    }
                }
                links
            };
            Links::joined(width, self.parts.par_iter().map(of_part).collect())
        };
        let pairs = match rules.has_joints {
            true => (0..rules.classes.len()).map(|class| self.take_joints(class, owned)).collect(),
            false => rules.classes.par_iter().enumerate().map(links).collect(),
        };
        let walls = self.parts.iter().flat_map(|part| &part.wall_contacts);
        History { pairs, walls: walls.filter(|contact| contact.remembers()).copied().collect() }
    }

    /// The same for a class of joints, which all remember something.
    fn take_joints(&mut self, class: usize, owned: usize) -> Links {
        let of_part = |part: &Part| {
            let list = &part.lists[class];
            let (mut pairs, mut all_ends) = (roomy::<u32>(list.len), roomy(list.len));
            dealing::undealt(list.len, &list.stops).for_each(|pair| {
                if let Some(ends) = part.answers_for(list, pair, owned) {
                    pairs.push(pair as u32);
                    all_ends.push(ends);
                }
            });
            (pairs, all_ends)
        };
        let (pairs, ends): (Vec<_>, Vec<_>) = self.parts.par_iter().map(of_part).unzip();
        let mut links = Links::over(std::mem::take(&mut self.spare.0), SLOTS, concatenate(&ends));
        let mut rest = links.values.as_chunks_mut::<SLOTS>().0;
        let rooms: Vec<_> = pairs.iter().map(|own| rest.split_off_mut(..own.len())).collect();
        rooms.into_par_iter().zip(&pairs).zip(&self.parts).for_each(|((room, pairs), part)| {
            let PairList { memory, idle, .. } = &part.lists[class];
            assert!(memory.rows() == SWEPT && idle.rows() == SLOTS - SWEPT);
            for (values, &pair) in room.expect("there is room for all").iter_mut().zip(pairs) {
                let (swept, idle) = (memory.numbers(pair as usize), idle.numbers(pair as usize));
                (0..SWEPT).for_each(|row| values[row] = swept(row));
                (SWEPT..SLOTS).for_each(|row| values[row] = idle(row - SWEPT));
            }
        });
        links
    }
}

/// A counting sort of what `items` gives, each with its bucket, the same both times that it is
/// called. Returns where each bucket starts, with the end of the last, and the items.
pub fn bucket<T: Copy + Default, I: Iterator<Item = (u32, T)>>(
    buckets: usize,
    items: impl Fn() -> I,
) -> (Vec<u32>, Vec<T>) {
    let mut next = filled(0u32, buckets + 2);
    items().for_each(|(bucket, _)| next[bucket as usize + 2] += 1);
    let mut count = 0;
    for start in &mut next {
        count += *start;
        *start = count;
    }
    let mut sorted = filled(T::default(), count as usize);
    items().for_each(|(bucket, item)| {
        let place = &mut next[bucket as usize + 1];
        sorted[*place as usize] = item;
        *place += 1;
    });
    next.pop();
    (next, sorted)
}
