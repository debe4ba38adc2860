//! Everything that a set of files holds, without a model's grid.

use std::cell::RefCell;

use super::files::Files;
use super::recipe::{Recipe, nominal};
use super::series::not_found;
use super::targets::Targets;
use super::{Quantity, Series};
use crate::config::source::FileSource;
use crate::io::cf::{Hints, SourceGrid};
use crate::io::time::{Calendar, Clock, DateTime};
use crate::{Error, Result};

/// About this many nodes along each axis are looked at for the extent of a grid.
const EXTENT_SAMPLE: usize = 400;

/// Where and when to read values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe<'a> {
    /// Longitude and latitude, or x and y in m for a flat grid.
    pub place: Option<[f64; 2]>,
    /// A date. Without one, the first record is read.
    pub time: Option<&'a str>,
}

/// What files hold of one quantity.
#[derive(Clone, Debug)]
pub struct Finding {
    pub variables: Vec<String>,
    pub description: String,
    pub geographic: bool,
    /// West, east, south and north of the nodes.
    pub extent: [f64; 4],
    /// The values at the probe: vectors east and north, and NaN on land.
    pub values: Option<Vec<f64>>,
    /// The date of those values.
    pub time: Option<DateTime>,
    pub warnings: Vec<String>,
}

/// Looks for each of some quantities. Fails if the files have nothing of any.
pub fn survey(
    source: &FileSource,
    quantities: &[Quantity],
    probe: Probe,
) -> Result<Vec<(Quantity, Result<Finding>)>> {
    let files = Files::new(source)?;
    let (grid_file, warnings) = (files.grid_file.as_ref(), RefCell::default());
    let hints = Hints { source, grid_file, key: "", component: None, warnings: &warnings };
    let look = |&quantity: &Quantity| {
        warnings.take();
        let recipe = Recipe::new(&files, quantity, false, &hints).transpose()?;
        Some((quantity, recipe.and_then(|recipe| finding(recipe, quantity, probe, &hints))))
    };
    let mut found: Vec<_> = quantities.iter().filter_map(look).collect();
    // Of thickness and volume, one can be made from the other only with a concentration.
    let has = |wanted| found.iter().any(|(quantity, it)| *quantity == wanted && it.is_ok());
    let pair = [Quantity::Thickness, Quantity::Volume];
    if pair.into_iter().any(has) && !has(Quantity::Concentration) {
        found.retain(|(quantity, finding)| finding.is_ok() || !pair.contains(quantity));
    }
    match quantities {
        _ if !found.is_empty() => Ok(found),
        &[only] => Err(not_found(&files, only, &hints)),
        _ => Err(files.fault(format!(
            "no variable is known as a wind, a current, ice or waves. Name one with --field and \
             --set variable=NAME. {}",
            files.listing()
        ))),
    }
}

fn finding(recipe: Recipe, quantity: Quantity, probe: Probe, hints: &Hints) -> Result<Finding> {
    let horizontal = &recipe.ingredients[0].field.horizontal;
    if horizontal.true_up_to.is_some() {
        hints.warn(nominal(hints).trim_end_matches('.').to_owned());
    }
    let mut finding = Finding {
        variables: recipe.ingredients.iter().map(|it| it.field.variable.name.clone()).collect(),
        description: recipe.describe(),
        geographic: horizontal.mesh.is_geographic(),
        extent: extent(&horizontal.mesh),
        values: None,
        time: None,
        warnings: hints.warnings.borrow().clone(),
    };
    let Some(place) = probe.place else { return Ok(finding) };
    if finding.geographic && (place[0].abs() > 360.0 || place[1].abs() > 90.0) {
        let [x, y] = place;
        return Err(Error::argument(format!("{x},{y} is not a longitude and a latitude.")));
    }
    let mut series = Series::new(recipe, Targets::probe(place, finding.geographic), hints)?;
    let first = series.first_time();
    let clock = match (probe.time, first) {
        (None, Some(first)) => first,
        (time, _) => {
            let calendar = first.map_or(Calendar::Standard, |first| first.calendar);
            Clock::parse(time.unwrap_or("2000-01-01"), calendar)?
        }
    };
    finding.values = Some(series.table(&clock, 0.0, quantity.components())?.concat());
    finding.time = if series.is_steady() { first } else { Some(clock) }.map(|it| it.start);
    finding.warnings = series.warnings();
    Ok(finding)
}

fn extent(mesh: &SourceGrid) -> [f64; 4] {
    let sample = EXTENT_SAMPLE.pow(if mesh.scatter().is_some() { 2 } else { 1 });
    let [columns, rows] = mesh.shape.map(|length| {
        (0..length).step_by(length.div_ceil(sample)).chain([length - 1]).collect::<Vec<_>>()
    });
    let places = rows.iter().flat_map(|&j| columns.iter().map(move |&i| mesh.place([i, j])));
    let (mut x, mut y): (Vec<f64>, Vec<f64>) =
        places.filter(|[x, y]| (x + y).is_finite()).map(|[x, y]| (x, y)).unzip();
    if mesh.is_geographic() {
        x.iter_mut()
            .for_each(|longitude| *longitude = (*longitude + 180.0).rem_euclid(360.0) - 180.0);
    }
    x.sort_by(f64::total_cmp);
    y.sort_by(f64::total_cmp);
    let (Some(&west), Some(&east)) = (x.first(), x.last()) else { return [f64::NAN; 4] };
    let mut span = [west, east];
    if mesh.lap().is_some() {
        span = [-180.0, 180.0];
    } else if mesh.is_geographic() {
        // The grid lies opposite the widest gap between its longitudes.
        let gaps = x.windows(2).map(|pair| [pair[1], pair[0] + 360.0]);
        span =
            gaps.fold(span, |best, it| if it[1] - it[0] < best[1] - best[0] { it } else { best });
        if span[1] - span[0] > 355.0 {
            span = [-180.0, 180.0];
        }
    }
    [span[0], span[1], y[0], y[y.len() - 1]]
}
