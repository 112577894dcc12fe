r"""
Write a Lagrangian as LaTeX that reads back as the same.

Sage's own does not: it has one e for the symbol and the number, the same for k1 and k_1, and
``f(x + y)`` for a function, which is a product here. Each name is tried on the reader, and is
written in ``\mathit`` if its usual form would read as something else.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ..._functions.jets import Jet
from ..._types import Expression
from ...errors import FJError
from .. import tree
from ..calculus import distinct_nodes, names_in
from ..objects.from_sage import sage_tree
from ..scope import Scope
from ..spelling import look
from ..symbols import given_latex
from ..tree import Call, Node
from . import doubts
from .context import Findings
from .reader import Reader, located, one_expression
from .spelling import name_parts, verbatim
from .tokens import Token

_OPERATORS = {"sech", "csch", "arcsinh", "arccosh", "arctanh"}  # which LaTeX has no command for


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _dotted(letter: str, below: str, order: int) -> list[str]:
    """The ways to write a time derivative. LaTeX has up to four dots."""
    numbered = [f"{letter}{below}^{{({order})}}"] * (order > 4)
    for left in range(order, 0, -4):
        letter = f"\\{'d' * min(left, 4)}ot{{{letter}}}"
    return [*numbered, letter + below]


def _fraction(above: str, below: str) -> str:
    if re.match(r"d\b", above) and re.search(r"\bd\b", below):  # or it may be a derivative
        above = r"\mathord{d}" + above[1:]
    return rf"\frac{{{above}}}{{{below}}}" if below else above


def _is_number(node: Node, test: str = "") -> bool:
    return node.kind == "number" and (not test or bool(getattr(node.value, test)()))


def _split(node: Node) -> tuple[Any, list[Node], list[Node]]:
    """The rational coefficient of a term, and its factors above and below the line."""
    number, above, below, waiting = tree.ONE.value, [], [], [node]
    while waiting:
        factor = waiting.pop()
        if factor.kind == "*":
            waiting += reversed(factor.args)
        elif factor.kind == "number":
            number *= factor.value
        elif factor.kind == "^" and _is_number(factor.args[1]) and factor.args[1].value < 0:
            base, exponent = factor.args[0], -factor.args[1].value
            below.append(base if exponent == 1 else tree.power(base, tree.number(exponent)))
        else:
            above.append(factor)
    return number, above, below


class Writer:
    def __init__(self, lagrangian: Expression, scope: Scope) -> None:
        self._root, self._scope = sage_tree(lagrangian), scope
        calls = {n.value.name for n in distinct_nodes(self._root) if n.kind == "call"}
        self._names = {Jet.named(name).base for name in names_in(self._root)} | scope.names | calls
        self._calls = {("call", name): Token("end", "", name, 0) for name in calls}
        self._looks = Counter(map(look, self._names))
        self._reader = Reader(scope, Findings(), True, None)
        self._read: dict[str, tuple[str, Any] | None] = {}
        self._symbols: dict[str, str] = {}

    def lagrangian(self) -> str:
        return self._sum(self._root)

    def _reads_as(self, text: str, kind: str, value: Any) -> bool:
        """Whether the text alone is read as a tree of this kind and value."""
        if text not in self._read:
            reader = self._reader
            reader.seen, reader.heads, reader.findings = dict(self._calls), {}, Findings()
            try:
                with located():
                    node = one_expression(reader, text)
                    doubts.check_whole(reader)
                self._read[text] = node.kind, node.value
            except FJError:
                self._read[text] = None
        return self._read[text] == (kind, value)

    def _forms(self, name: str) -> list[tuple[str, str]]:
        """The ways to write a name, the best first, each as its letter and its subscript."""
        forms = [name_parts(name), name_parts(name, exact=True)]
        forms += [(rf"\mathord{{{name}}}", [])] * (len(name) == 1)
        found = [(head, f"_{{{','.join(labels)}}}" * bool(labels)) for head, labels in forms]
        return [*found * (self._looks[look(name)] == 1), (verbatim(name), "")]

    def _symbol(self, name: str) -> str:
        if name not in self._symbols:
            jet = Jet.named(name)
            texts = [text for form in self._forms(jet.base) for text in _dotted(*form, jet.order)]
            usable = (
                text
                for text in texts
                if self._reads_as(text, "symbol", name)
                and (jet.order or self._reads_as(text + "^{2}", "^", None))
            )
            self._symbols[name] = given_latex(name) or next(usable, texts[-1])
        return self._symbols[name]

    def _function(self, call: Call, arguments: str) -> str | None:
        """The name with the primes of a call, such that it is read as one before ``arguments``."""
        order = len(call.slots)
        primes = "'" * order if order < 4 else f"^{{({order})}}"
        if call.latex_name:
            return call.latex_name + primes
        texts = [
            head + below + primes
            for letter, below in self._forms(call.name)
            for head in (letter, rf"\operatorname{{{letter}}}")
        ]
        wanted = Call(call.name, call.slots)
        return next((t for t in texts if self._reads_as(t + arguments, "call", wanted)), None)

    def _sum(self, node: Node) -> str:
        text = ""
        for term in node.args if node.kind == "+" else [node]:
            number, above, below = _split(term)
            if number or node is term:
                sign = (" - " if text else "-") if number < 0 else " + " * bool(text)
                text += sign + self._term(abs(number), above, below)
        return text

    def _term(self, number: Any, above: Sequence[Node], below: Sequence[Node]) -> str:
        top, bottom = number.numerator(), number.denominator()
        if below:
            return _fraction(self._row(top, above, True), self._row(bottom, below, True))
        if bottom == 1:
            return self._row(top, above)
        return self._row(_fraction(str(top), str(bottom)), above)

    def _row(self, number: object, factors: Sequence[Node], is_alone: bool = False) -> str:
        """Factors side by side, with a dot wherever the reader would take them otherwise."""
        if number == 1 and is_alone and [factor.kind for factor in factors] == ["+"]:
            return self._sum(factors[0])
        text = last = str(number) if number != 1 or not factors else ""
        for factor in factors:
            own = self._factor(factor)
            is_call = own.startswith(r"\left") and re.match(
                r"([VUO]|\\mathcal\{O\})(?!_|\\left)", last
            )
            if last and (own[0].isdigit() or is_call):
                text += r" \cdot "
            elif last:
                is_tight = r"\mathit" in last[:12] + own[:12] or last.startswith(r"\Delta")
                text += r" \, " if is_tight or last == str(number) else " "
            text, last = text + own, own
        return text

    def _factor(self, node: Node) -> str:
        kind, value, args = node
        if kind == "symbol":
            return self._symbol(value)
        if kind == "constant":
            is_taken = "pi" in self._looks
            return r"\mathrm{i}" if value == "I" else r"\mathrm{\pi}" if is_taken else r"\pi"
        if kind == "^":
            return self._power(*args)
        if kind == "call":
            return self._call(node)
        if kind != "apply":
            return _bracketed(self._sum(node))
        if value == "exp":
            letter = r"\mathrm{e}" if "e" in self._looks or _is_number(args[0]) else "e"
            return letter if args[0] == tree.ONE else f"{letter}^{{{self._sum(args[0])}}}"
        name = rf"\operatorname{{{value}}}" if value in _OPERATORS else "\\" + value
        return name + _bracketed(self._sum(args[0]))

    def _power(self, base: Node, exponent: Node) -> str:
        if _is_number(exponent) and exponent.value == tree.HALF.value:
            return rf"\sqrt{{{self._sum(base)}}}"
        is_whole = _is_number(base, "is_integer") and base.value >= 0
        text = str(base.value) if is_whole else self._factor(base)
        if (
            base.kind == "^"
            or base.value == "exp"
            or text.startswith(r"\frac")
            or text.endswith(")}")
        ):
            text = _bracketed(text)
        if text == "e" and not _is_number(exponent):
            text = r"\mathord{e}"
        return f"{text}^{{{self._sum(exponent)}}}"

    def _call(self, node: Node) -> str:
        call, args, scope = node.value, node.args, self._scope
        names = [arg.value for arg in args if arg.kind == "symbol" and arg.value in scope.names]
        is_bare = len(set(names)) == len(args)
        inside, order = _bracketed(", ".join(map(self._sum, args))), len(call.slots)
        sample = "(1, 1)" if args[1:] else inside if is_bare else "(1)"
        if (not order or len(args) == 1) and (name := self._function(call, sample)):
            return name + inside
        name = self._function(call._replace(slots=()), sample) or verbatim(call.name)
        if not order:
            return name + inside
        if not is_bare:
            return rf"\mathrm{{D}}_{{{', '.join(map(str, call.slots))}}}{_bracketed(name)}{inside}"
        counts = [(self._symbol(names[k]), len(list(run))) for k, run in groupby(call.slots)]
        below = " ".join(rf"\partial {x}" + f"^{{{n}}}" * (n > 1) for x, n in counts)
        return _fraction(r"\partial" + f"^{{{order}}}" * (order > 1) + f" {name}{inside}", below)
