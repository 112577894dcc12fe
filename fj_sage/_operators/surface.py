"""A prime differential ideal, and the exact zero test on its surface.

It starts from an irreducible algebraic surface in finitely many jets. Its differentials, in echelon
form for a ranking, give each *leader* in terms of lower jets. A proper derivative of a leader is
*principal*: it follows from the lower jets by differentiating that rule, which is linear in it.

The surface is *coherent* if every way of reaching a principal jet gives the same value. It suffices
to check those that the equations hold, and the least common derivatives of leaders. A function then
vanishes just if, with the principal jets replaced, it vanishes on the algebraic surface (Riquier's
theorem, Rosenfeld's lemma). The variables without a leader are the arbitrary functions of space.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from operator import sub
from typing import NamedTuple

from .._algebra.bindings import Relation, substitute
from .._algebra.elimination import LazyVector, postponed
from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._algebra.lazy import Lazy
from .._algebra.modular import Point
from .._algebra.polynomials import support
from .._algebra.sparse import Vector
from .._functions.atoms import Atom
from .._geometry.space import Component
from .._runtime.budget import checkpoint
from .._types import Polynomial
from ..errors import UnsupportedError
from .jet_ring import Order, divides, raised
from .ranking import Ranking

# Eliminating a leader multiplies rules together. Up to so many pairs of terms that is done at once;
# beyond, only if the rule is ever differentiated.
_CHEAP = 1000


class Rule(NamedTuple):
    """A ``differential`` that vanishes on the surface; if it is that of one, the ``equation``."""

    differential: LazyVector
    equation: Polynomial | None


def _monic(function: Fraction) -> Fraction:
    return function.field(function.numerator * ~function.numerator.lc())


class _NoValue(Exception):
    """The point lies where a rule divides by zero."""


class DifferentialSurface:
    """A component of some ``given`` equations. Only a coherent surface can test for zero."""

    def __init__(self, ranking: Ranking, component: Component, given: Sequence[Polynomial]) -> None:
        self.ranking, self.jets, self.ring = ranking, ranking.jets, ranking.jets.ring
        self.algebraic, space = component.surface, self.jets.space
        self.equations, self.given = self.algebraic.equations, given
        self.rules: dict[int, Rule] = {}  # by leader
        self._values: dict[tuple[str, Order, Order], Fraction] = {}
        self._zeros: dict[Fraction, bool] = {}
        wanted = (
            self.algebraic.codimension
            - space.base.codimension
            - component.dependent
            + space.dependent
        )
        self._triangularize(self.equations, wanted)
        if len(self.rules) < wanted:
            tower = self.algebraic.tower
            self._triangularize([p for binding in tower for p in binding.polynomials()], wanted)
        if len(self.rules) < wanted:
            raise UnsupportedError(
                "cannot decide whether transcendental constraints have a solution"
            )
        self._leaders: dict[str, list[Order]] = {}
        for variable, order in map(self.jets.jets.__getitem__, self._ascending):
            self._leaders.setdefault(variable, []).append(order)
        self._prefer_own_tower()

    @property
    def _ascending(self) -> list[int]:
        return sorted(self.rules, key=self.ranking.key)

    def _highest(self, function: Fraction) -> tuple[object, ...]:
        return max(map(self.ranking.key, self.jets.moving(function)), default=(-1,))

    def _triangularize(self, polynomials: Sequence[Polynomial], wanted: int) -> None:
        functions = [f for f in map(self.ring, polynomials) if f.level() == VARIABLE]
        for function in sorted(functions, key=lambda f: (self._highest(f), f.size())):
            if len(self.rules) < wanted and not self.jets.space.base.vanishes(function):
                self._insert(self._rule(function.numerator))

    def _rule(self, equation: Polynomial) -> Rule:
        """Without the factors that do not vanish, and the leading terms that do by themselves."""
        ring, surface = self.ring, self.algebraic
        while equation:
            factors = [f.polynomial for f in ring.factor(equation)[1] if f.level == VARIABLE]
            if len(factors) > 1:
                factors = [factor for factor in factors if surface.satisfies([factor])]
            if not factors:
                break
            equation = factors[0]
            top = max(ring.symbols_of(ring(equation)), key=self.ranking.key)
            relation = self._linear(equation, top)
            if relation is None or not surface.satisfies([relation.coefficients[1]]):
                slopes = ring.gradient(ring(equation), self.jets.moving(ring(equation)))
                live = {i: c for i, c in slopes.items() if not surface.vanishes(c)}
                return Rule(postponed(live), equation)
            self._insert(self._rule(relation.coefficients[1]))
            equation = relation.reductum()
        return Rule({}, None)

    def _is_bare(self, equation: Polynomial, index: int) -> bool:
        atoms = (i for i in support(equation) if i >= self.ring.symbol_count)
        return not any(index in self.ring.generators[i].symbols for i in atoms)

    def _linear(self, equation: Polynomial | None, index: int) -> Relation | None:
        """The equation solved for a jet, if it is linear in that."""
        if equation is None or equation.degree(self.ring.gens[index]) != 1:
            return None
        return Relation(self.ring, equation, index) if self._is_bare(equation, index) else None

    def _insert(self, rule: Rule) -> None:
        """Eliminate known leaders: from the equation itself where that is cheap linear algebra."""
        while rule.differential:
            checkpoint()
            leader = max(rule.differential, key=self.ranking.key)
            if self.ring.levels[leader] < VARIABLE:
                return
            if self.algebraic.is_zero(rule.differential[leader]):
                del rule.differential[leader]
                continue
            known = self.rules.get(leader)
            if known is None:
                self.rules[leader] = rule
                return
            if self._linear(rule.equation, leader) and not self._linear(known.equation, leader):
                self.rules[leader], rule, known = rule, known, rule
            relation = self._linear(known.equation, leader)
            if relation and rule.equation is not None and self._is_cheap(relation, rule.equation):
                rule = self._rule(relation.reduce(rule.equation).numerator)
            else:
                rule = Rule(self._without(rule.differential, known.differential, leader), None)

    def _is_cheap(self, relation: Relation, equation: Polynomial) -> bool:
        pairs = relation.polynomial.number_of_terms() * equation.number_of_terms()
        is_plain = self.ring(relation.coefficients[1]).level() < VARIABLE
        return self._is_bare(equation, relation.index) and (is_plain or pairs <= _CHEAP)

    def _without(self, mine: LazyVector, theirs: LazyVector, leader: int) -> LazyVector:
        """One differential, less the multiple of another that has the same entry for a leader."""
        scale, rest = -mine[leader] * ~theirs[leader], dict(mine)
        for i, entry in theirs.items():
            rest[i] = rest[i] + scale * entry if i in rest else scale * entry
        del rest[leader]
        short = {i: self._exact(entry) for i, entry in rest.items() if entry.size <= _CHEAP}
        return {i: entry for i, entry in rest.items() if i not in short} | postponed(short)

    def _exact(self, entry: Lazy) -> Fraction:
        value = self.ring.tidy(entry.value(self.ring))
        return self.ring.zero if self.algebraic.vanishes(value) else value

    def _slopes(self, leader: int) -> Vector:
        """The differential of a rule, worked out."""
        entries = sorted(self.rules[leader].differential.items())
        return {i: value for i, entry in entries if (value := self._exact(entry))}

    def _prefer_own_tower(self) -> None:
        """If each rule is an equation that is solved for its leader, normal forms follow them."""
        bindings = []
        for leader in self._ascending:
            equation = self.rules[leader].equation
            relation = self._linear(equation, leader)
            if relation is None or self.ring.is_inside_atom(leader):
                return
            if self._highest(self.ring(relation.polynomial)) != self.ranking.key(leader):
                return
            bindings.append(relation)
        tower = self.jets.space.base.extended(bindings, ())
        if tower.codimension == self.algebraic.codimension:
            tower.outline = self.equations
            tower.inherit_zeros(self.algebraic)
            self.algebraic = tower

    def divisors(self) -> Iterator[Factor]:
        """What the rules divide by, with repeats. The longest are worked out last."""
        slopes = (rule.differential[leader] for leader, rule in self.rules.items())
        for slope in sorted(slopes, key=lambda slope: slope.size > _CHEAP):
            yield from filter(self.jets.space.unknowns.can_vanish, self._exact(slope).powers()[1])

    @property
    def codimension(self) -> int:
        """The number of constraints at each point of space."""
        return sum(variable not in self.jets.sources for variable in self._leaders)

    @property
    def given_leaders(self) -> list[int]:
        """Those of the equations among the sources."""
        return [leader for leader in self._ascending if not self.jets.is_field(leader)]

    def generators(self) -> list[Fraction]:
        """Equations whose derivatives give all the others, where no divisor vanishes."""
        own = [self.rules[i].equation for i in self._ascending if not self._origins(i)]
        if None in own:
            return list(map(self.ring, self.equations))
        return [self.ring(equation) for equation in own if equation is not None]

    def _origins(self, index: int) -> list[Order]:
        """The leaders of which a jet is a proper derivative."""
        variable, order = self.jets.jets.get(index, ("", ()))
        return [o for o in self._leaders.get(variable, ()) if o != order and divides(o, order)]

    def is_principal(self, index: int) -> bool:
        return index not in self.rules and bool(self._origins(index))

    def has_principal(self, function: Fraction) -> bool:
        return any(map(self.is_principal, function.support()))

    def _differential(self, leader: int) -> Vector:
        """That of a rule, with no jet in its coefficients that a derivative would bring back."""
        jets, key = self.jets, self.ranking.key
        bound = key(leader)[:2]

        def is_low(c: Fraction) -> bool:
            return all(key(i)[:2] <= bound for i in jets.moving(c) if key(i)[0] >= 0)

        found = self._slopes(leader)
        found = {i: c if is_low(c) else self.algebraic.normal_form(c) for i, c in found.items()}
        if not all(map(is_low, found.values())):
            shown = self.ring.generators[leader].expression
            raise UnsupportedError(f"the constraints cannot be solved for {jets.external(shown)}")
        return found

    def _derived(self, variable: str, order: Order, origin: Order) -> Fraction:
        """A derivative of a leader in lower jets, some of which may be principal too."""
        if (variable, order, origin) not in self._values:
            jets = self.jets
            axis = max(k for k, (a, b) in enumerate(zip(order, origin)) if a > b)
            parent = raised(order, axis, -1)
            if parent == origin:
                leader = jets.jet(variable, origin)
                slopes = self._differential(leader)
                others = (c * jets.rate(i, axis) for i, c in slopes.items() if i != leader)
                value = self.ring.tidy(-self.ring.sum(others) / slopes[leader])
            else:
                value = jets.derivative(self._derived(variable, parent, origin), axis)
            self._values[variable, order, origin] = value
        return self._values[variable, order, origin]

    def image(self, index: int, point: Point) -> int | None:
        """The value of a principal jet at a point. A first derivative needs no exact rule."""
        (variable, order), origin = self.jets.jets[index], self._origins(index)[-1]
        if sum(order) > sum(origin) + 1:
            return point.fraction(self._derived(variable, order, origin))
        axis, leader = list(map(sub, order, origin)).index(1), self.jets.jet(variable, origin)
        slopes, change = self.rules[leader].differential, Lazy.of(self.ring.zero)
        for i in (i for i in slopes if i != leader):
            change += slopes[i] * Lazy.of(self.jets.rate(i, axis))
        return (-change * ~slopes[leader]).at(point)

    def reduced(self, function: Fraction) -> Fraction:
        """An equal function with no principal jet in its numerator, but inside atoms."""
        while self._leaders:
            principal = list(filter(self.is_principal, support(function.numerator)))
            if not principal:
                break
            index = max(principal, key=self.ranking.key)
            value = self._derived(*self.jets.jets[index], self._origins(index)[-1])
            function = function.with_numerator(substitute(function.numerator, index, value))
        return function

    def incoherences(self) -> list[Polynomial]:
        """Consequences of the equations that do not hold on the algebraic surface yet."""
        found = []
        for condition in self._conditions():
            checkpoint("the cross-derivatives of the constraints")
            if not self.algebraic.vanishes(condition):
                found.append(condition.numerator)
        return found

    def _conditions(self) -> Iterator[Fraction]:
        jets, ring = self.jets, self.ring
        held = set(self.algebraic.support).union(*(atom.symbols for atom in ring.each(Atom)))
        missing = [index for index in sorted(held) if self.is_principal(index)]
        for index in missing:
            yield ring.gen(index) - self.reduced(ring.gen(index))
        if missing:  # they become leaders, and change the rules
            return
        for variable, orders in self._leaders.items():
            everywhere = jets.axes_of(variable)
            for origin in orders:  # a source may not depend on all that its equation holds
                for axis in range(len(origin)) if variable in jets.sources else ():
                    if axis not in everywhere:
                        slopes = self._slopes(jets.jet(variable, origin))
                        rates = (c * jets.rate(i, axis) for i, c in slopes.items())
                        yield self.reduced(ring.sum(rates))
            for pair in combinations(orders, 2):
                common = tuple(map(max, *pair))
                first, second = (
                    jets.generator(variable, o)
                    if o == common
                    else self._derived(variable, common, o)
                    for o in pair
                )
                yield self.reduced(first - second)

    @cached_property
    def point(self) -> Point | None:
        """The jets of one formal solution, modulo a prime."""
        start = self.algebraic.point
        return start if start is None or not self._leaders else _Solution(self, start)

    def residue(self, function: Fraction) -> int | None:
        """The value at the point, if it has one."""
        try:
            return None if self.point is None else self.point.fraction(function)
        except _NoValue:
            return None

    def remember_zeros(self, functions: Iterable[Fraction]) -> None:
        """Take note of functions that vanish by construction, to spare their proof."""
        self._zeros.update((_monic(function), True) for function in functions if function)

    def is_known_zero(self, function: Fraction) -> bool:
        """Whether a nonzero function has been noted or proved to vanish."""
        return self._zeros.get(_monic(function), False)

    def vanishes(self, function: Fraction) -> bool:
        if not function or function.numerator.is_constant():
            return not function
        if not self._leaders:
            return self.algebraic.vanishes(function)
        function = _monic(function)
        if function not in self._zeros:
            is_zero = not self.residue(function) and self._is_zero(function)
            self._zeros[function] = is_zero
        return self._zeros[function]

    def _is_zero(self, function: Fraction) -> bool:
        return self.algebraic.vanishes(self.reduced(function))

    def normal_form(self, function: Fraction) -> Fraction:
        """The function in the jets that are free. ZeroDivisionError if it has a pole here."""
        if self.vanishes(function):
            return self.ring.zero
        while self.has_principal(function):
            result = self.reduced(self.ring(function.numerator))
            for factor, exponent in function.denominator.items():
                result /= self.reduced(self.ring(factor.polynomial)) ** exponent
            function = result
        return self.ring.tidy(self.algebraic.normal_form(function))


class _Solution(Point):
    """A principal jet gets its value when it is first asked for."""

    def __init__(self, surface: DifferentialSurface, start: Point) -> None:
        super().__init__(start.attempt)
        self._surface, self._start = surface, start

    def __missing__(self, index: int) -> int:
        surface = self._surface
        value = surface.image(index, self) if surface.is_principal(index) else self._start[index]
        if value is None:
            raise _NoValue
        self[index] = value
        return value
