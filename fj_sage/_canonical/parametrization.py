"""The user's own parametrization of some variables, and the way back from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage.functions.trig import arccos, arcsin, arctan, cos, sin

from .._algebra.fractions import Fraction
from .._algebra.polynomials import coefficients
from .._functions.atoms import Circular, Cosine
from .._mechanics.model import names_in
from .._types import Expression
from ..errors import InputError
from .exact import Exact, NoClosedForm, Values, replaced, without
from .patch import Patch
from .signs import Choices
from .solving import solve


def parametrized(choices: Choices, patch: Patch, values: Values, new: list[Expression]) -> Patch:
    """The patch in the ``new`` symbols and the variables that have no value."""
    variables = [*new, *without(patch.variables, values)]
    pulled = patch.pulled_back(choices, values, variables)
    exact = Exact(choices.constants, pulled.equations)
    equations = [exact.show(e) for e in exact.elements if not exact.vanishes(e)]
    return replace(pulled, equations=equations, images={})


def check_fit(
    choices: Choices, patch: Patch, values: Values, positions: Sequence[Expression]
) -> None:
    """Refuse values that leave a constraint as a condition on the positions."""
    free = {*choices.constants.parameters, *(repr(q) for q in positions if q.is_symbol())}
    exact = Exact(choices.constants, [choices.compose(e, values) for e in patch.equations])
    for constraint, value in zip(patch.equations, exact.elements):
        if not exact.vanishes(value) and names_in(exact.show(value)) <= free:
            raise InputError(
                f"the parametrization breaks the constraint {constraint} = 0: "
                f"its left side is {exact.show(value)}"
            )


def _angles(exact: Exact, known: dict[int, Fraction]) -> list[Expression]:
    """Equations for the angles whose cosine or sine is known, and their circles."""
    ring, found = exact.ring, []
    for atom in ring.each(Cosine):
        angle, (cosine, sine) = exact.show(atom.argument), map(known.get, atom.group)
        if cosine and sine:
            found += [angle - arctan(exact.show(sine / cosine))]
            found += [exact.show(cosine * cosine + sine * sine - ring.one)]
        elif value := cosine or sine:
            direct, inverse = (cos, arccos) if cosine else (sin, arcsin)
            shown, is_free = exact.show(value), value.support().isdisjoint(atom.group)
            found.append(angle - inverse(shown) if is_free else direct(angle) - shown)
    return found


def in_old_variables(
    choices: Choices, functions: Sequence[Expression], values: Values, new: list[Expression]
) -> list[Expression]:
    """Functions of the new symbols, in terms of the variables that were parametrized.

    Cosines and sines are solved for first, so that they need not pass through their angles.
    """
    equations = [z - value for z, value in values.items()]
    exact = Exact(choices.constants, [*functions, *equations], new)
    ring, known = exact.ring, dict[int, Fraction]()
    found = [f.together() for f in exact.elements[: len(functions)]]
    left = [ring(e.numerator) for e in exact.elements[len(functions) :]]
    circular = [a.index for a in ring.each(Circular) if not a.symbols.isdisjoint(range(len(new)))]
    while options := [
        (sum(i in other.support() for other in left), i, place)
        for place, equation in enumerate(left)
        for i in circular
        if equation.numerator.degree(ring.gens[i]) == 1
    ]:
        _, index, place = min(options)
        constant, slope = map(ring, coefficients(left.pop(place).numerator, ring.gens[index]))
        value = -constant / slope
        known = {i: replaced(f, index, value) for i, f in known.items()} | {index: value}
        found = [replaced(f, index, value) for f in found]
        left = [ring(replaced(e, index, value).numerator) for e in left]
    equations = [*_angles(exact, known), *map(exact.show, left)]
    solution = solve(choices, equations, new, is_overdetermined=True)
    result = [choices.compose(ring.symbolic(f), solution.values) for f in found]
    if names_in(*result) & names_in(*new, *solution.radicals):
        raise NoClosedForm("the parametrization does not determine its own symbols")
    return result
