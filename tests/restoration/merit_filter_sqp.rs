//! The envelope, and the method around it.

use karush::nonlinear::methods::MeritFilterSqp;
use karush::nonlinear::methods::parts::Merit;
use karush::nonlinear::methods::parts::subproblem::{
    Agreement, Envelope, PlainFilter, StepAcceptance, Trial,
};
use karush::nonlinear::{Model, NonlinearProblem};
use karush::settings::merit_filter_sqp::AcceptanceRule;
use karush::{Settings, Status};

use crate::{assert_near, problems, solve};

fn pair(violation: f64, objective: f64) -> Merit {
    Merit { violation, objective }
}

/// A rule that knows the three pairs of the paper's figure 3.
fn of_figure<Rule: StepAcceptance + Default>() -> Rule {
    let mut rule = Rule::default();
    for point in [pair(2.28, -2.21), pair(20.0, -2.7), pair(0.01, -1.5)] {
        rule.remember(point);
    }
    rule
}

fn assert_convex_and_infeasible(envelope: &Envelope) {
    let slope = |p: &[Merit]| (p[1].objective - p[0].objective) / (p[1].violation - p[0].violation);
    let slopes: Vec<_> = envelope.vertices().windows(2).map(slope).collect();
    assert!(slopes.is_sorted() && slopes.iter().all(|&slope| slope < 0.0), "{envelope:?}");
    assert!(envelope.vertices().iter().all(|vertex| vertex.violation > 0.0));
}

#[test]
fn each_piece_of_the_envelope_has_its_own_weight() {
    let envelope: Envelope = of_figure();
    let height = |violation| envelope.height(violation, pair(0.0, 0.0));
    assert_near(&[1.0, 10.0, 30.0].map(height), &[-1.8096, -2.4235, -2.701], 1e-4);
    let weight = |violation| 1.0 / (1.0 + height(violation) - height(violation + 1.0));
    assert_near(&[1.0, 10.0].map(weight), &[0.7617, 0.9731], 1e-4);
}

#[test]
fn the_envelope_rejects_points_that_a_filter_takes() {
    let (envelope, filter): (Envelope, PlainFilter) = (of_figure(), of_figure());
    for point in [pair(1.0, -1.6), pair(10.0, -2.3)] {
        assert!(filter.admits(point) && !envelope.admits(point));
    }
    assert!(envelope.admits(pair(1.0, -1.9)) && envelope.admits(pair(0.005, 100.0)));
    assert!(!filter.admits(pair(3.0, -2.0)) && !envelope.admits(pair(0.005, f64::NAN)));
}

#[test]
fn a_vertex_is_deleted_for_convexity_although_nothing_dominates_it() {
    let mut envelope: Envelope = of_figure();
    envelope.insert(pair(1.0, -2.2));
    assert_eq!(envelope.vertices(), [pair(0.01, -1.5), pair(1.0, -2.2), pair(20.0, -2.7)]);
}

#[test]
fn the_envelope_stays_convex_and_below_every_pair_that_it_has_seen() {
    let (mut random, mut envelope) = (fastrand::Rng::with_seed(1), Envelope::default());
    let pairs: Vec<_> = (0..300).map(|_| pair(random.u8(1..50).into(), random.f64())).collect();
    for (count, &new) in pairs.iter().enumerate() {
        envelope.insert(new);
        assert_convex_and_infeasible(&envelope);
        assert!(pairs[..=count].iter().all(|&old| !envelope.admits(old)));
    }
}

/// The envelope, checked after every step.
struct Checked<'a>(&'a mut Envelope);

impl StepAcceptance for Checked<'_> {
    fn reset(&mut self) {
        self.0.reset();
    }

    fn judge(&mut self, trial: &Trial) -> Option<Agreement> {
        let agreement = self.0.judge(trial);
        assert_convex_and_infeasible(self.0);
        agreement
    }
}

#[test]
fn the_tangential_step_keeps_the_bounds_and_the_gain_of_the_normal_step() {
    let mut model = Model::new();
    let x = [0.5, 2.5, 0.1].map(|start| model.variable(0.0..=3.0, start));
    model.minimize(x[0] + 2.0 * x[1] - x[2] * x[1]);
    model.equate(x[0] * x[0] + x[1] * x[1] + x[2] * x[2], 12.0);
    let (mut trace, mut envelope) = (Vec::new(), Envelope::default());
    let method = MeritFilterSqp::default().with_acceptance(Checked(&mut envelope));
    let solution = solve(&mut model, &Settings::default(), method.with_observer(|r| trace.push(r)));
    assert_eq!(solution.status, Status::Optimal);
    assert!(trace.iter().any(|pass| pass.step != pass.normal));
    for pass in trace {
        let change = |step: &[f64]| pass.x.iter().zip(step).map(|(x, s)| 2.0 * x * s).sum::<f64>();
        assert_near(&[change(&pass.step)], &[change(&pass.normal)], 1e-9);
        assert!(pass.x.iter().zip(&pass.step).all(|(x, s)| (0.0..=3.0 + 1e-15).contains(&(x + s))));
    }
}

#[test]
fn a_small_radius_starts_a_restoration_which_resets_it() {
    let (mut settings, mut trace, (mut model, _)) = (Settings::default(), vec![], problems::hs7());
    settings.merit_filter_sqp.first_radius = 0.01;
    let method = MeritFilterSqp::default().with_observer(|pass| trace.push(pass));
    assert_eq!(solve(&mut model, &settings, method).status, Status::Optimal);
    assert!(trace[0].is_restored);
    assert!(trace.iter().all(|pass| !pass.is_restored || pass.radius == 1.6));
    let mut row = [0.0];
    model.constraints(&trace[1].x, &mut row).unwrap();
    assert!(0.5 * (row[0] - 4.0).powi(2) < 100.0 * 0.025 * 0.025);
}

#[test]
fn an_inconsistent_linearization_alone_starts_no_restoration() {
    let method = MeritFilterSqp::default().with_observer(|pass| assert!(!pass.is_restored));
    let solution = solve(&mut problems::inconsistent_start(), &Settings::default(), method);
    assert_eq!(solution.status, Status::Optimal);
    assert_near(&solution.x, &[1.0], 1e-7);
}

#[test]
fn the_filter_and_the_single_merit_function_solve_with_the_same_steps() {
    for rule in [AcceptanceRule::Filter, AcceptanceRule::SingleMerit] {
        let mut settings = Settings::default();
        settings.merit_filter_sqp.acceptance = rule;
        for (mut model, optimum) in problems::all() {
            let method = MeritFilterSqp::default()
                .with_observer(|pass| assert!(rule == AcceptanceRule::Filter || !pass.is_restored));
            let solution = solve(&mut model, &settings, method);
            assert_eq!(solution.status, Status::Optimal, "{rule:?} at {optimum}");
            assert_near(&[solution.objective], &[optimum], 1e-6);
        }
    }
}
