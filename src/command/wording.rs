//! Numbers and labels as people read them.

use std::fmt::Display;
use std::time::Duration;

/// The width of the labels in the log's opening lines and in the summary.
const LABEL_WIDTH: usize = 11;

/// A line that starts with a label, which is empty on a continuation.
pub fn labelled(label: &str, text: impl Display) -> String {
    format!("{label:LABEL_WIDTH$}{text}")
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Scientific notation with a signed exponent of two digits, so that a column lines up.
pub fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let (sign, digits) = exponent.strip_prefix('-').map_or(('+', exponent), |digits| ('-', digits));
    format!("{mantissa}e{sign}{digits:0>2}")
}

/// A number in full, and in plain decimals unless it is very large or small.
pub fn exact(value: f64) -> String {
    // Adding zero turns −0 into 0.
    format!("{:?}", value + 0.0).trim_end_matches(".0").into()
}

/// The same, to at most this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    exact(scientific(value, digits - 1).parse().unwrap_or(value))
}

/// Milliseconds or seconds, whichever suits `scale`, so that the parts of a whole share a unit.
pub fn time(duration: Duration, scale: Duration) -> String {
    match scale.as_secs() {
        0 => format!("{:.2} ms", duration.as_secs_f64() * 1e3),
        _ => format!("{:.2} s", duration.as_secs_f64()),
    }
}
