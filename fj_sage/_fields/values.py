"""Values for the parameters of a field theory, and definitions for its arbitrary functions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sage.symbolic.function import SymbolicFunction

from .._functions.jets import Jet
from .._mechanics.model import names_in, require_parameters, substituted
from .._operators.jet_ring import functions_in
from .._reading.fields import FieldReading, read_field_expressions
from .._types import Expression
from ..errors import InputError


def read_single(given: Any, reading: FieldReading) -> Expression:
    (key, value), *_ = read_field_expressions(given, reading)
    if key:
        raise InputError(f"{given} has a free index, but one expression is needed")
    return value


def _pairs(reading: FieldReading, values: Any) -> Iterator[tuple[Expression, Expression]]:
    """A key with free indices takes one value for all, or a value with as many components."""
    if not isinstance(values, Mapping):
        raise InputError(
            f"the values must be a dictionary such as {{'m': 1}}, not {type(values).__name__}"
        )
    for key, value in values.items():
        keys, given = (dict(read_field_expressions(side, reading)) for side in (key, value))
        if list(given) not in ([()], list(keys)):
            raise InputError(f"{key} and its value have different free indices")
        for index, component in keys.items():
            image = given[index if index in given else ()]
            if (-component).is_symbol() or _is_call(-component):  # its index was moved
                component, image = -component, -image
            yield component, image


def _is_call(key: Expression) -> bool:
    return isinstance(key.operator(), SymbolicFunction)


def parameter_values(reading: FieldReading, values: Any) -> dict[Expression, Expression]:
    found = dict(_pairs(reading, values))
    require_parameters(map(repr, found), reading.parameters)
    return found


def _defined(
    reading: FieldReading, density: Expression, call: Expression, body: Expression
) -> Expression:
    """The density with one function replaced, its derivatives included."""
    name, arguments = call.operator().name(), call.operands()
    function = functions_in(density).get(name)
    if function is None:
        known = ", ".join(sorted(functions_in(density))) or "none"
        raise InputError(f"{name} is not an arbitrary function of this theory; those are: {known}")
    own = names_in(*arguments)
    if not all(argument.is_symbol() for argument in arguments) or len(own) < len(arguments):
        raise InputError(f"the arguments in {call} must be different symbols")
    for other in sorted(names_in(body) - own):
        if Jet.named(other).base in (*reading.components, *reading.spacetime):
            raise InputError(
                f"the value of {call} holds {other}, which is not one of its arguments"
            )
    try:
        return density.substitute_function(function, body.function(*arguments))
    except (IndexError, ValueError):
        raise InputError(f"{name} has another number of arguments in this theory") from None


def specialized(reading: FieldReading, values: Any) -> FieldReading:
    """The theory with its functions defined, and then with its parameters given values."""
    density, numbers = reading.lagrangian, {}
    for key, value in _pairs(reading, values):
        if _is_call(key):
            density = _defined(reading, density, key, value)
        else:
            numbers[key] = value
    require_parameters(map(repr, numbers), reading.parameters)
    density = substituted(density, numbers)
    functions = tuple(function for _, function in sorted(functions_in(density).items()))
    return replace(reading.with_values(density, numbers), functions=functions)
