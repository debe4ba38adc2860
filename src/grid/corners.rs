//! The corners of cells, as given or from the centres around them.

use super::plane::direction;
use super::spec::GridSpec;
use super::topology::{STEPS, Topology};
use super::vector::{along, difference, mean, unit};

/// A point on the unit sphere or in the plane z = 0, if it is known.
pub(super) type Point = Option<[f64; 3]>;

/// All `(nx + 1) * (ny + 1)` corners. Copies of one corner on the sphere have the same bits.
pub(super) fn corners(spec: &GridSpec, topology: &Topology, centres: &[Point]) -> Vec<Point> {
    let mut corners = match spec.corners() {
        Some([x, y]) => (x.iter().zip(y))
            .map(|(&x, &y)| spec.is_position([x, y]).then(|| spec.embed([x, y])))
            .collect(),
        None => on_parallels(spec).unwrap_or_else(|| between_centres(spec, topology, centres)),
    };
    if spec.is_geographic() {
        let width = spec.nx + 1;
        for corner in 0..corners.len() {
            let index = [corner % width, corner / width].map(|k| k as isize);
            let [i, j] = topology.resolve_corner(index);
            let original = j as usize * width + i as usize;
            corners[original] = corners[original].or(corners[corner]);
            corners[corner] = corners[original];
        }
    }
    corners
}

/// The corners of a grid whose rows are parallels and whose columns are meridians, if it is one.
fn on_parallels(spec: &GridSpec) -> Option<Vec<Point>> {
    if !spec.is_geographic() || spec.nx < 2 || spec.ny < 2 {
        return None;
    }
    let turn = |from: f64, to: f64| (to - from + 180.0).rem_euclid(360.0) - 180.0;
    let (mut longitudes, mut latitudes) = (vec![None; spec.nx], vec![None; spec.ny]);
    for cell in 0..spec.nx * spec.ny {
        let Some([longitude, latitude]) = spec.centre(cell) else { continue };
        let meridian = *longitudes[cell % spec.nx].get_or_insert(longitude);
        let parallel = *latitudes[cell / spec.nx].get_or_insert(latitude);
        if turn(meridian, longitude).abs().max((parallel - latitude).abs()) > 1e-9 {
            return None;
        }
    }
    let mut meridians = faces(&longitudes, turn);
    if let (Some(first), Some(last)) = (longitudes[0], longitudes[spec.nx - 1]) {
        // With overlap columns the ends are replaced by their originals afterwards.
        let (gap, step) = (turn(last, first), meridians[0].map_or(0.0, |face| turn(face, first)));
        if spec.periodic[0] && gap * step > 0.1 * step * step {
            meridians[0] = Some(last + 0.5 * gap);
        }
    }
    let mut parallels = faces(&latitudes, |from, to| to - from);
    for (face, row) in [(0, 0), (spec.ny, spec.ny - 1)] {
        if let (Some(edge), Some(centre)) = (parallels[face], latitudes[row]) {
            // A ring that stops within half a row of a pole, as Gaussian grids do, is closed.
            let reach = if spec.periodic[0] { 1.02 * (edge - centre).abs() } else { 0.0 };
            if edge.abs() + reach >= 90.0 {
                parallels[face] = Some(90f64.copysign(edge));
            }
        }
    }
    let row = |latitude| meridians.iter().map(move |longitude| crossing(longitude, latitude));
    Some(parallels.iter().flat_map(row).collect())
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

/// Each corner as the mean of the four centres around it.
fn between_centres(spec: &GridSpec, topology: &Topology, centres: &[Point]) -> Vec<Point> {
    let padded = Padded::new(spec, topology, centres);
    let corner = |i: isize, j: isize| {
        let at = |di, dj| padded.at([i - di, j - dj]);
        let middle = mean(&[at(0, 0)?, at(1, 0)?, at(0, 1)?, at(1, 1)?]);
        Some(if spec.is_geographic() { unit(middle) } else { middle })
    };
    let (nx, ny) = (spec.nx as isize, spec.ny as isize);
    (0..=ny).flat_map(|j| (0..=nx).map(move |i| (i, j))).map(|(i, j)| corner(i, j)).collect()
}

/// The centres with a rim of one cell, and with estimates for those that are missing near the sea.
struct Padded<'a> {
    spec: &'a GridSpec,
    topology: &'a Topology,
    points: Vec<Point>,
}

impl<'a> Padded<'a> {
    fn new(spec: &'a GridSpec, topology: &'a Topology, centres: &[Point]) -> Self {
        let (nx, ny) = (spec.nx as isize, spec.ny as isize);
        let mut padded = Self { spec, topology, points: vec![None; (spec.nx + 2) * (spec.ny + 2)] };
        let mut missing = Vec::new();
        for index in (-1..=ny).flat_map(|j| (-1..=nx).map(move |i| [i, j])) {
            let is_held = (0..nx).contains(&index[0]) && (0..ny).contains(&index[1]);
            let point = if is_held { centres[(index[1] * nx + index[0]) as usize] } else { None };
            if padded.original(index) != index {
                continue;
            }
            if let (Some(slot), Some(_)) = (padded.slot(index), point) {
                padded.points[slot] = point;
            } else if !is_held || padded.is_near_sea(index) {
                missing.push(index);
            }
        }
        // Each round uses only what earlier rounds found, so no direction is favoured.
        loop {
            let found: Vec<_> = (missing.iter())
                .filter_map(|&index| Some((padded.slot(index)?, padded.estimate(index)?)))
                .collect();
            if found.is_empty() {
                return padded;
            }
            for (slot, point) in found {
                padded.points[slot] = Some(point);
            }
            missing.retain(|&index| padded.at(index).is_none());
        }
    }

    /// On the sphere, an index across a seam or the fold is the same point as its twin.
    fn original(&self, index: [isize; 2]) -> [isize; 2] {
        match self.topology.resolve(index) {
            Some((cell, _)) if self.spec.is_geographic() => self.topology.index(cell),
            _ => index,
        }
    }

    fn slot(&self, [i, j]: [isize; 2]) -> Option<usize> {
        let (nx, ny) = (self.spec.nx as isize, self.spec.ny as isize);
        ((-1..=nx).contains(&i) && (-1..=ny).contains(&j))
            .then(|| ((j + 1) * (nx + 2) + i + 1) as usize)
    }

    fn at(&self, index: [isize; 2]) -> Point {
        self.points[self.slot(self.original(index))?]
    }

    /// Two rings of land get a place, so that a grain pushed over the coast is still found.
    fn is_near_sea(&self, [i, j]: [isize; 2]) -> bool {
        (-2..=2)
            .flat_map(|dj| (-2..=2).map(move |di| [i + di, j + dj]))
            .filter_map(|index| self.topology.resolve(index))
            .any(|(cell, _)| self.spec.is_sea(cell))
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
