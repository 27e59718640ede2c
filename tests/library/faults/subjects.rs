//! Every method and every entry point, each with a problem and with the wire through its callbacks.

use std::ops::ControlFlow;

use karush::blocks::{Descent, Patch};
use karush::integer::DefaultEngine;
use karush::least_squares::Cascade;
use karush::nalgebra::DMatrix;
use karush::nonlinear::{Derivative, NonlinearError};
use karush::pdco::SmoothProblem;
use karush::structured::{self, BoundQp, DenseQp, Huber, LinearModel, LowRankQp, Structure, Svm};
use karush::{
    Algorithm, Error, Family, Intervals, Iteration, Monitor, Point, Settings, Solution, Solver,
    Status,
};

use super::problems::{Smooth, VARIABLES, bilevel_classes, knapsack, smooth_bilevel};
use super::wire::{Wire, Wired};
use crate::support::transport;

/// What all kinds of solution have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub status: Status,
    pub objective: f64,
    /// It is absent only from a search that has found no point yet.
    pub x: Option<Vec<f64>>,
    pub iterations: usize,
    pub warnings: Vec<String>,
}

/// Solves its problem again at each call, with one solver.
pub type Solve = Box<dyn FnMut() -> Result<Answer, String>>;

type Prepare = dyn Fn(Settings, &Wire) -> Solve;

pub struct Subject {
    pub name: String,
    pub prepare: Box<Prepare>,
}

fn subject(name: &str, prepare: impl Fn(Settings, &Wire) -> Solve + 'static) -> Subject {
    Subject { name: name.into(), prepare: Box::new(prepare) }
}

pub fn subjects() -> Vec<Subject> {
    let mut all = Vec::new();
    for &algorithm in Algorithm::ALL {
        let mut add = |variant: &str, prepare: fn(Settings, &Wire) -> Solve| {
            all.push(subject(&format!("{algorithm}{variant}"), move |mut settings, wire| {
                settings.algorithm = Some(algorithm);
                prepare(settings, wire)
            }));
        };
        match algorithm.family() {
            Family::Convex => {
                add("", convex);
                add(" on minres", |mut settings, wire| {
                    settings.backend = Some("minres".into());
                    convex(settings, wire)
                });
            }
            Family::Nonlinear => {
                add("", |settings, wire| nonlinear(settings, wire, &Smooth::diagonal()));
                add(" on products", |settings, wire| {
                    nonlinear(settings, wire, &Derivative::Products)
                });
            }
            Family::Integer => add("", integer),
            Family::Bilevel if algorithm == Algorithm::Bipa => {
                add("", |s, w| local_bilevel(s, w, 1))
            }
            Family::Bilevel => add("", linear_bilevel),
            family => panic!("no problem here is of the family {family:?}"),
        }
        if matches!(algorithm, Algorithm::Ripm | Algorithm::Ripmdh) {
            add(" with a regularizer", regularized);
        }
    }
    all.extend([
        subject("quasi-Newton", |settings, wire| nonlinear(settings, wire, &Derivative::Absent)),
        subject("pdco on callbacks", smooth),
        subject("least squares", |settings, wire| {
            general(settings, wire, |solver, wire| solver.solve_least_squares(wire))
        }),
        subject("the cascade", |settings, wire| {
            general(settings, wire, |solver, wire| {
                Ok(solver.solve_cascade(wire, Cascade::default())?.0)
            })
        }),
        subject("block descent", blocks),
        subject("a Pareto set", |settings, wire| local_bilevel(settings, wire, 2)),
    ]);
    all.extend(structures());
    all
}

fn monitor(wire: &Wire) -> impl Monitor + 'static {
    let wire = wire.clone();
    move |_: &Iteration| {
        _ = wire.pass("monitor", &mut []);
        ControlFlow::Continue(())
    }
}

fn solver(settings: Settings, wire: &Wire) -> Solver {
    let registry = wire.through(&karush::builtin_registry());
    let solver = Solver::new(settings).with_registry(registry).with_monitor(monitor(wire));
    wire.state().flag = solver.cancel_flag();
    solver
}

fn general(
    settings: Settings,
    wire: &Wire,
    mut solve: impl FnMut(&mut Solver, &Wire) -> Result<Solution, Error> + 'static,
) -> Solve {
    let (mut solver, wire) = (solver(settings, wire), wire.clone());
    Box::new(move || {
        let Solution { status, objective, x, iterations, warnings, .. } =
            solve(&mut solver, &wire).map_err(|error| error.to_string())?;
        Ok(Answer { status, objective, x: Some(x), iterations, warnings })
    })
}

fn convex(settings: Settings, wire: &Wire) -> Solve {
    general(settings, wire, |solver, _| solver.solve(&transport(0, 3, true)))
}

/// Solves the first problem that is in the method's class.
fn nonlinear(settings: Settings, wire: &Wire, hessian: &Derivative) -> Solve {
    let mut problems = Smooth::classes(wire, hessian);
    general(settings, wire, move |solver, _| {
        let mut outcomes = problems.iter_mut().map(|problem| solver.solve_nonlinear(problem));
        let is_taken =
            |outcome: &_| !matches!(outcome, Err(Error::Nonlinear(NonlinearError::Class { .. })));
        outcomes.find(is_taken).expect("the method takes none of the problems")
    })
}

fn regularized(settings: Settings, wire: &Wire) -> Solve {
    let [.., mut bounded] = Smooth::classes(wire, &Smooth::diagonal());
    general(settings, wire, move |solver, wire| {
        solver.solve_regularized(&mut bounded, &Wired::l1(wire))
    })
}

fn smooth(settings: Settings, wire: &Wire) -> Solve {
    general(settings, wire, |solver, wire| {
        let problem = SmoothProblem::builder(VARIABLES, wire)
            .equations(&DMatrix::from_element(1, VARIABLES, 1.0), [2.0])
            .bounds([0.0; VARIABLES], [5.0; VARIABLES]);
        solver.solve_smooth(&problem.build()?)
    })
}

fn blocks(settings: Settings, wire: &Wire) -> Solve {
    let (mut solver, mut wire) = (solver(settings, wire), wire.clone());
    Box::new(move || {
        let side = Patch::new([(0.2, 5.0)]);
        let mut descent = Descent::new(&mut wire, vec![&side; VARIABLES]);
        let found =
            solver.solve_blocks(&mut descent, &[2.0; VARIABLES]).map_err(|e| e.to_string())?;
        let (status, objective, iterations) = (found.status, found.objective, found.iterations);
        Ok(Answer { status, objective, x: Some(found.x), iterations, warnings: found.warnings })
    })
}

fn structure<S: Structure + 'static>(
    name: &str,
    structure: S,
    x: fn(S::Answer) -> Vec<f64>,
) -> Subject {
    let structure = std::rc::Rc::new(structure);
    let prepare = move |settings, wire: &Wire| -> Solve {
        let (mut solver, structure) = (solver(settings, wire), structure.clone());
        Box::new(move || {
            let structured::Solution { status, objective, answer, iterations, warnings, .. } =
                solver.solve_structured(&*structure).map_err(|error| error.to_string())?;
            Ok(Answer { status, objective, x: Some(x(answer)), iterations, warnings })
        })
    };
    subject(name, prepare)
}

fn structures() -> [Subject; 5] {
    let tall = DMatrix::from_fn(6, 2, |i, j| ((3 * i + 7 * j) as f64).sin());
    let (square, row) = (&tall * tall.transpose() + DMatrix::identity(6, 6), tall.transpose());
    let signs = [1.0, -1.0, -1.0, 1.0, 1.0, -1.0];
    let bounds = Intervals { lower: &[-0.5; 6], upper: &[0.5; 6] };
    let rows = (&row, Intervals { lower: &[0.1, 0.2], upper: &[0.1, 0.9] });
    let (x, weights) = (|point: Point| point.x, |model: LinearModel| model.weights);
    [
        structure("a dense program", DenseQp::new(&square, &signs, bounds, rows).unwrap(), x),
        structure("a bound program", BoundQp::dense(&square, &signs, bounds).unwrap(), x),
        structure("low rank", LowRankQp::new((&[1.0; 6], &tall), &signs, bounds, rows).unwrap(), x),
        structure("svm", Svm::new(tall.clone(), &signs, 1.0).unwrap(), weights),
        structure("huber", Huber::new(tall.clone(), &signs, 0.5).unwrap(), weights),
    ]
}

fn search(
    mut settings: Settings,
    wire: &Wire,
    solve: impl Fn(&mut Solver) -> Result<Solution, Error> + 'static,
) -> Solve {
    (settings.bilevel.population.size, settings.bilevel.population.generations) = (6, 5);
    let engine = Wired(DefaultEngine::default(), wire.clone());
    let mut solver = solver(settings, wire).with_engine(engine);
    Box::new(move || {
        let Solution { status, objective, x, iterations, warnings, .. } =
            solve(&mut solver).map_err(|error| error.to_string())?;
        Ok(Answer { status, objective, x: Some(x).filter(|x| !x.is_empty()), iterations, warnings })
    })
}

fn integer(settings: Settings, wire: &Wire) -> Solve {
    search(settings, wire, |solver| solver.solve(&knapsack()))
}

/// Solves the first problem that is in the method's class.
fn linear_bilevel(settings: Settings, wire: &Wire) -> Solve {
    let problems = bilevel_classes();
    search(settings, wire, move |solver| {
        let mut outcomes = problems.iter().map(|problem| solver.solve_bilevel(problem));
        outcomes.find(Result::is_ok).expect("the method takes none of the problems")
    })
}

fn local_bilevel(settings: Settings, wire: &Wire, objectives: usize) -> Solve {
    let problem = smooth_bilevel(objectives);
    search(settings, wire, move |solver| solver.solve_nonlinear_bilevel(&problem))
}
