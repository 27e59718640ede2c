use karush::least_squares::{Cascade, DoubleDouble, LeastSquaresProblem, Real, Shape, Stage};
use karush::nonlinear::EvaluationError;
use karush::{Settings, Solution, Solver, Status};

use crate::assert_near;
use crate::terms::{Formula, Terms};

const DOUBLE: Cascade = Cascade::new(None, Some(1e-12), None);
const EXTENDED: Cascade = Cascade::new(None, None, Some(1e-20));

fn solver() -> Solver {
    Solver::new(Settings::default())
}

#[track_caller]
fn solved(problem: &Terms) -> Solution {
    let solution = solver().solve_least_squares(problem).unwrap();
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.warnings);
    let (iterations, entries) = (solution.iterations, solution.statistics.linear.factor_entries);
    println!("{} in {iterations} iterations, {entries} entries", solution.objective);
    solution
}

/// The calls, with each doubling of the precision taken to cost four times as much.
fn effort(stages: &[Stage]) -> usize {
    let of_stage = |Stage { evaluations: calls, bits, .. }: &Stage| {
        (calls.objective + calls.gradient + calls.constraints + calls.jacobian + calls.hessian)
            * (*bits as usize / 32).pow(2)
    };
    stages.iter().map(of_stage).sum()
}

#[test]
fn chained_rosenbrock_takes_full_steps_with_residuals_of_its_own() {
    let problem = Terms::chained_rosenbrock(25);
    let solution = solved(&problem);
    assert_near(solution.objective, 3.11622932, 1e-8);
    assert_near(solution.x[0], -0.950556, 1e-6);
    let (calls, work) = (solution.statistics.evaluations, solution.statistics.linear);
    assert_eq!((solution.iterations, calls.objective, calls.gradient), (6, 7, 7));
    assert!(work.factorizations >= 6 && !solution.backend.is_empty());
    assert!(problem.mismatch.get() > 1e-2);
}

#[test]
fn the_error_rises_twice_and_then_falls_quadratically() {
    let (_, refinement) = solver().solve_cascade(&Terms::chained_rosenbrock(25), DOUBLE).unwrap();
    let Stage { errors, iterations, .. } = &refinement.stages[0];
    assert_eq!((*iterations, errors.len()), (7, 8), "{errors:?}");
    for (error, expected) in errors.iter().zip([4.0e2, 5.0e2, 1.3e3, 2.2e2, 2.7, 1.7e-4, 2.0e-11]) {
        assert_near(error / expected, 1.0, 0.06);
    }
}

#[test]
fn the_cascade_passes_twenty_digits_at_under_half_the_effort() {
    let problem = Terms::chained_rosenbrock(25);
    let (solution, cascade) = solver().solve_cascade(&problem, Cascade::default()).unwrap();
    let (_, alone) = solver().solve_cascade(&problem, EXTENDED).unwrap();
    let efforts = (effort(&cascade.stages), effort(&alone.stages));
    println!("efforts {efforts:?} {:?}", cascade.stages);
    assert_eq!((solution.status, solution.warnings.len()), (Status::Optimal, 0));
    assert_near(solution.objective, 3.11622932, 1e-8);
    let last = &cascade.stages[2];
    assert!(last.is_converged && last.iterations <= 2 && last.errors[last.iterations] < 1e-20);
    assert!(100 * efforts.0 <= 43 * efforts.1);

    let mut rows = vec![DoubleDouble::of(1.0); 23];
    problem.constraints(&cascade.x, &mut rows).unwrap();
    assert!(rows.iter().all(|row| row.to_f64().abs() < 1e-20));
    assert!(cascade.x.iter().zip(&alone.x).all(|(&a, &b)| (a - b).to_f64().abs() < 1e-20));
}

#[test]
fn chained_cragg_levy_needs_inner_iterations() {
    for (n, objective) in [(25, 42.7208816), (26, 47.5544440)] {
        let problem = Terms::chained_cragg_levy(n);
        let solution = solved(&problem);
        let (_, cascade) = solver().solve_cascade(&problem, Cascade::default()).unwrap();
        println!("effort {} {:?}", effort(&cascade.stages), cascade.stages);
        assert_near(solution.objective, objective, 1e-6);
        assert!(solution.statistics.evaluations.objective > solution.iterations + 1);
        assert!(cascade.stages[2].is_converged);
    }
}

#[test]
fn a_dense_residual_among_ten_thousand_variables_keeps_the_factors_sparse() {
    let problem = Terms { has_dense_row: true, ..Terms::chained_rosenbrock(10_000) };
    let cascade = Cascade::new(None, Some(1e-9), None);
    for solution in [solved(&problem), solver().solve_cascade(&problem, cascade).unwrap().0] {
        assert_eq!(solution.status, Status::Optimal);
        assert!((10_000..1_000_000).contains(&solution.statistics.linear.factor_entries));
    }
}

#[test]
fn a_repeated_constraint_leaves_the_solution_and_the_fast_tail() {
    let mut problem = Terms::chained_rosenbrock(25);
    problem.rows.push(problem.rows[3]);
    let solution = solved(&problem);
    assert_near(solution.objective, 3.11622932, 1e-8);
    assert!(solution.iterations <= 8);
}

#[test]
fn constraints_that_cannot_hold_are_reported() {
    let problem = Terms { rows: vec![(Formula::NeverZero, 0)], ..Terms::chained_rosenbrock(4) };
    assert_eq!(solver().solve_least_squares(&problem).unwrap().status, Status::LocallyInfeasible);
    let (solution, _) = solver().solve_cascade(&problem, Cascade::default()).unwrap();
    assert_eq!(solution.status, Status::LocallyInfeasible, "{solution:?}");
}

#[test]
fn gauss_newton_takes_fewer_residuals_than_variables_and_asks_for_no_hessian() {
    let mut problem = Terms { rows: Vec::new(), ..Terms::chained_rosenbrock(6) };
    problem.residuals.truncate(3);
    let mut solver = solver();
    solver.settings_mut().exact_hessian = false;
    let (refined, _) = solver.solve_cascade(&problem, Cascade::default()).unwrap();
    for solution in [solver.solve_least_squares(&problem).unwrap(), refined] {
        assert_eq!(
            (solution.status, solution.statistics.evaluations.hessian),
            (Status::Optimal, 0)
        );
        assert_near(solution.objective, 0.0, 1e-14);
    }
}

#[test]
fn the_limits_hold_and_leave_a_point() {
    let (problem, mut solver) = (Terms::chained_rosenbrock(25), solver());
    solver.settings_mut().max_iterations = Some(2);
    for (status, iterations) in [(Status::IterationLimit, 2), (Status::Interrupted, 0)] {
        let (refined, _) = solver.solve_cascade(&problem, Cascade::default()).unwrap();
        for solution in [solver.solve_least_squares(&problem).unwrap(), refined] {
            assert_eq!((solution.status, solution.iterations), (status, iterations));
            assert!(solution.objective.is_finite() && solution.x.len() == 25);
        }
        solver.cancel_flag().cancel();
    }
}

/// The residual ln x, in whatever shape.
struct Logarithm(Shape);

impl LeastSquaresProblem for Logarithm {
    fn shape(&self) -> Shape {
        self.0.clone()
    }

    fn residuals(&self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        values[0] = x[0].ln();
        Ok(())
    }

    fn residual_jacobian(&self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        entries[0] = x[0].recip();
        Ok(())
    }
}

#[test]
fn a_step_out_of_the_domain_is_shortened_and_bad_input_is_named() {
    let solve = |start: f64, place| {
        solver().solve_least_squares(&Logarithm(Shape::new([start], 1, &[place])))
    };
    assert_near(solve(50.0, (0, 0)).unwrap().x[0], 1.0, 1e-7);
    let outside = solve(-1.0, (0, 0)).unwrap();
    assert_eq!(outside.status, Status::NumericalFailure);
    assert!(outside.warnings[0].contains("the residuals: entry 0 is NaN"));
    assert!(solve(1.0, (0, 1)).unwrap_err().to_string().contains("residuals' Jacobian is (0, 1)"));
    assert!(solve(f64::NAN, (0, 0)).is_err());
    let nothing = Cascade::new(None, None, None);
    let (idle, _) = solver().solve_cascade(&Terms::chained_rosenbrock(4), nothing).unwrap();
    assert!(idle.warnings[0].contains("no precision"));
}
