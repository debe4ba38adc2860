//! One variable at the targets through time, with at most two records in memory.

use std::path::Path;

use super::Quantity;
use super::field::{Stored, land};
use super::recipe::{Ingredient, nominal};
use super::sampler::{Part, Sampler, Tally};
use super::targets::Targets;
use super::timeline::{Placed, Timeline, bracket};
use crate::io::cf::{Dataset, Datum, Hints, Mask, full_key};
use crate::io::time::Clock;
use crate::{Error, Result};

pub struct Stream {
    name: String,
    quantity: Quantity,
    key: String,
    files: Vec<Stored>,
    pub timeline: Timeline,
    pub sampler: Sampler,
    mask: Option<Mask>,
    /// Whether the case has a say on the mask.
    is_mask_given: bool,
    /// How to settle a mask that is not used because it could be either way round.
    doubt: Option<String>,
    missing: Option<f64>,
    open: Option<Dataset>,
    placed: Option<(Clock, Placed)>,
    held: Vec<(usize, Vec<[f64; 2]>)>,
    /// At most one of each kind, from the first record that gave cause.
    warnings: [Option<String>; 4],
}

impl Stream {
    pub fn new(ingredient: Ingredient, targets: &Targets, hints: &Hints) -> Result<Self> {
        let Ingredient { field, quantity, part, source } = ingredient;
        let component = if let Part::Component { axis, .. } = part { Some(axis) } else { None };
        let hints = &Hints { source: &source, component, ..*hints };
        let (file, horizontal) = (Dataset::open(&field.files[0].path)?, field.horizontal);
        let name = field.variable.name.clone();
        match (horizontal.mesh.is_geographic(), targets.geographic) {
            (true, false) => {
                return Err(file.fault(format!(
                    "{name} is given by longitude and latitude, but the model's grid is a flat \
                     one with no place on the earth. Take the grid from a file with grid.file."
                )));
            }
            (false, true) => {
                return Err(file.fault(format!(
                    "{name} has x and y but no projection, so it has no place on the earth. Set \
                     {}, or name its {} and {}.",
                    hints.key("projection"),
                    hints.key("longitude"),
                    hints.key("latitude")
                )));
            }
            _ => {}
        }
        if horizontal.true_up_to.is_some_and(|it| targets.points.iter().any(|at| at.place[1] > it))
        {
            return Err(file.fault(nominal(hints)));
        }
        let axes = horizontal.axes;
        let sampler = Sampler::new(horizontal.mesh, (quantity, part), targets, hints)
            .map_err(|why| file.fault(why))?;
        let mask = land(&file, &field.variable, (axes, &sampler.window), Some(quantity), hints)?;
        let doubt = Mask::doubt(&file, &field.variable, axes, hints);
        let mut stream = Self {
            name,
            quantity,
            key: hints.key.to_owned(),
            files: field.files,
            timeline: field.timeline,
            sampler,
            doubt: doubt.filter(|_| mask.is_none() && !quantity.is_in_air()),
            mask,
            is_mask_given: !source.mask.is_empty(),
            missing: source.missing,
            open: Some(file),
            placed: None,
            held: Vec::new(),
            warnings: Default::default(),
        };
        // A fault that the first and the last record share is the source's, and is told now.
        if let Err(fault) = stream.load(0, targets) {
            stream.load(stream.timeline.records.len() - 1, targets).map_err(|_| fault)?;
        }
        Ok(stream)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings.iter().flatten()
    }

    /// The file of the first record.
    pub fn path(&self) -> &Path {
        &self.files[self.timeline.records[0].file].path
    }

    pub fn check(&self, clock: &Clock, span: [f64; 2]) -> Result<()> {
        self.timeline.check(&self.timeline.place(clock)?, clock, span)
    }

    pub fn at(&mut self, clock: &Clock, seconds: f64, targets: &Targets) -> Result<Vec<[f64; 2]>> {
        let placed = match self.placed.take() {
            Some((known, placed)) if known == *clock => placed,
            _ => self.timeline.place(clock)?,
        };
        let (_, placed) = self.placed.insert((*clock, placed));
        let (records, share) = bracket(placed, seconds);
        let covered = self.timeline.check(placed, clock, [seconds; 2]);
        covered.map_err(|why| why.at(self.path().display()))?;
        self.held.retain(|(record, _)| records.contains(record));
        for record in records {
            if self.held.iter().all(|(held, _)| *held != record) {
                let values = self.load(record, targets)?;
                self.held.push((record, values));
            }
        }
        self.held.sort_by_key(|(record, _)| *record);
        Ok(match &self.held[..] {
            [(_, before), (_, after)] => (before.iter().zip(after))
                .map(|(a, b)| [0, 1].map(|k| a[k] + share * (b[k] - a[k])))
                .collect(),
            only => only[0].1.clone(),
        })
    }

    fn load(&mut self, record: usize, targets: &Targets) -> Result<Vec<[f64; 2]>> {
        let place = self.timeline.records[record];
        let stored = &self.files[place.file];
        let file = match self.open.take().filter(|file| file.path == stored.path) {
            Some(file) => file,
            None => Dataset::open(&stored.path)?,
        };
        let mut map = stored.read(&file, &self.name, place.index, &self.sampler.window)?;
        self.open = Some(file);
        let knows_land = self.mask.is_some() || stored.packing.marks_land();
        let date = self.timeline.date(record).map_or(String::new(), |date| format!(" of {date}"));
        let subject = format!("{}{date}", self.name);
        let path = stored.path.display().to_string();
        if !knows_land && !self.is_mask_given && !targets.is_probe {
            self.warnings[3] = self.warnings[3].take().or_else(|| self.land_doubt(&map));
        }
        for (slot, datum) in map.iter_mut().enumerate() {
            if self.mask.as_ref().is_some_and(|mask| mask.land[slot]) {
                *datum = Datum::Land;
            } else if let (Datum::Missing, Some(value)) = (*datum, self.missing) {
                *datum = Datum::Value(value);
            }
        }
        let (values, tally) = (self.sampler.sample(&map, knows_land, targets))
            .map_err(|why| Error::file(format!("{path}: {subject} {why}")))?;
        self.note(&subject, tally);
        Ok(values)
    }

    /// Says why a map of which no mask tells may not mean what it seems to.
    fn land_doubt(&self, map: &[Datum]) -> Option<String> {
        let (name, key) = (&self.name, |name| full_key(&self.key, name));
        let zeros = map.iter().filter(|&&datum| datum == Datum::Value(0.0)).count();
        if !map.contains(&Datum::Missing) {
            let is_patchy = (map.len() / 50 + 1..map.len()).contains(&zeros);
            return self.doubt.clone().or_else(|| {
                (self.quantity == Quantity::Current && is_patchy).then(|| {
                    format!(
                        "{name} is exactly zero at {zeros} points and there is no mask. If they \
                         are land, they slow the current by the coast: name a {}, or set it to \
                         \"none\"",
                        key("mask")
                    )
                })
            });
        }
        let has_water = map.iter().filter_map(|datum| datum.value()).any(|value| value <= 1e-6);
        (self.quantity == Quantity::Concentration && !has_water && self.missing.is_none()).then(
            || {
                format!(
                    "{name} is nowhere zero, and where it is missing is taken as land. If that is \
                 open water, set {} = 0",
                    key("missing")
                )
            },
        )
    }

    fn note(&mut self, subject: &str, tally: Tally) {
        let [missing, reach, fill] = ["missing", "reach", "fill"].map(|it| full_key(&self.key, it));
        let notes = [
            (
                tally.in_pole_hole,
                format!(
                    "in the pole hole take the nearest value on its rim. Set {missing} for another"
                ),
            ),
            (tally.borrowed, format!("take the nearest value. {reach} sets from how far")),
            (tally.zeroed, format!("have none within reach, and get zero. Set {reach} or {fill}")),
        ];
        for (slot, (count, what)) in self.warnings.iter_mut().zip(notes) {
            if count > 0 && slot.is_none() {
                *slot = Some(format!("{subject} lacks values: {count} sea cells {what}"));
            }
        }
    }
}
