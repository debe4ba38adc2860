//! Tracks in a table, with a row for each fix.

use super::{Fix, Tracks};
use crate::config::floe_file::DecimalMark;
use crate::io::table::{Fault, Row, Table, is_no_unit, number};
use crate::io::time::{Calendar, DateTime};
use crate::io::units::{self, ANGLE, LENGTH};

/// The headings of each column, the best first, in lower case and without signs.
type Names = &'static [&'static str];

const NAME: Names = &[
    "buoy",
    "buoyid",
    "buoyname",
    "name",
    "id",
    "trajectory",
    "sensorid",
    "imei",
    "event",
    "track",
];
const ON_SPHERE: [Names; 2] = [&["longitude", "lon", "long"], &["latitude", "lat"]];
const ON_PLANE: [Names; 2] = [&["x"], &["y"]];
const STAMP: Names =
    &["datetime", "timestamp", "datetimeutc", "timeutc", "dateutc", "date", "time"];
const PARTS: [Names; 6] =
    [&["year"], &["month"], &["day"], &["hour"], &["minute", "min"], &["second", "sec"]];
/// The IABP gives the day of the report, and that on which its place was found.
const DAY_OF_YEAR: [Names; 2] = [&["doy", "dayofyear"], &["posdoy"]];

/// The name in a heading, and any units in brackets after it.
fn parts(heading: &str) -> (String, &str) {
    let (name, units) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let name = name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    (name, units.trim_end_matches([')', ']']))
}

fn find(headings: &[String], names: Names) -> Option<usize> {
    names.iter().find_map(|name| headings.iter().position(|it| parts(it).0 == *name))
}

fn count_known(headings: &[String]) -> usize {
    let all =
        [NAME, STAMP].into_iter().chain(ON_SPHERE).chain(ON_PLANE).chain(PARTS).chain(DAY_OF_YEAR);
    all.filter_map(|names| find(headings, names)).count()
}

/// The columns that tell the time.
enum When {
    Start,
    /// A date, and the time of day if that stands apart.
    Stamp(usize, Option<usize>),
    Parts([Option<usize>; 6]),
    DayOfYear {
        year: usize,
        days: [Option<usize>; 2],
    },
}

impl When {
    fn of(headings: &[String]) -> Result<Self, String> {
        let [parts @ .., report, fix] = [
            PARTS[0],
            PARTS[1],
            PARTS[2],
            PARTS[3],
            PARTS[4],
            PARTS[5],
            DAY_OF_YEAR[0],
            DAY_OF_YEAR[1],
        ]
        .map(|names| find(headings, names));
        let is_temporal = |heading: &&String| {
            let name = self::parts(heading).0;
            name == "t"
                || ["time", "date", "day", "doy", "year", "hour", "utc"]
                    .iter()
                    .any(|it| name.contains(it))
        };
        Ok(match (parts, find(headings, STAMP)) {
            ([Some(year), ..], _) if fix.is_some() => Self::DayOfYear { year, days: [report, fix] },
            ([Some(_), Some(_), Some(_), Some(_), ..], _)
            | ([Some(_), Some(_), Some(_), ..], None) => Self::Parts(parts),
            (_, Some(date)) => Self::Stamp(
                date,
                find(headings, &["time"]).filter(|_| find(headings, &["date"]) == Some(date)),
            ),
            ([Some(year), ..], _) if report.is_some() => {
                Self::DayOfYear { year, days: [report, None] }
            }
            _ => match headings.iter().find(is_temporal) {
                Some(heading) => {
                    return Err(format!(
                        "the time cannot be told from \"{heading}\". Give dates under the heading time."
                    ));
                }
                None => Self::Start,
            },
        })
    }

    fn numeric(&self) -> Vec<usize> {
        match self {
            Self::DayOfYear { days, .. } => days.iter().flatten().copied().collect(),
            _ => Vec::new(),
        }
    }

    /// `None` if the row marks it as missing.
    fn read(&self, row: &Row, mark: DecimalMark) -> Result<Option<DateTime>, String> {
        let known = |column: usize| {
            Ok::<_, String>(Some(value(row, column, mark)?).filter(|&it| it > -99.0))
        };
        let text = match *self {
            Self::Start => return Ok(None),
            Self::Stamp(date, _) if number::is_empty(row.cell(date)) => return Ok(None),
            Self::Stamp(date, time) => {
                format!("{} {}", row.cell(date), time.map_or("", |it| row.cell(it)))
            }
            Self::Parts(columns) => {
                let all = columns.into_iter().map(|it| it.map_or(Ok(Some(0.0)), known));
                let Some(all) = all.collect::<Result<Option<Vec<f64>>, _>>()? else {
                    return Ok(None);
                };
                format!("{}-{}-{} {}:{}:{}", all[0], all[1], all[2], all[3], all[4], all[5])
            }
            Self::DayOfYear { year, days: [report, fix] } => {
                let [report, fix] = [report, fix].map(|it| it.map_or(Ok(None), known));
                return known(year)?
                    .zip(fix?.or(report.clone()?))
                    .map(|(year, day)| of_year(year, day, report?))
                    .transpose();
            }
        };
        DateTime::parse(&text).map(Some).map_err(|why| format!("{why}."))
    }
}

/// The date of a day of the year, which is 1 at its first midnight, in a report of another day.
fn of_year(year: f64, day: f64, report: Option<f64>) -> Result<DateTime, String> {
    if !((1000.0..1e4).contains(&year) && year.fract() == 0.0 && (0.0..368.0).contains(&day)) {
        return Err(format!("day {day} of the year {year} is no date. A year has four digits."));
    }
    // A report just after New Year may carry a place from before it.
    let year = year as i32 - i32::from(report.is_some_and(|report| day - report > 300.0));
    let first = DateTime { year, month: 1, day: 1, second: 0.0 };
    // Four decimals of a day are within 5 s of the whole minute that they stand for.
    let seconds = (day - 1.0) * 86_400.0;
    let minute = (seconds / 60.0).round() * 60.0;
    Ok(Calendar::Standard
        .add(first, if (seconds - minute).abs() < 5.0 { minute } else { seconds.round() }))
}

/// NaN for an empty cell.
fn value(row: &Row, column: usize, mark: DecimalMark) -> Result<f64, String> {
    let cell = row.cell(column);
    let parsed = if number::is_empty(cell) { Some(f64::NAN) } else { number::parse(cell, mark) };
    parsed.ok_or_else(|| format!("\"{cell}\" is not a number."))
}

/// What turns the numbers of a column into degrees or metres.
fn factor(table: &Table, column: usize, geographic: bool) -> Result<f64, String> {
    let heading = &table.headings[column];
    let below = table.units.get(column).map(|it| it.trim_matches(['(', ')', '[', ']']));
    let Some(text) =
        [Some(parts(heading).1), below].into_iter().flatten().find(|it| !is_no_unit(it))
    else {
        return Ok(1.0);
    };
    let degrees = text.to_lowercase();
    let factor = match geographic {
        true => units::factor(
            degrees
                .strip_suffix(['e', 'n'])
                .filter(|it| !it.ends_with("degre") && !it.ends_with("radia"))
                .unwrap_or(&degrees),
            ANGLE,
        )
        .map(|it| it / 1f64.to_radians()),
        false => units::factor(text, LENGTH),
    };
    let known = if geographic { "degrees east or north" } else { "m or km" };
    factor.ok_or_else(|| format!("the units of \"{heading}\" are not known. Give {known}."))
}

/// A table without names is one track, which is called `own`; without times too, each row is a buoy.
pub fn read(
    text: &str,
    own: &str,
    mark: Option<DecimalMark>,
    tracks: &mut Tracks,
) -> Result<(), Fault> {
    let mend = "Put a header such as buoy,time,longitude,latitude above the rows.";
    let table = Table::find(text, count_known, mend)?;
    let in_header = |why| Fault(Some(table.header_line), why);
    let pair = |[x, y]: [Names; 2]| Some([find(&table.headings, x)?, find(&table.headings, y)?]);
    let (columns, geographic) = match (pair(ON_SPHERE), pair(ON_PLANE)) {
        (Some(_), Some(columns)) if !tracks.geographic => (columns, false),
        (Some(columns), _) => (columns, true),
        (None, Some(columns)) => (columns, false),
        (None, None) => return Err(in_header(format!("no two columns give a place. {mend}"))),
    };
    tracks.check_kind(geographic).map_err(in_header)?;
    let [x, y] = columns.map(|column| factor(&table, column, geographic).map_err(in_header));
    let (factors, when) = ([x?, y?], When::of(&table.headings).map_err(in_header)?);
    let numeric = [&columns[..], &when.numeric()].concat();
    let mark = mark.map_or_else(|| number::decimal_mark(&table, &numeric, "buoys.decimal"), Ok)?;
    let (names, is_timed) = (find(&table.headings, NAME), !matches!(when, When::Start));
    let mut count = 0;
    table.for_each_row(|row| {
        count += 1;
        let name = match names {
            Some(column) => row.cell(column),
            None if is_timed => own,
            None => &format!("{own} {count}"),
        };
        if name.starts_with(|it: char| it.is_ascii_digit()) && name.contains("E+") {
            return Err(format!("the name \"{name}\" was rounded by a spreadsheet, so buoys cannot be told apart. Save that column as text."));
        }
        let time = when.read(row, mark)?;
        let [x, y] = [0, 1].map(|k| Ok::<_, String>(value(row, columns[k], mark)? * factors[k]));
        let place = [x?, y?].map(|it| if is_timed && time.is_none() { f64::NAN } else { it });
        tracks.add(name, Fix { time, place })
    })
}
