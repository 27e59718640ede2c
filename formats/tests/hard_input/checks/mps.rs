//! What must hold of the MPS reader, whatever the bytes.

use karush_core::problem::QuadraticProgram;
use karush_formats::mps::{self, Form};

/// Returns whether the bytes were accepted. What is read must be written and read back the same.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(mps::File { problem, .. }) = mps::parse(bytes).map_err(|error| error.to_string()) else {
        return false;
    };
    for form in [Form::Free, Form::Fixed] {
        let mut written = Vec::new();
        if form.write_to(&problem, &mut written).is_ok() {
            let again = mps::parse(&written).unwrap();
            assert_eq!(again.warnings, []);
            assert_same(&problem, &again.problem);
        }
    }
    true
}

/// The limits of a ranged row may move to the next double.
fn assert_same(first: &QuadraticProgram, second: &QuadraticProgram) {
    assert_eq!((first.name(), first.sense()), (second.name(), second.sense()));
    assert_eq!((first.constant(), first.linear()), (second.constant(), second.linear()));
    assert_eq!(first.quadratic(), second.quadratic());
    assert_eq!(first.constraints(), second.constraints());
    assert!(first.bounds().iter().eq(second.bounds().iter()));
    for j in 0..first.variable_count() {
        assert_eq!(
            (first.variable_name(j), first.kind(j)),
            (second.variable_name(j), second.kind(j))
        );
    }
    let is_adjacent = |a: f64, b: f64| (a.next_down()..=a.next_up()).contains(&b);
    for (i, (a, b)) in first.row_bounds().iter().zip(second.row_bounds().iter()).enumerate() {
        assert!(is_adjacent(a.0, b.0) && is_adjacent(a.1, b.1), "{a:?} became {b:?}");
        assert_eq!(first.row_name(i), second.row_name(i));
    }
}
