//! Tracks in NetCDF, in any of CF's layouts for trajectories.

use std::path::Path;

use super::{Fix, Tracks};
use crate::Result;
use crate::io::cf::{Dataset, Variable};
use crate::io::time::{Calendar, Clock};
use crate::io::units::{self, LENGTH};

/// The variable with a standard name, or else with one of some plain ones.
fn find<'a>(file: &'a Dataset, standard: &str, plain: &[&str]) -> Option<&'a Variable> {
    let all = || file.variables.iter().filter(|it| it.is_numeric() && !it.dimensions.is_empty());
    let is_named = |it: &Variable| plain.contains(&it.plain_name().as_str());
    let rank = |it: &&Variable| (it.standard_name() == standard, is_named(it));
    all().rev().max_by_key(rank).filter(|it| rank(it) != (false, false))
}

/// For each value of `of`, its index in a variable that has only some of its dimensions.
fn indices(file: &Dataset, of: &Variable, other: &[(String, usize)]) -> Result<Vec<usize>> {
    let stride = |(name, _): &(String, usize)| {
        let place = of.place_of(name).ok_or_else(|| {
            file.fault(format!(
                "{} does not run along {name}, so this is no file of trajectories.",
                of.name
            ))
        })?;
        Ok(of.dimensions[place + 1..].iter().map(|it| it.1).product::<usize>())
    };
    let strides: Vec<usize> = other.iter().map(stride).collect::<Result<_>>()?;
    let index = |at: usize| {
        other
            .iter()
            .zip(&strides)
            .fold(0, |index, ((_, length), stride)| index * length + at / stride % length)
    };
    Ok((0..of.count()).map(index).collect())
}

/// The trajectory of each place.
fn owners(
    file: &Dataset,
    place: &Variable,
    time: &Variable,
    names: Option<&Variable>,
) -> Result<Vec<usize>> {
    let having = |attribute: &str| file.variables.iter().find(|it| it.text(attribute).is_some());
    let (counts, indexed) = (having("sample_dimension"), having("instance_dimension"));
    let owners: Vec<usize> = match (&place.dimensions[..], counts, indexed) {
        ([_], Some(counts), _) => {
            let counts = file.numbers(counts)?.into_iter().enumerate();
            counts
                .flat_map(|(k, count)| std::iter::repeat_n(k, count as usize))
                .take(place.count() + 1)
                .collect()
        }
        ([_], _, Some(index)) => file
            .numbers(index)?
            .into_iter()
            .map(|it| if it >= 0.0 { it as usize } else { usize::MAX })
            .collect(),
        ([first, second], ..) => {
            let is_of = |variable: &Variable, own: &(String, usize)| {
                variable.dimensions.first() == Some(own)
            };
            let is_second = names
                .map_or(time.dimensions.len() == 1 && is_of(time, first), |it| is_of(it, second));
            indices(file, place, std::slice::from_ref(if is_second { second } else { first }))?
        }
        // A table of points, as ERDDAP serves them, has a name for each.
        ([only], ..) if names.is_some_and(|it| it.dimensions.first() == Some(only)) => {
            (0..only.1).collect()
        }
        ([only], ..) => vec![0; only.1],
        _ => Vec::new(),
    };
    match owners.len() == place.count() {
        true => Ok(owners),
        false => Err(file
            .fault(format!("the values of {} cannot be shared among trajectories.", place.name))),
    }
}

/// A file without names is called `own`.
pub fn read(path: &Path, own: &str, tracks: &mut Tracks) -> Result<()> {
    let file = Dataset::open(path)?;
    let sphere = find(&file, "longitude", &["longitude", "lon"]).zip(find(
        &file,
        "latitude",
        &["latitude", "lat"],
    ));
    let plane = find(&file, "projection_x_coordinate", &["x"]).zip(find(
        &file,
        "projection_y_coordinate",
        &["y"],
    ));
    let geographic = sphere.is_some() && (tracks.geographic || plane.is_none());
    let lacks = |what: &str| file.fault(format!("no variable gives the {what} of a trajectory."));
    let (x, y) = if geographic { sphere } else { plane }.ok_or_else(|| lacks("places"))?;
    tracks.check_kind(geographic).map_err(|why| file.fault(why))?;
    let time = find(&file, "time", &["time", "datetime"]).ok_or_else(|| lacks("times"))?;
    let calendar = time.text("calendar").map_or(Ok(Calendar::Standard), Calendar::parse);
    let clock = calendar.and_then(|it| Clock::from_units(time.units().unwrap_or_default(), it));
    let (clock, unit) = clock.map_err(|why| file.fault(format!("{}: {why}.", time.name)))?;

    let labels = file
        .variables
        .iter()
        .find(|it| it.text("cf_role").is_some_and(|role| role.ends_with("_id")));
    let labels = labels.or_else(|| {
        ["trajectory", "buoy", "buoy_id", "id"].iter().find_map(|it| file.variable(it))
    });
    let names: Option<Vec<String>> = match labels {
        Some(it) if it.is_numeric() => Some(file.numbers(it)?.iter().map(f64::to_string).collect()),
        labels => labels.map(|it| file.lines(it)).transpose()?,
    };
    let owners = owners(&file, x, time, labels)?;
    let is_alone = owners.iter().all(|&owner| owner == 0);
    let along = |variable: &Variable| -> Result<Vec<f64>> {
        let all = file.numbers(variable)?;
        Ok(indices(&file, x, &variable.dimensions)?.into_iter().map(|k| all[k]).collect())
    };
    let factor = |variable: &Variable| match variable.units() {
        Some(text) if geographic && text.starts_with("rad") => Ok(1f64.to_degrees()),
        Some(text) if !geographic => units::factor(text, LENGTH)
            .ok_or_else(|| file.fault(format!("the units of {} are no length.", variable.name))),
        _ => Ok(1.0),
    };
    let (factors, xs, ys, times) = ([factor(x)?, factor(y)?], along(x)?, along(y)?, along(time)?);
    // Tracks of several lengths are padded, which is nothing missing.
    for k in (0..xs.len()).filter(|&k| !(times[k].is_nan() || xs[k].is_nan() && ys[k].is_nan())) {
        let name = match &names {
            Some(names) => names
                .get(owners[k])
                .ok_or_else(|| file.fault(format!("place {k} belongs to no trajectory.")))?,
            None if is_alone => own,
            None => &format!("{own} {}", owners[k].saturating_add(1)),
        };
        if (times[k] * unit).abs() > 1e13 {
            return Err(file.fault(format!("{} is impossible at place {k}.", time.name)));
        }
        let time = Some(clock.date((times[k] * unit * 1e3).round() / 1e3));
        let place = [xs[k] * factors[0], ys[k] * factors[1]];
        tracks.add(name, Fix { time, place }).map_err(|why| file.fault(why))?;
    }
    Ok(())
}
