"""Results in the user's terms: symbolic, or in a polynomial ring if the input came from one."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.nested import Entry, Nested
from .._algebra.polynomials import terms, total
from .._functions.arrangement import apart, neatest
from .._functions.atoms import Symbol
from .._geometry.space import Space
from .._iteration.bordering import Bordering
from .._reading.objects.from_sage import scalars_and_names
from .._runtime.budget import checkpoint
from .._types import Expression, Polynomial
from .short_forms import across_roots


def written(space: Space, fraction: Entry, *, factored: bool = False) -> Expression:
    """A function as briefly as it can be written everywhere; a constraint is ``factored``."""
    if isinstance(fraction, Nested):
        return space.ring.symbolic.nested(fraction)
    if factored:
        return space.ring.symbolic(space.tidy(fraction), factored=True)
    return neatest(space.ring, across_roots(space, fraction))


class Output:
    """``user_ring`` is None for symbolic input. ``names`` are those that results may hold.

    ``values`` gives the elements of the user's ring that auxiliary symbols stand for.
    """

    def __init__(
        self,
        space: Space,
        user_ring: Any,
        names: Sequence[str],
        values: Mapping[str, Any] | None = None,
    ) -> None:
        self.space = space
        self._user_ring, self._names, self._values = user_ring, names, values or {}
        self._cache: dict[tuple[tuple[Fraction, ...], bool], Any] = {}

    @cached_property
    def _images(self) -> list[Any] | None:
        """The generators in a polynomial ring, or None if results must be symbolic."""
        if self._user_ring is None:
            return None
        scalars, _ = scalars_and_names(self._user_ring)
        ring, images = self.space.ring, []
        known = (
            dict(zip(self._polynomials.variable_names(), self._polynomials.gens()))
            if self._polynomials is not scalars
            else {}
        )
        for generator in ring.generators:
            if generator.label in self._values:
                images.append(self._polynomials(self._values[generator.label]))
            elif isinstance(generator, Symbol):
                images.append(known.get(generator.label))  # None for an eliminated velocity
            elif scalars is not QQ and not generator.symbols and generator.expression in scalars:
                images.append(self._polynomials(scalars(generator.expression)))
            else:
                return None
        return images

    @cached_property
    def _polynomials(self) -> Any:
        scalars, own = scalars_and_names(self._user_ring)
        ring = self.space.ring
        symbols = [
            ring.generators[i].label for i in range(ring.symbol_count) if ring.levels[i] < VARIABLE
        ]
        wanted = [name for name in (*symbols, *self._names) if name not in self._values]
        names = list(dict.fromkeys([*own, *wanted]))
        given = self._user_ring.ring() if hasattr(self._user_ring, "ring") else self._user_ring
        if names == own and given.base_ring() is scalars:
            return given
        return PolynomialRing(scalars, len(names), names) if names else scalars

    @property
    def parent(self) -> Any:
        return SR if self._images is None else self._polynomials.fraction_field()

    def symbol(self, symbol: Any) -> Any:
        if self._images is None:
            return symbol
        return self._polynomials.gen(self._polynomials.variable_names().index(str(symbol)))

    def _polynomial(self, polynomial: Polynomial, images: list[Any]) -> Any:
        summands = []
        for monomial, coefficient in terms(polynomial):
            summands.append(self._polynomials(coefficient))
            for index, exponent in monomial:
                summands[-1] *= images[index] ** exponent
        return total(summands, self._polynomials.zero())

    def inverse(self, bordering: Bordering, size: int) -> Sequence[Mapping[int, Entry]]:
        """A leading block of f⁻¹. Only a symbolic expression can stay nested."""
        return bordering.short_inverse(size) if self.parent is SR else bordering.inverse(size)

    def scalar(self, fraction: Entry, *, factored: bool = False) -> Any:
        if isinstance(fraction, Nested):
            return written(self.space, fraction)
        key = fraction.parts, factored
        if key not in self._cache:
            checkpoint()
            ring, images = self.space.ring, self._images
            fraction = self.space.tidy(fraction) if factored else across_roots(self.space, fraction)
            if images is None:
                result = ring.symbolic(fraction, factored=factored)
            else:
                result = self._polynomial(fraction.numerator, images)
                if fraction.denominator:
                    result /= self._polynomial(ring.product(fraction.denominator).numerator, images)
            self._cache[key] = result
        return self._cache[key]

    def neat(self, fraction: Fraction) -> Any:
        """The same function, written as briefly as can be found."""
        if self._images is not None:
            return self.scalar(fraction)
        return written(self.space, fraction)

    def energy(self, fraction: Fraction, multipliers: Collection[int] = ()) -> Any:
        """The same function, with terms of different kinds apart."""
        if self._images is not None:
            return self.scalar(fraction)
        return apart(self.space.ring, across_roots(self.space, fraction), multipliers)

    def vector(self, entries: Mapping[int, Fraction], length: int) -> Any:
        values = [self.scalar(entries[i]) if i in entries else 0 for i in range(length)]
        result = vector(self.parent, length, values)
        result.set_immutable()
        return result

    def matrix(
        self, rows: Sequence[Mapping[int, Entry]], width: int, *, factored: bool = False
    ) -> Any:
        result = matrix(self.parent, len(rows), width)
        for i, row in enumerate(rows):
            for j, entry in row.items():
                result[i, j] = self.scalar(entry, factored=factored)
        result.set_immutable()
        return result
