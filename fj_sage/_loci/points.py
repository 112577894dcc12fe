"""Values for the coordinates of a locus.

An atom takes the value given for it, or else that which its argument implies.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sage.symbolic.ring import SR

from .._algebra.polynomials import evaluate, occurring
from .._display.words import listing
from .._functions.atoms import Arbitrary, Symbol
from .._geometry.space import Space
from .._mechanics.model import substituted
from .._reading.reading import Scope, read_values
from .._reading.symbols import symbol
from .._types import Expression, Polynomial
from ..errors import InputError
from .sketches import Sketch
from .variety import Variety


def symbols_of(variety: Variety) -> list[str]:
    """The user's symbols that the coordinates stand for, or depend on."""
    generators = variety.ambient.ring.generators
    indices = sorted({i for generator in variety.generators for i in generator.symbols})
    return [generators[i].label for i in indices]


def scope_of(variety: Variety, scope: Scope) -> Scope:
    return replace(scope, symbols=scope.symbols | {*symbols_of(variety)})


def read_point(variety: Variety, scope: Scope, values: Any) -> dict[str, Expression]:
    """Values by name: that of a symbol of the system, or of a coordinate that is an atom."""
    ring = variety.ambient.ring
    pairs = zip(variety.names, variety.generators)
    aliases = {name: g.label if isinstance(g, Symbol) else name for name, g in pairs}
    known = {*scope.names, *(g.label for g in ring.generators[: ring.symbol_count])}
    scope, point = scope_of(variety, scope), {}
    if not isinstance(values, Mapping):
        read_values(values, scope)  # which refuses it
    for key, given in values.items():
        name = aliases.get(str(key))
        ((read, value),) = read_values({"u" if name else key: given}, scope).items()
        name = name or repr(read)
        if name not in known and name not in aliases:
            raise InputError(f"{name} is not a symbol of the system, or a coordinate of the locus")
        if name in point:
            raise InputError(f"{name} is given more than one value")
        point[name] = value
    return point


def evaluated(
    variety: Variety, point: Mapping[str, Expression], polynomials: Sequence[Polynomial]
) -> list[Expression]:
    """The polynomials, with the values that a point has, and with symbols for the others."""
    generators, names = variety.ambient.ring.generators, dict(zip(variety.indices, variety.names))
    own = {g.label for g in generators if isinstance(g, Symbol)}
    values = {symbol(name): value for name, value in point.items() if name in own}
    images = {}
    for index in occurring(polynomials):
        generator = generators[index]
        if not isinstance(generator, Symbol) and names[index] in point:
            images[index] = point[names[index]]
        elif isinstance(generator, Arbitrary):
            images[index] = symbol(names[index])
        else:
            images[index] = substituted(generator.expression, values)
    return [evaluate(polynomial, images, SR.one()) for polynomial in polynomials]


def _missing(
    variety: Variety, point: Mapping[str, Expression], prime: list[Polynomial]
) -> list[str]:
    generators, names = variety.ambient.ring.generators, dict(zip(variety.indices, variety.names))
    wanted = []
    for index in sorted(occurring(prime)):
        generator = generators[index]
        if isinstance(generator, Arbitrary):
            wanted.append(names[index])
        elif isinstance(generator, Symbol) or names[index] not in point:
            wanted += [generators[i].label for i in sorted(generator.symbols)]
    return [name for name in wanted if name not in point]


def contains(variety: Variety, point: Mapping[str, Expression]) -> bool:
    """Whether the equations of some component vanish, identically in any symbols of the values."""

    def vanishing(polynomials: Sequence[Polynomial]) -> Iterator[bool]:
        space = Space.of_parameters(evaluated(variety, point, polynomials))
        return map(space.base.vanishes, space.elements)

    missing = dict.fromkeys(n for p in variety.components for n in _missing(variety, point, p))
    if missing:
        raise InputError(f"the locus depends on {listing(list(missing))}: give a value for each")
    if not variety.sketches:
        return any(all(vanishing(prime)) for prime in variety.components)

    def is_near(sketch: Sketch) -> bool:
        return all(vanishing([*sketch.given, *sketch.zeros, *sketch.tower]))

    near = list(filter(is_near, variety.sketches))
    poles = [g for (g,) in variety.ambient.avoided]
    is_known = (
        near and occurring(poles) <= {*variety.indices} and not _missing(variety, point, poles)
    )
    if is_known and not any(vanishing(poles)) and not any(map(is_near, variety.others)):
        return True  # it is in the locus, and on no other component
    if any(not any(vanishing(sketch.divisors)) for sketch in near):
        return True
    return any(all(vanishing(replace(variety, sketches=[s]).primes[0])) for s in near)
