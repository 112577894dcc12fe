"""A display as a whole: its equations, their sides, and the integral around a Lagrangian."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...errors import LimitError
from ..limits import shorten
from .grammar import BRACKETS
from .refusals import unknown
from .tokens import WIDE, Token, argument, spelled

Statement = list[list[Token]]  # the sides of a chain of equations
_MAX_INTEGRALS = 20  # each takes a pass over the text
_OPENERS = {"{", *BRACKETS}
_CLOSERS = {"}", *BRACKETS.values()}
_OPERATORS = {"+", "-", "=", "cdot", "times", "*", "/"}
_PUNCTUATION = {".", ",", ";", "link"}


def _outermost(tokens: Sequence[Token]) -> Iterator[int]:
    """The places of the tokens that no bracket is around; an opening one counts."""
    depth = 0
    for place, token in enumerate(tokens):
        if not depth:
            yield place
        depth += (token.kind in _OPENERS) - (token.kind in _CLOSERS)


def _unwrapped(tokens: Sequence[Token]) -> list[Token]:
    r"""Without the braces of ``\text{where}``, ``{+}``, ``{}={}`` and ``\boxed{L = ...}``."""
    done: list[Token] = []
    for token in tokens:
        done.append(token)
        if token.kind == "}":
            start = len(done) - 2
            while start > 0 and done[start].kind in _PUNCTUATION | _OPERATORS:
                start -= 1
            is_free = not start or done[start - 1].kind not in ("^", "_", "digit", "command")
            is_link = any(inner.kind == "link" for inner in done[start:])
            if done[start].kind == "{" and len(done) - start > 2 and (is_free or is_link):
                done[start:] = [
                    done[start + 1]._replace(gap=done[start].gap),
                    *done[start + 2 : -1],
                ]
    while done and done[-1].kind in _PUNCTUATION:
        done.pop()
    if done and done[0].kind == "{" and list(_outermost(done)) == [0] and done[-1].kind == "}":
        return _unwrapped(done[1:-1]) if any(token.kind == "=" for token in done) else done
    return done


def statements(tokens: Sequence[Token]) -> list[Statement]:
    """Equations are parted by punctuation, by a word like "where", or by a line or a quad."""
    tokens = _unwrapped(tokens)
    places = list(_outermost(tokens))
    cuts, start = set(), None  # start: where a further equation would begin
    for place in places[1:]:
        token, before = tokens[place], tokens[place - 1]
        if token.gap >= WIDE and token.kind != "=":
            is_new = token.kind not in _OPERATORS and before.kind not in _OPERATORS
            start = place if is_new else None
        if token.kind == "=" and start is not None:
            cuts.add(start)
            start = None
    found: list[Statement] = [[[]]]
    for place, end in zip(places, [*places[1:], len(tokens)]):
        token = tokens[place]
        following = tokens[end] if end < len(tokens) else token
        is_decimal = token.kind in ".," and following.kind == "digit" and not following.gap
        is_mark = token.kind in _PUNCTUATION and not is_decimal
        if (is_mark or place in cuts) and found[-1] != [[]]:
            found.append([[]])
        if token.kind == "=":
            if not found[-1][-1]:
                raise token.error("'=' lacks its left side")
            found[-1].append([])
        elif not is_mark:
            found[-1][-1] += tokens[place:end]
    for statement in found:
        if statement[1:] and not statement[-1]:
            raise statement[-2][-1].error("'=' lacks its right side")
        for side in statement[:-1]:
            for token in side:
                if token.text in (r"\approx", r"\simeq", r"\sim"):
                    raise unknown(token)
    return [statement for statement in found if statement != [[]]]


def _head(side: Sequence[Token]) -> str:
    """The letter on a left side such as ``L_{eff}(q)``, and all of any other left side."""
    outer = [side[place] for place in _outermost(side)]
    letters = [token.text for token in side if token.kind == "letter"]
    is_name = all(token.kind not in _OPERATORS for token in outer) and outer[0].kind != "digit"
    free = [t for t, before in zip(outer[1:], outer) if t.kind == "letter" == before.kind]
    return letters[0] if letters and is_name and not free else spelled(side)


def lagrangian_of(found: Sequence[Statement], origin: Token) -> tuple[list[Token], list[Statement]]:
    """The last side of the chain that gives the Lagrangian, and the definitions beside it."""
    if not found:
        raise origin.error("the text holds no formula")
    heads = [_head(statement[0]) if statement[1:] else "" for statement in found]
    actions = [any(t.text == r"\int" for t in statement[-1]) for statement in found]
    named = [k for k, head in enumerate(heads) if head in ("L", "T-V", "T-U", "ell")]
    bare = [k for k in named if all(token.kind != "_" for token in found[k][0])]
    place = (bare or named or [0])[0]
    if heads[place] and not named and not (actions[place] and heads[place] in "SIAW"):
        raise found[place][0][0].error(
            f"this defines {shorten(heads[place])}, not a Lagrangian: start it with L =, "
            "or give only the right side"
        )
    if len(bare or named) > 1:
        raise found[(bare or named)[1]][0][0].error("there is more than one Lagrangian: keep one")
    others = [s for k, s in enumerate(found) if k != place and not (actions[k] and heads[k] == "S")]
    return found[place][-1], others


def integrand(tokens: list[Token], variables: Sequence[str]) -> tuple[list[Token], set[str]]:
    r"""
    The Lagrangian under ``\int dt`` or ``\int d^4x``, and the variables of integration.

    Every term must lie under an integral over some of ``variables``.
    """
    outer = list(_outermost(tokens))
    signs = [k for k in outer if tokens[k].text in (r"\int", r"\iint")]
    if not signs:
        return tokens, set()
    if len(signs) > _MAX_INTEGRALS:
        raise LimitError(f"there are more than {_MAX_INTEGRALS} integrals")
    dropped, measures = set[int](), set[str]()
    breaks = [k for k in outer if k and tokens[k].kind in ("+", "-")]
    starts = [max((k for k in breaks if k < sign), default=0) for sign in signs]
    for sign, start, stop in zip(signs, starts, [*starts[1:], len(tokens)]):
        place = sign + 1
        while place < stop and tokens[place].kind in ("^", "_"):
            place = argument(tokens, place + 1, tokens[place])[1]
        dropped.update(range(sign, place))
        end, names = _measure(tokens, place, variables)
        for later in (k for k in outer if place < k < stop and not names):
            found = _measure(tokens, later, variables)
            if found[0] == stop:
                place, (end, names) = later, found
        if not names or start == stop or starts[0]:
            raise unknown(tokens[sign]._replace(text=r"\int"))
        if start < sign - 1 or start == sign - 1 and tokens[start].kind != "+":
            if any(sign < k < stop for k in breaks):
                raise tokens[sign].error("a factor before this integral: put its terms in brackets")
            if tokens[sign - 1].kind not in _OPERATORS:
                dropped.remove(sign)
        dropped.update(range(place, end))
        measures |= names
    kept = [t.made("*") if k in signs else t for k, t in enumerate(tokens) if k not in dropped]
    return kept, measures


def _measure(tokens: Sequence[Token], place: int, variables: Sequence[str]) -> tuple[int, set[str]]:
    """The end of the differentials that start at ``place``, and their variables."""
    names: set[str] = set()
    while True:
        window = tokens[place : place + 14]
        text = " ".join(token.text for token in window) + " "
        match = re.match(
            r"(?:\{ d \} |d )(?:\^ (?:\w |\{ \w (?:\w )?\} ))?(?:\{ (\w+) \} |(\w+) )", text
        )
        name = match and (match[1] or match[2])
        if not match or not (
            name in variables or "^" in spelled(window[:4]) and len(variables) > 1
        ):
            return place, names
        names.add(str(name))
        place += match[0].count(" ")
