//! What a solve costs, counted in steps, factorizations and solves.

use karush::{Algorithm, Solution, Status};

use crate::planted::{Recipe, planted};
use crate::support::{settings, transport};

/// Rounding differs between processors, and can move a count this far.
const SLACK: usize = 2;

fn solutions(algorithm: Algorithm) -> Vec<Solution> {
    let settings = settings(|s| (s.algorithm, s.max_correctors) = (Some(algorithm), Some(3)));
    let networks = (0..6).map(|seed| transport(seed, 10 + 6 * seed as usize, seed % 2 == 1));
    let recipe = Recipe { size: 80, decades: 2.0, ..Recipe::new(Status::Optimal) };
    let problems = networks.chain((0..6).map(|seed| planted(seed, recipe).0));
    problems.map(|problem| karush::solve(&problem, &settings).unwrap()).collect()
}

#[test]
fn iteration_counts_stay_as_pinned_and_gondzio_takes_fewer() {
    let pinned = [
        (Algorithm::Mehrotra, [9, 8, 9, 8, 11, 10, 5, 9, 4, 13, 0, 7]),
        (Algorithm::Gondzio, [8, 8, 8, 8, 9, 9, 5, 8, 4, 12, 0, 7]),
    ];
    let [mehrotra, gondzio] = pinned.map(|(algorithm, pinned)| {
        let solutions = solutions(algorithm);
        assert!(solutions.iter().all(|solution| solution.status == Status::Optimal));
        let counts: Vec<_> = solutions.iter().map(|solution| solution.iterations).collect();
        let is_near = counts.iter().zip(pinned).all(|(count, pin)| count.abs_diff(pin) <= SLACK);
        assert!(is_near, "{algorithm} took {counts:?}");
        counts.iter().sum::<usize>()
    });
    assert!(gondzio < mehrotra, "{gondzio} against {mehrotra}");
}

#[test]
fn a_step_takes_one_factorization_and_two_solves_plus_its_correctors() {
    for (algorithm, correctors) in [(Algorithm::Mehrotra, 0), (Algorithm::Gondzio, 3)] {
        for solution in &solutions(algorithm)[..6] {
            let (work, steps) = (solution.statistics.linear, solution.iterations);
            // The start point takes one factorization and two solves as well.
            assert_eq!((work.analyses, work.factorizations), (1, steps + 1));
            let extra = work.solves - work.refinements - 2 * (steps + 1);
            assert!(extra <= correctors * steps && (extra > 0) == (correctors > 0));
        }
    }
}
