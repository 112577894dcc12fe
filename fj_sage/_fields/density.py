"""A first-order density L = aᵢ ξ̇ⁱ − V, with derivatives in space inside a and V.

Its equations of motion are f⁰ξ̇ = F, with the operator f⁰ = D_a† − D_a and F = δV/δξ + ∂a/∂t.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._functions.jets import TIME, Jet
from .._mechanics.lowering import positions
from .._mechanics.model import names_in, solved_parameters, substituted
from .._operators import calculus
from .._operators.calculus import Row
from .._operators.jet_ring import JetRing, OutOfJets, functions_in
from .._operators.symbols import Symbols
from .._reading.symbols import symbol
from .._types import Expression
from ..errors import FJError, InputError, LimitError
from .lowering import lower, momentum_name

if TYPE_CHECKING:
    from .._reading.fields import FieldReading

# Arithmetic slows with every generator, so a ring starts small, and doubles when it is full.
_LEAST_ROOM = 48
_MAX_ROOM = 5000  # with the jets of the Lagrangian, about the most that an exact ring can hold

_NAME = re.compile(r"\w+(?:;[0-9]+(?:,[0-9]+)*)?")


@dataclass(frozen=True)
class Problem:
    """All that a first-order density is built from.

    The ``assumed`` expressions vanish: they relate parameters, or given functions. The ring holds
    the ``extra`` ones too, and has ``room`` for so many more jets; 0 stands for a guess.
    """

    reading: FieldReading
    assumed: tuple[Expression, ...] = ()
    extra: tuple[Expression, ...] = ()
    room: int = 0
    keeps_velocities: bool = False  # so that the lowering holds where their Hessian degenerates

    def enlarged(self) -> Problem:
        room = self.room or _guess(self.reading)
        if room >= _MAX_ROOM:
            raise LimitError(f"more than {_MAX_ROOM} different derivatives of fields are needed")
        return replace(self, room=min(2 * room, _MAX_ROOM))


def _guess(reading: FieldReading) -> int:
    """Momenta and second derivatives are about as many as the jets in the Lagrangian."""
    return min(_LEAST_ROOM + len(reading.lagrangian.variables()), _MAX_ROOM)


@contextmanager
def _derivatives_spelled_out(reading: FieldReading) -> Iterator[None]:
    """The exact ring names jets in its refusals, where users know only ``diff(u, t, x)``."""

    def spelled(match: re.Match[str]) -> str:
        jet = Jet.named(match[0])
        counts = zip(reading.spacetime, (jet.order, *jet.space))
        axes = [axis for axis, count in counts for _ in range(count)]
        is_jet = jet.space or (jet.order and jet.base in reading.components)
        return f"diff({jet.base}, {', '.join(axes)})" if is_jet else match[0]

    try:
        yield
    except FJError as error:
        error.args = tuple(_NAME.sub(spelled, a) if isinstance(a, str) else a for a in error.args)
        raise


class Density:
    """Rows of operators have a column for each of the ``variables``."""

    def __init__(self, problem: Problem, *, over_time: bool = False) -> None:
        self.problem, reading = problem, problem.reading
        self.reading, self.parameters = reading, list(reading.parameters)
        functions = {f.name() for f in reading.functions}
        given = [e for e in problem.assumed if functions_in(e).keys() & functions]
        self.relations = [e for e in problem.assumed if not functions_in(e).keys() & functions]
        self._check_assumed(given)
        self.solved = solved_parameters(self.relations) if self.relations else {}
        lagrangian = substituted(reading.lagrangian, self.solved)
        self.orders = dict.fromkeys(reading.components, 1)
        for jet in map(Jet.named, names_in(lagrangian)):
            if jet.base in self.orders:
                self.orders[jet.base] = max(self.orders[jet.base], jet.order)
        self.momentum_names = {q: momentum_name(q) for q in positions(self.orders)}
        self._check_names(functions)
        later = [substituted(e, self.solved) for e in (*given, *problem.extra)]
        with _derivatives_spelled_out(reading):
            self.jets = JetRing(
                reading.spacetime,
                [*reading.components, *self.momentum_names.values()],
                [lagrangian, *later, *map(symbol, self.parameters)],
                relations=self.relations,
                related=set().union(*map(functions_in, given)),
                room=problem.room or _guess(reading),
                has_calls=bool(functions or problem.extra),
                over_time=over_time,
            )
        self.space, self.ring = self.jets.space, self.jets.ring
        self.lagrangian, self.given = self.jets.elements[0], self.jets.elements[1 : 1 + len(given)]
        if not self.jets.related <= self.jets.sources.keys():
            name = min(self.jets.related - self.jets.sources.keys())
            raise InputError(
                "a relation can be assumed only among given functions of the coordinates, and "
                f"{name} has other arguments: put a definite function in its place with subs()"
            )
        if not over_time:
            self._lower()

    def _check_assumed(self, given: Sequence[Expression]) -> None:
        known = {*self.parameters, *self.reading.spacetime}
        strangers = names_in(*self.relations) - set(self.parameters) | names_in(*given) - known
        if strangers:
            raise InputError(
                "only relations among the parameters and the given functions can be assumed, "
                f"and {Jet.named(min(strangers)).base} is not one"
            )

    def _check_names(self, functions: set[str]) -> None:
        used = {*self.reading.components, *self.parameters, *functions}
        for position, name in self.momentum_names.items():
            if name in used:
                raise InputError(f"{name} is the name of the momentum of {position}: rename it")

    def _lower(self) -> None:
        lowered = lower(self.jets, self.lagrangian, self.orders, self.problem.keeps_velocities)
        self.variables, self.velocities = lowered.variables, lowered.velocities
        self.momenta, self.potential = lowered.momenta, lowered.potential
        self.columns = {name: place for place, name in enumerate(self.variables)}
        self.one_form = {self.columns[q]: a for q, a in self.momenta.items() if a}
        self.divisors: list[Factor] = lowered.divisors
        # The lowered form says nothing of where these vanish.
        self.masses = list(filter(self.space.unknowns.can_vanish, self.divisors))
        self.space.unknowns = self.space.unknowns.avoiding(self.masses)
        self._force: dict[int, Fraction] = {}
        self._linearized: dict[Fraction, Row] = {}

    @staticmethod
    def of(problem: Problem) -> Density:
        while True:
            try:
                return Density(problem)
            except OutOfJets:
                problem = problem.enlarged()

    @cached_property
    def symbols(self) -> Symbols:
        return Symbols(self.jets, self.relations)

    def linearization(self, function: Fraction) -> Row:
        if function not in self._linearized:
            self._linearized[function] = calculus.linearization(self.jets, function, self.columns)
        return self._linearized[function]

    @cached_property
    def presymplectic(self) -> list[Row]:
        """The rows of f⁰."""
        jets, zero = self.jets, self.ring.zero
        slopes = [self.linearization(self.one_form.get(i, zero)) for i in self.columns.values()]
        adjoints = calculus.adjoint_matrix(jets, slopes, len(slopes))
        rows = (
            calculus.row_total(jets, [a, calculus.negated(d)]) for a, d in zip(adjoints, slopes)
        )
        return [calculus.mapped(row, self.tidy) for row in rows]

    def tidy(self, function: Fraction) -> Fraction:
        """A short form, and plainly zero if it is identically so."""
        return self.ring.zero if self.space.base.vanishes(function) else self.space.tidy(function)

    @cached_property
    def slopes(self) -> Row:
        """D_V."""
        return self.linearization(self.potential)

    def force(self, place: int) -> Fraction:
        """One entry of F."""
        if place not in self._force:
            value = calculus.variational(self.jets, self.slopes.get(place, {}))
            explicit = self.jets.derivative(self.one_form.get(place, self.ring.zero), TIME)
            self._force[place] = value + explicit
        return self._force[place]

    def is_affine(self, function: Fraction) -> bool:
        """Whether it is linear in the fields, with constant coefficients, but for a source."""
        return calculus.is_constant(self.jets, [self.linearization(function)])

    @cached_property
    def is_linear(self) -> bool:
        """Whether the equations of motion are linear, with constant coefficients."""
        ring, jets = self.ring, self.jets
        if any(jets.field_jets(ring.gen(i)) for i in ring.atoms()):
            return False
        if any(pole.level == VARIABLE for pole in ring.poles):
            return False
        parts = (*self.one_form.values(), *calculus.coefficients([self.slopes]))
        return all(map(self.is_affine, parts))
