"""The command line."""

import subprocess
import sys
from pathlib import Path

import pytest

from fj_sage._command import main

SPRINGS = ["m*(x_dot + y_dot)^2/2 - a*x^2/2 - b*y^2/2", "x", "y"]


def run(capsys, *arguments):
    return main(arguments), *capsys.readouterr()


def test_as_a_module_it_prints_the_report_and_no_progress():
    root = Path(__file__).parents[2]
    command = [sys.executable, "-m", "fj_sage", *SPRINGS]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    assert "a*x - b*y = 0" in done.stdout and "{x, p_x} = b/(a + b)" in done.stdout
    assert done.stderr == ""


def test_latex(capsys):
    status, out, _ = run(capsys, "--latex", *SPRINGS)
    assert status == 0 and r"\{x, p_{x}\} &= \frac{b}{a + b}" in out
    assert out.count(r"\begin{align*}") == out.count(r"\end{align*}") == 2


def test_a_lagrangian_may_start_with_a_minus_sign(capsys):
    status, out, _ = run(capsys, "-m*sqrt(x_dot^2-y_dot^2)", "x", "y")
    assert status == 0 and "gauge, 1 degree of freedom" in out and "Gauge direction 1" in out


def test_a_lagrangian_in_latex(capsys):
    status, out, _ = run(capsys, r"-\frac12 \dot\theta^2 + \cos\theta", r"\theta")
    assert status == 0 and "{theta, p_theta} = 1" in out
    options = ["--indices", "i j=2", "--functions", "W", "--macros", r"\def\e{\epsilon}"]
    status, out, _ = run(capsys, r"\e_{ij} x_i \dot x_j - W(x_i x_i)", "x_i", *options)
    assert status == 0 and "{x_1, x_2} = -1/2" in out


def test_time_and_an_inconsistent_system(capsys):
    status, out, _ = run(capsys, "x_dot^2 - z*(t - a)", "x,z", "--time", "t")
    assert status == 0 and "inconsistent" in out


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["x_dot^2"],
        ["x_dot^2 + (", "x"],
        ["x_dot^2 - floor(x)", "x"],
        ["x_dot^2 + 9^9^9^9", "x"],
        ["x_dot^2", "x", "--fast"],
        [r"\half \dot x^2", "x"],
        [r"\dot x_i^2", "x_i", "--indices", "i"],
        ["x_dot^2 - z*x", "x", "z", "--timeout", "0"],
    ],
)
def test_bad_input_gets_one_line(capsys, arguments):
    status, out, err = run(capsys, *arguments)
    assert status == 2 and out == "" and err.startswith("fj-sage: ") and err.count("\n") == 1


def test_text_is_not_evaluated(capsys, tmp_path):
    mark = tmp_path / "mark"
    assert run(capsys, f"x_dot^2 + open({str(mark)!r}, 'w')", "x")[0] == 2
    assert not mark.exists()
