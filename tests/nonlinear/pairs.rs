use karush::seams::{Curvature, compatible};
use karush::{Solver, builtin_registry};

use crate::support::*;

#[test]
fn every_pair_with_inertia_solves_nonconvex_problems_and_the_rest_are_refused() {
    let (registry, expected) = (builtin_registry(), solve(&mut pendulum(30)).objective);
    let mut solved = 0;
    for (f, b) in registry.formulations().flat_map(|f| registry.backends().map(move |b| (f, b))) {
        let names = (Some(f.name().to_string()), Some(b.name().to_string()));
        let mut solver = Solver::new(settings(|s| (s.formulation, s.backend) = names.clone()));
        if compatible(f, b, Curvature::Indefinite).is_err() {
            let refusal = solver.solve_nonlinear(&mut hs71()).unwrap_err().to_string();
            assert!(refusal.contains("inertia"), "{refusal}");
            continue;
        }
        println!("{names:?}");
        assert_optimum(&solver.solve_nonlinear(&mut hs71()).unwrap(), HS71);
        assert_optimum(&solver.solve_nonlinear(&mut pendulum(30)).unwrap(), expected);
        solved += 1;
    }
    assert!(solved >= 12);
}
