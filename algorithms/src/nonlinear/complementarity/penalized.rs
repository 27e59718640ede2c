//! A complementarity problem as a smooth one, with its products in the objective.

use karush_core::check::{Conflict, Limit};
use karush_core::nonlinear::{
    Derivative, EvaluationError, Evaluator, Form, NonlinearError, NonlinearProblem, Outline,
    Structure,
};
use karush_core::point::Point;

/// A side this small is at its limit, when the answer looks for a better branch.
const AT_LIMIT: f64 = 1e-6;
/// A multiplier of the wrong sign must be this large to be worth a change of branch.
const PROMISING: f64 = 1e-6;

type Evaluation<T> = Result<T, EvaluationError>;

/// The product of a variable's distance to a limit and a new variable, both at least zero.
#[derive(Clone, Copy, Debug)]
struct Pair {
    row: usize,
    variable: usize,
    limit: f64,
    /// +1 for a lower limit, −1 for an upper one.
    side: f64,
    slack: usize,
}

impl Pair {
    fn distance(self, x: &[f64]) -> f64 {
        self.side * (x[self.variable] - self.limit)
    }
}

/// Each complementing row becomes the equation c(x) = s⁺ − s⁻, with a slack for each finite limit
/// of its variable, and the objective gains π times each slack's product with its distance.
pub struct Penalized<'a> {
    pub evaluator: Evaluator<'a>,
    outline: Outline,
    structure: Structure,
    pairs: Vec<Pair>,
    /// π, signed for the user's sense.
    penalty: f64,
    /// The user's variables.
    n: usize,
}

impl<'a> Penalized<'a> {
    pub fn new(mut evaluator: Evaluator<'a>) -> Result<Self, NonlinearError> {
        let mut outline = evaluator.outline().clone();
        let (n, mut pairs) = (outline.variable_count(), Vec::new());
        for given in std::mem::take(&mut outline.complementarity) {
            let (row, variable) = (given.row, given.variable);
            (outline.row_lower[row], outline.row_upper[row]) = (0.0, 0.0);
            for (side, limit) in [(1.0, outline.lower[variable]), (-1.0, outline.upper[variable])] {
                if limit.is_finite() {
                    pairs.push(Pair { row, variable, limit, side, slack: n + pairs.len() });
                }
            }
        }
        (0..n).for_each(|j| {
            outline.start[j] = outline.start[j].clamp(outline.lower[j], outline.upper[j])
        });
        let rows = evaluator.constraints(&outline.start).map(<[f64]>::to_vec).unwrap_or_default();
        for pair in &pairs {
            outline.start.push(rows.get(pair.row).map_or(0.0, |row| (pair.side * row).max(0.0)));
            outline.lower.push(0.0);
            outline.upper.push(f64::INFINITY);
        }
        outline.start_z.resize(n + pairs.len(), 0.0);
        if !outline.variable_names.is_empty() {
            let names =
                pairs.iter().map(|pair| format!("the slack of {}", outline.row_name(pair.row)));
            let names: Vec<_> = names.collect();
            outline.variable_names.extend(names);
        }

        let places = evaluator.jacobian_pattern()?.iter().map(|(_, place)| place);
        let jacobian =
            Derivative::Entries(places.chain(pairs.iter().map(|p| (p.row, p.slack))).collect());
        let mut hessian = Derivative::Absent;
        if evaluator.hessian_form() != Form::Absent {
            let places = evaluator.hessian_pattern()?.iter().map(|(_, place)| place);
            hessian = Derivative::Entries(
                places.chain(pairs.iter().map(|p| (p.variable, p.slack))).collect(),
            );
        }
        let mut structure = Structure::new(jacobian, hessian);
        structure.linear_rows = evaluator.linear_rows().to_vec();
        Ok(Self { evaluator, outline, structure, pairs, penalty: 0.0, n })
    }

    pub fn sign(&self) -> f64 {
        self.outline.sense.sign()
    }

    /// Lets both sides of every pair move, at this penalty.
    pub fn free(&mut self, penalty: f64) {
        self.penalty = self.sign() * penalty;
        let user = self.evaluator.outline();
        self.outline.lower[..self.n].copy_from_slice(&user.lower);
        self.outline.upper[..self.n].copy_from_slice(&user.upper);
        self.outline.upper[self.n..].fill(f64::INFINITY);
    }

    /// Drops the penalty, and fixes the smaller side of each pair at `x`.
    pub fn fix_smaller_sides(&mut self, x: &[f64]) {
        let choice: Vec<_> =
            self.pairs.iter().map(|pair| x[pair.slack] <= pair.distance(x)).collect();
        self.fix(&choice);
    }

    /// Where both sides of a pair vanish and the fixed one would rather rise, fixes the other
    /// instead. Says whether there was such a pair.
    pub fn switch_corners(&mut self, Point { x, z, .. }: &Point) -> bool {
        let (mut has_switched, mut choice) = (false, Vec::new());
        for pair in &self.pairs {
            let is_slack_fixed = self.outline.upper[pair.slack] == 0.0;
            let (other, multiplier) = match is_slack_fixed {
                true => (pair.distance(x), z[pair.slack]),
                false => (x[pair.slack], pair.side * z[pair.variable]),
            };
            let switches = other <= AT_LIMIT && self.sign() * multiplier < -PROMISING;
            has_switched |= switches;
            choice.push(is_slack_fixed != switches);
        }
        self.fix(&choice);
        has_switched
    }

    pub fn start_at(&mut self, point: &Point) {
        let Outline { start, start_y, start_z, .. } = &mut self.outline;
        (*start, *start_y, *start_z) = (point.x.clone(), point.y.clone(), point.z.clone());
        for pair in &self.pairs {
            start_z[pair.slack] -= self.penalty * pair.distance(&point.x);
            start_z[pair.variable] -= self.penalty * pair.side * point.x[pair.slack];
        }
    }

    /// The largest of the pairs' smaller sides.
    pub fn overlap(&self, x: &[f64]) -> f64 {
        self.pairs.iter().map(|pair| pair.distance(x).min(x[pair.slack])).fold(0.0, f64::max)
    }

    pub fn user_point(&self, point: &Point) -> Point {
        Point { x: point.x[..self.n].to_vec(), y: point.y.clone(), z: point.z[..self.n].to_vec() }
    }

    pub fn is_users(conflict: &Conflict, rows: usize) -> bool {
        matches!(conflict.limit, Limit::Row(row) if row < rows)
    }

    fn fix(&mut self, is_slack_fixed: &[bool]) {
        self.free(0.0);
        for (pair, &is_slack_fixed) in self.pairs.iter().zip(is_slack_fixed) {
            let Outline { lower, upper, .. } = &mut self.outline;
            let (index, value) =
                if is_slack_fixed { (pair.slack, 0.0) } else { (pair.variable, pair.limit) };
            (lower[index], upper[index]) = (value, value);
        }
    }
}

impl NonlinearProblem for Penalized<'_> {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        self.structure.clone()
    }

    fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        let products: f64 = self.pairs.iter().map(|pair| pair.distance(x) * x[pair.slack]).sum();
        Ok(self.evaluator.objective(&x[..self.n])? + self.penalty * products)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation<()> {
        gradient[..self.n].copy_from_slice(self.evaluator.gradient(&x[..self.n])?);
        for pair in &self.pairs {
            gradient[pair.variable] += self.penalty * pair.side * x[pair.slack];
            gradient[pair.slack] = self.penalty * pair.distance(x);
        }
        Ok(())
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Evaluation<()> {
        values.copy_from_slice(self.evaluator.constraints(&x[..self.n])?);
        self.pairs.iter().for_each(|pair| values[pair.row] -= pair.side * x[pair.slack]);
        Ok(())
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Evaluation<()> {
        let user = self.evaluator.jacobian(&x[..self.n])?.data().iter().copied();
        let all = user.chain(self.pairs.iter().map(|pair| -pair.side));
        entries.iter_mut().zip(all).for_each(|(entry, value)| *entry = value);
        Ok(())
    }

    fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        entries: &mut [f64],
    ) -> Evaluation<()> {
        let user = self.evaluator.hessian(&x[..self.n], objective_weight, row_weights)?;
        let products = self.pairs.iter().map(|pair| objective_weight * self.penalty * pair.side);
        let all = user.data().iter().copied().chain(products);
        entries.iter_mut().zip(all).for_each(|(entry, value)| *entry = value);
        Ok(())
    }
}
