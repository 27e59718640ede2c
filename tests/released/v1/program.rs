//! A program that solves each kind of problem, and writes a part of its own.

use std::ops::ControlFlow;
use std::sync::mpsc;

use karush::nalgebra::{DMatrix, DVector};
use karush::seams::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};
use karush::{
    Algorithm, Error, Guarantee, Iteration, QuadraticProgram, Sense, Settings, Solver, Status,
    Stored, bilevel, integer, nonlinear, structured,
};

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
}

fn quadratic() -> Result<QuadraticProgram, Error> {
    let builder = QuadraticProgram::builder(2)
        .quadratic(Stored::Upper, [(0, 0, 2.0), (1, 1, 2.0)])
        .linear([-4.0, 0.0])
        .constraints([(0, 0, 1.0), (0, 1, 1.0)], [1.0], [1.0])
        .bounds([0.0, 0.0], [0.8, 0.8]);
    Ok(builder.build()?)
}

#[test]
fn a_quadratic_program() -> Result<(), Error> {
    let (mut problem, mut settings) = (quadratic()?, Settings::default());
    (settings.algorithm, settings.time_limit) = (Some(Algorithm::Mehrotra), Some(60.0));
    let first = karush::solve(&problem, &settings)?;
    assert_eq!((first.status, first.guarantee), (Status::Optimal, Some(Guarantee::Global)));
    assert_near(&[first.objective, first.x[0], first.y[0], first.z[0]], &[-2.52, 0.8, 0.4, -2.8]);
    assert!(first.is_global() && first.accuracy.is_some_and(|accuracy| accuracy.is_optimal()));

    let (sender, seen) = mpsc::channel();
    let mut solver = Solver::new(settings).with_monitor(move |iteration: &Iteration| {
        sender.send((iteration.number, iteration.objective())).unwrap();
        ControlFlow::Continue(())
    });
    problem.set_row_bounds(&[1.2], &[1.2])?;
    assert_near(&solver.solve_from(&problem, &first.x, &first.y)?.x, &[0.8, 0.4]);
    assert!(seen.try_iter().count() > 0);

    problem.set_row_bounds(&[2.0], &[2.0])?;
    let none = solver.solve(&problem)?;
    assert_eq!((none.status, none.conflicts.len()), (Status::Infeasible, 3));
    solver.settings_mut().tol_abs = -1.0;
    assert!(matches!(solver.solve(&problem), Err(Error::Setting(_))));
    Ok(())
}

#[test]
fn a_nonlinear_program() -> Result<(), Error> {
    let mut model = nonlinear::Model::new();
    let (x, y) = (model.variable(.., 0.5), model.variable(-5.0..=5.0, 0.0));
    model.minimize(x + y);
    model.constrain(x.pow(2) + y.pow(2), ..=2.0);
    let solution = nonlinear::solve(&mut model, &Settings::default())?;
    assert_eq!(solution.status, Status::Optimal);
    assert_near(&[solution.x[x.index()], solution.y[0]], &[-1.0, -0.5]);
    Ok(())
}

#[test]
fn an_integer_and_a_bilevel_program() -> Result<(), Error> {
    let mut model = integer::Model::new(Sense::Maximize);
    let (x, y) = (model.integer("x", 0.0..=4.0), model.continuous("y", 0.0..=10.0));
    let need = model.row("need", [(y, 1.0), (x, -2.0)], -1.0..);
    model.add_costs([(y, 1.0), (x, -1.0)]);
    let joint = model.build()?;
    assert_near(&karush::solve(&joint, &Settings::default())?.x, &[0.0, 10.0]);

    let follower = bilevel::Follower::new([y], [need], [bilevel::Objective::minimize([(y, 1.0)])]);
    let problem = bilevel::BilevelProblem::new(joint, [follower])?;
    let solution = Solver::new(Settings::default()).solve_bilevel(&problem)?;
    assert_near(&solution.x, &[4.0, 7.0]);
    assert_near(&[solution.bound.unwrap(), solution.followers[0].gap], &[3.0, 0.0]);
    Ok(())
}

#[test]
fn a_structured_problem() -> Result<(), Error> {
    let features = DMatrix::from_row_slice(3, 1, &[3.0, 1.0, 0.0]);
    let svm = structured::Svm::new(features, &[1.0, -1.0, -1.0], 10.0)?;
    let model = structured::solve(&svm, &Settings::default())?.answer;
    assert_near(&[model.weights[0], model.intercept], &[1.0, -2.0]);
    Ok(())
}

#[derive(Clone, Default)]
struct Inverse(Option<DMatrix<f64>>);

impl Backend for Inverse {
    fn name(&self) -> &str {
        "inverse"
    }

    fn summary(&self) -> &str {
        "the inverse of the matrix"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::General)
    }

    fn analyse(&mut self, _: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        Ok(Analysis::default())
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let mut dense = DMatrix::zeros(matrix.order(), matrix.order());
        for (&value, (i, j)) in matrix.entries()? {
            dense[(i, j)] = value;
            if matrix.class.is_symmetric() {
                dense[(j, i)] = value;
            }
        }
        self.0 = Some(dense.lu().try_inverse().ok_or(LinearError::Breakdown)?);
        Ok(Factorization::default())
    }

    fn solve(&mut self, _: &SystemMatrix, x: &mut [f64], _: f64) -> Result<usize, LinearError> {
        let inverse = self.0.as_ref().ok_or(LinearError::Breakdown)?;
        x.copy_from_slice((inverse * DVector::from_column_slice(x)).as_slice());
        Ok(0)
    }
}

#[test]
fn a_backend_of_its_own() -> Result<(), Error> {
    let (mut registry, mut settings) = (karush::builtin_registry(), Settings::default());
    registry.add_backend(Inverse::default())?;
    (settings.backend, settings.presolve) = (Some("inverse".into()), false);
    let solution = Solver::new(settings).with_registry(registry).solve(&quadratic()?)?;
    assert_eq!((solution.status, &*solution.backend), (Status::Optimal, "inverse"));
    assert_near(&solution.x, &[0.8, 0.2]);
    Ok(())
}
