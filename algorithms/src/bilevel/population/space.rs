//! The leader's choices: how they are drawn, mutated, and repaired to meet its own rows.

use fastrand::Rng;
use karush_core::bilevel::BilevelProblem;
use karush_core::integer::{self, Model, Outcome};
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_core::status::Status;

use crate::bilevel::class::Unsupported;
use crate::bilevel::run::Run;

/// The most nodes of a search for the nearest choice.
const MOST_NODES: usize = 1000;
/// A bound that misses a grid point by this many steps owes that to rounding.
const GRID_ROUNDING: f64 = 1e-9;

/// The values of the leader's variables, in the joint program's order.
pub type Choice = Vec<f64>;

/// The values that one of the leader's variables may take.
struct Axis {
    variable: usize,
    lower: f64,
    upper: f64,
    /// The steps in a unit, if it is whole or has a fixed number of decimals.
    density: Option<f64>,
}

impl Axis {
    fn step(&self) -> f64 {
        self.density.map_or(0.0, f64::recip)
    }

    fn nearest(&self, value: f64) -> f64 {
        let rounded = self.density.map_or(value, |density| (value * density).round() / density);
        rounded.max(self.lower).min(self.upper) + 0.0
    }
}

pub struct Space {
    axes: Vec<Axis>,
    /// The leader's variables, and the rows that hold no others.
    program: QuadraticProgram,
    /// The terms of those rows.
    rows: Vec<Vec<(usize, f64)>>,
}

impl Space {
    pub fn new(problem: &BilevelProblem, decimals: Option<u32>) -> Result<Self, Unsupported> {
        let (joint, mut model) = (problem.joint(), Model::default());
        let (mut axes, mut places) = (Vec::new(), vec![0; joint.variable_count()]);
        for variable in problem.leader_variables() {
            let (lower, upper) = (joint.bounds().lower[variable], joint.bounds().upper[variable]);
            let refuse = |class| {
                Unsupported::new(class, format!("{} is one", joint.variable_name(variable)))
            };
            if !(upper - lower).is_finite() {
                return Err(refuse("leader's variables that lack a bound"));
            }
            places[variable] = model.variable("", joint.kind(variable), lower..=upper);
            let is_integer = joint.kind(variable) == VariableKind::Integer;
            let density = if is_integer { Some(0) } else { decimals }
                .map(|decimals| 10_u64.pow(decimals) as f64);
            let (least, most) = density.map_or((lower, upper), |density| {
                let (least, most) =
                    (lower * density - GRID_ROUNDING, upper * density + GRID_ROUNDING);
                (least.ceil() / density, most.floor() / density)
            });
            if least > most && lower <= upper && !is_integer {
                return Err(refuse("variables whose bounds hold no value with so few decimals"));
            }
            axes.push(Axis { variable, lower: least, upper: most, density });
        }
        let (mut rows, limits) = (Vec::new(), joint.row_bounds());
        for row in
            (0..joint.row_count()).filter(|&row| problem.follower_terms(row).next().is_none())
        {
            let terms: Vec<_> = problem.terms(row).map(|(j, value)| (places[j], value)).collect();
            model.row("", terms.iter().copied(), limits.lower[row]..=limits.upper[row]);
            rows.push(terms);
        }
        // A program needs a variable, even if the leader has none.
        if axes.is_empty() {
            model.continuous("", 0.0..=0.0);
        }
        let overflow = |error| Unsupported::new("data of this size", format!("{error}"));
        Ok(Self { axes, program: model.build().map_err(overflow)?, rows })
    }

    /// Whether the leader's own rows and bounds are proved to leave it no choice.
    pub fn is_empty(&self, run: &Run) -> bool {
        search(run, &self.program).status == Status::Infeasible
    }

    /// A joint point with this choice, and zero for the followers.
    pub fn joint_point(&self, choice: &[f64], count: usize) -> Vec<f64> {
        let mut x = vec![0.0; count];
        self.axes.iter().zip(choice).for_each(|(axis, &value)| x[axis.variable] = value);
        x
    }

    /// A uniform draw from the box, where the ends of a grid weigh as much as its other points.
    pub fn draw(&self, random: &mut Rng) -> Choice {
        let draw = |axis: &Axis| {
            axis.lower - 0.5 * axis.step() + random.f64() * (axis.upper - axis.lower + axis.step())
        };
        self.axes.iter().map(draw).collect()
    }

    /// Moves each variable, with this chance, by up to a share of its range or else by one step.
    pub fn mutate(&self, choice: &mut [f64], chance: f64, share: f64, random: &mut Rng) {
        for (value, axis) in choice.iter_mut().zip(&self.axes) {
            if random.f64() < chance {
                let reach = (share * (axis.upper - axis.lower)).max(axis.step());
                *value += reach * (2.0 * random.f64() - 1.0);
            }
        }
    }

    /// Section 4.3, row by row. Where that leaves a row broken, the engine finds the nearest choice.
    pub fn repair(&self, run: &Run, mut choice: Choice) -> Option<Choice> {
        self.round(&mut choice);
        let mut shifted = choice.clone();
        (0..self.rows.len()).for_each(|row| self.shift(row, &mut shifted));
        let holds = |choice: &Choice| {
            choice.is_empty() || integer::is_feasible(&self.program, choice, run.request.tolerances)
        };
        Some(shifted).filter(holds).or_else(|| self.nearest(run, &choice).filter(holds))
    }

    fn round(&self, choice: &mut [f64]) {
        choice.iter_mut().zip(&self.axes).for_each(|(value, axis)| *value = axis.nearest(*value));
    }

    /// Moves all free variables of a row by one amount, and freezes those that reach a bound.
    fn shift(&self, row: usize, choice: &mut [f64]) {
        let (terms, limits) = (&self.rows[row], self.program.row_bounds());
        let (lower, upper) = (limits.lower[row], limits.upper[row]);
        // The target lies far enough inside for rounding not to break the row again.
        let rounding: f64 = terms.iter().map(|&(j, value)| value.abs() * self.axes[j].step()).sum();
        let margin = 0.5 * rounding.min(upper - lower);
        let mut free = terms.clone();
        while !free.is_empty() {
            let sum: f64 = terms.iter().map(|&(j, value)| value * choice[j]).sum();
            if (lower..=upper).contains(&sum) {
                return;
            }
            let target = if sum < lower { lower + margin } else { upper - margin };
            let amount = (target - sum) / free.iter().map(|term| term.1.abs()).sum::<f64>();
            let count = free.len();
            free.retain(|&(j, value)| {
                let (axis, moved) = (&self.axes[j], choice[j] + value.signum() * amount);
                choice[j] = axis.nearest(moved);
                (axis.lower..=axis.upper).contains(&moved)
            });
            if free.len() == count {
                return;
            }
        }
    }

    /// The choice with the least sum of distances, each as a share of its variable's range.
    fn nearest(&self, run: &Run, choice: &[f64]) -> Option<Choice> {
        let mut model = Model::from(&self.program);
        for (j, (axis, &value)) in self.axes.iter().zip(choice).enumerate() {
            let (kind, range) = (self.program.kind(j), axis.upper - axis.lower);
            let ([up, down], unit) = match axis.density {
                Some(density) if kind == VariableKind::Continuous => (
                    [(); 2].map(|()| model.integer("", 0.0..=(range * density).ceil())),
                    axis.step(),
                ),
                _ => ([(); 2].map(|()| model.continuous("", 0.0..)), 1.0),
            };
            model.row("", [(j, 1.0 / unit), (up, -1.0), (down, 1.0)], value / unit..=value / unit);
            let cost = if range > 0.0 { unit / range } else { 1.0 };
            model.add_costs([(up, cost), (down, cost)]);
        }
        let mut nearest = search(run, &model.build().ok()?).x?;
        nearest.truncate(choice.len());
        self.round(&mut nearest);
        Some(nearest)
    }
}

fn search(run: &Run, program: &QuadraticProgram) -> Outcome {
    let mut request = run.request.clone();
    request.max_nodes = Some(MOST_NODES);
    integer::solve(run.engine, program, &request, &mut |_| {})
}
