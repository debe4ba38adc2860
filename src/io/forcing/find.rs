//! Choosing the variables of a quantity, and reading what they say of themselves.

use super::Quantity;
use super::model_names::{Bearer, STREAMS, bearer, is_mass, is_per_cell, stem};
use super::quantity::Names;
use crate::config::ice::Ice;
use crate::config::source::{Direction, Frame};
use crate::io::cf::{Dataset, Hints, Variable};
use crate::io::units::{self, ANGLE, LOAD, NUMBER, TEMPERATURE};
use crate::{Error, Result};

/// What a set of files holds of a quantity.
pub enum Found<'v> {
    Whole(Vec<&'v Variable>),
    /// One component of a vector, and which.
    Half(&'v Variable, usize),
    Nothing,
}

/// Whether a variable with one of the quantity's usual names says that it is something else.
fn is_something_else(variable: &Variable, quantity: Quantity) -> bool {
    let (standard, words) = (variable.standard_name(), variable.description());
    let is_named = |other: Quantity| {
        other.standard_names().iter().any(|(names, _)| names.contains(&standard.as_str()))
    };
    let has = |word: &str| words.split(|c: char| !c.is_alphabetic()).any(|it| it == word);
    let name = stem(variable).0;
    let is_vague = ["u", "v", "uvel", "vvel"].contains(&name.as_str());
    // Short names such as "tp" and "eta" are also those of rain and of an axis.
    let is_misfit = name.len() <= 3
        && variable.units().is_some_and(|text| {
            units::is_unit(text)
                && units::factor(text, NUMBER).is_none()
                && units::factor(text, quantity.dimension()).is_none()
        });
    is_misfit
        || (!is_named(quantity) && Quantity::in_files().any(is_named))
        || match quantity {
            Quantity::Wind => is_vague && !has("wind"),
            Quantity::IceVelocity => is_vague && !has("ice"),
            Quantity::Current => is_vague && (has("wind") || has("ice")),
            Quantity::Concentration => {
                name == "ice" && !(words.is_empty() || has("concentration") || has("fraction"))
            }
            Quantity::WaveHeight => has("snow"),
            // That of a model's levels, or of the sea's surface.
            Quantity::Depth => {
                variable.dimensions.len() > 2
                    && (standard == "depth"
                        || ["elevation", "altitude", "z"].contains(&name.as_str()))
            }
            _ => false,
        }
}

fn holds(variable: &Variable, standard_name: &str) -> bool {
    let long_name = variable.text("long_name").unwrap_or_default();
    variable.standard_name() == standard_name
        || variable.plain_name() == standard_name
        || long_name.split(" (").next() == Some(standard_name)
}

/// Finds a quantity among variables by standard name, then by the usual names.
pub fn find<'v>(all: &[&'v Variable], quantity: Quantity, hints: &Hints) -> Result<Found<'v>> {
    let mut streams: [Vec<&Variable>; STREAMS] = Default::default();
    all.iter().filter(|it| it.is_field()).for_each(|it| streams[stem(it).1].push(it));
    let usual = |variable: &Variable| {
        let name = stem(variable).0;
        let is_listed = |(names, _): &Names| names.contains(&name.as_str());
        quantity.usual_names().iter().position(is_listed).unwrap_or(usize::MAX)
    };
    // Variables of a later class are read only for want of any of an earlier one.
    let class = |variable: &Variable| match quantity {
        Quantity::Thickness | Quantity::Volume if is_mass(variable) => 2,
        Quantity::Thickness => u8::from(is_per_cell(variable, quantity) == Some(true)),
        Quantity::Volume => u8::from(is_per_cell(variable, quantity) != Some(true)),
        Quantity::WindStress => bearer(variable) as u8,
        _ => 0,
    };
    let by_standard = quantity.standard_names().iter().map(|names| (names, true));
    let by_name = quantity.usual_names().iter().map(|names| (names, false));
    let mut half = None;
    // Each choice with its rank, which is the same for two that nothing tells apart.
    let mut choices: Vec<(_, Vec<&Variable>)> = Vec::new();
    let in_streams = |it| (0..STREAMS).map(move |stream| (it, stream));
    let searches = by_standard.chain(by_name).flat_map(in_streams);
    for (order, (((names, _), is_standard), stream)) in searches.enumerate() {
        let fitting = |name: &&str| {
            let fits = |it: &&Variable| match is_standard {
                true => holds(it, name),
                false => stem(it).0 == *name && !is_something_else(it, quantity),
            };
            let mut found: Vec<&Variable> = streams[stream].iter().copied().filter(fits).collect();
            found.sort_by_key(|it| usual(it));
            found
        };
        let components: Vec<Vec<&Variable>> = names.iter().map(fitting).collect();
        let count = components.iter().map(Vec::len).min().unwrap_or(0);
        if count == 0 && half.is_none() {
            half = components.iter().enumerate().find_map(|(k, all)| Some((*all.first()?, k)));
        }
        for k in 0..count {
            let variables: Vec<&Variable> = components.iter().map(|all| all[k]).collect();
            if choices.iter().all(|(_, known)| known[0].name != variables[0].name) {
                let rank = (class(variables[0]), order, usual(variables[0]));
                choices.push((rank, variables));
            }
        }
    }
    choices.sort_by_key(|choice| choice.0);
    let Some((rank, variables)) = choices.first().cloned() else {
        return Ok(half.map_or(Found::Nothing, |(variable, k)| Found::Half(variable, k)));
    };
    let others: Vec<_> = choices[1..].iter().filter(|other| other.0.0 == rank.0).collect();
    let listed: Vec<String> = others.iter().map(|other| names(&other.1)).collect();
    let (what, key) = (quantity.name(), hints.key("variable"));
    if others.first().is_some_and(|other| other.0 == rank) {
        return Err(Error::file(format!(
            "{} and {} could each be the {what}. Choose with {key}.",
            names(&variables),
            listed.join(" and ")
        )));
    }
    if !others.is_empty() {
        hints.warn(format!(
            "{} is read, though {} could also be the {what}. Set {key} to choose",
            names(&variables),
            listed.join(" or ")
        ));
    }
    if quantity == Quantity::WindStress && bearer(variables[0]) == Bearer::Ocean {
        hints.warn(format!(
            "{} are an ocean model's, so under ice they are the drag of the ice and not the stress \
             of the air. Give the wind, or name them in {key} to confirm them",
            names(&variables)
        ));
    }
    Ok(Found::Whole(variables))
}

pub fn names(variables: &[&Variable]) -> String {
    variables.iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join("/")
}

/// The frame that a variable's standard name states, and the one that its name implies.
pub fn frames(variable: &Variable, quantity: Quantity) -> [Option<Frame>; 2] {
    let (standard, name) = (variable.standard_name(), stem(variable).0);
    let words: Vec<&str> = standard.split('_').collect();
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    let stated = if has(&["x", "y", "grid"]) {
        Some(Frame::Grid)
    } else {
        has(&["eastward", "northward"]).then_some(Frame::Geographic)
    };
    let mut known = quantity.usual_names().iter().chain(quantity.standard_names());
    [stated, known.find(|(names, _)| names.contains(&name.as_str())).and_then(|it| it.1)]
}

/// Which way a wave direction points.
pub fn direction(variable: &Variable, hints: &Hints) -> Result<Direction> {
    let standard = variable.standard_name();
    let is_from = standard.contains("from_direction")
        || ["mwd", "vmdr"].contains(&variable.plain_name().as_str());
    let stated = standard.contains("to_direction").then_some(Direction::To);
    hints.source.direction.or(stated).or(is_from.then_some(Direction::From)).ok_or_else(|| {
        Error::file(format!(
            "{} does not say whether waves come from its direction or go to it. Set {} to \
             \"from\" or \"to\".",
            variable.name,
            hints.key("direction")
        ))
    })
}

/// The size in SI of a variable's unit, and how the unit is spelled.
pub fn unit(
    file: &Dataset,
    variable: &Variable,
    quantity: Quantity,
    hints: &Hints,
) -> Result<(f64, String)> {
    let (dimension, name, key) = (quantity.dimension(), &variable.name, hints.key("units"));
    let is_stated = |text: &&str| dimension == NUMBER || units::factor(text, NUMBER) != Some(1.0);
    let in_brackets = || {
        let words = variable.text("long_name").or(variable.text("description"))?;
        let inside = words.rsplit_once(['(', '['])?.1.split([')', ']']).next()?;
        units::factor(inside, dimension).map(|_| inside)
    };
    let text = (hints.source.units.as_deref())
        // FESOM calls its fractions percent.
        .or((variable.plain_name() == "a_ice" && variable.units() == Some("%")).then_some("1"))
        .or_else(|| variable.units().filter(is_stated))
        .or_else(in_brackets)
        .unwrap_or_else(|| {
            let assumed = match dimension {
                ANGLE => "degrees",
                _ if is_mass(variable) => "kg/m2",
                _ => quantity.unit(),
            };
            if dimension != NUMBER {
                hints.warn(format!("{name} has no units, and is taken as {assumed}. Set {key}"));
            }
            assumed
        });
    let by_mass = || {
        let is_ice = matches!(quantity, Quantity::Thickness | Quantity::Volume);
        let factor = units::factor(text, LOAD).filter(|_| is_ice)?;
        let density = hints.source.ice_density.unwrap_or(Ice::default().density);
        hints.warn(format!(
            "{name} is a mass, and is taken as ice of {density} kg/m3. Set ice.density to that of \
             the model that wrote it"
        ));
        Some(factor / density)
    };
    let by_zero = || units::zero_of_scale(text).filter(|_| dimension == TEMPERATURE).map(|_| 1.0);
    let factor =
        units::factor(text, dimension).or_else(by_mass).or_else(by_zero).ok_or_else(|| {
            file.fault(format!(
            "\"{text}\", the units of {name}, cannot be turned into those of {} ({}). Set {key}, \
             or choose another {}.",
            quantity.name(),
            quantity.unit(),
            hints.key("variable")
        ))
        })?;
    Ok((factor, text.to_owned()))
}
