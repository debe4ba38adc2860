//! From a host's arrays to fields at cell centres.

use super::lattice::{Held, Lattice, Point, Raw, raw_index};
use super::layout::{Component, HostReal, Layout};
use crate::mesh::Mesh;
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::mask::{Flags, Kind};
use crate::mesh::structured::spec::is_value;
use crate::mesh::structured::topology::STEPS;
use crate::mesh::vector::{along, cross, mean, scaled};
use crate::{Error, Result};

/// What a host's array is said to hold.
#[derive(Clone, Copy)]
pub struct Expected<'a> {
    pub name: &'a str,
    pub component: Component,
    /// The values that it can have, and their units.
    pub range: [f64; 2],
    pub units: &'a str,
}

impl Expected<'_> {
    #[cold]
    pub fn refuse(&self, value: f64, cell: &str, is_centred: bool) -> Error {
        let Self { name, range: [low, high], units, .. } = self;
        let place = if is_centred { "in" } else { "at a wet point beside" };
        Error::argument(match is_value(value) {
            false => format!(
                "{name} is {value:e} {place} {cell}, which is sea. Check the mask and the array's \
                 layout."
            ),
            true => format!(
                "{name} is {value:e} at {cell}, which is sea. It must lie from {low} to {high:.0}, \
                 in units of {units}. Check the units, the mask and the array's layout."
            ),
        })
    }
}

impl Lattice<'_> {
    /// For a point of a duplicate, the sea cell beside it for which it is read, if there is one.
    #[cold]
    fn reader(&self, cell: usize, point: Point) -> Option<usize> {
        let (mesh, [i, j]) = (self.mesh, self.mesh.patches.index(cell));
        let is_lapped = |axis: usize| {
            let k = [i, j][axis] + point[axis];
            mesh.topology.wrap(axis, k, self.own()[axis]) != k
        };
        let mut cells =
            self.cells(cell, point).into_iter().filter(|_| !is_lapped(0) && !is_lapped(1));
        let original =
            cells.find(|([di, dj], spot)| mesh.patches.index(spot.cell) == [i + di, j + dj]);
        original.map(|(_, spot)| spot.cell)
    }
}

impl Layout {
    /// Copies the wet points of a host's array, which must have the right length. Values on land and
    /// in halos are not read. The copy is on this rank, until [`Self::send`].
    pub(crate) fn gather<T: HostReal>(
        &self,
        mesh: &Mesh,
        field: Expected,
        values: &[T],
    ) -> Result<Raw> {
        if mesh.polygons().is_some() {
            return self.gather_points(mesh, field, values);
        }
        let (lattice, [low, high]) = (Lattice::new(mesh, *self, field.component), field.range);
        let (mut raw, mut refusal, is_centred) = (Raw::default(), None, lattice.is_centred());
        for run in mesh.patches.runs(mesh.tiles()) {
            lattice.visit(run, true, |first, point, offset, length| {
                let slot = first / PATCH;
                let Some(mask) = mesh.mask.page(slot) else { return };
                let (bit, is_own) = (lattice.wet_bit(point), point == lattice.own());
                let copies =
                    &mut raw.points.page_mut(slot)[raw_index(first % PATCH, point)..][..length];
                let given = mask[first % PATCH..].iter().zip(&values[offset..][..length]);
                let is_plain =
                    |flags: &Flags| flags.kind == Kind::Sea && (is_centred || flags.wet & bit != 0);
                let mut is_done = is_own;
                for (copy, (flags, value)) in
                    copies.iter_mut().zip(given.clone()).filter(|_| is_own)
                {
                    *copy = if is_plain(flags) { value.widen() + 0.0 } else { 0.0 };
                    is_done &= (low <= *copy) & (*copy <= high) & (flags.kind != Kind::Duplicate);
                }
                if is_done {
                    return;
                }
                for (cell, (copy, (flags, value))) in (first..).zip(copies.iter_mut().zip(given)) {
                    let reader = match flags.kind {
                        _ if is_own && is_plain(flags) => Some(cell),
                        _ if is_centred || flags.wet & bit == 0 => None,
                        _ => lattice.reader(cell, point),
                    };
                    let Some(reader) = reader else { continue };
                    *copy = value.widen() + 0.0;
                    if !(low..=high).contains(copy) && refusal.is_none() {
                        refusal = Some(field.refuse(*copy, &mesh.describe(reader), is_centred));
                    }
                }
            });
        }
        refusal.map_or(Ok(raw), Err)
    }

    /// Brings what the ranks have gathered to the owners of its cells, and to their neighbours if
    /// those need it. All ranks call together.
    pub(crate) fn send(&self, mesh: &Mesh, component: Component, raw: &mut Raw) {
        mesh.host().collect(&mut raw.points, |own, more| own + more);
        if mesh.polygons().is_some() {
            mesh.host().collect(&mut raw.vectors, |own, more| own + more);
        }
        if self.staggered(component) != [false, false] {
            mesh.rim().spread(&mut raw.points);
        }
    }

    /// The length of an array of all points of the grid, each way with both bounding ones.
    #[cfg(any(test, feature = "netcdf"))]
    pub(crate) fn raw_len(&self, mesh: &Mesh, component: Component) -> usize {
        if mesh.polygons().is_some() {
            return mesh.len() * width_on_mesh(component);
        }
        let [sx, sy] = self.staggered(component).map(usize::from);
        (mesh.nx() + sx) * (mesh.ny() + sy)
    }

    /// On the first rank, such an array of a field. All ranks call together.
    #[cfg(any(test, feature = "netcdf"))]
    pub(crate) fn whole_raw(&self, mesh: &Mesh, component: Component, raw: &Raw) -> Vec<f64> {
        if mesh.polygons().is_some() {
            let part = |axis: usize| {
                mesh.whole(|cell| {
                    if component == Component::Scalar {
                        scalar(raw, cell)
                    } else {
                        raw.vectors[cell][axis]
                    }
                })
            };
            return (0..width_on_mesh(component)).flat_map(part).collect();
        }
        let (lattice, is_first) = (Lattice::new(mesh, *self, component), mesh.ranks().index() == 0);
        let mut all = vec![0.0; if is_first { self.raw_len(mesh, component) } else { 0 }];
        let width = mesh.nx() + usize::from(lattice.staggered[0]);
        let supplied = |cell: usize| {
            let mut row = [f64::NAN; 4];
            lattice
                .supplied(cell)
                .for_each(|it| row[(2 * it[1] + it[0]) as usize] = raw.points[raw_index(cell, it)]);
            row
        };
        let mut numbers = 0..;
        let visited = mesh.visit_rows(supplied, |rows| {
            for (row, number) in rows.iter().zip(&mut numbers) {
                let first = number / mesh.nx() * width + number % mesh.nx();
                (0..4)
                    .filter(|&k| !row[k].is_nan())
                    .for_each(|k| all[first + k / 2 * width + k % 2] = row[k]);
            }
            Ok(())
        });
        visited.map_or(Vec::new(), |()| all)
    }

    /// Keeps the value at a place in such an array, if it lies in one of this rank's own patches.
    #[cfg(feature = "netcdf")]
    pub(crate) fn keep_raw(
        &self,
        mesh: &Mesh,
        component: Component,
        raw: &mut Raw,
        (place, value): (usize, f64),
    ) {
        if mesh.polygons().is_some() {
            return match mesh.own_at(place % mesh.len()) {
                Some(cell) if component == Component::Scalar => {
                    raw.points[raw_index(cell, [0, 0])] = value
                }
                Some(cell) => raw.vectors[cell][place / mesh.len()] = value,
                None => {}
            };
        }
        let lattice = Lattice::new(mesh, *self, component);
        let width = mesh.nx() + usize::from(lattice.staggered[0]);
        let at = [place % width, place / width].map(|k| k as isize);
        let index =
            [0, 1].map(|k| (at[k] - lattice.own()[k]).clamp(0, mesh.patches.size[k] as isize - 1));
        if let Some(cell) = mesh.patches.find(index).filter(|&cell| mesh.is_own(cell)) {
            raw.points[raw_index(cell, [at[0] - index[0], at[1] - index[1]])] = value;
        }
    }

    /// The vector at the centre of one of this rank's own sea cells, along the plane's axes.
    ///
    /// A centre takes the mean of its wet points only, so land does not slow the flow beside it.
    /// A component with no wet point is zero.
    pub(crate) fn to_plane(self, mesh: &Mesh, raw: [&Raw; 2], cell: usize) -> [f64; 2] {
        if mesh.polygons().is_some() {
            return along(raw[0].vectors[cell], 1.0, raw[1].vectors[cell]);
        }
        let lattices = [Component::X, Component::Y].map(|part| Lattice::new(mesh, self, part));
        if lattices[0].has_own_directions() {
            return fit(lattices, raw, cell).unwrap_or_else(|| {
                // On a C grid the faces of the cell over a pole all see one direction; its
                // neighbours see both.
                let around = STEPS.iter().filter_map(|&step| mesh.sea_at(cell, step));
                let around: Vec<_> = around.filter_map(|it| fit(lattices, raw, it.cell)).collect();
                if around.is_empty() { [0.0; 2] } else { mean(&around) }
            });
        }
        mesh.vector(self.frame, cell, [0, 1].map(|k| centre_value(lattices[k], raw[k], cell)))
    }
}

/// How many numbers a cell of a mesh keeps of an array.
#[cfg(any(test, feature = "netcdf"))]
fn width_on_mesh(component: Component) -> usize {
    if component == Component::Scalar { 1 } else { 2 }
}

/// A scalar's value in a cell.
pub fn scalar(raw: &Raw, cell: usize) -> f64 {
    raw.points[raw_index(cell, [0, 0])]
}

fn centre_value(lattice: Lattice, raw: &Raw, cell: usize) -> f64 {
    if lattice.is_centred() {
        return scalar(raw, cell);
    }
    if let Some([before, after]) = lattice.inner_faces(cell) {
        return 0.5 * (raw.points[before] + raw.points[after]);
    }
    let add =
        |(sum, count), it: Held| (sum + raw.points[raw_index(it.cell, it.point)], count + 1.0);
    let (sum, count) = lattice.wet_points(cell).fold((0.0, 0.0), add);
    sum / f64::max(count, 1.0)
}

/// The vector that comes nearest to what each point holds in its own direction.
fn fit(lattices: [Lattice; 2], raw: [&Raw; 2], cell: usize) -> Option<[f64; 2]> {
    let (mut normal, mut load, mut counts) = ([[0.0; 2]; 2], [0.0; 2], [0.0; 2]);
    for (k, lattice) in lattices.iter().enumerate() {
        for Held { lattice, cell, point } in lattice.wet_points(cell) {
            let Some(direction) = lattice.direction(cell, point) else { continue };
            normal = [0, 1].map(|row| along(normal[row], direction[row], direction));
            load = along(load, raw[lattice.axis()].points[raw_index(cell, point)], direction);
            counts[k] += 1.0;
        }
    }
    let determinant = cross(normal[0], normal[1]);
    if counts.contains(&0.0) {
        return Some(scaled(load, 1.0 / f64::max(counts[0] + counts[1], 1.0)));
    }
    (determinant > 0.1 * counts[0] * counts[1])
        .then(|| scaled([cross(load, normal[1]), cross(normal[0], load)], 1.0 / determinant))
}
