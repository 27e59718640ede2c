//! The bases per second of the vertex searches, on random problems with two follower objectives.
//!
//!     cargo bench --bench semivectorial [5-10-10]

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::settings::bilevel::VertexSearch;
use karush::{Sense, Settings, Solution};

/// The leader's variables, the follower's, and the follower's rows.
const SIZES: [(usize, usize, usize); 3] = [(5, 10, 10), (5, 15, 15), (5, 20, 20)];
const INSTANCES: usize = 10;

/// Dense rows that are mostly positive. The first is wholly so, which keeps the set bounded.
fn instance((leader, follower, rows): (usize, usize, usize), seed: u64) -> BilevelProblem {
    let (mut model, mut random, count) =
        (Model::new(Sense::Maximize), Rng::with_seed(seed), leader + follower);
    let mut terms = |from: usize, least: i32| -> Vec<_> {
        (from..count).map(|j| (j, f64::from(random.i32(least..=20)))).collect()
    };
    (0..count).for_each(|_| _ = model.continuous("", 0.0..));
    model.add_costs(terms(0, -20));
    for row in 0..rows {
        let terms = terms(0, if row == 0 { 1 } else { -5 });
        let limit = 2.0 * terms.iter().map(|term| term.1.abs()).sum::<f64>();
        model.row("", terms, ..=limit);
    }
    let objectives = [(); 2].map(|()| Objective::maximize(terms(leader, -20)));
    BilevelProblem::new(model.build().unwrap(), [Follower::new(leader..count, 0..rows, objectives)])
        .unwrap()
}

fn solve(problem: &BilevelProblem, search: VertexSearch) -> Solution {
    let mut settings = Settings::default();
    settings.bilevel.vertex_search = Some(search);
    bilevel::solve(problem, &settings).unwrap()
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    println!(
        "{:10} {:12} {:>10} {:>15} {:>7}",
        "size", "search", "mean bases", "bases a second", "optima"
    );
    for size in SIZES {
        let name = format!("{}-{}-{}", size.0, size.1, size.2);
        if !name.contains(&filter) {
            continue;
        }
        // As in the paper, a problem that is solved at its high point does not count.
        let drawn = (0..).map(|seed| instance(size, seed));
        let solved = drawn.map(|problem| (solve(&problem, VertexSearch::Enumeration), problem));
        let (exact, problems): (Vec<_>, Vec<_>) =
            solved.filter(|case| case.0.iterations > 0).take(INSTANCES).unzip();
        let local: Vec<_> =
            problems.iter().map(|problem| solve(problem, VertexSearch::Local)).collect();
        for (search, solutions) in [("enumeration", &exact), ("local", &local)] {
            let bases: usize = solutions.iter().map(|solution| solution.iterations).sum();
            let seconds: f64 =
                solutions.iter().map(|solution| solution.statistics.total_time.as_secs_f64()).sum();
            let is_optimum = |(found, exact): &(&Solution, &Solution)| {
                found.objective >= exact.bound.unwrap() - 1e-6
            };
            let optima = solutions.iter().zip(&exact).filter(is_optimum).count();
            let (mean, rate) = (bases / INSTANCES, bases as f64 / seconds);
            println!("{name:10} {search:12} {mean:10} {rate:15.0} {optima:4}/{INSTANCES}");
        }
    }
}
