//! Parcels keep their size and their distance: they merge, split, and stay off the walls.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use super::SPACING;
use crate::dem::{Across, Body, Edge, Grain, Network, Tag};
use crate::ice::Setup;
use crate::ice::ledger::{Ledger, discard, momentum};
use crate::ice::pack::Pack;
use crate::ice::parcels::bonds::recount_broken;
use crate::parallel::tabulate;
use crate::physics::Real;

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

fn is_large(parcel: &Grain) -> bool {
    parcel.body.is_free() && parcel.tag.sea > LARGE * usual_sea(parcel)
}

/// Whether two parcels are near enough to merge, from the sea and the radius of each.
#[inline]
fn are_near([a, b]: [[f64; 2]; 2], distance: f64) -> bool {
    let radius = Real::min(a[1], b[1]);
    let is_small = a[0] + b[0] < SMALL * PI * radius * radius;
    distance < MERGE_WITHIN[usize::from(is_small)] * SPACING * radius
}

/// The halo must be fresh.
pub(super) fn remesh(pack: &mut Pack, ledger: &mut Ledger, setup: &Setup) {
    let mut sizes =
        tabulate(pack.engine.len(), |it| [pack.engine.grain(it).tag.sea, pack.engine.radius(it)]);
    pack.engine.share(&mut sizes);
    let (large, mut splits) = (pack.slots_where(is_large), vec![false; sizes.len()]);
    large.iter().for_each(|&slot| splits[slot] = true);
    let (network, _) = pack.engine.joints(|pair @ [one, other], distance| {
        are_near(pair.map(|it| sizes[it]), distance) | splits[one] | splits[other]
    });
    let (pairs, paired) = too_near(pack, &network, &sizes);
    keep_off_walls(pack, setup, &network);
    let halves = split(pack, ledger, setup, &network, large.into_iter().filter(|&it| !paired[it]));
    unite(pack, ledger, setup, &pairs, &paired);
    if !halves.is_empty() {
        pack.engine.add(halves);
    }
}

/// The ids of the pairs that are to merge, of which this rank owns one or both. The nearest go
/// first, and each parcel goes once. Then whether each slot is among them.
fn too_near(pack: &Pack, network: &Network, sizes: &[[f64; 2]]) -> (Vec<[u64; 2]>, Vec<bool>) {
    let engine = &pack.engine;
    let candidate = |edge: &Edge| {
        let pair @ [one, other] = edge.pair()?;
        let apart = edge.distance / sizes[one][1].min(sizes[other][1]);
        (engine.are_alike(pair) && are_near(pair.map(|it| sizes[it]), edge.distance))
            .then_some(([apart, engine.id(one) as f64, engine.id(other) as f64], pair))
    };
    let mut waiting: Vec<_> = network.edges.iter().filter_map(candidate).collect();
    waiting.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    let (mut pairs, mut paired) = (Vec::new(), vec![false; sizes.len()]);
    // Two that are each other's first choice would also be paired by going through all in order.
    while engine.ranks().any(!waiting.is_empty()) {
        let mut choices = vec![[-1.0]; sizes.len()];
        for &([_, a, b], [one, other]) in waiting.iter().rev() {
            (choices[one], choices[other]) = ([b], [a]);
        }
        engine.share(&mut choices);
        let mut taken = vec![[0.0]; sizes.len()];
        for &([_, a, b], [one, other]) in &waiting {
            if [choices[one], choices[other]] == [[b], [a]] && taken[one] == [0.0] {
                pairs.push([a as u64, b as u64]);
                (taken[one], taken[other]) = ([1.0], [1.0]);
            }
        }
        engine.share(&mut taken);
        paired.iter_mut().zip(&taken).for_each(|(paired, taken)| *paired |= taken[0] > 0.0);
        waiting.retain(|(_, slots)| slots.iter().all(|&slot| taken[slot] == [0.0]));
    }
    (pairs, paired)
}

fn keep_off_walls(pack: &mut Pack, setup: &Setup, network: &Network) {
    let is_wall = |edge: &&Edge| matches!(edge.across, Across::Wall(_));
    let slots = network.edges.iter().filter(is_wall).map(|edge| edge.slot as usize);
    for slot in slots.collect::<BTreeSet<usize>>() {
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

/// Halves the parcels in some slots. Returns the new halves.
fn split(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    network: &Network,
    slots: impl Iterator<Item = usize>,
) -> Vec<Grain> {
    let places = |slot: usize| {
        let (body, angle) = (pack.engine.body(slot), longest(network.of(slot)));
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

    let own: Vec<(usize, [[f64; 2]; 2])> = slots.filter_map(places).collect();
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
fn unite(pack: &mut Pack, ledger: &mut Ledger, setup: &Setup, pairs: &[[u64; 2]], paired: &[bool]) {
    if !setup.ranks.any(!pairs.is_empty()) {
        return;
    }
    let mut all = pack.engine.fresh(|slot| paired[slot]);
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
    let mut gone = Vec::new();
    for slot in (0..pack.engine.len()).filter(|&slot| paired[slot]) {
        match united.get(&pack.engine.id(slot)) {
            Some(&both) => pack.engine.set_grain(slot, both),
            None => gone.push(slot),
        }
    }
    discard(pack, ledger, setup, &gone);
}
