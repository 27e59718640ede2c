from types import SimpleNamespace

import karush
import numpy as np
import pytest
from scipy import linalg
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.sparse.linalg import factorized, splu

PROBLEM = {
    "P": [[2, 1, 0], [1, 2, 0], [0, 0, 1]],
    "q": [-4, 0, 1],
    "G": [[1, 2, 1], [1, -1, 2]],
    "h": [1, 0.5],
    "lb": -1,
}


@pytest.mark.parametrize("factor", [splu, factorized])
@pytest.mark.parametrize("formulation", ["k1", "k2", "k2.5", "k3", "k3s", "k3.5"])
def test_scipy_solves_every_formulation(formulation, factor):
    backend = karush.Backend("scipy", factor)
    result = karush.solve_qp(**PROBLEM, formulation=formulation, backend=backend)
    assert (result.status, result.backend) == ("optimal", "scipy")
    assert result.x == pytest.approx(karush.solve_qp(**PROBLEM).x, abs=1e-6)


def test_inertia_admits_a_backend_to_nonconvex_problems():
    def eigenvalues(matrix):
        values, vectors = linalg.eigh(matrix.toarray())
        inertia = (values > 0).sum(), (values < 0).sum(), (values == 0).sum()
        return SimpleNamespace(inertia=inertia, solve=lambda b: vectors @ (b @ vectors / values))

    problem = {"fun": rosen, "x0": [0, 2], "jac": rosen_der, "hess": rosen_hess}
    backend = karush.Backend("eigh", eigenvalues, accepts="symmetric indefinite", has_inertia=True)
    assert karush.minimize(**problem, backend=backend).x == pytest.approx([1, 1])
    with pytest.raises(ValueError, match="inertia"):
        karush.minimize(**problem, backend=karush.Backend("splu", splu))


def test_a_singular_matrix_is_tried_again():
    calls = []

    def once_singular(matrix):
        calls.append(matrix)
        return splu(0 * matrix if len(calls) == 3 else matrix)

    result = karush.solve_qp(**PROBLEM, backend=karush.Backend("splu", once_singular))
    assert result.status == "optimal" and len(calls) > 3


def test_a_wrong_backend_cannot_claim_an_optimum():
    backend = karush.Backend("wrong", lambda matrix: np.ones_like)
    assert karush.solve_qp(**PROBLEM, backend=backend).status == "numerical_failure"


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"factor": lambda matrix: 1 / 0}, ZeroDivisionError, "division"),
        ({"factor": lambda matrix: None}, TypeError, "must return a function"),
        ({"factor": lambda matrix: lambda b: b[1:]}, ValueError, "the solution of mine"),
        ({"accepts": "positive definite"}, ValueError, "cannot run on the backend mine"),
        ({"accepts": "symmetric"}, ValueError, "Did you mean"),
        ({"name": "faer-ldl"}, ValueError, "already"),
        ({"name": "a,b"}, ValueError, "cannot be named"),
    ],
)
def test_faults_are_raised(arguments, kind, message):
    with pytest.raises(kind, match=message):
        backend = karush.Backend(**{"name": "mine", "factor": splu} | arguments)
        karush.solve_qp(**PROBLEM, formulation="k2", backend=backend)
