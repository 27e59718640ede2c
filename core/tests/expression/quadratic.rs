use karush_core::problem::{QuadraticProgram, Sense, Stored, VariableKind};

use super::*;

#[test]
fn a_quadratic_model_becomes_the_same_program() {
    let mut model = Model::new();
    let (x, y) = (model.variable(0.0..=4.0, 1.0), model.variable(..=9.0, 1.0));
    model.maximize((x - 1).pow(2) - 3.0 * x * (y + 2) + y / 2);
    let row = model.at_most(2.0 * (x + 3) - y, 10);
    model.name_row(row, "budget");
    model.make_integer(y);

    let expected = QuadraticProgram::builder(2)
        .sense(Sense::Maximize)
        .quadratic(Stored::Upper, [(0, 0, 2.0), (0, 1, -3.0)])
        .linear([-8.0, 0.5])
        .constant(1.0)
        .constraints([(0, 0, 2.0), (0, 1, -1.0)], [f64::NEG_INFINITY], [4.0])
        .bounds([0.0, f64::NEG_INFINITY], [4.0, 9.0])
        .kinds([VariableKind::Continuous, VariableKind::Integer])
        .row_names(["budget"]);
    assert_eq!(model.to_quadratic(), Some(expected.build().unwrap()));
}

#[test]
fn nothing_else_passes_for_quadratic() {
    let changes: [fn(&mut Model, Variable); 5] = [
        |model, x| model.minimize(x * x * x),
        |model, x| model.minimize(x.abs()),
        |model, x| model.minimize(x.floor()),
        |model, x| _ = model.at_most(x * x, 1),
        |model, x| _ = model.complement(x - 1, x),
    ];
    for change in changes {
        let mut model = Model::new();
        let x = model.variable(0.0.., 0.0);
        assert!(model.to_quadratic().is_some());
        change(&mut model, x);
        assert!(model.to_quadratic().is_none());
    }
}
