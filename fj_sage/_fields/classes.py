"""The constraints of a field theory in Dirac's phase space, by first and second class.

With a momentum for every component, {C(x), C′(y)} = (D_q C D_p C′† − D_p C D_q C′†) δ(x − y). The
rank of this matrix of operators counts the second class, and its left null operators combine the
constraints into the first. Velocities that the lowering kept are eliminated first.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import occurring
from .._functions.atoms import Atom
from .._gauge.cofactors import local_cofactors, plain_cofactors
from .._geometry.ideals import eliminate, saturate, shortest_first
from .._mechanics.model import names_in
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.completion import Completion
from .._operators.jet_ring import Order, OutOfJets, jet_of, raised
from .._operators.ranks import Ranks
from .._reading.symbols import numbered_names, symbol
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Expression
from ..errors import UnsupportedError
from .brackets import shortest
from .chain import FieldChain
from .phase_space import in_variables

_ROUNDS = 3  # a bracket can hold the square of a constraint, most of whose terms cancel


@dataclass(frozen=True)
class Classes:
    """``brackets`` are the rows for the second class. ``hamiltonian`` is None if not local."""

    chain: FieldChain
    primary: list[Fraction]
    first: list[Fraction]
    second: list[Fraction]
    brackets: list[Row]
    hamiltonian: Fraction | None


class PhaseSpace:
    """Column k is a position, and column n + k its momentum; the kept velocities follow."""

    def __init__(self, chain: FieldChain) -> None:
        self.chain, self.density, self.jets = chain, chain.density, chain.jets
        names = self.density.momentum_names
        self.size = len(names)
        everything = [*names, *names.values(), *self.density.velocities]
        self.columns = {name: k for k, name in enumerate(everything)}

    def on_primary(self, function: Fraction) -> Fraction:
        """With the dependent momenta replaced, since the surface knows nothing of them."""
        held = (self.jets.jets[i][0] for i in self.jets.field_jets(function))
        if all(name in self.density.columns for name in held):
            return function
        return self.jets.element(in_variables(self.density, self.chain.ring.symbolic(function)))

    def gradient(self, function: Fraction) -> Row:
        return calculus.linearization(self.jets, function, self.columns)

    def on_surface(self, row: Row) -> Row:
        return calculus.mapped(row, lambda c: shortest(self.chain, self.on_primary(c)))

    def poisson(self, left: Row, right: Row) -> Operator:
        n = self.size
        turned = {j - n: op for j, op in right.items() if n <= j < 2 * n}
        turned.update(calculus.negated({j + n: op for j, op in right.items() if j < n}))
        return calculus.pairing(self.jets, left, turned)

    def is_free(self, function: Fraction) -> bool:
        held = (self.jets.jets[i][0] for i in self.jets.field_jets(function))
        return not any(name in self.density.velocities for name in held)

    def projected(
        self, known: list[Fraction], equations: list[Fraction], ranks: Ranks
    ) -> list[Fraction]:
        """Independent consequences of some equations in q and p alone, the known ones first."""
        if all(map(self.is_free, equations)):
            return list(dict.fromkeys([*known, *equations]))
        gradients = [calculus.mapped(self.gradient(e), self.on_primary) for e in equations]
        slopes = [{j: op for j, op in row.items() if j >= 2 * self.size} for row in gradients]
        nulls = ranks.null_operators(slopes)
        pool = [*known, *(calculus.apply(self.jets, w, equations.__getitem__) for w in nulls)]
        for is_last in (False, True):
            pool = [f for f in map(self.density.tidy, pool) if f and self.is_free(f)]
            rows = [self.on_surface(self.gradient(function)) for function in pool]
            chosen = self.chain.ranks.independent(rows)
            if len(chosen) == len(nulls) and chosen[: len(known)] == list(range(len(known))):
                return [pool[i] for i in chosen]
            pool += [] if is_last else self._eliminated(equations)
        raise refusal("the velocities cannot be eliminated from the constraints")

    def _eliminated(self, equations: Sequence[Fraction]) -> list[Fraction]:
        """Their algebraic consequences, with the jets of the velocities taken as independent."""
        ring = self.chain.ring
        bound = [equation for equation in equations if not self.is_free(equation)]
        polynomials = [*(e.numerator for e in bound), *(r.polynomial for r in ring.relations)]
        units = [factor.polynomial for e in bound for factor in e.denominator]
        units += [a.element.numerator for a in ring.each(Atom) if a.is_positive]
        kept = {i for i in occurring(polynomials) if self.is_free(ring.gen(i))}
        checkpoint("eliminating the velocities")
        found = in_child(lambda: eliminate(saturate(polynomials, units), [], kept))
        return [ring(g) for g in shortest_first(found) if ring(g).level() == VARIABLE]


def refusal(reason: str) -> UnsupportedError:
    return UnsupportedError(
        f"this theory cannot be written in its fields and momenta alone, as {reason}; "
        "constraints() and hamiltonian() give it with the velocities kept"
    )


def _energy(space: PhaseSpace, graph: list[Fraction]) -> Fraction | None:
    """V where the momenta have their defining values, if no velocity is left in it there."""
    density = space.density
    if not graph:
        return density.potential
    completion = Completion(density.jets, density.variables, (), False)
    (floor,) = completion.start(density.given)
    for surface in completion.cut(floor, density.given, graph)[:1]:
        value = surface.normal_form(density.potential)
        return value if space.is_free(value) else None
    return None


def classes(chain: FieldChain) -> Classes:
    space, density, jets = PhaseSpace(chain), chain.density, chain.jets
    momenta = ((jets.generator(p), density.momenta[q]) for q, p in density.momentum_names.items())
    defining = [p - value for p, value in momenta if p != value]
    graph = [density.force(density.columns[v]) for v in density.velocities]
    primary = space.projected([], [*defining, *graph], chain.ranks)
    constraints = space.projected(primary, [*defining, *chain.constraints], chain.ranks)
    gradients = list(map(space.gradient, constraints))
    rows: list[Row] = []
    for a, left in enumerate(gradients):
        checkpoint(f"the brackets of constraint {a + 1} of {len(constraints)}")
        row = {b: space.poisson(left, right) for b, right in enumerate(gradients)}
        rows.append(space.on_surface(row))
    nulls = [{i: {jets.no_derivative: chain.ring.one}} for i, row in enumerate(rows) if not row]
    if len(nulls) + len(chain.ranks.plainly_independent(rows)) < len(rows):
        nulls = sorted(chain.ranks.null_operators(rows), key=max)
    first = [density.tidy(calculus.apply(jets, w, constraints.__getitem__)) for w in nulls]
    chosen = chain.ranks.independent(rows, len(rows) - len(nulls))
    if 2 * (space.size - len(first)) - len(chosen) != 2 * chain.degrees_of_freedom:
        raise refusal("the Legendre map loses rank on the constraint surface")
    places = {row: place for place, row in enumerate(chosen)}
    brackets = [{places[j]: op for j, op in rows[i].items() if j in places} for i in chosen]
    second = [constraints[i] for i in chosen]
    return Classes(chain, primary, first, second, brackets, _energy(space, graph))


def are_first_class(found: Classes, expressions: Sequence[Expression]) -> bool:
    """Whether their brackets with all constraints are seen to vanish, in the ring as it is."""
    space = PhaseSpace(found.chain)
    with suppress(OutOfJets):
        rights = list(map(space.gradient, (*found.first, *found.second)))
        lefts = (space.gradient(space.jets.element(e)) for e in expressions)
        rows = (dict(enumerate(space.poisson(left, right) for right in rights)) for left in lefts)
        return not any(map(space.on_surface, rows))
    return False


@dataclass(frozen=True)
class Algebra:
    """The nonzero brackets of the first class, as symbols in the jets of the constraints' names."""

    names: list[str]  # of the first class, and then of the second
    brackets: dict[tuple[int, int], Expression]


def algebra(found: Classes) -> Algebra:
    chain, space, size = found.chain, PhaseSpace(found.chain), len(found.first)
    ring, symbols, constraints = chain.ring, chain.density.symbols, [*found.first, *found.second]
    taken = {*ring.indices, *chain.jets.fields, *names_in(chain.density.reading.lagrangian)}
    names = [*numbered_names("G", size, taken), *numbered_names("chi", len(found.second), taken)]
    gradients, brackets = list(map(space.gradient, found.first)), {}

    def combination(function: Fraction) -> Expression:
        weights = _cofactors(chain, space, function, constraints, size)
        terms = (
            ring.symbolic(c) * symbol(jet_of(names[k], a).name) for (k, a), c in weights.items()
        )
        return sum(terms, ring.symbolic(ring.zero))

    for a in range(size):
        checkpoint(f"the brackets of constraint {a + 1} of {size}")
        for b in range(size):
            entries = space.poisson(gradients[a], gradients[b]).items()
            live = [(order, value) for order, c in entries if (value := chain.density.tidy(c))]
            terms = [combination(c) * symbols.ring.symbolic(symbols.power(o)) for o, c in live]
            if terms:
                brackets[a, b] = sum(terms[1:], terms[0])
    return Algebra(names, brackets)


def _cofactors(
    chain: FieldChain, space: PhaseSpace, target: Fraction, constraints: list[Fraction], size: int
) -> dict[tuple[int, Order], Fraction]:
    """A function in the constraints and their derivatives, of the first class if it can."""
    jets, ring = chain.jets, chain.ring
    held = set(jets.field_jets(target))
    depth = max((sum(jets.jets[i][1]) for i in held), default=0)
    pool = {(k, jets.no_derivative): constraint for k, constraint in enumerate(constraints)}
    for turn in range(depth + 1):
        if turn:
            newest = [key for key in pool if sum(key[1]) == turn - 1]
            for (k, order), axis in ((key, axis) for key in newest for axis in jets.space_axes):
                pool[k, raised(order, axis)] = jets.derivative(pool[k, order], axis)
        for count in dict.fromkeys((size, len(constraints))):
            keys = [key for key in pool if key[0] < count and held & {*jets.field_jets(pool[key])}]
            weights = plain_cofactors(
                target.numerator, [pool[key].numerator for key in keys], ring, _ROUNDS
            )
            if weights is not None:
                break
        else:
            continue
        break
    else:
        keys = list(pool)
        weights = local_cofactors(
            target.numerator,
            [pool[key].numerator for key in keys],
            ring,
            lambda unit: not chain.vanishes(space.on_primary(ring(unit))),
        )
    if weights is None:
        raise UnsupportedError(
            "a bracket of first-class constraints vanishes on the surface, but was not found as a "
            "local combination of the constraints"
        )
    scales = {i: ring.product(pool[keys[i]].denominator) for i in weights}
    return {keys[i]: target.with_numerator(weight * scales[i]) for i, weight in weights.items()}
