//! The Voronoi polygons of parcels, cut off by walls and by open water.
//!
//! Each edge is found alone, as the stretch of its line that no other point is nearer to. Its ends
//! are a least and a greatest of bounds, so they do not depend on the order of the neighbours.

use std::ops::Range;

use rayon::prelude::*;

use super::network::Sides;
use super::{Across, Edge, Network, Past};
use crate::dem::Engine;
use crate::dem::cell::Image;
use crate::dem::grains::map_scale;
use crate::dem::lanes::{Lanes, Vectorised};
use crate::dem::neighbours::{History, Search, bucket, for_each_beside};
use crate::dem::sweep::Span;
use crate::dem::table::BATCH;
use crate::parallel::{concatenate, tabulate};
use crate::physics::Real;
use crate::physics::joint::SLOTS;

/// A polygon reaches no further from its point than this many radii. Beyond that is open water.
pub const BOUND: f64 = 1.8;
/// An edge under this share of the bound is a corner.
const NARROWEST: f64 = 1e-6;
/// So many parcels are one task for a thread.
const TASK: usize = 512;

type Point = [f64; 2];

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn less(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// A parcel near another, and which copy of it.
#[derive(Clone, Copy, Default)]
struct Neighbour {
    slot: u32,
    image: Image,
}

/// A segment near a parcel, with its ends as seen from that.
#[derive(Clone, Copy, Default)]
struct Piece {
    segment: u32,
    ends: [Point; 2],
}

impl Piece {
    /// How many times `way` from a point the piece is met, if the line meets it at all.
    fn crossing(&self, from: Point, way: Point) -> Option<f64> {
        let [start, end] = self.ends.map(|end| less(end, from));
        let (sides, along) = ([cross(way, start), cross(way, end)], less(end, start));
        (sides[0] * sides[1] <= 0.0 && sides[0] != sides[1])
            .then(|| cross(start, along) / cross(way, along))
    }

    /// Whether it lies across this share of the way from the parcel to a point.
    fn hides(&self, point: Point, share: f64) -> bool {
        self.crossing([0.0; 2], point).is_some_and(|times| (0.0..share).contains(&times))
    }
}

/// The parcels that one can see.
#[derive(Default)]
struct Around {
    /// The way to each in the plane, and half its square.
    all: Vec<[f64; 3]>,
    /// Of those that it finds the edge with: their slots, and in whole batches their x, y and radii.
    slots: Vec<u32>,
    columns: [Vec<f64>; 3],
    count: usize,
    /// Those that are near, seen or not, and room to find them in.
    near: Vec<(u32, Point)>,
    found: Vec<u32>,
}

impl Around {
    /// Of a line along a `tangent`, keeps what is nearer to the parcel than to any point around it.
    /// The `ends` are so many tangents from its `foot`.
    ///
    /// A point leaves its own line whole, if the foot is half the way to it and the tangent is that way
    /// turned: its bound is then exactly 0 / 0, which loses to any other.
    #[inline(always)]
    fn clip<R: Real>(&self, foot: [R; 2], tangent: [R; 2], [mut low, mut high]: [R; 2]) -> [R; 2] {
        for &[x, y, half] in &self.all {
            // Adding zero takes the sign off a zero, so that a line which lies wholly beyond ends
            // at once.
            let slope = tangent[0] * x + tangent[1] * y + 0.0;
            let end = (R::of(half) - (foot[0] * x + foot[1] * y)) / slope;
            let falls = R::zero().above(slope);
            low = R::select(falls, end, R::of(f64::NEG_INFINITY)).max(low);
            high = R::select(falls, R::of(f64::INFINITY), end).min(high);
        }
        [low, high]
    }
}

/// Items sorted by slot.
struct BySlot<T>((Vec<u32>, Vec<T>));

impl<T> BySlot<T> {
    fn of(&self, slot: usize) -> &[T] {
        let (starts, items) = &self.0;
        &items[starts[slot] as usize..starts[slot + 1] as usize]
    }
}

/// Finding the edges of some slots: those with parcels, and those on walls.
struct Task<'a> {
    engine: &'a Engine,
    search: &'a Search,
    /// Those of other sizes.
    neighbours: &'a BySlot<Neighbour>,
    pieces: &'a BySlot<Piece>,
    slots: Range<usize>,
    edges: &'a mut [Vec<Edge>; 2],
}

impl Vectorised for Task<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let (mut around, [between, on_walls]) = (Around::default(), self.edges);
        for slot in self.slots {
            let walls = self.pieces.of(slot);
            self.engine.find_near(slot, (self.search, self.neighbours.of(slot)), &mut around);
            self.engine.look_around(slot, walls, &mut around);
            self.engine.edges_with_parcels::<V>(slot, &around, walls, between);
            if !walls.is_empty() {
                self.engine.edges_with_walls(slot, &around, walls, on_walls);
            }
        }
    }
}

/// The joints that there were, by the slot of their first parcel.
struct Earlier<'a> {
    history: &'a History,
    /// For each class, the other's slot and the number of the link.
    pairs: Vec<BySlot<[u32; 2]>>,
    walls: BySlot<u32>,
}

impl<'a> Earlier<'a> {
    fn new(history: &'a History, slots: usize) -> Self {
        let pairs = history.pairs.iter().map(|links| {
            let items =
                || links.ends.iter().zip(0..).map(|(ends, link)| (ends[0], [ends[1], link]));
            BySlot(bucket(slots, items))
        });
        let walls = BySlot(bucket(slots, || history.walls.iter().map(|it| it.slot).zip(0..)));
        Self { history, pairs: pairs.collect(), walls }
    }

    #[inline]
    fn past(&self, edge: &Edge) -> Past {
        let slot = edge.slot as usize;
        let found = match edge.across {
            Across::Parcel(other) => {
                self.pairs.iter().zip(&self.history.pairs).find_map(|(known, links)| {
                    let keep =
                        |found: u32, it: &[u32; 2]| if it[0] == other { it[1] } else { found };
                    let link = known.of(slot).iter().fold(u32::MAX, keep);
                    links.values.get(link as usize * SLOTS..)
                })
            }
            Across::Wall(segment) => {
                let mut own =
                    self.walls.of(slot).iter().map(|&it| &self.history.walls[it as usize]);
                own.find(|it| it.segment == segment).map(|it| &it.memory[..])
            }
        };
        found.map_or_else(Past::default, Past::of)
    }
}

impl Engine {
    /// Every edge of this rank's parcels, once, and its past. The parcels must lie in the cell.
    pub(super) fn find_edges(&self, history: &History) -> (Network, Vec<Past>) {
        let (bodies, count) = (&self.grains.bodies, self.grains.len());
        let search = || Search::widened(bodies, [BOUND, 0.0], &self.cell, self.rules.curvature);
        let (search, earlier) = rayon::join(search, || Earlier::new(history, count));
        let (neighbours, pieces) =
            rayon::join(|| self.neighbours(&search), || self.pieces(&search));
        let task = |task: usize| {
            let (mut edges, slots) = (
                [Vec::with_capacity(4 * TASK), Vec::new()],
                task * TASK..count.min((task + 1) * TASK),
            );
            self.instructions.run(Task {
                engine: self,
                search: &search,
                neighbours: &neighbours,
                pieces: &pieces,
                slots,
                edges: &mut edges,
            });
            edges.into()
        };
        let (mut lists, on_walls): (Vec<_>, Vec<_>) = (0..count.div_ceil(TASK))
            .into_par_iter()
            .map(task)
            .unzip::<Vec<Edge>, Vec<Edge>, _, _>();
        lists.extend(on_walls);
        let edges = concatenate(&lists);
        drop((lists, neighbours, search));
        let pasts = || tabulate(edges.len(), |edge| earlier.past(&edges[edge]));
        let (sides, pasts) = rayon::join(|| Sides::new(self, &edges), pasts);
        (Network { edges, sides }, pasts)
    }

    fn neighbours(&self, search: &Search) -> BySlot<Neighbour> {
        let near = search.unlike_pairs();
        let both = || {
            near.iter().flatten().flat_map(|pair| {
                let back = Neighbour { slot: pair.one, image: pair.image.map(|side| -side) };
                [(pair.one, Neighbour { slot: pair.other, image: pair.image }), (pair.other, back)]
            })
        };
        BySlot(bucket(self.grains.len(), both))
    }

    fn pieces(&self, search: &Search) -> BySlot<Piece> {
        let mut found = Vec::new();
        if !self.walls.segments.is_empty() {
            let frames = (&self.walls, &self.cell, self.time);
            for_each_beside((search, 2.0), frames, |slot, segment, ends| {
                let point = self.grains.bodies[slot as usize].position();
                found.push((slot, Piece { segment, ends: ends.map(|end| less(end, point)) }));
            });
        }
        // The search finds a parcel by each of its copies.
        found.sort_by(|(a, one), (b, other)| {
            let order = one.ends.partial_cmp(&other.ends).unwrap_or(std::cmp::Ordering::Equal);
            (a, one.segment).cmp(&(b, other.segment)).then(order)
        });
        found.dedup_by_key(|(slot, piece)| (*slot, piece.segment, piece.ends));
        BySlot(bucket(self.grains.len(), || found.iter().copied()))
    }

    /// Finds the parcels near one, and the way to each.
    #[inline(always)]
    fn find_near(
        &self,
        slot: usize,
        (search, unlike): (&Search, &[Neighbour]),
        around: &mut Around,
    ) {
        let (Around { near, found, .. }, bodies) = (around, &self.grains.bodies);
        let point = bodies[slot].position();
        near.clear();
        search.alike(
            (slot, &bodies[slot]),
            found,
            #[inline(always)]
            |other, at| near.push((other, less(at, point))),
        );
        for &Neighbour { slot: other, image } in unlike {
            let mut body = bodies[other as usize];
            self.cell.shift(&mut body, image.map(f64::from));
            near.push((other, less(body.position(), point)));
        }
    }

    /// Finds which of those it sees past the walls. It finds its edges with those that have higher ids.
    #[inline(always)]
    fn look_around(&self, slot: usize, walls: &[Piece], around: &mut Around) {
        let Around { all, slots, columns: [xs, ys, radii], count, near, .. } = around;
        if !walls.is_empty() {
            near.retain(|&(_, at)| !walls.iter().any(|wall| wall.hides(at, 1.0)));
        }
        let (bodies, id, owned) = (&self.grains.bodies, self.id(slot), self.len());
        if slots.len() < near.len() + BATCH {
            slots.resize(near.len() + BATCH, 0);
            [&mut *xs, ys, radii].into_iter().for_each(|it| it.resize(slots.len(), 1.0));
        }
        all.clear();
        let (slots, xs, ys, radii) = (&mut slots[..], &mut xs[..], &mut ys[..], &mut radii[..]);
        let mut found = 0;
        all.extend(near.iter().map(|&(other, at @ [x, y])| {
            // Each is written and some are counted, to spare a branch.
            (slots[found], xs[found], ys[found]) = (other, x, y);
            radii[found] = bodies[other as usize].radius;
            found +=
                usize::from((self.id(other as usize) > id) & (slot.min(other as usize) < owned));
            [x, y, 0.5 * dot(at, at)]
        }));
        *count = found;
    }

    /// Adds the edges between a parcel and those that it has found.
    #[inline(always)]
    fn edges_with_parcels<V: Lanes>(
        &self,
        slot: usize,
        near: &Around,
        walls: &[Piece],
        edges: &mut Vec<Edge>,
    ) {
        let (body, curvature) = (&self.grains.bodies[slot], self.rules.curvature);
        let ([xs, ys, radii], point) = (&near.columns, [V::of(body.x), V::of(body.y)]);
        for first in (0..near.count).step_by(V::WIDTH) {
            let (x, y) = (V::read(xs, first), V::read(ys, first));
            let (foot, square) = ([x * 0.5, y * 0.5], x * x + y * y);
            let scale = map_scale(point[0] + foot[0], point[1] + foot[1], curvature);
            let bound = V::read(radii, first).min(V::of(body.radius)) * scale * BOUND;
            // In lengths of the way to the other. It is no number where the line lies beyond the bound.
            let half = (bound * bound / square - 0.25).sqrt();
            let [mut low, mut high] = near.clip(foot, [-y, x], [-half, half]);
            if !walls.is_empty() {
                let (mut lows, mut highs) = (low.spill(), high.spill());
                for lane in 0..V::WIDTH {
                    let (x, y) = (xs[first + lane], ys[first + lane]);
                    for end in
                        walls.iter().filter_map(|it| it.crossing([0.5 * x, 0.5 * y], [-y, x]))
                    {
                        match end < 0.0 {
                            true => lows[lane] = Real::max(end, lows[lane]),
                            false => highs[lane] = Real::min(end, highs[lane]),
                        }
                    }
                }
                (low, high) = (V::read(&lows, 0), V::read(&highs, 0));
            }
            let (length, Span { distance, normal, .. }) =
                (square.sqrt(), Span::new(point, [x, y], curvature));
            let is_wide = ((high - low) * length).above(bound * NARROWEST) & square.positive();
            let is_cut = !low.above(-half) | !half.above(high);
            let (unit, one) = (length / scale, V::of(1.0));
            let (wide, cut) = (one.when(is_wide).spill(), one.when(is_cut).spill());
            let (low, high, width) =
                ((low * unit).spill(), (high * unit).spill(), ((high - low) * unit).spill());
            let (distance, nx, ny) = (distance.spill(), normal[0].spill(), normal[1].spill());
            let mut lanes = (0..V::WIDTH).fold(0u32, |bits, lane| {
                bits | u32::from((wide[lane] > 0.0) & (first + lane < near.count)) << lane
            });
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % BATCH;
                lanes &= lanes - 1;
                // A pair is joined only by its nearest copies.
                let second = [body.x + xs[first + lane], body.y + ys[first + lane]];
                if self.cell.towards(body.position(), second) == [0.0; 2] {
                    edges.push(Edge {
                        slot: slot as u32,
                        across: Across::Parcel(near.slots[first + lane]),
                        normal: [nx[lane], ny[lane]],
                        distance: distance[lane],
                        width: width[lane],
                        ends: [low[lane], high[lane]],
                        is_cut: cut[lane] > 0.0,
                    });
                }
            }
        }
    }

    fn edges_with_walls(&self, slot: usize, near: &Around, walls: &[Piece], edges: &mut Vec<Edge>) {
        let body = &self.grains.bodies[slot];
        let scale = self.walls.scale(body);
        let bound = BOUND * body.radius * scale;
        for &Piece { segment, ends: [start, end] } in walls.iter().filter(|_| slot < self.len()) {
            let tangent = self.walls.segments[segment as usize].tangent;
            let height = cross(start, tangent);
            if !(height > 0.0 && height < bound) {
                continue;
            }
            let (half, foot) = (
                (bound * bound - height * height).sqrt(),
                [tangent[1] * height, -tangent[0] * height],
            );
            let ends = [dot(start, tangent).max(-half), dot(end, tangent).min(half)];
            let ends @ [low, high] = near.clip(foot, tangent, ends);
            let middle = [0, 1].map(|k| foot[k] + 0.5 * (low + high) * tangent[k]);
            let hides = |wall: &Piece| wall.segment != segment && wall.hides(middle, 1.0 - 1e-6);
            if high - low <= NARROWEST * bound || walls.iter().any(hides) {
                continue;
            }
            let (width, is_cut) = ((high - low) / scale, low == -half || high == half);
            let (at, ends) =
                (self.walls.facing(segment, body, self.time), ends.map(|end| end / scale));
            match edges
                .last_mut()
                .filter(|it| it.slot as usize == slot && it.across == Across::Wall(segment))
            {
                // A wall that spans a periodic cell runs on into its own copy.
                Some(edge) => {
                    edge.ends = [edge.ends[0].min(ends[0]), edge.ends[1].max(ends[1])];
                    (edge.width, edge.is_cut) = (edge.width + width, edge.is_cut || is_cut);
                }
                None => edges.push(Edge {
                    slot: slot as u32,
                    across: Across::Wall(segment),
                    normal: at.normal,
                    distance: at.distance,
                    width,
                    ends,
                    is_cut,
                }),
            }
        }
    }
}
