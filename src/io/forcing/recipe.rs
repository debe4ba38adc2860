//! How a quantity is made from the variables of a source.

use super::Quantity;
use super::field::Field;
use super::files::Files;
use super::find::{self, Found};
use super::per_area::Conversion;
use super::sampler::Part;
use crate::config::source::{Direction, FileSource, Frame};
use crate::io::cf::{Hints, Variable, cross, dot, is_nominal};
use crate::{Error, Result};

/// How the values of the fields are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    /// A scalar as it is, or the components of a vector.
    Sum,
    /// Volume over concentration.
    Quotient,
    /// An amount per ice area times concentration.
    Product,
    /// The components of a stress per cell area, over concentration.
    OnIce,
    /// A vector scaled to length one.
    Unit,
}

/// One variable of a recipe.
#[derive(Clone, Debug)]
pub struct Ingredient {
    pub field: Field,
    /// What the variable holds, which may be other than what is made from it.
    pub quantity: Quantity,
    pub part: Part,
    pub source: FileSource,
    /// Whether it is the concentration by which the others are converted.
    pub is_partner: bool,
}

#[derive(Clone, Debug)]
pub struct Recipe {
    pub ingredients: Vec<Ingredient>,
    pub blend: Blend,
    /// What takes the place of a NaN that comes of blending, if anything.
    pub fill: Vec<f64>,
}

/// The variables of a quantity, or `None` if the files have nothing of it.
fn variables<'f>(
    files: &'f Files,
    quantity: Quantity,
    hints: &Hints,
) -> Result<Option<Vec<&'f Variable>>> {
    let (given, key) = (&hints.source.variable, hints.key("variable"));
    if !given.is_empty() {
        if given.len() != quantity.variables() {
            let form = ["one name", "two names, as [\"u\", \"v\"]"][quantity.variables() - 1];
            return Err(Error::case(format!("{key} takes {form}.")));
        }
        return given.iter().map(|name| files.named(name, &key)).collect::<Result<_>>().map(Some);
    }
    match find::find(&files.all(), quantity, hints).map_err(|why| files.fault(why))? {
        Found::Whole(variables) => Ok(Some(variables)),
        Found::Nothing => Ok(None),
        Found::Half(variable, axis) => {
            let [has, lacks] = if axis == 0 {
                ["x or eastward", "y or northward"]
            } else {
                ["y or northward", "x or eastward"]
            };
            let mut message = format!(
                "{} is the {has} component of the {}, but the {lacks} component is missing. Add \
                 its file to {}, or name both in {key}.",
                variable.name,
                quantity.name(),
                hints.key("file")
            );
            if files.grid_file.is_none() && is_nominal(&files.holder(variable)?, variable) {
                message += &format!(" Also, {}", nominal(hints));
            }
            Err(files.fault(message))
        }
    }
}

/// Why nominal coordinates are refused, and what to do.
pub fn nominal(hints: &Hints) -> String {
    format!(
        "the longitudes and latitudes are the nominal ones of a tripolar grid, and are wrong in \
         the Arctic. Name a file with the true, two-dimensional ones in {}; if these are true, \
         say so by naming them in {} and {}.",
        hints.key("grid_file"),
        hints.key("longitude"),
        hints.key("latitude")
    )
}

impl Recipe {
    /// `None` if the files have nothing of the quantity.
    pub fn new(
        files: &Files,
        quantity: Quantity,
        flat: bool,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        check(quantity, hints)?;
        let Some(variables) = variables(files, quantity, hints)? else { return Ok(None) };
        let conversion = Conversion::of(files, &variables, quantity, hints)?;
        let (quantity, mut blend) =
            conversion.as_ref().map_or((quantity, Blend::Sum), |it| (it.held, it.blend));
        let mut ingredients = Vec::new();
        for (axis, variable) in variables.iter().enumerate() {
            let hints = Hints { component: (variables.len() == 2).then_some(axis), ..*hints };
            let field = Field::open(files, variable, quantity, flat, &hints)?;
            let (part, source) = (Part::Scalar, hints.source.clone());
            ingredients.push(Ingredient { field, quantity, part, source, is_partner: false });
        }
        if let [u, v] = &mut ingredients[..] {
            let (frame, is_staggered) =
                frame([&u.field, &v.field], quantity, hints).map_err(|why| files.fault(why))?;
            [u.part, v.part] = [0, 1].map(|axis| Part::Component { axis, frame, is_staggered });
        }
        if quantity == Quantity::WaveDirection {
            let direction = find::direction(variables[0], hints).map_err(|why| files.fault(why))?;
            ingredients[0].part =
                Part::Bearing(if direction == Direction::To { 1.0 } else { -1.0 });
            blend = Blend::Unit;
        }
        if let Some(conversion) = conversion {
            ingredients.push(conversion.partner(files, &ingredients, flat, hints)?);
        }
        check_pairing(&ingredients, hints).map_err(|why| files.fault(why))?;
        // What is filled is not converted, so it is marked until the others have been.
        let is_converted = ingredients.iter().any(|it| it.is_partner);
        let fill = if is_converted { hints.source.fill.clone() } else { Vec::new() };
        if is_converted {
            ingredients.iter_mut().for_each(|it| it.source.fill.fill(f64::NAN));
        }
        Ok(Some(Self { ingredients, blend, fill }))
    }

    /// The variables, their units and frame, the grid and the times, in one line.
    pub fn describe(&self) -> String {
        let mut names = String::new();
        for Ingredient { field, is_partner, .. } in &self.ingredients {
            names += match self.blend {
                _ if names.is_empty() => "",
                _ if !is_partner => ", ",
                Blend::Product => " * ",
                _ => " / ",
            };
            names += &field.variable.name;
        }
        let Ingredient { field, part, .. } = &self.ingredients[0];
        let mut notes = vec![field.units.clone()];
        notes.extend_from_slice(field.chosen());
        match *part {
            Part::Component { frame, is_staggered, .. } => {
                let is_grid = frame == Frame::Grid || !field.horizontal.mesh.is_geographic();
                notes.push(if is_grid { "along the grid" } else { "east and north" }.into());
                notes.extend(is_staggered.then(|| "staggered".into()));
            }
            Part::Bearing(sign) => notes.push(if sign > 0.0 { "towards" } else { "from" }.into()),
            Part::Scalar => {}
        }
        let (grid, times) = (field.horizontal.mesh.describe(), field.timeline.describe());
        format!("{names} ({}); {grid} grid; {times}", notes.join(", "))
    }
}

/// Refuses to count or move variables each from its own first record, if those differ in date.
fn check_pairing(ingredients: &[Ingredient], hints: &Hints) -> Result<()> {
    let (source, first) = (hints.source, &ingredients[0].field);
    let key = source.record.map(|_| "record").or(source.start.as_ref().map(|_| "start"));
    let mut others = ingredients[1..].iter().map(|it| &it.field);
    let Some((key, other)) =
        key.zip(others.find(|it| it.timeline.begins_apart_from(&first.timeline)))
    else {
        return Ok(());
    };
    let [own, theirs] = [first, other].map(|it| it.timeline.date(0).unwrap_or_default());
    Err(Error::file(format!(
        "{} would pair {} of {own} with {} of {theirs}. Name files that begin together, or move \
         the records with {}.",
        hints.key(key),
        first.variable.name,
        other.variable.name,
        hints.key("shift")
    )))
}

/// Refuses keys whose values cannot be meant.
fn check(quantity: Quantity, hints: &Hints) -> Result<()> {
    let (source, [low, high]) = (hints.source, quantity.limits());
    let refuse = |key: &str, rule: String| Err(Error::case(format!("{} {rule}.", hints.key(key))));
    let is_possible = |value: &f64| (low..=high).contains(value);
    let range = format!("must be from {low} to {high}, in SI units");
    if !source.fill.iter().all(is_possible) {
        return refuse("fill", range);
    }
    if !source.missing.iter().all(is_possible) {
        return refuse("missing", range);
    }
    if !(source.fill.is_empty()
        || source.fill == [0.0]
        || source.fill.len() == quantity.components())
    {
        return refuse(
            "fill",
            ["takes one number", "takes two numbers"][quantity.components() - 1].into(),
        );
    }
    if source
        .pole
        .is_some_and(|[x, y]| !(x.abs() <= 360.0 && y.abs() <= 90.0 && quantity.variables() == 2))
    {
        return refuse("pole", "is for vectors, and takes a longitude and a latitude".into());
    }
    if source.scale.is_some()
        && matches!(quantity, Quantity::WaveDirection | Quantity::AirTemperature)
    {
        return refuse("scale", "is not for a direction or a temperature".into());
    }
    if source.reach.is_some_and(|reach| reach.is_nan() || reach < 0.0) {
        return refuse("reach", "must be a distance in m".into());
    }
    if source.max_gap.is_some_and(|gap| gap.seconds() <= 0.0) {
        return refuse("max_gap", "must be above zero".into());
    }
    Ok(())
}

/// What the components of a vector lie along, and whether they are at different points.
fn frame([u, v]: [&Field; 2], quantity: Quantity, hints: &Hints) -> Result<(Frame, bool)> {
    let (mesh, other) = (&u.horizontal.mesh, &v.horizontal.mesh);
    let middle = mesh.shape.map(|length| length / 2);
    let differs = |node| (0..2).any(|k| (mesh.place(node)[k] - other.place(node)[k]).abs() > 1e-6);
    let is_staggered = mesh.shape != other.shape || [[0, 0], middle].into_iter().any(differs);
    let (names, key) = (find::names(&[&u.variable, &v.variable]), hints.key("frame"));
    let [stated, implied] = find::frames(&u.variable, quantity);
    if let Some(points) = mesh.scatter() {
        return match (hints.source.frame, hints.source.pole, &points.doubt) {
            (Some(Frame::Geographic), Some(_), _) => Err(Error::case(format!(
                "{key} says that {names} are truly east and north, so give no {}.",
                hints.key("pole")
            ))),
            (_, Some(_), _) => Ok((Frame::Grid, false)),
            (None | Some(Frame::Grid), None, Some(doubt)) => {
                Err(Error::file(format!("{names}: {doubt}")))
            }
            _ => Ok((Frame::Geographic, false)),
        };
    }
    let frame = match (hints.source.frame, stated.or(implied)) {
        (Some(given), _) => given,
        _ if mesh.is_aligned() => Frame::Geographic,
        (_, Some(Frame::Geographic)) if is_staggered || implied == Some(Frame::Grid) => {
            return Err(Error::file(format!(
                "{names} are said to be east and north, but components with these names or at \
                 staggered points lie along the grid as a rule. Set {key} to \"grid\" or \
                 \"geographic\"."
            )));
        }
        (_, Some(frame)) => frame,
        (_, None) if is_staggered => Frame::Grid,
        (_, None) => {
            return Err(Error::file(format!(
                "the grid is turned against east, and no standard name says whether {names} lie \
                 along it or are east and north. Set {key} to \"grid\" or \"geographic\"."
            )));
        }
    };
    let words = u.variable.description();
    let says_east = ["eastward", "zonal", "west to east"].iter().any(|word| words.contains(word));
    if hints.source.frame.is_none() && frame == Frame::Grid && stated.is_none() && says_east {
        hints.warn(format!(
            "{names} are described as east and north, but are read along the grid, as the model \
             that uses these names writes them. Set {key} to choose"
        ));
    }
    let up = if mesh.is_geographic() { mesh.point(middle) } else { [0.0, 0.0, 1.0] };
    if frame == Frame::Grid && dot(cross(mesh.axis(middle, 0), mesh.axis(middle, 1)), up) < 0.0 {
        hints.warn(format!(
            "the grid's y axis lies to the right of its x axis. {names} are read as pointing the \
             way that the indices rise: check that the file was not flipped or transposed"
        ));
    }
    Ok((frame, is_staggered))
}
