"""The equations of a reduction at given values, read anew into an exact ring.

Reading them anew matters: x^n is a polynomial at n = 4, and sin(w x) shares its angle with sin x
at w = 2.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import Vector
from .._functions.atoms import IMAGINARY, Circular, Exponential, Radical, Symbol
from .._functions.jets import jet_name
from .._geometry.space import OnAPole, Space
from .._iteration.bordering import Bordering
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._reading.saved.expressions import from_plain, to_plain
from .._reading.symbols import fresh_name, symbol
from .._types import Expression
from ..errors import DegenerateError, UnsupportedError
from .values import Values, at, require_definite


def depends_on_time(chain: Chain) -> bool:
    """Whether the equations of motion or the constraints hold the time."""
    time = chain.model.time
    if time is None:
        return False
    entries = [entry for row in (*chain.bordering.rows, chain.right_side) for entry in row.values()]
    entries += [constraint.function for constraint in chain.constraints]
    return any(time in chain.ring.symbols_of(entry) for entry in entries)


def require_autonomous(chain: Chain, wanted: str) -> None:
    if depends_on_time(chain):
        raise DegenerateError(
            f"a system that depends on the time {chain.model.reading.time} has no {wanted}: "
            "follow its motion with integrate()"
        )


def mass_divisors(chain: Chain) -> list[Expression]:
    """Where one of these vanishes, L is defined but the momenta do not give the velocities."""
    return [chain.ring.symbolic(chain.ring(factor.polynomial)) for factor in chain.model.divisors]


def _statics(chain: Chain) -> list[Expression]:
    """∇V = 0 without the inverse of a mass matrix that varies, or [] if there is no need.

    V = U + (p − A)·W⁻¹(p − A)/2 is stationary just where U is, and p = A.
    """
    model = chain.model
    if not model.divisors or model.time is not None:
        return []
    lagrangian, momenta = model.reading.lagrangian, model.momentum_names
    still = {jet_name(q, order): SR.zero() for q, order in model.orders.items()}
    try:
        energy, found = -at(lagrangian, still), {}
        for position, momentum in momenta.items():
            velocity = jet_name(position, 1)
            if velocity not in still:
                energy += symbol(momentum) * symbol(velocity)
            elif momentum in model.names:
                slope = lagrangian.derivative(symbol(velocity))
                found[momentum] = symbol(momentum) - at(slope, still)
    except OnAPole:
        return []
    return [found.get(name, energy.derivative(symbol(name))) for name in model.names]


def branch_equations(chain: Chain) -> list[Expression]:
    """What vanishes on this branch, beside the constraints, and tells it from others."""
    if chain.branch_count == 1 and chain.completeness:
        return []
    ring, numerators = chain.ring, (c.function.numerator for c in chain.constraints)
    known = {polynomial / polynomial.lc() for polynomial in numerators}
    others = (ring(p) for p in chain.surface.equations if p / p.lc() not in known)
    return [ring.symbolic(e) for e in others if not chain.space.base.vanishes(e)]


@dataclass(frozen=True)
class Equations:
    """A first-order system in symbolic form.

    ``parts`` lists the Lagrangian, which is kept for its domain, the potential, the one-form, the
    ``count`` constraints, and any further equations that single out the branch. ``axis`` names
    the one other symbol that numerical work varies: the time, or a swept parameter.
    ``statics``, if there are any, are simpler equations for ∇V = 0, one for each variable.
    """

    names: tuple[str, ...]
    axis: str
    count: int
    parts: tuple[Expression, ...]
    time: str | None = None
    statics: tuple[Expression, ...] = ()

    @classmethod
    def of(cls, chain: Chain, values: Values, swept: str | None = None) -> Equations:
        model, ring = chain.model, chain.ring
        one_form = (model.one_form.get(i, ring.zero) for i in range(len(model.names)))
        functions = [model.potential, *one_form, *(c.function for c in chain.constraints)]
        parts = [model.reading.lagrangian, *map(ring.symbolic, functions)]
        parts += branch_equations(chain)
        time = None if model.reading.time is None else repr(model.reading.time)
        axis = swept or time or fresh_name("t", {*model.taken, *ring.indices})
        return cls(tuple(model.names), axis, len(chain.constraints), tuple(parts), time).at(values)

    @classmethod
    def at_rest(cls, chain: Chain, values: Values, swept: str | None = None) -> Equations:
        """The same, prepared for a search for equilibria."""
        statics = tuple(at(equation, values) for equation in _statics(chain))
        return replace(cls.of(chain, values, swept), statics=statics)

    def at(self, values: Values) -> Equations:
        parts, statics = (tuple(at(e, values) for e in own) for own in (self.parts, self.statics))
        return replace(self, parts=parts, statics=statics)

    def plain(self) -> list[Any]:
        parts, statics = ([*map(to_plain, own)] for own in (self.parts, self.statics))
        return [self.names, self.axis, self.count, parts, self.time, statics]

    @classmethod
    def from_plain(cls, data: list[Any]) -> Equations:
        names, axis, count, parts, time, statics = data
        parts, statics = (tuple(map(from_plain, own)) for own in (parts, statics))
        return cls(tuple(names), axis, count, parts, time, statics)


class NotReal(UnsupportedError):
    """The equations hold the imaginary unit."""


class Frame:
    """The generators of the ring begin with the ``size`` variables, and the axis follows them."""

    def __init__(self, equations: Equations, extra: Sequence[Expression] = ()) -> None:
        self.equations, self.names, self.size = equations, equations.names, len(equations.names)
        own, parts = [*self.names, equations.axis], [*equations.parts, *equations.statics, *extra]
        others = sorted(names_in(*parts) - set(own))
        self.space = Space(parts, [symbol(n) for n in own], [symbol(n) for n in others])
        self.ring = self.space.ring
        require_definite(self.ring)
        if IMAGINARY in self.ring.indices:
            raise NotReal("numerical work needs real expressions, and these are complex")
        _, self.potential, *rest = self.space.elements[: len(equations.parts)]
        later, count = self.space.elements[len(equations.parts) :], len(equations.statics)
        self.statics, self.extra = later[:count], later[count:]
        self.one_form, self.surface_equations = rest[: self.size], rest[self.size :]
        self.constraints = self.surface_equations[: equations.count]
        self._time = self.ring.indices.get(equations.time or "")

    def gradient(self, function: Fraction, with_axis: bool = False) -> Vector:
        return self.ring.gradient(function, range(self.size + with_axis))

    def rate(self, function: Fraction) -> Fraction:
        """The partial derivative by time."""
        return self.ring.zero if self._time is None else self.ring.derivative(function, self._time)

    @cached_property
    def force(self) -> list[Fraction]:
        """∇V + ∂a/∂t."""
        slopes, zero = self.gradient(self.potential), self.ring.zero
        return [
            self.ring.tidy(slopes.get(i, zero) + self.rate(a)) for i, a in enumerate(self.one_form)
        ]

    @cached_property
    def bordering(self) -> Bordering:
        ring, slopes = self.ring, [self.gradient(a) for a in self.one_form]
        anchor: list[Vector] = [{} for _ in slopes]
        for j, gradient in enumerate(slopes):
            for i, slope in gradient.items():
                entry = ring.tidy(slope - slopes[i].get(j, ring.zero))
                if entry:
                    anchor[i][j], anchor[j][i] = entry, -entry
        border = [self.gradient(constraint) for constraint in self.constraints]
        return Bordering(self.space, anchor, border, self.space.base)

    @cached_property
    def hessian(self) -> list[Vector]:
        return [self.gradient(entry) for entry in self.force]

    @cached_property
    def rest_equations(self) -> list[Fraction]:
        """What vanishes at an equilibrium on this branch, with no repeated factor."""
        found = []
        for equation in (*(self.statics or self.force), *self.surface_equations):
            if not self.space.base.vanishes(equation):
                powers = equation.powers()[1].items()
                found.append(self.ring.product({factor: min(e, 1) for factor, e in powers}))
        return found

    @cached_property
    def atoms(self) -> list[int]:
        """Those that a point and a value on the axis determine."""
        generators = self.ring.generators
        return [i for i in self.ring.atoms() if max(generators[i].symbols, default=0) <= self.size]

    @cached_property
    def poles(self) -> list[Fraction]:
        """What must not vanish, and might."""
        ring = self.ring
        never_zero = {ring.gens[i] for i in ring.atoms(Exponential, Radical)}
        factors = (f for f in ring.poles if f.level == VARIABLE and f.polynomial not in never_zero)
        poles = (ring(factor.polynomial) for factor in factors)
        return [pole for pole in poles if max(ring.symbols_of(pole)) <= self.size]

    def bare(self, fractions: Sequence[Fraction]) -> set[int]:
        """The symbols that some fractions depend on otherwise than through an angle."""
        ring, found = self.ring, set()
        pending = {i for fraction in fractions for i in fraction.support()}
        while pending:
            index = pending.pop()
            generator = ring.generators[index]
            if isinstance(generator, Symbol):
                found.add(index)
            elif isinstance(generator, Circular):
                slopes = self.gradient(generator.arguments[0], with_axis=True)
                if any(ring.symbols_of(slope) for slope in slopes.values()):
                    found |= generator.symbols
            else:
                pending.update(i for argument in generator.arguments for i in argument.support())
        return found

    @cached_property
    def linear_entries(self) -> list[Fraction]:
        """All that the linearized motion is made of."""
        return [entry for row in (*self.bordering.rows, *self.hessian) for entry in row.values()]
