//! The corners of cells, as given or from the centres around them.

use std::collections::HashMap;

use super::spec::{embed, is_position};
use super::survey::Survey;
use super::topology::{CORNERS, STEPS, Topology, moved};
use crate::mesh::plane::direction;
use crate::mesh::vector::{along, cross3, difference, distance, dot, mean, scaled, unit};

/// A point on the unit sphere or in the plane z = 0, if it is known.
pub type Point = Option<[f64; 3]>;

/// Lines bend at a corner if, when continued, they miss the middle of the centres around it by this
/// share of its distance from those.
const BEND: f64 = 0.04;

/// Where corners come from.
enum Rule<'a> {
    Given,
    /// The longitudes and latitudes of the lines between cells.
    Parallels([Vec<Option<f64>>; 2]),
    Between(Padded<'a>),
    /// With 1 if their y axes lie to the left of their x axes, and else -1.
    Faces(f64),
}

pub struct Corners<'a> {
    survey: &'a Survey,
    topology: &'a Topology,
    rule: Rule<'a>,
}

impl<'a> Corners<'a> {
    /// All ranks call together.
    pub fn new(survey: &'a Survey, topology: &'a Topology) -> Self {
        let rule = if topology.joins.is_some() {
            Rule::Faces(0.0)
        } else if survey.corners.is_some() {
            Rule::Given
        } else {
            on_parallels(survey, topology.periodic()[0])
                .map_or_else(|| Rule::Between(Padded::new(survey, topology)), Rule::Parallels)
        };
        let mut corners = Self { survey, topology, rule };
        if let Rule::Faces(_) = corners.rule {
            let turn = |index: [isize; 2]| {
                let normal = cross3(corners.step(index, 0)?, corners.step(index, 1)?);
                Some([dot(normal, survey.centre(index)?).signum()])
            };
            let own = survey.patches.own_cells().map(|cell| survey.patches.index(cell));
            corners.rule = Rule::Faces(survey.patches.ranks.sum(own.filter_map(turn))[0].signum());
        }
        corners
    }

    /// A corner of one of this rank's own cells. On the sphere all its copies have the same bits.
    pub fn at(&self, index: [isize; 2], corner: usize) -> Point {
        let own = |(index, corner): ([isize; 2], usize)| {
            let [i, j] = [0, 1].map(|axis| index[axis] + CORNERS[corner][axis]);
            match &self.rule {
                Rule::Given | Rule::Faces(_) => self.given(index, corner),
                Rule::Parallels([x, y]) => crossing(&x[i as usize], &y[j as usize]),
                Rule::Between(padded) => padded.corner([i, j]),
            }
        };
        let is_inner =
            [-1, 1].iter().all(|&k| self.topology.is_inner([index[0] + k, index[1] + k]));
        match self.rule {
            Rule::Faces(handedness) => self.of_faces(&self.topology.fan(index, corner), handedness),
            Rule::Parallels(_) | Rule::Between(_) if is_inner => own((index, corner)),
            _ => {
                self.topology.fan(index, corner).into_iter().chain([(index, corner)]).find_map(own)
            }
        }
    }

    fn given(&self, index: [isize; 2], corner: usize) -> Point {
        let Survey { corners, patches, is_geographic, .. } = self.survey;
        let given = corners.as_ref()?[patches.cell(index)].as_chunks().0[corner];
        is_position(given, *is_geographic).then(|| embed(given, *is_geographic))
    }

    /// The corner at which some cells meet. Lines bend where faces join, so there each cell
    /// continues its own. An array of corners holds only one of two faces' at a cut between them.
    fn of_faces(&self, fan: &[([isize; 2], usize)], handedness: f64) -> Point {
        let centres: Vec<_> =
            fan.iter().filter_map(|&(index, _)| self.survey.centre(index)).collect();
        let ends: Vec<_> = fan
            .iter()
            .filter_map(|&(index, corner)| self.continued(index, corner, handedness))
            .collect();
        let between = (centres.len() == 4).then(|| unit(mean(&centres)));
        let end = (!ends.is_empty()).then(|| unit(mean(&ends)));
        let is_unbent = |it: &[f64; 3]| {
            end.is_none_or(|end| distance(*it, end) < BEND * distance(*it, centres[0]))
        };
        let estimate = between.filter(is_unbent).or(end);
        let fits = |given: &[f64; 3]| {
            estimate.is_none_or(|it| {
                centres.iter().any(|&at| distance(*given, it) < 0.8 * distance(at, it))
            })
        };
        fan.iter().filter_map(|&(index, corner)| self.given(index, corner)).find(fits).or(estimate)
    }

    /// A corner from the steps between centres within one face.
    fn continued(&self, index: [isize; 2], corner: usize, handedness: f64) -> Point {
        let centre = self.survey.centre(index)?;
        let step = |axis: usize| {
            let beside = [-1, 1].map(|count| self.within_face(index, 1 - axis, count));
            let mut starts = [index].into_iter().chain(beside.into_iter().flatten());
            starts.find_map(|start| self.step(start, axis))
        };
        // In a channel between land without coordinates, cells are taken to be square.
        let [x, y] = match [step(0), step(1)] {
            [Some(x), y] => [x, y.unwrap_or(scaled(cross3(centre, x), handedness))],
            [None, y] => [scaled(cross3(y?, centre), handedness), y?],
        };
        let [a, b] = CORNERS[corner].map(|k| k as f64 - 0.5);
        Some(along(along(centre, a, x), b, y))
    }

    /// The index so many cells along an axis, unless a join or a gap lies on the way.
    fn within_face(&self, index: [isize; 2], axis: usize, count: isize) -> Option<[isize; 2]> {
        let next = self.topology.travel(index, moved([0, 0], axis, count))?;
        (next.index == moved(index, axis, count) && next.turn == 0).then_some(next.index)
    }

    /// The step between centres along an axis, on the side of a cell where its line bends less.
    /// Two faces may lie side by side in the arrays.
    fn step(&self, index: [isize; 2], axis: usize) -> Option<[f64; 3]> {
        let at = |count: isize| self.survey.centre(self.within_face(index, axis, count)?);
        let side = |way: isize| {
            let (here, next) = (at(0)?, at(way)?);
            let bend =
                at(2 * way).map(|far| distance(difference(far, next), difference(next, here)));
            Some((bend.unwrap_or(f64::INFINITY), scaled(difference(next, here), way as f64)))
        };
        [-1, 1]
            .into_iter()
            .filter_map(side)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, step)| step)
    }
}

/// The lines between the cells of a grid whose rows are parallels and whose columns are meridians,
/// if it is one.
fn on_parallels(survey: &Survey, is_periodic: bool) -> Option<[Vec<Option<f64>>; 2]> {
    let (patches, [nx, ny]) = (&survey.patches, survey.patches.size);
    if !survey.is_geographic || nx < 2 || ny < 2 {
        return None;
    }
    let turn = |from: f64, to: f64| (to - from + 180.0).rem_euclid(360.0) - 180.0;
    let known = patches.own_cells().filter(|&cell| survey.centre(patches.index(cell)).is_some());
    let known =
        known.map(|cell| (patches.index(cell).map(|k| k as usize), survey.coordinates[cell]));
    let mut lines = [nx, ny].map(|count| vec![f64::NEG_INFINITY; count]);
    for (index, given) in known.clone() {
        (0..2).for_each(|k| lines[k][index[k]] = lines[k][index[k]].max(given[k]));
    }
    lines.iter_mut().for_each(|line| patches.ranks.raise(line));
    let is_off = |([i, j], [x, y]): ([usize; 2], [f64; 2])| {
        turn(lines[0][i], x).abs().max((lines[1][j] - y).abs()) > 1e-9
    };
    if patches.ranks.any(known.into_iter().any(is_off)) {
        return None;
    }
    let [longitudes, latitudes]: [Vec<_>; 2] =
        lines.map(|line| line.into_iter().map(|it| it.is_finite().then_some(it)).collect());
    let mut meridians = faces(&longitudes, turn);
    if let (Some(first), Some(last)) = (longitudes[0], longitudes[nx - 1]) {
        // With overlap columns the ends are replaced by their originals afterwards.
        let (gap, step) = (turn(last, first), meridians[0].map_or(0.0, |face| turn(face, first)));
        if is_periodic && gap * step > 0.1 * step * step {
            meridians[0] = Some(last + 0.5 * gap);
        }
    }
    let mut parallels = faces(&latitudes, |from, to| to - from);
    for (face, row) in [(0, 0), (ny, ny - 1)] {
        if let (Some(edge), Some(centre)) = (parallels[face], latitudes[row]) {
            // A ring that stops within half a row of a pole, as Gaussian grids do, is closed.
            let reach = if is_periodic { 1.02 * (edge - centre).abs() } else { 0.0 };
            if edge.abs() + reach >= 90.0 {
                parallels[face] = Some(90f64.copysign(edge));
            }
        }
    }
    Some([meridians, parallels])
}

/// Inlined, it would take the sine of an absent latitude ahead of time, which valgrind reports.
#[inline(never)]
fn crossing(longitude: &Option<f64>, latitude: &Option<f64>) -> Point {
    Some(direction((*longitude)?, (*latitude)?))
}

/// Faces midway between centres along one axis, and half a step beyond the last known ones.
fn faces(centres: &[Option<f64>], step: impl Fn(f64, f64) -> f64) -> Vec<Option<f64>> {
    let at = |k: isize| *centres.get(usize::try_from(k).ok()?)?;
    let half = |from, to, sign: f64| Some(at(from)? + sign * 0.5 * step(at(from)?, at(to)?));
    (0..=centres.len() as isize)
        .map(|k| half(k - 1, k, 1.0).or(half(k, k + 1, -1.0)).or(half(k - 1, k - 2, -1.0)))
        .collect()
}

/// The centres with a rim of one cell, and with estimates for those that are missing near the sea.
struct Padded<'a> {
    survey: &'a Survey,
    topology: &'a Topology,
    estimates: HashMap<[isize; 2], [f64; 3]>,
}

impl<'a> Padded<'a> {
    fn new(survey: &'a Survey, topology: &'a Topology) -> Self {
        let (patches, mut missing) = (&survey.patches, Vec::new());
        let mut padded = Self { survey, topology, estimates: HashMap::new() };
        for [i, j] in patches.own_cells().map(|cell| patches.index(cell)) {
            // A cell on an edge answers for the rim beside it.
            let span = |axis: usize, k: isize| {
                k - isize::from(k == 0)..=k + isize::from(k + 1 == patches.size[axis] as isize)
            };
            let all = span(1, j).flat_map(|j| span(0, i).map(move |i| [i, j]));
            missing.extend(all.filter(|&index| {
                survey.centre(index).is_none()
                    && padded.original(index) == index
                    && (!patches.contains(index) || padded.is_near_sea(index))
            }));
        }
        // Each round uses only what earlier rounds found, so no direction is favoured.
        loop {
            let row = |&[i, j]: &[isize; 2]| {
                padded.estimate([i, j]).map(|[x, y, z]| [i as f64, j as f64, x, y, z])
            };
            let found = patches.ranks.gather(missing.iter().filter_map(row).collect());
            if found.is_empty() {
                return padded;
            }
            let entry = |[i, j, point @ ..]: [f64; 5]| ([i as isize, j as isize], point);
            padded.estimates.extend(found.into_iter().map(entry));
            missing.retain(|&index| padded.at(index).is_none());
        }
    }

    /// The mean of the four centres around the corner that precedes a cell.
    fn corner(&self, [i, j]: [isize; 2]) -> Point {
        let at = |di, dj| self.at([i - di, j - dj]);
        let middle = mean(&[at(0, 0)?, at(1, 0)?, at(0, 1)?, at(1, 1)?]);
        Some(if self.survey.is_geographic { unit(middle) } else { middle })
    }

    /// On the sphere, an index across a seam or the fold is the same point as its twin.
    fn original(&self, index: [isize; 2]) -> [isize; 2] {
        let twin = self.topology.travel(index, [0, 0]).filter(|_| self.survey.is_geographic);
        twin.map_or(index, |twin| twin.index)
    }

    fn at(&self, index: [isize; 2]) -> Point {
        let index = self.original(index);
        self.survey.centre(index).or_else(|| self.estimates.get(&index).copied())
    }

    /// Two rings of land get a place, so that a grain pushed over the coast is still found.
    fn is_near_sea(&self, index: [isize; 2]) -> bool {
        (-2..=2)
            .flat_map(|dj| (-2..=2).map(move |di| [di, dj]))
            .filter_map(|steps| self.topology.travel(index, steps))
            .any(|other| self.survey.is_sea(other.index))
    }

    /// Continues the grid's lines, or else completes a parallelogram.
    fn estimate(&self, [i, j]: [isize; 2]) -> Point {
        let at = |di: isize, dj: isize| self.at([i + di, j + dj]);
        let midway = |[di, dj]: [isize; 2]| Some(mean(&[at(di, dj)?, at(-di, -dj)?]));
        let onward = |[di, dj]: [isize; 2]| {
            Some(along(at(di, dj)?, 1.0, difference(at(di, dj)?, at(2 * di, 2 * dj)?)))
        };
        let opposite = |[di, dj]: [isize; 2]| {
            let (di, dj) = (di - dj, di + dj);
            Some(along(at(di, 0)?, 1.0, difference(at(0, dj)?, at(di, dj)?)))
        };
        let rules: [&dyn Fn([isize; 2]) -> Point; 3] = [&midway, &onward, &opposite];
        rules.into_iter().find_map(|rule| {
            let estimates: Vec<_> = STEPS.into_iter().filter_map(rule).collect();
            (!estimates.is_empty()).then(|| mean(&estimates))
        })
    }
}
