"""What the README says beside its examples, which run as doctests."""

import re
from pathlib import Path

from fj_sage import catalog

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text("utf-8")


def test_its_hamiltonian_is_the_one_that_a_notebook_shows():
    (formula,) = re.findall(r"```math\n(.*)\n```", README)
    assert rf"\displaystyle {formula}\)" in catalog.yang_mills().reduce()._repr_html_()


def test_it_links_every_page_tutorial_and_notebook():
    patterns = ("docs/*.md", "doctests/*.rst", "examples/*.ipynb")
    names = [path.relative_to(ROOT).as_posix() for p in patterns for path in ROOT.glob(p)]
    assert names and [name for name in names if f"]({name})" not in README] == []
