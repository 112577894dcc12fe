"""Our own text syntax. Where a text has two readings, it is refused and both are shown."""

from __future__ import annotations

import re

from ..._functions.jets import Jet, jet_name
from ...errors import FJError, UnsupportedError
from .. import functions, tree
from ..limits import check_order, shorten
from ..objects import exact
from ..scope import Scope
from ..spelling import Spelling
from ..tree import Call, Node
from .grammar import CLOSERS, Parser
from .tokens import TEXT, Token
from .words import words

_NOT_FINITE = frozenset({"nan", "NaN", "inf", "oo", "infinity", "Infinity"})
_E = tree.named("e")


class TextParser(Parser):
    pattern = TEXT
    operand_starts = frozenset({"number", "fraction", "name", *CLOSERS})

    def __init__(self, text: str, scope: Scope, spelling: Spelling | None = None) -> None:
        super().__init__(text, scope, spelling)
        self.tokens = [
            word
            for token in self.tokens
            for word in (words(text, token, scope) if token.kind == "name" else [token])
        ]
        self.token = self.tokens[0]
        self._bare: dict[str, Token] = {}
        self._called: dict[str, Token] = {}
        self._functions = set(scope.functions)  # names that are certainly functions
        self._doubts: list[tuple[Token, str, Node, str]] = []
        self._times = {scope.time or "t"}

    def expression(self) -> Node:
        node = self.sum()
        self._finish()
        return node

    def lagrangian(self) -> Node:
        """An expression, perhaps after ``L =`` or ``L(x, x_dot) =`` and before a full stop."""
        kinds = [token.kind for token in self.tokens]
        if self.token.text in ("L", "ℒ", "𝓛", "𝐿") and "=" in kinds:
            head = kinds[1 : kinds.index("=")]
            inside = {"name", "primes", ",", ";"}
            if not head or (head[0], head[-1]) == ("(", ")") and inside.issuperset(head[1:-1]):
                for _ in range(len(head) + 2):
                    self.advance()
        node = self.sum()
        if self.token.kind in (".", ",", ";") and self.ahead(1).kind == "end":
            self.advance()
        self._finish()
        return node

    def equation(self) -> Node:
        """The left side minus the right, which may be left out."""
        node = self.sum()
        if self.accept("="):
            node = tree.add([node, tree.negative(self.sum())])
        self._finish()
        return node

    def check_juxtaposition(self, factors: list[Node], divisor: Node | None) -> None:
        token = self.token
        word = shorten(token.text)
        if token.kind in ("number", "fraction"):
            raise self.error(token, f"an operator is missing before {word}: write *, ^, + or -")
        if "\n" in token.gap or "\r" in token.gap:
            raise self.error(token, f"an operator is missing before {word}, at the line break")
        if divisor is None:
            return
        # 1/2 m and k/2 x^2 have one reading; p^2/2 m, 1/2m and a/b c have two.
        above = factors[-2].args[-1] if factors[-2].kind == "*" else factors[-2]
        simple = above.kind == "number" or above.kind == "symbol" and not self._moves(above.value)
        if not (token.gap and divisor.kind == "number" and simple):
            raise self.error(
                token,
                f"it is ambiguous whether '{word}' starts a part of the denominator: "
                "write a/(b*c) if it does, and a/b*c if not",
            )

    def raise_to(self, base: Node, exponent: Node, sign: Token) -> Node:
        if base.kind == "symbol" and base == _E and "e" not in self.coordinates:
            runs_on = self.token.kind == "name" and not self.token.gap and sign.kind == "^"
            if runs_on or any(node.kind in ("symbol", "constant") for node in tree.walk(exponent)):
                raise self.error(
                    sign,
                    "e^x is ambiguous, as e is a parameter: write exp(x) for the exponential, "
                    "or exp(x*log(e)) for a power of the parameter",
                )
        if (
            base.kind == "symbol"
            and "_" in base.value
            and base.value not in self.known
            and (label := f"{base.value}_{exponent.value}") in self.known
        ):
            raise self.error(sign, f"{base.value} is not known here: write {label} for that symbol")
        return tree.power(base, exponent)

    def operand(self) -> Node:
        token = self.token
        if token.kind == "number":
            self.advance()
            if self.at_decimal_comma():
                raise self.decimal_comma()
            return self.at(token, exact.decimal, token.text.replace("−", "-"))
        if token.kind == "fraction":
            return self.fraction()
        if token.kind in CLOSERS:
            self.advance()
            node = self.sum()
            self.close(token)
            order = self.primes()
            return Node("dot", order, (node,)) if order else node
        if token.kind != "name":
            raise self.unexpected("a number, a name or '('")
        if token.text == "D" and self.ahead(1).kind == "[" and self.ahead(2).kind == "number":
            return self._partial_derivative()
        self.advance()
        name, order = self.at(token, self.spelling.read, token.text.replace("√", "sqrt"))
        order += self.primes()
        self.at(token, check_order, order + Jet.named(name).order)
        if self.token.kind in ("[", "{") and not self.token.gap:
            raise self.error(
                self.token,
                f"{name}{self.token.text}...{CLOSERS[self.token.kind]} is ambiguous: write "
                f"{name}*(...) for a product, {name}(...) for a function, and a subscript as q_1",
            )
        if name not in self.known and not order:
            known = functions.elementary_name(name)
            if known and (name.islower() or self.token.kind == "("):
                return self._elementary(token, known)
            if name in functions.DERIVATIVES:
                return self._derivative(token, name)
        if self.token.kind == "(" and not self._is_factor(name, order):
            return self._call(token, name, order)
        return self._symbol(token, name, order)

    def _moves(self, name: str) -> bool:
        return Jet.named(name).base in self.coordinates

    def _is_constant(self, name: str) -> bool:
        return name in ("pi", "π") and name not in self.known

    def _is_factor(self, name: str, order: int) -> bool:
        """Whether the name that was just read multiplies the bracket after it."""
        if self._is_constant(name):
            return True
        if not self.token.gap or order and not self._moves(name):
            return False
        # After a space only "V (x)", "V (x, y)" and "V (...)" could be meant as functions.
        single = self.ahead(1).kind == "name" and self.ahead(2).kind in (")", ",")
        return not (single or name == "V" or name in self.scope.functions)

    def _symbol(self, token: Token, name: str, order: int) -> Node:
        if self._is_constant(name) and not order:
            return tree.PI
        if name not in self.known:
            if functions.is_rough(name) and self.token.kind in self.operand_starts:
                raise self._refusal(token, name)
            if name not in self._bare:
                self._check_new_name(token, name)
        self._bare.setdefault(name, token)
        return tree.named(jet_name(name, order))

    def _check_new_name(self, token: Token, name: str) -> None:
        """Refuse a would-be parameter that is plainly a slip for something else."""
        if name in _NOT_FINITE:
            raise self.error(token, str(exact.not_finite(name)))
        jet = None if Jet.named(name).order else re.fullmatch(r"(.+?)_?(d+ot)(.*)", name)
        if jet and jet[1] + jet[3] in self.coordinates:
            meant = f"{jet[1]}{jet[3]}_{jet[2]}"
            raise self.error(token, f"{name} would be a parameter: write {meant}")
        call = re.fullmatch(r"(sinh?|cosh?|tanh?|exp|log|sqrt)(.+)", name)
        if call and call[2] in self.coordinates:
            raise self.error(token, f"{name} would be a parameter: write {call[1]}({call[2]})")
        sign = {"+": "plus", "-": "minus"}.get(self.token.kind)
        if name.endswith("_") and sign and not self.token.gap and name + sign in self.known:
            raise self.error(token, f"{name} would be a parameter: write {name}{sign}")
        if name == "dt" and self.ahead(-2).kind == "/":
            raise self.error(token, "dx/dt would divide two parameters: write x_dot or diff(x, t)")

    def _refusal(self, token: Token, name: str) -> FJError:
        error = functions.refusal(name)
        return self.error(token, str(error), type(error))

    def _arguments(self, name: str) -> tuple[tuple[Node, ...], bool]:
        """What is in the parentheses, and whether they hold a comma."""
        opener = self.token
        if not self.accept("("):
            raise self.error(opener, f"{name} needs parentheses around its argument: {name}(x)")
        args, comma = [self.sum()], False
        while self.accept(","):
            comma = True
            if self.token.kind == ")":
                break
            args.append(self.sum())
        self.close(opener)
        return tuple(args), comma

    def _elementary(self, token: Token, name: str) -> Node:
        """``sin(x)``, or ``sin^2(x)``."""
        sign, exponent = self.token, None
        if sign.kind == "raised":
            exponent = self.superscript()
        elif self.accept("^"):
            whole = self.token.kind == "number"
            exponent = tree.number(self.whole_number() if whole else 0)
        if exponent is not None and exponent.value <= 0:
            raise self.error(
                sign,
                f"only a positive whole number may stand between {name} and its argument: write "
                f"{name}(x)^n for a power, and the name of an inverse, such as arcsin(x)",
            )
        node = self.at(token, functions.apply, name, self._arguments(name)[0])
        return node if exponent is None else tree.power(node, exponent)

    def _derivative(self, token: Token, name: str) -> Node:
        """``dot(x)``, ``dot(x, 2)``, ``ddot(x)``, ``diff(x, t, 2)`` and ``diff(V, x, y)``."""
        (node, *rest), _ = self._arguments(name)
        steps: list[tuple[Node | None, int]] = [] if name == "diff" else [(None, name.count("d"))]
        counted = name != "dot"
        for arg in rest:
            if arg.kind == "number" and not counted and arg.value.is_integer():
                steps[-1], counted = (steps[-1][0], int(arg.value)), True
            elif name == "diff" and arg.kind in ("symbol", "call"):
                steps.append((arg, 1))
                counted = False
            else:
                steps = []
                break
        if not steps:
            usage = "diff(x, t) or diff(x, t, 2)" if name == "diff" else "dot(x) or dot(x, 2)"
            raise self.error(token, f"{name} has the wrong arguments: write {usage}")
        self.at(token, check_order, max(len(steps), sum(order for _, order in steps)))
        for variable, order in steps:
            if variable is None:
                node = Node("dot", order, (node,))
            else:
                node = Node("diff", order, (node, variable))
        return node

    def _partial_derivative(self) -> Node:
        """``D[0, 1](V)(x, y)``, as Sage prints it."""
        self.advance()
        opener, slots = self.advance(), [self.whole_number()]
        while self.accept(","):
            slots.append(self.whole_number())
        self.close(opener)
        if [self.ahead(i).kind for i in range(3)] != ["(", "name", ")"]:
            raise self.unexpected("a function, as in D[0](V)(x)")
        _, token, _ = self.advance(), self.advance(), self.advance()
        name, order = self.at(token, self.spelling.read, token.text)
        if order or functions.elementary_name(name) or name in functions.DERIVATIVES:
            raise self.error(token, f"D[...] takes an arbitrary function, not {token.text}")
        self._functions.add(name)
        if name not in self.coordinates:
            self._called.setdefault(name, token)
        return Node("call", Call(name, tuple(sorted(slots))), self._arguments(name)[0])

    def _call(self, token: Token, name: str, order: int) -> Node:
        opener = self.token
        args, comma = self._arguments(name)
        inside = shorten(self.text[opener.start + 1 : self.ahead(-1).start], 30)
        base, own = Jet.named(name).base, Jet.named(name).order
        if base in self.coordinates:
            if comma or args[0].kind != "symbol" or self._moves(args[0].value):
                raise self.error(
                    token,
                    f"{base} is a coordinate, so it is a function of the time alone: "
                    f"write {token.text}*({inside}) for a product",
                )
            self._times.add(args[0].value)
            order += own + self.primes()
            self.at(token, check_order, order)
            return Node("call", Call(base, (0,) * order), args)
        if own and base not in self.known:
            name, order = base, order + own
        certain = comma or order > 0 or name in self.scope.functions
        if functions.is_special(name) and name not in self.known and not certain:
            if name.lower() not in ("gamma", "zeta"):
                raise self._refusal(token, name)
            message = (
                f"the special function {name} is not supported: write {name}*({inside}) for a "
                f"product, or {name}({inside},) for an arbitrary function"
            )
            raise self.error(token, message, UnsupportedError)
        if functions.elementary_name(name) and order or name in functions.DERIVATIVES:
            raise self.error(token, f"an arbitrary function cannot be named {name}")
        if order and len(args) > 1:
            raise self.error(
                token, f"a prime does not say by which argument: write D[0]({name})({inside})"
            )
        self._called.setdefault(name, token)
        if certain or not opener.gap and self._is_potential(name, args[0]):
            self._functions.add(name)
        else:
            self._doubts.append((token, name, tree.ONE if opener.gap else args[0], inside))
        return Node("call", Call(name, (0,) * order), args)

    def _is_potential(self, name: str, argument: Node) -> bool:
        """``V`` of something nonlinear in the coordinates, with no parameter or constant term."""
        if name != "V":
            return False
        nonlinear = False
        for term in argument.args if argument.kind == "+" else [argument]:
            nodes = list(tree.walk(term))
            names = [node.value for node in nodes if node.kind == "symbol"]
            calls = [node.value.name for node in nodes if node.kind == "call"]
            if not names or any(
                n not in self.coordinates and n not in self._times for n in names + calls
            ):
                return False
            nonlinear |= any(node.kind in ("^", "apply") for node in nodes) or len(names) > 1
        return nonlinear

    def _is_variable(self, node: Node) -> bool:
        """Whether this is a coordinate or the time: nobody brackets those in a product."""
        if node.kind == "call":
            return node.value.name in self.coordinates and not node.value.slots
        return node.kind == "symbol" and (
            node.value in self.coordinates or node.value in self._times
        )

    def _finish(self) -> None:
        """Check the end of the text, and what can be judged only once all of it is read."""
        self.finish()
        self._functions.update(name for _, name, arg, _ in self._doubts if self._is_variable(arg))
        for token, name, _, inside in self._doubts:
            if name not in self._functions or name in self._bare or name in self.known:
                raise self.error(
                    token,
                    f"{name}({inside}) is ambiguous: write {name}*({inside}) for a product, "
                    f"or {name}({inside},) with a comma for an arbitrary function",
                )
        for name, token in self._called.items():
            if name in self._bare or name in self.known:
                raise self.error(token, f"{name} is used both as a function and as a symbol")
        if "e" in self._bare or "E" in self._bare:
            for token in self.tokens:
                match = token.kind == "number" and re.fullmatch(r"(.*)([eE])([-+−].*)", token.text)
                if match and match[2] in self._bare:
                    raise self.error(
                        token,
                        f"{token.text} is ambiguous, as {match[2]} is also a symbol here: write "
                        f"{match[1]}*10^{match[3]} or {match[1]}*{match[2]}{match[3]}",
                    )
