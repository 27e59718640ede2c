use karush_core::nonlinear::Complementarity;
use karush_core::problem::Sense;

use super::*;

const INFINITY: f64 = f64::INFINITY;

#[test]
fn each_kind_of_row_gets_its_limits() {
    let mut model = Model::new();
    let (x, y) = (model.variable(0.0.., 1.0), model.variable(-1e30..=2.0, 0.5));
    model.name_variable(y, "height");
    model.constrain(x + y, 1.0..=2.0);
    model.equate(x * y, 3);
    model.at_most(x, y);
    model.at_least(y.exp(), 4.0);
    let row = model.complement(y - 1, x);

    let outline = model.outline();
    assert_eq!((&outline.lower, &outline.upper), (&vec![0.0, -INFINITY], &vec![INFINITY, 2.0]));
    assert_eq!(outline.row_lower[..4], [1.0, 3.0, -INFINITY, 4.0]);
    assert_eq!(outline.row_upper[..4], [2.0, 3.0, 0.0, INFINITY]);
    assert_eq!(outline.complementarity, [Complementarity { row, variable: 0 }]);
    assert_eq!(outline.variable_names, ["x0", "height"]);
    assert_eq!(model.structure().linear_rows, [true, false, true, false, true]);
    let mut values = [f64::NAN; 5];
    model.constraints(&[5.0, 0.0], &mut values).unwrap();
    assert_eq!(values, [5.0, 0.0, 5.0, 1.0, -1.0]);
    assert_eq!(model.objective(&[5.0, 0.0]), Ok(0.0));
}

#[test]
fn another_objective_brings_its_own_sense() {
    let mut model = minimizing(|[x]| x.pow(2));
    let y = model.variable(.., 0.0);
    let second = model.add_objective(Sense::Maximize, y.pow(3));
    assert_eq!((model.outline().sense, model.objective(&[3.0, 2.0])), (Sense::Minimize, Ok(9.0)));
    assert!(model.structure().is_objective_quadratic);

    let mut other = model.with_objective(second).unwrap();
    assert_eq!((other.outline().sense, other.objective(&[3.0, 2.0])), (Sense::Maximize, Ok(8.0)));
    assert!(!other.structure().is_objective_quadratic);
    assert!(model.with_objective(2).is_none());
}

#[test]
fn a_model_can_change_after_an_evaluation_and_move_to_another_thread() {
    let mut model = Model::new();
    let x = model.variable(.., 0.0);
    model.minimize(x + 1);
    assert_eq!(model.objective(&[2.0]), Ok(3.0));
    model.maximize(x * 5);
    let thread = std::thread::spawn(move || model.objective(&[2.0]));
    assert_eq!(thread.join().unwrap(), Ok(10.0));
}

#[test]
fn extending_a_sum_leaves_its_copies_alone() {
    let mut model = minimizing(|[x, y]| {
        let mut sum = x + y;
        let before = sum.clone();
        sum += 10.0 * x + 100;
        sum * before
    });
    assert_eq!(model.objective(&[1.0, 2.0]), Ok(113.0 * 3.0));
}

#[test]
fn the_coefficients_of_a_long_product_do_not_underflow() {
    let mut model = minimizing(|x: [Variable; 300]| x.iter().map(|x| x / 128).product());
    assert_eq!(model.objective(&[128.0; 300]), Ok(1.0));
}
