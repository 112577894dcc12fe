"""The saved form of a field theory and of its reductions: JSON text, in format 2.

=============  ================================================================================
key            value
=============  ================================================================================
``format``     ``"fj_sage"``
``version``    ``2``
``theory``     its density and its notation: see ``fj_sage._reading.fields.saved``
``reduction``  absent for a theory; else an object with the keys below
``assuming``   expressions in the parameters and the given functions that vanish
``nonzero``    functions of the variables that do not
``gauge``      the gauge conditions, in a list for each time that some were imposed
``branch``     functions that vanish on the branch, and so single it out
``thorough``   whether special cases were searched for branches
=============  ================================================================================

Loading reduces the theory again, so the file is checked and not trusted.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from .._reading.fields import FieldReading, field_reading_from_data, field_reading_to_data
from .._reading.fields.plain import built
from .._reading.objects.from_sage import sage_tree
from .._reading.saved.expressions import plain_tree, tree_to_plain
from .._reading.saved.shapes import items_of, of_type, well_formed
from .._reading.saved.systems import saved_data
from .._reading.spelling import check_jet
from .._types import Expression
from .chain import FieldChain
from .density import Problem
from .search import Request, describing, find

_VERSION = 2


def theory_to_text(reading: FieldReading, **more: Any) -> str:
    data = {"format": "fj_sage", "version": _VERSION, "theory": field_reading_to_data(reading)}
    return json.dumps({**data, **more}, separators=(",", ":"))


def theory_from_text(text: str) -> tuple[FieldReading, dict[str, Any]]:
    """The theory, and all of the data."""
    data = saved_data(text)
    with well_formed():
        return field_reading_from_data(of_type(data["theory"], dict)), data


def _plain(expressions: Iterable[Expression]) -> list[Any]:
    return [tree_to_plain(sage_tree(expression, check_jet)) for expression in expressions]


def chain_to_text(chain: FieldChain) -> str:
    data = {
        "assuming": _plain(chain.density.problem.assumed),
        "nonzero": _plain(chain.nonzero),
        "gauge": list(map(_plain, chain.gauge)),
        "branch": _plain(describing(chain)),
        "thorough": chain.is_thorough,
    }
    return theory_to_text(chain.density.reading, reduction=data)


def chain_from_text(text: str) -> FieldChain:
    reading, everything = theory_from_text(text)

    def expressions(items: Any) -> tuple[Expression, ...]:
        nodes = [plain_tree(item, check_jet) for item in of_type(items, list)]
        return tuple(built(nodes, reading.scope)[0]) if nodes else ()

    with well_formed():
        data = of_type(everything["reduction"], dict)
        assumed, nonzero, branch = (expressions(data[k]) for k in ("assuming", "nonzero", "branch"))
        gauge = tuple(map(expressions, items_of(data["gauge"], list)))
        request = Request(nonzero, gauge, of_type(data["thorough"], bool))
    return find(Problem(reading, assumed), request, branch)
