"""What a script holds: indices, numbers and labels; and the part of a name that it spells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import UnsupportedError
from ..indices.families import Filler
from ..indices.ranges import Range
from ..spelling import GREEK, LETTER_NAMES
from .context import Context
from .grammar import Factor, Letter, Script, parse
from .refusals import unknown
from .tokens import Token

_SIGNS = {"+": "plus", "-": "minus", "*": "star", "'": "prime", "|": "parallel"}
_WORDS = re.compile(r"\\(perp|parallel|infty|max|min|uparrow|downarrow|odot|oplus|exp|log|lim|pm)")
_CHARACTERS = {name: letter for letter, name in GREEK.items()}
SUFFIX_FONTS = ("cal", "frak", "bb", "sf")


class Item(NamedTuple):
    """
    ``kind`` is "index" for a free letter, "value" for a number that a sum has put in, "digits" for
    one that is typed, "letter" for any other italic letter, "word", or the mark "," or "_".
    """

    kind: str
    text: str
    token: Token
    up: bool
    range: Range | None = None

    @property
    def is_label(self) -> bool:
        return self.kind in ("letter", "word")


def split(tokens: Sequence[Token], kind: str = ",") -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.kind in ("{", "(")) - (token.kind in ("}", ")"))
        if token.kind == kind and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def unbraced(tokens: Sequence[Token]) -> list[Token]:
    return [token for token in tokens if token.kind not in ("{", "}")]


def items(context: Context, script: Script) -> list[Item] | None:
    """``None`` for a superscript that can only be a power."""
    found: list[Item] = []
    for number, part in enumerate(split(script.tokens)):
        tokens = unbraced(part)
        if number:
            found.append(Item(",", ",", script.token, script.up))
        kinds = [token.kind for token in tokens]
        letters = [token for token in tokens if token.kind == "letter"]
        is_bound = bool(letters) and all(token.text in context.bound for token in letters)
        is_signed = kinds[:1] == ["-"] and is_bound
        if {"+", "-", "cdot"}.intersection(kinds[1:-1]) or is_signed:
            if script.up and not (is_bound and {"letter", "digit", "+", "-"}.issuperset(kinds)):
                return None
            if any(a == b == "letter" for a, b in zip(kinds, kinds[1:])):
                raise tokens[0].error("this may be one index or several: part them with commas")
            value = context.integer(parse(part, script.token), tokens[0], "a computed index")
            found.append(Item("value", str(value), tokens[0], script.up))
        elif script.up and not (
            {"letter", "digit", "_", "'", "(", ")", "[", "]"}.issuperset(kinds)
            and all(
                token.text in context.ranges or token.text in context.bound for token in letters
            )
        ):
            return None
        else:
            found += _simple(context, tokens, script.up)
    return found


def _simple(context: Context, tokens: list[Token], up: bool) -> list[Item]:
    found: list[Item] = []
    place, bracket = 0, None
    while place < len(tokens):
        token, place = tokens[place], place + 1
        text = token.text
        if token.kind == "digit":
            while place < len(tokens) and tokens[place][0::4] == ("digit", 0):
                text, place = text + tokens[place].text, place + 1
            found.append(Item("digits", text, token, up))
        elif token.kind == "letter":
            over = None if token.font in ("rm", "it", "ord") else context.ranges.get(text)
            mark = re.match("_[0-9]|'+", "".join(t.text for t in tokens[place : place + 2]))
            if mark and (over or text + mark[0] in context.bound):
                text, place = text + mark[0], place + len(mark[0])
            if text in context.bound and token.font not in ("rm", "it"):
                value = context.bound[text]
                over = over if over and value in over.values else None
                found.append(Item("value", str(value), token, up, over))
            elif over:
                found.append(Item("index", text, token, up, over))
            else:
                kind = "word" if token.font in ("rm", "it", "ord") else "letter"
                found.append(Item(kind, spelling(token.text, token.font), token, up))
        elif token.kind in ("(", ")", "[", "]"):
            bracket = token
        elif token.kind in ("_", ","):
            found.append(Item("_", "_", token, up))
        elif token.kind in _SIGNS or _WORDS.fullmatch(text):
            found.append(Item("word", _SIGNS.get(token.kind, text[1:]), token, up))
        elif token.kind == "command":
            raise unknown(token)
        elif token.kind != ".":
            raise token.error(f"'{text}' cannot stand in a subscript")
    if bracket and any(item.kind == "index" for item in found):
        raise bracket.error(
            "brackets around indices have several conventions: write out the terms, in a "
            "definition if you like",
            UnsupportedError,
        )
    return found


def spelling(text: str, font: str) -> str:
    return _CHARACTERS.get(text, text) if font == "ord" else text


def labelled(head: str, labels: Sequence[Item]) -> str:
    """Typed Latin letters and digits run together, and all else is set off by underscores."""
    name, runs_on = head, False
    for item in labels:
        is_plain = item.kind == "digits" or item.is_label and len(item.text) == 1
        if item.kind not in (",", "_"):
            is_glued = is_plain and runs_on or item.kind == "digits" and item.token.font == "ord"
            name += "_" * (not is_glued) + item.text.replace("-", "minus_")
        runs_on = is_plain and item.text not in LETTER_NAMES
    return name


def fillers(found: Sequence[Item], *, whole: bool = False) -> list[Filler] | None:
    """The items as indices, if all can be. Unless ``whole``, each typed digit is one."""
    whole = whole or any(item.kind == "," for item in found)
    result = []
    for item in found:
        if item.kind == "index":
            result.append(Filler(item.text, item.range, item.up, item.token))
        elif item.kind in ("value", "digits") and len(item.text) < 20:
            is_split = item.kind == "digits" and (not whole or item.text[0] == "0")
            numbers = item.text if is_split else [item.text]
            result += [Filler(int(number), None, item.up, item.token) for number in numbers]
        elif item.kind != ",":
            return None
    return result


class Written(NamedTuple):
    r"""
    A name without the scripts that are certainly part of it. ``bare`` has its letter, font and
    accents; ``head`` has its primes and upper labels too. ``order`` is that of the derivative
    which those may stand for instead, as in ``V''`` and ``x^{(4)}``.
    """

    letter: Letter
    token: Token
    bare: str
    head: str
    order: int
    scripts: tuple[Script, ...]


def written(context: Context, factor: Factor) -> Written:
    letter: Letter = factor.value
    font = [letter.font] if letter.font in SUFFIX_FONTS else []
    bare = "_".join([spelling(letter.base, letter.font), *font, *letter.accents])
    labels, order, rest = [], 0, []
    for script in (part for whole in factor.scripts for part in _parted(context, whole, bare)):
        label = _upper_label(context, script, bare) if script.up else None
        if label is None:
            rest.append(script)
        else:
            labels.append(label)
            count = 1 if label == "prime" else int(label) if re.fullmatch(r"\d\d?", label) else 0
            order = order + count if count and (order or len(labels) == 1) else 0
    return Written(letter, factor.token, bare, "_".join([bare, *labels]), order, tuple(rest))


def _parted(context: Context, script: Script, bare: str) -> list[Script]:
    r"""The label and the indices of ``W^{+\mu}`` or ``A^{(1)\mu}``."""
    tokens = tuple(unbraced(script.tokens))
    count = 3 if re.match(r"\([0-9]\)", script.text) else int(tokens[0].kind in _SIGNS)
    rest = tokens[count:]
    if not (script.up and count and rest and all(token.text in context.ranges for token in rest)):
        return [script]
    if tokens[0].kind in "+-" and f"{bare}_{_SIGNS[tokens[0].kind]}" not in context.meanings:
        return [script]
    return [replace(script, tokens=tokens[:count]), replace(script, tokens=rest)]


def _upper_label(context: Context, script: Script, bare: str) -> str | None:
    tokens = unbraced(script.tokens)
    if all(token.kind in _SIGNS for token in tokens):
        return "_".join(_SIGNS[token.kind] for token in tokens)
    if [token.font for token in tokens] == ["rm"] and script.text not in ("e", "i", "pi"):
        return script.text
    is_euler = bare == "e" and "e" not in context.known
    match = re.fullmatch(r"\((\w+)\)", script.text)
    if match and (len(tokens) == 3 or match[1].isdigit()) and not is_euler:
        if match[1] in context.bound:
            return str(context.bound[match[1]]).replace("-", "minus_")
        return None if match[1] in context.ranges else match[1]
    return None
