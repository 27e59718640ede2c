//! The speed of `faer-ldl` on the Newton matrices of some files, beside a dense Cholesky
//! factorization: `cargo bench --bench factorization -- FILE...`.

use std::error::Error;
use std::time::Instant;

use faer::{Mat, Side};
use karush::QuadraticProgram;
use karush_core::backend::{Backend, MatrixClass, SystemMatrix};
use karush_core::operator::Symmetric;
use karush_linalg_backends::FaerLdl;
use sprs::{CsMat, TriMat};

const DENSE_ORDER: usize = 3000;
const REPEATS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    faer::set_global_parallelism(faer::Par::Seq);
    let order = DENSE_ORDER as f64;
    let dense = Mat::from_fn(DENSE_ORDER, DENSE_ORDER, |i, j| if i == j { order } else { 0.5 });
    let dense_rate = order.powi(3) / 3.0 / fastest(|| assert!(dense.llt(Side::Lower).is_ok()));
    println!("dense Cholesky of order {DENSE_ORDER}: {:.1} Gflop/s", dense_rate / 1e9);

    for path in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        let (upper, signs) = newton_matrix(&karush::formats::mps::read(&path)?.problem);
        let operator = Symmetric(&upper);
        let matrix = SystemMatrix::new(MatrixClass::QuasiDefinite, &operator, &signs);
        for threads in [1, 2] {
            let mut backend = FaerLdl::default();
            backend.analyse(&matrix, threads)?;
            let seconds = fastest(|| assert!(backend.factor(&matrix).is_ok()));
            let rate = 2.0 * backend.multiply_adds() / seconds;
            let (giga, share) = (rate / 1e9, rate / dense_rate);
            println!(
                "{path}, {threads} threads: {seconds:.3} s, {giga:.1} Gflop/s, {share:.2} of dense"
            );
        }
    }
    Ok(())
}

/// The upper triangle of `[−Q − I, Aᵀ; A, I]`, and the signs of its pivots.
fn newton_matrix(problem: &QuadraticProgram) -> (CsMat<f64>, Vec<i8>) {
    let (n, m) = (problem.variable_count(), problem.row_count());
    let signs = [vec![-1_i8; n], vec![1; m]].concat();
    let mut upper = TriMat::new((n + m, n + m));
    signs.iter().enumerate().for_each(|(i, &sign)| upper.add_triplet(i, i, sign.into()));
    problem.quadratic().iter().for_each(|(value, (i, j))| upper.add_triplet(i, j, -value));
    problem.constraints().iter().for_each(|(&value, (i, j))| upper.add_triplet(j, n + i, value));
    (upper.to_csc(), signs)
}

fn fastest(mut job: impl FnMut()) -> f64 {
    let timed = |_| {
        let started = Instant::now();
        job();
        started.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(timed).fold(f64::INFINITY, f64::min)
}
