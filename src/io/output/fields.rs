//! `fields.nc`: fields on (time, y, x), or on time and the cells of a mesh.

use std::path::Path;

use netcdf::{Extent, FileMut, Options, VariableMut};

use super::{About, FILL, Records, Variable, ugrid};
use crate::Result;
use crate::config::fields::{Field, Output};
use crate::mesh::Mesh;

pub struct FieldsFile {
    records: Records,
    /// Where a field is left as fill.
    dry: Vec<bool>,
    is_on_mesh: bool,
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

const SIZES: Variable = Variable::new(
    "floe_size_distribution",
    "1",
    "concentration of the floes in each bin of radius",
);
const SIZE: Variable = Variable::new(
    "floe_size",
    "m",
    "radius in the middle of a bin; the outer bins hold all floes beyond them too",
);
const SIZE_BOUNDS: &str = "floe_size_bounds";

/// The interval that a record's means are over.
const TIME_BOUNDS: &str = "time_bounds";

/// A variable that says where the cells are.
struct Coordinate<'a> {
    variable: Variable,
    values: Values<'a>,
}

enum Values<'a> {
    /// Along an axis.
    Line(usize, Vec<f64>),
    /// For each cell, with whether any is missing.
    Map(Box<dyn Fn(usize) -> f64 + 'a>, bool),
}

/// On the first rank, the x of each column and y of each row, if the grid is flat and has such.
fn lines(grid: &Mesh) -> Result<Option<[Vec<f64>; 2]>> {
    if grid.is_geographic() || grid.polygons().is_some() {
        return Ok(None);
    }
    let ([mut columns, mut rows], mut is_bent) = ([Vec::new(), Vec::new()], false);
    grid.visit_rows(
        |cell| grid.coordinates(cell),
        |band| {
            for row in band.chunks(grid.nx()) {
                if columns.is_empty() {
                    columns = row.iter().map(|[x, _]| *x).collect();
                }
                rows.push(row[0][1]);
                is_bent |= row.iter().zip(&columns).any(|(at, &x)| *at != [x, row[0][1]]);
            }
            Ok(())
        },
    )?;
    Ok((!grid.ranks().any(is_bent)).then_some([columns, rows]))
}

fn coordinates<'a>(grid: &'a Mesh) -> Result<Vec<Coordinate<'a>>> {
    let line = |variable, axis, values| Coordinate { variable, values: Values::Line(axis, values) };
    if let Some([x, y]) = lines(grid)? {
        return Ok(vec![line(AXES[0], 0, x), line(AXES[1], 1, y)]);
    }
    let map = |variable: Variable, value: Box<dyn Fn(usize) -> f64 + 'a>| {
        let has_gaps = grid.ranks().any(grid.cells().any(|cell| !value(cell).is_finite()));
        Coordinate { variable, values: Values::Map(value, has_gaps) }
    };
    let mut all = Vec::new();
    for (axis, count) in [grid.nx(), grid.ny()].into_iter().enumerate() {
        if grid.polygons().is_none() {
            all.push(line(INDICES[axis], axis, (0..count).map(|k| k as f64).collect()));
        }
        all.push(map(PLANE[axis], Box::new(move |cell| grid.centre(cell)[axis])));
        if grid.is_geographic() {
            all.push(map(SPHERE[axis], Box::new(move |cell| grid.coordinates(cell)[axis])));
        }
    }
    Ok(all)
}

fn has_bounds(grid: &Mesh) -> bool {
    grid.is_geographic() && grid.polygons().is_none()
}

fn define(
    file: &mut FileMut,
    grid: &Mesh,
    coordinates: &[Coordinate],
    (fields, sizes): (&[Variable], &[f64]),
) -> netcdf::Result<()> {
    let mesh = grid.polygons().and_then(|it| it.whole.as_ref());
    let map = mesh.map_or(vec!["y", "x"], |it| vec![ugrid::dimension(it.cells)]);
    let locate = |variable: &mut VariableMut| {
        if grid.is_geographic() {
            variable.put_attribute("coordinates", "longitude latitude")?;
        }
        mesh.map_or(Ok(()), |it| ugrid::locate(variable, it.cells))
    };
    if let Some(mesh) = mesh {
        ugrid::define(file, mesh)?;
    } else {
        file.add_dimension("y", grid.ny())?;
        file.add_dimension("x", grid.nx())?;
    }
    if let Some([longitude, latitude]) = grid.plane().map(|plane| plane.origin()) {
        file.add_attribute("plane_longitude", longitude)?;
        file.add_attribute("plane_latitude", latitude)?;
    }
    file.add_dimension("ends", 2)?;
    file.add_variable::<f64>(TIME_BOUNDS, &["time", "ends"])?;
    file.variable_mut("time").expect("it was defined").put_attribute("bounds", TIME_BOUNDS)?;
    for Coordinate { variable, values } in coordinates {
        let mut defined = match *values {
            Values::Line(axis, _) => variable.define(file, &[["x", "y"][axis]]),
            Values::Map(..) => variable.define(file, &map),
        }?;
        if variable.standard_name.starts_with("projection") {
            defined.put_attribute("axis", variable.name.to_uppercase())?;
        }
        if variable.name.starts_with("plane") && grid.is_geographic() {
            defined.put_attribute("coordinates", "longitude latitude")?;
        }
        if let Some(axis) =
            SPHERE.iter().position(|known| known.name == variable.name).filter(|_| has_bounds(grid))
        {
            defined.put_attribute("bounds", BOUNDS[axis])?;
        }
        if let Values::Map(_, true) = values {
            defined.set_fill_value(FILL)?;
        }
    }
    if has_bounds(grid) {
        file.add_dimension("corner", 4)?;
        for name in BOUNDS {
            file.add_variable::<f64>(name, &["y", "x", "corner"])?;
        }
    }
    let mut mask = file.add_variable::<i8>("mask", &map)?;
    mask.put_attribute("long_name", "what the cell is to the ice")?;
    mask.put_attribute("flag_values", vec![0i8, 1, 2])?;
    mask.put_attribute("flag_meanings", "land sea outside_or_duplicate")?;
    locate(&mut mask)?;
    for field in fields {
        let mut variable = field.define(file, &[&["time"], &map[..]].concat())?;
        variable.set_fill_value(FILL)?;
        locate(&mut variable)?;
    }
    if !sizes.is_empty() {
        file.add_dimension(SIZE.name, sizes.len() - 1)?;
        SIZE.define(file, &[SIZE.name])?.put_attribute("bounds", SIZE_BOUNDS)?;
        file.add_variable::<f64>(SIZE_BOUNDS, &[SIZE.name, "ends"])?;
        let mut variable = SIZES.define(file, &[&["time", SIZE.name], &map[..]].concat())?;
        variable.set_fill_value(FILL)?;
        locate(&mut variable)?;
    }
    Ok(())
}

/// Writes `N` values for each cell into the first rank's file, some rows at a time.
fn put_cells<const N: usize>(
    records: &mut Option<Records>,
    grid: &Mesh,
    name: &str,
    values: impl Fn(usize) -> [f64; N],
) -> Result<()> {
    let mut rows = 0..0;
    let filled =
        |cell: usize| values(cell).map(|value| if value.is_finite() { value } else { FILL });
    grid.visit_rows(filled, |band| {
        let width = if grid.polygons().is_some() { 1 } else { grid.nx() };
        rows = rows.end..rows.end + band.len() / width;
        let extents = [rows.clone(), 0..width, 0..N];
        let extents =
            &extents[..if grid.polygons().is_some() { 1 } else { 2 + usize::from(N > 1) }];
        records.as_mut().map_or(Ok(()), |file| file.put(name, band.as_flattened(), extents))
    })
}

impl FieldsFile {
    /// All ranks call together, and the first gets the file. `sizes` are the bounds of any bins of
    /// floes.
    pub fn create(
        path: &Path,
        about: &About,
        grid: &Mesh,
        fields: &[Variable],
        sizes: &[f64],
    ) -> Result<Option<Self>> {
        let (ranks, coordinates) = (grid.ranks(), coordinates(grid)?);
        let create = || {
            Records::create(path, Options::_64BIT_OFFSET, about, |it| {
                define(it, grid, &coordinates, (fields, sizes))
            })
        };
        let mut records = ranks.agree((ranks.index() == 0).then(create).transpose())?;
        let mesh = records.as_mut().zip(grid.polygons().and_then(|it| it.whole.as_ref()));
        ranks.agree(mesh.map_or(Ok(()), |(file, mesh)| ugrid::put(file, mesh)))?;
        for Coordinate { variable: Variable { name, .. }, values } in &coordinates {
            match values {
                Values::Line(_, all) => {
                    ranks.agree(records.as_mut().map_or(Ok(()), |it| it.put(name, all, ..)))
                }
                Values::Map(value, _) => put_cells(&mut records, grid, name, |cell| [value(cell)]),
            }?;
        }
        for (axis, name) in BOUNDS.into_iter().enumerate().filter(|_| has_bounds(grid)) {
            put_cells(&mut records, grid, name, |it| {
                grid.geographic_corners(it).map(|at| at[axis])
            })?;
        }
        let of_sizes = records.as_mut().filter(|_| !sizes.is_empty()).map_or(Ok(()), |file| {
            file.put(
                SIZE.name,
                &sizes.windows(2).map(|it| 0.5 * (it[0] + it[1])).collect::<Vec<_>>(),
                ..,
            )?;
            file.put(SIZE_BOUNDS, &sizes.windows(2).flatten().copied().collect::<Vec<_>>(), ..)
        });
        ranks.agree(of_sizes)?;
        let code =
            |cell| if grid.is_sea(cell) { 1.0 } else { 2.0 * f64::from(!grid.is_land(cell)) };
        put_cells(&mut records, grid, "mask", |cell| [code(cell)])?;
        let dry = grid.whole(code).into_iter().map(|code| code != 1.0).collect();
        Ok(records.map(|records| Self { records, dry, is_on_mesh: grid.polygons().is_some() }))
    }

    /// Writes a field of the record in hand. Only sea cells get values, and a duplicate does not,
    /// so that a sum over the file counts all ice once.
    pub fn put(&mut self, name: &str, values: Vec<f64>) -> Result<()> {
        self.put_layer(name, None, values)
    }

    /// Likewise for the distribution of floe sizes.
    pub fn put_sizes(&mut self, bins: Vec<Vec<f64>>) -> Result<()> {
        bins.into_iter()
            .enumerate()
            .try_for_each(|(bin, values)| self.put_layer(SIZES.name, Some(bin), values))
    }

    fn put_layer(&mut self, name: &str, layer: Option<usize>, mut values: Vec<f64>) -> Result<()> {
        values
            .iter_mut()
            .zip(&self.dry)
            .filter(|(_, dry)| **dry)
            .for_each(|(value, _)| *value = FILL);
        let map = std::iter::repeat_n(Extent::from(..), if self.is_on_mesh { 1 } else { 2 });
        let extents: Vec<Extent> =
            [self.records.finished].into_iter().chain(layer).map(Extent::from).chain(map).collect();
        self.records.put(name, &values, extents)
    }

    /// Ends a record whose means are over the last so many seconds.
    pub fn finish(&mut self, time: f64, seconds: f64) -> Result<()> {
        self.records.put(TIME_BOUNDS, &[time - seconds, time], (self.records.finished, ..))?;
        self.records.finish(time)
    }
}

impl Field {
    /// How a file declares it. Without `means`, the values are all those of an instant.
    pub(crate) fn variable(&self, means: bool) -> Variable {
        use Output::*;
        let over_area = match self.output {
            Some(Thickness | FloeDiameter) => "area: mean where sea_ice",
            Some(Concentration | Volume | Mass) => "area: mean where sea",
            Some(
                AirStress | OceanStress | OceanStressMagnitude | OceanDrag | SeabedStress
                | StressDivergence,
            ) => "area: mean where sea_ice over sea",
            _ => "",
        };
        let (long_name, over_time) = match self.meaning.strip_suffix(", mean over the interval") {
            Some(_) if means => (self.meaning, "time: mean"),
            rest => (rest.unwrap_or(self.meaning), "time: point"),
        };
        let plain = Variable::new(self.name, self.units, long_name);
        Variable { methods: [over_area, over_time], ..plain.cf(self.standard_name) }
    }
}
