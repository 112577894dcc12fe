"""Wolfram Language input form, with Wolfram's own rules: ``m(x + y)`` and ``1/2 m`` multiply."""

from __future__ import annotations

import re

from ..._functions.jets import Jet, jet_name
from ...errors import UnsupportedError
from .. import functions, tree
from ..limits import check_order, shorten
from ..objects import exact
from ..spelling import GREEK
from ..tree import Call, Node
from .grammar import Parser
from .tokens import WOLFRAM, Token

_CHARACTERS = {
    **{n.capitalize() if n.islower() else "Capital" + n: letter for letter, n in GREEK.items()},
    **{"Phi": "ϕ", "CurlyPhi": "φ", "Epsilon": "ϵ", "CurlyEpsilon": "ε", "CurlyTheta": "ϑ"},
    **{"CurlyRho": "ϱ", "CurlyKappa": "ϰ", "HBar": "ħ", "ScriptL": "ℓ", "Micro": "μ"},
    **{"ExponentialE": "E", "ImaginaryI": "I"},
}
_CONSTANTS = {
    "Pi": tree.PI,
    "π": tree.PI,
    "E": tree.EULER,
    "I": tree.IMAGINARY_UNIT,
    "GoldenRatio": tree.GOLDEN_RATIO,
    "Degree": tree.multiply([tree.PI, tree.number((1, 180))]),
}
_NOT_FINITE = ("Infinity", "ComplexInfinity", "Indeterminate")
# A capitalized word is taken for one of Wolfram's functions, unless it can name a potential.
_BUILT_IN = re.compile(r"N|Dt|Dot|Det|Tr|Map|(?![UV])[A-Z][a-z][A-Za-z]{2,}[A-Za-z0-9]*")


class WolframParser(Parser):
    pattern = WOLFRAM
    operand_starts = frozenset({"number", "fraction", "name", "("})

    def expression(self) -> Node:
        node = self.sum()
        self.finish()
        return node

    def items(self) -> list[Node]:
        """The entries of a list; its braces may be left out."""
        opener = self.token
        if not self.accept("{"):
            nodes = self._sequence()
        else:
            nodes = [] if self.token.kind == "}" else self._sequence()
            self.close(opener)
        self.finish()
        return nodes

    def check_juxtaposition(self, factors: list[Node], divisor: Node | None) -> None:
        before, token = self.ahead(-1), self.token
        if before.kind != "number" or token.gap:
            return
        if token.kind == "number":
            raise self.error(token, f"an operator is missing before {shorten(token.text)}")
        signed = self.ahead(1).kind in ("+", "-") and self.ahead(2).kind == "number"
        signed = signed and not self.ahead(1).gap and not self.ahead(2).gap
        if re.fullmatch("[eE][0-9]+", token.text) or token.text in ("e", "E") and signed:
            raise self.error(
                token, "Wolfram reads 2e3 as a product: write 2*^3 for 2000, or 2*e3 for that"
            )

    def raise_to(self, base: Node, exponent: Node, sign: Token) -> Node:
        if sign.text == "**":
            raise self.error(sign, "** is not a power in Wolfram text: write ^")
        return tree.power(base, exponent)

    def operand(self) -> Node:
        token = self.token
        if token.kind == "number":
            self.advance()
            digits = re.sub("`+[0-9.]*", "", token.text).replace("*^", "e")
            return self.at(token, exact.decimal, digits)
        if token.kind == "fraction":
            return self.fraction()
        if self.accept("("):
            node = self.sum()
            self.close(token)
            order = self.primes()
            if self.token.kind == "[" and node.kind == "symbol":
                return self._applied(token, node.value, (order,))
            return Node("dot", order, (node,)) if order else node
        if token.kind != "name":
            raise self.unexpected("a number, a name or '('")
        if self.ahead(1).kind == "[" and token.text == "Derivative":
            return self._derivative()
        if self.ahead(1).kind == "[" and token.text == "D":
            return self._diff()
        name = self._name()
        order = self.primes()
        if order or self.token.kind == "[":
            return self._applied(token, name, (order,))
        return self._symbol(token, name)

    def _sequence(self) -> list[Node]:
        nodes = [self.sum()]
        while self.accept(","):
            nodes.append(self.sum())
        return nodes

    def _open(self) -> Token:
        if self.token.kind != "[":
            raise self.unexpected("'['")
        return self.advance()

    def _word(self) -> str:
        if self.token.kind != "name":
            raise self.unexpected("a name")
        token = self.advance()
        for name in re.findall(r"\\\[(\w+)\]", token.text):
            if name not in _CHARACTERS:
                raise self.error(token, f"the character \\[{shorten(name)}] is not known")
        return re.sub(r"\\\[(\w+)\]", lambda match: _CHARACTERS[match[1]], token.text)

    def _name(self) -> str:
        """A name, ``Subscript[q, 1]`` as ``q_1``, or ``OverDot`` of either as its jet."""
        token, dots = self.token, None
        if token.text == "OverDot":
            self.advance()
            dots = self._open()
        word = self._word()
        if word == "Subscript":
            opener, word = self._open(), self._word()
            while self.accept(","):
                word += f"_{self.whole_number() if self.token.kind == 'number' else self._word()}"
            self.close(opener)
        name, order = self.at(token, self.spelling.read, word)
        if dots:
            order += self.whole_number() if self.accept(",") else 1
            self.close(dots)
        self.at(token, check_order, order)
        return jet_name(name, order)

    def _symbol(self, token: Token, name: str) -> Node:
        if name in self.known:
            return tree.named(name)
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name in _NOT_FINITE:
            raise self.error(token, str(exact.not_finite(name)))
        if name in ("EulerGamma", "Catalan"):
            message = f"the constant {name} is not supported: use a parameter for it"
            raise self.error(token, message, UnsupportedError)
        if functions.elementary_name(name) or functions.is_rough(name) and self.token.kind == "(":
            raise self.error(token, f"a function takes square brackets: {name.capitalize()}[x]")
        return tree.named(name)

    def _derivative(self) -> Node:
        """``Derivative[1][q]``, ``Derivative[1][q][t]`` and ``Derivative[1, 0][V][x, y]``."""
        token, opener = self.advance(), self.advance()
        orders = [self.whole_number()]
        while self.accept(","):
            orders.append(self.whole_number())
        self.close(opener)
        opener, name = self._open(), self._name()
        self.close(opener)
        return self._applied(token, name, tuple(orders))

    def _diff(self) -> Node:
        """``D[f, x]``, ``D[f, x, y]`` and ``D[f, {x, 2}]``."""
        token, opener = self.advance(), self.advance()
        node, steps = self.sum(), 0
        if self.token.kind != ",":
            raise self.unexpected("',' and a variable")
        while self.accept(","):
            brace, order = self.token, 1
            listed = self.accept("{")
            variable = self.sum()
            if listed:
                if not self.accept(","):
                    raise self.unexpected("',' and an order")
                order = self.whole_number()
                self.close(brace)
            steps += max(order, 1)
            self.at(token, check_order, steps)
            node = Node("diff", order, (node, variable))
        self.close(opener)
        return node

    def _applied(self, token: Token, name: str, orders: tuple[int, ...]) -> Node:
        """A name with the orders of its derivatives, and its arguments if any follow."""
        if self.token.kind != "[":
            if len(orders) > 1:
                raise self.unexpected(f"the arguments of {name}")
            self.at(token, check_order, orders[0])
            return tree.named(jet_name(name, orders[0]))
        jet = Jet.named(name)
        name, orders = jet.base, (orders[0] + jet.order, *orders[1:])
        self.at(token, check_order, sum(orders))
        opener = self.advance()
        args = tuple(self._sequence())
        self.close(opener)
        if any(orders) and len(orders) != len(args):
            raise self.error(token, f"the derivative of {name} needs one order for each argument")
        if name not in self.known:
            node = None if any(orders) else self.at(token, _built_in, name, args)
            if node is not None:
                return node
            self.at(token, _check_arbitrary, name)
        if args[0].kind == "number" and len(args) == 1 and not any(orders):
            raise self.error(token, f"indexed names such as {name}[1] are not read: write {name}1")
        slots = tuple(slot for slot, order in enumerate(orders) for _ in range(order))
        return Node("call", Call(name, slots), args)


def _built_in(name: str, args: tuple[Node, ...]) -> Node | None:
    known = functions.elementary_name(name)
    if known == "arctan" and len(args) == 2:
        raise functions.refusal("ArcTan[x, y]")
    if known:
        return functions.apply(known, args[::-1])  # Log[base, x]
    if name in ("Plus", "Times"):
        return tree.add(args) if name == "Plus" else tree.multiply(args)
    if name == "Power" and len(args) == 2:
        return tree.power(*args)
    if name in ("Rational", "Divide") and len(args) == 2:
        return tree.multiply([args[0], tree.inverse(args[1])])
    return None


def _check_arbitrary(name: str) -> None:
    if functions.is_special(name) and name[0].isupper() or functions.elementary_name(name):
        raise functions.refusal(name)
    if _BUILT_IN.fullmatch(name) or name in functions.DERIVATIVES:
        raise UnsupportedError(
            f"the function {name} is not supported: if it is an arbitrary function, give it a "
            "name in lower case"
        )
