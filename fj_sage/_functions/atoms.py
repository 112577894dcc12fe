"""The generators of the exact ring: symbols, and one class for each kind of atom.

An atom is a function of other generators that the ring treats as one more unknown, such as cos θ.
What the algebra then forgets, the atom's class supplies: its derivative, its algebraic relation,
its value and sign, and what it equals where its argument is special.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, ClassVar

from sage.functions.log import exp, log
from sage.functions.trig import arcsin, arctan, cos, sin, tan
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._algebra.fractions import CONSTANT, PARAMETER, Fraction, FractionField
from .._types import Expression, Polynomial

PI, IMAGINARY = "%pi", "%i"  # the labels of the constants


class Generator:
    """``label`` identifies it across rings. Its ring sets ``index``, and the ``symbols`` in it."""

    arguments: tuple[Fraction, ...] = ()
    is_positive: ClassVar[bool] = False  # wherever it is real and smooth
    is_never_zero: ClassVar[bool] = False  # not even at complex arguments
    index: int
    symbols: frozenset[int]

    def __init__(self, label: str, expression: Expression) -> None:
        self.label, self.expression = label, expression


class Symbol(Generator):
    """A variable, a parameter or the time. Its label is its name."""


class Atom(Generator):
    """``partials`` keeps its derivatives by symbols."""

    lowest_level: ClassVar[int] = CONSTANT

    def __init__(
        self, field: FractionField, label: str, expression: Expression, *arguments: Fraction
    ) -> None:
        super().__init__(label, expression)
        self.field, self.arguments = field, arguments
        self.partials: dict[int, Fraction] = {}

    @property
    def element(self) -> Fraction:
        return self.field.gen(self.index)

    @property
    def group(self) -> tuple[int, ...]:
        """The generators that come and go with it, in their order."""
        return (self.index,)

    def slope(self, slot: int) -> Fraction:
        """The derivative by one argument."""
        raise NotImplementedError

    def relation(self) -> Polynomial | None:
        """Its equation over the earlier generators, if it is algebraic."""
        return None

    def is_same_function(self, other: Atom) -> bool:
        return type(other) is type(self)

    def where_equal(self, other: Atom) -> list[Fraction]:
        """What vanishes where the same function has the same arguments."""
        return [self.field.gen(i) - self.field.gen(j) for i, j in zip(self.group, other.group)]

    def where_opposite(self, other: Atom) -> list[Fraction]:
        """What vanishes where it has the opposite argument."""
        return []


class Constant(Atom):
    """A number that is neither rational nor a function of one."""


class Pi(Constant):
    is_positive = True

    def __init__(self, field: FractionField) -> None:
        super().__init__(field, PI, SR(pi))


class ImaginaryUnit(Constant):
    def __init__(self, field: FractionField) -> None:
        super().__init__(field, IMAGINARY, SR(I))

    def relation(self) -> Polynomial:
        return self.element.numerator**2 + 1


class Elementary(Atom):
    """A known function of one argument."""

    name: str
    function: ClassVar[Any]  # of symbolic expressions and of Sage's floats
    of_float: Callable[[float], float]  # raises ValueError where it is not real
    domain: ClassVar[tuple[float, float]] = (-math.inf, math.inf)  # inside, it is real and smooth

    @property
    def argument(self) -> Fraction:
        return self.arguments[0]

    def value(self, argument: Any) -> Any:
        """The function, of a symbolic expression or of one of Sage's floats."""
        return type(self).function(argument)

    def is_smooth_at(self, argument: Any) -> bool:
        """Whether it is real and smooth at a real number."""
        return bool(self.domain[0] < argument < self.domain[1])

    def of_interval(self, argument: Any) -> Any:
        """An enclosure of its values on one of Sage's intervals, within the closed domain."""
        return getattr(argument, self.name)()


class Radical(Elementary):
    """The principal root, of some ``order``."""

    is_positive, domain = True, (0, math.inf)

    def __init__(
        self, field: FractionField, label: str, shown: Expression, radicand: Fraction, order: int
    ) -> None:
        super().__init__(field, label, shown, radicand)
        self.order, self.name = order, "sqrt" if order == 2 else "root"
        self.of_float = lambda radicand: math.pow(radicand, 1 / order)

    def slope(self, slot: int) -> Fraction:
        return (self.element ** (1 - self.order)).scaled(QQ((1, self.order)))

    def relation(self) -> Polynomial:
        return (self.element**self.order - self.argument).numerator

    def value(self, argument: Any) -> Any:
        return argument ** QQ((1, self.order))

    def of_interval(self, argument: Any) -> Any:
        return (argument.log() / self.order).exp()

    def is_same_function(self, other: Atom) -> bool:
        return isinstance(other, Radical) and other.order == self.order


class Transcendental(Elementary):
    """At one algebraic argument only, the ``special`` one, is its value algebraic (Lindemann)."""

    special_argument: ClassVar[int] = 0
    special_value: ClassVar[int] = 0

    @property
    def offset(self) -> Fraction:
        """What vanishes where the argument is the special one."""
        return self.argument - self.field.constant(self.special_argument)


class Circular(Transcendental):
    """The cosine or the sine of an angle. The sine comes right after the cosine."""

    def circle(self) -> Polynomial:
        cosine, sine = (self.field.gens[i] for i in self.group)
        return cosine**2 + sine**2 - 1

    def where_opposite(self, other: Atom) -> list[Fraction]:
        (a, b), (c, d) = (map(self.field.gen, atom.group) for atom in (self, other))
        return [a - c, b + d]


class Cosine(Circular):
    name, function, of_float = "cos", cos, staticmethod(math.cos)
    special_value = 1

    @property
    def group(self) -> tuple[int, ...]:
        return self.index, self.index + 1

    def slope(self, slot: int) -> Fraction:
        return -self.field.gen(self.index + 1)


class Sine(Circular):
    name, function, of_float = "sin", sin, staticmethod(math.sin)

    @property
    def group(self) -> tuple[int, ...]:
        return self.index - 1, self.index

    def slope(self, slot: int) -> Fraction:
        return self.field.gen(self.index - 1)

    def relation(self) -> Polynomial:
        return self.circle()


class Monotonic(Transcendental):
    """On the reals, its value gives its argument back."""

    inverse: ClassVar[Any]

    def attains(self, value: Any) -> bool:
        """Whether one of Sage's floats is among its real values."""
        return True


class Exponential(Monotonic):
    name, function, inverse, of_float = "exp", exp, log, staticmethod(math.exp)
    is_positive = is_never_zero = True
    special_value = 1

    def slope(self, slot: int) -> Fraction:
        return self.element

    def attains(self, value: Any) -> bool:
        return bool(value > 0)

    def where_opposite(self, other: Atom) -> list[Fraction]:
        return [self.element * other.element - self.field.one]


class Logarithm(Monotonic):
    name, function, inverse, of_float = "log", log, exp, staticmethod(math.log)
    special_argument, domain = 1, (0, math.inf)

    def slope(self, slot: int) -> Fraction:
        return ~self.argument


class InverseAngle(Monotonic):
    """An odd function, with values between −π/2 and π/2. Its argument ``u`` is ``shown`` so."""

    def __init__(
        self, field: FractionField, label: str, shown: Expression, u: Fraction, derivative: Fraction
    ) -> None:
        super().__init__(field, label, self.value(shown), u)
        self.derivative = derivative

    def slope(self, slot: int) -> Fraction:
        return self.derivative

    def direction(self) -> tuple[Fraction, Fraction]:
        """A positive multiple of the cosine and the sine of this angle."""
        raise NotImplementedError

    def attains(self, value: Any) -> bool:
        return bool(2 * abs(value) <= value.parent().pi())

    def where_opposite(self, other: Atom) -> list[Fraction]:
        return [self.element + other.element]


class Arcsine(InverseAngle):
    name, function, inverse, of_float = "arcsin", arcsin, sin, staticmethod(math.asin)
    domain = (-1, 1)

    def direction(self) -> tuple[Fraction, Fraction]:
        return ~self.derivative, self.argument


class Arctangent(InverseAngle):
    name, function, inverse, of_float = "arctan", arctan, tan, staticmethod(math.atan)

    def direction(self) -> tuple[Fraction, Fraction]:
        return self.field.one, self.argument


class Arbitrary(Atom):
    """An undefined ``function``, differentiated by the arguments numbered in ``slots``.

    ``call`` labels the function with its arguments. Its derivatives are atoms too, which
    ``differentiated`` makes from their slots.
    """

    lowest_level = PARAMETER

    def __init__(
        self,
        field: FractionField,
        call: str,
        function: Any,
        slots: tuple[int, ...],
        arguments: list[tuple[Fraction, Expression]],
        differentiated: Callable[[tuple[int, ...]], Fraction],
    ) -> None:
        elements, shown = zip(*arguments)
        operator = FDerivativeOperator(function, list(slots)) if slots else function
        super().__init__(field, f"%{call}{slots}", operator(*shown), *elements)
        self.call, self.function, self.slots = call, function, slots
        self._differentiated = differentiated

    def slope(self, slot: int) -> Fraction:
        return self._differentiated(tuple(sorted((*self.slots, slot))))

    def is_same_function(self, other: Atom) -> bool:
        return (
            isinstance(other, Arbitrary)
            and other.function.name() == self.function.name()
            and len(other.arguments) == len(self.arguments)
        )

    def where_equal(self, other: Atom) -> list[Fraction]:
        is_alike = isinstance(other, Arbitrary) and other.slots == self.slots
        return super().where_equal(other) if is_alike else []
