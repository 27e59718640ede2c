//! Has the C compiler confirm that the header says what the Rust definitions do.

use std::any::type_name;
use std::mem::offset_of;
use std::process::Command;

use super::*;

const HEADER: &str = include_str!("../../include/karush_plugin.h");

/// The C spelling of a Rust type, from its name.
fn spelling(rust: &str) -> String {
    let inside = |before: &str, after: &str| rust.strip_prefix(before)?.strip_suffix(after);
    if let Some(function) = inside("core::option::Option<", ">") {
        spelling(function)
    } else if let Some(signature) = inside("unsafe extern \"C\" fn(", "") {
        let (arguments, result) = signature.split_once(')').unwrap();
        let arguments: Vec<_> = arguments.split(", ").map(spelling).collect();
        let result = spelling(result.trim_start_matches(" -> "));
        format!("__typeof__({result} (*)({}))", arguments.join(", "))
    } else if let Some(target) = inside("*mut ", "").or(inside("&mut ", "")) {
        format!("{} *", spelling(target))
    } else if let Some(target) = inside("*const ", "").or(inside("&", "")) {
        format!("{} const *", spelling(target))
    } else if let Some((item, length)) = inside("[", "]").and_then(|array| array.split_once("; ")) {
        format!("{}[{length}]", spelling(item))
    } else {
        match rust.rsplit("::").next().unwrap() {
            "" | "c_void" => "void".into(),
            "usize" => "size_t".into(),
            "i32" => "int32_t".into(),
            "u32" => "uint32_t".into(),
            "f64" => "double".into(),
            "i8" | "u8" => "BYTE".into(),
            "PartOption" => "karush_option".into(),
            name => format!("karush_{}", name.to_lowercase()),
        }
    }
}

fn c_type<T>() -> String {
    spelling(&type_name::<T>().replace("'_ ", ""))
}

/// That an expression has this type. Rust's `c_char` is only an alias, so a byte may be either.
fn has_type(expression: &str, spelling: &str) -> String {
    let same = |byte| {
        let spelling = spelling.replace("BYTE", byte);
        format!("__builtin_types_compatible_p(__typeof__({expression}), {spelling})")
    };
    format!("{} || {}", same("char"), same("int8_t"))
}

/// The size of a field, and the claims about its place and its type.
fn field<S, F>(name: &str, offset: usize, _: fn(&S) -> &F) -> (usize, [String; 2]) {
    let owner = c_type::<S>();
    let place = format!("offsetof({owner}, {name}) == {offset}");
    (size_of::<F>(), [place, has_type(&format!("(({owner} *)0)->{name}"), &c_type::<F>())])
}

/// The claims about each struct. Its fields must fill it, so none can be left out on either side.
macro_rules! structs {
    ($($name:ident { $($field:ident)* })*) => {[$({
        let fields =
            [$(field(stringify!($field), offset_of!($name, $field), |s: &$name| &s.$field)),*];
        let size: usize = fields.iter().map(|(size, _)| size).sum();
        assert_eq!(size, size_of::<$name>(), "{} has padding or more fields", stringify!($name));
        let whole = format!("sizeof({}) == {size}", c_type::<$name>());
        fields.into_iter().flat_map(|(_, claims)| claims).chain([whole]).collect::<Vec<_>>()
    }),*]};
}

macro_rules! constants {
    ($($name:ident)*) => {[$(format!("KARUSH_{} == {}", stringify!($name), $name)),*]};
}

fn claims() -> Vec<String> {
    let structs = structs! {
        Error { size gigabytes message }
        Matrix {
            size row_count column_count starts rows values context multiply_add
            transpose_multiply_add
        }
        PartOption { size name value matrix_class flags }
        Part { name summary matrix_class flags data create destroy configure }
        System { size matrix signs matrix_class reserved }
        Analysis { size threads factor_entries factor_work solve_work }
        Factorization { size positive negative zero replaced_pivots }
        Solve { size vector tolerance iterations }
        Backend { size part analyse factor solve }
        Bound { variable sign }
        Blocks {
            size hessian jacobian bound_count bounds slacks multipliers primal_shift dual_shift
        }
        Residual { size x y z }
        Step { size x y z }
        Layout { size order signs }
        Assembler { size context add }
        Formulation {
            size part analyse update assemble right_hand_side recover multiply transpose_multiply
        }
        Plugin {
            size abi_version backend_count backends formulation_count formulations start finish
        }
    };
    let constants = constants! {
        ABI_VERSION OK FAILED BREAKDOWN NO_ENTRIES TOO_LARGE SERVED MESSAGE_SIZE
        POSITIVE_DEFINITE QUASI_DEFINITE SYMMETRIC GENERAL MATRIX_FREE TRUE_INERTIA
    };
    let is_number = |line: &&str| {
        let value = line.strip_prefix("#define ").and_then(|rest| rest.split(' ').nth(1));
        value.is_some_and(|value| value.parse::<usize>().is_ok())
    };
    assert_eq!(HEADER.lines().filter(is_number).count(), constants.len());
    assert_eq!(HEADER.matches("typedef struct").count(), structs.len());
    let entry = has_type("&karush_plugin_entry", &c_type::<Entry>());
    structs.concat().into_iter().chain(constants).chain([entry]).collect()
}

/// What the compiler objects to, if anything.
fn objections(source: &str, standard: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("check.c");
    std::fs::write(&path, source).unwrap();
    let flags =
        ["-fsyntax-only", "-pedantic", "-Wall", "-Wextra", "-Wno-unused-function", "-Werror"];
    let output = Command::new("cc").arg(standard).args(flags).arg(path).output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into())
}

fn differences(header: &str) -> Option<String> {
    let assertions = claims().into_iter().map(|claim| format!("_Static_assert({claim}, \"\");\n"));
    objections(&(header.to_owned() + &assertions.collect::<String>()), "-std=c11")
}

#[test]
fn the_header_has_the_layout_constants_and_signatures_of_the_rust_definitions() {
    if let Some(objections) = objections(HEADER, "-std=c99").or_else(|| differences(HEADER)) {
        panic!("{objections}");
    }
}

#[test]
fn a_header_that_differs_is_noticed() {
    let changes = [
        ("KARUSH_SYMMETRIC 3", "KARUSH_SYMMETRIC 4"),
        ("size_t positive;\n    size_t negative;", "size_t negative;\n    size_t positive;"),
        (
            "double factor, const double *x, double *sum",
            "float factor, const double *x, double *sum",
        ),
        ("void (*finish)(void);", "void (*finish)(void); size_t more;"),
        ("double *vector; ", "const double *vector; "),
    ];
    for (old, new) in changes {
        assert!(differences(&HEADER.replace(old, new)).is_some(), "{new}");
    }
}
