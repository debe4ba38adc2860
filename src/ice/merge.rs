//! Grains that have grown too small, and the neighbours that they join.

use std::collections::{BTreeMap, HashSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Setup;
use super::birth::Gains;
use super::ledger::momentum;
use super::new_ice::NewIce;
use crate::dem::{Body, Grain, Role};
use crate::ice::birth::give_birth;
use crate::ice::ledger::{Ledger, discard};
use crate::ice::pack::Pack;
use crate::ice::reach::hold_reach;
use crate::mesh::CellMap;
use crate::parallel::columns::{Columns, columns};

/// Where ice freezes and melts, seeded grains pair off below the smallest radius at the start, or
/// below this share of the median if that is less. Two of them then make one of a usual size.
const PAIR_SHARE: f64 = 0.86;

/// Up to this ratio of the largest radius to that one, the nearest neighbour is the partner.
const NARROW: f64 = 1.7;

/// They do so this often, in s.
const PAIR_EVERY: f64 = 10_800.0;

/// The widest gap across which two pair off, in mean radii. One that has only just become too
/// small keeps to the first, and one that has shrunk by another fifth goes to the second.
const PAIR_GAPS: [f64; 2] = [0.7, 3.0];

/// A grain is merged below this share of the smallest radius at the start, unless the case says
/// otherwise. The stable step falls no further than the radius does.
const MERGE_SHARE: f64 = 0.5;

/// A grain takes no others in once it is this much larger than any at the start.
const LARGEST_GROWTH: f64 = 1.2;

/// A grain that melts thinner than this joins the new ice of its cell, in m.
pub const THINNEST: f64 = 1e-3;

/// Why grains may be too small.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shrinking {
    Seeding,
    Ridging,
    /// And perhaps ridging too.
    Melting,
}

columns! {
    /// The ice of grains that join another.
    struct Gift {
        /// In m², m³ and N s.
        area: f64,
        volume: f64,
        momentum: [f64; 2],
        /// The sea that they covered, in m².
        cover: f64,
    }
}

impl Gift {
    fn of(setup: &Setup, grain: &Grain) -> Self {
        let (area, volume) = (setup.area(grain), setup.volume(grain));
        Self { area, volume, momentum: momentum(grain), cover: grain.tag.cover }
    }
}

/// Merges the disks that are too small, and makes new ones.
pub fn renew_disks(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &mut Setup,
    gains: &Gains,
    seconds: f64,
    [has_seasons, changes]: [bool; 2],
) {
    let shrinks = setup.case.thickening().is_some();
    let paired =
        if has_seasons { keep_sizes(pack, ledger, setup, seconds) } else { HashSet::new() };
    let cause = if changes { Shrinking::Melting } else { Shrinking::Ridging };
    let mut widened = if shrinks || changes {
        merge(pack, new_ice, ledger, setup, cause)
    } else {
        HashSet::new()
    };
    let first_new = pack.next_id;
    if changes {
        hold_reach(pack, new_ice, setup);
        give_birth(pack, new_ice, setup, gains);
    }
    if !paired.is_empty() {
        pack.engine.forget(Role::Bond, |grain| paired.contains(&grain.tag.id));
    }
    widened.extend(paired);
    if !widened.is_empty() {
        pack.engine.forget(Role::Contact, |grain| widened.contains(&grain.tag.id));
    }
    if !widened.is_empty() || pack.next_id > first_new {
        pack.forgive(setup, |grain| grain.tag.id >= first_new || widened.contains(&grain.tag.id));
    }
    if setup.case.bonds.is_some() && pack.next_id > first_new {
        pack.engine.begin(Role::Bond, |grain| grain.tag.id >= first_new);
    }
}

/// In m.
pub fn merge_radius(pack: &Pack, setup: &Setup) -> f64 {
    setup.case.ice.merge_radius.unwrap_or(MERGE_SHARE * pack.scale.smallest_radius)
}

/// Gives each grain that is too small to its nearest neighbour of the same kind. Failing one,
/// it joins the new ice of its cell, or stays if it has only ridged. Returns the ids of the
/// grains that grew.
pub fn merge(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    cause: Shrinking,
) -> HashSet<u64> {
    let (melts, dissolves) = (cause == Shrinking::Melting, cause != Shrinking::Ridging);
    let least = merge_radius(pack, setup);
    let least_area = pack.area_of(setup, least);
    let is_thin = |grain: &Grain| melts && grain.body.thickness < THINNEST;
    let is_small = |grain: &Grain| {
        grain.body.is_free()
            && (grain.body.radius < least || setup.area(grain) < least_area || is_thin(grain))
    };
    let small = pack.gather_where(is_small);
    if small.is_empty() {
        return HashSet::new();
    }

    let points: Vec<[f64; 2]> = small.iter().map(|grain| setup.position(grain)).collect();
    let largest =
        if dissolves { LARGEST_GROWTH * pack.scale.largest_radius } else { f64::INFINITY };
    let takes = |index: usize, grain: &Grain, _| {
        grain.body.is_free()
            && !is_small(grain)
            && grain.body.radius < largest
            && (grain.tag.kind == small[index].tag.kind && !is_thin(&small[index]))
    };
    let mut gifts: BTreeMap<u64, Gift> = BTreeMap::new();
    let nearest = nearest(pack, setup, &points, [pack.scale.mean_radius, 0.0], takes);
    let (mut gone, mut dissolved) = (HashSet::new(), BTreeMap::new());
    for (grain, nearest) in small.iter().zip(nearest) {
        let gift = Gift::of(setup, grain);
        if let Some((_, id)) = nearest {
            let all = gifts.entry(id).or_default();
            *all = all.plus(gift);
        } else if dissolves {
            let Gift { area, volume, momentum, .. } = gift;
            dissolved.insert(grain.tag.id, NewIce { area, volume, momentum, births: 0 });
        } else {
            continue;
        }
        gone.insert(grain.tag.id);
    }
    dissolve(pack, new_ice, setup, &dissolved);
    discard(pack, ledger, setup, &pack.slots_where(|grain| gone.contains(&grain.tag.id)));
    for slot in 0..pack.engine.len() {
        let mut grain = pack.engine.grain(slot);
        let Some(&gift) = gifts.get(&grain.tag.id) else { continue };
        absorb(setup, &mut grain, gift);
        pack.engine.set_grain(slot, grain);
    }
    gifts.into_keys().collect()
}

/// Adds the ice of the grains with some ids, which all ranks know, to the new ice of their cells.
fn dissolve(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    setup: &Setup,
    ice: &BTreeMap<u64, NewIce>,
) {
    if ice.is_empty() {
        return;
    }
    let row = |grain: Grain| {
        let cell = setup.mesh.locate_nearest(setup.position(&grain)).cell;
        [grain.tag.id as f64, setup.mesh.number(cell) as f64]
    };
    let own = pack.engine.grains().filter(|grain| ice.contains_key(&grain.tag.id));
    let mut rows = setup.ranks.gather(own.map(row).collect());
    rows.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    for [id, number] in rows {
        if let Some(cell) = setup.mesh.find_own(number as usize) {
            new_ice[cell].add(ice[&(id as u64)]);
        }
    }
}

/// Makes one grain of each that has shrunk out of the first sizes and a neighbour, between
/// the two. Returns the ids of those that are left. A case's own `merge_radius` rules alone.
pub fn keep_sizes(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    seconds: f64,
) -> HashSet<u64> {
    let round = |time: f64| (time / PAIR_EVERY + 1e-9).floor();
    let is_due = round(pack.engine.time()) > round(pack.engine.time() - seconds);
    if !is_due || !pack.scale.spreads || setup.case.ice.merge_radius.is_some() {
        return HashSet::new();
    }
    let radii = pack.scale.radii;
    let least = radii.at(0.0).min(PAIR_SHARE * radii.at(0.5));
    let largest = radii.at(1.0).max(1.6 * least);
    let is_fit = |grain: &Grain| grain.body.is_free() && grain.body.thickness >= THINNEST;
    let small = pack.gather_where(|grain| is_fit(grain) && grain.body.radius < least);
    if small.is_empty() {
        return HashSet::new();
    }

    let points: Vec<[f64; 2]> = small.iter().map(|grain| setup.position(grain)).collect();
    let [near, far] = PAIR_GAPS.map(|gap| gap * pack.scale.mean_radius);
    let suits = |index: usize, other: &Grain, distance: f64| {
        let (own, radius) = (small[index].tag, small[index].body.radius);
        is_fit(other)
            && (other.tag.id != own.id && other.tag.kind == own.kind)
            && pack.is_clear(points[index], other.body.position())
            && radius.hypot(other.body.radius) <= largest
            && distance - radius < near + (far - near) * (5.0 * (1.0 - radius / least)).min(1.0)
    };
    // Large grains lose the most, and in a wide spread only what they take in keeps them large.
    let favour = (largest / least - NARROW).max(0.0);
    let nearest = nearest(pack, setup, &points, [least + far, favour], suits);
    let wanted: HashSet<u64> = nearest.iter().flatten().map(|&(_, id)| id).collect();
    let others = pack.gather_where(|grain| wanted.contains(&grain.tag.id));

    let (mut joined, mut gone) = (BTreeMap::new(), HashSet::new());
    for (one, (_, id)) in small.iter().zip(nearest).filter_map(|(one, it)| Some((one, it?))) {
        if [one.tag.id, id].iter().any(|id| gone.contains(id) || joined.contains_key(id)) {
            continue;
        }
        let both = join(pack, setup, one, others[others.partition_point(|it| it.tag.id < id)]);
        if pack.engine.walls().clearance(both.body.position()) > 0.25 * both.body.radius {
            gone.insert(one.tag.id);
            joined.insert(id, both);
        }
    }
    discard(pack, ledger, setup, &pack.slots_where(|grain| gone.contains(&grain.tag.id)));
    for slot in pack.slots_where(|grain| joined.contains_key(&grain.tag.id)) {
        pack.engine.set_grain(slot, joined[&pack.engine.id(slot)]);
    }
    joined.into_keys().collect()
}

/// One grain with the ice of two, at the middle of their area.
fn join(pack: &Pack, setup: &Setup, one: &Grain, mut both: Grain) -> Grain {
    let (cell, mut from) = (pack.engine.cell(), one.body);
    cell.shift(&mut from, cell.towards(both.body.position(), one.body.position()));
    absorb(setup, &mut both, Gift::of(setup, one));
    let (share, Body { x, y, .. }) = (setup.area(one) / setup.area(&both), both.body);
    (both.body.x, both.body.y) = (x + share * (from.x - x), y + share * (from.y - y));
    both.body.radius = (setup.area(&both) / pack.area_of(setup, 1.0)).sqrt();
    both
}

/// For each point, the distance in m to the nearest rim of a grain that `counts` for it at
/// that distance, and that grain's id. None is sought beyond `reach`, and each grain is ranked
/// as if its radius were larger by the share `favour`.
pub fn nearest(
    pack: &Pack,
    setup: &Setup,
    points: &[[f64; 2]],
    [reach, favour]: [f64; 2],
    counts: impl Fn(usize, &Grain, f64) -> bool,
) -> Vec<Option<(f64, u64)>> {
    let period = setup.mesh.period().map(Option::unwrap_or_default);
    let entries = pack.engine.cell().images().flat_map(|image| {
        let copy =
            move |point: [f64; 2]| [0, 1].map(|k| point[k] + f64::from(image[k]) * period[k]);
        points.iter().enumerate().map(move |(index, &point)| GeomWithData::new(copy(point), index))
    });
    let tree = RTree::bulk_load(entries.collect());
    // Both negated, so that the largest is the nearest grain with the lowest id.
    let mut best = vec![(f64::NEG_INFINITY, f64::NEG_INFINITY); points.len()];
    for grain in pack.engine.grains() {
        let [x, y] = setup.position(&grain);
        let scale = setup.mesh.scale([x, y]);
        let reach = (grain.body.radius + reach) * scale;
        for entry in tree.locate_within_distance([x, y], reach * reach) {
            let [dx, dy] = [entry.geom()[0] - x, entry.geom()[1] - y];
            let depth = grain.body.radius - (dx * dx + dy * dy).sqrt() / scale;
            let this = (depth + favour * grain.body.radius, -(grain.tag.id as f64));
            if this > best[entry.data] && counts(entry.data, &grain, -depth) {
                best[entry.data] = this;
            }
        }
    }
    let found = best.iter().zip(0..).filter(|((depth, _), _)| depth.is_finite());
    let rows = found.map(|(&(depth, id), index)| [f64::from(index), depth, id]).collect();
    for [index, depth, id] in pack.engine.ranks().gather(rows) {
        if (depth, id) > best[index as usize] {
            best[index as usize] = (depth, id);
        }
    }
    best.into_iter().map(|(depth, id)| depth.is_finite().then_some((-depth, -id as u64))).collect()
}

/// Widens a grain by the ice of others.
fn absorb(
    setup: &Setup,
    grain: &mut Grain,
    Gift { area, volume, momentum: [px, py], cover }: Gift,
) {
    let (own, [x, y], mass) = (setup.area(grain), momentum(grain), grain.tag.mass);
    let rafted = (own - grain.tag.cover) + (area - cover);
    let whole = setup.volume(grain) + volume;
    setup.fill(grain, own + area, whole);
    let (body, growth) = (&mut grain.body, 1.0 + area / own);
    (body.u, body.v) = ((x + px) / grain.tag.mass, (y + py) / grain.tag.mass);
    body.radius *= growth.sqrt();
    body.spin *= mass / (grain.tag.mass * growth);
    grain.tag.cover -= rafted;
}
