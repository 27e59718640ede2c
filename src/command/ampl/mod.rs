//! `karush STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

mod options;

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use karush::formats::nl::{self, Answer, Suffix, Target};
use karush::nonlinear::{NonlinearProblem, Outline};
use karush::{Solution, Solver, Status};

use crate::command::console::{self, Stream};
use crate::command::input::Input;
use crate::command::log::IterationLog;
use crate::command::shortage::while_reading;
use crate::command::wording::{counted, rounded};
use crate::command::{Failure, destination, interrupt, plugins, search, summary};
use options::Options;

const FLAG: &str = "-AMPL";
const ENVIRONMENT: &str = "karush_options";
/// The suffixes for the multipliers of lower and upper bounds, which models written for Ipopt use.
const BOUND_SUFFIXES: [&str; 2] = ["ipopt_zL", "ipopt_zU"];

/// The arguments without the flag, if this is such a call.
pub fn arguments() -> Option<Vec<OsString>> {
    let mut words: Vec<_> = crate::command::host::arguments().skip(1).collect();
    words.remove(words.iter().position(|word| word == FLAG)?);
    // Pyomo adds -s, which asks for the solution file that is written anyway.
    words.retain(|word| word != "-s");
    Some(words)
}

pub fn run(arguments: &[OsString]) -> Result<ExitCode, Failure> {
    let (stub, words) =
        arguments.split_first().ok_or("usage: karush STUB -AMPL [name=value]...")?;
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let from_environment = env::var_os(ENVIRONMENT).unwrap_or_default();
    let Options { mut settings, limits, is_quiet, warnings } =
        Options::parse(&from_environment.to_string_lossy(), &words)?;
    warnings.iter().for_each(console::warning);
    let (registry, _) = plugins::load(&mut settings)?;

    let [problem, answer_path] = ["nl", "sol"].map(|extension| beside(stub, extension));
    let source = karush::formats::Input::file(&problem).with_limits(limits);
    let mut file = while_reading(&problem, || nl::read(source))?;
    let given = BOUND_SUFFIXES.map(|name| file.suffix(&format!("{name}_in"), Target::Variables));
    let sum = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
    file.model.outline_mut().start_z = given.into_iter().flatten().reduce(sum).unwrap_or_default();

    let log = if is_quiet { Stream::Nowhere } else { Stream::Output };
    let (input, flags) = (Input::Nl(file), &search::Flags::default());
    let task = search::Task {
        file: &problem,
        limits,
        settings: &settings,
        registry: &registry,
        flags,
        output: None,
        json: false,
        log,
    };
    let (finished, warnings) = (task.solve(&input)?, input.warnings(&problem));
    let Input::Nl(mut file) = input else { unreachable!("it was made so above") };
    let answer = match finished {
        Some(finished) => search_answer(finished.solution),
        None => {
            warnings.iter().for_each(console::warning);
            let mut solver = Solver::new(settings).with_registry(registry);
            if !is_quiet {
                solver = solver.with_monitor(IterationLog::new(log));
            }
            interrupt::cancel_on_ctrl_c(solver.cancel_flag(), is_quiet);
            let solution = solver.solve_model(&mut file.model)?;
            answer(file.model.outline(), &solution)
        }
    };
    nl::write_solution(&file, &answer, &answer_path)
        .map_err(|error| destination::unwritable(&answer_path, error))?;
    log.note([""].into_iter().chain(answer.message.lines()));
    // The caller reads the outcome from the file, and takes any other exit status for a crash.
    Ok(ExitCode::SUCCESS)
}

/// The stub's file with this extension. A stub may hold dots of its own, and may end in `.nl`.
fn beside(stub: &OsString, extension: &str) -> PathBuf {
    let mut path = PathBuf::from(stub);
    match path.extension().is_some_and(|given| given.eq_ignore_ascii_case("nl")) {
        true if extension == "nl" => true,
        true => path.set_extension(extension),
        false => path.add_extension(extension),
    };
    path
}

fn answer(outline: &Outline, solution: &Solution) -> Answer {
    let mut lines = vec![summary::status(outline, solution)];
    if solution.accuracy.is_some() {
        let (objective, iterations) =
            (rounded(solution.objective, 12), counted(solution.iterations, "iteration"));
        lines.push(format!("objective {objective} after {iterations} of {}", solution.algorithm));
    }
    lines.extend(summary::conflicts(outline, solution).iter().map(|line| line.trim().into()));
    lines.extend(solution.warnings.iter().cloned());
    let mut answer = Answer::new(message(&lines), result_code(solution));
    // A ray or a certificate is no value for the model's variables.
    if solution.accuracy.is_some() {
        (answer.x, answer.y) = (solution.x.clone(), solution.y.clone());
        let sign = outline.sense.sign();
        for (name, side) in BOUND_SUFFIXES.into_iter().zip([sign, -sign]) {
            let values = solution.z.iter().map(|&z| if side * z > 0.0 { z } else { 0.0 });
            answer.suffixes.push(Suffix::new(format!("{name}_out"), Target::Variables, values));
        }
        answer.suffixes.push(Suffix::new("rc", Target::Variables, solution.z.iter().copied()));
    }
    answer
}

/// The answer to an integer or bilevel problem. The multipliers are the follower's, if it has any.
fn search_answer(solution: Solution) -> Answer {
    let mut answer = Answer::new(message(&search::message(&solution)), result_code(&solution));
    if solution.guarantee.is_some() {
        (answer.x, answer.y) = (solution.x, solution.y);
        if !solution.z.is_empty() {
            answer.suffixes.push(Suffix::new("rc", Target::Variables, solution.z));
        }
    }
    answer
}

fn message(lines: &[String]) -> String {
    // Readers of the file differ in the encoding that they expect.
    let text = lines.join("\n").replace('≥', ">=").replace('≤', "<=");
    format!("Karush {}: {text}", env!("CARGO_PKG_VERSION"))
}

/// AMPL's `solve_result_num`. A rough optimum is one that was accepted above its tolerance.
fn result_code(solution: &Solution) -> u32 {
    let is_rough = solution.accuracy.is_some_and(|accuracy| !accuracy.is_optimal());
    match solution.status {
        Status::Optimal if solution.regularized.is_some() => 100,
        Status::Optimal => is_rough.into(),
        Status::Infeasible => 200,
        Status::LocallyInfeasible => 201,
        Status::Unbounded => 300,
        Status::IterationLimit => 400,
        Status::TimeLimit => 401,
        Status::Interrupted => 402,
        // Pyomo takes any code below 200 for an optimum.
        Status::Feasible => 403,
        _ => 500,
    }
}
