//! Building the neighbour lists from the grains and what their pairs remember.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::pair_list::{GHOST, Lister, Scene};
use super::search::Search;
use super::{History, Lists, Part, SPACING, SPARES, Spare, WallContact};
use crate::dem::cell::Cell;
use crate::dem::grains::{Body, Grains};
use crate::dem::pages::roomy;
use crate::dem::rules::Rules;
use crate::dem::sweep::Loads;
use crate::dem::table::BATCH;
use crate::dem::walls::Walls;
use crate::parallel::tabulate;
use crate::physics::law::MOST_SLOTS;

/// Below this many grains for each, another thread costs more than it gives.
pub const LEAST_PER_PART: usize = 256;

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
    let key = |slot: usize| {
        let at = bodies[slot].position();
        let strip = ((at[across] - low[across]) * strips) as u32;
        let place = ((at[along] - low[along]) * places) as u32;
        (u64::from(strip) << 32 | u64::from(place), slot as u32)
    };
    let mut keys: Vec<(u64, u32)> = tabulate(bodies.len(), key);
    keys.par_sort_by_key(|&(key, _)| key);
    keys.into_iter().map(|(_, slot)| slot).collect()
}

/// Calls `each` with a slot, a segment [beside](Search::beside) its grain, and the ends of that
/// copy of the segment.
pub fn for_each_beside(
    (search, times): (&Search, f64),
    (walls, cell, time): (&Walls, &Cell, f64),
    mut each: impl FnMut(u32, u32, [[f64; 2]; 2]),
) {
    for index in walls.segments_near(search.bounds()) {
        let segment = walls.segment(index, time);
        let start = Body { x: segment.start[0], y: segment.start[1], ..Body::default() };
        for image in cell.images() {
            let mut copy = cell.wrapped(start);
            cell.shift(&mut copy, image.map(f64::from));
            let end = [segment.end[0] + copy.x - start.x, segment.end[1] + copy.y - start.y];
            search.beside([copy.position(), end], times, |slot| {
                each(slot, index as u32, [copy.position(), end])
            });
        }
    }
}

/// The free grains of this rank that are near walls or remember one, sorted by slot.
pub fn wall_contacts(
    search: &Search,
    grains: &Grains,
    (walls, cell, time): (&Walls, &Cell, f64),
    remembered: &[WallContact],
) -> Vec<WallContact> {
    let mut contacts = remembered.to_vec();
    // A grain that a wall holds from afar may slide on to the next segment.
    for &WallContact { slot, segment, kind, .. } in remembered {
        let blank = |segment: u32| WallContact { slot, segment, kind, memory: [0.0; MOST_SLOTS] };
        contacts.extend(walls.segments[segment as usize].neighbours().map(blank));
    }
    for_each_beside((search, 1.0), (walls, cell, time), |slot, segment, _| {
        if (slot as usize) < grains.owned && grains.bodies[slot as usize].is_free() {
            let (kind, memory) = (grains.tags[slot as usize].kind, [0.0; MOST_SLOTS]);
            contacts.push(WallContact { slot, segment, kind, memory });
        }
    });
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

        let (near, by_walls) = if rules.has_joints {
            let mut joined = history.walls.clone();
            joined.sort_by_key(|contact| (contact.slot, contact.segment));
            (Vec::new(), joined)
        } else {
            let search = Search::new(&grains.bodies, margin, cell, rules.curvature);
            (search.pairs(), wall_contacts(&search, grains, (walls, cell, time), &history.walls))
        };
        let mut origins = roomy(grains.len());
        origins.extend(grains.bodies.iter().map(Body::position));
        let all_free = grains.bodies.iter().all(Body::is_free);
        let scene = Scene { grains, origins: &origins, all_free, rules, cell, near: &near };
        let mut parts: Vec<Part> = (0..count)
            .into_par_iter()
            .map(|index| part(&scene, bound(index)..bound(index + 1), &history, &by_walls))
            .collect();
        drop(near);
        let joints = history.pairs.into_iter().next().filter(|_| rules.has_joints);
        let spare = Spare(joints.map_or(Vec::new(), |links| links.values));

        let mut slots = grains.len();
        for part in &mut parts {
            part.first_ghost = slots + SPARES;
            let ends = part.lists.iter_mut().flat_map(|list| list.ends.as_flattened_mut());
            for end in ends.flatten() {
                *end =
                    SPACING as u32 * if *end >= GHOST { *end - GHOST + slots as u32 } else { *end };
            }
            slots = part.first_ghost + part.ghosts.len();
        }
        assert!(slots < u32::MAX as usize / SPACING, "too many grains for one rank");
        grains.resize_bodies(slots);
        for part in &parts {
            let spare = Body { radius: 1.0, thickness: 1.0, inverse_mass: 1.0, ..Body::default() };
            grains.bodies[part.first_ghost - 2] = spare;
            grains.bodies[part.first_ghost - 1] = Body { x: 10.0, ..spare };
        }
        let loads = Loads::zeros(slots, rules);
        Self { parts, loads, margin, origins, built: time, travel: 0.0, spare }
    }
}

/// The lists and ghosts of a range of slots.
fn part(scene: &Scene, owned: Range<usize>, history: &History, by_walls: &[WallContact]) -> Part {
    let mut lister = Lister::new(scene, owned.clone());
    let mut lists = lister.lists(history);
    let longest = (0..lists.len()).max_by_key(|&index| (lists[index].len, Reverse(index)));
    for (_, list) in lists.iter_mut().enumerate().filter(|&(index, _)| Some(index) != longest) {
        list.lead = None;
    }
    let grains = scene.grains;
    let held = owned.clone().filter(|&slot| !scene.all_free && !grains.bodies[slot].is_free());
    let before = |slot: usize| by_walls.partition_point(|contact| (contact.slot as usize) < slot);
    Part {
        first_ghost: 0,
        ghosts: lister.ghosts,
        lists,
        wall_contacts: by_walls[before(owned.start)..before(owned.end)].to_vec(),
        anchors: held.map(|slot| (slot as u32, grains.tags[slot].group)).collect(),
        owned,
    }
}
