"""A user's Lagrangian as a first-order system, with the names that lead back to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._algebra.lazy import minor
from .._functions.atoms import Arbitrary
from .._functions.jets import Jet, jet_name
from .._functions.rewriting import NotInRing
from .._geometry.space import OnAPole, Space
from .._reading.reading import Reading, Scope
from .._reading.symbols import fresh_name, symbol
from .._types import Expression
from ..errors import InputError
from .first_order import FirstOrderSystem
from .lowering import Lowering, positions


def names_in(*expressions: Expression) -> set[str]:
    return {repr(variable) for expression in expressions for variable in expression.variables()}


def is_rational(expression: Expression) -> bool:
    return expression.is_numeric() and isinstance(expression.pyobject(), (Integer, Rational))


def require_parameters(names: Iterable[str], parameters: Sequence[str]) -> None:
    for name in names:
        if name not in parameters:
            known = ", ".join(parameters) or "none"
            raise InputError(f"{name} is not a parameter; the parameters are: {known}")


def substituted(expression: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """``expression.subs(values)``, refusing a pole."""
    if not values:
        return expression
    try:
        result = expression.subs(dict(values))
        if not result.is_infinity():
            return result
    except (ValueError, ZeroDivisionError, RuntimeError):
        pass
    where = ", ".join(f"{name} = {value}" for name, value in values.items())
    raise OnAPole(f"the expression has a pole at {where}")


def solved_parameters(relations: Sequence[Expression]) -> dict[Expression, Expression]:
    """The parameters that the relations give rationally in terms of the others."""
    space = Space.of_parameters([], relations)
    ring = space.ring
    values = {i: space.floor.normal_form(ring.gen(i)) for i in range(ring.symbol_count)}
    moved = {i for i, value in values.items() if value != ring.gen(i)}
    return {
        ring.generators[i].expression: ring.symbolic(values[i])
        for i in sorted(moved)
        if moved.isdisjoint(ring.symbols_of(values[i]))
    }


def _stranger(name: str, reading: Reading) -> InputError:
    hint = ": specialize a function with subs()" if reading.functions else ""
    if name == "t" and reading.time is None:
        hint = ": make the system with time=t if it is the time"
    return InputError(
        "only relations among the parameters and given functions of time can be assumed, "
        f"and {name} is not one{hint}"
    )


class Model(FirstOrderSystem):
    """A Lagrangian, lowered under ``relations`` among its parameters (expressions that vanish).

    The relations may hold given functions of time. ``extra`` expressions are held by the ring too,
    as ``self.extra``. ``avoided`` has the factors of the reading's ``nonzero`` functions.
    """

    def __init__(
        self,
        reading: Reading,
        relations: Sequence[Expression] = (),
        extra: Sequence[Expression] = (),
    ) -> None:
        self.reading, self.relations, self._extra = reading, tuple(relations), tuple(extra)
        held = names_in(reading.lagrangian)
        self.coordinates = [repr(q) for q in reading.coordinates]
        self.orders = dict.fromkeys(self.coordinates, 1)
        jets = {name for name in held if Jet.named(name).base in self.orders}
        clock = [] if reading.time is None else [repr(reading.time)]
        timed = [r for r in relations if not names_in(r).isdisjoint(clock)]
        # A relation among functions of time may bring in parameters of its own.
        held |= {name for name in names_in(*timed) if Jet.named(name).base not in self.orders}
        self.parameters = sorted(held - {*jets, *clock})
        strangers = sorted(names_in(*relations) - {*self.parameters, *clock})
        if strangers:
            raise _stranger(strangers[0], reading)
        steady = [r for r in relations if names_in(r).isdisjoint(clock)]
        self.solved = solved_parameters(steady) if steady else {}
        lagrangian = substituted(reading.lagrangian, self.solved)
        if self.solved:
            jets &= names_in(lagrangian)
        for jet in map(Jet.named, jets):
            self.orders[jet.base] = max(self.orders[jet.base], jet.order)
        self.taken = {*held, *self.coordinates, *clock, *(f.name() for f in reading.functions)}
        self.momentum_names = {q: self._claim(f"p_{q}") for q in positions(self.orders)}
        for position, name in self.momentum_names.items():
            if Jet.named(position).order:  # or p_x_dot would be typeset as the velocity of p_x
                SR.symbol(name, latex_name=f"p_{{{symbol(position)._latex_()}}}")
        self._lower(lagrangian, jets, clock, self._extra)
        wanted = [self.in_variables(function) for function in reading.nonzero]
        try:
            self.nonzero = [self.space.element(function) for function in wanted]
        except NotInRing:
            self._lower(lagrangian, jets, clock, [*self._extra, *wanted])
            self.nonzero = self.space.elements[1 + len(self._extra) :]
        reduced = (self.space.floor.normal_form(function) for function in self.nonzero)
        self.avoided = list(dict.fromkeys(f for r in reduced if r for f in r.powers()[1]))

    def _lower(
        self, lagrangian: Expression, jets: set[str], clock: list[str], extra: Sequence[Expression]
    ) -> None:
        names, places = self.momentum_names, positions(self.orders)
        highest = [jet_name(q, order) for q, order in self.orders.items()]
        unknowns = [*places, *(name for name in highest if name in jets)]
        others = sorted(names_in(*extra) - {*unknowns, *names.values(), *clock})
        parameters = [symbol(name) for name in (*sorted({*self.parameters, *others}), *clock)]
        is_squared = lagrangian.has(symbol(highest[0]) ** 2)  # then spare a reading as affine
        for momenta in ([], list(names.values())):  # an affine Lagrangian needs no room for them
            if not momenta and (is_squared or names_in(*extra) & {*names.values()}):
                continue
            variables = [symbol(name) for name in (*unknowns, *momenta)]
            space = Space(
                [lagrangian, *extra], variables, parameters, self.relations, self.reading.time
            )
            lowering = Lowering(space, space.elements[0], self.orders)
            if momenta or not lowering.needs_momenta:
                lowered = lowering.first_order(names, self.reading.keeps_velocities)
                if lowered is not None:
                    break
        assert lowered is not None
        indices, self.momenta = space.ring.indices, lowered.momenta
        one_form = {i: self.momenta[q] for i, q in enumerate(places) if self.momenta[q]}
        time = indices[clock[0]] if clock else None
        super().__init__(
            space, [indices[name] for name in lowered.variables], one_form, lowered.potential, time
        )
        self.extra = space.elements[1 : 1 + len(self._extra)]
        self.is_affine = not lowering.needs_momenta
        self.pivots = lowered.pivots
        # The lowered form says nothing of where these vanish: the velocities' Hessian degenerates.
        self.divisors = [
            f for f in minor(self.pivots, self.ring) if self.space.unknowns.can_vanish(f)
        ]
        self.space.unknowns = self.space.unknowns.avoiding(self.divisors)

    def _claim(self, wanted: str) -> str:
        """Reserve a name that collides with no other."""
        name = fresh_name(wanted, self.taken)
        self.taken.add(name)
        return name

    @cached_property
    def scope(self) -> Scope:
        """What the text of a later argument can refer to."""
        time = None if self.reading.time is None else repr(self.reading.time)
        known = frozenset([*self.names, *self.momentum_names.values(), *self.parameters])
        functions = frozenset(f.name() for f in self.reading.functions)
        declared, notation = self.reading.functions, self.reading.notation
        return Scope(tuple(self.coordinates), functions, time, known, declared, notation)

    def in_variables(self, expression: Expression) -> Expression:
        """The expression with dependent momenta, and solved parameters, replaced."""
        held = names_in(expression) - set(self.names)
        values = {
            symbol(name): self.ring.symbolic(self.momenta[q])
            for q, name in self.momentum_names.items()
            if name in held
        }
        return substituted(substituted(expression, values), self.solved)

    def with_room(self) -> Model | None:
        """The same with room for higher derivatives, if those of given functions fill the ring."""
        deepest = max(self.ring.each(Arbitrary), key=lambda atom: len(atom.slots), default=None)
        if deepest is None or deepest.symbols != {self.time} or len(deepest.arguments) > 1:
            return None
        larger = Model(self.reading, self.relations, [*self._extra, deepest.expression])
        return larger if len(larger.ring.gens) > len(self.ring.gens) else None

    def holding(self, expressions: Sequence[Expression]) -> tuple[Model, list[Fraction]]:
        """This model, or the same in a larger ring, and the expressions in its ring."""
        expressions = [self.in_variables(expression) for expression in expressions]
        try:
            return self, [self.space.element(expression) for expression in expressions]
        except NotInRing:
            larger = Model(self.reading, self.relations, [*self._extra, *expressions])
            return larger, larger.extra[len(self._extra) :]
