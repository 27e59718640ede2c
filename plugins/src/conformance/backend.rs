//! The checks on a backend.

use karush_core::backend::{Backend, Factorization, LinearError, MatrixClass};

use super::matrices::Sample;
use super::{Check, Outcome, Report, distance, explain, fail, irregular, require};

const CLASSES: [MatrixClass; 4] = [
    MatrixClass::PositiveDefinite,
    MatrixClass::QuasiDefinite,
    MatrixClass::Symmetric,
    MatrixClass::General,
];
const ORDERS: [usize; 4] = [1, 2, 9, 60];
/// The order for the checks that need only one.
const ORDER: usize = 12;
/// What an iterative backend is asked for, and the error that any backend is allowed.
const TOLERANCE: f64 = 1e-12;
const ALLOWED_ERROR: f64 = 1e-8;

type ClassCheck = fn(Subject, MatrixClass) -> Check;

/// Checks a backend on each class of matrix that it accepts: accuracy, refactoring, a second
/// analysis, inertia, singular and empty input, and cloning.
pub fn check_backend(backend: &(dyn Backend + 'static)) -> Report {
    let checks: [(_, ClassCheck); 7] = [
        ("accuracy", accuracy),
        ("refactoring", refactoring),
        ("a second analysis", second_analysis),
        ("inertia", inertia),
        ("singular input", singular_input),
        ("empty input", empty_input),
        ("cloning", cloning),
    ];
    let mut report = Report::new(backend.name());
    for (name, check) in checks {
        report.run(name, || {
            CLASSES
                .into_iter()
                .filter(|&class| class <= backend.capabilities().accepts)
                .try_for_each(|class| {
                    let outcome = check(Subject(dyn_clone::clone_box(backend)), class);
                    explain(outcome, |fault| format!("with a matrix that is {class}, {fault}"))
                })
        });
    }
    report
}

fn accuracy(subject: Subject, class: MatrixClass) -> Check {
    for order in ORDERS {
        let (mut subject, sample) = (subject.clone(), Sample::new(class, order, 1));
        subject.prepare(&sample)?;
        explain(subject.solves(&sample, &irregular(order, 2)), |fault| {
            match class.is_symmetric() && order > 1 {
                true => {
                    format!("{fault}. Only the upper triangle is stored: does it mirror the rest?")
                }
                false => fault,
            }
        })?;
        explain(subject.solves(&sample, &irregular(order, 3)), |fault| {
            format!("{fault} in a second solve. Does `solve` spoil the factors?")
        })?;
        explain(subject.solves(&sample, &vec![0.0; order]), |fault| {
            format!("{fault} for a zero right-hand side")
        })?;
    }
    Ok(())
}

fn refactoring(mut subject: Subject, class: MatrixClass) -> Check {
    subject.prepare(&Sample::new(class, ORDER, 1))?;
    let changed = Sample::new(class, ORDER, 2);
    require("factor", subject.factor(&changed))?;
    explain(subject.solves(&changed, &irregular(ORDER, 3)), |fault| {
        format!("{fault} after the values changed. Does `factor` start afresh from the new values?")
    })
}

fn second_analysis(mut subject: Subject, class: MatrixClass) -> Check {
    for order in [ORDER, 2 * ORDER, ORDER / 2] {
        let sample = Sample::new(class, order, 1);
        subject.prepare(&sample)?;
        explain(subject.solves(&sample, &irregular(order, 2)), |fault| {
            format!("{fault}. Does `analyse` forget the earlier pattern?")
        })?;
    }
    Ok(())
}

fn inertia(mut subject: Subject, class: MatrixClass) -> Check {
    if !subject.0.capabilities().true_inertia {
        return Err(Outcome::Skipped("it does not declare true inertia".into()));
    }
    for order in ORDERS.into_iter().filter(|_| class.is_symmetric()) {
        let sample = Sample::new(class, order, 1);
        match subject.prepare(&sample)?.inertia {
            None => {
                return fail("`factor` reported no inertia, though the backend declares it".into());
            }
            Some(found) if found != sample.inertia => {
                return fail(format!(
                    "`factor` reported {found:?}, but the eigenvalues give {:?}. The signs that come \
                     with a matrix are what the method hopes for, and can be wrong",
                    sample.inertia
                ));
            }
            Some(_) => {}
        }
    }
    Ok(())
}

fn singular_input(mut subject: Subject, class: MatrixClass) -> Check {
    let sample = Sample::new(class, ORDER, 1);
    let singular = sample.singular();
    subject.prepare(&sample)?;
    let outcome = subject.factor(&singular).and_then(|factorization| {
        let mut vector = irregular(ORDER, 2);
        subject.solve(&singular, &mut vector).map(|()| (factorization, vector))
    });
    match outcome {
        Err(LinearError::Breakdown) => {}
        Err(error) => {
            return fail(format!(
                "a singular matrix gave the error \"{error}\". Return `Breakdown`, so that the method regularizes"
            ));
        }
        Ok((Factorization { inertia: Some(inertia), replaced_pivots: 0, .. }, _))
            if inertia.zero == 0 =>
        {
            return fail(
                "the inertia of a matrix with a row of zeros had no zero eigenvalue".into(),
            );
        }
        Ok((Factorization { inertia: None, .. }, vector))
            if !vector.iter().all(|entry| entry.is_finite()) =>
        {
            return fail("a singular matrix gave NaN or infinity and no error. Return `Breakdown` at a zero pivot".into());
        }
        Ok(_) => {}
    }
    require("factor", subject.factor(&sample))?;
    explain(subject.solves(&sample, &irregular(ORDER, 2)), |fault| {
        format!("{fault} for a sound matrix after a singular one")
    })
}

fn empty_input(mut subject: Subject, class: MatrixClass) -> Check {
    let sample = Sample::new(class, 0, 1);
    let outcome = subject.prepare(&sample).and_then(|_| subject.solves(&sample, &[]));
    explain(outcome, |fault| format!("{fault}. Presolve can leave a matrix of order 0"))
}

fn cloning(mut original: Subject, class: MatrixClass) -> Check {
    let (first, second) = (Sample::new(class, ORDER, 1), Sample::new(class, ORDER, 2));
    original.prepare(&first)?;
    let mut clone = original.clone();
    require("factor", original.factor(&second))?;
    let shared = |fault| {
        format!(
            "{fault} after a clone was made. A clone must keep the factors, and share nothing that changes"
        )
    };
    explain(clone.solves(&first, &irregular(ORDER, 3)), shared)?;
    drop(clone);
    explain(original.solves(&second, &irregular(ORDER, 3)), shared)
}

/// The backend under test, which is shown entries only if it asks for them.
#[derive(Clone)]
struct Subject(Box<dyn Backend>);

impl Subject {
    fn prepare(&mut self, sample: &Sample) -> Check<Factorization> {
        // A backend must not rely on the values that come with the pattern.
        let mut pattern = sample.clone();
        pattern.entries.data_mut().fill(0.0);
        require(
            "analyse",
            pattern.lend(self.0.capabilities().needs_entries, |matrix| self.0.analyse(matrix, 1)),
        )?;
        require("factor", self.factor(sample))
    }

    fn factor(&mut self, sample: &Sample) -> Result<Factorization, LinearError> {
        sample.lend(self.0.capabilities().needs_entries, |matrix| self.0.factor(matrix))
    }

    fn solve(&mut self, sample: &Sample, vector: &mut [f64]) -> Result<(), LinearError> {
        sample.lend(self.0.capabilities().needs_entries, |matrix| {
            self.0.solve(matrix, vector, TOLERANCE).map(drop)
        })
    }

    /// Whether it finds a planted solution with the present factors.
    fn solves(&mut self, sample: &Sample, planted: &[f64]) -> Check {
        let mut vector = vec![0.0; sample.order()];
        sample.lend(true, |matrix| matrix.operator.multiply_add(1.0, planted, &mut vector));
        require("solve", self.solve(sample, &mut vector))?;
        match distance(&vector, planted) {
            error if error <= ALLOWED_ERROR => Ok(()),
            f64::INFINITY => {
                fail(format!("the solution of order {} held NaN or infinity", sample.order()))
            }
            error => {
                fail(format!("the solution of order {} was wrong by {error:.1e}", sample.order()))
            }
        }
    }
}
