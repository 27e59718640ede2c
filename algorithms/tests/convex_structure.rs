//! The convex methods run on a structure that has no matrix, formulation or backend.

use karush_algorithms::convex::{
    Budget, DefaultStopTest, Ending, LeastSquaresStart, OoqpStart, Referee, Run, StepRule, gondzio,
    mehrotra,
};
use karush_core::backend::{Analysis, LinearError};
use karush_core::check::{Accuracy, Tolerances};
use karush_core::interior::{
    Iterate, LinearSystem, Measures, PrimalDual, ProblemData, Residual, StartPoint,
};
use karush_core::progress::{CancelFlag, Phase};
use karush_core::settings::Settings;
use karush_core::vector::{dot, largest};

/// Minimizes ½‖x − p‖² over the simplex: Σx = 1, x = s ≥ 0.
struct Projection(Vec<f64>);

impl ProblemData for Projection {
    type Variables = Iterate;
    type Residuals = Residual;

    fn guess(&self) -> Iterate {
        Iterate::zeros(self.0.len(), 1, self.0.len())
    }

    fn residuals(&self) -> Residual {
        Residual::zeros(self.0.len(), 1, self.0.len())
    }

    fn norm(&self) -> f64 {
        largest(&self.0)
    }

    fn evaluate(
        &self,
        point: &Iterate,
        tolerances: Tolerances,
        residual: &mut Residual,
    ) -> Measures {
        let Iterate { x, y, s, z } = point;
        for (j, target) in self.0.iter().enumerate() {
            residual.dual[j] = x[j] - target - y[0] - z[j];
            residual.slack[j] = x[j] - s[j];
        }
        residual.primal[0] = x.iter().sum::<f64>() - 1.0;
        let primal = largest(&residual.slack).max(residual.primal[0].abs());
        let (dual, gap) = (largest(&residual.dual), dot(s, z));
        let judge = |error| tolerances.judge(error, 1.0);
        let objective = 0.5 * dot(x, x) - dot(x, &self.0);
        let accuracy = Accuracy::new(objective, judge(primal), judge(dual), judge(gap));
        Measures::new(accuracy, PrimalDual { primal, dual }, gap)
    }
}

/// Eliminates everything but the one multiplier.
#[derive(Default)]
struct Elimination {
    /// The inverse of the diagonal I + S⁻¹Z.
    weights: Vec<f64>,
    factorizations: usize,
    solves: usize,
}

impl LinearSystem<Projection> for Elimination {
    fn factor(&mut self, _: &Projection, point: &Iterate) -> Result<(), LinearError> {
        self.weights = point.s.iter().zip(&point.z).map(|(s, z)| s / (s + z)).collect();
        self.factorizations += 1;
        Ok(())
    }

    fn solve(
        &mut self,
        _: &Projection,
        point: &Iterate,
        residual: &Residual,
        step: &mut Iterate,
    ) -> Result<(), LinearError> {
        let (Residual { dual, primal, slack, complementarity }, Iterate { s, z, .. }) =
            (residual, point);
        let right: Vec<f64> = (0..s.len())
            .map(|j| -dual[j] - (complementarity[j] + z[j] * slack[j]) / s[j])
            .collect();
        step.y[0] = (-primal[0] - dot(&self.weights, &right)) / self.weights.iter().sum::<f64>();
        for j in 0..s.len() {
            step.x[j] = self.weights[j] * (right[j] + step.y[0]);
            step.s[j] = step.x[j] + slack[j];
            step.z[j] = -(complementarity[j] + z[j] * step.s[j]) / s[j];
        }
        self.solves += 1;
        Ok(())
    }

    fn cost(&self) -> Analysis {
        Analysis::default()
    }
}

struct Trusting;

impl Referee<Iterate> for Trusting {
    fn accepts_solution(&mut self, _: &Iterate) -> bool {
        true
    }

    fn accepts_divergence(&mut self, _: &Iterate, _: &Iterate) -> bool {
        false
    }
}

#[test]
fn both_methods_project_onto_a_simplex_from_both_starts() {
    let (data, expected) =
        (Projection(vec![0.9, -3.0, 0.5, 0.1, 0.35]), [0.65, 0.0, 0.25, 0.0, 0.1]);
    let (settings, cancel) = (Settings::default(), CancelFlag::default());
    for (method, most_solves) in [mehrotra::<Projection>, gondzio].into_iter().zip([2, 3]) {
        let starts: [(&mut dyn StartPoint<Projection>, usize); 2] =
            [(&mut LeastSquaresStart, 2), (&mut OoqpStart, 1)];
        for (start, start_solves) in starts {
            let (mut budget, mut system) =
                (Budget::new(&settings, &cancel, None), Elimination::default());
            let (stop_test, referee) = (&mut DefaultStopTest::default(), &mut Trusting);
            let mut run =
                Run::new(&data, Phase::Optimize, StepRule::Common, &mut budget, stop_test, referee);
            let mut point = start.start(&data, &mut system).unwrap();
            method(&data, &mut system, &mut point, &mut run).unwrap();

            let (ending, best) = run.finish();
            assert_eq!(ending, Ending::Accepted);
            assert!(best.x.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-6), "{best:?}");
            let steps = budget.iterations();
            assert_eq!(system.factorizations, steps + 1);
            assert!((2 * steps..=most_solves * steps).contains(&(system.solves - start_solves)));
        }
    }
}
