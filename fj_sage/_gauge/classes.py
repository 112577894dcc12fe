"""The constraints of a chain in Dirac's phase space, sorted into first and second class.

The rank of their Poisson brackets on the surface counts the second class. The null vectors of that
matrix combine the constraints into the first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._algebra.bindings import substitute
from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, combination, restricted, transposed
from .._iteration.chain import Chain, resume
from .._mechanics.model import Model
from .._reading.symbols import symbol
from .._results.directions import short_direction
from .._results.short_forms import shortest
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .legendre import LegendreMap

_SHORT = 12  # terms, up to which a combination reads best multiplied out


class Combination(NamedTuple):
    """A first-class constraint. A long one has the weights and constraints of a multiple too."""

    function: Fraction
    terms: Sequence[tuple[Fraction, Fraction]] = ()


@dataclass
class Classes:
    """All is in the ring of ``chain``. ``brackets`` are the rows for the second class.

    That starts with ``determined`` primary constraints. The first class starts with combinations
    for the other primary ones.
    """

    chain: Chain
    primary: list[Fraction]
    first: list[Combination]
    second: list[Fraction]
    brackets: list[Vector]
    hamiltonian: Fraction | Expression | UnsupportedError
    determined: int


def _with_all_momenta(chain: Chain) -> Chain:
    model = chain.model
    momenta = list(model.momentum_names.values())
    if all(name in chain.ring.indices for name in momenta):
        return chain
    description = chain.description()
    larger = Model(model.reading, model.relations, [symbol(momenta[0]), *description.expressions()])
    return resume(larger, description, chain.conditions)


class PhaseSpace:
    """That of all q and p. Vectors go by the generators of the chain's ring."""

    def __init__(self, chain: Chain) -> None:
        self._ring, model, indices = chain.ring, chain.model, chain.ring.indices
        self._momenta = {indices[q]: indices[p] for q, p in model.momentum_names.items()}
        self._positions = {p: q for q, p in self._momenta.items()}
        self._phase = {*self._momenta, *self._positions}
        values = ((indices[p], model.momenta[q]) for q, p in model.momentum_names.items())
        self.dependent = {index: value for index, value in values if index not in model.places}

    def on_primary(self, function: Fraction) -> Fraction:
        """With the dependent momenta replaced, since the surface knows nothing of them."""
        for index in sorted(function.support() & self.dependent.keys()):
            above = substitute(function.numerator, index, self.dependent[index])
            function = function.with_numerator(above)
        return function

    def gradient(self, function: Fraction) -> Vector:
        return self._ring.gradient(function, self._phase)

    def flow(self, function: Fraction) -> Vector:
        """The bracket of each q and p with a function."""
        slopes = self.gradient(function).items()
        found = {self._positions[i]: slope for i, slope in slopes if i in self._positions}
        return found | {self._momenta[i]: -slope for i, slope in slopes if i in self._momenta}


def _bracket_rows(chain: Chain, constraints: Sequence[Fraction]) -> list[Vector]:
    """The Poisson brackets that do not vanish on the surface."""
    ring, space = chain.ring, PhaseSpace(chain)
    columns = transposed(list(map(space.gradient, constraints)), ring.symbol_count)
    rows: list[Vector] = [{} for _ in constraints]
    for a, constraint in enumerate(constraints):
        checkpoint(f"the brackets of constraint {a + 1} of {len(constraints)}")
        for b, entry in combination(space.flow(constraint), columns, ring).items():
            value = shortest(chain, space.on_primary(entry)) if a < b else ring.zero
            if value:
                rows[a][b], rows[b][a] = -value, value
    return rows


def _recombined(
    chain: Chain,
    projection: LegendreMap,
    weights: Vector,
    constraints: Sequence[Fraction],
    rows: Sequence[Vector],
) -> Combination:
    """A combination of constraints, shortened by what does not change its gradient's direction."""
    ring, surface = chain.ring, chain.surface
    weights = restricted(weights, surface)
    if len(weights) == 1:
        return Combination(constraints[min(weights)])
    forms = [weights, dict(weights)]
    for i, weight in weights.items():
        reduced = ring.tidy(surface.normal_form(weight))
        if projection.is_free(reduced):
            forms[1][i] = min(weight, reduced, key=Fraction.size)
    forms = [short_direction(chain, form, rows, projection.hidden) for form in forms]
    weights = min(forms, key=lambda form: sum(entry.size() for entry in form.values()))
    total = ring.sum(w * constraints[i] for i, w in weights.items())
    powers = chain.space.tidy(total).powers()[1]
    # The surface knows nothing of the dependent momenta, so a factor that holds one stays.
    dependent = PhaseSpace(chain).dependent.keys()
    kept = (f for f in powers if f.support & dependent or surface.satisfies([f.polynomial]))
    function = ring.product({factor: powers[factor] for factor in kept})
    terms = [(weight, constraints[i]) for i, weight in weights.items()]
    return Combination(function, terms if function.size() > _SHORT else ())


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
    first = [_recombined(chain, projection, weights, constraints, rows) for weights in relations]
    if len(model.momenta) - len(first) - elimination.rank // 2 != chain.degrees_of_freedom:
        raise projection.refusal("the Legendre map loses rank on the constraint surface")
    places = {row: place for place, row in enumerate(elimination.rows)}
    brackets = [{places[j]: c for j, c in rows[i].items() if j in places} for i in places]
    second, determined = [constraints[i] for i in places], sum(i < len(primary) for i in places)
    return Classes(chain, primary, first, second, brackets, hamiltonian, determined)
