"""CVXPY's own tests of solvers, run from the installed package, and a few of the interface."""

import cvxpy as cp
import karush
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as helpers
from cvxpy.tests import test_qp_solvers as theirs

STANDARD = [
    getattr(group, name)
    for group, prefix in [
        (helpers.StandardTestLPs, "test_"),
        (helpers.StandardTestQPs, "test_"),
        (helpers.StandardTestInfeasibleProblems, "test_lp_"),
    ]
    for name in dir(group)
    # That one imports SDPA, so its problem is solved below.
    if name.startswith(prefix) and name != "test_lp_7"
]


@pytest.mark.parametrize("case", STANDARD, ids=lambda case: case.__name__)
def test_standard_case(case):
    case(solver=karush.cvxpy.Karush())


def test_the_ill_posed_lp():
    case = helpers.lp_7()
    case.solve(karush.cvxpy.Karush())
    case.verify_objective(places=4)


@pytest.mark.parametrize("name", ["test_all_solvers", "test_parametric"])
def test_cases_for_every_qp_solver(name):
    case = theirs.TestQp(name)
    case.setUp()
    case.solvers = [karush.cvxpy.Karush()]
    getattr(case, name)()


def test_maximizing_with_a_constant_and_parameters():
    x, limit = cp.Variable(2, nonneg=True), cp.Parameter()
    labour = cp.sum(x) <= limit
    problem = cp.Problem(cp.Maximize(3 * x[0] + 2 * x[1] + 7), [labour])
    for limit.value in 4, 5:
        assert problem.solve(solver=karush.cvxpy.Karush()) == pytest.approx(3 * limit.value + 7)
        assert labour.dual_value == pytest.approx(3)
    assert problem.solver_stats.solver_name == "KARUSH"


def test_a_regularized_optimum_does_not_pass_for_the_problems():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [x >= 0, x <= -1])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=karush.cvxpy.Karush(), delta1=1e-4, delta2=1e-4)
    result = problem.solver_stats.extra_stats
    assert problem.status == cp.OPTIMAL_INACCURATE and "regularize" in result.warnings[-1]
    assert result.regularized["row_error"] == pytest.approx(0.5, abs=1e-4)


def test_settings_limits_and_refusals():
    x, solver = cp.Variable(5), karush.cvxpy.Karush()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - np.arange(5))), [cp.norm1(x) <= 3])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=solver, max_iterations=1, use_quad_obj=True)
    assert (problem.status, problem.solver_stats.num_iters) == (cp.USER_LIMIT, 1)
    with pytest.raises(ValueError, match="max_iterations"):
        problem.solve(solver=solver, max_iter=1)
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.norm2(x))).solve(solver=solver)
    whole = cp.Variable(integer=True)
    with pytest.raises(ValueError, match="quadratic"):
        cp.Problem(cp.Minimize(cp.square(whole - 0.4))).solve(solver=solver)
