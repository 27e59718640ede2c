//! Model predictive control: brings a cart to rest at the origin, against a wind that the model
//! does not know of. Each tick plans ahead from the measured state and applies the first force.
//!
//! Only two limits change from tick to tick, so one analysis serves every solve, and each starts
//! from the plan before. Run it with `cargo run --example predictive_control`.

use karush::{QuadraticProgram, Settings, Solver, Status, Stored};

const TICK: f64 = 0.25;
const HORIZON: usize = 20;
const TOP_SPEED: f64 = 1.5;
const TOP_FORCE: f64 = 1.0;

// The variables are a position, a speed and a force for each tick of the horizon.
const POSITION: usize = 0;
const SPEED: usize = 1;
const FORCE: usize = 2;

/// Rows 0 and 1 state the first position and speed. Each later pair is the motion over one tick.
fn plan() -> Result<QuadraticProgram, karush::ProblemError> {
    let mut motion = vec![(0, POSITION, 1.0), (1, SPEED, 1.0)];
    for tick in 1..HORIZON {
        let (row, now, before) = (2 * tick, 3 * tick, 3 * (tick - 1));
        motion.extend([
            (row, now + POSITION, 1.0),
            (row, before + POSITION, -1.0),
            (row, before + SPEED, -TICK),
            (row + 1, now + SPEED, 1.0),
            (row + 1, before + SPEED, -1.0),
            (row + 1, before + FORCE, -TICK),
        ]);
    }
    let weights = [10.0, 1.0, 0.5].repeat(HORIZON);
    let diagonal: Vec<_> = weights.iter().enumerate().map(|(j, &weight)| (j, j, weight)).collect();
    let mut upper = [f64::INFINITY, TOP_SPEED, TOP_FORCE].repeat(HORIZON);
    upper[SPEED] = f64::INFINITY; // The measured speed is what it is.
    let lower: Vec<_> = upper.iter().map(|limit| -limit).collect();
    QuadraticProgram::builder(3 * HORIZON)
        .quadratic(Stored::Upper, diagonal)
        .constraints(motion, [0.0; 2 * HORIZON], [0.0; 2 * HORIZON])
        .bounds(lower, upper)
        .build()
}

fn main() -> Result<(), karush::Error> {
    let mut problem = plan()?;
    let mut solver = Solver::new(Settings::default());
    let mut previous: Option<karush::Solution> = None;
    let (mut position, mut speed) = (5.0, 0.0);

    println!(" time  position   speed   force  iterations  analyses  start");
    for tick in 0..30 {
        let mut sides = [0.0; 2 * HORIZON];
        sides[..2].copy_from_slice(&[position, speed]);
        problem.set_row_bounds(&sides, &sides)?;
        let solution = match &previous {
            Some(previous) => solver.solve_from(&problem, &previous.x, &previous.y)?,
            None => solver.solve(&problem)?,
        };
        assert_eq!(solution.status, Status::Optimal);

        let (time, force) = (TICK * f64::from(tick), solution.x[FORCE]);
        println!(
            "{time:5.2} {position:9.3} {speed:7.3} {force:7.3} {:11} {:9}  {:?}",
            solution.iterations, solution.statistics.linear.analyses, solution.start
        );
        let wind = 0.05 * time.sin();
        (position, speed) = (position + TICK * speed, speed + TICK * (force + wind));
        previous = Some(solution);
    }
    Ok(())
}
