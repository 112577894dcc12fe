"""A point of the constraint surface, from the initial values that a user gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._algebra.fractions import Fraction
from .._functions.jets import Jet
from .._iteration.chain import Chain
from .._reading.symbols import symbol
from .._types import Array
from ..errors import InputError
from .compiled import with_jacobian
from .frame import Equations, Frame, branch_equations
from .numerics import distances, is_finite, newton, periods, row_norms, starts, wrapped
from .values import Values, at, parameter_names, read_point, real_number
from .velocities import in_variables

_TOLERANCE = 1e-8  # the distance from the surface, relative to the point, that is put right
_STARTS = 48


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


class _Completion:
    """Solves the constraints, and the given velocities and momenta, for the missing variables."""

    def __init__(
        self, chain: Chain, values: Values, numbers: dict[str, float], time: float
    ) -> None:
        names = chain.model.names
        others = [name for name in numbers if name not in names]
        extra = [at(e, values) for e in in_variables(chain, [symbol(name) for name in others])]
        self.chain, self.frame = chain, Frame(Equations.of(chain, values), extra)
        self.functions = [*self.frame.surface_equations, *self.frame.extra]
        self.labels = [None] * len(self.frame.surface_equations) + others
        self.targets = np.array([numbers.get(label or "", 0.0) for label in self.labels])
        self.known = np.array([*(numbers.get(name, 0.0) for name in names), time])
        self.missing = [i for i, name in enumerate(names) if name not in numbers]
        self.scale = max(map(abs, numbers.values()), default=0.0) or 1.0
        self._compiled = with_jacobian(self.frame, self.functions)
        held = map(self.frame.ring.symbols_of, self.functions)
        self._open = [i for i, symbols in enumerate(held) if not symbols.isdisjoint(self.missing)]

    def _point(self, unknown: Array) -> Array:
        point = self.known.copy()
        point[self.missing] = unknown
        return point

    def _system(self, unknown: Array, rows: Sequence[int] | None = None) -> tuple[Array, Array]:
        rows = self._open if rows is None else rows
        residuals, jacobian = self._compiled(self._point(unknown))
        return (residuals - self.targets)[rows], jacobian[rows][:, self.missing]

    def _errors(self, point: Array) -> Array:
        residuals, jacobian = self._compiled(point)
        size = max(abs(point[:-1]).max(), self.scale)
        return distances(residuals - self.targets, jacobian[:, :-1]) / size

    def _can_meet(self, rows: Sequence[int]) -> bool:
        def system(unknown: Array) -> tuple[Array, Array]:
            return self._system(unknown, rows)

        ends = (newton(system, start, 40) for start in starts(len(self.missing), 8, self.scale))
        return any((self._errors(self._point(end))[rows] <= _TOLERANCE).all() for end in ends)

    def _culprit(self) -> int:
        """The first equation that cannot be met together with those before it."""
        order = sorted(self._open, key=lambda i: self.labels[i] is None)
        low, high = 0, len(order) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self._can_meet(order[: middle + 1]) else (low, middle)
        return order[low]

    def _broken(self, row: int, point: Array) -> InputError:
        chain = self.chain
        if self.labels[row] is not None:
            return InputError(f"the initial value of {self.labels[row]} contradicts the others")
        shown = [chain.ring.symbolic(c.function, factored=True) for c in chain.constraints]
        shown += branch_equations(chain)
        text = f"the initial values break the constraint {shown[row]} = 0"
        held = self.frame.ring.symbols_of(self.functions[row])
        free = ", ".join(self.frame.names[i] for i in self.missing if i in held)
        if free:
            return InputError(f"{text}: no real value of {free} was found that agrees with them")
        return InputError(f"{text}: its left side is {self._compiled(point)[0][row]:.6g}")

    def _is_affine(self, function: Fraction) -> bool:
        ring, missing = self.frame.ring, set(self.missing)
        slopes = ring.gradient(function, missing).values()
        return all(missing.isdisjoint(ring.symbols_of(slope)) for slope in slopes)

    def _require_determined(self, unknown: Array) -> None:
        """Refuse a solution from which one can move on to others."""
        jacobian = self._system(unknown)[1]
        jacobian = jacobian / row_norms(jacobian)[:, None]
        units = row_norms(jacobian.T)
        _, sizes, directions = np.linalg.svd(np.vstack([jacobian / units, 0 * units]))
        kernel = directions[np.count_nonzero(sizes > 1e-9) :]
        if not len(kernel):
            return
        step = (np.sqrt(np.arange(2, len(kernel) + 2)) @ kernel) / units
        step *= 0.01 * self.scale / abs(step).max()
        other = newton(self._system, unknown + step)
        if self._errors(self._point(other)).max(initial=0) > _TOLERANCE:
            return
        moved = abs(other - unknown) > 1e-6 * self.scale
        if abs(other - unknown).max() > 1e-3 * self.scale:
            names = ", ".join(self.frame.names[i] for i, m in zip(self.missing, moved) if m)
            wanted = "it" if moved.sum() == 1 else "them"
            wanted = wanted if len(kernel) >= moved.sum() else f"{len(kernel)} of them"
            raise InputError(f"the initial values do not determine {names}: give {wanted}")

    def _require_same(self, first: Array, second: Array, cycles: dict[int, float]) -> None:
        for i, a, b in zip(self.missing, first, second):
            gap = wrapped(a - b, cycles[i]) if i in cycles else a - b
            if abs(gap) > 1e-5 * max(abs(first).max(), self.scale):
                low, high = (f"{round(value, 12) + 0.0:.9g}" for value in sorted((a, b)))
                raise InputError(
                    f"the initial values leave a choice: {self.frame.names[i]} can be "
                    f"{low} or {high}; give it too"
                )

    def solve(self) -> Array:
        closed = sorted({*range(len(self.functions))} - {*self._open})
        is_affine = all(self._is_affine(self.functions[i]) for i in self._open)
        cycles = {i: float(p) for i, p in periods(self.frame, self.functions).items()}
        found, is_defined = None, False
        for start in starts(len(self.missing), _STARTS, self.scale):
            if not is_finite(*self._compiled(self._point(start))):
                continue
            is_defined, errors = True, self._errors(self._point(start))
            broken = [row for row in closed if errors[row] > _TOLERANCE]
            if broken:
                raise self._broken(broken[0], self._point(start))
            unknown = newton(self._system, start)
            for k, i in enumerate(self.missing):
                unknown[k] = wrapped(unknown[k], cycles[i]) if i in cycles else unknown[k]
            if self._errors(self._point(unknown)).max(initial=0) <= _TOLERANCE:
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


def initial_point(chain: Chain, initial: Any, values: Values, time: float) -> tuple[Frame, Array]:
    """A frame at the values, and the variables followed by the time."""
    completion = _Completion(chain, values, _numbers(chain, initial, values), time)
    return completion.frame, completion.solve()
