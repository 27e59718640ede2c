//! The same call gives the same bits, whoever is watching and whatever else is running.

use std::ops::ControlFlow;

use karush::{Iteration, QuadraticProgram, Settings, Solver, Status};

use crate::planted::{Recipe, planted};
use crate::support::{fingerprint, settings, transport};

fn problems() -> Vec<QuadraticProgram> {
    let statuses = [Status::Optimal, Status::Infeasible, Status::Unbounded].repeat(5);
    let small = (0..).zip(statuses).map(|(seed, status)| planted(seed, Recipe::new(status)).0);
    small.chain([transport(0, 40, false), transport(1, 40, true)]).collect()
}

fn answers(mut solver: Solver) -> Vec<(Status, usize, Vec<u64>)> {
    problems().iter().map(|problem| fingerprint(&solver.solve(problem).unwrap())).collect()
}

#[test]
fn neither_a_monitor_nor_a_distant_time_limit_changes_a_bit() {
    let slow = |_: &Iteration| {
        std::thread::sleep(std::time::Duration::from_micros(200));
        ControlFlow::Continue(())
    };
    let watched = Solver::new(settings(|s| s.time_limit = Some(1e6))).with_monitor(slow);
    assert_eq!(answers(watched), answers(Solver::new(Settings::default())));
}

#[test]
fn solvers_on_several_threads_agree_with_one_alone() {
    for threads in [1, 2] {
        let solver = || Solver::new(settings(|s| s.threads = threads));
        let spawn = |solver| std::thread::spawn(move || answers(solver));
        let alone = answers(solver());
        for handle in [solver(), solver(), solver()].map(spawn) {
            assert_eq!(handle.join().unwrap(), alone);
        }
    }
}
