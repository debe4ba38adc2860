//! The records of a variable in the order of time, and where they fall on a run's clock.

use super::means::Means;
use crate::config::duration::Duration;
use crate::config::source::Beyond;
use crate::io::cf::{Hints, TimeAxis, full_key};
use crate::io::time::{Calendar, Clock, DateTime};
use crate::{Error, Result};

/// A step this many times the usual one is a gap.
const GAP: f64 = 1.5;

/// Times this close, in s, are the same.
const SLACK: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    /// Which of the variable's files holds it, and where.
    pub file: usize,
    pub index: usize,
    /// Since the first record, in the files' calendar.
    seconds: f64,
}

/// The times of one file.
pub struct Times {
    pub name: String,
    pub count: usize,
    pub axis: Option<TimeAxis>,
}

#[derive(Clone, Debug)]
pub struct Timeline {
    pub records: Vec<Record>,
    /// The date of the first record, as the files have it.
    origin: Option<Clock>,
    /// How far the first record's interval reaches back, and the last one's on.
    margins: [f64; 2],
    /// How long before the first record its source starts: at a record that was skipped, or unless
    /// the case moves it, at the first stamp.
    lead: f64,
    /// The median step between all the files' records.
    usual_step: f64,
    start: Option<String>,
    shift: f64,
    beyond: Beyond,
    longest_step: f64,
    key: String,
}

/// The records whose dates a run's calendar has, with their times on its clock.
pub type Placed = Vec<(f64, usize)>;

impl Timeline {
    pub fn new(files: &[Times], variable: &str, hints: &Hints) -> Result<Self> {
        let source = hints.source;
        let first = files.iter().find_map(|file| file.axis.as_ref().filter(|_| file.count > 0));
        let reference =
            first.map(|axis| Clock { start: axis.clock.date(axis.seconds[0]), ..axis.clock });
        let (mut records, mut reach) = (Vec::new(), [f64::MAX, f64::MIN]);
        let axes: Vec<&TimeAxis> = files.iter().filter_map(|file| file.axis.as_ref()).collect();
        let (means, mut earliest) = (Means::new(&axes, variable, hints), f64::MAX);
        for (file, times) in files.iter().enumerate() {
            let refuse = |why: String| Error::file(format!("{}: {why}", times.name));
            let (Some(axis), Some(reference)) = (&times.axis, reference) else {
                if files.len() > 1
                    && times.count > 0
                    && (reference.is_some() || source.record.is_none())
                {
                    return Err(refuse(format!(
                        "{variable} is in several files, but has no date in this one. Name one \
                         file, or set {} and {}.",
                        hints.key("time"),
                        hints.key("time_units")
                    )));
                }
                records.extend((0..times.count).map(|index| Record { file, index, seconds: 0.0 }));
                continue;
            };
            let modern =
                |it| if it == Calendar::ProlepticGregorian { Calendar::Standard } else { it };
            if modern(axis.clock.calendar) != modern(reference.calendar) {
                return Err(refuse(format!(
                    "its calendar is {}, but that of an earlier file is {}. Set {}.",
                    axis.clock.calendar.name(),
                    reference.calendar.name(),
                    hints.key("calendar")
                )));
            }
            let since = |seconds: f64| {
                let exact =
                    reference.calendar.seconds_between(reference.start, axis.clock.date(seconds));
                (exact / SLACK).round() / SLACK.recip()
            };
            for (index, &stamp) in axis.seconds.iter().enumerate() {
                let is_skipped = source.record.is_none() && means.is_empty(axis, index);
                if is_skipped || source.start.is_none() {
                    earliest = earliest.min(since(stamp));
                }
                if !is_skipped {
                    records.push(Record { file, index, seconds: since(means.time(axis, index)) });
                }
            }
            if let (Some(&[from, _]), Some(&[_, to])) = (axis.bounds.first(), axis.bounds.last()) {
                reach = [reach[0].min(since(from)), reach[1].max(since(to))];
            }
        }
        records.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        if reference.is_some() {
            records = without_repeats(records, files, source.record.is_some(), hints)?;
        }
        let count = records.len();
        let mut steps: Vec<f64> =
            records.windows(2).map(|it| it[1].seconds - it[0].seconds).collect();
        steps.sort_by(f64::total_cmp);
        let usual_step = steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0.0);
        let usual = if source.record.is_some() { 0.0 } else { usual_step.max(means.longest) };
        if let Some(record) = source.record {
            records = records.get(record).copied().into_iter().collect();
        }
        let (Some(first), Some(last)) = (records.first().copied(), records.last().copied()) else {
            return Err(Error::file(format!(
                "{variable} has {count} records, counted from 0. Check the files and {}.",
                hints.key("record")
            )));
        };
        records.iter_mut().for_each(|record| record.seconds -= first.seconds);
        let axis = files[first.file].axis.as_ref();
        if axis.is_some_and(|axis| means.is_empty(axis, first.index)) {
            hints.warn(format!(
                "that record of {variable} is a mean over no time, and holds nothing. Choose \
                 another with {}",
                hints.key("record")
            ));
        }
        let margins = [first.seconds - reach[0], reach[1] - last.seconds]
            .map(|margin| if (0.0..=GAP * usual).contains(&margin) { margin } else { 0.0 });
        let lead = first.seconds - earliest;
        let is_covered = lead <= margins[0] || (records.len() == 1 && source.record.is_none());
        let lead = if is_covered { lead.max(0.0) } else { 0.0 };
        if source.start.is_some() && source.shift.is_some() {
            let [start, shift] = ["start", "shift"].map(|key| hints.key(key));
            return Err(Error::case(format!("give {start} or {shift}, not both.")));
        }
        if source.start.is_some() && source.beyond == Beyond::Repeat {
            return Err(Error::case(format!(
                "records that repeat keep their days of the year, so leave out {}.",
                hints.key("start")
            )));
        }
        let timeline = Self {
            records,
            origin: reference.map(|it| Clock { start: it.date(first.seconds), ..it }),
            margins,
            lead,
            usual_step,
            start: source.start.clone(),
            shift: source.shift.map_or(0.0, Duration::seconds),
            beyond: source.beyond,
            longest_step: source.max_gap.map_or(GAP * usual, Duration::seconds),
            key: hints.key.to_owned(),
        };
        timeline.first_time()?;
        Ok(timeline)
    }

    pub fn is_steady(&self) -> bool {
        self.records.len() == 1
    }

    /// The date at which the source starts, once it is moved.
    pub fn first_time(&self) -> Result<Option<Clock>> {
        let Some(start) = &self.start else {
            return Ok(self
                .origin
                .map(|it| Clock { start: it.date(self.shift - self.lead), ..it }));
        };
        let calendar = self.origin.map_or(Calendar::Standard, |it| it.calendar);
        let clock =
            Clock::parse(start, calendar).or_else(|_| Clock::parse(start, Calendar::Standard));
        clock.map(Some).map_err(|why| why.at(full_key(&self.key, "start")))
    }

    /// Whether two variables that both change begin so far apart that their records do not pair.
    pub fn begins_apart_from(&self, other: &Self) -> bool {
        let step = self.usual_step.min(other.usual_step);
        let lag = self.origin.zip(other.origin).and_then(|(own, other)| own.seconds(other.start));
        step > 0.0 && lag.is_some_and(|lag| lag.abs() > 0.75 * step)
    }

    /// The date that the files give a record, for messages.
    pub fn date(&self, record: usize) -> Option<String> {
        self.origin.map(|origin| origin.date(self.records[record].seconds).to_string())
    }

    pub fn describe(&self) -> String {
        let Ok(Some(first)) = self.first_time() else { return "steady".into() };
        let (first, count) = (Clock { start: first.date(self.lead), ..first }, self.records.len());
        let moved = match self.date(0) {
            Some(own) if self.start.is_some() || self.shift != 0.0 => format!(", moved from {own}"),
            _ => String::new(),
        };
        if self.is_steady() {
            return format!("steady, of {}{moved}", first.start);
        }
        let (last, calendar) = (first.date(self.records[count - 1].seconds), first.calendar.name());
        format!("{count} records from {} to {last} ({calendar}){moved}", first.start)
    }

    pub fn repeats(&self) -> bool {
        self.beyond == Beyond::Repeat && !self.is_steady()
    }

    /// The records of the years around a span of the run, each on its own day of the year.
    fn place_again(&self, origin: Clock, clock: &Clock, span: [f64; 2]) -> Placed {
        let date = |record: &Record| origin.date(record.seconds + self.shift);
        let [first, last] = [0, self.records.len() - 1].map(|k| date(&self.records[k]));
        let years = (last.year - first.year
            + i32::from(DateTime { year: first.year, ..last } > first))
        .max(1);
        let [from, to] = span.map(|time| (clock.date(time).year - first.year).div_euclid(years));
        let mut placed = Placed::new();
        for round in from - 1..=to + 1 {
            let moved =
                |it: DateTime| clock.seconds(DateTime { year: it.year + round * years, ..it });
            placed.extend(
                self.records.iter().enumerate().filter_map(|(k, it)| Some((moved(date(it))?, k))),
            );
        }
        placed.dedup_by_key(|it| it.0);
        placed
    }

    /// Those that repeat are placed only around a span of the run.
    pub fn place(&self, clock: &Clock, span: [f64; 2]) -> Result<Placed> {
        let all = self.records.iter().enumerate();
        let Some(origin) = self.origin.filter(|_| !self.is_steady()) else {
            return Ok(vec![(0.0, 0)]);
        };
        if let Some(start) = &self.start {
            let start = Clock::parse(start, clock.calendar)
                .map_err(|why| why.at(full_key(&self.key, "start")))?;
            let offset = clock.calendar.seconds_between(clock.start, start.start) + self.lead;
            return Ok(all.map(|(k, record)| (offset + record.seconds, k)).collect());
        }
        let date = |record: &Record| origin.date(record.seconds + self.shift);
        let placed: Placed = match self.repeats() {
            true => self.place_again(origin, clock, span),
            false => all.filter_map(|(k, it)| Some((clock.seconds(date(it))?, k))).collect(),
        };
        if placed.is_empty() {
            return Err(Error::case(format!(
                "the run's calendar has none of the dates of the records. Move them with {}.",
                full_key(&self.key, "start")
            )));
        }
        Ok(placed)
    }

    /// Refuses a span of the run that the records do not cover.
    pub fn check(&self, placed: &Placed, clock: &Clock, [from, to]: [f64; 2]) -> Result<()> {
        if self.is_steady() {
            return Ok(());
        }
        let key = |name| full_key(&self.key, name);
        let (first, last) = (placed[0].0, placed[placed.len() - 1].0);
        let is_early = from < first - self.margins[0] - SLACK;
        if self.beyond == Beyond::Error && (is_early || to > last + self.margins[1] + SLACK) {
            let held =
                format!("the records are from {} to {}", clock.date(first), clock.date(last));
            if self.key.is_empty() {
                return Err(Error::argument(format!("{held}, not of {}.", clock.date(from))));
            }
            let needed = match from == to {
                true => format!("{} is needed", clock.date(from)),
                false => format!("the run is from {} to {}", clock.date(from), clock.date(to)),
            };
            return Err(Error::case(format!(
                "{held}, but {needed}. Change time.start or time.duration, add a file, move the \
                 records with {}, or set {} to \"hold\" or \"repeat\".",
                key("start"),
                key("beyond")
            )));
        }
        let begin = placed.partition_point(|(time, _)| *time <= from + SLACK).saturating_sub(1);
        let used = placed[begin..].windows(2).take_while(|pair| pair[0].0 < to - SLACK);
        for pair in used.filter(|pair| pair[1].0 > from + SLACK) {
            let [(before, a), (after, b)] = [pair[0], pair[1]];
            // Days that only one of the two calendars has make no gap.
            let own = self.records[b].seconds - self.records[a].seconds;
            let step = if b > a { (after - before).min(own) } else { after - before };
            if step > self.longest_step + SLACK {
                return Err(Error::case(format!(
                    "there is no record between {} and {}. Add the missing file, or set {} = \
                     \"{} h\" to interpolate across the gap.",
                    clock.date(before),
                    clock.date(after),
                    key("max_gap"),
                    (step / 3600.0).ceil()
                )));
            }
        }
        Ok(())
    }
}

/// The records around a time, and the share of the second. On a record, both are that one.
pub fn bracket(placed: &Placed, seconds: f64) -> ([usize; 2], f64) {
    let next = placed.partition_point(|(time, _)| *time <= seconds);
    let (before, after) = (placed[next.saturating_sub(1)], placed[next.min(placed.len() - 1)]);
    if before.1 == after.1 || seconds - before.0 <= SLACK {
        ([before.1; 2], 0.0)
    } else if after.0 - seconds <= SLACK {
        ([after.1; 2], 0.0)
    } else {
        ([before.1, after.1], (seconds - before.0) / (after.0 - before.0))
    }
}

/// Of two files that hold the same time, keeps the later one's record.
fn without_repeats(
    records: Vec<Record>,
    files: &[Times],
    one_is_held: bool,
    hints: &Hints,
) -> Result<Vec<Record>> {
    let mut kept: Vec<Record> = Vec::with_capacity(records.len());
    let mut overlap = None;
    for record in records {
        match kept.last_mut().filter(|last| last.seconds == record.seconds) {
            Some(last) if last.file != record.file => {
                overlap.get_or_insert([last.file, record.file]);
                *last = record;
            }
            Some(last) if !one_is_held => {
                return Err(Error::file(format!(
                    "{}: records {} and {} have the same time. Name another {}, or hold one {}.",
                    files[record.file].name,
                    last.index,
                    record.index,
                    hints.key("time"),
                    hints.key("record")
                )));
            }
            _ => kept.push(record),
        }
    }
    if let Some([first, second]) = overlap.map(|pair| pair.map(|file| &files[file].name)) {
        hints.warn(format!(
            "{first} and {second} hold the same time. Wherever files overlap, the one that comes \
             later in {} is read",
            hints.key("file")
        ));
    }
    Ok(kept)
}
