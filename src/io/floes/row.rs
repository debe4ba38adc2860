//! From a row of cells to a floe.

use std::f64::consts::PI;

use super::columns::{Layout, Numeric, Size};
use super::{Floe, number};
use crate::config::floe_file::DecimalMark;
use crate::io::table::Row;

/// No floe drifts this fast, in m/s: such a value is a fill value or in other units.
const FASTEST: f64 = 100.0;

pub fn floe(
    row: &Row,
    layout: &Layout,
    mark: DecimalMark,
    default_thickness: Option<f64>,
) -> Result<Floe, String> {
    let refuse = |column: &Numeric, why: &str| {
        format!("\"{:.40}\" in column \"{}\" {why}.", row.cell(column.index), column.heading)
    };
    let optional = |column: &Numeric| {
        let cell = row.cell(column.index);
        match number::parse(cell, mark).map(|value| value * column.factor) {
            Some(value) if value.is_finite() => Ok(Some(value)),
            None if number::is_empty(cell) => Ok(None),
            _ if cell.starts_with(|c: char| c.is_ascii_digit())
                && cell.ends_with(char::is_alphabetic) =>
            {
                Err(refuse(column, "is not a plain number. Units belong in the heading"))
            }
            _ => Err(refuse(column, "is not a plain number, such as -12.5 or 3e4")),
        }
    };
    let lacking = |column: &Numeric, mend: &str| {
        format!("column \"{}\" has no value. Fill it in, or {mend}.", column.heading)
    };
    let needed = |column| optional(column)?.ok_or_else(|| lacking(column, "remove the row"));
    let positive = |column: &Numeric, value: f64| {
        if value > 0.0 { Ok(value) } else { Err(refuse(column, "must be above zero")) }
    };

    let [first, second] = &layout.position;
    let position = [needed(first)?, needed(second)?];
    if layout.geographic && position[0].abs() > 360.0 {
        return Err(refuse(first, "is not a longitude from -360 to 360 degrees"));
    }
    if layout.geographic && position[1].abs() > 90.0 {
        return Err(refuse(second, "is not a latitude from -90 to 90 degrees"));
    }
    let (size, column) = &layout.size;
    let value = positive(column, needed(column)?)?;
    let radius = match size {
        Size::Radius => value,
        Size::Diameter => 0.5 * value,
        Size::Area => (value / PI).sqrt(),
    };
    let thickness = match &layout.thickness {
        Some(column) => match optional(column)? {
            Some(value) => positive(column, value)?,
            None => default_thickness.ok_or_else(|| lacking(column, "set ice.thickness"))?,
        },
        None => default_thickness.ok_or("the floe has no thickness. Set ice.thickness.")?,
    };
    let speed = |column: &Numeric| match optional(column)? {
        Some(value) if value.abs() > FASTEST => {
            Err(refuse(column, "is no speed of a floe. Leave a missing value empty"))
        }
        value => Ok(value),
    };
    let velocity = match &layout.velocity {
        Some([u, v]) => match (speed(u)?, speed(v)?) {
            (Some(u), Some(v)) => Some([u, v]),
            (None, None) => None,
            (None, _) => return Err(lacking(u, "leave both components empty")),
            (_, None) => return Err(lacking(v, "leave both components empty")),
        },
        None => None,
    };
    let spin = layout.spin.as_ref().map_or(Ok(None), optional)?.unwrap_or(0.0);
    let fixed = layout.fixed.map_or(Ok(false), |column| truth(row.cell(column), mark))?;
    let label = |column: Option<usize>| {
        column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty()).map(str::to_owned)
    };
    let (kind, group) = (label(layout.kind), label(layout.group));
    Ok(Floe {
        position,
        radius,
        thickness,
        velocity,
        spin,
        fixed,
        kind,
        group,
        line: row.line,
        area: None,
    })
}

fn truth(cell: &str, mark: DecimalMark) -> Result<bool, String> {
    let is = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match number::parse(cell, mark) {
        Some(0.0) => Ok(false),
        Some(1.0) => Ok(true),
        None if is(&["true", "t", "yes", "y", ".true."]) => Ok(true),
        None if is(&["false", "f", "no", "n", ".false."]) || number::is_empty(cell) => Ok(false),
        _ => Err(format!("\"{cell:.40}\" does not say whether the floe is fixed. Write 1 or 0.")),
    }
}
