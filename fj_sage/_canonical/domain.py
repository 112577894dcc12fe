"""Where a chart is valid: its functions are real and smooth there, and its choices of sign hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage.functions.trig import cos, sin

from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._functions.atoms import Arcsine, Logarithm, Radical
from .._iteration.chain import Chain
from .._types import Expression
from .exact import Exact, Values, without
from .signs import Choices, is_positive

_SHORT = 3  # terms, up to which the norm of a pole is quickly factored


@dataclass(frozen=True)
class Domain:
    """Where a chart is valid. For the ``angles``, see ``Choices``."""

    positive: list[Expression]
    nonzero: list[Expression]
    angles: list[tuple[Expression, bool]]

    def renamed(self, names: Values) -> Domain:
        return Domain(
            [value.subs(names) for value in self.positive],
            [value.subs(names) for value in self.nonzero],
            [(angle.subs(names), is_upper) for angle, is_upper in self.angles],
        )

    def beyond(self, other: Domain) -> Domain:
        """The conditions that another domain lacks."""
        nonzero = without(self.nonzero, [*other.nonzero, *other.positive])
        return Domain(without(self.positive, other.positive), nonzero, self.angles)


def _never_vanishes(exact: Exact, function: Fraction) -> bool:
    """Whether it is a sum of squares with a term that cannot vanish, for generic parameters."""
    ring = exact.ring
    monomials = (ring(monomial).support() for _, monomial in function.numerator)
    level = function.level()
    return is_positive(exact, function) and any(
        all(ring.levels[i] < level or ring.generators[i].is_positive for i in held)
        for held in monomials
    )


def domain(
    choices: Choices, chain: Chain, smooth: Sequence[Expression], nonzero: Sequence[Expression]
) -> Domain:
    """Where some functions are real and smooth, others do not vanish, and the choices hold.

    What the reduction has assumed of the parameters is not repeated.
    """
    chosen, angles = list(choices.positive.values()), list(choices.angles.values())
    exact = Exact(choices.constants, [*chosen, *nonzero, *smooth])
    ring, elements = exact.ring, exact.elements
    ring.symbolic.combines_angles = True
    given = [*elements[: len(chosen)], *ring.positive]
    given += [atom.argument for atom in (*ring.each(Radical), *ring.each(Logarithm))]
    given += [ring.one - atom.argument**2 for atom in ring.each(Arcsine)]
    factors = [f for e in elements[len(chosen) :][: len(nonzero)] for f in e.powers()[1]]
    factors += [factor for e in elements for part in e.parts for factor in part.denominator]
    signs, known = [], set[Factor]()
    for function in given:
        scale, powers = exact.space.tidy(function).together().powers()
        odd = {f: 1 for f, exponent in powers.items() if exponent % 2}
        signs.append(ring.product(odd).scaled(scale.sign()))
        factors += powers
        known.update(odd)

    def is_open(function: Fraction) -> bool:
        return function.level() > CONSTANT and not _never_vanishes(exact, function)

    def can_vanish(factor: Factor) -> bool:
        """Not if its norm cannot, as that of p + √(m² + p²)."""
        function = ring(factor.polynomial)
        norm = exact.norm(function)[0] if function.length() <= _SHORT else function
        is_steady = bool(norm) and factor.level == VARIABLE and norm is not function
        is_steady = is_steady and all(f in known or f.level < VARIABLE for f in norm.powers()[1])
        return factor not in known and is_open(function) and not is_steady

    def listed(functions: Sequence[Fraction], implied: Sequence[Expression]) -> list[Expression]:
        shown = {str(value): value for value in map(exact.show, functions)}
        return without((shown[text] for text in sorted(shown)), implied)

    implied = [sin(angle) if is_upper else cos(angle) for angle, is_upper in angles]
    positive = listed([*filter(is_open, signs)], implied)
    implied += [(cos if is_upper else sin)(a) + k for a, is_upper in angles for k in (1, -1)]
    assumed = [chain.ring.symbolic(f) for f in chain.nonzero if f.level() < VARIABLE]
    poles = [ring(factor.polynomial) for factor in dict.fromkeys(factors) if can_vanish(factor)]
    return Domain(positive, listed(poles, [*implied, *assumed, *(-f for f in assumed)]), angles)
