"""The momenta of given positions Q.

If a = Σ P dQ on the surface, as for holonomic constraints, linear algebra gives P. Otherwise a has
an exact term too. The form ω = da vanishes where Q is constant, so there ω(·, ∂/∂Q) is closed, and
is dP. What is left of ω is a closed form in Q alone, a magnetic field, whose potential joins P.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import coefficients
from .._algebra.sparse import Vector, combination, inner, transposed
from .._functions.atoms import Radical
from .._mechanics.model import names_in
from .._types import Expression
from .exact import Exact, Values, is_among, replaced, without
from .patch import Patch
from .quadrature import antiderivative, potential
from .signs import Choices
from .solving import solve

_LONGER = 4  # times as many terms, which the loss of a pole is worth
_FEW = 3  # positions, up to which the inverse of their Gram matrix is short


def holonomic(patch: Patch, positions: Sequence[Expression] = ()) -> list[Expression]:
    """The equations that hold no variable but the moving ones, and those of some positions."""
    others = names_in(*patch.variables) - names_in(*patch.moving, *positions)
    return [equation for equation in patch.equations if others.isdisjoint(names_in(equation))]


def _weights(exact: Exact, rows: Sequence[Vector], target: Vector) -> Vector | None:
    """The combination of independent rows that gives the target, if there is one."""
    ring, size = exact.ring, len(exact.variables)
    system = Elimination(transposed(rows, size), exact.space.base)
    if system.rank < len(rows):
        return None
    weights = worked_out(system.solve(postponed(target)), ring)
    found = combination(weights, rows, ring)
    errors = (found.get(i, ring.zero) - target.get(i, ring.zero) for i in range(size))
    return weights if all(map(exact.vanishes, errors)) else None


def by_components(
    choices: Choices, patch: Patch, positions: Sequence[Expression]
) -> list[Expression] | None:
    """The P in a = Σ P dQ + Σ λ dΩ, if the one-form has that shape."""
    size = len(patch.variables)
    functions = [
        *(choices.compose(q, patch.images) for q in positions),
        *holonomic(patch, positions),
    ]
    exact = Exact(choices.constants, [*patch.one_form, *functions], patch.variables)
    rows = [exact.gradient(function) for function in exact.elements[size:]]
    weights = _weights(exact, rows, dict(enumerate(exact.elements[:size])))
    if weights is None:
        return None
    return [exact.show(weights.get(k, exact.ring.zero)) for k in range(len(positions))]


def by_projection(
    choices: Choices, patch: Patch, positions: Sequence[Expression], momenta: Sequence[Expression]
) -> list[Expression]:
    """Where a = Σ P dQ holds on the surface only, the projection of a on the dQ gives the same
    ``momenta``. It is taken if it has fewer poles: x·p/r has none at x₁ = 0, and r p₁/x₁ has."""
    size, count = len(patch.variables), len(positions)
    if count > _FEW:
        return list(momenta)
    exact = Exact(choices.constants, [*patch.one_form, *positions, *momenta], patch.variables)
    ring, form = exact.ring, dict(enumerate(exact.elements[:size]))
    rows = [exact.gradient(q) for q in exact.elements[size : size + count]]
    gram = [{k: exact.space.tidy(inner(u, v, ring)) for k, v in enumerate(rows)} for u in rows]
    right = {k: inner(row, form, ring) for k, row in enumerate(rows)}
    solution = worked_out(Elimination(gram, exact.space.base).solve(postponed(right)), ring)
    projected = [exact.space.tidy(solution.get(k, ring.zero)) for k in range(count)]

    def poles(functions: Sequence[Fraction]) -> int:
        factors = {factor for function in functions for factor in function.denominator}
        return sum(
            factor.level == VARIABLE and not ring.generators[max(factor.support)].is_positive
            for factor in factors
        )

    given = exact.elements[size + count :]
    is_short = sum(map(Fraction.size, projected)) <= _LONGER * sum(map(Fraction.size, given))
    is_better = is_short and poles(projected) < poles(given)
    return [*map(exact.show, projected)] if is_better else list(momenta)


def by_quadrature(
    choices: Choices, patch: Patch, positions: Sequence[Expression]
) -> list[Expression]:
    """On a solved patch."""
    names = [q if is_among(q, patch.variables) else choices.fresh("Q") for q in positions]
    meanings: Values = {name: q for name, q in zip(names, positions) if name is not q}
    equations = [name - choices.compose(q, patch.images) for name, q in meanings.items()]
    solution = solve(choices, equations, without(patch.by_dispensability, names))
    patch = patch.on(choices, solution, list(meanings))
    fibre = without(patch.variables, names)
    order, count = [*names, *fibre], len(names)
    components = dict(zip(patch.variables, patch.one_form))
    form = [components[z] for z in order]
    exact = Exact(choices.constants, form, order)
    rows = exact.curl(exact.elements)[count:]
    momenta = [
        potential(choices, [exact.show(row.get(k, exact.ring.zero)) for row in rows], fibre)
        for k in range(count)
    ]
    field: list[Vector] = [{0: exact.ring.one}] * count
    for k in range(count - 1):
        if field[k]:
            rest = [a - p for a, p in zip(form, momenta)]
            exact = Exact(choices.constants, [*rest, *form[count:]], order)
            field = exact.curl(exact.elements)
            for j, entry in field[k].items():
                momenta[j] += antiderivative(choices, exact, entry, k)
    return [choices.compose(choices.compose(p, patch.meanings), meanings) for p in momenta]


def without_roots(
    choices: Choices, patch: Patch, functions: Sequence[Expression]
) -> list[Expression]:
    """Functions on a solved patch, with each root given back to the variable that it came from."""
    count = len(functions)
    images = [patch.images[z] for z in patch.roots]
    exact = Exact(choices.constants, [*functions, *images], patch.roots)
    ring, found = exact.ring, exact.elements[:count]
    inner: Values = {}  # for the roots inside other atoms
    for index, image in enumerate(exact.elements[count:]):
        equation = (image - ring.gen(index)).numerator
        for root in reversed(ring.each(Radical)):
            parts = coefficients(equation, ring.gens[root.index])
            if len(parts) == 2 and ring.levels[root.index] == VARIABLE:
                value = -ring(parts[0]) / ring(parts[1])
                found = [replaced(f.together(), root.index, value) for f in found]
                radicand, shown = exact.show(root.argument), exact.show(value)
                inner.update({radicand ** QQ((k, root.order)): shown**k for k in (1, -1)})
                break
    return [exact.show(f).subs(inner) for f in found]
