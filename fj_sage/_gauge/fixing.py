"""Gauge fixing: imposing conditions, and judging whether they lose any physics.

Conditions are admissible if the surface that they lead to meets the gauge orbits around it. The
orbits are those of the arbitrary functions in the motion: their tangents are the gauge directions,
and the Lie brackets of these with the flow and with each other. Equal degrees of freedom follow,
but do not suffice: an orbit can be exceptional, or smaller than the first class suggests.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import Vector, combination, inner, primitive, transposed
from .._functions.jets import Jet
from .._iteration.branching import branches, constrain
from .._iteration.chain import INCONSISTENT, Chain, resume
from .._iteration.phase_space import on_phase_space
from .._mechanics.model import Model, names_in
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import InputError, UnsupportedError


def with_time(chain: Chain, name: str) -> Chain:
    """The same chain, for a system that has this name for its time."""
    model = chain.model
    if model.reading.time is not None:
        if repr(model.reading.time) != name:
            raise InputError(f"the time of this system is {model.reading.time}, not {name}")
        return chain
    if Jet.named(name).order or name in model.taken or name in names_in(*chain.conditions):
        raise InputError(f"{name} cannot be the time, as the name is in use")
    timed = Model(replace(model.reading, time=symbol(name)), model.relations)
    return resume(timed, chain.description(), chain.conditions)


class _Motion:
    """The flow and gauge directions of a system, in a form with no pole on a smaller surface.

    ``directions`` is None if the system's ranks drop there.
    """

    def __init__(self, free: Chain, fixed: Chain) -> None:
        model, ring = free.model, free.ring
        self._model, self._ring = model, ring
        self._gradients: dict[Fraction, Vector] = {}
        size = len(model.variables)
        rank = size - len(free.gauge_directions)
        functions = [constraint.function for constraint in free.constraints]
        # Constraints that were dropped as redundant may be needed on the smaller surface.
        spare = [c for step in free.node.steps for c in step.candidates]
        spare += map(ring, free.surface.equations)
        self.directions: list[Vector] | None = None
        for listed in (functions, list(dict.fromkeys([*functions, *spare]))):
            rows = [*model.presymplectic, *map(self._gradient, listed)]
            system = Elimination(rows, fixed.surface, rank_bound=rank)
            if system.rank == rank:
                right = [*map(model.force, range(size))]
                right += [-model.time_derivative(function) for function in listed]
                self.flow = worked_out(system.solve(postponed(dict(enumerate(right)))), ring)
                self.directions = [primitive(v, ring) for v in system.kernel(size)]
                break

    def _gradient(self, function: Fraction) -> Vector:
        if function not in self._gradients:
            checkpoint()
            self._gradients[function] = self._model.gradient(function)
        return self._gradients[function]

    def commutator(self, first: Vector, second: Vector) -> Vector:
        """The Lie bracket. Time runs along the flow."""
        ring = self._ring
        parts = {i: [inner(self._gradient(c), first, ring)] for i, c in second.items()}
        for i, c in first.items():
            parts.setdefault(i, []).append(-inner(self._gradient(c), second, ring))
        if first is self.flow:
            for i, c in second.items():
                parts[i].append(self._model.time_derivative(c))
        entries = ((i, self._model.space.tidy(ring.sum(parts[i]))) for i in sorted(parts))
        return {i: entry for i, entry in entries if entry}


def _unreached(free: Chain, fixed: Chain) -> int | None:
    """How many directions off the fixed surface no orbit takes. None if the ranks drop on it."""
    wanted = len(fixed.constraints) - len(free.constraints)
    if not wanted:
        return 0
    motion = _Motion(free, fixed)
    if motion.directions is None:
        return None
    size = len(fixed.model.variables)
    normals = transposed([constraint.gradient for constraint in fixed.constraints], size)
    fields, newest = list(motion.directions), motion.directions
    while True:
        checkpoint("following the gauge orbits")
        rows = [combination(field, normals, fixed.ring) for field in fields]
        missing = wanted - Elimination(rows, fixed.surface, rank_bound=wanted).rank
        if not missing or not newest:
            return missing
        found = [motion.commutator(a, b) for b in newest for a in (motion.flow, *motion.directions)]
        pool = [*fields, *filter(None, found)]
        ranked = (Elimination(pool, c.surface, ordered=True).rows for c in (fixed, free))
        newest = [pool[i] for i in sorted({i for r in ranked for i in r}) if i >= len(fields)]
        fields += newest


def _fault(free: Chain, fixed: Chain) -> str | None:
    """Why a consistent branch is no gauge of the free system, if it is none."""
    before, after = free.degrees_of_freedom, fixed.degrees_of_freedom
    if after < before:
        return f"it removes physical freedom, leaving {after} of the {before} degrees of freedom"
    if fixed.unreal_equation is not None and free.unreal_equation is None:
        shown = fixed.ring.symbolic(fixed.ring(fixed.unreal_equation))
        return f"it demands {shown} = 0, which has no smooth real solution"
    missing = _unreached(free, fixed)
    if missing is None:
        return "it holds only where the ranks of the system drop, away from the general solution"
    if missing:
        return (
            "it removes physical freedom, as the arbitrary functions in the motion cannot bring "
            "a general solution into it"
        )
    return None


def _unfixed(chain: Chain) -> Chain:
    """The branch of the system, with no gauge condition, in which a chain lies."""
    if not chain.conditions:
        return chain
    for thorough in (False, True):
        for branch in branches(chain.model, thorough=thorough):
            if branch.status != INCONSISTENT and chain.surface.lies_in(branch.surface):
                return branch
    raise UnsupportedError("cannot find the branch in which the earlier gauge conditions lie")


def _prepared(chain: Chain, conditions: Sequence[Expression]) -> tuple[Chain, list[Expression]]:
    """The conditions with velocities replaced, and a chain whose ring holds them."""
    model = chain.model
    if model.reading.time is None and "t" in names_in(*conditions) - model.taken:
        raise InputError(
            "t is not declared: pass time=t if it is the time, or rename it if it is a parameter"
        )
    chain, functions = on_phase_space(chain, conditions)
    phase, prepared = {*model.names, *model.momentum_names.values()}, []
    for condition, function in zip(conditions, functions):
        names = names_in(condition)
        has_velocity = any(Jet.named(name).order for name in names - phase)
        is_constant = function.level() < VARIABLE and not chain.surface.vanishes(function)
        if is_constant and not has_velocity and phase.isdisjoint(names):
            raise InputError(f"the gauge condition {condition} = 0 holds no variable")
        prepared.append(chain.ring.symbolic(function) if has_velocity else condition)
    return chain, prepared


def fix(chain: Chain, conditions: Sequence[Expression]) -> Chain:
    """The best admissible branch under further conditions. InputError if there is none."""
    refusal = f"the gauge {', '.join(f'{c} = 0' for c in conditions)} is not admissible"
    chain, prepared = _prepared(chain, conditions)
    free, found = _unfixed(chain), constrain(chain, prepared)
    if not found:
        raise InputError(
            f"{refusal} on any branch that was found: it removes physical freedom, "
            f"leaving fewer degrees of freedom than {chain.degrees_of_freedom}"
        )
    if found[0].obstruction is not None:
        demand = found[0].ring.symbolic(found[0].obstruction, factored=True)
        chosen = ", ".join(map(str, chain.model.reading.nonzero))
        where = f" where {chosen} is nonzero" if chosen else ""
        raise InputError(
            f"{refusal}{where}: it contradicts the constraints or the equations of motion, "
            f"which then demand {demand} = 0"
        )
    faults = []
    for branch in found:
        faults.append(_fault(free, branch))
        if faults[-1] is None:
            return branch
    where = "" if found[0].completeness else " on any branch that was found"
    raise InputError(f"{refusal}{where}: {faults[0]}")
