"""The constraints of a chain in Dirac's phase space, sorted into first and second class.

The rank of their Poisson brackets on the surface counts the second class. The null vectors of that
matrix combine the constraints into the first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._algebra.bindings import substitute
from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, combination, primitive, restricted, transposed
from .._iteration.chain import Chain, resume
from .._mechanics.model import Model
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .legendre import LegendreMap


@dataclass
class Classes:
    """All is in the ring of ``chain``. ``brackets`` are the rows for the second class."""

    chain: Chain
    primary: list[Fraction]
    first: list[Fraction]
    second: list[Fraction]
    brackets: list[Vector]
    hamiltonian: Fraction | Expression | UnsupportedError


def _with_all_momenta(chain: Chain) -> Chain:
    model = chain.model
    momenta = list(model.momentum_names.values())
    if all(name in chain.ring.indices for name in momenta):
        return chain
    description = chain.description()
    larger = Model(model.reading, model.relations, [symbol(momenta[0]), *description.expressions()])
    return resume(larger, description, chain.conditions)


def _on_primary_surface(chain: Chain, function: Fraction) -> Fraction:
    """A function with the dependent momenta replaced, since the surface knows nothing of them."""
    model, ring = chain.model, chain.ring
    for index in sorted(function.support() - {*model.variables}):
        for q, name in model.momentum_names.items():
            if ring.indices[name] == index:
                above = substitute(function.numerator, index, model.momenta[q])
                function = function.with_numerator(above)
    return function


def _bracket_rows(chain: Chain, constraints: Sequence[Fraction]) -> list[Vector]:
    """The Poisson brackets that do not vanish on the surface."""
    ring, names = chain.ring, chain.model.momentum_names
    momenta = {ring.indices[q]: ring.indices[p] for q, p in names.items()}
    positions = {p: q for q, p in momenta.items()}
    phase = {*momenta, *positions}
    gradients = [ring.gradient(constraint, phase) for constraint in constraints]
    columns = transposed(gradients, ring.symbol_count)
    rows: list[Vector] = [{} for _ in constraints]
    for a, gradient in enumerate(gradients):
        checkpoint(f"the brackets of constraint {a + 1} of {len(constraints)}")
        turned = {momenta[i]: slope for i, slope in gradient.items() if i in momenta}
        turned.update((positions[i], -slope) for i, slope in gradient.items() if i in positions)
        for b, entry in combination(turned, columns, ring).items():
            value = _on_primary_surface(chain, entry) if a < b else ring.zero
            if not chain.surface.vanishes(value):
                rows[a][b] = chain.space.tidy(value)
                rows[b][a] = -rows[a][b]
    return rows


def _recombined(
    chain: Chain, projection: LegendreMap, weights: Vector, constraints: Sequence[Fraction]
) -> Fraction:
    """A combination of constraints, shortened by what does not change its gradient's direction."""
    model, ring, surface = chain.model, chain.ring, chain.surface
    weights = restricted(weights, surface)
    if len(weights) == 1:
        return constraints[min(weights)]
    for i, weight in weights.items():
        reduced = ring.tidy(surface.normal_form(weight))
        if projection.is_free(reduced):
            weights[i] = min(weight, reduced, key=Fraction.size)
    total = ring.sum(w * constraints[i] for i, w in primitive(weights, ring).items())
    powers = chain.space.tidy(total).powers()[1]
    # The surface knows nothing of the dependent momenta, so a factor that holds one stays.
    dependent = {ring.indices[p] for p in model.momentum_names.values()} - {*model.variables}
    kept = (f for f in powers if f.support & dependent or surface.satisfies([f.polynomial]))
    return ring.product({factor: powers[factor] for factor in kept})


def classes(chain: Chain) -> Classes:
    """A constraint whose brackets follow from those of earlier ones gives one of the first class.

    So the first class starts with as many combinations of the primary constraints as there are.
    """
    chain = _with_all_momenta(chain)
    model, ring, projection = chain.model, chain.ring, LegendreMap(chain)
    momenta = ((ring.gen(ring.indices[p]), q) for q, p in model.momentum_names.items())
    primary = [p - model.momenta[q] for p, q in momenta if p != model.momenta[q]]
    if not model.is_affine:  # which momenta were solved for is arbitrary, and so are the poles
        primary = [ring(constraint.numerator) for constraint in primary]
    later = [constraint.function for constraint in chain.constraints]
    hamiltonian: Fraction | Expression | UnsupportedError = model.potential
    if projection.velocities:
        more, later = projection.constraints()
        primary += more
        try:
            hamiltonian = projection.hamiltonian()
        except UnsupportedError as refusal:
            hamiltonian = refusal
    constraints = [*primary, *later]
    rows = _bracket_rows(chain, constraints)
    elimination = Elimination(rows, chain.surface, ordered=True)
    relations = map(elimination.relation, elimination.dependent)
    first = [_recombined(chain, projection, weights, constraints) for weights in relations]
    if len(model.momenta) - len(first) - elimination.rank // 2 != chain.degrees_of_freedom:
        raise projection.refusal("the Legendre map loses rank on the constraint surface")
    places = {row: place for place, row in enumerate(elimination.rows)}
    brackets = [{places[j]: c for j, c in rows[i].items() if j in places} for i in places]
    return Classes(chain, primary, first, [constraints[i] for i in places], brackets, hamiltonian)
