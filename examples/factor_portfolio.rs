//! The best long-only portfolio of 20,000 assets under a factor model of risk. Their covariance
//! would take 3.2 GB, and is never formed.
//!
//! Run it with `cargo run --release --example factor_portfolio`.

use karush::nalgebra::{DMatrix, DVector};
use karush::structured::{self, LowRankQp};
use karush::{Intervals, Settings, Status};

const ASSETS: usize = 20_000;
const FACTORS: usize = 8;
const SECTORS: usize = 4;

fn main() -> Result<(), karush::Error> {
    // Made-up yearly figures. The covariance is D + VVᵀ, and the first factor is the market.
    let mut random = fastrand::Rng::with_seed(7);
    let mut between = |least: f64, most: f64| least + (most - least) * random.f64();
    let loadings = DMatrix::from_fn(ASSETS, FACTORS, |_, factor| match factor {
        0 => between(0.08, 0.24),
        _ => between(-0.06, 0.06),
    });
    let variances: Vec<_> = (0..ASSETS).map(|_| between(0.02, 0.2)).collect();
    let returns =
        DVector::from_fn(ASSETS, |asset, _| 0.3 * loadings[(asset, 0)] + between(0.0, 0.02));
    let (least, most) = (vec![0.0; ASSETS], vec![0.01; ASSETS]);

    // The shares add up to 1, and each sector holds from 20% to 30%.
    let rows = DMatrix::from_fn(1 + SECTORS, ASSETS, |row, asset| {
        f64::from(row == 0 || row == 1 + asset % SECTORS)
    });
    let [lower, upper] = [0.2, 0.3].map(|limit| [vec![1.0], vec![limit; SECTORS]].concat());

    // Minimize half the variance, less the return times the tolerance of risk.
    for tolerance in [0.1, 0.5, 2.0] {
        let problem = LowRankQp::new(
            (&variances, &loadings),
            (-tolerance * &returns).as_slice(),
            Intervals { lower: &least, upper: &most },
            (&rows, Intervals { lower: &lower, upper: &upper }),
        )?;
        let solution = structured::solve(&problem, &Settings::default())?;
        assert_eq!(solution.status, Status::Optimal);

        let shares = DVector::from_vec(solution.answer.x);
        let gain = returns.dot(&shares);
        let risk = (2.0 * (solution.objective + tolerance * gain)).sqrt();
        let held = shares.iter().filter(|&&share| share > 1e-5).count();
        println!(
            "tolerance {tolerance:3}: return {:.1}%, risk {:.1}%, {held} assets, {} iterations",
            100.0 * gain,
            100.0 * risk,
            solution.iterations
        );
    }
    Ok(())
}
