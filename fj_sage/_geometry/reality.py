"""Plain signs that a surface has no smooth real point."""

from __future__ import annotations

from sage.rings.rational_field import QQ

from .._algebra.fractions import VARIABLE
from .._algebra.polynomials import support, terms
from .._algebra.steps import Root
from .._algebra.surface import Surface
from .._functions.atoms import PI
from .._functions.ring import ExactRing
from .._types import Polynomial


def _sign(ring: ExactRing, polynomial: Polynomial) -> int:
    """1 or -1 if the terms plainly share that sign wherever they are not zero, and else 0."""
    signs = set()
    for monomial, coefficient in terms(polynomial):
        for index, exponent in monomial:
            generator = ring.generators[index]
            if exponent % 2 and generator.kind not in ("exp", "root") and generator.label != PI:
                return 0
        signs.add(int(coefficient.sign()))
    return signs.pop() if len(signs) == 1 else 0


def _factored_sign(ring: ExactRing, polynomial: Polynomial) -> int:
    scale, powers = ring.factor(polynomial)
    sign = int(scale.sign())
    for factor, exponent in powers.items():
        sign *= _sign(ring, factor.polynomial) if exponent % 2 else 1
    return sign


def _has_no_real_root(ring: ExactRing, step: Root, below: Surface) -> bool:
    if _sign(ring, step.polynomial) and step.polynomial.number_of_terms() > 1:
        return True
    if step.degree == 1:
        return False
    parts = below.reduce_together([ring(c) for c in step.coefficients])
    if step.degree == 2:
        discriminant = parts[1] ** 2 - 4 * parts[0] * parts[2]
        unbound = below.heights.keys().isdisjoint(support(discriminant))
        return bool(discriminant) and unbound and _factored_sign(ring, discriminant) < 0
    if all(part.is_constant() for part in parts):
        univariate = QQ["x"]([part.constant_coefficient() for part in parts])
        return not univariate.number_of_real_roots()
    return False


def unreal_equation(ring: ExactRing, surface: Surface) -> Polynomial | None:
    """An equation of the surface that plainly has no simple real solution, if there is one."""
    for height, step in enumerate(surface.steps):
        if isinstance(step, Root) and ring.levels[step.index] == VARIABLE:
            linked = [s for s in surface.steps[:height] if not step.support.isdisjoint(s.bound)]
            below = Surface(ring, surface.steps[:height] if linked else ())
            if _has_no_real_root(ring, step, below):
                return step.polynomial
    return None
