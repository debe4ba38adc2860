//! Grains of like size, in rows of bins.

use std::ops::Range;

use super::bucket;
use crate::dem::cell::Image;
use crate::physics::Real;

/// A grain, or a copy of it in another image of the cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub x: f64,
    pub y: f64,
    /// Radius and margin, as a length in the plane.
    pub reach: f64,
    pub slot: u32,
    pub image: Image,
}

impl Entry {
    /// Whether it is near a grain at a point that has some reach.
    #[inline(always)]
    pub fn is_near(&self, [x, y]: [f64; 2], reach: f64) -> bool {
        let (dx, dy, both) = (self.x - x, self.y - y, reach + self.reach);
        dx * dx + dy * dy < both * both
    }
}

pub struct Level {
    /// The largest reach.
    pub reach: f64,
    pub entries: Vec<Entry>,
    /// The lowest and the highest corner of the box around them.
    pub bounds: [[f64; 2]; 2],
    /// Bins in a metre.
    density: [f64; 2],
    shape: [usize; 2],
    /// Where each bin starts in `entries`.
    starts: Vec<u32>,
    /// Whether bins were widened to save memory. Their entries are then sorted along x.
    sparse: bool,
}

impl Level {
    /// Needs at least one entry.
    pub fn new(loose: Vec<Entry>) -> Self {
        let (mut low, mut high, mut reach) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0.0);
        for entry in &loose {
            low = [Real::min(low[0], entry.x), Real::min(low[1], entry.y)];
            high = [Real::max(high[0], entry.x), Real::max(high[1], entry.y)];
            reach = Real::max(reach, entry.reach);
        }
        let most = (4 * loose.len() + 4096) as f64;
        let wanted = [(high[0] - low[0]) / reach + 1.0, (high[1] - low[1]) / (2.0 * reach) + 1.0];
        let rows = wanted[1].min(most);
        let counts = [wanted[0].min(most / rows).max(1.0), rows];
        let mut level = Self {
            reach,
            entries: Vec::new(),
            bounds: [low, high],
            density: [0, 1].map(|axis| counts[axis].floor() / (high[axis] - low[axis] + reach)),
            shape: counts.map(|count| count as usize),
            starts: Vec::new(),
            sparse: counts[0] < 0.25 * wanted[0],
        };
        let bin =
            |entry: &Entry| level.index(1, entry.y) * level.shape[0] + level.index(0, entry.x);
        let bins: Vec<u32> = loose.iter().map(|entry| bin(entry) as u32).collect();
        let items = || bins.iter().copied().zip(loose.iter().copied());
        (level.starts, level.entries) = bucket(level.shape[0] * level.shape[1], items);
        if level.sparse {
            for bin in level.starts.windows(2).filter(|bin| bin[1] - bin[0] > 1) {
                level.entries[bin[0] as usize..bin[1] as usize].sort_by(|a, b| a.x.total_cmp(&b.x));
            }
        }
        level
    }

    #[inline]
    fn index(&self, axis: usize, at: f64) -> usize {
        (((at - self.bounds[0][axis]) * self.density[axis]) as u32 as usize)
            .min(self.shape[axis] - 1)
    }

    /// About how many rows a box of this height crosses.
    pub fn rows_across(&self, height: f64) -> f64 {
        (height * self.density[1] + 1.0).min(self.shape[1] as f64)
    }

    /// Of a `run` of entries, writes what `item` makes of the places of those that are `wanted` into
    /// `found`, after the first `count`. Returns how many that then has. The rest of it is room to work in.
    #[inline(always)]
    pub fn sift<T: Copy + Default>(
        &self,
        run: Range<usize>,
        (found, mut count): (&mut Vec<T>, usize),
        item: impl Fn(u32) -> T,
        wanted: impl Fn(&Entry) -> bool,
    ) -> usize {
        if found.len() < count + run.len() {
            found.resize(2 * (count + run.len()), T::default());
        }
        let found = found.as_mut_slice();
        // Every one is written and few are counted, to spare a branch.
        for (place, entry) in run.clone().zip(&self.entries[run]) {
            found[count] = item(place as u32);
            count += usize::from(wanted(entry));
        }
        count
    }

    /// Runs of entries that hold every one whose centre is in a box, from the lowest row up.
    #[inline]
    pub fn within(&self, low: [f64; 2], high: [f64; 2]) -> impl Iterator<Item = Range<usize>> {
        let (left, right) = (self.index(0, low[0]), self.index(0, high[0]) + 1);
        (self.index(1, low[1])..self.index(1, high[1]) + 1).map(move |row| {
            let first = row * self.shape[0];
            let run = self.starts[first + left] as usize..self.starts[first + right] as usize;
            if !self.sparse || run.len() < 8 {
                return run;
            }
            let entries = &self.entries[run.clone()];
            run.start + entries.partition_point(|entry| entry.x < low[0])
                ..run.start + entries.partition_point(|entry| entry.x <= high[0])
        })
    }
}
