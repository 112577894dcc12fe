r"""Declarations of indices, and of names with their slots: ``A^a_\mu``, ``B_{[\mu\nu]}``."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..._functions.jets import Jet
from ...errors import InputError, LimitError, UnsupportedError
from ..indices.families import Family, Slot, Symmetry
from ..indices.ranges import VECTOR, Range, declared_range
from ..indices.tensors import ARROW, Index
from ..limits import MAX_LENGTH, shorten
from ..spelling import GREEK, LETTER_NAMES, check_name, has_latex, split_marks
from . import layout, macros
from .context import Context
from .grammar import Factor, Sum, parse
from .scripts import Item, items, labelled, written
from .tokens import Token

_SYMMETRIES = {"(": (")", 1), "[": ("]", -1)}
_AWAITING = re.compile(r"(?:\\(?!(?:{})$)[A-Za-z]+|[_^])$".format("|".join(sorted(LETTER_NAMES))))


class Declared(NamedTuple):
    """``indices`` are the letters of the slots, and ``numbers`` the upper ones, as in q^1."""

    family: Family
    token: Token
    indices: tuple[Index, ...] = ()
    arguments: tuple[Sum, ...] = ()
    numbers: tuple[int, ...] = ()


def read_ranges(indices: Any) -> tuple[Range, ...]:
    """The ranges of a dictionary such as ``{"a b c": "su(2)", r"\\mu \\nu": "+--"}``."""
    if indices is None:
        return ()
    if not isinstance(indices, Mapping):
        raise InputError(
            f"the indices must be a dictionary such as {{'i j': 3}}, not {type(indices).__name__}"
        )
    ranges, taken = [], set()
    for key, value in indices.items():
        text = " ".join(map(str, key)) if isinstance(key, tuple) else str(key)
        has_latex(text)
        words = [word.lstrip("\\") for word in re.findall(r"\\[A-Za-z]*|[^\s,\\]+", text)]
        letters = tuple(GREEK.get(word, word) for word in words)
        for letter in letters or [""]:
            if letter not in LETTER_NAMES and not re.fullmatch("[A-Za-z]", letter):
                raise InputError(
                    f"an index is one letter, with spaces between, not '{shorten(letter)}'"
                )
            if letter in taken:
                raise InputError(f"the index {letter} is declared more than once")
            taken.add(letter)
        ranges.append(declared_range(letters, value))
    return tuple(ranges)


def read_macros(given: Any) -> str:
    """The text of definitions, or of a list of them."""
    texts = given if isinstance(given, (list, tuple)) else [given or ""]
    if not all(isinstance(text, str) for text in texts):
        raise InputError("the macros must be text, such as r'\\newcommand{\\half}{\\frac12}'")
    text = "\n".join(texts)
    macros.defined(text)
    return text


def pieces(text: str, preamble: str = "") -> list[str]:
    """The declarations of one text, which commas or spaces part."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the text has more than {MAX_LENGTH} characters")
    has_latex(text)
    text = text.strip().strip("$")
    if wrapped := re.fullmatch(r"\(([^()]*)\)|\[([^\[\]]*)\]|\\\{(.*)\\\}", text, re.DOTALL):
        text = wrapped[wrapped.lastindex or 0]
    found, depth, is_open = [""], 0, False
    for word in re.findall(r"\\q?quad\b|\\[A-Za-z]+|\\.|\s+|.", text, re.DOTALL):
        is_gap = word.isspace() or re.fullmatch(r"[,$]|\\([,; ]|q?quad)", word)
        if is_gap and not depth:
            macro = macros.defined(preamble).get(found[-1])
            awaits = macro.arity if macro else _AWAITING.search(found[-1][-20:])
            is_open = bool(awaits) and word.isspace()
            found += [""] * (not is_open and bool(found[-1]))
            found[-1] += " " * is_open
            continue
        depth += (word in "{([") - (word in "})]")
        if word in ("^", "_") and not found[-1] and found[1:] and "\\" in found[-2]:
            found.pop()
        found[-1] += word
    return [piece.strip() for piece in found if piece]


def plain_name(text: str, letters: Mapping[str, Range]) -> str | None:
    """The name that a declaration is, if it is plain text without an index."""
    if re.search(r"[-+*\\{}^()\[\]$]", text):
        return None
    parts = text.split("_")
    return None if parts[1:] and all(part in letters for part in parts[-1:]) else text


def _tokens(text: str, preamble: str) -> list[Token]:
    """Outside braces, letters that touch are one word, so that ``phi_mu`` may be declared."""
    words = set(re.findall(r"(?<![\\A-Za-z])[A-Za-z]{2,}[0-9]*", re.sub(r"\{[^{}]*\}", "{}", text)))
    return layout.with_words(layout.cleaned(macros.expanded(text, preamble)), words)


def declaration(context: Context, text: str) -> Declared:
    if (name := plain_name(text, context.ranges)) is not None:
        name, order = split_marks(name)
        if not order:
            return Declared(Family(name), Token("letter", name, text, 0))
    origin = Token("end", "", text, 0)
    formula = parse(_tokens(text, context.notation.macros), origin)
    if len(formula) > 1 or formula[0].is_negative:
        raise origin.error(f"expected a name with its indices, not {shorten(text)}")
    return declared(context, formula[0].factors)


def declared(context: Context, factors: Sequence[Factor]) -> Declared:
    """A name with its indices, and perhaps a bracket of arguments."""
    factor, *rest = factors
    has_arguments = [(f.kind, f.scripts, f.joint) for f in rest] == [("bracket", (), "")]
    if factor.kind != "name" or rest and not has_arguments:
        raise factor.token.error("expected one name with its indices: part several with commas")
    if factor.value.dots:
        raise factor.token.error("a time derivative cannot be declared: give the name alone")
    name = written(context, factor)
    labels: list[Item] = []
    indices: list[Index] = []
    symmetries: list[Symmetry] = []
    numbers: list[int] = []
    for script in name.scripts:
        bare = tuple(token for token in script.tokens if token.kind not in ("(", ")", "[", "]"))
        found = items(context, replace(script, tokens=bare)) if bare else []
        if found is None:
            raise script.token.error(
                f"{shorten(script.text)} is no index: declare its range, as in indices={{'a b': 3}}"
            )
        own = [item for item in found if item.range]
        symmetries += _symmetries(script.tokens, own, len(indices))
        indices += [Index(i.text, i.range, i.up, i.token) for i in own if i.range]
        others = [item for item in found if not item.range]
        if script.up:
            numbers += [int(item.text[:9]) for item in others if item.kind == "digits"]
        labels += [] if script.up else others
    if name.letter.is_vector:
        indices.append(Index(ARROW, VECTOR, False, name.token))
    if (
        len({index.letter for index in indices}) < len(indices)
        or numbers
        and (indices or numbers[1:])
    ):
        raise name.token.error("each slot needs a letter of its own")
    slots = tuple(Slot(index.range, index.up) for index in indices)
    stem = labelled(name.head, labels)
    check_name(stem.replace(" ", "_"))
    if Jet.named(stem).order:
        raise name.token.error(f"{stem} is a time derivative, so it cannot be declared")
    family = Family(stem, slots, tuple(symmetries), name.letter.is_vector)
    return Declared(
        family, name.token, tuple(indices), rest[0].args if rest else (), tuple(numbers)
    )


def _symmetries(tokens: Sequence[Token], own: Sequence[Item], offset: int) -> list[Symmetry]:
    found, opener = [], None
    members: list[int] = []
    places = {id(item.token): offset + k for k, item in enumerate(own)}
    for token in tokens:
        if token.kind in _SYMMETRIES and opener is None:
            opener, members = token, []
        elif opener and token.kind == _SYMMETRIES[opener.kind][0]:
            if len({own[k - offset].range for k in members}) > 1:
                raise opener.error("symmetric indices must have one range")
            found += [Symmetry(tuple(members), _SYMMETRIES[opener.kind][1])] * (len(members) > 1)
            opener = None
        elif token.kind in ("(", ")", "[", "]"):
            raise token.error(
                "brackets of indices must be closed, and not nested", UnsupportedError
            )
        elif id(token) in places:
            members.append(places[id(token)])
    if opener:
        raise opener.error(f"'{opener.text}' is never closed")
    return found
