//! The joints of parcels, taken out of the lists to be read and made anew.
//!
//! A joint between two ranks' parcels is held by both, which find the same bits for it.

mod compression;
mod network;
mod polygons;

pub use network::{Across, Edge, Network, Past, Side};
pub use polygons::BOUND;

use rayon::prelude::*;

use network::Sides;

use super::neighbours::{Links, Part, WallContact};
use super::sweep::meet;
use super::{Engine, Limits, Pairs};
use crate::parallel::{LEAST_SHARED, tabulate};
use crate::physics::joint::{BOND, DISTANCE, SLOTS, SPRING, WIDTH};
use crate::physics::law::MOST_SLOTS;

/// More than a parcel has, with room for the dashpots.
const MOST_JOINTS: f64 = 24.0;

/// The most by which soft joints lengthen a step. A restart's joints keep their springs until they
/// are renewed, and without this a run could seem quick until then, however stiff its case.
const MOST_SLACK: f64 = 1e3;

impl Engine {
    /// The joints at walls as they now lie, and those between parcels that are `chosen` by their slots
    /// and their distance at the last step. Then the past of each. The halo must be fresh.
    pub fn joints(
        &mut self,
        chosen: impl Fn([usize; 2], f64) -> bool + Sync,
    ) -> (Network, Vec<Past>) {
        self.loosen();
        let Pairs::Loose(history) = &self.pairs else { unreachable!("just loosened") };
        let bodies = &self.grains.bodies;
        let edge = |slot: u32, across: Across, (normal, distance), memory: &[f64]| Edge {
            slot,
            across,
            normal,
            distance,
            width: memory[WIDTH],
            ends: [0.0; 2],
            is_cut: false,
        };
        let (mut edges, mut pasts) = (Vec::new(), Vec::new());
        for links in &history.pairs {
            let is_chosen = |&link: &usize| {
                chosen(links.ends[link].map(|it| it as usize), links.memory(link)[DISTANCE])
            };
            let all = (0..links.ends.len()).into_par_iter().with_min_len(LEAST_SHARED);
            let own: Vec<usize> = all.filter(is_chosen).collect();
            let own = || own.par_iter().with_min_len(LEAST_SHARED);
            edges.par_extend(own().map(|&link| {
                let [one, other] = links.ends[link];
                let (first, mut second) =
                    (self.cell.wrapped(bodies[one as usize]), bodies[other as usize]);
                let sides = self.cell.towards(first.position(), second.position());
                self.cell.shift(&mut second, sides);
                let at = meet(&first, &second, self.rules.curvature);
                edge(one, Across::Parcel(other), (at.normal, at.pair.distance), links.memory(link))
            }));
            pasts.par_extend(own().map(|&link| Past::of(links.memory(link))));
        }
        let mut walls: Vec<&WallContact> = history.walls.iter().collect();
        walls.sort_by_key(|it| it.segment);
        for &WallContact { slot, segment, ref memory, .. } in walls {
            let at = self.walls.facing(segment, &bodies[slot as usize], self.time);
            edges.push(edge(slot, Across::Wall(segment), (at.normal, at.distance), memory));
            pasts.push(Past::of(memory));
        }
        (Network { sides: Sides::new(self, &edges), edges }, pasts)
    }

    /// The edges of the parcels' polygons, those on walls last, and the past of each. Slots may change.
    pub fn polygons(&mut self) -> (Network, Vec<Past>) {
        self.refresh_halo();
        self.arrange();
        let Pairs::Loose(history) = &self.pairs else { unreachable!("just arranged") };
        self.find_edges(history)
    }

    /// Gives each joint between parcels the [`BOND`] that `change` makes of its slots and the one
    /// that it has. Returns how many of each slot's are then below zero. The halo must be fresh.
    pub fn change_bonds(&mut self, change: impl Fn([usize; 2], f64) -> f64 + Sync) -> Vec<u32> {
        let count = self.len();
        let lists = match &mut self.pairs {
            Pairs::Listed(lists) => lists,
            Pairs::Loose(history) => {
                let mut broken = vec![0; self.grains.len()];
                for links in &mut history.pairs {
                    for (ends, memory) in
                        links.ends.iter().zip(links.values.chunks_exact_mut(SLOTS))
                    {
                        let slots = ends.map(|it| it as usize);
                        memory[BOND] = change(slots, memory[BOND]);
                        slots
                            .into_iter()
                            .for_each(|it| broken[it] += u32::from(memory[BOND] < 0.0));
                    }
                }
                broken.truncate(count);
                return broken;
            }
        };
        let of_part = |part: &mut Part| {
            let (mut broken, mut lists) =
                (vec![0; part.owned.len()], std::mem::take(&mut part.lists));
            for list in &mut lists {
                for pair in 0..list.len {
                    let slots = list.slots(pair);
                    let bond = change(slots.map(|it| part.source(it)), list.memory.get(pair, BOND));
                    list.memory.set(pair, BOND, bond);
                    for slot in slots.into_iter().filter(|it| part.owned.contains(it)) {
                        broken[slot - part.owned.start] += u32::from(bond < 0.0);
                    }
                }
            }
            part.lists = lists;
            broken
        };
        lists.parts.par_iter_mut().map(of_part).collect::<Vec<_>>().concat()
    }

    /// How many times longer a step may be than compact ice allows, since every joint is softened
    /// by open water. All ranks call together.
    pub fn slack(&mut self, limits: &Limits) -> f64 {
        self.prepare();
        let Pairs::Listed(lists) = &self.pairs else { unreachable!("just prepared") };
        // The stable step is for six joints, with ω² = 6 (k_n + k_t) / m, and is under 2 / ω. Shear
        // is at most as stiff as compression.
        let (bodies, unit) = (&self.grains.bodies, 0.25 * MOST_JOINTS * limits.step * limits.step);
        let of_part = |part: &'_ Part| {
            let pairs = part.lists.iter().flat_map(|list| {
                (0..list.len).map(move |pair| (list.slots(pair), list.memory.get(pair, SPRING)))
            });
            let walls =
                part.wall_contacts.iter().map(|it| ([it.slot as usize; 2], it.memory[SPRING]));
            let mut shares = pairs.chain(walls).map(|([a, b], spring)| {
                2.0 * unit * spring * bodies[a].inverse_mass.max(bodies[b].inverse_mass)
            });
            shares
                .try_fold(0.0, |most: f64, it| Some(most.max(it)).filter(|&it| it < 1.0))
                .unwrap_or(1.0)
        };
        let [share] = self.ranks.max([lists.parts.iter().map(of_part).fold(0.0, f64::max)]);
        share.sqrt().recip().min(MOST_SLACK)
    }

    /// Replaces all joints by those of some edges, given the memory for the place of each.
    pub fn join(&mut self, edges: &[Edge], memory: impl Fn(&Self, usize) -> [f64; SLOTS] + Sync) {
        // The edges on walls come last.
        let ends = tabulate(edges.partition_point(|it| it.pair().is_some()), |edge| {
            edges[edge].pair().expect("it lies before those").map(|slot| slot as u32)
        });
        let room = std::mem::take(&mut self.loosen().pairs[0].values);
        let mut all = Links::over(room, SLOTS, ends);
        let rows = all.values.as_chunks_mut().0.par_iter_mut().enumerate();
        rows.with_min_len(LEAST_SHARED).for_each(|(edge, row)| *row = memory(self, edge));

        let kind = |slot: u32| self.grains.tags[slot as usize].kind;
        let on_wall = |edge: usize| {
            let Edge { slot, across: Across::Wall(segment), width, .. } = edges[edge] else {
                unreachable!("it has no pair")
            };
            (width != 0.0).then(|| {
                let mut contact =
                    WallContact { slot, segment, kind: kind(slot), memory: [0.0; MOST_SLOTS] };
                contact.memory[..SLOTS].copy_from_slice(&memory(self, edge));
                contact
            })
        };
        let walls = (all.ends.len()..edges.len()).filter_map(on_wall).collect();
        let mut pairs = vec![Links::new(SLOTS); self.rules.classes.len()];
        match pairs.as_mut_slice() {
            [only] => *only = all,
            classes => all.ends.iter().enumerate().for_each(|(link, &ends)| {
                classes[self.rules.joint_class(ends.map(kind))].push(ends, all.memory(link))
            }),
        }
        self.pairs = Pairs::Loose(super::History { pairs, walls });
    }
}
