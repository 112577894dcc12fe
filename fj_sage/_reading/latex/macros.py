"""The author's own macros: their definitions, and their expansion under a limit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ...errors import LimitError, UnsupportedError
from ..limits import MAX_EXPANSION
from .tokens import Token, spelled, tokenize

_COMMANDS = {r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"}
_DEFINERS = {
    *_COMMANDS,
    r"\def",
    r"\gdef",
    r"\let",
    r"\DeclareMathOperator",
    r"\DeclarePairedDelimiter",
}
_PREAMBLE = {r"\usepackage": 1, r"\documentclass": 1, r"\makeatletter": 0, r"\makeatother": 0}
_FROZEN = "frozen"  # the font of a command that \let has copied, and that is not expanded again
# The packages physics, nicefrac, xfrac and commath, as far as formulas use them.
_PACKAGES = r"""
    \def\pqty#1{\left(#1\right)} \def\bqty#1{\left[#1\right]} \def\Bqty#1{\left\{#1\right\}}
    \DeclarePairedDelimiter\abs\lvert\rvert \DeclarePairedDelimiter\norm\lvert\rvert
    \def\vqty{\abs} \def\vb{\mathbf} \def\va{\vec} \def\vu#1{\hat{\mathbf{#1}}}
    \def\vdot{\cdot} \def\cross{\times} \def\grad{\nabla} \def\curl{\nabla\times}
    \def\laplacian{\nabla^2} \def\dd{\mathrm{d}} \def\dif{\mathrm{d}}
    \def\nicefrac{\frac} \def\sfrac{\frac} \def\flatfrac{\frac}
    \newcommand\dv[3][1]{\frac{\mathrm{d}^{#1}#2}{\mathrm{d}{#3}^{#1}}}
    \newcommand\pdv[3][1]{\frac{\partial^{#1}#2}{\partial{#3}^{#1}}}
    \def\od{\dv} \def\odv{\dv}
"""


class Macro(NamedTuple):
    """``default`` is the value of an optional first argument. A star after the name may be idle."""

    arity: int
    body: list[Token]
    default: list[Token] | None = None
    starred: bool = False


class _Expansion:
    def __init__(self, text: str, macros: Mapping[str, Macro]) -> None:
        self.macros = dict(macros)
        self._waiting = tokenize(text)[::-1]
        self._made = 0

    def run(self) -> list[Token]:
        done = []
        while self._waiting:
            token = self._waiting.pop()
            if token.kind != "command" or token.font == _FROZEN:
                done.append(token._replace(font="") if token.font else token)
            elif token.text in self.macros:
                self._expand(token)
            elif token.text in _DEFINERS:
                self._define(token)
            elif token.text in _PREAMBLE:
                for _ in range(_PREAMBLE[token.text]):
                    self._optional()
                    self._argument(token)
            else:
                done.append(token)
        return done

    def _accept(self, kind: str) -> bool:
        found = bool(self._waiting) and self._waiting[-1].kind == kind
        if found:
            self._waiting.pop()
        return found

    def _until(self, opener: Token, closer: str) -> list[Token]:
        tokens: list[Token] = []
        depth = 0
        while self._waiting:
            token = self._waiting.pop()
            if token.kind == closer and not depth:
                return tokens
            depth += (token.kind == "{") - (token.kind == "}")
            tokens.append(token)
        raise opener.error(f"'{opener.text}' is never closed")

    def _argument(self, owner: Token) -> list[Token]:
        if not self._waiting or self._waiting[-1].kind == "}":
            raise owner.error(f"{owner.text} lacks an argument")
        token = self._waiting.pop()
        return self._until(token, "}") if token.kind == "{" else [token]

    def _optional(self) -> list[Token] | None:
        is_there = self._waiting and self._waiting[-1].kind == "["
        return self._until(self._waiting.pop(), "]") if is_there else None

    def _expand(self, use: Token) -> None:
        macro, args = self.macros[use.text], []
        if macro.starred:
            self._accept("*")
        if macro.default is not None:
            given = self._optional()
            args.append(macro.default if given is None else given)
        while len(args) < macro.arity:
            args.append(self._argument(use))
        made, body = [], iter(macro.body)
        for token in body:
            if token.kind != "#":
                made.append(token._replace(source=use.source, start=use.start))
            elif (number := next(body, token)).kind == "#":
                made.append(token)
            elif number.kind == "digit" and 0 < int(number.text) <= macro.arity:
                made += args[int(number.text) - 1]
            else:
                raise use.error(f"{use.text} uses #{number.text}, an argument that it lacks")
            if self._made + len(made) > MAX_EXPANSION:
                break
        self._made += len(made) + 1
        if self._made > MAX_EXPANSION:
            message = f"the macros, with {use.text}, expand to more than {MAX_EXPANSION} tokens"
            raise use.error(message, LimitError)
        if made:
            made[0] = made[0]._replace(gap=use.gap)
        self._waiting += reversed(made)

    def _define(self, definer: Token) -> None:
        self._accept("*")
        named = self._argument(definer)
        if [token.kind for token in named] != ["command"]:
            raise definer.error(f"{definer.text} needs the name of a macro")
        name = named[0].text
        if definer.text in _COMMANDS:
            count, default = spelled(self._optional() or []) or "0", self._optional()
            if not re.fullmatch("[0-9]", count) or default is not None and count == "0":
                raise definer.error(f"{name} needs a number of arguments from 1 to 9")
            macro = Macro(int(count), self._argument(definer), default)
            if definer.text == r"\providecommand":
                macro = self.macros.get(name, macro)
        elif definer.text == r"\let":
            self._accept("=")
            old = self._argument(definer)
            copied = [t._replace(font=_FROZEN) if t.kind == "command" else t for t in old]
            macro = self.macros.get(spelled(old), Macro(0, copied))
        elif definer.text == r"\DeclareMathOperator":
            start = [definer.made("command", r"\operatorname"), definer.made("{")]
            macro = Macro(0, [*start, *self._argument(definer), definer.made("}")])
        elif definer.text == r"\DeclarePairedDelimiter":
            inside = [definer.made("#"), definer.made("digit", "1")]
            body = [*self._argument(definer), *inside, *self._argument(definer)]
            macro = Macro(1, body, starred=True)
        else:
            macro = self._primitive(definer, name)
        self.macros[name] = macro

    def _primitive(self, definer: Token, name: str) -> Macro:
        pattern = []
        while self._waiting and self._waiting[-1].kind != "{":
            pattern.append(self._waiting.pop())
        arity = len(pattern) // 2
        if spelled(pattern) != "".join(f"#{k + 1}" for k in range(arity)):
            message = f"{name} has delimited arguments, which are not read: use #1#2 and braces"
            raise definer.error(message, UnsupportedError)
        return Macro(arity, self._argument(definer))


@lru_cache(maxsize=8)
def defined(preamble: str) -> Mapping[str, Macro]:
    """The macros of a text that holds only definitions, and those of the common packages."""
    expansion = _Expansion(preamble, {} if preamble is _PACKAGES else defined(_PACKAGES))
    for token in expansion.run():
        if token.kind not in ("$", ",", ";"):
            raise token.error(
                f"the macros hold {token.text}, which is no \\newcommand, \\def or \\let"
            )
    return expansion.macros


def expanded(text: str, preamble: str) -> list[Token]:
    """The tokens of a text, which may define further macros itself."""
    return _Expansion(text, defined(preamble)).run()
