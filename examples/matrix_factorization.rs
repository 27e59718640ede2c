//! Sparse nonnegative matrix factorization, which sorts 50 observations into 5 clusters:
//! min ½‖A − WH‖² + λ‖H‖₁ with W, H ≥ 0. It draws H in the temporary folder.

#[path = "support/picture.rs"]
mod picture;
#[path = "support/random.rs"]
mod random;

use karush::nalgebra::{DMatrix, DMatrixView};
use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use karush::nonsmooth::Norm;
use karush::{Settings, Solver};

const FEATURES: usize = 100;
const OBSERVATIONS: usize = 50;
const CLUSTERS: usize = 5;
/// The variables are the entries of W and then those of H, by columns.
const IN_W: usize = FEATURES * CLUSTERS;
const VARIABLES: usize = IN_W + CLUSTERS * OBSERVATIONS;

struct Misfit {
    outline: Outline,
    data: DMatrix<f64>,
}

fn factors(x: &[f64]) -> (DMatrixView<'_, f64>, DMatrixView<'_, f64>) {
    let (w, h) = x.split_at(IN_W);
    (
        DMatrixView::from_slice(w, FEATURES, CLUSTERS),
        DMatrixView::from_slice(h, CLUSTERS, OBSERVATIONS),
    )
}

impl NonlinearProblem for Misfit {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        Structure::new(Derivative::Absent, Derivative::Absent)
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let (w, h) = factors(x);
        Ok((w * h - &self.data).norm_squared() / 2.0)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        let (w, h) = factors(x);
        let residual = w * h - &self.data;
        gradient[..IN_W].copy_from_slice((&residual * h.transpose()).as_slice());
        gradient[IN_W..].copy_from_slice(w.tr_mul(&residual).as_slice());
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let centres = DMatrix::from_fn(FEATURES, CLUSTERS, |_, _| random.f64());
    let cluster = |observation: usize| observation * CLUSTERS / OBSERVATIONS;
    let noisy = |i, j| (centres[(i, cluster(j))] + 0.25 * random::normal(&mut random)).max(0.0);
    let data = DMatrix::from_fn(FEATURES, OBSERVATIONS, noisy);

    // W could grow and H shrink without end, so W has an upper bound that fixes their scale.
    let upper: Vec<_> =
        (0..VARIABLES).map(|j| if j < IN_W { 2.0 } else { f64::INFINITY }).collect();
    let start: Vec<_> = (0..VARIABLES).map(|_| random.f64()).collect();
    let outline = Outline::new(VARIABLES, 0).with_bounds([0.0; VARIABLES], upper).with_start(start);
    let sparsity = Norm::L1(0.1).on(VARIABLES, |j| j >= IN_W);
    let mut settings = Settings::default();
    (settings.max_iterations, settings.tol_abs) = (Some(8000), 1e-2);
    let solution =
        Solver::new(settings).solve_regularized(&mut Misfit { outline, data }, &sparsity)?;

    let h = factors(&solution.x).1;
    let found: Vec<_> = h.column_iter().map(|column| column.imax()).collect();
    let agree = |j: &usize| {
        (0..OBSERVATIONS).all(|k| (found[*j] == found[k]) == (cluster(*j) == cluster(k)))
    };
    println!(
        "{}: f + h = {:.2} after {} iterations",
        solution.status, solution.objective, solution.iterations
    );
    println!(
        "{} of the {} entries of H are zero",
        h.iter().filter(|&&entry| entry == 0.0).count(),
        h.len()
    );
    println!(
        "{} of {OBSERVATIONS} observations are in the right cluster",
        (0..OBSERVATIONS).filter(agree).count()
    );

    let mut picture =
        picture::Picture::new("H: the share of each cluster (row) in each observation");
    for (place, entry) in h.iter().enumerate() {
        let (x, y) = ((place / CLUSTERS) as f64, (place % CLUSTERS) as f64);
        let shade = format!("hsl(210, 60%, {:.0}%)", 100.0 - 70.0 * entry / h.max());
        picture.shape([(x, y), (x + 1.0, y), (x + 1.0, y + 1.0), (x, y + 1.0)], &shade);
    }
    Ok(picture.save("matrix_factorization.svg")?)
}
