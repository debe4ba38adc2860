//! Finding the grains near each other, at a cost that is linear whatever their sizes.
//!
//! Grains are sorted into levels by size, and each level into bins that suit it. Within a level a
//! grain looks only at those after it. Between two levels, the side with less to do looks.

use std::ops::Range;

use rayon::prelude::*;

use super::level::{Entry, Level};
use crate::dem::cell::{Cell, Image};
use crate::dem::grains::{Body, map_scale};
use crate::dem::pages::roomy;

/// The largest reach in a level over the smallest.
const LEVEL_RATIO: f64 = 3.2;

/// How many grains look for their neighbours in one task.
const TASK: usize = 1024;

/// Two grains that are near each other: `one`, and the copy of `other` in `image`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Near {
    pub one: u32,
    pub other: u32,
    pub image: Image,
}

/// How the size of a grain gives its reach and its level.
#[derive(Clone, Copy)]
struct Sizing {
    times: f64,
    margin: f64,
    curvature: f64,
    /// Of all reaches.
    largest: f64,
}

impl Sizing {
    #[inline(always)]
    fn reach(&self, body: &Body) -> f64 {
        // The scale differs a little between two neighbours, and changes as they move.
        let slack = if self.curvature > 0.0 { 1.005 } else { 1.0 };
        (self.times * body.radius + self.margin)
            * (slack * map_scale(body.x, body.y, self.curvature))
    }

    /// The level of a reach among all that there could be, and the largest reach of that level.
    #[inline(always)]
    fn level(&self, reach: f64) -> (usize, f64) {
        let (mut level, mut top) = (0, self.largest);
        while reach * LEVEL_RATIO <= top {
            (level, top) = (level + 1, top * LEVEL_RATIO.recip());
        }
        (level, top)
    }
}

/// The grains, ready to be searched. Two are near if their gap is under twice the margin.
pub struct Search {
    sizing: Sizing,
    /// Largest grains first.
    levels: Vec<Level>,
    /// For each level that there could be, its place among those.
    places: Vec<usize>,
}

impl Search {
    /// The bodies must lie in the cell.
    pub fn new(bodies: &[Body], margin: f64, cell: &Cell, curvature: f64) -> Self {
        Self::widened(bodies, [1.0, margin], cell, curvature)
    }

    /// The same, as if their radii were so many `times` as large.
    pub fn widened(
        bodies: &[Body],
        [times, margin]: [f64; 2],
        cell: &Cell,
        curvature: f64,
    ) -> Self {
        let mut sizing = Sizing { times, margin, curvature, largest: 0.0 };
        sizing.largest = bodies.iter().map(|body| sizing.reach(body)).fold(0.0, f64::max);
        let mut groups = Vec::<Vec<Entry>>::new();
        let (widths, periodic) = (cell.widths(), cell.is_periodic());
        let axes = [[1.0, 0.0], [0.0, 1.0]].map(|unit| cell.fractions(unit));
        for (slot, body) in (0..).zip(bodies) {
            let reach = sizing.reach(body);
            let (level, top) = sizing.level(reach);
            if groups.len() <= level {
                groups.resize_with(level + 1, || roomy(bodies.len() + bodies.len() / 8));
            }
            groups[level].push(Entry { x: body.x, y: body.y, reach, slot, image: [0; 2] });
            if !periodic {
                continue;
            }
            // Copies serve the grains that are no larger.
            let inside = [0, 1].map(|k| (body.x * axes[0][k] + body.y * axes[1][k]) * widths[k]);
            let shows = |axis: usize, side: i8| match side {
                0 => true,
                1 => inside[axis] < 2.001 * top,
                _ => widths[axis] - inside[axis] < 2.001 * top,
            };
            if shows(0, 1) || shows(0, -1) || shows(1, 1) || shows(1, -1) {
                for image in
                    cell.images().filter(|&[i, j]| (i, j) != (0, 0) && shows(0, i) && shows(1, j))
                {
                    let mut copy = *body;
                    cell.shift(&mut copy, image.map(f64::from));
                    groups[level].push(Entry { x: copy.x, y: copy.y, reach, slot, image });
                }
            }
        }
        let filled = |level: usize| groups[..level].iter().filter(|it| !it.is_empty()).count();
        let places = (0..groups.len()).map(filled).collect();
        let levels = groups.into_iter().filter(|group| !group.is_empty()).map(Level::new).collect();
        Self { sizing, levels, places }
    }

    /// Each near pair once, in several lists.
    pub fn pairs(&self) -> Vec<Vec<Near>> {
        self.pairs_apart(0)
    }

    /// Those of the near pairs that [`Self::alike`] does not find.
    pub fn unlike_pairs(&self) -> Vec<Vec<Near>> {
        self.pairs_apart(1)
    }

    /// Calls `visit` with the slot and the position of each grain or copy that is near a slot's body,
    /// and of its level. `found` is room to work in.
    #[inline(always)]
    pub fn alike(
        &self,
        (slot, body): (usize, &Body),
        found: &mut Vec<u32>,
        mut visit: impl FnMut(u32, [f64; 2]),
    ) {
        let ([x, y], reach) = (body.position(), self.sizing.reach(body));
        let level = &self.levels[self.places[self.sizing.level(reach).0]];
        let (far, mut count) = (reach + level.reach, 0);
        for run in level.within([x - far, y - far], [x + far, y + far]) {
            let is_near = |it: &Entry| it.is_near([x, y], reach) & (it.slot != slot as u32);
            count = level.sift(run, (found, count), |other| other, is_near);
        }
        for &other in &found[..count] {
            let Entry { x, y, slot, .. } = level.entries[other as usize];
            visit(slot, [x, y]);
        }
    }

    /// The near pairs whose levels lie at least so far apart.
    fn pairs_apart(&self, apart: usize) -> Vec<Vec<Near>> {
        let mut tasks = Vec::new();
        for (index, large) in self.levels.iter().enumerate() {
            for small in &self.levels[index + apart..] {
                let height = 2.0 * (large.reach + small.reach);
                let work =
                    |from: &Level, to: &Level| from.entries.len() as f64 * to.rows_across(height);
                let down = work(large, small) <= work(small, large);
                let [from, to] = if down { [large, small] } else { [small, large] };
                let count = from.entries.len();
                let ranges = (0..count).step_by(TASK).map(|first| first..count.min(first + TASK));
                tasks.extend(ranges.map(|range| (from, range, to)));
            }
        }
        let threads = rayon::current_num_threads().min(tasks.len());
        let all: usize = self.levels.iter().map(|level| level.entries.len()).sum();
        let work = |thread: usize| {
            let (mut near, mut found) = (roomy(6 * all / threads), Vec::new());
            for (from, range, to) in tasks.iter().skip(thread).step_by(threads) {
                look(from, range.clone(), to, &mut found, &mut near);
            }
            near
        };
        (0..threads).into_par_iter().map(work).collect()
    }

    /// Boxes that every segment which is [beside](Self::beside) a grain passes through.
    pub fn bounds(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        self.levels.iter().map(|Level { bounds: [low, high], reach, .. }| {
            [low.map(|x| x - 2.0 * reach), high.map(|x| x + 2.0 * reach)]
        })
    }

    /// Calls `each` with the slots within so many `times` their reach, and one margin more, of a line.
    /// With a margin that is once, and else at most twice.
    pub fn beside(&self, [start, end]: [[f64; 2]; 2], times: f64, mut each: impl FnMut(u32)) {
        let Sizing { margin, curvature, .. } = self.sizing;
        let along = [end[0] - start[0], end[1] - start[1]];
        let length_squared = along[0] * along[0] + along[1] * along[1];
        for level in &self.levels {
            let far = 2.0 * level.reach;
            let low = [0, 1].map(|axis| start[axis].min(end[axis]) - far);
            let high = [0, 1].map(|axis| start[axis].max(end[axis]) + far);
            for entry in level.within(low, high).flat_map(|run| &level.entries[run]) {
                let (x, y) = (entry.x - start[0], entry.y - start[1]);
                let share = ((x * along[0] + y * along[1]) / length_squared).clamp(0.0, 1.0);
                let (dx, dy) = (x - share * along[0], y - share * along[1]);
                let reach = times * entry.reach + margin * map_scale(entry.x, entry.y, curvature);
                if dx * dx + dy * dy < reach * reach {
                    each(entry.slot);
                }
            }
        }
    }
}

/// Adds to `near` the pairs between some entries of one level and those of another, or of the same.
/// `found` is room to work in.
fn look(
    from: &Level,
    range: Range<usize>,
    to: &Level,
    found: &mut Vec<[u32; 2]>,
    near: &mut Vec<Near>,
) {
    let is_same = std::ptr::eq(from, to);
    let mut count = 0;
    for index in range {
        let Entry { x, y, reach, .. } = from.entries[index];
        let far = reach + to.reach;
        let (bottom, least) = if is_same { (y, index + 1) } else { (y - far, 0) };
        for run in to.within([x - far, bottom], [x + far, y + far]) {
            let run = run.start.max(least)..run.end.max(least);
            let is_near = |it: &Entry| it.is_near([x, y], reach);
            count = to.sift(run, (found, count), |other| [index as u32, other], is_near);
        }
    }

    // A pair across a seam is seen on both sides of the cell. It is kept on that where the grain of
    // the smaller size, or else with the lower slot, is no copy.
    let keep = |&[index, other]: &[u32; 2]| {
        let (a, b) = (&from.entries[index as usize], &to.entries[other as usize]);
        if a.image == [0; 2] && b.image == [0; 2] {
            return Some(Near { one: a.slot, other: b.slot, image: [0; 2] });
        }
        let a_leads = if is_same { a.slot < b.slot } else { from.reach < to.reach };
        let (one, other) = if a_leads { (a, b) } else { (b, a) };
        (one.image == [0; 2] && one.slot != other.slot).then_some(Near {
            one: one.slot,
            other: other.slot,
            image: other.image,
        })
    };
    near.extend(found[..count].iter().filter_map(keep));
}
