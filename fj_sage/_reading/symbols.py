"""Symbols: their names, which collide with none in use, and their LaTeX, with dots for jets."""

from __future__ import annotations

import re
from collections.abc import Container
from numbers import Integral
from typing import Any

from sage.misc.latex import latex_variable_name
from sage.symbolic.ring import SR

from .._functions.jets import Jet, jet_name
from .._types import Expression
from ..errors import InputError
from .latex.spelling import is_decorated, name_parts
from .limits import check_order, shorten
from .scope import Scope
from .spelling import GREEK, has_latex, split_marks

_GREEK_LATEX = str.maketrans({letter: f"\\{name} " for letter, name in GREEK.items()})


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """``wanted`` if it is not taken, and else the first free one of ``wanted_1``, ``wanted_2``."""
    name, number = wanted, 0
    while name in taken:
        number += 1
        name = f"{wanted}_{number}"
    return name


def numbered_names(stem: str, count: int, taken: Container[str]) -> list[str]:
    """``stem_1``, ``stem_2``, ...; or ``stem_0_1``, ... if one of those is taken."""
    names = [f"{stem}_{k + 1}" for k in range(count)]
    is_free = not any(name in taken for name in names)
    return names if is_free else numbered_names(f"{stem}_0", count, taken)


def symbol(name: str) -> Expression:
    """The symbol of this name. Its domain stays, and so does a LaTeX name that the user gave."""
    if ";" in name:  # Sage's own LaTeX for such a name does not end
        return SR.symbol(name, latex_name=_spatial_latex_name(Jet.named(name)))
    result = SR.symbol(name)
    if name.endswith("dot") or not name.isascii() or is_decorated(name) or _is_ragged(name):
        default = latex_variable_name(name)
        if result._latex_() in (default, "{" + default + "}"):
            return SR.symbol(name, latex_name=_latex_name(name))
    return result


def _is_ragged(name: str) -> bool:
    """Whether an underscore has nothing on one side, so that it cannot mark a subscript."""
    return not all(name.split("_"))


def given_latex(name: str) -> str | None:
    """The LaTeX of a symbol or a jet, if the user has given the symbol one."""
    base = Jet.named(name).base
    usual = (latex_variable_name(base), _latex_name(base))
    is_usual = symbol(base)._latex_() in (*usual, *("{" + text + "}" for text in usual))
    return None if is_usual else str(symbol(name)._latex_())


def _spatial_latex_name(jet: Jet) -> str:
    counts = [(axis, count) for axis, count in enumerate(jet.space, 1) if count]
    partials = "".join(f"\\partial_{{{k}}}" + f"^{{{n}}}" * (n > 1) for k, n in counts)
    return f"({partials} {symbol(jet_name(jet.base, jet.order))._latex_()})"


def _latex_name(name: str) -> str:
    jet = Jet.named(name)
    order = jet.order
    if not order and _is_ragged(name):
        return "\\mathit{" + name.replace("_", "\\_") + "}"
    if not order and is_decorated(name):
        head, labels = name_parts(name)
        return head + f"_{{{','.join(labels)}}}" * bool(labels)
    if not order:
        text = latex_variable_name(name).translate(_GREEK_LATEX)
        return re.sub(r" (?![A-Za-z])", "", text)
    text = symbol(jet.base)._latex_()
    if text.startswith("{") and _balanced(text[1:-1]):
        text = text[1:-1]
    if order > 4:
        return "{{" + text + "}^{(" + str(order) + ")}}"
    # The dots go on the letter, not on its subscript.
    head, mark, tail = text.partition("_")
    if not head or not _balanced(head):
        head, mark, tail = text, "", ""
    return f"\\{'d' * order}ot{{{head}}}{mark}{tail}"


def _balanced(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character == "{") - (character == "}")
        if depth < 0:
            return False
    return depth == 0


def dot(q: Any, order: int = 1) -> Expression:
    r"""
    Return the symbol that stands for a time derivative of ``q``.

    INPUT:

    - ``q`` -- a symbol or its name; it may be a time derivative itself
    - ``order`` -- a nonnegative integer (default: 1)

    OUTPUT: the symbol ``q_dot``, ``q_ddot``, ``q_dddot``, ..., typeset with dots

    EXAMPLES::

        sage: from fj_sage import dot
        sage: x, theta1 = SR.var("x, theta1")
        sage: dot(x)^2/2
        1/2*x_dot^2
        sage: dot(dot(x)), dot("x", 3)
        (x_ddot, x_dddot)
        sage: latex(dot(theta1))
        \dot{\theta}_{1}
    """
    if isinstance(order, bool) or not isinstance(order, Integral) or order < 0:
        raise InputError(
            f"the order of a derivative must be a nonnegative integer, not {shorten(repr(order))}"
        )
    if isinstance(q, Expression) and q.is_symbol():
        name, marks = repr(q), 0
    elif isinstance(q, str) and has_latex(q):
        from .latex.coordinates import read_name

        name, marks = read_name(q, Scope()), 0
    elif isinstance(q, str) or getattr(q, "is_Symbol", False) is True or _is_generator(q):
        name, marks = split_marks(str(q).strip())
    else:
        raise InputError(f"dot takes a symbol or its name, not {shorten(repr(q))}")
    check_order(Jet.named(name).order + marks + int(order))
    return symbol(jet_name(name, marks + int(order)))


def _is_generator(q: Any) -> bool:
    return hasattr(q, "parent") and hasattr(q, "numerator") and str(q).isidentifier()
