"""One real point in closed form, and what is known of the equilibrium there.

Each generator has its value in one number field where it is algebraic, so that zero is decided,
and else to high precision. The other atoms are worked out from their arguments.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._algebra.polynomials import evaluate
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary, Monotonic, Radical, Transcendental
from .._motion.numerics import ROUNDING
from .._motion.periods import Period
from .._motion.specialized import SpecializedSystem
from .._motion.values import NEGLIGIBLE
from .._types import Expression, Polynomial
from .algebraic import REALS, Embedding
from .spectrum import Linearization, Spectrum, float_spectrum


class EquilibriumData(NamedTuple):
    """An isolated equilibrium, or a family with its ``equations`` and one of its points.

    ``spectrum`` is None for a family and where Pf f = 0. Each of ``periods`` leads to another,
    and to the same motion around it if ``is_periodic``.
    """

    point: tuple[Expression, ...]
    floats: tuple[float, ...]
    periods: tuple[Period, ...] = ()
    is_periodic: bool = True
    spectrum: Spectrum | None = None
    dimension: int = 0
    equations: tuple[Expression, ...] = ()
    is_exact: bool = True
    hidden: tuple[str, ...] = ()  # the velocities and momenta with which ``point`` goes on


class Outside(ArithmeticError):
    """The Lagrangian is not real and finite at a point. A division by zero says so too."""


class RealPoint:
    """``exact`` has the generators with values in the embedded field, and ``numbers`` all known."""

    def __init__(
        self, system: SpecializedSystem, count: int, embedding: Embedding, exact: dict[int, Any]
    ) -> None:
        self.system, self.count, self.embedding, self.exact = system, count, embedding, exact
        self.numbers = {i: embedding.approximation(value) for i, value in exact.items()}
        self._shown: dict[int, Expression] = {}

    def _generator(self, index: int) -> Expression:
        if index not in self._shown:
            if index not in self.exact:
                return self.system.ring.generators[index].expression
            self._shown[index] = self.embedding.expression(self.exact[index])
        return self._shown[index]

    def element(self, fraction: Fraction) -> Any:
        return fraction.evaluate(lambda p: evaluate(p, self.exact, self.embedding.field.one()))

    def expression(self, fraction: Fraction) -> Expression:
        """The value of a fraction in the exact generators and the constants."""
        if fraction.support() <= self.exact.keys():
            return self.embedding.expression(self.element(fraction))
        values = {i: self._generator(i) for i in fraction.support()}
        return fraction.evaluate(lambda p: evaluate(p, values, SR.one()))

    def _number(self, polynomial: Polynomial) -> Any:
        value = evaluate(polynomial, self.numbers, REALS.one())
        sizes = {i: abs(number) for i, number in self.numbers.items()}
        size = evaluate(polynomial.map_coefficients(abs), sizes, REALS.one())
        return value if abs(value) > NEGLIGIBLE * size else REALS.zero()

    def approximation(self, fraction: Fraction) -> Any:
        """The value, which is exactly 0 if its terms cancel."""
        if fraction.support() <= self.exact.keys():
            return self.embedding.approximation(self.element(fraction))
        if not all(self._number(factor.polynomial) for factor in fraction.denominator):
            raise Outside
        return fraction.evaluate(self._number)

    def inverse(self, index: int) -> Expression:
        """The argument at which an atom has its value here; for a constant, its true value."""
        atom, value = self.system.ring.generators[index], self.numbers[index]
        if not atom.symbols or not isinstance(atom, Monotonic):
            return atom.expression
        if not atom.attains(value):
            raise Outside
        shown = self._generator(index)
        return type(atom).inverse(shown, hold=shown.is_numeric() and shown.pyobject() not in QQ)

    def _place(self, index: int, number: Any, size: Any) -> None:
        """A number is zero if it is negligible beside the ``size`` of what it came from."""
        self.numbers[index] = number if abs(number) > NEGLIGIBLE * abs(size) else REALS.zero()

    def _adjoin(self, index: int) -> None:
        """Work out an atom from its argument."""
        atom = self.system.ring.generators[index]
        if not atom.symbols or not isinstance(atom, Elementary):
            self.numbers[index] = REALS(atom.expression)
            return
        argument = self.approximation(atom.argument)
        if not atom.is_smooth_at(argument):
            raise Outside
        if atom.is_positive:
            self.numbers[index] = atom.value(argument)
        else:
            self._place(index, atom.value(argument), min(abs(argument), 1))
        is_algebraic = atom.argument.support() <= self.exact.keys()
        if is_algebraic and isinstance(atom, Transcendental) and not self.element(atom.offset):
            self.exact[index] = self.embedding.field(atom.special_value)

    def moved(self, changes: dict[int, Expression]) -> RealPoint:
        """The point after some generators have changed, with all atoms worked out; or Outside."""
        point = RealPoint(self.system, self.count, self.embedding, dict(self.exact))
        point._shown = dict(self._shown)
        for index, change in changes.items():
            point._shown[index] = self._generator(index) + change
            if change.is_numeric() and change.pyobject() in QQ:
                point.exact[index] += QQ(change.pyobject())
            else:
                del point.exact[index]
            point._place(index, self.numbers[index] + REALS(change), self.numbers[index])
        point.numbers.setdefault(self.system.size, REALS.zero())
        roots = self.system.ring.atoms(Radical)
        for index in self.system.atoms:
            if index not in point.numbers:
                point._adjoin(index)
            elif index in roots and point.numbers[index] <= 0:
                raise Outside
        if not all(map(point.approximation, self.system.poles)):
            raise Outside
        return point

    def coordinates(self, is_exact: bool) -> tuple[tuple[Expression, ...], tuple[float, ...]]:
        """In closed form or else to high precision, and as floats."""
        numbers = [self.numbers[i] for i in range(self.count)]
        shown = map(self._generator, range(self.count)) if is_exact else map(SR, numbers)
        return tuple(shown), tuple(map(float, numbers))

    def is_at(self, other: EquilibriumData) -> bool:
        if any(abs(self.numbers[i] - x) > ROUNDING * abs(x) for i, x in enumerate(other.floats)):
            return False
        pairs = ((self.numbers[i], REALS(x)) for i, x in enumerate(other.point))
        return all(not a or abs(a - b) < NEGLIGIBLE * abs(a) for a, b in pairs)

    def spectrum(self, shared: dict[Any, Linearization]) -> Spectrum | None:
        """``shared`` keeps the algebra that conjugate points have in common."""
        system, size = self.system, self.system.size
        blocks = system.bordering.presymplectic, system.bordering.border, system.hessian
        held = sorted({i for entry in system.linear_entries for i in entry.support()})

        def dense(field: Any, rows: Sequence[Vector], value_of: Any) -> Any:
            places = ((i, j, e) for i, row in enumerate(rows) for j, e in row.items() if j < size)
            entries = {(i, j): value_of(entry) for i, j, entry in places}
            return matrix(field, len(rows), size, entries, sparse=False)

        if not self.exact.keys() >= set(held):
            rows, hessian = system.natural_matrices
            table = dense(RDF, [*rows, *hessian], self.approximation).numpy()
            return float_spectrum(table, system.units.time)
        key, field = tuple(self.exact[i] for i in held), self.embedding.field
        if key not in shared:
            shared[key] = Linearization(*(dense(field, b, self.element) for b in blocks))
        return shared[key].spectrum(self.embedding)
