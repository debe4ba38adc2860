//! The cells of a curvilinear grid, laid out in the plane.

use std::collections::HashMap;

use super::corners::{Corners, Point};
use super::quad::Quad;
use super::spec::{located, name};
use super::survey::Survey;
use super::topology::{CORNERS, Topology, moved};
use crate::mesh::Lie;
use crate::mesh::cell_map::CellMap;
use crate::mesh::mask::{Flags, Kind};
use crate::mesh::plane::{CURVATURE, Plane, spherical_area};
use crate::mesh::vector::{bounding_box, distance, dot, length, mean};
use crate::{Error, Result};

/// Positions are in the plane, and NaN where unknown.
pub struct Curvilinear {
    pub quads: CellMap<Quad>,
    pub centres: CellMap<[f64; 2]>,
    /// True lengths along the grid's axes, in m.
    pub sizes: CellMap<[f64; 2]>,
    /// Of the centres, as they were given.
    pub coordinates: CellMap<[f64; 2]>,
}

/// The corners on the seams of a flat grid, by their index.
type Seams = HashMap<[isize; 2], [f64; 3]>;

fn fault(survey: &Survey, index: [isize; 2], problem: &str) -> Error {
    let given = survey.patches.find(index).map_or([f64::NAN; 2], |cell| survey.coordinates[cell]);
    Error::argument(format!(
        "the grid's {} {problem}.",
        located(name(index), given, survey.is_geographic)
    ))
}

impl Curvilinear {
    /// Lays out this rank's own cells, and gives them their areas. Those that the plane cannot hold
    /// get other marks. The coordinates are left to be moved in. All ranks call together.
    pub fn new(
        survey: &Survey,
        topology: &Topology,
        mask: &mut CellMap<Flags>,
        areas: &mut CellMap<f64>,
    ) -> Result<(Self, Lie)> {
        let (patches, ranks) = (&survey.patches, &survey.patches.ranks);
        let own = || patches.cells_in_order((0..patches.own).collect());
        let sea = || own().filter(|&cell| mask[cell].kind == Kind::Sea).map(|it| patches.index(it));
        let lost = sea().find(|&index| survey.centre(index).is_none());
        let problem = "is sea, but its coordinates are missing or impossible";
        ranks.agree(lost.map_or(Ok(()), |index| Err(fault(survey, index, problem))))?;

        let corners = Corners::new(survey, topology);
        let mut lie = Lie {
            plane: survey.is_geographic.then(|| {
                let nx = patches.size[0] as isize;
                let placed = |index @ [i, j]: [isize; 2]| {
                    Some(((j * nx + i) as usize, survey.centre(index)?))
                };
                Plane::of_ranks(ranks, || sea().filter_map(placed))
            }),
            ..Lie::default()
        };
        let seams = match survey.is_geographic {
            true => Seams::new(),
            false => ranks.agree(join_seams(survey, topology, &corners, &mut lie.laps))?,
        };
        let mut curved = Self {
            quads: CellMap::filled(Quad([[f64::NAN; 2]; 4])),
            centres: CellMap::filled([f64::NAN; 2]),
            sizes: CellMap::default(),
            coordinates: CellMap::default(),
        };
        let (mut turning, mut checked) = ([0.0], Ok(()));
        for (cell, index) in own().map(|cell| (cell, patches.index(cell))) {
            let points = [0, 1, 2, 3].map(|corner| {
                let at = [0, 1].map(|axis| index[axis] + CORNERS[corner][axis]);
                let seam = (!seams.is_empty() && !topology.is_inner(index)).then(|| seams.get(&at));
                seam.flatten().copied().or_else(|| corners.at(index, corner))
            });
            let (centre, kind) = (survey.centre(index), &mut mask[cell].kind);
            match curved.measure(cell, lie.plane.as_ref(), centre, points, kind) {
                Some(area) => areas[cell] = area,
                None if *kind == Kind::Sea && checked.is_ok() => {
                    let problem = "is sea, but its corners are missing and cannot be found from the \
                                   centres around it. Give the corners";
                    checked = Err(fault(survey, index, problem));
                }
                None => {}
            }
            if *kind == Kind::Sea {
                turning[0] += curved.quads[cell].signed_area().signum();
            }
        }
        ranks.agree(checked)?;
        ranks.add(&mut turning);
        lie.handedness = turning[0].signum();

        let around = |is_wanted: &dyn Fn(usize) -> bool| {
            let corners =
                own().filter(|&cell| is_wanted(cell)).flat_map(|cell| curved.quads[cell].0);
            let [low, high] = bounding_box(corners);
            let [west, south, east, north] = ranks.max([-low[0], -low[1], high[0], high[1]]);
            [[-west, -south], [east, north]]
        };
        lie.bounds = around(&|cell| mask[cell].kind == Kind::Sea);
        for axis in (0..2).filter(|&axis| lie.laps[axis].is_some()) {
            [lie.bounds[0][axis], lie.bounds[1][axis]] = around(&|_| true).map(|end| end[axis]);
        }
        Ok((curved, lie))
    }

    /// Gives a cell its place and size, and returns its area if it has all its corners.
    fn measure(
        &mut self,
        cell: usize,
        plane: Option<&Plane>,
        centre: Point,
        corners: [Point; 4],
        kind: &mut Kind,
    ) -> Option<f64> {
        let flatten = |point: [f64; 3]| plane.map_or([point[0], point[1]], |it| it.flatten(point));
        let place = |point: Point| point.map_or([f64::NAN; 2], flatten);
        let quad = Quad(corners.map(place));
        (self.quads[cell], self.centres[cell]) = (quad, place(centre));
        let around @ [a, b, c, d] = [corners[0]?, corners[1]?, corners[2]?, corners[3]?];
        let middle = quad.at([0.5; 2]);
        if centre.is_none() {
            self.centres[cell] = middle;
        }
        let Some(plane) = plane else {
            self.sizes[cell] = quad.midlines().map(length);
            return Some(quad.signed_area().abs());
        };
        let scale = 1.0 + CURVATURE * dot(middle, middle);
        self.sizes[cell] = quad.midlines().map(|line| length(line) / scale);
        // The cap keeps a cell that bad corners have stretched in the domain, to be refused.
        let diagonal = distance(a, c).max(distance(b, d)).min(0.7);
        if plane.excludes(centre.unwrap_or_else(|| mean(&around)), diagonal) {
            *kind = match *kind {
                Kind::Sea => Kind::Excluded,
                Kind::Land => Kind::Outside,
                other => other,
            };
        }
        Some(spherical_area(around))
    }
}

/// Finds the period of a flat grid, and makes its two seams match to the bit.
fn join_seams(
    survey: &Survey,
    topology: &Topology,
    corners: &Corners,
    laps: &mut [Option<f64>; 2],
) -> Result<Seams> {
    let (patches, periodic) = (&survey.patches, topology.periodic());
    let counts = patches.size.map(|count| count as isize);
    let row = |(index, corner): ([isize; 2], usize)| {
        let at = [0, 1].map(|axis| index[axis] + CORNERS[corner][axis]);
        (0..2).find(|&axis| periodic[axis] && [0, counts[axis]].contains(&at[axis]))?;
        corners.at(index, corner).map(|[x, y, _]| [at[0] as f64, at[1] as f64, x, y])
    };
    let outer =
        patches.own_cells().map(|it| patches.index(it)).filter(|&it| !topology.is_inner(it));
    let rows = outer.flat_map(|index| (0..4).map(move |corner| (index, corner))).filter_map(row);
    let entry = |[i, j, x, y]: [f64; 4]| ([i as isize, j as isize], [x, y, 0.0]);
    let mut all: Seams = patches.ranks.gather(rows.collect()).into_iter().map(entry).collect();

    for axis in (0..2).filter(|&axis| periodic[axis]) {
        let mut seams = None;
        for line in 0..=counts[1 - axis] {
            let low = moved([0, 0], 1 - axis, line);
            let high = moved(low, axis, counts[axis]);
            let (Some(&(mut a)), Some(&(mut b))) = (all.get(&low), all.get(&high)) else {
                continue;
            };
            let (start, end) = *seams.get_or_insert((a[axis], b[axis]));
            let misfit = length([a[axis] - start, b[axis] - end, a[1 - axis] - b[1 - axis]]);
            if misfit >= 1e-3 * (end - start).abs() / counts[axis] as f64 {
                let problem = format!(
                    "is on a periodic edge that does not match the opposite one. Both must be \
                     straight lines of constant {}",
                    ["x", "y"][axis]
                );
                let index = moved([0, 0], 1 - axis, line.min(counts[1 - axis] - 1));
                return Err(fault(survey, index, &problem));
            }
            (a[axis], b[axis], b[1 - axis]) = (start, end, a[1 - axis]);
            all.extend([(low, a), (high, b)]);
        }
        let (start, end) = seams.ok_or_else(|| {
            Error::argument("the grid is periodic, but has no coordinates along its seam")
        })?;
        laps[axis] = Some(end - start);
    }
    Ok(all)
}
