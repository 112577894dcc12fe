"""An irreducible surface, and the exact zero test on it.

The surface is a tower of bindings, each irreducible over the function field of those below. A
polynomial therefore vanishes on it exactly when the bindings, applied from the top, leave nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations
from typing import Any, Protocol

from .._runtime.budget import checkpoint
from .._types import Polynomial
from .bindings import Binding, Relation
from .fractions import Fraction, FractionField
from .kummer import WIDE, Characters, are_independent, is_root, roots_and_ground
from .lazy import Lazy
from .modular import Point
from .polynomials import support

# The points that are tried before exact algebra takes over. The first suffice unless many roots
# must exist at once. Then the wide ones follow, which have them with no luck but are slower.
_FIRST = range(6)
_WIDE = range(-1, -13, -1)
_LATER = range(len(_FIRST), 48)


def _placed(
    start: Point, bindings: Sequence[Binding], fixed: frozenset[int]
) -> tuple[Point | None, frozenset[int]]:
    """A point of some bindings that keeps the ``fixed`` generators, and those that it fixes."""
    point, seen = start.clone(), set(fixed)
    for binding in bindings:
        checkpoint()
        if not binding.place(point, sorted(binding.support - seen - set(binding.bound))):
            return None, fixed
        seen |= binding.support
    return point, frozenset(seen)


class Missing(Protocol):
    """The equations that an outline lacks."""

    def equations(self) -> Sequence[Polynomial]: ...

    def holds(self, part: Surface, whole: Surface) -> bool:
        """Whether an outlined surface holds one that satisfies its outline."""


class Surface:
    """``equations`` cut the surface out of its floor, the relations among lower levels.

    Costly ones are ``missing`` until they are asked for. Without them, the ``outline`` may have
    further zeros, but only in a greater codimension.
    """

    def __init__(
        self,
        field: FractionField,
        tower: tuple[Binding, ...] = (),
        equations: tuple[Polynomial, ...] = (),
    ) -> None:
        self.field = field
        self.tower = tower
        self.outline = equations
        self.missing: Missing | None = None
        # attempt -> a point, the bindings that it satisfies, and the generators in those
        self._progress: dict[int, tuple[Point | None, int, frozenset[int]]] = {}
        self._zeros: set[Polynomial] = set()
        self._characters: dict[tuple[tuple[Binding, ...], int], Characters] = {}

    @property
    def equations(self) -> tuple[Polynomial, ...]:
        return (
            tuple(dict.fromkeys((*self.missing.equations(), *self.outline)))
            if self.missing
            else self.outline
        )

    def extended(self, bindings: Sequence[Binding], equations: Sequence[Polynomial]) -> Surface:
        surface = Surface(self.field, (*self.tower, *bindings), (*self.outline, *equations))
        surface.missing = self.missing
        surface._progress, surface._characters = dict(self._progress), self._characters
        return surface

    def as_floor(self) -> Surface:
        floor = self.extended((), ())
        floor.outline, floor.missing = (), None
        return floor

    @cached_property
    def heights(self) -> dict[int, int]:
        """For each bound generator, the position of its binding."""
        return {
            index: height for height, binding in enumerate(self.tower) for index in binding.bound
        }

    @cached_property
    def support(self) -> frozenset[int]:
        return frozenset().union(*(binding.support for binding in self.tower))

    @property
    def codimension(self) -> int:
        return len(self.heights)

    def _attempt(self, attempt: int) -> Point | None:
        point, done, used = self._progress.get(attempt) or (Point(attempt), 0, frozenset())
        if point is not None and done < len(self.tower):
            point, used = _placed(point, self.tower[done:], used)
        self._progress[attempt] = point, len(self.tower), used
        return point

    def points_with(self, numbers: Mapping[int, Any]) -> Iterator[Point]:
        """A few smooth points at which some free generators have given rational values."""
        for start in map(Point, _FIRST):
            residues: dict[int, Any] = {i: start.number(number) for i, number in numbers.items()}
            if None not in residues.values():
                start.update(residues)
                if (point := _placed(start, self.tower, frozenset(numbers))[0]) is not None:
                    yield point

    @cached_property
    def point(self) -> Point | None:
        """A smooth point modulo a prime, if one turns up."""
        points = (self._attempt(attempt) for attempt in (*_FIRST, *_WIDE, *_LATER))
        return next((point for point in points if point is not None), None)

    def keeps_irreducible(self, binding: Relation, *, briefly: bool = False) -> bool:
        """Whether a polynomial that is irreducible over QQ is proved to stay so on the surface.

        The local ring at a smooth point is normal, so a factorization would show there too.
        Asked ``briefly``, it gives up after the first points.
        """
        if binding.degree == 1:
            return True
        if all(s.degree == 1 for s in self.tower) and binding.support.isdisjoint(self.heights):
            return True
        if self._is_irreducible_at(binding, _FIRST):
            return True
        if briefly:
            return False
        are_scarce = 2 * sum(self._attempt(attempt) is None for attempt in _FIRST) > len(_FIRST)
        if are_scarce and (self._is_independent_nested(binding) or self._is_independent(binding)):
            return True
        return self._is_irreducible_at(binding, (*_LATER, *(_WIDE if are_scarce else ())))

    def _is_irreducible_at(self, binding: Relation, attempts: Iterable[int]) -> bool:
        free = sorted(binding.support - self.support - {binding.index})
        points = (point for point in map(self._attempt, attempts) if point is not None)
        return any(any(map(p.is_irreducible, binding.images(p.clone(), free))) for p in points)

    def _characters_over(self, ground: tuple[Binding, ...], modulus: int) -> Characters:
        if (ground, modulus) not in self._characters:
            locate = Surface(self.field, ground)._attempt
            self._characters[ground, modulus] = Characters(locate, modulus)
        return self._characters[ground, modulus]

    def _is_independent(self, binding: Relation) -> bool:
        """Whether Kummer theory proves a root independent of the others."""
        if not is_root(binding):
            return False
        roots, ground = roots_and_ground((*self.tower, binding))
        return are_independent(roots, partial(self._characters_over, ground))

    def _is_independent_nested(self, binding: Relation) -> bool:
        """For a square root of roots, over the field of all that are not such."""

        def is_nested(root: Relation) -> bool:
            return root.degree == 2 and any(i in self.heights for i in root.support - {root.index})

        if not is_nested(binding):
            return False
        roots, ground = roots_and_ground((*self.tower, binding), is_nested)
        return self._characters_over(ground, WIDE).are_independent(roots)

    def reduce(self, polynomial: Polynomial) -> Fraction:
        """An equal fraction whose numerator is reduced, and so zero if the polynomial vanishes."""
        field, heights, height = self.field, self.heights, len(self.tower)
        result = field(polynomial)
        while True:
            below = (heights.get(i, height) for i in support(result.numerator))
            height = max((h for h in below if h < height), default=-1)
            if height < 0:
                return result
            result = result.with_numerator(self.tower[height].reduce(result.numerator))

    def reduce_together(self, fractions: Sequence[Fraction]) -> list[Polynomial]:
        """Reduced polynomials that are, on the surface, one common multiple of the fractions."""
        polynomials, _ = self.field.over_common_denominator(fractions)
        present = {i for polynomial in polynomials for i in support(polynomial)}
        for binding in reversed(self.tower):
            if not present.isdisjoint(binding.bound):
                reduced = [binding.reduce(polynomial) for polynomial in polynomials]
                polynomials, _ = self.field.over_common_denominator(reduced)
                present |= binding.support
        return polynomials

    def normal_form(self, fraction: Fraction) -> Fraction:
        """The fraction with both its parts reduced. ZeroDivisionError if it has a pole here.

        A vast sum is reduced term by term.
        """
        if not self.tower:
            return fraction
        if fraction.is_vast() and self._is_nonzero_at_point(fraction):  # so no part has a pole here
            return fraction.termwise(self.normal_form)
        fraction = fraction.together()
        if not fraction.denominator and self.vanishes(fraction):
            return self.field.zero
        algebraic = {binding.bound[0] for binding in self.tower if binding.degree > 1}
        for _ in range(len(self.tower) + 1):  # reducing a denominator can bring in a lower one
            result = self.reduce(fraction.numerator)
            together = {f: e for f, e in fraction.denominator.items() if f.support & algebraic}
            for factor, exponent in fraction.denominator.items():
                if factor not in together:
                    result *= self.reduce(factor.polynomial) ** -exponent
            result /= self.reduce(self.field.product(together).numerator)
            if result == fraction:
                break
            fraction = result
        return fraction

    def remember_zeros(self, polynomials: Iterable[Polynomial]) -> None:
        """Take note of polynomials that vanish by construction, to spare their proof."""
        self._zeros.update(p * ~p.lc() for p in polynomials if p)

    def inherit_zeros(self, larger: Surface) -> None:
        self._zeros |= larger._zeros

    def vanishes(self, fraction: Fraction) -> bool:
        """Whether the numerator is zero on the surface."""
        if fraction.is_apart and (not self.tower or self._is_nonzero_at_point(fraction)):
            return False
        polynomial = fraction.numerator
        if not polynomial or not self.tower or polynomial.is_constant():
            return not polynomial
        if self.point is not None and self.point.polynomial(polynomial):
            return False
        monic = polynomial * ~polynomial.lc()
        if monic not in self._zeros and not self.reduce(monic):
            self._zeros.add(monic)
        return monic in self._zeros

    def _is_nonzero_at_point(self, fraction: Fraction) -> bool:
        return self.point is not None and bool(self.point.fraction(fraction))

    def may_be_equal(self, fractions: Sequence[Fraction]) -> list[tuple[int, int]]:
        """The pairs of places at which the point does not prove two fractions different."""
        point = self.point if len(fractions) > 1 else None
        values = [None if point is None else point.fraction(f) for f in fractions]
        pairs = combinations(enumerate(values), 2)
        return [(i, j) for (i, a), (j, b) in pairs if a is None or b is None or not a - b]

    def is_plainly_nonzero(self, value: Lazy) -> bool:
        if value.number is not None:
            return bool(value.number)
        return self.point is not None and bool(value.at(self.point))

    def is_zero(self, value: Lazy) -> bool:
        return not self.is_plainly_nonzero(value) and self.vanishes(value.value(self.field))

    def satisfies(self, polynomials: Iterable[Polynomial]) -> bool:
        return all(self.vanishes(self.field(polynomial)) for polynomial in polynomials)

    def lies_in(self, other: Surface) -> bool:
        """Whether this surface is contained in another one over the same floor."""
        if self.codimension < other.codimension or not self.satisfies(other.outline):
            return False
        if other.missing:
            return other.missing.holds(self, other)
        return self.codimension > other.codimension or other.satisfies(self.outline)
