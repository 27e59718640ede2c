use karush::nonlinear::{Derivative, Entry, check_derivatives};

use crate::callbacks::Entropy;
use crate::support::*;

const POINT: [f64; 3] = [0.2, 0.7, 1.5];

fn faults(mut problem: Entropy) -> Vec<Entry> {
    check_derivatives(&mut problem, &POINT).unwrap().iter().map(|fault| fault.entry).collect()
}

#[test]
fn right_derivatives_pass_also_on_a_bound() {
    assert_eq!(faults(Entropy::new()), []);
    assert_eq!(check_derivatives(&mut hs71(), &[1.0, 5.0, 5.0, 1.0]).unwrap(), []);
}

#[test]
fn a_small_slip_is_traced_to_its_entry() {
    let with = |slips| faults(Entropy { slips, ..Entropy::new() });
    assert_eq!(with([1e-3, 0.0, 0.0]), [Entry::Gradient { variable: 1 }]);
    assert_eq!(with([0.0, 1e-3, 0.0]), [Entry::Jacobian { row: 0, variable: 2 }]);
    assert_eq!(with([0.0, 0.0, 1e-3]), [Entry::Hessian { row: Some(0), variables: (1, 1) }]);
}

#[test]
fn an_entry_missing_from_the_structure_is_named() {
    let mut problem = Entropy::new();
    problem.structure.jacobian = Derivative::dense(1, 2);
    problem.outline.row_names = vec!["mass".into()];
    let faults = check_derivatives(&mut problem, &POINT).unwrap();
    assert_eq!(
        faults[0].to_string(),
        "the derivative of row mass by x2 is given as 0e0, but is about 1.000000e0"
    );
}
