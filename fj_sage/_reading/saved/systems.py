"""The saved form of a system: versioned JSON text, made of plain data.

Version 1 is an object with these keys; ``expressions`` describes the expressions in it.

==============  ==========================================================================
key             value
==============  ==========================================================================
``format``      ``"fj_sage"``
``version``     ``1``
``lagrangian``  an expression
``coordinates`` a list of names
``time``        a name, or null
``ring``        null, or the ``names``, term ``order`` (null for a univariate ring) and
                ``field`` of the user's polynomial ring. The field is null for QQ, and else
                has a ``name``, a ``polynomial`` (coefficients) and a ``generator``.
``notation``    absent unless LaTeX declared something for later texts: see ``notation``
``reduction``   absent for a system: see ``fj_sage._iteration.saved``
==============  ==========================================================================
"""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ..notation import Notation
from ..objects.from_sage import scalars_and_names
from ..reading import Reading, read_lagrangian
from ..spelling import check_name
from ..symbols import symbol
from .expressions import from_plain, to_plain
from .notation import notation_from_data, notation_to_data
from .shapes import items_of, of_type, well_formed

VERSION = 2  # the latest. Field theories need it; a system is still written in the first.
_ORDERS = ("degrevlex", "deglex", "lex", "invlex")


def _ring_data(ring: Any) -> Any:
    if ring is None:
        return None
    scalars, names = scalars_and_names(ring)
    field = None
    if scalars is not QQ:
        if not hasattr(scalars, "absolute_degree") or scalars.coerce_embedding() is None:
            return None  # its results are symbolic, or hold no element of the field
        field = {
            "name": scalars.variable_name(),
            "polynomial": [str(c) for c in scalars.polynomial()],
            "generator": [str(part) for part in ComplexField(100)(scalars.gen())],
        }
    order = ring.term_order().name() if hasattr(ring, "term_order") else None
    if order not in _ORDERS and (order is not None or len(names) > 1):
        order = _ORDERS[0]
    return {"names": names, "order": order, "field": field}


def _ring(data: Any) -> Any:
    if data is None:
        return None
    scalars, field = QQ, data["field"]
    if field is not None:
        from sage.rings.number_field.number_field import NumberField

        polynomial = QQ["x"]([QQ(c) for c in items_of(field["polynomial"], str)])
        real, imaginary = map(ComplexField(100)._real_field(), items_of(field["generator"], str))
        value = ComplexField(100)(real, imaginary) if imaginary else real
        scalars = NumberField(polynomial, check_name(of_type(field["name"], str)), embedding=value)
    names = [check_name(name) for name in items_of(data["names"], str)]
    if data["order"] is None:
        return PolynomialRing(scalars, names[0])
    return PolynomialRing(scalars, len(names), names, order=_ORDERS[_ORDERS.index(data["order"])])


def to_text(reading: Reading, **more: Any) -> str:
    data = {
        "format": "fj_sage",
        "version": 1,
        "lagrangian": to_plain(reading.lagrangian),
        "coordinates": [repr(q) for q in reading.coordinates],
        "time": None if reading.time is None else repr(reading.time),
        "ring": _ring_data(reading.ring),
    }
    if reading.notation != Notation():
        data["notation"] = notation_to_data(reading.notation)
    return json.dumps({**data, **more}, separators=(",", ":"))


def saved_data(text: str) -> dict[str, Any]:
    """The data of a format that is known."""
    with well_formed():
        data = of_type(json.loads(text), dict)
        if data["format"] != "fj_sage" or of_type(data["version"], int) < 1:
            raise ValueError("it is not of fj_sage")
        if data["version"] > VERSION:
            raise UnsupportedError(
                f"this was saved in format {data['version']} by a later fj_sage, and this one "
                f"reads formats up to {VERSION}: upgrade fj_sage"
            )
        return data


def from_text(text: str) -> tuple[Reading, dict[str, Any]]:
    """The system, and all of the data."""
    with well_formed():
        data = saved_data(text)
        coordinates = [symbol(check_name(name)) for name in items_of(data["coordinates"], str)]
        time = None if data["time"] is None else symbol(check_name(of_type(data["time"], str)))
        lagrangian = SR(from_plain(data["lagrangian"]))
        reading = read_lagrangian(lagrangian, coordinates, time, strict=False)
        notation = notation_from_data(data["notation"]) if "notation" in data else Notation()
        held = {name for family in notation.variables for name in family.independent}
        if notation.spacetime or not held.issubset(data["coordinates"]):
            raise ValueError("the notation does not fit the coordinates")
        return replace(reading, ring=_ring(data["ring"]), notation=notation), data
