//! Random nonconvex problems, whose answers are checked here from the formulas alone.

use karush::Status;
use karush::nonlinear::{Expression, Model, NonlinearProblem};

use crate::support::*;

/// Sparse rows around a feasible point, and a wavy objective over a box.
fn random_model(seed: u64) -> Model {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::new());
    let n = random.usize(2..40);
    let mut draw = |size: f64| size * (2.0 * random.f64() - 1.0);
    let feasible: Vec<_> = (0..n).map(|_| draw(1.0)).collect();
    let x: Vec<_> =
        feasible.iter().map(|at| model.variable(at - 1.0..=at + 1.5, at + draw(0.5))).collect();
    let waves = (0..n).map(|j| (draw(2.0) * x[j]).sin() + draw(1.0) * x[j] * x[(j + 1) % n]);
    model.minimize(waves.sum::<Expression>());
    for i in 0..n / 2 {
        let (j, k, weight) = (2 * i, (2 * i + 3) % n, draw(0.3));
        let (body, value) =
            (x[j].exp() + weight * x[k].pow(2), feasible[j].exp() + weight * feasible[k].powi(2));
        match i % 3 {
            0 => model.equate(body, value),
            1 => model.constrain(body, value..),
            _ => model.constrain(body, value - 0.2..=value + 0.1),
        };
    }
    model
}

#[test]
fn answers_satisfy_the_first_order_conditions() {
    for seed in 0..150 {
        let mut model = random_model(seed);
        let solution = solve(&mut model);
        assert_eq!(solution.status, Status::Optimal, "seed {seed}: {:?}", solution.warnings);
        let (x, outline) = (&solution.x, model.outline().clone());
        let (mut gradient, mut pull, mut rows) = (x.clone(), x.clone(), solution.y.clone());
        model.gradient(x, &mut gradient).unwrap();
        model.jacobian_transpose_product(x, &solution.y, &mut pull).unwrap();
        model.constraints(x, &mut rows).unwrap();
        let balance: Vec<_> = pull.iter().zip(&solution.z).map(|(pull, z)| pull + z).collect();
        assert_close(&gradient, &balance, 1e-6);
        for (values, multipliers, limits) in
            [(&rows, &solution.y, outline.row_bounds()), (x, &solution.z, outline.bounds())]
        {
            for (i, (lower, upper)) in limits.iter().enumerate() {
                assert!(lower - 1e-7 <= values[i] && values[i] <= upper + 1e-7, "seed {seed}");
                let distance = (values[i] - limits.side(i, multipliers[i])).abs().min(1.0);
                assert!(multipliers[i].abs() * distance <= 1e-6, "seed {seed}");
            }
        }
    }
}
