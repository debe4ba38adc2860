//! Tables of floes, as people type them or save them from a spreadsheet.

mod columns;
mod row;
mod select;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::table::{Fault, Table, number};
use crate::Result;
use crate::config::floe_file::FloeFile;
use crate::config::text::read_table;
use columns::Layout;
use select::Filter;

/// The floes of a table, in the order of its rows.
#[derive(Clone, Debug, PartialEq)]
pub struct FloeList {
    /// Whether positions are longitude and latitude, and velocities east and north.
    pub geographic: bool,
    pub floes: Vec<Floe>,
    /// What was assumed or left unread.
    pub warnings: Vec<String>,
}

/// One row of a table, in SI units.
#[derive(Clone, Debug, PartialEq)]
pub struct Floe {
    /// x and y in m, or longitude and latitude in degrees.
    pub position: [f64; 2],
    pub radius: f64,
    pub thickness: f64,
    /// `None` where the table leaves it empty.
    pub velocity: Option<[f64; 2]>,
    /// In rad/s, anticlockwise.
    pub spin: f64,
    pub fixed: bool,
    pub kind: Option<String>,
    pub group: Option<String>,
    /// The line of the file, counted from 1.
    pub line: u64,
    /// The ice that it stands for in m², unless that is its disk.
    pub area: Option<f64>,
}

/// Reads the rows of a table that the options select.
pub fn read_floes(path: &Path, options: &FloeFile) -> Result<FloeList> {
    let name = path.display();
    let mut list = parse(&read_table(path)?, options).map_err(|fault| fault.in_file(path))?;
    list.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(list)
}

pub(super) fn parse(text: &str, options: &FloeFile) -> std::result::Result<FloeList, Fault> {
    let mend = "Put a header such as x,y,radius,thickness above the rows, or name the \
                        file's headings in ice.columns.";
    let table =
        Table::find(text, |headings| columns::count_known(headings, &options.columns), mend)?;
    let in_header = |why| Fault(Some(table.header_line), why);
    let mut warnings = Vec::new();
    let layout = Layout::new(&table, options, &mut warnings).map_err(in_header)?;
    let mut filter = Filter::new(&table.headings, &options.select).map_err(in_header)?;
    let mark = match options.columns.decimal {
        Some(mark) => mark,
        None => number::decimal_mark(&table, &layout.numeric(), "ice.columns.decimal")?,
    };
    let mut floes = Vec::new();
    table.for_each_row(|row| {
        if filter.takes(row, mark) {
            floes.push(row::floe(row, &layout, mark, options.thickness)?);
        }
        Ok(())
    })?;
    if floes.is_empty() {
        return Err(Fault(None, filter.why_empty()));
    }
    warnings.extend(filter.warnings());
    let resting = floes.iter().filter(|floe| floe.velocity.is_none()).count();
    if layout.velocity.is_some() && resting > 0 {
        warnings.push(format!("{resting} of {} floes have an empty velocity", floes.len()));
    }
    Ok(FloeList { geographic: layout.geographic, floes, warnings })
}
