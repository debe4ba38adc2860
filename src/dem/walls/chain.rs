//! From lines to segments that know their neighbours.

use super::{Bend, Segment};
use crate::dem::{Body, Cell};

/// The cosine of the sharpest inward bend at which a grain still touches the wall only once.
const GENTLE: f64 = 0.82;

pub struct Chain<'a> {
    pub segments: &'a mut Vec<Segment>,
    pub cell: &'a Cell,
}

impl Chain<'_> {
    pub fn add(&mut self, lines: &[Vec<[f64; 2]>], wall: usize) {
        let mut open = Vec::new();
        for line in lines {
            let first = self.segments.len();
            for ends in line.windows(2) {
                let tangent = direction(ends[0], ends[1]);
                let free = Bend {
                    other: None,
                    beyond: tangent,
                    mitre: tangent,
                    is_hollow: false,
                    is_gentle: false,
                };
                let (start, end) = (ends[0], ends[1]);
                self.segments.push(Segment { start, end, tangent, bends: [free; 2], wall });
            }
            let last = self.segments.len() - 1;
            (first..last).for_each(|index| self.join(index, index + 1));
            if line.first() == line.last() {
                self.join(last, first);
            } else {
                open.push([first, last]);
            }
        }
        for &[first, _] in &open {
            if let Some(&[_, last]) = open.iter().find(|&&[_, last]| self.leads(last, first)) {
                self.join(last, first);
            }
        }
    }

    /// Whether one segment ends where another starts, in any copy of the cell.
    fn leads(&self, first: usize, second: usize) -> bool {
        let ([x, y], start) = (self.segments[first].end, self.segments[second].start);
        let mut end = Body { x, y, ..Body::default() };
        self.cell.shift(&mut end, self.cell.towards(start, [x, y]));
        (end.x - start[0]).hypot(end.y - start[1]) <= 1e-9 * x.hypot(y).max(1.0)
    }

    fn join(&mut self, first: usize, second: usize) {
        let [[ax, ay], [bx, by]] = [first, second].map(|index| self.segments[index].tangent);
        let (is_hollow, cosine) = (ax * by - ay * bx > 1e-9, ax * bx + ay * by);
        for (index, end, other) in [(first, 1, second), (second, 0, first)] {
            let bend = &mut self.segments[index].bends[end];
            // The two sides of a barrier have no angle to halve.
            let mitre = if cosine > -0.999 { [ax + bx, ay + by] } else { bend.mitre };
            let is_gentle = is_hollow && cosine > GENTLE;
            *bend = Bend {
                other: Some(other as u32),
                beyond: [[ax, ay], [bx, by]][end],
                mitre,
                is_hollow,
                is_gentle,
            };
        }
    }
}

fn direction(from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
    let (x, y) = (to[0] - from[0], to[1] - from[1]);
    [x / x.hypot(y), y / x.hypot(y)]
}
