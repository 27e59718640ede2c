//! The inner iterations of `primal-dual-tr`.

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::Model;
use karush::{Algorithm, Settings, Solution, Solver, Status};
use karush_algorithms::nonlinear::primal_dual_tr::{PrimalDualTr, Record};

use crate::problems::{Quadratic, RandomProgram, disc_saddle};
use crate::{assert_close, assert_optimum, solve, unscaled};

const N: usize = RandomProgram::ORDER;
/// An equation, the two sides of a range, and the bounds.
const M: usize = 3 + 2 * N;

fn as_published() -> Settings {
    let mut settings = unscaled(Algorithm::PrimalDualTr);
    let own = &mut settings.primal_dual_tr;
    (own.corrections, own.first_penalty, own.least_penalty) = (0, 0.01, 0.0);
    own.reset_equations = true;
    settings
}

fn observe(mut model: Model, settings: Settings, mut observer: impl FnMut(&Record)) -> Solution {
    let mut method = PrimalDualTr::default().with_observer(|record| observer(&record));
    Solver::new(settings).solve_by(&mut model, &mut method).unwrap()
}

/// A random program, with the range −3 ≤ ‖x‖² ≤ 3 that its start is well inside.
fn with_range(program: &RandomProgram) -> Model {
    let (mut model, x) = program.model();
    let ball = Quadratic { hessian: 2.0 * DMatrix::identity(N, N), linear: DVector::zeros(N) };
    model.constrain(ball.formula(&x), -3.0..=3.0);
    model
}

fn constraints(program: &RandomProgram, x: &DVector<f64>) -> Vec<f64> {
    let rows = [program.equation.value(x), x.dot(x) + 3.0, 3.0 - x.dot(x)];
    rows.into_iter().chain(x.iter().flat_map(|x| [x + 1.0, 1.0 - x])).collect()
}

fn primal_multiplier(step: &Record, index: usize, c: f64) -> f64 {
    if index == 0 { -c / step.penalty } else { step.barrier / c }
}

/// (1.8).
fn merit(program: &RandomProgram, step: &Record, when: usize) -> f64 {
    let (x, y) = (DVector::from_column_slice(&step.x[when]), &step.y[when]);
    let (c, mu) = (constraints(program, &x), step.barrier);
    let penalty = (c[0].powi(2) + (c[0] + step.penalty * y[0]).powi(2)) / (2.0 * step.penalty);
    let barrier = (1..M).map(|i| c[i].ln() + (c[i] * y[i] / mu).ln() + 1.0 - c[i] * y[i] / mu);
    program.objective.value(&x) + penalty - mu * barrier.sum::<f64>()
}

/// The model (1.9) written out, and the step, both in the variables T^½s.
fn explicit(program: &RandomProgram, step: &Record) -> (Quadratic, DVector<f64>) {
    let (x, y) = (DVector::from_column_slice(&step.x[0]), DVector::from_column_slice(&step.y[0]));
    let (c, normal) = (constraints(program, &x), program.equation.gradient(&x));
    let jacobian = DMatrix::from_fn(M, N, |i, j| match i {
        0 => normal[j],
        1 | 2 => [2.0, -2.0][i - 1] * x[j],
        _ => f64::from((i - 3) / 2 == j) * [1.0, -1.0][(i - 3) % 2],
    });
    let pi = DVector::from_fn(M, |i, _| primal_multiplier(step, i, c[i]));
    let roots = DVector::from_fn(M, |i, _| if i == 0 { step.penalty } else { c[i] / y[i] }.sqrt());
    let scaled = DMatrix::from_fn(M, N, |i, j| jacobian[(i, j)] / roots[i]);
    let lagrangian = program.hessian(y[0]) - 2.0 * (y[1] - y[2]) * DMatrix::identity(N, N);

    let mut hessian = DMatrix::identity(N + M, N + M);
    hessian.view_mut((0, 0), (N, N)).copy_from(&(lagrangian + 2.0 * scaled.tr_mul(&scaled)));
    hessian.view_mut((N, 0), (M, N)).copy_from(&scaled);
    hessian.view_mut((0, N), (N, M)).copy_from(&scaled.transpose());
    let primal = program.objective.gradient(&x) - jacobian.tr_mul(&(2.0 * &pi - &y));
    let dual = (y - pi).component_mul(&roots);
    let linear = DVector::from_iterator(N + M, primal.iter().chain(&dual).copied());
    let scale = |i: usize| if i < N { 1.0 } else { roots[i - N] };
    (Quadratic { hessian, linear }, DVector::from_fn(N + M, |i, _| scale(i) * step.direction[i]))
}

#[test]
fn the_disc_saddle_is_left_by_the_hard_case_with_the_published_rules() {
    let mut is_hard = false;
    assert_optimum(
        &observe(disc_saddle(0.5), as_published(), |step| is_hard |= step.is_hard),
        -1.0,
    );
    assert!(is_hard);
}

#[test]
fn every_iteration_lowers_the_merit_function_and_stays_inside() {
    for settings in [as_published(), unscaled(Algorithm::PrimalDualTr)] {
        let (first_reset, mut resets) = (usize::from(!settings.primal_dual_tr.reset_equations), 0);
        for program in (0..10).map(RandomProgram::new) {
            let mut steps = 0;
            let solution = observe(with_range(&program), settings.clone(), |step| {
                let [before, after] = [0, 1].map(|when| merit(&program, step, when));
                let rounding = 1e-12 * (1.0 + before.abs());
                assert!(after < before + rounding);
                assert_close(step.merit[1], after, rounding);
                assert!(step.c[1][1..].iter().chain(&step.y[1][1..]).all(|&value| value > 0.0));
                for i in (first_reset..M).filter(|_| step.length < 1.0) {
                    assert_eq!(step.y[1][i], primal_multiplier(step, i, step.c[1][i]));
                    resets += 1;
                }
                steps += 1;
            });
            assert_eq!((solution.status, solution.iterations), (Status::Optimal, steps));
        }
        assert!(resets > 0);
    }
}

#[test]
fn the_steps_are_those_of_the_explicit_subproblem_in_every_formulation() {
    for formulation in ["k2", "k2.5", "k3.5"] {
        let (mut settings, mut indefinite) = (as_published(), 0);
        settings.formulation = Some(formulation.into());
        for program in (0..6).map(RandomProgram::new) {
            observe(with_range(&program), settings.clone(), |step| {
                // Later the explicit matrix is too ill-conditioned to judge by.
                if step.penalty.min(step.barrier) < 1e-5 {
                    return;
                }
                let (model, direction) = explicit(&program, step);
                let least = model.hessian.symmetric_eigenvalues().min();
                let residual = model.gradient(&direction) + step.shift * &direction;
                assert!(least + step.shift > 0.0 && direction.norm() <= 1.1 * step.radius);
                assert!(step.is_hard || residual.norm() <= 1e-6 * model.linear.norm());
                assert!(model.value(&direction) <= 0.669 * model.least_within(1.1 * step.radius));
                indefinite += usize::from(least < 0.0);
            });
        }
        assert!(indefinite > 0);
    }
}

#[test]
fn only_an_inequality_that_the_start_misses_gets_a_slack() {
    for (start, variables) in [(0.5, 2), (0.99, 3), (2.0, 3)] {
        let check = |step: &Record| assert_eq!(step.x[0].len(), variables);
        assert_optimum(&observe(disc_saddle(start), as_published(), check), -1.0);
    }
}

#[test]
fn circles_that_do_not_meet_are_locally_infeasible() {
    let mut model = Model::new();
    let [x, y] = [1.0, 2.0].map(|start| model.variable(.., start));
    model.minimize(x + y);
    model.equate(x * x + y * y, 1.0);
    model.at_most((x - 4.0).pow(2) + y * y, 1.0);
    assert_eq!(solve(model, unscaled(Algorithm::PrimalDualTr)).status, Status::LocallyInfeasible);
}

#[test]
fn a_feasible_point_far_away_is_not_mistaken_for_none() {
    let mut model = Model::new();
    let x = model.variable(.., 0.0);
    model.equate(x, 1e12);
    assert_optimum(&solve(model, unscaled(Algorithm::PrimalDualTr)), 0.0);
}
