//! The method of Moré and Sorensen, on dense matrices.

use karush::nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use karush::nonlinear::methods::parts::curvature::{MoreSorensen, ShiftedModel, TrustStep};
use karush::seams::LinearError;

use crate::assert_close;
use crate::problems::Quadratic;

struct Dense<'a>(&'a Quadratic, Option<Cholesky<f64, Dyn>>);

impl ShiftedModel for Dense<'_> {
    fn gradient(&self) -> &[f64] {
        self.0.linear.as_slice()
    }

    fn eigenvalue_bound(&self) -> f64 {
        -self.0.hessian.norm()
    }

    fn factor(&mut self, shift: f64) -> Result<Option<Vec<f64>>, LinearError> {
        let order = self.0.linear.len();
        self.1 = (&self.0.hessian + shift * DMatrix::identity(order, order)).cholesky();
        Ok(self.1.as_ref().map(|factors| factors.solve(&-&self.0.linear).as_slice().to_vec()))
    }

    fn solve(&mut self, vector: &mut [f64]) -> Result<(), LinearError> {
        let factors = self.1.as_ref().ok_or(LinearError::Breakdown)?;
        let solution = factors.solve(&DVector::from_column_slice(vector));
        vector.copy_from_slice(solution.as_slice());
        Ok(())
    }
}

fn step(solver: &mut MoreSorensen, model: &Quadratic, radius: f64) -> TrustStep {
    solver.step(&mut Dense(model, None), radius, || false).unwrap().unwrap()
}

#[test]
fn every_step_gains_its_share_of_the_best_decrease() {
    let (mut random, mut solver) = (fastrand::Rng::with_seed(3), MoreSorensen::new(0.1, 0.99));
    let mut hard = 0;
    for case in 0..600 {
        let mut model = Quadratic::random(random.usize(2..12), &mut random);
        let eigen = model.hessian.clone().symmetric_eigen();
        let least = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        match case % 3 {
            0 => model.linear -= least * least.dot(&model.linear),
            1 => model.hessian = &model.hessian * &model.hessian,
            _ => {}
        }
        let radius = 10_f64.powf(4.0 * random.f64() - 2.0);
        let found = step(&mut solver, &model, radius);
        let vector = DVector::from_column_slice(&found.step);
        assert!(vector.norm() <= 1.1 * radius && model.linear.dot(&vector) <= 1e-12);
        assert!(model.value(&vector) <= 0.81 * model.least_within(radius), "case {case}");
        assert_close(found.value() / model.value(&vector), 1.0, 1e-6);
        hard += usize::from(found.is_hard);
    }
    assert!(hard > 50);
}

#[test]
fn a_stationary_point_is_left_only_if_it_is_a_saddle() {
    for (least, length) in [(-1.0, 3.0), (0.0, 0.0), (1.0, 0.0)] {
        let hessian = DMatrix::from_diagonal(&DVector::from_vec(vec![2.0, least]));
        let model = Quadratic { hessian, linear: DVector::zeros(2) };
        let found = step(&mut MoreSorensen::new(0.1, 0.99), &model, 3.0);
        assert_close(found.step[1].abs(), length, 0.3);
    }
}
