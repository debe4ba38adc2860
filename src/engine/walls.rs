//! Coasts and walls: straight pieces, and where a grain touches them.

use super::cell::Cell;
use super::grains::{Body, map_scale};
use crate::physics::Pair;
use crate::physics::law::FLAT;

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
    tangent: [f64; 2],
    /// The tangent of the piece that ends where this one starts.
    before: Option<[f64; 2]>,
    /// Which wall it is part of; the coast is wall zero.
    pub wall: usize,
}

/// Where a grain meets a wall.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// From the grain's centre towards the wall.
    pub normal: [f64; 2],
    /// True distance from the centre to the wall, in m.
    pub distance: f64,
}

impl Approach {
    /// The grain and a wall moving at `velocity`, as a law sees them.
    pub fn pair(&self, body: &Body, tilt: [f64; 4], velocity: [f64; 2]) -> Pair<f64> {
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
            radius: [body.radius, FLAT],
            length: [body.radius; 2],
            thickness: [body.thickness; 2],
            inverse_mass: [body.inverse_mass, 0.0],
            step: 0.0,
            elapsed: 0.0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Walls {
    pub segments: Vec<Segment>,
    /// One for each wall.
    pub motions: Vec<Motion>,
    cell: Cell,
    curvature: f64,
}

impl Walls {
    /// The coast, from lines with the sea on their left. A line that ends where another starts,
    /// in any copy of the cell, runs on into it.
    pub fn new(coast: &[Vec<[f64; 2]>], cell: Cell, curvature: f64) -> Self {
        let mut walls = Self { segments: Vec::new(), motions: Vec::new(), cell, curvature };
        walls.add(coast, Motion::default());
        walls
    }

    /// Adds a wall that has two sides and round ends.
    pub fn add_barrier(&mut self, from: [f64; 2], to: [f64; 2], motion: Motion) {
        self.add(&[vec![from, to, from]], motion);
    }

    fn add(&mut self, lines: &[Vec<[f64; 2]>], motion: Motion) {
        let wall = self.motions.len();
        self.motions.push(motion);
        let is_loop = |line: &Vec<[f64; 2]>| line.first() == line.last();
        let open: Vec<_> = lines.iter().filter(|line| !is_loop(line)).collect();
        for line in lines {
            let leading = if is_loop(line) {
                Some(line)
            } else {
                open.iter().copied().find(|l| self.joins(l, line))
            };
            let mut before =
                leading.map(|line| direction(line[line.len() - 2], line[line.len() - 1]));
            for ends in line.windows(2) {
                let tangent = direction(ends[0], ends[1]);
                self.segments.push(Segment { start: ends[0], end: ends[1], tangent, before, wall });
                before = Some(tangent);
            }
        }
    }

    fn joins(&self, first: &[[f64; 2]], second: &[[f64; 2]]) -> bool {
        let [x, y] = first[first.len() - 1];
        let mut end = Body { x, y, ..Body::default() };
        self.cell.shift(&mut end, self.cell.towards(second[0], [x, y]));
        (end.x - second[0][0]).hypot(end.y - second[0][1]) <= 1e-9 * x.hypot(y).max(1.0)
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
    /// these cover the sea once along straight and convex coasts, and twice in a corner.
    #[inline]
    pub fn approach(&self, segment: &Segment, body: &Body) -> Option<Approach> {
        let Segment { start, end, tangent: [tx, ty], before, .. } = *segment;
        let mut body = *body;
        if self.cell.is_periodic() {
            let middle = [0.5 * (start[0] + end[0]), 0.5 * (start[1] + end[1])];
            let sides = self.cell.towards(middle, body.position());
            self.cell.shift(&mut body, sides);
        }
        let (x, y) = (body.x - start[0], body.y - start[1]);
        let (normal, distance) = if x * tx + y * ty >= 0.0 {
            let distance = y * tx - x * ty;
            let past_end = (body.x - end[0]) * tx + (body.y - end[1]) * ty >= 0.0;
            if past_end || distance < 0.0 {
                return None;
            }
            ([ty, -tx], distance)
        } else {
            let [bx, by] = before?;
            let convex = bx * ty - by * tx <= 1e-9;
            if !convex || x * bx + y * by < 0.0 {
                return None;
            }
            let distance = (x * x + y * y).sqrt();
            ([-x / distance, -y / distance], distance)
        };
        Some(Approach { normal, distance: distance / map_scale(body.x, body.y, self.curvature) })
    }

    pub fn top_speed(&self) -> f64 {
        self.motions.iter().map(Motion::top_speed).fold(0.0, f64::max)
    }
}

fn direction(from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
    let (x, y) = (to[0] - from[0], to[1] - from[1]);
    [x / x.hypot(y), y / x.hypot(y)]
}
