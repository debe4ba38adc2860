//! Choosing rows by the values in some of their columns.

use super::columns::plain;
use super::number;
use crate::config::floe_file::{DecimalMark, Select};
use crate::io::table::Row;
use crate::io::time::DateTime;

/// So many values of a column are remembered for messages.
const EXAMPLES: usize = 4;

pub struct Filter {
    tests: Vec<Test>,
    /// A column of dates that nothing selects by, with the values of the rows taken.
    dates: Option<Seen>,
    /// The first line that holds no date in a column that is selected by date.
    undated: Option<(u64, String)>,
}

struct Test {
    seen: Seen,
    wanted: Vec<Wanted>,
}

/// The first few values of a column.
struct Seen {
    column: usize,
    heading: String,
    values: Vec<String>,
}

struct Wanted {
    text: String,
    number: Option<f64>,
    date: Option<DateTime>,
}

impl Seen {
    fn new(headings: &[String], column: usize) -> Self {
        Self { column, heading: headings[column].clone(), values: Vec::new() }
    }

    fn note<'a>(&mut self, row: &'a Row) -> &'a str {
        let cell = row.cell(self.column);
        if self.values.len() < EXAMPLES && !self.values.iter().any(|value| value == cell) {
            self.values.push(cell.to_owned());
        }
        cell
    }
}

impl Wanted {
    fn matches(&self, cell: &str, mark: DecimalMark) -> bool {
        // A date without a time stands for its whole day.
        let is_then = |wanted: DateTime| {
            DateTime::recognise(cell).is_some_and(|found| match self.text.contains(':') {
                true => found == wanted,
                false => DateTime { second: wanted.second, ..found } == wanted,
            })
        };
        let day = cell.split_once(' ').filter(|(_, time)| time.contains(':'));
        cell.eq_ignore_ascii_case(&self.text)
            || day.is_some_and(|(day, _)| day == self.text)
            || self.number.is_some_and(|wanted| number::parse(cell, mark) == Some(wanted))
            || self.date.is_some_and(is_then)
    }
}

impl Filter {
    pub fn new(headings: &[String], select: &Select) -> Result<Self, String> {
        let find = |name: &str| {
            (headings.iter().position(|heading| heading == name))
                .or_else(|| headings.iter().position(|heading| plain(heading) == plain(name)))
        };
        let mut tests = Vec::new();
        for (name, values) in &select.0 {
            let column = find(name).ok_or_else(|| {
                format!(
                    "ice.select names \"{name}\", but no column has that heading. The headings \
                     are: {}.",
                    headings.join(", ")
                )
            })?;
            let wanted = |text: &String| Wanted {
                text: text.trim().to_owned(),
                number: text.trim().parse().ok(),
                date: DateTime::recognise(text),
            };
            let wanted = values.iter().map(wanted).collect();
            tests.push(Test { seen: Seen::new(headings, column), wanted });
        }
        let dates = (["datetime", "date", "time", "timestamp"].into_iter().find_map(find))
            .filter(|&column| tests.iter().all(|test| test.seen.column != column))
            .map(|column| Seen::new(headings, column));
        Ok(Self { tests, dates, undated: None })
    }

    pub fn takes(&mut self, row: &Row, mark: DecimalMark) -> bool {
        let mut taken = true;
        for test in &mut self.tests {
            let cell = test.seen.note(row);
            if test.wanted.iter().any(|wanted| wanted.matches(cell, mark)) {
                continue;
            }
            taken = false;
            let by_date = test.wanted.iter().any(|wanted| wanted.date.is_some());
            if by_date && self.undated.is_none() && DateTime::recognise(cell).is_none() {
                self.undated = Some((row.line, cell.to_owned()));
            }
        }
        if taken && let Some(dates) = &mut self.dates {
            dates.note(row);
        }
        taken
    }

    pub fn why_empty(&self) -> String {
        if self.tests.iter().all(|test| test.seen.values.is_empty()) {
            return "there are no rows below the header.".into();
        }
        let holds = |Test { seen, .. }: &Test| {
            format!(
                "Column \"{}\" holds values such as \"{}\".",
                seen.heading,
                seen.values.join("\", \"")
            )
        };
        let examples: Vec<String> = self.tests.iter().map(holds).collect();
        format!(
            "ice.select matches no row. {} Write the value as the file does.",
            examples.join(" ")
        )
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let mixed = self.dates.iter().filter(|dates| dates.values.len() > 1).map(|dates| {
            format!(
                "the rows are of several times, and all are taken. For one, set ice.select = \
                 {{ {} = \"{}\" }}",
                dates.heading, dates.values[0]
            )
        });
        mixed.chain(self.undated.iter().map(|(line, cell)| {
            format!(
                "rows are left out whose date is not year-month-day, as \"{cell}\" on line {line}"
            )
        }))
    }
}
