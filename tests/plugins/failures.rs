//! Files that are no plugins, and plugins that go wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};

use karush::builtin_registry;
use karush::plugins::{MatrixClass, Operator, SystemMatrix, load};

use super::*;

const SOURCE: &str = "tests/plugins/unreduced.c";

#[test]
fn a_file_that_is_no_plugin_is_refused_with_the_cause() {
    let folder = Folder::new();
    let whole = fs::read(folder.compile(SOURCE, &[], "whole.so")).unwrap();
    folder.write("half.so", &whole[..whole.len() / 2]);
    folder.write("empty.so", "");
    folder.compile(SOURCE, &["karush_plugin_entry=another_name"], "other.so");
    let cases = [
        ("missing.so", "cannot load the plugin missing.so: No such file"),
        (".", "it is not a file"),
        ("model.qps", "cannot load the plugin model.qps"),
        ("empty.so", "cannot load the plugin empty.so"),
        ("half.so", "the file is incomplete"),
        ("other.so", "other.so is a library but not a Karush plugin"),
    ];
    for (name, cause) in cases {
        assert_says(folder.run(&format!("solve model.qps --plugin {name}"), 2).err, cause);
    }
}

#[test]
fn a_faulty_table_is_refused_with_the_cause() {
    let cases = [
        ("CHANGE=plugin.abi_version = 2", "built for version 2 of the plugin interface"),
        ("CHANGE=return NULL", "returned no table"),
        ("CHANGE=undefined_function()", "undefined_function"),
        ("CHANGE=table->size = 0", "set it with sizeof"),
        ("CHANGE=plugin.formulation_count = 0", "offers no formulation and no backend"),
        ("CHANGE=plugin.backend_count = 1", "list of parts is null"),
        ("CHANGE=plugin.start = fail_to_start", "no licence"),
        ("CHANGE=table->recover = NULL", "c-unreduced has no recover function"),
        ("CHANGE=table->part.flags = KARUSH_MATRIX_FREE", "has no multiply function"),
        ("CHANGE=table->part.matrix_class = 0", "is no class of matrix"),
        ("CHANGE=table->part.data = \"no device\"", "c-unreduced: no device"),
        ("NAME=NULL", "a part is named \"\""),
        ("NAME=\"a,b\"", "a part is named \"a,b\""),
        ("NAME=\"K2\"", "already a formulation or backend named k2"),
        ("SIGN=0", "the sign 0, not -1 or 1"),
        ("OFFSET=1", "lies outside a matrix"),
    ];
    let folder = Folder::new();
    folder.copy(rust_plugin("test_parts"), "parts.so");
    for (fault, cause) in cases {
        folder.compile(SOURCE, &[fault], "faulty.so");
        let arguments = "--plugin parts.so --plugin faulty.so --formulation c-unreduced";
        assert_says(folder.run(&format!("solve model.qps {arguments}"), 2).err, cause);
    }
}

#[test]
fn a_plugin_that_is_refused_adds_none_of_its_parts() {
    let folder = Folder::new();
    let twice = folder.compile(SOURCE, &["CHANGE=plugin.formulation_count = 2"], "twice.so");
    let mut registry = builtin_registry();
    assert_says(load(twice, &mut registry).unwrap_err(), "already a formulation");
    assert!(registry.formulation("c-unreduced").is_err() && registry.formulation("k2").is_ok());
}

/// The command on `k3.wrapped` and `probing`, with a fault in one of them.
#[track_caller]
fn with_fault(folder: &Folder, fault: &str, status: i32) -> Printed {
    let pair = "--plugin parts.so --formulation k3.wrapped --backend probing";
    folder.run(&format!("solve model.qps --json {pair} --option {fault}"), status)
}

#[test]
fn a_part_that_cannot_be_set_up_says_why() {
    let cases = [
        ("probing.configure=error", "probing refuses the option configure"),
        ("probing.configure=panic", "it panicked: configure was told to panic"),
        ("probing.analyse=error", "probing: analyse was told to fail"),
        ("probing.analyse=panic", "probing: it panicked: analyse was told to panic"),
        ("probing.analyse=nan", "probing: it predicts its work as NaN"),
        ("k3.wrapped.analyse=panic", "k3.wrapped: it panicked"),
    ];
    let folder = Folder::new();
    folder.copy(rust_plugin("test_parts"), "parts.so");
    for (fault, cause) in cases {
        assert_says(with_fault(&folder, fault, 2).err, cause);
    }
}

#[test]
fn a_part_that_fails_in_a_solve_gives_a_status_and_never_optimal() {
    let folder = Folder::new();
    folder.copy(rust_plugin("test_parts"), "parts.so");
    assert_eq!(with_fault(&folder, "probing.drop=panic", 0).json()["status"], "optimal");
    let methods = [
        ("probing.factor", &["error", "panic", "nan", "wrong"][..]),
        ("probing.solve", &["error", "panic", "nan", "wrong"]),
        ("k3.wrapped.update", &["error", "panic"]),
        ("k3.wrapped.multiply", &["panic", "nan"]),
        ("k3.wrapped.right_hand_side", &["panic", "nan"]),
        ("k3.wrapped.recover", &["panic", "nan"]),
    ];
    for (method, faults) in methods {
        for &fault in faults {
            let result = with_fault(&folder, &format!("{method}={fault}"), 1).json();
            assert_eq!(result["status"], "numerical_failure", "{method}={fault}");
            if matches!(fault, "error" | "panic") {
                let method = method.rsplit('.').next().unwrap();
                assert_says(&result["warnings"], &format!("{method} was told to"));
            }
        }
    }
    let arguments = "--json --plugin parts.so --backend probing --formulation k2";
    let printed = folder.run(&format!("solve model.qps {arguments} --option probing.inertia="), 1);
    assert_says(printed.err, "it declares true inertia, but counts 0 positive");
}

#[test]
fn a_panic_in_a_product_goes_round_the_plugin_and_back_to_the_caller() {
    struct Panicking;
    impl Operator for Panicking {
        fn shape(&self) -> (usize, usize) {
            (1, 1)
        }
        fn multiply_add(&self, _: f64, _: &[f64], _: &mut [f64]) {
            panic!("no product")
        }
        fn transpose_multiply_add(&self, _: f64, _: &[f64], _: &mut [f64]) {}
    }
    let mut registry = Registry::default();
    load(rust_plugin("test_parts"), &mut registry).unwrap();
    let mut backend = dyn_clone::clone_box(registry.backend("probing").unwrap());
    let matrix = SystemMatrix::new(MatrixClass::General, &Panicking, &[1]);
    backend.analyse(&matrix, 1).unwrap();
    let payload = catch_unwind(AssertUnwindSafe(|| backend.factor(&matrix))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"no product"));
}
