"""Whether what a reduction took to be positive is so over the whole range of a parameter.

A function changes its sign only at a zero of one of its factors, above or below. Interval
arithmetic finds all those, and one value between each two of them decides.
"""

from __future__ import annotations

from itertools import product

from .._completeness import COMPLETE, Completeness
from .._equilibria.intervals import INTERVALS, Enclosures, sign
from .._equilibria.isolation import Isolation, centre
from .._geometry.space import OnAPole
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._motion.specialized import Equations, SpecializedSystem
from .._motion.values import Values, at
from .._reading.symbols import fresh_name
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import DegenerateError
from .continuation import Span

_WORK = 10**6  # terms in interval arithmetic for one factor: some seconds
_BOXES = 20_000  # of a window of two parameters: about a second


def _is_decided(shown: Expression, function: Expression, axis: str, span: Span) -> bool:
    system = SpecializedSystem(
        Equations([axis], fresh_name("t", {axis}), None, {"extra": [function]})
    )
    ring, (fraction,), cuts, is_decided = system.ring, system.extra, {*span}, True
    system.calibrate([(ring.gen(0), max(map(abs, span)))])
    ring.poles, poles = {}, ring.poles  # their zeros are wanted too
    for factor in {*fraction.powers()[1], *poles} if fraction else ():
        found = Isolation(system, [ring(factor.polynomial)], {0: INTERVALS(*span)}, _WORK)
        cuts.update(centre(box[0]) for box in (*found.zeros, *found.undecided))
        is_decided &= found.is_exhausted
    inside, enclose = sorted(cut for cut in cuts if span[0] <= cut <= span[1]), Enclosures(system)
    for value in ((a + b) / 2 for a, b in zip(inside, inside[1:])):
        point = enclose.with_atoms({0: INTERVALS(value)})[0]
        if point is not None and sign(enclose(fraction, point)) < 0:
            raise DegenerateError(
                f"this reduction assumes {shown} > 0, which fails at {axis} = {value:.9g}"
            )
    return is_decided


def _is_decided_in_window(shown: Expression, function: Expression, ranges: dict[str, Span]) -> bool:
    """By cutting the window into boxes, until the sign is plain on each."""
    names = list(ranges)
    system = SpecializedSystem(
        Equations(names, fresh_name("t", {*names}), None, {"extra": [function]})
    )
    enclose, boxes = Enclosures(system), [[INTERVALS(*span) for span in ranges.values()]]
    for sides in boxes:
        checkpoint()
        box = enclose.with_atoms(dict(enumerate(sides)))[0]
        value = INTERVALS(1) if box is None else enclose(system.extra[0], box)
        if sign(value) < 0:
            where = ", ".join(f"{name} = {centre(side):.4g}" for name, side in zip(names, sides))
            raise DegenerateError(f"this reduction assumes {shown} > 0, which fails at {where}")
        if not value.lower() >= 0:
            if len(boxes) > _BOXES:
                return False
            boxes += map(list, product(*(side.bisection() for side in sides)))
    return True


def require_signs_within(
    chain: Chain, system: SpecializedSystem, values: Values, ranges: dict[str, Span]
) -> Completeness:
    """Refuse ranges in which an assumed sign fails, and tell if one could not be decided."""
    assumed = [*map(chain.ring.symbolic, chain.positive)]
    completeness = COMPLETE
    for shown in (*assumed, *map(system.ring.symbolic, system.ring.positive)):
        try:
            function = at(shown, values)
        except OnAPole:
            continue
        names = sorted(names_in(function))
        if names and ranges.keys() >= {*names}:
            if len(names) == 1:
                is_decided = _is_decided(shown, function, names[0], ranges[names[0]])
            else:
                is_decided = _is_decided_in_window(shown, function, ranges)
            reason = f"it is undecided whether {shown} > 0 over the whole range, as was assumed"
            completeness = completeness.unless(not is_decided, reason)
    return completeness
