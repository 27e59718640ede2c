//! What is printed after a solve.

use std::time::Duration;

use karush::nonlinear::Outline;
use karush::{Conflict, Family, Limit, Sense, Settings, Solution, Status, Violation};

use super::wording::{counted, exact, labelled, rounded, scientific, time};

/// The most variables or limits that are named. A solution file has them all.
const MOST_NAMED: usize = 12;
/// A name longer than this does not widen its column for the others.
const WIDEST_NAME: usize = 40;

pub struct Summary<'a> {
    pub problem: &'a Outline,
    pub settings: &'a Settings,
    pub solution: &'a Solution,
    pub reading_time: Duration,
}

impl Summary<'_> {
    /// The answer comes last, where the eye lands.
    pub fn lines(&self) -> Vec<String> {
        let solution = self.solution;
        let mut lines = vec![String::new()];
        lines.extend(self.work());
        lines.extend(self.times());
        lines.push(String::new());
        lines.push(labelled("Status", status(self.problem, solution)));
        if let Some(accuracy) = &solution.accuracy {
            lines.push(labelled("Objective", rounded(solution.objective, 10)));
            lines.extend(self.regularization());
            lines.push(labelled("Residuals", residual("primal", accuracy.primal)));
            lines.push(labelled("", residual("dual", accuracy.dual)));
            lines.push(labelled("", residual("gap", accuracy.gap)));
        }
        lines.extend(match solution.status {
            Status::Optimal => self.values(),
            Status::Infeasible | Status::LocallyInfeasible => conflicts(self.problem, solution),
            Status::Unbounded => self.ray(),
            _ => Vec::new(),
        });
        lines
    }

    fn regularization(&self) -> Vec<String> {
        let Some(regularized) = self.solution.regularized else { return Vec::new() };
        let (delta1, delta2) = (exact(regularized.delta1), exact(regularized.delta2));
        let (phi, error) = (rounded(regularized.phi, 10), scientific(regularized.row_error, 1));
        vec![
            labelled("", format!("regularized by δ1 = {delta1} and δ2 = {delta2}")),
            labelled("", format!("your own is φ = {phi}, with rows missed by up to {error}")),
        ]
    }

    fn work(&self) -> Vec<String> {
        let (problem, statistics) = (self.problem, &self.solution.statistics);
        if self.is_nonlinear() {
            return self.nonlinear_work();
        }
        let presolve = match self.settings.presolve {
            _ if has_crossed_limits(self.solution) => return Vec::new(),
            _ if self.solution.regularized.is_some() => "none, for a regularized problem".into(),
            false => "off".into(),
            true => format!(
                "left {} of {} and {} of {}",
                statistics.presolved_variables,
                counted(problem.variable_count(), "variable"),
                statistics.presolved_rows,
                counted(problem.row_count(), "row"),
            ),
        };
        let counts = [
            counted(self.solution.iterations, "iteration"),
            counted(statistics.linear.factorizations, "factorization"),
            counted(statistics.linear.solves, "solve"),
            counted(statistics.linear.factor_entries, "nonzero") + " in the factors",
        ];
        let pair = format!("{} on {}", self.solution.formulation, self.solution.backend);
        vec![
            labelled("Presolve", presolve),
            labelled("Newton", pair),
            labelled("Work", counts.join(", ")),
        ]
    }

    fn is_nonlinear(&self) -> bool {
        self.solution.algorithm.family() == Family::Nonlinear
    }

    fn nonlinear_work(&self) -> Vec<String> {
        let Solution { algorithm, formulation, backend, iterations, statistics, .. } =
            self.solution;
        let parts = [(", with", formulation), (" on", backend)].into_iter();
        let parts =
            parts.filter(|(_, name)| !name.is_empty()).map(|(word, name)| format!("{word} {name}"));
        let (linear, calls) = (statistics.linear, statistics.evaluations);
        let work = [
            (*iterations, "iteration"),
            (linear.factorizations, "factorization"),
            (linear.solves, "solve"),
        ];
        let calls = [
            (calls.objective, "objective"),
            (calls.gradient, "gradient"),
            (calls.jacobian, "Jacobian"),
            (calls.hessian, "Hessian"),
            (calls.jacobian_products + calls.hessian_products, "product"),
        ];
        let listed = |counts: &[(usize, &str)]| {
            let used =
                counts.iter().enumerate().filter(|&(place, entry)| place == 0 || entry.0 > 0);
            used.map(|(_, &(count, noun))| counted(count, noun)).collect::<Vec<_>>().join(", ")
        };
        vec![
            labelled("Method", format!("{algorithm}{}", parts.collect::<String>())),
            labelled("Work", listed(&work)),
            labelled("Evaluated", listed(&calls)),
        ]
    }

    fn times(&self) -> [String; 2] {
        let (statistics, reading) = (&self.solution.statistics, self.reading_time);
        let (linear, total) = (statistics.linear, reading + statistics.total_time);
        let mut parts = vec![
            ("reading", reading),
            ("presolve", statistics.presolve_time),
            ("scaling", statistics.scaling_time),
            ("ordering", linear.analysis_time),
            ("factoring", linear.factor_time),
            ("solving", linear.solve_time),
        ];
        parts.retain(|(name, _)| !(self.is_nonlinear() && ["presolve", "scaling"].contains(name)));
        parts.push(("rest", total.saturating_sub(parts.iter().map(|part| part.1).sum())));
        let parts: Vec<_> =
            parts.iter().map(|&(name, spent)| format!("{name} {}", time(spent, total))).collect();
        [
            labelled("Time", format!("{}: {},", time(total, total), parts[..3].join(", "))),
            labelled("", parts[3..].join(", ")),
        ]
    }

    fn values(&self) -> Vec<String> {
        let x = &self.solution.x;
        if x.len() > MOST_NAMED {
            return vec![labelled("Variables", "--output FILE saves them, with their multipliers")];
        }
        let lines = self.named(x.iter().copied().enumerate(), |value| rounded(value, 7));
        let label = |index| if index == 0 { "Variables" } else { "" };
        lines.iter().enumerate().map(|(index, line)| labelled(label(index), line)).collect()
    }

    fn ray(&self) -> Vec<String> {
        let mut moving: Vec<_> = self.solution.x.iter().copied().enumerate().collect();
        moving.retain(|&(_, rate)| rate != 0.0);
        moving.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let named = self.named(moving.iter().copied().take(MOST_NAMED), |rate| {
            format!(
                "{} {}",
                if rate > 0.0 { "rises by" } else { "falls by" },
                rounded(rate.abs(), 4)
            )
        });
        listing("Ray", "nothing stops this move from being repeated:".into(), named, moving.len())
    }

    /// A table of variables: each one's name, and what `describe` makes of its number.
    fn named(
        &self,
        entries: impl Iterator<Item = (usize, f64)>,
        describe: impl Fn(f64) -> String,
    ) -> Vec<String> {
        let entries: Vec<_> = entries.map(|(j, x)| (self.problem.variable_name(j), x)).collect();
        let longest = entries.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let width = longest.min(WIDEST_NAME);
        entries.iter().map(|(name, x)| format!("{name:width$}  {}", describe(*x))).collect()
    }
}

pub fn status(problem: &Outline, solution: &Solution) -> String {
    let cause = match solution.status {
        Status::Optimal if solution.regularized.is_some() => {
            return "optimal for the regularized problem".into();
        }
        Status::Optimal if solution.is_global() => return "optimal".into(),
        Status::Optimal => return "optimal, locally".into(),
        Status::Feasible => return "feasible, with no proof that it is optimal".into(),
        Status::LocallyInfeasible => {
            return "locally infeasible: to first order, no move from here helps the rows".into();
        }
        Status::Infeasible => return "infeasible: no point meets every row and bound".into(),
        Status::Unbounded => {
            let way = if problem.sense == Sense::Minimize { "fall" } else { "rise" };
            return format!("unbounded: the objective can {way} for ever");
        }
        Status::IterationLimit => "the iteration limit was reached".into(),
        Status::TimeLimit => "the time limit was reached".into(),
        Status::NumericalFailure => "the method could get no further".into(),
        other => other.to_string(),
    };
    format!("not solved: {cause}; this is the best point found")
}

/// Limits that cross are found before presolve, and need no certificate.
fn has_crossed_limits(solution: &Solution) -> bool {
    solution.status == Status::Infeasible && solution.y.is_empty()
}

pub fn conflicts(problem: &Outline, solution: &Solution) -> Vec<String> {
    let conflicts = &solution.conflicts;
    if conflicts.is_empty() {
        return Vec::new();
    }
    let heading = match has_crossed_limits(solution) {
        true => "each of these lower limits is above its upper limit:".into(),
        _ if solution.status == Status::LocallyInfeasible => "these limits are missed:".into(),
        false => format!("these {} cannot hold together:", counted(conflicts.len(), "limit")),
    };
    let heading = if conflicts.len() == 1 && solution.status == Status::Infeasible {
        "this limit cannot hold:".into()
    } else {
        heading
    };
    let named = conflicts.iter().take(MOST_NAMED).map(|conflict| describe(problem, conflict));
    listing("Conflict", heading, named.collect(), conflicts.len())
}

fn describe(problem: &Outline, conflict: &Conflict) -> String {
    let (kind, name, limits, index) = match conflict.limit {
        Limit::Row(i) => ("row", problem.row_name(i), problem.row_bounds(), i),
        Limit::Variable(j) => ("variable", problem.variable_name(j), problem.bounds(), j),
    };
    let relation = match conflict.is_lower {
        _ if limits.lower[index] == limits.upper[index] => "=",
        true => "≥",
        false => "≤",
    };
    format!("{kind:8}  {name} {relation} {}", exact(conflict.value))
}

/// A heading over the first items of a list, and a count of the others.
fn listing(label: &str, heading: String, items: Vec<String>, total: usize) -> Vec<String> {
    let others = total - items.len();
    let more = (others > 0).then(|| format!("and {others} more; --output FILE lists them all"));
    let indented = items.into_iter().chain(more).map(|item| labelled("", format!("  {item}")));
    [labelled(label, heading)].into_iter().chain(indented).collect()
}

fn residual(name: &str, violation: Violation) -> String {
    let share = match violation.excess {
        excess if excess < 0.01 => "under 1% of".into(),
        excess if violation.is_tolerable() => format!("{:.0}% of", 100.0 * excess),
        excess if excess < 1e3 => format!("{} times", rounded(excess, 3)),
        excess => format!("{} times", scientific(excess, 1)),
    };
    format!("{name:6}  {}  {share} its tolerance", scientific(violation.size, 1))
}
