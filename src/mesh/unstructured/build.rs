//! From the description of a mesh to its checked geometry, divided among the ranks.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::elements::{Elements, Point};
use super::outline::{Outline, Tracer};
use super::pole::Pole;
use super::{CellsOn, MeshSpec, Polygon, Polygons, Side, numbering};
use crate::mesh::decomposition::patches::{PATCH, Patches, SIDE};
use crate::mesh::mask::Kind;
use crate::mesh::plane::{CURVATURE, EARTH_RADIUS, longitude_latitude, solid_angle};
use crate::mesh::sides::Beyond;
use crate::mesh::structured::spec::MAX_CELLS;
use crate::mesh::vector::{along, bounding_box, cross, difference, distance, dot, mean, scaled};
use crate::mesh::{CellMap, Geometry, Lie, Mesh, Plane};
use crate::parallel::Ranks;
use crate::parallel::columns::{Columns, columns};
use crate::{Error, Result};

/// A rank sends so many cells to their owners at a time, which bounds the buffers.
const AT_ONCE: usize = 1 << 14;

columns! {
    /// A cell on its way to its owner. Its sides follow it.
    struct Sent {
        number: f64,
        kind: f64,
        /// That of its corners and that of the host, in m².
        areas: [f64; 2],
        polygon: [f64; size_of::<Polygon>() / size_of::<f64>()],
    }
}

/// A cell that this rank was given as its own.
struct Given {
    index: usize,
    centre: Point,
    kind: Kind,
    place: usize,
}

struct Builder<'a> {
    elements: &'a Elements<'a>,
    pole: Pole,
    plane: Option<Plane>,
}

impl Builder<'_> {
    fn centre(&self, cell: usize) -> Point {
        match (self.elements.spec.cells, self.given_centre(cell)) {
            (CellsOn::Nodes, _) => self.elements.points[cell],
            (_, Some(given)) => self.elements.embed(&self.pole, given),
            (_, None) => self.elements.wrapped(self.elements.centroid(cell)),
        }
    }

    fn given_centre(&self, cell: usize) -> Option<[f64; 2]> {
        let spec = self.elements.spec;
        if spec.cells == CellsOn::Nodes {
            Some(spec.node(cell))
        } else {
            spec.centres.as_ref().map(|[x, y]| [x[cell], y[cell]])
        }
    }

    fn coordinates(&self, cell: usize, centre: Point) -> [f64; 2] {
        match self.given_centre(cell).filter(|_| !self.pole.is_rotated()) {
            Some(given) => given,
            None if self.elements.spec.is_geographic => longitude_latitude(centre),
            None => [centre[0], centre[1]],
        }
    }

    fn flatten(&self, point: Point) -> [f64; 2] {
        self.plane.as_ref().map_or([point[0], point[1]], |plane| plane.flatten(point))
    }

    /// The centre of an obtuse triangle's circle lies outside it, but not far.
    fn check_centre(&self, given: &Given, (hub, traced): &Outline) -> Result<()> {
        let (spec, apart) =
            (self.elements.spec, distance(self.elements.near(given.centre, *hub), *hub));
        if spec.centres.is_none() || traced.iter().any(|it| apart <= 2.0 * distance(it.start, *hub))
        {
            return Ok(());
        }
        let [x, y] = self.given_centre(given.index).unwrap_or_default();
        Err(spec.fault(CellsOn::Elements, given.index, format!("lies far from its centre, ({x}, {y}). Give the centres in the order of the elements, and in the units of the nodes")))
    }

    /// A cell in the plane, with its area and what it is to the ice.
    fn lay_out(&self, given: &Given, (hub, traced): &Outline) -> (Polygon, Vec<Side>, f64, Kind) {
        let (spec, mut kind) = (self.elements.spec, given.kind);
        let side = |(k, it): (usize, &super::outline::Traced)| {
            let (start, end) =
                (self.flatten(it.start), self.flatten(traced[(k + 1) % traced.len()].start));
            let bend = if spec.cells == CellsOn::Nodes {
                self.flatten(it.bend)
            } else {
                mean(&[start, end])
            };
            Side { start, bend, across: it.across, entry: 0, laps: [0; 2] }
        };
        let sides: Vec<Side> = traced.iter().enumerate().map(side).collect();
        let points: Vec<Point> =
            traced.iter().flat_map(|it| [it.start, it.bend]).filter(|it| !it[0].is_nan()).collect();
        let pieces = || points.iter().zip(points.iter().cycle().skip(1));
        let (middle, centre) =
            (self.flatten(*hub), self.flatten(self.elements.near(given.centre, *hub)));

        // The area in the plane, its first and second moments about the hub, and the angle that it
        // fills there.
        let (mut flat, mut first, mut second, mut angle) = (0.0, [0.0; 2], [0.0; 3], 0.0);
        for (&a, &b) in pieces() {
            let [a, b] = [a, b].map(|it| difference(self.flatten(it), middle));
            let (area, sum) = (0.5 * cross(a, b), along(a, 1.0, b));
            (flat, first) = (flat + area, along(first, area / 3.0, sum));
            second = [a, b, sum]
                .into_iter()
                .fold(second, |it, [x, y]| along(it, area / 12.0, [x * x, y * y, x * y]));
            angle += if area > 0.0 { (2.0 * area).atan2(dot(a, b)) } else { 0.0 };
        }
        let [xx, yy, xy] = along(
            second,
            -flat.recip(),
            [first[0] * first[0], first[1] * first[1], first[0] * first[1]],
        );
        let (even, odd) = (0.5 * (xx + yy), xy.hypot(0.5 * (xx - yy)));
        let aspect = ((even + odd) / (even - odd).max(1e-12 * even)).sqrt();

        let (mut area, mut axis) = (flat, [1.0, 0.0]);
        if let Some(plane) = &self.plane {
            area = pieces().map(|(&a, &b)| solid_angle(*hub, a, b)).sum::<f64>()
                * EARTH_RADIUS
                * EARTH_RADIUS;
            axis = self.pole.east(
                plane,
                centre,
                self.given_centre(given.index).map_or(f64::NAN, |it| it[0]),
            );
            let across = 2.0 * points.iter().map(|&it| distance(it, *hub)).fold(0.0, f64::max);
            if plane.excludes(*hub, across.min(0.7)) {
                kind = if kind == Kind::Sea { Kind::Excluded } else { Kind::Outside };
            }
        }
        let polygon = Polygon {
            first: 0.0,
            count: sides.len() as f64,
            centre,
            hub: middle,
            coordinates: self.coordinates(given.index, given.centre),
            axis,
            size: [(area / aspect).sqrt(), (area * aspect).sqrt()],
            view: if sides.iter().any(|it| it.start == middle) { angle / TAU } else { 1.0 },
            place: given.place as f64,
            id: spec.id(spec.cells, given.index) as f64,
        };
        // A node of no element has no cell.
        let kind = if sides.is_empty() { Kind::Outside } else { kind };
        (polygon, sides, area, kind)
    }
}

/// Fails unless all ranks describe parts of one mesh.
fn check_alike(spec: &MeshSpec, is_hosted: bool, ranks: &Ranks) -> Result<()> {
    let lacks_ids = is_hosted
        && ranks.count() > 1
        && spec.cell_count() > 0
        && (spec.node_ids.is_none() || spec.ids(spec.cells).is_none());
    ranks.agree(spec.check().and_then(|()| match lacks_ids {
true => Err(Error::argument("a mesh that ranks share needs node_ids, and element_ids too if its cells are on elements")),
false => Ok(()),
}))?;
    let flags =
        [spec.is_geographic, spec.cells == CellsOn::Nodes, spec.pole.is_some()].map(f64::from);
    let mut numbers = flags
        .into_iter()
        .chain(spec.period.map(Option::unwrap_or_default))
        .chain(spec.pole.unwrap_or_default());
    numbers.try_for_each(|it| ranks.check_same(it, "the kind, the period or the pole of the mesh"))
}

impl Mesh {
    /// Checks a description and lays the mesh out in the plane. `kind_at` says what sea at some
    /// coordinates becomes, and ice may leave where that is outside if the mesh is `open`. Unless it
    /// `is_hosted`, each rank has the whole description. All call together.
    pub fn unstructured(
        mut spec: MeshSpec,
        kind_at: impl Fn([f64; 2]) -> Kind,
        [is_hosted, open]: [bool; 2],
        ranks: &Ranks,
    ) -> Result<Self> {
        check_alike(&spec, is_hosted, ranks)?;
        let is_shared = !is_hosted && ranks.count() > 1;
        if is_shared {
            let count = spec.cell_count();
            spec.owned = Some(
                (0..count).map(|cell| cell * ranks.count() / count == ranks.index()).collect(),
            );
        }
        let [low, _] = bounding_box((0..spec.node_count()).map(|node| spec.node(node)));
        let elements =
            ranks.agree(Elements::new(&spec, ranks.max(low.map(|it| -it)).map(|it| -it)))?;
        let is_first = |cell: usize| {
            spec.cells == CellsOn::Elements || elements.first_of[cell] as usize == cell
        };
        let is_owned: Vec<bool> = (0..spec.cell_count())
            .map(|cell| is_first(cell) && spec.owned.as_ref().is_none_or(|it| it[cell]))
            .collect();

        let mut builder = Builder { elements: &elements, pole: Pole::new(spec.pole), plane: None };
        let own: Vec<usize> = (0..is_owned.len()).filter(|&cell| is_owned[cell]).collect();
        let ids: Vec<_> = own.iter().map(|&cell| [spec.id(spec.cells, cell) as f64]).collect();
        let (places, count) = ranks.places(&ids);
        if !(1..=MAX_CELLS).contains(&count) {
            return Err(Error::argument(format!(
                "the mesh has {count} cells, but needs from 1 to {MAX_CELLS}"
            )));
        }
        let describe = |(index, place): (usize, usize)| {
            let centre = builder.centre(index);
            let kind = match kind_at(builder.coordinates(index, centre)) {
                Kind::Sea if spec.sea.as_ref().is_some_and(|sea| !sea[index]) => Kind::Land,
                kind => kind,
            };
            Given { index, centre, kind, place }
        };
        let given: Vec<Given> = own.into_iter().zip(places).map(describe).collect();
        let sea = || given.iter().filter(|it| it.kind == Kind::Sea).map(|it| (it.place, it.centre));
        if !ranks.any(sea().next().is_some()) {
            return Err(Error::argument("the mesh has no sea cell: check its mask and its region"));
        }
        builder.plane = spec.is_geographic.then(|| Plane::of_ranks(ranks, sea));

        // Drawn in like this, the sphere is a disk of equal areas.
        let curvature = if spec.is_geographic { CURVATURE } else { 0.0 };
        let drawn_in = |it: [f64; 2]| scaled(it, (1.0 + curvature * dot(it, it)).sqrt().recip());
        let points: Vec<_> = given.iter().map(|it| drawn_in(builder.flatten(it.centre))).collect();
        let own_numbers =
            given.iter().map(|it| it.index).zip(numbering::along_curve(&points, &ids, ranks));
        let numbers = numbering::of_all(&spec, own_numbers, ranks)?;
        drop((points, ids));

        let (mut claims, all) = (BTreeMap::new(), count.div_ceil(PATCH));
        match is_shared {
            true => claims.extend(
                (all * ranks.index() / ranks.count()..all * (ranks.index() + 1) / ranks.count())
                    .map(|it| (it, PATCH)),
            ),
            false => given
                .iter()
                .for_each(|it| *claims.entry(numbers[it.index] as usize / PATCH).or_default() += 1),
        }
        let patches = Patches::claimed([SIDE, count.div_ceil(SIDE)], claims.into_iter(), ranks);
        let tracer = Tracer::new(&elements, &numbers, &is_owned, ranks)?;
        let (mut mesh, areas) =
            builder.deal(&given, (&tracer, &numbers), patches, (count, open))?;
        drop((tracer, given));

        mesh.link_cells()?;
        let cells: Vec<u32> = if is_shared { Vec::new() } else { numbers };
        mesh.meet_host(&elements, &cells, is_owned)?;
        let rows = (!is_hosted && ranks.index() == 0).then(|| elements.rows());
        drop(elements);
        mesh.check_overlaps()?;
        if ranks.any(spec.area.is_some()) {
            ranks.agree(mesh.adopt_areas(&areas))?;
        }
        mesh.fetch(&mesh.patches.kept());
        let weighted =
            |cell: usize| [mesh.cell_area(cell) * (mesh.place(cell) as f64 * TAU).fract()];
        [mesh.tables_mut().weighted_area] = ranks.sum(mesh.sea().map(weighted));
        let has_open_edge = mesh.sides_facing(Beyond::Open).next().is_some();
        mesh.open = ranks.any(has_open_edge);
        mesh.tables_mut().whole =
            rows.map(|elements| MeshSpec { elements, area: None, sea: None, owned: None, ..spec });
        Ok(mesh)
    }

    pub(super) fn tables_mut(&mut self) -> &mut Polygons {
        let Geometry::Polygons(all) = &mut self.geometry else { unreachable!("it is being built") };
        all
    }
}

impl Builder<'_> {
    /// Sends each cell to its owner. Also returns the host's areas.
    fn deal(
        &self,
        given: &[Given],
        (tracer, numbers): (&Tracer, &[u32]),
        patches: Patches,
        (count, open): (usize, bool),
    ) -> Result<(Mesh, CellMap<f64>)> {
        let (spec, ranks) = (self.elements.spec, patches.ranks.clone());
        let blank =
            Polygon { centre: [f64::NAN; 2], coordinates: [f64::NAN; 2], ..Polygon::default() };
        let first = (!ranks.any(spec.ids(spec.cells).is_some())).then_some(spec.first);
        let mut all = Polygons {
            count,
            cells_on: spec.cells,
            cells: CellMap::filled(blank),
            sides: vec![Vec::new(); patches.own],
            pole: self.pole,
            first,
            ..Polygons::default()
        };
        let (mut mask, mut areas, mut given_areas) =
            (CellMap::default(), CellMap::default(), CellMap::default());
        let mut batches = given.chunks(AT_ONCE);
        while ranks.any(batches.len() > 0) {
            let mut lists = vec![Vec::new(); ranks.count()];
            ranks.agree(batches.next().into_iter().flatten().try_for_each(|it| {
                let outline = tracer.trace(it.index)?;
                self.check_centre(it, &outline)?;
                let ((polygon, sides, area, kind), number) =
                    (self.lay_out(it, &outline), numbers[it.index]);
                if sides.len() > u16::MAX.into() {
                    return Err(spec.fault(spec.cells, it.index, "has over 65535 sides"));
                }
                let areas = [area, spec.area.as_ref().map_or(f64::NAN, |all| all[it.index])];
                let [kind] = crate::mesh::mask::Flags::from(kind).row();
                let list = &mut lists[patches.owner(number as usize / PATCH)];
                list.extend(
                    Sent { number: number.into(), kind, areas, polygon: polygon.row() }.row(),
                );
                list.extend(sides.iter().flat_map(Side::row));
                Ok(())
            }))?;
            for list in ranks.deal(lists) {
                let mut rest = list.as_slice();
                while let Some((&head, tail)) = rest.split_first_chunk() {
                    let Sent { number, kind, areas: both, polygon } = Sent::from_row(head);
                    let (polygon, slot) = (
                        Polygon::from_row(polygon),
                        patches.slot(number as usize / PATCH).expect("it is owned"),
                    );
                    let (cell, sides) =
                        (slot * PATCH + number as usize % PATCH, &mut all.sides[slot]);
                    all.cells[cell] = Polygon { first: sides.len() as f64, ..polygon };
                    all.own.push((polygon.place as u32, cell as u32));
                    (mask[cell], [areas[cell], given_areas[cell]]) =
                        (Columns::from_row([kind]), both);
                    let own;
                    (own, rest) = tail.split_at(polygon.count as usize * Side::NUMBERS);
                    sides.extend(own.as_chunks().0.iter().map(Side::from_row));
                }
            }
        }
        all.own.sort_unstable();
        all.sides.iter_mut().for_each(Vec::shrink_to_fit);
        let lie = Lie {
            plane: self.plane.clone(),
            handedness: 1.0,
            bounds: [self.elements.low; 2],
            laps: spec.period,
        };
        let mut mesh =
            Mesh::bare(patches, (Geometry::Polygons(Box::new(all)), lie), (mask, areas), open);
        if !ranks.any(mesh.sea().next().is_some()) {
            return Err(Error::argument(match ranks.any(spec.element_count() > 0) {
                true => "the mesh's elements are too large to be laid out in a plane",
                false => "the mesh has no elements",
            }));
        }
        let [low, high] =
            bounding_box(mesh.sea().flat_map(|cell| {
                mesh.tables().sides(cell).iter().flat_map(|it| [it.start, it.bend])
            }));
        let most = mesh.cells().map(|cell| mesh.sides(cell).len()).max().unwrap_or(0);
        let [west, south, east, north, most] =
            ranks.max([-low[0], -low[1], high[0], high[1], most as f64]);
        for (axis, ends) in [[-west, east], [-south, north]].into_iter().enumerate() {
            let start = self.elements.low[axis];
            [mesh.lie.bounds[0][axis], mesh.lie.bounds[1][axis]] =
                spec.period[axis].map_or(ends, |period| [start, start + period]);
        }
        mesh.most_sides = most as usize;
        Ok((mesh, given_areas))
    }
}
