//! Equilibration.

use karush_core::knob;
use karush_core::operator::columns;
use karush_core::problem::QuadraticProgram;

/// The scaled problem has the matrix `rows · A · variables`, and `objective` times the objective.
/// Every factor is a power of two, so scaling makes no rounding error.
pub struct Scaling {
    pub rows: Vec<f64>,
    pub variables: Vec<f64>,
    pub objective: f64,
}

impl Scaling {
    pub fn none(problem: &QuadraticProgram) -> Self {
        let (rows, variables) = (problem.row_count(), problem.variable_count());
        Self { rows: vec![1.0; rows], variables: vec![1.0; variables], objective: 1.0 }
    }

    pub fn equilibrate(problem: &QuadraticProgram) -> Self {
        let mut scaling = Self::none(problem);
        for _ in 0..knob("GEO", 2.0) as usize {
            scaling.geometric_pass(problem);
        }
        if knob("OBJFIRST", 1.0) > 0.0 {
            scaling.balance_objective(problem);
        }
        for _ in 0..knob("RUIZ", 3.0) as usize {
            scaling.ruiz_pass(problem);
        }
        scaling.balance_objective(problem);
        scaling.rows.iter_mut().chain(&mut scaling.variables).for_each(|s| *s = power_of_two(*s));
        scaling.objective = power_of_two(scaling.objective);
        scaling
    }

    fn geometric_pass(&mut self, problem: &QuadraticProgram) {
        let mut spans = vec![Span::EMPTY; self.rows.len()];
        for ((rows, values), scale) in columns(problem.constraints()).zip(&self.variables) {
            rows.iter().zip(values).for_each(|(&row, value)| spans[row].include(value * scale));
        }
        self.rows.iter_mut().zip(spans).for_each(|(scale, span)| *scale = span.centring());
        for ((rows, values), scale) in columns(problem.constraints()).zip(&mut self.variables) {
            let mut span = Span::EMPTY;
            rows.iter().zip(values).for_each(|(&row, value)| span.include(value * self.rows[row]));
            *scale = span.centring();
        }
    }

    fn ruiz_pass(&mut self, problem: &QuadraticProgram) {
        let (mut row_sizes, mut sizes) =
            (vec![0.0_f64; self.rows.len()], vec![0.0_f64; self.variables.len()]);
        for (j, (rows, values)) in columns(problem.constraints()).enumerate() {
            for (&i, value) in rows.iter().zip(values) {
                let size = (self.rows[i] * value * self.variables[j]).abs();
                row_sizes[i] = row_sizes[i].max(size);
                sizes[j] = sizes[j].max(size);
            }
        }
        if knob("RQ", 1.0) > 0.0 {
            for (j, (rows, values)) in columns(problem.quadratic()).enumerate() {
                if rows.last() == Some(&j) {
                    sizes[j] = sizes[j].max(
                        (values[rows.len() - 1] * self.objective * self.variables[j].powi(2)).abs(),
                    );
                }
            }
        }
        let all = self.rows.iter_mut().zip(row_sizes).chain(self.variables.iter_mut().zip(sizes));
        all.filter(|(_, size)| *size > 0.0).for_each(|(scale, size)| *scale /= size.sqrt());
    }

    /// Makes a typical variable and a typical entry of the gradient about 1.
    fn balance_objective(&mut self, problem: &QuadraticProgram) {
        let p = knob("MEANP", 0.0);
        let mean = |values: &mut dyn Iterator<Item = f64>| {
            let (mut sum, mut count) = (0.0, 0.0);
            for v in values.filter(|v| v.is_normal()) {
                sum += if p == 0.0 { v.abs().ln() } else { v.abs().powf(p) };
                count += 1.0;
            }
            if count == 0.0 {
                None
            } else {
                Some(if p == 0.0 { (sum / count).exp() } else { (sum / count).powf(1.0 / p) })
            }
        };
        let forced = |(lower, upper): (f64, f64)| 0.0_f64.max(lower).min(upper);
        let near = |(lower, upper): (f64, f64)| {
            if forced((lower, upper)) != 0.0 {
                forced((lower, upper))
            } else {
                let v = if lower == 0.0 {
                    upper
                } else if upper == 0.0 {
                    lower
                } else {
                    upper.min(-lower)
                };
                if v.abs() < 1e8 { v } else { 0.0 }
            }
        };
        let rows =
            problem.row_bounds().iter().zip(&self.rows).map(|(limits, scale)| near(limits) * scale);
        let bounds = problem
            .bounds()
            .iter()
            .zip(&self.variables)
            .map(|(limits, scale)| near(limits) / scale);
        let primal = mean(&mut rows.chain(bounds)).unwrap_or(1.0);
        let mut gradient = columns(problem.quadratic()).enumerate().map(|(j, (rows, values))| {
            let q = if rows.last() == Some(&j) { values[rows.len() - 1] } else { 0.0 };
            (problem.linear()[j] * self.variables[j]).abs()
                + (q * self.variables[j].powi(2) * primal).abs()
        });
        let dual = mean(&mut gradient).unwrap_or(1.0);
        self.rows.iter_mut().for_each(|scale| *scale /= primal);
        self.variables.iter_mut().for_each(|scale| *scale *= primal);
        self.objective = 1.0 / (primal * dual);
    }
}

#[derive(Clone, Copy)]
struct Span {
    least: f64,
    greatest: f64,
}

impl Span {
    const EMPTY: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    fn include(&mut self, value: f64) {
        let size = value.abs();
        if size > self.greatest {
            self.greatest = size;
        }
        if size < self.least && size > 0.0 {
            self.least = size;
        }
    }

    fn centring(self) -> f64 {
        if self.greatest == 0.0 {
            return 1.0;
        }
        (self.least.max(1e-8 * self.greatest).sqrt() * self.greatest.sqrt()).recip()
    }
}

fn power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((value.clamp(1e-100, 1e100) * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}
