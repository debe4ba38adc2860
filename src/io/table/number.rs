//! Numbers with either decimal mark, and with separators between thousands.

use super::{Fault, Table};
use crate::config::floe_file::DecimalMark::{self, Comma, Point};

/// Whether a cell says that it has no value.
pub fn is_empty(cell: &str) -> bool {
    ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

/// The finite number in a cell.
pub fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let plain = if mark == Point || !cell.contains('.') { cell.parse().ok() } else { None };
    plain.or_else(|| respell(cell, mark)?.parse().ok()).filter(|number: &f64| number.is_finite())
}

/// Writes a number as Rust reads it. Separators must stand between groups of three digits.
fn respell(cell: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, thousands) = if mark == Point { ('.', ',') } else { (',', '.') };
    // Spreadsheets mark text with an apostrophe, and Fortran writes exponents with a D.
    let cell = cell.trim_start_matches('\'').replace(['−', '–'], "-").replace(['d', 'D'], "e");
    let digits = cell.trim_start_matches(['-', '+']);
    let sign = &cell[..cell.len() - digits.len()];
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    let point = if digits.contains(decimal) { "." } else { "" };
    (groups.len() == 1 || is_grouped).then(|| format!("{sign}{}{point}{fraction}", groups.concat()))
}

/// The decimal mark that the numbers of some columns show. `key` settles a doubt.
pub fn decimal_mark(table: &Table, columns: &[usize], key: &str) -> Result<DecimalMark, Fault> {
    if !table.may_have_commas() {
        return Ok(Point);
    }
    let mut proof: Option<(DecimalMark, u64, String)> = None;
    let mut doubt = None;
    table.for_each_row(|row| {
        for cell in columns.iter().map(|&column| row.cell(column)) {
            let is_known = match &proof {
                Some((mark, ..)) => !cell.contains(if *mark == Point { ',' } else { '.' }),
                None => !cell.contains(['.', ',']),
            };
            if is_known {
                continue;
            }
            let mark = match (parse(cell, Point), parse(cell, Comma)) {
                (Some(_), None) => Point,
                (None, Some(_)) => Comma,
                (Some(_), Some(_)) if cell.contains(',') || table.separator == b';' => {
                    doubt.get_or_insert_with(|| (row.line, cell.to_owned()));
                    continue;
                }
                _ => continue,
            };
            let (first, line, other) = proof.get_or_insert_with(|| (mark, row.line, cell.into()));
            if *first != mark {
                return Err(format!(
                    "\"{cell}\" has another decimal mark than \"{other}\" on line {line}. Use one \
                     mark throughout."
                ));
            }
        }
        Ok(())
    })?;
    match (proof, doubt) {
        (Some((mark, ..)), _) => Ok(mark),
        (None, None) => Ok(Point),
        (None, Some((line, cell))) => Err(Fault(
            Some(line),
            format!(
                "the mark in \"{cell}\" could be a decimal mark or stand between thousands. Set \
                 {key} to \".\" or \",\"."
            ),
        )),
    }
}
