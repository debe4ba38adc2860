//! Putting the pairs of one class and one part in the order of the sweep, with their memory.

use std::collections::HashMap;
use std::ops::Range;

use super::dealing::dealt;
use super::search::Near;
use super::{BLOCK, Ghost, History, Links, PairList, bucket};
use crate::dem::cell::{Cell, Image};
use crate::dem::grains::Grains;
use crate::dem::pages::{filled, roomy};
use crate::dem::rules::{Class, Rules};
use crate::dem::table::{BATCH, Table};
use crate::physics::joint::{SLOTS, SWEPT};

/// Marks a ghost's number within its part, until the part knows where its ghosts lie. The first
/// two numbers are the spares.
pub const GHOST: u32 = 1 << 31;

/// What all parts are listed from.
pub struct Scene<'a> {
    pub grains: &'a Grains,
    /// Their positions.
    pub origins: &'a [[f64; 2]],
    pub all_free: bool,
    pub rules: &'a Rules,
    pub cell: &'a Cell,
    pub near: &'a [Vec<Near>],
}

/// The earlier slot of a pair that the part owns, then the other slot or a ghost.
type Ends = [u32; 2];

/// The pairs of a list in the order of the sweep, with their memory.
struct Sorted {
    /// The first slot of the part, and where the pairs of each of its slots begin.
    first: u32,
    starts: Vec<u32>,
    pairs: Vec<Ends>,
    memory: Table,
    idle: Table,
}

impl Sorted {
    #[inline]
    fn find(&self, ends: Ends) -> Option<usize> {
        let grain = (ends[0] - self.first) as usize;
        let mut own = self.starts[grain] as usize..self.starts[grain + 1] as usize;
        own.find(|&pair| self.pairs[pair][1] == ends[1])
    }

    /// Gives a pair what it remembers, from some row on. Returns whether it is here.
    #[inline]
    fn remind(&mut self, ends: Ends, values: &[f64], first: usize) -> bool {
        let Some(pair) = self.find(ends) else { return false };
        (first..).zip(values).for_each(|(row, &value)| self.memory.set(pair, row, value));
        true
    }
}

pub struct Lister<'a> {
    scene: &'a Scene<'a>,
    owned: Range<u32>,
    numbers: HashMap<Ghost, u32>,
    /// Those that the lists so far need.
    pub ghosts: Vec<Ghost>,
}

impl<'a> Lister<'a> {
    pub fn new(scene: &'a Scene<'a>, owned: Range<usize>) -> Self {
        let owned = owned.start as u32..owned.end as u32;
        Self { scene, owned, numbers: HashMap::new(), ghosts: Vec::new() }
    }

    /// One for each class.
    pub fn lists(&mut self, history: &History) -> Vec<PairList> {
        let rules = self.scene.rules;
        let mut lists = vec![PairList::default(); rules.classes.len()];
        // Bonds come first, since they may take the contacts of their pairs.
        let mut bonds: Option<Sorted> = None;
        for (index, class) in rules.classes.iter().enumerate().rev() {
            let sorted = self.sort(index, &history.pairs[index], bonds.as_mut());
            if let Some(bonds) = bonds.take() {
                lists[index + 1] = self.batches(bonds, &rules.classes[index + 1]);
            }
            match class.joined {
                Some(_) => bonds = Some(sorted),
                None => lists[index] = self.batches(sorted, class),
            }
        }
        lists
    }

    /// The pairs of a class, but for those that it leaves to some `bonds`.
    fn sort(&mut self, index: usize, links: &Links, bonds: Option<&mut Sorted>) -> Sorted {
        let (rules, mut linked) = (self.scene.rules, self.linked(links));
        let (class, first) = (&rules.classes[index], self.owned.start);
        if rules.has_joints {
            let (starts, linked) =
                bucket(self.owned.len(), || linked.iter().map(|it| (it.0[0] - first, *it)));
            let linked = dealt(&linked, &stops(&starts));
            let item = |pair: usize| links.memory(linked[pair].1 as usize);
            let (memory, idle) = Table::of_items::<SWEPT, { SLOTS - SWEPT }>(linked.len(), item);
            let pairs = linked.iter().map(|it| it.0).collect();
            return Sorted { first, starts, pairs, memory, idle };
        }
        let mut pairs = match class.watches {
            true => self.watched(class),
            false => linked.iter().map(|&(ends, _)| ends).collect(),
        };
        if let Some(bonds) = bonds {
            pairs.retain(|&ends| bonds.find(ends).is_none());
            linked.retain(|&(ends, link)| !bonds.remind(ends, links.memory(link as usize), 0));
        }
        let row = rules.holders(index).next().map_or(0, |(_, row)| row);
        loop {
            let items = || pairs.iter().map(|&ends| (ends[0] - first, ends));
            let (starts, ordered) = bucket(self.owned.len(), items);
            let memory = Table::zeros(row + class.law.widths().1, ordered.len());
            let mut sorted =
                Sorted { first, starts, pairs: ordered, memory, idle: Table::default() };
            for &(ends, link) in &linked {
                // Two grains may remember each other and not be near. That takes a second round.
                if !sorted.remind(ends, links.memory(link as usize), row) {
                    pairs.push(ends);
                }
            }
            if pairs.len() == sorted.pairs.len() {
                return sorted;
            }
        }
    }

    /// The part's pairs that remember something, with the number of their link.
    fn linked(&mut self, links: &Links) -> Vec<(Ends, u32)> {
        let Scene { origins, cell, .. } = *self.scene;
        let mut linked = roomy(self.share(links.ends.len()));
        for (link, &[one, other]) in (0..).zip(&links.ends) {
            if self.owned.contains(&one) || self.owned.contains(&other) {
                let [i, j] = cell.towards(origins[one as usize], origins[other as usize]);
                let pair = Near { one, other, image: [i as i8, j as i8] };
                self.views(&pair, |ends| linked.push((ends, link)));
            }
        }
        linked
    }

    /// The part's near pairs that belong to a class.
    fn watched(&mut self, class: &Class) -> Vec<Ends> {
        let Scene { grains, all_free, rules, near, .. } = *self.scene;
        let mixed = rules.classes.iter().any(|other| other.kinds != class.kinds);
        let belongs = |pair: &Near| {
            let (one, other) = (pair.one as usize, pair.other as usize);
            let free = grains.bodies[one].is_free() || grains.bodies[other].is_free();
            let (a, b) = (&grains.tags[one], &grains.tags[other]);
            let kinds = if a.id < b.id { [a.kind, b.kind] } else { [b.kind, a.kind] };
            (free || a.group != b.group) && (!mixed || kinds == class.kinds)
        };
        let mut pairs = roomy(self.share(near.iter().map(Vec::len).sum()));
        for pair in near.iter().flatten() {
            let is_ours = self.owned.contains(&pair.one) || self.owned.contains(&pair.other);
            if is_ours && ((all_free && !mixed) || belongs(pair)) {
                self.views(pair, |ends| pairs.push(ends));
            }
        }
        pairs
    }

    /// A little more than the part's share of so many pairs.
    fn share(&self, pairs: usize) -> usize {
        (pairs + pairs / 8) * self.owned.len() / self.scene.grains.len().max(1)
    }

    /// Calls `each` once for a pair within the part, and else once for each end that it owns.
    #[inline(always)]
    fn views(&mut self, &Near { one, other, image }: &Near, mut each: impl FnMut(Ends)) {
        let owns = [self.owned.contains(&one), self.owned.contains(&other)];
        if image == [0; 2] && owns == [true; 2] {
            return each([one.min(other), one.max(other)]);
        }
        if owns[0] {
            each([one, self.ghost(other, image)]);
        }
        if owns[1] {
            each([other, self.ghost(one, image.map(|side| -side))]);
        }
    }

    #[cold]
    fn ghost(&mut self, source: u32, image: Image) -> u32 {
        let ghost = Ghost { source, image };
        *self.numbers.entry(ghost).or_insert_with(|| {
            self.ghosts.push(ghost);
            GHOST + 1 + self.ghosts.len() as u32
        })
    }

    fn batches(
        &self,
        Sorted { starts, pairs: sorted, mut memory, idle, .. }: Sorted,
        class: &Class,
    ) -> PairList {
        let (slots, rows) = class.law.widths();
        let drawn = (rows > slots).then(|| memory.rows() - 1);
        let Scene { grains, rules, .. } = *self.scene;
        let id = |slot: u32| {
            let ghost = slot.checked_sub(GHOST + 2);
            grains.tags[ghost.map_or(slot, |ghost| self.ghosts[ghost as usize].source) as usize].id
        };
        let mut ends = filled([[GHOST; BATCH], [GHOST + 1; BATCH]], sorted.len().div_ceil(BATCH));
        for (pair, slots) in sorted.iter().enumerate() {
            let ids = [id(slots[0]), id(slots[1])];
            let first = usize::from(ids[0] >= ids[1]);
            ends[pair / BATCH][first][pair % BATCH] = slots[0];
            ends[pair / BATCH][1 - first][pair % BATCH] = slots[1];
            if let Some(row) = drawn {
                memory.set(pair, row, draw(rules.seed, ids));
            }
        }

        let count = self.owned.len();
        let blocks = (0..count).step_by(BLOCK);
        let lead = |first: usize| {
            let pairs = &sorted[starts[first] as usize..starts[count.min(first + BLOCK)] as usize];
            let furthest = pairs.iter().map(|ends| ends[1]).filter(|&slot| slot < GHOST).max()?;
            ((furthest - self.owned.start) as usize).checked_sub(first)
        };
        let mut leads: Vec<usize> = blocks.filter_map(lead).collect();
        leads.sort_unstable();
        let lead = leads.get(leads.len() / 2).copied();
        PairList { ends, memory, idle, len: sorted.len(), stops: stops(&starts), lead }
    }
}

/// The [`PairList::stops`], from where the pairs of each slot start.
fn stops(starts: &[u32]) -> Vec<u32> {
    let count = starts.len() - 1;
    let firsts = (0..count).step_by(BLOCK).chain([count]);
    firsts.map(|grain| starts[grain].div_ceil(BATCH as u32)).collect()
}

/// A number in [0, 1) that depends only on the seed and on which two grains these are.
fn draw(seed: u64, [a, b]: [u64; 2]) -> f64 {
    use rand::{RngExt, SeedableRng};
    let mixed = |state: u64, id: u64| rand_pcg::Pcg64Mcg::seed_from_u64(state ^ id).random::<u64>();
    (mixed(mixed(mixed(seed, 0), a.min(b)), a.max(b)) >> 11) as f64 / (1u64 << 53) as f64
}
