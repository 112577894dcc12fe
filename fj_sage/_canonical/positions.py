"""Positions: as many independent, commuting, gauge-invariant functions as degrees of freedom.

This is the proof of Darboux's theorem. Each new position is a common first integral of the null
directions and of the Hamiltonian fields of the earlier positions. For a constant form it is linear,
and the process is the symplectic one of Gram and Schmidt. First integrals are looked for among the
user's own variables, among polynomials of low degree, and by quadrature.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations_with_replacement
from math import comb, prod

from sage.functions.log import exp
from sage.functions.trig import arctan
from sage.rings.rational_field import QQ

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import Vector, inner, primitive, reduced_echelon
from .._functions.atoms import Exponential, Logarithm
from .._runtime.budget import checkpoint
from .._types import Expression
from .ansatz import relations
from .exact import DEAD_ENDS, Exact, NoClosedForm
from .patch import Patch
from .quadrature import antiderivative, potential
from .signs import Choices, is_positive

_MAX_DEGREE = 3  # of a polynomial invariant: a determinant in space has it
_MAX_MONOMIALS = 230  # those of that degree in nine variables


class _Search:
    """``fields`` are those that a new position must be constant along, in the ring ``exact``."""

    def __init__(self, choices: Choices, patch: Patch, freedom: int) -> None:
        self.choices, self.patch, self.freedom = choices, patch, freedom
        self.chosen: list[Expression] = []
        self.accept([])

    def accept(self, candidates: Sequence[Expression]) -> bool:
        """Take each candidate that will do, and say whether there was one."""
        patch, size, before = self.patch, len(self.patch.variables), len(self.chosen)
        offered = [*self.chosen, *candidates]
        pulled = [self.choices.compose(function, patch.images) for function in offered]
        exact = Exact(self.choices.constants, [*patch.one_form, *pulled], patch.variables)
        ring, base = exact.ring, exact.space.base
        form = Elimination(exact.curl(exact.elements[:size]), base)
        self.exact, self.fields, self.chosen = exact, form.kernel(size), []
        gradients: list[Vector] = []
        for function, element in zip(offered, exact.elements[size:]):
            checkpoint()
            gradient = exact.gradient(element)
            if (
                len(self.chosen) < self.freedom
                and all(exact.vanishes(inner(gradient, v, ring)) for v in self.fields)
                and Elimination([*gradients, gradient], base).rank > len(gradients)
            ):
                self.chosen.append(function)
                gradients.append(gradient)
                self.fields.append(worked_out(form.solve(postponed(gradient)), ring))
        return len(self.chosen) > before

    def _moved(self) -> list[int]:
        vanishes = self.exact.vanishes
        return sorted({i for v in self.fields for i, entry in v.items() if not vanishes(entry)})

    def _places(self, among: Sequence[Expression]) -> list[int]:
        moved = set(self._moved())
        return [i for z in among if (i := self.exact.ring.indices[repr(z)]) in moved]

    def polynomials(self, degree: int, among: Sequence[Expression]) -> list[Expression]:
        """First integrals, with coefficients that the fields leave alone."""
        exact, ring, places = self.exact, self.exact.ring, self._places(among)
        if not places or (degree > 1 and comb(len(places) + degree, degree) > _MAX_MONOMIALS):
            return []
        monomials = [
            prod(map(ring.gen, choice), start=ring.one)
            for k in range(degree, 0, -1)
            for choice in combinations_with_replacement(places, k)
        ]
        slopes = [exact.gradient(monomial) for monomial in monomials]
        rows = [[inner(slope, v, ring) for slope in slopes] for v in self.fields]
        found = []
        for weights in relations(exact, rows, self._moved()):
            if all(weight.as_rational() is not None for weight in weights.values()):
                weights = primitive(weights, ring)
            found.append(ring.sum(weight * monomials[k] for k, weight in weights.items()))
        # A radius serves better than its square.
        return [
            exact.show(f) ** QQ((1, 2)) if degree == 2 and is_positive(exact, f) else exact.show(f)
            for f in sorted(found, key=lambda f: not is_positive(exact, f))
        ]

    def quadratures(self, among: Sequence[Expression]) -> list[Expression]:
        """Integrals of the one-forms that the fields annul, where a factor makes them exact."""
        exact, moved, found = self.exact, self._moved(), []
        variables = [exact.variables[i] for i in moved]
        for places in (self._places(among), self._places(among)[::-1]):
            rows = [{k: v[i] for k, i in enumerate(places) if i in v} for v in self.fields]
            kernel = Elimination(rows, exact.space.base).kernel(len(places))
            for vector in reduced_echelon(kernel, exact.space.base):
                form = {places[k]: entry for k, entry in vector.items()}
                shown = [exact.show(form.get(i, exact.ring.zero)) for i in moved]
                for factor in self._factors(form, places[min(vector)], moved):
                    try:
                        integral = potential(self.choices, [factor * a for a in shown], variables)
                    except DEAD_ENDS:
                        continue
                    found.append(self._without_logarithms(integral))
                    break
        return found

    def _factors(self, form: Vector, own: int, moved: list[int]) -> Iterator[Expression]:
        """Integrating factors for dz + Σ cₛ ds: if it is exact, separable, or linear in z."""
        exact, ring = self.exact, self.exact.ring
        yield exact.show(ring.one)
        for other, entry in [item for item in form.items() if item[0] != own][:1]:
            powers = entry.together().powers()[1].items()
            alone = {
                f: -e for f, e in powers if ring.symbols_of(ring(f.polynomial)) & {*moved} == {own}
            }
            if alone:
                yield exact.show(ring.product(alone))
            slope: Fraction = ring.derivative(entry, own)
            if slope and ring.symbols_of(slope) & {*moved} <= {other}:
                try:
                    yield exp(antiderivative(self.choices, exact, slope, other))
                except DEAD_ENDS:
                    return

    def _without_logarithms(self, integral: Expression) -> Expression:
        exact = Exact(self.choices.constants, [exp(integral)])
        left = [exact.ring.generators[i] for i in exact.elements[0].support()]
        is_plain = not any(
            isinstance(g, (Exponential, Logarithm)) and exact.ring.levels[g.index] == VARIABLE
            for g in left
        )
        return exact.show(exact.elements[0]) if is_plain else integral


def polar_angles(choices: Choices, patch: Patch) -> list[Expression]:
    """The angle in each plane whose area element varies with the radius alone, as a spin's does."""
    exact = Exact(choices.constants, patch.one_form, patch.variables)
    ring, rows, found = exact.ring, exact.curl(exact.elements), []
    for i, row in enumerate(rows):
        for j, entry in row.items():
            slopes = exact.gradient(entry)
            if i < j and len(row) == len(rows[j]) == 1 and slopes.keys() == {i, j}:
                turn = ring.gen(i) * slopes[j] - ring.gen(j) * slopes[i]
                found += [arctan(patch.variables[j] / patch.variables[i])] * exact.vanishes(turn)
    return found


def find_positions(
    choices: Choices,
    patch: Patch,
    freedom: int,
    preferred: Sequence[Expression],
    first: Sequence[Expression],
    momenta: Sequence[Expression],
) -> list[Expression]:
    """On a solved patch: the ``preferred`` functions that will do, then functions of the ``first``
    variables, then the system's ``momenta``, and last functions of any variables."""
    search = _Search(choices, patch, freedom)

    def harder(among: Sequence[Expression]) -> list[Callable[[], Sequence[Expression]]]:
        found = [partial(search.polynomials, k + 1, among) for k in range(_MAX_DEGREE)]
        return [*found[:2], partial(search.quadratures, among), *found[2:]]

    sources: list[Callable[[], Sequence[Expression]]]
    sources = [partial(list, [*preferred, *first]), *harder(first)]
    sources += [partial(list, [*momenta, *patch.variables]), *harder(patch.variables)]
    for source in sources:
        while len(search.chosen) < freedom and (candidates := source()):
            if not search.accept(candidates):
                break
    if len(search.chosen) < freedom:
        what = "gauge-invariant" if len(patch.variables) > 2 * freedom else "commuting"
        raise NoClosedForm(f"only {len(search.chosen)} of {freedom} {what} positions were found")
    return [choices.compose(function, patch.meanings) for function in search.chosen]
