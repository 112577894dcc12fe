"""Constraints that the motion preserves because of a Noether identity.

Let a density be of first order as it is given, with the equations E = f⁰ξ̇ − F. An identity
R⁰E + R¹Ė = 0 makes C = R¹E a constraint, and says that Ċ = (Ṙ¹ − R⁰)E. So every solution of
f⁰ξ̇ = F preserves C, and only a complement of these constraints needs to border f⁰. This spares
the null operators that stand for the Bianchi identities, whose coefficients are long.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._algebra.fractions import Fraction
from .._algebra.modular import Span
from .._functions.jets import TIME
from .._gauge.cofactors import plain_cofactors
from .._operators.jet_ring import OutOfJets, raised
from .._operators.surface import DifferentialSurface
from .._runtime.budget import checkpoint
from .._types import Expression
from .density import Density
from .identities import Identities


def _preserved(search: Identities) -> list[Expression]:
    """From the identities with one derivative and of degree one, as those of diffeomorphisms."""
    jets, ring, found = search.jets, search.ring, []
    once = raised(jets.no_derivative, TIME)
    for identity in search.relations(1, 1):
        terms = (op[once] * search.equations[i] for i, op in identity.items() if once in op)
        function = search.density.tidy(ring.sum(terms))
        is_steady = not any(jets.jets[i][1][TIME] for i in jets.field_jets(function))
        if function and is_steady and search.holds(identity):
            found.append(ring.symbolic(function))
    return found


def _over_time(density: Density) -> list[Expression]:
    problem = density.problem
    while True:
        try:
            return _preserved(Identities(Density(problem, over_time=True)))
        except OutOfJets:
            problem = problem.enlarged()


def unpreserved(
    density: Density, surface: DifferentialSurface, conditions: Sequence[Fraction]
) -> list[Fraction]:
    """Some of the conditions, such that a motion which preserves them preserves all."""
    if surface.point is None or density.variables != list(density.reading.components):
        return list(conditions)
    checkpoint("the Noether identities")
    span, polynomials = Span(surface.point.prime), [c.numerator for c in conditions]
    for function in map(density.jets.element, _over_time(density)):
        weights = plain_cofactors(function.numerator, polynomials, density.ring) or {}
        values = {i: surface.residue(weight) for i, weight in weights.items()}
        if None not in values.values():
            span.add({i: value or 0 for i, value in values.items()})
    return [condition for i, condition in enumerate(conditions) if span.add({i: 1})]
