//! Performance profiles, and the condition number against the iteration.

use super::axis::Axis;
use super::chart::{Chart, Mark, Pen};
use super::experiment::{Condition, Experiment, Problem, Run, Trust};
use super::measure::Measure;

/// The profile of Dolan and Moré (2002): for each factor, the share of the problems that a
/// configuration answered at no more than that many times the least cost.
pub fn profile(experiment: &Experiment, measure: Measure) -> Option<String> {
    let series: Vec<_> =
        (0..experiment.labels.len()).map(|i| measure.ratios_to_best(experiment, i)).collect();
    let largest = series.iter().flatten().copied().reduce(f64::max)?;
    let (x, y) = (Axis::ratios(largest), Axis::share());
    let mut chart = Chart::new(&x, &y);
    let share = |problems: usize| problems as f64 / experiment.problems.len() as f64;

    for (index, ratios) in series.iter().enumerate() {
        let wins = ratios.partition_point(|&ratio| ratio <= 1.0);
        let mut stairs = vec![chart.place(1.0, share(wins))];
        for (before, &ratio) in ratios.iter().enumerate().skip(wins) {
            stairs.extend([before, before + 1].map(|done| chart.place(ratio, share(done))));
        }
        stairs.push(chart.place(f64::INFINITY, share(ratios.len())));
        let pen = Pen::of(index);
        chart.add(&experiment.labels[index], pen.sample(), pen.line(&stairs));
    }
    let title = format!("Performance profile: {}", measure.name());
    Some(chart.finish(&title, "within this factor of the best", "share of problems"))
}

/// The condition number of each configuration's Newton system along its run.
pub fn conditioning(experiment: &Experiment, problem: &Problem) -> Option<String> {
    let all = || problem.runs.values().flat_map(conditions);
    let values = || all().map(|(_, condition)| condition.value);
    let x = Axis::iterations(all().map(|(iteration, _)| iteration).max()?);
    let y = Axis::decades(values().reduce(f64::min)?, values().reduce(f64::max)?);
    let mut chart = Chart::new(&x, &y);

    for (&index, run) in &problem.runs {
        let points = |only: Option<Trust>| -> Vec<_> {
            let chosen = conditions(run).filter(|(_, c)| only.is_none_or(|only| c.trust == only));
            chosen.map(|(iteration, condition)| chart.place(iteration, condition.value)).collect()
        };
        let (pen, line) = (Pen::of(index), points(None));
        let mut drawing = match line.len() {
            0 => continue,
            1 => Mark::Dot.at(&line, pen.colour),
            _ => pen.line(&line),
        };
        let (estimates, open) = (points(Some(Trust::Estimate)), Mark::Open(index));
        drawing += &open.at(&estimates, pen.colour);
        drawing += &Mark::Cross.at(&points(Some(Trust::Beyond)), pen.colour);
        let mark = if estimates.is_empty() { String::new() } else { open.sample(pen.colour) };
        chart.add(&experiment.labels[index], pen.sample() + &mark, drawing);
    }
    let doubts = [
        (Trust::Estimate, Mark::Open(0), "open marks: estimates"),
        (Trust::Beyond, Mark::Cross, "beyond double precision"),
    ];
    for (trust, mark, meaning) in doubts {
        if all().any(|(_, condition)| condition.trust == trust) {
            chart.add(meaning, mark.sample("#555"), String::new());
        }
    }
    Some(chart.finish(&problem.name, "iteration", "condition number"))
}

fn conditions(run: &Run) -> impl Iterator<Item = (u32, Condition)> {
    run.steps.iter().filter_map(|(&iteration, step)| Some((iteration, step.condition?)))
}
