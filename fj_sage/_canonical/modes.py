"""Better positions, where the first ones hide what a physicist looks for in H.

A cosine should keep an integer combination of positions, so that these can be taken as periodic.
The arguments span a lattice, and a basis of that is such a set of positions. A direction v along
which H does not change is a free mode: with vₖ = 1, the positions Qᵢ − vᵢQₖ leave Qₖ out of H.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import Vector, primitive, reduced_echelon
from .._types import Expression
from .ansatz import relations
from .exact import Exact, Values
from .signs import Choices, angles_in


def _is_constant(vector: Vector) -> bool:
    return all(entry.level() < VARIABLE for entry in vector.values())


def phases(
    choices: Choices, energy: Expression, variables: Sequence[Expression]
) -> list[Expression]:
    """The integer combinations of variables that sines and cosines hold, whatever their units."""
    exact, found = Exact(choices.constants, angles_in(energy), variables), {}
    for gradient in map(exact.gradient, exact.elements):
        if gradient and _is_constant(gradient):
            vector = primitive(gradient, exact.ring)
            if all(entry.as_rational() is not None for entry in vector.values()):
                phase = exact.show(exact.ring.sum(c * exact.ring.gen(i) for i, c in vector.items()))
                found[(len(vector), *vector, str(phase))] = phase
    return [found[key] for key in sorted(found)]


def lattice_basis(
    choices: Choices,
    angles: Sequence[Expression],
    embedding: Values,
    variables: Sequence[Expression],
) -> list[Expression]:
    """Functions that the angles are integer combinations of. Empty if the positions are such."""
    exact = Exact(choices.constants, [choices.compose(a, embedding) for a in angles], variables)
    pairs = zip(angles, map(exact.gradient, exact.elements))
    linear = [(angle, row) for angle, row in pairs if row and _is_constant(row)]
    entries = [(i, entry.as_rational()) for _, row in linear for i, entry in row.items()]
    if all(2 * i < len(variables) and number is not None and number in ZZ for i, number in entries):
        return []
    system = Elimination([row for _, row in linear], exact.space.base, ordered=True)
    basis = sorted(system.rows)
    rows = [[int(i == j) for j in basis] for i in basis]
    for relation in map(system.relation, system.dependent):
        numbers = [relation.get(j, exact.ring.zero).as_rational() for j in basis]
        rows += [numbers] if all(number is not None for number in numbers) else []
    spanning = matrix(QQ, rows)
    scale = spanning.denominator()
    reduced = (spanning * scale).change_ring(ZZ).hermite_form()[: len(basis)] / scale
    return [SR(sum(c * linear[j][0] for c, j in zip(row, basis))).expand() for row in reduced]


def free_modes(
    choices: Choices, energy: Expression, positions: Sequence[Expression]
) -> dict[int, dict[int, Expression]]:
    """The free modes that are no position yet: for each k, the other entries of v with vₖ = 1."""
    exact = Exact(choices.constants, [energy], positions)
    ring, gradient = exact.ring, exact.gradient(exact.elements[0])
    if len(gradient) < 2:
        return {}
    places = sorted(gradient, reverse=True)
    moving = [i for i in range(ring.symbol_count) if ring.levels[i] == VARIABLE or i == exact.time]
    slopes: list[Fraction] = [gradient[i] for i in places]
    modes = reduced_echelon(relations(exact, [slopes], moving), exact.space.base)
    return {
        places[min(v)]: {places[k]: exact.show(entry) for k, entry in v.items() if k != min(v)}
        for v in modes
    }
