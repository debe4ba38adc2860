//! One variable across its files: where it lies, when, and how its numbers are stored.

use std::path::PathBuf;

use super::files::Files;
use super::timeline::{Timeline, Times};
use super::{Quantity, find};
use crate::Result;
use crate::io::cf::{
    Dataset, Datum, Hints, Horizontal, Mask, Packing, Slice, SourceGrid, TimeAxis, Variable,
    Window, is_same_place,
};
use crate::io::units::zero_of_scale;

/// How one file stores the variable.
#[derive(Clone, Debug)]
pub struct Stored {
    pub path: PathBuf,
    axes: [usize; 2],
    slice: Slice,
    pub packing: Packing,
    /// To SI units.
    pub factor: f64,
    /// Added after that.
    offset: f64,
    average: Option<Average>,
    /// Whether it is a depth that is stored as the height of the ground.
    is_relief: bool,
}

/// How a map is brought from centres to the sides or corners of its cells.
#[derive(Clone, Copy, Debug)]
struct Average {
    /// From a node to the farthest of those whose mean it takes.
    steps: [isize; 2],
    shape: [usize; 2],
    /// The columns after which they start again, if they do.
    lap: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// As the first file declares it.
    pub variable: Variable,
    pub horizontal: Horizontal,
    pub files: Vec<Stored>,
    pub timeline: Timeline,
    pub units: String,
}

impl Field {
    /// `flat` says that the model's grid is not on the sphere.
    pub fn open(
        files: &Files,
        variable: &Variable,
        quantity: Quantity,
        flat: bool,
        hints: &Hints,
    ) -> Result<Self> {
        let first = files.holder(variable)?;
        let horizontal = Horizontal::of(&first, variable, flat, hints)?;
        let signature = horizontal.signature(&first)?;
        let units = find::unit(&first, variable, quantity, hints)?.1;
        let (mut stored, mut times) = (Vec::new(), Vec::new());
        for path in &files.paths {
            let file = Dataset::open(path)?;
            let Some(own) = file.variables.iter().find(|it| it.name == variable.name) else {
                continue;
            };
            let places = horizontal
                .axes
                .map(|axis| own.dimensions.iter().position(|it| *it == variable.dimensions[axis]));
            let is_same = |theirs: Vec<f64>| {
                let is_close =
                    |(a, b): (&f64, &f64)| (a.is_nan() && b.is_nan()) || is_same_place(*a, *b);
                theirs.len() == signature.len() && theirs.iter().zip(&signature).all(is_close)
            };
            let axes = match places {
                [Some(x), Some(y)] if is_same(horizontal.signature(&file)?) => [x, y],
                _ => {
                    return Err(file.fault(format!(
                        "{} is on another grid than in {}. The files of one field must share \
                         their grid.",
                        own.name,
                        first.path.display()
                    )));
                }
            };
            let slice = Slice::new(&file, own, axes, quantity.is_in_air(), hints)?;
            times.push(Times {
                name: path.display().to_string(),
                count: slice.records(own),
                axis: TimeAxis::new(&file, own, &slice, hints)?,
            });
            let packing = Packing::new(own).with_marks(own, hints.source);
            let (factor, units) = find::unit(&file, own, quantity, hints)?;
            let (factor, offset) =
                (factor * hints.source.scale.unwrap_or(1.0), zero_of_scale(&units).unwrap_or(-0.0));
            stored.push(Stored {
                path: path.clone(),
                axes,
                slice,
                packing,
                factor,
                offset,
                average: None,
                is_relief: quantity == Quantity::Depth && own.is_relief() && factor > 0.0,
            });
        }
        let timeline = Timeline::new(&times, &variable.name, hints)?;
        Ok(Self { variable: variable.clone(), horizontal, files: stored, timeline, units })
    }

    /// Puts the field on a mesh whose nodes lie halfway from each of its own to that some steps on.
    pub fn move_to(&mut self, mesh: &SourceGrid, steps: [isize; 2]) {
        let average = Average { steps, shape: mesh.shape, lap: mesh.lap() };
        self.files.iter_mut().for_each(|file| file.average = Some(average));
        self.horizontal.mesh = mesh.clone();
    }

    /// Whether another has a record wherever this has one, and no more.
    pub fn shares_records(&self, other: &Self) -> bool {
        let along = |field: &Self| {
            field.files[0].slice.time.map(|place| field.variable.dimensions[place].clone())
        };
        along(self) == along(other)
            && self.files.iter().map(|it| &it.path).eq(other.files.iter().map(|it| &it.path))
    }

    /// The levels and other indices that are read, in words.
    pub fn chosen(&self) -> &[String] {
        &self.files[0].slice.chosen
    }
}

impl Stored {
    /// A window of one record, in SI units.
    pub fn read(
        &self,
        file: &Dataset,
        name: &str,
        index: usize,
        window: &Window,
    ) -> Result<Vec<Datum>> {
        let variable =
            file.variable(name).filter(|it| it.dimensions.len() == self.slice.start.len());
        let variable =
            variable.ok_or_else(|| file.fault(format!("{name} has changed since the start.")))?;
        let whole = self.average.map(|it| Window::whole(it.shape));
        let read = whole.as_ref().unwrap_or(window);
        let decode = |stored| match self.packing.decode(stored) {
            Datum::Value(height) if self.is_relief => {
                Datum::Value((-height * self.factor).max(0.0))
            }
            Datum::Value(value) => Datum::Value(value * self.factor + self.offset),
            other => other,
        };
        let mut map = vec![Datum::Missing; read.count()];
        for start in self.slice.versions(index) {
            let stored = file.map(variable, self.axes, &start, read)?;
            map.iter_mut()
                .zip(stored)
                .filter(|(known, _)| **known == Datum::Missing)
                .for_each(|(known, it)| *known = decode(it));
        }
        let Some(average) = self.average else { return Ok(map) };
        Ok((0..window.count()).map(|slot| average.at(&map, window.node(slot))).collect())
    }
}

impl Average {
    /// Of a whole map. A node beside land is land.
    fn at(self, map: &[Datum], [i, j]: [usize; 2]) -> Datum {
        let [nx, ny] = self.shape;
        let column = match self.lap {
            Some(lap) => (i + lap).wrapping_add_signed(self.steps[0]) % lap,
            None => i.saturating_add_signed(self.steps[0]).min(nx - 1),
        };
        let row = j.saturating_add_signed(self.steps[1]).min(ny - 1);
        let four = [[i, j], [column, j], [i, row], [column, row]].map(|[i, j]| map[j * nx + i]);
        let gap = four.into_iter().find(|datum| datum.value().is_none());
        gap.unwrap_or_else(|| {
            Datum::Value(0.25 * four.iter().filter_map(|it| it.value()).sum::<f64>())
        })
    }
}

/// Where the file has land on the grid of a variable, as far as anything but the variable tells.
///
/// Products leave ice and waves missing on open water or under ice as well as on land, so without
/// a mask the land is where a field of the ocean is missing.
pub fn land(
    file: &Dataset,
    variable: &Variable,
    (axes, window): ([usize; 2], &Window),
    quantity: Option<Quantity>,
    hints: &Hints,
) -> Result<Option<Mask>> {
    let in_air = quantity.is_some_and(Quantity::is_in_air);
    let mask = Mask::of(file, variable, (axes, window), in_air, hints)?;
    let is_ocean = matches!(quantity, Some(Quantity::Current | Quantity::Ssh));
    if mask.is_some()
        || in_air
        || is_ocean
        || hints.component.is_some()
        || !hints.source.mask.is_empty()
    {
        return Ok(mask);
    }
    let quiet = Hints { warnings: &Default::default(), ..*hints };
    let all: Vec<&Variable> = file.variables.iter().collect();
    for ocean in [Quantity::Ssh, Quantity::Current] {
        let Ok(find::Found::Whole(found)) = find::find(&all, ocean, &quiet) else { continue };
        let places =
            |other: &Variable| axes.map(|axis| other.place_of(&variable.dimensions[axis].0));
        let [Some(x), Some(y)] = places(found[0]) else { continue };
        let is_beside = |other: &&Variable| {
            !places(other).contains(&None)
                && other
                    .text("coordinates")
                    .is_none_or(|it| Some(it) == found[0].text("coordinates"))
        };
        if !found.iter().all(is_beside) || found[0].count() == 0 {
            continue;
        }
        let (slice, packing) =
            (Slice::of_mask(file, found[0], [x, y], hints), Packing::new(found[0]));
        let stored = file.map(found[0], [x, y], &slice.start, window)?;
        let land: Vec<bool> =
            stored.into_iter().map(|it| packing.decode(it).value().is_none()).collect();
        if land.contains(&true) && land.contains(&false) {
            return Ok(Some(Mask { name: found[0].name.clone(), land }));
        }
    }
    Ok(None)
}
