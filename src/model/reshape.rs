//! Grains that leave, merge and are born between two windows of steps.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::PI;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Setup;
use super::budget::{Line, momentum};
use super::state::State;
use super::surroundings::Surroundings;
use crate::config::laws::RidgingLaw;
use crate::engine::{Grain, Role};

/// A grain is merged below this share of the smallest radius at the start, unless the case says
/// otherwise. The stable step falls no further than the radius does.
const MERGE_SHARE: f64 = 0.5;

/// A grain takes no others in once it is this much larger than any at the start.
const LARGEST_GROWTH: f64 = 1.2;

/// A grain that melts thinner than this joins the young ice of its cell, in m.
pub const THINNEST: f64 = 1e-3;

/// Why grains may be too small.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shrinking {
    Seeding,
    Ridging,
    /// And perhaps ridging too.
    Melting,
}

impl State {
    /// Lets ice leave, freeze, melt, flow in and merge, for the `seconds` just stepped.
    pub fn reshape(&mut self, setup: &Setup, around: &Surroundings, seconds: f64) {
        let case = &setup.case;
        let shrinks =
            case.ridging.as_ref().is_some_and(|table| table.law == RidgingLaw::Thickening);
        let changes = around.changes_ice();
        let energy = (case.output.energy && (shrinks || changes || setup.grid.is_open()))
            .then(|| self.mechanical_energy());
        if setup.grid.is_open() {
            self.let_out(setup);
        }
        let gains = if changes { self.freeze_and_melt(setup, around, seconds) } else { Vec::new() };
        self.pass_wind_through(setup, around, seconds);
        let cause = if changes { Shrinking::Melting } else { Shrinking::Ridging };
        let widened = if shrinks || changes { self.merge(setup, cause) } else { HashSet::new() };
        let first_new = self.next_id;
        if changes {
            self.give_birth(setup, &gains);
        }
        if !widened.is_empty() {
            self.engine.forget_contacts(|grain| widened.contains(&grain.tag.id));
        }
        if !widened.is_empty() || self.next_id > first_new {
            self.forgive(setup, |grain| {
                grain.tag.id >= first_new || widened.contains(&grain.tag.id)
            });
        }
        if case.bonds.is_some() && self.next_id > first_new {
            self.engine.begin(Role::Bond, |grain| grain.tag.id >= first_new);
        }
        if let Some(before) = energy {
            let change = self.mechanical_energy() - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }

    /// Removes the grains in some slots, and returns their volume and momentum over all ranks.
    pub fn discard(&mut self, setup: &Setup, slots: &[usize]) -> (f64, [f64; 2]) {
        let [volume, x, y, broken] = self.engine.ranks().sum(slots.iter().map(|&slot| {
            let grain = self.engine.grain(slot);
            let [x, y] = momentum(&grain);
            [setup.volume(&grain), x, y, 0.5 * f64::from(grain.tag.broken)]
        }));
        self.ledger.enter(Line::Broken, [broken, 0.0]);
        self.engine.remove(slots);
        (volume, [x, y])
    }

    fn slots_where(&self, holds: impl Fn(&Grain) -> bool + Sync) -> Vec<usize> {
        let slots = (0..self.engine.len()).into_par_iter().with_min_len(4096);
        slots.filter(|&slot| holds(&self.engine.grain(slot))).collect()
    }

    /// Removes the grains whose centres have crossed an open edge.
    fn let_out(&mut self, setup: &Setup) {
        let is_out = |grain: &Grain| setup.grid.locate(grain.body.position()).is_none();
        let slots = self.slots_where(is_out);
        let (volume, [x, y]) = self.discard(setup, &slots);
        self.ledger.enter(Line::Edges, [0.0, volume]);
        self.ledger.enter(Line::Carried, [-x, -y]);
    }

    /// The ice that a grain of this radius stands for, in m².
    pub fn area_of(&self, setup: &Setup, radius: f64) -> f64 {
        PI * radius * radius / if self.scale.spreads { setup.case.ice.packing } else { 1.0 }
    }

    /// In m.
    pub fn merge_radius(&self, setup: &Setup) -> f64 {
        setup.case.ice.merge_radius.unwrap_or(MERGE_SHARE * self.scale.smallest_radius)
    }

    /// Gives each grain that is too small to its nearest neighbour of the same kind. Failing one,
    /// it joins the young ice of its cell, or stays if it has only ridged. Returns the ids of the
    /// grains that grew.
    pub fn merge(&mut self, setup: &Setup, cause: Shrinking) -> HashSet<u64> {
        let (melts, dissolves) = (cause == Shrinking::Melting, cause != Shrinking::Ridging);
        let least = self.merge_radius(setup);
        let least_area = self.area_of(setup, least);
        let is_thin = |grain: &Grain| melts && grain.body.thickness < THINNEST;
        let is_small = |grain: &Grain| {
            grain.body.is_free()
                && (grain.body.radius < least || setup.area(grain) < least_area || is_thin(grain))
        };
        let slots = self.slots_where(is_small);
        let row = |&slot: &usize| {
            let grain = self.engine.grain(slot);
            let ([x, y], [px, py]) = (setup.position(&grain), momentum(&grain));
            let kind = if is_thin(&grain) { -1.0 } else { f64::from(grain.tag.kind) };
            [grain.tag.id as f64, x, y, kind, setup.area(&grain), setup.volume(&grain), px, py]
        };
        let mut small = self.engine.ranks().gather(slots.iter().map(row).collect());
        if small.is_empty() {
            return HashSet::new();
        }
        small.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));

        let points: Vec<[f64; 2]> = small.iter().map(|row| [row[1], row[2]]).collect();
        let largest =
            if dissolves { LARGEST_GROWTH * self.scale.largest_radius } else { f64::INFINITY };
        let takes = |index: usize, grain: &Grain| {
            grain.body.is_free()
                && !is_small(grain)
                && grain.body.radius < largest
                && f64::from(grain.tag.kind) == small[index][3]
        };
        let mut gifts: BTreeMap<u64, [f64; 4]> = BTreeMap::new();
        let nearest = self.nearest(setup, &points, takes);
        let leaving =
            small.iter().zip(nearest).filter(|(_, nearest)| dissolves || nearest.is_some());
        let mut gone = HashSet::new();
        for (row, nearest) in leaving {
            gone.insert(row[0] as u64);
            let [_, x, y, _, area, volume, px, py] = *row;
            if let Some((_, id)) = nearest {
                let gift = gifts.entry(id).or_default();
                gift.iter_mut().zip([area, volume, px, py]).for_each(|(sum, more)| *sum += more);
            } else {
                let young = &mut self.young(setup)[setup.grid.locate_nearest([x, y]).cell];
                (young.area, young.volume) = (young.area + area, young.volume + volume);
                young.momentum = [young.momentum[0] + px, young.momentum[1] + py];
            }
        }
        let slots: Vec<usize> =
            slots.into_iter().filter(|&slot| gone.contains(&self.engine.id(slot))).collect();
        self.discard(setup, &slots);
        for slot in 0..self.engine.len() {
            let mut grain = self.engine.grain(slot);
            let Some(&[area, volume, px, py]) = gifts.get(&grain.tag.id) else { continue };
            let (own, [x, y], mass) = (setup.area(&grain), momentum(&grain), grain.tag.mass);
            let rafted = own - grain.tag.cover;
            let whole = setup.volume(&grain) + volume;
            setup.fill(&mut grain, own + area, whole);
            let (body, growth) = (&mut grain.body, 1.0 + area / own);
            (body.u, body.v) = ((x + px) / grain.tag.mass, (y + py) / grain.tag.mass);
            body.radius *= growth.sqrt();
            body.spin *= mass / (grain.tag.mass * growth);
            grain.tag.cover -= rafted;
            self.engine.set_grain(slot, grain);
        }
        gifts.into_keys().collect()
    }

    /// For each point, the distance in m to the nearest rim of a grain that `counts` for it, and
    /// that grain's id. None is sought beyond the mean radius.
    pub fn nearest(
        &self,
        setup: &Setup,
        points: &[[f64; 2]],
        counts: impl Fn(usize, &Grain) -> bool,
    ) -> Vec<Option<(f64, u64)>> {
        let entries =
            points.iter().enumerate().map(|(index, &point)| GeomWithData::new(point, index));
        let tree = RTree::bulk_load(entries.collect());
        // Both negated, so that the largest is the nearest grain with the lowest id.
        let mut best = vec![(f64::NEG_INFINITY, f64::NEG_INFINITY); points.len()];
        for grain in self.engine.grains() {
            let [x, y] = setup.position(&grain);
            let scale = setup.grid.scale([x, y]);
            let reach = (grain.body.radius + self.scale.mean_radius) * scale;
            for entry in tree.locate_within_distance([x, y], reach * reach) {
                let [dx, dy] = [entry.geom()[0] - x, entry.geom()[1] - y];
                let this = (
                    grain.body.radius - (dx * dx + dy * dy).sqrt() / scale,
                    -(grain.tag.id as f64),
                );
                if this > best[entry.data] && counts(entry.data, &grain) {
                    best[entry.data] = this;
                }
            }
        }
        let mut depths: Vec<f64> = best.iter().map(|&(depth, _)| depth).collect();
        self.engine.ranks().raise(&mut depths);
        let if_best = |(&(own, id), &depth): (&(f64, f64), &f64)| {
            if own == depth { id } else { f64::NEG_INFINITY }
        };
        let mut ids: Vec<f64> = best.iter().zip(&depths).map(if_best).collect();
        self.engine.ranks().raise(&mut ids);
        depths
            .iter()
            .zip(ids)
            .map(|(&depth, id)| depth.is_finite().then_some((-depth, -id as u64)))
            .collect()
    }
}
