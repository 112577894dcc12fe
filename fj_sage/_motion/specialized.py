"""A reduced system L = a·ξ̇ − V with its constraints, at given values of the parameters.

It is read anew into an exact ring, as x^n is a polynomial at n = 4, and sin(w x) shares its angle
with sin x at w = 2. One symbol beside the variables may be left, the *axis*: the time, or a swept
parameter. A point lists the variables and then the axis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import Vector
from .._functions.atoms import IMAGINARY, Circular, Symbol
from .._functions.jets import jet_name
from .._geometry.space import OnAPole, Space
from .._iteration.bordering import Bordering
from .._iteration.chain import Chain
from .._mechanics.first_order import FirstOrderSystem
from .._mechanics.model import Model, names_in
from .._reading.symbols import fresh_name, symbol
from .._types import Expression
from ..errors import DegenerateError, UnsupportedError
from .values import Values, at, require_definite


def require_autonomous(chain: Chain) -> None:
    entries = [entry for row in (*chain.bordering.rows, chain.right_side) for entry in row.values()]
    entries += [constraint.function for constraint in chain.constraints]
    if any(chain.model.time in chain.ring.symbols_of(entry) for entry in entries):
        raise DegenerateError(
            f"a system that depends on the time {chain.model.reading.time} has no equilibria: "
            "follow its motion with integrate()"
        )


def mass_divisors(chain: Chain) -> list[Expression]:
    """Where one of these vanishes, L is defined but the momenta do not give the velocities."""
    return [chain.ring.symbolic(chain.ring(factor.polynomial)) for factor in chain.model.divisors]


def statics(chain: Chain) -> list[Expression]:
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
    if chain.branch_count == 1 and chain.is_cut_out:
        return []
    ring, numerators = chain.ring, (c.function.numerator for c in chain.constraints)
    known = {polynomial / polynomial.lc() for polynomial in numerators}
    others = (ring(p) for p in chain.surface.equations if p / p.lc() not in known)
    return [ring.symbolic(e) for e in others if not chain.space.base.vanishes(e)]


def surface_equations(chain: Chain) -> list[Expression]:
    """The constraints and the equations of the branch, as a user reads them."""
    constraints = (chain.ring.symbolic(c.function, factored=True) for c in chain.constraints)
    return [*constraints, *branch_equations(chain)]


class Equations(NamedTuple):
    """A system in symbolic form. Any of its ``parts`` may be left out.

    They are the "lagrangian", kept for its domain, the "potential", the "one_form", the
    "constraints", the equations of the "branch", the "statics", and any "extra" functions.
    """

    names: Sequence[str]
    axis: str
    time: str | None
    parts: dict[str, list[Any]]

    @classmethod
    def of_model(cls, model: Model, axis: str | None, **parts: list[Expression]) -> Equations:
        ring, time = model.ring, model.scope.time
        one_form = (model.one_form.get(i, ring.zero) for i in range(len(model.names)))
        own = {
            "lagrangian": [model.reading.lagrangian],
            "potential": [ring.symbolic(model.potential)],
            "one_form": [*map(ring.symbolic, one_form)],
        }
        axis = axis or time or fresh_name("t", {*model.taken, *ring.indices})
        return cls(model.names, axis, time, {**own, **parts})

    @classmethod
    def of(cls, chain: Chain, axis: str | None = None, **parts: list[Expression]) -> Equations:
        constraints = [chain.ring.symbolic(c.function) for c in chain.constraints]
        branch = branch_equations(chain)
        return cls.of_model(chain.model, axis, constraints=constraints, branch=branch, **parts)

    def mapped(self, function: Callable[[Any], Any]) -> Equations:
        return self._replace(parts={key: [*map(function, own)] for key, own in self.parts.items()})

    def at(self, values: Values) -> Equations:
        return self.mapped(lambda expression: at(expression, values))


class NotReal(UnsupportedError):
    """The equations hold the imaginary unit."""


class SpecializedSystem(FirstOrderSystem):
    """The generators of the ring begin with the ``size`` variables, and the axis follows them."""

    def __init__(self, equations: Equations) -> None:
        self.axis, self.size = equations.axis, len(equations.names)
        own, parts = [*equations.names, self.axis], sum(equations.parts.values(), [])
        others = sorted(names_in(*parts) - set(own))
        space = Space(parts, [*map(symbol, own)], [*map(symbol, others)])
        require_definite(space.ring)
        if IMAGINARY in space.ring.indices:
            raise NotReal("numerical work needs real expressions, and these are complex")
        elements = iter(space.elements)
        read = defaultdict(list, equations.mapped(lambda _: next(elements)).parts)
        one_form, potential = dict(enumerate(read["one_form"])), space.ring.sum(read["potential"])
        time = space.ring.indices.get(equations.time or "")
        super().__init__(space, range(self.size), one_form, potential, time)
        self.constraints, self.statics = read["constraints"], read["statics"]
        self.surface_equations, self.extra = self.constraints + read["branch"], read["extra"]

    @cached_property
    def forces(self) -> list[Fraction]:
        return [*map(self.force, self.variables)]

    @cached_property
    def bordering(self) -> Bordering:
        border = [*map(self.gradient, self.constraints)]
        return Bordering(self.space, self.presymplectic, border, self.space.base)

    @cached_property
    def hessian(self) -> list[Vector]:
        return [*map(self.gradient, self.forces)]

    @cached_property
    def equilibrium_equations(self) -> list[Fraction]:
        """What vanishes at an equilibrium on this branch, with no repeated factor."""
        found = []
        for equation in (*(self.statics or self.forces), *self.surface_equations):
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
        never_zero = {ring.gens[i] for i in ring.atoms() if ring.generators[i].is_positive}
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
                slopes = ring.gradient(generator.argument, range(self.size + 1))
                if any(ring.symbols_of(slope) for slope in slopes.values()):
                    found |= generator.symbols
            else:
                pending.update(i for argument in generator.arguments for i in argument.support())
        return found

    @cached_property
    def linear_entries(self) -> list[Fraction]:
        """All that the linearized motion is made of."""
        return [entry for row in (*self.bordering.rows, *self.hessian) for entry in row.values()]
