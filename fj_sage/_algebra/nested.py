"""Rational functions as products of sums of products, for results that are vast when expanded.

A sum takes out the factors that its terms share, as in Horner's rule. It is expanded if that is
cheap and makes it shorter. A result that is a small integer modulo a prime is expanded at any cost,
so zero is always written 0. These choices decide only the form, and not by what was asked before.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import inf, prod
from typing import Any, Union

from sage.rings.rational_field import QQ

from .._runtime.budget import checkpoint
from .fractions import Factor, Fraction
from .modular import Point
from .polynomials import content, divides, support
from .surface import Surface

SHORT = 20  # terms, up to which a polynomial reads best as it stands
_BRIEF = 5  # and up to which it does so as a part of something longer
FEW = 4  # symbols, in which an expansion stays short
_CHEAP = 5000  # terms before like ones are added, up to which a sum is expanded on trial
_SMALL = 30  # one residue in ten million is as near to 0 by chance
_FACTORED = 200  # terms, up to which a polynomial is factored


class Part:
    """A polynomial, or the sum of some ``terms``.

    ``count`` and ``weight`` are the terms and the symbols that it takes to write, ``length`` is the
    number of terms when expanded, if that was tried, and ``image`` a value modulo a prime.
    """

    __slots__ = ("count", "exact", "factor", "image", "length", "support", "terms", "weight")

    def __init__(self, exact: Fraction | None, terms: Sequence[Nested], image: int) -> None:
        self.exact, self.terms, self.image = exact, terms, image
        self.factor: Factor | None = None
        self.length = inf if exact is None else exact.size()
        if exact is None or terms:
            self.count = sum(term.size() for term in terms)
            self.weight = sum(term.weight() for term in terms)
            self.support = set[int]().union(*(term.support() for term in terms))
        else:
            self.count, self.weight, self.support = exact.size(), _weight(exact), exact.support()


class Nested:
    """A rational number times powers of parts."""

    __slots__ = ("powers", "scale")

    def __init__(self, scale: Any, powers: dict[Part, int]) -> None:
        self.scale, self.powers = scale, powers

    def __bool__(self) -> bool:
        return bool(self.scale)

    def __neg__(self) -> Nested:
        return Nested(-self.scale, self.powers)

    def __mul__(self, other: Nested) -> Nested:
        return product((self, other))

    def __invert__(self) -> Nested:
        return Nested(~self.scale, {part: -e for part, e in self.powers.items()})

    def size(self) -> int:
        """The number of terms that it takes to write."""
        return sum(part.count for part in self.powers if part.count > 1) or 1

    def weight(self) -> int:
        return sum(part.weight for part in self.powers) or 1

    def is_short(self) -> bool:
        """Whether the numerator is known to have few terms when expanded."""
        return prod(part.length**e for part, e in self.powers.items() if e > 0) <= SHORT

    def support(self) -> set[int]:
        """The generators that it is written with."""
        return set[int]().union(*(part.support for part in self.powers))


Entry = Union[Fraction, Nested]
ZERO = Nested(QQ.zero(), {})


def product(factors: Iterable[Nested], sign: int = 1) -> Nested:
    scale, powers = QQ(sign), dict[Part, int]()
    for factor in factors:
        scale *= factor.scale
        for part, exponent in factor.powers.items():
            powers[part] = powers.get(part, 0) + exponent
    return Nested(scale, {part: e for part, e in powers.items() if e}) if scale else ZERO


def _weight(fraction: Fraction) -> int:
    """About the number of symbols in it."""
    listed = [part.numerator for part in fraction.parts]
    listed += [factor.polynomial for factor in fraction.denominator]
    return sum(p.number_of_terms() * max(min(p.degree(), len(support(p))), 1) for p in listed)


def _effort(terms: Sequence[Nested]) -> float:
    """The terms of their sum over one denominator, before like ones are added."""
    below: dict[Part, int] = {}
    for term in terms:
        for part, exponent in term.powers.items():
            if part.length == inf:
                return inf
            if exponent < below.get(part, 0):
                below[part] = exponent
    return sum(
        prod(p.length ** (t.powers.get(p, 0) - below.get(p, 0)) for p in {*t.powers, *below})
        for t in terms
    )


def _sharing(terms: Sequence[Nested]) -> list[Nested]:
    """The terms with the sum, above or below, that is most worth taking out of them."""
    holders = defaultdict(list)
    for term in terms:
        for part, exponent in term.powers.items():
            if part.count > 1:
                holders[part, exponent > 0].append(term)
    gains = {
        ((len(group) - 1) * part.weight, part.image.real, is_above): group
        for (part, is_above), group in holders.items()
        if len(group) > 1
    }
    return gains[max(gains)] if gains else []


class Nesting:
    """Makes nested functions on a surface, where ``tidy`` shortens a fraction."""

    def __init__(self, surface: Surface, tidy: Callable[[Fraction], Fraction]) -> None:
        self._surface, self._field, self._tidy = surface, surface.field, tidy
        self._point = Point(0) if surface.point is None else surface.point
        self._parts: dict[Any, Part] = {}
        self._sums: dict[Any, Nested] = {}

    def _polynomial(self, polynomial: Any, factor: Factor | None = None) -> Part:
        key = factor or polynomial
        if key not in self._parts:
            image = self._point.polynomial(polynomial) or 0
            self._parts[key] = Part(self._field(polynomial), (), image)
            self._parts[key].factor = factor
        return self._parts[key]

    def __call__(self, fraction: Fraction) -> Nested:
        if fraction.is_apart:
            return self.sum([self(part) for part in fraction.parts])
        if self._surface.vanishes(fraction):
            return ZERO
        powers, factors = {}, {factor: -e for factor, e in fraction.denominator.items()}
        if fraction.length() > _FACTORED:
            scale = content(fraction.numerator)
            powers[self._polynomial(fraction.numerator * ~scale)] = 1
        else:
            scale, factors = fraction.powers()
        powers.update({self._polynomial(f.polynomial, f): e for f, e in factors.items()})
        return Nested(scale, powers)

    def _image(self, powers: dict[Part, int]) -> int:
        prime = self._point.prime
        return prod(part.image and pow(part.image, e, prime) for part, e in powers.items()) % prime

    def expanded(self, nested: Nested) -> Fraction:
        checkpoint()
        known = {part.factor: e for part, e in nested.powers.items() if part.factor}
        result = self._field.product(known).scaled(nested.scale)
        for part, exponent in nested.powers.items():
            if part.exact is None:
                part.exact = self._added(part.terms)
            if not part.factor:
                result *= part.exact**exponent
        return result

    def _added(self, terms: Sequence[Nested]) -> Fraction:
        return self._tidy(self._field.sum(map(self.expanded, terms)))

    def _seems_integer(self, nested: Nested) -> bool:
        value = (self._point.number(nested.scale) or 0) * self._image(nested.powers)
        value = (value + _SMALL) % self._point.prime
        return not value.imag and value.real <= 2 * _SMALL

    def entry(self, nested: Nested) -> Entry:
        """A fraction, if that is short, or the shorter, or may be an integer."""
        is_plain = all(part.factor for part in nested.powers)
        is_wanted = (is_plain and nested.is_short()) or self._seems_integer(nested)
        if not is_wanted and not (is_plain and len(nested.support()) <= FEW):
            return nested
        exact = self.expanded(nested)
        if self._surface.vanishes(exact):
            return self._field.zero
        return exact if is_wanted or _weight(exact) <= nested.weight() else nested

    def sum(self, summands: Sequence[Nested]) -> Nested:
        if len(summands) == 1:
            return summands[0]
        alike: dict[Any, Nested] = {}
        for term in summands:
            key = frozenset(term.powers.items())
            alike[key] = (
                Nested(alike[key].scale + term.scale, term.powers) if key in alike else term
            )
        terms = [term for term in alike.values() if term]
        if len(terms) < 2:
            return terms[0] if terms else ZERO
        shared = {}
        for part, exponent in terms[0].powers.items():
            exponents = [term.powers.get(part, 0) for term in terms]
            if all(e * exponent > 0 for e in exponents):
                shared[part] = min(exponents, key=abs)
        first = min(terms, key=lambda term: self._image(term.powers).real)
        common = Nested(first.scale, shared)
        divisor = ~common
        terms = [term * divisor for term in terms]
        name = frozenset((term.scale, frozenset(term.powers.items())) for term in terms)
        if name not in self._sums:
            self._sums[name] = self._shortest(terms)
        return self._cancelled(common * self._sums[name])

    def _cancelled(self, nested: Nested) -> Nested:
        """Without the sums below that divide one above, as far as their expansions are known."""
        known = [
            (p, e, p.exact) for p, e in nested.powers.items() if p.exact and 1 < p.length < inf
        ]
        for above, _, a in (item for item in known if item[1] > 0):
            for below, _, b in (item for item in known if item[1] < 0):
                may_divide = not (above.factor and below.factor) and below.support <= above.support
                if may_divide and b.length() > 1 and divides(b.numerator, a.numerator):
                    ratio = Nested(QQ.one(), {above: -1, below: 1})
                    return self._cancelled(product((nested, ratio, self(a / b))))
        return nested

    def _shortest(self, terms: list[Nested]) -> Nested:
        """The sum of terms that have no factor in common."""
        checkpoint()
        if _effort(terms) > _CHEAP and len(set[int]().union(*map(Nested.support, terms))) > FEW:
            return self._grouped(terms, None)
        exact = self._added(terms)
        if exact.size() <= _BRIEF:
            return self(exact)
        nested = self._grouped(terms, exact)
        return nested if nested.weight() < _weight(exact) else self(exact)

    def _grouped(self, terms: list[Nested], exact: Fraction | None) -> Nested:
        """The sum, with those terms added first that share the most."""
        while len(terms) > 1 and (group := _sharing(terms)):
            if len(group) == len(terms):
                return self.sum(terms)
            terms = [*(t for t in terms if t not in group), *filter(None, [self.sum(group)])]
        if len(terms) < 2:
            return self.sum(terms)
        point = self._point
        image = sum((point.number(t.scale) or 0) * self._image(t.powers) for t in terms)
        return Nested(QQ.one(), {Part(exact, terms, image % point.prime): 1})
