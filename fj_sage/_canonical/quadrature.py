"""Antiderivatives, and the potentials of closed one-forms.

By Liouville's theorem an elementary antiderivative is a function of the integrand's own atoms, plus
constant multiples of logarithms. Risch and Norman guess its denominator and its degrees, which
leaves linear equations. So what is found is exact, and the search ends, but it is not exhaustive.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from sage.functions.log import log
from sage.functions.trig import arctan
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._algebra.polynomials import coefficients, degrees
from .._functions.atoms import Arbitrary, Circular, Radical, Sine
from .._functions.rewriting import NotInRing
from .._types import Expression
from .ansatz import relations
from .exact import Exact, NoClosedForm, abridged
from .signs import Choices

_MAX_UNKNOWNS = 600  # coefficients of an ansatz, which are then solved for in seconds
_HALF = QQ((1, 2))


def _carriers(exact: Exact, fraction: Fraction, index: int) -> set[int]:
    return {i for i in fraction.support() if index in exact.ring.generators[i].symbols}


def _rational_part(exact: Exact, integrand: Fraction, index: int) -> list[Fraction]:
    """The monomials of the ansatz, over its denominator."""
    ring = exact.ring
    below = {
        factor: exponent - (carriers == {index})
        for factor, exponent in integrand.denominator.items()
        if (carriers := _carriers(exact, ring(factor.polynomial), index))
    }
    denominator = ring.product(below)
    held = {index, *_carriers(exact, integrand, index)}
    above, under = degrees(integrand.numerator), degrees(denominator.numerator)
    bounds: dict[int, int] = {}
    calls = [ring.one]
    for i in held:
        atom, bound = ring.generators[i], max(above.get(i, 0), under.get(i, 0)) + 1
        if isinstance(atom, Circular):
            degree = sum(max(above.get(j, 0), under.get(j, 0)) for j in atom.group)
            bounds.update(zip(atom.group, (degree + 1, 1)))
        elif isinstance(atom, Arbitrary):
            make, slots = exact.space.converter.atoms.arbitrary, atom.slots
            lower = {slots[:k] + slots[k + 1 :] for k in range(len(slots))}
            calls += [make(atom.function, atom.arguments, s) for s in sorted(lower)]
            bounds[i] = bound
        else:
            bounds[i] = atom.order - 1 if isinstance(atom, Radical) else bound
    bounds[index] += 2 * any(isinstance(ring.generators[i], Radical) for i in held)
    if len(calls) * prod(bound + 1 for bound in bounds.values()) > _MAX_UNKNOWNS:
        return []
    powers = [[ring.gen(i) ** k for k in range(bounds[i] + 1)] for i in sorted(bounds)]
    return [prod(choice, start=~denominator) for choice in product(calls, *powers)]


def _quadratic(exact: Exact, fraction: Fraction, index: int) -> list[Expression]:
    """For Ax² + Bx + C: A, the derivative, and the discriminant. Empty for anything else."""
    ring = exact.ring
    if _carriers(exact, fraction, index) != {index} or any(
        index in factor.support for factor in fraction.denominator
    ):
        return []
    parts = coefficients(fraction.numerator, ring.gens[index])
    if len(parts) != 3:
        return []
    c, b, a = (fraction.with_numerator(ring(part)) for part in parts)
    return [*map(exact.show, (a, ring.derivative(fraction, index), b * b - (a * c).scaled(4)))]


def _binomial(exact: Exact, root: Radical, index: int) -> Iterator[tuple[Fraction, Expression]]:
    """For the square root ρ of c + b xⁿ: 1/(xρ), and x^(n/2 − 1)/ρ, with their antiderivatives."""
    ring, x, radicand = exact.ring, exact.ring.gen(index), root.argument
    if radicand.denominator or _carriers(exact, radicand, index) != {index}:
        return
    constant, *middle, leading = map(ring, coefficients(radicand.numerator, ring.gens[index]))
    if any(middle) or not constant:
        return
    n, b, c, shown = len(middle) + 1, exact.show(leading), exact.show(constant), root.expression
    if exact.constants.is_negative(c):
        yield ~(x * root.element), arctan(shown / (-c) ** _HALF) * 2 / ((-c) ** _HALF * n)
    else:
        ratio = (shown - c**_HALF) / (shown + c**_HALF)
        ratio *= -1 if exact.constants.is_negative(b) else 1
        yield ~(x * root.element), log(ratio) / (c**_HALF * n)
    if n > 2 and n % 2 == 0 and not exact.constants.is_negative(b):
        value = log(b**_HALF * exact.variables[index] ** (n // 2) + shown) * 2 / (b**_HALF * n)
        yield x ** (n // 2 - 1) / root.element, value


def _new_functions(
    choices: Choices, exact: Exact, integrand: Fraction, index: int
) -> Iterator[tuple[Fraction, Expression]]:
    """The derivatives of logarithms and inverse angles, each with its antiderivative."""
    ring, is_negative = exact.ring, exact.constants.is_negative
    poles = [ring(factor.polynomial) for factor in integrand.denominator]
    for i in sorted(_carriers(exact, integrand, index)):
        atom = ring.generators[i]
        if isinstance(atom, Circular) and ring.gen(i) in poles:
            partner = ring.gen(i - 1 if isinstance(atom, Sine) else i + 1)
            poles += [ring.one + partner, ring.one - partner]
        elif isinstance(atom, Radical) and atom.order == 2:
            poles += [ring(factor.polynomial) for factor in atom.argument.powers()[1]]
            if parts := _quadratic(exact, atom.argument, index):
                a, slope, _ = parts
                if is_negative(a):
                    value = arctan(-slope / (atom.expression * (-a) ** _HALF * 2)) / (-a) ** _HALF
                else:
                    value = log(slope / 2 + a**_HALF * atom.expression) / a**_HALF
                yield ~atom.element, value
            yield from _binomial(exact, atom, index)
    for pole in dict.fromkeys(p for p in poles if _carriers(exact, p, index)):
        shown = exact.show(pole)
        yield ring.derivative(pole, index) / pole, log(-shown if is_negative(shown) else shown)
        if parts := _quadratic(exact, pole, index):
            _, slope, discriminant = parts
            if is_negative(discriminant):
                root = (-discriminant) ** _HALF
                yield ~pole, arctan(slope / root) * 2 / root
            else:
                root = discriminant**_HALF
                yield ~pole, log((root - slope) / (root + slope)) / root


def antiderivative(choices: Choices, exact: Exact, integrand: Fraction, index: int) -> Expression:
    """An integral by one variable, with the other symbols fixed."""
    ring, integrand = exact.ring, integrand.together()
    below = integrand.with_numerator(ring.one)
    if _carriers(exact, integrand, index) <= {index} and index not in below.support():
        parts = enumerate(coefficients(integrand.numerator, ring.gens[index]), 1)
        powers = ((ring(c) * ring.gen(index) ** k).scaled(QQ((1, k))) for k, c in parts)
        return exact.show(ring.sum(powers) * below) if integrand else SR.zero()
    monomials = _rational_part(exact, integrand, index)
    functions = list(_new_functions(choices, exact, integrand, index))
    slopes = [ring.derivative(m, index) for m in monomials] + [slope for slope, _ in functions]
    found = relations(exact, [[-integrand, *slopes]], [index])
    if not found or 0 not in found[0]:
        raise NoClosedForm(
            f"{abridged(exact.show(integrand))} could not be integrated by {exact.variables[index]}"
        )
    weights = [found[0].get(k + 1, ring.zero) for k in range(len(slopes))]
    result = exact.show(ring.sum(w * m for w, m in zip(weights, monomials)))
    for weight, (_, function) in zip(weights[len(monomials) :], functions):
        result += exact.show(weight) * choices.resolved(function) if weight else 0
    return result


def potential(
    choices: Choices, one_form: Sequence[Expression], variables: Sequence[Expression]
) -> Expression:
    """A function with these derivatives by the variables. The one-form must be closed."""
    found = SR.zero()
    exact = Exact(choices.constants, one_form, variables)
    function = exact.ring.zero
    if any(exact.curl(exact.elements)):
        raise NoClosedForm("a one-form is not closed")
    for index in range(len(variables)):
        rest = exact.space.tidy(exact.elements[index] - exact.ring.derivative(function, index))
        if not exact.vanishes(rest):
            found += antiderivative(choices, exact, rest, index)
            try:
                function = exact.space.element(found)
            except NotInRing:
                exact = Exact(choices.constants, [*one_form, found], variables)
                function = exact.elements[-1]
    slopes = (exact.ring.derivative(function, i) for i in range(len(variables)))
    if not all(exact.vanishes(a - slope) for a, slope in zip(exact.elements, slopes)):
        raise NoClosedForm("a closed one-form could not be integrated")
    return exact.show(function)
