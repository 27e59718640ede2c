"""`solve_file`, `compare` and the command, which all run the command's code."""

import json
import os
import shutil
import subprocess
import sys

import karush
import numpy as np
import pandas as pd
import pytest
from scipy.sparse.linalg import splu


def command(*arguments):
    return subprocess.run(["karush", *arguments], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", ["diet.mps", "portfolio.qps", "can.nl", "subsidy.mps"])
def test_each_kind_of_file_gets_the_answer_of_the_command(models, name):
    printed = command("solve", models / name, "--json")
    expected, result = json.loads(printed.stdout), karush.solve_file(models / name)
    assert (printed.returncode, result.status) == (0, "optimal")
    assert (result.objective, result.algorithm) == (expected["objective"], expected["algorithm"])
    assert list(result.x) == list(result.values.values()) == expected["x"]


def test_the_limits_on_files_can_be_moved(models):
    with pytest.raises(ValueError, match="raise max_bytes"):
        karush.solve_file(models / "diet.mps", max_bytes=100)
    assert karush.solve_file(models / "diet.mps", max_bytes=1e10).status == "optimal"
    assert (
        "raise max_dimension"
        in karush.compare(models / "diet.mps", max_dimension=1).results["reason"][0]
    )


def test_the_aux_file_can_be_named_or_ignored(models, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(models / "subsidy.mps", "-alone.mps")
    assert karush.solve_file("-alone.mps", aux=models / "subsidy.aux").report["followers"]
    relaxed = karush.solve_file(models / "subsidy.mps", aux=False)
    assert relaxed.objective == karush.solve_file("-alone.mps").objective
    assert not relaxed.report.get("followers")


def test_settings_backends_and_the_log_reach_a_file(models, capsys):
    def talkative(matrix):
        print("factoring")
        return splu(matrix)

    backend = karush.Backend("mine", talkative)
    result = karush.solve_file(models / "diet.mps", backend=backend, max_iterations=1, verbose=True)
    assert (result.status, result.backend, result.iterations) == ("iteration_limit", "mine", 1)
    assert "Status" in capsys.readouterr().out


def test_an_infeasible_file_names_its_conflicts(models):
    result = karush.solve_file(models / "overbooked.mps")
    assert (result.status, result.x, result.values) == ("infeasible", None, {})
    assert result.report["conflicts"] and result.y.any()


def test_faults_are_exceptions(models, tmp_path):
    with pytest.raises(FileNotFoundError):
        karush.solve_file(tmp_path / "missing.mps")
    (tmp_path / "bad.mps").write_text("NAME bad\nROWS\n Q cost\nENDATA\n")
    with pytest.raises(ValueError, match=r"^\S*bad.mps, line 3"):
        karush.solve_file(tmp_path / "bad.mps")
    with pytest.raises(ValueError, match="Did you mean threads"):
        karush.solve_file(models / "diet.mps", thread=2)
    with pytest.raises(RuntimeError, match="status 7"):
        karush.solve_file(models / "diet.mps", backend=karush.Backend("x", lambda _: os._exit(7)))
    with pytest.raises(ValueError, match="Did you mean k2"):
        karush.compare(models, formulations="k22")


def test_a_comparison_has_a_row_for_each_run_even_if_it_fails(models):
    backends = [
        "faer-ldl",
        karush.Backend("splu", lambda matrix: splu(matrix, permc_spec="NATURAL")),
        karush.Backend("raises", lambda matrix: 1 / 0),
        karush.Backend("exits", lambda matrix: os._exit(7)),
    ]
    comparison = karush.compare(models / "portfolio.qps", backends=backends, spectrum=True, jobs=2)
    results = pd.DataFrame(comparison.results).set_index("backend")
    assert dict(results.status) == {
        "faer-ldl": "optimal",
        "splu": "optimal",
        "raises": "numerical_failure",
        "exits": "crashed",
    }
    assert "ZeroDivisionError" in results.reason["raises"]
    assert results.objective["splu"] == pytest.approx(results.objective["faer-ldl"])
    steps = pd.DataFrame(comparison.iterations).query("backend == 'splu'")
    assert list(steps.iteration) == list(range(1, int(results.iterations["splu"]) + 1))
    assert len(comparison.spectra["eigenvalues"][0]) == results.order["splu"]
    assert np.isfinite(steps.condition).all() and comparison.report is None


def test_a_folder_is_resumed_unless_its_backend_may_have_changed(models, tmp_path):
    problem, mine = models / "diet.mps", karush.Backend("mine", splu)
    first = karush.compare(problem, backend=mine, out=tmp_path)
    second = karush.compare([problem], backends="dense", out=tmp_path)
    assert second.results["backend"] == ["mine", "dense"] and second.report.exists()
    assert second.results["seconds"][0] == first.results["seconds"][0]
    with pytest.raises(ValueError, match="may have changed"):
        karush.compare(problem, backends=mine, out=tmp_path)


def test_the_command_has_its_exit_statuses_and_its_workers(models, tmp_path):
    assert command("-v").stdout == f"karush {karush.__version__}\n"
    assert command("solve", models / "overbooked.mps").returncode == 1
    refused = command("solve")
    assert refused.returncode == 2 and "Usage: karush solve" in refused.stderr
    assert "1 optimal" in command("compare", models / "diet.mps", "--out", tmp_path).stdout


def test_the_command_starts_without_numpy_and_every_name_is_there():
    code = "import karush.__main__, sys; assert 'numpy' not in sys.modules; from karush import *"
    extras = "assert not {'cvxpy', 'pyomo', 'sklearn'} & set(sys.modules)"
    subprocess.run([sys.executable, "-P", "-c", f"{code}; {extras}"], check=True)
