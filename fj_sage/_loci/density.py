"""One point modulo a prime, which proves that a projection is dense. In a child.

Let e equations in N generators have an isolated solution modulo p, once N − e generators are fixed,
among them the free parameters. It lies on a component of characteristic zero that projects densely
onto those (see slices.py). The point is found a few equations at a time, so it costs far less
than a whole slice.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod
from random import Random
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from .._algebra.patterns import matching
from .._algebra.polynomials import Subring, content, occurring, support
from .._geometry.ideals import Ideal, groebner, is_trivial
from .ambient import Ambient
from .determinants import diagonal_blocks
from .locally_closed import LocallyClosed
from .ranks import Dense
from .slices import moduli, values_of

_POINTS = 10  # that are tried, each at its own prime
_DRAWS = 8  # of the values in one step: about half of them give a solution modulo the prime
_MOST_UNKNOWNS = 8  # in one step, whose basis is then quick


class _Search:
    """The ``equations`` that are left. The product of the blocks' determinants is one more."""

    def __init__(self, equations: Ideal, blocks: list[Dense], poles: Ideal, random: Random) -> None:
        self.equations, self.blocks, self.poles, self.random = equations, blocks, poles, random

    def put(self, values: dict[Any, Any]) -> _Search:
        def moved(polynomials: Ideal) -> Ideal:
            return [g.subs(values) if g and values else g for g in polynomials]

        blocks = [list(map(moved, block)) for block in self.blocks]
        return _Search(moved(self.equations), blocks, moved(self.poles), self.random)

    def supports(self) -> list[set[int]]:
        last = occurring(entry for block in self.blocks for row in block for entry in row)
        return [set(support(g)) for g in self.equations] + ([last] if self.blocks else [])

    def draw(self, indices: Sequence[int]) -> dict[Any, Any]:
        ring = self.poles[0].parent()
        return {ring.gen(i): ring(self.random.randrange(ring.characteristic())) for i in indices}

    def without(self, places: Sequence[int]) -> _Search:
        equations = [g for k, g in enumerate(self.equations) if k not in places]
        blocks = [] if len(self.equations) in places else self.blocks
        return _Search(equations, blocks, self.poles, self.random)

    def chosen(self, places: Sequence[int]) -> list[Any]:
        return [
            self.equations[k]
            if k < len(self.equations)
            else prod(matrix(block).det() for block in self.blocks)
            for k in places
        ]

    def _substituted(self) -> _Search | None:
        """Without one equation that gives an unknown, with a number for its slope."""
        held = self.supports()[-1] if self.blocks else set()
        for place, g in enumerate(self.equations):
            for x in (g.parent().gen(i) for i in support(g) if i not in held):
                if (slope := g.derivative(x)).is_constant():
                    return self.without([place]).put({x: x - g * ~slope.constant_coefficient()})
        return None

    def _step(self) -> tuple[list[int], list[int], list[int]] | None:
        """The fewest equations to solve next, their unknowns, and what may be fixed before."""
        rows, fixed = self.supports(), list[int]()
        if matching(enumerate(rows)) is None:
            return None
        while True:
            owners = matching(enumerate(rows)) or {}
            spare = set().union(*rows) - owners.keys()
            square = [row & owners.keys() for row in rows]
            for places, columns in diagonal_blocks(square) or []:
                if all(rows[k] <= {*columns} for k in places):
                    return places, columns, fixed
            shortest_first = (i for row in sorted(rows, key=len) for i in sorted(row))
            index = next(
                i
                for i in shortest_first
                if i in spare or matching(enumerate(r - {i} for r in rows))
            )
            rows, fixed = [row - {index} for row in rows], [*fixed, index]

    def _following(self) -> Iterator[_Search | None]:
        """The searches that are left after one step, and None for each draw."""
        if substituted := self._substituted():
            yield substituted
            return
        step = self._step()
        if step is None or len(step[1]) > _MOST_UNKNOWNS:
            return
        places, unknowns, fixed = step
        for _ in range(_DRAWS if fixed else 1):
            yield None
            drawn = self.put(self.draw(fixed))
            solutions = islice(_solutions(drawn.chosen(places), unknowns), 1)
            yield from map(drawn.without(places).put, solutions)

    def outcomes(self) -> Iterator[bool]:
        """Depth first: False for each draw, and True for each point."""
        if all(self.poles) and not self.equations and not self.blocks:
            yield True
        elif all(self.poles):
            for search in self._following():
                yield from search.outcomes() if search else [False]


def _solutions(equations: Ideal, unknowns: Sequence[int]) -> Any:
    """Those in the prime field, if there are finitely many in its closure."""
    if not unknowns:
        yield from [] if any(equations) else [{}]
        return
    ring, (index, *others) = equations[0].parent(), unknowns
    idle = [x for i, x in enumerate(ring.gens()) if i not in unknowns]
    found = groebner(ring.ideal([*equations, *idle]), "std")
    values = None if is_trivial(found) else values_of(found, index)
    for root, _ in sorted(values.roots()) if values else ():
        value = {ring.gen(index): ring(root)}
        yield from ({**value, **s} for s in _solutions([g.subs(value) for g in equations], others))


def is_dense(ambient: Ambient, subset: LocallyClosed, blocks: list[Dense]) -> bool:
    """Whether it is proved that, for generic parameters, a block is singular at a point of a set.

    On a component of the set through that point, no block is singular throughout.
    """
    poles = [group[0] for group in subset.avoided]
    entries = [entry for block in blocks for row in block for entry in row]
    small = Subring([*subset.equations, *poles, *entries])
    generic = ambient.parameters - ambient.space.floor.heights.keys()
    for prime in islice(moduli(), _POINTS):
        ring = small.ring.change_ring(GF(prime))

        def moved(polynomials: Ideal, ring: Any = ring) -> Ideal:
            return [ring(small.down(g)) for g in polynomials]

        whole = [g * ~content(g) for g in subset.equations if g]
        matrices = [list(map(moved, block)) for block in blocks]
        search = _Search(moved(whole), matrices, [ring.one(), *moved(poles)], Random(prime))
        search = search.put(search.draw([k for i, k in small.places.items() if i in generic]))
        if any(islice(search.outcomes(), _DRAWS * len(whole))):
            return True
    return False
