"""Names for the coordinates of a locus: the user's own, unless Singular would trip over them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from sage.libs.singular.function import singular_function

from .._functions.atoms import Arbitrary, Elementary, Generator, Symbol
from .._reading.spelling import GREEK
from .._reading.symbols import fresh_name
from .._runtime.children import in_child

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_NEVER_RESERVED = re.compile(r".|.*[0-9].*|.*_d+ot|p_.*")
# Not reserved, but in the way: names of maps and packages in the libraries that decompose ideals,
# and words that only some versions reserve.
_IN_USE = {"phi", "basering", "Current", "Top", "Standard", "Primdec", "task"}
_LONGEST = 24  # characters in a new name, so that equations stay legible


@cache
def _reserved() -> frozenset[str]:
    return frozenset(in_child(lambda: list(singular_function("reservedNameList")()))) | _IN_USE


def _is_safe(name: str) -> bool:
    if not _PLAIN.fullmatch(name):
        return False
    return bool(_NEVER_RESERVED.fullmatch(name)) or name not in _reserved()


def _spelled(text: str) -> str:
    """Some text in ASCII letters, digits and underscores."""
    letters = unicodedata.normalize("NFKD", text).translate(str.maketrans(GREEK))
    return "_".join(re.findall("[A-Za-z0-9]+", letters))


def _wanted(generator: Generator, count: int) -> str:
    """``count`` numbers the atoms of one kind, for an argument that is too long to name."""
    if isinstance(generator, Symbol):
        name = _spelled(generator.label)
    elif isinstance(generator, Arbitrary):
        function, slots = generator.function, generator.slots
        arguments = generator.expression.operands()
        by = [repr(arguments[k]) if arguments[k].is_symbol() else str(k + 1) for k in slots]
        name = _spelled(f"{function.name()} {''.join(by)}")
    elif isinstance(generator, Elementary):
        operands = generator.expression.operands()
        is_short = operands and (operands[0].is_symbol() or operands[0].is_integer())
        name = _spelled(
            f"{generator.name} {operands[0]}" if is_short else f"{generator.name}{count}"
        )
    else:
        name = _spelled(repr(generator.expression))
    return name[:_LONGEST] if name[:1].isalpha() else "u" + name[:_LONGEST]


def coordinate_names(generators: Sequence[Generator], symbols: Sequence[str]) -> list[str]:
    """A name for each generator. A new one is none of the user's ``symbols``."""
    taken, names = set(symbols), []
    for place, generator in enumerate(generators):
        if isinstance(generator, Symbol) and _is_safe(generator.label):
            names.append(generator.label)
            continue
        count = sum(type(other) is type(generator) for other in generators[: place + 1])
        wanted = _wanted(generator, count)
        if not _is_safe(wanted):
            wanted += "_"
        names.append(fresh_name(wanted, taken))
        taken.add(names[-1])
    return names
