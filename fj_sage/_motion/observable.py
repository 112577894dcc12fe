"""The values of an expression along a path or a curve of equilibria."""

from __future__ import annotations

from typing import Any

import numpy as np
from sage.symbolic.ring import SR

from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._reading.reading import read_expression
from .._types import Array, Expression
from ..errors import InputError
from .compiled import Compiled
from .frame import Equations, Frame
from .values import Values, at
from .velocities import in_variables


class Observable:
    """``shown`` is the expression as it was given, and ``expression`` the same in the variables."""

    def __init__(self, chain: Chain, given: Any, values: Values, axis: str) -> None:
        names = tuple(chain.model.names)
        self.shown: Expression = read_expression(given, chain.model.scope)
        self.expression = at(in_variables(chain, [self.shown])[0], values)
        strangers = sorted(names_in(self.expression) - {*names, axis})
        if strangers:
            raise InputError(f"{strangers[0]} has no value; the variables are: {', '.join(names)}")
        frame = Frame(
            Equations(names, axis, 0, (SR.zero(),) * 2 + (SR.zero(),) * len(names)),
            [self.expression],
        )
        self._compiled = Compiled(frame, frame.extra)

    def __call__(self, points: Any) -> Array:
        with np.errstate(all="ignore"):
            return np.array([self._compiled(point)[0] for point in points])
