"""A point of the constraint surface, from the initial values that a user gives.

The constraints, and each given velocity or dependent momentum, are equations for the variables
that are missing. Newton's method solves them from many starts, and must find just one solution.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._algebra.fractions import Fraction
from .._functions.jets import Jet
from .._iteration.chain import Chain
from .._reading.symbols import symbol
from .._types import Array
from ..errors import InputError
from .compiled import Compiled, with_jacobian
from .numerics import (
    DIGITS,
    DOUBLE_ROOT,
    ON_SURFACE,
    PROBE,
    distances,
    is_finite,
    kernel,
    newton,
    row_norms,
    starts,
)
from .periods import Lattice, periods
from .specialized import Equations, SpecializedSystem, surface_equations
from .values import Values, at, parameter_names, read_point, real_number
from .velocities import in_variables

_STARTS = 48  # six of each magnitude, so that a second solution is hardly missed
_FEW_STARTS = 8  # one of each, where only the wording of a refusal depends on it


def _numbers(chain: Chain, initial: Any, values: Values) -> dict[str, float]:
    model, numbers = chain.model, {}
    for name, value in read_point(chain, initial).items():
        if name in parameter_names(chain):
            raise InputError(f"{name} is a parameter: give it in the values, not the initial ones")
        if Jet.named(name).base not in model.names and name not in model.momentum_names.values():
            raise InputError(
                f"{name} is no variable, momentum or velocity; "
                f"the variables are: {', '.join(model.names)}"
            )
        numbers[name] = real_number(at(value, values), f"the initial value of {name}")
    return numbers


class InitialProblem:
    """It is solved in natural units, which the given values help to choose."""

    def __init__(self, chain: Chain, initial: Any, values: Values, times: Array) -> None:
        names, numbers = chain.model.names, _numbers(chain, initial, values)
        others = [name for name in numbers if name not in names]
        equations = Equations.of(chain, extra=in_variables(chain, [*map(symbol, others)]))
        self.chain, self.system = chain, SpecializedSystem(equations.at(values))
        system, ring = self.system, self.system.ring
        known, targets = [numbers.get(name, 0.0) for name in names], [numbers[n] for n in others]
        given = [*zip(map(ring.gen, system.variables), known), *zip(system.extra, targets)]
        units = system.calibrate([*given, (ring.gen(system.size), times[-1] - times[0])])
        self.functions = system.surface_equations + [
            function - ring.constant(target) for function, target in given[len(names) :]
        ]
        self.labels = [None] * len(system.surface_equations) + others
        self.known = np.array([*known, times[0]]) / units.scales
        self.missing = [i for i, name in enumerate(names) if name not in numbers]
        self.scale = max(abs(math.ldexp(number, -units.of(f))) for f, number in given) or 1.0
        self._compiled = with_jacobian(system, self.functions)
        held = map(ring.symbols_of, self.functions)
        self._open = [i for i, symbols in enumerate(held) if not symbols.isdisjoint(self.missing)]

    def constraints(self, point: Array) -> tuple[Array, Array]:
        """Their values at any point, and their derivatives by the variables."""
        count, (residuals, jacobian) = len(self.system.constraints), self._compiled(point)
        return residuals[:count], jacobian[:count, :-1]

    def _point(self, unknown: Array) -> Array:
        point = self.known.copy()
        point[self.missing] = unknown
        return point

    def _equations(self, unknown: Array, rows: Sequence[int] | None = None) -> tuple[Array, Array]:
        rows = self._open if rows is None else rows
        residuals, jacobian = self._compiled(self._point(unknown))
        return residuals[rows], jacobian[rows][:, self.missing]

    def _unmet(self, unknown: Array, rows: Sequence[int]) -> list[int]:
        point = self._point(unknown)
        residuals, jacobian = self._compiled(point)
        errors = distances(residuals, jacobian[:, :-1])
        return [i for i in rows if errors[i] > ON_SURFACE * max(abs(point[:-1]).max(), self.scale)]

    def _can_meet(self, rows: Sequence[int]) -> bool:
        tried = starts(len(self.missing), _FEW_STARTS, self.scale)
        ends = (newton(partial(self._equations, rows=rows), start) for start in tried)
        return any(not self._unmet(end, rows) for end in ends)

    def _culprit(self) -> int:
        """The first equation that cannot be met together with those before it."""
        order = sorted(self._open, key=lambda i: self.labels[i] is None)
        low, high = 0, len(order) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self._can_meet(order[: middle + 1]) else (low, middle)
        return order[low]

    def _broken(self, row: int, point: Array) -> InputError:
        if self.labels[row] is not None:
            return InputError(f"the initial value of {self.labels[row]} contradicts the others")
        text = f"the initial values break the constraint {surface_equations(self.chain)[row]} = 0"
        held = self.system.ring.symbols_of(self.functions[row])
        free = ", ".join(self.system.names[i] for i in self.missing if i in held)
        if free:
            return InputError(f"{text}: no real value of {free} was found that agrees with them")
        (value,) = Compiled(self.system, [self.functions[row]])(point)
        return InputError(f"{text}: its left side is {value:.6g}")

    def _is_affine(self, function: Fraction) -> bool:
        ring, missing = self.system.ring, set(self.missing)
        slopes = ring.gradient(function, missing).values()
        return all(missing.isdisjoint(ring.symbols_of(slope)) for slope in slopes)

    def _require_determined(self, unknown: Array) -> None:
        """Refuse a solution from which one can move on to others."""
        jacobian = self._equations(unknown)[1]
        units = row_norms((jacobian / row_norms(jacobian)[:, None]).T)
        free = kernel(jacobian / units)
        if not len(free):
            return
        step = (np.sqrt(np.arange(2, len(free) + 2)) @ free) / units  # in a generic direction
        other = newton(self._equations, unknown + step * PROBE * self.scale / abs(step).max())
        moves = abs(other - unknown) / self.scale
        if moves.max() > PROBE / 10 and not self._unmet(other, self._open):
            names = [self.system.names[i] for i, m in zip(self.missing, moves) if m > PROBE**3]
            wanted = "it" if len(names) == 1 else "them"
            wanted = wanted if len(free) >= len(names) else f"{len(free)} of them"
            raise InputError(
                f"the initial values do not determine {', '.join(names)}: give {wanted}"
            )

    def _require_same(self, first: Array, second: Array, cycles: Lattice) -> None:
        for i, a, b, gap in zip(self.missing, first, second, cycles.wrapped(first - second)):
            if abs(gap) > DOUBLE_ROOT * max(abs(first).max(), self.scale):
                unit = self.system.units.scales[i]
                low, high = (f"{x * unit if round(x, DIGITS) else 0:.9g}" for x in sorted((a, b)))
                raise InputError(
                    f"the initial values leave a choice: {self.system.names[i]} can be "
                    f"{low} or {high}; give it too"
                )

    def solve(self) -> Array:
        """The variables, followed by the time."""
        closed = sorted({*range(len(self.functions))} - {*self._open})
        is_affine = all(self._is_affine(self.functions[i]) for i in self._open)
        shifts = periods(self.system, self.system.motion_entries, self.functions, self.missing)
        cycles = Lattice(Lattice.of(shifts, self.system.units.scales).rows[:, self.missing])
        found, is_defined = None, False
        for start in starts(len(self.missing), _STARTS, self.scale):
            if not is_finite(*self._compiled(self._point(start))):
                continue
            is_defined, broken = True, self._unmet(start, closed)
            if broken:
                raise self._broken(broken[0], self._point(start))
            unknown = cycles.wrapped(newton(self._equations, start))
            if not self._unmet(unknown, self._open):
                if found is not None:
                    self._require_same(found, unknown, cycles)
                elif self.missing:
                    self._require_determined(unknown)
                found = unknown if found is None else found
            if is_affine:
                break
        if not is_defined:
            raise InputError("the Lagrangian is not real and finite at the initial values")
        if found is None:
            raise self._broken(self._culprit(), self.known)
        return self._point(found)
