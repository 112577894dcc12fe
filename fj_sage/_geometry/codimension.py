"""The parameter values at which the zeros of some equations are larger than they should be.

By Krull's theorem, k equations on an irreducible family cut out nothing of a codimension above k.
So where their zeros have just that codimension, each is a limit of zeros for generic parameters.
A bound on a dimension is much cheaper than a Gröbner basis: any equation may be left out, and
the elimination stops as soon as enough of them are triangular.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from .._algebra.bindings import Relation
from .._algebra.fractions import Factor
from .._algebra.polynomials import coefficient, degrees, support
from .._runtime.budget import checkpoint
from .._types import Polynomial
from .centring import Centring
from .peeling import Unknowns
from .specialization import collect

Closed = tuple[Polynomial, ...]  # the common zeros of some polynomials


class _Effort(NamedTuple):
    terms: int  # above which an equation is left out
    cases: int  # after which it gives up
    is_greedy: bool  # then it takes the simplest divisor, not the unknown that is nearest to gone


_EFFORTS = _Effort(300, 300, is_greedy=True), _Effort(1500, 2500, is_greedy=False)
_TERMS = 60  # that count as a further case
_SPECIAL_CASES = 60  # under a relation among the parameters: it can be reduced instead
_DEPTH = 120  # of nested cases, well within Python's limit

_EVERYWHERE: list[Closed] = [()]

Units = frozenset[Factor]


class _Equation(NamedTuple):
    factors: tuple[Factor, ...]
    polynomial: Polynomial
    degrees: dict[int, int]  # in the variables

    def size(self) -> int:
        return int(self.polynomial.number_of_terms())


class Excess:
    """``live`` are the generators that are split on. The other lower ones are generic."""

    def __init__(self, unknowns: Unknowns, live: Collection[int] = ()) -> None:
        self._ring, self._floor, self._live = unknowns.ring, unknowns.floor, frozenset(live)
        self._unknowns, self._level = unknowns, unknowns.level
        self._factors = cache(self._factored)
        self._equation, self._initial = cache(self._product), cache(self._leading)
        self._known: dict[frozenset[tuple[Factor, ...]], list[tuple[int, Units, list[Closed]]]] = {}
        self._effort, self._cases, self._depth = _EFFORTS[0], 0, 0
        self._is_rough = False  # whether the effort ran out, so that more may find less

    def locus(
        self, polynomials: Sequence[Polynomial], codimension: int, nonzero: Iterable[Factor]
    ) -> list[Closed] | None:
        """Closed sets off which the zeros have at least this codimension; None if none is found.

        Zeros of the ``nonzero`` factors do not count.
        """
        centring = Centring(self._unknowns, polynomials)
        units = frozenset(centring.factors(nonzero))
        centred = [centring(p) for p in polynomials if p.number_of_terms() <= _EFFORTS[-1].terms]
        for effort in _EFFORTS:
            self._effort, self._cases, self._is_rough = effort, effort.cases, False
            found = self._bound(centred, codimension, units)
            if not found or not self._is_rough:
                break
        return None if found == _EVERYWHERE else found

    def _factored(self, polynomial: Polynomial) -> tuple[Factor, ...] | None:
        """Those that can vanish; None if the polynomial is zero."""
        reduced = self._floor.reduce(polynomial).numerator
        if not reduced:
            return None
        factors = self._ring.factor(reduced)[1]
        own = (f for f in factors if f.level >= self._level or not self._live.isdisjoint(f.support))
        return tuple(sorted(own, key=lambda f: (f.polynomial.number_of_terms(), f.index)))

    def _product(self, factors: tuple[Factor, ...]) -> _Equation:
        polynomial, levels = (
            self._ring.product(dict.fromkeys(factors, 1)).numerator,
            self._ring.levels,
        )
        own = {i: d for i, d in sorted(degrees(polynomial).items()) if levels[i] >= self._level}
        return _Equation(factors, polynomial, own)

    def _leading(self, factors: tuple[Factor, ...], index: int) -> tuple[Factor, ...] | None:
        polynomial, generator = self._equation(factors).polynomial, self._ring.gens[index]
        return self._factors(coefficient(polynomial, generator, polynomial.degree(generator)))

    def _divisors(self, equation: _Equation, index: int, units: Units) -> list[Factor] | None:
        factors = self._initial(equation.factors, index)
        return None if factors is None else [f for f in factors if f not in units]

    def _bound(self, polynomials: Sequence[Polynomial], wanted: int, units: Units) -> list[Closed]:
        if wanted <= 0:
            return []
        short = [p for p in polynomials if p.number_of_terms() <= self._effort.terms]
        self._is_rough |= len(short) < len(polynomials)
        factored = (factors for factors in map(self._factors, short) if factors is not None)
        key = dict.fromkeys(tuple(f for f in factors if f not in units) for factors in factored)
        if () in key:
            return []
        known = self._known.setdefault(frozenset(key), [])
        for enough, used, found in known:
            if enough == wanted and used <= units:
                return found
        equations = sorted(map(self._equation, key), key=_Equation.size)
        if self._triangular(equations, units) >= wanted:
            return []
        checkpoint()
        self._cases -= 1 + sum(equation.size() for equation in equations) // _TERMS
        self._depth += 1
        try:
            found = self._by_cases(equations, wanted, units)
        finally:
            self._depth -= 1
        if found != _EVERYWHERE and (not found or not self._is_rough or not self._effort.is_greedy):
            known.append((wanted, units, found))
        return found

    def _triangular(self, equations: list[_Equation], units: Units) -> int:
        """The length of a chain of them, each monic in a variable that the earlier ones lack."""
        seen: set[int] = set()
        left, count = list(equations), 0
        while True:
            left.sort(key=lambda e: len(e.degrees.keys() - seen))
            for equation in left:
                new = (i for i in equation.degrees if i not in seen)
                if any(self._divisors(equation, i, units) == [] for i in new):
                    break
            else:
                return count
            seen.update(equation.degrees)
            left, count = [e for e in left if e is not equation], count + 1

    def _union(self, cases: Iterable[tuple[list[Polynomial], int, Units]]) -> list[Closed]:
        found: list[Closed] = []
        for case in cases:
            part = self._bound(*case)
            if part == _EVERYWHERE:
                return part
            found += part
        return list(dict.fromkeys(found))

    def _by_cases(self, equations: list[_Equation], wanted: int, units: Units) -> list[Closed]:
        lower = [equation for equation in equations if not equation.degrees]
        is_spent = self._cases < 0 or self._depth > _DEPTH
        self._is_rough |= is_spent
        if len(lower) == len(equations) or is_spent:
            return [tuple(equation.polynomial for equation in lower)]
        if lower and len(lower[0].factors) == 1:
            return self._under(lower[0], equations, wanted, units)

        def without(equation: _Equation) -> list[Polynomial]:
            return [other.polynomial for other in equations if other is not equation]

        holders = Counter(i for equation in equations for i in equation.degrees)
        for equation in () if lower else reversed(equations):
            own = {i for i in equation.degrees if holders[i] == 1}
            found = self._bound(without(equation), wanted - 1, units) if own else _EVERYWHERE
            if found != _EVERYWHERE:  # it cuts each fibre, unless all its coefficients vanish
                parts = collect(equation.polynomial, own).values()
                special = self._bound([*without(equation), *parts], wanted, units)
                return special if special == _EVERYWHERE else [*found, *special]
            if own:
                break
        product = next((e for e in lower or equations if len(e.factors) > 1), None)
        if product is not None:
            return self._union(
                ([*without(product), factor.polynomial], wanted, units.union(product.factors[:k]))
                for k, factor in enumerate(product.factors)
            )
        return self._divided(equations, wanted, units)

    def _under(
        self, relation: _Equation, equations: list[_Equation], wanted: int, units: Units
    ) -> list[Closed]:
        """The values that satisfy a relation, and at which the other equations fall short."""
        others = [equation.polynomial for equation in equations if equation is not relation]
        linear = (i for i, d in sorted(degrees(relation.polynomial).items()) if d == 1)
        index = next((i for i in linear if self._divisors(relation, i, units) == []), None)
        spare = max(self._cases - _SPECIAL_CASES, 0)
        self._cases -= spare
        if index is None or index not in self._live:
            found = self._bound(others, wanted, units)
        else:
            found = self._union(
                self._eliminated(
                    Relation(self._ring, relation.polynomial, index), others, wanted, units
                )
            )
        self._cases = max(self._cases, 0) + spare
        return [(relation.polynomial, *closed) for closed in found]

    def _eliminated(
        self, binding: Relation, others: list[Polynomial], wanted: int, units: Units
    ) -> list[tuple[list[Polynomial], int, Units]]:
        """The case that is left once a linear equation is solved; none if a unit then vanishes."""
        for unit in [unit for unit in units if binding.index in unit.support]:
            value = binding.reduce(unit.polynomial).numerator
            if not value:
                return []
            if value.number_of_terms() <= self._effort.terms:
                units = units.union(self._factors(value) or ())
        return [([binding.reduce(p).numerator for p in others], wanted, units)]

    def _divided(self, equations: list[_Equation], wanted: int, units: Units) -> list[Closed]:
        """One step of Euclid's algorithm, and the cases in which its divisor vanishes."""
        weights: Counter[int] = Counter()
        for equation in equations:
            weights.update(equation.degrees)

        def cost(choice: tuple[_Equation, int, list[Factor]]) -> tuple[int, ...]:
            equation, index, divisors = choice
            degree, size = (
                equation.degrees[index],
                sum(f.polynomial.number_of_terms() for f in divisors),
            )
            is_free = degree == 1 and not divisors and equation.size() <= 2
            if self._effort.is_greedy:
                load = sum(e.size() * e.degrees.get(index, 0) for e in equations)
                return not is_free, weights[index] > 2, degree, size, load
            return not is_free, weights[index], degree, size, equation.size()

        lowest = {i: min(e.degrees[i] for e in equations if i in e.degrees) for i in weights}
        choices = [
            (e, i, self._divisors(e, i, units) or [])
            for e in equations
            for i, degree in e.degrees.items()
            if degree == lowest[i] and self._divisors(e, i, units) is not None
        ]
        if not choices:
            return _EVERYWHERE
        equation, index, divisors = min(choices, key=cost)
        binding = Relation(self._ring, equation.polynomial, index)
        others = [other.polynomial for other in equations if other is not equation]
        wider = units.union(divisors)
        if binding.degree == 1:
            cases = self._eliminated(binding, others, wanted - 1, wider)
        else:
            rest = [binding.reduce(p).numerator for p in others]
            is_gone = all(index not in support(p) for p in rest)
            cases = [
                (rest, wanted - 1, wider)
                if is_gone
                else ([equation.polynomial, *rest], wanted, wider)
            ]
        for k, divisor in enumerate(divisors):
            lowered = [divisor.polynomial, binding.reductum(), *others]
            cases.append((lowered, wanted, units.union(divisors[:k])))
        return self._union(cases)
