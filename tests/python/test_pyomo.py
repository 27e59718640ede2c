"""Real Pyomo models, solved through the AMPL protocol by the program that KARUSH names."""

import os

import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition


def solver(name="asl", **options):
    program = os.path.abspath(os.environ["KARUSH"])
    factory = pyo.SolverFactory(name, executable=program)
    if name == "asl":
        factory.options["solver"] = "karush"
    factory.options.update(options)
    return factory


def hs71(sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    x = m.x
    m.cost = pyo.Objective(expr=sense * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]), sense=sense)
    m.volume = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[j] ** 2 for j in x) == 40)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for side in "LU":
        m.add_component(f"ipopt_z{side}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        m.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return m


def iterations(result):
    return int(result.solver.message.split(" after ")[1].split()[0])


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_values_and_multipliers_have_ampls_signs(sense):
    m = hs71(sense)
    pyo.assert_optimal_termination(solver().solve(m))
    assert pyo.value(m.cost) == pytest.approx(sense * 17.0140173)
    assert m.dual[m.volume] == pytest.approx(sense * 0.5522937, abs=1e-6)
    assert m.dual[m.sphere] == pytest.approx(sense * -0.1614686, abs=1e-6)
    assert m.ipopt_zL_out[m.x[0]] == pytest.approx(sense * 1.0878712, abs=1e-6)


def test_a_script_written_for_ipopt_needs_only_the_program_changed():
    m = hs71()
    options = {"tol": 1e-9, "max_iter": 100, "print_level": 0, "linear_solver": "ma27"}
    options["hessian_approximation"] = "limited-memory"
    pyo.assert_optimal_termination(solver("ipopt", **options).solve(m))
    assert m.x[1].value == pytest.approx(4.7429996)


def test_a_warm_start_takes_the_multipliers():
    m = hs71()
    cold = solver().solve(m)
    m.ipopt_zL_in.update(m.ipopt_zL_out)
    m.ipopt_zU_in.update(m.ipopt_zU_out)
    warm = solver(warm_start_init_point="yes").solve(m)
    assert iterations(warm) <= 2 < iterations(cold)


def test_limits_and_infeasibility_have_their_codes():
    result = solver(max_iter=1).solve(hs71(), load_solutions=False)
    assert result.solver.termination_condition == TerminationCondition.maxIterations
    m = hs71()
    m.impossible = pyo.Constraint(expr=pyo.exp(m.x[1]) <= 1)
    result = solver().solve(m, load_solutions=False, symbolic_solver_labels=True)
    assert result.solver.termination_condition == TerminationCondition.infeasible
    assert "impossible" in result.solver.message


def test_a_linear_model_goes_to_the_convex_solver():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
    m.profit = pyo.Objective(expr=3 * m.x[0] + 2 * m.x[1], sense=pyo.maximize)
    m.labour = pyo.Constraint(expr=m.x[0] + m.x[1] <= 4)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert "gondzio" in solver().solve(m).solver.message
    assert (pyo.value(m.profit), m.dual[m.labour]) == pytest.approx((12, 3))


def give_to_follower(m, *parts):
    m.level = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    for part in parts:
        m.level[part] = 2


def bard():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None), initialize=4)
    m.y = pyo.Var(bounds=(0, None), initialize=0)
    m.follower = pyo.Objective(expr=(m.y - 1) ** 2 - 1.5 * m.x * m.y)
    m.leader = pyo.Objective(expr=(m.x - 5) ** 2 + (2 * m.y + 1) ** 2)
    m.rows = pyo.ConstraintList()
    for row in [m.y - 3 * m.x <= -3, m.x - 0.5 * m.y <= 4, m.x + m.y <= 7]:
        m.rows.add(row)
    give_to_follower(m, m.y, m.follower, m.rows)
    return m


def moore():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(0, 10))
    m.y = pyo.Var(within=pyo.Integers, bounds=(0, 5))
    m.leader = pyo.Objective(expr=m.x + 10 * m.y, sense=pyo.maximize)
    m.follower = pyo.Objective(expr=m.y + 5)
    m.rows = pyo.ConstraintList()
    for a, b, limit in [(-25, 20, 30), (1, 2, 10), (2, -1, 15), (-2, -10, -15)]:
        m.rows.add(a * m.x + b * m.y <= limit)
    give_to_follower(m, m.y, m.follower, m.rows)
    return m


def chairs():
    m = pyo.ConcreteModel()
    m.made = pyo.Var(range(2), within=pyo.NonNegativeIntegers)
    m.wood = pyo.Constraint(expr=2 * m.made[0] + 5 * m.made[1] <= 13)
    m.profit = pyo.Objective(expr=3 * m.made[0] + 8 * m.made[1], sense=pyo.maximize)
    return m


def test_a_nonlinear_bilevel_model_goes_to_bipa():
    m = bard()
    result = solver().solve(m)
    pyo.assert_optimal_termination(result)
    assert "bipa" in result.solver.message
    assert (m.x.value, m.y.value) == pytest.approx((1, 0), abs=1e-7)


def test_the_duals_of_a_bilevel_model_are_the_followers():
    m = bard()
    m.x.setlb(4.5)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.x.setub(4.8)
    pyo.assert_optimal_termination(solver().solve(m))
    assert (m.x.value, m.y.value, m.dual[m.rows[3]]) == pytest.approx((4.8, 2.2, -4.8))


def test_a_linear_bilevel_model_is_solved_globally():
    m = moore()
    assert "bilevel-global" in solver().solve(m).solver.message
    assert (m.x.value, m.y.value) == (2, 2)


def test_an_integer_model_goes_to_the_engine():
    m = chairs()
    assert "branch-and-bound" in solver().solve(m).solver.message
    assert pyo.value(m.profit) == 20
