"""Where the rank of a matrix falls on a surface.

Pivots that have no zero are cleared first; Elimination would take any that is generically nonzero.
What is left has a rank below r at the common zeros of its minors of size r.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from math import comb, prod
from typing import Any

from .._algebra.elimination import Elimination
from .._algebra.polynomials import Subring, quotient
from .._algebra.sparse import Vector, blocks, restricted
from .._algebra.surface import Surface
from .._geometry.ideals import Ideal, basis, holds, largest, needed, remainder
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from .ambient import Ambient
from .locally_closed import LocallyClosed, primes

RIGHT = -1  # the column of a right side, which is carried along and gives no pivot
_FEW_MINORS = 150  # more are not listed, but taken one by one as each component needs them
_SMALL_MINOR = 4  # rows: a larger one is expanded only if
_SHORT_PRODUCT = 10_000  # this many terms bound each product of its entries

Dense = list[list[Polynomial]]


def cleared(
    ambient: Ambient, given: Sequence[Vector], surface: Surface
) -> tuple[int, list[Vector]]:
    """The number of pivots without a zero, and the nonzero rows that eliminating them leaves.

    At every point of the surface, the rank is that number plus the rank of those rows.
    """
    ring = ambient.ring
    rows = {i: restricted(row, surface) for i, row in enumerate(given)}
    holders: dict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for j in row:
            holders[j].add(i)
    pending = set(rows)
    while pending:
        for i in sorted(pending, key=lambda i: (len(rows[i]), i)):
            checkpoint()
            pending.remove(i)
            units = [j for j, e in rows[i].items() if j != RIGHT and ambient.is_unit(e.numerator)]
            if not units:
                continue
            column, row = min(units, key=lambda j: (len(holders[j]), j)), rows.pop(i)
            for j in row:
                holders[j].remove(i)
            scale = -~row.pop(column)
            for k in holders.pop(column):
                other, multiple = rows[k], rows[k].pop(column) * scale
                pending.add(k)
                for j, entry in row.items():
                    other[j] = ring.tidy(other.get(j, ring.zero) + multiple * entry)
                    holders[j].add(k)
                    if surface.vanishes(other[j]):
                        del other[j]
                        holders[j].remove(k)
    return len(given) - len(rows), [row for row in rows.values() if row]


def dense(ambient: Ambient, rows: Sequence[Vector]) -> Dense:
    """The rows without denominators and without empty columns. A right side comes last."""
    ring = ambient.ring
    columns = sorted({j for row in rows for j in row}, key=lambda j: (j == RIGHT, j))
    spread = ([row.get(j, ring.zero) for j in columns] for row in rows)
    return [ring.over_common_denominator(row)[0] for row in spread]


def _minors(rows: Dense, size: int) -> Ideal:
    small = Subring([entry for row in rows for entry in row])
    return list(dict.fromkeys(small.up(m) for m in small.matrix(rows).minors(size) if m))


def _is_short(rows: Dense, size: int) -> bool:
    lengths = sorted(max(entry.number_of_terms() for entry in row) for row in rows)
    return size <= _SMALL_MINOR or prod(lengths[-size:]) <= _SHORT_PRODUCT


def _nonzero_minor(rows: Dense, size: int, prime: Ideal) -> Polynomial | None:
    """A minor that is not in the prime, if there is one."""
    left = {i: [remainder(entry, prime) for entry in row] for i, row in enumerate(rows)}
    chosen: list[tuple[int, int]] = []
    while len(chosen) < size:
        entries = [(e.number_of_terms(), i, j) for i in left for j, e in enumerate(left[i]) if e]
        if not entries:
            return None
        _, i, j = min(entries)
        chosen.append((i, j))
        top = left.pop(i)
        for k, row in left.items():
            if row[j]:
                row = [remainder(a * top[j] - b * row[j], prime) for a, b in zip(row, top)]
                common: Any = reduce(lambda a, b: a.gcd(b), row)
                left[k] = [quotient(entry, common) for entry in row] if common else row
    return _minors([[rows[i][j] for _, j in chosen] for i, _ in chosen], size)[0]


def below_rank(ambient: Ambient, rows: Dense, rank: int, subset: LocallyClosed) -> list[Ideal]:
    """Ideals whose zeros, within a subset, are where the rank is less than given. In a child."""
    if rank <= 0:
        return []
    if not rows or rank > min(len(rows), len(rows[0])):
        return [[]]
    if comb(len(rows), rank) * comb(len(rows[0]), rank) <= _FEW_MINORS and _is_short(rows, rank):
        return [_minors(rows, rank)]
    found: list[Ideal] = []
    minors: Ideal = []
    pending = primes(ambient, subset)
    while pending:
        prime = pending.pop(0)
        if any(holds(prime, other) for other in found):
            continue
        if holds(prime, minors):
            minor = _nonzero_minor(rows, rank, prime)
            if minor is None:
                found.append(prime)
                continue
            minors.append(minor)
        pending = largest(
            [*pending, *primes(ambient, LocallyClosed([*prime, *minors], subset.avoided))]
        )
    return largest(found)


def rank_drop(ambient: Ambient, rows: Sequence[Vector], surface: Surface) -> list[Ideal]:
    """Ideals whose zeros, on a surface, are where the rank is less than its generic value."""
    left = cleared(ambient, rows, surface)[1]
    if not left:
        return []
    groups = ([left[i] for i in block] for block in blocks(left))
    tasks = [(dense(ambient, group), Elimination(group, surface).rank) for group in groups]

    def work() -> list[Ideal]:
        whole = LocallyClosed(ambient.prime(surface), ambient.avoided)
        found = (ideal for task in tasks for ideal in below_rank(ambient, *task, whole))
        # Minors are many, and a basis is shorter than their cases.
        cuts = (whole._replace(equations=basis([*whole.equations, *ideal])) for ideal in found)
        parts = largest(prime for cut in cuts for prime in primes(ambient, cut))
        return [needed(prime, whole.equations) for prime in parts]

    return in_child(work)
