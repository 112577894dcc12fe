"""Short vectors along a given one, on a constraint surface.

Elimination gives a null vector of minors, whose ratios can be far shorter than they are: where
aN + bM = 0, the vector (b, −a) is along (N, M). Ratios that are monomials are guessed from the
values at a modular point, and then proved. The other entries follow from the matrix.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations_with_replacement
from math import comb, prod

from sage.rings.rational_field import QQ

from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, primitive, transposed
from .._iteration.chain import Chain
from .._runtime.budget import checkpoint
from .short_forms import auxiliaries, shortest

_ENTRIES = 16  # of a vector, past which its ratios are not compared
_MONOMIALS = 700  # with more, false matches at one point would be common
_DEGREE = 3
_SMALL = (1, 2, 3, 4, 6)
_NUMBERS = sorted(
    {QQ((sign * a, b)) for sign in (1, -1) for a in _SMALL for b in _SMALL},
    key=lambda number: (number.height(), number),
)


def _size(vector: Vector) -> int:
    return sum(entry.size() for entry in vector.values())


class _Ratios:
    """Recognizes quotients of monomials in some generators."""

    def __init__(self, chain: Chain, generators: Sequence[int]) -> None:
        self._chain, point = chain, chain.surface.point
        self._multipliers = set(auxiliaries(chain.model))  # among equals, these are preferred
        assert point is not None
        self._point, self._monomials = point, dict[int, tuple[int, ...]]()  # by value, lowest first
        for degree in range(_DEGREE + 1):
            if degree < 2 or comb(len(generators) + degree, degree) <= _MONOMIALS:
                for monomial in combinations_with_replacement(generators, degree):
                    value = prod(point[i] for i in monomial) % point.prime
                    self._monomials.setdefault(value, monomial)
        self._monomials.pop(0, None)

    def of(self, above: Fraction, below: Fraction) -> Fraction | None:
        checkpoint()
        ring, point, known = self._chain.ring, self._point, self._monomials
        a, b = point.fraction(above), point.fraction(below)
        if not a or not b:
            return None
        guesses = []
        for number in _NUMBERS:
            ratio = a * pow(b * (point.number(number) or 1), -1, point.prime) % point.prime
            matches = ((known.get(ratio * value % point.prime), m) for value, m in known.items())
            guesses += [(upper, lower, number) for upper, lower in matches if upper is not None]
        guesses.sort(key=lambda g: (len(g[0] + g[1]), len({*g[0], *g[1]} - self._multipliers)))
        for *monomials, number in guesses[:2]:
            upper, lower = (prod(map(ring.gen, m), start=ring.one) for m in monomials)
            if self._chain.surface.vanishes(above * lower - below * upper.scaled(number)):
                return upper.scaled(number) / lower
        return None


def _monomial_part(chain: Chain, vector: Vector, barred: Collection[int]) -> Vector:
    """The most entries that have monomial ratios, divided by one of them."""
    ring = chain.ring
    held = set[int]().union(*(c.function.support() for c in chain.constraints))
    held = held.union(*(entry.support() for entry in vector.values())).difference(barred)
    ratios, families = _Ratios(chain, sorted(held)), list[Vector]()
    for i, entry in vector.items():
        for family in families:
            ratio = ratios.of(entry, vector[next(iter(family))])
            if ratio is not None:
                family[i] = ratio
                break
        else:
            families.append({i: ring.one})
    return max(families, key=len)


def _completed(chain: Chain, vector: Vector, known: Vector, rows: Sequence[Vector]) -> Vector:
    """The other entries, each from the shortest column in which it is the only one unknown."""
    ring, unit = chain.ring, vector[next(iter(known))]
    used = [row if i in vector else {} for i, row in enumerate(rows)]
    columns = transposed(used, 1 + max((j for row in used for j in row), default=-1))
    while len(known) < len(vector):
        checkpoint()
        last = [(c, unknown.pop()) for c in columns if len(unknown := c.keys() - known) == 1]
        usable = [(c, i) for c, i in last if not chain.surface.vanishes(c[i])]
        if usable:
            column, i = min(usable, key=lambda pair: _size(pair[0]))
            rest = ring.sum(known[k] * entry for k, entry in column.items() if k != i)
            value = -shortest(chain, rest) / column[i]
        else:
            i = min(vector.keys() - known)
            value = vector[i] / unit
        known[i] = shortest(chain, value)
    return known


def short_direction(
    chain: Chain, vector: Vector, rows: Sequence[Vector] = (), barred: Collection[int] = ()
) -> Vector:
    """A polynomial vector along one that has no entry that vanishes on the surface.

    That is a left null vector of the ``rows``, if any are given. No ``barred`` generator is
    brought in. If nothing shorter is found, it is the primitive multiple.
    """
    ring, point = chain.ring, chain.surface.point
    best = primitive(vector, ring)
    if _size(best) == len(best) or not chain.constraints:
        return best
    forms = [{i: shortest(chain, entry) for i, entry in best.items()}]
    if point is not None and not point.is_wide and len(vector) <= _ENTRIES:
        known = _monomial_part(chain, best, barred)
        if len(known) > 1:
            forms.append(_completed(chain, best, known, rows))
    return min([best, *(primitive(form, ring) for form in forms)], key=_size)


def gauge_directions(chain: Chain) -> list[Vector]:
    """Those of the chain, as they are shown."""
    return [short_direction(chain, direction) for direction in chain.gauge_directions]
