"""The ``sage:`` examples of the package, the tutorials, the README and the manual."""

import pytest

import sage_doctests
from sage_doctests import ROOT

PATTERNS = ["fj_sage/**/*.py", "doctests/*.rst", "README.md", "docs/*.md"]
FILES = [
    path
    for pattern in PATTERNS
    for path in sorted(ROOT.glob(pattern))
    if sage_doctests.PROMPT.search(path.read_text("utf-8"))
]


@pytest.fixture(scope="module")
def complaints(request, tmp_path_factory):
    """One run for all the selected files, since Sage is slow to start."""
    items = [item for item in request.session.items if item.originalname == "test_examples"]
    paths = [item.callspec.params["path"] for item in items if item.module is request.module]
    return sage_doctests.complaints(paths, tmp_path_factory.mktemp("doctests"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_examples(path, complaints):
    if complaints[path]:
        pytest.fail(complaints[path], pytrace=False)


RAISING = """Raise::

    sage: from fj_sage import InputError
    sage: raise InputError("no θ")
    Traceback (most recent call last):
    ...
    {}: no θ
"""
# The name of a file, its text, and a part of the complaint about it.
SAMPLES = [
    ("right.py", '"""\nsage: 2^3 + 1/2\n17/2\n"""\n', None),
    ("right.rst", "One::\n\n    sage: a = x^2\n\nTwo::\n\n    sage: a.diff(x)\n    2*x\n", None),
    ("right.md", "```sage\nsage: a = 2^3\n```\nText.\n```sage\nsage: a\n8\n```\nText.\n", None),
    ("error.rst", RAISING.format("InputError"), None),
    ("wrong_error.rst", RAISING.format("LimitError"), "Failed example"),
    ("wrong.py", '"""\nsage: 1 + 1\n3\n"""\n', "Failed example"),
    ("wrong.rst", "Sum::\n\n    sage: 1 + 1\n    3\n", "Failed example"),
    ("wrong.md", "# Sum\n\n```sage\nsage: 1 + 1\n3\n```\n", "line 4"),
    ("long.rst", "Sum::\n\n    sage: 1 + 1  # long time\n    3\n", "Failed example"),
    ("tagged.rst", "Sum::\n\n    sage: 1 + 1  # optional - sage.absent\n    3\n", "0 of the 1"),
    ("unfenced.md", "```sage\nsage: 1\n1\n```\n```python\nsage: 2\n2\n```\n", "1 of the 2"),
    ("crash.rst", "Stop::\n\n    sage: import os; os._exit(3)\n", "Bad exit"),
]


@pytest.fixture(scope="module")
def sample_complaints(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for name, text, _ in SAMPLES:
        (folder / name).write_text(text, "utf-8")
    found = sage_doctests.complaints([folder / name for name, _, _ in SAMPLES], folder)
    return {path.name: complaint for path, complaint in found.items()}


@pytest.mark.parametrize("name", [name for name, _, part in SAMPLES if part is None])
def test_a_right_example_passes(name, sample_complaints):
    assert sample_complaints[name] is None


@pytest.mark.parametrize("name, part", [(name, part) for name, _, part in SAMPLES if part])
def test_a_wrong_or_skipped_example_fails(name, part, sample_complaints):
    assert part in sample_complaints[name]
