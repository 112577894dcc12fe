"""Pf f as a product of small determinants, which need not be expanded.

Once the pivots without a zero are cleared, a permutation makes f block triangular (Dulmage and
Mendelsohn). For holonomic constraints each of four blocks is Γ, and Pf f is (det Γ)².
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from math import prod

from .._algebra.fractions import Fraction
from .._algebra.patterns import matching
from .._algebra.sparse import Vector, pfaffian
from .._types import Polynomial
from .ambient import Ambient
from .ranks import Dense, cleared, dense

_LONG = 2000  # products of terms in a determinant, from which it is better not expanded


def diagonal_blocks(rows: Sequence[Collection[int]]) -> list[tuple[list[int], list[int]]] | None:
    """The rows and columns of each, for a square pattern. A block comes after those that it needs.

    None if the pattern makes the determinant zero.
    """
    owners = matching(enumerate(rows))
    if owners is None:
        return None
    groups: dict[frozenset[int], list[int]] = {}
    for start in owners:
        reached, queue = {start}, [start]
        for column in queue:
            queue += (new := set(rows[owners[column]]) - reached)
            reached |= new
        groups.setdefault(frozenset(reached), []).append(start)
    ordered = (sorted(groups[reached]) for reached in sorted(groups, key=len))
    return [([owners[column] for column in columns], columns) for columns in ordered]


def blocks_of(ambient: Ambient, rows: Sequence[Vector]) -> list[Dense] | None:
    """Matrices of which one is singular wherever a regular f is, if they are much smaller."""
    left = cleared(ambient, rows, ambient.space.base)[1]
    found = diagonal_blocks(left)
    if found is None or any(2 * len(columns) > len(left) for _, columns in found):
        return None
    parts = ([{j: left[i][j] for j in js if j in left[i]} for i in some] for some, js in found)
    return [dense(ambient, part) for part in parts]


def is_long(block: Dense) -> bool:
    return prod(sum(entry.number_of_terms() for entry in row) for row in block) > _LONG


def determinant(
    ambient: Ambient, block: Dense, value: Callable[[Polynomial], Fraction] | None = None
) -> Polynomial:
    """Its numerator up to a sign, once each entry is replaced by its ``value``."""
    ring, size = ambient.ring, len(block)
    values = [[(value or ring)(entry) for entry in row] for row in block]
    rows = [{size + j: entry for j, entry in enumerate(row) if entry} for row in values]
    if matching(enumerate(rows)) is None:
        return ring.zero.numerator
    rows += [{i: -entry for i, entry in enumerate(column)} for column in zip(*values)]
    return ring.tidy(pfaffian(rows, ring)).numerator
