"""The irreducible components of differential equations, each completed until it is coherent.

The algebraic components come from ``_geometry``. What their cross-derivatives imply is added, and
the result is decomposed again. Each round adds a leader that is no derivative of an earlier one, or
a jet from a finite set, so it ends (Dickson's lemma).

Differentiating an equation divides by its separant, the slope by its leader. Singular solutions,
as of Clairaut's equation, lie where one vanishes.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._algebra.fractions import Factor, Fraction
from .._geometry.decomposition import Decomposer
from .._runtime.budget import checkpoint
from .._types import Polynomial
from .jet_ring import JetRing
from .ranking import Ranking
from .surface import DifferentialSurface


class Completion:
    """Finds components on which none of the ``nonzero`` factors vanishes.

    Unless it is ``thorough``, it looks where a separant vanishes only if it finds nothing
    elsewhere, and clears ``is_complete``. Equations among the sources are imposed by ``start``; a
    component that needs more is dropped, and what it needs is kept in ``demands``.
    """

    def __init__(
        self, jets: JetRing, order: Sequence[str], nonzero: Sequence[Factor], thorough: bool
    ) -> None:
        self._jets, self._order, self.nonzero, self.thorough = jets, order, nonzero, thorough
        self.is_complete = True
        self.demands: list[Fraction] = []
        self._given: DifferentialSurface | None = None

    def start(self, relations: Sequence[Fraction]) -> list[DifferentialSurface]:
        ranking = Ranking(self._jets, relations, self._order)
        equations = [*self._jets.space.base.equations, *(r.numerator for r in relations)]
        found = self._solve(ranking, equations, ())
        self._given, self.is_complete = found[0] if found else None, True
        return found

    def cut(
        self, surface: DifferentialSurface, old: Sequence[Fraction], new: Sequence[Fraction]
    ) -> list[DifferentialSurface]:
        """The components of the zeros of ``new`` on a surface, which the ``old`` ones gave."""
        ranking = Ranking(self._jets, [*old, *new], self._order, self.nonzero)
        reduced = [surface.reduced(function).numerator for function in new]
        raw = [function.numerator for function in (*old, *new)]
        return self._continue(ranking, surface, reduced, raw, ())

    def special_cases(
        self, surface: DifferentialSurface, functions: Sequence[Fraction]
    ) -> list[DifferentialSurface]:
        """The components of the zeros of some functions on which a surface's rules fail."""
        if not self.thorough:
            self.is_complete &= all(f in self.nonzero for f in surface.divisors())
            return []
        raw = [function.numerator for function in functions]
        return self._special(surface.ranking, surface, raw, ())

    def _special(
        self,
        ranking: Ranking,
        surface: DifferentialSurface,
        raw: Sequence[Polynomial],
        avoided: Sequence[Factor],
    ) -> list[DifferentialSurface]:
        divisors = self.open_divisors(surface, avoided)
        equations = [*surface.equations, *raw]
        return [
            part
            for k, divisor in enumerate(divisors)
            for part in self._solve(
                ranking, [*equations, divisor.polynomial], [*avoided, *divisors[:k]]
            )
        ]

    def open_divisors(
        self, surface: DifferentialSurface, avoided: Sequence[Factor] = ()
    ) -> list[Factor]:
        found = dict.fromkeys(surface.divisors())
        return [f for f in found if f not in avoided and f not in self.nonzero]

    def _continue(
        self,
        ranking: Ranking,
        surface: DifferentialSurface,
        reduced: Sequence[Polynomial],
        raw: Sequence[Polynomial],
        avoided: Sequence[Factor],
    ) -> list[DifferentialSurface]:
        divisors = self.open_divisors(surface, avoided)
        found = self._solve(ranking, [*surface.equations, *reduced], [*avoided, *divisors])
        if found and not self.thorough:
            self.is_complete &= not divisors
            return found
        return found + self._special(ranking, surface, raw, avoided)

    def _solve(
        self, ranking: Ranking, equations: Sequence[Polynomial], avoided: Sequence[Factor]
    ) -> list[DifferentialSurface]:
        checkpoint()
        ring, found = self._jets.ring, []
        decomposer = Decomposer(ranking.unknowns([*self.nonzero, *avoided]), self.thorough)
        components = self._jets.space.components(decomposer, list(dict.fromkeys(equations)))
        if not components and decomposer.obstruction is not None:
            self.demands.append(ring(decomposer.obstruction))
        self.is_complete &= decomposer.is_complete
        for component in components:
            surface = DifferentialSurface(ranking, component, equations)
            missing = surface.incoherences()
            if missing:
                found += self._continue(ranking, surface, missing, (), avoided)
            elif self._is_admissible(surface, avoided):
                found.append(surface)
        return found

    def _is_admissible(self, surface: DifferentialSurface, avoided: Sequence[Factor]) -> bool:
        ring, given = self._jets.ring, self._given
        poles = (*self._jets.space.unknowns.poles, *self.nonzero, *avoided)
        if any(surface.vanishes(ring(factor.polynomial)) for factor in poles):
            return False
        own = (surface.rules[leader].equation for leader in surface.given_leaders)
        more = [ring(e) for e in own if e is not None and given and not given.vanishes(ring(e))]
        self.demands += more
        return not more
