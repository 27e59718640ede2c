//! Every built-in formulation on every built-in backend.

#[path = "library/planted.rs"]
mod planted;

use karush::seams::{Curvature, MatrixClass, compatible};
use karush::{Registry, Settings, Solution, Solver, Status, builtin_registry};
use planted::{Recipe, planted};

const KRYLOV: [&str; 4] = ["cg", "minres", "gmres", "lsmr"];

/// The names of the pairs that are allowed, or else of those that are not.
fn pairs(registry: &Registry, are_allowed: bool) -> Vec<(&str, &str)> {
    let all = registry.formulations().flat_map(|f| registry.backends().map(move |b| (f, b)));
    all.filter(|&(f, b)| compatible(f, b, Curvature::Convex).is_ok() == are_allowed)
        .map(|(f, b)| (f.name(), b.name()))
        .collect()
}

/// Solves a planted problem with no presolve, and returns the error in its objective too.
fn solve(
    registry: &Registry,
    (formulation, backend): (&str, &str),
    seed: u64,
    status: Status,
) -> Result<(Solution, f64), karush::Error> {
    let (problem, optimum) = planted(seed, Recipe::new(status));
    let mut settings = Settings::default();
    settings.presolve = false;
    (settings.formulation, settings.backend) = (Some(formulation.into()), Some(backend.into()));
    let solution = Solver::new(settings).with_registry(registry.clone()).solve_once(&problem)?;
    let error = (solution.objective - optimum).abs() / (1.0 + optimum.abs());
    Ok((solution, error))
}

#[test]
fn every_allowed_pair_finds_the_planted_answers() {
    let registry = builtin_registry();
    for pair in pairs(&registry, true) {
        for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
            for seed in 0..10 {
                let (solution, error) = solve(&registry, pair, seed, status).unwrap();
                assert_eq!(solution.status, status, "{pair:?}, seed {seed}");
                assert!(status != Status::Optimal || error < 1e-6, "{pair:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn krylov_pairs_need_no_factorization() {
    for preconditioner in ["none", "diagonal"] {
        let mut registry = builtin_registry();
        for backend in KRYLOV {
            registry.configure(backend, "preconditioner", preconditioner).unwrap();
        }
        for pair in pairs(&registry, true).into_iter().filter(|pair| KRYLOV.contains(&pair.1)) {
            let mut solved = 0;
            for seed in 0..10 {
                let (solution, error) = solve(&registry, pair, seed, Status::Optimal).unwrap();
                let case = format!("{pair:?} with {preconditioner}, seed {seed}");
                assert!(
                    !matches!(solution.status, Status::Infeasible | Status::Unbounded),
                    "{case}"
                );
                assert!(solution.status != Status::Optimal || error < 1e-6, "{case}");
                solved += usize::from(solution.status == Status::Optimal);
            }
            // The condition number of k3s grows without bound, and LSMR squares it.
            let expected = if pair == ("k3s", "lsmr") { 5 } else { 10 };
            assert!(solved >= expected, "{pair:?} with {preconditioner} solved {solved}");
        }
    }
}

#[test]
fn every_other_pair_is_refused_with_its_reason() {
    let registry = builtin_registry();
    let refused = pairs(&registry, false);
    assert!(refused.contains(&("k3", "minres")) && refused.contains(&("k2", "faer-cholesky")));
    for pair in refused {
        let made: MatrixClass = registry.formulation(pair.0).unwrap().class();
        let accepted = registry.backend(pair.1).unwrap().capabilities().accepts;
        let message = solve(&registry, pair, 0, Status::Optimal).unwrap_err().to_string();
        let reason = format!("the matrix is {made}, and the backend needs one that is {accepted}");
        assert!(message.contains(&reason), "{message}");
        assert!(message.contains(&format!("{} with faer-lu", pair.0)), "{message}");
    }
}
