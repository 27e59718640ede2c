import pickle
from fractions import Fraction

import karush
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

SMALL = {
    "P": np.array([[4, 1, 0], [1, 2, 0], [0, 0, 2]]),
    "q": np.array([1, 1, -8]),
    "G": np.array([[-1, 0, 0], [1, 2, 1]]),
    "h": np.array([0, 3]),
    "A": np.array([[1, 1, 0]]),
    "b": np.array([1]),
    "lb": np.array([-5, -5, -5]),
    "ub": np.array([5, 5, 1]),
}
SOLUTION = [0.25, 0.75, 1]


def random_problem(seed, n=12):
    random = np.random.default_rng(seed)
    root, inside = random.normal(size=(n // 2, n)), random.uniform(-1, 1, n)
    G, A = random.normal(size=(n, n)), random.normal(size=(3, n))
    return {
        "P": root.T @ root,
        "q": 5 * random.normal(size=n),
        "G": G,
        "h": G @ inside + random.uniform(0, 1, n),
        "A": A,
        "b": A @ inside,
        "lb": np.full(n, -1.0),
        "ub": np.full(n, 1.0),
    }


def assert_optimal(result, P, q, G, h, A, b, lb, ub):
    x, y, z, z_box = result.x, result.y, result.z, result.z_box
    assert result.status == "optimal"
    assert result.objective == pytest.approx(x @ P @ x / 2 + q @ x)
    assert P @ x + q + G.T @ z + A.T @ y + z_box == pytest.approx(0, abs=1e-5)
    assert A @ x == pytest.approx(b, abs=1e-6)
    assert all(G @ x <= h + 1e-6) and all(lb <= x) and all(x <= ub) and all(z >= 0)
    assert z * (G @ x - h) == pytest.approx(0, abs=1e-5)
    assert z_box * (x - np.where(z_box > 0, ub, lb)) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_multipliers_have_the_signs_of_qpsolvers(seed):
    problem = random_problem(seed)
    assert_optimal(karush.solve_qp(*problem.values()), **problem)


def unaligned(array):
    raw = b"\0" + array.astype(float).tobytes()
    return np.frombuffer(raw, offset=1).reshape(array.shape)


def repeated(array):
    """Each entry as two halves, in falling order."""
    one = sparse.coo_array(np.atleast_2d(array))
    rows, columns, values = (np.tile(part, 2)[::-1] for part in (one.row, one.col, one.data))
    return sparse.coo_array((values / 2, (rows, columns)), one.shape)


LAYOUTS = {
    "list": np.ndarray.tolist,
    "int8": lambda a: a.astype(np.int8),
    "float16": lambda a: a.astype(np.float16),
    "longdouble": lambda a: a.astype(np.longdouble),
    "big-endian": lambda a: a.astype(">f8"),
    "fractions": lambda a: a.astype(object) * Fraction(1),
    "fortran": lambda a: np.asfortranarray(a, float),
    "strided": lambda a: np.repeat(a.astype(float), 2, -1)[..., ::2],
    "reversed": lambda a: np.flip(np.flip(a).astype(float, order="C")),
    "unaligned": unaligned,
    "columns": lambda a: a.reshape(len(a), -1),
    "matrix": lambda a: np.atleast_2d(a).view(np.matrix),
    "pandas": pd.DataFrame,
    "repeated": repeated,
    "coo_array": sparse.coo_array,
    **{
        name: lambda a, name=name: getattr(sparse, name)(np.atleast_2d(a))
        for name in ("csc_matrix", "csr_array", "lil_matrix", "dok_array", "dia_array", "bsr_array")
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_and_type(layout):
    result = karush.solve_qp(**{name: LAYOUTS[layout](part) for name, part in SMALL.items()})
    assert result.x == pytest.approx(SOLUTION, abs=1e-6)


def test_single_precision_need_not_be_exactly_symmetric():
    P = np.array([[2, 1], [1 + 1e-7, 2]], np.float32)
    assert P[0, 1] != P[1, 0]
    assert karush.solve_qp(P, [-3, -3]).x == pytest.approx([1, 1])


def test_a_linear_program_with_a_single_row_and_empty_parts():
    result = karush.solve_qp(None, [-1, -2], [1, 1], 4, [], [], lb=0)
    assert result.x == pytest.approx([0, 4], abs=1e-6)
    assert (result.z, result.y.size) == (pytest.approx([2]), 0)


def test_an_infeasible_problem_has_a_certificate():
    G, h = np.array([[1.0, 1], [-1, -2]]), np.array([1.0, -3])
    result = karush.solve_qp(None, [1, 1], G, h, lb=0)
    assert (result.status, result.x, result.objective) == ("infeasible", None, np.inf)
    assert G.T @ result.z + result.z_box == pytest.approx(0, abs=1e-8)
    assert all(result.z >= 0) and all(result.z_box <= 0) and h @ result.z < 0

    crossed = karush.solve_qp(None, [1], lb=1, ub=0)
    assert (crossed.status, crossed.x, crossed.z_box) == ("infeasible", None, None)


def test_an_unbounded_problem_has_a_ray():
    result = karush.solve_qp(np.diag([1, 0]), [0, -1], lb=0)
    assert (result.status, result.x, result.objective) == ("unbounded", None, -np.inf)
    assert result.ray[1] > 0 and result.ray[0] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"q": [1, np.nan, 1]}, ValueError, r"q\[1\] is nan"),
        ({"q": [1, None, 1]}, TypeError, "q must hold real numbers"),
        ({"q": None}, TypeError, "q must hold real numbers"),
        ({"q": ["1", "2", "3"]}, TypeError, "q must hold real numbers"),
        ({"q": [1j, 0, 0]}, TypeError, "complex"),
        ({"q": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, ValueError, "masked"),
        ({"h": np.eye(2)}, ValueError, "h must be a vector"),
        ({"h": [0, -np.inf]}, ValueError, r"h\[1\] is -inf"),
        ({"h": None}, ValueError, "G has 2 rows, but h has 0"),
        ({"b": [np.inf]}, ValueError, r"b\[0\] is inf"),
        ({"A": [[1, 1]]}, ValueError, "A must have 3 columns"),
        ({"A": np.ones((1, 1, 3))}, ValueError, "A must have 3 columns"),
        ({"G": [[1, 2, 3], [1]]}, ValueError, "G is not an array"),
        ({"G": [[0, 0, 0], [0, 0, np.inf]]}, ValueError, r"G\[1, 2\] is inf"),
        ({"P": np.ones((2, 3))}, ValueError, "P must be 3 × 3"),
        ({"P": np.triu(SMALL["P"])}, ValueError, r"symmetric.*P\[0, 1\] is 1"),
        ({"P": -np.eye(3)}, ValueError, "not convex"),
        ({"lb": [0, 0]}, ValueError, "lb must have 3 entries"),
        ({"ub": [1, 1, np.nan]}, ValueError, r"ub\[2\] is nan"),
        ({"tol_ab": 1e-3}, ValueError, "Did you mean tol_abs"),
        ({"threads": 1, "tol_abs": "tight"}, ValueError, "tol_abs.*expected a number"),
        ({"max_iterations": -1}, ValueError, "max_iterations"),
        ({"time_limit": np.nan}, ValueError, "time_limit"),
        ({"backend": "faer"}, ValueError, "Did you mean faer-l"),
        ({"backend": print}, TypeError, "the setting backend"),
    ],
)
def test_bad_input_is_named(change, kind, message):
    with pytest.raises(kind, match=message):
        karush.solve_qp(**SMALL | change)


def test_settings_reach_the_solver(capfd):
    problem = random_problem(0)
    result = karush.solve_qp(**problem, max_iterations=np.float32(2), formulation="k2.5")
    assert (result.status, result.iterations) == ("iteration_limit", 2)
    assert result.formulation == "k2.5" and len(result.x) == 12
    assert capfd.readouterr() == ("", "")

    result = karush.solve_qp(
        **problem, algorithm="interior", interior={"barrier": "monotone"}, verbose=True
    )
    assert (result.status, result.algorithm) == ("optimal", "interior")
    assert "objective" in capfd.readouterr().out
    assert pickle.loads(pickle.dumps(result)).objective == result.objective


@pytest.mark.parametrize("seed", range(3))
def test_updates_match_fresh_solves(seed):
    problem = random_problem(seed)
    solver = karush.Solver(**problem)
    assert not solver.solve().is_warm
    changes = [
        {"q": -problem["q"]},
        {"h": problem["h"] + 0.5},
        {"b": problem["b"] + 0.01},
        {"lb": problem["lb"] - 1},
        {"ub": problem["ub"] + 1},
        {"P": problem["P"] + np.eye(12)},
        {"G": problem["G"][:5], "h": problem["h"][:5]},
        random_problem(seed + 100),
    ]
    for change in changes:
        solver.update(**change)
        problem |= change
        assert_optimal(solver.solve(), **problem)
    assert solver.solve().is_warm and not solver.solve(warm=False).is_warm


def test_a_refused_update_changes_nothing_and_data_is_copied():
    q = SMALL["q"].astype(float)
    solver = karush.Solver(**SMALL | {"q": q})
    q[:] = 100
    for change in {"h": [1, 2, 3]}, {"P": np.triu(SMALL["P"])}:
        with pytest.raises(ValueError):
            solver.update(q=q, **change)
    solver.update(A=SMALL["A"])
    assert solver.solve().x == pytest.approx(SOLUTION, abs=1e-6)


def test_a_solver_recovers_from_infeasible_data():
    solver = karush.Solver(**SMALL)
    solver.update(b=[100])
    assert solver.solve().status == "infeasible"
    solver.update(b=[1])
    assert solver.solve().x == pytest.approx(SOLUTION, abs=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_update_takes_any_layout_and_type(layout):
    solver = karush.Solver(**SMALL | {"q": [0, 0, 0], "b": [0], "ub": 9})
    solver.update(**{name: LAYOUTS[layout](SMALL[name]) for name in ("q", "h", "b", "lb", "ub")})
    assert solver.solve().x == pytest.approx(SOLUTION, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("b", np.array([np.inf])),
        ("b", np.array([-1e20])),
        ("b", np.ma.array([2.0], mask=True)),
        ("h", np.array([0, np.nan])),
        ("h", np.zeros(3)),
        ("lb", np.full(3, np.inf)),
        ("ub", np.array([0, 0, np.nan])),
    ],
)
def test_a_refused_array_of_doubles_is_named_and_changes_nothing(name, part):
    solver = karush.Solver(**SMALL)
    with pytest.raises(ValueError, match=rf"\b{name}\b"):
        solver.update(q=np.zeros(3), **{name: part})
    assert solver.solve().x == pytest.approx(SOLUTION, abs=1e-6)
