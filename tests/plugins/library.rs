//! Sound plugins, through the library.

use std::thread;

use karush::plugins::sprs::CsMat;
use karush::plugins::{Backend, MatrixClass, Symmetric, SystemMatrix, load};
use karush::{Solver, builtin_registry, extend_registry, files};

use super::*;

#[test]
fn every_plugin_conforms_and_finds_planted_optima() {
    let folder = Folder::new();
    let plugins = [
        &*rust_plugin("skyline"),
        &*rust_plugin("k2_condensed"),
        &*rust_plugin("test_parts"),
        &*folder.compile("plugins/c-lu/lu.c", &[], "lu.so"),
        &*folder.compile("tests/plugins/unreduced.c", &[], "unreduced.so"),
    ];
    plugins.iter().for_each(|library| assert_conforms(library));
    let pairs = [
        ("k2", "skyline"),
        ("k2", "probing"),
        ("k2-condensed", "faer-ldl"),
        ("k2-condensed", "c-lu"),
        ("c-unreduced", "c-lu"),
        ("k3.wrapped", "c-lu"),
        ("k3.wrapped", "probing"),
    ];
    for (formulation, backend) in pairs {
        assert_finds_planted_optima(pair(&plugins, formulation, backend));
    }
}

#[test]
fn a_loaded_backend_repeats_the_linked_one_exactly_on_any_thread() {
    let (mut linked, mut loaded) = (builtin_registry(), builtin_registry());
    linked.add_backend(karush_skyline::Skyline::default()).unwrap();
    load(rust_plugin("skyline"), &mut loaded).unwrap();
    let solve = |registry: &Registry, seed| {
        let solver = Solver::new(pair(&[], "k2", "skyline")).with_registry(registry.clone());
        let (problem, _) = planted(seed, Recipe::new(Status::Optimal));
        thread::spawn(move || solver.solve_once(&problem).unwrap().x)
    };
    let runs: Vec<_> = (0..8).map(|seed| (solve(&linked, seed), solve(&loaded, seed))).collect();
    drop(loaded);
    for (linked, loaded) in runs {
        assert_eq!(linked.join().unwrap(), loaded.join().unwrap());
    }
}

#[test]
fn condensing_leaves_only_the_variables_and_the_long_rows() {
    let entries = [(0, 0, 1.0), (0, 1, 2.0), (1, 0, 3.0), (1, 1, 1.0), (2, 0, 1.0)];
    let builder = karush::QuadraticProgram::builder(2).linear([1.0, 1.0]);
    let problem = builder.constraints(entries, [1.0; 3], [f64::INFINITY; 3]).build().unwrap();
    let lu = Folder::new();
    let plugins = [&*rust_plugin("k2_condensed"), &*lu.compile("plugins/c-lu/lu.c", &[], "lu.so")];
    let mut solver = Solver::new(pair(&plugins, "k2-condensed", "c-lu"));
    solver.settings_mut().presolve = false;
    // The same solver each time, which must not keep an analysis made under another option.
    for (longest_row, order) in [("2", 2), ("1", 6), ("0", 8)] {
        let settings = solver.settings().clone();
        *solver.settings_mut() = with_option(settings, "k2-condensed", "longest_row", longest_row);
        let solution = solver.solve(&problem).unwrap();
        assert!((solution.objective - 1.0).abs() < 1e-7);
        assert_eq!(solution.statistics.linear.factor_entries, order * order);
    }
    assert_eq!(solver.solve(&problem).unwrap().statistics.linear.analyses, 0);
}

#[test]
fn a_call_out_of_turn_or_of_another_size_never_reaches_the_plugin() {
    let mut registry = Registry::default();
    load(Folder::new().compile("plugins/c-lu/lu.c", &[], "lu.so"), &mut registry).unwrap();
    let mut backend: Box<dyn Backend> = dyn_clone::clone_box(registry.backend("c-lu").unwrap());
    let (two, three) = (CsMat::eye_csc(2), CsMat::eye_csc(3));
    let (two, three) = (Symmetric(&two), Symmetric(&three));
    let two = SystemMatrix::new(MatrixClass::PositiveDefinite, &two, &[1; 2]);
    let three = SystemMatrix::new(MatrixClass::PositiveDefinite, &three, &[1; 3]);

    assert_says(backend.factor(&two).unwrap_err(), "c-lu: it must analyse");
    backend.analyse(&two, 1).unwrap();
    assert_says(backend.clone().solve(&two, &mut [1.0; 2], 0.0).unwrap_err(), "then factor");
    assert_says(backend.factor(&three).unwrap_err(), "not the one analysed");
    backend.factor(&two).unwrap();
    assert_says(backend.solve(&two, &mut [1.0], 0.0).unwrap_err(), "does not fit");
}

#[test]
fn tables_from_an_earlier_or_a_later_header_load() {
    let earlier =
        "CHANGE=plugin.size = offsetof(karush_plugin, start); plugin.start = fail_to_start";
    let later = "CHANGE=table->size = sizeof grown; table->part.flags = 1u << 31";
    let folder = Folder::new();
    for (change, name) in [(earlier, "earlier.so"), (later, "later.so")] {
        assert_conforms(&folder.compile("tests/plugins/unreduced.c", &[change], name));
    }
}

#[test]
fn an_option_can_change_what_a_part_declares() {
    let settings = pair(&[&rust_plugin("test_parts")], "k2", "probing");
    for (option, expected) in [("other", false), ("inertia", true)] {
        let mut registry = Registry::default();
        extend_registry(&mut registry, &with_option(settings.clone(), "probing", option, ""))
            .unwrap();
        assert_eq!(registry.backend("probing").unwrap().capabilities().true_inertia, expected);
    }
}

#[test]
fn a_settings_file_brings_its_plugins_and_options_to_the_library() {
    let folder = Folder::new();
    let text = "plugins = ['lib/lu.so']\nbackend = 'c-lu'\npresolve = false\n";
    folder.copy(folder.compile("plugins/c-lu/lu.c", &[], "lu.so"), "study/lib/lu.so");
    let solve = |options: &str| {
        folder.write("study/settings.toml", format!("{text}{options}"));
        let settings = files::read_settings(folder.path("study/settings.toml")).unwrap();
        karush::solve(&planted(1, Recipe::new(Status::Optimal)).0, &settings)
    };
    assert_eq!(solve("").unwrap().backend, "c-lu");
    assert_says(solve("[options.c-lu]\nmax_order = 1").unwrap_err(), "but max_order is 1");
    assert_says(solve("[options.k2.5]\nx = true").unwrap_err(), "k2.5 refuses the option x");
}

#[test]
fn malformed_plugins_and_options_are_refused_with_their_line() {
    let cases = [
        ("plugins = 'one.so'", "a list in [brackets]"),
        ("options = 1", "[options.mumps]"),
        ("options.ordering = 'amd'", "[options.mumps]"),
        ("options.mumps.ordering = ['amd']", "must be a number"),
        ("options = { mumps.log = true, MUMPS.log = false }", "set twice"),
    ];
    for (text, cause) in cases {
        let error = files::parse_settings(&format!("threads = 2\n{text}")).unwrap_err();
        assert!(error.line == Some(2) && error.cause.contains(cause), "{text}: {error}");
    }
}
