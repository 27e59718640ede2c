use karush::least_squares::{DoubleDouble, Real};
use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::EvaluationError;
use karush::nonlinear::methods::parts::regularization::{InverseBfgs, Products, WeightedLsmr};

use crate::assert_near;

fn draw(random: &mut fastrand::Rng, length: usize) -> DVector<f64> {
    DVector::from_fn(length, |_, _| random.f64() - 0.5)
}

fn written_out(inverse: &InverseBfgs, order: usize) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(order, order);
    matrix.as_mut_slice().chunks_mut(order).for_each(|column| inverse.apply(column));
    matrix
}

struct Dense {
    jacobian: DMatrix<f64>,
    weight: DMatrix<f64>,
}

impl Products for Dense {
    fn jacobian(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError> {
        product.copy_from_slice((&self.jacobian * DVector::from_row_slice(vector)).as_slice());
        Ok(())
    }

    fn transpose(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError> {
        product.copy_from_slice(self.jacobian.tr_mul(&DVector::from_row_slice(vector)).as_slice());
        Ok(())
    }

    fn weigh(&self, vector: &mut [f64]) {
        vector.copy_from_slice((&self.weight * DVector::from_row_slice(vector)).as_slice());
    }
}

#[test]
fn lsmr_lowers_its_residual_to_the_direct_step_and_its_first_test_implies_descent() {
    let (n, m, mut random, mut descents) = (12, 7, fastrand::Rng::with_seed(1), 0);
    for delta in [1.0, 1e-2, 1e-4] {
        let root = DMatrix::from_fn(n, n, |_, _| random.f64() - 0.5);
        let hessian = root.tr_mul(&root) + DMatrix::identity(n, n);
        let weight = hessian.clone().cholesky().unwrap().inverse();
        let mut dense =
            Dense { jacobian: DMatrix::from_fn(m, n, |_, _| random.f64() - 0.5), weight };
        let b = draw(&mut random, n);
        let mut lsmr = WeightedLsmr::new(&mut dense, m, b.as_slice(), delta).unwrap();
        let (first_value, mut x) = (lsmr.value(), DVector::zeros(n));
        while lsmr.residual() > 1e-13 {
            let last = lsmr.residual();
            lsmr.advance(&mut dense).unwrap();
            let y = DVector::from_row_slice(&lsmr.y);
            let misfit = dense.jacobian.tr_mul(&y) + &b;
            x = &dense.weight * &misfit;
            assert!(lsmr.residual() <= last);
            assert_near(lsmr.residual(), (&dense.jacobian * &x + delta * &y).norm(), 1e-10);
            assert_near(lsmr.value(), misfit.dot(&x) + delta * y.norm_squared(), 1e-10);
            if lsmr.residual().powi(2) / delta + 1e-4 * first_value <= lsmr.value() {
                assert!(b.dot(&x) > 0.0);
                descents += 1;
            }
        }
        let condensed = hessian + dense.jacobian.tr_mul(&dense.jacobian) / delta;
        assert_near((condensed.cholesky().unwrap().solve(&b) - x).norm(), 0.0, 1e-9);
    }
    assert!(descents >= 3);
}

#[test]
fn a_damped_update_keeps_the_inverse_definite_and_meets_the_mended_secant_equation() {
    let (mut random, mut inverse) = (fastrand::Rng::with_seed(2), InverseBfgs::new(3));
    for round in 0..8 {
        let step = draw(&mut random, 5);
        let sign = if round % 2 == 0 { 1.0 } else { -1.0 };
        let change = sign * (&step + 0.1 * draw(&mut random, 5));
        let product = written_out(&inverse, 5) * &change;
        let (curvature, predicted) = (step.dot(&change), change.dot(&product));
        let is_damped = curvature < 0.2 * predicted;
        let theta = if is_damped { 0.8 * predicted / (predicted - curvature) } else { 1.0 };
        inverse.learn(step.as_slice().to_vec(), change.as_slice().to_vec());
        let matrix = written_out(&inverse, 5);
        assert_near((&matrix * change - theta * step - (1.0 - theta) * product).norm(), 0.0, 1e-10);
        assert!(matrix.cholesky().is_some());
    }
}

#[test]
fn double_doubles_have_thirty_digits() {
    let (of, mut random) = (DoubleDouble::of, fastrand::Rng::with_seed(3));
    let agree = |a: DoubleDouble, b: DoubleDouble| {
        assert_near((a - b).to_f64(), 0.0, 1e-29 * (1.0 + b.to_f64().abs()));
    };
    agree(of(1.0).exp(), of(std::f64::consts::E) + of(1.4456468917292502e-16));
    agree((of(std::f64::consts::PI) + of(1.2246467991473532e-16)).cos(), of(-1.0));
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| of(random.f64() * 60.0 - 30.0) / of(3.0));
        agree(a / b * b, a);
        agree((a * a).sqrt(), a.abs());
        agree(a.exp() * b.exp(), (a + b).exp());
        agree(a.exp().ln(), a);
        agree(a.sin() * b.cos() + a.cos() * b.sin(), (a + b).sin());
        agree(a.tan() * a.cos(), a.sin());
        assert_near(a.sin().to_f64(), a.to_f64().sin(), 1e-14);
    }
}
