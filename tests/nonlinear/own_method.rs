//! A method written outside Karush, from its public parts.

use karush::nonlinear::methods::parts::{
    Definiteness, InertiaCorrection, KktSystem, Linearization,
};
use karush::nonlinear::methods::{
    Class, Ending, Method, Program, Progress, Run, Sample, Slopes, Smooth,
};
use karush::nonlinear::{Model, NonlinearError};
use karush::seams::Curvature;
use karush::{Algorithm, Solver, Status};

use crate::support::*;

/// Newton's method on the optimality conditions, with whole steps. A lazy one claims to be done.
struct Newton {
    is_lazy: bool,
}

impl Method for Newton {
    fn name(&self) -> &str {
        "newton"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let (n, m) = (program.variable_count(), program.row_count());
        let start = program.start();
        let (mut here, mut y) = (Sample::new(program, start)?, vec![0.0; m]);
        let (mut slopes, mut hessian) =
            (Slopes::new(program, &here.x)?, program.hessian_pattern()?);
        let solver = run.newton_solver(Curvature::Indefinite)?;
        let mut system =
            KktSystem::new(solver, Linearization::unbounded(&hessian, &slopes.jacobian), 1)?;
        let (mut correction, mut residual, mut step) =
            (InertiaCorrection::default(), vec![0.0; n + m], vec![0.0; n + m]);
        while run.continues(program, &here.x, &y, Progress::default()) && !self.is_lazy {
            program.hessian(&here.x, 1.0, &y, &mut hessian)?;
            let at = Linearization::unbounded(&hessian, &slopes.jacobian);
            correction.begin(0.0);
            system.primal_shift.fill(0.0);
            while system.factor(at)? != Definiteness::Positive
                && correction.raise(Definiteness::Indefinite)
            {
                system.primal_shift.fill(correction.primal);
            }
            slopes.lagrangian_gradient(&y, &mut residual[..n]);
            (0..m).for_each(|i| residual[n + i] = -here.rows[i]);
            assert!(system.solve(at, &residual, &mut step)? < 1e-10);
            here.x.iter_mut().chain(&mut y).zip(&step).for_each(|(value, change)| *value += change);
            here.evaluate(program)?;
            slopes.evaluate(program, &here.x)?;
        }
        Ok(Ending::Finished)
    }
}

fn nearest_point_of_a_circle() -> Model {
    let mut model = Model::new();
    let (x, y) = (model.variable(.., 0.5), model.variable(.., 0.9));
    model.minimize((x - 1.2).pow(2) + (y - 1.6).pow(2));
    model.equate(x.pow(2) + y.pow(2), 1.0);
    model
}

#[test]
fn it_runs_under_the_driver_and_cannot_claim_a_status() {
    let mut solver = Solver::new(settings(|_| ()));
    let solution =
        solver.solve_by(&mut nearest_point_of_a_circle(), &mut Newton { is_lazy: false }).unwrap();
    assert_optimum(&solution, 1.0);
    assert_eq!(solution.algorithm, Algorithm::Custom);
    let lazy =
        solver.solve_by(&mut nearest_point_of_a_circle(), &mut Newton { is_lazy: true }).unwrap();
    assert_eq!(lazy.status, Status::NumericalFailure);
}

#[test]
fn a_problem_outside_its_class_is_refused_with_the_methods_that_take_it() {
    let error = Solver::new(settings(|_| ()))
        .solve_by(&mut hs71(), &mut Newton { is_lazy: false })
        .unwrap_err();
    let message = error.to_string();
    assert!(
        message.starts_with("newton cannot take this problem, which has the inequality r0"),
        "{message}"
    );
    assert!(message.contains("Methods that take it: interior"), "{message}");
}
