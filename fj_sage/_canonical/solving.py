"""Solving equations in closed form, one unknown after another.

An equation that is linear in an unknown is solved first, by the plainest pivot. Then a root that
holds unknowns becomes one itself, with its own equation. Last, an equation that holds an unknown
through one generator only is solved for that: by a square root, or by an inverse function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import gcd
from typing import Any

from sage.functions.trig import arccos, arcsin, arctan
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import coefficients, degrees, evaluate
from .._display.words import listing
from .._functions.atoms import Cosine, Monotonic, Radical, Sine, Symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from .exact import Exact, NoClosedForm, Values, WrongChoice, abridged, replaced, without
from .signs import Choices, is_positive

_ROUNDS_EACH = 6  # for each equation: inverting a function can lead back to where it started

Test = Callable[[Expression], bool]


class Contradiction(WrongChoice):
    """An equation holds no unknown any more, and does not vanish."""


@dataclass
class Solution:
    """``free`` are the unknowns that are left. Some may be new, and stand for the ``radicals``.

    ``roots`` are the unknowns for which one of several values was taken.
    """

    values: Values = field(default_factory=dict)
    free: list[Expression] = field(default_factory=list)
    radicals: Values = field(default_factory=dict)
    roots: list[Expression] = field(default_factory=list)


def solve(
    choices: Choices,
    equations: Sequence[Expression],
    unknowns: Sequence[Expression],
    is_zero: Test | None = None,
    *,
    is_overdetermined: bool = False,
) -> Solution:
    """Earlier unknowns are eliminated sooner. ``is_zero`` knows the wanted branch, if it is given.

    If the system ``is_overdetermined``, what it demands of the other symbols is ignored.
    """
    solver = _Solver(choices, unknowns, is_zero, is_overdetermined)
    left = list(equations)
    for _ in range(_ROUNDS_EACH * len(equations)):
        left = solver.round(left) if left else left
    if left:
        raise NoClosedForm(f"{left[0]} = 0 could not be solved")
    found = solver.found
    for unknown, value in reversed(solver.steps):
        found.values[unknown] = choices.compose(value, found.values)
    for name in found.radicals:
        found.values.pop(name, None)
    for held in solver.chosen:
        found.roots += without((z for z in held if z in found.values), found.roots)[:1]
    return found


class _Solver:
    """``exact`` is the ring of the present round, whose variables are the free unknowns."""

    exact: Exact

    def __init__(
        self, choices: Choices, unknowns: Sequence[Expression], is_zero: Test | None, lenient: bool
    ) -> None:
        self.choices, self._is_zero, self._is_lenient = choices, is_zero, lenient
        self.found = Solution(free=list(unknowns))
        self.steps: list[tuple[Expression, Expression]] = []
        self.chosen: list[list[Expression]] = []  # the unknowns in each many-valued generator
        self._has_roots = False

    def round(self, given: list[Expression]) -> list[Expression]:
        """Solve as much as one ring allows, and return the equations that are left."""
        exact = self.exact = Exact(self.choices.constants, given, self.found.free)
        equations = self._essential(exact.elements)
        values: dict[int, Fraction] = {}
        while linear := self._linear(equations):
            place, index, value = linear
            del equations[place]
            values = {i: replaced(v, index, value) for i, v in values.items()} | {index: value}
            if any(self._carriers(e, index) - {index} for e in equations):
                self._record_all(values)
                return self._composed(equations)
            changed = [replaced(e, index, value) for e in equations if index in e.support()]
            equations = [e for e in equations if index not in e.support()]
            equations += self._essential(changed)
        self._record_all(values)
        if not equations:
            return []
        return self._named_roots(equations) or self._inverted(equations)

    def _record(self, index: int, value: Expression) -> None:
        unknown = self.exact.variables[index]
        self.steps.append((unknown, value))
        self.found.free = without(self.found.free, [unknown])

    def _record_all(self, values: dict[int, Fraction]) -> None:
        for index, value in values.items():
            self._record(index, self.exact.show(value))

    def _composed(self, equations: Sequence[Fraction]) -> list[Expression]:
        last = dict(self.steps[-1:])
        return [self.choices.compose(self.exact.show(e), last) for e in equations]

    def _unknowns(self, fraction: Fraction) -> set[int]:
        return {i for i in self.exact.ring.symbols_of(fraction) if i < len(self.exact.variables)}

    def _carriers(self, fraction: Fraction, index: int) -> set[int]:
        """The generators through which a fraction depends on an unknown."""
        return {i for i in fraction.support() if index in self.exact.ring.generators[i].symbols}

    def _on_branch(self, fraction: Fraction) -> bool:
        if self._is_zero is None:
            return False
        return self._is_zero(self.exact.show(fraction).subs(self.found.radicals))

    def _essential(self, equations: Sequence[Fraction]) -> list[Fraction]:
        """Of each equation that says something, the factor that vanishes on the branch."""
        exact, ring, found = self.exact, self.exact.ring, []
        positive = {ring.indices.get(repr(name)) for name in self.found.radicals}
        positive |= {g.index for g in ring.generators if g.is_positive}
        for equation in equations:
            checkpoint()
            equation = exact.space.tidy(equation.together())
            if exact.vanishes(equation):
                continue
            factors = [ring(f.polynomial) for f in ring.factor(equation.numerator)[1]]
            factors = [
                f
                for f in factors
                if self._unknowns(f) and not (f.length() == 1 and f.support() <= positive)
            ]
            if len(factors) > 1:
                factors = list(filter(self._on_branch, factors)) or factors
                factors.sort(
                    key=lambda f: (-f.length(), not exact.constants.is_negative(exact.show(f)))
                )
            while len(factors) > 1 and self.choices.sign(f"factor {exact.show(factors[0])}") < 0:
                del factors[0]
            if not factors and not self._is_lenient:
                raise Contradiction(f"{exact.show(ring(equation.numerator))} = 0 is demanded")
            found += factors[:1]
        return found

    def _linear(self, equations: Sequence[Fraction]) -> tuple[int, int, Fraction] | None:
        """The place of an equation, an unknown that it is linear in, and the value of that."""
        ring, options = self.exact.ring, []
        for place, equation in enumerate(equations):
            for index, degree in degrees(equation.numerator).items():
                is_unknown = index < len(self.exact.variables)
                if is_unknown and degree == 1 and self._carriers(equation, index) == {index}:
                    slope = ring(equation.numerator._derivative(ring.gens[index]))
                    varies = (slope.level() == VARIABLE) + bool(self._unknowns(slope))
                    # Where the pivot varies, an equation with fewer unknowns keeps values short.
                    crowd = len(self._unknowns(equation)) * bool(varies)
                    options.append((bool(varies), crowd, varies, index, place, slope))
        for *_, varies, index, place, slope in sorted(options, key=lambda option: option[:5]):
            if not self.exact.vanishes(slope) and not (varies and self._on_branch(slope)):
                return place, index, ring.gen(index) - equations[place] / slope
        return None

    def _named_roots(self, equations: Sequence[Fraction]) -> list[Expression]:
        """The equations with a new unknown for each root that holds some, if there is one."""
        ring = self.exact.ring
        held = {i for equation in equations for i in equation.support()}
        roots = [r for r in ring.each(Radical) if r.index in held and self._unknowns(r.element)]
        if self._has_roots or not roots:
            return []
        names = {root.index: self.choices.fresh("root") for root in roots}
        images = [names.get(g.index, g.expression) for g in ring.generators]
        for root in roots:
            self.found.radicals[names[root.index]] = root.expression.subs(self.found.radicals)
        self.found.free += names.values()
        polynomials = [*(e.numerator for e in equations), *(root.relation() for root in roots)]
        return [evaluate(polynomial, images, SR.one()) for polynomial in polynomials]

    def _in_circle(self, equation: Fraction, cosine: Cosine) -> list[Fraction] | None:
        """A, B and C, if the equation is A cos + B sin + C and holds the angle in no other way."""
        ring = self.exact.ring
        parts = [ring(equation.numerator._derivative(ring.gens[i])) for i in cosine.group]
        parts.append(equation - ring.sum(p * ring.gen(i) for p, i in zip(parts, cosine.group)))
        inside = self._unknowns(cosine.element)
        is_linear = not any(inside & self._unknowns(part) for part in parts)
        return parts if inside and is_linear and (parts[0] or parts[1]) else None

    def _side(self, index: int) -> int:
        """The sign that chooses between two values of a generator."""
        generator = self.exact.ring.generators[index]
        held = [self.exact.variables[i] for i in sorted(self._unknowns(self.exact.ring.gen(index)))]
        self.chosen.append(held)
        unknown = held[0]
        is_positive_root = generator.is_positive or unknown in self.found.radicals
        return 1 if is_positive_root else self.choices.sign(f"root for {unknown}")

    def _options(self, equations: Sequence[Fraction]) -> Iterator[tuple[Any, ...]]:
        """The ways to solve an equation for the one generator that carries an unknown."""
        ring = self.exact.ring
        for place, equation in enumerate(equations):
            unknowns, length = self._unknowns(equation), len(str(self.exact.show(equation)))
            for index in unknowns:
                first, *others = sorted(self._carriers(equation, index))
                generator = ring.generators[first]
                if isinstance(generator, Cosine) and others == [first + 1]:
                    parts = self._in_circle(equation, generator)
                    if parts:
                        yield len(unknowns), 2, index, length, place, first, parts, 0
                elif not others and isinstance(
                    generator, (Symbol, Cosine, Sine, Monotonic, Radical)
                ):
                    parts = [ring(c) for c in coefficients(equation.numerator, ring.gens[first])]
                    stride = gcd(*(k for k, part in enumerate(parts) if part))
                    parts = parts[::stride]
                    is_real = len(parts) == 2 and is_positive(self.exact, -parts[0] / parts[1])
                    if len(parts) <= 3:
                        is_unique = isinstance(generator, Monotonic) and len(parts) == 2
                        cost = len(unknowns) * (not is_unique), 1 - is_real, index, length
                        yield (*cost, place, first, parts, stride)

    def _squared(self, equations: Sequence[Fraction]) -> list[Expression]:
        """The equations, with a square root of unknowns taken out of one by its conjugate."""
        exact, ring = self.exact, self.exact.ring
        for root, equation in product(ring.each(Radical), equations):
            if (
                root.order == 2
                and root.index in equation.support()
                and self._unknowns(root.element)
            ):
                norm = ring.canonical(equation * replaced(equation, root.index, -root.element))
                return [exact.show(norm if other is equation else other) for other in equations]
        return []

    def _inverted(self, equations: list[Fraction]) -> list[Expression]:
        exact = self.exact
        best = min(self._options(equations), key=lambda option: option[:5], default=None)
        if best is None and (squared := self._squared(equations)):
            return squared
        if best is None:
            equation = min(equations, key=Fraction.size)
            unknowns = (exact.variables[i] for i in sorted(self._unknowns(equation)))
            shown, *names = (e.subs(self.found.radicals) for e in (exact.show(equation), *unknowns))
            raise NoClosedForm(
                f"{abridged(shown)} = 0 could not be solved for {listing(names, 'or')}"
            )
        *_, place, index, parts, stride = best
        del equations[place]
        generator = exact.ring.generators[index]
        value = self._value(index, parts, stride) if stride else self._phase(generator, *parts)
        if isinstance(generator, Symbol):
            self._record(index, value)
            return self._composed(equations)
        if isinstance(generator, Monotonic):
            value = type(generator).inverse(value)
        elif isinstance(generator, Radical):
            value = value**generator.order
        elif isinstance(generator, Sine):
            value = arcsin(value) if self._side(index) > 0 else pi - arcsin(value)
        elif stride:
            value = arccos(value) * self._side(index)
        new = exact.show(generator.arguments[0]) - self.choices.resolved(value)
        return [new, *map(exact.show, equations)]

    def _value(self, index: int, parts: Sequence[Fraction], stride: int) -> Expression:
        """A root of a polynomial of degree 1 or 2 in a power of a generator."""
        show = self.exact.show
        self._has_roots |= len(parts) > 2 or stride > 1
        if len(parts) == 2:
            value = show(-parts[0] / parts[1])
        else:
            c, b, a = parts
            root = show(b * b - (a * c).scaled(4)) ** QQ((1, 2)) * self._side(index)
            sign = -1 if self.exact.constants.is_negative(show(a)) else 1
            value = (root * sign - show(b)) / show(a.scaled(2))
        if stride > 1:
            side = self._side(index)
            value = (value * (side if stride % 2 else 1)) ** QQ((1, stride)) * side
        return self.choices.resolved(value)

    def _phase(self, cosine: Any, a: Fraction, b: Fraction, c: Fraction) -> Expression:
        """An angle at which A cos + B sin + C vanishes."""
        show = self.exact.show
        if not c:
            return arctan(show(-a / b)) + (pi if self._side(cosine.index) < 0 else 0)
        self._has_roots = True
        sign = -1 if self.exact.constants.is_negative(show(b)) else 1
        shifted = arcsin(show(c.scaled(-sign)) / show(a * a + b * b) ** QQ((1, 2)))
        return (shifted if self._side(cosine.index) > 0 else pi - shifted) - arctan(show(a / b))
