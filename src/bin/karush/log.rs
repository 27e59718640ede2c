//! What is printed before and during a solve.

use std::ops::ControlFlow;
use std::path::Path;

use karush::{CONVEX_ALGORITHM, Iteration, Monitor, Phase, QuadraticProgram, Sense, Settings};

use crate::console::Stream;
use crate::wording::{counted, exact, labelled, scientific};

const COLUMNS: [(&str, usize); 10] = [
    ("iter", 4),
    ("objective", 15),
    ("primal", 8),
    ("dual", 8),
    ("gap", 8),
    ("μ", 8),
    ("α primal", 9),
    ("α dual", 6),
    ("corr", 4),
    ("seconds", 8),
];

/// A few lines on the problem, and on how it will be solved.
pub fn opening(file: &Path, problem: &QuadraticProgram, settings: &Settings) -> [String; 4] {
    let name = if problem.name().is_empty() { &file.to_string_lossy() } else { problem.name() };
    let sense = if problem.sense() == Sense::Minimize { "minimize" } else { "maximize" };
    let (class, in_q) = match problem.quadratic().nnz() {
        0 => ("linear", String::new()),
        entries => ("quadratic", format!(" and {entries} in a triangle of Q")),
    };
    let variables = counted(problem.variable_count(), "variable");
    let rows = counted(problem.row_count(), "row");
    let in_a = counted(problem.constraints().nnz(), "nonzero");
    let algorithm = settings.chosen_algorithm().unwrap_or(CONVEX_ALGORITHM);
    let threads = counted(settings.threads, "thread");
    let (absolute, relative) = (exact(settings.tol_abs), exact(settings.tol_rel));
    [
        labelled("Problem", format!("{name}: {sense} a {class} objective")),
        labelled("Size", format!("{variables}, {rows}, {in_a} in A{in_q}")),
        labelled("Method", format!("{algorithm}, {threads}")),
        labelled("Tolerance", format!("{absolute} absolute + {relative} relative")),
    ]
}

/// Prints a line for each iterate.
pub struct IterationLog {
    stream: Stream,
    phase: Option<Phase>,
}

impl IterationLog {
    pub fn new(stream: Stream) -> Self {
        Self { stream, phase: None }
    }
}

impl Monitor for IterationLog {
    fn observe(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        let mut lines = Vec::new();
        if self.phase.replace(iteration.phase) != Some(iteration.phase) {
            lines.push(String::new());
            lines.extend(purpose(iteration.phase).map(String::from));
            lines.push(aligned(COLUMNS.map(|(heading, _)| heading.into())));
        }
        lines.push(aligned(cells(iteration)));
        self.stream.note(lines);
        ControlFlow::Continue(())
    }
}

fn purpose(phase: Phase) -> Option<&'static str> {
    match phase {
        Phase::Feasibility => Some("Is any point feasible? Minimizing the violation of the rows."),
        Phase::Boundedness => Some("Is the objective bounded? Seeking a ray that improves it."),
        _ => None,
    }
}

fn cells(iteration: &Iteration) -> [String; COLUMNS.len()] {
    let (accuracy, step) = (iteration.measures.accuracy, iteration.step);
    let has_stepped = step.primal > 0.0 || step.dual > 0.0;
    let of_step = |text: String| if has_stepped { text } else { "-".into() };
    [
        iteration.number.to_string(),
        scientific(accuracy.objective, 7),
        scientific(accuracy.primal.size, 1),
        scientific(accuracy.dual.size, 1),
        scientific(accuracy.gap.size, 1),
        scientific(iteration.complementarity, 1),
        of_step(format!("{:.3}", step.primal)),
        of_step(format!("{:.3}", step.dual)),
        of_step(iteration.correctors.to_string()),
        format!("{:.3}", iteration.elapsed.as_secs_f64()),
    ]
}

fn aligned(cells: [String; COLUMNS.len()]) -> String {
    let padded = cells.iter().zip(COLUMNS).map(|(cell, (_, width))| format!("{cell:>width$}"));
    padded.collect::<Vec<_>>().join(" ")
}
