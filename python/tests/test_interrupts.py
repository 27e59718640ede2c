"""Ctrl-C and threads. Each waits for a sign that the solve has begun, and not for a time."""

import json
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import karush
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import rosen, rosen_der
from scipy.sparse.linalg import splu


@pytest.fixture(autouse=True)
def hears_ctrl_c():
    """A process that was started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def obstacle(side):
    """A membrane that is pressed against a floor."""
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return {"P": sparse.kronsum(line, line), "q": np.full(side**2, 1 / side), "lb": -1}


def test_another_thread_runs_during_a_solve_and_can_interrupt_it(capfd):
    def interrupt():
        deadline = time.monotonic() + 60
        while "objective" not in capfd.readouterr().out and time.monotonic() < deadline:
            time.sleep(0.001)
        signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    thread.start()
    # A tolerance out of reach keeps it busy.
    with pytest.raises(karush.Interrupted) as caught:
        karush.solve_qp(**obstacle(150), tol_abs=1e-300, tol_rel=0, verbose=True)
    thread.join()
    assert caught.value.result.status == "interrupted" and all(caught.value.result.x >= -1)


def test_threads_get_the_answer_of_one():
    problem = obstacle(10)
    with ThreadPoolExecutor(4) as pool:
        solvers = [karush.Solver(**problem) for _ in range(8)]
        objectives = {result.objective for result in pool.map(karush.Solver.solve, solvers)}
    assert objectives == {karush.Solver(**problem).solve().objective}


def test_ctrl_c_in_a_function_keeps_the_best_point():
    seen = []

    def objective(x):
        if len(seen) == 5:
            signal.raise_signal(signal.SIGINT)
        return rosen(x)

    with pytest.raises(karush.Interrupted) as caught:
        karush.minimize(objective, [-1, 2], jac=rosen_der, callback=seen.append)
    result = caught.value.result
    assert result.message.startswith("interrupted") and result.fun == min(map(rosen, seen))


def test_a_solver_works_again_after_ctrl_c():
    calls = []

    def factor(matrix):
        calls.append(matrix)
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)
        return splu(matrix)

    solver = karush.Solver(**obstacle(5), backend=karush.Backend("splu", factor))
    with pytest.raises(karush.Interrupted):
        solver.solve()
    assert solver.solve().status == "optimal"


def interrupting(process):
    """A slow backend that sends this process one Ctrl-C."""
    calls = []

    def factor(matrix):
        calls.append(matrix)
        if len(calls) == 2:
            os.kill(process, signal.SIGINT)
        time.sleep(0.5)
        return splu(matrix)

    return karush.Backend("slow", factor)


def test_ctrl_c_reaches_the_process_that_solves_a_file(models):
    with pytest.raises(karush.Interrupted) as caught:
        karush.solve_file(models / "portfolio.qps", backend=interrupting(os.getpid()))
    assert caught.value.result.status == "interrupted" and caught.value.result.values


def test_ctrl_c_keeps_the_finished_runs_of_a_comparison(models):
    with pytest.raises(karush.Interrupted) as caught:
        karush.compare(models / "portfolio.qps", backends=["dense", interrupting(os.getpid())])
    assert caught.value.result.results["backend"] == ["dense"]


def test_ctrl_c_ends_the_command_while_it_reads(tmp_path):
    os.mkfifo(pipe := tmp_path / "endless.mps")
    with subprocess.Popen(["karush", "solve", pipe]) as child, open(pipe, "w"):
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT


def test_ctrl_c_makes_the_command_print_its_best_point(tmp_path):
    n = 20_000
    lines = ["NAME chain", "ROWS", " N cost", "COLUMNS", *(f" x{j} cost -1" for j in range(n))]
    lines += ["BOUNDS", *(f" UP b x{j} 9" for j in range(n)), "QUADOBJ"]
    lines += [f" x{j} x{j} 2.1\n x{j} x{(j + 1) % n} -1" for j in range(n)]
    (path := tmp_path / "chain.qps").write_text("\n".join([*lines, "ENDATA\n"]))
    words = ["karush", "solve", path, "--json", "--tol-abs=1e-300", "--tol-rel=0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stderr.readline()
        child.send_signal(signal.SIGINT)
        report = json.loads(child.communicate()[0])
    assert (child.returncode, report["status"], len(report["x"])) == (1, "interrupted", n)
