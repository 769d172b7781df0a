//! Numbers as the maths commands print them.

/// Rounded to this many significant digits, with an exponent only if it is very large or small.
pub(super) fn decimal(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-5..1e10).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
