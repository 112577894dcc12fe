"""A polynomial basis of a kernel that stays independent off a set of codimension two.

The echelon basis of the plane of v and a is (a_z v − v_z a, a_y v − v_y a). Where v_y a_z = v_z a_y
these are parallel, though v and a are not, so what is contracted with them gains a false component.
The polynomial vectors of the plane are the syzygies of its syzygies, and v and a generate those.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from .._algebra.elimination import independent_rows
from .._algebra.fractions import VARIABLE
from .._algebra.sparse import Vector, primitive, restricted
from .._algebra.surface import Surface
from .._runtime.children import in_child
from .._types import Polynomial
from .ideals import syzygies

_SMALL = 60  # terms of a basis, up to which its syzygies are sure to be quick


@lru_cache(maxsize=32)  # every later step, branch and search asks again
def _twice(size: int, rows: tuple[tuple[Polynomial, ...], ...]) -> list[list[Polynomial]]:
    """The ``size`` of the ring tells apart polynomials that Sage takes for equal."""
    return in_child(lambda: syzygies(list(zip(*syzygies(list(zip(*rows)))))))


def saturated(basis: list[Vector], free: Sequence[int], surface: Surface) -> list[Vector]:
    """The same span on a surface. Each primitive vector is alone in holding one ``free`` column."""
    field = surface.field
    if len(basis) < 2 or sum(e.size() for vector in basis for e in vector.values()) > _SMALL:
        return basis
    # Vectors can become dependent all over a hypersurface only if two of those entries vanish.
    counts = Counter(f for vector, j in zip(basis, free) for f in vector[j].powers()[1])
    shared = (f for f, count in counts.items() if count > 1 and f.level == VARIABLE)
    if all(factor.polynomial.is_monomial() for factor in shared):
        return basis
    columns = sorted({j for vector in basis for j in vector})
    rows = tuple(tuple(v.get(j, field.zero).numerator for j in columns) for v in basis)
    found = (dict(zip(columns, map(field, row))) for row in _twice(len(field.gens), rows))
    better = [primitive(v, field) for v in (restricted(v, surface) for v in found) if v]
    is_basis = len(better) == len(basis) == len(independent_rows(better, surface, len(basis)))
    return better if is_basis else basis
