//! Finding the horizontal coordinates of a field.

use std::collections::BTreeSet;

use super::mesh::{Nodes, SourceGrid, Space, distance, embed};
use super::projection::Projection;
use super::{Dataset, Hints, Packing, Variable, Window, role, stagger};
use crate::Result;
use crate::io::units::{self, LENGTH};
use crate::mesh::EARTH_RADIUS;

/// North of this latitude a tripolar grid may leave its nominal coordinates.
const NOMINAL_LIMIT: f64 = 60.0;

/// A variable, with the file that holds it.
type Held<'d> = (&'d Dataset, &'d Variable);

/// Where a field's values lie.
#[derive(Clone, Debug)]
pub struct Horizontal {
    /// The places of x and y among the field's dimensions.
    pub axes: [usize; 2],
    pub mesh: SourceGrid,
    /// The coordinate variables.
    pub names: Vec<String>,
    /// The latitude north of which the coordinates are not the true ones.
    pub true_up_to: Option<f64>,
}

pub(super) struct Search<'a> {
    pub file: &'a Dataset,
    pub field: &'a Variable,
    pub hints: &'a Hints<'a>,
}

/// Whether a field lies along the axes that tripolar models label as if they were in degrees.
pub fn is_nominal(file: &Dataset, field: &Variable) -> bool {
    let axes = field.dimensions.iter().filter_map(|(name, _)| file.along(name).first().copied());
    let axes: Vec<_> = axes.filter(|it| role::geographic(it).is_some()).collect();
    let reaches_north = |axis: &&Variable| {
        role::geographic(axis) == Some(1)
            && file.numbers(axis).is_ok_and(|all| all.iter().any(|&latitude| latitude > 80.0))
    };
    let is_labelled = |axis: &&Variable| {
        axis.description().contains("nominal")
            || ["xt_ocean", "xu_ocean", "xt", "xb", "xh", "xq"]
                .contains(&axis.plain_name().as_str())
    };
    axes.iter().any(is_labelled) && axes.iter().any(reaches_north)
}

/// Where two of a field's dimensions stand in another variable, which may be of another file.
pub(super) fn matching(
    field: &Variable,
    axes: [usize; 2],
    other: &Variable,
    by_size: bool,
) -> Option<[usize; 2]> {
    let wanted = axes.map(|axis| &field.dimensions[axis]);
    if let [Some(x), Some(y)] = wanted.map(|it| other.dimensions.iter().position(|own| own == it)) {
        return Some([x, y]);
    }
    if axes[0] == axes[1] {
        let last = other.dimensions.iter().rposition(|it| by_size && it.1 == wanted[0].1)?;
        return Some([last; 2]);
    }
    let last = other.dimensions.len().checked_sub(2).filter(|_| by_size)?;
    let places = if axes[0] > axes[1] { [last + 1, last] } else { [last, last + 1] };
    (places.map(|place| other.dimensions[place].1) == wanted.map(|it| it.1)).then_some(places)
}

impl Horizontal {
    /// With `flat`, x and y are taken as they are, even if the file also places them on the earth.
    pub fn of(file: &Dataset, field: &Variable, flat: bool, hints: &Hints) -> Result<Self> {
        if let Some((name, _)) = field.dimensions.iter().find(|(_, length)| *length == 0) {
            return Err(file.fault(format!("{} is empty: {name} has no entries.", field.name)));
        }
        if let Some(found) = Self::on_mesh(file, field, flat, hints)? {
            return Ok(found);
        }
        if hints.source.pole.is_some() && !role::is_unstructured(field) {
            return Err(file.fault(format!(
                "{} is for vectors on a mesh, and {} is on none.",
                hints.key("pole"),
                field.name
            )));
        }
        let search = Search { file, field, hints };
        let (source, key) = (hints.source, |name| hints.key(name));
        let is_given = !source.longitude.is_empty() || !source.latitude.is_empty();
        let by_map = source.projection.is_some() || !source.x.is_empty() || !source.y.is_empty();
        if !is_given
            && (flat || by_map)
            && let Some(found) = search.on_map(flat)?
        {
            return Ok(found);
        }
        let mut found = if is_given { None } else { search.by_model_grid()? };
        if found.is_none() {
            found = search.on_sphere(2)?;
        }
        if found.is_none() && !is_given {
            found = search.between_centres()?;
        }
        if found.is_none() {
            found = search.on_sphere(1)?;
        }
        if found.is_none() && !is_given {
            found = search.on_map(flat)?;
        }
        found.ok_or_else(|| {
            if role::is_unstructured(field) {
                return file.fault(format!("{} is on an unstructured mesh, but not on the nodes or the elements of any that the file describes. Name the file of its mesh in {}.", field.name, key("grid_file")));
            }
            let dimensions: Vec<_> = field.dimensions.iter().map(|it| it.0.as_str()).collect();
            file.fault(format!(
                "{}({}) has no coordinates that form a grid. Name them in {} and {}, or in {} and \
                 {}; if another file holds them, name it in {}.",
                field.name,
                dimensions.join(", "),
                key("longitude"),
                key("latitude"),
                key("x"),
                key("y"),
                key("grid_file")
            ))
        })
    }

    /// A few values of the coordinates, by which another file is known to have the same grid.
    pub fn signature(&self, file: &Dataset) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for variable in self.names.iter().filter_map(|name| file.variable(name)) {
            let (packing, rank) = (Packing::plain(variable), variable.dimensions.len());
            for share in [0, 1, 2] {
                let start: Vec<usize> = (variable.dimensions.iter())
                    .map(|(_, length)| length.saturating_sub(1) * share / 2)
                    .collect();
                let stored = file.stored(variable, &start, &vec![1; rank])?;
                values.extend(stored.into_iter().map(|stored| packing.number(stored)));
            }
        }
        Ok(values)
    }
}

impl<'a> Search<'a> {
    /// The places among the field's dimensions of those that a coordinate runs along.
    fn places(&self, (file, variable): Held, rank: usize) -> Option<Vec<usize>> {
        let (own, all) = (&variable.dimensions, &self.field.dimensions);
        let (leading, last) = own.split_at(own.len().checked_sub(rank)?);
        let is_idle = |(name, length): &(String, usize)| *length == 1 || role::is_time(name);
        if !leading.iter().all(is_idle) || (rank == 1 && !leading.is_empty()) {
            return None;
        }
        let by_name = last.iter().map(|it| all.iter().position(|other| other == it)).collect();
        let by_size = || {
            let first = all.len().checked_sub(2).filter(|_| rank == 2)?;
            let fits = !std::ptr::eq(file, self.file)
                && last.iter().zip(&all[first..]).all(|(a, b)| a.1 == b.1)
                && stagger::centred(self.hints.files(self.file), self.field).is_none();
            fits.then(|| vec![first, first + 1])
        };
        Option::or_else(by_name, by_size)
    }

    /// The longitude (0) or latitude (1) with `rank` dimensions.
    fn geographic(&self, axis: usize, rank: usize) -> Result<Option<Held<'a>>> {
        let (source, key) = (self.hints.source, ["longitude", "latitude"][axis]);
        if let Some(name) = self.hints.pick([&source.longitude, &source.latitude][axis]) {
            let held = self.hints.named(self.file, key, name)?;
            return Ok(self.places(held, rank).map(|_| held));
        }
        for file in self.hints.files(self.file) {
            let fits = |it: &&Variable| {
                role::geographic(it) == Some(axis) && self.places((file, it), rank).is_some()
            };
            let all: Vec<&Variable> = file.variables.iter().filter(fits).collect();
            let usual = role::GEOGRAPHIC_NAMES.iter().map(|names| names[axis]);
            let chosen = (all.iter().find(|it| self.field.lists(it)))
                .or_else(|| all.iter().find(|it| self.field.place_of(&it.name).is_some()))
                .or_else(|| all.first().filter(|_| all.len() == 1))
                .or_else(|| {
                    let first =
                        usual.flat_map(|name| all.iter().find(|it| it.plain_name() == name));
                    let centres = first.into_iter().next()?;
                    self.hints.warn(format!(
                        "{} names no coordinates, so {} is taken as its {key}. Set {} to choose",
                        self.field.name,
                        centres.name,
                        self.hints.key(key)
                    ));
                    Some(centres)
                });
            match (chosen, &all[..]) {
                (Some(chosen), _) => return Ok(Some((file, chosen))),
                (None, [a, b, ..]) => {
                    return Err(file.fault(format!(
                        "both {} and {} could be the {key} of {}. Choose with {}.",
                        a.name,
                        b.name,
                        self.field.name,
                        self.hints.key(key)
                    )));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Longitudes and latitudes that have `rank` dimensions each.
    fn on_sphere(&self, rank: usize) -> Result<Option<Horizontal>> {
        let (Some(x), Some(y)) = (self.geographic(0, rank)?, self.geographic(1, rank)?) else {
            return Ok(None);
        };
        let degrees = |(_, variable): Held| match variable.units() {
            Some(units) if units.to_lowercase().starts_with("rad") => 1f64.to_degrees(),
            _ => 1.0,
        };
        let Some(mut found) = self.read([x, y], rank, [x, y].map(degrees), Space::Sphere)? else {
            return Ok(None);
        };
        if rank == 1 && self.hints.source.latitude.is_empty() && is_nominal(self.file, self.field) {
            found.true_up_to = Some(NOMINAL_LIMIT);
        }
        if rank == 2 && self.hints.source.latitude.is_empty() {
            self.compare_with_map(&found);
        }
        Ok(Some(found))
    }

    /// The coordinate along x (0) or y (1) of a map or a flat grid.
    fn map_coordinate(&self, axis: usize) -> Result<Option<Held<'a>>> {
        if let Some(name) = self.hints.pick([&self.hints.source.x, &self.hints.source.y][axis]) {
            return self.hints.named(self.file, ["x", "y"][axis], name).map(Some);
        }
        let all =
            self.hints.files(self.file).flat_map(|it| it.variables.iter().map(move |v| (it, v)));
        let fits = |held: &Held| {
            held.1.is_numeric()
                && role::axis(held.1) == Some(axis)
                && role::geographic(held.1).is_none()
                && self.places(*held, held.1.dimensions.len().clamp(1, 2)).is_some()
        };
        let is_length = |it: &Variable| it.units().and_then(|text| units::factor(text, LENGTH));
        Ok(all.filter(fits).min_by_key(|(_, it)| (is_length(it).is_none(), it.dimensions.len())))
    }

    /// x and y, with their projection if there is one and `flat` is not set.
    fn on_map(&self, flat: bool) -> Result<Option<Horizontal>> {
        let (Some(x), Some(y)) = (self.map_coordinate(0)?, self.map_coordinate(1)?) else {
            return Ok(None);
        };
        let mut metres = [1.0; 2];
        for ((_, variable), metres) in [x, y].into_iter().zip(&mut metres) {
            match variable.units().map(|text| (text, units::factor(text, LENGTH))) {
                Some((_, Some(factor))) => *metres = factor,
                Some((text, None)) if text.starts_with("degree") && !flat => {}
                Some(_) => return Ok(None),
                None => {
                    self.hints.warn(format!("{} has no units, and is taken as m", variable.name))
                }
            }
        }
        let rank = x.1.dimensions.len().clamp(1, 2);
        let Some(mut found) = self.read([x, y], rank, metres, Space::Flat)? else {
            return Ok(None);
        };
        let is_angle = x.1.units().is_some_and(|text| text.starts_with("degree"));
        let sample = (metres[0], found.mesh.place([0, 0]));
        match if flat { None } else { Projection::of(self.file, self.field, sample, self.hints)? } {
            Some(projection) if is_angle == projection.is_rotated() => {
                found.mesh.space = Space::Projected(projection);
            }
            None if !is_angle => {}
            _ => return Ok(None),
        }
        Ok(Some(found))
    }

    /// Warns if the projection puts the grid elsewhere than its longitudes and latitudes do.
    fn compare_with_map(&self, found: &Horizontal) {
        let quiet = Hints { warnings: &Default::default(), ..*self.hints };
        let Ok(Some(map)) = Search { hints: &quiet, ..*self }.on_map(false) else { return };
        if !map.mesh.is_geographic() || map.axes != found.axes {
            return;
        }
        let [right, top] = found.mesh.shape.map(|length| length - 1);
        let apart = [[0, 0], [right, 0], [0, top], [right, top]]
            .map(|node| distance(map.mesh.point(node), embed(found.mesh.place(node), true)))
            .into_iter()
            .fold(0.0, f64::max);
        if apart > 0.25 * found.mesh.spacing([0, 0])[0] {
            self.hints.warn(format!(
                "{} lie up to {:.1} km from where the projection puts {}. The former are used; \
                 set {} for the latter",
                found.names.join(" and "),
                apart * EARTH_RADIUS / 1e3,
                map.names.join(" and "),
                self.hints.key("projection")
            ));
        }
    }

    /// The points of a staggered field, from the coordinates of the centres.
    fn between_centres(&self) -> Result<Option<Horizontal>> {
        let Some((field, shifts)) = stagger::centred(self.hints.files(self.file), self.field)
        else {
            return Ok(None);
        };
        let Some(centres) = Search { field: &field, ..*self }.on_sphere(2)? else {
            return Ok(None);
        };
        let shape = centres.axes.map(|axis| self.field.dimensions[axis].1);
        let mesh = stagger::shifted(&centres.mesh, shape, centres.axes.map(|axis| shifts[axis]));
        Ok(Some(Horizontal { mesh, ..centres }))
    }

    /// Reads a pair of coordinates. They give nothing if they do not span a grid.
    pub(super) fn read(
        &self,
        pair: [Held; 2],
        rank: usize,
        factors: [f64; 2],
        space: Space,
    ) -> Result<Option<Horizontal>> {
        let [Some(first), Some(second)] = pair.map(|held| self.places(held, rank)) else {
            return Ok(None);
        };
        let axes = if rank == 1 { [first[0], second[0]] } else { self.order([first[0], first[1]]) };
        if axes[0] == axes[1] {
            return Ok(None);
        }
        let shape = axes.map(|axis| self.field.dimensions[axis].1);
        let on_sphere = matches!(space, Space::Sphere);
        let mut values = [Vec::new(), Vec::new()];
        for (axis, (file, variable)) in pair.into_iter().enumerate() {
            values[axis] = if rank == 1 {
                file.numbers(variable)?
            } else {
                let Some(own) = matching(self.field, axes, variable, true) else { return Ok(None) };
                check_still(file, variable)?;
                let (start, packing) =
                    (vec![0; variable.dimensions.len()], Packing::plain(variable));
                let stored = file.map(variable, own, &start, &Window::whole(shape))?;
                stored.into_iter().map(|stored| packing.number(stored)).collect()
            };
            values[axis].iter_mut().for_each(|value| *value *= factors[axis]);
        }
        let (nodes, sense) = if rank == 1 {
            if on_sphere {
                unwrap(&mut values[0]);
            }
            for (axis, (file, variable)) in pair.into_iter().enumerate() {
                check_line(&values[axis], on_sphere && axis == 1).map_err(|why| {
                    file.fault(format!("the coordinate {} {why}.", variable.name))
                })?;
            }
            let sense = values.each_ref().map(|line| sense(line));
            (Nodes::Lines(values), sense)
        } else {
            if !keep_true_points(&mut values, shape[0], on_sphere) {
                return Ok(None);
            }
            (Nodes::Points(values), axes.map(|axis| self.sense_of(axis)))
        };
        let names = pair.iter().map(|(_, variable)| variable.name.clone()).collect();
        let mesh = SourceGrid { shape, nodes, space, sense };
        Ok(Some(Horizontal { axes, mesh, names, true_up_to: None }))
    }

    /// Two of the field's dimensions as x and y. Where nothing tells, x is the later.
    fn order(&self, [a, b]: [usize; 2]) -> [usize; 2] {
        let (early, late) = (a.min(b), a.max(b));
        let axis = |place: usize| role::dimension_axis(self.file, &self.field.dimensions[place].0);
        match (axis(early), axis(late)) {
            (Some(0), Some(1) | None) | (None, Some(1)) => [early, late],
            _ => [late, early],
        }
    }

    fn sense_of(&self, place: usize) -> f64 {
        let along = self.file.along(&self.field.dimensions[place].0);
        let line = along.into_iter().find(|it| role::axis(it).is_some());
        line.and_then(|it| self.file.numbers(it).ok()).map_or(1.0, |line| sense(&line))
    }
}

/// Whether two values of a coordinate are the same but for rounding.
pub fn is_same_place(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-4 + 1e-6 * a.abs()
}

/// Refuses a map of coordinates that changes from record to record, as that of a moving nest does.
fn check_still(file: &Dataset, coordinate: &Variable) -> Result<()> {
    let lengths = coordinate.dimensions.iter().map(|it| it.1);
    let leading = coordinate.dimensions.len() - 2;
    let count: Vec<usize> = lengths.clone().take(leading).chain([1, 1]).collect();
    let packing = Packing::plain(coordinate);
    for halves in (0..3).filter(|_| count.iter().any(|&records| records > 1)) {
        let node = lengths.clone().skip(leading).map(|length| (length - 1) * halves / 2);
        let start: Vec<usize> = std::iter::repeat_n(0, leading).chain(node).collect();
        let stored = file.stored(coordinate, &start, &count)?;
        let known: Vec<f64> =
            stored.into_iter().filter_map(|it| packing.decode(it).value()).collect();
        if known.iter().any(|&later| !is_same_place(known[0], later)) {
            return Err(file.fault(format!(
                "{} changes with time, as on a moving nest. Remap the file to a fixed grid first.",
                coordinate.name
            )));
        }
    }
    Ok(())
}

fn sense(line: &[f64]) -> f64 {
    if matches!(line, [first, second, ..] if second < first) { -1.0 } else { 1.0 }
}

/// Takes the jump out of longitudes that cross their seam.
fn unwrap(longitudes: &mut [f64]) {
    // Two longitudes alone are the ends of a span, however wide.
    if longitudes.len() == 2 {
        return;
    }
    for k in 1..longitudes.len() {
        let step = longitudes[k] - longitudes[k - 1];
        if step.abs() > 180.0 {
            longitudes[k] -= 360.0 * (step / 360.0).round();
        }
    }
}

fn check_line(line: &[f64], is_latitude: bool) -> std::result::Result<(), String> {
    let limit = if is_latitude { 90.001 } else { f64::MAX };
    if let Some(k) = line.iter().position(|value| value.is_nan() || value.abs() > limit) {
        return Err(format!("is missing or impossible at index {k}"));
    }
    match line.windows(2).position(|pair| (pair[1] - pair[0]) * sense(line) <= 0.0) {
        Some(k) => Err(format!("repeats itself or turns back at index {}", k + 1)),
        None => Ok(()),
    }
}

/// Blanks impossible points, and the placeholders that fill dropped blocks of land: runs of one
/// number, or any place that a square of four nodes shares.
///
/// Returns whether any point is left.
fn keep_true_points([x, y]: &mut [Vec<f64>; 2], nx: usize, on_sphere: bool) -> bool {
    let bits = |k: usize| [x[k].to_bits(), y[k].to_bits()];
    let is_square = |&k: &usize| {
        k % nx + 1 < nx && [k + 1, k + nx, k + nx + 1].into_iter().all(|it| bits(it) == bits(k))
    };
    let placeholders: BTreeSet<[u64; 2]> = (0..x.len() - nx).filter(is_square).map(bits).collect();
    let is_false = |k: usize| {
        let repeats = |other: usize| other < x.len() && [x[other], y[other]] == [x[k], y[k]];
        let around = [k.wrapping_sub(1), k + 1, k.wrapping_sub(nx), k + nx];
        (x[k] + y[k]).is_nan()
            || placeholders.contains(&bits(k))
            || (on_sphere && (x[k].abs() > 720.0 || y[k].abs() > 90.001))
            || (x[k] == y[k]
                && !(on_sphere && y[k].abs() == 90.0)
                && around.into_iter().any(repeats))
    };
    let blank: Vec<usize> = (0..x.len()).filter(|&k| is_false(k)).collect();
    for &k in &blank {
        (x[k], y[k]) = (f64::NAN, f64::NAN);
    }
    blank.len() < x.len()
}
