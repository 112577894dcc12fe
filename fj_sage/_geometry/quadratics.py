"""Factoring a quadratic over a surface whose own bindings are linear or quadratic.

It splits if its discriminant is a square. In K(w) with w² = D, the number a + bw is (x + bw/2x)² if
x² = (a ± √(a² − Db²))/2, so a square root comes from three in the field below.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._algebra.bindings import Relation
from .._algebra.fractions import Fraction
from .._algebra.polynomials import coefficients
from .._algebra.surface import Surface
from .._runtime.budget import checkpoint
from .._types import Polynomial

_MAX_QUADRATICS = 6  # the work triples with each quadratic binding


def _discriminant(binding: Relation) -> Fraction:
    c, b, a = binding.coefficients
    return binding.field(b * b - 4 * a * c)


def _slope(binding: Relation) -> Fraction:
    """The derivative of the quadratic, whose square is the discriminant."""
    _, b, a = binding.coefficients
    return binding.field(2 * a * binding.field.gens[binding.index] + b)


def _square_root(
    value: Fraction, surface: Surface, bindings: Sequence[Relation]
) -> Fraction | None:
    """A square root in the field that the quadratic ``bindings`` of the surface generate."""
    checkpoint()
    field, scale = surface.field, surface.field.one
    while value.denominator or value != surface.reduce(value.numerator):
        below = field.product(value.denominator)
        value, scale = surface.reduce(value.numerator * below.numerator), scale * below
    if not value:
        return value
    if not bindings:
        number, powers = value.powers()
        if not number.is_square() or any(exponent % 2 for exponent in powers.values()):
            return None
        return field.product({f: e // 2 for f, e in powers.items()}).scaled(number.sqrt()) / scale
    *lower, binding = bindings
    w, square = _slope(binding), _discriminant(binding)
    linear = coefficients(value.numerator, field.gens[binding.index])[1:]
    b = field(linear[0]) / field(2 * binding.coefficients[2]) if linear else field.zero
    a = value - b * w
    if not b:
        plain = _square_root(a, surface, lower)
        mixed = None if plain else _square_root(a / square, surface, lower)
        root = plain or (mixed * w if mixed else None)
        return root / scale if root else None
    norm = _square_root(a * a - b * b * square, surface, lower)
    for signed in (norm, -norm) if norm else ():
        x = _square_root((a + signed).scaled("1/2"), surface, lower)
        if x:
            return (x + (b * w / x).scaled("1/2")) / scale
    return None


def linear_factors(binding: Relation, below: Surface) -> list[Polynomial] | None:
    """The distinct factors of a quadratic binding over a surface, if they can be found."""
    quadratics = [s for s in below.tower if isinstance(s, Relation) and s.degree > 1]
    if len(quadratics) > _MAX_QUADRATICS or any(s.degree != 2 for s in (binding, *quadratics)):
        return None
    root = _square_root(_discriminant(binding), below, quadratics)
    if root is None:
        return None
    return [(_slope(binding) + signed).numerator for signed in dict.fromkeys((root, -root))]
