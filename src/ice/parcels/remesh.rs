//! Parcels keep their size and their distance: they merge, split, and stay off the walls.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::PI;

use super::SPACING;
use crate::dem::{Across, Body, Edge, Grain, Network, Tag};
use crate::ice::Setup;
use crate::ice::ledger::{Ledger, discard, momentum};
use crate::ice::pack::Pack;
use crate::ice::parcels::bonds::recount_broken;

/// Two merge within the first of these distances, in spacings. They do so within the second if
/// together they have no more sea than [`SMALL`] times a usual parcel's.
const MERGE_WITHIN: [f64; 2] = [0.45, 0.9];
const SMALL: f64 = 1.3;
/// One splits when it has this many times the usual sea. Its halves lie so many spacings away.
const LARGE: f64 = 1.8;
const HALVES: f64 = 0.32;
/// A point is kept this many spacings from a wall, which is more than it moves before it is renewed.
/// Its sea is still squeezed as it presses on, so no load is too great.
pub const CLEARANCE: f64 = 0.2;

fn usual_sea(parcel: &Grain) -> f64 {
    PI * parcel.body.radius * parcel.body.radius
}

/// The direction in which a polygon is longest.
fn longest<'a>(edges: impl Iterator<Item = &'a Edge>) -> f64 {
    let (mut pure, mut simple) = (0.0, 0.0);
    for edge @ &Edge { normal: [x, y], .. } in edges {
        let moment = edge.width * edge.height().powi(3);
        (pure, simple) = (pure + moment * (x * x - y * y), simple + moment * 2.0 * x * y);
    }
    0.5 * f64::atan2(simple, pure)
}

pub(super) fn remesh(pack: &mut Pack, ledger: &mut Ledger, setup: &Setup) {
    let network = pack.engine.joints();
    let pairs = too_near(pack, &network);
    keep_off_walls(pack, setup, &network);
    let paired: HashSet<u64> = pairs.iter().flatten().copied().collect();
    let halves = split(pack, ledger, setup, &network, &paired);
    unite(pack, ledger, setup, &pairs, &paired);
    if !halves.is_empty() {
        pack.engine.add(halves);
    }
}

/// The ids of the pairs that are to merge, of which this rank owns one or both. The nearest go
/// first, and each parcel goes once.
fn too_near(pack: &Pack, network: &Network) -> Vec<[u64; 2]> {
    let engine = &pack.engine;
    let mut seas: Vec<[f64; 1]> = engine.grains().map(|parcel| [parcel.tag.sea]).collect();
    engine.share(&mut seas);
    let candidate = |edge: &Edge| {
        let [one, other] = [edge.slot as usize, edge.beyond(edge.slot as usize)?];
        let [a, b] = [one, other].map(|slot| engine.grain(slot));
        let apart = edge.distance / (SPACING * a.body.radius.min(b.body.radius));
        let is_small = seas[one][0] + seas[other][0] < SMALL * usual_sea(&a).min(usual_sea(&b));
        let are_alike = a.body.is_free() && b.body.is_free() && a.tag.kind == b.tag.kind;
        (are_alike && apart < MERGE_WITHIN[usize::from(is_small)])
            .then_some(([apart, a.tag.id as f64, b.tag.id as f64], [one, other]))
    };
    let mut waiting: Vec<_> = network.edges.iter().filter_map(candidate).collect();
    waiting.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    let mut pairs = Vec::new();
    // Two that are each other's first choice would also be paired by going through all in order.
    while engine.ranks().any(!waiting.is_empty()) {
        let mut choices = vec![[-1.0]; seas.len()];
        for &([_, a, b], [one, other]) in waiting.iter().rev() {
            (choices[one], choices[other]) = ([b], [a]);
        }
        engine.share(&mut choices);
        let mut taken = vec![[0.0]; seas.len()];
        for &([_, a, b], [one, other]) in &waiting {
            if [choices[one], choices[other]] == [[b], [a]] && taken[one] == [0.0] {
                pairs.push([a as u64, b as u64]);
                (taken[one], taken[other]) = ([1.0], [1.0]);
            }
        }
        engine.share(&mut taken);
        waiting.retain(|(_, slots)| slots.iter().all(|&slot| taken[slot] == [0.0]));
    }
    pairs
}

fn keep_off_walls(pack: &mut Pack, setup: &Setup, network: &Network) {
    let is_wall = |edge: &&Edge| matches!(edge.across, Across::Wall(_));
    let slots = network.edges.iter().filter(is_wall).map(|edge| edge.slot as usize);
    for slot in slots.collect::<HashSet<usize>>() {
        let (mut parcel, walls, time) =
            (pack.engine.grain(slot), pack.engine.walls(), pack.engine.time());
        let (before, least) = (parcel.body, CLEARANCE * SPACING * parcel.body.radius);
        for edge in network.of(slot) {
            let Across::Wall(segment) = edge.across else { continue };
            let (body, at) = (parcel.body, walls.facing(segment, &parcel.body, time));
            if at.distance < least && walls.is_abreast(segment, &body, time) {
                let back = (least - at.distance) * setup.mesh.scale(body.position());
                (parcel.body.x, parcel.body.y) =
                    (body.x - back * at.normal[0], body.y - back * at.normal[1]);
            }
        }
        [parcel.body.x, parcel.body.y] = walls.afloat(parcel.body.position());
        if parcel.body != before && before.is_free() {
            pack.engine.set_grain(slot, parcel);
        }
    }
}

/// Halves the parcels that are too large, but for the `spared`. Returns the new halves.
fn split(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    network: &Network,
    spared: &HashSet<u64>,
) -> Vec<Grain> {
    let is_large = |it: &Grain| it.body.is_free() && it.tag.sea > LARGE * usual_sea(it);
    let places = |slot: usize| {
        let (body, angle) = (pack.engine.grain(slot).body, longest(network.of(slot)));
        let (point, spacing) = (body.position(), SPACING * body.radius);
        let reach = HALVES * spacing * setup.mesh.scale(point);
        let ends = |turn: f64| {
            let (sine, cosine) = (angle + turn * PI).sin_cos();
            [reach, -reach].map(|way| [point[0] + way * cosine, point[1] + way * sine])
        };
        let is_clear = |&end: &[f64; 2]| {
            pack.engine.walls().clearance(end) > 0.5 * CLEARANCE * spacing
                && pack.is_clear(point, end)
        };
        let found =
            [0.0, 0.25, -0.25, 0.5].into_iter().map(ends).find(|it| it.iter().all(is_clear));
        Some((slot, found?))
    };
    let large = pack.slots_where(|it| is_large(it) && !spared.contains(&it.tag.id));
    let own: Vec<(usize, [[f64; 2]; 2])> = large.into_iter().filter_map(places).collect();
    let parents: Vec<_> = own.iter().map(|it| [pack.engine.id(it.0) as f64]).collect();
    let ids = pack.new_ids(&parents);
    let halve = |((slot, ends), id): ((usize, [[f64; 2]; 2]), u64)| {
        let mut half = pack.engine.grain(slot);
        let (area, volume) = (setup.area(&half), setup.volume(&half));
        setup.fill(&mut half, 0.5 * area, 0.5 * volume);
        half.tag.sea *= 0.5;
        let [one, other] = ends.map(|[x, y]| Body { x, y, ..half.body });
        pack.engine.set_grain(slot, Grain { body: one, ..half });

        Grain { body: other, tag: Tag { id, ..half.tag }, ..half }
    };
    let halves: Vec<Grain> = own.into_iter().zip(ids).map(halve).collect();
    // A half is as damaged as its parent, but no more bonds have broken for that.
    recount_broken(ledger, setup, halves.iter().map(|half| f64::from(half.tag.broken)).sum());
    halves
}

/// Makes one parcel of each pair, at the middle of their sea and with the lower id.
fn unite(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    pairs: &[[u64; 2]],
    paired: &HashSet<u64>,
) {
    if !setup.ranks.any(!pairs.is_empty()) {
        return;
    }
    let mut all = pack.engine.fresh(|slot| paired.contains(&pack.engine.id(slot)));
    all.sort_unstable_by_key(|parcel| parcel.tag.id);
    let unite = |ids: &[u64; 2]| {
        let [mut both, mut other] = ids.map(|id| all[all.partition_point(|it| it.tag.id < id)]);
        let (cell, own) = (pack.engine.cell(), both);
        let sides = cell.towards(own.body.position(), other.body.position());
        cell.shift(&mut other.body, sides);
        let sum = |of: &dyn Fn(&Grain) -> f64| of(&own) + of(&other);
        setup.fill(&mut both, sum(&|it| setup.area(it)), sum(&|it| setup.volume(it)));
        both.tag.sea = sum(&|it| it.tag.sea);
        [both.body.u, both.body.v] = [0, 1].map(|k| sum(&|it| momentum(it)[k]) / both.tag.mass);
        both.body.spin = sum(&|it| it.tag.mass * it.body.spin) / both.tag.mass;
        let middle = [0, 1].map(|k| sum(&|it| it.tag.sea * it.body.position()[k]) / both.tag.sea);
        if pack.is_clear(own.body.position(), middle) && pack.engine.walls().clearance(middle) > 0.0
        {
            [both.body.x, both.body.y] = middle;
        }
        (ids[0], both)
    };
    let united: BTreeMap<u64, Grain> = pairs.iter().map(unite).collect();
    for slot in pack.slots_where(|parcel| united.contains_key(&parcel.tag.id)) {
        pack.engine.set_grain(slot, united[&pack.engine.id(slot)]);
    }
    let is_gone = |it: &Grain| paired.contains(&it.tag.id) && !united.contains_key(&it.tag.id);
    discard(pack, ledger, setup, &pack.slots_where(is_gone));
}
