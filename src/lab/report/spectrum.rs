//! The eigenvalues against the iteration, with the bounds of Ghannad, Orban and Saunders.

use std::collections::{BTreeMap, BTreeSet};

use super::axis::Axis;
use super::chart::{COLOURS, Chart, Mark, Pen};
use super::experiment::{Experiment, Problem, Run};

/// No axis is fine enough to separate eigenvalues that differ by less than this share.
const RESOLUTION: f64 = 0.02;

/// The diameter of an eigenvalue's dot. Dots this close touch, and become one stroke.
const DOT: i32 = 3;

const EIGENVALUE_COLOUR: &str = COLOURS[0];
const BOUND_PEN: Pen = Pen { colour: COLOURS[1], dashes: "6 2" };
const LIMIT_COLOUR: &str = "#000";

/// Sorts the eigenvalues and drops those that a figure would draw on top of their neighbour.
pub fn thin(mut eigenvalues: Vec<f64>) -> Vec<f64> {
    eigenvalues.retain(|value| value.is_finite());
    eigenvalues.sort_by(f64::total_cmp);
    eigenvalues.dedup_by(|value, kept| *value - *kept <= RESOLUTION * kept.abs());
    eigenvalues.shrink_to_fit();
    eigenvalues
}

/// A figure for each configuration that has eigenvalues, all on the same axes.
pub fn spectra(experiment: &Experiment, problem: &Problem) -> Vec<(usize, String)> {
    let measured = |run: &Run| run.steps.values().any(|step| !step.eigenvalues.is_empty());
    let runs: Vec<_> = problem.runs.iter().filter(|(_, run)| measured(run)).collect();
    let steps = || runs.iter().flat_map(|(_, run)| &run.steps);
    let magnitudes = steps()
        .flat_map(|(_, step)| {
            step.bounds.iter().chain(&step.limits).flatten().chain(&step.eigenvalues)
        })
        .map(|value| value.abs())
        .filter(|&magnitude| magnitude > 0.0);
    let (least, largest) = magnitudes.fold((1.0, 1.0), |(a, b), x| (x.min(a), x.max(b)));
    let x = Axis::iterations(steps().map(|(&iteration, _)| iteration).max().unwrap_or(0));
    let y = Axis::symmetric(least, largest);

    let figure = |&(&index, run): &(&usize, &Run)| {
        let mut chart = Chart::new(&x, &y);
        chart.add("eigenvalues", Mark::Dot.sample(EIGENVALUE_COLOUR), eigenvalues(&chart, run));
        add_bounds(&mut chart, run);
        let title = format!("{}: {}", problem.name, experiment.labels[index]);
        (index, chart.finish(&title, "iteration", "eigenvalue (symmetric log scale)"))
    };
    runs.iter().map(figure).collect()
}

/// One path whose length depends on the size of the figure, not on the order of the matrix.
fn eigenvalues(chart: &Chart, run: &Run) -> String {
    let mut columns = BTreeMap::<i32, BTreeSet<i32>>::new();
    for (&iteration, step) in &run.steps {
        for &value in &step.eigenvalues {
            let (x, y) = chart.place(iteration, value);
            columns.entry(x.round() as i32).or_default().insert(y.round() as i32);
        }
    }
    let mut path = String::new();
    for (x, heights) in columns {
        let mut previous = None;
        for stroke in Vec::from_iter(heights).chunk_by(|above, below| below - above <= DOT) {
            let (top, bottom) = (stroke[0], stroke[stroke.len() - 1]);
            path += &match previous.replace(bottom) {
                None => format!("M{x} {top}v{}", bottom - top),
                Some(end) => format!("m0 {}v{}", top - end, bottom - top),
            };
        }
    }
    let style = format!(r#"stroke="{EIGENVALUE_COLOUR}" stroke-width="{DOT}""#);
    format!(r#"<path d="{path}" {style} stroke-linecap="round"/>"#)
}

fn add_bounds(chart: &mut Chart, run: &Run) {
    let bound = |end: usize| {
        let steps = run.steps.iter();
        let points = steps.filter_map(|(&i, step)| Some(chart.place(i, step.bounds[end]?)));
        BOUND_PEN.line(&points.collect::<Vec<_>>())
    };
    let bounds: String = (0..4).map(bound).collect();
    if !bounds.is_empty() {
        chart.add("Theorem 1", BOUND_PEN.sample(), bounds);
    }

    let limits = run.steps.iter().flat_map(|(&i, step)| step.limits.map(|limit| Some((i, limit?))));
    let limits: Vec<_> = limits.flatten().map(|(i, limit)| chart.place(i, limit)).collect();
    if !limits.is_empty() {
        let sample = Mark::Arrow.sample(LIMIT_COLOUR);
        chart.add("Theorem 2", sample, Mark::Arrow.at(&limits, LIMIT_COLOUR));
    }
}
