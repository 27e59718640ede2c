//! Shapes that would overflow the stack, or take quadratic time or memory, if handled naively.

use super::*;

const LARGE: usize = 50_000;

fn with_variables(count: usize) -> (Model, Vec<Variable>) {
    let mut model = Model::new();
    let variables = (0..count).map(|_| model.variable(.., 0.0)).collect();
    (model, variables)
}

#[test]
fn a_very_deep_formula_is_differentiated_and_dropped() {
    let nested =
        |[x]: [Variable; 1]| (0..200_000).fold(x.into(), |inner: Expression, _| inner.sin());
    let mut model = minimizing(nested);
    assert_eq!(gradient(&mut model, &[0.0]).unwrap(), [1.0]);
    assert_eq!(hessian(&mut model, &[0.0], 1.0, &[]).unwrap(), [0.0]);
}

#[test]
fn a_formula_that_doubles_at_each_level_is_evaluated_once_per_level() {
    let mut model = minimizing(|[x]| (0..100).fold(x.sin(), |inner, _| &inner + &inner));
    assert_eq!(gradient(&mut model, &[0.0]).unwrap(), [100f64.exp2()]);
}

#[test]
fn long_chains_of_sums_and_maxima_stay_sparse() {
    let (mut model, x) = with_variables(LARGE);
    let sum = x.iter().fold(Expression::default(), |sum, x| x.pow(2) + sum);
    model.minimize(sum + x.iter().fold(Expression::default(), |largest, x| largest.max(x)));
    assert_eq!(places(model.structure().hessian).len(), LARGE);
    let slopes = gradient(&mut model, &vec![1.0; LARGE]).unwrap();
    assert!(slopes[0] == 3.0 && slopes[1..].iter().all(|&slope| slope == 2.0));
}

#[test]
fn the_square_of_a_long_sum_is_offered_by_its_products() {
    let (mut model, x) = with_variables(LARGE);
    model.minimize(x.iter().sum::<Expression>().pow(2));
    assert!(model.to_quadratic().is_none());
    assert_eq!(model.structure().hessian, Derivative::Products);
    let (ones, mut product) = (vec![1.0; LARGE], vec![f64::NAN; LARGE]);
    model.hessian_product(&ones, 1.0, &[], &ones, &mut product).unwrap();
    assert!(product.iter().all(|&entry| entry == 2.0 * LARGE as f64));
}

#[test]
fn many_squares_that_share_a_long_sum_are_not_expanded() {
    let (mut model, x) = with_variables(LARGE);
    let mean = x.iter().sum::<Expression>() / LARGE as f64;
    model.minimize(x.iter().map(|x| (x - &mean).pow(2)).sum::<Expression>());
    assert!(model.to_quadratic().is_none());
}

#[test]
fn overlapping_dense_blocks_share_their_places() {
    const ORDER: usize = 40;
    let (mut model, x) = with_variables(ORDER);
    let tails = (0..ORDER).map(|first| x[first..].iter().sum::<Expression>().exp());
    model.minimize(tails.sum::<Expression>());
    assert_eq!(places(model.structure().hessian).len(), ORDER * (ORDER + 1) / 2);
    let shared_tails = |place: usize| (place / ORDER).min(place % ORDER) as f64 + 1.0;
    let expected: Vec<f64> = (0..ORDER * ORDER).map(shared_tails).collect();
    assert_eq!(hessian(&mut model, &[0.0; ORDER], 1.0, &[]).unwrap(), expected);
}
