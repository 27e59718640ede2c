//! Reading `.nl` files and writing `.sol` files.

mod errors;
mod reading;
mod solutions;

use karush_core::nonlinear::NonlinearProblem;
use karush_formats::nl;

/// With v = 2x + xy, maximize v² + 3y subject to 1 ≤ sin v + x ≤ 4 and y − 1 complementing x ≥ 0.
/// A second objective is x.
const SAMPLE: &str = "g3 1 1 0\t# problem sample
 2 2 2 1 0\n 1 1 1 0 0 0\n 0 0\n 2 2 2\n 0 0 0 1\n 0 0 0 0 0\n 3 3\n 0 0\n 1 0 0 0 0
S2 1 stage\n1 2
S4 1 weight\n1 0.25
V2 1 0\n0 2\no2\nv0\nv1
C0\t#wave\no41\nv2
C1\nn-1
O0 1\no5\nv2\nn2
O1 0\nn0
d1\n1 -0.5
x1\n1 1.5
r\n0 1 4\n5 1 1
b\n2 0\n1 7
k1\n1
J0 2\n0 1\n1 0
J1 1\n1 1
G0 2\n0 0\n1 3
G1 1\n0 1
";

fn parse(text: &str) -> nl::File {
    nl::parse(text.as_bytes()).unwrap()
}

/// The sample with one passage replaced.
fn edited(old: &str, new: &str) -> String {
    assert_eq!(SAMPLE.matches(old).count(), 1, "{old:?}");
    SAMPLE.replace(old, new)
}

/// A file that minimizes a formula in two free variables. Blanks in it stand for line ends.
fn minimizing(formula: &str) -> String {
    let header = "g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    format!("{header}\nO0 0\n{}\nb\n3\n3\n", formula.replace(' ', "\n"))
}

/// A binary file that minimizes x² + 70000 + 0.5x over x ≥ −1.5, where x has the stage 2.
fn binary(is_big_endian: bool) -> Vec<u8> {
    let ordered = |little: &[u8]| -> Vec<u8> {
        if is_big_endian { little.iter().rev().copied().collect() } else { little.into() }
    };
    let whole = |number: i32| ordered(&number.to_le_bytes());
    let real = |number: f64| ordered(&number.to_le_bytes());
    let text = |text: &str| text.as_bytes().to_vec();
    let arithmetic = 1 + u8::from(is_big_endian);
    let header = format!(
        "b3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 {arithmetic} 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n"
    );
    let segments = [
        vec![text(&header)],
        vec![text("S"), whole(0), whole(1), whole(5), text("stage"), whole(0), whole(2)],
        vec![text("O"), whole(0), whole(0), text("o"), whole(0), text("o"), whole(5)],
        vec![
            text("v"),
            whole(0),
            text("s"),
            ordered(&2i16.to_le_bytes()),
            text("l"),
            whole(70_000),
        ],
        vec![text("b2"), real(-1.5), text("G"), whole(0), whole(1), whole(0), real(0.5)],
    ];
    segments.concat().concat()
}
