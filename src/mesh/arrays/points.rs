//! A host's arrays on an unstructured mesh: at its nodes, its elements or its edges.
//!
//! Of those three one is the cells, one their corners, and the edges lie along their sides or
//! across them.

use smallvec::SmallVec;

use super::export::{Cells, Transfer};
use super::import::Expected;
use super::lattice::{Raw, raw_index};
use super::layout::{Component, Frame, HostReal, Layout, Points};
use crate::Result;
use crate::mesh::unstructured::Polygons;
use crate::mesh::vector::{along, dot, left, mean, scaled, unit};
use crate::mesh::{CellMap, CellsOn, Mesh, Through};

/// What part of a cell a host's point is.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Centre,
    Corner,
    Side,
}

/// A corner or a side, by one of the cells that have it.
#[derive(Clone, Copy)]
pub struct HostPoint {
    pub cell: u32,
    pub side: u32,
    /// As the host gave it, which says where east is at a pole; or NaN.
    pub longitude: f64,
}

impl HostPoint {
    pub fn new(cell: u32, side: usize) -> Self {
        Self { cell, side: side as u32, longitude: f64::NAN }
    }
}

/// Each in the order of the host's arrays. A point of no element is neither read nor written.
#[derive(Default)]
pub struct HostPoints {
    pub cells: Vec<u32>,
    pub is_owned: Vec<bool>,
    pub corners: Vec<Option<HostPoint>>,
    pub sides: Vec<Option<HostPoint>>,
}

type Members = SmallVec<[(usize, usize); 8]>;

impl Polygons {
    pub fn site(&self, points: Points) -> Site {
        match (points, self.cells_on) {
            (Points::Edges, _) => Site::Side,
            (Points::Nodes, CellsOn::Elements) | (Points::Elements, CellsOn::Nodes) => Site::Corner,
            _ => Site::Centre,
        }
    }

    fn points(&self, site: Site) -> &[Option<HostPoint>] {
        if site == Site::Corner { &self.host.corners } else { &self.host.sides }
    }
}

impl Layout {
    fn site(&self, all: &Polygons, component: Component) -> Site {
        if component == Component::Scalar { Site::Centre } else { all.site(self.points) }
    }

    pub(super) fn count_points(&self, all: &Polygons, component: Component) -> usize {
        match self.site(all, component) {
            Site::Centre => all.host.cells.len(),
            site => all.points(site).len(),
        }
    }

    /// Copies a host's array, of the right length, into the cells that it owns. A cell takes the mean
    /// of its points by the area that lies by each.
    pub(super) fn gather_points<T: HostReal>(
        &self,
        mesh: &Mesh,
        field: Expected,
        values: &[T],
    ) -> Result<Raw> {
        let (all, [low, high], axis, mut raw) = (
            mesh.tables(),
            field.range,
            usize::from(field.component == Component::Y),
            Raw::default(),
        );
        let site = self.site(all, field.component);
        let read = |index: usize, cell: usize| match values[index].widen() + 0.0 {
            value if (low..=high).contains(&value) => Ok(value),
            value => Err(field.refuse(value, &mesh.describe(cell), site == Site::Centre)),
        };
        let owned = || {
            all.host
                .cells
                .iter()
                .map(|&cell| cell as usize)
                .enumerate()
                .filter(|&(index, cell)| all.host.is_owned[index] && mesh.is_sea(cell))
        };
        if site == Site::Centre {
            for (index, cell) in owned() {
                match (field.component, read(index, cell)?) {
                    (Component::Scalar, value) => raw.points[raw_index(cell, [0, 0])] = value,
                    (_, value) => {
                        raw.vectors[cell] = scaled(mesh.frame(self.frame, cell)[axis], value)
                    }
                }
            }
            return Ok(raw);
        }
        // The index of the point at each corner or side, from 1. Sums then have the same order in any
        // partition.
        let mut indices = Through::default();
        for (index, point) in all.points(site).iter().enumerate() {
            for at in point.iter().flat_map(|&it| mesh.members(site, it)) {
                indices[at] = (index + 1) as f64;
            }
        }
        for (_, cell) in owned() {
            let (mut sum, mut total) = ([0.0; 2], 0.0);
            for side in mesh.sides(cell) {
                let Some(index) = (indices[(cell, side)] as usize).checked_sub(1) else { continue };
                let longitude = all.points(site)[index].map_or(f64::NAN, |it| it.longitude);
                let (point, area) =
                    (mesh.position_of(site, (cell, side)), mesh.area_by(site, (cell, side)));
                let direction = mesh.carried(
                    mesh.frame_at(self.frame, point, longitude)[axis],
                    point,
                    mesh.centre(cell),
                );
                (sum, total) = (along(sum, area * read(index, cell)?, direction), total + area);
            }
            raw.vectors[cell] = scaled(sum, total.recip());
        }
        Ok(raw)
    }

    /// Writes all of a host's array, its halo too.
    pub(super) fn export_points<T: HostReal>(
        &self,
        mesh: &Mesh,
        component: Component,
        field: &Cells,
        out: &mut [T],
    ) {
        let (all, axis) = (mesh.tables(), usize::from(component == Component::Y));
        let site = self.site(all, component);
        if site == Site::Centre {
            return out.iter_mut().zip(&all.host.cells).for_each(|(out, &cell)| {
                *out = T::narrow(self.at_centre(mesh, component, field, cell as usize))
            });
        }
        let value = |point: HostPoint| {
            let members = mesh.members(site, point);
            let first = members
                .iter()
                .copied()
                .filter(|it| mesh.is_sea(it.0))
                .min_by_key(|it| mesh.number(it.0))?;
            let vector = match field {
                Cells::Vectors(vectors, transfer) => {
                    mesh.vector_at(site, (first, &members), vectors, *transfer)
                }
                Cells::OnRim([x, y]) => [x[first], y[first]],
                _ => unreachable!("only vectors lie off the centres"),
            };
            Some(
                dot(
                    vector,
                    mesh.frame_at(self.frame, mesh.position_of(site, first), point.longitude)[axis],
                ) + 0.0,
            )
        };
        for (out, point) in
            out.iter_mut().zip(all.points(site)).filter_map(|(out, it)| Some((out, (*it)?)))
        {
            let is_clear = field.is_clear(mesh, point.cell as usize);
            *out = T::narrow(if is_clear { 0.0 } else { value(point).unwrap_or(0.0) });
        }
    }
}

impl Mesh {
    /// The cells that have a point, each with which corner or side it is there.
    fn members(&self, site: Site, HostPoint { cell, side, .. }: HostPoint) -> Members {
        let (cell, side) = (cell as usize, side as usize);
        if site == Site::Corner {
            return self.fan(cell, side).iter().copied().collect();
        }
        self.next_polygon(cell, side)
            .map(|it| (it.cell, it.side))
            .into_iter()
            .chain([(cell, side)])
            .collect()
    }

    fn position_of(&self, site: Site, (cell, side): (usize, usize)) -> [f64; 2] {
        match (site, self.plane().filter(|_| self.tables().cells_on == CellsOn::Elements)) {
            (Site::Corner, _) => self.ends(cell, side)[0],
            (_, Some(plane)) => {
                plane.flatten(unit(mean(&self.ends(cell, side).map(|it| plane.lift(it)))))
            }
            _ => self.tables().bend(cell, side),
        }
    }

    fn area_by(&self, site: Site, (cell, side): (usize, usize)) -> f64 {
        if site == Site::Corner { self.corner_area(cell, side) } else { self.side_area(cell, side) }
    }

    /// The true longitudes and latitudes, or x and y, of the host's points.
    pub fn coordinates_of(&self, points: Points) -> Option<Vec<[f64; 2]>> {
        let (all, site) = self.polygons().map(|all| (all, all.site(points)))?;
        let of = |it: HostPoint| {
            self.to_geographic(
                self.wrap(self.position_of(site, (it.cell as usize, it.side as usize))),
            )
        };
        Some(match site {
            Site::Centre => {
                all.host.cells.iter().map(|&cell| self.coordinates(cell as usize)).collect()
            }
            _ => all.points(site).iter().map(|it| it.map_or([f64::NAN; 2], of)).collect(),
        })
    }

    /// The directions of a vector's two components at a point of the plane.
    fn frame_at(&self, frame: Frame, point: [f64; 2], longitude: f64) -> [[f64; 2]; 2] {
        let pole = self.tables().pole;
        let east = match self.plane() {
            None => [1.0, 0.0],
            Some(plane) if frame == Frame::EastNorth && pole.is_rotated() => plane.east(point),
            Some(plane) => pole.east(plane, point, longitude),
        };
        [east, left(east)]
    }

    fn vector_at(
        &self,
        site: Site,
        (at @ (cell, side), members): ((usize, usize), &Members),
        vectors: &CellMap<[f64; 2]>,
        transfer: Transfer,
    ) -> [f64; 2] {
        let point = self.position_of(site, at);
        let add = |sum: [f64; 2], (cell, weight): (usize, f64)| {
            along(sum, weight, self.carried(vectors[cell], self.centre(cell), point))
        };
        let at_corner = |corner: usize| {
            self.corner_weights(&self.fan(cell, corner), transfer).into_iter().fold([0.0; 2], add)
        };
        if site == Site::Corner {
            return at_corner(side);
        }
        // The middle of an edge lies midway between its nodes.
        if transfer == Transfer::Mean && self.tables().cells_on == CellsOn::Elements {
            return scaled(
                along(at_corner(side), 1.0, at_corner((side + 1) % self.sides(cell).len())),
                0.5,
            );
        }
        let weight = |it: (usize, usize)| {
            if transfer == Transfer::Mean { 1.0 } else { self.area_by(site, it) }
        };
        let sea = || members.iter().filter(|it| self.is_sea(it.0)).map(|&it| (it.0, weight(it)));
        scaled(sea().fold([0.0; 2], add), sea().map(|it| it.1).sum::<f64>().recip())
    }
}
