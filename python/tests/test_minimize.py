from functools import partial

import karush
import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)

HS71 = [1, 4.7429996, 3.8211500, 1.3794083]


def minimize(*arguments, **keywords):
    return optimize.minimize(*arguments, method=karush.minimize, **keywords)


def hs71(x):
    assert all(1 <= x) and all(x <= 5)
    return x[0] * x[3] * x[:3].sum() + x[2]


def hs71_gradient(x):
    total = x[:3].sum()
    return [x[3] * (total + x[0]), x[0] * x[3], x[0] * x[3] + 1, x[0] * total]


OBJECTS = [
    NonlinearConstraint(np.prod, 25, np.inf, jac=lambda x: np.prod(x) / x),
    NonlinearConstraint(
        lambda x: x @ x, 40, 40, jac=lambda x: 2 * x, hess=lambda x, v: 2 * v[0] * np.eye(4)
    ),
]
DICTIONARIES = [
    {"type": "ineq", "fun": lambda x, least: np.prod(x) - least, "args": (25,)},
    {"type": "eq", "fun": lambda x: x @ x - 40},
]


@pytest.mark.parametrize(
    "form",
    [
        {"bounds": Bounds(1, 5), "constraints": OBJECTS, "jac": hs71_gradient},
        {"bounds": Bounds(1, 5), "constraints": OBJECTS, "jac": hs71_gradient, "hess": "3-point"},
        {"bounds": [(1, 5)] * 4, "constraints": DICTIONARIES},
    ],
)
def test_hock_schittkowski_71(form):
    result = minimize(hs71, [1, 5, 5, 1], **form)
    assert result.success and result.status == 0
    assert (result.fun, result.x) == (pytest.approx(17.0140173), pytest.approx(HS71, abs=1e-4))
    assert result.jac == pytest.approx(hs71_gradient(result.x))
    multipliers = [-0.5522937, 0.1614686, -1.0878712, 0, 0, 0]
    assert np.concatenate(result.v) == pytest.approx(multipliers, abs=1e-4)
    assert (result.nhev > 0) == ("hess" in form)


@pytest.mark.parametrize(
    "derivatives",
    [
        {},
        {"jac": rosen_der},
        {"jac": rosen_der, "hess": rosen_hess},
        {"jac": rosen_der, "hess": lambda x: sparse.csr_array(rosen_hess(x))},
        {"jac": rosen_der, "hess": lambda x: sparse.linalg.aslinearoperator(rosen_hess(x))},
        {"jac": rosen_der, "hess": optimize.BFGS()},
        {"jac": rosen_der, "hessp": rosen_hess_prod, "options": {"algorithm": "byrd-omojokun"}},
    ],
)
def test_each_form_of_derivative(derivatives):
    # At the origin a sparse Hessian lacks most of its later entries.
    ends = LinearConstraint([1, 0, 0, 0, 2], 3, 3)
    result = minimize(rosen, np.zeros(5), constraints=ends, **derivatives)
    assert result.success and result.x == pytest.approx(np.ones(5), abs=1e-4)
    assert (result.nhev > 1) == (callable(derivatives.get("hess")) or "hessp" in derivatives)


@pytest.mark.parametrize("call", [minimize, karush.minimize])
def test_arguments_and_a_function_that_returns_its_gradient(call):
    result = call(lambda x, c: ((x - c) @ (x - c), 2 * (x - c)), [0, 0], args=3, jac=True)
    assert result.x == pytest.approx([3, 3])


def test_a_sparse_jacobian_may_gain_entries():
    circle = NonlinearConstraint(lambda x: x @ x, -np.inf, 2, lambda x: sparse.csr_array([2 * x]))
    result = minimize(lambda x: x.sum(), [0, 0], jac=np.ones_like, constraints=circle)
    assert result.x == pytest.approx([-1, -1])


def test_differences_leave_a_fixed_variable_alone():
    def distance(x):
        assert x[1] == 2
        return (x[0] - x[1]) ** 2 + (x[2] + 1) ** 2

    result = minimize(distance, [0, 0, 0], bounds=[(None, None), (2, 2), (0, None)])
    assert result.success and result.x == pytest.approx([2, 2, 0], abs=1e-5)


def test_nan_shortens_the_step():
    def barrier(x):
        return x[0] - np.log(x[0]) if x[0] > 0 else np.nan

    result = minimize(barrier, [10], jac=lambda x: 1 - 1 / x, hess=lambda x: x**-2)
    assert result.success and result.x == pytest.approx([1])


def test_failures_are_results():
    limited = minimize(rosen, [-1, 2], options={"maxiter": 2})
    assert (limited.success, limited.status, limited.nit) == (False, 1, 2)
    impossible = NonlinearConstraint(lambda x: x @ x, -np.inf, -1)
    assert minimize(rosen, [1, 2], constraints=impossible).message.startswith("locally_infeasible")
    assert minimize(lambda x: np.nan, [1]).status == 4


def test_callbacks_see_each_iterate_and_may_stop():
    seen = []
    result = minimize(rosen, [-1, 2], jac=rosen_der, callback=seen.append)
    assert len(seen) == result.nit and list(seen[-1]) == list(result.x)

    def stop(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x)
        if intermediate_result.nit == 3:
            raise StopIteration

    stopped = minimize(rosen, [-1, 2], jac=rosen_der, callback=stop)
    assert (stopped.success, stopped.status, stopped.nit) == (False, 99, 3)


@pytest.mark.parametrize(
    "solve",
    [
        karush.minimize,
        karush.least_squares,
        partial(karush.least_squares, algorithm="orban-siqueira"),
    ],
)
@pytest.mark.parametrize("patience", [0, 1, 8, 20])
def test_an_exception_ends_the_solve_and_is_not_changed(solve, patience):
    calls, error = [], KeyError("mine")

    def failing(x):
        calls.append(x)
        if len(calls) > patience:
            raise error
        return rosen(x)

    with pytest.raises(KeyError) as caught:
        solve(failing, [-1, 2])
    assert caught.value is error and len(calls) == patience + 1


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"fun": lambda x: x}, ValueError, "the value of fun must have 1 entries"),
        ({"fun": lambda x: None}, TypeError, "the value of fun must hold real numbers"),
        ({"x0": [np.nan, 0]}, ValueError, r"x0\[0\] is nan"),
        ({"jac": lambda x: [1, 2, 3]}, ValueError, "derivative of fun must have 2 entries"),
        ({"hess": lambda x: np.eye(3)}, ValueError, "Hessian of fun must have 2 columns"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "lb must have 2 entries"),
        ({"bounds": [0, 1]}, ValueError, "a .lower, upper. pair for each"),
        ({"bounds": [(0, 1), (1, 0)]}, ValueError, r"lb\[1\] is 1.0, but must be at most ub"),
        ({"constraints": {"type": "le", "fun": sum}}, ValueError, "'eq' or 'ineq'"),
        ({"constraints": [sum]}, TypeError, r"constraints\[0\] must be"),
        ({"constraints": LinearConstraint([1, 1], 0, 1, True)}, ValueError, "keep_feasible"),
        ({"ftol": 1e-3}, ValueError, "no setting named"),
        ({"algorithm": "mehrotra"}, ValueError, "not a method for a nonlinear"),
    ],
)
def test_bad_input_is_named(change, kind, message):
    with pytest.raises(kind, match=message):
        karush.minimize(**{"fun": rosen, "x0": [0, 0]} | change)


@pytest.mark.parametrize("seed", range(5))
def test_least_squares_with_bounds_matches_scipy(seed):
    random = np.random.default_rng(seed)
    A, b = random.normal(size=(12, 5)), 3 * random.normal(size=12)
    fit = karush.least_squares(lambda x: A @ x - b, np.zeros(5), lambda x: A, (-0.3, 0.5))
    expected = optimize.lsq_linear(A, b, (-0.3, 0.5), method="bvls")
    assert (fit.success, fit.algorithm) == (True, "interior")
    assert (fit.x, fit.cost) == (pytest.approx(expected.x, abs=1e-5), pytest.approx(expected.cost))
    assert (fit.fun, fit.jac) == (pytest.approx(A @ fit.x - b), pytest.approx(A))


@pytest.mark.parametrize(("least", "algorithm"), [(4, "orban-siqueira"), (4, None), (0, None)])
def test_least_squares_projects_on_a_circle(least, algorithm):
    circle = NonlinearConstraint(lambda x: x @ x, least, 4)
    fit = karush.least_squares(
        np.subtract, [1, 0], constraints=circle, args=([30, 40],), algorithm=algorithm
    )
    assert (fit.success, fit.algorithm) == (True, algorithm or "interior")
    assert (fit.x, fit.v[0]) == (pytest.approx([1.2, 1.6], 1e-5), pytest.approx([12], 1e-5))


@pytest.mark.parametrize("limit", [{"bounds": (0, 1)}, {"constraints": DICTIONARIES}])
def test_the_method_for_equations_refuses_other_limits(limit):
    with pytest.raises(ValueError, match="only equations"):
        karush.least_squares(np.sin, [1, 1], algorithm="orban-siqueira", **limit)


def test_least_squares_uses_the_sparsity_for_differences():
    n = 300
    band = sparse.eye_array(n) + sparse.eye_array(n, k=-1)
    fit = karush.least_squares(
        lambda x: (3 - x) * x - np.r_[0, x[:-1]] + 1, -np.ones(n), jac_sparsity=band
    )
    assert fit.success and fit.cost < 1e-10 and fit.nfev < n and sparse.issparse(fit.jac)
