"""Pyomo with the command that the package installs."""

import karush
import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition

LIMITS = {"capacity": 4.0, "mix": 0.5, "contract": 1.0, "top": 0.25, "floor": 0.1}


def plant(sense, is_linear, limits):
    """Every kind of limit binds: ≤, =, ≥, and a bound on each side."""
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(range(5), bounds=(0, 10), initialize=1)
    x[3].setub(limits["top"])
    x[4].setlb(limits["floor"])
    worth = 5 * x[0] + 4 * x[1] + x[2] / 2 + 9 * x[3] - x[4]
    if not is_linear:
        worth += pyo.log(1 + x[0]) - x[1] ** 2 / 10
    m.objective = pyo.Objective(expr=-sense * worth, sense=sense)
    m.capacity = pyo.Constraint(expr=sum(x.values()) <= limits["capacity"])
    m.mix = pyo.Constraint(expr=x[0] - x[1] == limits["mix"])
    m.contract = pyo.Constraint(expr=x[2] >= limits["contract"])
    for name in "dual", "ipopt_zL_out", "ipopt_zU_out":
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    pyo.assert_optimal_termination(pyo.SolverFactory("asl:karush").solve(m))
    return m


@pytest.mark.parametrize("is_linear", [True, False])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_each_dual_is_the_rate_of_the_optimum_as_with_ipopt(sense, is_linear):
    m, step = plant(sense, is_linear, LIMITS), 1e-3
    values = [1.575, 1.075, 1, 0.25, 0.1]
    assert [one.value for one in m.x.values()] == pytest.approx(values, abs=1e-6)
    duals = {name: m.dual[m.component(name)] for name in ("capacity", "mix", "contract")}
    duals |= {"top": m.ipopt_zU_out[m.x[3]], "floor": m.ipopt_zL_out[m.x[4]]}
    for name, dual in duals.items():
        moved = plant(sense, is_linear, LIMITS | {name: LIMITS[name] + step})
        rate = (pyo.value(moved.objective) - pyo.value(m.objective)) / step
        assert dual == pytest.approx(rate, abs=1e-3) and abs(dual) > 0.1


def moore_and_bard(domain):
    """The example of Moore and Bard (1990), with the follower in a block."""
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(within=domain, bounds=(0, 10))
    m.follower = follower = pyo.Block()
    follower.y = y = pyo.Var(within=domain, bounds=(0, 10))
    follower.rows = pyo.ConstraintList()
    for row in (-25 * x + 20 * y <= 30, x + 2 * y <= 10, 2 * x - y <= 15, 2 * x + 10 * y >= 15):
        follower.rows.add(row)
    follower.objective = pyo.Objective(expr=y)
    m.objective = pyo.Objective(expr=x + 10 * y, sense=pyo.maximize)
    return m


@pytest.mark.parametrize(("domain", "solution"), [(pyo.Reals, [8, 1]), (pyo.Integers, [2, 2])])
def test_a_bilevel_model(domain, solution, monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    m = moore_and_bard(domain)
    pyo.assert_optimal_termination(karush.pyomo.solve_bilevel(m, m.follower, time_limit=60))
    assert [m.x.value, m.follower.y.value] == pytest.approx(solution)


def test_settings_are_taken_as_elsewhere_and_a_heuristic_answer_is_no_optimum(capsys):
    m, few = moore_and_bard(pyo.Reals), {"population": {"seed": 3, "generations": 2}}
    results = karush.pyomo.solve_bilevel(
        m, m.follower, algorithm="swarm", bilevel=few, time_limit=None, verbose=True
    )
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert m.x.value is not None and "swarm" in capsys.readouterr().out
    with pytest.raises(ValueError, match="node_limit"):
        karush.pyomo.solve_bilevel(m, m.follower, node_limit=0)


def test_a_regularized_optimum_does_not_pass_for_the_models():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.row, m.objective = pyo.Constraint(expr=m.x <= -1), pyo.Objective(expr=m.x)
    results = karush.pyomo.solver(delta1=1e-4, delta2=1e-4).solve(m)
    assert results.solver.id == 100 and not pyo.check_optimal_termination(results)


def test_a_marked_model_can_be_saved_and_solved(tmp_path):
    m = moore_and_bard(pyo.Integers)
    karush.pyomo.mark_follower(m, m.follower)
    m.write(str(tmp_path / "model.nl"), io_options={"symbolic_solver_labels": True})
    result = karush.solve_file(tmp_path / "model.nl")
    assert result.values == pytest.approx({"x": 2, "follower.y": 2})


def test_an_infeasible_bilevel_model_keeps_its_values():
    m = moore_and_bard(pyo.Reals)
    m.coupling = pyo.Constraint(expr=m.follower.y >= 2)
    parts = m.follower.y, [m.follower.rows, m.follower.objective]
    results = karush.pyomo.solve_bilevel(m, *parts)
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert m.x.value is None


def test_a_faulty_follower_is_refused():
    m, other = moore_and_bard(pyo.Reals), moore_and_bard(pyo.Reals)
    for parts, kind, message in [
        ([m.follower.y], ValueError, "leader has 2 and the follower 0"),
        ([m.follower.objective], ValueError, "no variable"),
        ([other.follower], ValueError, "not part of this model"),
        ([m.follower, "y"], TypeError, "is not a variable"),
    ]:
        with pytest.raises(kind, match=message):
            karush.pyomo.mark_follower(m, *parts)
    m.level = pyo.Var()
    with pytest.raises(ValueError, match="rename"):
        karush.pyomo.mark_follower(m, m.follower)
