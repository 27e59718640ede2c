"""A program that uses each of the package's own names."""

from pathlib import Path

import karush
import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der
from scipy.sparse.linalg import splu

PROBLEM = Path(__file__).parent / "files" / "problem.qps"
P, Q, ROW = np.diag([2, 2]), [-4, 0], {"A": [[1, 1]], "b": [1], "lb": 0, "ub": 0.8}


def test_matrices():
    result = karush.solve_qp(P, Q, None, None, **ROW, algorithm="mehrotra", tol_abs=1e-9)
    assert isinstance(result, karush.QpResult) and isinstance(result, karush.Result)
    assert (result.status, result.algorithm, result.ray) == ("optimal", "mehrotra", None)
    found = [result.objective, *result.x, *result.y, *result.z, *result.z_box]
    assert found == pytest.approx([-2.52, 0.8, 0.2, -0.4, 2.8, 0], abs=1e-6)
    assert max(result.residuals) < 1e-6 and result.seconds >= 0 and result.iterations >= 0
    assert result.formulation and result.backend and result.warnings == []

    solver = karush.Solver(P, Q, **ROW)
    solver.solve(warm=False)
    solver.update(b=[1.2])
    again = solver.solve()
    assert again.is_warm and again.x == pytest.approx([0.8, 0.4], abs=1e-6)
    assert issubclass(karush.Interrupted, KeyboardInterrupt) and "." in karush.__version__


def test_functions():
    result = minimize(rosen, [0, 0], method=karush.minimize, jac=rosen_der, bounds=[(0, 2)] * 2)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-4)
    fit = karush.least_squares(lambda p: [p[0] - 1, p[0] - 3], [0.0])
    assert fit.x == pytest.approx([2], abs=1e-5)


def test_files_and_a_backend():
    mine = karush.Backend("splu", splu, accepts="unsymmetric", has_inertia=False)
    result = karush.solve_file(PROBLEM, backend=mine, aux=False)
    assert isinstance(result, karush.FileResult) and result.backend == "splu"
    assert result.values == pytest.approx({"left": 0.8, "right": 0.2}, abs=1e-6)
    assert result.report["version"] == 1

    comparison = karush.compare(PROBLEM, formulations=["k2", "k2.5"], condition=True)
    assert isinstance(comparison, karush.Comparison)
    assert list(comparison.results["status"]) == ["optimal"] * 2
    assert "condition" in comparison.iterations


def test_other_libraries():
    import cvxpy as cp
    import pyomo.environ as pyo

    x = cp.Variable()
    cp.Problem(cp.Minimize(cp.square(x - 1)), [x <= 0.5]).solve(solver=karush.cvxpy.Karush())
    assert x.value == pytest.approx(0.5, abs=1e-6)

    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, 10))
    model.need = pyo.Constraint(expr=model.y >= 2 * model.x - 1)
    model.gain = pyo.Objective(expr=model.y - model.x, sense=pyo.maximize)
    pyo.assert_optimal_termination(karush.pyomo.solver(tol_abs=1e-9).solve(model))
    assert model.y.value == pytest.approx(10)
    model.effort = pyo.Objective(expr=model.y)
    karush.pyomo.solve_bilevel(model, model.y, model.need, model.effort)
    assert model.y.value == pytest.approx(7) and callable(karush.pyomo.mark_follower)

    samples = [[0.0], [1.0], [3.0]]
    assert karush.sklearn.SVMClassifier(C=10).fit(samples, [0, 0, 1]).predict([[2.5]]) == [1]
    line = karush.sklearn.HuberRegressor(cutoff=1).fit(samples, [1, 3, 7])
    assert line.predict([[2.0]]) == pytest.approx([5], abs=1e-5)
