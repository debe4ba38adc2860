//! The Voronoi polygons of parcels, cut off by walls and by open water.
//!
//! Each edge is found alone, as the stretch of its line that no other point is nearer to. Its ends
//! are a least and a greatest of bounds, so they do not depend on the order of the neighbours.

use std::ops::Range;

use rayon::prelude::*;

use super::{Across, Edge};
use crate::dem::grains::map_scale;
use crate::dem::lanes::{Lanes, Vectorised};
use crate::dem::neighbours::{Search, bucket, for_each_beside};
use crate::dem::sweep::meet;
use crate::dem::table::BATCH;
use crate::dem::{Body, Engine};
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

/// A parcel near another, and the way to it in the plane.
#[derive(Clone, Copy, Default)]
struct Neighbour {
    slot: u32,
    at: Point,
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

/// What is left of a line through `foot`, along a unit `tangent`.
struct Stretch {
    foot: Point,
    tangent: Point,
    ends: [f64; 2],
}

/// The parcels that one can see.
#[derive(Default)]
struct Around {
    all: Vec<Neighbour>,
    /// Their x, y and indices, padded to whole batches with the parcel's own point, which cuts nothing.
    columns: [Vec<f64>; 3],
}

impl Around {
    #[inline(always)]
    fn fill<'a>(&mut self, seen: impl Iterator<Item = &'a Neighbour>) {
        self.all.clear();
        self.all.extend(seen);
        for (k, column) in self.columns.iter_mut().enumerate() {
            column.clear();
            column.extend(
                self.all
                    .iter()
                    .zip(0u32..)
                    .map(|(it, index)| if k < 2 { it.at[k] } else { f64::from(index) }),
            );
            column.resize(self.all.len().next_multiple_of(BATCH), 0.0);
        }
    }
}

impl Stretch {
    /// Keeps what is nearer to the parcel than to any point around it, but the one that is `spared`.
    #[inline(always)]
    fn clip<V: Lanes>(&mut self, around: &Around, spared: f64) {
        let ([xs, ys, indices], [mut low, mut high]) =
            (&around.columns, [V::of(self.ends[0]), V::of(self.ends[1])]);
        for first in (0..around.all.len().div_ceil(V::WIDTH)).map(|it| it * V::WIDTH) {
            let (x, y, counts) = (
                V::read(xs, first),
                V::read(ys, first),
                (V::read(indices, first) - spared).abs().positive(),
            );
            let slope = x * self.tangent[0] + y * self.tangent[1];
            let room = (x * x + y * y) * 0.5 - (x * self.foot[0] + y * self.foot[1]);
            let (end, falls, rises) = (room / slope, (-slope).positive(), slope.positive());
            low = low.max(V::select(counts & falls, end, low));
            high = high.min(V::select(counts & rises, end, high));
            high = V::select(
                counts & !(falls | rises) & (-room).positive(),
                V::of(f64::NEG_INFINITY),
                high,
            );
        }
        let (low, high) = (low.spill(), high.spill());
        self.ends = (1..V::WIDTH)
            .fold([low[0], high[0]], |[a, b], k| [Real::max(a, low[k]), Real::min(b, high[k])]);
    }

    fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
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

/// Finding the edges of some slots.
struct Task<'a> {
    engine: &'a Engine,
    neighbours: &'a BySlot<Neighbour>,
    pieces: &'a BySlot<Piece>,
    slots: Range<usize>,
    edges: &'a mut Vec<Edge>,
}

impl Vectorised for Task<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let mut around = Around::default();
        for slot in self.slots {
            let (near, walls) = (self.neighbours.of(slot), self.pieces.of(slot));
            around.fill(near.iter().filter(|it| !walls.iter().any(|wall| wall.hides(it.at, 1.0))));
            self.engine.edges_with_parcels::<V>(slot, &around, walls, self.edges);
            if !walls.is_empty() {
                self.engine.edges_with_walls(slot, &around, walls, self.edges);
            }
        }
    }
}

impl Engine {
    /// Every edge of this rank's parcels, once. The parcels must lie in the cell.
    pub(super) fn find_edges(&self) -> Vec<Edge> {
        let (neighbours, pieces) = (self.neighbours(), self.pieces());
        let count = self.grains.len();
        let task = |task: usize| {
            let (mut edges, slots) =
                (Vec::with_capacity(4 * TASK), task * TASK..count.min((task + 1) * TASK));
            self.instructions.run(Task {
                engine: self,
                neighbours: &neighbours,
                pieces: &pieces,
                slots,
                edges: &mut edges,
            });
            edges
        };
        let tasks: Vec<Vec<Edge>> = (0..count.div_ceil(TASK)).into_par_iter().map(task).collect();
        tasks.concat()
    }

    fn search(&self, radii: f64) -> Search {
        let widened = |body: &Body| Body { radius: radii * body.radius, ..*body };
        let bodies: Vec<Body> = self.grains.bodies.iter().map(widened).collect();
        Search::new(&bodies, 0.0, &self.cell, self.rules.curvature)
    }

    fn neighbours(&self) -> BySlot<Neighbour> {
        let (near, bodies) = (self.search(BOUND).pairs(), &self.grains.bodies);
        let both = || {
            near.iter().flatten().flat_map(|pair| {
                let mut other = bodies[pair.other as usize];
                if pair.image != [0; 2] {
                    self.cell.shift(&mut other, pair.image.map(f64::from));
                }
                let at = less(other.position(), bodies[pair.one as usize].position());
                let back = Neighbour { slot: pair.one, at: at.map(|part| -part) };
                [(pair.one, Neighbour { slot: pair.other, at }), (pair.other, back)]
            })
        };
        BySlot(bucket(bodies.len(), both))
    }

    fn pieces(&self) -> BySlot<Piece> {
        let mut found = Vec::new();
        if !self.walls.segments.is_empty() {
            let frames = (&self.walls, &self.cell, self.time);
            for_each_beside(&self.search(2.0 * BOUND), frames, |slot, segment, ends| {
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

    /// Adds the edges between a parcel and those with higher ids.
    #[inline(always)]
    fn edges_with_parcels<V: Lanes>(
        &self,
        slot: usize,
        near: &Around,
        walls: &[Piece],
        edges: &mut Vec<Edge>,
    ) {
        let (body, curvature) = (&self.grains.bodies[slot], self.rules.curvature);
        for (index, &Neighbour { slot: other, at }) in near.all.iter().enumerate() {
            if self.id(other as usize) < self.id(slot) || slot.min(other as usize) >= self.len() {
                continue;
            }
            let foot = at.map(|part| 0.5 * part);
            let scale = map_scale(body.x + foot[0], body.y + foot[1], curvature);
            let radius = self.grains.bodies[other as usize].radius;
            let bound = BOUND * body.radius.min(radius) * scale;
            let (half, length) = ((bound * bound - dot(foot, foot)).sqrt(), dot(at, at).sqrt());
            if !(half > 0.0 && length > 0.0) {
                continue;
            }
            let mut line =
                Stretch { foot, tangent: [-at[1] / length, at[0] / length], ends: [-half, half] };
            line.clip::<V>(near, index as f64);
            if line.length() <= 0.0 {
                continue;
            }
            for end in walls.iter().filter_map(|wall| wall.crossing(foot, line.tangent)) {
                let [low, high] = line.ends;
                line.ends = if end < 0.0 { [low.max(end), high] } else { [low, high.min(end)] };
            }
            let second = Body { x: body.x + at[0], y: body.y + at[1], ..*body };
            // A pair is joined only by its nearest copies.
            if line.length() > NARROWEST * bound
                && self.cell.towards(body.position(), second.position()) == [0.0; 2]
            {
                let at = meet(body, &second, curvature);
                edges.push(Edge {
                    slot: slot as u32,
                    across: Across::Parcel(other),
                    normal: at.normal,
                    distance: at.pair.distance,
                    width: line.length() / scale,
                    ends: line.ends.map(|end| end / scale),
                    is_cut: line.ends[0] == -half || line.ends[1] == half,
                    memory: [0.0; SLOTS],
                });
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
            let mut line = Stretch { foot, tangent, ends };
            line.clip::<f64>(near, -1.0);
            let middle = [0, 1].map(|k| foot[k] + 0.5 * (line.ends[0] + line.ends[1]) * tangent[k]);
            let hides = |wall: &Piece| wall.segment != segment && wall.hides(middle, 1.0 - 1e-6);
            if line.length() <= NARROWEST * bound || walls.iter().any(hides) {
                continue;
            }
            let (width, is_cut) =
                (line.length() / scale, line.ends[0] == -half || line.ends[1] == half);
            let (at, ends) =
                (self.walls.facing(segment, body, self.time), line.ends.map(|end| end / scale));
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
                    memory: [0.0; SLOTS],
                }),
            }
        }
    }
}
