//! The mix of four funds with the least risk for a given return, stated with nalgebra.
//!
//! Run it with `cargo run --example portfolio`. `models/portfolio.qps` is the same problem.

use karush::nalgebra::{Matrix2x4, Matrix4};
use karush::{QuadraticProgram, Settings, Status, Stored};

const FUNDS: [&str; 4] = ["bonds", "property", "shares", "gold"];

fn main() -> Result<(), karush::Error> {
    // Of the yearly returns, in percent squared. The figures are illustrative.
    let covariance = Matrix4::from([
        [25.0, 12.0, 8.0, 7.0],
        [12.0, 144.0, 96.0, 18.0],
        [8.0, 96.0, 256.0, -24.0],
        [7.0, 18.0, -24.0, 225.0],
    ]);
    // The shares add up to 1, and the expected return is at least 5%.
    let rows = Matrix2x4::from_rows(&[[1.0; 4].into(), [3.0, 5.0, 7.0, 2.0].into()]);
    let problem = QuadraticProgram::builder(FUNDS.len())
        .quadratic(Stored::Full, &(2.0 * covariance)) // The objective is ½ xᵀQx.
        .constraints(&rows, [1.0, 5.0], [1.0, f64::INFINITY])
        .bounds([0.0; 4], [0.6; 4])
        .build()?;

    let solution = karush::solve(&problem, &Settings::default())?;
    assert_eq!(solution.status, Status::Optimal);

    for (fund, share) in FUNDS.iter().zip(&solution.x) {
        println!("{fund:8} {:5.1}%", 100.0 * share);
    }
    println!("The return has a standard deviation of {:.2}%.", solution.objective.sqrt());
    println!("The variance rises by {:.1} per further point of return.", solution.y[1]);
    Ok(())
}
