"""Functions of spacetime and their derivatives, in one exact ring.

Each derivative that is met becomes one more generator, so the total derivative
D_μ F = Σ (∂F/∂u_α) u_{α+μ} + ∂F/∂x^μ stays in the ring. A multi-index α has the time first.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._algebra.fractions import PARAMETER, VARIABLE, Fraction
from .._functions.jets import Jet
from .._geometry.space import Space
from .._mechanics.model import names_in
from .._reading.functions import arbitrary
from .._reading.symbols import symbol
from .._reading.tree import Call
from .._runtime.budget import checkpoint
from .._types import Expression

Order = tuple[int, ...]


class OutOfJets(Exception):
    """The ring has no spare generator left: the work must start again in a larger one."""

    def __init__(self, jets: JetRing) -> None:
        super().__init__()
        self.jets = jets


@cache
def _spare(number: int) -> Expression:
    return SR.symbol(f";{number}", latex_name="?")


def raised(order: Order, axis: int, times: int = 1) -> Order:
    return (*order[:axis], order[axis] + times, *order[axis + 1 :])


def divides(low: Order, high: Order) -> bool:
    """Whether the second derivative is one of the first."""
    return all(a <= b for a, b in zip(low, high))


def _calls(expression: Expression) -> Iterator[Expression]:
    """The arbitrary functions in an expression, with their arguments."""
    stack = [expression]
    while stack:
        part = stack.pop()
        if isinstance(part.operator(), (SymbolicFunction, FDerivativeOperator)):
            yield part
        if not part.is_symbol():
            stack += part.operands()


def _head(call: Expression) -> tuple[Any, list[int]]:
    """The function, and the slots by which it is differentiated."""
    operator = call.operator()
    if isinstance(operator, FDerivativeOperator):
        return operator.function(), list(map(int, operator.parameter_set()))
    return operator, []


def functions_in(expression: Expression) -> dict[str, Any]:
    """The arbitrary functions in an expression, by name."""
    return {function.name(): function for function, _ in map(_head, _calls(expression))}


class JetRing:
    """The jets of the ``fields``, and of the given functions of spacetime, which are ``sources``.

    ``relations`` among parameters hold in the ring. The sources that are ``related`` by further
    equations count as unknowns. Unless ``over_time``, a velocity is a variable of its own, as on
    phase space, and a field's jets are those in space. ``room`` more jets can be met.
    """

    def __init__(
        self,
        spacetime: Sequence[str],
        fields: Collection[str],
        expressions: Sequence[Expression],
        *,
        relations: Sequence[Expression] = (),
        related: Collection[str] = (),
        room: int = 0,
        has_calls: bool = True,
        over_time: bool = False,
    ) -> None:
        self.spacetime, self.fields, self.over_time = tuple(spacetime), frozenset(fields), over_time
        self.related = frozenset(related)
        self.no_derivative: Order = (0,) * len(spacetime)
        self.space_axes = range(1, len(spacetime))
        self.sources: dict[str, tuple[Any, tuple[int, ...]]] = {}  # the function, and its axes
        if has_calls:
            self._find_sources(expressions)
        flat = [self._flattened(e) if has_calls else e for e in expressions]
        names = sorted({*names_in(*flat, *relations), *spacetime})
        unknown = [name for name in names if self._level(name) == VARIABLE]
        known = [name for name in names if self._level(name) != VARIABLE]
        variables = [*map(symbol, unknown), *map(_spare, range(room))]
        self.space = Space(flat, variables, list(map(symbol, known)), relations)
        self.ring, self.elements = self.space.ring, self.space.elements
        self._spares = iter(range(len(unknown), len(variables)))
        self._axes = {self.ring.indices[x]: axis for axis, x in enumerate(spacetime)}
        self._rates: dict[tuple[int, int], Fraction] = {}
        # For each generator that is a jet: its variable, and the derivative of that.
        self.jets: dict[int, tuple[str, Order]] = {}
        for name in names:
            self._register(name)

    def _find_sources(self, expressions: Iterable[Expression]) -> None:
        """A function is a source if it is always called with the same distinct coordinates."""
        uses: dict[str, set[tuple[str, ...]]] = {}
        functions = {}
        for call in (call for expression in expressions for call in _calls(expression)):
            function = _head(call)[0]
            functions[function.name()] = function
            uses.setdefault(function.name(), set()).add(tuple(map(repr, call.operands())))
        for name, (arguments, *others) in uses.items():
            if not others and len({*arguments} & {*self.spacetime}) == len(arguments):
                self.sources[name] = functions[name], tuple(map(self.spacetime.index, arguments))

    def _flattened(self, expression: Expression) -> Expression:
        """The expression with jets for the sources."""
        values = {}
        for call in _calls(expression):
            function, slots = _head(call)
            axes = self.sources.get(function.name(), (None, ()))[1]
            if [self.spacetime[axis] for axis in axes] == list(map(repr, call.operands())):
                jet = Jet(function.name())
                for slot in slots:
                    jet = jet.derivative(axes[slot])
                values[call] = symbol(jet.name)
        return expression.subs(values) if values else expression

    def _level(self, name: str) -> int:
        base = Jet.named(name).base
        return VARIABLE if base in self.fields or base in self.related else PARAMETER

    def _register(self, name: str) -> None:
        jet = Jet.named(name)
        if jet.base in self.fields or jet.base in self.sources:
            space = (*jet.space, *self.no_derivative)[: len(self.spacetime) - 1]
            is_own = self.over_time or jet.base in self.sources
            variable = jet.base if is_own else Jet(jet.base, jet.order).name
            self.jets[self.ring.indices[name]] = variable, (jet.order * is_own, *space)

    def index(self, name: str) -> int:
        """The generator of a jet or a parameter, which is made if it is new."""
        if name not in self.ring.indices:
            index = next(self._spares, None)
            if index is None:
                raise OutOfJets(self)
            self.ring.rename(index, symbol(name), self._level(name))
            self._register(name)
        return self.ring.indices[name]

    def jet(self, variable: str, order: Order = ()) -> int:
        return self.index(jet_of(variable, order).name)

    def generator(self, variable: str, order: Order = ()) -> Fraction:
        return self.ring.gen(self.jet(variable, order))

    def element(self, expression: Expression) -> Fraction:
        """A further expression. NotInRing if it needs an atom that the ring lacks."""
        expression = self._flattened(expression) if self.sources else expression
        for name in sorted(names_in(expression)):
            self.index(name)
        return self.space.element(expression)

    def is_field(self, index: int) -> bool:
        return index in self.jets and self.jets[index][0] not in self.sources

    def field_jets(self, function: Fraction) -> list[int]:
        return sorted(filter(self.is_field, self.ring.symbols_of(function)))

    def moving(self, function: Fraction) -> list[int]:
        """The jets and the coordinates that a function depends on."""
        held = self.ring.symbols_of(function)
        return sorted(i for i in held if i in self.jets or i in self._axes)

    def axes_of(self, variable: str) -> Sequence[int]:
        """Those along which a variable has jets."""
        if variable in self.sources:
            return self.sources[variable][1]
        return range(len(self.spacetime)) if self.over_time else self.space_axes

    def rate(self, index: int, axis: int) -> Fraction:
        """The derivative of a jet or of a coordinate."""
        if (index, axis) not in self._rates:
            value = self.ring.one if self._axes.get(index) == axis else self.ring.zero
            if index in self.jets and axis in self.axes_of(self.jets[index][0]):
                variable, order = self.jets[index]
                value = self.generator(variable, raised(order, axis))
            self._rates[index, axis] = value
        return self._rates[index, axis]

    def derivative(self, function: Fraction, axis: int) -> Fraction:
        """The total derivative. On phase space, that by time moves only what is given."""
        if function.numerator.is_constant() and not function.denominator:
            return self.ring.zero
        checkpoint()
        rates = {i: rate for i in self.moving(function) if (rate := self.rate(i, axis))}
        return self.ring.along(function, rates) if rates else self.ring.zero

    def derivatives(self, function: Fraction, order: Order) -> Fraction:
        for axis, count in enumerate(order):
            for _ in range(count):
                function = self.derivative(function, axis)
        return function

    def without(self, function: Fraction, indices: Collection[int]) -> Fraction:
        """The function where some jets are zero, which only its numerator holds, and bare."""
        gone = [self.ring.gens[i] for i in function.support() if i in indices]
        if not gone:
            return function
        return function.with_numerator(self.ring(function.numerator.reduce(gone)))

    def external(self, expression: Expression, others: Collection[str] = ()) -> Expression:
        """With Sage's functions in place of jets: those of the ring, and of some ``others``."""
        values = {}
        for variable in expression.variables():
            jet = Jet.named(repr(variable))
            if jet.base in self.fields or jet.base in self.sources or jet.base in others:
                values[variable] = self.function(jet)
        return expression.subs(values) if values else expression

    def function(self, jet: Jet) -> Expression:
        everywhere = tuple(range(len(self.spacetime)))
        function, axes = self.sources.get(jet.base) or (arbitrary(Call(jet.base)), everywhere)
        counts = enumerate((jet.order, *jet.space))
        slots = [axes.index(axis) for axis, count in counts for _ in range(count)]
        operator = FDerivativeOperator(function, sorted(slots)) if slots else function
        return operator(*(symbol(self.spacetime[axis]) for axis in axes))


def jet_of(variable: str, order: Order) -> Jet:
    """A derivative of a variable, which may be a velocity."""
    jet = Jet.named(variable)
    for axis, count in enumerate(order):
        jet = jet.derivative(axis, count) if count else jet
    return jet
