"""Elementary and arbitrary functions of fractions, rewritten through as few atoms as will do.

Sums and multiples of angles, exponents and logarithms are expanded in base ones, and radicands are
split into their factors. The atoms that remain are then algebraically independent, but for the
circles and the roots' own equations, so an identity among functions becomes one of polynomials.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.functions.log import exp
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.growth import check_factorable, multiply, power
from .._algebra.polynomials import coefficients
from .._types import Expression
from ..errors import InputError, LimitError, UnsupportedError
from .atoms import (
    IMAGINARY,
    PI,
    Arbitrary,
    Arcsine,
    Arctangent,
    Atom,
    Circular,
    Cosine,
    Exponential,
    Generator,
    ImaginaryUnit,
    InverseAngle,
    Logarithm,
    Pi,
    Radical,
    Sine,
    Transcendental,
)
from .bases import Bases, Direction
from .ring import ExactRing

Rotation = tuple[Fraction, Fraction]  # a cosine and a sine


# The kinds of atom whose arguments are brought to bases.
KINDS = (Circular, Exponential, Logarithm, Radical)
_HALF = QQ((1, 2))
_MAX_MULTIPLE = 256  # of a base angle, and the greatest index of a root
_MAX_NESTING = 8  # of roots, each of which doubles the degree
_MAX_DIGITS = 50  # of an integer under a root or a logarithm, which must be factored


class NotInRing(Exception):
    """A finished ring lacks a symbol or an atom."""


class TooDeep(NotInRing, LimitError):
    """A derivative lies past those at which two equal calls of a function were equated."""


class Rewriter:
    """Adds atoms to a ring as they are needed, until it is ``finished``."""

    def __init__(self, ring: ExactRing, bases: dict[Any, Bases]) -> None:
        self.ring = ring
        self.bases = bases
        self.finished = False
        self.deepest = 0  # the highest order to which an arbitrary function was differentiated
        # For a call that equals another on some surface: the last order at which they are equated.
        self.ceilings: dict[str, int] = {}
        # For a call under assumed relations: its derivative by some slots, if they determine it.
        self.rules: dict[str, Callable[[tuple[int, ...]], Fraction | None]] = {}

    def _atom(self, label: str, make: Callable[[], Atom]) -> Fraction:
        ring = self.ring
        if label in ring.indices:
            return ring.gen(ring.indices[label])
        if self.finished:
            raise NotInRing
        return ring.adjoin(make())

    def _transcendental(
        self, kind: type[Transcendental], argument: Fraction, show: Any = None
    ) -> Fraction:
        ring, show = self.ring, show or kind.function
        label = f"%{kind.name}{ring.label(argument)}"
        return self._atom(label, lambda: kind(ring, label, show(ring.symbolic(argument)), argument))

    def _avoid(self, fraction: Fraction) -> None:
        check_factorable(fraction)
        if not self.finished:
            self.ring.poles.update(dict.fromkeys(fraction.powers()[1]))

    def inverse(self, fraction: Fraction) -> Fraction:
        fraction = self.ring.tidy(fraction)
        if not fraction:
            raise InputError("division by an expression that is identically zero")
        self._avoid(fraction)
        return ~fraction

    def pi(self) -> Fraction:
        return self._atom(PI, lambda: Pi(self.ring))

    def imaginary_unit(self) -> Fraction:
        return self._atom(IMAGINARY, lambda: ImaginaryUnit(self.ring))

    def _real_and_imaginary(self, argument: Fraction) -> tuple[Fraction, Fraction]:
        ring = self.ring
        argument, index = ring.canonical(argument), ring.indices.get(IMAGINARY)
        if index is None or index not in argument.support():
            return argument, ring.zero
        below = argument.with_numerator(ring.one)
        if index in below.support():
            conjugate = ring.product(argument.denominator).numerator
            real, imaginary = self._real_and_imaginary(ring(conjugate))
            scale = real - imaginary * ring.gen(index)
            norm = ring.canonical(real * real + imaginary * imaginary)
            return self._real_and_imaginary(ring(argument.numerator) * scale / norm)
        real, imaginary = map(ring, coefficients(argument.numerator, ring.gens[index]))
        return real * below, imaginary * below

    def _summands(
        self, kind: type[Atom], argument: Fraction, is_special: Callable[[Generator, Any], bool]
    ) -> tuple[list[tuple[Generator, Any]], list[tuple[Fraction, int]]]:
        """An argument as rational multiples of special atoms plus integer multiples of bases."""
        ring, bases = self.ring, self.bases[kind]
        below = argument.with_numerator(ring.one)
        special, combination, parts = [], {}, {}
        for coefficient, monomial in argument.numerator:
            part = ring(monomial) * below
            if not part.denominator and part.numerator.degree() == 1:
                generator = ring.generators[min(part.support())]
                if is_special(generator, coefficient):
                    special.append((generator, coefficient))
                    continue
            label = ring.label(part)
            combination[label], parts[label] = coefficient, part
        found = []
        for direction, multiple in bases.directions(combination):
            unit = bases.unit(direction, multiple)
            base = ring.sum(parts[label].scaled(c * unit) for label, c in direction)
            found.append((base, int(multiple / unit)))
        return special, found

    def _turn(self, first: Rotation, second: Rotation) -> Rotation:
        (a, b), (c, d) = first, second
        real, imaginary = multiply(a, c) - multiply(b, d), multiply(a, d) + multiply(b, c)
        return self.ring.canonical(real), self.ring.canonical(imaginary)

    def compose(self, rotations: list[tuple[Rotation, int]]) -> Rotation:
        """The cosine and sine of an integer combination of angles."""
        result = self.ring.one, self.ring.zero
        for (cosine, sine), multiple in rotations:
            if abs(multiple) > _MAX_MULTIPLE:
                raise LimitError(
                    f"an angle is {abs(multiple)} times the unit that it shares with another; "
                    f"the limit is {_MAX_MULTIPLE}"
                )
            for _ in range(abs(multiple)):
                result = self._turn(result, (cosine, sine if multiple > 0 else -sine))
        return result

    def _base_rotation(self, angle: Fraction) -> Rotation:
        return self._transcendental(Cosine, angle), self._transcendental(Sine, angle)

    def _twelfths(self, count: int) -> Rotation:
        """The rotation by count·π/12, in radicals."""
        ring, count = self.ring, count % 24
        steps = [((ring.zero, ring.one), count // 6)]
        eighths, twelfths = ((0, 0), (1, -1), (0, 1), (1, 0), (0, 2), (1, 1))[count % 6]
        if eighths:
            diagonal = self.root(ring.constant(2), _HALF).scaled(_HALF)
            steps.append(((diagonal, diagonal), eighths))
        if twelfths:
            height = self.root(ring.constant(3), _HALF).scaled(_HALF)
            steps.append(((height, ring.constant(_HALF)), twelfths))
        return self.compose(steps)

    def rotation(self, angle: Fraction) -> Rotation:
        """The cosine and the sine."""
        ring = self.ring
        angle, imaginary = self._real_and_imaginary(angle)

        def is_special(atom: Generator, multiple: Any) -> bool:
            if atom.label == PI:
                return (12 * multiple).is_integer()
            return isinstance(atom, InverseAngle) and multiple.is_integer()

        special, bases = self._summands(Circular, angle, is_special)
        steps = [(self._base_rotation(base), multiple) for base, multiple in bases]
        if not self.finished and sum(abs(multiple) for _, multiple in bases) > 1:
            ring.symbolic.combines_angles = True
        for atom, multiple in special:
            if atom.label == PI:
                steps.append((self._twelfths(int(12 * multiple)), 1))
                continue
            u = atom.arguments[0]
            if isinstance(atom, Arcsine):
                steps.append(((self.root(ring.one - u * u, _HALF), u), int(multiple)))
            else:
                cosine = self.root(ring.one + u * u, -_HALF)
                steps.append(((cosine, u * cosine), int(multiple)))
        if imaginary:
            cosh, sinh = self.hyperbolic(imaginary)
            steps.append(((cosh, sinh * self.imaginary_unit()), 1))
        return self.compose(steps)

    def hyperbolic(self, argument: Fraction) -> Rotation:
        up, down = self.exp(argument), self.exp(-argument)
        return (up + down).scaled(_HALF), (up - down).scaled(_HALF)

    def _base_exp(self, exponent: Fraction) -> Fraction:
        ring = self.ring

        def show(shown: Expression) -> Expression:
            for index in ring.atoms(Logarithm):
                rest = exponent / ring.gen(index) if index in exponent.support() else exponent
                if rest is not exponent and index not in rest.support():
                    return ring.symbolic(ring.generators[index].arguments[0]) ** ring.symbolic(rest)
            return exp(shown)

        atom = self._transcendental(Exponential, exponent, show)
        self._avoid(atom)
        return atom

    def exp(self, exponent: Fraction) -> Fraction:
        exponent, imaginary = self._real_and_imaginary(exponent)
        logarithms, bases = self._summands(
            Exponential, exponent, lambda atom, _: isinstance(atom, Logarithm)
        )
        result = self.ring.one
        for base, multiple in bases:
            result *= power(self._base_exp(base), multiple)
        for atom, multiple in logarithms:
            result = multiply(result, self.root(atom.arguments[0], multiple))
        if imaginary:
            cosine, sine = self.rotation(imaginary)
            result *= cosine + sine * self.imaginary_unit()
        return result

    def _factors(self, kind: type[Atom], argument: Fraction) -> list[tuple[Fraction, Any]]:
        """The argument as a product of powers of bases, each real and taken to be positive."""
        ring, bases = self.ring, self.bases[kind]
        word = "log" if kind is Logarithm else "root"
        if ring.indices.get(IMAGINARY) in argument.support():
            raise UnsupportedError(f"a {word} of the complex {ring.symbolic(argument)}")
        check_factorable(argument)
        scale, powers = argument.powers()
        if scale.height() > 10**_MAX_DIGITS:
            raise LimitError(f"a number of more than {_MAX_DIGITS} digits under a {word}")
        certain = [(ring.constant(prime), e) for prime, e in abs(scale).factor()]
        combination, parts = {}, {}
        for factor, exponent in powers.items():
            part = ring(factor.polynomial)
            if self._lone_power(part):
                certain.append((part, Integer(exponent)))
            else:
                label = ring.label(part)
                combination[label], parts[label] = exponent, part
        found: list[tuple[Direction, Fraction, Any]] = []
        for direction, multiple in bases.directions(combination, is_product=True):
            unit = bases.unit(direction, multiple) if kind is Logarithm else 1
            base = ring.one
            for label, exponent in direction:
                base *= parts[label] ** int(exponent * unit)
            found.append((direction, base, multiple / unit))
        signs = self._orient(bases, found, scale.sign())
        if signs is None:
            raise UnsupportedError(
                f"the {word} of {ring.symbolic(argument)} is not real where the other {word}s are"
            )
        signed = [(base.scaled(sign), m) for (_, base, m), sign in zip(found, signs)]
        if len(signed) > 1 or any(m % 2 == 0 for _, m in signed):
            if self.finished and any(base not in ring.positive for base, _ in signed):
                raise NotInRing
            ring.positive.update(dict.fromkeys(base for base, _ in signed))
        return certain + signed

    @staticmethod
    def _orient(
        bases: Bases, found: list[tuple[Direction, Fraction, Any]], wanted: int
    ) -> list[int] | None:
        """A sign for each base, such that their product has the wanted sign."""
        open_choices = [d for d, _, m in found if d not in bases.signs and m % 2]
        for direction, base, multiple in found:
            default = -1 if base.numerator.constant_coefficient() < 0 else 1
            wanted *= bases.signs.setdefault(direction, default) ** int(multiple % 2)
        if wanted < 0:
            if not open_choices:
                return None
            bases.signs[open_choices[-1]] *= -1
        return [bases.signs[direction] for direction, _, _ in found]

    def _lone_power(self, fraction: Fraction) -> Exponential | Radical | None:
        """The exponential or the root that a fraction is, if it is one."""
        numerator = fraction.numerator
        if fraction.denominator or numerator.degree() != 1 or not numerator.is_monomial():
            return None
        generator = self.ring.generators[min(fraction.support())]
        return generator if isinstance(generator, (Exponential, Radical)) else None

    def log(self, argument: Fraction) -> Fraction:
        ring, argument = self.ring, self.ring.tidy(argument)
        if not argument:
            raise InputError("the logarithm of an expression that is identically zero")
        self._avoid(argument)
        summands = []
        for base, multiple in self._factors(Logarithm, argument):
            atom = self._lone_power(base)
            if atom is None:
                value = self._transcendental(Logarithm, base)
            elif isinstance(atom, Exponential):
                value = atom.arguments[0]
            else:
                value = self.log(atom.arguments[0]).scaled(QQ((1, atom.order)))
            summands.append(value.scaled(multiple))
        return ring.sum(summands)

    def _base_root(self, radicand: Fraction, exponent: Any) -> Fraction:
        ring = self.ring
        unit = self.bases[Radical].unit(((f"%{ring.label(radicand)}", 1),), exponent.gcd(QQ.one()))
        order = int(~unit)
        if order > _MAX_MULTIPLE:
            raise LimitError(f"a root of index {order}; the limit is {_MAX_MULTIPLE}")

        inner, depth = {*radicand.support()}, 1
        while inner := inner.intersection(ring.atoms(Radical)):
            inner = {j for i in inner for j in ring.generators[i].arguments[0].support()}
            depth += 1
        if depth > _MAX_NESTING:
            raise LimitError(f"roots are nested more than {_MAX_NESTING} deep")

        label = f"%root{order}{ring.label(radicand)}"
        is_new = label not in ring.indices
        atom = self._atom(
            label, lambda: Radical(ring, label, ring.symbolic(radicand) ** unit, radicand, order)
        )
        if exponent < 0 or (is_new and radicand.level() == VARIABLE):
            self._avoid(atom * radicand)
        return power(atom, int(exponent * order))

    def root(self, radicand: Fraction, exponent: Any) -> Fraction:
        """A rational power, on the principal branch."""
        ring, radicand = self.ring, self.ring.tidy(radicand)
        if exponent.is_integer() or not radicand:
            radicand = self.inverse(radicand) if exponent < 0 else radicand
            return power(radicand, int(abs(exponent))) if radicand else radicand
        number = radicand.as_rational()
        if number is not None and number < 0:
            phase = self.exp((self.pi() * self.imaginary_unit()).scaled(exponent))
            return phase * self.root(-radicand, exponent)
        result = ring.one
        for base, multiple in self._factors(Radical, radicand):
            atom, total = self._lone_power(base), multiple * exponent
            if isinstance(atom, Exponential):
                value = self.exp(atom.arguments[0].scaled(total))
            elif atom is not None:
                value = self.root(atom.arguments[0], total / atom.order)
            elif multiple % 2 == 0 and exponent.denominator() % 2 == 0 and base.level() == VARIABLE:
                raise UnsupportedError(
                    f"the root of {ring.symbolic(radicand, factored=True)} holds "
                    f"abs({ring.symbolic(base)}), which is not smooth"
                )
            elif total.is_integer():
                value = self.root(base, total)
            else:
                value = self._base_root(base, total)
            result = multiply(result, value)
        return ring.tidy(result)

    def inverse_angle(self, kind: type[InverseAngle], argument: Fraction) -> Fraction:
        ring, argument = self.ring, self.ring.canonical(argument)
        if not argument:
            return argument
        if ring.indices.get(IMAGINARY) in argument.support():
            raise UnsupportedError(f"an {kind.name} of the complex {ring.symbolic(argument)}")
        if argument.numerator.lc() < 0:
            return -self.inverse_angle(kind, -argument)
        square = argument * argument
        if kind is Arctangent:
            derivative = self.inverse(ring.one + square)
        else:
            derivative = self.root(ring.one - square, -_HALF)
        label = f"%{kind.name}{ring.label(argument)}"
        return self._atom(
            label, lambda: kind(ring, label, ring.symbolic(argument), argument, derivative)
        )

    def has_derivatives(self, index: int) -> bool:
        """False for an arbitrary function that has reached its ceiling."""
        atom = self.ring.generators[index]
        return not isinstance(atom, Arbitrary) or len(atom.slots) != self.ceilings.get(atom.call)

    def arbitrary(
        self, function: Any, arguments: tuple[Fraction, ...], slots: tuple[int, ...]
    ) -> Fraction:
        """An arbitrary function, differentiated by the arguments in ``slots``."""
        ring, arguments = self.ring, tuple(map(self.ring.canonical, arguments))
        call = f"{function.name()}[{','.join(map(ring.label, arguments))}]"
        if f"%{call}{slots}" in ring.indices:
            return ring.gen(ring.indices[f"%{call}{slots}"])
        if call in self.rules and (value := self.rules[call](slots)) is not None:
            return value
        if self.finished and all(atom.call != call for atom in ring.each(Arbitrary)):
            raise NotInRing
        if len(slots) > self.ceilings.get(call, len(slots)):
            raise TooDeep(
                f"derivatives of {function.name()} past order {len(slots) - 1} are needed"
            )

        def differentiated(more: tuple[int, ...]) -> Fraction:
            self.deepest = max(self.deepest, len(more))
            return self.arbitrary(function, arguments, more)

        pairs = [(argument, ring.symbolic(argument)) for argument in arguments]
        return ring.adjoin(Arbitrary(ring, call, function, slots, pairs, differentiated))
