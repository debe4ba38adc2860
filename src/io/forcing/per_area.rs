//! From an amount per area of ice to one per area of the cell, or back.

use std::cell::RefCell;

use super::Quantity;
use super::field::Field;
use super::files::Files;
use super::find::{Found, find, names};
use super::model_names::{is_per_cell, stem};
use super::recipe::{Blend, Ingredient};
use super::sampler::Part;
use crate::config::source::FileSource;
use crate::io::cf::{Hints, SourceGrid, Variable, distance};
use crate::{Error, Result};

/// Whether a quantity is wanted per area of the cell, if it could be per either.
fn is_wanted_per_cell(quantity: Quantity) -> Option<bool> {
    match quantity {
        Quantity::Thickness | Quantity::WindStress => Some(false),
        Quantity::Volume | Quantity::GrowthRate | Quantity::SnowMass => Some(true),
        _ => None,
    }
}

/// A variable that is per the other area than the quantity made from it.
pub struct Conversion<'f> {
    /// What the variable itself holds.
    pub held: Quantity,
    pub blend: Blend,
    cover: &'f Variable,
}

impl<'f> Conversion<'f> {
    /// `None` if the variables are taken as they are.
    pub fn of(
        files: &'f Files,
        variables: &[&Variable],
        quantity: Quantity,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let (source, key) = (hints.source, hints.key("per_ice_area"));
        let Some(wants_cell) = is_wanted_per_cell(quantity) else {
            let why = || Error::case(format!("{key} has no meaning for the {}.", quantity.name()));
            return source.per_ice_area.map_or(Ok(None), |_| Err(why()));
        };
        let (first, name) = (variables[0], names(variables));
        let per_cell = source.per_ice_area.map(|it| !it).or(is_per_cell(first, quantity));
        if !is_converted(first, quantity, per_cell.map(|it| it != wants_cell), hints) {
            return Ok(None);
        }
        let (held, blend) = match quantity {
            Quantity::Thickness => (Quantity::Volume, Blend::Quotient),
            Quantity::Volume => (Quantity::Thickness, Blend::Product),
            Quantity::WindStress => (quantity, Blend::OnIce),
            _ => (quantity, Blend::Product),
        };
        let [own, wanted] = [!wants_cell, wants_cell].map(|cell| words(quantity, cell));
        let as_it_is = format!("{key} = {} to take it as it is", !wants_cell);
        let Some(cover) = cover(files, first, hints)? else {
            let mend = match held == quantity {
                true => format!("Add its file to {}", hints.key("file")),
                false => format!("Give the file as ice.{}", held.name()),
            };
            return Err(files.fault(format!(
                "{name} is the {own}, and there is no concentration to turn it into the {wanted}. \
                 {mend}, or set {as_it_is}."
            )));
        };
        let belies_name = quantity == Quantity::Thickness
            && first.standard_name() == "sea_ice_thickness"
            && first.text("cell_methods").is_none();
        if belies_name && source.per_ice_area.is_none() {
            hints.warn(format!(
                "{name} has the standard name of a thickness, but describes itself as the {own}, \
                 so it is divided by {}. Set {as_it_is}",
                cover.name
            ));
        }
        if blend == Blend::OnIce && source.per_ice_area.is_none() {
            hints.warn(format!(
                "{name} is weighted by the area of ice, so it is divided by {}, and is zero where \
                 the file has no ice. Set {key} = false to confirm it",
                cover.name
            ));
        }
        Ok(Some(Self { held, blend, cover }))
    }

    /// The concentration that goes with a field.
    pub fn partner(
        &self,
        files: &Files,
        of: &[Ingredient],
        flat: bool,
        hints: &Hints,
    ) -> Result<Ingredient> {
        let source = FileSource {
            units: None,
            scale: None,
            missing: hints.source.missing.map(|_| 0.0),
            land_value: Vec::new(),
            missing_value: Vec::new(),
            ..match self.blend {
                Blend::OnIce => at_centres(hints.source),
                _ => hints.source.clone(),
            }
        };
        let quiet = Hints { source: &source, warnings: &RefCell::default(), ..*hints };
        let mut field = Field::open(files, self.cover, Quantity::Concentration, flat, &quiet)?;
        // A mean goes with the concentration of its own record, though that be of an instant.
        if field.shares_records(&of[0].field) {
            field.timeline = of[0].field.timeline.clone();
        }
        if let [u, v] = of {
            let meshes = [u, v].map(|it| &it.field.horizontal.mesh);
            match meshes.map(|mesh| staggering(&field.horizontal.mesh, mesh)) {
                [Some([0, 0]), Some([0, 0])] => {}
                [Some(steps), Some(same)] if steps == same => field.move_to(meshes[0], steps),
                _ => hints.warn(format!(
                    "{} lies on other points than {}, so their quotient is rough at the ice edge, \
                     and may be far too large where there is little ice. Give the wind, or a stress \
                     per ice area",
                    u.field.variable.name, self.cover.name
                )),
            }
        }
        let (quantity, part) = (Quantity::Concentration, Part::Scalar);
        Ok(Ingredient { field, quantity, part, source, is_partner: true })
    }
}

/// The steps from each centre to the one across the node with its index in another mesh, if that
/// lies on the centres, their sides or their corners.
fn staggering(centres: &SourceGrid, nodes: &SourceGrid) -> Option<[isize; 2]> {
    let [nx, ny] = Some(centres.shape).filter(|&shape| shape == nodes.shape)?;
    let fit = |node: [usize; 2]| {
        let miss = |steps: [isize; 2]| {
            let across = [0, 1].map(|k| node[k].wrapping_add_signed(steps[k]));
            let [a, b] = (across[0] < nx && across[1] < ny)
                .then(|| [node, across].map(|it| centres.point(it)))?;
            let miss = distance(std::array::from_fn(|k| 0.5 * (a[k] + b[k])), nodes.point(node));
            Some((miss, steps))
        };
        let all = [0, 1, -1].into_iter().flat_map(|i| [0, 1, -1].map(|j| [i, j]));
        let [width, height] = centres.spacing(node);
        all.filter_map(miss)
            .find(|&(miss, _)| miss <= 0.2 * width.min(height))
            .map(|(_, steps)| steps)
    };
    (ny / 2..ny).find_map(|row| fit([nx / 2, row]))
}

/// A vector's source without the keys that name something for each component.
fn at_centres(source: &FileSource) -> FileSource {
    let mut source = source.clone();
    let FileSource { longitude, latitude, x, y, mask, land_mask, .. } = &mut source;
    [longitude, latitude, x, y, mask, land_mask]
        .into_iter()
        .filter(|it| it.len() > 1)
        .for_each(Vec::clear);
    source
}

fn words(quantity: Quantity, per_cell: bool) -> String {
    match (quantity, per_cell) {
        (Quantity::Thickness | Quantity::Volume, true) => "volume per cell area".to_owned(),
        (Quantity::Thickness | Quantity::Volume, false) => "thickness over the ice".to_owned(),
        (_, true) => format!("{} per cell area", quantity.name().replace('_', " ")),
        (_, false) => format!("{} per ice area", quantity.name().replace('_', " ")),
    }
}

/// Whether to convert a variable, given whether it is known to be per the other area. Warns of
/// one that is taken as it is and may be.
fn is_converted(
    variable: &Variable,
    quantity: Quantity,
    is_other: Option<bool>,
    hints: &Hints,
) -> bool {
    let (name, key) = (&variable.name, hints.key("per_ice_area"));
    let is_named = !hints.source.variable.is_empty();
    let [wanted, other] =
        [true, false].map(|it| words(quantity, is_wanted_per_cell(quantity) == Some(it)));
    let is_ice = matches!(quantity, Quantity::Thickness | Quantity::Volume);
    match is_other {
        Some(true) if is_ice && is_named && hints.source.per_ice_area.is_none() => {
            hints.warn(format!(
                "{name} is taken as the {wanted}, though it seems to be the {other}. Set {key} to \
                 say which it is"
            ));
        }
        Some(is_other) => return is_other,
        // NEMO 4.0 writes it per ice area, and later versions weight it by concentration.
        None if (is_ice && !is_named) || stem(variable).0 == "utau_ai" => hints.warn(format!(
            "{name} is taken as the {wanted}, though it could be the {other}. Set {key} to say \
             which it is"
        )),
        None => {}
    }
    false
}

/// The concentration in some files, from the stream of a variable if that has one.
fn cover<'f>(files: &'f Files, beside: &Variable, hints: &Hints) -> Result<Option<&'f Variable>> {
    let (all, quiet) = (files.all(), Hints { warnings: &RefCell::default(), ..*hints });
    let alike = all.iter().copied().filter(|it| stem(it).1 == stem(beside).1).collect();
    for among in [alike, all] {
        let found =
            find(&among, Quantity::Concentration, &quiet).map_err(|why| files.fault(why))?;
        if let Found::Whole(found) = found {
            return Ok(Some(found[0]));
        }
    }
    Ok(None)
}
