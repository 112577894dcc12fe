"""The later arguments of a field theory's methods, which may hold momenta and free indices."""

from __future__ import annotations

from typing import Any

from ..._types import Expression
from .. import tree
from ..coordinates import listed
from ..latex import reader as latex
from ..reading import sides_of
from ..tree import Node
from .plain import built, plain_object, plain_text
from .theory import FieldReading


def read_field_expressions(
    obj: Any, reading: FieldReading
) -> list[tuple[tuple[int, ...], Expression]]:
    """An entry for each value of the free indices, as they appear; a vector's is last."""

    def read(reader: latex.Reader) -> latex.Components:
        if not isinstance(obj, str):
            return [((), plain_object(reader, obj))]
        if latex.is_latex(obj, reader):
            return latex.components(reader, obj)
        return [((), plain_text(reader, obj))]

    keys, nodes = zip(*latex.evaluated(reading.scope, False, plain_text, read)[0])
    return list(zip(keys, built(nodes, reading.scope)[0]))


def read_field_equations(obj: Any, reading: FieldReading) -> list[Expression]:
    """Left minus right side of one equation or several; free indices stand for all their values."""
    items = listed(obj, "equations")

    def read_one(reader: latex.Reader, item: Any) -> list[Node]:
        if not isinstance(item, str):
            left, *right = (plain_object(reader, side) for side in sides_of(item))
            return [tree.add([left, *map(tree.negative, right)])]
        if latex.is_latex(item, reader):
            return latex.equations(reader, item)
        return [plain_text(reader, item, "equation")]

    def read(reader: latex.Reader) -> list[Node]:
        return [node for item in items for node in read_one(reader, item)]

    return built(latex.evaluated(reading.scope, False, plain_text, read)[0], reading.scope)[0]
