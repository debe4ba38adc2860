//! The joints of parcels, taken out of the lists to be read and made anew.
//!
//! A joint between two ranks' parcels is held by both, which find the same bits for it.

mod polygons;

pub use polygons::BOUND;

use rayon::prelude::*;

use super::neighbours::{Links, Part, WallContact, bucket};
use super::sweep::meet;
use super::{Engine, Limits, Pairs};
use crate::parallel::sums::Quantum;
use crate::physics::joint::{BOND, DISTANCE, FIRST_DISTANCE, PUSH, SLOTS, SPRING, WEIGHTS, WIDTH};
use crate::physics::law::MOST_SLOTS;
use crate::physics::spring::TINY;

/// More than a parcel has, with room for the dashpots.
const MOST_JOINTS: f64 = 24.0;

/// The most by which soft joints lengthen a step. A restart's joints keep their springs until they
/// are renewed, and without this a run could seem quick until then, however stiff its case.
const MOST_SLACK: f64 = 1e3;

/// What lies beyond an edge of a polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Across {
    /// By its slot.
    Parcel(u32),
    /// By its segment.
    Wall(u32),
}

/// One edge, as the parcel with the lower id sees it.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub slot: u32,
    pub across: Across,
    /// Outwards.
    pub normal: [f64; 2],
    /// To the other point, or to the line of the wall, in m.
    pub distance: f64,
    /// In m.
    pub width: f64,
    /// Its ends, measured along it from the foot of the normal, in m. Only new polygons have them.
    pub ends: [f64; 2],
    /// Whether it ends at open water.
    pub is_cut: bool,
    /// That of its joint; all zero for a new one.
    pub memory: [f64; SLOTS],
}

impl Edge {
    /// From a point to the edge, in m.
    pub fn height(&self) -> f64 {
        if let Across::Wall(_) = self.across { self.distance } else { 0.5 * self.distance }
    }

    /// The slot of the parcel beyond it, as seen from one of its own.
    #[inline]
    pub fn beyond(&self, slot: usize) -> Option<usize> {
        match self.across {
            Across::Parcel(other) if other as usize == slot => Some(self.slot as usize),
            Across::Parcel(other) => Some(other as usize),
            Across::Wall(_) => None,
        }
    }
}

/// The edges of this rank's parcels. It holds for as long as no slot changes.
pub struct Network {
    pub edges: Vec<Edge>,
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Network {
    fn new(engine: &Engine, edges: Vec<Edge>) -> Self {
        let owned = engine.len() as u32;
        // Walls come after all parcels.
        let ends = |(edge, number): (&Edge, u32)| {
            let (other, key) = match edge.across {
                Across::Parcel(other) => (other, engine.id(other as usize)),
                Across::Wall(segment) => (owned, u64::MAX - u64::from(segment)),
            };
            [(edge.slot, (key, number)), (other, (engine.id(edge.slot as usize), number))]
        };
        let ends: Vec<_> = edges.iter().zip(0..).map(ends).collect();
        let items = || ends.as_flattened().iter().copied().filter(|&(slot, _)| slot < owned);
        let (starts, mut keyed) = bucket(engine.len(), items);
        for range in starts.windows(2) {
            keyed[range[0] as usize..range[1] as usize].sort_unstable_by_key(|it| it.0);
        }
        Self { edges, starts, numbers: keyed.into_iter().map(|it| it.1).collect() }
    }

    /// The places in `edges` of a parcel's own, in an order that is the same on any rank.
    #[inline]
    pub fn numbers(&self, slot: usize) -> impl Iterator<Item = usize> + Clone {
        let range = self.starts[slot] as usize..self.starts[slot + 1] as usize;
        self.numbers[range].iter().map(|&number| number as usize)
    }

    #[inline]
    pub fn of(&self, slot: usize) -> impl Iterator<Item = &Edge> + Clone {
        self.numbers(slot).map(|number| &self.edges[number])
    }

    /// Gives an edge its memory, if it is still there.
    fn remind(&mut self, slot: usize, is_it: impl Fn(&Edge) -> bool, memory: &[f64]) {
        let found = self.numbers(slot).find(|&number| is_it(&self.edges[number]));
        if let Some(number) = found {
            self.edges[number].memory.copy_from_slice(&memory[..SLOTS]);
        }
    }
}

impl Engine {
    /// The joints as they now lie. Slots may change.
    pub fn joints(&mut self) -> Network {
        self.refresh_halo();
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
            memory: std::array::from_fn(|k| memory[k]),
        };
        let mut edges = Vec::with_capacity(3 * self.len() + history.walls.len());
        for links in &history.pairs {
            for (link, &[one, other]) in links.ends.iter().enumerate() {
                let (first, mut second) =
                    (self.cell.wrapped(bodies[one as usize]), bodies[other as usize]);
                let sides = self.cell.towards(first.position(), second.position());
                self.cell.shift(&mut second, sides);
                let at = meet(&first, &second, self.rules.curvature);
                let lie = (at.normal, at.pair.distance);
                edges.push(edge(one, Across::Parcel(other), lie, links.memory(link)));
            }
        }
        for &WallContact { slot, segment, ref memory, .. } in &history.walls {
            let at = self.walls.facing(segment, &bodies[slot as usize], self.time);
            edges.push(edge(slot, Across::Wall(segment), (at.normal, at.distance), memory));
        }
        Network::new(self, edges)
    }

    /// The edges of the parcels' polygons, each with any joint that it had. Slots may change.
    pub fn polygons(&mut self) -> Network {
        self.refresh_halo();
        self.arrange();
        let mut network = Network::new(self, self.find_edges());
        let Pairs::Loose(history) = &self.pairs else { unreachable!("just arranged") };
        for links in &history.pairs {
            for (link, &[one, other]) in links.ends.iter().enumerate() {
                let is_it = |edge: &Edge| edge.slot == one && edge.across == Across::Parcel(other);
                network.remind(one.min(other) as usize, is_it, links.memory(link));
            }
        }
        for WallContact { slot, segment, memory, .. } in &history.walls {
            network.remind(*slot as usize, |edge| edge.across == Across::Wall(*segment), memory);
        }
        network
    }

    /// For each slot, the area that it had at the last call over that which it has, less one. Then the
    /// pressure that its joints bear, in N/m.
    ///
    /// Under any uniform strain the first is the mean over all directions of (old length / new)² − 1.
    pub fn take_compression(&mut self) -> Vec<[f64; 2]> {
        self.prepare();
        let Pairs::Listed(lists) = &mut self.pairs else { unreachable!("just prepared") };
        let most = [16.0, 1e9];
        let quanta = most.map(|it| Quantum::for_sums_below(64.0 * it));
        let of_part = |Part { owned, lists, wall_contacts, .. }: &mut Part| {
            let mut sums = vec![[0.0; 2]; owned.len()];
            let mut add = |slot: usize, terms: [f64; 2]| {
                for k in (0..2).filter(|_| owned.contains(&slot)) {
                    sums[slot - owned.start][k] +=
                        quanta[k].round(terms[k].clamp(-most[k], most[k]));
                }
            };
            for list in lists {
                for pair in 0..list.len {
                    let [now, first, push, width] = [DISTANCE, FIRST_DISTANCE, PUSH, WIDTH]
                        .map(|row| list.memory.get(pair, row));
                    let terms =
                        [(first - now) * (first + now) / (now * now), push / (width + TINY)];
                    for (slot, row) in list.slots(pair).into_iter().zip(WEIGHTS) {
                        add(slot, terms.map(|it| it * list.memory.get(pair, row)));
                    }
                    list.memory.set(pair, FIRST_DISTANCE, now);
                }
            }
            for WallContact { slot, memory, .. } in wall_contacts {
                let [now, first] = [memory[DISTANCE], memory[FIRST_DISTANCE]];
                let terms = [2.0 * (first - now), first * memory[PUSH] / memory[WIDTH]];
                add(*slot as usize, terms.map(|it| it * memory[WEIGHTS[0]]));
                memory[FIRST_DISTANCE] = now;
            }
            sums
        };
        lists.parts.par_iter_mut().map(of_part).collect::<Vec<_>>().concat()
    }

    /// The slots of each joint between parcels, and its [`BOND`]. Slots may change.
    pub fn bonds_of_joints(&mut self) -> Vec<([usize; 2], f64)> {
        self.refresh_halo();
        let pairs = self.loosen().pairs.iter();
        pairs
            .flat_map(|links| {
                links
                    .ends
                    .iter()
                    .enumerate()
                    .map(|(link, ends)| (ends.map(|it| it as usize), links.memory(link)[BOND]))
            })
            .collect()
    }

    /// Puts those back, before any slot has changed.
    pub fn set_bonds_of_joints(&mut self, bonds: &[([usize; 2], f64)]) {
        let memories =
            self.loosen().pairs.iter_mut().flat_map(|links| links.values.chunks_mut(SLOTS));
        memories.zip(bonds).for_each(|(memory, (_, bond))| memory[BOND] = *bond);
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

    /// Replaces all joints by those of some edges.
    pub fn join(&mut self, edges: &[Edge]) {
        self.loosen();
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("just loosened") };
        let room = edges.len() / history.pairs.len();
        history.pairs.fill_with(|| Links::with_room(SLOTS, room));
        history.walls.clear();
        for &Edge { slot, across, ref memory, .. } in edges {
            let kind = self.grains.tags[slot as usize].kind;
            match across {
                Across::Parcel(other) => {
                    let class =
                        self.rules.joint_class([kind, self.grains.tags[other as usize].kind]);
                    history.pairs[class].push([slot, other], memory);
                }
                Across::Wall(_) if memory[WIDTH] == 0.0 => {}
                Across::Wall(segment) => {
                    let mut contact =
                        WallContact { slot, segment, kind, memory: [0.0; MOST_SLOTS] };
                    contact.memory[..SLOTS].copy_from_slice(memory);
                    history.walls.push(contact);
                }
            }
        }
    }
}
