"""Split a text into tokens, and point at a place in it."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from ...errors import FJError, InputError, LimitError, UnsupportedError
from ..limits import MAX_LENGTH, check_nodes
from ..spelling import PRIMES

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
# Python counts superscripts, fractions and enclosed numbers as word characters.
_LETTER = rf"[^\W\d²³¹ªº{_FRACTIONS}\u02b0-\u02ff\u1d2c-\u1d61\u1d9b-\u1dbf\u2070-\u208e⅟-↏①-⓿]"
_MORE = rf"{_LETTER}|[0-9₀-₉\u0300-\u036f\u20d0-\u20dc]"
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SPACE = r"[\s\u200b\u2060\u2061\ufeff]"
OPERATORS = {
    **dict.fromkeys("-−–‐‑‒﹣－", "-"),
    **dict.fromkeys("*·⋅×∙∗•\u2062", "*"),
    **dict.fromkeys("/÷∕⁄", "/"),
    **{c: c for c in "+^()[]{},;=."},
    **dict.fromkeys(("<", ">", "<=", ">=", "!=", "≤", "≥", "≠"), "<"),
    "**": "^",
    "==": "=",
}
_CONTINUED = re.compile(r"\\(?:\r\n?|\n)")
_ROUGH = {"|": "abs", "⌊": "floor", "⌈": "ceil"}


def _pattern(space: str, number: str, escape: str = "", ending: str = "") -> re.Pattern[str]:
    return re.compile(
        rf"(?P<space>(?:{space})+)|(?P<number>{number})|(?P<fraction>[{_FRACTIONS}])"
        rf"|(?P<name>(?:{_LETTER}{escape})(?:{_MORE}{escape})*{ending}|√)"
        rf"|(?P<primes>[{''.join(PRIMES)}]+)|(?P<raised>[⁺⁻]?[{_RAISED}]+)"
        r"|(?P<other>\*\*|[=<>!]=|.)",
        re.DOTALL,
    )


_LABELS = rf"(?:{_MORE}|, ?)+"
TEXT = _pattern(
    _SPACE,
    rf"{_DIGITS}(?:[eE][-+−]?[0-9]+)?",
    ending=rf"(?:(?<=_)\{{{_LABELS}(?:(?<=_)\{{{_LABELS}\}})?\}}(?:_d+ot\b)?)?",
)
WOLFRAM = _pattern(
    rf"{_SPACE}|\(\*(?:(?!\(\*).)*?\*\)",
    rf"{_DIGITS}(?:``?[0-9.]*)?(?:\*\^[-+]?[0-9]+)?",
    r"|\\\[[A-Za-z]+\]",
)


class Token(NamedTuple):
    """``kind`` is a group of the pattern, "end", or the ASCII form of an operator."""

    kind: str
    text: str
    start: int
    gap: str  # the white space before it


def located(text: str, start: int, message: str, kind: type[FJError] = InputError) -> FJError:
    """An error whose first line gives the place, and whose next two show it."""
    first = text.rfind("\n", 0, start) + 1
    place = f"column {start - first + 1}"
    if "\n" in text.strip():
        place = f"line {text.count(chr(10), 0, start) + 1}, {place}"
    left = max(first, start - 40)
    shown = "".join(c if c.isprintable() else " " for c in text[left : start + 30].split("\n")[0])
    indent = sum(not unicodedata.combining(c) for c in shown[: start - left])
    return kind(f"{message} ({place})\n    {shown.rstrip()}\n    {' ' * indent}^")


def tokenize(text: str, pattern: re.Pattern[str]) -> list[Token]:
    """The tokens of the text, the last of which has the kind "end"."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the text has more than {MAX_LENGTH} characters")
    tokens, gap = [], ""
    # In Wolfram text a backslash before a line break joins the lines, even within a token.
    joins = list(_CONTINUED.finditer(text)) if pattern is WOLFRAM else []
    shifts = [0, *accumulate(len(join[0]) for join in joins)]
    places = [join.start() - shift for join, shift in zip(joins, shifts)]
    for match in pattern.finditer(_CONTINUED.sub("", text) if joins else text):
        kind, word = match.lastgroup or "", match[0]
        start = match.start() + shifts[bisect_right(places, match.start())]
        if kind == "space":
            gap = word
            continue
        if kind == "other":
            if word not in OPERATORS:
                raise _stray(text, start)
            kind = OPERATORS[word]
        tokens.append(Token(kind, word, start, gap))
        gap = ""
    check_nodes(len(tokens))
    return [*tokens, Token("end", "", len(text.rstrip()), gap)]


def _stray(text: str, start: int) -> FJError:
    character = text[start]
    if character in _ROUGH:
        message = f"'{character}' stands for the function {_ROUGH[character]}, which is not smooth"
        return located(text, start, message, UnsupportedError)
    if character == "\\":
        message = "unexpected '\\': in Wolfram text it starts \\[Name], or ends a line"
    elif character.isascii() and character.isprintable():
        message = f"unexpected character '{character}'"
    else:
        name = unicodedata.name(character, "no name").lower()
        message = f"unexpected character U+{ord(character):04X}, {name}"
    return located(text, start, message)
