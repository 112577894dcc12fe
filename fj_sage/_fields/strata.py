"""The reductions of a field theory, as a family over its couplings.

A chain specializes wherever nothing that it divided by vanishes identically: as a polynomial in the
jets and in the derivatives, which stay generic. So the exceptional couplings are the common zeros
of the coefficients of each such polynomial. On each, the theory is reduced again and compared.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.lazy import minor
from .._functions.atoms import Arbitrary, Atom
from .._functions.rewriting import NotInRing
from .._geometry.space import OnAPole, Space
from .._geometry.specialization import collect
from .._iteration.chain import INCONSISTENT
from .._mechanics.model import names_in, substituted
from .._operators.calculus import Row
from .._operators.elimination import OperatorElimination
from .._strata.cells import NotAlgebraic
from .._strata.partition import Case, Exceptions, Outcome, partition
from .._strata.points import lies_in
from .._strata.strata import Strata
from .._types import Expression
from .chain import FieldChain
from .density import Density, Problem
from .differential import DifferentialChain
from .linear import LinearChain
from .search import Holder, Request, branches
from .values import parameter_values

Values = Mapping[Expression, Expression]

_SPLIT = "a branch that exists only at special couplings may be missing"


def _signature(chain: FieldChain) -> tuple[Any, ...]:
    if chain.status == INCONSISTENT:
        return (INCONSISTENT,)
    return chain.status, chain.degrees_of_freedom, len(chain.constraints), chain.gauge_count


def _specialized(general: FieldChain, special: FieldChain, values: Values) -> list[Fraction] | None:
    """The general constraints at some values, if they describe the special surface."""
    if general.density.variables != special.density.variables:
        return None
    try:
        shown = (substituted(general.ring.symbolic(c), values) for c in general.constraints)
        functions = list(map(special.jets.element, shown))
    except (OnAPole, NotInRing):
        return None
    rows = list(map(special.density.linearization, functions))
    is_whole = all(map(special.vanishes, functions)) and special.ranks.rank(rows) == len(rows)
    return functions if is_whole else None


def _may_split(chain: FieldChain) -> bool:
    """Whether a candidate has several factors: one with no zero here may have some elsewhere."""
    demands = chain.node.demands if isinstance(chain, DifferentialChain) else ()
    can_vanish = chain.density.space.unknowns.can_vanish
    return any(sum(map(can_vanish, demand.powers()[1])) > 1 for demand in demands)


def _regularity(chain: FieldChain, rows: list[Row]) -> list[Fraction]:
    """What keeps constraints with varying coefficients independent, and solved for their leaders.

    Their chain proves that at one point, and so divides by nothing. But all of a constraint can
    vanish at some couplings, as (a − b) ∂ₓu + (a − c) u does, and u² + b v becomes a square.
    """
    if isinstance(chain, LinearChain) or chain.obstruction is not None:
        return []
    ring, surface = chain.ring, chain.surface
    found = OperatorElimination(rows, surface, bound=len(chain.constraints)).divisors
    factors = [factor for divisor in found for factor in divisor.powers()[1]]
    pivots = [[rule.differential[leader]] for leader, rule in surface.rules.items()]
    pivots += (binding.pivots for binding in surface.algebraic.tower)
    factors += (factor for group in pivots for factor in minor(group, ring))
    values = [chain.on_shell(ring(factor.polynomial)) for factor in dict.fromkeys(factors)]
    return [*values, *(ring(pole.polynomial) for value in values for pole in value.denominator)]


class Theories:
    """An outcome keeps the holders of all branches, as any may come first at special couplings."""

    def __init__(self, density: Density) -> None:
        self._density, self.parameters = density, density.parameters

    def _is_number(self, space: Space, index: int) -> bool:
        """Whether a generator is a number once the couplings are."""
        generator = space.ring.generators[index]
        inside = (i for argument in generator.arguments for i in argument.support())
        if isinstance(generator, Atom):
            is_known = not isinstance(generator, Arbitrary)
            return is_known and all(self._is_number(space, i) for i in inside)
        return generator.label in self.parameters

    def _conditions(self, space: Space, function: Fraction) -> list[Expression]:
        ring, reduced = space.ring, space.base.reduce(function.numerator)
        outer = {i for i in reduced.support() if not self._is_number(space, i)}
        parts = dict.fromkeys(collect(reduced.numerator, outer).values())
        return [ring.symbolic(ring(part)) for part in parts]

    def _exceptions(
        self, found: Iterable[tuple[Space, Fraction]], split: Collection[str]
    ) -> Exceptions:
        groups = (self._conditions(space, function) for space, function in found if function)
        return [g for g in groups if all(not names_in(member).isdisjoint(split) for member in g)]

    def atoms(self) -> list[Expression]:
        space = self._density.space
        return [a.expression for a in space.ring.each(Atom) if self._is_number(space, a.index)]

    def hidden(self) -> Iterator[NotAlgebraic]:
        space = self._density.space
        for atom in space.ring.each(Atom):
            if not self._is_number(space, atom.index):
                yield NotAlgebraic(names_in(atom.expression) & {*self.parameters}, atom.expression)

    def poles(self) -> Exceptions:
        space = self._density.space
        return [self._conditions(space, space.ring(pole.polynomial)) for pole in space.ring.poles]

    def prepare(self, relations: list[Expression]) -> Density:
        return Density.of(replace(self._density.problem, assumed=tuple(relations)))

    def reduce(self, prepared: Density) -> Outcome:
        holders = list(map(Holder, branches(prepared, Request())))
        signature, chain = holders[0].run(_signature), holders[0].chain
        may_split = bool(prepared.parameters) and any(_may_split(h.chain) for h in holders)
        completeness = chain.completeness.unless(may_split, _SPLIT)
        return Outcome(chain, signature, bool(chain.ring.positive), completeness, holders)

    def exceptions(self, outcome: Outcome, split: Collection[str]) -> Exceptions:
        def work(chain: FieldChain) -> Exceptions:
            density, ring = chain.density, chain.ring
            solved = map(chain.jets.element, density.solved.values())
            below = [factor for value in solved for factor in value.denominator]
            below += (f for b in density.space.floor.tower for f in minor(b.pivots, ring))
            own = [(density.space, ring(factor.polynomial)) for factor in below]
            rows = list(map(density.linearization, chain.conditions))
            own += ((density.space, function) for function in _regularity(chain, rows))
            return self._exceptions([*own, *chain.divisors()], split)

        return [group for holder in outcome.details for group in holder.run(work)]

    def agreement(
        self, general: Outcome, special: Outcome, split: Collection[str]
    ) -> Exceptions | None:
        def work(chain: FieldChain) -> Exceptions | None:
            functions = _specialized(general.chain, chain, chain.density.solved)
            if functions is None:
                return None
            rows, symbols = list(map(chain.density.linearization, functions)), chain.density.symbols
            vectors = chain.ranks.as_symbols(rows)
            if vectors is None:
                functions += _regularity(chain, rows)
                return self._exceptions(((chain.density.space, f) for f in functions), split)
            factors = minor(Elimination(vectors, symbols.surface).pivots, symbols.ring)
            return self._exceptions(
                ((symbols.space, symbols.ring(f.polynomial)) for f in factors), split
            )

        found: Exceptions | None = (
            [] if general.signature == (INCONSISTENT,) else special.details[0].run(work)
        )
        return found


def _is_confirmed(chain: FieldChain, values: Values) -> bool:
    """Whether reducing afresh at the values gives this chain's counts."""
    reading = chain.density.reading
    fresh = reading.with_values(substituted(reading.lagrangian, values), values)
    holder = Holder(branches(Density.of(Problem(fresh)), Request())[0])
    return holder.run(_signature) == _signature(chain)


def strata_of(
    density: Density,
    parameters: list[str] | None,
    reduction: Callable[[FieldChain], Any],
) -> Strata:
    found = partition(Theories(density), parameters)
    is_algebraic = all(not a.symbols or isinstance(a, Arbitrary) for a in density.ring.each(Atom))
    doubtful = found.generic if is_algebraic else density.parameters

    def holds(values: Any, case: Case) -> bool:
        return lies_in(parameter_values(density.reading, values), case, doubtful, _is_confirmed)

    return Strata(found, reduction, holds)
