//! Finding the header and the separator of a table, and walking over its rows.

pub mod number;

use std::borrow::Cow;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use crate::Error;
use crate::io::units::is_unit;

/// The header is looked for in this many lines.
const LONGEST_PREAMBLE: usize = 500;

/// A space stands for any run of white space.
const SEPARATORS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];

/// What is wrong, and on which line if on any one.
pub struct Fault(pub Option<u64>, pub String);

impl Fault {
    pub fn in_file(self, path: &Path) -> Error {
        let line = self.0.map_or(String::new(), |line| format!(":{line}"));
        Error::file(format!("{}{line}: {}", path.display(), self.1))
    }
}

pub struct Table<'a> {
    pub headings: Vec<String>,
    /// The row of units below the header, if there is one.
    pub units: Vec<String>,
    pub header_line: u64,
    pub separator: u8,
    /// The text below the header and the units.
    body: Cow<'a, str>,
    first_line: u64,
}

pub struct Row<'a> {
    record: &'a StringRecord,
    pub line: u64,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        clean(self.record.get(column).unwrap_or(""))
    }
}

/// Takes off padding, invisible marks, and quotes that follow a space.
fn clean(cell: &str) -> &str {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    let cell = cell.trim_matches(is_padding);
    let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.map_or(cell, str::trim)
}

/// Whether a cell in a row of units says nothing.
pub fn is_no_unit(cell: &str) -> bool {
    cell.chars().all(|letter| "-–—()[] ".contains(letter))
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// Puts one tab between the words of a line. Units in brackets stay with their heading.
fn with_tabs(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join("\t").replace("\t(", " (").replace("\t[", " [")
}

fn split(line: &str, separator: u8) -> Vec<String> {
    if separator == b' ' {
        return split(&with_tabs(line), b'\t');
    }
    let record = reader(line, separator).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(|cell| clean(cell).to_owned()).collect()
}

impl<'a> Table<'a> {
    /// Takes as the header the line with the most headings that `count_known` knows. `mend`
    /// says what to do if there is none.
    pub fn find(
        text: &'a str,
        count_known: impl Fn(&[String]) -> usize,
        mend: &str,
    ) -> Result<Self, Fault> {
        let mut best: Option<(usize, Self)> = None;
        let mut end = 0;
        for (line, number) in text.split_inclusive('\n').take(LONGEST_PREAMBLE).zip(1..) {
            end += line.len();
            let bare = line.trim_start_matches(['#', '%']);
            let is_comment = bare.len() < line.len();
            for separator in SEPARATORS {
                let headings = split(bare, separator);
                let known = count_known(&headings);
                // A title or a comment may name the columns too, so it gives way to a plain line.
                let is_prose = separator == b' ' && line.contains([',', ';']);
                let score =
                    4 * known + 2 * usize::from(!is_comment) + usize::from(separator != b' ');
                if known > 0 && !is_prose && best.as_ref().is_none_or(|(most, _)| score > *most) {
                    let table = Self {
                        headings,
                        units: Vec::new(),
                        header_line: number,
                        separator,
                        body: text[end..].into(),
                        first_line: number + 1,
                    };
                    best = Some((score, table));
                }
            }
        }
        let Some((_, mut table)) = best else {
            let start = text.lines().find(|line| !line.trim().is_empty());
            let found = start.map_or("the file is empty".into(), |line| {
                format!("no line names the columns (it starts with \"{line:.60}\")")
            });

            return Err(Fault(None, format!("{found}. {mend}")));
        };
        table.take_units();
        if table.separator == b' ' {
            table.body = table.body.lines().map(|line| with_tabs(line) + "\n").collect();
            table.separator = b'\t';
        }
        Ok(table)
    }

    fn take_units(&mut self) {
        let Cow::Borrowed(body) = self.body else { return };
        let (line, rest) = body.split_once('\n').unwrap_or((body, ""));
        let cells = split(line.trim_start_matches('#'), self.separator);
        let is_word = |cell: &&String| cell.contains(char::is_alphabetic) && is_unit(cell);
        let is_number = |cell: &String| cell != "1" && cell.parse::<f64>().is_ok();
        let words = cells.iter().filter(|cell| cell.parse::<f64>().is_err()).filter(is_word);
        let has_digits_first = |cell: &String| {
            cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.starts_with("1/") && cell != "1"
        };
        let is_dashes = !cells.is_empty() && cells.iter().all(|cell| is_no_unit(cell));
        if (words.count() > 0 || is_dashes)
            && !cells.iter().any(|cell| is_number(cell) || has_digits_first(cell))
        {
            (self.units, self.body) = (cells, rest.into());
            self.first_line += 1;
        }
    }

    /// Whether a number in the table could hold a comma.
    pub fn may_have_commas(&self) -> bool {
        self.separator != b',' || self.body.contains('"')
    }

    /// Visits each row but blank ones, comments and repeats of the header.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let mut reader = reader(&self.body, self.separator);
        let mut record = StringRecord::new();
        loop {
            let before = reader.position().clone();
            let more = reader.read_record(&mut record);
            let text = &self.body[before.byte() as usize..reader.position().byte() as usize];
            let raw = text.trim_start_matches('\n');
            let line = self.first_line + before.line() - 1 + (text.len() - raw.len()) as u64;
            let fault = |why| Fault(Some(line), why);
            if !more.map_err(|why| fault(why.to_string()))? {
                return Ok(());
            }
            if raw.trim_end().contains('\n') && raw.matches('"').count() % 2 == 1 {
                return Err(fault("a quotation mark is opened and never closed.".into()));
            }
            let row = Row { record: &record, line };
            if self.holds_data(&row) {
                self.check_width(&row).and_then(|()| visit(&row)).map_err(fault)?;
            }
        }
    }

    fn holds_data(&self, row: &Row) -> bool {
        let first = row.cell(0);
        // "#N/A" and "#REF!" are a spreadsheet's errors, and "#12" may be a label.
        let is_comment = first.starts_with('#')
            && (first.starts_with("# ") || first == "#" || row.record.len() != self.headings.len());
        let repeats = |cells: &[String]| {
            !cells.is_empty() && cells.iter().enumerate().all(|(k, cell)| row.cell(k) == cell)
        };
        let is_blank = (0..row.record.len()).all(|k| row.cell(k).is_empty());
        let is_fence = row.record.len() == 1 && first == "```";
        !(is_comment || is_blank || is_fence || repeats(&self.headings) || repeats(&self.units))
    }

    fn check_width(&self, row: &Row) -> Result<(), String> {
        let named = self.headings.iter().rposition(|name| !name.is_empty()).map_or(0, |k| k + 1);
        let found = row.record.len();
        if found < named {
            return Err(format!(
                "this row has {found} of the header's {named} cells. Give every cell, even an \
                 empty one, or start the line with # if it is a remark."
            ));
        }
        if (self.headings.len()..found).any(|k| !row.cell(k).is_empty()) {
            let mend = match self.separator {
                b',' => "If its numbers have decimal commas, separate the cells with semicolons.",
                _ => "Give each column a heading.",
            };
            return Err(format!("this row has {found} cells, but the header has {named}. {mend}"));
        }
        Ok(())
    }
}
