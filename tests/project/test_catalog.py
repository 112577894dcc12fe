"""Each model of the catalog is the Lagrangian of a known case, and credits the same source."""

import inspect

import pytest

import known
from fj_sage import catalog

CASE_NAMES = {
    "frw_cosmology": "frw_lapse",
    "josephson_junction": "junction_first_order",
    "particle_on_sphere": "sphere_first_order",
    "relativistic_particle": "relativistic_einbein",
}


def test_every_model_is_listed():
    functions = {name for name, _ in inspect.getmembers(catalog, inspect.isfunction)}
    assert {name for name in functions if name[0] != "_"} == {
        *catalog.names(),
        *catalog.field_names(),
        "names",
        "field_names",
        "source",
    }


@pytest.mark.parametrize("name", catalog.names())
def test_model(name):
    case = known.CASES[CASE_NAMES.get(name, name)]
    found, expected = getattr(catalog, name)(), case.system()
    assert catalog.source(name).replace("ó", "o") == case.source
    assert str(found.variables()) == str(expected.variables())
    assert str(found.parameters()) == str(expected.parameters())

    def values(system):
        parts = [*system.one_form(), system.potential()]
        return [case.evaluate(part, case.branches[0]) for part in parts]

    assert values(found) == pytest.approx(values(expected))
