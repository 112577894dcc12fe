"""Long formulas in LaTeX, rewritten so that lines can break inside them.

TeX breaks a formula at a sign, but not inside braces or brackets that grow. So a wide fraction
becomes (A)/(B), a wide root a power, and wide brackets get a fixed size.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, Union

from .._reading.spelling import GREEK

LINE = 90  # characters of a formula that fit on a line, by ``width``
WIDE = 76  # of a part that is not left whole: it may have to follow an indent and a sign
_SCRIPT = 0.75  # the size of a script
_SPELLED = 6  # the width of a letter that may have to be spelled out
_TOKEN = re.compile(r"\\begin\{array\}.*?\\end\{array\}|\\[a-zA-Z]+\s*|\\.|.", re.DOTALL)
_WIDTHS = {"+": 2.4, "-": 2.4, "=": 2.7, r"\approx": 2.7, r"\,": 0.3, r"\qquad": 4, ",": 0.8}
_WIDTHS |= dict.fromkeys((r"\sin", r"\cos", r"\tan", r"\log", r"\exp"), 3)
_WIDTHS |= dict.fromkeys((r"\sinh", r"\cosh", r"\tanh", r"\arcsin", r"\arctan"), 5)
_WIDTHS |= dict.fromkeys("()", 0.8) | dict.fromkeys("mMWN", 1.7) | {"": 0}
_UNSEEN = re.compile(r"\\(math\w+|text\w*|rm|d+ot|hat|bar|tilde|boldsymbol|big[lr]|allowbreak)")


class _Group(NamedTuple):
    """What stands between braces, or between ``\\left`` and ``\\right``."""

    opening: str
    items: list[Item]
    closing: str


Item = Union[str, _Group]


def _parsed(tokens: Iterator[str]) -> tuple[list[Item], str]:
    items: list[Item] = []
    for token in tokens:
        if token == "}":
            return items, token
        if token.strip() == r"\right":
            return items, r"\right" + next(tokens, "")
        if token == "{" or token.strip() == r"\left":
            opening = token if token == "{" else r"\left" + next(tokens, "")
            items.append(_Group(opening, *_parsed(tokens)))
        else:
            items.append(token)
    return items, ""


def _items(code: str) -> list[Item]:
    return _parsed(iter(_TOKEN.findall(code)))[0]


def _units(items: list[Item]) -> Iterator[tuple[str, list[Item]]]:
    """Each item by itself, under no name; but a fraction, a root or a script with its arguments."""
    place = 0
    while place < len(items):
        item = items[place]
        name = item.strip() if isinstance(item, str) else ""
        count = {r"\frac": 2, r"\sqrt": 1, "^": 1, "_": 1}.get(name, 0)
        arguments = items[place + 1 : place + 1 + count]
        if count and len(arguments) == count and all(isinstance(a, _Group) for a in arguments):
            yield name, arguments
            place += count
        else:
            yield "", [item]
        place += 1


def _width(item: Item) -> float:
    if isinstance(item, _Group):
        return 2 * (item.opening != "{") + sum(_unit_width(*unit) for unit in _units(item.items))
    token = item.strip()
    if not token.isascii() and token not in GREEK:
        return _SPELLED
    return 0 if _UNSEEN.fullmatch(token) else _WIDTHS.get(token, 1.4 if token.isupper() else 1.1)


def _unit_width(name: str, arguments: list[Item]) -> float:
    widest = max(map(_width, arguments))
    return _SCRIPT * widest if name in ("^", "_") else widest + bool(name)


@lru_cache(maxsize=4096)
def width(code: str) -> float:
    """Roughly, in the widths of a digit."""
    return _width(_Group("{", _items(code), "}"))


def _code(item: Item) -> str:
    if isinstance(item, str):
        return item
    return item.opening + "".join(map(_code, item.items)) + item.closing


def _inside(item: Item) -> str:
    return _opened(item.items) if isinstance(item, _Group) else item


def _bracketed(item: Item) -> str:
    return rf"\bigl({_inside(item)}\bigr)"


def _has_sign(item: Item) -> bool:
    return isinstance(item, _Group) and any(sign in item.items for sign in "+-")


def _opened(items: list[Item]) -> str:
    parts: list[str] = []
    for name, arguments in _units(items):
        first = arguments[0]
        if _unit_width(name, arguments) <= WIDE or isinstance(first, str) or name == "_":
            parts.append(name + "".join(map(_code, arguments)))
        elif name == r"\frac":
            above = _bracketed(first) if _has_sign(first) else _inside(first)
            parts.append(rf"{above}\allowbreak\big/{_bracketed(arguments[1])}")
        elif name == r"\sqrt":
            parts.append(_bracketed(first) + "^{1/2}{}")
        elif (
            name == "^"
            and parts[-1:] == ["e"]
            and _code(first).startswith(r"{\left(")
            and not first.items[1:]
        ):
            parts[-1] = rf"\exp{_bracketed(first.items[0])}"  # Sage's own powers have no brackets
        elif name == "^":
            parts.append(rf"\mathbin{{\uparrow}}{_bracketed(first)}")
        elif first.opening == "{" and not (parts and _UNSEEN.fullmatch(parts[-1].strip())):
            parts.append(_inside(first))
        elif first.opening == "{" or r"\begin" in _code(first):
            parts.append(_code(first))
        else:
            left, right = first.opening[len(r"\left") :], first.closing[len(r"\right") :]
            parts.append(rf"\bigl{left} {_inside(first)}\bigr{right} ")
        if isinstance(first, _Group) and not name and _width(first) > WIDE / 4:
            parts[-1] = r"\allowbreak " * (len(parts) > 1 and parts[-2] == " ") + parts[-1]
    return "".join(parts)


def breakable(code: str) -> str:
    """The same formula, with no wide part that TeX would keep on one line."""
    return code if width(code) <= WIDE else _opened(_items(code))


def lines(code: str) -> list[str]:
    """The formula in pieces that fit on a line, for where TeX does not break it."""
    if width(code) <= LINE:
        return [code]
    terms: list[list[Item]] = [[]]
    for item in _items(breakable(code)):
        if (
            isinstance(item, str)
            and item.strip() in ("+", "-", r"\allowbreak")
            and terms[-1][-1:] != ["("]
        ):
            terms.append([])
        terms[-1].append(item)
    found, used = [""], 0.0
    for term in ("".join(map(_code, term)).replace(r"\allowbreak", " ") for term in terms):
        if used and used + width(term) > LINE:
            found.append("{}")
            used = 0
        found[-1] += term
        used += width(term)
    return found
