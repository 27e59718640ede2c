use super::*;

#[test]
fn an_error_names_the_row_and_the_operation() {
    let mut model = minimizing(|[x]| x.pow(2));
    let y = model.variable(.., 0.0);
    let row = model.at_most((y - 3).ln().exp() + y, 0);
    model.name_row(row, "growth");
    let error = model.constraints(&[3.0, 1.0], &mut [0.0]).unwrap_err();
    assert_eq!(error.to_string(), "in row growth, log(-2.0) has no finite value");
    assert_eq!(model.jacobian(&[3.0, 1.0], &mut [0.0]), Err(error.clone()));
    assert_eq!(hessian(&mut model, &[3.0, 1.0], 1.0, &[1.0]), Err(error));

    // Whatever does not need the row is still there.
    assert_eq!(model.objective(&[3.0, 1.0]), Ok(9.0));
    assert_eq!(hessian(&mut model, &[3.0, 1.0], 1.0, &[0.0]).unwrap(), [2.0, 0.0, 0.0, 0.0]);
    assert!(model.constraints(&[3.0, 4.0], &mut [0.0]).is_ok());
}

#[test]
fn an_error_says_which_derivative_is_missing() {
    let error = gradient(&mut minimizing(|[x]| x.sqrt().pow(2)), &[0.0]).unwrap_err();
    assert_eq!(error.to_string(), "in the objective, sqrt(0.0) has no finite derivative");

    let mut model = minimizing(|[x]| x.pow(1.5));
    assert_eq!(gradient(&mut model, &[0.0]).unwrap(), [0.0]);
    let error = hessian(&mut model, &[0.0], 1.0, &[]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "in the objective, pow(0.0, 1.5) has no finite second derivative"
    );
}

#[test]
fn later_operations_do_not_hide_a_failure() {
    let formulas: [fn([Variable; 1]) -> Expression; 6] = [
        |[x]| (1.0 / x).atan(),
        |[x]| (1.0 / x).min(1),
        |[x]| x.max(1.0 / x),
        |[x]| (x + 1).pow(1.0 / x),
        |[x]| (1.0 / x).is_below(0).if_else(x, 2),
        |[x]| (x + 1) / 0,
    ];
    for formula in formulas {
        let error = minimizing(formula).objective(&[0.0]).unwrap_err();
        assert_eq!(error.to_string(), "in the objective, division by 0.0 has no finite value");
    }
}

#[test]
fn a_branch_that_is_not_taken_does_no_harm() {
    let formulas: [fn([Variable; 1]) -> Expression; 5] = [
        |[x]| x.is_below(0).if_else(x.pow(2), x * x.ln()),
        |[x]| x.is_below(0).if_else(x.pow(2), (x + 1).sqrt()),
        |[x]| x.pow(2).max((x + 1).sqrt()),
        |[x]| x.pow(2) + x.max(0).sqrt(),
        |[x]| x.pow(2) + x * (2.0 * x.max(0)).pow(1.5),
    ];
    for formula in formulas {
        let mut model = minimizing(formula);
        assert_eq!(model.objective(&[-1.0]), Ok(1.0));
        assert_eq!(gradient(&mut model, &[-1.0]).unwrap(), [-2.0]);
        assert_eq!(hessian(&mut model, &[-1.0], 1.0, &[]).unwrap(), [2.0]);
    }
}
