"""What the structure of a tower or of a system shows at little cost, before it is decomposed."""

from __future__ import annotations

from .._algebra.fractions import Factor
from .._algebra.lazy import minor
from .._algebra.polynomials import support
from .._algebra.surface import Surface
from .._types import Polynomial
from .peeling import Equation, Unknowns

_BLOCK = 4  # unknowns of a linear block, up to which its solution is quick to work out
_PLAIN = 32  # terms of a polynomial that is quick to reduce


def own_tower(unknowns: Unknowns, surface: Surface) -> tuple[list[Polynomial], list[Factor]] | None:
    """The polynomials above the floor, and their divisors; None if they are costly to find."""
    bindings = surface.tower[len(unknowns.floor.tower) :]
    if any(len(binding.bound) > _BLOCK for binding in bindings):
        return None
    divisors = dict.fromkeys(f for b in bindings for f in minor(b.pivots, unknowns.ring))
    polynomials = [polynomial for binding in bindings for polynomial in binding.polynomials()]
    return polynomials, list(filter(unknowns.can_vanish, divisors))


def is_unit_on(unknowns: Unknowns, surface: Surface, polynomial: Polynomial) -> bool:
    """Whether the tower plainly makes it one, as x² + y² = l² does its left side."""
    bindings = (
        surface.tower[surface.heights[i]] for i in support(polynomial) if i in surface.heights
    )
    if polynomial.number_of_terms() > _PLAIN or any(binding.degree == 1 for binding in bindings):
        return False
    value = surface.reduce(polynomial).numerator
    return bool(value) and unknowns.is_unit(value)


def linear_unknowns(unknowns: Unknowns, rest: list[Equation], held: frozenset[int]) -> set[int]:
    """Unknowns in which some of the equations are jointly linear, and enough to solve them."""
    free = {index for equation in rest for index in equation.unknowns} - held
    holders = {i: {equation for equation in rest if i in equation.unknowns} for i in free}
    linear: set[int] = set()
    rows: set[Equation] = set()
    for index in sorted(free, key=lambda i: (len(holders[i]), unknowns.preference(i))):
        is_wanted = len(linear) < max(len(rows), 1) or holders[index] <= rows
        if is_wanted and all(e.is_linear_in(linear | {index}) for e in holders[index]):
            linear.add(index)
            rows |= holders[index]
    return linear if len(linear) >= len(rows) else set()
