"""Which functions a Lagrangian may hold, under all the names they go by."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from sage.functions import hyperbolic, log, trig
from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import function

from ..errors import InputError, UnsupportedError
from . import tree
from .tree import Call, Node

ELEMENTARY = {
    "exp": log.exp,
    "log": log.ln,
    **{n: getattr(trig, n) for n in ("sin", "cos", "tan", "cot", "sec", "csc")},
    **{n: getattr(trig, n) for n in ("arcsin", "arccos", "arctan")},
    **{n: getattr(hyperbolic, n) for n in ("sinh", "cosh", "tanh", "coth", "sech", "csch")},
    **{n: getattr(hyperbolic, n) for n in ("arcsinh", "arccosh", "arctanh")},
}
_ALIASES = {
    **{name: name for name in (*ELEMENTARY, "sqrt")},
    **{"a" + name[3:]: name for name in ELEMENTARY if name.startswith("arc")},
    **{"arsinh": "arcsinh", "arcosh": "arccosh", "artanh": "arctanh"},
    **{"ln": "log", "cosec": "csc", "tg": "tan", "ctg": "cot", "arctg": "arctan"},
}
# Both patterns are for names in lower case, without underscores.
_NOT_SMOOTH = re.compile(
    "f?abs|realabs|floor|ceil|ceiling|round|trunc|frac|fractionalpart|integerpart|sign|sgn|signum"
    "|realsign|(max|min)(symbolic)?|mod|heaviside(theta)?|step|unitstep|ramp|relu|clip|piecewise"
    "|cases|diracdelta|kroneckerdelta|boole|re|im|real(part)?|imag(part)?|arg|conj(ugate)?|norm"
)
_SPECIAL = re.compile(
    "(log|poly|di|tri)?gamma(inc)?|zeta|erf[ci]?|erfinv|(poly|di)log|lambertw|productlog|sinc"
    "|factorial|binomial|(spherical)?(bessel|hankel)[a-z]?[0-9]?|airy[a-z]*|ellip(tic)?[a-z]{1,2}"
    "|jacobi[a-z]{0,2}|legendre[pq]?|hermiteh?|laguerrel?|chebyshev[tu]?|hyper(geometric.*)?"
    "|fresnel[a-z]*|(exp|sin|cos|log)integral[a-z]*|(a|ar|arc)(cot|sec|csc)h?|(a|arc)tan2"
    "|log(2|10|1p)|lg|expm1|cbrt|root|pow|hypot|sum|prod(uct)?|int|integra(l|te)|limit|if|which"
)
DERIVATIVES = frozenset({"dot", "ddot", "diff"})


def elementary_name(name: str) -> str | None:
    """The elementary function, or ``sqrt``, that goes by this name."""
    return _ALIASES.get(name) or (_ALIASES.get(name.lower()) if len(name) > 2 else None)


def apply(name: str, args: Sequence[Node]) -> Node:
    """An elementary function of its arguments; ``log`` may have a base as its second."""
    if name == "log" and len(args) == 2:
        return tree.multiply([apply(name, args[:1]), tree.inverse(apply(name, args[1:]))])
    if len(args) != 1:
        raise InputError(f"{name} takes one argument, not {len(args)}")
    return tree.power(args[0], tree.HALF) if name == "sqrt" else Node("apply", name, tuple(args))


def _key(name: str) -> str:
    return name.lower().replace("_", "")


def is_rough(name: str) -> bool:
    """Whether this is the name of a function that is not smooth."""
    return _NOT_SMOOTH.fullmatch(_key(name)) is not None


def is_special(name: str) -> bool:
    """Whether this is the name of a well-known function that is not supported."""
    return is_rough(name) or _SPECIAL.fullmatch(_key(name)) is not None


def refusal(name: str) -> UnsupportedError:
    """The error for a function that is neither elementary nor arbitrary."""
    if is_rough(name):
        return UnsupportedError(
            f"the function {name} is not smooth: the reduction needs its derivatives"
        )
    return UnsupportedError(
        f"the function {name} is not supported: use elementary functions, or an arbitrary one"
    )


def check_arbitrary(name: str) -> None:
    """Refuse an undefined function whose name promises more, as ``SR("sign(x)")`` makes one."""
    if is_special(name) and _key(name) not in ("gamma", "zeta"):
        raise refusal(name)


def arbitrary(call: Call) -> Any:
    """Sage's undefined function, made without changing what ``SR("...")`` takes its name for."""
    table = symbol_table["functions"]
    before = table.get(call.name)
    try:
        return function(call.name, nargs=call.nargs, latex_name=call.latex_name)
    finally:
        if before is None:
            table.pop(call.name, None)
        else:
            table[call.name] = before


def describe(operator: Any, slots: Sequence[int] = ()) -> Call:
    """The ``Call`` from which ``arbitrary`` makes this undefined function again."""
    _, name, nargs, latex_name, _, _, rules = operator.__getstate__()
    if any(rule is not None for rule in rules):
        raise UnsupportedError(
            f"the function {name} has Python rules of its own, which cannot be followed exactly: "
            f"use a plain function('{name}')"
        )
    return Call(name, tuple(sorted(map(int, slots))), int(nargs), latex_name)
