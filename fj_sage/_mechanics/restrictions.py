"""A model under what ``reduce`` is told: assumed relations, and functions that must not vanish."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._functions.jets import Jet
from .._reading.coordinates import listed
from .._reading.definitions import calls_in
from .._reading.reading import read_equations, read_expression
from .._types import Expression
from ..errors import InputError
from .model import Model, names_in


def _check_timed(model: Model, relations: list[Expression]) -> None:
    """Relations that hold the time may bring in new names, so slips must be looked for."""
    time = model.reading.time
    timed = [r for r in relations if time is not None and r.has(time)]
    momenta = sorted(names_in(*timed) & {*model.momentum_names.values()})
    if momenta:
        raise InputError(f"an assumed relation cannot hold the momentum {momenta[0]}")
    known = {*model.parameters, *model.scope.functions}
    left = [(r, {*names_in(r), *calls_in(r)} - {repr(time)}) for r in relations] if timed else []
    while linked := [names for _, names in left if names & known]:
        left = [(r, names) for r, names in left if not names & known]
        known.update(*linked)
    if left:
        raise InputError(
            f"the relation {left[0][0]} = 0 has no bearing on a parameter or a function of the "
            "Lagrangian: is there a typo?"
        )


def restricted_model(model: Model, assuming: Any, nonzero: Any) -> Model:
    relations = read_equations(assuming, model.scope)
    _check_timed(model, relations)
    if relations:
        model = Model(model.reading, relations)
    functions = [read_expression(item, model.scope) for item in listed(nonzero, "functions")]
    for name in sorted(names_in(*functions) - model.scope.names):
        momentum = model.momentum_names.get(Jet.named(name).base)
        if momentum:
            raise InputError(f"nonzero takes momenta such as {momentum}, not the velocity {name}")
        raise InputError(f"{name} is no variable, momentum or parameter of this system")
    if functions:
        model = Model(replace(model.reading, nonzero=tuple(functions)), relations)
    for shown, function in zip(functions, model.nonzero):
        if model.space.base.vanishes(function):
            raise InputError(f"{shown} cannot be nonzero, as it vanishes identically")
    return model
