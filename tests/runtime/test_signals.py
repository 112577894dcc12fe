"""Timeouts where others have set the handlers of signals, as a plain Jupyter kernel does."""

import json
import sys

from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from scripts import ENVIRONMENT, run

# Only the alarm can end these: a loop in Python, and one in compiled code.
OVERRUN = """
from sage.rings.integer import Integer
from fj_sage._runtime.budget import budget

def spin():
    while True:
        pass

def factor():
    ((Integer(2)**400).next_prime() * (Integer(3)**300).next_prime()).factor()

def overrun(work):
    try:
        with budget("the work", 0.01):
            work()
    except fj.LimitError:
        print("stopped")
"""


def test_a_timeout_in_a_plain_kernel_leaves_the_next_cell_alone(monkeypatch, tmp_path):
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "plain", "language": "python"}
    (tmp_path / "kernels" / "plain").mkdir(parents=True)
    (tmp_path / "kernels" / "plain" / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", ENVIRONMENT["PYTHONPATH"])
    works = "print(fj.catalog.particle_on_sphere().reduce().status())"
    interrupted = """
import os, signal
try:
    with budget("the work", 100):
        os.kill(os.getpid(), signal.SIGINT)
        factor()
except KeyboardInterrupt:
    print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    sources = ["import fj_sage as fj" + OVERRUN, "overrun(spin)", works, "overrun(factor)", works]
    notebook = new_notebook(cells=[new_code_cell(s) for s in (*sources, interrupted, works)])
    NotebookClient(notebook, kernel_name="plain", startup_timeout=300, timeout=300).execute()
    outputs = (output for cell in notebook.cells for output in cell.outputs)
    printed = "".join(output.text for output in outputs if output.get("name") == "stdout")
    assert printed.split() == ["stopped", "regular"] * 2 + ["True", "regular"]


def test_a_program_keeps_its_own_handlers():
    script = """
import os, signal
calls = []
def handler(number, frame):
    calls.append(number)

signal.signal(signal.SIGINT, handler)
overrun(spin)
with budget("the work", 100):
    os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGALRM, handler)
with budget("the work", 100):
    assert not signal.getitimer(signal.ITIMER_REAL)[0]
assert calls == [signal.SIGINT] and signal.getsignal(signal.SIGINT) is handler
print(fj.catalog.particle_on_sphere().reduce(timeout=100).status())
"""
    assert run(OVERRUN + script).split() == ["stopped", "regular"]
