"""The shape of the package: imports point down, and the public surface is the documented one."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import fj_sage
from fj_sage import catalog

PACKAGE = Path(fj_sage.__file__).parent
LAYERS = """
    _bootstrap _types errors _completeness _runtime _algebra _functions _geometry _reading
    _mechanics _operators _iteration _display _results _brackets _gauge _loci _strata _motion
    _equilibria _bifurcations _charts _canonical _fields _derivation
    bordered reduction system field_reduction field_theory
    _field_catalog catalog _command __main__ __init__
""".split()  # noqa: SIM905


def imports(path):
    """The modules of the package that a file imports, as tuples of names."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (
                *path.relative_to(PACKAGE).parts[: -node.level],
                *filter(None, (node.module or "").split(".")),
            )
            is_package = PACKAGE.joinpath(*base).is_dir()
            yield from ((*base, alias.name) if is_package else base for alias in node.names)


GRAPH = {
    p.relative_to(PACKAGE).with_suffix("").parts: set(imports(p)) for p in PACKAGE.rglob("*.py")
}


def test_imports_point_down():
    edges = [(module, target) for module, targets in GRAPH.items() for target in targets]
    assert len(edges) > len(GRAPH)
    assert [(a, b) for a, b in edges if LAYERS.index(a[0]) < LAYERS.index(b[0])] == []


def test_no_import_is_circular():
    left = dict(GRAPH)
    while leaves := [module for module, targets in left.items() if targets.isdisjoint(left)]:
        left = {module: targets for module, targets in left.items() if module not in leaves}
    assert not left


def held_by_users():
    springs, rotor = catalog.compound_spring(), catalog.christ_lee().reduce()
    well = fj_sage.LagrangianSystem("x_dot^2 - a*x^2 - x^4", "x").reduce()
    reduction, strata, equilibria = springs.reduce(), springs.strata(), well.equilibria({"a": 1})
    spring = fj_sage.LagrangianSystem("x_dot^2 - a*x^2 - b*x", "x").reduce()
    photon = catalog.maxwell().reduce()
    symmetries, classes = photon.gauge_transformations(), photon.dirac()
    brackets = photon.bracket("F_{1i}", "p_{A_j}")
    return [
        *(catalog.maxwell(), photon, symmetries, symmetries[0], classes, classes.algebra()),
        *(brackets, brackets[0, 0], rotor.derivation(), rotor.derivation().steps()[0]),
        reduction.canonical(),
        *(springs, reduction, strata, strata[0], fj_sage.BorderedMatrix([[0]], [[1]])),
        *(reduction.check_lemma(), reduction.check_kernel_hessian(), reduction.bracket_table()),
        *(reduction.parameter_locus(), rotor.dirac(), rotor.gauge_transformations()[0]),
        *(equilibria, equilibria[0], well.integrate({"x": 1, "p_x": 0}, [0, 1], {"a": 1})),
        well.bifurcation_diagram("x", ("a", -1, 1), samples=2),
        spring.stability_chart(("a", 1, 2), ("b", 1, 2)),
    ]


@pytest.fixture(scope="module")
def objects():
    return held_by_users()


def test_every_public_method_has_an_example_and_a_place_in_the_manual(objects):
    pages = (Path(__file__).parents[2] / "docs").glob("*.md")
    manual = set(re.findall(r"(\w+)\(", "".join(page.read_text("utf-8") for page in pages)))
    for value in objects:
        own = [kind for kind in type(value).__mro__ if kind.__module__.startswith("fj_sage")]
        for name in {name for kind in own for name in vars(kind) if not name.startswith("_")}:
            assert "sage: " in inspect.getdoc(getattr(value, name)), name
            assert name in manual, name


def test_no_state_is_public(objects):
    assert [name for value in objects for name in vars(value) if not name.startswith("_")] == []


def test_the_files_that_the_architecture_names_exist():
    page = (PACKAGE.parent / "docs/architecture.md").read_text("utf-8")
    paths = set(re.findall(r"`(_\w+/[\w/.]*)`", page))
    assert paths and [path for path in paths if not (PACKAGE / path).exists()] == []
