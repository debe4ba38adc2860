//! The segments that a rank holds. The first rank has all, and lends the others those near their ice.

use std::ops::Index;
use std::sync::Arc;

use rstar::primitives::Rectangle;
use rstar::{AABB, RTree};

use super::{Bend, Segment, Walls, shore};
use crate::dem::grains::map_scale;

use crate::dem::{Bounds, bounding_box};
use crate::parallel::Ranks;

/// So many segments in a row are held or not.
const RUN: usize = 32;
const ABSENT: u32 = u32::MAX;
const EVERYWHERE: Bounds = [[f64::MIN; 2], [f64::MAX; 2]];

#[derive(Clone, Debug, Default)]
pub struct Segments {
    held: Arc<Vec<Segment>>,
    /// For each run, where it starts among those.
    starts: Vec<u32>,
    count: usize,
}

impl Index<usize> for Segments {
    type Output = Segment;

    #[inline(always)]
    fn index(&self, index: usize) -> &Segment {
        &self.held[self.starts[index / RUN] as usize + index % RUN]
    }
}

impl Segments {
    /// How many all ranks have.
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Those that this rank holds, with their numbers.
    pub fn held(&self) -> impl Iterator<Item = (usize, &Segment)> {
        let runs = (0..self.starts.len()).filter(|&run| self.starts[run] != ABSENT);
        runs.flat_map(|run| (run * RUN..).zip(self.run(run)))
    }

    /// To be changed by a rank that holds all.
    pub(super) fn edit(&mut self, change: impl FnOnce(&mut Vec<Segment>)) {
        change(Arc::make_mut(&mut self.held));
        self.count = self.held.len();
        self.starts = (0..self.count as u32).step_by(RUN).collect();
    }

    fn run(&self, run: usize) -> &[Segment] {
        &self.held[self.starts[run] as usize..][..RUN.min(self.count - run * RUN)]
    }
}

/// Where the runs lie.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    /// Around each run and the segments that it joins.
    boxes: Arc<Vec<Bounds>>,
    /// Those of the runs that this rank lacks.
    pub lacking: Arc<RTree<Rectangle<[f64; 2]>>>,
    /// How far from a grain the coast may be asked about, in m, beside some of its radii; and with
    /// them.
    least_range: f64,
    pub range: f64,
}

impl Segment {
    const NUMBERS: usize = 21;

    fn numbers(&self) -> impl Iterator<Item = f64> + use<> {
        let bend = |it: Bend| {
            [it.other.map_or(-1.0, f64::from), it.is_hollow.into(), it.is_gentle.into()]
                .into_iter()
                .chain(it.mitre)
                .chain(it.beyond)
        };
        let own = [self.start, self.end, self.tangent].into_iter().flatten();
        own.chain([self.wall as f64]).chain(self.bends.into_iter().flat_map(bend))
    }

    fn from_numbers(all: &[f64; Self::NUMBERS]) -> Self {
        let pair = |at: usize| [all[at], all[at + 1]];
        let bend = |at: usize| Bend {
            other: (all[at] >= 0.0).then_some(all[at] as u32),
            is_hollow: all[at + 1] > 0.0,
            is_gentle: all[at + 2] > 0.0,
            mitre: pair(at + 3),
            beyond: pair(at + 5),
        };
        Self {
            start: pair(0),
            end: pair(2),
            tangent: pair(4),
            wall: all[6] as usize,
            bends: [7, 14].map(bend),
        }
    }
}

impl Walls {
    /// Makes the first rank's walls those of all. With a `range` in m, each will hold only the
    /// coast that lies so near its ice. All call together.
    pub fn shared(mut self, ranks: &Ranks, range: Option<f64>) -> Self {
        if ranks.count() == 1 {
            return self;
        }
        let (all, is_first) = (&self.segments, ranks.index() == 0);
        let bounds = |run: usize| {
            let own = all.run(run).iter();
            let joined = own.clone().flat_map(Segment::neighbours).map(|it| &all[it as usize]);
            let is_local =
                range.is_some() && !self.cell.is_periodic() && own.clone().all(|it| it.wall == 0);
            let [[a, b], [c, d]] = if is_local {
                bounding_box(own.chain(joined).flat_map(|it| [it.start, it.end]))
            } else {
                EVERYWHERE
            };
            [a, b, c, d]
        };
        let boxes = ranks.gather((0..all.starts.len()).filter(|_| is_first).map(bounds).collect());
        let [count, coast] = ranks
            .max([all.count, self.coast_count].map(|it| if is_first { it as f64 } else { 0.0 }));
        if !is_first {
            self.segments = Segments {
                held: Arc::default(),
                starts: vec![ABSENT; boxes.len()],
                count: count as usize,
            };
            (self.coast_count, self.coast) = (coast as usize, Arc::default());
        }
        let boxes = Arc::new(boxes.into_iter().map(|[a, b, c, d]| [[a, b], [c, d]]).collect());
        self.directory =
            Directory { boxes, least_range: range.unwrap_or(0.0), ..Directory::default() };
        self.index_held();
        self.hold(ranks, &[], None);
        self
    }

    /// Holds the coast near some boxes. Given the `largest` radius of any grain, it lets go of the
    /// rest. All ranks call together.
    pub(in crate::dem) fn hold(&mut self, ranks: &Ranks, near: &[Bounds], largest: Option<f64>) {
        if self.directory.boxes.is_empty() {
            return;
        }
        let Directory { boxes, least_range, range, .. } = &mut self.directory;
        *range = largest.map_or(range.max(*least_range), |radius| *least_range + 6.0 * radius);
        let grown = |&[low, high]: &Bounds| {
            let [x, y] = [0, 1].map(|k| low[k].abs().max(high[k].abs()));
            let margin = 2.0 * *range * map_scale(x, y, self.curvature);
            Rectangle::from_corners(low.map(|it| it - margin), high.map(|it| it + margin))
        };
        let (near, old) = (RTree::bulk_load(near.iter().map(grown).collect()), &self.segments);
        let is_held = |run: usize| old.starts[run] != ABSENT;
        let is_wanted = |&run: &usize| {
            let bounds @ [low, high] = boxes[run];
            bounds == EVERYWHERE
                || (is_held(run) && (largest.is_none() || ranks.index() == 0))
                || near
                    .locate_in_envelope_intersecting(&AABB::from_corners(low, high))
                    .next()
                    .is_some()
        };
        let wanted: Vec<usize> = (0..boxes.len()).filter(is_wanted).collect();
        let mut asked = vec![Vec::new(); ranks.count()];
        asked[0].extend(wanted.iter().filter(|&&run| !is_held(run)).map(|&run| run as f64));
        if !ranks.any(!asked[0].is_empty()) {
            return;
        }
        let answer = |runs: &Vec<f64>| {
            runs.iter().flat_map(|&run| old.run(run as usize)).flat_map(Segment::numbers).collect()
        };
        let came = ranks.deal(ranks.deal(asked).iter().map(answer).collect()).concat();
        if came.is_empty() {
            return;
        }
        let mut came = came.as_chunks().0.iter().map(Segment::from_numbers);
        let (mut held, mut starts) = (Vec::new(), vec![ABSENT; boxes.len()]);
        for run in wanted {
            starts[run] = held.len() as u32;
            match is_held(run) {
                true => held.extend(old.run(run)),
                false => held.extend(came.by_ref().take(RUN)),
            }
        }
        self.segments = Segments { held: Arc::new(held), starts, count: old.count };
        self.index_held();
    }

    fn index_held(&mut self) {
        self.coast = Arc::new(shore::tree(&self.segments));
        let runs = self.directory.boxes.iter().zip(&self.segments.starts);
        let lacking = runs.filter(|&(&bounds, &start)| start == ABSENT && bounds != EVERYWHERE);
        self.directory.lacking = Arc::new(RTree::bulk_load(
            lacking.map(|(&[low, high], _)| Rectangle::from_corners(low, high)).collect(),
        ));
    }
}
