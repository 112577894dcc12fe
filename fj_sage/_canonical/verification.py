"""The proof that a chart is canonical, which also gives its Hamiltonian.

Pulled back by the embedding, the constraints must vanish, the coordinates must be the identity, and
a − Σ P dQ must be closed, and so some dF. Then L = P Q̇ − H + dF/dt, where H = V − a·∂ξ/∂t + ∂F/∂t.
Nothing is taken from the search that found the chart: only the system's own a, V and constraints.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import coefficients, occurring, support
from .._algebra.sparse import inner
from .._functions.atoms import ImaginaryUnit
from .._iteration.chain import Chain
from .._runtime.budget import checkpoint
from .._types import Expression, Polynomial
from .exact import Exact, Values, WrongChoice, rings_for
from .patch import Patch
from .quadrature import potential
from .signs import Choices


def _value(exact: Exact, polynomial: Polynomial, values: dict[int, Fraction]) -> Fraction:
    """By Horner's rule, with the longest values outermost, so that each is multiplied seldom."""
    ring, field = exact.ring, polynomial.parent()
    if polynomial.is_constant():
        return ring.constant(polynomial.constant_coefficient())
    index = max(support(polynomial), key=lambda i: values[i].size())
    result = ring.zero
    for part in reversed(coefficients(polynomial, field.gen(index))):
        checkpoint()
        result = result * values[index] + _value(exact, part, values)
        result = result.termwise(lambda f: f.with_numerator(ring.canonical(ring(f.numerator))))
    return result


def on_surface(
    choices: Choices, chain: Chain, system: Patch, embedding: Values
) -> list[Expression]:
    """Check that the embedding lies in the branch. Return what must not vanish, pulled back."""
    ring = chain.ring
    polynomials = [*(c.function.numerator for c in chain.constraints), *chain.surface.equations]
    parts = (ring.factor(p)[1] for p in polynomials if not chain.space.base.vanishes(ring(p)))
    distinct = dict.fromkeys(tuple(f for f in part if f.level == VARIABLE) for part in parts)
    zeros = [ring.product(dict.fromkeys(part, 1)).numerator for part in distinct]
    held = sorted(occurring(zeros))
    images = [choices.compose(ring.generators[i].expression, embedding) for i in held]
    nonzero = [choices.compose(function, embedding) for function in system.nonzero]
    exact = Exact(choices.constants, [*images, *nonzero])
    values = dict(zip(held, exact.elements))
    is_inside = all(exact.vanishes(_value(exact, zero, values)) for zero in zeros)
    if not is_inside or any(map(exact.vanishes, exact.elements[len(held) :])):
        raise WrongChoice("the solution that was found leaves the branch")
    is_real = chain.unreal_equation is None and not chain.ring.each(ImaginaryUnit)
    if is_real and exact.ring.each(ImaginaryUnit):
        raise WrongChoice("the solution that was found is not real")
    return nonzero


def hamiltonian(
    choices: Choices,
    system: Patch,
    embedding: Values,
    positions: Sequence[Expression],
    momenta: Sequence[Expression],
) -> Expression:
    """Check that the form is dP ∧ dQ, and return H."""
    variables = [*positions, *momenta]
    pulled = replace(system, equations=[], nonzero=[]).pulled_back(choices, embedding, variables)
    rest = [a - p for a, p in zip(pulled.one_form, momenta)] + pulled.one_form[len(momenta) :]
    exact = Exact(choices.constants, rest, variables)
    if any(exact.curl(exact.elements)):
        raise WrongChoice("the coordinates that were found are not canonical")
    rates = [exact.rate(a) for a in exact.elements]
    if all(map(exact.vanishes, rates)):
        return pulled.potential
    return pulled.potential + potential(choices, [*map(exact.show, rates)], variables)


def inverse(choices: Choices, coordinates: Values, embedding: Values) -> list[Expression]:
    """Check that the coordinates undo the embedding. Return their denominators, pulled back."""
    errors = [choices.compose(function, embedding) - z for z, function in coordinates.items()]
    exact = Exact(choices.constants, errors)
    if not all(map(exact.vanishes, exact.elements)):
        raise WrongChoice("the coordinates that were found do not invert the embedding")
    rings = [exact.ring for exact in rings_for(choices.constants, list(coordinates.values()))]
    poles = (ring.symbolic(ring(factor.polynomial)) for ring in rings for factor in ring.poles)
    return [choices.compose(pole, embedding) for pole in poles]


def invariance(chain: Chain, coordinates: Values) -> None:
    """Check that no null mode of a gauge system changes the coordinates."""
    chain, functions = chain.holding(list(coordinates.values()))
    for gradient in map(chain.model.gradient, functions):
        changes = (inner(gradient, mode, chain.ring) for mode in chain.bordering.null_modes)
        if not all(map(chain.surface.vanishes, changes)):
            raise WrongChoice("the coordinates that were found are not gauge invariant")


def invariance_on(choices: Choices, solved: Patch, coordinates: Values) -> None:
    """The same, where the constraints are solved."""
    size = len(solved.variables)
    pulled = [choices.compose(function, solved.images) for function in coordinates.values()]
    exact = Exact(choices.constants, [*solved.one_form, *pulled], solved.variables)
    kernel = Elimination(exact.curl(exact.elements[:size]), exact.space.base).kernel(size)
    for gradient in map(exact.gradient, exact.elements[size:]):
        if not all(exact.vanishes(inner(gradient, vector, exact.ring)) for vector in kernel):
            raise WrongChoice("the coordinates that were found are not gauge invariant")
