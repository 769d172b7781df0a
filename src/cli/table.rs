//! Rows of text, as CSV for scripts or in columns for people.

use std::borrow::Cow;
use std::io::Write;

use super::console::write_failure;
use crate::Error;

pub(super) fn csv<const N: usize>(
    out: &mut dyn Write,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Result<(), Error> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header).map_err(write_failure)?;
    for row in rows {
        writer.write_record(row).map_err(write_failure)?;
    }
    writer.flush().map_err(write_failure)
}

/// A user's text as a CSV field that no spreadsheet takes for a formula.
pub(super) fn inert(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", one_line(text))
}

/// Columns as wide as their cells, except that one long cell does not widen all the others.
pub(super) fn columns<const N: usize>(
    out: &mut dyn Write,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Result<(), Error> {
    const WIDEST: usize = 36;
    let rows: Vec<_> = [header.map(str::to_uppercase)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).filter(|&width| width <= WIDEST).max().unwrap_or(0)
    });
    for row in rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{:width$}  ", one_line(cell)));
        writeln!(out, "{}", cells.collect::<String>().trim_end()).map_err(write_failure)?;
    }
    Ok(())
}

fn one_line(text: &str) -> Cow<'_, str> {
    if text.contains(char::is_control) { text.replace(char::is_control, " ").into() } else { text.into() }
}
