//! Callbacks that misbehave, and problems that are malformed.

use std::cell::Cell;

use karush::pdco::{self, CallbackError, Hessian, Objective, SmoothError, SmoothProblem};
use karush::{Algorithm, Error, Solution, Status, Stored};

use crate::{Separable, assert_near, regularized, settings};

/// eˣ − 2x. One of its callbacks fails once it has answered so many times.
struct Failing {
    callback: &'static str,
    answers: Cell<usize>,
}

impl Failing {
    fn answer<T>(&self, callback: &str, answer: T) -> Result<T, CallbackError> {
        if callback == self.callback {
            self.answers.set(self.answers.get().checked_sub(1).ok_or("out of paper")?);
        }
        Ok(answer)
    }
}

impl Objective for Failing {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        self.answer("value", x[0].exp() - 2.0 * x[0])
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient[0] = self.answer("gradient", x[0].exp() - 2.0)?;
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        self.answer("Hessian", Hessian::Diagonal(vec![x[0].exp()]))
    }
}

fn solve(objective: &dyn Objective) -> Result<Solution, Error> {
    pdco::solve(&SmoothProblem::builder(1, objective).start([5.0]).build()?, &settings(|_| {}))
}

#[test]
fn a_failure_is_an_error_at_the_start_and_later_leaves_the_best_point() {
    for callback in ["value", "gradient", "Hessian"] {
        let at_once = solve(&Failing { callback, answers: 0.into() });
        let Err(karush::Error::Smooth(SmoothError::Callback { callback: blamed, message, .. })) =
            at_once
        else {
            panic!("{at_once:?}")
        };
        assert_eq!((blamed, &*message), (callback, "out of paper"));

        let later = solve(&Failing { callback, answers: 4.into() }).unwrap();
        assert_eq!(later.status, Status::NumericalFailure);
        assert!(later.x[0] < 3.0 && later.objective < 20.0, "{later:?}");
        assert!(later.warnings[0].contains(&format!("{callback} failed: out of paper")));
    }
}

#[test]
fn numbers_that_cannot_be_right_are_refused() {
    let fault = |numbers: [f64; 3]| match solve(&Separable(|_, _| numbers)) {
        Err(Error::Smooth(error)) => error,
        other => panic!("{other:?}"),
    };
    assert!(matches!(fault([f64::NAN, 0.0, 0.0]), SmoothError::Value { .. }));
    assert!(matches!(fault([0.0, f64::NAN, 0.0]), SmoothError::Gradient { variable: 0, .. }));
    assert!(matches!(fault([0.0, 0.0, f64::NAN]), SmoothError::Hessian(_)));
    assert!(matches!(fault([0.0, 0.0, -1.0]), SmoothError::Nonconvex { variable: 0, .. }));
}

/// x − ln x with no bound stated. The first step from 5 lands at −15.
#[test]
fn backtracking_steps_back_from_nan() {
    let objective = Separable(|_, x: f64| [x - x.ln(), 1.0 - x.recip(), x.powi(-2)]);
    let plain = solve(&objective).unwrap();
    assert_eq!((plain.status, plain.x[0]), (Status::NumericalFailure, 5.0));
    assert!(plain.warnings[0].contains("NaN") && plain.warnings[0].contains("backtracking"));

    let problem = SmoothProblem::builder(1, &objective).start([5.0]).build().unwrap();
    let damped = pdco::solve(&problem, &settings(|s| s.pdco.backtracking = true)).unwrap();
    assert_eq!((damped.status, damped.warnings.len()), (Status::Optimal, 0));
    assert_near(&damped.x, &[1.0], 1e-6);
}

/// Σ cosh xⱼ, whose Hessian gains an explicit zero on the way.
struct Changing;

impl Objective for Changing {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        Ok(x.iter().map(|x| x.cosh()).sum())
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient.copy_from_slice(&[x[0].sinh(), x[1].sinh()]);
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        let mut entries = vec![(0, 0, x[0].cosh()), (1, 1, x[1].cosh())];
        entries.extend((x[0] < 1.0).then_some((0, 1, 0.0)));
        Ok(Hessian::Matrix(Stored::Upper, entries.into()))
    }
}

#[test]
fn a_new_pattern_of_the_hessian_is_analysed() {
    let problem = SmoothProblem::builder(2, &Changing).start([3.0, -2.0]).build().unwrap();
    let solution = pdco::solve(&problem, &settings(|_| {})).unwrap();
    assert_eq!((solution.status, solution.statistics.linear.analyses), (Status::Optimal, 2));
    assert_near(&solution.x, &[0.0; 2], 1e-7);
}

#[test]
fn a_malformed_problem_names_its_fault() {
    let problem = || SmoothProblem::builder(2, &Changing).equations([(0, 1, 1.0)], [1.0]);
    let faults = [
        (problem().d1(vec![1.0]), "D1: expected 2 entries, found 1"),
        (problem().d2(0.0), "D2: entry 0 is 0.0, but must be positive"),
        (problem().start([0.0, f64::NAN]), "entry 1 is NaN"),
        (problem().equations([(0, 2, 1.0)], [1.0]), "entry (0, 2) lies outside"),
    ];
    for (builder, expected) in faults {
        let message = builder.build().err().unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }

    let sound = problem().build().unwrap();
    let algorithm = Algorithm::Mehrotra;
    let other = pdco::solve(&sound, &settings(|s| s.algorithm = Some(algorithm)));
    assert_eq!(other, Err(SmoothError::Algorithm { algorithm }.into()));
    assert_eq!(pdco::solve(&sound, &regularized(1.0, 1.0)), Err(SmoothError::Deltas.into()));
    let crossed = problem().bounds([0.0, 2.0], [1.0, 1.0]).build().unwrap();
    assert_eq!(pdco::solve(&crossed, &settings(|_| {})).unwrap().status, Status::Infeasible);
}

#[test]
fn a_problem_with_nothing_to_move_is_solved() {
    let problem = SmoothProblem::builder(2, &Changing).bounds([0.0, 1.0], [0.0, 1.0]).d2(1.0);
    let problem = problem.equations([(0, 1, 1.0)], [3.0]).build().unwrap();
    let solution = pdco::solve(&problem, &settings(|_| {})).unwrap();
    assert_eq!((solution.status, &solution.x[..]), (Status::Optimal, &[0.0, 1.0][..]));
    assert_near(&solution.y, &[2.0], 1e-12);
}
