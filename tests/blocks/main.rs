//! Block coordinate descent, with the tests that tell it from plain alternating minimization.

use karush::blocks::{
    BlockError, BlockObjective, BlockSet, Descent, Order, Patch, Solution, Union, Update,
};
use karush::nalgebra::DMatrix;
use karush::nonlinear::{EvaluationError, Expression, Model, NonlinearProblem};
use karush::{Error, Settings, Solver, Status};

type Evaluation<T = ()> = Result<T, EvaluationError>;

/// A formula whose variables fall into blocks of one size.
struct Formula {
    model: Model,
    size: usize,
    curvature: Option<f64>,
}

impl Formula {
    fn new(blocks: usize, size: usize, formula: impl Fn(&[Expression]) -> Expression) -> Self {
        let mut model = Model::new();
        let x: Vec<_> = (0..blocks * size).map(|_| model.variable(.., 0.0).into()).collect();
        model.minimize(formula(&x));
        Self { model, size, curvature: None }
    }
}

impl BlockObjective for Formula {
    fn value(&mut self, x: &[f64]) -> Evaluation<f64> {
        self.model.objective(x)
    }

    fn gradient(&mut self, block: usize, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        let mut whole = vec![0.0; x.len()];
        self.model.gradient(x, &mut whole)?;
        gradient.copy_from_slice(&whole[block * self.size..][..self.size]);
        Ok(())
    }

    fn hessian(&mut self, _: usize, _: &[f64]) -> Option<DMatrix<f64>> {
        self.curvature.map(|curvature| DMatrix::identity(self.size, self.size) * curvature)
    }
}

/// Powell's function, on which exact coordinate minimization circles six corners of a cube.
struct Powell;

impl BlockObjective for Powell {
    fn value(&mut self, x: &[f64]) -> Evaluation<f64> {
        let walls: f64 = x.iter().map(|x| (x.abs() - 1.0).max(0.0).powi(2)).sum();
        Ok(walls - x[0] * x[1] - x[1] * x[2] - x[2] * x[0])
    }

    fn gradient(&mut self, block: usize, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        gradient[0] =
            2.0 * (x[block] - x[block].clamp(-1.0, 1.0)) - x[(block + 1) % 3] - x[(block + 2) % 3];
        Ok(())
    }

    fn minimizer(&mut self, block: usize, x: &[f64], point: &mut [f64]) -> bool {
        let others = x[(block + 1) % 3] + x[(block + 2) % 3];
        point[0] = (others.signum() + others / 2.0).clamp(-10.0, 10.0);
        true
    }
}

struct Move {
    block: usize,
    patch: usize,
    sigma: f64,
    was_minimizer_rejected: bool,
    x: Vec<f64>,
}

fn descend(descent: Descent, start: &[f64]) -> (Solution, Vec<Move>) {
    let mut moves = Vec::new();
    let mut record = |&Update { block, patch, sigma, was_minimizer_rejected, x, .. }: &Update| {
        moves.push(Move { block, patch, sigma, was_minimizer_rejected, x: x.to_vec() });
    };
    let mut watched = Descent::new(descent.objective, descent.sets);
    watched.parameters = descent.parameters;
    watched.observer = Some(&mut record);
    let outcome = Solver::new(Settings::default()).solve_blocks(&mut watched, start).unwrap();
    (outcome, moves)
}

const POWELL_START: [f64; 3] = [-1.1, 1.05, -1.025];

fn powell(alpha: f64) -> (Solution, Vec<Move>) {
    let (side, mut objective) = (Patch::new([(-10.0, 10.0)]), Powell);
    let mut descent = Descent::new(&mut objective, vec![&side; 3]);
    (descent.parameters.alpha, descent.parameters.least_sigma) = (alpha, 1e-8);
    descend(descent, &POWELL_START)
}

#[test]
fn on_powells_function_the_descent_test_rejects_the_exact_minimizer() {
    for (alpha, update) in [(1e-8, 22), (1e-2, 2)] {
        let (outcome, moves) = powell(alpha);
        let first = moves.iter().position(|one| one.was_minimizer_rejected).unwrap();
        assert_eq!(first + 1, update);
        assert!(moves[first].sigma > 0.0 && moves[..first].iter().all(|one| one.sigma == 0.0));
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, -57.0));
    }
}

#[test]
fn each_move_is_of_one_block_gives_sufficient_descent_and_has_a_bounded_sigma() {
    let (alpha, lipschitz) = (1e-2, 2.0);
    let mut before = POWELL_START.to_vec();
    for Move { block, sigma, x, .. } in powell(alpha).1 {
        assert!((0..3).all(|j| (x[j] != before[j]) == (j == block) && x[j].abs() <= 10.0));
        let drop = Powell.value(&before).unwrap() - Powell.value(&x).unwrap();
        assert!(drop >= alpha * (x[block] - before[block]).powi(2));
        assert!(sigma < 2.0 * (lipschitz + 2.0 * alpha));
        before = x;
    }
}

#[test]
fn an_iterate_jumps_to_another_patch() {
    let discs = Union::new([Patch::ball(&[0.0, 0.0], 1.0), Patch::ball(&[5.0, 0.0], 1.0)]).unwrap();
    for curvature in [None, Some(2.0)] {
        let target = |x: &[Expression]| (x[0].clone() - 5.0).pow(2) + (x[1].clone() - 3.0).pow(2);
        let mut objective = Formula { curvature, ..Formula::new(1, 2, target) };
        let (outcome, moves) = descend(Descent::new(&mut objective, vec![&discs]), &[0.0, 0.5]);
        assert_eq!((outcome.status, moves[0].patch), (Status::Optimal, 1), "{outcome:?}");
        assert!((outcome.x[0] - 5.0).abs() + (outcome.x[1] - 1.0).abs() < 1e-5, "{outcome:?}");
    }
}

#[test]
fn a_block_stays_on_the_curve_of_an_equation() {
    // The target is inside the circle, so an inequality would let the block reach it.
    let circle = Patch::new([(-2.0, 2.0); 2]).with_equation(|x| x[0].pow(2) + x[1].pow(2) - 1.0);
    let target = |x: &[Expression]| (x[0].clone() - 0.3).pow(2) + (x[1].clone() - 0.4).pow(2);
    let mut objective = Formula::new(1, 2, target);
    let (outcome, moves) = descend(Descent::new(&mut objective, vec![&circle]), &[1.0, 0.0]);
    assert_eq!(outcome.status, Status::Optimal, "{outcome:?}");
    assert!((outcome.x[0] - 0.6).abs() + (outcome.x[1] - 0.8).abs() < 1e-5, "{outcome:?}");
    assert!(moves.iter().all(|one| (one.x[0].hypot(one.x[1]) - 1.0).abs() < 1e-6));
    assert!(!circle.contains(0, &[0.3, 0.4]));
}

fn ring(x: &[Expression]) -> Expression {
    let gap = |j: usize| (x[j].clone() - x[(j + 2) % x.len()].clone()).pow(2);
    (0..x.len() / 2).map(|k| (gap(2 * k) + gap(2 * k + 1)).sqrt()).sum()
}

#[test]
fn a_tour_of_convex_sets_is_as_short_as_a_solve_over_all_variables_in_every_order() {
    let corners = [(0.0, 0.0), (4.0, 0.5), (5.0, 4.0), (0.5, 5.0)];
    let mut whole = Model::new();
    let mut x = Vec::<Expression>::new();
    for (a, b) in corners {
        let (u, v) = (whole.variable(a..=a + 1.0, a), whole.variable(b..=b + 1.0, b));
        whole.at_most(u + v, a + b + 1.2);
        x.extend([u.into(), v.into()]);
    }
    whole.minimize(ring(&x));
    let expected = Solver::new(Settings::default()).solve_model(&mut whole).unwrap().objective;

    let sets = corners.map(|(a, b)| {
        Patch::new([(a, a + 1.0), (b, b + 1.0)]).with_inequality(|x| x[0] + x[1] - (a + b + 1.2))
    });
    let start = corners.map(|(a, b)| [a, b]).concat();
    for order in [Order::Cyclic, Order::Shuffled(7), Order::Given(vec![3, 0, 3, 1, 2])] {
        let mut objective = Formula::new(4, 2, ring);
        let mut descent =
            Descent::new(&mut objective, sets.iter().map(|set| set as &dyn BlockSet).collect());
        descent.parameters.order = order;
        let outcome = descend(descent, &start).0;
        assert!((outcome.objective - expected).abs() < 1e-6, "{outcome:?} against {expected}");
    }
}

#[test]
fn the_block_solver_can_be_replaced_and_one_that_fails_proves_nothing() {
    let (disc, mut calls) = (Patch::ball(&[0.0], 1.0), 0);
    let mut objective = Formula::new(1, 1, |x| x[0].clone());
    let mut helpless = |_: &mut Model| {
        calls += 1;
        None
    };
    let mut descent = Descent::new(&mut objective, vec![&disc]);
    descent.solver = Some(&mut helpless);
    let outcome = Solver::new(Settings::default()).solve_blocks(&mut descent, &[0.5]).unwrap();
    assert_eq!((outcome.status, outcome.x), (Status::Feasible, vec![0.5]));
    assert!(calls > 0);
}

#[test]
fn a_limit_returns_the_last_point() {
    let (side, mut objective, mut settings) =
        (Patch::new([(-10.0, 10.0)]), Powell, Settings::default());
    settings.max_iterations = Some(2);
    let mut descent = Descent::new(&mut objective, vec![&side; 3]);
    let outcome = Solver::new(settings).solve_blocks(&mut descent, &POWELL_START).unwrap();
    assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 2));
    assert!(outcome.objective < Powell.value(&POWELL_START).unwrap());
}

#[test]
fn an_infeasible_start_and_an_incomplete_order_are_refused() {
    let (side, mut objective) = (Patch::new([(-10.0, 10.0)]), Powell);
    let (mut descent, mut solver) =
        (Descent::new(&mut objective, vec![&side; 3]), Solver::new(Settings::default()));
    let message = solver.solve_blocks(&mut descent, &[0.0, 11.0, 0.0]).unwrap_err().to_string();
    assert!(message.starts_with("block 1 starts at [11.0], outside its set"), "{message}");
    assert!(solver.solve_blocks(&mut descent, &[0.0, f64::NAN, 0.0]).is_err());
    let mut other = Solver::new(Settings::default());
    other.settings_mut().delta1 = Some(1e-4);
    assert!(matches!(other.solve_blocks(&mut descent, &[0.0; 3]), Err(Error::Family { .. })));
    descent.parameters.order = Order::Given(vec![0, 2]);
    assert!(matches!(
        solver.solve_blocks(&mut descent, &[0.0; 3]),
        Err(Error::Block(BlockError::Order { blocks: 3, .. }))
    ));
}
