"""The total Hamiltonian density H + uᵃφₐ, where the φ are the primary constraints.

Each constraint is kept if ∂C/∂t + {C, H} + Pₐuᵃ = 0 on the surface, with operators Pₐ = {C, φₐ}.
Pivots of order 0 give most multipliers. Another is local only if its operator divides the rest, as
∂ₓu = ∂ₓ²φ does for a chiral boson. It is sought among the terms of that rest with derivatives taken
off, and solutions of the homogeneous equation are left out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.polynomials import by_monomial
from .._algebra.sparse import Vector
from .._functions.jets import TIME
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.elimination import OperatorElimination, witness
from .._operators.jet_ring import JetRing, Order, raised
from .._reading.symbols import numbered_names, symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .brackets import shortest
from .chain import FieldChain
from .classes import Classes, PhaseSpace

_ROUNDS = 3  # terms of u can cancel in Pu, as in ∂(φφ″ − φ′²/2) = φφ‴, and each round finds more
_MAX_TERMS = 600  # of the ansatz


def _lowered(jets: JetRing, monomial: Fraction, order: Order) -> Iterator[Fraction]:
    """The monomial with some derivatives taken off its factors, in every way."""
    axis = next((k for k, count in enumerate(order) if count), None)
    if axis is None:
        yield monomial
        return
    for index in sorted(monomial.support() & jets.jets.keys()):
        name, own = jets.jets[index]
        if own[axis]:
            lower = monomial / jets.ring.gen(index) * jets.generator(name, raised(own, axis, -1))
            yield from _lowered(jets, lower, raised(order, axis, -1))


def _quotient(chain: FieldChain, rows: Sequence[Row], sides: Sequence[Fraction]) -> Vector | None:
    """Polynomials u with rows·u + sides = 0 on the surface, if some are found."""
    jets, ring = chain.jets, chain.ring

    def split(function: Fraction) -> list[tuple[Fraction, Fraction]]:
        pairs = by_monomial(function.numerator, lambda i: bool(jets.moving(ring.gen(i))))
        return [(ring(monomial), ring(coefficient)) for monomial, coefficient in pairs]

    images: dict[tuple[int, Fraction], list[Fraction]] = {}
    wanted = [list(sides), list(map(chain.on_shell, sides))]
    for _ in range(_ROUNDS):
        for row, value in (pair for values in wanted for pair in zip(rows, values)):
            for j, order in ((j, a) for j, operator in row.items() for a in operator):
                for term in (t for m, _ in split(value) for t in _lowered(jets, m, order)):
                    checkpoint()
                    if (j, term) not in images and len(images) < _MAX_TERMS:
                        parts = ({j: r[j]} if j in r else {} for r in rows)
                        values = (calculus.apply(jets, part, lambda _: term) for part in parts)  # noqa: B023
                        images[j, term] = list(map(chain.on_shell, values))
        wanted = [*images.values(), list(map(chain.on_shell, sides))]
        columns: dict[tuple[int, Fraction], int] = {}
        vectors: list[Vector] = [{} for _ in wanted]
        for k in range(len(rows)):
            numerators, _ = ring.over_common_denominator([values[k] for values in wanted])
            for vector, numerator in zip(vectors, numerators):
                for monomial, coefficient in split(ring(numerator)):
                    vector[columns.setdefault((k, monomial), len(columns))] = coefficient
        system = Elimination(vectors, jets.space.floor, ordered=True)
        if len(images) in system.dependent:
            weights, solution = system.relation(len(images)), dict[int, Fraction]()
            for place, (j, term) in enumerate(images):
                solution[j] = solution.get(j, ring.zero) + weights.get(place, ring.zero) * term
            return solution
    return None


def _rates(found: Classes, space: PhaseSpace, energy: Fraction) -> list[Fraction]:
    """∂C/∂t + {C, H}, for the second class."""
    jets, n, slopes = space.jets, space.size, space.gradient(energy)

    def flow(column: int) -> Fraction:
        value = calculus.variational(jets, slopes.get((column + n) % (2 * n), {}))
        return value if column < n else -value

    changes = (calculus.apply(jets, space.gradient(c), flow) for c in found.second)
    totals = (v + jets.derivative(c, TIME) for v, c in zip(changes, found.second))
    return [shortest(found.chain, space.on_primary(value)) for value in totals]


def _not_local(found: Classes, rows: Sequence[Row]) -> UnsupportedError:
    chain = found.chain
    column, operator = max(rows[0].items(), key=lambda entry: max(map(sum, entry[1])))
    constraint = chain.jets.external(chain.ring.symbolic(found.primary[column]))
    inverted = chain.jets.external(chain.density.symbols.written(operator))
    return UnsupportedError(
        f"no local form was found for the multiplier of {constraint}, which needs the inverse of "
        f"{inverted}: hamiltonian() and primary() give the parts of the total Hamiltonian"
    )


def _terms(found: Classes, energy: Fraction) -> tuple[Vector, list[Fraction]]:
    """The determined multipliers, and the first-class combinations of the primary constraints."""
    chain, space = found.chain, PhaseSpace(found.chain)
    jets, zero, gradients = chain.jets, chain.ring.zero, list(map(space.gradient, found.primary))
    lefts, rates = map(space.gradient, found.second), _rates(found, space, energy)
    brackets = ({a: space.poisson(left, g) for a, g in enumerate(gradients)} for left in lefts)
    rows = list(map(space.on_surface, brackets))
    system = OperatorElimination(rows, chain.ranks.surface, witnesses=True)

    def side(row: Row) -> Fraction:
        return shortest(chain, calculus.apply(jets, witness(row), rates.__getitem__))

    def active(row: Row) -> Row:
        return {j: operator for j, operator in row.items() if j >= 0}

    rest, sides = list(map(active, system.rest)), list(map(side, system.rest))
    values = _quotient(chain, rest, sides) if any(sides) else {}
    if values is None:
        raise _not_local(found, [row for row, value in zip(rest, sides) if value])
    for column, row in reversed(system.solved):
        others = calculus.apply(jets, active(row), lambda j: values.get(j, zero))
        values[column] = shortest(chain, -others - side(row))
    nulls = chain.ranks.null_operators(calculus.adjoint_matrix(jets, rows, len(gradients)))
    free = [chain.density.tidy(calculus.apply(jets, w, found.primary.__getitem__)) for w in nulls]
    return {a: value for a, value in sorted(values.items()) if value}, free


def total_hamiltonian(found: Classes) -> Expression:
    """In the user's terms, for classes with a local Hamiltonian."""
    assert found.hamiltonian is not None
    jets, show, reading = found.chain.jets, found.chain.ring.symbolic, found.chain.density.reading
    determined, free = _terms(found, found.hamiltonian)
    taken = {*jets.ring.indices, *jets.fields, *(f.name() for f in reading.functions)}
    names = numbered_names("u", len(free), taken)
    parts = [show(u) * show(found.primary[a]) for a, u in determined.items()]
    parts += [symbol(name) * show(constraint) for name, constraint in zip(names, free)]
    return jets.external(show(found.hamiltonian).add(*parts), names)
