"""The example notebooks run from top to bottom on the kernel that ``make notebook`` offers.

A notebook is for its reader. What its results must be is in a file of the same name under
``tests/data/notebook_checks``, which runs as one more cell.
"""

import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook

from jupyter_setup import ROOT, environment

NOTEBOOKS = sorted(ROOT.glob("examples/*.ipynb"))
CHECKS = ROOT / "tests/data/notebook_checks"


@pytest.fixture
def execute(monkeypatch, tmp_path, tmp_path_factory):
    for name, value in environment(tmp_path_factory.getbasetemp() / "jupyter").items():
        monkeypatch.setenv(name, value)
    resources = {"metadata": {"path": str(tmp_path)}}
    return lambda notebook: NotebookClient(
        notebook, kernel_name="sagemath", resources=resources, startup_timeout=300, timeout=900
    ).execute()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebook_runs_and_its_results_are_right(path, execute):
    notebook = nbformat.read(path, as_version=4)
    assert notebook.metadata.kernelspec.name == "sagemath"
    assert not any(cell.get("outputs") for cell in notebook.cells), "save it without outputs"
    assert not any("assert " in cell.source for cell in notebook.cells), f"move it to {CHECKS}"
    notebook.cells.append(new_code_cell((CHECKS / f"{path.stem}.sage").read_text("utf-8")))
    execute(notebook)


def test_long_work_shows_its_progress_and_then_clears_it(execute, monkeypatch):
    source = """
from fj_sage import catalog
from fj_sage._runtime import budget
system = catalog.particle_on_sphere()
print("before")
budget.QUIET_SECONDS = -1
with budget.budget("<b>", 60):
    budget.checkpoint()
    system.reduce()
    raise KeyboardInterrupt
"""
    sent, process = [], NotebookClient.process_message

    def record(client, message, *place):
        sent.append(message["content"].get("data", {}).get("text/html", ""))
        return process(client, message, *place)

    monkeypatch.setattr(NotebookClient, "process_message", record)
    cell = new_code_cell(source, metadata={"tags": ["raises-exception"]})
    printed, progress, error = execute(new_notebook(cells=[cell])).cells[0].outputs
    assert any("<progress" in html and "&lt;b&gt;: working [0 s]" in html for html in sent)
    assert (printed.text, progress.data, error.ename) == ("before\n", {}, "KeyboardInterrupt")


def test_the_kernel_speaks_sage_and_a_failing_cell_fails(execute):
    sources = ["2^3 + 1/2", "plot(sin(x), (x, 0, 1))", "import fj_sage; fj_sage.__file__"]
    sources += ["show(x^2)", "1/0"]
    notebook = new_notebook(cells=[new_code_cell(source) for source in sources])
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        execute(notebook)
    number, picture, package, formula = (cell.outputs[-1].data for cell in notebook.cells[:4])
    assert number["text/plain"] == "17/2"
    assert "image/png" in picture
    assert str(ROOT) in package["text/plain"]
    assert "x^{2}" in formula["text/latex"] and "<script" not in formula.get("text/html", "")
