"""
A field theory's reading as plain data, fit for JSON: its ``lagrangian`` and its ``notation``.

``saved.expressions`` describes the one, whose names may be those of any jets, and
``saved.notation`` the other.
"""

from __future__ import annotations

from typing import Any

from ..latex import reader as latex
from ..objects.from_sage import sage_tree
from ..saved.expressions import plain_tree, tree_to_plain
from ..saved.notation import notation_from_data, notation_to_data
from ..saved.shapes import well_formed
from ..spelling import check_jet
from .plain import built, check_jets, plain_text
from .theory import FieldReading, checked_scope


def field_reading_to_data(reading: FieldReading) -> dict[str, Any]:
    lagrangian = tree_to_plain(sage_tree(reading.lagrangian, check_jet))
    return {"lagrangian": lagrangian, "notation": notation_to_data(reading.notation)}


def field_reading_from_data(data: Any) -> FieldReading:
    with well_formed():
        notation, node = (
            notation_from_data(data["notation"]),
            plain_tree(data["lagrangian"], check_jet),
        )
        if not notation.spacetime:
            raise ValueError("there is no spacetime")
    scope = checked_scope(notation)
    check_jets(node, scope)
    latex.evaluated(scope, True, plain_text, latex.Reader.check_definitions)
    (density,), called = built([node], scope)
    return FieldReading(density, notation, called)
