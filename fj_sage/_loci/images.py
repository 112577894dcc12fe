"""The closure of a projection, by whichever means is quickest. In a child.

Slices modulo primes show whether it is dense, and else give its hypersurface H = 0. The components
of lower dimension are the projection of the points with H ≠ 0. That is a proof if the family is a
complete intersection with finite slices, and if those points are found over the rationals.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

from .._algebra.polynomials import content, occurring, support
from .._geometry.ideals import Ideal, eliminate, groebner, holds, is_trivial, remainder
from .._geometry.specialization import collect
from .._runtime.children import within_seconds
from .._types import Polynomial
from .interpolation import hypersurface, on_line
from .lifting import lifted
from .scalings import deflated, inflated, steps
from .slices import Family, eliminated, moduli

_PLAIN_SECONDS = 0.5  # of CPU, in which most eliminations end if they end at all
_BASIS_SECONDS = 3  # for the basis that a proof needs, in an order that eliminates nothing
_SLACK = 3  # degrees above its own, within which a redundant equation is mostly seen to be so
_SQUARINGS = 3  # that show most nilpotents to be so


class Image(NamedTuple):
    """The union of the zeros of the ``ideals``."""

    ideals: list[Ideal]
    is_proved: bool = True


def _normal_form(polynomial: Polynomial, ideal: Ideal) -> Polynomial:
    """The remainder, by steps that each stay near the staircase of the basis."""
    ring = polynomial.parent()

    @cache
    def power(index: int, exponent: int) -> Polynomial:
        value = power(index, exponent - 1) * ring.gen(index) if exponent else ring.one()
        return remainder(value, ideal)

    def horner(part: Polynomial) -> Polynomial:
        index, *others = support(part) or [0]
        result = ring.zero()
        if not others:
            return sum((c * power(index, e[index]) for e, c in part.dict().items()), result)
        given = collect(part, [index])
        for k in range(part.degree(ring.gen(index)), -1, -1):
            result = remainder(result * ring.gen(index), ideal)
            result += horner(given.get(((index, k),) if k else (), ring.zero()))
        return result

    return horner(polynomial)


def _outside(ideal: Ideal, polynomial: Polynomial) -> Ideal:
    """A basis for those zeros of a basis where a polynomial has the spare generator as inverse."""
    ring = polynomial.parent()
    rest = power = _normal_form(polynomial, ideal)
    for _ in range(_SQUARINGS):
        power = remainder(power * power, ideal)
    return groebner(ring.ideal([*ideal, ring.gen() * rest - 1]), "std") if power else [ring.one()]


def _lower(family: Family, surface: Polynomial, primes: Iterator[int]) -> Ideal | None:
    """Equations for the projection of what lies off the hypersurface, found modulo primes."""

    def off(equations: Ideal, prime: int) -> Ideal:
        reduced, *system = family.modulo(prime, [surface, *equations, *family.inverses])
        return _outside(groebner(reduced.parent().ideal(system), "std"), reduced)

    if is_trivial(off(family.sample(), next(primes))):
        return [family.ring.one()]

    def image(prime: int) -> dict[Any, int]:
        found = eliminated(off(family.over_codimension(2), prime), family.parameters)
        return {
            (place, tuple(e)): int(c / g.lc())
            for place, g in enumerate(found)
            for e, c in g.dict().items()
        }

    def is_right(candidate: dict[Any, Any], prime: int) -> bool:
        return image(prime) == {key: c % prime for key, c in candidate.items()}

    found = lifted(image, is_right, primes)
    polynomials: dict[int, dict[Any, Any]] = defaultdict(dict)
    for (place, exponents), c in (found or {}).items():
        polynomials[place][exponents] = c
    return [family.ring(g) for g in polynomials.values()] or None


def _hypersurface(family: Family, primes: Iterator[int], proof: bool) -> Polynomial | None:
    prime = next(primes)
    line = family.generic_line(prime)
    whole = family.slice(prime, line)
    if not whole.eliminant or (proof and whole.size is None):
        return None
    family.lighten(prime, line, whole)
    found = hypersurface(family, primes)
    if found is None or on_line(family, found, prime, line) != whole.eliminant:
        return None
    return found * ~content(found)


def _assembled(family: Family, surface: Polynomial, lower: Ideal) -> list[Ideal]:
    return [list(map(family.small.up, ideal)) for ideal in ([surface], lower)]


def _probable(family: Family) -> Image | None:
    primes = moduli()
    if all(family.fibre_size(next(primes)) != 0 for _ in range(2)):
        return Image([[]], False)
    surface = _hypersurface(family, primes, proof=False)
    if surface is None:
        return None
    lower = _lower(family, surface, primes)
    return Image(_assembled(family, surface, lower), False) if lower else None


def _independent(family: Family) -> list[int]:
    """The places of some equations that plainly give the others."""
    equations = family.equations
    places = sorted(range(len(equations)), key=lambda i: equations[i].degree())
    for place in reversed(places[:]):
        others = [i for i in places if i != place]
        if len(others) > len(family.unknowns):
            ideal = family.ring.ideal([*(equations[i] for i in others), *family.inverses])
            bound = equations[place].degree() + _SLACK
            found = list(ideal.groebner_basis("libsingular:std", deg_bound=bound))
            places = others if holds(found, [equations[place]]) else places
    return places


def _verified(family: Family) -> Image | None:
    if family.excess < -1:
        return None
    whole = family.ring.ideal([*family.equations, *family.inverses])
    ideal = within_seconds(lambda: groebner(whole, "std"), _BASIS_SECONDS)
    surface = ideal and _hypersurface(family, moduli(), proof=True)
    if not ideal or not surface:
        return None
    lower = eliminated(_outside(ideal, surface), family.parameters)
    if not lower or not reduce(lambda a, b: a.gcd(b), lower).is_constant():
        return None  # the slices were of a hypersurface other than H
    return Image(_assembled(family, surface, lower))


def image(equations: Ideal, avoided: Sequence[Ideal], kept: Collection[int], proof: bool) -> Image:
    """The closure of the projection onto the kept generators, without avoided common zeros."""

    def plain() -> Image:
        return Image([eliminate(equations, avoided, kept)])

    if occurring(equations) <= {*kept}:
        return plain()
    if powers := steps([*equations, *(g for group in avoided for g in group)], kept):
        equations, *avoided = (
            [deflated(g, powers) for g in some] for some in (equations, *avoided)
        )
        ideals, is_proved = image(equations, avoided, kept, proof)
        return Image([[inflated(g, powers) for g in ideal] for ideal in ideals], is_proved)
    found = within_seconds(plain, _PLAIN_SECONDS) if proof else None
    if found is not None:
        return found
    family = Family(equations, avoided, kept)
    if family.excess < -1:
        places = within_seconds(lambda: _independent(family), _PLAIN_SECONDS)
        family = Family([equations[i] for i in places], avoided, kept) if places else family
    if family.excess >= 0 and family.fibre_size(next(moduli())):
        return Image([[]])
    if family.parameters and not proof:
        found = _probable(family)
    elif family.parameters and all(len(group) == 1 for group in avoided):
        found = _verified(family)  # of a longer list, a family would avoid too much
    return found or plain()
