//! Stating a problem, and what is said of one that is stated wrongly.

use karush::nalgebra::{DMatrix, Matrix2};
use karush::sprs::{CsMat, TriMat};
use karush::{
    Error, MatrixInput, QuadraticProgram, QuadraticProgramBuilder, Sense, Settings, Solver, Status,
    Stored, VariableKind,
};

use crate::support::{INFINITY, assert_near, expect, settings};

const NAN: f64 = f64::NAN;

fn pair() -> QuadraticProgramBuilder {
    QuadraticProgram::builder(2)
}

fn solve(builder: QuadraticProgramBuilder) -> Result<karush::Solution, Error> {
    karush::solve(&builder.build()?, &Settings::default())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, impl Into<Error>>, words: &str) {
    let message = outcome.map_err(Into::into).unwrap_err().to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}

#[test]
fn triplets_sprs_and_nalgebra_state_the_same_problem() {
    let sparse = CsMat::new((2, 2), vec![0, 2, 3], vec![0, 1, 1], vec![1.0, 2.0, 3.0]);
    let inputs: [MatrixInput; 7] = [
        [(1, 1, 1.0), (0, 1, 2.0), (0, 0, 1.0), (1, 1, 2.0)].into(),
        (&sparse).into(),
        sparse.to_csc().into(),
        (&TriMat::from_triplets((2, 2), vec![0, 1, 0], vec![1, 1, 0], vec![2.0, 3.0, 1.0])).into(),
        (&Matrix2::new(1.0, 2.0, 0.0, 3.0)).into(),
        (&DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 0.0, 3.0])).into(),
        MatrixInput::from_columns((2, 2), vec![0, 1, 3], vec![0, 0, 1], vec![1.0, 2.0, 3.0]),
    ];
    let problems = inputs.map(|a| pair().constraints(a, [5.0, 6.0], [5.0, 6.0]).build().unwrap());
    assert!(problems.iter().all(|problem| *problem == problems[0]));
    assert_near(&expect(&problems[0], Status::Optimal)[0].x, &[1.0, 2.0]);
}

#[test]
fn either_triangle_or_the_full_matrix_means_half_of_xqx() {
    // x² + xy + y² − 3x is least at (2, −1).
    for (stored, off_diagonal) in [
        (Stored::Upper, vec![(0, 1, 1.0)]),
        (Stored::Lower, vec![(1, 0, 1.0)]),
        (Stored::Full, vec![(0, 1, 1.0), (1, 0, 1.0)]),
    ] {
        let q = [off_diagonal, vec![(0, 0, 2.0), (1, 1, 2.0)]].concat();
        let solution = solve(pair().quadratic(stored, q).linear([-3.0, 0.0])).unwrap();
        assert_near(&solution.x, &[2.0, -1.0]);
        assert_near(&[solution.objective], &[-3.0]);
    }
}

#[test]
fn bad_data_is_refused_by_its_place() {
    let row = |a: MatrixInput| pair().constraints(a, [0.0], [1.0]);
    let columns = |starts, rows| row(MatrixInput::from_columns((1, 2), starts, rows, vec![1.0; 2]));
    for (builder, words) in [
        (pair().linear([1.0]), "objective c: expected 2 entries, found 1"),
        (pair().linear([1.0, NAN]), "objective c: entry 1 is NaN"),
        (pair().constant(INFINITY), "constant: entry 0 is inf"),
        (pair().bounds([0.0, INFINITY], [INFINITY; 2]), "lower bounds: entry 1 is inf"),
        (pair().bounds([0.0; 2], [-1e20, 1.0]), "upper bounds: entry 0 is -1e20"),
        (pair().constraints([], [NAN], [1.0]), "rows' lower bounds: entry 0 is NaN"),
        (pair().constraints([], [0.0], [1.0; 2]), "rows' upper bounds: expected 1"),
        (pair().variable_names(["one"]), "variables' names: expected 2"),
        (pair().row_names(["one"]), "rows' names: expected 0"),
        (pair().kinds([VariableKind::Integer]), "kinds: expected 2"),
        (row([(0, 1, -INFINITY)].into()), "matrix A: entry (0, 1) is -inf"),
        (row([(0, 1, f64::MAX), (0, 1, f64::MAX)].into()), "matrix A: entry (0, 1) is inf"),
        (row([(0, 2, 1.0)].into()), "entry (0, 2) lies outside the 1 × 2 matrix"),
        (row((&Matrix2::<f64>::zeros()).into()), "expected a 1 × 2 matrix, found 2 × 2"),
        (columns(vec![], vec![0, 0]), "A: the compressed columns are malformed"),
        (columns(vec![0, 3, 2], vec![0, 0]), "malformed"),
        (columns(vec![0, 2, 2], vec![0, 0]), "malformed"),
        (columns(vec![0, 1, 2], vec![0, 7]), "malformed"),
        (pair().quadratic(Stored::Upper, [(1, 1, NAN)]), "objective Q: entry (1, 1) is NaN"),
        (pair().quadratic(Stored::Upper, [(1, 0, 1.0)]), "entry (1, 0) lies in the other"),
        (pair().quadratic(Stored::Lower, [(0, 1, 1.0)]), "entry (0, 1) lies in the other"),
        (pair().quadratic(Stored::Full, [(0, 1, 1.0)]), "(0, 1) is 1 and entry (1, 0) is 0"),
    ] {
        assert_refused(builder.build(), words);
    }
}

#[test]
fn a_refused_update_or_start_changes_nothing() {
    let before = pair().constraints([(0, 0, 1.0)], [0.0], [1.0]).build().unwrap();
    let mut problem = before.clone();
    assert_refused(problem.set_linear(&[1.0, NAN]), "entry 1 is NaN");
    assert_refused(problem.set_constant(NAN), "constant");
    assert_refused(problem.set_bounds(&[0.0; 2], &[1.0, NAN]), "upper bounds: entry 1");
    assert_refused(problem.set_row_bounds(&[0.5], &[]), "expected 1 entries, found 0");
    assert_refused(problem.set_constraints([(0, 0, 5.0), (0, 1, 1.0)]), "A: entry (0, 1) was not");
    assert_refused(problem.set_quadratic(Stored::Upper, [(1, 1, 1.0)]), "Q: entry (1, 1) was not");
    assert_eq!(problem, before);

    let mut solver = Solver::new(Settings::default());
    assert_refused(solver.solve_from(&problem, &[0.0], &[0.0]), "start's x: expected 2");
    assert_refused(solver.solve_from(&problem, &[0.0; 2], &[NAN]), "start's y: entry 0 is NaN");
}

#[test]
fn bad_settings_are_refused_by_name() {
    for (settings, words) in [
        (settings(|s| s.tol_abs = NAN), "tol_abs is NaN"),
        (settings(|s| s.tol_rel = 1.0), "tol_rel is 1"),
        (settings(|s| (s.tol_abs, s.tol_rel) = (0.0, 0.0)), "positive when tol_rel is 0"),
        (settings(|s| s.time_limit = Some(NAN)), "time_limit is NaN"),
        (settings(|s| s.threads = 0), "threads is 0"),
        (settings(|s| s.backend = Some("faer-ldlt".into())), "Did you mean faer-ldl?"),
        (settings(|s| s.formulation = Some("normal".into())), "no formulation named \"normal\""),
    ] {
        assert_refused(karush::solve(&pair().build().unwrap(), &settings), words);
    }
}

#[test]
fn an_integer_variable_is_never_relaxed() {
    let kinds = [VariableKind::Continuous, VariableKind::Integer];
    let mixed = pair().kinds(kinds).variable_names(["oil", "vans"]).linear([1.0, 1.0]);
    let problem = mixed.bounds([0.5, 0.5], [2.0, 2.0]).build().unwrap();
    assert_eq!(karush::solve(&problem, &settings(|_| ())).unwrap().x, [0.5, 1.0]);
    let continuous = settings(|s| s.algorithm = Some(karush::Algorithm::Gondzio));
    assert_refused(karush::solve(&problem, &continuous), "vans is integer");
}

#[test]
fn an_objective_that_curves_the_wrong_way_is_refused() {
    let with = |q: &[(usize, usize, f64)]| QuadraticProgram::builder(3).quadratic(Stored::Upper, q);
    assert_refused(solve(with(&[(1, 1, -1e-30)])), "not convex: it curves downwards along the");
    assert_refused(solve(with(&[(1, 1, 1.0)]).sense(Sense::Maximize)), "not concave");
    assert_refused(solve(with(&[(0, 2, 1.0)])), "a combination of x0 and x2");

    // The least eigenvalue is 1 − 2 × coupling, though every pair of variables is convex.
    let coupled = |coupling: f64| {
        let entry = |(i, j)| (i, j, if i == j { 1.0 } else { -coupling });
        with(&[(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)].map(entry))
    };
    assert_refused(solve(coupled(0.5 + 1e-7)), "several variables");
    for (coupling, warnings) in [(0.5, 0), (0.5 + 1e-9, 1)] {
        let solution = solve(coupled(coupling)).unwrap();
        assert_eq!((solution.status, solution.warnings.len()), (Status::Optimal, warnings));
    }

    let fixed = with(&[(0, 0, -2.0), (1, 1, 2.0)]).bounds([3.0, 1.0, 0.0], [3.0, 2.0, 1.0]);
    assert_near(&[solve(fixed).unwrap().objective], &[-8.0]);
}
