use std::io::ErrorKind;

use fastrand::Rng;
use karush_core::problem::{QuadraticProgramBuilder, Sense, Stored, VariableKind};
use karush_formats::mps::Form;

use super::*;

/// Names that a careless writer or reader would take for something else.
const NAMES: [&str; 12] =
    ["OBJ", "OBJ1", "SET", "RHS", "ENDATA", "MARKER", "INTORG", "*", "$cost", "1", "2e3", "inf"];

fn written(problem: &QuadraticProgram, form: Form) -> String {
    let mut bytes = Vec::new();
    form.write_to(problem, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn refused(builder: QuadraticProgramBuilder, form: Form, words: &str) {
    let mut bytes = Vec::new();
    let error = form.write_to(&builder.build().unwrap(), &mut bytes).unwrap_err();
    assert!(error.to_string().contains(words) && bytes.is_empty(), "{error}");
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
}

/// Any double in free form, and a decimal of six digits in fixed form.
fn value(random: &mut Rng, form: Form) -> f64 {
    match (random.u8(..8), form) {
        (0, _) => 0.0,
        (1, Form::Free) => (random.f64() - 0.5) * 10f64.powi(random.i32(-307..19)),
        (_, Form::Free) => random.f64() * 200.0 - 100.0,
        _ => format!("{}e{}", random.i32(-999_999..999_999), random.i32(-20..10)).parse().unwrap(),
    }
}

/// Limits of every shape. Two finite ones are eighths, between which a range is exact.
fn limits(random: &mut Rng, form: Form) -> (f64, f64) {
    let (value, eighths) = (value(random, form), f64::from(random.i8(..)) / 8.0);
    let shapes = [(-INF, INF), (-INF, value), (value, INF), (value, value), (eighths, 16.5)];
    random.choice(shapes).unwrap()
}

fn random_problem(random: &mut Rng, form: Form) -> QuadraticProgram {
    let (rows, columns) = (random.usize(..6), random.usize(..6));
    let mut names = |count| {
        let mut names = NAMES.to_vec();
        names.extend(if form == Form::Fixed {
            ["a 1 2", "1 $"]
        } else {
            ["größe", "x[north,2030]"]
        });
        random.shuffle(&mut names);
        names[..count].to_vec()
    };
    let builder = QuadraticProgram::builder(columns).row_names(names(rows));
    let builder = builder.variable_names(names(columns)).name("a *random* problem");
    let mut matrix = |height: &dyn Fn(usize) -> usize| -> Vec<_> {
        let places = (0..columns).flat_map(|j| (0..height(j)).map(move |i| (i, j)));
        let mut entries: Vec<_> = places.map(|(i, j)| (i, j, value(random, form))).collect();
        entries.retain(|_| random.bool());
        entries
    };
    let (constraints, quadratic) = (matrix(&|_| rows), matrix(&|j| j + 1));
    let (row_lower, row_upper): (Vec<_>, Vec<_>) = (0..rows).map(|_| limits(random, form)).unzip();
    let (lower, mut upper): (Vec<_>, Vec<_>) = (0..columns).map(|_| limits(random, form)).unzip();
    // A variable's bounds, unlike a row's, may cross.
    random.shuffle(&mut upper);
    let kinds = [VariableKind::Continuous, VariableKind::Integer, VariableKind::SemiContinuous];
    builder
        .sense(random.choice([Sense::Minimize, Sense::Maximize]).unwrap())
        .constant(value(random, form))
        .linear((0..columns).map(|_| value(random, form)).collect::<Vec<_>>())
        .quadratic(Stored::Upper, quadratic)
        .constraints(constraints, row_lower, row_upper)
        .bounds(lower, upper)
        .kinds((0..columns).map(|_| random.choice(kinds).unwrap()).collect::<Vec<_>>())
        .build()
        .unwrap()
}

#[test]
fn random_problems_read_back_exactly_and_without_warnings() {
    let mut random = Rng::with_seed(2);
    for form in [Form::Free, Form::Fixed].repeat(1_000) {
        let problem = random_problem(&mut random, form);
        let text = written(&problem, form);
        assert_eq!(clean(&text), problem, "{text}");
    }
}

fn range_read_back(lower: f64, upper: f64, form: Form) -> (f64, f64) {
    let problem = QuadraticProgram::builder(0).constraints([], [lower], [upper]).build().unwrap();
    pairs(clean(&written(&problem, form)).row_bounds())[0]
}

#[test]
fn limits_that_some_range_gives_come_back_exactly() {
    let mut random = Rng::with_seed(3);
    for _ in 0..2_000 {
        let (side, range) = (value(&mut random, Form::Free), value(&mut random, Form::Free).abs());
        for (lower, upper) in [(side, side + range), (side - range, side)] {
            assert_eq!(range_read_back(lower, upper, Form::Free), (lower, upper));
        }
    }
}

#[test]
fn otherwise_the_larger_limit_moves_by_one_double_at_most() {
    let mut random = Rng::with_seed(4);
    for _ in 0..2_000 {
        let (small, large) = (-random.f64() / 3.0, 0.34 + random.f64() / 7.0);
        let (lower, upper) = range_read_back(small, large, Form::Free);
        assert!(lower == small && upper.to_bits().abs_diff(large.to_bits()) <= 1);
    }
    assert_eq!(range_read_back(0.1, 0.3, Form::Free), (0.1, 0.3));
    assert_eq!(range_read_back(0.1, 0.3, Form::Fixed), (0.1, 0.3_f64.next_up()));
}

#[test]
fn fixed_form_keeps_to_its_places() {
    let costs = [-0.1234567891, 1.2345678e-12, 1e300];
    let problem = QuadraticProgram::builder(3).linear(costs).variable_names(["eight ch", "b", "c"]);
    let text = written(&problem.build().unwrap(), Form::Fixed);
    let columns = "COLUMNS
    eight ch  O BJ      -.1234567891
    b         O BJ      12345678e-19
    c         O BJ      1e300
";
    assert!(text.contains(columns), "{text}");
    assert_eq!(clean(&text).linear(), costs);
}

#[test]
fn what_mps_cannot_hold_is_refused_before_anything_is_written() {
    let two = || QuadraticProgram::builder(2);
    refused(two().variable_names(["a", "a"]), Form::Free, "used twice");
    refused(two().variable_names(["a", ""]), Form::Free, "empty");
    refused(two().variable_names(["a", "b c"]), Form::Free, "only fixed form");
    refused(two().variable_names(["a", "b\nc"]), Form::Fixed, "control character");
    refused(two().variable_names(["a", "a "]), Form::Fixed, "at one end");
    refused(two().variable_names(["a", "ninechars"]), Form::Fixed, "8 ASCII characters");
    refused(two().constraints([], [0.0], [1.0]).row_names(["'MARKER'"]), Form::Free, "marker");
    refused(two().name("two\nlines"), Form::Free, "problem name");
    refused(two().linear([1.0, 1.0 / 3.0]), Form::Fixed, "0.3333333333333333 does not fit");
    refused(two().constraints([], [2.0], [1.0]), Form::Free, "row \"r0\" has crossed limits");
}

#[test]
fn a_file_is_gzipped_when_its_name_says_so() {
    let (folder, problem) = (tempfile::tempdir().unwrap(), clean(WORKSHOP));
    for (name, start) in [("plain.mps", b"NA"), ("packed.qps.GZ", b"\x1f\x8b")] {
        let path = folder.path().join(name);
        mps::write(&problem, &path).unwrap();
        assert!(std::fs::read(&path).unwrap().starts_with(start));
        assert_eq!(mps::read(&path).unwrap().problem, problem);
    }
}

#[test]
fn a_failed_write_is_reported() {
    let problem = clean(WORKSHOP);
    let error = Form::Free.write_to(&problem, &mut [0; 100][..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
    let folder = tempfile::tempdir().unwrap();
    let error = mps::write(&problem, folder.path().join("missing/model.mps")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
}
