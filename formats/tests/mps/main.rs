//! MPS files, read and written through the public interface.

mod dialects;
mod encodings;
mod errors;
mod writing;

use karush_core::problem::{Intervals, QuadraticProgram};
use karush_formats::mps::{self, File};

const INF: f64 = f64::INFINITY;

/// A model with every common section, laid out so that both forms read it.
const WORKSHOP: &str = "\
NAME          workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 G  orders
 E  legs
COLUMNS
    chairs    profit    30             wood      2.5
    chairs    orders    1              legs      4
    M1        'MARKER'                 'INTORG'
    tables    profit    80             wood      9
    M2        'MARKER'                 'INTEND'
    spares    legs      -1
RHS
    limits    wood      400            orders    10
    limits    profit    250
RANGES
    widths    orders    50
BOUNDS
 UP shop      tables    25
 MI shop      spares
QUADOBJ
    chairs    chairs    -0.5
    chairs    tables    0.125
    tables    tables    -2
ENDATA
";

/// Eight lines that declare the columns x and y and the rows `low` and `high`, then `rest`.
fn small(rest: &str) -> String {
    let start = "NAME\nROWS\n N cost\n G low\n L high\nCOLUMNS\n x cost 1 low 2\n y high 3";
    format!("{start}\n{rest}\nENDATA\n")
}

#[track_caller]
fn model(text: &str) -> File {
    mps::parse(text.as_bytes()).unwrap()
}

/// The problem in a text that must give no warning.
#[track_caller]
fn clean(text: &str) -> QuadraticProgram {
    let model = model(text);
    assert_eq!(model.warnings, []);
    model.problem
}

/// The problem in a text that must give one warning, on this line and with these words.
#[track_caller]
fn warned(text: &str, line: usize, words: &str) -> QuadraticProgram {
    let model = model(text);
    let [warning] = &model.warnings[..] else { panic!("{:?}", model.warnings) };
    assert!(warning.line == line && warning.to_string().contains(words), "{warning}");
    model.problem
}

fn pairs(intervals: Intervals) -> Vec<(f64, f64)> {
    intervals.iter().collect()
}

fn entries(matrix: &sprs::CsMat<f64>) -> Vec<(usize, usize, f64)> {
    matrix.iter().map(|(&value, (row, column))| (row, column, value)).collect()
}
