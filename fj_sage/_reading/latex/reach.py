r"""
How far an elementary function reaches in a row of factors, when no bracket says so.

It takes numbers and constants up to the first coordinate or time, as in ``\sin 2\theta`` and
``\cos\omega t``. A space, an operator, a derivative or another function ends it. Where a further
factor may or may not belong to it, as in ``\sin\theta r`` and ``\sin\alpha x``, it is refused.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..._functions.jets import Jet
from .. import functions, tree
from ..indices.tensors import Tensor, scalar
from ..spelling import LETTER_NAMES
from .context import Context, rational
from .derivatives import held_names
from .grammar import Factor, only_factor
from .powers import raised
from .tokens import THIN

_NUMBER, _CONSTANT, _ANGLE, _TIME, _VARIABLE, _RATE = range(6)


def _sort(context: Context, factor: Factor, tensor: Tensor) -> int:
    names = held_names(tensor)
    if any(Jet.named(name).base != name for name in names):
        return _RATE
    if any(map(context.is_variable, names)) or not names.isdisjoint(context.spacetime[1:]):
        return _VARIABLE
    if context.time in names:
        return _TIME
    is_greek = factor.kind == "name" and factor.value.base in LETTER_NAMES
    return _NUMBER if not names else _ANGLE if is_greek or factor.kind != "name" else _CONSTANT


def _argument(context: Context, factors: Sequence[Factor], start: int) -> tuple[Tensor, int]:
    function = factors[start - 1]
    doubt = function.token.error(
        f"it is not clear where the argument of {function.value} ends: put brackets around it"
    )
    taken: list[Tensor] = []
    sorts: list[int] = []
    place = start
    while place < len(factors):
        factor = factors[place]
        if factor.joint == "/":
            raise doubt
        is_number = all(sort == _NUMBER for sort in sorts)
        is_complete = bool(sorts) and sorts[-1] >= _TIME
        is_exponential = factor.kind == "name" and factor.value.base == "e" and factor.scripts
        if taken and (factor.joint or factor.kind in ("function", "operator") or is_exponential):
            break
        if taken and factor.kind in ("bracket", "bars", "root"):
            if is_complete or factor.token.gap >= THIN and not is_number:
                break
            if not is_number or factor.kind == "bracket" and function.value == "log":
                raise doubt
        tensor, end = _alone(context, factors, place)
        sort = _sort(context, factor, tensor)
        if taken and sort == _RATE:
            if is_number and function.value != "log":
                raise doubt
            break
        if taken and factor.token.gap >= THIN:
            if not is_complete and (sort == _TIME or is_number and function.value != "log"):
                raise doubt
            break
        if is_complete or taken and is_number and function.value == "log":
            raise doubt
        taken.append(tensor)
        sorts.append(_VARIABLE if factor.kind == "bracket" else sort)
        place = end
    if sorts[-1] != _TIME and (
        _ANGLE in sorts[:-1] or sorts[-1] < _TIME and _CONSTANT in sorts[:-1]
    ):
        raise doubt
    return context.expander.product(taken), place


def _alone(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
    r"""In ``\cos\omega(t - s)`` the bracket is left for the doubt, but x(t) is one factor."""
    following = factors[place + 1 : place + 2]
    inner = following and following[0].kind == "bracket" and only_factor(following[0].args[0])
    if factors[place].kind == "name" and not (inner and inner.kind == "name"):
        return context.unit(factors[: place + 1], place)
    return context.unit(factors, place)


def function_value(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
    function, start = factors[place], place + 1
    name, token = function.value, function.token
    if start == len(factors) or factors[start].joint:
        raise token.error(f"{name} lacks its argument")
    first = factors[start]
    if first.kind in ("bracket", "group"):
        if len(first.args) > 1 or first.kind == "group" and first.scripts:
            raise token.error(f"{name} takes one argument, in brackets")
        inner = only_factor(first.args[0])
        if (
            name == "log"
            and first.scripts
            and not (inner and inner.kind == "name")
            and first.token.font != "left"
        ):
            raise token.error("this power may be inside or outside the logarithm: add brackets")
        argument, end, outer = context.value(first.args[0]), start + 1, first.scripts
    else:
        (argument, end), outer = _argument(context, factors, start), ()
    args = [context.node(argument, f"under {name}")]
    for script in function.scripts:
        if not script.up and name == "log":
            args.append(context.scalar(script.formula, "in a base"))
        elif (
            script.up
            and not script.primes
            and script.text.startswith("-")
            and rational(context.scalar(script.formula, "in an exponent")) == -1
        ):
            raise script.token.error(
                f"{name}^{{-1}} may be the inverse function or a quotient: write \\arcsin or "
                "the like, or \\frac"
            )
    node: tree.Node = functions.apply(name, args)
    powers = [script for script in function.scripts if script.up or name != "log"]
    return raised(context, scalar(node), [*powers, *outer]), end
