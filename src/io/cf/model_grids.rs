//! The grid files of models, which do not list the centres of their cells: MOM's supergrid, and the
//! corners of CICE and POP.

use super::coordinates::{Horizontal, Search};
use super::mesh::{Nodes, SourceGrid, Space};
use super::{Dataset, Variable, role, stagger};
use crate::Result;

/// The longitudes and latitudes of a supergrid, which has a node at every corner, side and centre.
fn supergrid(file: &Dataset) -> Option<[&Variable; 2]> {
    let is_doubled = |it: &&Variable| {
        matches!(&it.dimensions[..], [(y, rows), (x, columns)] if y == "nyp" && x == "nxp" && rows % 2 == 1 && columns % 2 == 1)
            && it.units().is_some_and(|units| units.starts_with("degree"))
    };
    Some([file.variable("x").filter(is_doubled)?, file.variable("y").filter(is_doubled)?])
}

/// A header that stands for any field at the centres of a file's supergrid.
pub fn centres_of_supergrid(file: &Dataset) -> Option<Variable> {
    let [x, _] = supergrid(file)?;
    let dimensions = ["nyh", "nxh"]
        .iter()
        .zip(&x.dimensions)
        .map(|(name, it)| (name.to_string(), it.1 / 2))
        .collect();
    Some(Variable { dimensions, ..Variable::along(("the supergrid".to_owned(), 0)) })
}

/// In degrees for each of its units. POP's are radians, and may not say so.
fn degrees(file: &Dataset, [longitude, latitude]: [&Variable; 2]) -> Result<f64> {
    let is_radians = match longitude.units() {
        Some(units) => units.to_lowercase().starts_with("rad"),
        None => !file.numbers(latitude)?.iter().any(|it| it.abs() > 1.571),
    };
    Ok(if is_radians { 1f64.to_degrees() } else { 1.0 })
}

impl Search<'_> {
    pub(super) fn by_model_grid(&self) -> Result<Option<Horizontal>> {
        let Some([(_, rows), (_, columns)]) = self.field.dimensions.last_chunk() else {
            return Ok(None);
        };
        let (rank, shape) = (self.field.dimensions.len(), [*columns, *rows]);
        for file in self.hints.files(self.file) {
            let fits = |[x, _]: &[&Variable; 2]| [1, 0].map(|k| x.dimensions[k].1 / 2) == shape;
            if let Some([x, y]) =
                supergrid(file).filter(fits).filter(|_| self.hints.component.is_none())
            {
                let centres = |all: Vec<f64>| {
                    all.chunks(2 * columns + 1)
                        .skip(1)
                        .step_by(2)
                        .flat_map(|row| row.iter().skip(1).step_by(2))
                        .copied()
                        .collect()
                };
                let nodes = Nodes::Points([centres(file.numbers(x)?), centres(file.numbers(y)?)]);
                let mesh = SourceGrid { shape, nodes, space: Space::Sphere, sense: [1.0; 2] };
                return Ok(Some(Horizontal {
                    axes: [rank - 1, rank - 2],
                    mesh,
                    names: vec![x.name.clone(), y.name.clone()],
                    true_up_to: None,
                }));
            }
        }
        self.by_corners()
    }

    /// Where a file has only the north-east corners. Velocities lie on those, and all else between
    /// them.
    fn by_corners(&self) -> Result<Option<Horizontal>> {
        let all = || {
            self.hints
                .files(self.file)
                .flat_map(|file| file.variables.iter().map(move |it| (file, it)))
        };
        let named = |names: &[&str]| {
            all().find(|(_, it)| {
                it.dimensions.len() == 2 && names.contains(&it.plain_name().as_str())
            })
        };
        let (Some(x), Some(y)) = (named(&["ulon", "ulong"]), named(&["ulat"])) else {
            return Ok(None);
        };
        if all().any(|(_, it)| role::geographic(it) == Some(0) && it.name != x.1.name) {
            return Ok(None);
        }
        let Some(corners) = self.read([x, y], 2, [degrees(y.0, [x.1, y.1])?; 2], Space::Sphere)?
        else {
            return Ok(None);
        };
        if self.hints.component.is_some() || self.field.lists(x.1) {
            return Ok(Some(corners));
        }
        Ok(Some(Horizontal {
            mesh: stagger::shifted(&corners.mesh, corners.mesh.shape, [-0.5; 2]),
            ..corners
        }))
    }
}
