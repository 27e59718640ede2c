//! Problems given by hand-written functions.

use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use karush::{Solution, Solver, Status};

use crate::support::*;

type Evaluation<T = ()> = Result<T, EvaluationError>;

/// min Σ xⱼ ln xⱼ + 3x₀ subject to x₀ + x₁² + x₂ = 1 and x ≥ 0.
pub struct Entropy {
    pub outline: Outline,
    pub structure: Structure,
    /// Added to the derivative of the objective by x₁, of the row by x₂, and the second by x₁.
    pub slips: [f64; 3],
    /// The objective cannot be evaluated where x₁ is above this.
    pub ceiling: f64,
    pub calls: Vec<Vec<f64>>,
}

impl Entropy {
    pub fn new() -> Self {
        let outline = Outline::new(3, 1)
            .with_bounds([0.0; 3], [f64::INFINITY; 3])
            .with_row_bounds([1.0], [1.0])
            .with_start([-4.0, 0.1, 0.1]);
        let diagonal = Derivative::Entries(vec![(0, 0), (1, 1), (2, 2), (1, 1)]);
        let structure = Structure::new(Derivative::dense(1, 3), diagonal);
        Self { outline, structure, slips: [0.0; 3], ceiling: f64::INFINITY, calls: Vec::new() }
    }

    fn solve(&mut self) -> Solution {
        Solver::new(settings(|_| ())).solve_nonlinear(self).unwrap()
    }

    fn row(&self, x: &[f64]) -> [f64; 3] {
        [1.0, 2.0 * x[1], 1.0 + self.slips[1]]
    }
}

impl NonlinearProblem for Entropy {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        self.structure.clone()
    }

    fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        self.calls.push(x.to_vec());
        if x[1] > self.ceiling {
            return Err(EvaluationError::new("the simulation diverged"));
        }
        Ok(x.iter().map(|x| x * x.ln()).sum::<f64>() + 3.0 * x[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        (0..3).for_each(|j| gradient[j] = x[j].ln() + 1.0 + [3.0, self.slips[0], 0.0][j]);
        Ok(())
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Evaluation {
        values[0] = x[0] + x[1] * x[1] + x[2];
        Ok(())
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        entries.copy_from_slice(&self.row(x)[..entries.len()]);
        Ok(())
    }

    fn jacobian_product(&mut self, x: &[f64], vector: &[f64], product: &mut [f64]) -> Evaluation {
        product[0] = self.row(x).iter().zip(vector).map(|(a, v)| a * v).sum();
        Ok(())
    }

    fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation {
        product.copy_from_slice(&self.row(x).map(|a| a * vector[0]));
        Ok(())
    }

    fn hessian(&mut self, x: &[f64], weight: f64, rows: &[f64], entries: &mut [f64]) -> Evaluation {
        (0..3).for_each(|j| entries[j] = weight / x[j]);
        entries[3] = (2.0 + self.slips[2]) * rows[0];
        Ok(())
    }

    fn hessian_product(
        &mut self,
        x: &[f64],
        weight: f64,
        rows: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation {
        (0..3)
            .for_each(|j| product[j] = (weight / x[j] + [0.0, 2.0 * rows[0], 0.0][j]) * vector[j]);
        Ok(())
    }
}

#[test]
fn no_function_is_evaluated_outside_the_bounds_or_twice_at_a_point() {
    let mut problem = Entropy::new();
    let solution = problem.solve();
    assert_eq!(solution.status, Status::Optimal);
    assert!(problem.calls.iter().flatten().all(|&x| x > 0.0));
    assert!(problem.calls.array_windows().all(|[a, b]| a != b));
    assert_eq!(solution.statistics.evaluations.objective, problem.calls.len());
    assert_close(&[solution.x[2].ln() + 1.0], &solution.y, 1e-6);
}

#[test]
fn products_alone_and_no_hessian_give_the_same_answer() {
    let expected = Entropy::new().solve();
    for (jacobian, hessian) in [
        (Derivative::Products, Derivative::Products),
        (Derivative::Products, Derivative::Absent),
        (Derivative::dense(1, 3), Derivative::Absent),
    ] {
        let solution =
            Entropy { structure: Structure::new(jacobian, hessian), ..Entropy::new() }.solve();
        assert_optimum(&solution, expected.objective);
        assert_close(&solution.x, &expected.x, 1e-6);
    }
}

#[test]
fn a_failed_evaluation_shortens_the_step() {
    let mut free = Entropy::new();
    free.outline.start = vec![0.01, 0.3, 0.01];
    let expected = free.solve();
    let farthest = free.calls.iter().map(|x| x[1]).fold(0.0, f64::max);
    assert!(farthest > 1.1 * expected.x[1], "the steps never overshoot");
    let ceiling = 0.99 * farthest;
    let mut limited = Entropy { ceiling, calls: Vec::new(), ..free };
    assert_optimum(&limited.solve(), expected.objective);
    assert!(limited.calls.iter().any(|x| x[1] > ceiling));
}

#[test]
fn a_start_that_cannot_be_evaluated_is_explained() {
    let failed = Entropy { ceiling: -1.0, ..Entropy::new() }.solve();
    assert_eq!(failed.status, Status::NumericalFailure);
    assert_eq!(failed.warnings, ["cannot evaluate the objective: the simulation diverged"]);

    let mut not_finite = Entropy { slips: [f64::NAN, 0.0, 0.0], ..Entropy::new() };
    not_finite.outline.variable_names = ["a", "b", "c"].map(String::from).to_vec();
    assert!(not_finite.solve().warnings[0].ends_with("gradient: its entry for b is NaN"));
}

#[test]
fn a_malformed_problem_is_refused_with_its_place() {
    type Change = fn(&mut Entropy);
    let changes: [(Change, &str); 6] = [
        (|p| p.outline.start[1] = f64::NAN, "the start's x: entry 1 is NaN"),
        (|p| p.outline.upper.truncate(2), "upper bounds: expected 3 entries, found 2"),
        (|p| p.outline.row_lower[0] = f64::INFINITY, "the rows' lower bounds: entry 0"),
        (
            |p| p.structure.jacobian = Derivative::Entries(vec![(0, 3)]),
            "place 0 of the Jacobian is (0, 3)",
        ),
        (
            |p| p.structure.hessian = Derivative::Entries(vec![(0, 0), (2, 1)]),
            "place 1 of the Hessian is (2, 1), below",
        ),
        (|p| p.structure.jacobian = Derivative::Absent, "must offer a Jacobian"),
    ];
    for (change, words) in changes {
        let mut problem = Entropy::new();
        change(&mut problem);
        let error = Solver::new(settings(|_| ())).solve_nonlinear(&mut problem).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
