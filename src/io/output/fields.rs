//! `fields.nc`: fields on (time, y, x).

use std::path::Path;

use netcdf::{FileMut, Options};

use super::{About, FILL, Records, Variable};
use crate::Result;
use crate::grid::Grid;

pub struct FieldsFile {
    records: Records,
    /// Where a field is left as fill.
    dry: Vec<bool>,
}

const AXES: [Variable; 2] = [
    Variable::new("x", "m", "x of the cell's centre").cf("projection_x_coordinate"),
    Variable::new("y", "m", "y of the cell's centre").cf("projection_y_coordinate"),
];
const INDICES: [Variable; 2] = [
    Variable::new("x", "1", "index of the cell along x"),
    Variable::new("y", "1", "index of the cell along y"),
];
const PLANE: [Variable; 2] = [
    Variable::new("plane_x", "m", "x of the cell's centre in the plane of the grains"),
    Variable::new("plane_y", "m", "y of the cell's centre in the plane of the grains"),
];
const SPHERE: [Variable; 2] = [
    Variable::new("longitude", "degrees_east", "longitude").cf("longitude"),
    Variable::new("latitude", "degrees_north", "latitude").cf("latitude"),
];

/// From these, other tools find the areas of cells.
const BOUNDS: [&str; 2] = ["longitude_bounds", "latitude_bounds"];

/// The coordinates of a grid: each variable with its dimensions and values.
fn coordinates(grid: &Grid) -> Vec<(Variable, Vec<&'static str>, Vec<f64>)> {
    let (nx, given) = (grid.nx(), <[&[f64]; 2]>::from(grid.coordinates()));
    let along = |axis: usize| (0..[nx, grid.ny()][axis]).map(move |k| k * [1, nx][axis]);
    let on_lines = |cell: usize| {
        given[0][cell] == given[0][cell % nx] && given[1][cell] == given[1][cell / nx * nx]
    };
    let is_plain = !grid.is_geographic() && (0..grid.len()).all(on_lines);
    let mut all = Vec::new();
    for (axis, dimension) in ["x", "y"].into_iter().enumerate() {
        if is_plain {
            all.push((
                AXES[axis],
                vec![dimension],
                along(axis).map(|cell| given[axis][cell]).collect(),
            ));
            continue;
        }
        all.push((
            INDICES[axis],
            vec![dimension],
            (0..).zip(along(axis)).map(|(k, _)| f64::from(k)).collect(),
        ));
        all.push((
            PLANE[axis],
            vec!["y", "x"],
            (0..grid.len()).map(|cell| grid.centre(cell)[axis]).collect(),
        ));
        if grid.is_geographic() {
            all.push((SPHERE[axis], vec!["y", "x"], given[axis].to_vec()));
        }
    }
    all
}

fn define(file: &mut FileMut, grid: &Grid, fields: &[Variable]) -> netcdf::Result<()> {
    file.add_dimension("y", grid.ny())?;
    file.add_dimension("x", grid.nx())?;
    if let Some([longitude, latitude]) = grid.plane().map(|plane| plane.origin()) {
        file.add_attribute("plane_longitude", longitude)?;
        file.add_attribute("plane_latitude", latitude)?;
    }
    for (variable, dimensions, values) in coordinates(grid) {
        let mut defined = variable.define(file, &dimensions)?;
        if variable.standard_name.starts_with("projection") {
            defined.put_attribute("axis", variable.name.to_uppercase())?;
        }
        if variable.name.starts_with("plane") && grid.is_geographic() {
            defined.put_attribute("coordinates", "longitude latitude")?;
        }
        if let Some(axis) = SPHERE.iter().position(|known| known.name == variable.name) {
            defined.put_attribute("bounds", BOUNDS[axis])?;
        }
        if values.iter().any(|value| !value.is_finite()) {
            defined.set_fill_value(FILL)?;
        }
    }
    if grid.is_geographic() {
        file.add_dimension("corner", 4)?;
        for name in BOUNDS {
            file.add_variable::<f64>(name, &["y", "x", "corner"])?;
        }
    }
    let mut mask = file.add_variable::<i8>("mask", &["y", "x"])?;
    mask.put_attribute("long_name", "what the cell is to the ice")?;
    mask.put_attribute("flag_values", vec![0i8, 1, 2])?;
    mask.put_attribute("flag_meanings", "land sea outside_or_duplicate")?;
    if grid.is_geographic() {
        mask.put_attribute("coordinates", "longitude latitude")?;
    }
    for field in fields {
        let mut variable = field.define(file, &["time", "y", "x"])?;
        variable.set_fill_value(FILL)?;
        if grid.is_geographic() {
            variable.put_attribute("coordinates", "longitude latitude")?;
        }
        let means = [("thickness", "sea_ice"), ("volume", "sea")];
        if let Some((_, over)) = means.into_iter().find(|(name, _)| *name == field.name) {
            variable.put_attribute("cell_methods", format!("area: mean where {over}"))?;
        }
    }
    Ok(())
}

impl FieldsFile {
    pub fn create(path: &Path, about: &About, grid: &Grid, fields: &[Variable]) -> Result<Self> {
        let mut records = Records::create(path, Options::_64BIT_OFFSET, about, |file| {
            define(file, grid, fields)
        })?;
        for (variable, _, mut values) in coordinates(grid) {
            values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = FILL);
            records.put(variable.name, &values, ..)?;
        }
        for (axis, name) in BOUNDS.into_iter().enumerate().filter(|_| grid.is_geographic()) {
            let corners = (0..grid.len()).flat_map(|cell| grid.geographic_corners(cell));
            let values =
                corners.map(|corner| if corner[axis].is_finite() { corner[axis] } else { FILL });
            records.put(name, &values.collect::<Vec<_>>(), ..)?;
        }
        let code =
            |cell| if grid.is_sea(cell) { 1.0 } else { 2.0 * f64::from(!grid.is_land(cell)) };
        records.put("mask", &(0..grid.len()).map(code).collect::<Vec<_>>(), ..)?;
        Ok(Self { records, dry: (0..grid.len()).map(|cell| !grid.is_sea(cell)).collect() })
    }

    /// Writes a field of the record in hand. Only sea cells get values, and a duplicate does not,
    /// so that a sum over the file counts all ice once.
    pub fn put(&mut self, name: &str, mut values: Vec<f64>) -> Result<()> {
        values
            .iter_mut()
            .zip(&self.dry)
            .filter(|(_, dry)| **dry)
            .for_each(|(value, _)| *value = FILL);
        self.records.put(name, &values, (self.records.finished, .., ..))
    }

    pub fn finish(&mut self, time: f64) -> Result<()> {
        self.records.finish(time)
    }
}
