//! The joins between the faces of a cubed sphere or a latitude-longitude-cap grid.
//!
//! Faces may lie anywhere in the arrays. A side of a cell is loose if the next cell there is
//! missing or far away, and two loose sides are joined if the grid's lines lead to one point.

use std::collections::{BTreeMap, HashMap};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::survey::Survey;
use super::topology::{STEPS, turned};
use crate::mesh::vector::{along, difference, distance, dot, unit};
use crate::parallel::columns::{Columns, columns};

/// Two centres are far apart at this many times the steps beside them.
const FAR: f64 = 2.5;

/// The middles of two sides are one point within this share of the shortest step around them.
const NEAR: f64 = 0.35;

/// The index of a cell, and one of its sides.
type Side = ([isize; 2], usize);

#[derive(Debug)]
pub struct Joins {
    /// What each loose side is joined to.
    sides: HashMap<Side, Option<Side>>,
    /// For each column and row, a bit for each side that is loose anywhere in it.
    lines: [Vec<u8>; 2],
}

columns! {
    struct Loose {
        index: [f64; 2],
        side: f64,
        is_sea: f64,
        /// Whether the next cell in the arrays has a place, but far away.
        is_torn: f64,
        centre: [f64; 3],
        /// Half a step on along the grid's line; NaN if the cell before is missing too.
        middle: [f64; 3],
        step: f64,
    }
}

impl Loose {
    fn key(&self) -> Side {
        (self.index.map(|k| k as isize), self.side as usize)
    }

    fn outwards(&self) -> [f64; 3] {
        unit(difference(self.middle, self.centre))
    }
}

/// The axis that a side is crossed along, and the line between cells on which it lies.
fn line((index, side): Side) -> (usize, usize) {
    let axis = 1 - side % 2;
    (axis, (index[axis] + STEPS[side][axis].max(0)) as usize)
}

fn beside(index: [isize; 2], step: [isize; 2], count: isize) -> [isize; 2] {
    [index[0] + count * step[0], index[1] + count * step[1]]
}

impl Joins {
    /// The joins of a grid on the sphere, if it is made of faces. All ranks call together.
    pub fn find(survey: &Survey) -> Option<Self> {
        let loose = loose_sides(survey);
        let mut partners = pair_off(&loose);
        let is_telling = |(one, other): (&Loose, &Option<usize>)| {
            let (own, other) = (one.key(), &loose[(*other)?]);
            let is_next = other.key().0 == beside(own.0, STEPS[own.1], 1);
            let is_odd = (one.side + other.side) % 2.0 == 1.0 || (one.is_torn > 0.0 && !is_next);
            (is_odd && one.is_sea * other.is_sea > 0.0).then_some(())
        };
        // A seam or a fold alone makes no faces, and nor does one chance meeting.
        loose.iter().zip(&partners).filter_map(is_telling).nth(2)?;
        extend(&loose, &mut partners);

        let mut lines = survey.patches.size.map(|count| vec![0; count]);
        for (index, side) in loose.iter().map(Loose::key) {
            lines[1 - side % 2][index[1 - side % 2] as usize] |= 1 << side;
        }
        let joined = partners.into_iter().map(|other| Some(loose[other?].key()));
        Some(Self { sides: loose.iter().map(Loose::key).zip(joined).collect(), lines })
    }

    /// If a side is loose, the side that it is joined to, if any.
    #[inline]
    pub fn across(&self, index: [isize; 2], side: usize) -> Option<Option<Side>> {
        let axis = 1 - side % 2;
        let may_be = self.lines[axis][index[axis] as usize] >> side & 1 == 1;
        may_be.then(|| self.sides.get(&(index, side)).copied())?
    }

    /// How many pairs of sides are joined.
    pub fn count(&self) -> usize {
        self.sides.values().flatten().count() / 2
    }
}

/// The loose sides of all ranks' cells, in one order.
fn loose_sides(survey: &Survey) -> Vec<Loose> {
    let patches = &survey.patches;
    let is_far = |(index, side): Side| {
        let [before, here, next, after] =
            [-1, 0, 1, 2].map(|count| survey.centre(beside(index, STEPS[side], count)));
        let (here, next) = (here?, next?);
        let steps = [before.map(|it| distance(it, here)), after.map(|it| distance(it, next))];
        let step = steps.into_iter().flatten().reduce(f64::max);
        Some(step.is_some_and(|step| distance(here, next) > FAR * step + 1e-12))
    };
    let own = || patches.own_cells().map(|cell| patches.index(cell));
    // Two edges that meet at a corner come close there, so each line is also judged as a whole.
    let mut votes = patches.size.map(|count| vec![0.0; count + 1]);
    for side in own().flat_map(|index| [(index, 1), (index, 2)]) {
        let (axis, at) = line(side);
        votes[axis][at] += is_far(side).map_or(0.0, |is_far| if is_far { 1.0 } else { -1.0 });
    }
    votes.iter_mut().for_each(|votes| patches.ranks.add(votes));
    let is_torn = |side: Side| is_far(side).map(|it| it || votes[line(side).0][line(side).1] > 0.0);
    let neighbour = |index: [isize; 2], side: usize| {
        is_torn((index, side)).filter(|is_torn| !is_torn)?;
        survey.centre(beside(index, STEPS[side], 1))
    };

    let describe = |(index, side): Side| {
        let centre = survey.centre(index).filter(|_| neighbour(index, side).is_none())?;
        let around = [1, 2, 3].map(|turn| neighbour(index, (side + turn) % 4));
        let onward = |before| unit(along(centre, 0.5, difference(centre, before)));
        let steps = around.into_iter().flatten().map(|other| distance(centre, other));
        let loose = Loose {
            index: index.map(|k| k as f64),
            side: side as f64,
            is_sea: survey.is_sea(index).into(),
            is_torn: is_torn((index, side)).unwrap_or(false).into(),
            centre,
            middle: around[1].map_or([f64::NAN; 3], onward),
            step: steps.fold(f64::INFINITY, f64::min),
        };
        Some(loose.row())
    };
    let sides = own().flat_map(|index| (0..4).map(move |side| (index, side)));
    let rows = patches.ranks.gather(sides.filter_map(describe).collect());
    let mut all: Vec<Loose> = rows.into_iter().map(Loose::from_row).collect();
    all.sort_by_key(Loose::key);
    all
}

/// For each side, the one that faces it at the same point, if each is the other's nearest.
fn pair_off(loose: &[Loose]) -> Vec<Option<usize>> {
    let placed =
        || loose.iter().enumerate().filter(|(_, it)| it.middle[0].is_finite() && it.step > 1e-12);
    let tree = RTree::bulk_load(placed().map(|(k, it)| GeomWithData::new(it.middle, k)).collect());
    let mut nearest = vec![None; loose.len()];
    for (k, one) in placed() {
        let gap = |other: &usize| distance(one.middle, loose[*other].middle);
        let faces = |other: &usize| {
            gap(other) < NEAR * loose[*other].step
                && dot(one.outwards(), loose[*other].outwards()) < -0.1
        };
        let near = tree.locate_within_distance(one.middle, (NEAR * one.step).powi(2));
        nearest[k] = near.map(|it| it.data).filter(faces).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    }
    (0..loose.len()).map(|k| nearest[k].filter(|&other| nearest[other] == Some(k))).collect()
}

/// Joins the sides that are left as the nearest join on their line says, where that fits. They lie
/// at the corners of faces, or beside land whose coordinates are missing.
fn extend(loose: &[Loose], partners: &mut [Option<usize>]) {
    let place = |k: usize| {
        let (index, side) = loose[k].key();
        ((side, index[1 - side % 2]), index[side % 2])
    };
    let joined: BTreeMap<_, _> =
        (0..loose.len()).filter_map(|k| Some((place(k), (k, partners[k]?)))).collect();
    for k in 0..loose.len() {
        let (line, at) = place(k);
        let sides = [joined.range(..(line, at)).next_back(), joined.range((line, at)..).next()];
        for (_, &(guide, partner)) in sides.into_iter().flatten().filter(|(it, _)| it.0 == line) {
            let ((index, side), (from, _), (to, entry)) =
                (loose[k].key(), loose[guide].key(), loose[partner].key());
            let step = turned([index[0] - from[0], index[1] - from[1]], entry + 6 - side);
            let gap = |a: usize, b: usize| distance(loose[a].centre, loose[b].centre);
            if let Ok(other) = loose.binary_search_by_key(&(beside(to, step, 1), entry), Loose::key)
                && other != k
                && partners[k].or(partners[other]).is_none()
                && gap(k, other) < FAR * gap(guide, partner)
            {
                (partners[k], partners[other]) = (Some(other), Some(k));
            }
        }
    }
}
