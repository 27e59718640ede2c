use std::fs;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use karush_core::nonlinear::Complementarity;
use karush_core::problem::{Sense, VariableKind};
use karush_formats::nl::Target;

use super::*;

#[test]
fn every_segment_reaches_the_model() {
    let mut file = parse(SAMPLE);
    let outline = file.model.outline();
    assert_eq!(outline.sense, Sense::Maximize);
    assert_eq!(outline.lower, [0.0, f64::NEG_INFINITY]);
    assert_eq!(outline.upper, [f64::INFINITY, 7.0]);
    assert_eq!((outline.row_lower[0], outline.row_upper[0]), (1.0, 4.0));
    assert_eq!((&outline.start, &outline.start_y), (&vec![0.0, 1.5], &vec![0.0, -0.5]));
    assert_eq!(outline.complementarity, [Complementarity { row: 1, variable: 0 }]);
    assert_eq!(file.suffix("stage", Target::Objectives), Some(vec![0.0, 2.0]));
    assert_eq!(file.suffix("weight", Target::Variables), Some(vec![0.0, 0.25]));
    assert_eq!(file.suffix("weight", Target::Rows), None);
    assert!(file.warnings.is_empty());

    let (x, mut rows) = ([2.0, 3.0], [f64::NAN; 2]);
    file.model.constraints(&x, &mut rows).unwrap();
    assert_eq!(rows, [10f64.sin() + 2.0, 2.0]);
    assert_eq!(file.model.objective(&x), Ok(109.0));
    assert_eq!(file.model.with_objective(1).unwrap().objective(&x), Ok(2.0));
}

#[test]
fn each_operator_has_its_meaning() {
    let (x, y) = (-7.25, 0.5_f64);
    #[rustfmt::skip]
    let cases = [
        ("o1 v0 v1", x - y), ("o3 v0 v1", x / y), ("o4 v0 n2", -1.25), ("o5 v1 v0", y.powf(x)),
        ("o6 v0 v1", 0.0), ("o6 v1 v0", 7.75), ("o11 3 v1 v0 n0", x), ("o12 3 v0 n0 v1", y),
        ("o13 v0", -8.0), ("o14 v0", -7.0), ("o15 v0", -x), ("o16 v0", -x),
        ("o37 v1", y.tanh()), ("o38 v1", y.tan()), ("o39 v1", y.sqrt()), ("o40 v1", y.sinh()),
        ("o41 v1", y.sin()), ("o42 v1", y.log10()), ("o43 v1", y.ln()), ("o44 v1", y.exp()),
        ("o45 v1", y.cosh()), ("o46 v1", y.cos()), ("o47 v1", y.atanh()), ("o48 v1 v0", y.atan2(x)),
        ("o49 v1", y.atan()), ("o50 v1", y.asinh()), ("o51 v1", y.asin()), ("o53 v1", y.acos()),
        ("o52 o16 v0", (-x).acosh()), ("o54 3 v0 v1 s4", -2.75), ("o55 v0 n2", -3.0),
        ("o57 v0 n1", -7.3), ("o58 v0 n1", -7.2), ("o76 v1 n3", 0.125), ("o77 v1", 0.25),
        ("o78 n4 v1", 2.0), ("o64 3 n-3 n-7 n1 n0.25 n5 v0", -6.25),
        ("o64 3 n-3 n-7 n1 n0.25 n5 v1", 1.5), ("o64 2 n-3 n-7 n1 v1", 0.5),
    ];
    for (formula, expected) in cases {
        let found = parse(&minimizing(formula)).model.objective(&[x, y]).unwrap();
        assert!((found - expected).abs() <= 1e-14 * expected.abs(), "{formula} gave {found}");
    }
}

#[test]
fn each_condition_picks_its_branch() {
    // What the condition says where x is below, at and above y. The logarithm of x − y is defined
    // only in the last case, so the conditions that have it must stop early.
    let cases = [
        ("o22 v0 v1", [1, 0, 0]),
        ("o23 v0 v1", [1, 1, 0]),
        ("o24 v0 v1", [0, 1, 0]),
        ("o28 v0 v1", [0, 1, 1]),
        ("o29 v0 v1", [0, 0, 1]),
        ("o30 v0 v1", [1, 0, 1]),
        ("o34 o22 v0 v1", [0, 1, 1]),
        ("o73 o22 v0 v1 o23 v0 v1", [1, 0, 1]),
        ("o72 o23 v0 v1 o24 v0 v1 n1", [0, 1, 1]),
        ("o20 o23 v0 v1 o22 o43 o1 v0 v1 n0", [1, 1, 0]),
        ("o21 o29 v0 v1 o24 o43 o1 v0 v1 n0", [0, 0, 1]),
        ("o70 3 o23 v0 v1 o28 v0 v1 n1", [0, 1, 0]),
        ("o71 3 o22 v0 v1 o29 v0 v1 n0", [1, 0, 1]),
    ];
    for (condition, truths) in cases {
        let mut model = parse(&minimizing(&format!("o35 {condition} n1 n0"))).model;
        let found = [1.0, 2.0, 3.0].map(|x| model.objective(&[x, 2.0]).unwrap());
        assert_eq!(found, truths.map(f64::from), "{condition}");
    }
}

#[test]
fn a_very_deep_formula_is_read() {
    let formula = format!("{}v0", "o15 o0 n1 ".repeat(100_000));
    assert_eq!(parse(&minimizing(&formula)).model.objective(&[1.0, 0.0]), Ok(100_001.0));
}

#[test]
fn binary_files_are_read_in_either_byte_order() {
    for is_big_endian in [false, true] {
        let mut file = nl::parse(&binary(is_big_endian)).unwrap();
        assert_eq!(file.model.objective(&[4.0]), Ok(70_018.0));
        assert_eq!(file.model.outline().lower, [-1.5]);
        assert_eq!(file.suffix("stage", Target::Variables), Some(vec![2.0]));
    }
}

#[test]
fn a_linear_model_keeps_its_integers() {
    let text = minimizing("n0").replace("0 0 0 1\n0 0 0 0 0", "0 0 0 1\n1 0 0 0 0");
    let file = parse(&text);
    let program = file.model.to_quadratic().unwrap();
    assert_eq!([0, 1].map(|j| program.kind(j)), [VariableKind::Continuous, VariableKind::Integer]);
    assert_eq!((program.bounds().lower[1], program.bounds().upper[1]), (0.0, 1.0));
}

#[test]
fn a_gzipped_windows_file_finds_its_names() {
    let folder = tempfile::tempdir().unwrap();
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n")).as_bytes()).unwrap();
    let path = folder.path().join("plant.v2.nl.gz");
    fs::write(&path, packed.finish().unwrap()).unwrap();
    fs::write(folder.path().join("plant.v2.row"), "wave\nvalve['a b']\ngain\ncost\n").unwrap();
    fs::write(folder.path().join("plant.v2.COL"), "x\r\n\r\ny\r\n").unwrap();

    let file = nl::read(&path).unwrap();
    assert_eq!(file.model.outline().name, "plant.v2");
    assert_eq!(file.model.outline().variable_names, ["x", "y"]);
    assert_eq!(file.model.outline().row_names, ["wave", "valve['a b']"]);
    assert_eq!(file.objective_names, ["gain", "cost"]);

    fs::write(folder.path().join("plant.v2.col"), "of\nanother\nmodel\n").unwrap();
    let file = nl::read(&path).unwrap();
    assert!(file.model.outline().variable_names.is_empty());
    assert!(file.warnings[0].to_string().contains("\"plant.v2.col\" does not match"));
}
