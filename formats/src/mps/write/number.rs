//! Spells numbers so that they read back exactly.

use std::fmt;
use std::ops::Range;

use crate::mps::Form;

/// The width of a number in fixed form.
const NUMBER_WIDTH: usize = 12;

/// Every program takes this for infinity, whereas some reject `inf`.
const INFINITY: f64 = 1e30;

/// The magnitudes that are easier to read without an exponent.
const PLAIN: Range<f64> = 1e-4..1e10;

/// A value, displayed for a form with the fewest digits that identify it.
pub struct Number(pub f64, pub Form);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = if self.0.is_finite() { self.0 } else { INFINITY.copysign(self.0) };
        match self.1 {
            Form::Fixed => formatter.write_str(&compact(value)),
            Form::Free if value == 0.0 || PLAIN.contains(&value.abs()) => {
                write!(formatter, "{value}")
            }
            Form::Free => write!(formatter, "{value:e}"),
        }
    }
}

pub fn fits(value: f64, form: Form) -> bool {
    form == Form::Free || value.is_infinite() || compact(value).len() <= NUMBER_WIDTH
}

/// The first of `0.015`, `.015`, `1.5e-2` and `15e-3` that fits in fixed form, or else the last.
fn compact(value: f64) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let (plain, scientific) = (value.abs().to_string(), format!("{:e}", value.abs()));
    let usual = [plain.as_str(), plain.trim_start_matches('0'), &scientific];
    if let Some(text) = usual.iter().find(|text| sign.len() + text.len() <= NUMBER_WIDTH) {
        return format!("{sign}{text}");
    }
    let (mantissa, exponent) = scientific.split_once('e').expect("the format has an exponent");
    let digits = mantissa.replace('.', "");
    let exponent: i32 = exponent.parse().expect("the exponent is a small integer");
    format!("{sign}{digits}e{}", exponent + 1 - digits.len() as i32)
}
