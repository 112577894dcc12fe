"""The bordered matrix f = [[f⁰, B], [−Bᵀ, 0]], and what is read from it.

Its inverse holds the brackets, its kernel the null modes, and its Pfaffian the degenerate points.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from .._algebra import lazy
from .._algebra.cofactors import Cofactors, TooDense
from .._algebra.elimination import Elimination, LazyVector, with_known_rank
from .._algebra.fractions import Fraction
from .._algebra.modular import Point, rank_of
from .._algebra.nested import SHORT, Entry, Nesting
from .._algebra.sparse import Vector, combination, pfaffian, transposed
from .._algebra.surface import Surface
from .._geometry.space import Space
from .._runtime.budget import checkpoint


class Bordering:
    """From the rows of f⁰ and the columns of B. Ranks are those on the ``surface``.

    ``rank`` is another way to that of f, if there is one.
    """

    def __init__(
        self,
        space: Space,
        presymplectic: Sequence[Vector],
        border: Sequence[Vector],
        surface: Surface,
        rank: Callable[[], int] | None = None,
    ) -> None:
        self.space, self.ring, self.surface = space, space.ring, surface
        self.presymplectic, self.border = presymplectic, border
        self._rank = rank
        self.size = len(presymplectic) + len(border)
        self.known_inverse: Sequence[Mapping[int, Entry]] = []  # the largest block given so far
        self._columns: dict[int, LazyVector] = {}

    @cached_property
    def rows(self) -> list[Vector]:
        n = len(self.presymplectic)
        rows = [dict(row) for row in self.presymplectic]
        for k, column in enumerate(self.border, n):
            for i, entry in column.items():
                rows[i][k] = entry
        return rows + [{i: -entry for i, entry in column.items()} for column in self.border]

    @cached_property
    def presymplectic_lu(self) -> Elimination:
        """f⁰, eliminated off the surface."""
        return Elimination(self.presymplectic, self.space.base)

    @cached_property
    def kernel(self) -> list[Vector]:
        """N: the null vectors of f⁰, in normal form."""
        return self.space.normal_basis(
            self.presymplectic_lu.kernel(len(self.presymplectic)), self.space.base
        )

    @cached_property
    def gamma(self) -> list[Vector]:
        """The rows of Γ = NᵀB."""
        border_rows = transposed(self.border, len(self.presymplectic))
        return [combination(vector, border_rows, self.ring) for vector in self.kernel]

    @cached_property
    def elimination(self) -> Elimination:
        checkpoint("the rank of the extended matrix")
        if self._rank is None:
            return Elimination(self.rows, self.surface)
        return with_known_rank(self.rows, self.surface, self._rank)

    def is_regular_at(self, point: Point) -> bool:
        """The signs of the rows −Bᵀ do not bear on that."""
        rows, size = point.vectors([*self.presymplectic, *self.border]), len(self.presymplectic)
        if rows is None:
            return False
        for k, column in enumerate(rows[size:], size):
            for i, value in column.items():
                rows[i][k] = value
        return rank_of(rows, point.prime) == self.size

    @cached_property
    def rank(self) -> int:
        """That of f. If one point proves it full, the elimination waits until it is needed."""
        point = self.surface.point if self.size % 2 == 0 and all(self.rows) else None
        is_full = point is not None and self.is_regular_at(point)
        return self.size if is_full else self.elimination.rank

    @property
    def is_regular(self) -> bool:
        return self.rank == self.size

    @cached_property
    def null_modes(self) -> list[Vector]:
        return self.space.normal_basis(self.elimination.kernel(self.size), self.surface)

    @cached_property
    def pfaffian(self) -> Fraction:
        return self.space.tidy(pfaffian(self.rows, self.ring))

    def inverse_entry(self, i: int, j: int) -> Fraction:
        """An entry of the inverse of a regular f. Only what it depends on is worked out."""
        if i > j:
            return -self.inverse_entry(j, i)
        entry = self._column(j).get(i) if i < j else None
        return self.ring.zero if entry is None else entry.value(self.ring)

    def is_plainly_nonzero(self, i: int, j: int) -> bool:
        """Whether a point proves that such an entry does not vanish on the surface."""
        entry = self._column(j).get(i)
        return entry is not None and self.surface.is_plainly_nonzero(entry)

    def _column(self, j: int) -> LazyVector:
        if j not in self._columns:
            self._columns[j] = self.elimination.solve({j: lazy.one()})
        return self._columns[j]

    def inverse(self, size: int) -> list[Vector]:
        """The leading principal block of the inverse of a regular f."""
        rows: list[Vector] = [{} for _ in range(size)]
        for j in range(size):
            checkpoint(f"column {j + 1} of {size}")
            for i in self._column(j):
                entry = self.inverse_entry(i, j) if i < j else None
                if entry and not self.space.base.vanishes(entry):
                    rows[i][j], rows[j][i] = entry, -entry
        self.known_inverse = max(self.known_inverse, rows, key=len)
        return rows

    @cached_property
    def cofactors(self) -> Cofactors | None:
        """The way to a nested inverse of a regular f, if the expanded one has long denominators."""
        if self.elimination.longest <= SHORT:
            return None
        nesting = Nesting(self.space.base, self.space.tidy)
        try:
            cofactors = Cofactors(self.rows, len(self.presymplectic), nesting)
        except TooDense:
            return None
        return None if cofactors.is_short else cofactors

    def short_inverse(self, size: int) -> Sequence[Mapping[int, Entry]]:
        """The same block as ``inverse``, with long entries nested."""
        cofactors = self.cofactors
        if cofactors is None:
            return self.inverse(size)
        rows: list[dict[int, Entry]] = [{} for _ in range(size)]
        columns = []
        for j in range(size):
            checkpoint(f"column {j + 1} of {size}")
            columns.append(cofactors.solve({j: self.ring.one}))
            for i in range(j):
                entry = cofactors.pairing(columns[i], columns[j])
                if entry:
                    rows[i][j], rows[j][i] = entry, -entry
        self.known_inverse = max(self.known_inverse, rows, key=len)
        return rows
