//! Building the neighbour lists from the grains and what their pairs remember.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::search::{Near, Search};
use super::{BLOCK, Ghost, History, Links, Lists, PairList, Part, SPACING, WallContact, bucket};
use crate::engine::cell::{Cell, Image};
use crate::engine::grains::{Body, Grains};
use crate::engine::rules::{Class, Rules};
use crate::engine::sweep::Loads;
use crate::engine::table::{BATCH, Table};
use crate::engine::walls::Walls;
use crate::physics::law::MOST_SLOTS;

/// Below this many grains for each, another thread costs more than it gives.
pub const LEAST_PER_PART: usize = 256;

/// Marks a ghost's number within its part, until the part knows where its ghosts lie.
const GHOST: u32 = 1 << 31;

/// Stands for a pair with nothing in its memory.
const UNLINKED: u32 = u32::MAX;

/// The slots in the order of strips, which run across the narrower way so that neighbours are
/// close in memory.
pub fn sort_into_strips(bodies: &[Body]) -> Vec<u32> {
    let (mut low, mut high, mut radii) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0.0);
    for body in bodies {
        low = [low[0].min(body.x), low[1].min(body.y)];
        high = [high[0].max(body.x), high[1].max(body.y)];
        radii += body.radius;
    }
    let (along, across) = if high[0] - low[0] > 1.1 * (high[1] - low[1]) { (1, 0) } else { (0, 1) };
    let strips = bodies.len() as f64 / (3.0 * radii);
    let places = f64::from(u32::MAX) / (high[along] - low[along]).max(f64::MIN_POSITIVE.sqrt());
    let key = |(slot, body): (usize, &Body)| {
        let at = body.position();
        let strip = ((at[across] - low[across]) * strips) as u32;
        let place = ((at[along] - low[along]) * places) as u32;
        (u64::from(strip) << 32 | u64::from(place), slot as u32)
    };
    let mut keys: Vec<(u64, u32)> = bodies.iter().enumerate().map(key).collect();
    keys.par_sort_by_key(|&(key, _)| key);
    keys.into_iter().map(|(_, slot)| slot).collect()
}

/// The free grains of this rank that are near walls or remember one, sorted by slot.
pub fn wall_contacts(
    search: &Search,
    grains: &Grains,
    (walls, cell, time): (&Walls, &Cell, f64),
    remembered: &[WallContact],
) -> Vec<WallContact> {
    let mut contacts = remembered.to_vec();
    for index in 0..walls.segments.len() {
        let segment = walls.segment(index, time);
        let start = Body { x: segment.start[0], y: segment.start[1], ..Body::default() };
        for image in cell.images() {
            let mut copy = cell.wrapped(start);
            cell.shift(&mut copy, image.map(f64::from));
            let end = [segment.end[0] + copy.x - start.x, segment.end[1] + copy.y - start.y];
            search.beside(copy.position(), end, |slot| {
                if (slot as usize) < grains.owned && grains.bodies[slot as usize].is_free() {
                    let kind = grains.tags[slot as usize].kind;
                    let memory = [0.0; MOST_SLOTS];
                    contacts.push(WallContact { slot, segment: index as u32, kind, memory });
                }
            });
        }
    }
    contacts.sort_by_key(|contact| (contact.slot, contact.segment));
    contacts.dedup_by_key(|contact| (contact.slot, contact.segment));
    contacts
}

impl Lists {
    /// Builds lists for grains that lie in the cell, in strips, and gives them their ghosts.
    pub fn build(
        grains: &mut Grains,
        history: History,
        rules: &Rules,
        (walls, cell, time): (&Walls, &Cell, f64),
        margin: f64,
    ) -> Self {
        let count = (grains.owned / LEAST_PER_PART).clamp(1, rayon::current_num_threads());
        let bound =
            |part: usize| (grains.owned * part / count).next_multiple_of(BATCH).min(grains.owned);
        let mut ranges: Vec<Range<usize>> =
            (0..count).map(|part| bound(part)..bound(part + 1)).collect();
        ranges.push(grains.owned..grains.len());

        let search = Search::new(&grains.bodies, margin, cell, rules.curvature);
        let near: Vec<Vec<Near>> =
            ranges.par_iter().map(|range| search.pairs(range.clone())).collect();
        let by_walls = wall_contacts(&search, grains, (walls, cell, time), &history.walls);
        drop(search);
        let crossing: Vec<Vec<Near>> = (near.par_iter().zip(&ranges))
            .map(|(near, range)| {
                near.iter()
                    .filter(|pair| !range.contains(&(pair.other as usize)))
                    .copied()
                    .collect()
            })
            .collect();

        let mut parts: Vec<Part> = (0..count)
            .into_par_iter()
            .map(|index| {
                let others = crossing.iter().enumerate().filter(|&(other, _)| other != index);
                let mut near: Vec<&[Near]> = vec![&near[index]];
                near.extend(others.map(|(_, pairs)| pairs.as_slice()));
                let owned = ranges[index].clone();
                let ghosts = HashMap::new();
                let builder =
                    Builder { grains, rules, cell, near, owned, ghosts, order: Vec::new() };
                builder.part(&history, &by_walls)
            })
            .collect();
        drop((near, history));

        let mut slots = grains.len();
        for part in &mut parts {
            part.first_ghost = slots + 2;
            let ends = part.lists.iter_mut().flat_map(|list| list.ends.as_flattened_mut());
            for end in ends.flatten() {
                *end =
                    SPACING as u32 * if *end >= GHOST { *end - GHOST + slots as u32 } else { *end };
            }
            slots = part.first_ghost + part.ghosts.len();
        }
        let origins = grains.bodies.iter().map(Body::position).collect();
        grains.resize_bodies(slots);
        for part in &parts {
            let spare = Body { radius: 1.0, thickness: 1.0, inverse_mass: 1.0, ..Body::default() };
            grains.bodies[part.first_ghost - 2] = spare;
            grains.bodies[part.first_ghost - 1] = Body { x: 10.0, ..spare };
        }
        Self { parts, loads: Loads::zeros(slots, rules), margin, origins, built: time, travel: 0.0 }
    }
}

/// The other grain of a pair, as seen from the earlier one that the part owns.
#[derive(Clone, Copy, Debug, Default)]
struct Partner {
    slot: u32,
    image: Image,
    link: u32,
}

struct Builder<'a> {
    grains: &'a Grains,
    rules: &'a Rules,
    cell: &'a Cell,
    /// Holds every near pair with an end in this part.
    near: Vec<&'a [Near]>,
    owned: Range<usize>,
    ghosts: HashMap<Ghost, u32>,
    order: Vec<Ghost>,
}

impl Builder<'_> {
    fn part(mut self, history: &History, by_walls: &[WallContact]) -> Part {
        let classes = self.rules.classes.iter().zip(&history.pairs);
        let mut lists: Vec<PairList> = classes.map(|(class, links)| self.list(class, links)).collect();
        let longest = (0..lists.len()).max_by_key(|&index| (lists[index].len, Reverse(index)));
        for (_, list) in lists.iter_mut().enumerate().filter(|&(index, _)| Some(index) != longest) {
            list.lead = None;
        }
        let held = self.owned.clone().filter(|&slot| !self.grains.bodies[slot].is_free());
        let before =
            |slot: usize| by_walls.partition_point(|contact| (contact.slot as usize) < slot);
        Part {
            first_ghost: 0,
            ghosts: self.order,
            lists,
            wall_contacts: by_walls[before(self.owned.start)..before(self.owned.end)].to_vec(),
            anchors: held.map(|slot| (slot as u32, self.grains.tags[slot].group)).collect(),
            owned: self.owned,
        }
    }

    #[inline]
    fn owns(&self, slot: u32) -> bool {
        self.owned.contains(&(slot as usize))
    }

    /// The partners of each grain of the part, and where each grain's begin.
    fn partners(&self, class: &Class, links: &Links) -> (Vec<u32>, Vec<Partner>) {
        let (bodies, tags) = (&self.grains.bodies, &self.grains.tags);
        let mixed = self.rules.classes.iter().any(|other| other.kinds != class.kinds);
        let belongs = |pair: &Near| {
            let (one, other) = (pair.one as usize, pair.other as usize);
            let free = bodies[one].is_free() || bodies[other].is_free();
            let kinds = || {
                let (a, b) = (&tags[one], &tags[other]);
                if a.id < b.id { [a.kind, b.kind] } else { [b.kind, a.kind] }
            };
            (free || tags[one].group != tags[other].group) && (!mixed || kinds() == class.kinds)
        };
        bucket(self.owned.len(), |sort| {
            let mut put = |one: u32, other: u32, image: Image, link: u32| {
                let key = |slot: u32| slot as usize - self.owned.start;
                if image == [0; 2] && self.owns(one) && self.owns(other) {
                    return sort
                        .put(key(one.min(other)), Partner { slot: one.max(other), image, link });
                }
                if self.owns(one) {
                    sort.put(key(one), Partner { slot: other, image, link });
                }
                if self.owns(other) {
                    sort.put(
                        key(other),
                        Partner { slot: one, image: image.map(|side| -side), link },
                    );
                }
            };
            for (link, &[one, other]) in (0..).zip(&links.ends) {
                if self.owns(one) || self.owns(other) {
                    let [from, to] = [one, other].map(|slot| bodies[slot as usize].position());
                    put(one, other, self.cell.towards(from, to).map(|side| side as i8), link);
                }
            }
            for pairs in self.near.iter().filter(|_| class.watches) {
                for pair in pairs.iter().filter(|pair| belongs(pair)) {
                    put(pair.one, pair.other, pair.image, UNLINKED);
                }
            }
        })
    }

    fn list(&mut self, class: &Class, links: &Links) -> PairList {
        let (starts, partners) = self.partners(class, links);
        let (slots, rows) = class.law.widths();
        let mut list = PairList { memory: Table::zeros(rows, 0), ..PairList::default() };
        list.ends.reserve(partners.len().div_ceil(BATCH));
        // The link of each partner of the grain in hand, by slot, to know one that comes again.
        let mut seen: Vec<Partner> = Vec::new();
        for (index, slot) in self.owned.clone().enumerate() {
            if index % BLOCK == 0 {
                list.stops.push(list.ends.len() as u32);
            }
            seen.clear();
            for partner in &partners[starts[index] as usize..starts[index + 1] as usize] {
                if partner.link != UNLINKED {
                    seen.push(*partner);
                } else if seen.iter().any(|s| (s.slot, s.image) == (partner.slot, partner.image)) {
                    continue;
                }
                let ids = [slot, partner.slot as usize].map(|slot| self.grains.tags[slot].id);
                let ends = [slot as u32, self.local(partner)];
                let ends = if ids[0] < ids[1] { ends } else { [ends[1], ends[0]] };
                let (pair, lane) = (list.len, list.len % BATCH);
                if lane == 0 {
                    list.ends.push([[GHOST; BATCH], [GHOST + 1; BATCH]]);
                    list.memory.resize(pair + 1);
                }
                (list.ends[pair / BATCH][0][lane], list.ends[pair / BATCH][1][lane]) =
                    (ends[0], ends[1]);
                if partner.link != UNLINKED {
                    for (row, &value) in links.memory(partner.link as usize).iter().enumerate() {
                        list.memory.set(pair, row, value);
                    }
                }
                if rows > slots {
                    list.memory.set(pair, slots, draw(self.rules.seed, ids));
                }
                list.len += 1;
            }
        }
        list.stops.push(list.ends.len() as u32);
        let lead = |(first, stops): (usize, &[u32])| {
            let ends =
                list.ends[stops[0] as usize..stops[1] as usize].as_flattened().as_flattened();
            Some((*ends.iter().filter(|&&slot| slot < GHOST).max()? as usize).saturating_sub(first))
        };
        let blocks = self.owned.clone().step_by(BLOCK).zip(list.stops.windows(2));
        let mut leads: Vec<usize> = blocks.filter_map(lead).collect();
        leads.sort_unstable();
        list.lead = leads.get(leads.len() / 2).copied();
        list
    }

    /// The partner's own slot if the part owns it, or else a ghost of it.
    #[inline]
    fn local(&mut self, partner: &Partner) -> u32 {
        if partner.image == [0; 2] && self.owns(partner.slot) {
            return partner.slot;
        }
        let ghost = Ghost { source: partner.slot, image: partner.image };
        *self.ghosts.entry(ghost).or_insert_with(|| {
            self.order.push(ghost);
            GHOST + 1 + self.order.len() as u32
        })
    }
}

/// A number in [0, 1) that depends only on the seed and on which two grains these are.
fn draw(seed: u64, [a, b]: [u64; 2]) -> f64 {
    use rand::{RngExt, SeedableRng};
    let mixed = |state: u64, id: u64| rand_pcg::Pcg64Mcg::seed_from_u64(state ^ id).random::<u64>();
    (mixed(mixed(mixed(seed, 0), a.min(b)), a.max(b)) >> 11) as f64 / (1u64 << 53) as f64
}
