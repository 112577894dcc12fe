r"""
The shape of a formula: sums of rows of factors, each with its scripts.

How far a function or a derivative reaches in a row, and whether a script is an index or a power,
depends on what the names mean. So that is left to the evaluation.

==============  ================================  =============================================
kind            value                             args
==============  ================================  =============================================
"number"        its tree
"name"          a ``Letter``
"bracket"       whether braces stand around it    what the commas part
"group"                                           what is in the braces
"bars"                                            what is between them
"fraction"                                        above and below
"root"                                            the radicand, and perhaps the degree
"factorial"                                       what stands before the !
"dot"           the order                         what is under the dots
"function"      the elementary function's name
"operator"      partial, nabla, Box, sum or prod
==============  ================================  =============================================
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...errors import FJError
from .. import functions
from ..limits import check_depth, shorten
from ..objects import exact
from .refusals import unknown
from .tokens import BLANK, LINE, TIGHT, WIDE, Token, argument, spelled

BRACKETS = {"(": ")", "[": "]", "\\{": "\\}"}
ACCENTS = ("bar", "tilde", "hat", "check", "breve")
_JOINTS = ("cdot", "times", "*", "/")
_OPERATORS = ("partial", "nabla", "Box", "sum", "prod")
_STARTS = {"letter", "digit", "command", "{", *BRACKETS}


class Letter(NamedTuple):
    base: str
    font: str = ""
    accents: tuple[str, ...] = ()
    dots: int = 0
    is_vector: bool = False


@dataclass(frozen=True)
class Script:
    """It is ``apart`` if it stands beside the one before it, and ``covered`` under an accent."""

    up: bool
    token: Token
    tokens: tuple[Token, ...]
    apart: bool = False
    covered: bool = False

    @cached_property
    def text(self) -> str:
        return spelled([token for token in self.tokens if token.kind not in ("{", "}")])

    @cached_property
    def formula(self) -> Sum:
        return parse(self.tokens, self.token, grouped=True)

    @property
    def primes(self) -> int:
        return len(self.tokens) if self.tokens[0].kind == "'" and self.up else 0


class Factor(NamedTuple):
    """``joint`` is the operator before it, if there is one."""

    kind: str
    token: Token
    value: Any = None
    args: tuple[Sum, ...] = ()
    scripts: tuple[Script, ...] = ()
    joint: str = ""


class Term(NamedTuple):
    is_negative: bool
    factors: tuple[Factor, ...]


Sum = tuple[Term, ...]


def only_factor(formula: Sum) -> Factor | None:
    is_single = len(formula) == 1 and len(formula[0].factors) == 1 and not formula[0].is_negative
    return formula[0].factors[0] if is_single else None


def row(*factors: Factor) -> Sum:
    return (Term(False, factors),)


def parse(tokens: Sequence[Token], owner: Token, *, grouped: bool = False, depth: int = 0) -> Sum:
    """A whole formula. ``owner`` gives the place, if it is empty."""
    parser = _Parser(tokens, owner, depth)
    formula = parser.quotient() if grouped else parser.sum()
    if parser.token.kind in BRACKETS.values():
        raise parser.token.error(f"'{parser.token.text}' closes no bracket")
    if parser.token.kind != "end":
        raise parser.unexpected("an operator")
    return formula


class _Parser:
    def __init__(self, tokens: Sequence[Token], owner: Token, depth: int) -> None:
        self._tokens = [*tokens, (tokens[-1] if tokens else owner).made("end")]
        self._place, self._depth, self._in_bars = 0, depth, False

    @property
    def token(self) -> Token:
        return self._tokens[self._place]

    def _ahead(self, count: int) -> list[str]:
        return [token.kind for token in self._tokens[self._place : self._place + count]]

    def _advance(self) -> Token:
        token = self.token
        self._place += token.kind != "end"
        return token

    def unexpected(self, wanted: str) -> FJError:
        token = self.token
        if token.kind == "end":
            return token.error(f"the formula ends where {wanted} is expected")
        if token.kind in ("command", "other"):
            return unknown(token)
        if token.kind in ("<", ">", "<=", ">=", "!="):
            return token.error(f"'{token.text}' makes an inequality, which is not accepted")
        return token.error(f"expected {wanted}, not '{shorten(token.text)}'")

    def quotient(self) -> Sum:
        r"""A sum, or two with ``\over`` between them."""
        above = self.sum()
        if self.token.text != r"\over":
            return above
        self._advance()
        return row(Factor("fraction", above[0].factors[0].token, None, (above, self.sum())))

    def sum(self) -> Sum:
        terms: list[Term] = []
        while not terms or self.token.kind in ("+", "-"):
            signs: list[Token] = []
            while self.token.kind in ("+", "-"):
                if signs and "-" == self.token.kind == signs[-1].kind:
                    raise self.token.error(
                        "a minus may only be repeated here: keep one, or write +"
                    )
                signs.append(self._advance())
                while self._ahead(2) == ["{", "}"]:
                    self._place += 2
            terms.append(self._term(spelled(signs).count("-") % 2 == 1))
        return tuple(terms)

    def _term(self, is_negative: bool) -> Term:
        factors = [self._factor()]
        while True:
            token, joint = self.token, ""
            if token.kind in _JOINTS:
                joint = self._advance().kind
                if self.token.kind == joint != "/" and self.token.gap == LINE:
                    self._advance()
                while joint != "/" and self.token.kind in ("+", "-"):
                    is_negative ^= self._advance().kind == "-"
            elif token.text == r"\over" or not (
                token.kind in _STARTS or token.kind == "|" and not self._closes_bars()
            ):
                return Term(is_negative, tuple(factors))
            elif self._ahead(2) == ["{", "}"]:
                self._place += 2
                continue
            factor = self._factor()
            if not joint:
                _check_neighbours(factors[-1], factor)
            factors.append(factor._replace(joint=joint) if joint else factor)

    def _closes_bars(self) -> bool:
        return self._in_bars and self.token.font != "left" and self.token.text[:2] != r"\l"

    def _factor(self) -> Factor:
        start = self.token
        factor = self._nucleus()
        if self.token.kind == "!":
            factor = Factor("factorial", start, None, (row(factor),))
            self._advance()
        scripts = self._scripts()
        if (
            factor.scripts
            and scripts
            and any(s.up == scripts[0].up for s in factor.scripts)
            or factor.scripts
            and scripts
            and start.kind == "{"
        ):
            scripts[0] = replace(scripts[0], apart=True)
        token = factor.token._replace(gap=start.gap) if factor.token is not start else start
        return factor._replace(token=token, scripts=(*factor.scripts, *scripts))

    def _scripts(self) -> list[Script]:
        scripts: list[Script] = []
        used: set[str] = set()
        while True:
            apart = self._ahead(3)[:2] == ["{", "}"] and self._ahead(3)[2] in ("^", "_")
            if apart:
                self._place += 2
                used.clear()
            token = self.token
            if token.kind == "'":
                scripts.append(Script(True, token, (self._advance(),)))
                continue
            if token.kind not in ("^", "_"):
                return scripts
            if token.kind in used:
                raise token.error(f"a second {token.kind} on one symbol: use braces")
            used.add(self._advance().kind)
            tokens = self._script_tokens(token)
            while token.kind == "^" and tokens and tokens[0].kind == "'":
                scripts.append(Script(True, token, (tokens.pop(0),)))
            if any(inner.kind not in ("{", "}") for inner in tokens):
                scripts.append(Script(token.kind == "^", token, tuple(tokens), apart))

    def _script_tokens(self, sign: Token) -> list[Token]:
        start, first = self._place, self.token
        if re.fullmatch(rf"\\(frac|sqrt|d+ot|vec|{'|'.join(ACCENTS)})", first.text):
            self._nucleus()
            return self._tokens[start : self._place]
        tokens, self._place = argument(self._tokens, start, sign)
        if first.kind in ("digit", "-") and (self.token.kind, self.token.gap) == ("digit", TIGHT):
            raise first.error(f"only the '{first.text}' is a script in LaTeX: use braces")
        return tokens

    def _argument(self, owner: Token) -> Sum:
        if self.token.kind == "command":
            return row(self._nucleus())
        tokens, self._place = argument(self._tokens, self._place, owner)
        return parse(tokens, owner, grouped=True, depth=self._depth)

    def _nucleus(self) -> Factor:
        """A factor without the scripts after it. Every recursion passes here."""
        check_depth(self._depth)
        self._depth += 1
        while self._ahead(2) == ["{", "}"]:
            self._place += 2
        token = self.token
        if token.kind == "digit" or self._ahead(2) == [".", "digit"]:
            factor = self._number()
        elif token.kind == "letter":
            known = len(token.text) > 1 and functions.elementary_name(token.text)
            letter = Letter(token.text, token.font, is_vector=token.font == "bold")
            is_function = known and token.font in ("rm", "op")
            factor = (
                Factor("function", token, known) if is_function else Factor("name", token, letter)
            )
            self._advance()
        elif token.kind == "{":
            factor = _group(token, self._argument(token))
        elif token.kind in BRACKETS or token.kind == "|":
            factor = self._bracket()
        elif token.kind == "command":
            factor = self._command(self._advance())
        else:
            raise self.unexpected("a number, a name or a bracket")
        self._depth -= 1
        return factor

    def _number(self) -> Factor:
        first = self._advance()
        digits = first.text
        while self.token.gap == TIGHT and (
            self.token.kind == "digit" or self._ahead(2) == [".", "digit"] and "." not in digits
        ):
            digits += self._advance().text
        following = self._tokens[self._place : self._place + 3]
        tight = spelled([token if token.gap == TIGHT else first.made(" ") for token in following])
        if re.match("[eE][-+]?[0-9]", tight):
            raise first.error(f"{shorten(digits)}{tight} is ambiguous: write \\times 10^{{n}}")
        if re.match(",[0-9]", tight):
            raise first.error(
                "this looks like a decimal comma: write a point, or a space between arguments"
            )
        try:
            return Factor("number", first, exact.decimal(digits))
        except FJError as error:
            raise first.error(str(error), type(error)) from None

    def _bracket(self) -> Factor:
        opener, outer = self._advance(), self._in_bars
        self._in_bars = opener.kind == "|"
        args = [self.quotient() if opener.font == "left" else self.sum()]
        while self.token.kind in (",", ";") and not self._in_bars:
            self._advance()
            args.append(self.sum())
        closer = BRACKETS.get(opener.kind, "|")
        if self.token.kind == "end":
            raise opener.error(f"'{opener.text}' is never closed")
        if self.token.kind != closer:
            raise self.unexpected(f"'{closer}' to close '{opener.text}'")
        self._advance()
        self._in_bars = outer
        return Factor("bars" if closer == "|" else "bracket", opener, False, tuple(args))

    def _command(self, token: Token) -> Factor:
        name = token.text[1:]
        if name == "frac":
            return Factor("fraction", token, None, (self._argument(token), self._argument(token)))
        if name == "sqrt":
            degree = self._bracket().args[:1] if self.token.kind == "[" else ()
            if self._ahead(2) == ["digit", "digit"] or self.token.kind == "(":
                raise token.error("\\sqrt covers one character or a group: use braces")
            return Factor("root", token, None, (self._argument(token), *degree))
        if name in _OPERATORS:
            return Factor("operator", token, name)
        if known := name.islower() and functions.elementary_name(name):
            return Factor("function", token, known)
        if name in ACCENTS or name == "vec" or re.fullmatch("d{1,4}ot", name):
            return _accented(token, self._argument(token))
        raise unknown(token)


def _group(token: Token, formula: Sum) -> Factor:
    inner = only_factor(formula)
    if inner is None:
        return Factor("group", token, None, (formula,))
    return inner._replace(value=True) if inner.kind == "bracket" else inner


def _accented(token: Token, formula: Sum) -> Factor:
    accent, inner = token.text[1:], only_factor(formula)
    dots = accent.count("d") if accent.endswith("dot") else 0
    if inner is not None and inner.kind == "name":
        letter = inner.value._replace(dots=inner.value.dots + dots)
        if accent == "vec":
            letter = letter._replace(is_vector=True)
        elif not dots:
            letter = letter._replace(accents=(*letter.accents, accent))
        scripts = tuple(replace(script, covered=True) for script in inner.scripts)
        return Factor("name", token, letter, (), scripts)
    if dots:
        return Factor("dot", token, dots, (formula,))
    if accent == "vec" and inner is not None and inner.token.text in (r"\nabla", "0"):
        return inner
    raise token.error(f"{token.text} is read on a single name only")


def _check_neighbours(before: Factor, factor: Factor) -> None:
    """Refuse two factors with nothing between them that may not be a product."""
    token = factor.token
    if token.gap == LINE and before.kind not in ("operator", "function"):
        raise token.error("an operator is missing at the line break: write +, - or \\times")
    if token.gap == WIDE and before.kind not in ("operator", "function"):
        raise token.error("an operator is missing after the quad: drop what is no factor")
    is_text = all(
        f.kind == "name" and f.value.font == "rm" and f.value.base[1:] for f in (before, factor)
    )
    if (
        is_text
        and token.gap
        and not before.scripts
        and before.token.source[token.start - 1 : token.start].isspace()
    ):
        raise token.error("words are no part of a formula: drop them, or write what they stand for")
    if before.scripts:
        return
    if factor.kind == "number" and (
        before.kind == "number" or before.kind == "name" and token.gap < BLANK
    ):
        raise token.error("an operator is missing before the number: write \\cdot, ^ or _")
    parts = [only_factor(arg) for arg in factor.args] if factor.kind == "fraction" else [None]
    if before.kind == "number" and all(p and p.kind == "number" and not p.scripts for p in parts):
        raise token.error("a number before a fraction may be a mixed number: write \\cdot or +")
