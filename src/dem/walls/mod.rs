//! Coasts and walls: straight pieces, and where a grain touches them.

mod chain;
mod shore;
mod store;

use std::sync::Arc;

use super::cell::Cell;
use super::grains::{Body, map_scale};
use crate::physics::law::FLAT;
use crate::physics::{Pair, Real};
use chain::Chain;

use store::{Directory, Segments};

/// A velocity that changes steadily and then holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Motion {
    /// At the start, in m/s.
    pub from: [f64; 2],
    /// From the end of the ramp on, in m/s.
    pub to: [f64; 2],
    /// In s.
    pub ramp: f64,
}

impl Motion {
    #[inline]
    pub fn velocity(&self, time: f64) -> [f64; 2] {
        let left = if time < self.ramp { 1.0 - time / self.ramp } else { 0.0 };
        [0, 1].map(|axis| self.to[axis] + (self.from[axis] - self.to[axis]) * left)
    }

    pub fn displacement(&self, time: f64) -> [f64; 2] {
        let behind =
            if time < self.ramp { time - 0.5 * time * time / self.ramp } else { 0.5 * self.ramp };
        [0, 1].map(|axis| self.to[axis] * time + (self.from[axis] - self.to[axis]) * behind)
    }

    pub fn top_speed(&self) -> f64 {
        self.from[0].hypot(self.from[1]).max(self.to[0].hypot(self.to[1]))
    }
}

/// A straight piece of wall, with the ice on its left.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub start: [f64; 2],
    pub end: [f64; 2],
    pub tangent: [f64; 2],
    /// At its start and at its end.
    bends: [Bend; 2],
    /// Which wall it is part of; the coast is wall zero.
    pub wall: usize,
}

/// Where a segment meets the next, or ends.
#[derive(Clone, Copy, Debug)]
struct Bend {
    other: Option<u32>,
    /// The tangent of that.
    beyond: [f64; 2],
    /// The sum of the two tangents, which is normal to the line that halves the angle.
    mitre: [f64; 2],
    /// Whether the wall bends towards the ice there, and whether it does so only gently.
    is_hollow: bool,
    is_gentle: bool,
}

impl Segment {
    /// The segments before and after it.
    pub fn neighbours(&self) -> impl Iterator<Item = u32> + use<> {
        self.bends.into_iter().filter_map(|bend| bend.other)
    }
}

/// Where a grain meets a wall.
#[derive(Clone, Copy, Debug)]
pub struct Approach<R = f64> {
    /// From the grain's centre towards the wall.
    pub normal: [R; 2],
    /// True distance from the centre to the wall, in m; negative from behind it.
    pub distance: R,
}

impl Approach {
    /// Whether another is the same but for rounding, for a grain of this radius.
    pub fn is_near(&self, other: &Self, radius: f64) -> bool {
        let turn = (self.normal[0] - other.normal[0]).hypot(self.normal[1] - other.normal[1]);
        turn + (self.distance - other.distance).abs() / radius < 1e-6
    }
}

impl<R: Real> Approach<R> {
    /// The grain and a wall moving at `velocity`, as a law sees them.
    #[inline(always)]
    pub fn pair(&self, body: &Body<R>, tilt: [R; 4], velocity: [R; 2]) -> Pair<R> {
        let [nx, ny] = self.normal;
        let (du, dv) = (velocity[0] - body.u, velocity[1] - body.v);
        Pair {
            overlap: body.radius - self.distance,
            distance: self.distance,
            closing: -(du * nx + dv * ny),
            sliding: dv * nx - du * ny - body.spin * self.distance,
            turning: -body.spin,
            bending: -(tilt[2] * nx + tilt[3] * ny),
            twisting: tilt[2] * ny - tilt[3] * nx,
            rising: R::zero(),
            section: R::zero(),
            radius: [body.radius, R::of(FLAT)],
            length: [body.radius; 2],
            thickness: [body.thickness; 2],
            inverse_mass: [body.inverse_mass, R::zero()],
            step: 0.0,
            elapsed: 0.0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Walls {
    pub segments: Segments,
    /// One for each wall.
    pub motions: Vec<Motion>,
    /// The segments of the coast come first.
    coast_count: usize,
    coast: Arc<shore::Tree>,
    directory: Directory,
    cell: Cell,
    curvature: f64,
}

impl Walls {
    /// The coast, from lines with the sea on their left. A line that ends where another starts,
    /// in any copy of the cell, runs on into it.
    pub fn new(coast: &[Vec<[f64; 2]>], cell: Cell, curvature: f64) -> Self {
        let (segments, motions, tree, directory) = Default::default();
        let mut walls =
            Self { segments, motions, coast_count: 0, coast: tree, directory, cell, curvature };
        walls.add(coast, Motion::default());
        walls.coast_count = walls.segments.len();
        walls.coast = Arc::new(shore::tree(&walls.segments));
        walls
    }

    /// Adds a wall that has two sides and round ends.
    pub fn add_barrier(&mut self, from: [f64; 2], to: [f64; 2], motion: Motion) {
        self.add(&[vec![from, to, from]], motion);
    }

    fn add(&mut self, lines: &[Vec<[f64; 2]>], motion: Motion) {
        self.segments
            .edit(|segments| Chain { segments, cell: &self.cell }.add(lines, self.motions.len()));
        self.motions.push(motion);
    }

    /// A segment where it is at this time.
    #[inline]
    pub fn segment(&self, index: usize, time: f64) -> Segment {
        let mut segment = self.segments[index];
        if segment.wall > 0 {
            let [dx, dy] = self.motions[segment.wall].displacement(time);
            segment.start = [segment.start[0] + dx, segment.start[1] + dy];
            segment.end = [segment.end[0] + dx, segment.end[1] + dy];
        }
        segment
    }

    /// Where a grain meets a segment, if that segment answers for it.
    ///
    /// A segment answers for the strip in front of it and for the wedge at its start. Together
    /// these cover the sea once, and twice only in a sharp corner. For a grain that `is_deep` in
    /// the wall, it answers behind itself too.
    #[inline(always)]
    pub fn approach(&self, segment: &Segment, body: &Body, is_deep: bool) -> Option<Approach> {
        let Segment { start, end, tangent: [tx, ty], ref bends, .. } = *segment;
        let mut body = *body;
        if self.cell.is_periodic() {
            let middle = [0.5 * (start[0] + end[0]), 0.5 * (start[1] + end[1])];
            let sides = self.cell.towards(middle, body.position());
            self.cell.shift(&mut body, sides);
        }
        let (x, y) = (body.x - start[0], body.y - start[1]);
        let height = y * tx - x * ty;
        let is_behind = is_deep && height < 0.0;
        let is_past = |bend: &Bend, x: f64, y: f64| {
            let [gx, gy] = if bend.is_gentle || is_behind { bend.mitre } else { [tx, ty] };
            x * gx + y * gy >= 0.0
        };
        let (normal, distance) = if is_past(&bends[0], x, y) {
            if is_past(&bends[1], body.x - end[0], body.y - end[1]) || (height < 0.0 && !is_deep) {
                return None;
            }
            ([ty, -tx], height)
        } else {
            let [bx, by] = bends[0].other.and(Some(bends[0].beyond))?;
            if bends[0].is_hollow || x * bx + y * by < 0.0 {
                return None;
            }
            let distance = (x * x + y * y).sqrt();
            ([-x / distance, -y / distance], distance)
        };
        Some(Approach { normal, distance: distance / self.scale(&body) })
    }

    /// How a parcel faces the whole line that a segment lies on.
    #[inline(always)]
    pub fn facing(&self, segment: u32, body: &Body, time: f64) -> Approach {
        let own @ &Segment { tangent: [tx, ty], .. } = &self.segments[segment as usize];
        let [x, y] = match own.wall {
            0 => self.past_start(own, body),
            _ => self.past_start(&self.segment(segment as usize, time), body),
        };
        Approach { normal: [ty, -tx], distance: (y * tx - x * ty) / self.scale(body) }
    }

    /// Whether a parcel lies straight before a segment, or behind it.
    pub fn is_abreast(&self, segment: u32, body: &Body, time: f64) -> bool {
        let segment @ Segment { start, end, tangent: [tx, ty], .. } =
            self.segment(segment as usize, time);
        let [x, y] = self.past_start(&segment, body);
        (0.0..=(end[0] - start[0]) * tx + (end[1] - start[1]) * ty).contains(&(x * tx + y * ty))
    }

    /// The way from a segment's start to the copy of a grain that is nearest to its middle.
    #[inline(always)]
    fn past_start(&self, &Segment { start, end, .. }: &Segment, body: &Body) -> [f64; 2] {
        let mut body = *body;
        if self.cell.is_periodic() {
            let middle = [0.5 * (start[0] + end[0]), 0.5 * (start[1] + end[1])];
            let sides = self.cell.towards(middle, body.position());
            self.cell.shift(&mut body, sides);
        }
        [body.x - start[0], body.y - start[1]]
    }

    /// Length in the plane over true length, where a grain is.
    #[inline]
    pub fn scale(&self, body: &Body) -> f64 {
        map_scale(body.x, body.y, self.curvature)
    }

    /// The wall, other than the coast, that lies across the way between two points at a time.
    pub fn barrier(&self, from: [f64; 2], to: [f64; 2], time: f64) -> Option<usize> {
        let side = |a: [f64; 2], b: [f64; 2], point: [f64; 2]| {
            (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])
        };
        let crosses = |&Segment { start, end, .. }: &Segment| {
            let mut shift = Body::default();
            let middle = [0.5 * (start[0] + end[0]), 0.5 * (start[1] + end[1])];
            self.cell.shift(&mut shift, self.cell.towards(middle, from));
            let [a, b] = [from, to].map(|[x, y]| [x + shift.x, y + shift.y]);
            side(start, end, a) != side(start, end, b) && side(a, b, start) != side(a, b, end)
        };
        // The second face of a barrier lies on its first.
        let faces = (self.coast_count..self.segments.len()).step_by(2);
        faces.map(|index| self.segment(index, time)).find(crosses).map(|segment| segment.wall)
    }

    pub fn top_speed(&self) -> f64 {
        self.motions.iter().map(Motion::top_speed).fold(0.0, f64::max)
    }
}
