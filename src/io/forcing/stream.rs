//! One variable at the targets through time, with at most two records in memory.

use std::path::Path;
use std::sync::Arc;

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
    /// Of a concentration that only its file says is in percent, the most that has been read.
    most_percent: Option<f64>,
    is_partner: bool,
    open: Option<Dataset>,
    placed: Option<(Clock, Placed)>,
    held: Vec<(usize, Arc<Vec<[f64; 2]>>)>,
    /// At most one of each kind, from the first record that gave cause.
    warnings: [Option<String>; 4],
}

impl Stream {
    pub fn new(ingredient: Ingredient, targets: &Targets, hints: &Hints) -> Result<Self> {
        let Ingredient { field, quantity, part, source, is_partner } = ingredient;
        let component = if let Part::Component { axis, .. } = part { Some(axis) } else { None };
        let hints = &Hints { source: &source, component, ..*hints };
        let (file, horizontal) =
            (targets.ranks.agree(Dataset::open(&field.files[0].path))?, field.horizontal);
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
        let is_beyond =
            |limit: f64| targets.ranks.any(targets.points.iter().any(|at| at.place[1] > limit));
        if horizontal.true_up_to.is_some_and(is_beyond) {
            return Err(file.fault(nominal(hints)));
        }
        let axes = horizontal.axes;
        let sampler = Sampler::new(horizontal.mesh, (quantity, part), targets, hints)
            .map_err(|why| file.fault(why))?;
        // What is land may be inferred, so all ranks judge it from the same part of the file.
        let mask =
            land(&file, &field.variable, (axes, &sampler.all_windows), Some(quantity), hints);
        let mask = targets.ranks.agree(mask)?.map(|Mask { name, land }| {
            let nodes = (0..sampler.window.count()).map(|slot| sampler.window.node(slot));
            Mask { name, land: nodes.map(|node| land[sampler.all_windows.slot(node)]).collect() }
        });
        let doubt = Mask::doubt(&file, &field.variable, axes, hints);
        let is_percent = quantity == Quantity::Concentration
            && source.units.is_none()
            && field.files.iter().all(|it| it.factor == 0.01);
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
            most_percent: is_percent.then_some(0.0),
            is_partner,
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

    /// Says if what is called percent may be a fraction, as it is in OISST.
    pub fn units_doubt(&self) -> Option<String> {
        self.most_percent.filter(|&most| most > 0.0 && most <= 1.01)?;
        let mend = match self.is_partner {
            true => "If they are fractions, mend the file's units".to_owned(),
            false => format!("Set {} to \"1\" or \"%\"", full_key(&self.key, "units")),
        };
        Some(format!("{} is read in percent, but its values end at 1. {mend}", self.name))
    }

    /// The file of the first record.
    pub fn path(&self) -> &Path {
        &self.files[self.timeline.records[0].file].path
    }

    pub fn check(&self, clock: &Clock, span: [f64; 2]) -> Result<()> {
        self.timeline.check(&self.timeline.place(clock, span)?, clock, span)
    }

    /// What gives the value at a target.
    pub fn at(
        &mut self,
        clock: &Clock,
        seconds: f64,
        targets: &Targets,
    ) -> Result<impl Fn(usize) -> [f64; 2] + use<>> {
        let placed = match self.placed.take() {
            Some((known, placed))
                if known == *clock
                    && (!self.timeline.repeats()
                        || (placed[0].0..placed[placed.len() - 1].0).contains(&seconds)) =>
            {
                placed
            }
            _ => self.timeline.place(clock, [seconds; 2])?,
        };
        let (_, placed) = self.placed.insert((*clock, placed));
        let (records, share) = bracket(placed, seconds);
        let covered = self.timeline.check(placed, clock, [seconds; 2]);
        covered.map_err(|why| why.at(self.path().display()))?;
        self.held.retain(|(record, _)| records.contains(record));
        for record in records {
            if self.held.iter().all(|(held, _)| *held != record) {
                let values = self.load(record, targets)?;
                self.held.push((record, Arc::new(values)));
            }
        }
        self.held.sort_by_key(|(record, _)| *record != records[0]);
        let (before, after) = (self.held[0].1.clone(), self.held.get(1).map(|(_, it)| it.clone()));
        Ok(move |target: usize| match (before[target], after.as_ref().map(|it| it[target])) {
            (a, Some(b)) => [0, 1].map(|k| a[k] + share * (b[k] - a[k])),
            (only, None) => only,
        })
    }

    fn load(&mut self, record: usize, targets: &Targets) -> Result<Vec<[f64; 2]>> {
        let place = self.timeline.records[record];
        let stored = &self.files[place.file];
        let open = self.open.take().filter(|file| file.path == stored.path);
        let read = open.map_or_else(|| Dataset::open(&stored.path), Ok).and_then(|file| {
            let window = &self.sampler.window;
            let map =
                (window.count() > 0).then(|| stored.read(&file, &self.name, place.index, window));
            Ok((map.transpose()?.unwrap_or_default(), file))
        });
        let (mut map, file) = targets.ranks.agree(read)?;
        self.open = Some(file);
        let knows_land = self.mask.is_some() || stored.packing.marks_land();
        let date = self.timeline.date(record).map_or(String::new(), |date| format!(" of {date}"));
        let subject = format!("{}{date}", self.name);
        let path = stored.path.display().to_string();
        if !knows_land && !self.is_mask_given && !targets.is_probe {
            self.warnings[3] = self.warnings[3].take().or_else(|| self.land_doubt(&map, targets));
        }
        if let Some(most) = &mut self.most_percent {
            let values = map.iter().filter_map(|datum| datum.value());
            [*most] = targets.ranks.max([values.fold(*most, |most, it| most.max(100.0 * it))]);
        }
        for (slot, datum) in map.iter_mut().enumerate() {
            // Land of no depth would make false shallows of the sea beside it.
            let is_dry = self.quantity == Quantity::Depth && *datum == Datum::Value(0.0);
            if is_dry || self.mask.as_ref().is_some_and(|mask| mask.land[slot]) {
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
    fn land_doubt(&self, map: &[Datum], targets: &Targets) -> Option<String> {
        let (name, key) = (&self.name, |name| full_key(&self.key, name));
        let count = |holds: &dyn Fn(&Datum) -> bool| {
            targets.ranks.tally(map.iter().filter(|it| holds(it)).count())
        };
        let (zeros, all) = (count(&|&datum| datum == Datum::Value(0.0)), count(&|_| true));
        if count(&|&datum| datum == Datum::Missing) == 0 {
            let is_patchy = (all / 50 + 1..all).contains(&zeros);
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
        let has_water = count(&|datum| datum.value().is_some_and(|value| value <= 1e-6)) > 0;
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
