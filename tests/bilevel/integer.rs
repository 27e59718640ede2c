//! Plain integer problems, and the check of an engine's answers.

use fastrand::Rng;
use karush::VariableKind::{Continuous, Integer, SemiContinuous};
use karush::integer::{Engine, Model, Outcome, Request, Watch};
use karush::{QuadraticProgram, Sense, Settings, Solver, Status};

use crate::support::{Shape, assert_near, dot, slabs, vertices};

fn solved(model: &Model) -> karush::Solution {
    karush::solve(&model.build().unwrap(), &Settings::default()).unwrap()
}

#[test]
fn mixed_problems_agree_with_brute_force() {
    let shape = Shape { leader: vec![Integer; 3], ..Shape::continuous(0, 2, 4) };
    for seed in 0..100 {
        let problem = shape.draw(&mut Rng::with_seed(seed)).joint().clone();
        let (sign, points) = (problem.sense().sign(), vertices(&problem, &slabs(&problem, 0..4)));
        let least =
            points.iter().map(|x| sign * dot(problem.linear(), x)).fold(f64::INFINITY, f64::min);
        let outcome = karush::solve(&problem, &Settings::default()).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert_near(outcome.objective, sign * least + problem.constant());
    }
}

#[test]
fn a_semi_continuous_variable_is_zero_or_within_its_bounds() {
    for (sign, far) in [(1.0, 50.0), (-1.0, 50.0), (1.0, f64::INFINITY), (-1.0, f64::INFINITY)] {
        for (need, expected) in [(0.0, 0.0), (1.0, 3.0), (20.5, 20.5)] {
            let mut model = Model::new(Sense::Minimize);
            let bounds = if sign > 0.0 { 3.0..=far } else { -far..=-3.0 };
            let x = model.variable("", SemiContinuous, bounds);
            model.row("", [(x, sign)], need..);
            model.add_costs([(x, sign)]);
            assert_near(solved(&model).x[0], sign * expected);
        }
    }
}

#[test]
fn unbounded_needs_a_whole_point_as_well_as_a_ray() {
    for (twice, status) in [(4.0, Status::Unbounded), (3.0, Status::Infeasible)] {
        let mut model = Model::new(Sense::Maximize);
        let [x, y] = [model.integer("", 0.0..), model.integer("", 0.0..=9.0)];
        model.row("", [(y, 2.0)], twice..=twice);
        model.add_costs([(x, 1.0)]);
        let outcome = solved(&model);
        assert_eq!(outcome.status, status);
        assert_eq!(outcome.x, if status == Status::Unbounded { vec![1.0, 0.0] } else { vec![] });
    }
}

#[test]
fn a_huge_integer_is_never_called_infeasible() {
    let mut model = Model::new(Sense::Minimize);
    let x = model.integer("", 0.0..);
    model.row("", [(x, 1.0)], 5e9..);
    model.add_costs([(x, 1.0)]);
    let outcome = solved(&model);
    assert!(outcome.objective == 5e9 || outcome.status == Status::NumericalFailure, "{outcome:?}");
}

#[test]
fn an_unbounded_integer_that_costs_nothing_does_no_harm() {
    for (lower, sign) in [(0.0, 1.0), (f64::NEG_INFINITY, 1.0), (f64::NEG_INFINITY, -1.0)] {
        let mut model = Model::new(Sense::Maximize);
        let [x, idle] = [model.integer("", 0.0..=4.5), model.integer("", lower..)];
        model.row("", [(idle, sign), (x, -2.0)], 0.0..);
        model.add_costs([(x, 1.0)]);
        let outcome = solved(&model);
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, 4.0));
    }
}

#[test]
fn an_interval_without_a_whole_number_is_infeasible() {
    let mut model = Model::new(Sense::Minimize);
    model.integer("", 0.2..=0.8);
    assert_eq!(solved(&model).status, Status::Infeasible);
}

#[test]
fn a_quadratic_objective_is_refused() {
    let mut model = Model::new(Sense::Minimize);
    let [x, y] = [model.integer("x", ..), model.variable("y", Continuous, ..)];
    model.add_products([(x, y, 1.0)]);
    let error = karush::solve(&model.build().unwrap(), &Settings::default()).unwrap_err();
    assert!(error.to_string().ends_with("quadratic objectives: the objective multiplies x by y"));
}

/// Gives one answer to every question.
struct Stubborn(Status, Vec<f64>, f64);

impl Engine for Stubborn {
    fn name(&self) -> &str {
        "stubborn"
    }

    fn solve(&self, _: &QuadraticProgram, _: &Request, _: Watch) -> Outcome {
        let mut outcome = Outcome::new(self.0);
        (outcome.x, outcome.bound) = (Some(self.1.clone()), Some(self.2));
        outcome
    }
}

#[test]
fn a_faulty_engine_fails_rather_than_lies() {
    let mut model = Model::new(Sense::Maximize);
    let x = model.integer("", 0.0..=9.0);
    model.row("", [(x, 2.0)], ..=7.0);
    model.add_costs([(x, 1.0)]);
    let cases = [
        (Stubborn(Status::Optimal, vec![3.0 + 1e-9], 3.0), Status::Optimal),
        (Stubborn(Status::Optimal, vec![2.0], 3.0), Status::Feasible),
        (Stubborn(Status::Optimal, vec![3.5], 3.5), Status::NumericalFailure),
        (Stubborn(Status::Optimal, vec![f64::NAN], 3.0), Status::NumericalFailure),
        (Stubborn(Status::Optimal, vec![], 3.0), Status::NumericalFailure),
        (Stubborn(Status::Unbounded, vec![1.0], 3.0), Status::NumericalFailure),
    ];
    for (engine, status) in cases {
        let mut solver = Solver::new(Settings::default()).with_engine(engine);
        assert_eq!(solver.solve(&model.build().unwrap()).unwrap().status, status);
    }
}
