//! From fields at cell centres to a host's arrays.
//!
//! Halos are left as they are, land gets zero, and a duplicated cell gets the value of its twin.

use super::lattice::{Lattice, Point};
use super::layout::{Component, Frame, HostReal, Layout};
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::routes::Routes;
use crate::mesh::structured::steps::Spot;
use crate::mesh::vector::{dot, scaled};
use crate::mesh::{Mesh, Through};

/// How values at centres are carried to faces or corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// The mean of the cells around the point, as suits a velocity.
    Mean,
    /// Each cell shares its force equally among its wet points, as suits a stress.
    ///
    /// The area integral is kept, if a point stands for the mean area of the cells around it. So
    /// the share of a dry face goes to the wet face opposite. Only a cell with no wet point for a
    /// component, such as one across a channel one cell wide, loses that component to the coast.
    Conserve,
}

/// A field at cell centres, along the plane's axes.
#[derive(Clone)]
pub enum Cells {
    Scalars(CellMap<f64>),
    Vectors(CellMap<[f64; 2]>, Transfer),
    /// As xx, yy and xy, with the component that is wanted.
    Tensors(CellMap<[f64; 3]>, [usize; 2]),
    /// Not at centres, and along the grid's lines in any frame.
    Sides(Through),
    /// Outward speeds at the sides, for faces or corners.
    Speeds(Through),
    /// On a mesh, both components at each corner or at each side.
    OnRim([Through; 2]),
}

impl Cells {
    /// Gives each rank the owners' values in the patches that it wants. All call together.
    pub fn spread(&mut self, routes: &Routes) {
        match self {
            Self::Scalars(values) => routes.spread(values),
            Self::Vectors(values, _) => routes.spread(values),
            Self::Tensors(values, _) => routes.spread(values),
            Self::Sides(values) | Self::Speeds(values) => values.spread(routes),
            Self::OnRim(both) => both.iter_mut().for_each(|it| it.spread(routes)),
        }
    }

    /// Whether it is blank on a cell's patch, which lies under a tile, and all around it.
    pub(super) fn is_clear(&self, mesh: &Mesh, cell: usize) -> bool {
        !mesh.host.around(cell).any(|slot| match self {
            Self::Scalars(values) => values.page(slot).is_some(),
            Self::Vectors(values, _) => values.page(slot).is_some(),
            Self::Tensors(values, _) => values.page(slot).is_some(),
            Self::Sides(values) | Self::Speeds(values) | Self::OnRim([values, _]) => {
                values.has(slot)
            }
        })
    }
}

impl Layout {
    /// Writes one component of a field, which has been spread to the host, into an array of the
    /// right length.
    pub(crate) fn export<T: HostReal>(
        &self,
        mesh: &Mesh,
        component: Component,
        field: &Cells,
        out: &mut [T],
    ) {
        if mesh.polygons().is_some() {
            return self.export_points(mesh, component, field, out);
        }
        let lattice = Lattice::new(mesh, *self, component);
        for run in mesh.patches.runs(mesh.tiles()) {
            let is_clear = field.is_clear(mesh, run.cell);
            lattice.visit(run, false, |first, point, offset, length| {
                let out = &mut out[offset..][..length];
                if is_clear {
                    return out.fill(T::narrow(0.0));
                }
                for (cell, out) in (first..).zip(out) {
                    *out = T::narrow(match field {
                        Cells::Vectors(vectors, transfer) if !lattice.is_centred() => {
                            self.at_point(lattice, (vectors, *transfer), cell, point) + 0.0
                        }
                        Cells::Sides(through) if !lattice.is_centred() => {
                            lattice.through_point(through, cell, point)
                        }
                        Cells::Speeds(speeds) if !lattice.is_centred() => {
                            lattice.speed_at(speeds, cell, point)
                        }
                        _ => self.at_centre(mesh, component, field, cell),
                    });
                }
            });
        }
    }

    /// One component of a field at the centre of a cell, in the layout's frame.
    pub(crate) fn at_centre(
        &self,
        mesh: &Mesh,
        component: Component,
        field: &Cells,
        cell: usize,
    ) -> f64 {
        let (given, axis) = (cell, usize::from(component == Component::Y));
        let spot @ Spot { cell, .. } = mesh.original(cell);
        // Adding zero makes a zero the same whether or not its patch is blank.
        0.0 + match field {
            _ if !mesh.is_sea(cell) => 0.0,
            Cells::Scalars(values) => values[cell],
            Cells::Vectors(vectors, _) if vectors[cell] == [0.0; 2] => 0.0,
            Cells::Vectors(vectors, _) => dot(vectors[cell], self.direction(mesh, spot, axis)),
            Cells::Sides(through) | Cells::Speeds(through) => {
                mesh.through_centre(through, given, axis)
            }
            Cells::OnRim(_) => unreachable!("it is made for other points"),
            Cells::Tensors(tensors, [i, j]) => {
                let ([xx, yy, xy], frame) = (tensors[cell], mesh.frame(self.frame, cell));
                dot(frame[*i], [dot([xx, xy], frame[*j]), dot([xy, yy], frame[*j])])
            }
        }
    }

    /// The direction of a component in a cell, which may have been reached across the fold.
    fn direction(&self, mesh: &Mesh, spot: Spot, axis: usize) -> [f64; 2] {
        let sign = if spot.turn == 2 && self.frame == Frame::Grid { -1.0 } else { 1.0 };
        scaled(mesh.frame(self.frame, spot.cell)[axis], sign)
    }

    fn at_point(
        &self,
        lattice: Lattice,
        (vectors, transfer): (&CellMap<[f64; 2]>, Transfer),
        cell: usize,
        point: Point,
    ) -> f64 {
        let mesh = lattice.mesh;
        if mesh.mask[cell].wet & lattice.wet_bit(point) == 0 {
            return 0.0;
        }
        let around = lattice.cells(cell, point);
        if around.iter().all(|(_, spot)| vectors[spot.cell] == [0.0; 2]) {
            return 0.0;
        }
        let own = lattice.has_own_directions().then(|| lattice.direction(cell, point)).flatten();
        let (mut sum, mut total) = (0.0, 0.0);
        for &(_, spot) in &around {
            let towards = own.unwrap_or_else(|| self.direction(mesh, spot, lattice.axis()));
            let (weight, share) = match transfer {
                Transfer::Mean => (1.0, 1.0),
                Transfer::Conserve => {
                    let wet = lattice.turned(spot.turn).count_wet(spot.cell).max(1);
                    (mesh.cell_area(spot.cell), around.len() as f64 / wet as f64)
                }
            };
            sum += weight * share * dot(vectors[spot.cell], towards);
            total += weight;
        }
        sum / total
    }
}
