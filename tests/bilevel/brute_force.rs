//! The global method against an exhaustive search, on seeded tiny problems.

use fastrand::Rng;
use karush::VariableKind::{self, Continuous, Integer};
use karush::bilevel::{BilevelProblem, Follower, Model, Objective};
use karush::{Guarantee, Sense, Status};

use crate::support::{Shape, assert_near, brute_force, is_efficient, solved, split};

const SEEDS: u64 = 150;

fn assert_agreement(leader: &[VariableKind], follower: &[VariableKind]) {
    let (mut branched, mut infeasible) = (0, 0);
    for seed in 0..SEEDS {
        let shape = Shape {
            leader: leader.into(),
            follower: follower.into(),
            coupling_rows: (seed % 3) as usize,
            spread: if seed % 2 == 0 { 2 } else { 7 },
            ..Shape::continuous(0, 0, 3)
        };
        let problem = shape.draw(&mut Rng::with_seed(seed));
        let solution = solved(&problem);
        let Some(optimum) = brute_force(&problem) else {
            assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
            infeasible += 1;
            continue;
        };
        assert_eq!(solution.guarantee, Some(Guarantee::Global), "seed {seed}: {solution:?}");
        assert!(
            (solution.objective - optimum).abs() < 1e-6,
            "seed {seed}: {optimum}, {solution:?}"
        );
        assert!(is_efficient(&problem, &solution.x), "seed {seed}");
        branched += u64::from(solution.iterations > 1);
    }
    assert!(branched > SEEDS / 5 && infeasible > 0, "{branched} branched, {infeasible} infeasible");
}

#[test]
fn continuous_problems_agree() {
    assert_agreement(&[Continuous; 2], &[Continuous; 3]);
}

#[test]
fn integer_problems_agree() {
    assert_agreement(&[Integer; 2], &[Integer; 3]);
}

#[test]
fn mixed_followers_agree() {
    assert_agreement(&[Integer; 2], &[Integer, Continuous, Continuous]);
}

#[test]
fn mixed_leaders_of_continuous_followers_agree() {
    assert_agreement(&[Integer, Continuous], &[Continuous; 3]);
}

/// The same problem with each row, each objective and each continuous variable in other units.
fn rescaled(problem: &BilevelProblem, random: &mut Rng, leader_unit: f64) -> BilevelProblem {
    let (joint, follower) = (problem.joint(), &problem.followers()[0]);
    let mut factor = |most: f64| 10.0_f64.powf(most * (2.0 * random.f64() - 1.0));
    let unit = |j| if joint.kind(j) == Continuous { factor(2.0) } else { 1.0 };
    let units: Vec<_> = (0..joint.variable_count()).map(unit).collect();
    let mut model = Model::new(joint.sense());
    for (j, (lower, upper)) in joint.bounds().iter().enumerate() {
        model.variable("", joint.kind(j), lower / units[j]..=upper / units[j]);
        model.add_costs([(j, leader_unit * joint.linear()[j] * units[j])]);
    }
    for (row, (lower, upper)) in joint.row_bounds().iter().enumerate() {
        let size = factor(3.0);
        model.row(
            "",
            problem.terms(row).map(|(j, a)| (j, size * a * units[j])),
            size * lower..=size * upper,
        );
    }
    let (objective, size) = (&follower.objectives()[0], factor(9.0));
    let costs = objective.linear().iter().map(|&(j, cost)| (j, size * cost * units[j]));
    let objective = Objective::new(objective.sense(), costs);
    split(
        &model,
        Follower::new(follower.variables().to_vec(), follower.rows().to_vec(), [objective]),
    )
}

#[test]
fn units_do_not_change_the_optimum() {
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut shape = Shape { coupling_rows: 1, ..Shape::continuous(4, 6, 5) };
        if seed % 2 == 0 {
            shape.leader.fill(Integer);
            shape.follower[..3].fill(Integer);
        }
        let (problem, unit) = (shape.draw(random), 10.0_f64.powi(random.i32(-9..=9)));
        let (plain, scaled) = (solved(&problem), solved(&rescaled(&problem, random, unit)));
        assert_eq!(scaled.status, plain.status, "seed {seed}: {scaled:?}");
        if plain.guarantee.is_some() {
            let objective = plain.objective;
            let found = scaled.objective / unit + problem.joint().constant();
            assert!((found - objective).abs() < 1e-5, "seed {seed}: {found}, not {objective}");
        }
    }
}

#[test]
fn linking_coefficients_need_no_common_step() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let mut model = Model::new(Sense::Minimize);
        (0..4).for_each(|_| _ = model.integer("", 0.0..=3.0));
        let mut terms =
            |from: usize| (from..4).map(|j| (j, 2.0 * random.f64() - 1.0)).collect::<Vec<_>>();
        model.add_costs(terms(0));
        let rows = [(); 2].map(|()| model.row("", terms(0), ..=0.5));
        let problem = split(&model, Follower::new(2..4, rows, [Objective::minimize(terms(2))]));
        assert_near(solved(&problem).objective, brute_force(&problem).unwrap());
    }
}
