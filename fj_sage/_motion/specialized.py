"""A reduced system L = a·ξ̇ − V with its constraints, at given values of the parameters.

It is read anew into an exact ring, as x^n is a polynomial at n = 4, and sin(w x) shares its angle
with sin x at w = 2. One symbol beside the variables may be left, the *axis*: the time, or a swept
parameter. A point lists the variables and then the axis. A chart has a second axis after it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from .._algebra.fractions import CONSTANT, VARIABLE, Fraction
from .._algebra.sparse import Vector
from .._functions.atoms import IMAGINARY
from .._geometry.space import Space
from .._iteration.bordering import Bordering
from .._iteration.chain import Chain
from .._mechanics.first_order import FirstOrderSystem
from .._mechanics.model import names_in
from .._reading.symbols import fresh_name, symbol
from .._types import Expression
from ..errors import DegenerateError, UnsupportedError
from .forms import conserved_constraints
from .values import Values, at, require_definite

if TYPE_CHECKING:
    from .units import Units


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
    conserved = conserved_constraints(chain)
    ordered = sorted(enumerate(chain.constraints), key=lambda pair: pair[0] in conserved)
    constraints = (chain.ring.symbolic(c.function, factored=True) for _, c in ordered)
    return [*constraints, *branch_equations(chain)]


class Equations(NamedTuple):
    """A system in symbolic form. Any of its ``parts`` may be left out.

    They are the "lagrangian", kept for its domain; the "potential" and the "one_form"; the
    constraints of the "border", and the "conserved" ones; those of the "branch"; and any "extra".
    """

    names: Sequence[str]
    axis: str
    time: str | None
    parts: dict[str, list[Any]]
    second_axis: str | None = None

    @property
    def axes(self) -> list[str]:
        return [self.axis] if self.second_axis is None else [self.axis, self.second_axis]

    @classmethod
    def of(cls, chain: Chain, axis: str | None = None, **parts: list[Expression]) -> Equations:
        model, ring, conserved = chain.model, chain.ring, conserved_constraints(chain)
        one_form = (model.one_form.get(i, ring.zero) for i in range(len(model.names)))
        constraints = [ring.symbolic(c.function) for c in chain.constraints]
        is_split = bool(chain.positive)  # √(a²) has become a, and cannot if a is swept
        own = {
            "lagrangian": [
                ring.symbolic(model.space.elements[0]) if is_split else model.reading.lagrangian
            ],
            "potential": [ring.symbolic(model.potential)],
            "one_form": [*map(ring.symbolic, one_form)],
            "border": [c for i, c in enumerate(constraints) if i not in conserved],
            "conserved": [constraints[i] for i in conserved],
            "branch": branch_equations(chain),
        }
        axis = axis or model.scope.time or fresh_name("t", {*model.taken, *ring.indices})
        return cls(model.names, axis, model.scope.time, {**own, **parts})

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
        own, parts = [*equations.names, *equations.axes], sum(equations.parts.values(), [])
        self.width = len(own)  # of a point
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
        self.border, self.constraints = read["border"], read["border"] + read["conserved"]
        self.surface_equations, self.extra = self.constraints + read["branch"], read["extra"]
        self._slopes: dict[Fraction, Vector] = {}

    def slopes(self, function: Fraction) -> Vector:
        """Its derivatives by the variables and then by the axes."""
        if (found := self._slopes.get(function)) is None:
            found = self._slopes[function] = self.ring.gradient(function, range(self.width))
        return found

    def gradient(self, function: Fraction) -> Vector:
        slopes = self.slopes(function).items()
        return {i: self.space.tidy(slope) for i, slope in slopes if i < self.size}

    @cached_property
    def forces(self) -> list[Fraction]:
        return [*map(self.force, self.variables)]

    @cached_property
    def bordering(self) -> Bordering:
        border = [*map(self.gradient, self.border)]
        return Bordering(self.space, self.presymplectic, border, self.space.base)

    @cached_property
    def hessian(self) -> list[Vector]:
        return [*map(self.gradient, self.forces)]

    @cached_property
    def equilibrium_equations(self) -> list[Fraction]:
        """What vanishes at an equilibrium on this branch, with no repeated factor."""
        found = []
        for equation in (*self.forces, *self.surface_equations):
            if not self.space.base.vanishes(equation):
                powers = equation.powers()[1].items()
                found.append(self.ring.product({factor: min(e, 1) for factor, e in powers}))
        return found

    @cached_property
    def atoms(self) -> list[int]:
        """Those that a point and a value on the axis determine."""
        generators = self.ring.generators
        return [i for i in self.ring.atoms() if max(generators[i].symbols, default=0) < self.width]

    @cached_property
    def poles(self) -> list[Fraction]:
        """What must not vanish, and might."""
        ring = self.ring
        never_zero = {ring.gens[i] for i in ring.atoms() if ring.generators[i].is_positive}
        factors = (f for f in ring.poles if f.level == VARIABLE and f.polynomial not in never_zero)
        poles = (ring(factor.polynomial) for factor in factors)
        return [pole for pole in poles if max(ring.symbols_of(pole)) < self.width]

    def vanishing_part(self, equation: Fraction) -> Fraction:
        """The product of the factors that can vanish."""
        ring, factors = self.ring, self.ring.factor(equation.numerator)[1]
        kept = (f for f in factors if f.level > CONSTANT and f not in ring.poles)
        return ring.product({f: 1 for f in kept if f.polynomial not in ring.never_zero()})

    @cached_property
    def units(self) -> Units:
        return self.calibrate([])

    def calibrate(self, sizes: Sequence[tuple[Fraction, float]]) -> Units:
        """Choose the units, knowing how large some functions are. Nothing is compiled before."""
        from .units import Units

        self.units = Units(self, self.width, self.surface_equations, sizes)
        return self.units

    @cached_property
    def natural_matrices(self) -> tuple[list[Vector], list[Vector]]:
        """The rows of f and of the Hessian, in natural units."""
        units, extended = self.units, self.units.extended(self.border)
        rows = units.natural_form(self.bordering.rows, extended, units.energy + units.time)
        return rows, units.natural_form(self.hessian, extended, units.energy)

    @cached_property
    def motion_entries(self) -> list[Fraction]:
        """All that the equations of motion are made of."""
        return [*self.forces, *(entry for row in self.presymplectic for entry in row.values())]

    @cached_property
    def linear_entries(self) -> list[Fraction]:
        """All that the linearized motion is made of."""
        return [entry for row in (*self.bordering.rows, *self.hessian) for entry in row.values()]
