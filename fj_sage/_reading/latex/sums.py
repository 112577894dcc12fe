r"""The values that the letters under a ``\sum`` or a ``\prod`` run through."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from .context import DEFINED, Context
from .grammar import Factor, parse
from .scripts import unbraced
from .tokens import LINE, Token, spelled

_RELATIONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"!=": operator.ne, "=": operator.eq},
}
_DOTS = re.compile(r"\\[lc]?dots|\.\.\.?")
_Side = Sequence[Token]


def _clauses(tokens: Sequence[Token]) -> list[tuple[list[list[Token]], list[str]]]:
    """What the commas and lines part, each as its sides and the relations between them."""
    clauses: list[tuple[list[list[Token]], list[str]]] = [([[]], [])]
    for token in unbraced(tokens):
        if token.kind == "," or token.gap == LINE:
            clauses.append(([[]], []))
        sides, relations = clauses[-1]
        if token.kind in _RELATIONS:
            sides.append([])
            relations.append(token.kind)
        elif token.kind != ",":
            sides[-1].append(token)
    return [clause for clause in clauses if clause != ([[]], [])]


def _letter(side: _Side) -> str | None:
    is_letter = (
        side and side[0].kind == "letter" and re.fullmatch("(_[0-9]|'+)?", spelled(side[1:]))
    )
    return spelled(side) if is_letter else None


class _Limits:
    def __init__(self, context: Context, factor: Factor) -> None:
        self._context, self._token = context, factor.token
        self.letters: list[str] = []
        self.conditions: list[tuple[_Side, str, _Side]] = []
        self._low: dict[str, int] = {}
        self._high: dict[str, int] = {}
        self._listed: dict[str, list[int]] = {}
        self._top: int | None = None
        lower = [script for script in factor.scripts if not script.up]
        if len(lower) != 1 or len(factor.scripts) > 2:
            raise self._token.error(
                "this sum is open: write its letter and limits, \\sum_{i=1}^{3}"
            )
        for script in factor.scripts:
            if script.up:
                self._top = self.number(script.tokens)
        self._last: list[str] = []  # the letters that the latest "=" has given a value
        self._runs = False  # whether dots have just been passed
        for sides, relations in _clauses(lower[0].tokens):
            self._read(sides, relations)
        if not self.letters:
            raise self._token.error("this sum has no letter of its own")

    def number(self, side: _Side) -> int:
        if (letter := _letter(side)) in self._context.bound:
            return self._context.bound[str(letter)]
        token = side[0] if side else self._token
        return self._context.integer(parse(side, self._token), token, "the limit of a sum")

    def _is_own(self, side: _Side, is_first: bool) -> bool:
        letter, context = _letter(side), self._context
        is_defined = any(m.role == DEFINED for m in context.meanings.get(letter or "", ()))
        if (
            letter
            and letter not in self.letters
            and not is_defined
            and (is_first or letter not in context.bound and not letter.isupper())
        ):
            self.letters.append(letter)
        return letter in self.letters

    def _read(self, sides: list[list[Token]], relations: list[str]) -> None:
        if not relations:
            if _DOTS.fullmatch(spelled(sides[0])) and self._last:
                self._runs = True
            elif self._last and not self._is_own(sides[0], False):
                self._list(self.number(sides[0]))
            elif not self._is_own(sides[0], True) and not all(
                self._is_own([token], True) for token in sides[0]
            ):
                raise sides[0][0].error("these limits are not read: write \\sum_{i=1}^{3}")
            return
        own = [self._is_own(side, not k and relations == ["="]) for k, side in enumerate(sides)]
        if relations[-1] == "=" and own[-2] and not own[-1]:
            self._last = [letter for letter in self.letters if letter not in self._low]
            self._low.update(dict.fromkeys(self._last, self.number(sides[-1])))
            sides, relations, own = sides[:-1], relations[:-1], own[:-1]
        self.conditions += zip(sides, relations, sides[1:])
        if {">", ">="}.issuperset(relations):
            sides, own = sides[::-1], own[::-1]
        elif not {"<", "<="}.issuperset(relations):
            return
        for end, bounds in ((0, self._low), (-1, self._high)):
            if not any(token.text in self.letters for token in sides[end]):
                for side in (side for side, flag in zip(sides, own) if flag):
                    bounds.setdefault(spelled(side), self.number(sides[end]))

    def _list(self, value: int) -> None:
        for letter in self._last:
            values = self._listed.setdefault(letter, [self._low[letter]])
            if self._runs and values != list(range(values[0], values[0] + len(values))):
                raise self._token.error("dots in the limits are read for consecutive numbers only")
            self._context.expander.spend(abs(value - values[-1]) if self._runs else 1)
            values += range(values[-1] + 1, value + 1) if self._runs else [value]
        self._runs = False

    def values(self, letter: str) -> Sequence[int]:
        if letter in self._listed and not self._runs:
            return self._listed[letter]
        over = self._context.ranges.get(re.split("[_']", letter)[0])
        ends = [end for end in (self._high.get(letter), self._top) if end is not None]
        if self._runs or not ends and over is None:
            raise self._token.error(
                f"the sum over {letter} is open: give it limits, or its range in indices="
            )
        low = self._low.get(letter, over.values[0] if over else 1)
        high = min(ends) if ends or not over else over.values[-1]
        self._context.expander.spend(max(high - low, 0))
        return range(low, high + 1)


def bindings(context: Context, factor: Factor) -> Iterator[None]:
    """Bind the letters of a sum to each of their values in turn."""
    limits, outer = _Limits(context, factor), context.bound
    domains = [limits.values(letter) for letter in limits.letters]
    context.expander.spend(prod(map(len, domains)))
    for letter in limits.letters:
        context.seen.setdefault(("sum", letter), factor.token)
    for values in product(*domains):
        context.bound = {**outer, **dict(zip(limits.letters, values))}
        if all(_RELATIONS[r](limits.number(a), limits.number(b)) for a, r, b in limits.conditions):
            yield
    context.bound = outer
