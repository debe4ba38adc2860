//! The unstructured mesh of a file.

mod conventions;
mod horizontal;
mod scatter;

use rustc_hash::FxHashMap;

pub use scatter::Scatter;

use super::{Dataset, Hints, Variable, embed};
use crate::Result;
use crate::io::units::{self, AREA, LENGTH};
use crate::mesh::{CellsOn, EARTH_RADIUS, MeshSpec};

/// Corners in CF bounds are one node within this share of the shortest side of any cell.
const SAME_CORNER: f64 = 1e-2;

type Dimension = (String, usize);

/// What a file's header says of its mesh.
pub struct Topology<'d> {
    pub file: &'d Dataset,
    /// Without `elements`, the corners of each element.
    nodes: [&'d Variable; 2],
    elements: Option<&'d Variable>,
    element_dimension: Dimension,
    /// How many nodes each element has, if padding does not tell.
    counts: Option<&'d Variable>,
    first: i64,
    centres: Option<[&'d Variable; 2]>,
    pub is_geographic: bool,
    /// Whether angles without units are in radians.
    in_radians: bool,
    /// Where the model that writes such files has its ice.
    pub cells: Option<CellsOn>,
}

impl<'d> Topology<'d> {
    /// The mesh on which a field lies, whether on its nodes or its elements, and along which of the
    /// field's dimensions. With `flat`, x and y are preferred to longitude and latitude.
    pub fn under(
        file: &'d Dataset,
        field: &Variable,
        flat: bool,
        hints: &Hints<'d>,
    ) -> Result<Option<(Self, CellsOn, usize)>> {
        for holder in hints.files(file) {
            let Some(mesh) = Self::of(holder, flat)? else { continue };
            let by_size = !std::ptr::eq(holder, file) && super::is_unstructured(field);
            let find = |by_name: bool| {
                [CellsOn::Nodes, CellsOn::Elements].into_iter().find_map(|site| {
                    let own = mesh.dimension(site)?;
                    let fits = |it: &Dimension| it.1 == own.1 && (!by_name || it.0 == own.0);
                    Some((site, field.dimensions.iter().rposition(fits)?))
                })
            };
            if let Some((site, place)) = find(true).or_else(|| find(false).filter(|_| by_size)) {
                return Ok(Some((mesh, site, place)));
            }
        }
        Ok(None)
    }

    /// That along which values on the nodes or on the elements run.
    pub fn dimension(&self, site: CellsOn) -> Option<&Dimension> {
        match site {
            CellsOn::Nodes => self.elements.and(self.nodes[0].dimensions.last()),
            CellsOn::Elements => Some(&self.element_dimension),
        }
    }

    /// The variables that place it.
    pub fn names(&self) -> Vec<String> {
        self.nodes.iter().map(|it| it.name.clone()).collect()
    }

    /// In degrees or in m.
    fn coordinate(&self, variable: &Variable, like: Option<&Variable>) -> Result<Vec<f64>> {
        let factor = match variable.units().or(like.and_then(Variable::units)) {
            Some(text) if !self.is_geographic => units::factor(text, LENGTH).ok_or_else(|| {
                self.file.fault(format!("{} is in \"{text}\", which is no length.", variable.name))
            })?,
            Some(text) if text.to_lowercase().starts_with("rad") => 1f64.to_degrees(),
            None if self.is_geographic && self.in_radians => 1f64.to_degrees(),
            _ => 1.0,
        };
        // A right angle in radians comes back a little more, from a 4-byte real.
        let rounded = |it: f64| match self.is_geographic && (90.0..90.0001).contains(&it.abs()) {
            true if factor != 1.0 => it.round(),
            _ => it,
        };
        Ok(self.file.numbers(variable)?.into_iter().map(|it| rounded(it * factor)).collect())
    }

    /// A row of nodes for each element, padded with -1, and its width.
    fn rows(&self, table: &Variable) -> Result<(Vec<i64>, usize)> {
        let (count, is_transposed) =
            (self.element_dimension.1, table.dimensions[0] != self.element_dimension);
        let width = table.dimensions[usize::from(!is_transposed)].1;
        let (stored, counts) =
            (self.file.numbers(table)?, self.counts.map(|it| self.file.numbers(it)).transpose()?);
        let entry = |slot: usize| {
            let (element, k) = (slot / width, slot % width);
            let node = stored[if is_transposed { k * count + element } else { slot }];
            let is_used = counts.as_ref().is_none_or(|all| (k as f64) < all[element]);
            if is_used && !node.is_nan() { node as i64 } else { -1 }
        };
        Ok(((0..count * width).map(entry).collect(), width))
    }

    /// With its cells on the elements, and all sea.
    pub fn read(&self) -> Result<MeshSpec> {
        let like = |axis: usize| self.centres.map(|it| it[axis]);
        let [x, y] = [0, 1].map(|axis| self.coordinate(self.nodes[axis], like(axis)));
        let (nodes, (elements, width)) = match (self.elements, [x?, y?]) {
            (Some(table), nodes) => (nodes, self.rows(table)?),
            (None, corners) => {
                join_corners(&corners, self.nodes[0].dimensions[1].1, self.is_geographic)
            }
        };
        let mut spec = MeshSpec::new(nodes, self.is_geographic, elements, width);
        spec.first = self.first;
        if let Some([x, y]) = self.centres {
            spec.centres = Some([self.coordinate(x, None)?, self.coordinate(y, None)?]);
        }
        let attributes = &self.file.attributes;
        if !self.is_geographic && attributes.text("is_periodic") == Some("YES") {
            spec.period =
                ["x_period", "y_period"].map(|name| attributes.number(name).filter(|&it| it > 0.0));
        }
        Ok(spec)
    }

    /// The areas of the cells in m², if the file has its model's own.
    pub fn areas(&self, cells: CellsOn) -> Result<Option<Vec<f64>>> {
        let names: &[&str] = match cells {
            CellsOn::Nodes => &["nod_area", "art1", "cell_area"],
            CellsOn::Elements => &["areaCell", "cell_area", "elem_area"],
        };
        let fits = |it: &&Variable| it.dimensions.last() == self.dimension(cells) && it.count() > 0;
        let Some(area) = names.iter().filter_map(|name| self.file.variable(name)).find(fits) else {
            return Ok(None);
        };
        let Some(mut factor) = area.units().map_or(Some(1.0), |it| units::factor(it, AREA)) else {
            return Ok(None);
        };
        // MPAS makes its meshes on the unit sphere.
        if self.is_geographic && self.file.attributes.number("sphere_radius") == Some(1.0) {
            factor *= EARTH_RADIUS * EARTH_RADIUS;
        }
        let mut count = vec![1; area.dimensions.len() - 1];
        count.extend(area.dimensions.last().map(|it| it.1));
        let stored = self.file.stored(area, &vec![0; count.len()], &count)?;
        let packing = super::Packing::plain(area);
        Ok(Some(stored.into_iter().map(|it| packing.number(it) * factor).collect()))
    }
}

/// The nodes and the rows of elements whose corners are given by place. A short row repeats a corner
/// or lacks it.
fn join_corners(
    [x, y]: &[Vec<f64>; 2],
    width: usize,
    is_geographic: bool,
) -> ([Vec<f64>; 2], (Vec<i64>, usize)) {
    let point = |corner: usize| embed([x[corner], y[corner]], is_geographic);
    let shortest = |first: usize| {
        let side = |k| super::distance(point(first + k), point(first + (k + 1) % width));
        let longest = (0..width).map(side).fold(0.0, f64::max);
        (0..width).map(side).filter(|&it| it > 1e-3 * longest).fold(f64::MAX, f64::min)
    };
    let within = SAME_CORNER * (0..x.len()).step_by(width).map(shortest).fold(f64::MAX, f64::min);
    let (mut nodes, mut rows) = ([Vec::new(), Vec::new()], Vec::with_capacity(x.len()));
    let mut boxes: FxHashMap<[i64; 3], i64> = FxHashMap::default();
    for first in (0..x.len()).step_by(width) {
        for corner in (first..first + width).filter(|&it| (x[it] + y[it]).is_finite()) {
            let at = point(corner).map(|it| it / within);
            // The eight boxes that meet nearest to it, its own first.
            let near = |bits: usize| {
                let step = |it: f64| if it > it.round() { 1 } else { -1 };
                std::array::from_fn(|k| {
                    (at[k].round() as i64).saturating_add((bits >> k & 1) as i64 * step(at[k]))
                })
            };
            let node =
                (0..8).find_map(|bits| boxes.get(&near(bits)).copied()).unwrap_or_else(|| {
                    boxes.insert(near(0), nodes[0].len() as i64);
                    nodes[0].push(x[corner]);
                    nodes[1].push(y[corner]);
                    nodes[0].len() as i64 - 1
                });
            if ![rows[first..].first(), rows[first..].last()].contains(&Some(&node)) {
                rows.push(node);
            }
        }
        rows.resize(first + width, -1);
    }
    (nodes, (rows, width))
}
