//! What is printed before and during a solve.

use std::ops::ControlFlow;
use std::path::Path;

use karush::defaults::CONVEX_ALGORITHM;
use karush::formats::{mps, nl};
use karush::nonlinear::NonlinearProblem;
use karush::{Algorithm, Iteration, Monitor, Phase, Sense, Settings};

use super::console::Stream;
use super::input::Input;
use super::wording::{counted, exact, labelled, scientific};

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
pub fn opening(file: &Path, input: &Input, settings: &Settings) -> Vec<String> {
    let (name, sense, variables, rows, class, details, usual) = match input {
        Input::Mps(mps::File { problem, .. }) => {
            let in_a = counted(problem.constraints().nnz(), "nonzero");
            let (class, details) = match problem.quadratic().nnz() {
                0 => ("a linear objective", format!(", {in_a} in A")),
                entries => (
                    "a quadratic objective",
                    format!(", {in_a} in A and {entries} in a triangle of Q"),
                ),
            };
            let (variables, rows) = (problem.variable_count(), problem.row_count());
            (
                problem.name(),
                problem.sense(),
                variables,
                rows,
                class,
                details,
                Some(CONVEX_ALGORITHM),
            )
        }
        Input::Nl(nl::File { model, .. }) => {
            let outline = model.outline();
            let class = if model.is_linear() { "a linear model" } else { "a nonlinear model" };
            let details = match outline.complementarity.len() {
                0 => String::new(),
                pairs => format!(", {}", counted(pairs, "complementarity pair")),
            };
            (
                &*outline.name,
                outline.sense,
                outline.variable_count(),
                outline.row_count(),
                class,
                details,
                None,
            )
        }
    };
    let name = if name.is_empty() { &file.to_string_lossy() } else { name };
    let sense = if sense == Sense::Minimize { "minimize" } else { "maximize" };
    let (variables, rows) = (counted(variables, "variable"), counted(rows, "row"));
    let algorithm =
        settings.chosen_algorithm().or(usual).map_or("chosen for the model", Algorithm::name);
    let (absolute, relative) = (exact(settings.tol_abs), exact(settings.tol_rel));
    vec![
        labelled("Problem", format!("{name}: {sense} {class}")),
        labelled("Size", format!("{variables}, {rows}{details}")),
        labelled("Method", format!("{algorithm}, {}", counted(settings.threads, "thread"))),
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
        // Restoration comes and goes, so it gets a mark and not a table of its own.
        let phase =
            if iteration.phase == Phase::Restoration { Phase::Optimize } else { iteration.phase };
        if self.phase.replace(phase) != Some(phase) {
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
        format!(
            "{}{}",
            if iteration.phase == Phase::Restoration { "r" } else { "" },
            iteration.number
        ),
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
