//! The model's grid, taken from a file.

use std::cell::RefCell;

use super::Quantity;
use super::field::land;
use super::files::Files;
use super::find::{Found, find};
use super::recipe::nominal;
use super::sampler::POLE_HOLE;
use super::targets::describe;
use crate::config::number::Region;
use crate::config::source::FileSource;
use crate::io::cf::{
    Dataset, Datum, Hints, Horizontal, Mask, Nodes, Packing, Slice, SourceGrid, Space, Variable,
    Window, centres_of_supergrid, is_mask,
};
use crate::io::units::{self, AREA};
use crate::mesh::{Coordinates, GridSpec};
use crate::{Error, Result};

/// The most nodes that are searched for those in a region.
const MOST_SEARCHED: usize = 100_000_000;

/// The cell centres and land of a file, cut to the smallest block that holds the region.
///
/// The edges are closed. Seams and folds are found from the coordinates.
/// Also returns what had to be assumed.
pub fn read_grid(
    source: &FileSource,
    region: Option<Region>,
    most_cells: usize,
) -> Result<(GridSpec, Vec<String>)> {
    let read = || {
        let (files, warnings) = (Files::new(source)?, RefCell::default());
        let grid_file = files.grid_file.as_ref();
        let hints = Hints { source, grid_file, key: "grid", component: None, warnings: &warnings };
        let (variable, quantity) = reference(&files, &hints)?;
        // Which of several fields lends its coordinates is no matter.
        warnings.take();
        if quantity.is_none() && source.variable.is_empty() && !is_mask(variable) {
            doubt_centres(&files, variable, &hints);
        }
        let file = files.holder(variable)?;
        let centres = centres_of_supergrid(&file).filter(|it| it.count() != variable.count());
        let variable = centres.as_ref().unwrap_or(variable);
        let too_large = |[nx, ny]: [usize; 2], most: usize| {
            file.fault(format!(
                "the grid has {nx} by {ny} cells, but at most {most} are allowed. Choose a part \
                 with grid.region, or use a coarser file."
            ))
        };
        let mut lengths: Vec<usize> = variable.dimensions.iter().map(|it| it.1).collect();
        let last = [lengths.pop().unwrap_or(1), lengths.pop().unwrap_or(1)];
        if region.is_none() && last[0].saturating_mul(last[1]) > most_cells.max(MOST_SEARCHED) {
            return Err(too_large(last, most_cells));
        }
        let horizontal = Horizontal::of(&file, variable, false, &hints)?;
        let mesh = &horizontal.mesh;
        let window = match region {
            Some(region) => cut(mesh, region).map_err(|why| file.fault(why))?,
            None => Window::whole(mesh.shape),
        };
        if window.count() > most_cells {
            return Err(too_large([window.columns.len(), window.rows.len()], most_cells));
        }
        let mut spec = lay_out(mesh, &window, region);
        let is_too_far_north = |limit| window.rows.clone().any(|j| mesh.place([0, j])[1] > limit);
        if horizontal.true_up_to.is_some_and(is_too_far_north) {
            return Err(file.fault(nominal(&hints)));
        }
        let sea = if centres.is_some() {
            hints.warn("a supergrid has no land. For that, give the file of its mask or its depth as grid.file, and this one as grid.grid_file".to_owned());
            vec![true; window.count()]
        } else {
            sea(&file, variable, quantity, (&horizontal, &window), &hints)?
        };
        spec.area = area(&file, variable, (horizontal.axes, &window), &sea)?;
        spec.sea = Some(sea);
        spec.detect_topology();
        Ok((spec, warnings.take().into_iter().map(|it| format!("grid: {it}")).collect()))
    };
    read().map_err(|why: Error| why.at("grid"))
}

/// A variable that lies at the cell centres.
fn reference<'f>(files: &'f Files, hints: &Hints) -> Result<(&'f Variable, Option<Quantity>)> {
    use Quantity::{Concentration, Current, Depth, Ssh, Thickness, WaveHeight, Wind};
    if let Some(name) = hints.source.variable.first() {
        return Ok((files.named(name, &hints.key("variable"))?, None));
    }
    let all = files.all();
    let known = |quantity| match find(&all, quantity, hints) {
        Ok(Found::Whole(found)) => {
            let is_centred = |it: &&Variable| it.dimensions == found[0].dimensions;
            found.iter().all(is_centred).then(|| (found[0], Some(quantity)))
        }
        _ => None,
    };
    let has_place = |variable: &&&Variable| {
        variable.is_field()
            && files
                .holder(variable)
                .is_ok_and(|it| Horizontal::of(&it, variable, false, hints).is_ok())
    };
    ([Concentration, Ssh].into_iter().find_map(known))
        .or_else(|| all.iter().find(|it| is_mask(it)).map(|mask| (*mask, None)))
        .or_else(|| [Current, Thickness, WaveHeight, Wind, Depth].into_iter().find_map(known))
        .or_else(|| all.iter().filter(|it| it.count() > 0).find(has_place).map(|it| (*it, None)))
        .or_else(|| {
            all.iter().filter(|it| it.is_field()).max_by_key(|it| it.count()).map(|it| (*it, None))
        })
        .ok_or_else(|| {
            files.fault(format!("there is no map from which to take the grid. {}", files.listing()))
        })
}

/// Warns if a variable that lends its grid for want of any other may lie on the sides of the cells.
fn doubt_centres(files: &Files, variable: &Variable, hints: &Hints) {
    let (all, quiet) = (files.all(), Hints { warnings: &RefCell::default(), ..*hints });
    let is_staggered = |quantity| match find(&all, quantity, &quiet) {
        Ok(Found::Half(half, _)) => half.dimensions.ends_with(&variable.dimensions[1..]),
        Ok(Found::Whole(both)) => {
            both[0].dimensions != both[1].dimensions
                && both.iter().any(|it| it.name == variable.name)
        }
        _ => false,
    };
    if [Quantity::Current, Quantity::IceVelocity, Quantity::WindStress]
        .into_iter()
        .any(is_staggered)
    {
        hints.warn(format!(
            "the cells are those of {}, which may lie on the sides of the model's, as in NEMO's \
             grid_U. Name a variable at the centres in {}, and its file in {}",
            variable.name,
            hints.key("variable"),
            hints.key("file")
        ));
    }
}

/// The smallest window that holds a region.
fn cut(mesh: &SourceGrid, region: Region) -> std::result::Result<Window, String> {
    let ([nx, ny], geographic, lap) = (mesh.shape, mesh.is_geographic(), mesh.lap());
    let (mut columns, mut rows) = (vec![false; lap.unwrap_or(nx)], vec![false; ny]);
    if let (Nodes::Lines([x, y]), Space::Flat | Space::Sphere) = (&mesh.nodes, &mesh.space) {
        let [west, _, south, _] = region.0;
        columns
            .iter_mut()
            .zip(x)
            .for_each(|(used, &x)| *used = region.holds([x, south], geographic));
        rows.iter_mut().zip(y).for_each(|(used, &y)| *used = region.holds([west, y], geographic));
    } else if nx.saturating_mul(ny) > MOST_SEARCHED {
        return Err(format!(
            "the grid has {nx} by {ny} cells, but at most {MOST_SEARCHED} are searched for a region."
        ));
    } else {
        for node in (0..ny).flat_map(|j| (0..nx).map(move |i| [i, j])) {
            if region.holds(mesh.place(node), geographic) {
                (columns[node[0]], rows[node[1]]) = (true, true);
            }
        }
        // The seam and the fold can be found only in whole rows.
        if lap.is_some() && ((columns[0] && columns[nx - 1]) || rows[ny - 1]) {
            columns.fill(true);
        }
    }
    let wraps = lap.is_some() && matches!(mesh.nodes, Nodes::Lines(_));
    Window::around(&columns, &rows, wraps).ok_or_else(|| {
        let [first, last] =
            [[0, 0], [nx - 1, ny - 1]].map(|it| describe(mesh.place(it), geographic));
        format!(
            "grid.region, which is [west, east, south, north], holds no cell. The grid runs from \
             {first} to {last}."
        )
    })
}

fn lay_out(mesh: &SourceGrid, window: &Window, region: Option<Region>) -> GridSpec {
    let geographic = mesh.is_geographic();
    let places = (0..window.count()).map(|slot| mesh.place(window.node(slot)));
    let (x, y): (Vec<f64>, Vec<f64>) = places.map(|[x, y]| (x, y)).unzip();
    let inside =
        region.map(|it| x.iter().zip(&y).map(|(&x, &y)| it.holds([x, y], geographic)).collect());
    let coordinates = match geographic {
        true => Coordinates::Geographic { longitude: x, latitude: y, corners: None },
        false => Coordinates::Planar { x, y, corners: None },
    };
    GridSpec { inside, ..GridSpec::new(window.columns.len(), window.rows.len(), coordinates) }
}

/// The sea by a mask, or else by the variable's flags, or else by where it has values.
pub(super) fn sea(
    file: &Dataset,
    variable: &Variable,
    quantity: Option<Quantity>,
    (Horizontal { axes, mesh, .. }, window): (&Horizontal, &Window),
    hints: &Hints,
) -> Result<Vec<bool>> {
    // An atmosphere's land mask is wanted here, though its winds are true over land.
    let quantity = quantity.filter(|it| !it.is_in_air());
    let mask = land(file, variable, (*axes, window), quantity, hints)?;
    let by_mask = mask.map(|mask| mask.land.into_iter().map(|land| !land).collect::<Vec<_>>());
    let has_none = hints.pick(&hints.source.mask) == Some("none");
    let by_mask = by_mask.or_else(|| has_none.then(|| vec![true; window.count()]));
    let packing = Packing::new(variable).with_marks(variable, hints.source);
    let start = Slice::of_mask(file, variable, *axes, hints).start;
    if let Some(mut sea) = by_mask {
        if !hints.source.land_value.is_empty() {
            let stored = file.map(variable, *axes, &start, window)?;
            sea.iter_mut()
                .zip(stored)
                .for_each(|(sea, it)| *sea &= packing.decode(it) != Datum::Land);
        }
        return Ok(sea);
    }
    let stored = file.map(variable, *axes, &start, window)?;
    let is_empty = |all: &[f64]| all.iter().all(|&it| packing.decode(it) == Datum::Missing);
    let whole = || file.map(variable, *axes, &start, &Window::whole(mesh.shape));
    if is_empty(&stored) && whole().is_ok_and(|all| is_empty(&all)) {
        return Err(file.fault(format!(
            "{} holds no values, so it does not tell land from sea. Name another in {}.",
            variable.name,
            hints.key("variable")
        )));
    }
    let quiet = Hints { warnings: &RefCell::default(), ..*hints };
    let is_depth = matches!(find(&[variable], Quantity::Depth, &quiet), Ok(Found::Whole(_)));
    let down = if variable.is_relief() { -1.0 } else { 1.0 };
    let is_sea = |(slot, stored): (usize, f64)| match packing.decode(stored) {
        Datum::Value(value) if is_depth => down * value > 0.0,
        Datum::Value(_) => true,
        Datum::Land => false,
        Datum::Missing => {
            let is_polar = mesh.is_geographic() && mesh.place(window.node(slot))[1] > POLE_HOLE;
            packing.marks_land() || (is_polar && quantity.is_some_and(Quantity::is_initial))
        }
    };
    let has_water = stored.iter().any(|&it| packing.number(it) <= 1e-6);
    let sea: Vec<bool> = stored.into_iter().enumerate().map(is_sea).collect();
    let may_lack_water =
        quantity.is_some_and(|it| it.is_initial() && !has_water || it == Quantity::WaveHeight);
    if may_lack_water && !packing.marks_land() && sea.contains(&false) {
        hints.warn(format!(
            "land is taken to be where {} is missing, though some of that may be sea. Name a {} \
             or another {} to tell them apart",
            variable.name,
            hints.key("mask"),
            hints.key("variable")
        ));
    }
    match Mask::doubt(file, variable, *axes, hints) {
        Some(doubt) if is_mask(variable) || !sea.contains(&false) => Err(file.fault(doubt + ".")),
        _ => Ok(sea),
    }
}

/// The cell areas that a variable names as its measure, if the file has them for all the sea.
fn area(
    file: &Dataset,
    variable: &Variable,
    (axes, window): ([usize; 2], &Window),
    sea: &[bool],
) -> Result<Option<Vec<f64>>> {
    let find = || {
        let name =
            variable.text("cell_measures")?.split_once("area:")?.1.split_whitespace().next()?;
        let area = file.variable(name).filter(|it| it.dimensions.len() == 2)?;
        let [x, y] = axes.map(|axis| area.place_of(&variable.dimensions[axis].0));
        Some((area, [x?, y?], units::factor(area.units()?, AREA)?))
    };
    let Some((area, axes, factor)) = find() else { return Ok(None) };
    let packing = Packing::plain(area);
    let stored = file.map(area, axes, &[0, 0], window)?;
    let areas: Vec<f64> = stored.into_iter().map(|it| packing.number(it) * factor).collect();
    Ok(areas.iter().zip(sea).all(|(&area, &sea)| !sea || area > 0.0).then_some(areas))
}
