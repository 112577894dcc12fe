"""What an index runs over: its values, its metric, and perhaps structure constants."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ...errors import InputError, LimitError, UnsupportedError
from ..limits import MAX_ALGEBRA, MAX_COORDINATES, shorten
from . import algebras

Rows = dict[int, list[tuple[int, Any]]]


@dataclass(frozen=True)
class Range:
    """
    ``kind`` is "euclidean", "signature", "algebra", "spacetime" or "space". ``metric`` has the
    nonzero g_ab, and is ``None`` if no index can be raised or lowered. ``structure`` has the
    nonzero f^a_bc. From ``declaration``, which is plain data, ``declared_range`` makes it again.
    """

    kind: str
    letters: tuple[str, ...]
    values: range
    declaration: Any = field(hash=False)
    metric: Mapping[tuple[int, int], Any] | None = field(compare=False, repr=False)
    structure: algebras.Constants | None = field(default=None, compare=False, repr=False)

    @cached_property
    def is_euclidean(self) -> bool:
        return self.metric is not None and all(
            a == b and g == 1 for (a, b), g in self.metric.items()
        )

    @property
    def is_plain(self) -> bool:
        """Whether an index in the same position twice is summed with no metric."""
        return self.is_euclidean or self.kind == "space"

    @cached_property
    def lowering(self) -> Rows:
        return _rows(self.metric or {})

    @cached_property
    def raising(self) -> Rows:
        entries, first = self.metric or {}, self.values.start
        if all(a == b for a, b in entries):
            return _rows({key: ~g for key, g in entries.items()})
        shifted = {(a - first, b - first): g for (a, b), g in entries.items()}
        inverse = ~matrix(QQ, len(self.values), len(self.values), shifted)
        return _rows({(a + first, b + first): g for (a, b), g in inverse.dict().items()})

    def holds(self, other: Range) -> bool:
        """Whether an index of ``other`` belongs in a slot of this range."""
        return other == self or (self.kind, other.kind) == ("spacetime", "space")

    def admits(self, other: Range) -> bool:
        """Whether it makes sense there: it runs over the same, or over all of it but the time."""
        if other.values == self.values:
            return self.is_plain and other.is_plain or self.metric == other.metric
        return other.is_plain and not self.values.start and other.values == self.values[1:]


def _rows(entries: Mapping[tuple[int, int], Any]) -> Rows:
    rows: Rows = {}
    for (a, b), g in sorted(entries.items()):
        rows.setdefault(a, []).append((b, g))
    return rows


def _diagonal(values: range, signs: Iterable[int]) -> dict[tuple[int, int], Any]:
    return {(a, a): QQ(sign) for a, sign in zip(values, signs)}


def euclidean(size: int, letters: tuple[str, ...] = ()) -> Range:
    values = range(1, size + 1)
    return Range("euclidean", letters, values, size, _diagonal(values, [1] * size))


VECTOR = euclidean(3)


def read_signature(given: Any) -> tuple[int, ...] | None:
    """The signs of ``"+---"``, ``"(-, +, +)"`` or ``[1, -1]``; ``None`` for anything else."""
    if isinstance(given, str):
        text = re.sub(r"[\s,()]|(?<=[-+])1", "", given.replace("−", "-"))
        return tuple(int(c + "1") for c in text) if re.fullmatch("[-+]+", text) else None
    if isinstance(given, (list, tuple)) and all(isinstance(s, Integral) for s in given):
        return tuple(map(int, given)) if given and all(s in (1, -1) for s in given) else None
    return None


def spacetime_ranges(
    signs: tuple[int, ...], greek: tuple[str, ...], latin: tuple[str, ...]
) -> tuple[Range, Range]:
    """Spacetime, and space. Where space has negative signs, a spatial slot has no one metric."""
    values = range(len(signs))
    spatial = _diagonal(values[1:], signs[1:]) if -1 not in signs[1:] else None
    return (
        Range("spacetime", greek, values, list(signs), _diagonal(values, signs)),
        Range("space", latin, values[1:], list(signs), spatial),
    )


def declared_range(letters: tuple[str, ...], given: Any) -> Range:
    """The range of a number, a signature, ``"su(3)"``, a Lie algebra, or the data of one."""
    if isinstance(given, str) and re.fullmatch("[0-9]{1,9}", given):
        given = int(given)
    if isinstance(given, Integral) and not isinstance(given, bool) and int(given) > 0:
        return euclidean(_checked(int(given), MAX_COORDINATES), letters)
    if signs := read_signature(given):
        values = range(_checked(len(signs), MAX_COORDINATES))
        return Range("signature", letters, values, list(signs), _diagonal(values, signs))
    name = re.sub(r"\s", "", given).lower() if isinstance(given, str) else ""
    if match := re.fullmatch(r"(s[uo])\(([2-9]|[1-9][0-9]{1,8})\)", name):
        series, size = match[1], int(match[2])
        _checked(size * size - 1 if series == "su" else size * (size - 1) // 2, MAX_ALGEBRA)
        dimension, constants = algebras.classical(series, size)
        plain = euclidean(dimension)
        return Range("algebra", letters, plain.values, name, plain.metric, constants)
    if hasattr(given, "bracket") and hasattr(given, "basis"):
        given = _algebra_data(given)
    if isinstance(given, dict) and set(given) == {"dimension", "structure"}:
        return _algebra(letters, given)
    raise InputError(
        f"the indices {' '.join(letters)} need a positive number, a signature such as '+--', "
        f"'su(n)', 'so(n)' or a Lie algebra, not {shorten(repr(given))}"
    )


def _checked(size: int, limit: int) -> int:
    if size > limit:
        raise LimitError(f"an index has more than {limit} values")
    return size


def _algebra_data(algebra: Any) -> dict[str, Any]:
    try:
        dimension = _checked(int(algebra.dimension()), MAX_ALGEBRA)
        if algebra.base_ring().characteristic():
            raise ValueError
        constants = algebras.of_sage(algebra)
    except (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError):
        raise UnsupportedError(
            "a Lie algebra needs a finite basis with rational structure constants, "
            f"which {shorten(str(algebra), 60)} does not give"
        ) from None
    return {"dimension": dimension, "structure": [[*k, str(f)] for k, f in constants.items()]}


def _algebra(letters: tuple[str, ...], data: dict[str, Any]) -> Range:
    dimension, rows = data["dimension"], data["structure"]
    values = range(1, _checked(dimension, MAX_ALGEBRA) + 1 if type(dimension) is int else 0)
    if not values or not isinstance(rows, list) or not all(_is_row(row, values) for row in rows):
        raise InputError(f"the Lie algebra of the indices {' '.join(letters)} is malformed")
    constants = {(a, b, c): QQ(f) for a, b, c, f in rows}
    metric = algebras.invariant_metric(dimension, constants)
    return Range("algebra", letters, values, data, metric, constants)


def _is_row(row: Any, values: range) -> bool:
    return (
        isinstance(row, list)
        and [type(item) for item in row] == [int, int, int, str]
        and all(value in values for value in row[:3])
        and re.fullmatch("-?[1-9][0-9]{0,99}(/[1-9][0-9]{0,99})?", row[3]) is not None
    )
