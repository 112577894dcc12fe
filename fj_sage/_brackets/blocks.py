"""Reading the two blocks of a bordered matrix."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix, Vector, get_coercion_model
from sage.symbolic.ring import SR

from .._algebra.sparse import Vector as Row
from .._algebra.sparse import restricted, transposed
from .._geometry.space import Space
from .._mechanics.model import names_in
from .._reading.objects.from_sage import scalars_and_names
from .._reading.reading import Scope, read_expression
from .._reading.symbols import fresh_name, symbol
from .._results.output import Output
from ..errors import InputError, UnsupportedError


def _as_matrix(given: Any, name: str) -> Any:
    if isinstance(given, (Matrix, Vector)):
        return given.column() if isinstance(given, Vector) else given
    if isinstance(given, (list, tuple)) and all(isinstance(r, (list, tuple)) for r in given):
        if len({len(row) for row in given}) > 1:
            raise InputError(f"the rows of the {name} differ in length")
        if any(isinstance(entry, str) for row in given for entry in row):
            given = [[read_expression(entry, Scope()) for entry in row] for row in given]
        try:
            return matrix([list(row) for row in given])
        except (TypeError, ValueError) as error:
            raise InputError(f"the entries of the {name} have no common ring") from error
    raise InputError(f"the {name} must be a matrix or a list of rows, not {type(given).__name__}")


def _over_number_field(element: Any, field: Any, generator: Any) -> Any:
    """An element of a tower of rings, with a symbol for the generator of the number field."""
    parent = element.parent()
    if parent is field:
        coordinates = field.absolute_vector_space()[2](element)
        return SR.zero().add(*(c * generator**i for i, c in enumerate(coordinates)))
    if parent.is_field():
        parts = element.numerator(), element.denominator()
        above, below = (_over_number_field(part, field, generator) for part in parts)
        return above / below
    result, symbols = SR.zero(), [symbol(name) for name in parent.variable_names()]
    for key, coefficient in element.dict().items():
        powers = (x**e for x, e in zip(symbols, key if hasattr(key, "__iter__") else [key]))
        result += _over_number_field(parent.base_ring()(coefficient), field, generator).mul(*powers)
    return result


def read_blocks(anchor: Any, border: Any) -> tuple[Output, list[Row], list[Row]]:
    """The output with its space, the rows of the anchor, and the columns of the border."""
    anchor, border = _as_matrix(anchor, "anchor"), _as_matrix(border, "border")
    size, width = anchor.nrows(), border.ncols()
    if anchor.ncols() != size:
        raise InputError(f"the anchor must be square, not {size} x {anchor.ncols()}")
    if border.nrows() != size and width:
        raise InputError(f"the border must have {size} rows like the anchor, not {border.nrows()}")
    try:
        parent = get_coercion_model().common_parent(anchor.base_ring(), border.base_ring())
    except TypeError as error:
        raise InputError("the anchor and the border have no common ring") from error
    scalars, names = (SR, []) if parent is SR else scalars_and_names(parent)
    if scalars.characteristic():
        raise UnsupportedError(f"the matrices must have characteristic 0, unlike {parent}")
    entries = [parent(entry) for entry in (*anchor.list(), *border.list())]
    relations, values = [], {}
    if scalars is not QQ and hasattr(scalars, "absolute_polynomial"):
        generator = symbol(fresh_name(scalars.variable_name(), names))
        relations = [
            SR.zero().add(*(c * generator**i for i, c in enumerate(scalars.absolute_polynomial())))
        ]
        values = {repr(generator): scalars.absolute_generator()}
        expressions = [_over_number_field(entry, scalars, generator) for entry in entries]
    else:
        expressions = [
            read_expression(entry, Scope()) if entry is not SR.zero() else entry
            for entry in entries
        ]
    parameters = [
        symbol(name)
        for name in dict.fromkeys([*names, *sorted(names_in(*expressions, *relations))])
    ]
    space = Space(expressions, [], parameters, relations)
    flat = iter(space.elements)
    rows = [restricted({j: next(flat) for j in range(size)}, space.base) for _ in range(size)]
    border_rows = [
        restricted({j: next(flat) for j in range(width)}, space.base) for _ in range(size)
    ]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            if not space.base.vanishes(entry + rows[j].get(i, space.ring.zero)):
                raise InputError(
                    f"the anchor must be antisymmetric, but is not at row {i}, column {j}"
                )
    for i, j in [(i, j) for i, row in enumerate(rows) for j in row if i < j]:
        rows[j][i] = -rows[i][j]
    is_ring = hasattr(scalars, "absolute_degree")
    return (
        Output(space, parent if is_ring else None, [], values),
        rows,
        transposed(border_rows, width),
    )
