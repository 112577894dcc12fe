"""Rankings: orders on the jets in which a derivative is higher, and which derivatives preserve.

The highest jet of an equation is its leader. Any ranking gives the same surface, but a good one
solves for few and simple leaders, so that few cross-derivatives arise. Ours gives each variable the
weight that brings its highest derivative in the equations to level 0, as Douglis and Nirenberg do.
Among variables of one kind the direction decides first: leaders along one axis never cross.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._geometry.peeling import Unknowns
from .jet_ring import JetRing


class Ranking:
    """Fields stand above sources. Within a level, a variable is high if it is easily solved for.

    Those in the ``nonzero`` factors are low: they are rather divided by than solved for.
    """

    def __init__(
        self,
        jets: JetRing,
        equations: Sequence[Fraction],
        order: Sequence[str],
        nonzero: Sequence[Factor] = (),
    ) -> None:
        self.jets, ring = jets, jets.ring
        held = [[i for i in ring.symbols_of(e) if i in jets.jets] for e in equations]
        self._depth: dict[str, int] = {}
        for variable, derivative in (jets.jets[i] for indices in held for i in indices):
            self._depth[variable] = max(self._depth.get(variable, 0), sum(derivative))
        uses = Counter(v for indices in held for v in {jets.jets[i][0] for i in indices})
        plain = {
            jets.jets[i][0]
            for equation, indices in zip(equations, held)
            for i in indices
            if not self._level(i) and self._has_constant_slope(equation, i)
        }
        places = {variable: place for place, variable in enumerate(order)}
        low = {jets.jets[i][0] for f in nonzero for i in jets.field_jets(ring(f.polynomial))}
        self._kinds = {
            v: (v in plain, v in plain or v not in low, -d, v not in low)
            for v, d in self._depth.items()
        }
        self._priority = {v: (-uses[v], places.get(v, -1)) for v in self._depth}

    def _has_constant_slope(self, equation: Fraction, index: int) -> bool:
        ring = self.jets.ring
        slope = ring(equation.numerator.derivative(ring.gens[index]))
        return not ring.is_inside_atom(index) and slope.level() < VARIABLE

    def _level(self, index: int) -> int:
        variable, order = self.jets.jets[index]
        return sum(order) - self._depth.get(variable, 0)

    def key(self, index: int) -> tuple[Any, ...]:
        """Coordinates and parameters are below all the jets."""
        if self.jets.ring.levels[index] < VARIABLE or index not in self.jets.jets:
            return (-1, index)
        variable, order = self.jets.jets[index]
        kind, priority = self._kinds.get(variable, ()), self._priority.get(variable, ())
        return self.jets.is_field(index), self._level(index), kind, order, priority, variable

    def unknowns(self, avoided: Iterable[Factor]) -> Unknowns:
        """For the algebraic decomposition, which then solves for leaders where it can."""
        given = self.jets.space.unknowns
        return _Ranked(self, [*given.poles, *avoided])


class _Descending:
    def __init__(self, key: tuple[Any, ...]) -> None:
        self.key = key

    def __lt__(self, other: _Descending) -> bool:
        return self.key > other.key

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Descending) and self.key == other.key


class _Ranked(Unknowns):
    def __init__(self, ranking: Ranking, poles: Iterable[Factor]) -> None:
        space = ranking.jets.space
        super().__init__(space.ring, VARIABLE, space.floor, poles)
        self._ranking = ranking

    def avoiding(self, poles: Iterable[Factor]) -> Unknowns:
        return _Ranked(self._ranking, [*self.poles, *poles])

    def preference(self, index: int) -> tuple[Any, ...]:
        return super().preference(index)[0], _Descending(self._ranking.key(index))
