//! Finding the grains near each other, at a cost that is linear whatever their sizes.
//!
//! Grains are sorted into levels by size, and each level into bins that suit it. A grain looks
//! only in its own level and those of larger grains, where a few bins always suffice.

use std::ops::Range;

use crate::engine::cell::{Cell, Image};
use crate::engine::grains::{Body, map_scale};

/// The largest reach in a level over the smallest.
const LEVEL_RATIO: f64 = 3.2;

/// Two grains that are near each other: `one`, and the copy of `other` in `image`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Near {
    pub one: u32,
    pub other: u32,
    pub image: Image,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    x: f64,
    y: f64,
    reach: f64,
    slot: u32,
    image: Image,
}

/// Grains of like size, in rows of bins.
struct Level {
    /// The largest reach.
    reach: f64,
    origin: [f64; 2],
    /// Bins in a metre.
    density: [f64; 2],
    shape: [usize; 2],
    /// Where each bin starts in `entries`.
    starts: Vec<u32>,
    entries: Vec<Entry>,
    /// Whether bins were widened to save memory. Their entries are then sorted along x.
    sparse: bool,
}

impl Level {
    fn new(loose: Vec<Entry>, reach: f64) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for entry in &loose {
            low = [low[0].min(entry.x), low[1].min(entry.y)];
            high = [high[0].max(entry.x), high[1].max(entry.y)];
        }
        let most = (4 * loose.len() + 4096) as f64;
        let wanted = [(high[0] - low[0]) / reach + 1.0, (high[1] - low[1]) / (2.0 * reach) + 1.0];
        let rows = wanted[1].min(most);
        let counts = [wanted[0].min(most / rows).max(1.0), rows];
        let mut level = Self {
            reach,
            origin: low,
            density: [0, 1].map(|axis| counts[axis].floor() / (high[axis] - low[axis] + reach)),
            shape: counts.map(|count| count as usize),
            starts: Vec::new(),
            entries: Vec::new(),
            sparse: counts[0] < wanted[0],
        };
        let bin =
            |entry: &Entry| level.index(1, entry.y) * level.shape[0] + level.index(0, entry.x);
        let (starts, entries) = super::bucket(level.shape[0] * level.shape[1], |each| {
            loose.iter().for_each(|entry| each.put(bin(entry), *entry))
        });
        (level.starts, level.entries) = (starts, entries);
        if level.sparse {
            for bin in level.starts.windows(2) {
                level.entries[bin[0] as usize..bin[1] as usize].sort_by(|a, b| a.x.total_cmp(&b.x));
            }
        }
        level
    }

    #[inline]
    fn index(&self, axis: usize, at: f64) -> usize {
        (((at - self.origin[axis]) * self.density[axis]) as u32 as usize).min(self.shape[axis] - 1)
    }

    /// Runs of entries that hold every one whose centre is in a box.
    #[inline]
    fn within(&self, low: [f64; 2], high: [f64; 2]) -> impl Iterator<Item = &[Entry]> {
        let (left, right) = (self.index(0, low[0]), self.index(0, high[0]) + 1);
        (self.index(1, low[1])..self.index(1, high[1]) + 1).map(move |row| {
            let starts = &self.starts[row * self.shape[0]..];
            let mut run = &self.entries[starts[left] as usize..starts[right] as usize];
            if self.sparse {
                run = &run[run.partition_point(|entry| entry.x < low[0])..];
                run = &run[..run.partition_point(|entry| entry.x <= high[0])];
            }
            run
        })
    }
}

/// The grains, ready to be searched. Two are near if their gap is under twice the margin.
pub struct Search<'a> {
    bodies: &'a [Body],
    margin: f64,
    curvature: f64,
    /// Largest grains first.
    levels: Vec<Level>,
    level_of: Vec<u8>,
}

impl<'a> Search<'a> {
    /// The bodies must lie in the cell.
    pub fn new(bodies: &'a [Body], margin: f64, cell: &Cell, curvature: f64) -> Self {
        let mut search =
            Self { bodies, margin, curvature, levels: Vec::new(), level_of: Vec::new() };
        let largest = bodies.iter().map(|body| search.reach(body)).fold(0.0, f64::max);
        let mut groups: Vec<Vec<Entry>> = Vec::new();
        let (widths, periodic) = (cell.widths(), cell.is_periodic());
        for (slot, body) in (0..).zip(bodies) {
            let reach = search.reach(body);
            let (mut level, mut top) = (0, largest);
            while reach * LEVEL_RATIO <= top {
                (level, top) = (level + 1, top / LEVEL_RATIO);
            }
            if groups.len() <= level {
                groups.resize_with(level + 1, Vec::new);
            }
            search.level_of.push(level as u8);
            groups[level].push(Entry { x: body.x, y: body.y, reach, slot, image: [0; 2] });
            if periodic {
                let fractions = cell.fractions(body.position());
                let shows = |axis: usize, side: i8| match side {
                    0 => true,
                    1 => fractions[axis] * widths[axis] < 2.0 * top,
                    _ => (1.0 - fractions[axis]) * widths[axis] < 2.0 * top,
                };
                if !(shows(0, 1) || shows(0, -1) || shows(1, 1) || shows(1, -1)) {
                    continue;
                }
                for image in
                    cell.images().filter(|&[i, j]| (i, j) != (0, 0) && shows(0, i) && shows(1, j))
                {
                    let mut copy = *body;
                    cell.shift(&mut copy, image.map(f64::from));
                    groups[level].push(Entry { x: copy.x, y: copy.y, reach, slot, image });
                }
            }
        }
        let mut renumbered = Vec::new();
        for group in groups {
            renumbered.push(search.levels.len() as u8);
            if let Some(reach) = group.iter().map(|entry| entry.reach).reduce(f64::max) {
                search.levels.push(Level::new(group, reach));
            }
        }
        search.level_of.iter_mut().for_each(|level| *level = renumbered[usize::from(*level)]);
        search
    }

    /// Radius and margin, as a length in the plane.
    #[inline]
    fn reach(&self, body: &Body) -> f64 {
        // The scale differs a little between two neighbours, and changes as they move.
        let scale = if self.curvature > 0.0 {
            1.005 * map_scale(body.x, body.y, self.curvature)
        } else {
            1.0
        };
        (body.radius + self.margin) * scale
    }

    /// The near pairs that these slots find. All slots together find each pair once.
    pub fn pairs(&self, slots: Range<usize>) -> Vec<Near> {
        let mut found = vec![Near::default(); 3 * slots.len() + 64];
        let mut count = 0;
        for slot in slots {
            let (body, own) = (&self.bodies[slot], usize::from(self.level_of[slot]));
            let (x, y, reach, one) = (body.x, body.y, self.reach(body), slot as u32);
            for (index, level) in self.levels[..=own].iter().enumerate() {
                let least = if index == own { one + 1 } else { 0 };
                let far = reach + level.reach;
                for run in level.within([x - far, y - far], [x + far, y + far]) {
                    if found.len() < count + run.len() {
                        found.resize((count + run.len()) * 5 / 4, Near::default());
                    }
                    // Every candidate is written and few are counted, to spare a branch.
                    for entry in run {
                        let (dx, dy, both) = (entry.x - x, entry.y - y, reach + entry.reach);
                        found[count] = Near { one, other: entry.slot, image: entry.image };
                        count +=
                            usize::from((dx * dx + dy * dy < both * both) & (entry.slot >= least));
                    }
                }
            }
        }
        found.truncate(count);
        found
    }

    /// Calls `each` with the slots within their reach, and one margin more, of a line.
    pub fn beside(&self, start: [f64; 2], end: [f64; 2], mut each: impl FnMut(u32)) {
        let along = [end[0] - start[0], end[1] - start[1]];
        let length_squared = along[0] * along[0] + along[1] * along[1];
        for level in &self.levels {
            let far = 2.0 * level.reach;
            let low = [0, 1].map(|axis| start[axis].min(end[axis]) - far);
            let high = [0, 1].map(|axis| start[axis].max(end[axis]) + far);
            for entry in level.within(low, high).flatten() {
                let (x, y) = (entry.x - start[0], entry.y - start[1]);
                let share = ((x * along[0] + y * along[1]) / length_squared).clamp(0.0, 1.0);
                let (dx, dy) = (x - share * along[0], y - share * along[1]);
                let reach = entry.reach + self.margin * map_scale(entry.x, entry.y, self.curvature);
                if dx * dx + dy * dy < reach * reach {
                    each(entry.slot);
                }
            }
        }
    }
}
