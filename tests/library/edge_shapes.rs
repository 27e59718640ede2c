//! Problems with parts missing, on every method and formulation.

use karush::{QuadraticProgram, Status, Stored, builtin_registry};

use crate::support::{INFINITY, assert_near, assert_proved, by_every_method, variants};

#[test]
fn empty_and_trivial_shapes_are_ordinary_problems() {
    let (none, one) = (|| QuadraticProgram::builder(0), || QuadraticProgram::builder(1));
    let fixed = || QuadraticProgram::builder(2).linear([1.0, 3.0]).bounds([1.0, 2.0], [1.0, 2.0]);
    let (sum, thrice) = ([(0, 0, 1.0), (0, 1, 1.0)], [(0, 0, 1.0), (1, 0, 2.0), (2, 0, 3.0)]);
    let cases = [
        (none().constant(4.0), Ok(4.0)),
        (none().constraints([], [-1.0], [1.0]), Ok(0.0)),
        (none().constraints([], [1.0], [2.0]), Err(Status::Infeasible)),
        (one(), Ok(0.0)),
        (one().linear([1.0]), Err(Status::Unbounded)),
        (one().linear([1.0]).bounds([2.0], [INFINITY]), Ok(2.0)),
        (one().linear([-2.0]).quadratic(Stored::Upper, [(0, 0, 2.0)]), Ok(-1.0)),
        (one().quadratic(Stored::Upper, [(0, 0, 0.0)]).bounds([1.0], [2.0]), Ok(0.0)),
        (one().constraints([(0, 0, 0.0)], [0.0], [0.0]), Ok(0.0)),
        (one().constraints([(0, 0, 0.0)], [1.0], [1.0]), Err(Status::Infeasible)),
        (one().constraints([(0, 0, 1.0)], [-INFINITY], [INFINITY]), Ok(0.0)),
        (one().linear([5.0]).constraints(thrice, [1.0, 2.0, 3.0], [1.0, 2.0, 3.0]), Ok(5.0)),
        (fixed(), Ok(7.0)),
        (fixed().constraints(sum, [3.0], [3.0]), Ok(7.0)),
        (fixed().constraints(sum, [4.0], [INFINITY]), Err(Status::Infeasible)),
    ];
    let registry = builtin_registry();
    for (case, (builder, outcome)) in cases.into_iter().enumerate() {
        let problem = builder.build().unwrap();
        for solution in by_every_method(&problem) {
            // A local method has no certificates.
            let is_right = match (outcome, solution.status) {
                (Ok(optimum), Status::Optimal) => (solution.objective - optimum).abs() < 1e-6,
                (Err(Status::Infeasible), Status::LocallyInfeasible) => true,
                (Err(Status::Unbounded), Status::NumericalFailure | Status::IterationLimit) => true,
                (outcome, status) => outcome == Err(status),
            };
            assert!(is_right, "case {case}: {solution:?}");
        }
        for mut settings in variants() {
            for formulation in registry.formulations() {
                settings.formulation = Some(formulation.name().into());
                let solution = match karush::solve(&problem, &settings) {
                    // No built-in backend need suit every formulation.
                    Err(karush::Error::Registry(_)) if !formulation.name().starts_with("k2") => {
                        continue;
                    }
                    outcome => outcome.unwrap(),
                };
                let status = outcome.err().unwrap_or(Status::Optimal);
                assert_eq!(solution.status, status, "case {case}, {settings:?}");
                assert_proved(&problem, &solution);
                if let Ok(optimum) = outcome {
                    assert_near(&[solution.objective], &[optimum]);
                }
            }
        }
    }
}
