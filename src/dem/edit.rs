//! Adding, changing and removing grains and their links between runs of steps.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::grains::Grains;
use super::neighbours::{GONE, Links, Search, WallContact, wall_contacts};
use super::sweep::meet;
use super::{Body, Cell, Engine, Grain, Pairs, Role, Rules, Tag, Walls};
use crate::parallel::LEAST_SHARED;
use crate::physics::law::MOST_SLOTS;

/// What the pairs of one class, or the wall contacts, remember, by id.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// Numbers for each pair.
    pub width: usize,
    /// The two ids, lower first; for a wall contact the id and the segment.
    pub ends: Vec<[u64; 2]>,
    pub values: Vec<f64>,
}

impl Engine {
    pub fn add(&mut self, grains: impl IntoIterator<Item = Grain>) {
        self.loosen();
        let (quantum, copies) = (self.cell.quantum(), self.len() as u32..self.grains.len() as u32);
        (self.halo.is_current, self.sorted_for) = (false, 0);
        for mut grain in grains {
            (grain.body.x, grain.body.y) = (quantum.snap(grain.body.x), quantum.snap(grain.body.y));
            self.grains.push(&grain);
        }
        self.grains.own_all();
        if !copies.is_empty() {
            let (before, after) = (0..copies.start, copies.end..self.len() as u32);
            let owned = self.len() - copies.len();
            self.keep(&before.chain(after).chain(copies).collect::<Vec<_>>(), owned);
        }
    }

    /// Takes copies of other ranks' grains, for [`Engine::resume`] to find the links to them.
    pub fn add_copies(&mut self, grains: &[Grain]) {
        self.loosen();
        grains.iter().for_each(|grain| self.grains.push(grain));
    }

    /// Replaces a grain by another with its id and kind. Slots stay as they are.
    pub fn set_grain(&mut self, slot: usize, mut grain: Grain) {
        self.loosen();
        let quantum = self.cell.quantum();
        (grain.body.x, grain.body.y) = (quantum.snap(grain.body.x), quantum.snap(grain.body.y));
        self.halo.is_current = false;
        self.grains.set(slot, &grain);
    }

    /// Takes up a grain's new thickness, mass and radius, which is no larger. The lists still hold.
    pub fn shrink_grain(&mut self, slot: usize, grain: &Grain) {
        let (body, Body { radius, thickness, inverse_mass, .. }) =
            (&mut self.grains.bodies[slot], grain.body);
        debug_assert!(radius <= body.radius);
        (body.radius, body.thickness, body.inverse_mass) = (radius, thickness, inverse_mass);
        self.grains.tags[slot] = grain.tag;
    }

    /// Lets `change` give each grain other ice and motion where it lies, on all threads, and
    /// returns what it does. No radius may grow. The lists and the halo still hold.
    #[inline]
    pub fn refill<T: Send>(&mut self, change: impl Fn(usize, &mut Grain) -> T + Sync) -> Vec<T> {
        let (cell, Grains { bodies, tags, owned, .. }) = (self.cell, &mut self.grains);
        let deforms = cell.rates != [[0.0; 2]; 2];
        let refill = |(slot, (body, tag)): (usize, (&mut Body, &mut Tag))| {
            let was = cell.wrapped(*body);
            let mut grain = Grain { body: was, tag: *tag, ..Grain::default() };
            let (outcome, now) = (change(slot, &mut grain), grain.body);
            // In a cell that deforms, a grain beyond it moves faster than its copy within.
            let (u, v) = match deforms {
                true => (body.u + (now.u - was.u), body.v + (now.v - was.v)),
                false => (now.u, now.v),
            };
            (*body, *tag) = (Body { x: body.x, y: body.y, u, v, ..now }, grain.tag);
            outcome
        };
        let all = bodies[..*owned].par_iter_mut().zip(&mut tags[..*owned]);
        all.enumerate().with_min_len(LEAST_SHARED).map(refill).collect()
    }

    /// Sets the clock of an engine that has not been stepped.
    pub fn start_at(&mut self, time: f64) {
        self.time = time;
    }

    /// Adds to each grain's angle what its present spin gives in so many seconds.
    pub fn turn(&mut self, seconds: f64) {
        let grains = &mut self.grains;
        grains
            .tags
            .iter_mut()
            .zip(&grains.bodies)
            .for_each(|(tag, body)| tag.angle += body.spin * seconds);
    }

    /// Bonds pairs of new grains, free of stress and however far apart they lie. Each has its lower id
    /// first, and a rank needs those of which it has either. The grains must just have been added.
    pub fn bond(&mut self, pairs: impl Iterator<Item = [Grain; 2]>) {
        let mut slots: HashMap<u64, u32> =
            self.grains.tags.iter().map(|tag| tag.id).zip(0..).collect();
        for both in pairs {
            let is_theirs = |class: &super::Class| {
                class.role == Role::Bond && class.kinds == both.map(|it| it.tag.kind)
            };
            let Some(class) = self.rules.classes.iter().position(is_theirs) else { continue };
            let ends = both.map(|mut grain| {
                *slots.entry(grain.tag.id).or_insert_with(|| {
                    [grain.body.x, grain.body.y] =
                        grain.body.position().map(|it| self.cell.quantum().snap(it));
                    self.add_copies(&[grain]);
                    self.grains.len() as u32 - 1
                })
            });
            let [one, mut other] = ends.map(|slot| self.grains.bodies[slot as usize]);
            let sides = self.cell.towards(one.position(), other.position());
            self.cell.shift(&mut other, sides);
            let mut memory = [0.0; MOST_SLOTS];
            self.rules.classes[class]
                .law
                .span_pair(&meet(&one, &other, self.rules.curvature).pair, &mut memory);
            self.loosen().pairs[class].push(ends, &memory);
        }
    }

    /// Changes to laws that are the same but for slots of memory added at the end.
    pub fn widen(&mut self, rules: Rules) {
        for (links, class) in self.loosen().pairs.iter_mut().zip(&rules.classes) {
            let mut wider = Links::new(class.law.widths().0);
            for (link, &ends) in links.ends.iter().enumerate() {
                let mut memory = [0.0; MOST_SLOTS];
                memory[..links.width].copy_from_slice(links.memory(link));
                wider.push(ends, &memory);
            }
            *links = wider;
        }
        self.rules = rules;
    }

    /// Changes to other laws, and forgets all contacts and bonds.
    #[cfg(feature = "netcdf")]
    pub fn replace_rules(&mut self, rules: Rules) {
        let pairs = rules.classes.iter().map(|class| Links::new(class.law.widths().0)).collect();
        *self.loosen() = super::History { pairs, walls: Vec::new() };
        (self.rules, self.halo.is_current) = (rules, false);
    }

    /// Clears what the contacts or the bonds of the `chosen` grains remember.
    pub fn forget(&mut self, role: Role, chosen: impl Fn(&Grain) -> bool) {
        self.loosen();
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just loosened") };
        let kept = |slot: u32| !chosen(&self.grains.get(slot as usize));
        for (links, class) in history.pairs.iter_mut().zip(&self.rules.classes) {
            if class.role == role {
                links.retain(|ends| (kept(ends[0]) && kept(ends[1])).then_some(ends));
            }
        }
        let walls = history.walls.iter_mut().filter(|it| role == Role::Contact && !kept(it.slot));
        walls.for_each(WallContact::forget);
        history.walls.retain(WallContact::remembers);
    }

    /// Multiplies every velocity and spin by a factor.
    pub fn scale_motion(&mut self, factor: f64) {
        for body in &mut self.grains.bodies {
            (body.u, body.v, body.spin) = (body.u * factor, body.v * factor, body.spin * factor);
        }
    }

    /// Removes the grains in these slots, with their contacts and bonds.
    pub fn remove(&mut self, slots: &[usize]) {
        if !slots.is_empty() {
            self.halo.is_current = false;
            let mut stays = vec![true; self.grains.len()];
            slots.iter().for_each(|&slot| stays[slot] = false);
            let kept: Vec<u32> = (0..).zip(stays).filter(|it| it.1).map(|it| it.0).collect();
            self.keep(&kept, self.len() - (self.grains.len() - kept.len()));
        }
    }

    /// Keeps these slots, in this order; the first `owned` of them are this rank's.
    pub(super) fn keep(&mut self, slots: &[u32], owned: usize) {
        let mut renumbered = vec![GONE; self.grains.len()];
        (0..).zip(slots).for_each(|(new, &old)| renumbered[old as usize] = new);
        self.sorted_for = 0;
        self.halo.renumber(&renumbered);
        self.loosen();
        let Self { pairs: Pairs::Loose(history), grains, .. } = self else {
            unreachable!("just loosened")
        };
        rayon::join(|| history.renumber(&renumbered), || grains.pick(slots, owned));
    }

    /// Starts the contacts or the bonds of grains that lie close together, free of stress, for the
    /// pairs that remember nothing yet and have a grain that is `chosen`.
    pub fn begin(&mut self, role: Role, chosen: impl Fn(&Grain) -> bool) {
        self.refresh_halo();
        self.arrange();
        let classes =
            || self.rules.classes.iter().enumerate().filter(|(_, class)| class.role == role);
        let Some(gap) = classes().map(|(_, class)| class.law.reach()).reduce(f64::max) else {
            return;
        };
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just arranged") };
        let (grains, curvature) = (&self.grains, self.rules.curvature);
        // A little more, so that a pair exactly at the gap is left to the law.
        let margin = 0.5 * gap + 1e-6 * grains.bodies.first().map_or(0.0, |body| body.radius);
        let search = Search::new(&grains.bodies, margin, &self.cell, curvature);
        let near = search.pairs();
        for (index, class) in classes() {
            let links = &mut history.pairs[index];
            let known: HashSet<[u32; 2]> = links.ends.iter().copied().collect();
            for pair in near
                .iter()
                .flatten()
                .filter(|pair| (pair.one.min(pair.other) as usize) < grains.owned)
            {
                let mut both = [pair.one, pair.other].map(|slot| (slot, grains.get(slot as usize)));
                self.cell.shift(&mut both[1].1.body, pair.image.map(f64::from));
                both.sort_by_key(|(_, grain)| grain.tag.id);
                let [(one, a), (other, b)] = both;
                let wanted = [a.tag.kind, b.tag.kind] == class.kinds && (chosen(&a) || chosen(&b));
                if wanted && !known.contains(&[one, other]) {
                    let mut memory = [0.0; MOST_SLOTS];
                    class.law.begin_pair(&meet(&a.body, &b.body, curvature).pair, &mut memory);
                    links.push([one, other], &memory);
                }
            }
        }
        if role == Role::Contact {
            let frames = (&self.walls, &self.cell, self.time);
            history.walls = wall_contacts(&search, grains, frames, &history.walls);
            history.walls.retain_mut(|contact| {
                let grain = grains.get(contact.slot as usize);
                if chosen(&grain) {
                    let law = self.rules.wall_law(contact.kind);
                    contact.begin(&self.walls, law, &grain.body, self.time);
                }
                contact.remembers()
            });
        }
    }

    /// Puts other walls in place of these, and moves no grain. Where a wall is as it was, so is its
    /// contact. Where the coast has come to overlap a grain, it gives way until the grain leaves.
    pub fn replace_walls(&mut self, walls: Walls) {
        self.refresh_halo();
        self.arrange();
        let old = std::mem::replace(&mut self.walls, walls);
        let radii = self.grains.bodies.iter().map(|body| body.radius);
        let [largest] = self.ranks.max([radii.fold(0.0, f64::max)]);
        self.hold_coast_near_grains(largest);
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just arranged") };
        let (grains, walls, time) = (&self.grains, &self.walls, self.time);
        let margin = 0.1 * grains.bodies.iter().map(|body| body.radius).fold(0.0, f64::max);
        let search = Search::new(&grains.bodies, margin, &self.cell, self.rules.curvature);
        let before = wall_contacts(&search, grains, (&old, &self.cell, time), &history.walls);
        let mut after = wall_contacts(&search, grains, (walls, &self.cell, time), &[]);
        for contact in &mut after {
            let body = &grains.bodies[contact.slot as usize];
            let Some(new) = contact.approach(walls, body, time) else { continue };
            let own = before[before.partition_point(|other| other.slot < contact.slot)..].iter();
            let is_same = |other: &&WallContact| {
                other.approach(&old, body, time).is_some_and(|at| at.is_near(&new, body.radius))
            };
            match own.take_while(|other| other.slot == contact.slot).find(is_same) {
                Some(same) => contact.memory = same.memory,
                None => contact.set_back((body.radius - new.distance).max(0.0)),
            }
        }
        for (slot, body) in (0..).zip(&grains.bodies[..grains.owned]).filter(|(_, it)| it.is_free())
        {
            if let Some(shore) = walls.shore(body.position()).filter(|shore| shore.distance < 0.0) {
                let (segment, kind) = (shore.segment, grains.tags[slot as usize].kind);
                let mut contact = WallContact { slot, segment, kind, memory: [0.0; MOST_SLOTS] };
                contact.set_back(body.radius - shore.distance);
                after.push(contact);
            }
        }
        after.retain(WallContact::remembers);
        history.walls = after;
    }

    /// Makes the cell deform with this velocity gradient ∂uᵢ/∂xⱼ, and the grains with it.
    ///
    /// The sides then change at steady rates, so the gradient drifts as strain builds up; call
    /// again to hold it.
    pub fn set_gradient(&mut self, gradient: [[f64; 2]; 2]) {
        self.loosen();
        let before = self.cell.gradient();
        let times = |g: [f64; 2], [x, y]: [f64; 2]| g[0] * x + g[1] * y;
        for body in &mut self.grains.bodies {
            let at = body.position();
            body.u += times(gradient[0], at) - times(before[0], at);
            body.v += times(gradient[1], at) - times(before[1], at);
        }
        self.cell.rates = self.cell.sides.map(|side| gradient.map(|row| times(row, side)));
    }

    /// All that contacts and bonds remember, sorted by id: a record for each class, then one
    /// for the walls.
    pub fn records(&mut self) -> Vec<Record> {
        self.refresh_halo();
        self.loosen();
        let Pairs::Loose(history) = &self.pairs else { unreachable!("just loosened") };
        let id = |slot: u32| self.grains.tags[slot as usize].id;
        // Only the ids and numbers of pairs are sorted, since a large run has little memory to spare.
        let sorted = |width: usize,
                      mut pairs: Vec<([u64; 2], usize)>,
                      memory: &dyn Fn(usize, usize) -> f64| {
            pairs.sort_unstable();
            let mut values = Vec::with_capacity(pairs.len() * width);
            for &(_, pair) in &pairs {
                values.extend((0..width).map(|slot| memory(pair, slot)));
            }
            let mut ends: Vec<_> = pairs.into_iter().map(|(ends, _)| ends).collect();
            ends.shrink_to_fit();
            Record { width, ends, values }
        };
        let mut records = Vec::new();
        for links in &history.pairs {
            let mut own = Vec::with_capacity(links.ends.len());
            let numbered =
                links.ends.iter().zip(0..).filter(|(ends, _)| (ends[0] as usize) < self.len());
            own.extend(numbered.map(|(ends, link)| (ends.map(id), link)));
            records.push(sorted(links.width, own, &|link, slot| links.memory(link)[slot]));
        }
        let walls = history.walls.iter().map(|contact| [id(contact.slot), contact.segment.into()]);
        let memory = |contact: usize, slot: usize| history.walls[contact].memory[slot];
        records.push(sorted(MOST_SLOTS, walls.zip(0..).collect(), &memory));
        records
    }

    /// Takes up a saved time, cell and memory, in an engine that has just been given the grains.
    /// Returns false if they do not fit its laws, walls or grains.
    #[must_use]
    pub fn resume(&mut self, time: f64, cell: Cell, records: &[Record]) -> bool {
        (self.time, self.cell) = (time, cell);
        self.loosen();
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just loosened") };
        let slots: HashMap<u64, u32> = self.grains.tags.iter().map(|tag| tag.id).zip(0..).collect();
        let widths = history.pairs.iter().map(|links| links.width).chain([MOST_SLOTS]);
        if !widths.eq(records.iter().map(|record| record.width)) {
            return false;
        }
        for (class, record) in records.iter().enumerate() {
            for (&[one, other], values) in
                record.ends.iter().zip(record.values.chunks(record.width))
            {
                let Some(&slot) = slots.get(&one) else { return false };
                if let Some(links) = history.pairs.get_mut(class) {
                    let Some(&other) = slots.get(&other) else { return false };
                    links.push([slot, other], values);
                } else if (other as usize) < self.walls.segments.len() {
                    let kind = self.grains.tags[slot as usize].kind;
                    let memory = std::array::from_fn(|index| values[index]);
                    history.walls.push(WallContact { slot, segment: other as u32, kind, memory });
                } else {
                    return false;
                }
            }
        }
        true
    }
}
