"""The arithmetic that our text and Wolfram's share: sums, products, signs and powers."""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

from ...errors import FJError, InputError
from .. import tree
from ..limits import check_depth, shorten
from ..objects import exact
from ..scope import Scope
from ..spelling import PRIMES, Spelling
from ..tree import Node
from .tokens import Token, located, tokenize

CLOSERS = {"(": ")", "[": "]", "{": "}"}
_T = TypeVar("_T")


class Parser(ABC):
    """A recursive-descent parser. A dialect supplies the operands, and rules on products."""

    pattern: re.Pattern[str]
    operand_starts: frozenset[str]

    def __init__(self, text: str, scope: Scope, spelling: Spelling | None = None) -> None:
        self.text = text
        self.scope = scope
        self.coordinates = scope.coordinate_set
        self.known = scope.names
        self.spelling = spelling or Spelling(self.known)
        self.tokens = tokenize(text, self.pattern)
        self.index = 0
        self.token = self.tokens[0]
        self._depth = 0

    @abstractmethod
    def operand(self) -> Node:
        """A number, a name, a call or a bracket, with its primes."""

    @abstractmethod
    def check_juxtaposition(self, factors: list[Node], divisor: Node | None) -> None:
        """Raise if the next token should not be taken for a further factor."""

    @abstractmethod
    def raise_to(self, base: Node, exponent: Node, sign: Token) -> Node:
        """The power that ends before the next token."""

    def advance(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.index += 1
            self.token = self.tokens[self.index]
        return token

    def ahead(self, steps: int) -> Token:
        return self.tokens[min(self.index + steps, len(self.tokens) - 1)]

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.advance()
        return found

    def error(self, token: Token, message: str, kind: type[FJError] = InputError) -> FJError:
        return located(self.text, token.start, message, kind)

    def at(self, token: Token, action: Callable[..., _T], *args: Any) -> _T:
        """Call ``action``, and give any error of it the place of the token."""
        try:
            return action(*args)
        except FJError as error:
            raise self.error(token, str(error), type(error)) from None

    def unexpected(self, wanted: str) -> FJError:
        token = self.token
        if token.kind == "end":
            return self.error(token, f"the text ends where {wanted} is expected")
        if token.kind == "<":
            return self.error(token, f"'{token.text}' makes an inequality, which is not accepted")
        if self.at_decimal_comma():
            return self.decimal_comma()
        if token.kind == "primes":
            return self.error(token, "a prime can only follow a name or a bracket, as in (x + y)'")
        return self.error(token, f"expected {wanted}, not '{shorten(token.text)}'")

    def at_decimal_comma(self) -> bool:
        before, comma, after = self.ahead(-1), self.token, self.ahead(1)
        kinds = (before.kind, comma.kind, after.kind)
        return kinds == ("number", ",", "number") and not comma.gap and not after.gap

    def decimal_comma(self) -> FJError:
        whole, fraction = shorten(self.ahead(-1).text), shorten(self.ahead(1).text)
        return self.error(
            self.token,
            f"{whole},{fraction} looks like a decimal comma: write {whole}.{fraction}, "
            "or put a space after a comma between arguments",
        )

    def finish(self) -> None:
        if self.token.kind in CLOSERS.values():
            raise self.error(self.token, f"'{self.token.text}' closes no bracket")
        if self.token.kind != "end":
            raise self.unexpected("an operator")

    def close(self, opener: Token) -> None:
        if self.token.kind == "end":
            raise self.error(opener, f"'{opener.text}' is never closed")
        if not self.accept(CLOSERS[opener.kind]):
            raise self.unexpected(f"'{CLOSERS[opener.kind]}' to close '{opener.text}'")

    def sum(self) -> Node:
        terms = [self._product()]
        while self.token.kind in ("+", "-"):
            minus = self.advance().kind == "-"
            term = self._product()
            terms.append(tree.negative(term) if minus else term)
        return tree.add(terms)

    def _product(self) -> Node:
        factors, divisor = [self._factor()], None
        while True:
            kind = self.token.kind
            if kind in ("*", "/"):
                self.advance()
            elif kind in self.operand_starts:
                self.check_juxtaposition(factors, divisor)
            else:
                return tree.multiply(factors)
            factor = self._factor()
            divisor = factor if kind == "/" else None
            factors.append(tree.inverse(factor) if kind == "/" else factor)

    def _factor(self) -> Node:
        """Signs, an operand and its exponent. Every recursion of the parser passes here."""
        self.at(self.token, check_depth, self._depth)
        self._depth += 1
        minus = False
        while self.token.kind in ("+", "-"):
            minus ^= self.advance().kind == "-"
        node = self.operand()
        sign = self.token
        if sign.kind == "raised":
            node = self.raise_to(node, self.superscript(), sign)
        elif self.accept("^"):
            node = self.raise_to(node, self._factor(), sign)
        self._depth -= 1
        return tree.negative(node) if minus else node

    def superscript(self) -> Node:
        token = self.advance()
        digits = unicodedata.normalize("NFKC", token.text).replace("−", "-")
        return self.at(token, exact.decimal, digits)

    def fraction(self) -> Node:
        above, below = unicodedata.normalize("NFKC", self.advance().text).split("⁄")
        return tree.number((int(above), int(below)))

    def primes(self) -> int:
        return sum(PRIMES[c] for c in self.advance().text) if self.token.kind == "primes" else 0

    def whole_number(self) -> int:
        """The order of a derivative, or the number of an argument."""
        if self.token.kind != "number" or not re.fullmatch("[0-9]{1,9}", self.token.text):
            raise self.unexpected("a small whole number")
        return int(self.advance().text)
