"""Reading the positions, the parametrization and the variables that a user asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from .._algebra.elimination import Elimination
from .._brackets.brackets import bracket
from .._display.words import counted, listing
from .._functions.jets import Jet
from .._iteration.chain import Chain
from .._iteration.phase_space import on_phase_space, refuse_typos
from .._mechanics.model import names_in, substituted
from .._reading.coordinates import listed
from .._reading.reading import read_expression, read_symbol, read_values
from .._reading.spelling import has_latex
from .._reading.symbols import symbol
from .._types import Expression
from ..errors import DegenerateError, InputError
from .attempts import constants_of, names_in_use
from .darboux import Request
from .exact import Values, is_among, without
from .parametrization import check_fit
from .patch import Patch
from .signs import Choices


def _items(given: Any, what: str) -> list[Any]:
    """A list, or names in one string as the coordinates of a system can be."""
    if isinstance(given, str) and not has_latex(given):
        words = given.replace(",", " ").split()
        if all(word.isidentifier() for word in words):
            return words
    return listed(given, what)


def _require_count(found: Sequence[Any], wanted: int, noun: str, chain: Chain) -> None:
    if len(found) != wanted:
        freedom = counted(chain.degrees_of_freedom, "degree") + " of freedom"
        raise InputError(f"with {freedom} it takes {counted(wanted, noun)}, not {len(found)}")
    names = [str(item) for item in found]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"the {noun} {name} is given twice")


def _require_variable(chain: Chain, name: str) -> None:
    if name not in chain.model.names:
        raise InputError(f"{name} is not among the variables {', '.join(chain.model.names)}")


def read_variables(chain: Chain, given: Any) -> list[Expression]:
    found = [read_symbol(item, chain.model.scope) for item in _items(given, "variables")]
    for variable in found:
        _require_variable(chain, repr(variable))
    _require_count(found, 2 * chain.degrees_of_freedom, "variable", chain)
    require_independent(chain, found, "variables")
    return found


def require_independent(chain: Chain, functions: Sequence[Expression], what: str) -> None:
    chain, elements = chain.holding(functions)
    rows = [*(c.gradient for c in chain.constraints), *map(chain.model.gradient, elements)]
    dependent = Elimination(rows, chain.surface, ordered=True).dependent
    if dependent:
        function = functions[dependent[-1] - len(chain.constraints)]
        raise InputError(
            f"the {what} are not independent: the constraints and the other {what} "
            f"determine {function}"
        )


def _checked_positions(chain: Chain, positions: list[Expression]) -> list[Expression]:
    """In the variables, if they are independent, gauge invariant, and commute."""
    for position in positions:
        refuse_typos(chain, position)
    larger, elements = on_phase_space(chain, positions)
    known = {*chain.model.names, *constants_of(chain).parameters} - {*map(repr, chain.model.solved)}
    found = [
        q if names_in(q) <= known else larger.ring.symbolic(element)
        for q, element in zip(positions, elements)
    ]
    require_independent(larger, found, "positions")
    try:
        for element in elements if larger.bordering.null_modes else ():
            bracket(larger, element, element)
    except DegenerateError as error:
        raise InputError(str(error).replace("has no bracket", "is no position")) from None
    for (q, first), (r, second) in combinations(zip(positions, elements), 2):
        value = bracket(larger, first, second)
        if not larger.surface.vanishes(value):
            shown = larger.ring.symbolic(larger.space.tidy(value))
            raise InputError(f"positions must commute, but {{{q}, {r}}} = {shown}")
    return found


def _read_parametrization(chain: Chain, given: Any) -> Values:
    if not isinstance(given, Mapping):
        raise InputError(
            "the parametrization must be a dictionary such as {'x': 'l*sin(theta)'}, "
            f"not {type(given).__name__}"
        )
    model, values = chain.model, {}
    for variable, value in read_values(given, model.scope).items():
        _require_variable(chain, repr(variable))
        if not is_among(value, [variable]):
            values[variable] = substituted(value, model.solved)
    for name in sorted(names_in(*values.values())):
        is_derived = Jet.named(name).order or name in model.momentum_names.values()
        if name in map(repr, values) or (is_derived and name not in model.names):
            raise InputError(f"the values of the parametrization cannot hold {name}")
    return values


def read_request(chain: Chain, given: Any, parametrization: Any) -> Request:
    scope, positions = chain.model.scope, None
    if given is not None:
        positions = [read_expression(item, scope) for item in _items(given, "positions")]
        _require_count(positions, chain.degrees_of_freedom, "position", chain)
    values = {} if parametrization is None else _read_parametrization(chain, parametrization)
    known = names_in_use(chain)
    if not values:
        positions = None if positions is None else _checked_positions(chain, positions)
        return Request(chain, constants_of(chain, names_in(*positions or ()) - known), positions)
    names = sorted(names_in(*values.values()) - known)
    if len(names) > len(values):
        raise InputError(
            f"the parametrization brings in {listing(names)}, which are too many for "
            f"{counted(len(values), 'variable')}: is there a typo?"
        )
    new = [symbol(name) for name in names]
    for name in sorted(names_in(*positions or ()) - {*names, *scope.names}):
        raise InputError(f"{name} is no variable, and the parametrization does not hold it")
    constants = constants_of(chain)
    choices = Choices(constants, [*known, *names])
    if positions is not None:
        positions = [choices.compose(chain.model.in_variables(q), values) for q in positions]
        first = [q for q in positions if is_among(q, new)]
        new = [*first, *without(new, first)]
    check_fit(choices, Patch.of(chain), values, positions or ())
    return Request(chain, constants, positions, values, new)
