"""One real point in closed form: algebraic where it can be, and else to high precision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._algebra.polynomials import evaluate
from .._algebra.sparse import Vector
from .._functions.atoms import Elementary, Monotonic, Radical, Transcendental
from .._types import Expression, Polynomial
from .algebraic import NEGLIGIBLE, REALS, Embedding
from .frame import Frame
from .rest import Rest
from .spectrum import Linearization, Spectrum, float_spectrum


class Outside(Exception):
    """The Lagrangian is not real and finite at a point."""


class Site:
    """``exact`` has the generators with values in the embedded field, and ``numbers`` all known."""

    def __init__(
        self, frame: Frame, count: int, embedding: Embedding, exact: dict[int, Any]
    ) -> None:
        self.frame, self.count, self.embedding, self.exact = frame, count, embedding, exact
        self.numbers = {i: embedding.approximation(value) for i, value in exact.items()}
        self._shown: dict[int, Expression] = {}

    def _generator(self, index: int) -> Expression:
        if index not in self._shown:
            if index not in self.exact:
                return self.frame.ring.generators[index].expression
            self._shown[index] = self.embedding.expression(self.exact[index])
        return self._shown[index]

    @staticmethod
    def _quotient(fraction: Fraction, value_of: Any) -> Any:
        result = value_of(fraction.numerator)
        try:
            for factor, exponent in fraction.denominator.items():
                result *= (1 / value_of(factor.polynomial)) ** exponent
        except ZeroDivisionError:
            raise Outside from None
        return result

    def element(self, fraction: Fraction) -> Any:
        one = self.embedding.field.one()
        return self._quotient(fraction, lambda p: evaluate(p, self.exact, one))

    def expression(self, fraction: Fraction) -> Expression:
        """The value of a fraction in the exact generators and the constants."""
        held = fraction.support()
        if held <= self.exact.keys():
            return self.embedding.expression(self.element(fraction))
        values = {i: self._generator(i) for i in held}
        return self._quotient(fraction, lambda p: evaluate(p, values, SR.one()))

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
        return self._quotient(fraction, self._number)

    def inverse(self, index: int) -> Expression:
        """The argument at which an atom has its value here; for a constant, its true value."""
        atom, value = self.frame.ring.generators[index], self.numbers[index]
        if not atom.symbols or not isinstance(atom, Monotonic):
            return atom.expression
        if not atom.attains(value):
            raise Outside
        shown = self._generator(index)
        return type(atom).inverse(shown, hold=shown.is_numeric() and shown.pyobject() not in QQ)

    def _place(self, index: int, number: Any) -> None:
        self.numbers[index] = number if abs(number) > NEGLIGIBLE else REALS.zero()

    def _adjoin(self, index: int) -> None:
        """Work out an atom from its argument."""
        atom = self.frame.ring.generators[index]
        if not atom.symbols or not isinstance(atom, Elementary):
            self.numbers[index] = REALS(atom.expression)
            return
        argument = self.approximation(atom.argument)
        if not atom.is_smooth_at(argument):
            raise Outside
        if atom.is_positive:
            self.numbers[index] = atom.value(argument)
        else:
            self._place(index, atom.value(argument))
        is_algebraic = atom.argument.support() <= self.exact.keys()
        if is_algebraic and isinstance(atom, Transcendental) and not self.element(atom.offset):
            self.exact[index] = self.embedding.field(atom.special_value)

    def moved(self, changes: dict[int, Expression]) -> Site:
        """The point after some generators have changed, with all atoms worked out; or Outside."""
        site = Site(self.frame, self.count, self.embedding, dict(self.exact))
        site._shown = dict(self._shown)
        for index, change in changes.items():
            site._shown[index] = self._generator(index) + change
            if change.is_numeric() and change.pyobject() in QQ:
                site.exact[index] += QQ(change.pyobject())
            else:
                del site.exact[index]
            site._place(index, self.numbers[index] + REALS(change))
        site.numbers.setdefault(self.frame.size, REALS.zero())
        for index in self.frame.atoms:
            if index not in site.numbers:
                site._adjoin(index)
            elif (
                isinstance(self.frame.ring.generators[index], Radical) and site.numbers[index] <= 0
            ):
                raise Outside
        if not all(map(site.approximation, self.frame.poles)):
            raise Outside
        return site

    def coordinates(self) -> tuple[tuple[Expression, ...], tuple[float, ...]]:
        indices = range(self.count)
        return tuple(map(self._generator, indices)), tuple(float(self.numbers[i]) for i in indices)

    def is_at(self, rest: Rest) -> bool:
        if any(abs(self.numbers[i] - x) > 1e-14 * abs(x) for i, x in enumerate(rest.floats)):
            return False
        return all(abs(self.numbers[i] - REALS(x)) < NEGLIGIBLE for i, x in enumerate(rest.point))

    def spectrum(self, shared: dict[Any, Linearization]) -> Spectrum | None:
        """``shared`` keeps the algebra that conjugate points have in common."""
        frame, size = self.frame, self.frame.size
        blocks = frame.bordering.presymplectic, frame.bordering.border, frame.hessian
        held = sorted({i for entry in frame.linear_entries for i in entry.support()})

        def entries(rows: Sequence[Vector], value_of: Any) -> dict[tuple[int, int], Any]:
            return {(i, j): value_of(e) for i, row in enumerate(rows) for j, e in row.items()}

        if self.exact.keys() >= set(held):
            key, field = tuple(self.exact[i] for i in held), self.embedding.field
            if key not in shared:
                shared[key] = Linearization(
                    *(
                        matrix(field, len(b), size, entries(b, self.element), sparse=False)
                        for b in blocks
                    )
                )
            return shared[key].spectrum(self.embedding)
        arrays = [np.zeros((len(block), size)) for block in blocks]
        for array, block in zip(arrays, blocks):
            for place, value in entries(block, self.approximation).items():
                array[place] = float(value)
        return float_spectrum(*arrays)
