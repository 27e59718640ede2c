//! The method in double precision, on a formulation and a backend from the registry.

use karush_core::backend::LinearError;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use sprs::CsMat;

use super::Functions;
use super::compressed::Compressed;
use super::functions::Jacobians;
use super::newton::{self, At, Host};
use crate::nonlinear::parts::{Definiteness, INACCURATE, KktSystem, Linearization};
use crate::nonlinear::{Class, Ending, Method, Program, Progress, Run};

/// The method for these functions, to be run on their [`View`](super::View).
pub struct LeastSquares<'a>(pub &'a Functions<'a>);

impl Method for LeastSquares<'_> {
    fn name(&self) -> &str {
        "least-squares"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let shape = &self.0.shape;
        let n = shape.start.len();
        let hessian = Matrix::new((n, n), shape.hessian_places());
        let rows = shape.residual_count + shape.row_count;
        let jacobian = Matrix::new((rows, n), shape.jacobian_places());
        let solver = run.newton_solver(Curvature::Indefinite)?;
        let pattern = Linearization::unbounded(&hessian.entries, &jacobian.entries);
        let mut system = KktSystem::new(solver, pattern, run.settings().threads)?;
        system.dual_shift.fill(1.0);
        let residual_count = shape.residual_count;
        let mut host = Checked { program, run, system, hessian, jacobian, residual_count };
        newton::solve(self.0, &mut host, (shape.start.clone(), None))
    }
}

struct Matrix {
    pattern: Compressed,
    entries: CsMat<f64>,
}

impl Matrix {
    fn new(shape: (usize, usize), places: impl Iterator<Item = (usize, usize)>) -> Self {
        let pattern = Compressed::new(shape.1, places);
        let zeros = vec![0.0; pattern.rows.len()];
        let entries = CsMat::new_csc(shape, pattern.starts.clone(), pattern.rows.clone(), zeros);
        Self { pattern, entries }
    }

    fn fill<'a>(&mut self, entries: impl Iterator<Item = &'a f64>) -> &CsMat<f64> {
        self.pattern.gather(entries.copied(), self.entries.data_mut());
        &self.entries
    }
}

/// A host that has the checker judge every iterate.
struct Checked<'a, 'p, 'r, 'd> {
    program: &'a mut Program<'p>,
    run: &'a mut Run<'r, 'd>,
    /// Its rows are the residuals, with a shift of 1, and then the constraints.
    system: KktSystem,
    hessian: Matrix,
    jacobian: Matrix,
    residual_count: usize,
}

impl Host<f64> for Checked<'_, '_, '_, '_> {
    fn solve(
        &mut self,
        (hessian, jacobians): (&[f64], &Jacobians<f64>),
        (rho, delta): (f64, f64),
        right_side: &[f64],
    ) -> Result<Option<Vec<f64>>, LinearError> {
        if self.run.is_interrupted() {
            return Err(LinearError::Breakdown);
        }
        let jacobian = self.jacobian.fill(jacobians.residuals.iter().chain(&jacobians.rows));
        let matrices = Linearization::unbounded(self.hessian.fill(hessian.iter()), jacobian);
        self.system.primal_shift.fill(rho);
        self.system.dual_shift[self.residual_count..].fill(delta);
        let mut solution = vec![0.0; right_side.len()];
        let is_solved = self.system.factor(matrices)? == Definiteness::Positive
            && self.system.solve(matrices, right_side, &mut solution)? <= INACCURATE;
        self.run.account(self.system.take_work());
        Ok(is_solved.then_some(solution))
    }

    fn tolerance(&self) -> f64 {
        self.run.tolerances().absolute
    }

    fn continues(&mut self, at: &At<f64>, progress: Progress) -> bool {
        self.run.continues(self.program, &at.x, &at.y, progress)
    }

    fn accepts(&mut self, at: &At<f64>) -> bool {
        self.run.judge(self.program, &at.x, &at.y).is_optimal()
    }
}
