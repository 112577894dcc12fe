"""Plain signs that a surface has no smooth real point.

One of its relations is a sum of terms of one sign, or a quadratic with a negative discriminant, or
a polynomial over QQ with no real root. Where none shows, nothing follows.
"""

from __future__ import annotations

from sage.rings.rational_field import QQ

from .._algebra.bindings import Relation
from .._algebra.fractions import VARIABLE
from .._algebra.polynomials import support, terms
from .._algebra.surface import Surface
from .._functions.atoms import Sine
from .._functions.ring import ExactRing
from .._types import Polynomial


def _sign(ring: ExactRing, polynomial: Polynomial) -> int:
    """1 or -1 if the terms plainly share that sign wherever they are not zero, and else 0."""
    signs = set()
    for monomial, coefficient in terms(polynomial):
        for index, exponent in monomial:
            if exponent % 2 and not ring.generators[index].is_positive:
                return 0
        signs.add(int(coefficient.sign()))
    return signs.pop() if len(signs) == 1 else 0


def has_no_real_zero(ring: ExactRing, polynomial: Polynomial) -> bool:
    """Whether that is plain, as for 1 + x²."""
    return bool(_sign(ring, polynomial) and polynomial.constant_coefficient())


def _factored_sign(ring: ExactRing, polynomial: Polynomial) -> int:
    scale, powers = ring.factor(polynomial)
    sign = int(scale.sign())
    for factor, exponent in powers.items():
        sign *= _sign(ring, factor.polynomial) if exponent % 2 else 1
    return sign


def _has_no_real_root(ring: ExactRing, binding: Relation, below: Surface) -> bool:
    if _sign(ring, binding.polynomial) and binding.polynomial.number_of_terms() > 1:
        return True
    if binding.degree == 1:
        return False
    parts = below.reduce_together([ring(c) for c in binding.coefficients])
    if binding.degree == 2:
        discriminant = parts[1] ** 2 - 4 * parts[0] * parts[2]
        unbound = below.heights.keys().isdisjoint(support(discriminant))
        return bool(discriminant) and unbound and _factored_sign(ring, discriminant) < 0
    if all(part.is_constant() for part in parts):
        univariate = QQ["x"]([part.constant_coefficient() for part in parts])
        return not univariate.number_of_real_roots()
    return False


def unreal_equation(ring: ExactRing, surface: Surface) -> Polynomial | None:
    """An equation of the surface that plainly has no simple real solution, if there is one."""
    circles = {r for r in ring.relations if isinstance(ring.generators[r.index], Sine)}
    for height, binding in enumerate(surface.tower):
        if isinstance(binding, Relation) and ring.levels[binding.index] == VARIABLE:
            linked = [s for s in surface.tower[:height] if not binding.support.isdisjoint(s.bound)]
            if not linked and binding in circles:
                continue
            below = Surface(ring, surface.tower[:height] if linked else ())
            if _has_no_real_root(ring, binding, below):
                return binding.polynomial
    return None
