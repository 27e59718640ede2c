//! States the two limits of a row in the terms of MPS.

use super::number;
use crate::mps::Form;

/// Seventeen significant digits identify any double.
const MAX_DIGITS: usize = 17;

/// A row's type, its right-hand side and its range.
#[derive(Clone, Copy)]
pub struct Row {
    pub kind: &'static str,
    pub side: f64,
    pub range: Option<f64>,
}

impl Row {
    /// A free row gets an infinite side, because readers drop N rows.
    pub fn between(lower: f64, upper: f64, form: Form) -> Self {
        let (kind, side) = match (lower.is_finite(), upper.is_finite()) {
            (false, _) => ("L", upper),
            (true, false) => ("G", lower),
            (true, true) if lower == upper => ("E", lower),
            (true, true) => return Self::ranged(lower, upper, form),
        };
        Self { kind, side, range: None }
    }

    /// A reader finds the second limit by a rounded sum, which `upper - lower` need not bring back
    /// exactly. So both sides are tried with the nearby widths, shortest first.
    fn ranged(lower: f64, upper: f64, form: Form) -> Self {
        let width = upper - lower;
        let at_least = |range| (Self { kind: "G", side: lower, range: Some(range) }, upper);
        let at_most = |range| (Self { kind: "L", side: upper, range: Some(range) }, lower);
        let from_smaller = |range| match lower.abs() <= upper.abs() {
            true => at_least(range),
            false => at_most(range),
        };
        let ranges = || {
            let rounded = (0..MAX_DIGITS).flat_map(|places| format!("{width:.places$e}").parse());
            let nearby = rounded.chain([width.next_down(), width.next_up()]);
            nearby.filter(|&range| number::fits(range, form))
        };
        let exact = ranges()
            .flat_map(|range| [at_least(range), at_most(range)])
            .find(|&(row, limit)| row.far_limit() == limit && number::fits(row.side, form));
        let adjacent = || {
            let mut rows = ranges().map(from_smaller);
            rows.find(|(row, limit)| {
                (limit.next_down()..=limit.next_up()).contains(&row.far_limit())
            })
        };
        exact.or_else(adjacent).unwrap_or_else(|| from_smaller(width)).0
    }

    /// The limit that a reader derives from the range.
    fn far_limit(self) -> f64 {
        let range = self.range.unwrap_or(f64::INFINITY);
        if self.kind == "G" { self.side + range } else { self.side - range }
    }
}
