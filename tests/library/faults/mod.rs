//! Faults and stops, at any call of any callback, in every method.
//!
//! The subjects follow `Algorithm::ALL`, so a new method is tested as soon as it is listed.

mod problems;
mod subjects;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use karush::{Settings, Status};

use crate::support::settings;
use subjects::{Answer, Solve, Subject, subjects};
use wire::{Calls, Fault, Trap, Tripped, Wire};

/// What a test requires of a trial, or else what is wrong.
type Verdict = Result<(), String>;

fn require(holds: bool, fault: impl std::fmt::Debug) -> Verdict {
    if holds { Ok(()) } else { Err(format!("{fault:?}")) }
}

/// A solver with a trap set, and the answer that it gives without one.
struct Trial<'a> {
    wire: Wire,
    solve: Solve,
    clean: &'a Answer,
}

impl Trial<'_> {
    /// A point is finite, and a claim agrees with the undisturbed solve.
    fn require_honest(&self, answer: &Answer) -> Verdict {
        let objective = self.clean.objective;
        let is_true = match answer.status {
            Status::Optimal => {
                (answer.objective - objective).abs() <= 1e-5 * (1.0 + objective.abs())
            }
            Status::Infeasible | Status::LocallyInfeasible | Status::Unbounded => false,
            _ => true,
        };
        let length = self.clean.x.as_ref().map(Vec::len);
        let is_point = |x: &Vec<f64>| Some(x.len()) == length && x.iter().all(|x| x.is_finite());
        require(is_true && answer.x.as_ref().is_none_or(is_point), answer)
    }

    /// The solve ends with this status, or with its answer, and begins no more work.
    fn require_prompt(&mut self, status: Status) -> Verdict {
        let answer = (self.solve)()?;
        self.require_honest(&answer)?;
        require([status, self.clean.status].contains(&answer.status), &answer)?;
        let later = self.wire.state().later_calls.take().unwrap_or_default();
        let most = |callback| match callback {
            "analyse" | "factor" => 1,
            "monitor" => 2,
            "engine" => 3,
            "term" => 100,
            _ => 60,
        };
        require(later.iter().all(|(&callback, &calls)| calls <= most(callback)), later)
    }

    /// With the trap and the flag cleared, the same solver repeats the undisturbed solve exactly.
    fn require_reusable(&mut self) -> Verdict {
        self.wire.state().trap = None;
        self.wire.state().flag.reset();
        let again = (self.solve)()?;
        require(again == *self.clean, ("the next solve gave", again))
    }
}

fn undisturbed(subject: &Subject, settings: Settings) -> (Answer, Calls) {
    let wire = Wire::default();
    let answer = (subject.prepare)(settings, &wire)().expect(&subject.name);
    let is_solved = matches!(answer.status, Status::Optimal | Status::Feasible);
    assert!(is_solved && answer.objective.is_finite(), "{}: {answer:?}", subject.name);
    (answer, wire.state().calls.clone())
}

/// Sets each trap that `traps` makes of the calls of each subject, and judges the trial.
fn sweep(
    settings: &Settings,
    traps: impl Fn(&Calls) -> Vec<Trap>,
    judge: impl Fn(&mut Trial) -> Verdict,
) {
    let (mut trials, mut faults) = (0, Vec::new());
    for subject in subjects() {
        let (clean, calls) = &undisturbed(&subject, Settings::default());
        // A lasting fault can keep a method busy until its iterations run out.
        let mut settings = settings.clone();
        settings.max_iterations = Some(2 * clean.iterations + 20);
        for trap in traps(calls) {
            let wire = Wire::default();
            wire.state().trap = Some(trap);
            let mut trial =
                Trial { solve: (subject.prepare)(settings.clone(), &wire), wire, clean };
            let verdict = catch_unwind(AssertUnwindSafe(|| judge(&mut trial)));
            if let Err(fault) = verdict.unwrap_or_else(|_| Err("a panic of Karush's own".into())) {
                faults.push(format!("{}, {trap:?}: {fault}", subject.name));
            }
            trials += 1;
        }
    }
    println!("{trials} trials");
    assert!(
        faults.is_empty(),
        "{} of {trials} trials failed:\n{}",
        faults.len(),
        faults.join("\n")
    );
}

/// Traps for each callback at its middle call and at its first or last, or else at its first 50
/// calls and a share of the rest.
fn spread(fault: Fault, is_lasting: bool, is_thorough: bool) -> impl Fn(&Calls) -> Vec<Trap> {
    move |calls| {
        let traps = calls.iter().flat_map(|(&callback, &count)| {
            let some = [count / 2, if is_lasting { 0 } else { count - 1 }];
            let is_extra =
                move |call: &usize| is_thorough && (*call < 50 || call.is_multiple_of(37));
            let chosen = (0..count).filter(move |call| some.contains(call) || is_extra(call));
            chosen.map(move |call| Trap { callback, call, fault, is_lasting })
        });
        traps.collect()
    }
}

fn survive(fault: Fault, is_thorough: bool) {
    for is_lasting in [false, true] {
        sweep(&Settings::default(), spread(fault, is_lasting, is_thorough), |trial| {
            match (trial.solve)() {
                Ok(answer) => trial.require_honest(&answer)?,
                // An error is for a solve that could not begin, and has no point to lose.
                Err(error) => require(!trial.wire.state().calls.contains_key("monitor"), error)?,
            }
            trial.require_reusable()
        });
    }
}

fn unwind(is_thorough: bool) {
    sweep(&Settings::default(), spread(Fault::Panic, false, is_thorough), |trial| {
        let outcome = catch_unwind(AssertUnwindSafe(&mut trial.solve));
        require(outcome.as_ref().is_err_and(|payload| payload.is::<Tripped>()), &outcome)?;
        trial.require_reusable()
    });
}

fn cancel(is_thorough: bool) {
    sweep(&Settings::default(), spread(Fault::Cancel, false, is_thorough), |trial| {
        trial.require_prompt(Status::Interrupted)?;
        trial.require_reusable()
    });
}

#[test]
fn a_callback_that_fails_leads_to_no_false_claim() {
    survive(Fault::Error, false);
}

#[test]
fn a_callback_that_returns_nan_leads_to_no_false_claim() {
    survive(Fault::Nan, false);
}

#[test]
fn a_panic_in_a_callback_reaches_the_caller_and_spoils_no_later_solve() {
    unwind(false);
}

#[test]
fn the_cancel_flag_is_seen_at_once_and_leaves_a_point() {
    cancel(false);
}

#[test]
#[ignore = "takes minutes"]
fn all_this_holds_at_many_more_calls() {
    survive(Fault::Error, true);
    survive(Fault::Nan, true);
    unwind(true);
    cancel(true);
}

#[test]
fn the_deadline_is_seen_at_once_and_leaves_a_point() {
    // On a slow machine the time runs out before the delay, which changes nothing that is required.
    let limit = Duration::from_millis(10);
    let traps = |calls: &Calls| {
        let (&callback, count) = calls.iter().max_by_key(|(_, count)| **count).unwrap();
        vec![Trap { callback, call: count / 4, fault: Fault::Delay(limit), is_lasting: false }]
    };
    for seconds in [0.0, limit.as_secs_f64()] {
        let settings = settings(|s| s.time_limit = Some(seconds));
        sweep(&settings, traps, |trial| trial.require_prompt(Status::TimeLimit));
    }
}

#[test]
fn a_panic_on_a_worker_thread_reaches_the_caller() {
    let traps = |calls: &Calls| {
        let mut traps = spread(Fault::Panic, true, false)(calls);
        traps.retain(|trap| trap.callback == "engine");
        traps
    };
    sweep(&settings(|s| s.threads = 3), traps, |trial| {
        let outcome = catch_unwind(AssertUnwindSafe(&mut trial.solve));
        require(outcome.as_ref().is_err_and(|payload| payload.is::<Tripped>()), &outcome)?;
        trial.require_reusable()
    });
}

#[test]
fn concurrent_solves_agree_bit_for_bit_with_serial_ones() {
    let answers = || -> Vec<_> {
        let answer = |subject| undisturbed(&subject, settings(|s| s.threads = 2)).0;
        // The shortest text that reads back tells any two doubles apart.
        subjects().into_iter().map(|subject| format!("{:?}", answer(subject))).collect()
    };
    let alone = answers();
    for thread in [(); 4].map(|()| std::thread::spawn(answers)) {
        assert_eq!(thread.join().unwrap(), alone);
    }
}

#[test]
fn a_method_that_factors_keeps_to_the_limit_on_memory() {
    for subject in subjects() {
        if undisturbed(&subject, Settings::default()).1.contains_key("factor") {
            let (wire, settings) = (Wire::default(), settings(|s| s.max_factor_gb = 1e-8));
            let outcome = (subject.prepare)(settings, &wire)();
            // A method with subproblems goes on without them, and says so.
            let cause =
                outcome.clone().map_or_else(|error| error, |answer| answer.warnings.concat());
            let is_refused = cause.contains("the limit is 0.00000001 GB");
            assert!(is_refused, "{}: {outcome:?}", subject.name);
            assert!(!wire.state().calls.contains_key("factor"), "{}", subject.name);
        }
    }
}
