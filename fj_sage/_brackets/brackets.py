"""Brackets, and values on the constraint surface.

{F, G} = ∇F·u, where f u = ∇G. If f is singular, u exists and the bracket is unique just if both
gradients annihilate the null modes: F and G are gauge invariant.
"""

from __future__ import annotations

from .._algebra.elimination import postponed
from .._algebra.fractions import Fraction
from .._algebra.nested import Entry
from .._algebra.sparse import Vector, inner
from .._iteration.chain import REGULAR, Chain
from ..errors import DegenerateError


def on_shell(chain: Chain, function: Fraction) -> Fraction:
    return chain.ring.tidy(chain.surface.normal_form(function))


def _invariant_gradient(chain: Chain, function: Fraction) -> Vector:
    gradient, ring = chain.model.gradient(function), chain.ring
    for mode in chain.bordering.null_modes:
        change = inner(gradient, mode, ring)
        if not chain.surface.vanishes(change):
            names = chain.model.names
            along = {names[i]: ring.symbolic(c) for i, c in mode.items() if i < len(names)}
            direction = ", ".join(f"δ{name} = {value}" for name, value in along.items())
            raise DegenerateError(
                f"{ring.symbolic(function)} is not gauge invariant, so it has no bracket: "
                f"it changes by {ring.symbolic(chain.space.tidy(change))} under {direction}; "
                "fix the gauge with fix_gauge()"
            )
    return gradient


def bracket(chain: Chain, first: Fraction, second: Fraction) -> Fraction:
    """∇F·f⁻¹·∇G. For a gauge system F and G must be invariant, and the value is on the surface."""
    ring, bordering = chain.ring, chain.bordering
    left, right = (_invariant_gradient(chain, function) for function in (first, second))
    if chain.status == REGULAR and len(left) == len(right) == 1:
        ((i, a),), ((j, b),) = left.items(), right.items()
        return a * b * bordering.inverse_entry(i, j)
    solution = bordering.elimination.solve(postponed(right))
    value = ring.sum(c * solution[i].value(ring) for i, c in left.items() if i in solution)
    if chain.status == REGULAR:
        return value
    return min(on_shell(chain, value), chain.space.tidy(value), key=Fraction.size)


def short_bracket(chain: Chain, first: Fraction, second: Fraction) -> Entry:
    """The same, nested if it is long and the system regular."""
    cofactors = chain.bordering.cofactors if chain.status == REGULAR else None
    if cofactors is None:
        return bracket(chain, first, second)
    left, right = (cofactors.solve(chain.model.gradient(f)) for f in (first, second))
    return cofactors.pairing(left, right)
