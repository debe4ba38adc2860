//! A quantity on the model's grid, at any time.

use std::cell::RefCell;
use std::sync::Arc;

use super::Quantity;
use super::files::Files;
use super::recipe::{Blend, Recipe};
use super::stream::Stream;
use super::targets::Targets;
use crate::config::source::FileSource;
use crate::io::cf::Hints;
use crate::io::time::Clock;
use crate::mesh::{CellMap, Mesh};
use crate::{Error, Result};

/// In less ice than this, a stress per cell area tells too little of that on the ice.
const LEAST_COVER: f64 = 0.01;

/// A quantity that is read from files as it is needed. All ranks open and read it together, each
/// for its own cells.
pub struct Series {
    key: String,
    streams: Vec<Stream>,
    blend: Blend,
    /// For each target, what takes the place of a NaN; empty if nothing does.
    fills: Arc<Vec<[f64; 2]>>,
    targets: Targets,
    /// For each cell, its place among those.
    places: Arc<CellMap<u32>>,
    description: String,
    warnings: Vec<String>,
}

impl Series {
    /// Finds a quantity in the files of a source. `key` is the source's key in the case.
    pub fn open(source: &FileSource, quantity: Quantity, key: &str, grid: &Mesh) -> Result<Self> {
        let quantity = quantity.as_read();
        let open = || {
            let (files, warnings) = (grid.ranks().agree(Files::new(source))?, RefCell::default());
            let grid_file = files.grid_file.as_ref();
            let hints = Hints { source, grid_file, key, component: None, warnings: &warnings };
            let recipe = Recipe::new(&files, quantity, !grid.is_geographic(), &hints);
            let recipe =
                recipe.and_then(|it| it.ok_or_else(|| not_found(&files, quantity, &hints)));
            let recipe = grid.ranks().agree(recipe)?;
            let mut series = Self::new(recipe, Targets::of(grid), &hints)?;
            let scale = source.scale.map_or(String::new(), |it| format!("; times {it:.4}"));
            series.description = format!("{}: {}{scale}", files.describe(), series.description);
            Ok(series)
        };
        open().map_err(|why: Error| why.at(key))
    }

    pub(super) fn new(recipe: Recipe, targets: Targets, hints: &Hints) -> Result<Self> {
        let (description, blend) = (recipe.describe(), recipe.blend);
        let fill = |target: usize| match recipe.fill[..] {
            [] => None,
            [only] if blend != Blend::OnIce => Some([only, 0.0]),
            [east, ..] => Some(targets.turned(target, [east, recipe.fill[recipe.fill.len() - 1]])),
        };
        let fills = Arc::new((0..targets.points.len()).map_while(fill).collect());
        let stream = |ingredient| Stream::new(ingredient, &targets, hints);
        let streams = recipe.ingredients.into_iter().map(stream).collect::<Result<_>>()?;
        let (key, warnings) = (hints.key.to_owned(), hints.warnings.borrow().clone());
        let places = Arc::new(targets.points.iter().map(|it| it.cell as usize).zip(0..).collect());
        Ok(Self { key, streams, blend, fills, targets, places, description, warnings })
    }

    /// The date of the first record, if the files or the case give one. A steady field may too.
    pub fn first_time(&self) -> Option<Clock> {
        let dated = self.streams.iter().filter(|stream| !stream.timeline.repeats());
        let all = dated.filter_map(|stream| stream.timeline.first_time().ok()?);
        all.reduce(|latest, other| if other.start > latest.start { other } else { latest })
    }

    /// Whether it is the same at all times.
    pub fn is_steady(&self) -> bool {
        self.streams.iter().all(|stream| stream.timeline.is_steady())
    }

    /// Refuses a span of seconds on a clock that has a gap or goes beyond the records.
    pub fn check_span(&self, clock: &Clock, from: f64, to: f64) -> Result<()> {
        self.streams.iter().try_for_each(|stream| {
            let checked = stream.check(clock, [from, to]);
            checked.map_err(|why| self.placed(why.at(stream.path().display())))
        })
    }

    /// What gives the value at the centre of one of this rank's own sea cells, in SI units: a vector
    /// along the grid's axes, or a scalar and zero. It does not depend on what was asked before.
    pub fn at(
        &mut self,
        clock: &Clock,
        seconds: f64,
    ) -> Result<impl Fn(usize) -> [f64; 2] + use<>> {
        let targets = &self.targets;
        let parts = self.streams.iter_mut().map(|stream| stream.at(clock, seconds, targets));
        let parts: Vec<_> = parts.collect::<Result<_>>().map_err(|why| self.placed(why))?;
        let (places, blend, fills) = (self.places.clone(), self.blend, self.fills.clone());
        Ok(move |cell: usize| {
            let k = places[cell] as usize;
            let (first, second) = (parts[0](k), parts.get(1).map_or([0.0; 2], |part| part(k)));
            let sum = [first[0] + second[0], first[1] + second[1]];
            let over =
                |divisor: f64| first.map(|it| if divisor == 0.0 { 0.0 } else { it / divisor });
            let value = match blend {
                Blend::Sum => sum,
                Blend::OnIce => {
                    let cover = parts[2](k)[0];
                    sum.map(|it| if cover < LEAST_COVER { 0.0 } else { it / cover })
                }
                Blend::Product if second[0] == 0.0 => [0.0; 2],
                Blend::Product => [first[0] * second[0], 0.0],
                Blend::Quotient => over(second[0]),
                Blend::Unit => over(first[0].hypot(first[1])),
            };
            fills.get(k).copied().filter(|_| value[0].is_nan()).unwrap_or(value)
        })
    }

    /// The first so many components at all cells of the grid, by their numbers. Land gets zero.
    #[cfg(any(test, feature = "cli"))]
    pub(super) fn table(
        &mut self,
        clock: &Clock,
        seconds: f64,
        components: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let value = self.at(clock, seconds)?;
        let mut table = vec![vec![0.0; self.targets.shape.iter().product()]; components];
        for target in &self.targets.points {
            let parts = table.iter_mut().zip(value(target.cell as usize));
            parts.for_each(|(all, part)| all[target.number as usize] = part);
        }
        Ok(table)
    }

    /// What was found, in one line.
    pub fn describe(&self) -> String {
        self.description.clone()
    }

    /// What was assumed, and where values were lacking in the records read so far.
    pub fn warnings(&self) -> Vec<String> {
        // The second component of a vector lacks values where the first does.
        let first = self.streams.iter().find(|stream| stream.warnings().next().is_some());
        let all = self.warnings.iter().chain(first.into_iter().flat_map(Stream::warnings));
        let all = all.cloned().chain(self.streams.iter().filter_map(Stream::units_doubt));
        let prefix = if self.key.is_empty() { String::new() } else { format!("{}: ", self.key) };
        all.map(|warning| format!("{prefix}{warning}")).collect()
    }

    #[cfg(test)]
    pub(super) fn values_per_record(&self) -> usize {
        self.streams.iter().map(|stream| stream.sampler.window.count()).sum()
    }

    fn placed(&self, error: Error) -> Error {
        if self.key.is_empty() { error } else { error.at(&self.key) }
    }
}

pub(super) fn not_found(files: &Files, quantity: Quantity, hints: &Hints) -> Error {
    let standard = quantity.standard_names().first();
    files.fault(format!(
        "no variable is known as the {}{}. Name it in {}. {}",
        quantity.name(),
        standard.map_or(String::new(), |(names, _)| format!(" (standard name {})", names[0])),
        hints.key("variable"),
        files.listing()
    ))
}
