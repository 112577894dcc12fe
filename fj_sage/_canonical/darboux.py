"""Darboux coordinates: Q and P, in which the reduced Lagrangian is P Q̇ − H.

Positions are chosen, their momenta follow from the one-form, and the definitions of both are solved
together with the constraints and a gauge. That gives the embedding, which is then verified.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial

from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE
from .._iteration.chain import GAUGE, Chain
from .._mechanics.model import names_in
from .._results.short_forms import simplified
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from . import verification
from .attempts import first_verified, names_in_use, vanishes_on
from .domain import Domain, domain
from .exact import (
    DEAD_ENDS,
    Constants,
    Exact,
    NoClosedForm,
    Values,
    WrongChoice,
    is_among,
    tidied,
    without,
)
from .modes import free_modes, lattice_basis, phases
from .momenta import by_components, by_projection, by_quadrature, holonomic, without_roots
from .parametrization import in_old_variables, parametrized
from .patch import Patch, sliced
from .positions import find_positions, polar_angles
from .signs import Choices
from .solving import solve


@dataclass(frozen=True)
class Request:
    """``new`` are the symbols that the ``parametrization`` brings in."""

    chain: Chain
    constants: Constants
    positions: list[Expression] | None = None
    parametrization: Values = field(default_factory=dict)
    new: list[Expression] = field(default_factory=list)


@dataclass(frozen=True)
class Darboux:
    """A verified chart. Positions and momenta that are no variables have provisional names.

    ``definitions`` are in the parametrized variables. ``coordinates`` are in the system's own, or
    else say why they are not known. ``roots`` and ``gauge`` have the values that were chosen.
    """

    positions: list[Expression]
    momenta: list[Expression]
    definitions: Values
    coordinates: Values | str
    embedding: Values
    hamiltonian: Expression
    domain: Domain
    inverse_domain: Domain  # what the coordinates need beyond that
    roots: Values
    gauge: Values


class _Attempt:
    def __init__(self, request: Request, choices: Choices) -> None:
        self.request, self.choices, self.chain = request, choices, request.chain
        self.freedom = self.chain.degrees_of_freedom
        self.patch = self.system = Patch.of(self.chain)
        self.variables = self.patch.variables
        if request.parametrization:
            self.patch = parametrized(choices, self.patch, request.parametrization, request.new)

    def _is_zero(self, definitions: Values, function: Expression) -> bool:
        function = function.subs(definitions)
        return names_in(function).isdisjoint(map(repr, self.request.new)) and vanishes_on(
            self.chain, function
        )

    @cached_property
    def solved(self) -> Patch:
        checkpoint("solving the constraints")
        return self.patch.solved(self.choices, partial(self._is_zero, {}))

    def own_positions(self) -> list[Expression]:
        """The moving variables that holonomic constraints leave free, if they are just enough."""
        patch, equations = self.patch, holonomic(self.patch)
        if len(patch.moving) - len(equations) != self.freedom:
            raise NoClosedForm("")
        order = [z for z in patch.by_dispensability if is_among(z, patch.moving)]
        exact = Exact(self.choices.constants, equations, order)
        rows = [exact.gradient(equation) for equation in exact.elements]
        bound = Elimination(rows, exact.space.base, ordered=True, preference=int).columns
        return without(patch.moving, [order[i] for i in bound])

    def found_positions(self, plan: int, preferred: Sequence[Expression] = ()) -> list[Expression]:
        """Plan 0 starts from the natural positions, 1 from the last of them, 2 from the rest."""
        solved = self.solved
        own = [z for z in self.patch.moving if is_among(z, solved.variables)]
        natural = [*own, *without(solved.moving, own)]
        paired = [z for z, a in zip(solved.variables, solved.one_form) if a.is_symbol()]
        if len(paired) == self.freedom:
            natural = [*paired, *without(natural, paired)]
        first = (natural, natural[::-1], without(solved.variables, own))[plan]
        momenta = [a for a in self.patch.one_form if is_among(a, self.patch.variables)]
        spare = max(len(momenta) - self.freedom, 0)  # a time comes first, and is the one to go
        momenta = [*momenta[spare:], *momenta[:spare]]
        if not plan:
            preferred = [*preferred, *polar_angles(self.choices, solved)]
        found = find_positions(self.choices, solved, self.freedom, preferred, first, momenta)
        return without_roots(self.choices, solved, found)

    def momenta(self, positions: Sequence[Expression]) -> list[Expression]:
        checkpoint("finding the momenta")
        choices = self.choices
        found = by_components(choices, self.patch, positions)
        if found is not None:
            return found
        solved = self.solved
        found = by_components(choices, solved, positions)
        if found is None:
            return without_roots(choices, solved, by_quadrature(choices, solved, positions))
        found = without_roots(choices, solved, [choices.compose(p, solved.meanings) for p in found])
        other = by_projection(choices, self.patch, positions, found)
        errors = [choices.compose(p - q, solved.images) for p, q in zip(found, other)]
        exact = Exact(choices.constants, errors)
        return other if all(map(exact.vanishes, exact.elements)) else found

    def with_positions(self, positions: Sequence[Expression], is_free: bool = True) -> Darboux:
        """If the choice ``is_free``, a momentum that served as a position goes back to its role."""
        momenta = self.momenta(positions)
        own = self.chain.model.momentum_names.values() if is_free else ()
        pairs = [(-p, q) if repr(q) in own else (q, p) for q, p in zip(positions, momenta)]
        return self.chart([q for q, _ in pairs], [p for _, p in pairs])

    def _slice(
        self, kept: Sequence[Expression], functions: Sequence[Expression]
    ) -> tuple[Patch, Values]:
        """The patch with no gauge freedom, and its gauge. The constraints are solved before that
        is imposed, since their gradients can be dependent on it."""
        if self.chain.status != GAUGE:
            return self.patch, {}
        solved = self.solved
        pulled = [self.choices.compose(function, solved.images) for function in functions]
        patch, fixed = sliced(self.choices, solved, self.freedom, kept, pulled)
        return patch, {z.subs(solved.meanings): level for z, level in fixed.items()}

    def chart(self, positions: Sequence[Expression], momenta: Sequence[Expression]) -> Darboux:
        choices = self.choices
        kept = [q for q in positions if is_among(q, self.patch.variables)]
        names = [q if is_among(q, kept) else choices.fresh("Q") for q in positions]
        names += [choices.fresh("P") for _ in momenta]
        definitions = dict(zip(names, (*positions, *momenta)))
        patch, gauge = self._slice(kept, list(definitions.values()))
        checkpoint("solving for the variables")
        equations = [name - choices.compose(f, patch.images) for name, f in definitions.items()]
        solution = solve(
            choices,
            [*equations, *patch.equations],
            without(patch.by_dispensability, kept),
            None if gauge else partial(self._is_zero, definitions),
        )
        if solution.free:
            raise WrongChoice(f"the coordinates that were found leave {solution.free[0]} open")

        def image(function: Expression) -> Expression:
            return choices.compose(choices.compose(function, patch.images), solution.values)

        given = self.request.parametrization
        images = [image(given.get(z, z)) for z in self.variables]
        embedding = dict(zip(self.variables, tidied(choices.constants, images, names)))
        rooted = without([*patch.roots, *solution.roots], [*patch.meanings, *kept])
        roots = {z: embedding[z] if z in embedding else image(z) for z in rooted}
        return self._verified(definitions, embedding, roots, gauge)

    def _coordinates(self, definitions: Values) -> Values:
        request, functions = self.request, list(definitions.values())
        if request.parametrization:
            functions = in_old_variables(
                self.choices, functions, request.parametrization, request.new
            )
        functions = tidied(self.choices.constants, functions, self.variables)
        if self.chain.status == GAUGE:
            functions = [self._symmetric(function) for function in functions]
        return dict(zip(definitions, functions))

    def _symmetric(self, function: Expression) -> Expression:
        """An invariant, without the poles that the constraints can remove."""
        with suppress(*DEAD_ENDS):
            chain, (element,) = self.chain.holding([function])
            if any(factor.level == VARIABLE for factor in element.denominator):
                return chain.ring.symbolic(simplified(chain, element))
        return function

    def _check_invariance(self, coordinates: Values) -> None:
        try:
            verification.invariance(self.chain, coordinates)
        except UnsupportedError:  # their roots split the surface, and one sheet has been chosen
            if self.request.parametrization:
                raise
            verification.invariance_on(self.choices, self.solved, coordinates)

    def _verified(
        self, definitions: Values, embedding: Values, roots: Values, gauge: Values
    ) -> Darboux:
        checkpoint("verifying the chart")
        choices, chain, names = self.choices, self.chain, list(definitions)
        positions, momenta = names[: self.freedom], names[self.freedom :]
        coordinates: Values | str
        try:
            coordinates = self._coordinates(definitions)
            choices.forget()
            poles = verification.inverse(choices, coordinates, embedding)
            if chain.status == GAUGE:
                self._check_invariance(coordinates)
        except DEAD_ENDS as error:
            if not self.request.parametrization:
                raise
            coordinates, poles = str(error), []
            choices.forget()
        inverse = Domain([], [], [])
        if self.request.parametrization:  # it can cover more than its inverse does
            inverse, poles = domain(choices, chain, [], poles), []
            choices.forget()
        poles += verification.on_surface(choices, chain, self.system, embedding)
        energy = verification.hamiltonian(choices, self.system, embedding, positions, momenta)
        valid = domain(choices, chain, [energy, *embedding.values()], poles)
        return Darboux(
            positions,
            momenta,
            definitions,
            coordinates,
            embedding,
            energy,
            valid,
            inverse.beyond(valid),
            roots,
            gauge,
        )

    def improved(self, chart: Darboux) -> Darboux:
        """The chart with integer phases and its free modes exposed, as far as that succeeds."""
        choices, names = self.choices, [*chart.positions, *chart.momenta]
        with suppress(*DEAD_ENDS):
            angles = phases(choices, self.chain.model.reading.lagrangian, self.variables)
            basis = lattice_basis(choices, angles, chart.embedding, names)
            if basis and not self.request.parametrization:
                chart = self.with_positions(self.found_positions(0, basis))
        with suppress(*DEAD_ENDS):
            modes = free_modes(choices, chart.hamiltonian, chart.positions)
            positions = [chart.definitions[q] for q in chart.positions]
            momenta = [chart.definitions[p] for p in chart.momenta]
            for k, entries in modes.items():
                for i, entry in entries.items():
                    positions[i] -= entry * positions[k]
                    momenta[k] += entry * momenta[i]
            chart = self.chart(positions, momenta) if modes else chart
        return chart


def _plans(request: Request) -> Iterator[Callable[[_Attempt], Darboux]]:
    given = request.positions
    if given is not None:
        yield lambda attempt: attempt.with_positions(given, is_free=False)
        return
    finders = [partial(_Attempt.found_positions, plan=plan) for plan in range(3)]
    for finder in (_Attempt.own_positions, *finders):
        yield lambda a, finder=finder: a.improved(a.with_positions(finder(a)))  # type: ignore[misc]


def _is_concave(constants: Constants, chart: Darboux) -> bool:
    return any(constants.is_negative(chart.hamiltonian.diff(p, 2)) for p in chart.momenta)


def darboux(request: Request) -> Darboux:
    """The first chart that is verified. NoClosedForm has the first obstacle, if there is none."""
    constants, obstacles = request.constants, []
    taken = names_in_use(request.chain, [*request.new, *(request.positions or ())])
    for plan in _plans(request):

        def attempt(choices: Choices, plan: Callable[[_Attempt], Darboux] = plan) -> Darboux:
            return plan(_Attempt(request, choices))

        try:
            chart = first_verified(attempt, constants, taken)
        except NoClosedForm as error:
            obstacles += [error] if str(error) else []
            continue
        # Of the two sheets of a mass shell, take the one with a positive kinetic energy.
        if len(chart.roots) == 1 and request.chain.conditions and _is_concave(constants, chart):
            with suppress(NoClosedForm):
                keys = [f"root for {z}" for z in chart.roots]
                other = first_verified(attempt, constants, taken, keys)
                chart = chart if _is_concave(constants, other) else other
        return chart
    raise obstacles[0]
